"""A function as a solver of an experiment, which gets all items at once."""

import contextlib
import json
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, TextIO

Packing = Iterable[Iterable[int]]


@dataclass(frozen=True)
class BinType:
    """With u = load / capacity, a used bin has its cost, and the energy slope * u + beta * max(0, u - green)."""

    name: str
    capacity: int
    count: int | None
    cost: Fraction
    slope: Fraction
    green: Fraction
    beta: Fraction


@dataclass(frozen=True)
class Problem:
    """What a solver is asked. Sizes are whole, and the terms are exact. `budget` is None for GBP."""

    sizes: list[int]
    capacity: int
    beta: Fraction
    green: Fraction
    budget: Fraction | None = None
    time_limit: float = 10.0
    seed: int = 1
    # Numbers put here become the columns `metric_NAME`.
    metrics: dict[str, float] = field(default_factory=dict)
    # Empty among equal bins.
    bin_types: list[BinType] = field(default_factory=list)


@dataclass(frozen=True)
class Answer:
    """A packing, with what the solver has proven about it."""

    packing: Packing | None
    lower_bound: float | None = None
    optimal: bool = False
    # Among unequal bins: the place of each bin's type in `Problem.bin_types`.
    bin_types: Iterable[int] | None = None


class Solver:
    """A function that can also be run as a program, by `main`."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.__doc__ = function.__doc__

    def __call__(self, problem: Problem, **params: Any) -> Any:
        return self.function(problem, **params)

    def main(self) -> None:
        """Answers the question on standard input. What the function prints goes to standard error."""
        self._answer(json.load(sys.stdin), sys.stdout)

    def _answer(self, question: Mapping[str, Any], out: TextIO) -> None:
        problem, start = read_problem(question), time.perf_counter()
        with contextlib.redirect_stdout(sys.stderr):
            result = self.function(problem, **question["params"])
            answers = result if isinstance(result, Iterator) else [result]
            has_answered = False
            for answer in answers:
                print_answer(out, _fields(answer), time.perf_counter() - start, problem.metrics)
                has_answered = True
            # The search may have gone on long after its last improvement.
            print_answer(out, {} if has_answered else {"packing": None}, time.perf_counter() - start, problem.metrics)


def solver(function: Callable[..., Any]) -> Solver:
    """Decorates `function(problem, **params)`, which returns a packing or an `Answer`, or yields ever better ones."""
    return Solver(function)


def read_problem(question: Mapping[str, Any]) -> Problem:
    exact = question["exact"]
    terms = {name: exact[name] and Fraction(exact[name]) for name in ("beta", "green", "budget")}
    return Problem(
        sizes=question["sizes"],
        capacity=question["capacity"],
        beta=terms["beta"],
        green=terms["green"],
        budget=terms["budget"],
        time_limit=question["time_limit"],
        seed=question["seed"],
        bin_types=[_bin_type(it) for it in exact.get("bin_types", [])],
    )


def _bin_type(exact: Mapping[str, Any]) -> BinType:
    terms = (Fraction(exact[name]) for name in ("cost", "slope", "green", "beta"))
    return BinType(exact["name"], exact["capacity"], exact["count"], *terms)


def _fields(result: object) -> dict[str, object]:
    if result is None:
        raise TypeError("the solver gave None; return a list of bins, or Answer(None) if none was found")
    if isinstance(result, Answer):
        proven = {"lower_bound": result.lower_bound, "optimal": result.optimal}
        return {"packing": result.packing, "bin_types": result.bin_types, **proven}
    return {"packing": result}


def _plain(value: Any) -> object:
    """Arrays, sets and fractions as JSON knows them."""
    if hasattr(value, "tolist"):
        return value.tolist()
    return list(value) if isinstance(value, Iterable) else float(value)


def print_answer(out: TextIO, answer: Mapping[str, object], seconds: float, metrics: Mapping[str, float]) -> None:
    # JSON has no infinity, and no NaN.
    finite = {name: value for name, value in metrics.items() if abs(value) < float("inf")}
    print(json.dumps({**answer, "seconds": seconds, "metrics": finite}, default=_plain), file=out, flush=True)
