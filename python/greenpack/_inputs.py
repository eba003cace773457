"""Items, packings and bin types, in the forms that the native module takes."""

import array
import json
import operator
import os
import sys
from collections.abc import Iterable, Mapping
from typing import Any, SupportsIndex

from ._errors import Error
from ._numbers import as_text
from ._results import Solution

FilePath = str | os.PathLike[str]
Items = Iterable[Any] | FilePath
# Bins with their items' positions, each item's bin, a solution or a file.
Plan = Iterable[Iterable[SupportsIndex]] | Iterable[SupportsIndex] | Solution | FilePath
# A form's name, with the path or the bytes. `src/python/inputs.rs` lists the forms.
Input = tuple[str, FilePath | bytes]

# The form of an array, by the kind and the bytes of its numbers.
ARRAY_FORMS = {
    **{("i", width): "int64" for width in (1, 2, 4, 8)},
    **{("u", width): "uint64" for width in (1, 2, 4, 8)},
    ("f", 4): "float32",
    ("f", 8): "float64",
}


def items_input(items: Items) -> Input:
    """An array of numbers goes as it is, and all else as JSON with an item on each line."""
    if isinstance(items, str | os.PathLike):
        return "file", items
    if len(getattr(items, "shape", ())) > 1:
        raise Error("the items must have one dimension; give one column of the table", "malformed", option="items")
    if isinstance(items, Mapping):
        return _json([json.dumps({"name": str(name), "size": as_text(size)}) for name, size in items.items()])
    sizes = _as_array(items)
    if _is_plain_array(sizes) and (form := ARRAY_FORMS.get((sizes.dtype.kind, sizes.dtype.itemsize))):
        return form, sizes.astype(form, copy=False).tobytes()
    sizes = list(sizes)
    return _list_of_one_type(sizes) or _json([json.dumps(as_text(size)) for size in sizes])


def plan_input(plan: Plan, keyword: str) -> Input:
    """`keyword` is the argument that the plan came as."""
    if isinstance(plan, str | os.PathLike):
        return "file", plan
    if isinstance(plan, Solution):
        return "json", json.dumps({"packing": plan.packing, "bin_types": plan.bin_types}).encode()
    entries = _as_array(plan)
    if not _is_plain_array(entries):
        entries = list(entries)
    if len(entries) and not isinstance(entries[0], Iterable):
        return _assignment(entries, keyword)
    bins = [[operator.index(item) for item in items] for items in entries]
    return "json", json.dumps({"packing": bins}).encode()


def bin_type_rows(rows: Iterable[Mapping[str, object]]) -> str:
    """JSON with a row on each line."""
    lines = [json.dumps({key: as_text(value) for key, value in row.items() if value is not None}) for row in rows]
    return "[" + ",\n".join(lines) + "]"


def _as_array(values: Any) -> Any:
    """A NumPy array, if the values are a Series or a buffer. Iterating over those would widen 32-bit floats."""
    if hasattr(values, "to_numpy"):
        return values.to_numpy()
    if isinstance(values, array.array | memoryview):
        import numpy

        return numpy.asarray(values)
    return values


def _is_plain_array(values: object) -> bool:
    """Whether its bytes are all that an array means. A mask or a unit would be lost with them."""
    numpy = sys.modules.get("numpy")
    return numpy is not None and type(values) in (numpy.ndarray, numpy.memmap) and numpy.ndim(values) > 0


def _list_of_one_type(sizes: list[Any]) -> Input | None:
    types = set(map(type, sizes))
    if types == {float}:
        return "float64", array.array("d", sizes).tobytes()
    try:
        return ("int64", array.array("q", sizes).tobytes()) if types == {int} else None
    except OverflowError:
        return None


def _assignment(bin_of: Any, keyword: str) -> Input:
    import numpy

    numbers = numpy.asarray(bin_of)
    if numbers.dtype.kind not in "iu" or numbers.min() < 0 or numpy.ma.is_masked(bin_of):
        cause = f"`{keyword}`: give each item's bin as a whole number from 0, or give a list of bins"
        raise Error(cause, "malformed", option=keyword)
    _, without_gaps = numpy.unique(numbers, return_inverse=True)
    return "uint64", without_gaps.astype("uint64").tobytes()


def _json(lines: list[str]) -> Input:
    return "json", ("[" + ",\n".join(lines) + "]").encode()
