"""A hash of a call: its data, and the code it would run.

Pickling is not enough. It names an imported function without its code, and writes the kernel's
process number into a function defined in a notebook.
"""

import copyreg
import dis
import hashlib
import importlib.util
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import numpy as np

from hcrkit.compute.code import code_digest, is_installed

# Read at import, so that they describe the code in memory even if the files change later.
LIBRARY = code_digest(packages=False)
# A change to a caption or a command keeps every result that did not reach those folders.
PRESENTATION = ("report", "build", "commands", "starter")
ENGINE = code_digest(leave_out=PRESENTATION)


def _is_users(module: ModuleType | None) -> bool:
    """Whether this is a notebook, a script or a module that no version number vouches for."""
    if module is None or module.__name__ == "__main__":
        return True
    path = getattr(module, "__file__", None) or next(iter(getattr(module, "__path__", [])), None)
    return path is not None and not is_installed(path)


def _is_ours(module: str | None) -> bool:
    return (module or "").partition(".")[0] == "hcrkit"


class Fingerprint:
    """`key` is None when the call holds something that cannot be hashed, and so cannot be cached.

    `modules` are the user's own modules that the call reaches. `code` is that of the functions it
    reaches, and `memos` are those of them under `functools.cache`; hcrkit's own are in neither.
    """

    def __init__(self, call: object) -> None:
        self.modules: set[ModuleType] = set()
        self.code: set[CodeType] = set()
        self.memos: list[Any] = []
        self._hash = hashlib.sha256(ENGINE.encode())
        self._open: list[int] = []
        self._complete = True
        self._add(call)
        self.key = self._hash.hexdigest() if self._complete else None

    def _add(self, value: Any) -> None:
        if value is None or type(value) in (bool, int, float, complex, str, range):
            self._hash.update(f"{value!r};".encode(errors="backslashreplace"))
        elif type(value) is bytes:
            self._hash.update(b"%d:%b" % (len(value), value))
        elif id(value) in self._open:
            self._add(f"cycle {self._open.index(id(value))}")
        else:
            self._open.append(id(value))
            self._hash.update(f"{type(value).__name__}(".encode())
            try:
                for part in self._parts(value):
                    self._add(part)
            except Exception:  # whatever an unknown object raises, the safe answer is to rerun
                self._complete = False
            self._hash.update(b")")
            self._open.pop()

    def _parts(self, value: Any) -> Iterator[Any]:
        if type(value) in (list, tuple):
            yield from value
        elif type(value) in (dict, MappingProxyType):
            yield from value.items()
        elif type(value) in (set, frozenset):
            yield from sorted(value, key=repr)
        elif type(value) is np.ndarray:
            yield str(value.dtype), value.shape
            yield value.tolist() if value.dtype.hasobject else value.tobytes()
        elif isinstance(value, CodeType):
            yield value.co_code, value.co_consts, value.co_names, value.co_varnames
            yield value.co_argcount, value.co_kwonlyargcount, value.co_exceptiontable
        elif isinstance(value, FunctionType):
            yield from self._function(value)
        elif isinstance(value, ModuleType):
            yield value.__name__
            if self._claim(value.__name__):
                yield {name: item for name, item in vars(value).items() if name[:2] != "__"}
        elif isinstance(value, type):
            yield value.__module__, value.__qualname__
            if self._claim(value.__module__):
                yield value.__bases__, _attributes(value)
        elif isinstance(value, property):
            yield value.fget
        elif isinstance(value, Path):
            yield str(value), os.path.realpath(value)
        elif isinstance(value, _MEMO):
            if not _is_ours(getattr(value, "__module__", None)):
                self.memos.append(value)
            yield value.__wrapped__
        elif isinstance(value, staticmethod | classmethod) or _is_compiled(value):
            yield value.__wrapped__
        else:
            reducer = copyreg.dispatch_table.get(type(value))
            reduced = reducer(value) if reducer else value.__reduce_ex__(4)
            if isinstance(reduced, str):  # a compiled function, known by its name
                reduced = getattr(value, "__module__", None), reduced
            yield from (list(part) if isinstance(part, Iterator) else part for part in reduced)

    def _function(self, function: FunctionType) -> Iterator[Any]:
        yield function.__module__, function.__qualname__
        users = self._claim(function.__globals__.get("__name__", ""))
        if not _is_ours(function.__globals__.get("__name__")):
            self.code.add(function.__code__)
        home = sys.modules.get(function.__module__)
        if not _is_users(home) and getattr(home, function.__qualname__, None) is function:
            return  # the library's hash, or a version number, stands for it
        yield vars(function), [cell.cell_contents for cell in function.__closure__ or ()]
        yield function.__code__, function.__defaults__, function.__kwdefaults__
        for step in _instructions(function.__code__) if users else ():
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in function.__globals__:
                yield function.__globals__[step.argval]
            elif step.opname == "LOAD_GLOBAL" and step.argval in ("eval", "exec", "globals"):
                self._complete = False
            elif step.opname == "IMPORT_NAME":
                yield LIBRARY
                spec = importlib.util.find_spec(step.argval.partition(".")[0])
                origin = spec and spec.origin
                if not origin or not (origin in ("built-in", "frozen") or is_installed(origin)):
                    self._complete = False

    def _claim(self, name: str) -> bool:
        """Whether the named module is the user's, noting it if workers would have to import it."""
        if name == "hcrkit" or name.startswith(tuple(f"hcrkit.{top}" for top in PRESENTATION)):
            self._add(LIBRARY)
        module = sys.modules.get(name)
        if not _is_users(module):
            return False
        if module is not None and name != "__main__":
            self.modules.add(module)
        return True


def _is_compiled(value: Any) -> bool:
    """Whether Numba made it. Numba is slow to import, and cannot have unless it is loaded."""
    extending = sys.modules.get("numba.extending")
    return extending is not None and extending.is_jitted(value)


_MEMO: Any = type(is_installed)  # what functools.cache and lru_cache make of a function

# Class attributes that Python derives from the others.
_DERIVED = {
    *("__dict__", "__weakref__", "__annotations__", "__firstlineno__", "__slotnames__"),
    *("__dataclass_fields__", "__dataclass_params__", "__repr__", "__signature__", "_abc_impl"),
}


def _attributes(kind: type) -> dict[str, Any]:
    """Pydantic's compiled schemas are huge and differ from run to run; their fields say it all."""
    own = {
        name: value
        for name, value in vars(kind).items()
        if name not in _DERIVED and not name.startswith("__pydantic_")
    }
    fields = vars(kind).get("__pydantic_fields__", {})
    return own | {name: (each.default, each.default_factory) for name, each in fields.items()}


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)
