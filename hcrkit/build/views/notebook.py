"""Each cell's view, which is kept in its metadata so that the notebook opens with no kernel."""

import copy
import re
from itertools import groupby
from typing import Any

from nbformat import NotebookNode

from hcrkit.build import outputs, sheet
from hcrkit.build.inline import VIEW, tags
from hcrkit.build.options import NO_CELL, NO_OUTPUT, cell_options, option_tags
from hcrkit.build.views.markdown import Labels, for_jupyter
from hcrkit.build.views.passages import Cutter, Piece, stored_values
from hcrkit.build.views.references import References
from hcrkit.errors import InputError
from hcrkit.report.inline import is_prose
from hcrkit.report.markup import MIME

View = dict[str, Any]  # as in labextension/src/views.ts
_HEADING = re.compile(r"^#+ +References *(\{.*\})? *$", re.M | re.I)
# The report and the advice sheet each number their own exhibits. The key is `Piece.in_sheet`.
LabelsByDocument = dict[bool, Labels]
_last_labels: LabelsByDocument = {False: Labels(), True: Labels()}


def store_views(notebook: NotebookNode) -> None:
    for cell in notebook.cells:
        cell.metadata.pop(VIEW, None)
    for cell, view in zip(notebook.cells, views(notebook.cells), strict=True):
        if view:
            cell.metadata[VIEW] = view


def views(cells: list[NotebookNode]) -> list[View | None]:
    """From the values and outputs that the cells hold. Nothing is evaluated."""
    global _last_labels
    cutter = Cutter()
    pieces_by_cell = []
    for number, cell in enumerate(cells, 1):
        markdown = cell.source if is_prose(cell) else _shown_by_code(cell, number)
        pieces_by_cell.append(cutter.pieces(markdown, stored_values(cell)))
    whole = [piece for pieces in pieces_by_cell for piece in pieces]
    labels: LabelsByDocument = {}
    for in_sheet in (False, True):
        own = [piece for piece in whole if piece.in_sheet == in_sheet]
        labels[in_sheet] = References(own, _bibliography(cells))
    _last_labels = labels
    if not any(div.label == "refs" for piece in whole for div in piece.within):
        _list_works_under_heading(cells, pieces_by_cell, labels)
    _open_sheet_with_alerts(cells, pieces_by_cell)

    found: list[View | None] = []
    for cell, pieces in zip(cells, pieces_by_cell, strict=True):
        if cell.cell_type == "code":
            found.append(_code_view(cell, pieces[0].applies, labels[pieces[0].in_sheet]))
        else:
            found.append(_prose_view(cell, pieces, labels) if is_prose(cell) else None)
    return found


def first_view(cells: list[NotebookNode]) -> View:
    """The last cell's view, at once. Its references are those of the last call of `views`."""
    cutter = Cutter()
    for cell in filter(is_prose, cells):
        pieces = cutter.pieces(cell.source, stored_values(cell))
    return _prose_view(cells[-1], pieces, _last_labels)


def _prose_view(cell: NotebookNode, pieces: list[Piece], labels: LabelsByDocument) -> View:
    view: View = {"shown": []}
    parts = groupby(pieces, lambda piece: piece.in_sheet)
    markdown = "\n\n".join(for_jupyter(list(own), labels[in_sheet]) for in_sheet, own in parts)
    if cell.source.strip() and markdown != cell.source:
        view["shown"].append({"source": cell.source, "markdown": markdown})
    if "user_expressions" not in cell.metadata and stored_values(cell):
        view["values"] = stored_values(cell)
    return view


def _code_view(cell: NotebookNode, applies: bool, labels: Labels) -> View | None:
    if not applies:
        has_failed = any(output.output_type == "error" for output in cell.outputs)
        return None if has_failed else {"left_out": True}
    shown = []
    for output in cell.outputs:
        data = output.get("data", {})
        if source := data.get("text/markdown"):
            markdown = source
            if label := data.get(MIME, {}).get("caption_of"):
                caption = data[MIME]["caption"]
                markdown = f"::: {{#{label}}}\n{caption}\n:::" if labels.number(label) else source
            markdown = for_jupyter(Cutter().pieces(markdown), labels)
            shown.append({"source": source, "markdown": markdown})
    return {"shown": shown} if shown else None


def _shown_by_code(cell: NotebookNode, number: int) -> str:
    """The Markdown that the document takes from a cell's outputs."""
    if cell.cell_type != "code":
        return ""
    try:
        options = cell_options(cell.source)
        if option_tags(options, tags(cell)) & (NO_CELL | NO_OUTPUT):
            return ""
        kept = [new for old in cell.outputs if (new := outputs.shown(copy.copy(old), options))]
        captioned = outputs.with_captions(kept, options, number)
    except InputError:  # a build says what is wrong
        return ""
    return "\n\n".join(output.get("data", {}).get("text/markdown", "") for output in captioned)


def _bibliography(cells: list[NotebookNode]) -> list[str]:
    """A Report shows its bibliography's text, with the rest of its front matter."""
    for cell in cells:
        for output in cell.get("outputs", []):
            if front := output.get("data", {}).get(MIME, {}).get("front"):
                return front["bibliography"]
    return []


def _open_sheet_with_alerts(cells: list[NotebookNode], pieces_by_cell: list[list[Piece]]) -> None:
    for pieces in pieces_by_cell:
        for place, piece in enumerate(pieces):
            if piece.in_sheet:
                cutter = Cutter()
                cutter.open = piece.within
                pieces[place:place] = cutter.pieces(sheet.alerts(cells))
                return


def _list_works_under_heading(
    cells: list[NotebookNode], pieces_by_cell: list[list[Piece]], labels: LabelsByDocument
) -> None:
    for cell, pieces in zip(cells, pieces_by_cell, strict=True):
        for piece in pieces:
            if is_prose(cell) and (heading := _HEADING.search(piece.text)):
                before = piece.text[: heading.end()]
                after = piece.text[heading.end() :]
                piece.text = f"{before}\n\n{labels[piece.in_sheet].works()}\n{after}"
