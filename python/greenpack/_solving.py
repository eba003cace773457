"""`solve`, `check`, `frontier` and `generate`."""

import os
import sys
from collections.abc import Callable, Iterable, Mapping

from . import _native
from ._command import program
from ._errors import Error
from ._inputs import FilePath, Input, Items, Plan, bin_type_rows, items_input, plan_input
from ._numbers import Number, as_keywords, as_text
from ._results import Frontier, Improvement, Instance, Solution, frontier_of, solution_of

BinTypes = Iterable[Mapping[str, object]] | FilePath


def solve(
    items: Items,
    *,
    capacity: Number | None = None,
    green: Number | None = None,
    beta: Number | None = None,
    budget: Number | None = None,
    bins: int | None = None,
    bin_types: BinTypes | None = None,
    algorithm: str = "auto",
    epsilon: Number | None = None,
    time_limit: float | None = None,
    start: Plan | None = None,
    on_solution: Callable[[Improvement], object] | None = None,
    log: bool = False,
    **other_flags: object,
) -> Solution:
    """Packs a list, array or Series of sizes, a mapping of names to sizes, or the items of a file.

    Every flag of `greenpack solve` is a keyword. Bad input raises `Error`, but a budget that cannot be
    met is a `status`. `bin_types` is a table's path, or its rows as mappings, such as `{"capacity": 64, "count": 3}`.
    `power_curve` is a curve's path, or a mapping of loads to watts.
    `start` is a packing to begin from, as `check` takes it. `on_solution` gets each `Improvement`, and stops the
    solve if it returns True.
    """
    terms = {"capacity": capacity, "green": green, "beta": beta, "budget": budget, "bins": bins}
    settings = {"algorithm": algorithm, "epsilon": epsilon, "time_limit": time_limit, "log": log}
    packing = None if start is None else plan_input(start, "start")
    scenario = _scenario("solve", items, packing, {**terms, "bin_types": bin_types, **settings, **other_flags})
    listener = _Listener(on_solution) if log or on_solution is not None else None
    return solution_of(scenario.solve(listener, program))


def check(
    packing: Plan,
    items: Items,
    *,
    capacity: Number | None = None,
    green: Number | None = None,
    beta: Number | None = None,
    bin_types: BinTypes | None = None,
    **other_flags: object,
) -> Solution:
    """Verifies and prices a packing: its bins with their items' positions, each item's bin, a `Solution`, or a file.

    It takes items and flags as `solve` does. An invalid packing has the status "error", and `message` says why.
    """
    keywords = {"capacity": capacity, "green": green, "beta": beta, "bin_types": bin_types}
    return solution_of(_scenario("check", items, plan_input(packing, "packing"), keywords | other_flags).check())


def frontier(
    items: Items,
    *,
    capacity: Number | None = None,
    green: Number | None = None,
    beta: Number | None = None,
    time_limit: float | None = None,
    **other_flags: object,
) -> Frontier:
    """The least energy for each number of bins. It takes items and flags as `solve` does."""
    keywords = {"capacity": capacity, "green": green, "beta": beta, "time_limit": time_limit}
    return frontier_of(_scenario("frontier", items, None, {**keywords, **other_flags}).frontier())


def generate(
    kind: str, n: int, *, seed: int = 1, capacity: int | None = None, green: Number | None = None, **parameters: Number
) -> Instance:
    """A random instance of `n` items. Further keywords are the generator's parameters."""
    settings = [f"{name}={as_text(value)}" for name, value in parameters.items()]
    keywords = {"n": n, "seed": seed, "capacity": capacity, "green": green, "set": settings}
    return Instance(*_native.generate(kind, as_keywords(keywords)))


def _scenario(function: str, items: Items, packing: Input | None, keywords: dict[str, object]) -> _native.Scenario:
    if keywords.get("dry_run"):
        cause = "a dry run has no solution; use the command: greenpack solve FILE --dry-run"
        raise Error(cause, "unsupported", option="dry_run")
    bin_types = keywords.get("bin_types")
    if isinstance(items, Instance) and keywords["capacity"] is None and bin_types is None:
        keywords["capacity"] = items.capacity
    rows = None
    if bin_types is not None and not isinstance(bin_types, str | os.PathLike) and isinstance(bin_types, Iterable):
        rows = bin_type_rows(bin_types)
        del keywords["bin_types"]
    return _native.Scenario(function, items_input(items), packing, as_keywords(keywords), rows)


class _Listener:
    """Shows a solve's log, and passes its improvements on."""

    def __init__(self, on_solution: Callable[[Improvement], object] | None) -> None:
        self.on_solution = on_solution
        self.stops = False

    def __call__(self, log: str, improvements: list[tuple[float, float, float | None]]) -> bool:
        if log:
            # A notebook shows only what goes through Python's own stream.
            print(log, end="", file=sys.stderr, flush=True)
        for figures in improvements:
            if self.on_solution is not None and not self.stops:
                self.stops = _is_true(self.on_solution(Improvement(*figures)))
        return self.stops


def _is_true(reply: object) -> bool:
    """Whether it is Python's or NumPy's True. A callback may return something else by chance, as `write` does."""
    is_bool = isinstance(reply, bool) or str(getattr(reply, "dtype", "")) == "bool"
    return is_bool and bool(reply)
