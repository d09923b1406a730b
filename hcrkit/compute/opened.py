"""The one hook on opened files. Whatever a notebook or a task reads is one of its inputs."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from hcrkit.compute.code import is_installed

# Work cannot depend on a file opened with one of these: it is write-only, or starts empty.
_NOTHING_TO_READ = os.O_WRONLY | os.O_TRUNC | os.O_EXCL
_listeners: list[Callable[[str], None]] = []
_unnoticed = ContextVar("opened files are not noticed", default=False)


def listen(listener: Callable[[str], None]) -> None:
    """From now on, call `listener` with the path of each file that is opened for reading."""
    if not _listeners:
        sys.addaudithook(_on_event)
    _listeners.append(listener)


@contextmanager
def unnoticed() -> Iterator[None]:
    """For reading that no result depends on."""
    token = _unnoticed.set(True)
    try:
        yield
    finally:
        _unnoticed.reset(token)


def is_input(path: str) -> bool:
    """False for installed and compiled code (Numba's may be anywhere), and the system's files."""
    compiled = path.endswith((".pyc", ".nbi", ".nbc")) or "__pycache__" in path
    system = path.startswith(("/proc/", "/sys/", "/dev/"))
    return not (compiled or system or is_installed(str(Path(path).absolute())))


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and not _unnoticed.get():
        path, _, flags = arguments
        if not isinstance(path, int) and not flags & _NOTHING_TO_READ:
            for listener in _listeners:
                listener(os.fsdecode(path))
