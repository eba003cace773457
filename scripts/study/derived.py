"""Writes the tables that pair or count the runs of finished experiments. Usage: derived.py STUDY_FOLDER"""

import csv
import math
import statistics
import sys
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

from markup import Table, with_interval

# Each fleet, and the one that it is compared with.
PAIRS = [("mixed", "small"), ("mixed", "medium"), ("mixed", "large"), ("two-large", "medium")]
# The experiments on generated items whose references are counted.
OFFLINE = ["budget", "constants", "crossover", "epsilon", "exact", "ffd", "fleets", "scale", "small-green"]
MOST_ITEMS = 1000
# The headings of the online rules, and the difference of gaps that counts as a win.
ONLINE_RULES = {
    "best-fit": "Best Fit, default",
    "hindsight": "Best Fit, hindsight",
    "sum-of-squares": "Sum of Squares",
    "adaptive": "adaptive",
    "adaptive knows_n=true": "adaptive, n known",
}
CLEAR_LEAD = 0.1


def runs(folder: Path) -> list[dict[str, str]]:
    with (folder / "runs.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def savings(folder: Path) -> Table:
    best = [row for row in runs(folder) if row["algorithm"] == "auto"]
    watts = {(int(row["n"]), row["seed"], Path(row["bin_types"]).stem): float(row["objective"]) for row in best}
    seeds = {row["seed"] for row in best}

    def saving(jobs: int, fleet: str, other: str) -> str:
        return with_interval([100 * (1 - watts[jobs, seed, fleet] / watts[jobs, seed, other]) for seed in seeds])

    proven = sum(row["status"] == "optimal" for row in best)
    caption = (
        f"Mean share of the watts that one fleet saves against another, in percent, paired over {len(seeds)} seeds of "
        f"lognormal jobs. ± is the 95% interval. Of the {len(best)} packings, {proven} are proven optimal."
    )
    rows = [[str(jobs), *(saving(jobs, *pair) for pair in PAIRS)] for jobs in sorted({key[0] for key in watts})]
    return Table("savings", caption, ["jobs", *(f"{fleet}, against {other}" for fleet, other in PAIRS)], rows)


def references(study: Path) -> Table:
    def line(name: str, rows: list[dict[str, str]]) -> list[str]:
        proven = sum(row["ratio_basis"] == "optimum" for row in rows)
        certified = sum(row["reference_certified"] == "true" for row in rows)
        return [name, str(len(rows)), *(f"{100 * count / len(rows):.1f}" for count in (proven, certified))]

    rated = {it: [row for row in runs(study / it) if row["ratio"] and int(row["n"]) <= MOST_ITEMS] for it in OFFLINE}
    rated["all"] = [row for rows in rated.values() for row in rows]
    caption = (
        f"What the ratios of the offline experiments, on up to {MOST_ITEMS} items, divide by. That is a proven "
        "optimum, or else a lower bound. It is certified if a checked certificate shows that no packing is below it."
    )
    headings = ["experiment", "ratios", "by an optimum (%)", "by a certified reference (%)"]
    return Table("proven", caption, headings, [line(name, rows) for name, rows in rated.items() if rows])


def online_gaps(folder: Path) -> dict[tuple[str, ...], dict[str, float]]:
    """For each problem, by rule. `hindsight` is the best of Best Fit over all its thresholds."""
    gaps: dict[tuple[str, ...], dict[str, float]] = defaultdict(dict)
    for row in runs(folder):
        of_problem = gaps[
            row["family"], row["n"], f"β = {float(row['beta']):g}, G = {float(row['green']):g}", row["seed"]
        ]
        of_problem[row["variant"]] = float(row["gap"])
        if row["algorithm"] == "best-fit":
            of_problem["hindsight"] = min(float(row["gap"]), of_problem.get("hindsight", math.inf))
    return gaps


def against_hindsight(folder: Path) -> list[Table]:
    gaps = online_gaps(folder)

    def lines(key: Callable[[tuple[str, ...]], tuple[str, ...]]) -> list[list[str]]:
        groups = defaultdict(list)
        for problem, of_rules in gaps.items():
            groups[key(problem)].append(of_rules)
        return [[*names, *line(group)] for names, group in groups.items()]

    def line(group: list[dict[str, float]]) -> list[str]:
        means = [f"{statistics.fmean(of_rules[rule] for of_rules in group):.2f}" for rule in ONLINE_RULES]
        leads = [of_rules["hindsight"] - of_rules["adaptive"] for of_rules in group]
        wins, losses = sum(lead > CLEAR_LEAD for lead in leads), sum(lead < -CLEAR_LEAD for lead in leads)
        return [*means, f"{wins}/{len(group)}", f"{losses}/{len(group)}", f"{max(0.0, -min(leads)):.2f}"]

    caption = (
        "Mean gap in percent, to the optimum or else a lower bound, over five seeds and {}. Hindsight is Best Fit at "
        "the best of 26 thresholds for each instance. Adaptive wins or loses against that by more than "
        f"{CLEAR_LEAD} points."
    )
    headings = [*ONLINE_RULES.values(), "wins", "losses", "worst loss"]
    by_family = lines(lambda problem: problem[:2]) + lines(lambda problem: ("all", problem[1]))
    by_terms = sorted(lines(lambda problem: (problem[2], problem[1])), key=lambda line: int(line[1]))
    return [
        Table("families", caption.format("seven settings"), ["sizes", "n", *headings], by_family, keys=2),
        Table("settings", caption.format("six families"), ["setting", "n", *headings], by_terms, keys=2),
    ]


def main() -> None:
    study = Path(sys.argv[1])
    savings(study / "fleets").write(study / "fleets")
    for table in against_hindsight(study / "online-adaptive"):
        table.write(study / "online-adaptive")
    references(study).write(study / "references")


if __name__ == "__main__":
    main()
