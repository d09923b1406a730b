"""Passages that run on as one paragraph, as in template/paragraphs.lua."""

import re

from hcrkit.build.views.passages import Element, Piece

RUNS_ON = {"abstract", "paragraph"}
# How a heading, table, quotation, picture, caption, list or block of code starts.
_OTHER_BLOCK = re.compile(r"#+ |[|>]|!\[|(Table)?: |[-*+] |\d+[.)] |```|~~~|    ")


def run_on(pieces: list[Piece]) -> list[Piece]:
    """A passage that is left out comes after the paragraph, which it would otherwise cut."""
    joined = []
    growing = None
    for piece in pieces:
        within = _without_passages(piece.within)
        if not piece.applies:
            joined.append(piece)
        elif not (within and RUNS_ON.intersection(within[-1].classes)):
            joined.append(piece)
            growing = None
        elif growing and growing.within == within:
            growing.text = _joined(growing.text.strip("\n"), piece.text.strip("\n"))
        elif piece.text.strip():
            growing = Piece(piece.text, within)
            joined.append(growing)
    return joined


def _without_passages(divs: list[Element]) -> list[Element]:
    """Without the innermost divs that have a condition and nothing else."""
    divs = list(divs)
    while divs and _is_passage(divs[-1]):
        divs.pop()
    return divs


def _is_passage(div: Element) -> bool:
    return not (div.label or div.classes or div.error) and set(div.settings) <= {"when"}


def _joined(before: str, after: str) -> str:
    if not after.strip():
        return before
    last = before.rpartition("\n\n")[2]
    first = after.partition("\n\n")[0]
    gap = " " if _is_prose(last) and _is_prose(first) else "\n\n"
    return before + gap + after


def _is_prose(block: str) -> bool:
    return "$$" not in block and not _OTHER_BLOCK.match(block)
