"""The worker of a function. It loads the function once, and forks for each run."""

import contextlib
import gc
import importlib
import json
import linecache
import os
import pickle
import random
import sys
import traceback
import warnings
from collections.abc import Callable
from pathlib import Path
from types import TracebackType
from typing import Any

from . import _native
from ._external import Solver
from ._online import Priority


def main(file: Path) -> None:
    # The worker's other threads hold no lock that a run needs.
    warnings.filterwarnings("ignore", category=DeprecationWarning, message=".*fork")
    function = load(file)
    sys.stdout.flush()
    sys.stderr.flush()
    # A collection in a run would otherwise copy every page that holds an object.
    gc.freeze()
    _native.serve(lambda: exit_status(lambda: answer(function)))


def load(file: Path) -> Callable[..., Any] | BaseException:
    """The function, or what went wrong, which each run then reports."""
    try:
        parcel = pickle.loads(file.read_bytes())
        sys.path[:] = parcel["path"]
        for name, lines in parcel["sources"].items():
            linecache.cache[name] = (0, None, lines, name)
        function: Callable[..., Any] = pickle.loads(parcel["function"])
    except BaseException as error:
        return error
    # Each run would otherwise pay for these. One that fails is the function's own affair.
    for module in parcel["imports"]:
        with contextlib.suppress(Exception):
            importlib.import_module(module)
    if "numpy" in sys.modules:
        importlib.import_module("numpy.random")
    return function


def answer(function: Callable[..., Any] | BaseException) -> None:
    """Does one run, as a script's `main` does."""
    if isinstance(function, BaseException):
        raise function
    question = json.loads(sys.stdin.readline())
    random.seed(question["seed"])
    if "numpy.random" in sys.modules:
        sys.modules["numpy.random"].seed(question["seed"])
    # What a library or a child process prints must not reach the protocol.
    with open(os.dup(1), "w", encoding="utf-8") as out:
        os.dup2(2, 1)
        solver = Solver(function) if "sizes" in question else Priority(function)
        solver._answer(question, out)


def exit_status(run: Callable[[], None]) -> int:
    """Ends a run as Python ends a script, but for the cleaning up."""
    try:
        run()
    except SystemExit as exit:
        if isinstance(exit.code, int | None):
            return (exit.code or 0) % 256
        print(exit.code, file=sys.stderr)
        return 1
    except BaseException as error:
        traceback.print_exception(type(error), error, from_users_code(error.__traceback__))
        return 1
    finally:
        sys.stderr.flush()
    return 0


def from_users_code(trace: TracebackType | None) -> TracebackType | None:
    """A traceback without the frames that lead to the function."""
    while trace and trace.tb_next and Path(trace.tb_frame.f_code.co_filename).parent == Path(__file__).parent:
        trace = trace.tb_next
    return trace


if __name__ == "__main__":
    main(Path(sys.argv[1]))
