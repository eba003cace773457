"""What the paper's model loses: plans that are made on a server's fit, and priced on its measured curve."""

import random
import sys
from dataclasses import dataclass
from pathlib import Path

from fits import KINDS, Fit, answer_of
from markup import Table, with_interval
from sources import CONTEXT, write_sample

SERVERS_OF_A_KIND, REQUESTS = 30, 100
SEED = 1
ALGORITHMS = {
    "ffd": ["ffd"],
    "ffd-threshold": ["ffd-threshold"],
    "three-halves": ["three-halves"],
    "aptas, ε = 0.1": ["aptas", "--epsilon", "0.1"],
    "aptas, ε = 0.02": ["aptas", "--epsilon", "0.02"],
    "auto": ["auto"],
}
# `greenpack fit` prints its flags with so many digits.
DIGITS = 4


@dataclass
class Trial:
    """One server with its requests. Each algorithm's plan has its watts by the fit and by the curve."""

    fit: Fit
    fitted: dict[str, float]
    measured: dict[str, float]
    # The watts of the best plan found on the curve itself, and a lower bound on them.
    best: float
    least: float

    def gap(self, algorithm: str) -> float:
        return 100 * (self.measured[algorithm] / self.least - 1)


def saving(watts: dict[str, float]) -> float:
    """That of `auto` against FFD, in percent."""
    return 100 * (1 - watts["auto"] / watts["ffd"])


def trial(greenpack: str, fit: Fit, requests: list[int], folder: Path) -> Trial:
    items, plan = folder / f"requests/{fit.server.number}.csv", folder / "plan.json"
    write_sample(items, "tokens", requests, REQUESTS, seed=fit.server.number)
    on_curve = ["--capacity", CONTEXT, "--power-curve", fit.curve]
    on_fit = ["--capacity", CONTEXT, "--green", f"{fit.green:.{DIGITS}g}", "--beta", f"{fit.beta:.{DIGITS}g}"]

    fitted, measured = {}, {}
    for name, flags in ALGORITHMS.items():
        solution = answer_of(greenpack, "solve", items, *on_fit, "--algorithm", *flags, "--output", plan)
        priced = answer_of(greenpack, "check", items, plan, *on_curve)
        watts_of_load = fit.slope * sum(priced["loads"]) / CONTEXT
        fitted[name] = fit.cost * solution["objective"] + watts_of_load
        measured[name] = priced["objective"]
    best = answer_of(greenpack, "solve", items, *on_curve)
    return Trial(fit, fitted, measured, best["objective"], best["lower_bound"])


def tables(greenpack: str, fits: list[Fit], requests: list[int], folder: Path) -> list[Table]:
    trials = {}
    for kind in KINDS:
        print(f"servers with {kind}", file=sys.stderr)
        sample = random.Random(SEED).sample([fit for fit in fits if fit.kind == kind], SERVERS_OF_A_KIND)
        trials[kind] = [trial(greenpack, fit, requests, folder) for fit in sample]
    return [gaps(trials), promises(trials)]


def gaps(trials: dict[str, list[Trial]]) -> Table:
    groups = trials.values()
    rows = [[name, *(with_interval([it.gap(name) for it in group]) for group in groups)] for name in ALGORITHMS]
    rows.append(["auto at its worst", *(f"{max(it.gap('auto') for it in group):.2f}" for group in groups)])
    slack = [max(100 * (it.best / it.least - 1) for it in group) for group in groups]
    rows.append(["the bound's slack at most", *(f"{percent:.3f}" for percent in slack)])
    caption = (
        f"Plans for {REQUESTS} requests, made on a server's fit and priced on its measured curve. Each value is the "
        f"excess in percent over the least watts on that curve, as a mean over {SERVERS_OF_A_KIND} servers with its "
        "95% interval. Where the least watts are not proven, a lower bound stands for them."
    )
    return Table("loss", caption, ["plan", *trials], rows)


def promises(trials: dict[str, list[Trial]]) -> Table:
    def line(group: list[Trial]) -> list[str]:
        promised = [saving(it.fitted) for it in group]
        real = [saving(it.measured) for it in group]
        possible = [100 * (1 - it.best / it.measured["ffd"]) for it in group]
        harmed = sum(share < 0 for share in real)
        return [*map(with_interval, [promised, real, possible]), f"{harmed}/{len(group)}"]

    caption = (
        "The mean share of FFD's watts, in percent, that auto's plan on the fit promises to save, that it really "
        "saves on the curve, and that a plan made on the curve saves. It harms a server if it needs more than FFD."
    )
    headings = ["fit", "promised", "real", "possible", "harmed"]
    return Table("savings", caption, headings, [[kind, *line(group)] for kind, group in trials.items()])
