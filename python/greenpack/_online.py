"""A priority function, in the convention of FunSearch, as an online solver of an experiment."""

import contextlib
import dataclasses
import inspect
import json
import numbers
import sys
import time
from collections.abc import Callable, Mapping
from typing import Any, TextIO

from ._external import Problem, print_answer, read_problem


class Priority:
    """A function that can also be run as a program, by `main`."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.__doc__ = function.__doc__

    def __call__(self, *arguments: Any, **params: Any) -> Any:
        return self.function(*arguments, **params)

    def main(self) -> None:
        """Places the items of standard input. What the function prints goes to standard error."""
        question = json.loads(sys.stdin.readline())
        if "sizes" in question:
            sys.exit("a priority function is an online solver; add `online = true` to its section of the config")
        self._answer(question, sys.stdout)

    def _answer(self, question: Mapping[str, Any], out: TextIO) -> None:
        import numpy

        problem, params = read_problem({**question, "sizes": []}), dict(question["params"])
        # The function gets the file's own numbers. Whether an item fits is decided on the whole ones.
        scale = question.get("scale", 1)
        if "problem" in inspect.signature(self.function).parameters:
            params["problem"] = _in_file_units(problem, scale)

        rooms = None
        # The convention has all its bins from the start. The protocol numbers them as they are first used.
        bin_numbers: dict[int, int] = {}
        seconds = 0.0
        with contextlib.redirect_stdout(sys.stderr):
            while line := sys.stdin.readline():
                if rooms is None:
                    rooms = numpy.full(_ask_for_n(out), problem.capacity, dtype=numpy.int64)
                start, item = time.perf_counter(), int(line)
                fitting = numpy.flatnonzero(rooms >= item)
                shown = (item, rooms[fitting]) if scale == 1 else (item / scale, rooms[fitting] / scale)
                chosen = int(fitting[_first_best(self.function(*shown, **params), len(fitting))])
                rooms[chosen] -= item
                seconds += time.perf_counter() - start
                _say(out, bin_numbers.setdefault(chosen, len(bin_numbers)))
        print_answer(out, {}, seconds, problem.metrics)


def priority(function: Callable[..., Any]) -> Priority:
    """Decorates `function(item, bins)`, which scores the room of each bin that the item fits. The first best wins.

    With a parameter named `problem` it also gets the `Problem`, whose `sizes` are empty. Any others are `params`.
    """
    return Priority(function)


def _in_file_units(problem: Problem, scale: int) -> Problem:
    whole, rest = divmod(problem.capacity, scale)
    capacity: Any = problem.capacity / scale if rest else whole
    return dataclasses.replace(problem, capacity=capacity)


def _first_best(result: object, bins: int) -> int:
    """The place of the first highest score. One number is the score of every bin."""
    import numpy

    scores = numpy.asanyarray(result)
    kind = scores.dtype.kind
    are_numbers = kind in "biuf" or kind == "O" and all(isinstance(each, numbers.Number) for each in scores.flat)
    if not are_numbers:
        raise TypeError(f"the function must give numbers as scores, but gave {result!r:.80}")
    if scores.shape not in [(), (bins,)]:
        raise ValueError(f"the function gave scores of shape {scores.shape} for {bins} bins")
    if (scores != scores).any():
        raise ValueError("the function gave NaN as a score, so no bin is the best")
    return int(scores.argmax())


def _say(out: TextIO, answer: object) -> None:
    out.write(f"{answer}\n")
    out.flush()


def _ask_for_n(out: TextIO) -> int:
    _say(out, "n?")
    return int(sys.stdin.readline())
