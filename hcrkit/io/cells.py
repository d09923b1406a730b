"""A CSV, TSV or xlsx file as rows of text, before anything is known of its layout."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hcrkit.errors import InputError, require
from hcrkit.io.text import decode, read_bytes

MAX_CELLS = 2_000_000
MAX_UNZIPPED = 50_000_000
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\xad"))


class Stored(str):
    """A number that a spreadsheet held as a number, so that its point is surely decimal."""


@dataclass(frozen=True)
class Grid:
    """The rows that hold something, by the number that an editor shows beside them."""

    source: str
    rows: dict[int, list[str]]
    delimiter: str = ""
    sheet: str = ""


def grids(path: str | Path, sheet: str | None, encoding: str | None) -> Iterator[Grid]:
    """Each way to see the file as a grid: one a worksheet, or one a possible delimiter."""
    data = read_bytes(path)
    require(
        not data.startswith(b"\xd0\xcf\x11\xe0"),
        f"{path} is an old or password-protected Excel file. Save it as plain xlsx or CSV.",
    )
    if data.startswith(b"PK\x03\x04"):
        yield from _worksheets(data, str(path), sheet)
        return
    text = decode(data, path, encoding)
    require(text.strip(), f"{path} is empty.")
    _check_size(sum(map(text.count, "\n\t;|,")), path)
    for delimiter in "\t;|, ":
        if delimiter in text[:100_000]:
            yield _split(text, str(path), delimiter)


def _check_size(cells: int, path: str | Path) -> None:
    if cells > MAX_CELLS:
        raise InputError(
            f"{path} has more than the limit of {MAX_CELLS:,} cells. "
            "Keep only the rows and columns that are needed."
        )


def _tidy(cell: str) -> str:
    return " ".join((cell if cell.isascii() else cell.translate(_INVISIBLE)).split())


def _split(text: str, source: str, delimiter: str) -> Grid:
    if delimiter == " ":
        text = text.replace("\t", " ")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = {}
    line = 1
    size = 0
    try:
        for cells in reader:
            # A stray quote swallows the rows below it, and the table would just look shorter.
            if reader.line_num > line and _swallows_rows(cells, delimiter):
                raise InputError(f"{source}, row {line}: a quote is not closed. Remove it.")
            _check_size(size := size + len(cells), source)
            if any(row := [_tidy(cell) for cell in cells]):
                rows[line] = row
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{source}, row {line}: a cell is too long. Look for a quote that is not closed."
        ) from None
    return Grid(source, rows, delimiter)


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    mark = re.escape(delimiter)
    like_a_row = re.compile(rf"\n(?:[^\n{mark}]*{mark})?[\d./]+{mark}[^a-z\n]")
    return delimiter != " " and any(like_a_row.search(cell) for cell in cells)


def _worksheets(data: bytes, source: str, sheet: str | None) -> list[Grid]:
    import openpyxl

    try:
        unzipped = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        require(
            unzipped <= MAX_UNZIPPED,
            f"{source} unpacks to more than the limit of {MAX_UNZIPPED // 10**6} MB. "
            "Copy the table into a workbook of its own.",
        )
        with warnings.catch_warnings(action="ignore"):  # about styles that we never read
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
                for computed in (True, False)
            )
            return [
                _worksheet(values[name], formulas[name], f"{source}, sheet {name!r}")
                for name in _chosen(values, source, sheet)
            ]
    except InputError:
        raise
    except Exception as error:  # openpyxl has no exception of its own for a damaged file
        raise InputError(f"{source} is not a readable xlsx file. Save it again.") from error


def _chosen(workbook: Any, source: str, sheet: str | None) -> list[str]:
    if sheet is None:
        return [each.title for each in workbook.worksheets if each.sheet_state == "visible"]
    names = [each.title for each in workbook.worksheets]
    chosen = [name for name in names if name.strip().casefold() == str(sheet).strip().casefold()]
    require(chosen, f"{source} has no sheet {sheet!r}. Its sheets are {', '.join(names)}.")
    return chosen


def _worksheet(values: Any, formulas: Any, source: str) -> Grid:
    for view in (values, formulas):
        view.reset_dimensions()  # some programs state them wrongly
    rows = {}
    size = 0
    for number, pair in enumerate(zip(values.rows, formulas.rows, strict=True), start=1):
        _check_size(size := size + 1 + len(pair[0]), source)
        if any(row := [_cell(*views) for views in zip(*pair, strict=True)]):
            rows[number] = row
    return Grid(source, rows, sheet=values.title)


def _cell(computed: Any, typed: Any) -> str:
    value = computed.value
    if value is None:
        # A formula that was never calculated must not pass for a missing value.
        return str(typed.value) if typed.data_type == "f" and computed.data_type != "str" else ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(value)
    return _tidy(str(value))
