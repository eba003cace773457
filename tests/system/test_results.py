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


def test_each_decimal_of_the_findings_is_in_a_table_that_its_section_cites():
    for section in (ROOT / "docs/findings.md").read_text().split("\n## "):
        tables = "".join((RESULTS / path).read_text() for path in re.findall(r"results/([\w/-]+\.md)", section))
        measured = set(re.findall(r"\d+\.\d+", tables))
        # Settings, sections and versions are no measurements.
        prose = re.sub(r"([εβGτ] [=≤>] |Sections? |Python )[\d.]+((, | and | or )[\d.]+)*", "", section)
        assert set(re.findall(r"\d+\.\d+", prose)) <= measured, section[:40]
