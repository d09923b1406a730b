"""Stop a command dead before each of its changes to the disk, in turn."""

import itertools
import os
import sys
import traceback
import warnings

import pytest

needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
CHANGES = {"os.rename", "os.remove", "os.rmdir", "os.mkdir"}
KILLED = 9


def each_kill(command, reset):
    """Yields after each kill, until the command gets to its end."""
    for step in itertools.count():
        reset()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # other tests leave threads
            child = os.fork()
        if child == 0:
            _run_until(step, command)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if status != KILLED:
            assert status == 0
            assert step > 10
            return
        yield step


def _run_until(step, command):
    changes = itertools.count()

    def hook(event, arguments):
        writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
        if (writes or event in CHANGES) and next(changes) == step:
            os._exit(KILLED)  # as with SIGKILL, no `finally` runs

    try:
        sys.addaudithook(hook)
        command()
    except BaseException:
        traceback.print_exc()
        os._exit(1)
    os._exit(0)
