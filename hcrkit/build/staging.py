"""Replace a report's folder all at once, so that no failure leaves half a report."""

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
from hcrkit.errors import InputError, require

PAUSE = 0.1  # seconds between tries


@contextmanager
def staged(target: Path) -> Iterator[Path]:
    """An empty folder, which takes the target's place if the block succeeds. Hold the lock."""
    if held := _held(target, patience=0.3):
        raise InputError(f"{held} Close it, and run the command again. Nothing was changed.")
    new, ready = _beside(target, "new"), _beside(target, "ready")
    _remove(new)  # left by a killed build
    new.mkdir()
    try:
        yield new
        if held := _held(target, patience=2):  # opened during the build
            _remove(ready)
            _rename(new, ready)
            raise InputError(
                f"{held} Close it, and run the command again. The new report is finished and "
                "kept, so that will take only a moment."
            )
        _carry_over(target, new)
        if target.exists():
            _rename(target, _beside(target, "old"))
        _rename(new, target)
        _remove(ready)
    finally:
        _recover(target)
        _remove(new)


def take_up_finished(target: Path) -> None:
    """Put in place a report that was finished while the last one was open. Hold the lock."""
    if provenance.read(ready := _beside(target, "ready")):
        with staged(target) as new:
            copy_folder(ready, new)


@contextmanager
def locked(target: Path) -> Iterator[None]:
    """One build of a report at a time. The system frees the lock if its holder is killed."""
    import filelock

    target.parent.mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(_beside(target, "lock"))
    try:
        lock.acquire(timeout=0)
    except filelock.Timeout:
        print(f"{target.name}: waiting for another build", file=sys.stderr, flush=True)
        lock.acquire()
    try:
        _recover(target)
        yield
    finally:
        lock.release()


def _beside(target: Path, suffix: str) -> Path:
    return target.with_name(f".{target.name}.{suffix}")


def _recover(target: Path) -> None:
    """Finish or undo a swap that stopped between its two renames."""
    old = _beside(target, "old")
    if old.exists() and not target.exists():
        old.rename(target)
    _remove(old)


def _held(target: Path, patience: float) -> str | None:
    """Windows cannot move a folder while a file in it is open. The sure test is to try."""
    if not target.exists():
        return None
    old = _beside(target, "old")
    try:
        _rename(target, old, patience)
    except PermissionError:
        if not os.access(target.parent, os.W_OK):
            raise
        names = [str(path) for path in sorted(target.rglob("*")) if _is_locked(path)]
        return f"{names[0] if names else f'{target}, or a file in it,'} is open in another program."
    _rename(old, target)
    return None


def _is_locked(path: Path) -> bool:
    try:
        if path.is_file() and os.access(path, os.W_OK):
            path.open("r+b").close()
    except OSError:
        return True
    return False


def _rename(source: Path, destination: Path, patience: float = 5) -> None:
    """A virus scanner or a sync program holds a file for a moment. `patience` is in seconds."""
    for _ in range(round(patience / PAUSE)):
        with suppress(PermissionError):
            source.rename(destination)
            return
        time.sleep(PAUSE)
    source.rename(destination)


def _remove(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    if folder.exists():  # Windows does not delete a read-only file
        for path in folder.rglob("*"):
            with suppress(OSError):
                if not path.is_symlink():
                    path.chmod(stat.S_IRWXU)
        shutil.rmtree(folder, ignore_errors=True)


def _carry_over(target: Path, new: Path) -> None:
    """Keep whatever the last build did not write: those files are the user's."""
    record = provenance.read(target)
    ours = {*record["outputs"], provenance.FILE} if record else set()
    if not record and _looks_like_a_report(target):
        print(f"{target / provenance.FILE} was damaged, and is replaced.", file=sys.stderr)
        ours = _without_a_record(target, new)
    for path in sorted(target.rglob("*")):
        name = path.relative_to(target)
        if path.is_dir() and not path.is_symlink():
            if not any(path.iterdir()):
                (new / name).mkdir(parents=True, exist_ok=True)
        elif name.as_posix() not in ours:
            require(
                not os.path.lexists(new / name),
                f"{path} was not written by hcrkit and would be replaced. "
                "Move it, or choose another --out.",
            )
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(path, new / name, follow_symlinks=False)


def _looks_like_a_report(folder: Path) -> bool:
    """Every build leaves all of these, and another program's folder would not have them."""
    names = [provenance.FILE, f"{folder.name}.ipynb", "_extensions/scr", "figures", "tables"]
    return all((folder / name).exists() for name in names)


def _without_a_record(target: Path, new: Path) -> set[str]:
    """The files not to keep in place, when the list of the last build's outputs is lost.

    One that is not made again, but lies where outputs do, may be an old result or the user's own.
    It is set aside, so that it is neither lost nor taken for part of the new report.
    """
    replaced = set(provenance.files_in(new))
    documents = [f"{target.name}.{suffix}" for suffix in ("pdf", "html", "docx")]
    doubtful = {
        name
        for name in provenance.files_in(target)
        if name not in replaced
        and (name in (*documents, "published.csv") or name.startswith(("tables/", "figures/")))
    }
    aside = "set-aside"
    while (target / aside).exists():
        aside += "-again"
    for name in doubtful:
        (new / aside / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(target / name, new / aside / name)
    if doubtful:
        print(f"Files that may be old results are in {target / aside}.", file=sys.stderr)
    return replaced | doubtful
