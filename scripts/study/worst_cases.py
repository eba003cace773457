"""Searches for each algorithm's worst case across β and G, and writes the ratios and the instances to FOLDER.

Usage: worst_cases.py GREENPACK FOLDER. Searches that this build has finished there are not done again.
"""

import csv
import hashlib
import json
import math
import subprocess
import sys
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from markup import Table

# β and G: no energy, two settings with βG ≤ 1, the median server, and three with dear energy.
SETTINGS = [("0", "0.5"), ("1", "0.5"), ("2", "0.25"), ("1.67", "0.65"), ("4", "0.5"), ("10", "0.5"), ("20", "0.8")]
ONLINE = ["next-fit", "worst-fit", "first-fit", "best-fit", "harmonic"]
# Seconds for each search. The slower an algorithm is, the more time it needs for a useful number of steps.
SECONDS = {"ffd": 2, "ffd-threshold": 5, "three-halves": 6, "tight": 4, "lpt": 3} | dict.fromkeys(ONLINE, 3)
SECONDS |= {"sum-of-squares": 3, "adaptive": 3}
# Where the analysis of First Fit, Best Fit and Harmonic changes its threshold.
CHANGE_OF_THRESHOLD = 3.63746
# The classic ratio of First Fit and Best Fit, which also bounds Harmonic with six classes or more.
CLASSIC_FIT = 1.7


@dataclass
class Scope:
    name: str
    flags: list[str]
    instances: str


SCOPES = [
    Scope("any-size", ["-n", "80"], "up to 80 items"),
    Scope("many-bins", ["-n", "120", "--least-bins", "12"], "up to 120 items, with a total size above 11 bins"),
]


@dataclass
class BuiltCase:
    name: str
    items: int
    size: int
    capacity: int
    green: str
    budget: str


# On the first no threshold helps. On the second one would, but it lies between those that the search tries.
BUILT_CASES = [
    BuiltCase("any-threshold", 200, 501, 2000, "0.5", "0.099"),
    BuiltCase("searched-threshold", 1000, 1, 1000000, "0.000001", "0.000998"),
]


def known_bound(algorithm: str, beta: float, green: float) -> float | None:
    """Absolute for the offline algorithms, and asymptotic for the online rules."""
    full_bin, product = 1 + beta * (1 - green), beta * green
    if algorithm in ("sum-of-squares", "adaptive"):
        return None
    if algorithm not in ONLINE:
        classic = 1.5 if beta == 0 else None
        return {"three-halves": 1.5, "lpt": 1.5, "tight": 1 + 1 / (2 * full_bin)}.get(algorithm, classic)
    if product <= 1:
        green_fit = 1.75 + beta * (1 - 1.75 * green) if green <= 0.5 else None
        fit = CLASSIC_FIT if beta == 0 else green_fit
        cost = {"next-fit": 1 + full_bin, "worst-fit": 2 + beta * max(0, 1 - 2 * green)}.get(algorithm, fit)
        return None if cost is None else cost / full_bin

    ratio: float | None
    if algorithm == "next-fit":
        tau, ratio = math.sqrt(green / beta), math.sqrt(product) if product >= 2 else None
    elif algorithm == "worst-fit" or product < CHANGE_OF_THRESHOLD:
        tau, ratio = 1 / beta, 2 * product / (product + 1)
    else:
        tau, ratio = 1 / (2 * beta), (14 * product + 1) / (8 * product + 4)
    # The analysis does not cover a threshold that the capacity cuts off.
    return ratio if green + tau <= 1 + 1e-12 else None


def search(greenpack: str, cache: Path, algorithm: str, setting: tuple[str, str], scope: Scope) -> dict[str, Any]:
    flags = ["--algorithm", algorithm, "--beta", setting[0], "--green", setting[1], *scope.flags]
    flags += ["--time-limit", str(SECONDS[algorithm])] + (["--threshold", "analysis"] if algorithm in ONLINE else [])
    path = cache / "_".join(flags)
    if not path.exists():
        command = [greenpack, "worst-case", "--json", *flags]
        path.write_text(subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout)
    found: dict[str, Any] = json.loads(path.read_text())
    return found


def solved(greenpack: str, case: BuiltCase, algorithm: str) -> dict[str, Any]:
    flags = ["--beta", "1", "--green", case.green, "--budget", case.budget, "--algorithm", algorithm, "--json"]
    items = "\n".join(map(str, [case.items, case.capacity] + [case.size] * case.items))
    command = [greenpack, "solve", "-", "--format", "bpp", *flags]
    solution: dict[str, Any] = json.loads(
        subprocess.run(command, input=items, capture_output=True, text=True, check=True).stdout
    )
    return solution


def built_cases(greenpack: str, folder: Path) -> dict[str, dict[str, Any]]:
    """Writes their table, and returns them as a search would."""
    found, rows = {}, []
    for case in BUILT_CASES:
        threshold, lpt, best = (solved(greenpack, case, algorithm) for algorithm in ["ffd-threshold", "lpt", "auto"])
        if best["status"] != "optimal":
            sys.exit(f"the optimum of {case.name} is not proven")
        exact = {"beta": "1", "green": case.green, "budget": case.budget, "objective": threshold["bins"]}
        found[f"ffd-threshold_cgbp_{case.name}"] = {
            "algorithm": "ffd-threshold",
            "capacity": case.capacity,
            "sizes": [case.size] * case.items,
            "optimal_packing": best["packing"],
            "exact": exact | {"optimum": best["bins"], "ratio": str(Fraction(threshold["bins"], best["bins"]))},
        }
        terms = [case.items, case.size, case.capacity, case.green, case.budget]
        rows.append([case.name, *map(str, terms + [solution["bins"] for solution in (threshold, lpt, best)])])
    headings = ["case", "items", "size", "capacity", "G", "U", "ffd-threshold", "lpt", "optimum"]
    caption = "The bins on two CGBP instances of equal items at β = 1, which are built to defeat a threshold."
    Table("budget", caption, headings, rows).write(folder)
    return found


def rounded_down(ratio: str) -> str:
    """A lower bound stays one."""
    return f"{math.floor(Fraction(ratio) * 1000) / 1000:.3f}"


def write_instances(found: dict[str, dict[str, Any]], folder: Path) -> None:
    """In OR-Library's format, with an index."""
    lines = [str(len(found))]
    for name, case in found.items():
        header = f"{case['capacity']} {len(case['sizes'])} {len(case['optimal_packing'])}"
        lines += [name, header, " ".join(map(str, case["sizes"]))]
    (folder / "instances.txt").write_text("\n".join(lines) + "\n")

    terms = ["beta", "green", "objective", "optimum", "ratio", "budget"]
    with (folder / "instances.csv").open("w", newline="") as index:
        writer = csv.writer(index, lineterminator="\n")
        writer.writerow(["instance", "algorithm", "items", "capacity", *terms])
        for name, case in found.items():
            algorithm = case["algorithm"].split()[0]
            writer.writerow([name, algorithm, len(case["sizes"]), case["capacity"], *map(case["exact"].get, terms)])


def main() -> None:
    greenpack, folder = sys.argv[1], Path(sys.argv[2])
    cache = folder / hashlib.sha256(Path(greenpack).read_bytes()).hexdigest()[:16]
    cache.mkdir(parents=True, exist_ok=True)
    found = {}
    for scope in SCOPES:
        rows = []
        for algorithm in SECONDS:
            print(f"{algorithm}, {scope.instances}", file=sys.stderr)
            row = [algorithm]
            for beta, green in SETTINGS:
                case = search(greenpack, cache, algorithm, (beta, green), scope)
                found[f"{algorithm}_b{beta}_g{green}_{scope.name}"] = case
                bound = known_bound(algorithm, float(beta), float(green))
                row.append(f"{rounded_down(case['exact']['ratio'])} ({f'{bound:.3f}' if bound else '–'})")
            rows.append(row)
        caption = (
            f"The worst GBP ratio found among instances of {scope.instances}, rounded down, and in brackets the known "
            "upper bound. Each ratio is against a proven optimum, and is a lower bound on the worst case. Each is from "
            f"one search of {min(SECONDS.values())} to {max(SECONDS.values())} s. The classic online rules have the "
            "thresholds of the analysis. Their bounds are asymptotic, so a finite instance may pass them."
        )
        headings = ["algorithm"] + [f"β = {beta}, G = {green}" for beta, green in SETTINGS]
        Table(scope.name, caption, headings, rows).write(folder)
    write_instances(found | built_cases(greenpack, folder), folder)


if __name__ == "__main__":
    main()
