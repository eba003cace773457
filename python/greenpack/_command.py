"""Finds the command, and turns keywords into its flags and its messages into exceptions."""

import functools
import os
import re
import subprocess
import sys
import textwrap
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path

from ._numbers import as_text


class Error(ValueError):
    """What greenpack refused, in its own words."""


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
    raise Error("the greenpack command is missing from this installation; install the package again")


def flags(keywords: Mapping[str, object]) -> list[str]:
    """`time_limit=2` is `--time-limit=2`. True is a switch, and None or False leaves the flag out.

    A mapping repeats the flag with each `NAME=VALUE`.
    """
    words = []
    for keyword, value in keywords.items():
        flag = "--" + keyword.replace("_", "-")
        if value is True:
            words.append(flag)
        elif isinstance(value, Mapping):
            words += [f"{flag}={name}={str(each).lower()}" for name, each in value.items()]
        elif value is not None and value is not False:
            words += [f"{flag}={as_text(each)}" for each in (value if isinstance(value, list | tuple) else [value])]
    return words


def failure(errors: str, status: int) -> Error:
    """The last error that the command printed, without the usage that follows one about a flag."""
    message = re.split(r"^error: ", errors, flags=re.MULTILINE)[-1]
    message = re.split(r"^(Usage:|For more information)", message, flags=re.MULTILINE)[0]
    # The command indents the traceback of a solver or a generator.
    traceback = re.search(r"^    (Traceback \(most recent|  File \").*\n(    .*\n)*", errors, flags=re.MULTILINE)
    whole = "\n\n" + textwrap.dedent(traceback[0]).rstrip() if traceback else ""
    return Error((message.strip() or f"greenpack ended with status {status}") + whole)


def call(arguments: list[str], items: str = "", reword: Callable[[str], str] = str) -> str:
    """Returns what the command printed. Its notes become warnings."""
    finished = subprocess.run(
        [program(), *arguments], input=items, capture_output=True, encoding="utf-8", errors="replace", check=False
    )
    errors = reword(finished.stderr)
    # With status 1 the answer is printed too, and says why there is no packing.
    if finished.returncode != 0 and (finished.returncode != 1 or not finished.stdout):
        raise failure(errors, finished.returncode)
    if "--log" in arguments:
        sys.stderr.write(re.sub(r"^note: .*\n", "", errors, flags=re.MULTILINE))
    for note in re.findall(r"^note: (.*)", errors, flags=re.MULTILINE):
        warnings.warn(note, stacklevel=4)
    return finished.stdout
