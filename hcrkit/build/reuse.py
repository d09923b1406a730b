"""After an edit to prose alone, the last run's outputs and inline values still stand."""

import copy
import shutil
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from hcrkit.build import provenance
from hcrkit.build.execute import read_notebook
from hcrkit.build.inline import Prose, store, tags
from hcrkit.build.snapshots import Snapshots
from hcrkit.errors import BuildError, InputError
from hcrkit.report.inline import Evaluator, Expression, is_prose


def reuse(
    path: Path, executed: Path, folder: Path, snapshots: Snapshots | None = None
) -> tuple[NotebookNode, dict[str, Any]] | None:
    """What `execute` would give, taken from the last build; None if more than prose has changed.

    `executed` is the last build's notebook, whose other inputs must be unchanged. The files that
    its cells wrote are copied to `folder`.
    An edited expression counts as code, unless `snapshots` can evaluate it.
    """
    last = executed.parent
    record = provenance.read(last)
    if not _is_whole(record):
        return None
    for name in record["read_by_renderer"]:  # the new prose may not name it
        record["inputs"].pop(name, None)
        record["links"].pop(name, None)
    old = nbformat.read(executed, 4)
    new = read_notebook(path)
    try:
        if not carry_over(old, new, record["inputs"], snapshots):
            return None
    except (InputError, BuildError) as error:
        raise type(error)(f"{path}, {error}") from None
    for name in record["computed"]:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(last / name, folder / name)
    return new, record


def _is_whole(record: dict[str, Any]) -> bool:
    """Whether the last build's record has all that `execute` would give."""
    computed = record.get("computed")
    parameters = record.get("parameters")
    if not isinstance(computed, list) or not isinstance(parameters, dict):
        return False
    if not {"paths", "archives", "catches", "read_by_renderer"} <= record.keys():
        return False
    return "seed" in parameters and all(str(name) in record["outputs"] for name in computed)


def carry_over(
    old: NotebookNode, new: NotebookNode, inputs: dict[str, Any], snapshots: Snapshots | None = None
) -> bool:
    """Give `new` the outputs and values of `old`, if they hold. `inputs` gains any file read."""
    injected = [cell for cell in old.cells if "injected-parameters" in tags(cell)]
    place = next((at + 1 for at, cell in enumerate(new.cells) if "parameters" in tags(cell)), 0)
    new.cells[place:place] = copy.deepcopy(injected)
    ran = [cell for cell in old.cells if cell.cell_type == "code"]
    to_run = [cell for cell in new.cells if cell.cell_type == "code"]
    if [(c.source, tags(c)) for c in ran] != [(c.source, tags(c)) for c in to_run]:
        return False
    for before, cell in zip(ran, to_run, strict=True):
        cell.outputs = before.outputs
        cell.execution_count = before.execution_count
    new.metadata = old.metadata

    prose = Prose()
    for code_cells, (was, now) in enumerate(zip(_stretches(old), _stretches(new), strict=True)):
        replay = Replay(list(was.values()), prose.passages)
        texts = [each["expression"] for each in replay.left]
        if replay.fits(list(now.values())):
            prose.passages = replay.passages
            continue
        if snapshots is None:
            return False
        answer = snapshots.ask(code_cells, prose.question(now), texts)
        if answer is None:
            return False
        prose.accept(list(now.values()), answer)
        for name, sha in answer["inputs"].items():
            inputs.setdefault(name, sha)
    return True


def _stretches(notebook: NotebookNode) -> list[dict[int, NotebookNode]]:
    """The Markdown cells between one code cell and the next, by their number."""
    stretches: list[dict[int, NotebookNode]] = [{}]
    number = 0
    for cell in notebook.cells:
        if "injected-parameters" not in tags(cell):
            number += 1
        if cell.cell_type == "code":
            stretches.append({})
        elif is_prose(cell):
            stretches[-1][number] = cell
    return stretches


class Replay(Evaluator):
    """Gives the last run's values again, while the same expressions come in the same order."""

    def __init__(self, cells: list[NotebookNode], passages: list[bool]) -> None:
        super().__init__(passages)
        stored = [each for cell in cells for each in cell.metadata.get("user_expressions", [])]
        self.left = [each for each in stored if not each["result"]["metadata"].get("skipped")]

    def fits(self, cells: list[NotebookNode]) -> bool:
        try:
            for cell in cells:
                store(cell, self.cell(cell.source, {}))
        except LookupError:
            return False
        return not self.left

    def result(self, expression: Expression, namespace: dict[str, Any]) -> dict[str, Any]:
        stored = self.left.pop(0)
        was_condition = "when" in stored["result"]["metadata"]
        if stored["expression"] != expression.text or was_condition != expression.condition:
            raise LookupError(expression.text)
        return copy.deepcopy(stored["result"])
