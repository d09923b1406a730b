"""Finding the table in a grid, among titles, units and footnotes."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import islice, pairwise
from pathlib import Path

from hcrkit.errors import InputError, require
from hcrkit.io.cells import Grid, grids
from hcrkit.io.columns import Columns
from hcrkit.io.headers import bare_key, is_notes, key
from hcrkit.io.numbers import is_comment, is_missing, readings, year_of
from hcrkit.io.option_error import OptionError

MAX_TITLE_ROWS = 100
_SUMMARIES = {"total", "totals", "grandtotal", "sum", "mean", "average"}


def find_table(
    path: str | Path, anchors: Sequence[str], sheet: str | None, encoding: str | None
) -> Columns:
    """The table whose header holds one of `anchors`, or a run of years."""
    found: list[tuple[Grid, int]] = []
    headless: list[Grid] = []
    for grid in grids(path, sheet, encoding):
        header = _header_row(grid, lambda row: _anchor(row, anchors) is not None)
        if header := header or _header_row(grid, has_years_across):
            found.append((grid, header))
            if grid.delimiter:
                break
        else:
            headless.append(grid)
    if not found:
        return _without_anchor(path, headless, anchors)
    _refuse_sheets(path, [grid for grid, _ in found])
    return _below(*found[0], anchors)


def year_headers(header: Sequence[str], rows: Sequence[Sequence[str]]) -> list[str]:
    """Those above a run of years, most of them one apart, as data seldom are."""
    headers = []
    for place, name in enumerate(header):
        cells = [row[place] for row in rows if place < len(row) and _has_numbers(row)]
        years = [year for cell in cells if (year := year_of(cell))]
        steps = [later - earlier for earlier, later in pairwise(sorted(set(years)))]
        runs = 2 * steps.count(1) >= len(steps) if steps else len(cells) == 1
        if runs and len(years) >= 0.8 * len(cells):
            headers.append(name)
    return headers


def without_years(problem: str, headers: Sequence[str]) -> InputError:
    """The option `year` is advised only if some column could be the years."""
    if named := [header for header in headers if header]:
        advice = f"Or give the header of the years, such as {named[0]!r}, with the option `year`."
        return OptionError(problem, advice, "year", named)
    return InputError(problem)


def _refuse_sheets(path: str | Path, tables: Sequence[Grid]) -> None:
    sheets = [grid.sheet for grid in tables if grid.sheet]
    if len(sheets) > 1:
        problem = f"{path} has tables on the sheets {', '.join(map(repr, sheets))}."
        raise OptionError(problem, "Choose one with `sheet`.", "sheet", sheets)


def _without_anchor(path: str | Path, seen: list[Grid], anchors: Sequence[str]) -> Columns:
    """R and pandas write row names under no header. If they are years, they are the years."""
    dated = [(grid, number) for grid in seen if (number := _row_above_years(grid))]
    _refuse_sheets(path, [grid for grid, _ in dated])
    headers = []
    if dated:
        grid, number = dated[0]
        body = [row for place, row in grid.rows.items() if place > number]
        header = _over_row_names(grid.rows[number], body)
        headers = year_headers(header, body)
        row_names_are_years = headers == [""] == year_headers(header[:1], body)
        if row_names_are_years and anchors[0] == "year":
            named = replace(grid, rows=grid.rows | {number: ["year", *header[1:]]})
            return replace(_below(named, number, anchors), years_unnamed=True)
    problem = (
        f"{path}: found no header row with a column called {anchors[0]!r}, another column "
        "beside it and numbers below. Name the columns in the row above the numbers."
    )
    raise without_years(problem, headers)


def _row_above_years(grid: Grid) -> int | None:
    rows = list(grid.rows.values())
    for place, (number, row) in enumerate(islice(grid.rows.items(), MAX_TITLE_ROWS)):
        body = rows[place + 1 : place + 1 + MAX_TITLE_ROWS]
        if _is_dated(row):
            return None
        if body and _is_dated(body[0]):
            if not year_headers(_over_row_names(row, body), body):
                return None
            above = rows[place - 1] if place else []
            is_units = len(above) == len(row) and not above[0] and all(above[1:])
            return list(grid.rows)[place - 1] if is_units else number
    return None


def _is_dated(row: list[str]) -> bool:
    """A year with a number beside it, which a title seldom has."""
    return any(map(year_of, row)) and sum(_has_numbers([cell]) for cell in row) > 1


def _over_row_names(header: list[str], body: list[list[str]]) -> list[str]:
    """R's write.table leaves out even the empty cell above its row names."""
    short = all(len(row) == len(header) + 1 and row[-1] for row in body)
    return ["", *header] if short else header


def has_years_across(row: Sequence[str]) -> bool:
    """Whether a row is labels and then years, in order and close together, as data seldom are."""
    cells = [cell for cell in row if cell and key(cell) not in _SUMMARIES]
    years = [year for cell in cells if (year := year_of(cell))]
    return (
        len(years) > 1
        and not year_of(row[0])
        and all(map(year_of, cells[-len(years) :]))
        and not any(readings(cell) for cell in cells[: -len(years)])
        and max(years) - min(years) < 5 * len(years)
    )


def _anchor(row: Sequence[str], anchors: Sequence[str]) -> int | None:
    keys = [bare_key(cell) for cell in row]
    return next((keys.index(name) for name in anchors if name in keys), None)


def _has_numbers(row: Sequence[str]) -> bool:
    return any(readings(cell) or year_of(cell) for cell in row)


def _header_row(grid: Grid, qualifies: Callable[[list[str]], bool]) -> int | None:
    """The last such row before the numbers, since a title too may hold the word `year`."""
    header = None
    for number, row in islice(grid.rows.items(), MAX_TITLE_ROWS):
        if len(row) > 1 and sum(map(bool, row)) > 1 and qualifies(row):
            if header and has_years_across(row) and has_years_across(grid.rows[header]):
                return header
            header = number
        elif header and _has_numbers(row):
            return header
    return None


def _below(grid: Grid, header_row: int, anchors: Sequence[str]) -> Columns:
    header = grid.rows[header_row]
    anchor = _anchor(header, anchors)
    padded = {n: row + [""] * (len(header) - len(row)) for n, row in grid.rows.items()}
    rows = {
        number: row
        for number, row in padded.items()
        if number > header_row and row != header and not _is_remark(row, anchor)
    }
    first = next(iter(rows), None)
    if first and anchor is not None and _is_units(rows[first], anchor):
        header = [
            f"{name} ({unit.strip('()[]')})" if name and not is_missing(unit) else name
            for name, unit in zip(header, rows.pop(first), strict=False)
        ]
    while rows and _is_footnote(rows[last := next(reversed(rows))], anchor):
        del rows[last]
    require(rows, f"{grid.source} has no rows below its header.")
    _check_widths(grid, header, rows, anchor)
    return Columns(grid.source, header, header_row, rows, grid.delimiter)


def _is_remark(row: list[str], anchor: int | None) -> bool:
    """A comment, a ruled line or a total; but not the data of a survey called #1."""
    if is_comment(row[0]):
        return anchor == 0 or not _has_numbers(row[1:] if anchor is None else [row[anchor]])
    if anchor is not None and key(row[anchor] or row[0]) in _SUMMARIES:
        return True
    return all(not cell.strip("-=: ") for cell in row)


def _is_units(row: list[str], anchor: int) -> bool:
    return not _has_numbers(row) and not row[anchor][:1].isdigit()


def _is_footnote(row: list[str], anchor: int | None) -> bool:
    """Words alone; or, as in `Source: logbooks, 2005`, words where the year should be."""
    if not _has_numbers(row):
        return not any(re.match(r"\d\w\d", cell) for cell in row)
    return anchor == 0 and bool(re.match(r"\*+ ?[^\W\d]|[^\W\d]{3}.*:", row[0]))


def _check_widths(
    grid: Grid, header: list[str], rows: dict[int, list[str]], anchor: int | None
) -> None:
    """Cells that have slipped sideways would be read under the wrong name."""
    # R and pandas number the rows in a first column that has no name.
    unnamed = [place for place, name in enumerate(header) if place and not name]
    last_named = max(place for place, name in enumerate(header) if name)
    notes = [place for place, name in enumerate(header) if place and is_notes(name)]
    for number, row in rows.items():
        for place in notes if grid.delimiter == "," else []:
            split = ",".join(row[place - 1 : place + 1])
            require(
                not re.fullmatch(r"[1-9]\d{0,2},\d{3}(\.\d+)?", split),
                f"{grid.source}, row {number}: {split} may be one number that was split into "
                f"{header[place]!r}. Remove its comma, or add a word to the note.",
            )
        beside = _is_scribble(grid, header[: last_named + 1], row, anchor)
        stray = [row[place] for place in unnamed if not (beside and place > last_named)]
        stray += row[len(header) :]
        if extra := next(filter(readings, stray), None):
            raise InputError(
                f"{grid.source}, row {number}: {extra!r} is in a column with no name. "
                "Name its column, or put quotes around a number that holds a comma."
            )
        typed = len(grid.rows[number])
        require(
            grid.delimiter != " " or sum(map(bool, row)) == sum(map(bool, header)),
            f"{grid.source}, row {number} does not have a value for every column. "
            "Write NA for a missing value, or separate the columns with commas.",
        )
        require(
            grid.delimiter != "," or typed <= len(header) or not _is_longer(grid, rows, number),
            f"{grid.source}, row {number} has {typed} cells, but the header has {len(header)}. "
            "Put quotes around a number or text that holds a comma.",
        )


def _is_scribble(grid: Grid, named: list[str], row: list[str], anchor: int | None) -> bool:
    """Whether what lies right of the named columns is someone's own sum, and not the table's."""
    if not any(row[len(named) : len(named) + 1]):  # neither a slip nor a class jumps an empty cell
        return True
    if re.search(r"[\d+]$", named[-1]) or not row[len(named) - 1]:  # a class, or a shifted row
        return False
    cells = [cell for place, cell in enumerate(row) if place != anchor]
    pairs = (f"{whole},{rest}" for whole, rest in pairwise(cells))
    return grid.delimiter != "," or not any(re.fullmatch(r"\d+,\d+(\.\d+)?", p) for p in pairs)


def _is_longer(grid: Grid, rows: dict[int, list[str]], number: int) -> bool:
    """Longer than the first or last row: a comma at the end of every row is harmless."""
    ends = (next(iter(rows)), next(reversed(rows)))
    return len(grid.rows[number]) > min(len(grid.rows[end]) for end in ends)
