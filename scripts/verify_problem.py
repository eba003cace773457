"""Checks one problem of an export with all its rows, from its instance's file.

1. Every packing is priced from the definition, in fractions.
2. Its certificate must be about this very problem, and `verify.py` must accept it.
3. The reference must be the best of the bounds, and no packing may be below it.
4. Each number of a row must be the float nearest to the true one, to its last digit.
"""

from __future__ import annotations

import csv
import hashlib
import json
from collections import Counter
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from math import inf, isclose
from pathlib import Path
from typing import Any

from verify import BinType, Refused, Verdict, require, verify

# Without its packing, a row's objective is known only as a float.
FLOAT_TOLERANCE = 1e-12
# What a damaged file can raise while it is read.
DAMAGE = (OSError, ValueError, LookupError, TypeError, ArithmeticError, AttributeError, csv.Error)
# The columns that follow from the packings and the certificates. Where a row lacks those, the findings say so.
PACKING_COLUMNS = ["status", "bins", "energy", "objective"]
REFERENCE_COLUMNS = ["ratio", "gap", "ratio_basis", "reference", "optimum_source", "reference_certified"]
WITHOUT_PACKING = ["infeasible", "timeout", "out_of_memory", "error"]


@dataclass
class Findings:
    faults: list[str] = field(default_factory=list)
    checked: Counter[str] = field(default_factory=Counter)
    unchecked: Counter[str] = field(default_factory=Counter)
    # The columns of which no cell is checked, each once and in order.
    unchecked_columns: dict[str, None] = field(default_factory=dict)


@dataclass
class Row:
    place: str
    cells: dict[str, str]
    # Of its packing, if the export has that and it keeps the budget.
    objective: Fraction | None = None

    def name(self) -> str:
        cells = self.cells
        return f"{self.place} ({cells['algorithm']!a} on {cells['instance']!a}, run {cells['run']!a})"

    def is_published(self) -> bool:
        return self.cells["published"] == "true"

    def is_solved(self) -> bool:
        return self.cells["status"] in ("optimal", "feasible")

    def has_packing(self) -> bool:
        return self.is_solved() or self.cells["status"] == "over_budget"

    def is_built_in(self) -> bool:
        """Only an external solver has a seed of its own."""
        return not self.is_published() and not self.cells["solver_seed"]

    def require_equal(self, column: str, value: Fraction | float | None) -> None:
        """Two texts can be the same float, so the digits are compared."""
        cell = self.cells[column]
        true = "" if value is None else repr(value if type(value) is int else float(value))
        is_equal = Decimal(cell) == Decimal(true) if cell and true else cell == true
        require(is_equal, f"its {column} is {cell or 'empty'!a}, but should be {true or 'empty'}")


def with_columns(what: str, columns: list[str]) -> str:
    return f"{what} ({', '.join(columns)})"


def exact(text: str | None) -> Fraction | None:
    return None if text is None else Fraction(text)


def read_instance(path: Path, true_hash: str) -> tuple[int, list[int]]:
    """The hash is the SHA-256 of the capacity and the sizes, each as 8 bytes, least significant first."""
    count, capacity, *sizes = map(int, path.read_text(encoding="ascii").split())
    digest = hashlib.sha256(b"".join(number.to_bytes(8, "little") for number in [capacity, *sizes]))
    require(count == len(sizes) and digest.hexdigest() == true_hash, f"{path.name} is not the instance that was run")
    return capacity, sizes


def pooled(types: list[BinType]) -> dict[BinType, float]:
    """The number of bins of each kind that has any. Types of one kind differ only in their counts."""
    counts: dict[BinType, float] = {}
    for it in types:
        if it.count != 0:
            kind = replace(it, count=None)
            counts[kind] = counts.get(kind, 0) + (inf if it.count is None else it.count)
    return counts


class Problem:
    def __init__(self, folder: Path, stated: dict[str, Any]) -> None:
        self.stated = stated
        self.capacity, self.sizes = read_instance(folder / stated["file"], stated["instance_hash"])
        self.budget = exact(stated["budget"])
        self.reference = exact(stated["reference"])
        equal = {"capacity": self.capacity, "count": None, "cost": 1, "slope": 0}
        equal |= {"green": stated["green"], "beta": stated["beta"]}
        self.types = [
            BinType(it["capacity"], it["count"], *(Fraction(it[term]) for term in ("cost", "slope", "green", "beta")))
            for it in stated["bin_types"] or [equal]
        ]
        # Where types stand for a power curve or for a kerf, a part of their cost is energy.
        self.energy_in_cost = [Fraction(it.get("energy_in_cost", 0)) for it in stated["bin_types"] or [equal]]

    def check_terms(self, row: Row) -> None:
        require(row.cells["instance_hash"] == self.stated["instance_hash"], "its instance_hash is another's")
        require(row.cells["problem"] == ("gbp" if self.budget is None else "cgbp"), "its problem is the other kind")
        row.require_equal("n", len(self.sizes))
        row.require_equal("capacity", self.capacity)
        row.require_equal("budget", self.budget)
        for term in ("beta", "green"):
            # It is empty where each type has its own.
            if row.cells[term] or not self.stated["bin_types"]:
                row.require_equal(term, Fraction(self.stated[term]))

    def cost_and_energy(self, packed: dict[str, Any]) -> tuple[Fraction, Fraction]:
        bins = packed["packing"]
        items = sorted(item for items in bins for item in items)
        require(items == list(range(len(self.sizes))), "its packing does not hold each item exactly once")
        places = packed.get("bin_types") or [0] * len(bins)
        require(len(places) == len(bins), "its packing does not give each bin a type")
        loads = Counter((places[number], sum(self.sizes[item] for item in items)) for number, items in enumerate(bins))
        cost = energy = Fraction(0)
        for (place, load), count in loads.items():
            require(0 <= place < len(self.types), "its packing has an unknown type")
            require(load <= self.types[place].capacity, f"a bin of its packing is too full, with a load of {load}")
            cost += count * (self.types[place].cost - self.energy_in_cost[place])
            energy += count * (self.types[place].energy(load) + self.energy_in_cost[place])
        for place, used in Counter(places).items():
            most = self.types[place].count
            require(most is None or used <= most, "its packing has too many bins of a type")
        return cost, energy

    def check_packing(self, row: Row, packed: dict[str, Any]) -> None:
        cost, energy = self.cost_and_energy(packed)
        objective = cost + energy if self.budget is None else cost
        row.require_equal("bins", len(packed["packing"]))
        row.require_equal("energy", energy)
        row.require_equal("objective", objective)
        keeps_budget = self.budget is None or energy <= self.budget
        require(row.has_packing(), "its status says that it has no packing")
        require(row.is_solved() == keeps_budget, f"its packing {'keeps' if keeps_budget else 'breaks'} the budget")
        row.objective = objective if keeps_budget else None

    def check_figures(self, row: Row) -> None:
        """What must hold of a row whose packing is not in the export."""
        cells = row.cells
        require(all(cells[it] for it in PACKING_COLUMNS), "it has a packing, but not all its figures")
        bins, energy, objective = int(cells["bins"]), float(cells["energy"]), float(cells["objective"])
        if not self.stated["bin_types"]:
            total = bins + energy if self.budget is None else bins
            require(isclose(objective, total, rel_tol=FLOAT_TOLERANCE), f"its objective is {objective}, not {total}")
        if self.budget is not None and energy != float(self.budget):
            require(row.is_solved() == (energy < self.budget), "its status and its energy contradict each other")
        if row.is_solved() and self.reference is not None and cells["optimum_source"] != "published":
            require(objective >= float(self.reference), f"its objective is below its reference {self.reference}")

    def check_statement(self, verdict: Verdict) -> None:
        """The certificate leaves out the items of size 0 and the types with no bin, which change no bound."""
        statement = verdict.statement
        if statement is None:
            return
        items: Counter[int] = Counter()
        for number, size in enumerate(statement.sizes):
            items[size] += statement.counts[number]
        require(items == Counter(size for size in self.sizes if size > 0), "its certificate is about other items")
        require(pooled(statement.types) == pooled(self.types), "its certificate is about other bins")
        has_energy = any(it.energy(it.capacity) for it in self.types)
        objectives = ["cost"] if self.budget is not None else ["total"] if has_energy else ["total", "cost"]
        is_same = statement.minimise in objectives and statement.budget == self.budget
        require(is_same, "its certificate is about another objective")


class ProblemCheck:
    """Of one problem with all its rows. Each method raises `Refused` at a fault."""

    def __init__(self, problem: Problem, is_planted: bool, rows: list[Row], findings: Findings) -> None:
        self.problem = problem
        self.is_planted = is_planted
        self.rows = rows
        self.findings = findings
        # What its certificate proves.
        self.bound = Fraction(0)
        self.is_infeasible = False
        self.is_accepted = self.is_undecided = False

    def best(self) -> Fraction | None:
        return min((row.objective for row in self.rows if row.objective is not None), default=None)

    def check_certificate(self, text: bytes, most_steps: int) -> None:
        verdict = verify(text, most_steps)
        require(verdict.name != "refused", f"its certificate is {verdict.in_words()}")
        self.problem.check_statement(verdict)
        if verdict.name == "undecided":
            self.is_undecided = True
            self.findings.unchecked["certificates that need more than the limits allow; try --steps"] += 1
            return
        self.findings.checked["certificates"] += 1
        self.is_accepted = True
        self.is_infeasible = verdict.name == "infeasible"
        self.bound = verdict.lower_bound or Fraction(0)

    def check_reference(self) -> None:
        reference = self.problem.reference
        if reference is None:
            return
        best = self.best()
        require(best is None or reference <= best, f"a packing of {best} is below its reference {reference}")
        sources = {row.cells["optimum_source"] for row in self.rows if row.cells["reference"]}
        require(len(sources) <= 1, "its rows disagree on their optimum_source")
        if "published" in sources:
            self.findings.unchecked["references from a published table (reference, optimum_source)"] += 1
            return
        for source in sources:
            self.check_source(source, reference)
        sources -= {""}
        bounds = [row.cells["lower_bound"] for row in self.rows if row.is_built_in()]
        volume_bound = exact(self.problem.stated["volume_bound"]) or 0
        highest = max([float(volume_bound), *(float(bound) for bound in bounds if bound)])
        require(float(reference) == highest, f"its reference is {reference}, but its best bound is {highest}")

        if reference > self.bound and not self.is_infeasible:
            self.findings.unchecked["references with no certificate, which might be above the optimum"] += 1
        elif reference == best:
            self.findings.checked["references that are the optimum"] += 1
        else:
            self.findings.checked["references that are a lower bound"] += 1
        if sources and reference != best:
            has_all_packings = all(row.objective is not None for row in self.rows if row.is_solved())
            require("planted" in sources or not has_all_packings, "no packing meets what it calls the optimum")
            self.findings.unchecked["optima that no exported packing meets, which might be too low"] += 1

    def check_source(self, source: str, reference: Fraction) -> None:
        """What is said to prove the optimum must have a bound that meets it."""
        own = (row.cells for row in self.rows if row.is_built_in() and row.cells["lower_bound"])
        provers = {cells["algorithm"] for cells in own if float(cells["lower_bound"]) == float(reference)}
        allowed = {"planted"} if self.is_planted else provers or {"volume_bound"}
        if not self.is_planted and reference != self.best():
            allowed.add("")
        require(source in allowed, f"its optimum_source is {source or 'empty'!a}, which does not prove its reference")

    def check_claims(self, row: Row) -> None:
        """Its own bound, and what its status says."""
        status = row.cells["status"]
        best = self.best()
        reference = self.problem.reference
        is_proven = self.is_infeasible or self.is_accepted and reference is not None and reference <= self.bound
        is_certified = is_proven and bool(row.cells["reference"])
        said = row.cells["reference_certified"]
        require(self.is_undecided or said == str(is_certified).lower(), f"its reference_certified is not {said!a}")
        if row.is_published():
            return
        meets_bound = row.is_solved() and row.cells["lower_bound"] == row.cells["objective"]
        require((status == "optimal") == meets_bound, "it is optimal if and only if its lower_bound is its objective")
        if status == "optimal":
            require(row.cells["timed_out"] == "false", "it is optimal, and so did not time out")
        if status == "infeasible":
            require(best is None, "it is called infeasible, but there is a packing")
            tally = self.findings.checked if self.is_infeasible else self.findings.unchecked
            tally["claims that there is no packing (status)"] += 1
        elif not row.has_packing():
            self.findings.unchecked["reasons why a run has no packing (status)"] += 1
        if row.cells["lower_bound"]:
            bound = float(row.cells["lower_bound"])
            require(best is None or bound <= float(best), f"its lower_bound is above a packing of {best}")
            tally = (
                self.findings.checked if bound <= float(self.bound) or self.is_infeasible else self.findings.unchecked
            )
            tally["claims of optimality (status)" if status == "optimal" else "lower bounds of single runs"] += 1

    def check_ratio(self, row: Row) -> None:
        reference = self.problem.reference
        ratio = None
        if row.objective is not None and reference is not None:
            ratio = 1.0 if row.objective == reference else float(row.objective / reference) if reference else None
            self.findings.checked["ratios"] += ratio is not None
        elif row.is_solved() and reference and (row.cells["ratio"] or not row.is_published()):
            ratio = float(row.cells["ratio"])
            quotient = float(row.cells["objective"]) / reference
            require(isclose(ratio, quotient, rel_tol=FLOAT_TOLERANCE), f"its ratio is {ratio}, not {quotient}")
        elif row.is_solved() and row.cells["ratio"]:
            ratio = 1.0
        row.require_equal("ratio", ratio)
        row.require_equal("gap", None if ratio is None else 100 * (ratio - 1))
        if row.cells["reference"] or not row.is_published():
            row.require_equal("reference", reference)
        basis = "" if ratio is None else "optimum" if row.cells["optimum_source"] else "bound"
        require(row.cells["ratio_basis"] == basis, f"its ratio_basis should be {basis or 'empty'}")


def check_problem(
    folder: Path, stated: dict[str, Any], rows: list[Row], packings: dict[str, str], most_steps: int, findings: Findings
) -> None:
    def blame(blamed: list[Row], fault: Exception) -> None:
        cause = fault if isinstance(fault, Refused) else f"it cannot be read: {fault!r}"
        names = [row.name() for row in blamed] or [f"the problem on {stated['instance']!a}"]
        findings.faults += [f"{name}: {cause}" for name in names]

    if stated["file"] is None:
        findings.unchecked[with_columns("rows whose instance is lost", PACKING_COLUMNS + REFERENCE_COLUMNS)] += len(
            rows
        )
        return
    try:
        problem = Problem(folder, stated)
    except (Refused, *DAMAGE) as fault:
        return blame(rows, fault)

    sound_rows = []
    for row in rows:
        try:
            problem.check_terms(row)
            if row.is_published():
                findings.unchecked[with_columns("published results", PACKING_COLUMNS + REFERENCE_COLUMNS)] += 1
            elif row.cells["run"] in packings:
                problem.check_packing(row, json.loads(packings[row.cells["run"]]))
                findings.checked["packings"] += 1
            elif row.has_packing():
                problem.check_figures(row)
                findings.unchecked[
                    with_columns("objectives whose packing is not in the export", ["ratio", "gap", *PACKING_COLUMNS])
                ] += 1
            else:
                require(row.cells["status"] in WITHOUT_PACKING, "its status is unknown")
                require(not any(row.cells[it] for it in PACKING_COLUMNS[1:]), "it has figures, but no packing")
            sound_rows.append(row)
        except (Refused, *DAMAGE) as fault:
            blame([row], fault)
    if len(sound_rows) < len(rows):
        return

    check = ProblemCheck(problem, stated["is_planted"], rows, findings)
    try:
        if stated["certificate"] is not None:
            check.check_certificate((folder / stated["certificate"]).read_bytes(), most_steps)
        check.check_reference()
    except (Refused, *DAMAGE) as fault:
        return blame(rows, fault)
    for row in rows:
        try:
            check.check_claims(row)
            check.check_ratio(row)
        except (Refused, *DAMAGE) as fault:
            blame([row], fault)
