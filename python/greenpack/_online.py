"""Turns a priority function, in the convention of FunSearch, into an online solver for `greenpack run`."""

import contextlib
import inspect
import json
import sys
import time
from collections.abc import Callable
from typing import Any, TextIO

from ._external import print_answer, read_problem


class Priority:
    """A function that can also be run as a program, by `main`."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.__doc__ = function.__doc__

    def __call__(self, *arguments: Any, **params: Any) -> Any:
        return self.function(*arguments, **params)

    def main(self) -> None:
        """Places the items of standard input. What the function prints goes to standard error."""
        import numpy

        question = json.loads(sys.stdin.readline())
        if "sizes" in question:
            sys.exit("a priority function is an online solver; add `online = true` to its section of the config")
        problem, params, out = read_problem({**question, "sizes": []}), question["params"], sys.stdout
        if "problem" in inspect.signature(self.function).parameters:
            params["problem"] = problem

        rooms = None
        # The convention has all its bins from the start. The protocol numbers them as they are first used.
        numbers: dict[int, int] = {}
        seconds = 0.0
        with contextlib.redirect_stdout(sys.stderr):
            while line := sys.stdin.readline():
                if rooms is None:
                    rooms = numpy.full(_ask_for_n(out), problem.capacity, dtype=numpy.int64)
                start, item = time.perf_counter(), int(line)
                fitting = numpy.flatnonzero(rooms >= item)
                scores = numpy.asarray(self.function(item, rooms[fitting], **params))
                if scores.shape != fitting.shape:
                    raise ValueError(f"the function gave scores of shape {scores.shape} for {len(fitting)} bins")
                chosen = int(fitting[scores.argmax()])
                rooms[chosen] -= item
                seconds += time.perf_counter() - start
                _say(out, numbers.setdefault(chosen, len(numbers)))
        print_answer(out, {}, seconds, problem.metrics)


def priority(function: Callable[..., Any]) -> Priority:
    """Decorates `function(item, bins)`, which scores the room of each bin that the item fits. The first best wins.

    With a parameter named `problem` it also gets the `Problem`, whose `sizes` are empty. Any others are `params`.
    """
    return Priority(function)


def _say(out: TextIO, answer: object) -> None:
    out.write(f"{answer}\n")
    out.flush()


def _ask_for_n(out: TextIO) -> int:
    _say(out, "n?")
    return int(sys.stdin.readline())
