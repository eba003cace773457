"""`solve`, `check`, `frontier` and `generate`."""

import datetime
import json
import operator
import os
import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeVar

from ._command import Error, call, flags
from ._numbers import as_text

# A string is read as the command reads it, so "1/3" is exact.
Number = int | float | Fraction | Decimal | datetime.timedelta | str
Items = Iterable[Any] | str | os.PathLike[str]
Record = TypeVar("Record")


@dataclass(frozen=True)
class Instance:
    """Whole sizes with their capacity. `solve` and `frontier` take both from it."""

    sizes: list[int] = field(repr=False)
    capacity: int

    def __len__(self) -> int:
        return len(self.sizes)

    def __iter__(self) -> Iterator[int]:
        return iter(self.sizes)


@dataclass(frozen=True)
class Solution:
    """The fields of `greenpack solve --json`. A bin of `packing` lists its items' positions from 0."""

    algorithm: str
    status: str
    guarantee: str | None
    bins: int | None
    energy: float | None
    objective: float | None
    lower_bound: float | None
    cost: float | None
    unit: str | None
    seconds: float
    message: str | None
    exact: dict[str, str | None] = field(repr=False)
    packing: list[list[int]] | None = field(repr=False)
    # Among unequal bins: the row of each bin's type, from 0.
    bin_types: list[int] | None = field(default=None, repr=False)
    metrics: dict[str, float] = field(default_factory=dict, repr=False)
    # With `explain=True`: each step's `section` and `text`.
    steps: list[dict[str, str]] | None = field(default=None, repr=False)
    # The picture of `--plot`, which a notebook shows.
    svg: str | None = field(default=None, repr=False, compare=False)

    def _repr_svg_(self) -> str | None:
        return self.svg


@dataclass(frozen=True)
class FrontierPoint:
    """The least energy found with this many bins."""

    bins: int
    energy: float
    lower_bound: float
    optimal: bool
    cost: float | None
    exact: dict[str, str] = field(repr=False)
    packing: list[list[int]] | None = field(repr=False)


@dataclass(frozen=True)
class Frontier:
    """The fields of `greenpack frontier --json`."""

    points: list[FrontierPoint]
    gbp_bins: int | None
    proven: bool
    # The picture of `--plot`, which a notebook shows.
    svg: str | None = field(default=None, repr=False, compare=False)

    def _repr_svg_(self) -> str | None:
        return self.svg


def solve(
    items: Items,
    *,
    capacity: Number | None = None,
    green: Number | None = None,
    beta: Number | None = None,
    budget: Number | None = None,
    bins: int | None = None,
    bin_types: Iterable[Mapping[str, object]] | str | os.PathLike[str] | None = None,
    algorithm: str = "auto",
    epsilon: Number | None = None,
    time_limit: float | None = None,
    **other_flags: object,
) -> Solution:
    """Packs a list, array or Series of sizes, a mapping of names to sizes, or the items of a file.

    Every flag of `greenpack solve` is a keyword. Bad input raises `Error`, but a budget that cannot be
    met is a `status`. `bin_types` is a table's path, or its rows as mappings, such as `{"capacity": 64, "count": 3}`.
    """
    terms = {"capacity": capacity, "green": green, "beta": beta, "budget": budget, "bins": bins}
    settings = {"algorithm": algorithm, "epsilon": epsilon, "time_limit": time_limit}
    with _table_file(bin_types) as table:
        return as_record(Solution, _ask("solve", items, {**terms, "bin_types": table, **settings, **other_flags}))


def check(
    packing: Iterable[Iterable[int]] | Solution | str | os.PathLike[str],
    items: Items,
    *,
    capacity: Number | None = None,
    green: Number | None = None,
    beta: Number | None = None,
    bin_types: Iterable[Mapping[str, object]] | str | os.PathLike[str] | None = None,
    **other_flags: object,
) -> Solution:
    """Verifies and prices a packing: its bins with their items' positions from 0, a `Solution`, or a file.

    It takes items and flags as `solve` does. An invalid packing has the status "error", and `message` says why.
    """
    with _table_file(bin_types) as table, _packing_file(packing) as file:
        keywords = {"capacity": capacity, "green": green, "beta": beta, "bin_types": table}
        return as_record(Solution, _ask("check", items, keywords | other_flags, file))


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
    answer = _ask("frontier", items, {**keywords, **other_flags})
    return as_record(Frontier, answer | {"points": [as_record(FrontierPoint, point) for point in answer["points"]]})


def generate(
    kind: str, n: int, *, seed: int = 1, capacity: int | None = None, green: Number | None = None, **parameters: Number
) -> Instance:
    """A random instance of `n` items. Further keywords are the generator's parameters."""
    settings = [f"{name}={as_text(value)}" for name, value in parameters.items()]
    keywords = {"items": n, "seed": seed, "capacity": capacity, "green": green, "set": settings}
    _, whole_bin, *sizes = map(int, call(["generate", *flags(keywords), "--", kind]).split())
    return Instance(sizes, whole_bin)


@contextmanager
def _table_file(rows: Iterable[Mapping[str, object]] | str | os.PathLike[str] | None) -> Iterator[str | None]:
    if rows is None or isinstance(rows, str | os.PathLike):
        yield None if rows is None else os.fspath(rows)
        return
    lines = [json.dumps({key: as_text(value) for key, value in row.items() if value is not None}) for row in rows]
    with _json_file("bin_types", "[" + ",\n".join(lines) + "]") as path:
        yield path


@contextmanager
def _packing_file(packing: Iterable[Iterable[int]] | Solution | str | os.PathLike[str]) -> Iterator[str]:
    if isinstance(packing, str | os.PathLike):
        yield os.fspath(packing)
        return
    if isinstance(packing, Solution):
        content = {"packing": packing.packing, "bin_types": packing.bin_types}
    else:
        content = {"packing": [[operator.index(item) for item in items] for items in packing]}
    with _json_file("packing", json.dumps(content)) as path:
        yield path


@contextmanager
def _json_file(name: str, text: str) -> Iterator[str]:
    """A temporary file. An error in it shows its path, so the name says what it holds."""
    with tempfile.NamedTemporaryFile("w", prefix=f"{name}-", suffix=".json") as file:
        file.write(text)
        file.flush()
        yield file.name


def as_record(kind: type[Record], answer: Mapping[str, Any]) -> Record:
    known: dict[str, Any] = vars(kind)["__dataclass_fields__"]
    return kind(**{name: answer.get(name) for name in known})


def _ask(command: str, items: Items, keywords: dict[str, object], *more_files: str) -> dict[str, Any]:
    """The command's JSON, with its picture under `svg`."""
    if isinstance(items, Instance) and keywords["capacity"] is None and keywords.get("bin_types") is None:
        keywords["capacity"] = items.capacity
    if keywords.get("dry_run"):
        raise Error("a dry run has no solution; use the command: greenpack solve FILE --dry-run")
    with tempfile.TemporaryDirectory() as folder:
        plot = Path(str(keywords.get("plot") or Path(folder, "plot.svg")))
        arguments = [command, "--json", *flags(keywords | {"plot": plot})]
        if isinstance(items, str | os.PathLike):
            printed = call([*arguments, "--", os.fspath(items), *more_files])
        else:
            # A program's items hold no totals or settings, whatever their names.
            every_row = [] if keywords.get("all_rows") else ["--all-rows"]
            printed = call([*arguments, *every_row, "--", "-", *more_files], _as_json(items), _by_position)
        answer: dict[str, Any] = json.loads(printed)
        is_drawn = plot.is_file() and (answer.get("packing") is not None or "points" in answer)
        return answer | {"svg": plot.read_text(encoding="utf-8") if is_drawn else None}


def _as_json(items: Iterable[Any]) -> str:
    """An item on each line."""
    if len(getattr(items, "shape", ())) > 1:
        raise Error("the items must have one dimension; give one column of the table")
    if isinstance(items, Mapping):
        lines = [json.dumps({"name": str(name), "size": as_text(size)}) for name, size in items.items()]
    else:
        # A Series of 32-bit floats would widen them, and so add digits.
        sizes = items.to_numpy() if hasattr(items, "to_numpy") else items
        lines = [json.dumps(as_text(size)) for size in sizes]
    return "[" + ",\n".join(lines) + "]"


def _by_position(errors: str) -> str:
    errors = re.sub(r"standard input: line (\d+)", lambda line: f"item {int(line[1]) - 1}", errors)
    return errors.replace("standard input: ", "")
