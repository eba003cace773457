"""Writes the tables that pair or count the runs of finished experiments. Usage: derived.py STUDY_FOLDER"""

import csv
import math
import statistics
import sys
from pathlib import Path

from markup import Table

# Student's 97.5% quantile for the seeds of experiments/fleets.toml.
SEEDS, STUDENT = 50, 2.0096
# Each fleet, and the one that it is compared with.
PAIRS = [("mixed", "small"), ("mixed", "medium"), ("mixed", "large"), ("two-large", "medium")]
MOST_ITEMS = 1000


def runs(folder: Path) -> list[dict[str, str]]:
    with (folder / "runs.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def savings(folder: Path) -> Table:
    best = [row for row in runs(folder) if row["algorithm"] == "auto"]
    watts = {(int(row["n"]), row["seed"], Path(row["bin_types"]).stem): float(row["objective"]) for row in best}
    seeds = {row["seed"] for row in best}
    if len(seeds) != SEEDS:
        sys.exit(f"the intervals are for {SEEDS} seeds, but {folder} has {len(seeds)}")

    def saving(jobs: int, fleet: str, other: str) -> str:
        shares = [100 * (1 - watts[jobs, seed, fleet] / watts[jobs, seed, other]) for seed in seeds]
        return f"{statistics.fmean(shares):.2f} ± {STUDENT * statistics.stdev(shares) / math.sqrt(SEEDS):.2f}"

    proven = sum(row["status"] == "optimal" for row in best)
    caption = (
        f"Mean share of the watts that one fleet saves against another, in percent, paired over {SEEDS} seeds of "
        f"lognormal jobs. ± is the 95% interval. Of the {len(best)} packings, {proven} are proven optimal."
    )
    rows = [[str(jobs), *(saving(jobs, *pair) for pair in PAIRS)] for jobs in sorted({key[0] for key in watts})]
    return Table("savings", caption, ["jobs", *(f"{fleet}, against {other}" for fleet, other in PAIRS)], rows)


def references(study: Path) -> Table:
    def line(name: str, rows: list[dict[str, str]]) -> list[str]:
        proven = sum(row["ratio_basis"] == "optimum" for row in rows)
        certified = sum(row["reference_certified"] == "true" for row in rows)
        return [name, str(len(rows)), *(f"{100 * count / len(rows):.1f}" for count in (proven, certified))]

    folders = sorted(path.parent for path in study.glob("*/runs.csv"))
    offline = [folder for folder in folders if not folder.name.startswith("online")]
    rated = {it.name: [row for row in runs(it) if row["ratio"] and int(row["n"]) <= MOST_ITEMS] for it in offline}
    rated["all"] = [row for rows in rated.values() for row in rows]
    caption = (
        f"What the ratios of the offline experiments, on up to {MOST_ITEMS} items, divide by. That is a proven "
        "optimum, or else a lower bound. It is certified if a checked certificate shows that no packing is below it."
    )
    headings = ["experiment", "ratios", "by an optimum (%)", "by a certified reference (%)"]
    return Table("proven", caption, headings, [line(name, rows) for name, rows in rated.items() if rows])


def main() -> None:
    study = Path(sys.argv[1])
    savings(study / "fleets").write(study / "fleets")
    references(study).write(study / "references")


if __name__ == "__main__":
    main()
