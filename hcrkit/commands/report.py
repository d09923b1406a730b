"""`hcrkit report`."""

import os
import re
import shutil
import signal
import sys
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from hcrkit.errors import BuildError, InputError, require
from hcrkit.io.text import read_text
from hcrkit.parameters.archive import is_archive, read_manifest
from hcrkit.parameters.code_page import read_parameter_text


class Renderer(StrEnum):
    auto = "auto"
    quarto = "quarto"
    embedded = "embedded"


def report(
    params: Annotated[
        list[Path],
        typer.Argument(
            help="Parameter files, folders of them, archives, or notebooks that papermill has run."
        ),
    ],
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Override a key, such as a.b=[1,2]."),
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Write DIR/NAME/.")] = Path("reports"),
    to: Annotated[str, typer.Option(help="Formats, separated by commas.")] = "pdf,html,docx",
    renderer: Annotated[
        Renderer, typer.Option(help="auto is Quarto where it is on PATH.")
    ] = Renderer.auto,
    jobs: Annotated[int | None, typer.Option(min=1, help="Cores to use; all by default.")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Simulate on this Dask cluster.")
    ] = None,
    no_cache: Annotated[bool, typer.Option("--no-cache", help="Compute everything anew.")] = False,
) -> None:
    """Run each parameter file's notebook, and render it as PDF, HTML and Word."""
    from hcrkit.build.pipeline import Options, build
    from hcrkit.build.provenance import FORMATS
    from hcrkit.parameters.file import split_settings

    asked = {name.strip().lower() for name in to.split(",") if name.strip()}
    require(asked and asked <= set(FORMATS), f"--to {to}: choose from {','.join(FORMATS)}.")
    quarto = None if renderer == Renderer.embedded else shutil.which("quarto")
    require(
        quarto or renderer != Renderer.quarto,
        "--renderer quarto: Quarto is not on PATH. Install it, or use --renderer embedded.",
    )
    files = [file for path in params for file in _parameter_files(path)]
    paths = list({path.absolute(): path for path in files}.values())
    require(
        len({path.stem for path in paths}) == len(paths),
        "Two parameter files or notebooks have the same name, and so the same report folder. "
        "Rename one.",
    )
    variables = {"JOBS": jobs, "SCHEDULER": scheduler, "NO_CACHE": int(no_cache)}
    options = Options(
        out=out.expanduser(),
        formats=[name for name in FORMATS if name in asked],
        quarto=quarto and str(Path(quarto).absolute()),
        overrides=split_settings(settings or []),
        environment={f"HCRKIT_{name}": str(value) for name, value in variables.items() if value},
        rebuild=no_cache or os.environ.get("HCRKIT_NO_CACHE") == "1",
    )
    lines = []
    status = 0
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)  # tidy up as for Ctrl-C
    try:
        for path in paths:
            try:
                lines.append(build(path, options))
                _mention_code_page(path)
            except (InputError, BuildError, OSError) as error:
                print(f"hcrkit: {_message(error)}", file=sys.stderr)
                if len(paths) > 1:
                    lines.append(f"{path}: FAILED")
                status = max(status, 1 if isinstance(error, BuildError) else 2)
    except KeyboardInterrupt:
        print("hcrkit: interrupted. The last good report is unchanged.", file=sys.stderr)
        status = 130
    finally:
        signal.signal(signal.SIGTERM, previous)
    for line in lines:
        print(line)
    raise typer.Exit(status)


def _parameter_files(path: Path) -> list[Path]:
    """A folder stands for its parameter files, and an archive for its one."""
    if not path.is_dir():
        return [path]
    if is_archive(path):
        return [read_manifest(path).parameter_file]
    found = parameter_files_in(path)
    require(found, f"{path} holds no parameter file: a .yml file with `format` and `notebook`.")
    return found


def parameter_files_in(folder: Path) -> list[Path]:
    """A folder may hold other YAML, such as Quarto's."""
    found = []
    for file in sorted(folder.iterdir()):
        if file.suffix.lower() in (".yml", ".yaml") and file.name[0] not in "._" and file.is_file():
            if _is_for_a_report(file):
                found.append(file)
            else:
                print(f"{file}: skipped, as it has no `notebook` key.", file=sys.stderr)
    return _without_bare_parents(found)


def _without_bare_parents(files: list[Path]) -> list[Path]:
    """A file that others extend is a report too, unless it names no notebook."""
    from hcrkit.parameters.file import read_parameters
    from hcrkit.parameters.origins import Origins

    parents = set()
    bare = []
    for file in files:
        origins = Origins()
        with suppress(InputError):  # its build names the fault
            if "notebook" not in read_parameters(file, {}, origins).value:
                bare.append(file)
        parents |= {os.path.realpath(parent) for parent in origins.files[1:]}
    skipped = [file for file in bare if os.path.realpath(file) in parents]
    for file in skipped:
        print(f"{file}: skipped, as it has no `notebook` key.", file=sys.stderr)
    return [file for file in files if file not in skipped]


def _is_for_a_report(file: Path) -> bool:
    """A file with a fault counts too, so that its build names the fault."""
    try:
        text = read_text(file)
    except InputError:
        return True
    return bool(
        re.search(r"""\bnotebook["']?\s*:|^format\s*:\s*\d|^\{?["']?extends["']?\s*:""", text, re.M)
    )


def _mention_code_page(path: Path) -> None:
    """It is a guess: Czech or Turkish letters, for one, can pass for Western ones."""
    saved = read_parameter_text(path)
    if saved.code_page not in ("", "unknown"):
        words = [word for word in saved.text.split() if not word.isascii()]
        print(
            f"hcrkit: {path} is not saved as UTF-8, and was read as {saved.code_page}: "
            f"{' '.join(words[:5])!r}. If those letters are wrong, save it again as UTF-8.",
            file=sys.stderr,
        )


def _message(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}. Check --out, and close any open document."
    return str(error)
