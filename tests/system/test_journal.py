"""Tables and named numbers in a journal's two columns."""

import re
import subprocess

import pytest
from conftest import ROOT

MORE_TABLES = r"""
[[tables]]
name = "wide"
rows = "family"
columns = "variant"
measure = "gap"
digits = 1
environment = "table*"
latex_caption = 'Gaps of \emph{all} at $\beta \le 4$.'
[[tables]]
name = "bare"
rows = ["problem", "variant"]
measure = "solved"
environment = "tabular"
"""


@pytest.fixture(scope="module")
def quick(run):
    config = (ROOT / "experiments/quick.toml").read_text()
    return run(config.replace("to = 12", "to = 3") + MORE_TABLES)


def typeset(folder, body):
    preamble = r"\documentclass[conference]{IEEEtran}\usepackage{booktabs,graphicx}\input{numbers.tex}"
    (folder / "ieee.tex").write_text(f"{preamble}\n\\begin{{document}}\nText. {body}\n\\end{{document}}\n")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "ieee.tex"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", check=False)


def text_of(folder):
    return subprocess.run(["pdftotext", folder / "ieee.pdf", "-"], capture_output=True, text=True, check=True).stdout


def test_every_table_fits_its_column_with_digits_of_at_least_7_pt(quick):
    tables = [table.name for table in quick.glob("tables/*.tex") if table.stem != "bare"]
    done = typeset(quick, "".join(f"\\input{{tables/{name}}}\\clearpage\n" for name in tables))
    assert done.returncode == 0 and not re.search("Overfull|too wide|too large", done.stdout)
    page = subprocess.run(["pdftohtml", "-xml", "-zoom", "1", "-stdout", quick / "ieee.pdf"], capture_output=True)
    xml = page.stdout.decode()
    sizes = dict(re.findall(r'<fontspec id="(\d+)" size="(\d+)"', xml))
    numbers = re.findall(r'font="(\d+)">(?:<b>)?\d+\.\d', xml)
    assert numbers and min(int(sizes[font]) for font in numbers) >= 7
    assert "\\emph{all}" in (quick / "tables/wide.tex").read_text()


@pytest.mark.parametrize(("families", "remedy"), [(3, None), (4, 'intervals = false or environment = "table*"')])
def test_three_families_with_intervals_fit_a_column_and_more_name_their_remedy(run, families, remedy):
    generators = ["uniform", "weibull", "bimodal", "lognormal"][:families]
    folder = run(f"""
        seeds = [1, 2, 3]
        problem = {{ beta = 4, green = 0.6 }}
        instances = {{ generator = {generators}, n = 20 }}
        algorithms = [{{ name = "ffd", label = "First Fit Decreasing" }}, {{ name = "lpt" }}]
        tables = {{ name = "main", rows = "variant", columns = "family", baseline = "lpt" }}
    """)
    log = typeset(folder, r"\input{tables/main.tex}").stdout.replace("\n", "")
    assert "Overfull" not in log and (remedy in log if remedy else "greenpack Warning" not in log)
    assert text_of(folder).count("First Fit Decreasing") == (2 if remedy else 1)


def test_a_table_that_cannot_fit_says_what_it_needs(quick):
    done = typeset(quick, r"\columnwidth=3cm\hsize=3cm\input{tables/summary.tex}")
    assert "table*" in done.stdout.replace("\n", "")


def test_a_bare_tabular_goes_into_a_float_of_ones_own(quick):
    assert typeset(quick, r"\begin{table}\caption{Mine}\input{tables/bare.tex}\end{table}").returncode == 0
    assert "packed" in text_of(quick) and "TABLE II" not in text_of(quick)


def test_a_number_is_found_by_its_name_and_an_unknown_name_is_an_error(quick):
    body = r"It packs \result{bare}{GBP/aptas ε=0.1}{solved} and \section{\result{bare}{CGBP/ffd}{solved} none}"
    assert typeset(quick, body).returncode == 0
    assert "It packs 18 and" in text_of(quick)
    done = typeset(quick, r"\result{bare}{GBP/nobody}{solved}")
    assert done.returncode != 0 and "no value in table" in done.stdout
