"""Sleeping copies of the kernel, one for each stretch of prose, to evaluate edited expressions.

An expression must see the variables as they were at its place, and later cells may have changed
them. A forked process keeps them exactly, and shares most of its memory with the others.
Where there is no fork, or a copy does not answer, the preview runs the notebook again.
That is many times slower: docs/performance.md has the times.
"""

import io
import json
import os
import signal
import sys
import warnings
from contextlib import suppress
from multiprocessing.connection import Client, Connection, Listener
from pathlib import Path
from typing import Any

SECONDS_TO_ANSWER = 5
LONGEST_SOCKET_PATH = 100


class Snapshots:
    """The preview's side. `folder` is private, so no other user can reach the socket in it."""

    def __init__(self, folder: Path) -> None:
        self.log = folder / "opened.txt"
        self._address = str(folder / "socket")
        self._possible = hasattr(os, "fork") and len(self._address) < LONGEST_SOCKET_PATH
        # By the number of code cells before them. Those kept are of the last good document.
        self._kept: dict[int, Connection] = {}
        self._new: dict[int, Connection] = {}

    def take(self, client: Any, code_cells: int) -> None:
        if self._possible and code_cells and code_cells not in self._new:
            with Listener(self._address, "AF_UNIX") as listener:
                client.ask(f"snapshot({self._address!r}, globals())")
                self._new[code_cells] = listener.accept()

    def ask(
        self, code_cells: int, question: dict[str, Any], replaced: list[str]
    ) -> dict[str, Any] | None:
        """`kernel.answer` after that many code cells. `replaced` are the expressions now there."""
        if (connection := self._kept.get(code_cells)) is None:
            return None
        with suppress(OSError, EOFError):
            connection.send((question, replaced))
            if connection.poll(SECONDS_TO_ANSWER + 1):
                return connection.recv()
        connection.close()  # or a late answer would be taken for the next question's
        return None

    def keep(self) -> None:
        """The run that has just ended is now the one behind the document."""
        self._kept, self._new = self._new, self._kept
        self.drop_others()

    def drop_others(self) -> None:
        while self._new:
            self._new.popitem()[1].close()  # which ends the copy

    def close(self) -> None:
        while self._kept:
            self._kept.popitem()[1].close()
        self.drop_others()


def take(address: str, namespace: dict[str, Any]) -> None:
    """In the kernel: fork a copy that answers on a connection to `address`."""
    with Client(address, "AF_UNIX") as connection, warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # the copy uses none of the threads
        with suppress(OSError):  # short of memory: the closed connection will say so
            if os.fork() == 0:
                try:
                    _serve(connection, namespace)
                finally:
                    os._exit(0)


def _serve(connection: Any, namespace: dict[str, Any]) -> None:
    os.setsid()  # to outlive the kernel, whose whole group is stopped
    sys.stdout = sys.stderr = io.StringIO()
    os.environ["HCRKIT_JOBS"] = "1"  # the kernel's workers are gone
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    while True:
        question, replaced = connection.recv()
        # A copy of the copy answers, so that no question can change the next one's answer.
        if (child := os.fork()) == 0:
            try:
                signal.alarm(SECONDS_TO_ANSWER)
                answer = _answer(question, replaced, namespace)
                signal.alarm(0)
                connection.send(answer)
                os._exit(0)
            finally:
                os._exit(1)
        if os.waitpid(child, 0)[1]:
            connection.send(None)


def _answer(question: dict[str, Any], replaced: list[str], namespace: dict[str, Any]) -> Any:
    """None if an old or new expression changes something, as that would reach the later cells.

    It shows itself by assigning, or by giving another value the second time, as `next` does.
    """
    from hcrkit.build.kernel import answer
    from hcrkit.report import start
    from hcrkit.report.inline import expressions

    new = [each.text for cell in question["cells"].values() for each in expressions(cell)]
    if any(":=" in text for text in new + replaced):
        return None
    first = answer(question, namespace)
    if answer(question, namespace) != first:
        return None
    for text in set(replaced) - set(new):
        if repr(eval(text, namespace)) != repr(eval(text, namespace)):
            return None
    read = {name: sha for name, sha in start.record["inputs"].items() if Path(name).exists()}
    return json.loads(first) | {"inputs": read}
