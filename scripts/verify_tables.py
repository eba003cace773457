"""Works out the cells of an export's tables again, from its rows.

A mean is taken in stages: over the repeats of a problem, the problems of a draw, the draws of a family, and the
families. Its interval and its test are over samples, which are files or seeds. `tables.jsonl` says which problems and
solvers each table has, and how they fall into its lines and columns.
"""

from __future__ import annotations

import csv
import math
import statistics
from collections import defaultdict
from collections.abc import Callable, Iterable
from fractions import Fraction
from pathlib import Path
from typing import Any

from verify import Refused, require
from verify_problem import DAMAGE, Findings, Row

# Sums in another order differ in their last digits, and Student's quantile is found by iteration.
TOLERANCE = 1e-9
INTERVAL_TOLERANCE = 1e-6
# As in greenpack's own test: no packing is a loss this much larger than any other, differences that agree to this
# share tie, and up to this many differences the p-value is exact.
FORFEIT = 1e9
RESOLUTION = 1e-12
MAX_EXACT_PAIRS = 50

COLUMNS_OF_ROWS = ["gap", "ratio", "objective", "bins", "energy"]
COUNTS = ["solved", "proven", "at_optimum", "over_budget", "failures"]
FOLLOW_OBJECTIVE = ["gap", "ratio", "objective", "volume_gap"]
STATISTICS: dict[str, Callable[[list[float]], float | None]] = {
    "median": statistics.median,
    "sd": lambda values: statistics.stdev(values) if len(values) > 1 else None,
    "min": min,
    "max": max,
    "worst": max,
}

# A problem and a solver, by their places in the plan.
Run = tuple[int, int]
Key = tuple[int, ...]


def mean(values: list[float]) -> float:
    """Measured from the first value, equal values have exactly that mean."""
    total = 0.0
    for value in values:
        total += value - values[0]
    return values[0] + total / len(values)


def means_by(values: dict[Any, float], unit: Callable[[Any], object]) -> dict[Any, float]:
    """The mean of each unit, under the first key of that unit."""
    units = defaultdict(list)
    for key in values:
        units[unit(key)].append(key)
    return {keys[0]: mean([values[key] for key in keys]) for keys in units.values()}


def student_quantile(freedom: float) -> float:
    """The t within which Student's distribution has 95%.

    With t = √freedom · tan θ, the density of θ is in proportion to cos(θ)^(freedom − 1).
    """
    steps = 2000
    factor = 2 * math.exp(math.lgamma((freedom + 1) / 2) - math.lgamma(freedom / 2)) / math.sqrt(math.pi)

    def density(angle: float) -> float:
        return factor * math.pow(math.cos(angle), freedom - 1)

    def share_within(angle: float) -> float:
        """By Simpson's rule."""
        inner = sum((4 if step % 2 else 2) * density(angle * step / steps) for step in range(1, steps))
        return (density(0) + inner + density(angle)) * angle / steps / 3

    # The share is concave in the angle, so Newton's method rises to the root.
    angle = 0.0
    while (change := (0.95 - share_within(angle)) / density(angle)) > 1e-12:
        angle += change
    return math.sqrt(freedom) * math.tan(angle)


def wilcoxon(differences: Iterable[float]) -> float:
    """The two-sided p-value of the signed-rank test. Zeros are dropped, and ties share a rank."""
    nonzero = [it for it in differences if it]
    sizes = sorted(map(abs, nonzero))
    last_places = {size: place for place, size in enumerate(sizes, 1)}
    first_places = {size: len(sizes) - place for place, size in enumerate(reversed(sizes))}
    doubled_ranks = [first_places[abs(it)] + last_places[abs(it)] for it in nonzero]
    total = sum(doubled_ranks)
    positive = sum(doubled_ranks[place] for place, it in enumerate(nonzero) if it > 0)
    smaller = min(positive, total - positive)
    if len(nonzero) > MAX_EXACT_PAIRS:
        deviation = math.sqrt(sum(rank**2 for rank in doubled_ranks)) / 2
        return min(1.0, math.erfc((total / 2 - smaller) / deviation / math.sqrt(2)))
    ways = [1] + [0] * smaller
    for rank in doubled_ranks:
        for part in range(smaller, rank - 1, -1):
            ways[part] += ways[part - rank]
    return min(1.0, 2 * sum(ways) / (1 << len(nonzero)))


def holm(p_values: dict[Any, float]) -> dict[Any, float]:
    corrected = {}
    running = 0.0
    for place, key in enumerate(sorted(p_values, key=lambda key: p_values[key])):
        corrected[key] = running = min(1.0, max(running, p_values[key] * (len(p_values) - place)))
    return corrected


def split_measure(measure: str) -> tuple[str | None, str]:
    """The statistic, if the name has a prefix, and the measure of single runs."""
    prefix, _, plain = measure.partition("_")
    return (prefix, plain) if prefix in STATISTICS else (None, measure)


class Runs:
    """The rows of an export, and what tables take from them."""

    def __init__(self, plan: dict[str, Any], problems: list[dict[str, Any]], rows: list[list[Row]]) -> None:
        self.planned = plan["problems"]
        self.volume_bounds = [it["volume_bound"] and float(Fraction(it["volume_bound"])) for it in problems]
        self.rows: dict[Run, Row] = {}
        self.infeasible = set()
        self.quantiles: dict[float, float] = {}
        for problem, stated in enumerate(problems):
            self.rows.update({(problem, solver): rows[problem][it] for it, solver in enumerate(stated["solvers"])})
            own = [row for row in rows[problem] if not row.is_published()]
            is_refuted = any(row.cells["status"] == "infeasible" and row.is_built_in() for row in own)
            if (is_refuted or stated["volume_bound"] is None) and not any(row.is_solved() for row in own):
                self.infeasible.add(problem)

    def value(self, run: Run, plain: str) -> float | None:
        row = self.rows[run]
        cells = row.cells
        if plain in COUNTS:
            counts = {
                "solved": row.is_solved(),
                "proven": cells["status"] == "optimal",
                "at_optimum": cells["ratio_basis"] == "optimum" and cells["objective"] == cells["reference"],
                "over_budget": cells["status"] == "over_budget",
                "failures": not row.is_solved() and run[0] not in self.infeasible,
            }
            return float(counts[plain])
        if not row.is_solved():
            return None
        if plain == "volume_gap":
            bound = self.volume_bounds[run[0]]
            return 100 * (float(cells["objective"]) - bound) / bound if bound else None
        return float(cells[plain]) if cells[plain] else None

    def values(self, runs: list[Run], plain: str) -> dict[Run, float]:
        found = {run: self.value(run, plain) for run in runs if run in self.rows}
        return {run: value for run, value in found.items() if value is not None}

    def part_of(self, name: str) -> Callable[[int], object]:
        """A problem's family, draw or sample."""
        return lambda problem: self.planned[problem][name]

    def draws(self, runs: list[Run], plain: str) -> dict[int, float]:
        """The mean of each draw, under its first problem."""
        problems = means_by(self.values(runs, plain), lambda run: run[0])
        return means_by({run[0]: value for run, value in problems.items()}, self.part_of("draw"))

    def estimate(self, runs: list[Run], measure: str) -> float | None:
        statistic, plain = split_measure(measure)
        values = list(self.values(runs, plain).values())
        if plain in COUNTS:
            return sum(values)
        if not values:
            return None
        if statistic:
            return STATISTICS[statistic](values)
        if plain == "volume_gap":
            objectives = self.values(runs, "objective")
            bound = sum(self.volume_bounds[problem] for problem, _ in objectives)
            return 100 * (sum(objectives.values()) / float(bound) - 1)
        return mean(list(means_by(self.draws(runs, plain), self.part_of("family")).values()))

    def half_interval(self, runs: list[Run], measure: str) -> float | None:
        """Each sample shifts the mean. Files do so independently, and a seed does so in all its families at once."""
        if measure not in COLUMNS_OF_ROWS:
            return None
        families: dict[int, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
        seeded = set()
        for problem, value in self.draws(runs, measure).items():
            planned = self.planned[problem]
            families[planned["family"]][planned["sample"]].append(value)
            if planned["cells"]["seed"] is not None:
                seeded.add(planned["sample"])
        if not families or any(len(samples) < 2 for samples in families.values()):
            return None

        # Each independent part of the variance, with its degrees of freedom.
        parts = []
        shifts_of_seeds: dict[int, float] = defaultdict(float)
        counts_of_seeds = []
        for samples in families.values():
            draws = [value for values in samples.values() for value in values]
            if len(set(draws)) == 1:
                continue
            centre = mean(draws)
            weight = math.sqrt(len(samples) / (len(samples) - 1)) / (len(families) * len(draws))
            shifts = {sample: weight * sum(it - centre for it in values) for sample, values in samples.items()}
            parts.append((sum(shifts[it] ** 2 for it in shifts.keys() - seeded), len(samples) - 1))
            for sample in shifts.keys() & seeded:
                shifts_of_seeds[sample] += shifts[sample]
                counts_of_seeds.append(len(samples))
        if counts_of_seeds:
            parts.append((sum(shift**2 for shift in shifts_of_seeds.values()), min(counts_of_seeds) - 1))
        variance = sum(part for part, _ in parts)
        if variance == 0:
            return 0.0
        freedom = 1 / sum((part / variance) ** 2 / own for part, own in parts)
        if freedom not in self.quantiles:
            self.quantiles[freedom] = student_quantile(freedom)
        return self.quantiles[freedom] * math.sqrt(variance)

    def p_value(self, ours: list[Run], theirs: list[Run], measure: str) -> float | None:
        _, plain = split_measure(measure)
        sides = [self.finished_problems(runs) for runs in (ours, theirs)]
        largest = 100.0 if plain.endswith("gap") else 0.0
        differences: dict[int, float] = {}
        forfeits: dict[int, int] = {}
        for problem in sorted(sides[0].keys() & sides[1].keys()):
            one, other = (self.mean_of(side[problem], plain) for side in sides)
            if one is not None and other is not None:
                largest = max(largest, abs(one), abs(other))
                differences[problem] = one - other
            elif plain in FOLLOW_OBJECTIVE:
                objectives = (self.mean_of(side[problem], "objective") for side in sides)
                own, rival = (math.inf if it is None else it for it in objectives)
                forfeits[problem] = (own > rival) - (own < rival)
        if not differences and not forfeits:
            return None
        scale = 10.0 ** math.floor(math.log10(largest or 1))
        differences.update({problem: FORFEIT * scale * sign for problem, sign in forfeits.items()})
        draws = means_by(dict(sorted(differences.items())), self.part_of("draw"))
        steps = (it / (RESOLUTION * scale) for it in means_by(draws, self.part_of("sample")).values())
        return wilcoxon(math.copysign(math.floor(abs(it) + 0.5), it) for it in steps)

    def finished_problems(self, runs: list[Run]) -> dict[int, list[Run]]:
        problems = defaultdict(list)
        for run in runs:
            problems[run[0]].append(run)
        return {problem: own for problem, own in problems.items() if all(run in self.rows for run in own)}

    def mean_of(self, runs: list[Run], plain: str) -> float | None:
        """None unless each run has a value."""
        values = self.values(runs, plain)
        return mean(list(values.values())) if len(values) == len(runs) else None


def key_of(run: Iterable[int], dimensions: list[dict[str, Any]]) -> Key:
    problem, solver = run
    return tuple(it["places"][solver if it["of"] == "solvers" else problem] for it in dimensions)


def check_table(folder: Path, design: dict[str, Any], runs: Runs, findings: Findings) -> None:
    file = f"tables/{design['table']}.csv"
    with (folder / file).open(encoding="utf-8", newline="") as text:
        header, *lines = csv.reader(text)
    rows, fields = design["rows"], design["fields"]
    require(header[len(rows) :] == [field["name"] for field in fields], "its columns are not those of tables.jsonl")
    both = rows + design["columns"]
    cells = defaultdict(list)
    for run in ((problem, solver) for problem in design["problems"] for solver in design["solvers"]):
        cells[key_of(run, both)].append(run)
    line_keys = [key_of(run, rows) for run in design["lines"]]
    is_whole = len(lines) == len(line_keys) and sorted(line_keys) == sorted({key[: len(rows)] for key in cells})
    require(is_whole, "its lines are not those of its runs")
    baselines = {key_of(ours, both): key_of(theirs, both) for ours, theirs in design["tests"]}

    def compare(place: str, name: str, text: str, true: float | None, tolerance: float = TOLERANCE) -> None:
        is_right = (
            not text if true is None else text and math.isclose(float(text), true, rel_tol=tolerance, abs_tol=TOLERANCE)
        )
        findings.checked["cells of tables"] += true is not None
        if not is_right:
            findings.faults.append(f"{place}: its {name!a} is {text or 'empty'!a}, but should be {true}")

    p_values: dict[object, float] = {}
    corrected = []
    for number, line in enumerate(lines):
        place = f"{file}, line {number + 2}"
        names = [dimension["names"][line_keys[number][it]] for it, dimension in enumerate(rows)]
        require(line[: len(rows)] == names and len(line) == len(header), f"line {number + 2} is not that of {names!a}")
        for column, field in enumerate(fields, len(rows)):
            name, measure, part, cell = field["name"], field["measure"], field["part"], line[column]
            key = line_keys[number] + key_of(field["run"], design["columns"])
            _, plain = split_measure(measure)
            if part == "p" and cell:
                p_values[key, measure] = float(cell)
            if part == "p_holm":
                corrected.append((place, name, cell, (key, measure)))
            elif part == "note" or plain not in [*COLUMNS_OF_ROWS, *COUNTS, "volume_gap"]:
                findings.unchecked_columns[ascii(f"{design['table']}/{name}")[1:-1]] = None
            elif key not in cells or part == "p" and key not in baselines:
                compare(place, name, cell, None)
            elif part == "p":
                compare(place, name, cell, runs.p_value(cells[key], cells[baselines[key]], measure))
            elif part == "ci95":
                compare(place, name, cell, runs.half_interval(cells[key], measure), INTERVAL_TOLERANCE)
            else:
                compare(place, name, cell, runs.estimate(cells[key], measure))
                findings.unchecked["cells whose volume bounds are taken as stated"] += plain == "volume_gap"
    true_values = holm(p_values)
    for place, name, cell, test in corrected:
        compare(place, name, cell, true_values.get(test))


def check_tables(
    folder: Path,
    designs: Iterable[dict[str, Any]],
    plan: dict[str, Any],
    problems: list[dict[str, Any]],
    rows: list[list[Row]],
    findings: Findings,
) -> None:
    runs = Runs(plan, problems, rows)
    unclaimed = {path.stem for path in folder.glob("tables/*.csv")}
    for design in designs:
        unclaimed.discard(design["table"])
        try:
            check_table(folder, design, runs, findings)
        except (Refused, *DAMAGE) as fault:
            cause = fault if isinstance(fault, Refused) else f"it cannot be read: {fault!r}"
            findings.faults.append(f"the table {design['table']!a}: {cause}")
    findings.faults += [f"the table {name!a}: tables.jsonl does not have it" for name in sorted(unclaimed)]
