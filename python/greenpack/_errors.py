"""Errors and warnings, with their kind, their place and the keyword that settles them."""

import os
import sys
import warnings
from pathlib import Path
from types import FrameType


class _Located(Exception):
    def __init__(
        self,
        message: str = "",
        kind: str = "malformed",
        line: int | None = None,
        option: str | None = None,
        file: Path | None = None,
    ) -> None:
        super().__init__(message)
        # What sort of thing it is, such as "out_of_range". Branch on this, and never on the words.
        self.kind = kind
        # The line of `file`, or its row if it is a spreadsheet, from 1.
        self.line = line
        # The keyword that settles it, such as "capacity".
        self.option = option
        self.file = file


class Error(_Located, ValueError):
    """What greenpack refused or could not do. It has a `kind`, and may have a `file`, a `line` and an `option`."""

    __module__ = "greenpack"


class GreenpackWarning(_Located, UserWarning):
    """What greenpack assumed or passed over. It has the attributes of an `Error`."""

    __module__ = "greenpack"


def warn(message: str, kind: str, line: int | None, option: str | None, file: Path | None) -> None:
    """Issues a warning at the user's line that called greenpack."""
    package = os.path.dirname(__file__)
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and os.path.dirname(frame.f_code.co_filename) == package:
        frame = frame.f_back
        level += 1
    warnings.warn(GreenpackWarning(message, kind, line, option, file), stacklevel=level)
