"""What `solve`, `check`, `frontier` and `generate` return."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from . import _native

if TYPE_CHECKING:
    import numpy
    from numpy.typing import NDArray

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
class Improvement:
    """A better packing or a better bound, as `on_solution` gets it."""

    seconds: float
    objective: float
    lower_bound: float | None


class _Result:
    """A result whose large fields stay with the solver until they are first asked for."""

    # A slot, so that `vars` shows only fields.
    __slots__ = ("_source",)
    _source: Any

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), tuple(getattr(self, name) for name in _field_names(type(self)))


@dataclass(frozen=True)
class Solution(_Result):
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
    # The picture of `plot`, which a notebook shows.
    svg: str | None = field(default=None, repr=False, compare=False)
    # The objective of `start`, if the solve began from it.
    start_objective: float | None = field(default=None, repr=False)
    start_bins: int | None = field(default=None, repr=False)
    start_cost: float | None = field(default=None, repr=False)
    # With `power_curve`: the load and the watts of each server.
    loads: list[float] | None = field(default=None, repr=False)
    watts: list[float] | None = field(default=None, repr=False)

    @cached_property
    def assignment(self) -> "NDArray[numpy.int32] | None":
        """Each item's bin, from 0. It is None if there is no packing."""
        import numpy

        if self.bins is None:
            return None
        if hasattr(self, "_source"):
            return numpy.frombuffer(self._source.assignment(), dtype=numpy.int32)
        bins = self.packing or []
        bin_of = numpy.empty(sum(map(len, bins)), dtype=numpy.int32)
        for number, items in enumerate(bins):
            bin_of[items] = number
        return bin_of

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
    # The load above the green level in all bins, in the unit of the sizes.
    overload: float | None = None


@dataclass(frozen=True)
class Frontier(_Result):
    """The fields of `greenpack frontier --json`."""

    points: list[FrontierPoint]
    gbp_bins: int | None
    proven: bool
    # The picture of `plot`, which a notebook shows.
    svg: str | None = field(default=None, repr=False, compare=False)

    def _repr_svg_(self) -> str | None:
        return self.svg


def as_record(kind: type[Record], fields: Mapping[str, Any]) -> Record:
    return kind(**{name: fields.get(name) for name in _field_names(kind)})


def solution_of(answer: _native.Answer) -> Solution:
    return _with_source(Solution, json.loads(answer.figures()), answer)


def frontier_of(answer: _native.Frontier) -> Frontier:
    fields = json.loads(answer.figures())
    fields["points"] = [as_record(FrontierPoint, point) for point in fields["points"]]
    return _with_source(Frontier, fields, answer)


def _field_names(kind: type) -> list[str]:
    return list(vars(kind)["__dataclass_fields__"])


def _with_source(kind: type[Record], fields: Mapping[str, Any], source: object) -> Record:
    """A result with every field but those that the source makes, each by a method of its name."""
    result = object.__new__(kind)
    vars(result).update({name: fields.get(name) for name in _field_names(kind) if not hasattr(source, name)})
    object.__setattr__(result, "_source", source)
    return result


class _MadeBySource:
    """A field that the result's source makes when it is first read. A value that was given hides it."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __get__(self, result: _Result | None, kind: type) -> object:
        if result is None:
            return None
        made = getattr(result._source, self.name)()
        return vars(result).setdefault(self.name, made)


for _kind, _name in [(Solution, "packing"), (Solution, "svg"), (Frontier, "svg")]:
    setattr(_kind, _name, _MadeBySource(_name))
