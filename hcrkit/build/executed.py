"""A notebook that has been run already, and the report that its outputs hold."""

import re
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from hcrkit.build.inline import tags
from hcrkit.build.options import cell_options
from hcrkit.errors import InputError, require
from hcrkit.io.text import read_text
from hcrkit.parameters.schema import Parameters
from hcrkit.parameters.validation import load
from hcrkit.report.front import Front, front_matter
from hcrkit.report.markup import MIME

YEAR_OF_STUDY = "hcrkit_last_data_year"  # a key of the notebook's metadata
# The cells that papermill adds, which the author does not count.
_ADDED = {"injected-parameters", "papermill-error-cell-tag"}
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")


def read_executed(path: Path) -> NotebookNode:
    """A notebook that papermill ran to its end. One run by hand may hold outputs of any age."""
    text = read_text(path)
    try:
        notebook = nbformat.convert(nbformat.reader.reads(text), 4)
        nbformat.validate(notebook)
    except (ValueError, AttributeError, TypeError, nbformat.ValidationError):
        raise InputError(f"{path} is not a Jupyter notebook. Save it as .ipynb.") from None
    require(
        "papermill" in notebook.metadata,
        f"{path} has not been executed by papermill. To run it and render it, name its parameter "
        "file: hcrkit report NAME.yml",
    )
    authored = [cell for cell in notebook.cells if not tags(cell) & _ADDED]
    for number, cell in enumerate(authored, 1):
        if error := _error_in(cell):
            raise InputError(
                f"{path}: cell {number} failed when the notebook ran: {error}\n"
                "Correct that, and run papermill again."
            )
        require(
            not _was_left_out(cell),
            f"{path}: cell {number} has not been executed, so the run failed or stopped before "
            "its end. Run papermill again, and read its message.",
        )
    return notebook


def origin(notebook: NotebookNode, path: Path) -> tuple[Path, Front] | None:
    """The notebook that was run, and its front matter. None if no report was made in it.

    `path`, the executed notebook, stands in for one whose folder is not on this machine.
    """
    found = _from_outputs(notebook) or _from_parameters(notebook)
    if found is None:
        return None
    source, front = found
    return (source if source.parent.is_dir() else path), front


def last_data_year(notebook: NotebookNode) -> int | None:
    """`Report.last_data_year` as the run left it. Else that of a study in its variables, if any."""
    years = recorded(notebook.cells, "last_data_year")
    return years[-1] if years else notebook.metadata.get(YEAR_OF_STUDY)


def recorded(cells: list[NotebookNode], key: str) -> list[Any]:
    """Each value that a `Report` left under this key in the cells' outputs, shown or not."""
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    facts = [output.get("data", {}).get(MIME, {}) for output in outputs]
    return [each[key] for each in facts if key in each]


def _from_outputs(notebook: NotebookNode) -> tuple[Path, Front] | None:
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if "front" in (own := output.get("data", {}).get(MIME, {})):
                return Path(own["notebook"]), own["front"]
    return None


def _from_parameters(notebook: NotebookNode) -> tuple[Path, Front] | None:
    given = notebook.metadata.get("papermill", {}).get("parameters", {})
    if "parameter_file" not in given:
        return None
    file = Path(given["parameter_file"])
    common, _ = load(Parameters, file, given.get("overrides", {}), partly=True)
    return common.notebook, front_matter(common.document, file.stem)


def _error_in(cell: NotebookNode) -> str:
    for output in cell.get("outputs", []):
        if output.output_type == "error" and "raises-exception" not in tags(cell):
            return f"{output.ename}: {_COLOUR.sub('', output.evalue).strip()[:600]}"
    return ""


def _was_left_out(cell: NotebookNode) -> bool:
    """Whether it is code that a whole run would have finished, and this run did not."""
    if cell.cell_type != "code" or not cell.source.strip() or "interactive" in tags(cell):
        return False
    if cell.execution_count is None:
        return cell_options(cell.source).get("eval") != "false"
    return cell.metadata.get("papermill", {}).get("status") in ("pending", "running", "failed")
