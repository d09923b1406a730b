"""The advice sheet: the part of a notebook that stands in `::: {.advice-sheet}`."""

from nbformat import NotebookNode

from hcrkit.build.executed import recorded
from hcrkit.build.title_block import title_block
from hcrkit.build.views.passages import SHEET, Element, element
from hcrkit.errors import require
from hcrkit.report.front import Front
from hcrkit.report.inline import fences

FORMATS = ("pdf", "html")
PAGES = 2
TITLE = "Advice sheet"


def split(markdown: str) -> tuple[str, str]:
    """The report's Markdown and the sheet's, which is empty if no sheet applies."""
    report = []
    sheet = []
    open_divs: list[Element] = []
    start = 0  # of the text that neither has been given yet
    for fence in fences(markdown):
        was_inside = _has_sheet(open_divs)
        if fence.opens:
            open_divs.append(element(markdown[fence.start : fence.end].strip(": \t")))
            if _has_sheet(open_divs) and not was_inside:
                report.append(markdown[start : fence.start])
                start = fence.start
        elif open_divs:
            applies = all(div.applies for div in open_divs)
            open_divs.pop()
            if was_inside and not _has_sheet(open_divs):
                if applies:
                    sheet.append(markdown[start : fence.end])
                start = fence.end
    require(not _has_sheet(open_divs), f"the div `.{SHEET}` is never closed. Add :::.")
    report.append(markdown[start:])
    return "".join(report), "\n\n".join(sheet)


def _has_sheet(divs: list[Element]) -> bool:
    return any(SHEET in div.classes for div in divs)


def heading(front: Front, logo: str | None) -> str:
    """A short title block. The authors and the numbers are the report's alone."""
    return title_block(front | {"meeting": TITLE, "authors": [], "serial": "", "number": ""}, logo)


def alerts(cells: list[NotebookNode]) -> str:
    """The boxes that open the sheet. Any cell's exhibits may give them, so no edit loses one."""
    boxes = [box for given in recorded(cells, "sheet_alerts") for box in given]
    return "\n\n".join(dict.fromkeys(boxes))
