"""`hcrkit preview`."""

import signal
import tempfile
import threading
from contextlib import closing, suppress
from pathlib import Path
from typing import Annotated

import typer

from hcrkit.errors import InputError, require


def preview(
    params: Annotated[Path, typer.Argument(help="A parameter file.")],
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Override a key, such as replicates=50."),
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 0,
    browser: Annotated[bool, typer.Option(help="Open a tab.")] = True,
) -> None:
    """Show a report in the browser, and refresh it when its notebook, parameters or data change."""
    import webbrowser

    from hcrkit.build.preview import Preview
    from hcrkit.build.server import Page, serve
    from hcrkit.parameters.file import split_settings

    require(params.is_file(), f"{params} is not a file. Name a parameter file.")
    require(params.suffix != ".ipynb", f"{params} is a notebook. Name its parameter file.")
    overrides = split_settings(settings or [])
    page = Page()
    try:
        server = serve(page, port)
    except OSError as error:
        raise InputError(f"--port {port}: {error.strerror}. Choose another.") from None
    address = f"http://127.0.0.1:{server.server_port}/"
    print(f"Previewing {params} at {address} (Ctrl-C stops it)", flush=True)
    if browser:  # some browsers do not return until they are closed
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # tidy up as for Ctrl-C
    with suppress(KeyboardInterrupt), tempfile.TemporaryDirectory(prefix="hcrkit-") as scratch:
        watcher = Preview(params, overrides, Path(scratch), page)
        with closing(watcher.snapshots):
            watcher.watch()
