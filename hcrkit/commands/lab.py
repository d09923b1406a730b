"""`hcrkit lab`."""

import os
import shlex
import subprocess
import sys
from pathlib import Path
from typing import Annotated
from urllib.parse import quote

import typer

from hcrkit.commands.report import parameter_files_in
from hcrkit.commands.terminal import show
from hcrkit.errors import InputError, require


def lab(
    params: Annotated[
        Path | None, typer.Argument(help="A parameter file. By default, the one in this folder.")
    ] = None,
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="By default JupyterLab chooses.")
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open a tab.")] = True,
) -> None:
    """Open a report's notebook in JupyterLab, to run with that parameter file."""
    from hcrkit.parameters.schema import Parameters
    from hcrkit.parameters.validation import load
    from hcrkit.report.start import LAB_NOTEBOOK, LAB_PARAMETERS

    file = _one_file(params or Path())
    common, _ = load(Parameters, file, {}, partly=True)
    notebook = common.notebook
    require(
        notebook.suffix.lower() == ".ipynb",
        f"{file}: `notebook` should name an .ipynb file, not {notebook.name}.",
    )
    try:
        from jupyterlab.labapp import LabApp
    except ImportError:
        raise InputError(
            f"JupyterLab is not installed beside hcrkit. Install it with:\n  {_install_command()}"
        ) from None

    root = _folder_to_serve(notebook, file.parent.resolve())
    address = "/lab/tree/" + quote(notebook.relative_to(root).as_posix())
    # Containers often have no user but root.
    arguments = [f"--ServerApp.root_dir={root}", f"--LabApp.default_url={address}", "--allow-root"]
    if port:
        arguments.append(f"--port={port}")
    if not browser:
        arguments.append("--no-browser")
    os.environ[LAB_NOTEBOOK] = str(notebook)
    os.environ[LAB_PARAMETERS] = str(file.absolute())
    show(f"Opening {notebook}, to run with {file} (Ctrl-C stops it)")
    sys.stdout.flush()
    LabApp.launch_instance(arguments)


def _one_file(path: Path) -> Path:
    require(path.exists(), f"{path} does not exist. Name a parameter file.")
    require(path.suffix.lower() != ".ipynb", f"{path} is a notebook. Name its parameter file.")
    if not path.is_dir():
        return path
    files = parameter_files_in(path)
    if not files and (path / "params").is_dir():
        files = parameter_files_in(path / "params")
    require(
        files,
        f"{path.absolute()} holds no parameter file. Name one, or start with `hcrkit init DIR`.",
    )
    require(
        len(files) == 1,
        f"there are several parameter files. Name one of {', '.join(map(str, files))}.",
    )
    return files[0]


def _folder_to_serve(notebook: Path, parameters: Path) -> Path:
    """The nearest folder that shows the parameter file too, unless that is a whole disk."""
    for folder in notebook.parents[:-1]:
        if parameters.is_relative_to(folder):
            return folder
        if folder.name.startswith("."):  # JupyterLab opens nothing in a hidden subfolder
            break
    return notebook.parent


def _install_command() -> str:
    words = [sys.executable, "-m", "pip", "install", "jupyterlab", "ipywidgets"]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
