"""Reads the public data of the study, and draws its samples. docs/published.md says where each file is from.

Usage: sources.py DATA FOLDER writes the samples that experiments/real-data/rooms.toml reads.
"""

import csv
import gzip
import random
import sys
from dataclasses import dataclass
from pathlib import Path

SERVERS = "specpower/spec_data_cleaned_unmelted.csv.gz"
OPERATIONS = "operations/vitaldb.csv"
REQUESTS = "traces/AzureLLMInferenceTrace_code.csv"
HISTOGRAMS = [f"histograms/{name}.csv" for name in ["squad", "wikipedia-1m", "wikipedia"]]

# The capacity in tokens of a server of requests, and the hard limit in minutes of a room.
CONTEXT, LONGEST_DAY = 8192, 720
DAYS, CASES_A_DAY = 50, 30


@dataclass
class Server:
    # Its row in the source, from 0.
    number: int
    year: int
    # At the loads 0%, 10%, and so on to 100%.
    watts: list[float]

    def write_curve(self, folder: Path) -> Path:
        path = folder / f"curve-{self.number}.csv"
        points = "".join(f"{10 * tenths}%,{watts}\n" for tenths, watts in enumerate(self.watts))
        path.write_text("load,watts\n" + points)
        return path


def servers(data: Path) -> list[Server]:
    columns = ["ActiveIdle", *(f"{percent}_AvgPower" for percent in range(10, 101, 10))]
    with gzip.open(data / SERVERS, "rt", encoding="utf-8", newline="") as file:
        return [
            Server(number, int(row["Hardware_Availability_Year"]), [float(row[column]) for column in columns])
            for number, row in enumerate(csv.DictReader(file))
        ]


def sizes_in(path: Path, column: str) -> list[int]:
    with path.open(encoding="utf-8", newline="") as file:
        return [int(row[column]) for row in csv.DictReader(file)]


def requests(data: Path) -> list[int]:
    return sizes_in(data / REQUESTS, "ContextTokens")


def operations(data: Path) -> list[int]:
    """Those that fit a day."""
    return [minutes for minutes in sizes_in(data / OPERATIONS, "minutes") if minutes <= LONGEST_DAY]


def write_sample(path: Path, heading: str, sizes: list[int], count: int, seed: int) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f"{line}\n" for line in [heading, *random.Random(seed).sample(sizes, count)]))


def main() -> None:
    data, folder = map(Path, sys.argv[1:])
    if missing := [name for name in [SERVERS, OPERATIONS, REQUESTS, *HISTOGRAMS] if not (data / name).is_file()]:
        sys.exit(f"{data} lacks {', '.join(missing)}; docs/published.md says where each is from")

    for name, heading, sizes in [("operations", "minutes", operations(data)), ("requests", "tokens", requests(data))]:
        for day in range(1, DAYS + 1):
            write_sample(folder / name / f"{name}-{day}.csv", heading, sizes, CASES_A_DAY, seed=day)


if __name__ == "__main__":
    main()
