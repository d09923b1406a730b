"""`hcrkit compare`."""

import sys
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from hcrkit.commands.terminal import show
from hcrkit.errors import require

WHAT = "A report's folder, an archive, or a parameter file."


def compare(
    a: Annotated[Path, typer.Argument(help=f"The old one. {WHAT}", show_default=False)],
    b: Annotated[Path, typer.Argument(help=f"The new one. {WHAT}", show_default=False)],
) -> None:
    """Say what changed from one report to another, and why the advice did.

    A parameter file is built in a temporary folder. No report or archive is changed.
    """
    from hcrkit.commands.compare_account import account
    from hcrkit.commands.compare_reports import open_report

    paths = [a.expanduser(), b.expanduser()]
    for path in paths:
        require(path.exists(), f"{path} does not exist. Name one of these: {WHAT.lower()}")
    # Folders come first, so that a fault in one is met before any build.
    reports = {path: open_report(path) for path in paths if path.is_dir()}
    with tempfile.TemporaryDirectory(prefix="hcrkit-") as scratch:
        for place, path in enumerate(paths):
            if path not in reports:
                reports[path] = open_report(_built(path, Path(scratch, str(place))))
        show(f"Old: {a}\nNew: {b}", *account(reports[paths[0]], reports[paths[1]]))


def _built(parameter_file: Path, out: Path) -> Path:
    from hcrkit.build.pipeline import Options, build

    require(
        parameter_file.suffix.lower() in (".yml", ".yaml"),
        f"{parameter_file} is not a parameter file. For a built report, name its folder.",
    )
    print(f"Building {parameter_file} in a temporary folder.", file=sys.stderr, flush=True)
    build(parameter_file, Options(out=out, formats=["html"], quarto=None))
    return out / parameter_file.stem
