"""The committed results say what the docs claim of them."""

import csv
import json
import re
import subprocess
from fractions import Fraction

from conftest import ROOT

RESULTS = ROOT / "results"
ONLINE = ["next-fit", "worst-fit", "first-fit", "best-fit", "harmonic"]


def test_each_worst_case_has_its_listed_ratio():
    def solved(case, *flags):
        terms = ["--instance", case["instance"], "--beta", case["beta"], "--green", case["green"], "--json"]
        terms += ["--budget", case["budget"]] if case["budget"] else []
        command = [ROOT / "target/release/greenpack", "solve", RESULTS / "worst-cases/instances.txt", *terms, *flags]
        return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)

    with (RESULTS / "worst-cases/instances.csv").open() as index:
        cases = list(csv.DictReader(index))
    assert len(cases) > 100
    for case in cases:
        threshold = ["--threshold", "analysis"] if case["algorithm"] in ONLINE else []
        packed, exact = solved(case, "--algorithm", case["algorithm"], *threshold), solved(case)
        ratio = Fraction(packed["exact"]["objective"]) / Fraction(exact["exact"]["objective"])
        assert (exact["status"], ratio) == ("optimal", Fraction(case["ratio"])), case


def test_the_readme_has_the_studys_numbers():
    table = (RESULTS / "epsilon/tables/pooled.md").read_text()
    readme = (ROOT / "README.md").read_text()
    gaps = [
        re.search(rf"^\| {name} \| ([\d.]+)", table, re.MULTILINE)[1]
        for name in ["aptas ε=0.1", "ffd", "ffd-threshold"]
    ]
    assert re.findall(r"(\d+\.\d+)%", readme[readme.index("In [the study]") :]) == gaps
