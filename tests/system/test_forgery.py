"""Whatever is changed in an export is refused, or is in a column that the verdict names as unchecked."""

import csv
import hashlib
import io
import json
import random
import re
import shutil
import sys
from contextlib import contextmanager, redirect_stdout

import pytest
from conftest import ROOT
from test_export import exported, greenpack, with_other_digit

sys.path.insert(0, str(ROOT / "scripts"))
from verify_export import check_export  # noqa: E402

CONFIG = """
certify = true
seeds = [1, 2]
[[problem]]
beta = 4
green = 0.6
[[problem]]
beta = 4
green = 0.6
budget_share = 0.2
[[instances]]
generator = "uniform"
n = 7
capacity = 30
[[algorithms]]
name = "mine"
command = ["sh", "mine.sh"]
depends = ["lib"]
params = { k = [-1, "x"] }
[[algorithms]]
name = "aptas"
epsilon = 0.5
[[algorithms]]
name = "next-fit"
tau = 0.3
[[tables]]
name = "main"
rows = ["problem", "variant"]
measure = ["gap", "sd_bins", "seconds", "failures"]
baseline = "aptas"
"""


@pytest.fixture(scope="module")
def export(tmp_path_factory):
    folder = tmp_path_factory.mktemp("forgery")
    (folder / "lib").mkdir()
    (folder / "lib/bins.json").write_text(json.dumps([[item] for item in range(7)]))
    (folder / "mine.sh").write_text("cat lib/bins.json")
    return exported(folder, CONFIG)


def verdict(export):
    """None if the export is refused, and otherwise the words for what the checker cannot vouch for."""
    with redirect_stdout(io.StringIO()) as printed:
        status = check_export(export, 10**8)
    return None if status else set(re.findall(r"[\w/-]+", printed.getvalue().split("cannot vouch for:")[1]))


@contextmanager
def changed(export, texts, is_forged=True):
    """A forger writes the digests anew."""
    digests = export / "SHA256SUMS"
    before = {path: path.read_bytes() for path in [digests, *(export / name for name in texts)]}
    for name, text in texts.items():
        (export / name).write_text(text)
        if is_forged:
            old, new = (hashlib.sha256(it).hexdigest() for it in [before[export / name], text.encode()])
            digests.write_text(digests.read_text().replace(f"{old}  {name}", f"{new}  {name}"))
    yield
    for path, content in before.items():
        path.write_bytes(content)


def cells_of(path):
    return list(csv.reader(io.StringIO(path.read_text())))


def as_csv(lines):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(lines)
    return text.getvalue()


def with_other_cell(lines, chance):
    """The new text, and the column. The new value is that of another line, or has another digit, or is empty."""
    line, column = chance.choice(lines[1:]), chance.randrange(len(lines[0]))
    old = line[column]
    values = {other[column] for other in lines[1:]} | {"", "1", "true", "optimal"}
    if re.search(r"\d", old[:5]):
        values.add(with_other_digit(old[:5], chance) + old[5:])
    line[column] = chance.choice(sorted(it for it in values if it.removesuffix(".0") != old.removesuffix(".0")))
    return as_csv(lines), lines[0][column]


def test_the_export_holds_the_tables_the_config_and_the_solvers_files(export):
    assert (export / "config.toml").read_text() == CONFIG
    for name in ["mine.sh", "lib/bins.json"]:
        assert (export / "solvers/mine" / name).read_text() == (export.parent / name).read_text()
    assert (export / "tables/main.tex").read_text() == (export.parent / "o/tables/main.tex").read_text()
    named = verdict(export)
    assert {"timed_out", "seconds", "main/seconds"} <= named
    assert not {"family", "epsilon", "status", "objective", "main/gap", "main/gap_p", "main/sd_bins"} & named


def test_a_thousand_changed_cells(export):
    chance = random.Random(1)
    files = sorted(path.relative_to(export).as_posix() for path in export.rglob("*") if path.is_file())
    tables = [name for name in files if name.endswith(".csv")]
    accepted = 0
    for _ in range(1000):
        name = chance.choice(chance.choice([files, tables, ["runs.csv"]]))
        if name in tables:
            text, column = with_other_cell(cells_of(export / name), chance)
            column = name.removeprefix("tables/").removesuffix(".csv") + "/" + column if "/" in name else column
        else:
            text, column = (export / name).read_text(), None
            text = with_other_digit(text, chance) if re.search(r"\d", text) else text + "x"
        with changed(export, {name: text}, is_forged=name in tables):
            named = verdict(export)
        assert named is None or column in named, (name, column)
        accepted += named is not None
    assert 100 < accepted < 500


@pytest.mark.parametrize(
    "edit",
    [
        {"status": "optimal"},
        {"status": "optimal", "lower_bound": "OBJECTIVE"},
        {"bins": "", "energy": "", "objective": "2.0", "ratio": "0.5", "gap": "-50.0"},
        {"bins": "1", "energy": "1.0", "objective": "2.0", "ratio": "HALVED"},
    ],
)
def test_a_false_claim_is_refused_also_without_its_packing(export, edit):
    header, *lines = cells_of(export / "runs.csv")
    row = dict(zip(header, lines[0], strict=True))
    assert float(row["ratio"]) > 1
    values = {"OBJECTIVE": row["objective"], "HALVED": repr(2 / float(row["reference"]))}
    row |= {column: values.get(value, value) for column, value in edit.items()}
    packings = (export / "packings.jsonl").read_text().splitlines(keepends=True)
    for kept in [packings, [line for line in packings if row["run"] not in line]]:
        rows = as_csv([header, row.values(), *lines[1:]])
        with changed(export, {"runs.csv": rows, "packings.jsonl": "".join(kept)}):
            assert verdict(export) is None


def test_a_row_that_is_taken_out_of_every_file_is_missed(export, capsys):
    header, _, *lines = cells_of(export / "runs.csv")
    first, *problems = (export / "problems.jsonl").read_text().splitlines(keepends=True)
    problem = json.loads(first)
    run, _ = problem["runs"].pop(0), problem["solvers"].pop(0)
    packings = [line for line in (export / "packings.jsonl").read_text().splitlines(keepends=True) if run not in line]
    texts = {"runs.csv": as_csv([header, *lines]), "packings.jsonl": "".join(packings)}
    with changed(export, texts | {"problems.jsonl": json.dumps(problem) + "\n" + "".join(problems)}):
        assert check_export(export, 10**8) == 1
    assert "a row of the plan is missing" in capsys.readouterr().out


def test_a_solver_that_has_changed_since_its_runs_is_left_out_with_a_warning(export, tmp_path):
    script = export.parent / "mine.sh"
    shutil.copy(script, tmp_path)
    script.write_text("exit 1")
    said = greenpack(export.parent, "export", "o", "--out", tmp_path / "e").stderr
    shutil.copy(tmp_path / "mine.sh", script)
    assert "those of mine have changed" in said and not (tmp_path / "e/solvers").exists()
