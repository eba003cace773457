"""Draws the error, β and G of the servers' fits over the years."""

import random
import statistics
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

from matplotlib import pyplot
from matplotlib.axes import Axes

from fits import CHEAP, DEAR, STRAIGHT, Fit

# A colour-blind reader can tell these apart.
STYLES = {STRAIGHT: ("#888888", "s"), CHEAP: ("#0072b2", "o"), DEAR: ("#d55e00", "^")}
INCHES = (17 / 2.54, 5.4 / 2.54)
# The servers of one year are spread over this much of it, so that they do not hide each other.
SPREAD = 0.7
FEWEST_FOR_A_MEDIAN = 10


def draw_panel(axes: Axes, fits: list[Fit], value: Callable[[Fit], float], title: str) -> None:
    for kind, (colour, marker) in STYLES.items():
        of_kind = [fit for fit in fits if fit.kind == kind]
        places = [fit.server.year + SPREAD * (random.Random(fit.server.number).random() - 0.5) for fit in of_kind]
        axes.scatter(places, list(map(value, of_kind)), s=5, color=colour, marker=marker, linewidths=0, label=kind)

    by_year = defaultdict(list)
    for fit in fits:
        by_year[fit.server.year].append(value(fit))
    years = sorted(year for year, values in by_year.items() if len(values) >= FEWEST_FOR_A_MEDIAN)
    axes.plot(years, [statistics.median(by_year[year]) for year in years], color="black", linewidth=1, label="median")
    axes.set(ylabel=title, xticks=range(2005, 2025, 5), xlim=(2003, 2023))
    axes.set_ylim(bottom=0)
    axes.spines[["top", "right"]].set_visible(False)


def draw(fits: list[Fit], folder: Path) -> None:
    pyplot.rcParams.update({"font.size": 8, "pdf.fonttype": 42, "svg.hashsalt": "greenpack"})
    figure, (errors, betas, greens) = pyplot.subplots(1, 3, figsize=INCHES, layout="constrained")
    bent = [fit for fit in fits if fit.kind != STRAIGHT]
    draw_panel(errors, fits, lambda fit: fit.error, "RMS error (% of peak watts)")
    draw_panel(betas, bent, lambda fit: fit.beta, "β")
    draw_panel(greens, bent, lambda fit: fit.green, "G")
    figure.legend(
        *errors.get_legend_handles_labels(), loc="outside upper center", ncols=4, markerscale=2, frameon=False
    )

    (folder / "plots").mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / "plots/years.pdf")
    figure.savefig(folder / "plots/years.svg", metadata={"Date": None})
