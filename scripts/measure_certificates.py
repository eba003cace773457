"""Measures the certificates of docs/performance.md. Usage: measure_certificates.py GREENPACK DATA [SET...]

Each problem is solved without and with `--certificate`, and both checkers then read that.
"""

import csv
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
CLASSIC = ["--beta", "0", "--green", "1"]
TERMS = [["--beta", beta, "--green", green] for beta, green in [("1", "0.5"), ("4", "0.5"), ("1.67", "0.65")]]
# A solve that is quicker than this is timed several times, and the fastest counts.
QUICK_SECONDS, REPEATS = 0.1, 5


@dataclass
class Measured:
    has_tree: bool
    is_accepted: bool
    kilobytes: float
    plain_seconds: float
    certifying_seconds: float
    rust_seconds: float
    python_seconds: float


def timed(command: list[str]) -> tuple[float, str]:
    start = time.perf_counter()
    output = subprocess.run(command, capture_output=True, text=True).stdout
    return time.perf_counter() - start, output


def listed(data: Path, table: str, sets: tuple[str, ...] = ()) -> Iterator[list[str]]:
    with (ROOT / "data/benchmarks" / table).open() as file:
        for row in csv.DictReader(file):
            if sets and row["set"] not in sets:
                continue
            is_unequal = row["set"] == "vsbpp"
            folder = data / "vsbpp" if is_unequal else data / "bpplib" / row["set"]
            terms = ["--beta", row["beta"], "--green", row["green"]] if "beta" in row else CLASSIC
            budget = ["--budget", row["budget"]] if row.get("budget") else []
            path = next(folder.rglob(row["instance"] + ".*"))
            yield [str(path), *(["--format", "vsbpp"] if is_unequal else []), *terms, *budget]


def generated(greenpack: str, folder: Path, capacities: list[str]) -> Iterator[list[str]]:
    families = ["uniform", "bimodal", "near-green", "triplets", "weibull", "lognormal"]
    for seed, (family, items, capacity) in enumerate(product(families, ["60", "150", "400"], capacities), 500):
        for terms in TERMS:
            flags = ["-n", items, "--capacity", capacity, "--seed", str(seed), "--green", terms[-1]]
            path = folder / f"{family}-{items}-{capacity}.txt"
            path.write_text(timed([greenpack, "generate", family, *flags])[1])
            yield [str(path), *terms]


def measure(greenpack: str, problem: list[str], proof: Path) -> Measured | str:
    """A word instead, if the solve with a certificate proves no optimum."""
    plain = [greenpack, "solve", *problem, "--json"]
    commands = [plain, [*plain, "--certificate", str(proof)]]
    runs = [timed(command) for command in commands]
    statuses = [json.loads(output)["status"] for _, output in runs]
    if statuses[1] != "optimal":
        return "lost" if statuses[0] == "optimal" else "open"
    seconds = [seconds for seconds, _ in runs]
    for _ in range(REPEATS if max(seconds) < QUICK_SECONDS else 0):
        seconds = [min(best, timed(command)[0]) for best, command in zip(seconds, commands, strict=True)]

    checkers = [[greenpack, "verify"], [sys.executable, str(ROOT / "scripts/verify.py")]]
    checks = [timed([*checker, str(proof), "--json"]) for checker in checkers]
    steps = json.loads(proof.read_text())["proof"]
    return Measured(
        has_tree=any("prices" not in step and "split" not in step for step in steps),
        is_accepted=all(json.loads(output)["optimal"] for _, output in checks),
        kilobytes=proof.stat().st_size / 1000,
        plain_seconds=seconds[0],
        certifying_seconds=seconds[1],
        rust_seconds=checks[0][0],
        python_seconds=checks[1][0],
    )


def summary(measured: list[Measured]) -> str:
    def spread(values: list[float]) -> str:
        return f"{statistics.median(values):.3g} / {max(values):.3g}" if values else "-"

    def cost(has_tree: bool) -> str:
        return spread([it.certifying_seconds / it.plain_seconds for it in measured if it.has_tree == has_tree])

    return (
        f"{sum(it.is_accepted for it in measured)} of {len(measured)} proofs accepted, "
        f"{sum(it.has_tree for it in measured)} with a tree. Median / largest: "
        f"kB {spread([it.kilobytes for it in measured])}; time over a plain solve {cost(False)}, "
        f"and with a tree {cost(True)}; seconds to check {spread([it.rust_seconds for it in measured])}, "
        f"and in Python {spread([it.python_seconds for it in measured])}"
    )


def main() -> None:
    greenpack, data, *wanted = sys.argv[1:]
    with tempfile.TemporaryDirectory() as folder:
        sets = {
            "green": listed(Path(data), "green.csv"),
            "classic": listed(Path(data), "classic.csv"),
            "hard": listed(Path(data), "hard.csv", ("hard28", "ani")),
            "unequal": listed(Path(data), "unequal.csv"),
            "generated": generated(greenpack, Path(folder), ["100", "1000"]),
            "six-digits": generated(greenpack, Path(folder), ["1000000"]),
        }
        for name in wanted or sets:
            outcomes = []
            for problem in sets[name]:
                outcomes.append(measure(greenpack, problem, Path(folder) / "proof.json"))
                print(Path(problem[0]).stem, *problem[1:], outcomes[-1], file=sys.stderr)
            measured = [it for it in outcomes if isinstance(it, Measured)]
            unproven = f"{outcomes.count('open')} open, and {outcomes.count('lost')} more with a certificate"
            print(f"{name}: {unproven}; {summary(measured)}", flush=True)


if __name__ == "__main__":
    main()
