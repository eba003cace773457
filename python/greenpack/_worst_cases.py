"""`worst_case`."""

import json
from dataclasses import dataclass, field

from ._command import call, flags
from ._solving import Instance, Number, as_record


@dataclass(frozen=True)
class WorstCase:
    """The fields of `greenpack worst-case --json`. The ratio is a lower bound on the worst case."""

    algorithm: str
    ratio: float | None
    objective: float | None
    optimum: float | None
    capacity: int
    sizes: list[int]
    alarm: str | None
    warning: str | None
    beta: float = field(repr=False)
    green: float = field(repr=False)
    budget: float | None = field(repr=False)
    tried: int = field(repr=False)
    seconds: float = field(repr=False)
    exact: dict[str, str | None] = field(repr=False)
    packing: list[list[int]] | None = field(repr=False)
    optimal_packing: list[list[int]] | None = field(repr=False)
    # Of a solver in Python that failed.
    traceback: str | None = field(default=None, repr=False)

    @property
    def instance(self) -> Instance:
        """For `solve` and `check`."""
        return Instance(self.sizes, self.capacity)


def worst_case(
    algorithm: str,
    *,
    green: Number,
    beta: Number,
    budget: Number | None = None,
    n: int | None = None,
    time_limit: float | None = None,
    **other_flags: object,
) -> WorstCase:
    """Searches for the instance of at most `n` items on which the algorithm is furthest from the optimum.

    Every flag of `greenpack worst-case` is a keyword. A broken promise is no exception, but the result's `alarm`.
    """
    terms = {"green": green, "beta": beta, "budget": budget}
    search = {"algorithm": algorithm, "most_items": n, "time_limit": time_limit}
    return as_record(WorstCase, json.loads(call(["worst-case", "--json", *flags(terms | search | other_flags)])))
