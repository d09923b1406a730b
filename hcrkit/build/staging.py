"""Replace a report's folder all at once, so that no failure leaves half a report."""

import itertools
import os
import shutil
import stat
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hcrkit.build import provenance
from hcrkit.build.copying import copy_folder
from hcrkit.build.keeping import carry_over
from hcrkit.errors import InputError

PAUSE = 0.1  # seconds between tries


@contextmanager
def staged(target: Path) -> Iterator[Path]:
    """An empty folder, which takes the target's place if the block succeeds. Hold the lock."""
    if held := _held(target, patience=0.3):
        raise InputError(f"{held} Close it, and run the command again. Nothing was changed.")
    new, ready = beside(target, "new"), beside(target, "ready")
    remove(new)  # left by a killed build
    new.mkdir()
    try:
        yield new
        if held := _held(target, patience=2):  # opened during the build
            _discard(ready)
            rename(new, ready)
            raise InputError(
                f"{held} Close it, and run the command again. The new report is finished and "
                "kept, so that will take only a moment."
            )
        notes = carry_over(target, new)
        if target.exists():
            rename(target, beside(target, "old"))
        rename(new, target)
        for note in notes:
            print(note, file=sys.stderr, flush=True)
        _discard(ready)
    finally:
        _recover(target)
        remove(new)


def take_up_finished(target: Path) -> None:
    """Put in place a report that was finished while the last one was open. Hold the lock."""
    if provenance.read(ready := beside(target, "ready")):
        with staged(target) as new:
            copy_folder(ready, new)


@contextmanager
def locked(target: Path) -> Iterator[None]:
    """One command at a time in a report's folder, which is first mended after any kill."""
    with one_at_a_time(target):
        _recover(target)
        yield


@contextmanager
def one_at_a_time(target: Path) -> Iterator[None]:
    """The system frees the lock if its holder is killed."""
    import filelock

    target.parent.mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(beside(target, "lock"))
    try:
        lock.acquire(timeout=0)
    except filelock.Timeout:
        print(f"{target.name}: waiting for another build", file=sys.stderr, flush=True)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def beside(target: Path, suffix: str) -> Path:
    return target.with_name(f".{target.name}.{suffix}")


def _recover(target: Path) -> None:
    """Finish or undo a swap that stopped between its two renames."""
    old = beside(target, "old")
    if old.exists() and not target.exists():
        old.rename(target)
    elif old.exists() and not provenance.read(target):  # the user has made the folder again
        places = (target.with_name(f"{target.name}-recovered-{n}") for n in itertools.count(1))
        place = next(place for place in places if not place.exists())
        old.rename(place)
        print(f"A build was stopped. The report from before it is in {place}.", file=sys.stderr)
    _discard(old)


def _discard(folder: Path) -> None:
    """Under another name, so that a kill leaves no part of it to be taken for the whole."""
    gone = folder.with_name(f"{folder.name}.gone")
    remove(gone)
    with suppress(FileNotFoundError, PermissionError):  # the next build tries again
        folder.rename(gone)
    remove(gone)


def _held(target: Path, patience: float) -> str | None:
    """Windows cannot move a folder while a file in it is open. The sure test is to try."""
    if not target.exists():
        return None
    old = beside(target, "old")
    try:
        rename(target, old, patience)
    except PermissionError:
        if not os.access(target.parent, os.W_OK):
            raise
        names = [str(path) for path in sorted(target.rglob("*")) if _is_locked(path)]
        return f"{names[0] if names else f'{target}, or a file in it,'} is open in another program."
    rename(old, target)
    return None


def _is_locked(path: Path) -> bool:
    try:
        if path.is_file() and os.access(path, os.W_OK):
            path.open("r+b").close()
    except OSError:
        return True
    return False


def rename(source: Path, destination: Path, patience: float = 5) -> None:
    """A virus scanner or a sync program holds a file for a moment. `patience` is in seconds."""
    for _ in range(round(patience / PAUSE)):
        with suppress(PermissionError):
            source.rename(destination)
            return
        time.sleep(PAUSE)
    source.rename(destination)


def remove(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    if folder.exists():  # Windows does not delete a read-only file
        for path in folder.rglob("*"):
            with suppress(OSError):
                if not path.is_symlink():
                    path.chmod(stat.S_IRWXU)
        shutil.rmtree(folder, ignore_errors=True)
