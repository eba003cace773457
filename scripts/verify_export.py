"""Checks a folder that `greenpack export` wrote. Run it as `python3 verify.py FOLDER`.

1. Every file must have its digest in SHA256SUMS. That finds accidents; the other steps do not rest on it.
2. The rows must be those of the plan, and must describe their instances, problems and algorithms as it does.
3. `verify_problem.py` checks each problem with its packings, its certificate and its rows.
4. `verify_tables.py` works out the tables' cells from the rows.

A column that none of these steps takes is named at the end, with all else that they cannot show.
"""

from __future__ import annotations

import csv
import hashlib
import json
import re
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from pathlib import Path
from typing import Any

from verify import Refused, require
from verify_problem import DAMAGE, PACKING_COLUMNS, REFERENCE_COLUMNS, Findings, Row, check_problem
from verify_tables import check_tables

MOST_FAULTS_SHOWN = 50
DIGESTS = "SHA256SUMS"
# The files of rows have no digest, so that an author can blank the host's name.
FILES_OF_ROWS = {"runs": "runs.csv", "reference_runs": "references.csv"}
NEVER_CHECKED = (
    "times, memory, which program made each packing, that the plan and the tables' choice of runs are the config's, "
    "the typesetting of the tables"
)
SEED_MASK = 2**31 - 1


def read_rows(path: Path, columns: list[str] | None) -> Iterator[Row]:
    with path.open(encoding="utf-8", newline="") as file:
        reader = csv.reader(file)
        header = next(reader, [])
        require(columns is None or header == columns, f"{path.name}, line 1: its columns are not the plan's")
        for cells in reader:
            place = f"{path.name}, line {reader.line_num}"
            require(len(cells) == len(header), f"{place}: it has {len(cells)} cells for {len(header)} columns")
            yield Row(place, {column: cells[number] for number, column in enumerate(header)})


def read_packings(path: Path) -> dict[str, str]:
    """By run, and still as text, so that a damaged one is blamed on its row."""
    packings = {}
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
        run = re.search(r'"run": ?"(\w+)"', line)
        if run is None or run[1] in packings:
            raise Refused(f"{path.name}, line {number}: it names no run, or one that has a packing already")
        packings[run[1]] = line
    return packings


def read_json_lines(path: Path) -> Iterator[dict[str, Any]]:
    for number, line in enumerate(path.read_bytes().splitlines(), 1):
        try:
            yield json.loads(line)
        except ValueError as error:
            raise Refused(f"{path.name}, line {number}: it is not JSON: {error}") from None


def check_digests(folder: Path, findings: Findings) -> None:
    listed = {DIGESTS, *FILES_OF_ROWS.values()}
    for line in (folder / DIGESTS).read_text(encoding="utf-8").splitlines():
        digest, _, name = line.partition("  ")
        listed.add(name)
        if not (folder / name).is_file():
            findings.faults.append(f"{name!a}: {DIGESTS} lists it, but it is missing")
        elif hashlib.sha256((folder / name).read_bytes()).hexdigest() != digest:
            findings.faults.append(f"{name!a}: it has changed since the export")
    for path in sorted(folder.rglob("*")):
        name = path.relative_to(folder).as_posix()
        if path.is_file() and name not in listed:
            findings.unchecked[f"file that {DIGESTS} does not list: {name!a}"] += 1


def planned_cells(problem: dict[str, Any], solver: dict[str, Any], green: str) -> dict[str, Any]:
    """What the plan says of a run, by column."""
    cells = {**problem["cells"], **solver["cells"], "solver_seed": None}
    if solver["is_users"]:
        cells["solver_seed"] = (int(problem["key"][:8], 16) + cells["repeat"]) & SEED_MASK
    if solver["tau"] is not None:
        cells["threshold"] = min(1.0, float(Fraction(green) + Fraction(solver["tau"])))
    return cells


def is_written_as(value: object, cell: str) -> bool:
    if isinstance(value, bool):
        return cell == str(value).lower()
    if value is None or isinstance(value, str):
        return cell == (value or "")
    # In a column of text, a negative number has an apostrophe, so that no spreadsheet takes it for a formula.
    number = re.fullmatch(r"(?:'(?=-))?(-?\d+(\.\d+)?(e[-+]?\d+)?)", cell)
    return number is not None and Decimal(number[1]) == Decimal(repr(value))


def check_against_plan(
    plan: dict[str, Any], number: int, stated: dict[str, Any], rows: list[Row], findings: Findings
) -> set[str]:
    """Returns the columns that it has checked."""
    problem = plan["problems"][number]
    accounted = sorted(stated["solvers"] + stated["missing"])
    subject = f"the problem on {problem['cells']['instance']!a}"
    require(accounted == list(range(len(plan["solvers"]))), f"{subject}: a row of the plan is missing")
    require(stated["instance_hash"] == problem["cells"]["instance_hash"], f"{subject}: it has another instance")
    solvers = [plan["solvers"][place] for place in stated["solvers"]]
    solvers += [plan["reference_solvers"][place] for place in stated["reference_solvers"]]
    require(len(solvers) == len(rows), f"{subject}: its rows are not those of its solvers")
    for place in stated["missing"]:
        is_published = plan["solvers"][place]["cells"]["published"]
        findings.unchecked["published results that are absent" if is_published else "planned runs with no row"] += 1

    columns: set[str] = set()
    for place, row in enumerate(rows):
        cells = planned_cells(problem, solvers[place], stated["green"])
        columns.update(cells)
        for column, value in cells.items():
            if not is_written_as(value, row.cells[column]):
                findings.faults.append(
                    f"{row.name()}: its {column} is {row.cells[column]!a}, but the plan has {value!a}"
                )
    findings.checked["rows against the plan"] += len(rows)
    return columns


def check_files(folder: Path, most_steps: int, findings: Findings) -> None:
    problems = list(read_json_lines(folder / "problems.jsonl"))
    # An earlier release wrote no plan, no digests and no tables.
    has_plan = any("solvers" in stated for stated in problems) or (folder / DIGESTS).exists()
    plan = json.loads((folder / "plan.json").read_bytes()) if has_plan else None
    if plan is None:
        findings.unchecked["export with no plan, from which a row may be missing"] += 1
    else:
        check_digests(folder, findings)
        require(len(problems) == len(plan["problems"]), "problems.jsonl: a problem of the plan is missing")

    packings = read_packings(folder / "packings.jsonl")
    unused_packings = set(packings)
    files = {name: read_rows(folder / file, plan and plan["columns"]) for name, file in FILES_OF_ROWS.items()}
    rows_by_problem = []
    for number, stated in enumerate(problems):
        rows = [row for name, file in files.items() for row in next_rows(file, stated[name])]
        rows_by_problem.append(rows)
        unused_packings -= {row.cells["run"] for row in rows}
        checked = {"run", *PACKING_COLUMNS, *REFERENCE_COLUMNS}
        if plan is None:
            stated["is_planted"] = any(row.cells["optimum_source"] == "planted" for row in rows)
        else:
            stated["is_planted"] = plan["problems"][number]["is_planted"]
            checked |= check_against_plan(plan, number, stated, rows, findings)
        findings.unchecked_columns.update(
            {column: None for row in rows for column in row.cells if column not in checked}
        )
        check_problem(folder, stated, rows, packings, most_steps, findings)
    for file in files.values():
        findings.faults += [f"{row.name()}: it belongs to no problem" for row in file]
    findings.faults += [f"packings.jsonl: run {run!a} has no row" for run in sorted(unused_packings)]
    if plan is not None:
        designs = read_json_lines(folder / "tables.jsonl")
        check_tables(folder, designs, plan, problems, rows_by_problem, findings)


def next_rows(file: Iterator[Row], runs: list[str]) -> list[Row]:
    rows = list(islice(file, len(runs)))
    for number, run in enumerate(runs):
        require(number < len(rows), f"the row of run {run!a} is missing")
        require(rows[number].cells["run"] == run, f"{rows[number].name()}: run {run!a} belongs here")
    return rows


def check_export(folder: Path, most_steps: int) -> int:
    """Returns the exit status."""
    findings = Findings()
    try:
        check_files(folder, most_steps, findings)
    except Refused as fault:
        findings.faults.append(str(fault))
    except DAMAGE as fault:
        findings.faults.append(f"a file cannot be read: {fault!r}")

    if findings.faults:
        print(*findings.faults[:MOST_FAULTS_SHOWN], sep="\n")
        print(f"refused: {len(findings.faults)} fault(s)")
        return 1
    print("Checked:")
    for what, count in (+findings.checked).items():
        print(f"  {count} {what}")
    print("It cannot vouch for:")
    for what, count in (+findings.unchecked).items():
        print(f"  {count} {what}")
    print(f"  {NEVER_CHECKED}, and the columns {', '.join(findings.unchecked_columns)}")
    print("accepted: every number that it can check is right")
    return 0
