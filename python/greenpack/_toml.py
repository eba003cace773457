"""A config given as a dict, in the TOML that the command reads."""

import json
import numbers
from collections.abc import Iterable, Mapping
from typing import Any

from ._numbers import as_text


def lines(config: Mapping[str, Any]) -> list[str]:
    """Each key of a section has a line of its own, so that an error's line tells the key."""
    top, sections = [], []
    for key, value in config.items():
        if key == "seeds":  # Its ranges are mappings, but no sections.
            top += _entries({key: value})
        elif isinstance(value, Mapping):
            sections += [f"[{_key(key)}]", *_entries(value)]
        elif isinstance(value, list | tuple) and value and all(isinstance(each, Mapping) for each in value):
            for section in value:
                sections += [f"[[{_key(key)}]]", *_entries(section)]
        else:
            top += _entries({key: value})
    return top + sections


def _entries(table: Mapping[str, Any], is_exact: bool = True) -> list[str]:
    """None leaves a key out. A solver's `params` keep their floats, since it gets them as JSON."""
    given = {key: value for key, value in table.items() if value is not None}
    return [f"{_key(key)} = {_value(value, is_exact and key != 'params')}" for key, value in given.items()]


def _key(key: str) -> str:
    return key if key.isascii() and key.isidentifier() else _string(key)


def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _value(value: Any, is_exact: bool) -> str:
    if isinstance(value, str):
        return _string(value)
    if isinstance(value, Mapping):
        return "{ " + ", ".join(_entries(value, is_exact)) + " }"
    if isinstance(value, Iterable):
        return "[" + ", ".join(_value(each, is_exact) for each in value) + "]"
    if isinstance(value, bool) or str(getattr(value, "dtype", "")) == "bool":
        return str(bool(value)).lower()
    text = as_text(value) if is_exact else str(value)
    return text if isinstance(value, numbers.Number) and "/" not in text else _string(text)
