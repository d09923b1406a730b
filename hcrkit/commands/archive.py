"""`hcrkit archive`."""

import signal
import sys
from pathlib import Path
from typing import Annotated

import typer

from hcrkit.errors import InputError


def archive(
    params: Annotated[Path, typer.Argument(help="The report's parameter file.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The report is in DIR/NAME/.")] = Path(
        "reports"
    ),
    year: Annotated[
        int | None,
        typer.Option(min=1, max=9999, help="The last data year, if the report records none."),
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Take the place of this year's archive.")
    ] = False,
) -> None:
    """Keep a finished report and all its inputs in archive/NAME/YEAR/, beside PARAMS."""
    from hcrkit.build.archiving import write_archive

    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)  # tidy up as for Ctrl-C
    try:
        print(write_archive(params, out.expanduser(), year, replace))
    except OSError as error:
        where = error.filename2 or error.filename or params
        raise InputError(f"{where}: {error.strerror}. No archive was lost.") from None
    except KeyboardInterrupt:
        print("hcrkit: interrupted. No archive was lost.", file=sys.stderr)
        raise typer.Exit(130) from None
    finally:
        signal.signal(signal.SIGTERM, previous)
