"""A digest of all that decides what a function does: its code, and every value and function that it can reach.

A pickle will not serve, since it holds a cell's name, line numbers and the order of sets, which differ from one
kernel to the next.
"""

import dis
import hashlib
import importlib.util
import sys
from collections.abc import Iterator
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from ._pickling import is_users_file, special_reduction

PLAIN_TYPES = (type(None), bool, float, complex, str, type(...), type(NotImplemented))
# What Python keeps in a class or a module for its own use, or what says only where that was written.
BOOKKEEPING = {
    *("__annotate__", "__annotate_func__", "__annotations_cache__"),
    *("__builtins__", "__cached__", "__dict__", "__doc__", "__file__", "__firstlineno__", "__loader__", "__path__"),
    *("__slotnames__", "__spec__", "__warningregistry__", "__weakref__", "_abc_impl"),
}
# Later protocols hand over buffers, which are no values.
PROTOCOL = 4


class Fingerprint:
    """The `digest` of a value. It also finds the code's `files`, and the modules that its functions `import`."""

    def __init__(self, value: object, by_value: set[str]) -> None:
        self.by_value = by_value | {"__main__"}
        self.files: set[str] = set()
        self.imports: set[str] = set()
        self._modules_read: set[str] = set()
        # Each value stays alive beside its digest, so that no other gets its id.
        self._known: dict[int, tuple[object, bytes]] = {}
        self.digest = self._of(value).hex()

    def _of(self, value: Any) -> bytes:
        if type(value) in PLAIN_TYPES:
            return _hashed(ascii(value).encode())
        if type(value) is int:
            return _hashed(hex(value).encode())
        if type(value) in (bytes, bytearray):
            return _hashed(b"bytes" + value)
        if id(value) not in self._known:
            # A value that leads back to itself finds this mark.
            self._known[id(value)] = value, _hashed(b"cycle")
            self._known[id(value)] = value, _hashed(b"".join(map(self._of, self._parts(value))))
        return self._known[id(value)][1]

    def _parts(self, value: Any) -> list[object]:
        kind = type(value)
        if kind in (list, tuple):
            return [kind.__name__, *value]
        if kind is dict:
            return ["dict", *value.keys(), *value.values()]
        if kind in (set, frozenset):
            return [kind.__name__, *sorted(map(self._of, value))]
        if kind is CodeType:
            return self._code_parts(value)
        if kind is CellType:
            return ["cell", *_contents(value)]
        if isinstance(value, ModuleType):
            by_value = value.__name__ in self.by_value
            return ["module", _own_names(value) if by_value else self._by_name(value.__name__)]
        if kind is FunctionType or isinstance(value, type):
            if self._goes_by_name(value):
                return [value.__qualname__, self._by_name(value.__module__), _bytecode(value)]
            if kind is FunctionType:
                return self._function_parts(value)
            return ["class", value.__qualname__, value.__bases__, _own_names(value)]
        return self._object_parts(value)

    def _goes_by_name(self, value: Any) -> bool:
        found: Any = sys.modules.get(value.__module__)
        for name in value.__qualname__.split("."):
            found = getattr(found, name, None)
        return value.__module__ == "builtins" or found is value and value.__module__ not in self.by_value

    def _code_parts(self, code: CodeType) -> list[object]:
        self.files.add(code.co_filename)
        arguments = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount
        handlers = getattr(code, "co_exceptiontable", b"")
        return ["code", code.co_code, code.co_consts, code.co_names, code.co_varnames, arguments, handlers]

    def _function_parts(self, function: FunctionType) -> list[object]:
        scope = function.__globals__
        reads = (step.argval for step in _steps(function.__code__) if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"))
        used = {name: scope[name] for name in reads if name in scope}
        imports = _imports(function.__code__, scope.get("__package__"))
        self.imports.update(imports)
        imported = [self._source(name) for name in imports]
        defaults = function.__defaults__, function.__kwdefaults__
        return ["function", function.__code__, defaults, function.__closure__, vars(function), used, imported]

    def _object_parts(self, value: Any) -> list[object]:
        reduce = cloudpickle.Pickler.dispatch_table.get(type(value))
        reduction = special_reduction(value) or (reduce(value) if reduce else value.__reduce_ex__(PROTOCOL))
        if isinstance(reduction, str):
            return [reduction, self._by_name(getattr(value, "__module__", None) or "builtins")]
        return ["object", *(list(part) if isinstance(part, Iterator) else part for part in reduction)]

    def _by_name(self, module: str) -> list[object]:
        """What tells the versions of a module apart that the worker imports for itself."""
        package = getattr(sys.modules.get(module.partition(".")[0]), "__dict__", {})
        return [module, str(package.get("__version__")), self._source(module)]

    def _source(self, module: str) -> list[object]:
        """The file of a user's module, with those of the user's modules that it imports."""
        if module in self._modules_read:
            return []
        self._modules_read.add(module)
        spec = _spec(module)
        if not (spec and spec.has_location and spec.origin and is_users_file(spec.origin)):
            return []
        content = Path(spec.origin).read_bytes()
        if not spec.origin.endswith(".py"):
            return [content]
        imports = _imports(compile(content, spec.origin, "exec"), spec.parent)
        return [content, *filter(None, map(self._source, imports))]


def _hashed(content: bytes) -> bytes:
    return hashlib.blake2b(content, digest_size=16).digest()


def _own_names(scope: object) -> dict[str, object]:
    return {name: value for name, value in vars(scope).items() if name not in BOOKKEEPING}


def _bytecode(value: object) -> bytes:
    return value.__code__.co_code if isinstance(value, FunctionType) else b""


def _contents(cell: CellType) -> list[object]:
    try:
        return [cell.cell_contents]
    except ValueError:
        return []


def _steps(code: CodeType) -> Iterator[dis.Instruction]:
    """The instructions of the code, and of the functions and classes inside it."""
    yield from (step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG")
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _steps(constant)


def _imports(code: CodeType, package: str | None) -> list[str]:
    """Each name that the code's imports may load as a module, after its packages."""
    steps = list(_steps(code))
    names = []
    # An import loads its level and the names after `import`, and then the module.
    for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
        if step.opname == "IMPORT_NAME" and (package or not level.argval):
            words = importlib.util.resolve_name("." * level.argval + step.argval, package).split(".")
            names += [".".join(words[: count + 1]) for count in range(len(words))]
            names += [".".join([*words, member]) for member in members.argval or []]
    return list(dict.fromkeys(names))


def _spec(module: str) -> ModuleSpec | None:
    """Finds a module, and imports nothing."""
    package, _, _ = module.rpartition(".")
    if package:
        around = _spec(package)
        folders = around and around.submodule_search_locations
        return PathFinder.find_spec(module, list(folders)) if folders else None
    try:
        return importlib.util.find_spec(module)
    except ValueError:
        return None
