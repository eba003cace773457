"""Pickles a function with all that it uses, so that another interpreter runs it as this one would."""

import functools
import io
import marshal
import operator
import os
import pickle
import random
import sys
import sysconfig
import threading
from collections.abc import Callable
from types import CodeType
from typing import Any

import cloudpickle

INSTALLED_FOLDERS = tuple(
    os.path.realpath(sysconfig.get_path(name)) + os.sep for name in ("stdlib", "platstdlib", "purelib", "platlib")
)
CACHED_FUNCTION = type(functools.cache(abs))

# cloudpickle's list of the modules that go by value is global.
_lock = threading.Lock()


@functools.cache
def is_users_file(path: str) -> bool:
    """Whether a module's file is the user's own, and no part of Python or of an installed package."""
    path = os.path.realpath(path)
    is_installed = path.startswith(INSTALLED_FOLDERS) or {"site-packages", "dist-packages"} & set(path.split(os.sep))
    return not is_installed and os.path.dirname(path) != os.path.dirname(os.path.realpath(__file__))


def users_modules() -> set[str]:
    """The names of the user's own modules of Python code that are loaded."""
    files = {name: getattr(module, "__dict__", {}).get("__file__") for name, module in list(sys.modules.items())}
    return {name for name, file in files.items() if str(file).endswith(".py") and is_users_file(str(file))}


def dumps(value: object, by_value: set[str]) -> bytes:
    """The modules `by_value` go as they are in memory, and all others by name."""
    with _lock:
        modules = {sys.modules[name].__name__: sys.modules[name] for name in by_value}
        known = cloudpickle.list_registry_pickle_by_value()
        added = [module for name, module in modules.items() if name not in known and name in sys.modules]
        for module in added:
            cloudpickle.register_pickle_by_value(module)
        try:
            stream = io.BytesIO()
            _Pickler(stream, pickle.HIGHEST_PROTOCOL).dump(value)
            return stream.getvalue()
        finally:
            for module in added:
                cloudpickle.unregister_pickle_by_value(module)


def special_reduction(value: object) -> tuple[Any, ...] | None:
    """How to rebuild what pickle would get wrong, in the form of `__reduce__`."""
    if isinstance(value, CACHED_FUNCTION):
        # It would go by name, which finds nothing that a notebook defined.
        return _cached, (value.__wrapped__, value.cache_parameters())
    # `from random import shuffle` gives a method of the global generator. A copy of that would miss the run's seed.
    for module in [random, sys.modules.get("numpy.random")]:
        generator = module and getattr(module.shuffle, "__self__", None)
        if generator is not None and value is generator:
            return operator.attrgetter("shuffle.__self__"), (module,)
    return None


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: object) -> Any:
        if isinstance(value, CodeType):
            # cloudpickle would drop the name of its file, and a traceback would then show no lines.
            return marshal.loads, (marshal.dumps(value),)
        return special_reduction(value) or super().reducer_override(value)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> object:
    return functools.lru_cache(**parameters)(function)
