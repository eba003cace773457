"""Python's values as text that the library reads exactly, and as their owners mean them."""

import datetime
import os
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, SupportsFloat

from . import _native

# A string is read as the command reads it, so "1/3" is exact.
Number = int | float | Fraction | Decimal | SupportsFloat | datetime.timedelta | str
NANOSECONDS = 10**9


def as_text(value: Any) -> str:
    """`5/6` is "5/6", a 32-bit 0.1 is "0.1", and a timedelta is a time such as "01:30:00"."""
    if isinstance(value, float):
        return _native.float_text(value)
    if isinstance(value, int | str):
        return str(value)
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, datetime.timedelta):
        microseconds = (value.days * 86_400 + value.seconds) * 10**6 + value.microseconds
        return _clock(1000 * microseconds + getattr(value, "nanoseconds", 0))
    kind = str(getattr(value, "dtype", ""))
    if kind.startswith("timedelta") and str(value) != "NaT":
        return _clock(int(value.astype("timedelta64[ns]").astype("int64")))
    if kind.endswith("float32"):
        return _native.float32_text(float(value))
    return str(value)


def as_keywords(keywords: Mapping[str, object]) -> list[tuple[str, str]]:
    """Each keyword with its text. None or False leaves it out, and a list or a mapping repeats it."""
    pairs = []
    for keyword, value in keywords.items():
        if value is None or value is False:
            continue
        name = keyword.replace("-", "_")
        if value is True:
            pairs.append((name, "true"))
        elif isinstance(value, int | float | str):
            pairs.append((name, as_text(value)))
        elif isinstance(value, Mapping):
            pairs += [(name, f"{key}={str(each).lower()}") for key, each in value.items()]
        else:
            values = value if isinstance(value, list | tuple) else [value]
            pairs += [(name, as_text(each)) for each in values]
    return pairs


def _clock(nanoseconds: int) -> str:
    sign = "-" if nanoseconds < 0 else ""
    seconds, rest = divmod(abs(nanoseconds), NANOSECONDS)
    fraction = f".{rest:09}".rstrip("0") if rest else ""
    return f"{sign}{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{fraction}"
