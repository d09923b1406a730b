"""Inline values in a notebook: which cells have them, and the prose with the values in place."""

import ast
import copy
import re
from collections.abc import Mapping
from typing import Any

from nbformat import NotebookNode

from hcrkit.errors import BuildError, InputError
from hcrkit.report.inline import NOTHING, Expression, expressions, is_prose, shown

VIEW = "hcrkit"  # the metadata that JupyterLab shows for a cell. No document reads it.
_ESCAPED = re.compile(r"(?<=`)\{(\{+python\}+)\}(?=[ \t])")


def tags(cell: NotebookNode) -> set[str]:
    return set(cell.metadata.get("tags", []))


class Prose:
    """The builder's side of `kernel.answer`, which evaluates cells in another process."""

    def __init__(self) -> None:
        self.passages: list[bool] = []

    def question(self, cells: Mapping[int, NotebookNode]) -> dict[str, Any]:
        """`cells` are by their number, which an error will give."""
        return {"cells": {n: cell.source for n, cell in cells.items()}, "passages": self.passages}

    def accept(self, cells: list[NotebookNode], answer: dict[str, Any]) -> None:
        if "error" in answer:
            raise (InputError if answer["bad_input"] else BuildError)(answer["error"])
        for cell, results in zip(cells, answer["results"], strict=True):
            store(cell, results)
        self.passages = answer["passages"]


def store(cell: NotebookNode, results: list[dict[str, Any]]) -> None:
    """Keep a cell's values where Quarto does."""
    cell.metadata.pop("user_expressions", None)
    if results:
        cell.metadata["user_expressions"] = results


def filled(notebook: NotebookNode) -> NotebookNode:
    """A copy of an executed notebook, with each expression replaced by its value."""
    notebook = copy.deepcopy(notebook)
    authored = [cell for cell in notebook.cells if "injected-parameters" not in tags(cell)]
    for number, cell in enumerate(authored, 1):
        if is_prose(cell):
            stored = cell.metadata.pop("user_expressions", [])
            values = [(place, _value(place, stored, number)) for place in expressions(cell.source)]
            cell.source = with_values(cell.source, values)
    return notebook


def with_values(markdown: str, values: list[tuple[Expression, str]]) -> str:
    for place, value in reversed(values):
        markdown = _joined(markdown[: place.start], value, markdown[place.end :])
    return _ESCAPED.sub(r"\1", markdown)  # {{python}} is how to write {python}


def take(expression: Expression, stored: list[dict[str, Any]]) -> dict[str, Any] | None:
    """Remove an expression's first result from those stored, and return it."""
    for place, each in enumerate(stored):
        result = each["result"]
        if each["expression"].strip() == expression.text and "example" not in result["metadata"]:
            del stored[place]
            return result
    return None


def markdown_of(result: dict[str, Any]) -> str:
    # Only text is there if Quarto ran the cell before the notebook had made its Report.
    text = result["data"].get("text/plain", "")
    return result["data"].get("text/markdown") or shown(_unquoted(text))["text/markdown"]


def _value(expression: Expression, stored: list[dict[str, Any]], cell: int) -> str:
    if result := take(expression, stored):
        return markdown_of(result)
    raise BuildError(
        f"cell {cell}: `{{python}} {expression.text}` has no value. Run the notebook with "
        "papermill or `quarto render --execute`, and keep other backticks clear of it."
    )


def _unquoted(text: str) -> Any:
    try:
        return ast.literal_eval(re.sub(r"np\.\w+\(([^()]*)\)", r"\1", text))
    except (ValueError, SyntaxError):
        return text


def _joined(before: str, value: str, after: str) -> str:
    starts_line = not before.rpartition("\n")[2].strip()
    if value == NOTHING:
        rest, newline, following = after.partition("\n")
        if starts_line and not rest.strip():  # an empty line would end the paragraph
            return before.rstrip(" \t") + following
        return before + (rest.lstrip() if starts_line else rest) + newline + following
    # Maths does not end at a $ that a digit follows, and "2024. " would start a list.
    if before.endswith("$") and value[0].isdigit() and before.count("$") % 2 == 0:
        return before + NOTHING + value + after
    if starts_line and value.isalnum() and after.startswith((".", ")")):
        return before + value + "\\" + after
    return before + value + after
