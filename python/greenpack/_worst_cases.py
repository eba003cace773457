"""`worst_case`."""

import json
import os
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from . import _native, _toml
from ._command import program, python_first_in_path
from ._errors import Error
from ._numbers import Number, as_keywords
from ._results import Instance, as_record

# A function's time for one instance, which is that of a built-in algorithm.
SECONDS_FOR_AN_INSTANCE = 1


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
    algorithm: str | Callable[..., Any],
    *,
    green: Number,
    beta: Number,
    budget: Number | None = None,
    n: int | None = None,
    time_limit: float | None = None,
    **other_flags: object,
) -> WorstCase:
    """Searches for the instance of at most `n` items on which the algorithm is furthest from the optimum.

    The algorithm is a name, or a function as `solver` or `priority` takes it. A function's parameters are `params`.
    Every flag of `greenpack worst-case` is a keyword. A broken promise is no exception, but the result's `alarm`.
    """
    most_items = other_flags.pop("most_items", None) if n is None else n
    keywords: dict[str, Any] = {"green": green, "beta": beta, "budget": budget}
    keywords |= {"n": most_items, "time_limit": time_limit, **other_flags}
    with python_first_in_path():
        answer = _of_name(algorithm, keywords) if isinstance(algorithm, str) else _of_function(algorithm, keywords)
    return as_record(WorstCase, json.loads(answer))


def _of_name(name: str, keywords: dict[str, Any]) -> str:
    config = keywords.pop("config", None)
    path = None if config is None else os.fspath(config)
    return _native.worst_case(path, as_keywords({"algorithm": name, **keywords}), program(), [])


def _of_function(function: Callable[..., Any], keywords: dict[str, Any]) -> str:
    # Its imports would slow the start of every solver that is a script.
    from ._shipping import name_of, ship

    if keywords.get("config") is not None:
        raise Error("a function needs no `config`; give its parameters as `params`", "conflict", option="config")
    name = name_of(function)
    params = keywords.pop("params", None) or keywords.pop("set", None)
    order = keywords.pop("order", None)
    section = {"name": name, "time_limit": SECONDS_FOR_AN_INSTANCE, "order": order, "params": params}
    config = _toml.lines({"algorithms": [section]})
    with tempfile.TemporaryDirectory(prefix="greenpack-") as folder:
        shipped = ship(name, function, Path(folder))
        return _native.worst_case(config, as_keywords({"algorithm": name, **keywords}), program(), [shipped])
