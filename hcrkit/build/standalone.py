"""A report's notebook under the `papermill` command: `-p` and `-f` reach the parameter file."""

import os
from pathlib import Path
from typing import Any

import click
from nbformat import NotebookNode
from papermill.iorw import papermill_io, read_yaml_file
from papermill.log import logger
from papermill.translators import PythonTranslator

from hcrkit.build import engine
from hcrkit.build.inline import tags
from hcrkit.build.views.notebook import store_views
from hcrkit.errors import BuildError, InputError, require
from hcrkit.parameters.injected import declared, is_whole_file, keys_among


def run(nb_man: Any, kernel_name: str, **options: Any) -> NotebookNode:
    notebook, typed_in = nb_man.nb, _typed_in()
    path = typed_in / str(notebook.metadata.papermill.get("input_path"))
    # As in JupyterLab, paths in the notebook start from its folder, unless --cwd says otherwise.
    folder = path.parent if path.is_file() and Path.cwd() == typed_in else Path.cwd()

    def show(label: str, done: int, total: int) -> None:
        if nb_man.pbar:
            nb_man.pbar.set_postfix_str(f"{label} {done}/{total}" if total else label)

    try:
        for cell in notebook.cells:
            if "injected-parameters" in tags(cell):
                _inject(notebook, cell, folder, typed_in)
            if tags(cell) & {"interactive", "injected-parameters"}:  # Quarto knows neither tag
                cell.metadata.tags = sorted(tags(cell) | {"remove-cell"})
        launch = {"cwd": str(folder), "env": engine.kernel_environment({})}
        executed = engine.run(nb_man, kernel_name, launch=launch, on_progress=show, **options)
        store_views(nb_man.nb)
        return executed
    except (InputError, BuildError) as error:
        if click.get_current_context(silent=True):  # a message, in place of a traceback
            raise click.ClickException(f"{path}: {error}") from None
        raise


def _inject(notebook: NotebookNode, cell: NotebookNode, folder: Path, typed_in: Path) -> None:
    """Gather keys into `overrides`, so that none becomes a variable and hides the notebook's."""
    given = dict(notebook.metadata.papermill.get("parameters", {}))
    if not given:
        return
    for file in _parameter_files():
        content = read_yaml_file(file) or {}
        if is_whole_file(content):  # we read it ourselves: its paths, and its text as typed
            given = {k: v for k, v in given.items() if k not in content or _differ(v, content[k])}
            require("parameter_file" not in given, f"{file}: give only one whole parameter file.")
            given["parameter_file"] = str(typed_in / file)
    if "parameter_file" in given:
        name = str(given["parameter_file"])
        found = next((base / name for base in (Path.cwd(), folder) if (base / name).exists()), name)
        given["parameter_file"] = os.fspath(found)

    code = [each for each in notebook.cells if each.cell_type == "code" and each is not cell]
    declaring = next(each for each in code if "parameters" in tags(each))
    keys = keys_among(given, declaring.source)
    variables = {name: value for name, value in given.items() if name not in keys}
    cell.source = PythonTranslator.codify(
        variables, "Parameters, with keys gathered into overrides"
    )
    if keys:
        require(
            any("overrides" in each.source for each in code if each is not declaring),
            f"cannot set {', '.join(keys)}: the notebook does not pass `overrides` to its Report.",
        )
        if "overrides" not in declared(declaring.source) | variables.keys():
            cell.source += "overrides = {}\n"
        cell.source += f"overrides |= {PythonTranslator.translate(keys)}\n"
    notebook.metadata.papermill["parameters"] = given
    logger.info("hcrkit checks these parameters as the keys of the parameter file.")


def _differ(one: Any, other: Any) -> bool:
    return repr(one) != repr(other)  # so that 1 is not True, and NaN is NaN


def _parameter_files() -> list[str]:
    """What followed -f. Papermill hands an engine only their contents."""
    command = click.get_current_context(silent=True)
    return list(command.params.get("parameters_file") or []) if command else []


def _typed_in() -> Path:
    """The folder in which the command was given. Under --cwd, papermill has left it by now."""
    local = papermill_io.get_handler("local")
    folder = local.cwd(None)
    local.cwd(folder)
    return Path(folder or Path.cwd())
