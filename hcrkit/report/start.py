"""What happens when a notebook opens its report."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from hcrkit.compute.progress import EveryCell, attended_shell, kernel_shell
from hcrkit.parameters.origins import Origins
from hcrkit.parameters.schema import Parameters
from hcrkit.parameters.validation import load
from hcrkit.report import quarto
from hcrkit.report.markup import MIME

Inputs = TypeVar("Inputs", bound=Parameters)

# `hcrkit lab` sets these variables to the notebook that it opens, and its parameter file.
LAB_NOTEBOOK = "HCRKIT_LAB_NOTEBOOK"
LAB_PARAMETERS = "HCRKIT_LAB_PARAMETERS"

# A build sets `folder` in its kernel, and reads `record` when the notebook has run.
folder: Path | None = None
record: dict[str, Any] = {"parameters": None, "inputs": {}, "links": {}, "paths": []}
_every_cell = EveryCell()


def start(
    inputs: type[Inputs], parameter_file: str | Path, overrides: Mapping[str, Any]
) -> tuple[Inputs, Path | None]:
    """The checked parameters, and the folder being built if there is one."""
    if folder is None:
        parameter_file = _file_in_use(Path(parameter_file))
        overrides = {**overrides, **quarto.injected_keys()}
        if (shell := kernel_shell()) and not attended_shell():  # under papermill or Quarto
            show_frames_whole(shell)
            quarto.take_over_inline_values(shell)
    origins = Origins()
    parameters, hashes = load(inputs, Path(parameter_file), overrides, origins=origins)
    record["paths"] = origins.listed()
    record["parameters"] = parameters.model_dump(mode="json", by_alias=True)
    record["inputs"].update(hashes)
    record["parameter_file"] = str(Path(parameter_file).absolute())
    _every_cell.watch()
    return parameters, folder


def _file_in_use(own: Path) -> Path:
    """The notebook's own parameter file, unless `hcrkit lab` opened this notebook for another."""
    opened = os.environ.get(LAB_NOTEBOOK)
    running = os.environ.get("JPY_SESSION_NAME")  # Jupyter's path of the kernel's notebook
    # Papermill, if a cell starts it, inherits these variables.
    if not (opened and running and attended_shell()):
        return own
    asked = Path(os.environ[LAB_PARAMETERS])
    if Path(running).resolve() != Path(opened).resolve() or asked.resolve() == own.resolve():
        return own
    print(
        f"This run uses {asked}, which was given to `hcrkit lab`, in place of {own}.",
        file=sys.stderr,
    )
    return asked


def show_frames_whole(shell: Any) -> None:
    shell.display_formatter.mimebundle_formatter.for_type(object, _frame_bundle)


def _frame_bundle(value: Any) -> dict[str, Any] | None:
    """A displayed data frame goes into the documents whole, where pandas would cut it short."""
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(value, pandas.DataFrame | pandas.Series):
        from hcrkit.report.tables import lay_out

        return {MIME: {"frame": lay_out(pandas.DataFrame(value)).markdown()}}
    method = None if isinstance(value, type) else getattr(value, "_repr_mimebundle_", None)
    return method(include=None, exclude=None) if method else None
