"""Build one report: execute, render, and swap it into place."""

import errno
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hcrkit.build import provenance, staging
from hcrkit.build.snapshots import Snapshots
from hcrkit.compute.code import code_digest
from hcrkit.compute.digests import digest
from hcrkit.errors import BuildError, require

FORMATS = ["pdf", "html", "docx"]


@dataclass(frozen=True)
class Options:
    out: Path
    formats: list[str]
    quarto: str | None  # the program, or None for the embedded route
    overrides: dict[str, str] = field(default_factory=dict)
    environment: dict[str, str] = field(default_factory=dict)  # for the kernel
    rebuild: bool = False
    snapshots: Snapshots | None = None  # these two are the preview's
    listener: Callable[[str], None] | None = None


def build(path: Path, options: Options) -> str:
    """Bring the report of a parameter file up to date, and return a line about it."""
    try:
        return _build(path, options)
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        where = error.filename2 or error.filename or f"{options.out} or the temporary folder"
        raise BuildError(
            f"{path}: the disk is full, or your quota is used up: no space is left to write to "
            f"{where}. Free some, and run the command again. The last good report is unchanged."
        ) from None


def _build(path: Path, options: Options) -> str:
    require(path.exists(), f"{path} does not exist. Name a parameter file.")
    shown = options.out / path.stem
    target = shown.resolve()
    require(not target.is_file(), f"{shown} is a file. Move it, or choose another --out.")
    request = {
        "parameter_file": str(path.absolute()),
        "overrides": [list(setting) for setting in options.overrides.items()],
        "formats": options.formats,
        "quarto": options.quarto and _stamp(Path(options.quarto)),
        "code": code_digest(),
    }
    with staging.locked(target):
        staging.take_up_finished(target)
        if not options.rebuild and provenance.is_current(target, request):
            state = "up to date"
        else:
            with staging.staged(target) as folder:
                _make(path, options, target, folder, request)
            state = "built"
        document = shown / f"{path.stem}.{options.formats[0]}"
        renderer = "Quarto" if options.quarto else "embedded"
        summary = provenance.published_summary(target) + provenance.checks_summary(target)
        return f"{document}: {state}, {renderer} renderer, {summary}"


def _make(
    path: Path, options: Options, target: Path, folder: Path, request: dict[str, Any]
) -> None:
    """Write the whole report in `folder`. `target` holds the last one, if there is any."""
    # The slow imports are here, so that a report that is up to date is answered at once.
    from hcrkit.parameters.schema import Parameters
    from hcrkit.parameters.validation import load

    parameter_file = {str(path.absolute()): digest(path)}  # before it is read
    # These are the keys that every report has. The notebook's `Report` checks the rest.
    common, named_files = load(Parameters, path, options.overrides, partly=True)
    sources = named_files | parameter_file
    require(
        not any(Path(name).resolve().is_relative_to(target) for name in sources),
        f"{path}: the report would be written over its own sources in {target}. "
        "Choose another --out.",
    )
    links = provenance.links(sources)  # now, as one may be moved during the run
    same_inputs = provenance.is_current(target, request, apart_from=common.notebook)

    # JupyterLab installs this for jsonschema. It takes seconds to import, and is not needed.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    import nbformat

    from hcrkit.build.execute import execute
    from hcrkit.build.progress import Progress
    from hcrkit.build.reuse import reuse

    document = common.document
    if not (document.title or "").strip():
        document = document.model_copy(update={"title": path.stem})
    executed = f"{path.stem}.ipynb"
    progress = Progress(path.stem, options.listener)
    with progress:
        reused = None
        if same_inputs and not options.rebuild:
            reused = reuse(common.notebook, target / executed, folder, options.snapshots)
        if reused:
            notebook, run = reused
        else:
            injected = {"parameter_file": str(path.absolute()), "overrides": options.overrides}
            notebook, run = execute(
                common.notebook, injected, folder, options.environment, progress, options.snapshots
            )
        computed = provenance.files_in(folder)
        nbformat.write(notebook, folder / executed)
        progress.update("rendering", 0, 1)
        from hcrkit.build.documents import write_documents

        read_by_renderer = write_documents(
            notebook, common.notebook, document, folder, path.stem, options.formats, options.quarto
        )
    parameters = run["parameters"] or common.model_dump(mode="json")
    inputs = run["inputs"] | read_by_renderer | sources
    record = {
        "parameters": parameters,
        "seed": parameters["seed"],
        "inputs": inputs,
        "links": provenance.links(inputs) | run["links"] | links,
        "computed": computed,
        "renderer": "quarto" if options.quarto else "embedded",
    }
    if options.quarto:
        record["quarto_version"] = _version(options.quarto)
    record["request"] = request
    provenance.write(folder, record)
    if options.snapshots and not reused:
        options.snapshots.keep()


def _stamp(program: Path) -> str:
    """Changes when the program is replaced. Asking for its version would be slow."""
    status = program.stat()
    return f"{program.resolve()} {status.st_size} {status.st_mtime_ns}"


def _version(program: str) -> str:
    done = subprocess.run([program, "--version"], capture_output=True, encoding="utf-8")
    return done.stdout.strip()
