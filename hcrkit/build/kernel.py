"""The part of a build that runs inside the kernel: it notes what the notebook depended on."""

import gc
import io
import json
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import platformdirs

from hcrkit.compute import opened, pool
from hcrkit.compute.digests import digest
from hcrkit.errors import BuildError, InputError
from hcrkit.parameters import archive
from hcrkit.report import start
from hcrkit.report.inline import Evaluator

EARLY_WORKERS = 3  # they import while the notebook does; any others start when there is work
_seen: set[str] = set()
_ignored: list[str] = []
_log: Path | None = None
_realpath = os.path.realpath


def begin(shell: Any, folder: str, builder: int, log: str | None) -> None:
    """Run before the notebook's first cell. `builder` is the process that started the kernel.

    `log` is a file in which to list inputs as they are read, for a run that may not reach its end.
    """
    global _log
    start.folder = Path(folder)
    _log = Path(log) if log else None
    # Caches are covered by what they were made from.
    system = ["/etc", "/usr/share", platformdirs.user_cache_dir(), os.environ.get("MPLCONFIGDIR")]
    # Fonts and their list, on Windows and macOS.
    system += [os.environ.get("WINDIR"), "/System/Library", os.path.expanduser("~/.matplotlib")]  # noqa: PTH111
    own = [folder, os.environ.get("HCRKIT_CACHE"), os.environ.get("IPYTHONDIR")]
    _ignored.extend(f"{Path(path).absolute()}{os.sep}" for path in system + own if path)
    opened.listen(_note)
    # A cell that resolves a link opens the real path, and Python has no audit event for that.
    os.path.realpath = _noting_realpath  # type: ignore[assignment]
    gc.set_threshold(20_000)  # imports and figures make many objects, and little garbage
    pool.start(EARLY_WORKERS, "hcrkit.compute.task", "hcrkit.mse.simulation")
    shell.set_custom_exc((InputError,), _on_input_error)
    start.show_frames_whole(shell)
    if os.name == "posix":
        threading.Thread(target=_die_with, args=(builder,), daemon=True).start()


def answer(question: dict[str, Any], namespace: dict[str, Any]) -> str:
    """The inline values of some Markdown cells, or the first error, as JSON."""
    evaluator = Evaluator(question["passages"])
    results = []
    for number, markdown in question["cells"].items():
        try:
            results.append(evaluator.cell(markdown, namespace))
        except (InputError, BuildError) as error:
            bad_input = isinstance(error, InputError)
            return json.dumps({"error": f"cell {number}: {error}", "bad_input": bad_input})
    return json.dumps({"results": results, "passages": evaluator.passages})


def snapshot(address: str, namespace: dict[str, Any]) -> str:
    """Leave a copy of this process, for `hcrkit preview` to ask about edited expressions."""
    from hcrkit.build.snapshots import take

    take(address, namespace)
    return ""


def end(shell: Any, path: str) -> None:
    """Run after the last cell."""
    # The kernel is stopped abruptly, which would lose what a cell wrote to a file left open.
    for value in list(shell.user_ns.values()):
        if isinstance(value, io.IOBase):
            with suppress(ValueError, OSError):
                value.flush()
    for module in list(sys.modules.values()):
        if isinstance(file := getattr(module, "__dict__", {}).get("__file__"), str):
            _note(file)
    # What the notebook read and then removed was its own scratch.
    inputs = {name: sha for name, sha in start.record["inputs"].items() if Path(name).exists()}
    links = {name: real for name, real in start.record["links"].items() if Path(name).exists()}
    record = start.record | {"inputs": inputs, "links": links, "archives": archive.searches}
    record |= _of_the_study(shell.user_ns)
    Path(path).write_text(json.dumps(record), encoding="utf-8")


def _of_the_study(variables: dict[str, Any]) -> dict[str, Any]:
    """The last data year and the catches of the variable `study`, or else of any other study."""
    # A notebook that has not imported a kind of study has none, and importing one is slow.
    general = sys.modules.get("hcrkit.studies.study")
    leaf = sys.modules.get("hcrkit.leaf.study")
    named = [value for name, value in variables.items() if not name.startswith("_")]
    for study in [variables.get("study"), *named]:
        if general and isinstance(study, general.GeneralStudy):
            catches = {int(year): float(c) for year, c in study.stock.catch.dropna().items()}
            return {"last_data_year": int(study.last), "catches": catches}
        if leaf and isinstance(study, leaf.LeafStudy):
            return {"last_data_year": int(study.first_year) - 1, "catches": {}}
    return {"last_data_year": None, "catches": {}}


def _noting_realpath(path: Any, **options: Any) -> Any:
    """`os.path.realpath`, on which `Path.resolve` rests, with a note of where a link led."""
    real = _realpath(path, **options)
    name = str(Path(os.fsdecode(path)).absolute())
    if name != os.fsdecode(real) and not name.startswith(("/proc/", "/dev/", *_ignored)):
        start.record["links"].setdefault(name, os.fsdecode(real))
    return real


def _note(name: str) -> None:
    """Any file that a cell reads is an input, whether or not the parameter file names it."""
    path = Path(name).absolute()
    if str(path) in _seen or str(path).startswith(tuple(_ignored)):
        return
    _seen.add(str(path))  # first, as hashing opens the file too
    if not opened.is_input(name):
        return
    if _log and not os.path.isdir(path):  # noqa: PTH112
        with _log.open("a", encoding="utf-8", errors="surrogateescape") as log:
            print(path, file=log)
    if os.path.isfile(path):  # noqa: PTH113 (unlike Path.is_file, it never raises)
        start.record["inputs"].setdefault(str(path), digest(path))


def _on_input_error(shell: Any, kind: type, error: Exception, *_: Any, **__: Any) -> None:
    """Subclasses of InputError reach the builder under that name too."""
    shell.showtraceback((InputError, InputError(str(error)), None), exception_only=True)


def _die_with(builder: int) -> None:
    """If the builder is killed, take the kernel's workers down too: they share its group."""
    while os.getppid() == builder:
        time.sleep(0.2)
    os.killpg(0, signal.SIGKILL)
