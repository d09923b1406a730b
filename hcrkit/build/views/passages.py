"""A notebook's Markdown with its values in place, cut at each line that opens or closes a div."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

from nbformat import NotebookNode

from hcrkit.build.inline import VIEW, markdown_of, take, with_values
from hcrkit.report.inline import Expression, expressions, fences

SHEET = "advice-sheet"  # the class of the div that holds the advice sheet
_ATTRIBUTE = re.compile(r"""([\w-]+)=(?:"([^"]*)"|'([^']*)'|([^\s}]*))|([#.]?)([\w:.-]+)""")
Values = list[tuple[Expression, dict[str, Any] | None]]


@dataclass(eq=False)
class Element:
    """A div or a span."""

    label: str = ""
    classes: list[str] = field(default_factory=list)
    settings: dict[str, str] = field(default_factory=dict)
    condition: str = ""  # the expression that `when` came from
    error: str = ""  # the mark of that expression, if it failed

    @property
    def applies(self) -> bool:
        """As template/passages.lua decides it for HTML."""
        if self.settings.get("when") in ("False", "") or "hidden" in self.classes:
            return False
        is_for_html = self.settings.get("when-format", "html") == "html"
        matches = is_for_html and self.settings.get("unless-format") != "html"
        if "content-hidden" in self.classes:
            return not matches
        return matches or "content-visible" not in self.classes


@dataclass
class Piece:
    """Markdown that holds no div, with the divs round it, from the outermost."""

    text: str
    within: list[Element]
    ends_div: bool = False

    @property
    def applies(self) -> bool:
        return all(div.applies for div in self.within)

    @property
    def in_sheet(self) -> bool:
        return any(SHEET in div.classes for div in self.within)


def element(attributes: str) -> Element:
    found = Element()
    for key, double, single, bare, sign, name in _ATTRIBUTE.findall(attributes):
        if key:
            found.settings[key] = double or single or bare
        elif sign == "#":
            found.label = name
        else:
            found.classes.append(name)
    return found


def stored_values(cell: NotebookNode) -> list[dict[str, Any]]:
    """A build's values, or else those of the cell's last run in JupyterLab."""
    own = cell.metadata.get(VIEW, {}).get("values", [])
    return list(cell.metadata.get("user_expressions", own))


class Cutter:
    """Give it a notebook's Markdown in order: a div may run over several cells."""

    def __init__(self) -> None:
        self.open: list[Element] = []

    def pieces(self, markdown: str, stored: list[dict[str, Any]] | None = None) -> list[Piece]:
        left = list(stored or [])
        values = [(place, take(place, left)) for place in expressions(markdown)]
        pieces = []
        start = 0
        for fence in fences(markdown):
            text = _filled(markdown, values, start, fence.start)
            pieces.append(Piece(text, self.open, ends_div=not fence.opens))
            if fence.opens:
                self.open = [*self.open, _div(markdown, values, fence.start, fence.end)]
            else:
                self.open = self.open[:-1]
            start = fence.end
        pieces.append(Piece(_filled(markdown, values, start, len(markdown)), self.open))
        return pieces


def _filled(markdown: str, values: Values, start: int, end: int) -> str:
    """An expression that was not evaluated stays as it was typed."""
    known = [
        (replace(place, start=place.start - start, end=place.end - start), markdown_of(result))
        for place, result in values
        if start <= place.start < end and result and not result["metadata"].get("skipped")
    ]
    return with_values(markdown[start:end], known)


def _div(markdown: str, values: Values, start: int, end: int) -> Element:
    on_line = [(place, result) for place, result in values if start <= place.start < end]
    failed = [result for _, result in on_line if result and result["status"] == "error"]
    if failed:
        return Element(error=markdown_of(failed[0]))
    line = _filled(markdown, on_line, start, end)
    div = element(re.sub("`[^`]*`", "True", line).strip(": \t"))  # what has not been run is shown
    div.condition = next((place.text for place, _ in on_line if place.condition), "")
    return div
