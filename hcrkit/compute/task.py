"""A call packed for a worker, and run there under the same conditions as anywhere else."""

import functools
import io
import pickle
import sys
import threading
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from types import CodeType, FrameType
from typing import Any

import cloudpickle
from threadpoolctl import threadpool_limits

from hcrkit.compute import opened, progress
from hcrkit.compute.fingerprint import LIBRARY, Fingerprint
from hcrkit.errors import BuildError

_opened: ContextVar[list[str] | None] = ContextVar("files opened by a task", default=None)
# Every function that has been under way when a data file was opened, in a task or outside one.
_readers: set[CodeType] = set()


def _note(path: str) -> None:
    if not _is_data(path):
        return
    if (files := _opened.get()) is not None:
        files.append(path)
    frame: FrameType | None = sys._getframe()
    while frame is not None:
        _readers.add(frame.f_code)
        frame = frame.f_back


def _is_data(path: str) -> bool:
    """The fingerprint covers the user's modules, but not a script that is read and run."""
    if path in sys.path or not opened.is_input(path):
        return False
    if not path.endswith(".py"):
        return True
    modules = list(sys.modules.values())
    return all(getattr(module, "__dict__", {}).get("__file__") != path for module in modules)


def has_read_a_file(fingerprint: Fingerprint) -> bool:
    """Whether a function that the call reaches ever has. It may remember the file, unseen."""
    return not _readers.isdisjoint(fingerprint.code)


opened.listen(_note)
_packing = threading.Lock()  # cloudpickle has one registry for all threads


@dataclass(frozen=True)
class Outcome:
    result: bytes
    self_contained: bool  # False if the call read a file, which its fingerprint cannot cover


def execute(call: Callable[[], Any], memos: Sequence[Any] = ()) -> Outcome:
    """`memos` are emptied first: what they hold cannot be hashed, and may come from a file."""
    for memo in memos:
        memo.cache_clear()
    files: list[str] = []
    # One BLAS thread everywhere, since the number of threads changes the last bits of a sum.
    with threadpool_limits(1):
        noting, muting = _opened.set(files), progress.muted.set(True)
        try:
            result = call()
        finally:
            _opened.reset(noting)
            progress.muted.reset(muting)
    return Outcome(cloudpickle.dumps(result), not files)


def running() -> bool:
    """Whether this code is itself inside a task."""
    return _opened.get() is not None


def pack(call: Callable[[], Any], fingerprint: Fingerprint) -> bytes:
    """Send the user's modules by value: a worker may lack them, or hold an older copy."""
    with _packing:
        registered = cloudpickle.list_registry_pickle_by_value()
        modules = [module for module in fingerprint.modules if module.__name__ not in registered]
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            packed = io.BytesIO()
            _Packer(packed, fingerprint.memos).dump(call)
            return packed.getvalue()
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)


class _Packer(cloudpickle.Pickler):
    """Sends a memoised function empty. By its name, a worker would find its own, old memo."""

    def __init__(self, file: io.BytesIO, memos: Sequence[Any]) -> None:
        super().__init__(file)
        self._memo_ids = {id(memo) for memo in memos}

    def reducer_override(self, value: Any) -> Any:
        if id(value) in self._memo_ids:
            return _memoised, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _memoised(function: Callable[..., Any], parameters: dict[str, Any]) -> Callable[..., Any]:
    return functools.lru_cache(**parameters)(function)


def execute_packed(packed: bytes, library: str) -> Outcome:
    if library != LIBRARY:
        raise BuildError(
            "a worker has different hcrkit code from this process: install the same version "
            "everywhere, and restart the kernel and the workers"
        )
    return execute(pickle.loads(packed))
