"""`OnlinePacker`."""

import math
from fractions import Fraction

from . import _native
from ._errors import Error
from ._numbers import Number, as_keywords, as_text

# Where sizes are shares of a bin or other decimals, they count in so many parts of 1.
PARTS = 10**9


class OnlinePacker:
    """Places items one at a time by a built-in online rule, which never sees a later item.

    Sizes are whole if the capacity is a whole number above 1. Otherwise they are rounded up to nine decimals.
    With a `resolution`, such as 0.25, they are rounded up to its multiples. `n` tells `adaptive` how many items
    will come.
    """

    def __init__(
        self,
        *,
        capacity: Number = 1,
        green: Number | None = None,
        beta: Number | None = None,
        algorithm: str = "adaptive",
        threshold: Number | None = None,
        n: int | None = None,
        resolution: Number | None = None,
    ) -> None:
        self._capacity = _positive(capacity, "capacity")
        self._takes_only_whole = resolution is None and self._capacity > 1 and self._capacity.denominator == 1
        if resolution is not None:
            self._resolution = _positive(resolution, "resolution")
        elif self._takes_only_whole:
            self._resolution = Fraction(1)
        else:
            self._resolution = Fraction(1, math.lcm(PARTS, self._capacity.denominator))
        steps = self._capacity / self._resolution
        if steps.denominator != 1:
            raise Error("`capacity` must be a multiple of `resolution`", "conflict", option="resolution")
        self._steps = steps.numerator
        terms = {"capacity": self._steps, "green": green, "beta": beta}
        rule = {"algorithm": algorithm, "threshold": threshold, "n": n}
        self._packer = _native.OnlinePacker(as_keywords({**terms, **rule}))

    def place(self, size: Number) -> int:
        """Returns the item's bin, from 0. An item that is refused changes nothing."""
        if type(size) is int and self._takes_only_whole and 0 <= size <= self._steps:
            return self._packer.place(size)
        exact = _exact(size, "size")
        if not 0 <= exact <= self._capacity:
            cause = f"`size` must be between 0 and the capacity {self._capacity}, but is {as_text(size)}"
            raise Error(cause, "out_of_range", option="size")
        if self._takes_only_whole and exact.denominator != 1:
            cause = f"the size {as_text(size)} is not whole; give the packer a `resolution`, such as 0.01"
            raise Error(cause, "out_of_range", option="resolution")
        return self._packer.place(math.ceil(exact / self._resolution))

    @property
    def loads(self) -> list[float]:
        """The load of each bin so far."""
        steps = self._packer.loads()
        if self._resolution == 1:
            return list(steps)
        return [float(each * self._resolution) for each in steps]


def _exact(value: Number, keyword: str) -> Fraction:
    text = as_text(value)
    try:
        return Fraction(text)
    except (ValueError, ZeroDivisionError):
        raise Error(f"`{keyword}` must be a plain number, but is {text!r}", "malformed", option=keyword) from None


def _positive(value: Number, keyword: str) -> Fraction:
    exact = _exact(value, keyword)
    if exact <= 0:
        raise Error(f"`{keyword}` must be above 0, but is {as_text(value)}", "out_of_range", option=keyword)
    return exact
