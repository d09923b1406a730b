"""What a slow call is doing: a line in the terminal or in Jupyter, which goes when it is done."""

import contextvars
import os
import re
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

TICK_SECONDS = 0.5  # also the wait before anything shows
# With HCRKIT_PROGRESS=lines, a kernel writes these for the program that runs it to pick out.
LINE = re.compile(r"^progress: (.*?)(?: (\d+)/(\d+))?$\n?", re.M)


@dataclass
class Step:
    label: str
    total: int = 1
    done: int = 0

    def __str__(self) -> str:
        return f"{self.label} {self.done}/{self.total}" if self.total > 1 else self.label


_steps: list[Step] = []  # the outermost first
# True inside a task, where a fit may be one of thousands.
muted: contextvars.ContextVar[bool] = contextvars.ContextVar("muted", default=False)


@contextmanager
def shown(label: str, total: int = 1) -> Iterator[Callable[[int], None]]:
    """Show that a block, or a decorated function, is at work. Yields a call to count progress."""
    if muted.get() or threading.current_thread() is not threading.main_thread():
        yield lambda done: None
        return
    step, lines = Step(label, total), os.environ.get("HCRKIT_PROGRESS") == "lines"

    def count(done: int) -> None:
        step.done = done
        if lines:
            # In one write, or a kernel may send the line's end apart, as a cell's output.
            print(f"progress: {step}\n", end="", file=sys.stderr, flush=True)

    write = None if lines or _steps else _writer()
    _steps.append(step)
    try:
        with _ticking(write):
            count(0)
            yield count
    finally:
        _steps.pop()


def kernel_shell() -> Any:
    """The IPython shell, if this process is a notebook's kernel; otherwise None."""
    shell = sys.modules["IPython"].get_ipython() if "ipykernel" in sys.modules else None
    return shell if hasattr(shell, "get_parent") else None


def attended_shell() -> Any:
    """The IPython shell, if a person has run this cell in Jupyter; otherwise None."""
    shell = kernel_shell()
    request = shell.get_parent() if shell else {}
    # Papermill, Quarto and nbconvert take no typed input, and what they show is a document.
    return shell if request.get("content", {}).get("allow_stdin") else None


class EveryCell:
    """Shows any slow cell in Jupyter, whatever it calls."""

    def __init__(self) -> None:
        self._watching = False
        self._cell: Any = None

    def watch(self) -> None:
        if not self._watching and (shell := attended_shell()):
            self._watching = True
            shell.events.register("pre_run_cell", self._begin)
            shell.events.register("post_run_cell", self._end)
            self._begin()

    def _begin(self, *_: Any) -> None:
        if self._cell is None and not _steps:
            self._cell = shown("working")
            self._cell.__enter__()

    def _end(self, *_: Any) -> None:
        if self._cell is not None:
            cell, self._cell = self._cell, None
            cell.__exit__(None, None, None)


@contextmanager
def _ticking(write: Callable[[str], None] | None) -> Iterator[None]:
    """A thread keeps the time, as one long call reports nothing until it ends."""
    began, finished = time.monotonic(), threading.Event()

    def tick(write: Callable[[str], None]) -> None:
        written = ""
        while not finished.wait(TICK_SECONDS):
            text = f"{_steps[-1]}, {time.monotonic() - began:.0f} s"
            if text != written:
                write(written := text)
        if written:
            write("")

    # The context tells Jupyter which cell the line belongs to.
    thread = threading.Thread(
        target=contextvars.copy_context().run, args=(tick, write), daemon=True
    )
    if write:
        thread.start()
    try:
        yield
    finally:
        finished.set()
        if write:
            thread.join()


def _writer() -> Callable[[str], None] | None:
    if attended_shell():
        from IPython.display import DisplayHandle

        handle, first = DisplayHandle(), True

        def in_jupyter(text: str) -> None:
            nonlocal first
            data = {"text/plain": text} if text else {"text/plain": "", "text/markdown": ""}
            (handle.display if first else handle.update)(data, raw=True)
            first = False

        return in_jupyter
    return _in_terminal if sys.stderr and sys.stderr.isatty() else None


def _in_terminal(text: str) -> None:
    print(f"\r{text:<60}\r", end="", file=sys.stderr, flush=True)
