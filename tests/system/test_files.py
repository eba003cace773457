import csv
import subprocess
from xml.etree import ElementTree

import pyarrow.parquet
import pytest


@pytest.mark.parametrize("packages", ["booktabs", "booktabs,graphicx"])
def test_every_latex_table_compiles(odd_names, packages):
    inputs = "".join(f"\\input{{tables/{table.name}}}\n" for table in sorted(odd_names.glob("tables/*.tex")))
    preamble = f"\\documentclass{{article}}\\usepackage{{{packages}}}"
    (odd_names / "all.tex").write_text(f"{preamble}\\begin{{document}}\n{inputs}\\end{{document}}\n")
    subprocess.run(["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all.tex"], cwd=odd_names, check=True)
    text = subprocess.run(["pdftotext", "all.pdf", "-"], cwd=odd_names, check=True, capture_output=True, text=True)
    assert "$x&y" in text.stdout
    assert "Float too large" not in (odd_names / "all.log").read_text(errors="replace")


def test_every_plot_is_well_formed(odd_names):
    plots = list(odd_names.glob("plots/*.svg"))
    assert len(plots) > 20
    assert all(ElementTree.parse(plot).getroot().tag.endswith("svg") for plot in plots)


def test_parquet_holds_the_same_rows_as_csv(odd_names):
    stored = pyarrow.parquet.read_table(odd_names / "runs.parquet").to_pylist()
    with (odd_names / "runs.csv").open() as runs:
        printed = list(csv.DictReader(runs))
    assert [(row["run"], row["objective"]) for row in stored] == [
        (row["run"], float(row["objective"])) for row in printed
    ]
