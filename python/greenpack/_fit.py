"""`fit`: the paper's β and G for a measured power curve."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field

from . import _native
from ._errors import Error
from ._inputs import FilePath
from ._numbers import Number, as_keywords, as_text


@dataclass(frozen=True)
class Fit:
    """The curve `cost + slope·u + rise·max(0, u - green)`, with the fields of `greenpack fit --json`."""

    cost: float
    slope: float
    rise: float
    green: float
    # It is `rise / cost`, or None unless the cost is above 0.
    beta: float | None
    rms_error: float
    max_error: float
    # The picture of `plot`, which a notebook shows.
    svg: str = field(repr=False, compare=False)

    def _repr_svg_(self) -> str:
        return self.svg


def fit(loads: Iterable[Number], watts: Iterable[Number], *, plot: FilePath | None = None) -> Fit:
    """Fits the paper's model by least squares to the points above no load.

    The loads are shares, percentages, or loads of which the largest is the capacity. The curve must not fall.
    """
    load_texts, watt_texts = ([as_text(value) for value in values] for values in (loads, watts))
    if len(load_texts) != len(watt_texts) or not load_texts:
        cause = (
            f"got {len(load_texts)} loads and {len(watt_texts)} watts; give two loads or more, with the watts of each"
        )
        raise Error(cause, "malformed", option="watts")
    figures, svg = _native.fit(list(zip(load_texts, watt_texts, strict=True)), as_keywords({"plot": plot}))
    return Fit(**json.loads(figures), svg=svg)
