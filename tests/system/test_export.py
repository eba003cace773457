"""An export verifies itself on a Python with no packages, and no changed digit gets through."""

import csv
import io
import json
import random
import re
import shutil
import subprocess
import sys

import pytest
from conftest import ROOT

GREENPACK = ROOT / "target/release/greenpack"

EVERY_KIND = """
certify = true
seeds = [1, 2]
[[problem]]
beta = 4
green = "2/3"
[[problem]]
beta = 4
green = 0.5
budget_share = 0.2
[[problem]]
beta = 4
green = 0.5
budget = 0
[[problem]]
beta = 3
green = 0.8
bin_types = "types.csv"
[[instances]]
generator = "bimodal"
family = "=1+1, \\"odd\\""
n = 30
capacity = 100
[[instances]]
files = "zeros.txt"
capacity = 100
[[algorithms]]
name = "ffd"
[[algorithms]]
name = "auto"
"""


def greenpack(folder, *arguments):
    return subprocess.run([GREENPACK, *arguments], cwd=folder, capture_output=True, text=True, check=True)


def checked(export):
    # -I and -S leave out every installed package.
    command = [sys.executable, "-I", "-S", export / "verify.py", export]
    return subprocess.run(command, capture_output=True, text=True)


def exported(folder, config):
    (folder / "c.toml").write_text(config)
    greenpack(folder, "run", "c.toml", "--out", "o")
    greenpack(folder, "export", "o", "--out", "e")
    return folder / "e"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    (folder / "types.csv").write_text("capacity,count,cost,slope\n100,40,2,1\n80,0,1,0\n140,3,2.5,0\n")
    (folder / "zeros.txt").write_text("0\n40\n0\n40\n30\n")
    return exported(folder, EVERY_KIND)


@pytest.fixture
def export(original, tmp_path):
    return shutil.copytree(original, tmp_path / "e")


def rows_of(export):
    with (export / "runs.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def with_other_digit(text, chance):
    place = chance.choice([found.start() for found in re.finditer(r"\d", text)])
    return text[:place] + chance.choice([it for it in "0123456789" if it != text[place]]) + text[place + 1 :]


def assert_refused(export, path, text, words):
    before = path.read_text()
    path.write_text(text)
    result = checked(export)
    path.write_text(before)
    assert (result.returncode, result.stderr) == (1, ""), text
    assert words in result.stdout


def test_the_quick_config_exports_and_verifies(tmp_path):
    export = exported(tmp_path, "certify = true\n" + (ROOT / "experiments/quick.toml").read_text())
    result = checked(export)
    assert result.returncode == 0, result.stdout + result.stderr
    assert "  108 certificates\n" in result.stdout
    assert f"  {sum(bool(row['ratio']) for row in rows_of(export)) + 108} ratios\n" in result.stdout
    assert "times" in result.stdout.split("cannot vouch")[1]
    assert not list(export.glob("**/__pycache__"))


def test_every_kind_of_problem_is_vouched_for(export):
    result = checked(export)
    assert result.returncode == 0, result.stdout + result.stderr
    assert {row["status"] for row in rows_of(export)} == {"optimal", "feasible", "over_budget", "infeasible"}
    assert len(result.stdout.split("cannot vouch for:\n")[1].splitlines()) == 2


@pytest.mark.parametrize("column", ["ratio", "gap", "objective", "energy", "bins", "reference", "n", "beta"])
def test_a_changed_digit_in_a_row_names_it(export, column):
    chance = random.Random(column)
    for attempt in range(6):
        rows = rows_of(export)
        line, row = chance.choice([(line, row) for line, row in enumerate(rows, 2) if row[column]])
        # The last of 17 digits may change no float.
        start = -1 if attempt % 2 else 0
        row[column] = row[column][:start] + with_other_digit(row[column][start:], chance)
        text = io.StringIO()
        writer = csv.DictWriter(text, rows[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
        assert_refused(export, export / "runs.csv", text.getvalue(), f"runs.csv, line {line} ")


def test_a_changed_digit_in_a_size_or_a_packing_names_the_row(export):
    chance = random.Random(1)
    problems = [json.loads(line) for line in (export / "problems.jsonl").read_text().splitlines()]
    for problem in problems:
        path = export / problem["file"]
        assert_refused(export, path, with_other_digit(path.read_text(), chance), problem["runs"][0])

    path = export / "packings.jsonl"
    lines = path.read_text().splitlines()
    for place in chance.sample(range(len(lines)), 15):
        bins = re.search(r'"packing":(\[.*?\]\])', lines[place])[1]
        changed = [*lines[:place], lines[place].replace(bins, with_other_digit(bins, chance)), *lines[place + 1 :]]
        assert_refused(export, path, "\n".join(changed), json.loads(lines[place])["run"])


def test_a_lost_row_and_another_problems_certificate_are_refused(export):
    lines = (export / "runs.csv").read_text().splitlines(keepends=True)
    assert_refused(export, export / "runs.csv", "".join(lines[:2] + lines[3:]), "runs.csv, line 3 ")
    assert_refused(export, export / "runs.csv", "".join(lines[:-1]), "is missing")
    first, *others = sorted((export / "certificates").iterdir())
    for other in others:
        assert_refused(export, first, other.read_text(), "its certificate is about")


@pytest.mark.parametrize("sample", ["format-1", "format-1-ed384f8"])
def test_an_older_store_exports_and_says_what_it_lacks(tmp_path, sample):
    shutil.copytree(ROOT / "tests/stored" / sample, tmp_path / "o")
    warnings = greenpack(tmp_path, "export", "o", "--out", "e").stderr
    assert "Runs with no stored packing" in warnings and "References with no certificate" in warnings
    assert "Runs with no stored packing" in (tmp_path / "e/README.md").read_text()
    result = checked(tmp_path / "e")
    assert result.returncode == 0, result.stdout + result.stderr
    assert "objectives whose packing is not in the export" in result.stdout.split("cannot vouch")[1]


def test_an_unfinished_experiment_exports_what_it_has(tmp_path):
    config = "seeds = [1, 2, 3]\n[[instances]]\ngenerator = 'uniform'\nn = 20\n[[algorithms]]\nname = 'ffd'\n"
    (tmp_path / "c.toml").write_text(config)
    greenpack(tmp_path, "run", "c.toml", "--out", "o", "--shard", "1/4")
    assert "Runs that are not done" in greenpack(tmp_path, "export", "o", "--out", "e").stderr
    assert checked(tmp_path / "e").returncode == 0
