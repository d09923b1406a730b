"""Numbers, years and missing values as people type them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from hcrkit.io.cells import Stored

_MISSING = {"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "none", "nd", "n.d.", "\\n"}
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)"
        rf"(?:\d*|[1-9]\d{{0,2}}([{group} '’])\d{{3}}(?:\1\d{{3}})*)"
        rf"(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
_YEAR = re.compile(
    r"(?P<first>[12][,. ']?\d{3})"
    r"(?:[.,]0+| ?[/\-–_] ?(?P<second>\d\d|\d{4})|-\d\d-\d\d(?: 00:00:00)?)?",
    re.ASCII,
)


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING or not cell.strip("-‐‑‒–—―−.…")


def is_comment(cell: str) -> bool:
    """It starts with #, and is not a spreadsheet's #N/A or #DIV/0!."""
    return cell.startswith("#") and not re.fullmatch(r"#(N/A|[A-Z/0]+[!?])", cell, re.IGNORECASE)


def readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that gives it one. Empty for text."""
    return dict.fromkeys(".,", float(cell)) if isinstance(cell, Stored) else _typed(cell)


@lru_cache(maxsize=2**16)
def _typed(cell: str) -> dict[str, float]:
    cell = _plain(cell)
    found = {
        mark: float(re.sub(rf"[^\deE+{mark}-]", "", cell).replace(",", "."))
        for mark, pattern in _NUMBER.items()
        if pattern.fullmatch(cell)
    }
    return {mark: value for mark, value in found.items() if math.isfinite(value)}


def _plain(cell: str) -> str:
    """Without the wrappers that keep a number as text in Excel, or full-width digits."""
    if not cell.isascii() and not re.search("[²³¹⁰-₉]", cell):  # a footnote mark is no digit
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-")
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.removeprefix("'")


def resembles_number(cell: str) -> bool:
    """A number, or a slip such as 1O2, <0.5 or 12 t; but not a date or a name such as 2J3K."""
    if readings(cell):
        return True
    mostly_digits = 2 * sum(map(str.isdigit, cell)) > len(cell.replace(" ", "").replace(".", ""))
    return mostly_digits and not re.search(r"^[^\W\d]|\d[-/:]\w|\d\.\d+\.\d", cell)


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that some cell proves to be decimal, as 0,5 does and 1,500 does not."""
    return {mark for cell in cells if len(found := readings(cell)) == 1 for mark in found}


def year_of(cell: str) -> int | None:
    """2003 for 2003, 2003.0 or a date in it. A split year such as 2016/17 is its first year."""
    match = _YEAR.fullmatch(_plain(cell))
    if not match or (isinstance(cell, Stored) and not float(cell).is_integer()):
        return None
    year = int(re.sub(r"\D", "", match["first"]))
    follows = match["second"] is None or str(year + 1).endswith(match["second"])
    return year if follows and 1500 <= year <= 2500 else None
