"""Build one report: execute, render, and swap it into place."""

import errno
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hcrkit.build import provenance, staging
from hcrkit.build.identity import inputs_digest
from hcrkit.build.snapshots import Snapshots
from hcrkit.compute.code import code_digest
from hcrkit.compute.digests import digest
from hcrkit.errors import BuildError, InputError, require
from hcrkit.parameters.archive import INPUTS, REPORT, archive_around, open_archive
from hcrkit.parameters.origins import Origins

if TYPE_CHECKING:
    from nbformat import NotebookNode

    from hcrkit.report.front import Front


def print_warning(warning: str) -> None:
    print(f"hcrkit: warning: {warning}", file=sys.stderr, flush=True)


@dataclass(frozen=True)
class Options:
    out: Path
    formats: list[str]
    quarto: str | None  # the program, or None for the embedded route
    overrides: dict[str, str] = field(default_factory=dict)
    environment: dict[str, str] = field(default_factory=dict)  # for the kernel
    rebuild: bool = False
    snapshots: Snapshots | None = None  # these three are the preview's
    listener: Callable[[str], None] | None = None
    warn: Callable[[str], None] = print_warning


def build(path: Path, options: Options) -> str:
    """Bring the report of a parameter file or executed notebook up to date, and describe it."""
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
    if archive := archive_around(path):
        open_archive(archive.folder)  # refuses a damaged one
        require(
            not any(target.is_relative_to(archive.folder / part) for part in (INPUTS, REPORT)),
            f"{path}: the report would be written into its archive. Choose another --out.",
        )
    is_executed = path.suffix.lower() == ".ipynb"
    request = {
        "executed_notebook" if is_executed else "parameter_file": str(path.absolute()),
        "overrides": [list(setting) for setting in options.overrides.items()],
        "formats": options.formats,
        "quarto": options.quarto and _stamp(Path(options.quarto)),
        "code": code_digest(),
    }
    with staging.locked(target):
        staging.take_up_finished(target)
        if not options.rebuild and provenance.is_current(target, request):
            state = "up to date"
            for warning in provenance.read(target).get("warnings", []):
                options.warn(warning)
        else:
            make = _render_executed if is_executed else _make
            with staging.staged(target) as folder:
                make(path, options, target, folder, request)
            state = "built"
        document = shown / f"{path.stem}.{options.formats[0]}"
        renderer = "Quarto" if options.quarto else "embedded"
        summary = provenance.published_summary(target) + provenance.checks_summary(target)
        if is_executed:
            summary = "from the notebook's outputs, with no CSV tables"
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
    origins = Origins()
    common, named_files = load(Parameters, path, options.overrides, partly=True, origins=origins)
    sources = named_files | parameter_file
    _require_outside(target, path, sources)
    links = provenance.links(sources)  # now, as one may be moved during the run
    same_inputs = provenance.is_reusable(target, request, common.notebook)

    _skip_slow_import()
    import nbformat

    from hcrkit.build.execute import execute, read_notebook
    from hcrkit.build.executed import last_data_year
    from hcrkit.build.progress import Progress
    from hcrkit.build.reuse import reuse
    from hcrkit.build.views.notebook import store_views

    # Before the run, as a mistyped condition may be why it fails.
    warnings = _warn_of_near_misses(read_notebook(common.notebook), common.notebook, options)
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
        if not options.listener:  # the preview's notebook is never opened
            store_views(notebook)
        nbformat.write(notebook, folder / executed)
        progress.update("rendering", 0, 1)
        from hcrkit.report.front import front_matter

        parameters = run["parameters"] or common.model_dump(mode="json")
        paths = origins.listed()
        record = {
            "parameters": parameters,
            "seed": parameters["seed"],
            "last_data_year": last_data_year(notebook),
            "inputs": run["inputs"] | sources,
            "paths": paths + [each for each in run["paths"] if each not in paths],
            "archives": run["archives"],
            "catches": run["catches"],
            "computed": computed,
            "warnings": warnings,
        }
        front = front_matter(common.document, path.stem)
        _render(path, notebook, common.notebook, front, options, target, folder, record)
    record["links"] = provenance.links(record["inputs"]) | run["links"] | links
    _warn_of_files_outside(path, record, options)
    _write_provenance(folder, record, options, request)
    if options.snapshots and not reused:
        options.snapshots.keep()


def _render_executed(
    path: Path, options: Options, target: Path, folder: Path, request: dict[str, Any]
) -> None:
    """As `_make`, from the outputs that a notebook holds. None of its code runs."""
    require(
        not options.overrides,
        f"{path}: --set cannot change a notebook that has been run. Give the key to papermill, "
        "or name a parameter file.",
    )
    sources = {str(path.absolute()): digest(path)}  # before it is read
    _require_outside(target, path, sources)
    _skip_slow_import()
    from hcrkit.build.executed import last_data_year, origin, read_executed

    notebook = read_executed(path)
    found = origin(notebook, path)
    if found is None:
        raise InputError(f"{path} holds no report, as `Report(...)` has not run in it.")
    source, front = found
    last = provenance.read(target).get("request", request)
    require(
        last.get("executed_notebook") == request["executed_notebook"],
        f"{path}: {target} holds a report that was made from another file, and would be "
        "replaced. Rename the notebook, or choose another --out.",
    )
    warnings = _warn_of_near_misses(notebook, path, options)
    shutil.copyfile(path, folder / f"{path.stem}.ipynb")
    record: dict[str, Any] = {
        "last_data_year": last_data_year(notebook),
        "inputs": sources,
        "warnings": warnings,
    }
    _render(path, notebook, source, front, options, target, folder, record)
    record["links"] = provenance.links(record["inputs"])
    _write_provenance(folder, record, options, request)


def _render(
    path: Path,
    notebook: "NotebookNode",
    source: Path,
    front: "Front",
    options: Options,
    target: Path,
    folder: Path,
    record: dict[str, Any],
) -> None:
    """Write the documents. `record` gains their digest and warnings, and the files of the prose.

    The digest is printed, and covers pictures and included files, which only rendering finds.
    So the last build's are assumed, and the documents are written again if that was wrong.
    """
    from hcrkit.build.documents import write_documents
    from hcrkit.build.executed import recorded

    expected = provenance.read(target).get("read_by_renderer", [])
    for _ in range(2):
        printed = inputs_digest(path, record, [*record["inputs"], *expected])
        warnings: list[str] = []
        read = write_documents(
            notebook,
            source,
            front,
            folder,
            path.stem,
            options.formats,
            options.quarto,
            inputs_digest=printed,
            warn=warnings.append,
        )
        found = [name for name in read if name not in record["inputs"]]
        if set(found) == set(expected):
            break
        expected = found
    remedies = [text for texts in recorded(notebook.cells, "remedies") for text in texts]
    warnings += dict.fromkeys(remedies)
    for warning in warnings:
        options.warn(warning)
    record["warnings"] += warnings
    record["digest"] = printed
    record["read_by_renderer"] = found
    record["inputs"] = read | record["inputs"]


def _warn_of_files_outside(path: Path, record: dict[str, Any], options: Options) -> None:
    """An archive cannot redirect a full path in a notebook's own code or prose."""
    if archive := archive_around(path):
        for name in record["inputs"]:
            if not Path(name).resolve().is_relative_to(archive.folder):
                warning = f"{name} was read from outside the archive, and may have changed."
                options.warn(warning)
                record["warnings"].append(warning)


def _require_outside(target: Path, path: Path, sources: Iterable[str]) -> None:
    require(
        not any(Path(name).resolve().is_relative_to(target) for name in sources),
        f"{path}: the report would be written over its own sources in {target}. "
        "Choose another --out.",
    )


def _skip_slow_import() -> None:
    """JupyterLab installs this for jsonschema. It takes seconds to import, and is not needed."""
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]


def _warn_of_near_misses(notebook: "NotebookNode", path: Path, options: Options) -> list[str]:
    from hcrkit.build.near_misses import near_misses

    warnings = [f"{path}, {miss}" for miss in near_misses(notebook)]
    for warning in warnings:
        options.warn(warning)
    return warnings


def _write_provenance(
    folder: Path, record: dict[str, Any], options: Options, request: dict[str, Any]
) -> None:
    renderer = {"renderer": "quarto" if options.quarto else "embedded"}
    if options.quarto:
        renderer["quarto_version"] = _version(options.quarto)
    provenance.write(folder, {**record, **renderer, "request": request})


def _stamp(program: Path) -> str:
    """Changes when the program is replaced. Asking for its version would be slow."""
    status = program.stat()
    return f"{program.resolve()} {status.st_size} {status.st_mtime_ns}"


def _version(program: str) -> str:
    done = subprocess.run([program, "--version"], capture_output=True, encoding="utf-8")
    return done.stdout.strip()
