"""Finds the command, whose workers do an experiment's runs."""

import functools
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ._errors import Error

_path_lock = threading.Lock()
# The PATH that each open `python_first_in_path` found.
_earlier_paths: list[str] = []


@functools.cache
def program() -> str:
    """The command of this installation, never another that happens to be on the PATH."""
    # An environment keeps it a few folders above the package. Asking the metadata takes 30 ms.
    for folder in Path(__file__).parents[1:5]:
        if folder.joinpath("bin/greenpack").is_file():
            return str(folder / "bin/greenpack")
    from importlib import metadata

    for file in metadata.files("greenpack") or []:
        if file.name == "greenpack":
            return os.path.abspath(str(file.locate()))
    raise Error("the greenpack command is missing from this installation; install the package again", "no_worker")


@contextmanager
def python_first_in_path() -> Iterator[None]:
    """Makes a solver's `python3` this one, which has its packages. Several threads may be inside at once."""
    with _path_lock:
        _earlier_paths.append(os.environ.get("PATH", os.defpath))
        os.environ["PATH"] = os.pathsep.join([os.path.dirname(sys.executable), _earlier_paths[0]])
    try:
        yield
    finally:
        with _path_lock:
            earlier = _earlier_paths.pop()
            if not _earlier_paths:
                os.environ["PATH"] = earlier
