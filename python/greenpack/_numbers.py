"""Python's numbers as text that the command reads exactly, and as their owners mean them."""

import datetime
import math
import struct
from typing import Any

# With no more digits than these, a float is the decimal that was typed.
TYPED_DIGITS = 12
TYPED_DIGITS_32 = 6
# A fraction is simple up to these denominators. Few floats lie nearest to one by chance.
LARGEST_DENOMINATOR = 10_000
LARGEST_DENOMINATOR_32 = 100
# The largest share of all floats of some magnitude that may pass for fractions.
CHANCE = 1e-7
NANOSECONDS = 10**9


def as_text(value: Any) -> str:
    """`5/6` is "5/6", a 32-bit 0.1 is "0.1", and a timedelta is a time such as "01:30:00"."""
    if isinstance(value, float):
        return _float_text(float(value))
    if isinstance(value, int | str):
        return str(value)
    if isinstance(value, datetime.timedelta):
        microseconds = (value.days * 86_400 + value.seconds) * 10**6 + value.microseconds
        return _clock(1000 * microseconds + getattr(value, "nanoseconds", 0))
    kind = str(getattr(value, "dtype", ""))
    if kind.startswith("timedelta") and str(value) != "NaT":
        return _clock(int(value.astype("timedelta64[ns]").astype("int64")))
    if kind.endswith("float32") and math.isfinite(value):
        return _float32_text(float(value)) or str(value)
    return str(value)


def _float_text(value: float) -> str:
    text = repr(value)
    if not math.isfinite(value) or len(text.split("e")[0].replace(".", "").strip("-0")) <= TYPED_DIGITS:
        return text
    largest = min(LARGEST_DENOMINATOR, math.sqrt(CHANCE / math.ulp(value)))
    numerator, denominator = _nearest_fraction(value, largest)
    if numerator / denominator == value:
        return f"{numerator}/{denominator}"
    # `tolist` and `to_dict` widen 32-bit floats, which adds digits that nobody typed.
    is_widened = abs(value) < 2**24 and _to_32_bits(value) == value
    return is_widened and _float32_text(value) or text


def _float32_text(value: float) -> str | None:
    """None unless it is a short decimal or a simple fraction."""
    short = f"{value:.{TYPED_DIGITS_32}g}"
    if _to_32_bits(float(short)) == value:
        return short
    numerator, denominator = _nearest_fraction(value, LARGEST_DENOMINATOR_32 / math.sqrt(max(1, abs(value))))
    return f"{numerator}/{denominator}" if _to_32_bits(numerator / denominator) == value else None


def _to_32_bits(value: float) -> float:
    rounded: float = struct.unpack("f", struct.pack("f", value))[0]
    return rounded


def _nearest_fraction(value: float, largest_denominator: float) -> tuple[int, int]:
    """The last convergent of the continued fraction within the limit. `Fraction` takes several times as long."""
    top, bottom = value.as_integer_ratio()
    numerator, earlier_numerator = top // bottom, 1
    denominator, earlier_denominator = 1, 0
    top, bottom = bottom, top % bottom
    while bottom and (term := top // bottom) * denominator + earlier_denominator <= largest_denominator:
        numerator, earlier_numerator = term * numerator + earlier_numerator, numerator
        denominator, earlier_denominator = term * denominator + earlier_denominator, denominator
        top, bottom = bottom, top % bottom
    return numerator, denominator


def _clock(nanoseconds: int) -> str:
    sign = "-" if nanoseconds < 0 else ""
    seconds, rest = divmod(abs(nanoseconds), NANOSECONDS)
    fraction = f".{rest:09}".rstrip("0") if rest else ""
    return f"{sign}{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{fraction}"
