"""Makes a function ready for the workers of an experiment, which `_worker.py` starts."""

import hashlib
import inspect
import linecache
import os
import pickle
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import _native, _pickling
from ._errors import Error
from ._external import Solver
from ._fingerprint import Fingerprint
from ._online import Priority

# The hexadecimal digits of a digest that name a function's file.
NAME_DIGITS = 32


@dataclass(frozen=True)
class ShippedFunction:
    """`Function` in `src/python/functions.rs` has the same fields."""

    name: str
    command: list[str]
    digest: str
    is_online: bool | None
    second_argument: str | None
    file: Path
    content: bytes
    source: str


def ship_all(functions: Mapping[str, Callable[..., Any]], folder: Path) -> list[ShippedFunction]:
    if not isinstance(functions, Mapping):
        cause = '`algorithms` must be a dict of names to functions, as in {"mine": function}'
        raise Error(cause, "malformed", option="algorithms")
    return [ship(name, function, folder) for name, function in functions.items()]


def ship(name: str, given: Callable[..., Any], folder: Path) -> ShippedFunction:
    """Its file will be in the folder. Nothing is written yet."""
    if not callable(given):
        raise Error(f"`{name}` must be a function, but is {given!r:.80}", "malformed", option="algorithms")
    function = _undecorated(given)
    pickled, by_value = _pickled(name, function)
    try:
        fingerprint = Fingerprint(function, by_value)
        digest, files, imports = fingerprint.digest, fingerprint.files, fingerprint.imports
    except Exception:
        # A pickle may differ where the function does not, which costs runs but never gives a stale one.
        digest, files, imports = hashlib.sha256(pickled).hexdigest(), set(), set()
    is_online = None if function is given else isinstance(given, Priority)
    second_argument = _second_argument(function)
    if is_online or second_argument:
        imports.add("numpy")
    # A cell is in no file, and a traceback should show its lines.
    sources = {file: linecache.getlines(file) for file in sorted(files)}
    parcel = {
        "function": pickled,
        "path": [os.path.abspath(entry) for entry in sys.path],
        "imports": sorted(imports),
        "sources": sources,
    }
    file = folder.absolute() / f"{digest[:NAME_DIGITS]}.pickle"
    return ShippedFunction(
        name=name,
        command=[sys.executable, "-m", "greenpack._worker", str(file)],
        digest=digest,
        is_online=is_online,
        second_argument=second_argument,
        file=file,
        content=pickle.dumps(parcel),
        source="\n\n".join("".join(lines) for file, lines in sources.items() if _pickling.is_users_file(file)),
    )


def name_of(given: Callable[..., Any]) -> str:
    """A name for a function that was given none."""
    name = str(getattr(_undecorated(given), "__name__", ""))
    if not name.isidentifier():
        return "function"
    return f"my-{name}" if name in _native.algorithm_names() else name


def _undecorated(given: Callable[..., Any]) -> Callable[..., Any]:
    return given.function if isinstance(given, Solver | Priority) else given


def _pickled(name: str, function: Callable[..., Any]) -> tuple[bytes, set[str]]:
    """The pickle, and the modules that went by value.

    The user's modules go as they are in memory, with any change that the caller has made to them. If one holds
    something that cannot go, such as a lock, the worker imports them instead.
    """
    failure = None
    for by_value in [_pickling.users_modules(), set()]:
        try:
            return _pickling.dumps(function, by_value), by_value
        except Exception as error:
            failure = error
    cause = f"`{name}` uses something that cannot go to another process ({failure}); make that inside the function"
    raise Error(cause, "unsupported", option="algorithms") from failure


def _second_argument(function: Callable[..., Any]) -> str | None:
    """The name of the second argument, if the function needs one and its first is no problem."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return None
    is_positional = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
    needed = [each.name for each in parameters if each.kind in is_positional and each.default is each.empty]
    return needed[1] if len(needed) > 1 and needed[0] != "problem" else None
