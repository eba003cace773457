"""The paper's model, fitted to every server's power curve."""

import json
import statistics
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from markup import Table
from sources import Server, servers

STRAIGHT, CHEAP, DEAR = "no knee", "βG ≤ 1", "βG > 1"
KINDS = [STRAIGHT, CHEAP, DEAR]
PERIODS = [(2004, 2009), (2010, 2011), (2012, 2016), (2017, 2019), (2020, 2022)]


def answer_of(*command: object) -> dict[str, Any]:
    finished = subprocess.run([*map(str, command), "--json"], capture_output=True, text=True, check=False)
    if finished.returncode != 0:
        sys.exit(finished.stderr)
    answer: dict[str, Any] = json.loads(finished.stdout)
    return answer


@dataclass
class Fit:
    """A server with the fields of `greenpack fit --json`."""

    server: Server
    curve: Path
    cost: float
    slope: float
    rise: float
    green: float
    beta: float
    rms_error: float
    max_error: float

    @property
    def kind(self) -> str:
        if self.rise == 0:
            return STRAIGHT
        return DEAR if self.beta * self.green > 1 else CHEAP

    @property
    def error(self) -> float:
        """The RMS error, in percent of the peak watts."""
        return 100 * self.rms_error / self.server.watts[-1]

    @property
    def line_error(self) -> float:
        """The same for the best straight line."""
        loads, watts = range(1, 11), self.server.watts[1:]
        slope, intercept = statistics.linear_regression(loads, watts)
        residuals = [measured - intercept - slope * load for load, measured in zip(loads, watts, strict=True)]
        return 100 * statistics.pstdev(residuals) / watts[-1]


def fit_all(greenpack: str, data: Path, folder: Path) -> list[Fit]:
    (folder / "curves").mkdir(parents=True, exist_ok=True)
    curves = [(server, server.write_curve(folder / "curves")) for server in servers(data)]
    return [Fit(server, curve, **answer_of(greenpack, "fit", curve)) for server, curve in curves]


def by_period(fits: list[Fit]) -> Table:
    def line(name: str, group: list[Fit]) -> list[str]:
        bent = [fit for fit in group if fit.kind != STRAIGHT]
        counts = [len(group), *(sum(fit.kind == kind for fit in group) for kind in KINDS)]
        figures = [
            statistics.median(fit.line_error for fit in group),
            statistics.median(fit.error for fit in group),
            max(fit.error for fit in group),
            statistics.median(fit.beta for fit in bent),
            statistics.median(fit.green for fit in bent),
        ]
        return [name, *map(str, counts), *(f"{figure:.2f}" for figure in figures)]

    rows = [
        line(f"{first} to {last}", [fit for fit in fits if first <= fit.server.year <= last]) for first, last in PERIODS
    ]
    caption = (
        "Servers by the year of their hardware, and by the kind of their fit. An error is the RMS error in percent of "
        "the peak watts. Errors are medians over all servers, and β and G over those with a knee."
    )
    headings = ["years", "servers", *KINDS, "line error", "model error", "largest error", "β", "G"]
    return Table("periods", caption, headings, [*rows, line("all", fits)])
