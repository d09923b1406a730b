"""Run one Markdown cell in JupyterLab's kernel, with the build's own evaluator."""

from typing import Any

from nbformat import NotebookNode

from hcrkit.build.inline import VIEW, tags
from hcrkit.build.views.history import History, Moment
from hcrkit.build.views.markdown import error_mark
from hcrkit.build.views.notebook import View, first_view
from hcrkit.errors import BuildError, InputError
from hcrkit.report.inline import Evaluator, Expression, is_prose, tokens


class Marking(Evaluator):
    """Where a build would stop, this gives a mark in place of the value."""

    def __init__(self, moment: Moment, passages: list[bool] | None = None) -> None:
        super().__init__(passages)
        self.known = moment.results

    def result(self, expression: Expression, namespace: dict[str, Any]) -> dict[str, Any]:
        key = (expression.text, expression.condition)
        if key not in self.known:
            try:
                self.known[key] = super().result(expression, namespace)
            except (InputError, BuildError) as error:
                data = {"text/markdown": error_mark(str(error).replace("`", ""))}
                return {"status": "error", "data": data, "metadata": {}}
        return self.known[key]


def view_of_last(cells: list[NotebookNode], history: History) -> View | None:
    """Until some code above it has run, the cell keeps the values that it was saved with."""
    cell = cells[-1]
    if not is_prose(cell):
        return None
    if moment := _moment(cells, history):
        evaluator = Marking(moment, _open_passages(cells[:-1], history))
        cell.metadata.pop("user_expressions", None)
        cell.metadata[VIEW] = {"values": evaluator.cell(cell.source, moment.variables)}
    return first_view(cells)


def _moment(cells: list[NotebookNode], history: History) -> Moment | None:
    code = {c.id for c in cells if c.cell_type == "code" and "interactive" not in tags(c)}
    return history.after(code) if code else Moment({})


def _open_passages(cells: list[NotebookNode], history: History) -> list[bool]:
    """Whether each div that these cells leave open applies. Nothing else in them is evaluated."""
    conditions: list[tuple[int, Expression] | None] = []
    for number, cell in enumerate(cells):
        for token in tokens(cell.source) if is_prose(cell) else []:
            if token == "open":
                conditions.append(None)
            elif token == "close":
                conditions = conditions[:-1]
            elif isinstance(token, Expression) and token.condition and conditions:
                conditions[-1] = (number, token)

    passages: list[bool] = []
    for condition in conditions:
        applies = True
        if condition and all(passages):
            number, expression = condition
            if moment := _moment(cells[:number], history):
                result = Marking(moment).result(expression, moment.variables)
                applies = result["metadata"].get("when", True)
        passages.append(applies)
    return passages
