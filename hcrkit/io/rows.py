"""A small table that is not by year: a heading, and then a row for each thing."""

from pathlib import Path

from hcrkit.errors import InputError, require
from hcrkit.io.cells import Grid, grids
from hcrkit.io.numbers import decimal_marks, is_comment, is_missing, readings
from hcrkit.io.text import read_text

Cell = float | str | None


def read_rows(path: Path, *, spaces_separate: bool = False) -> dict[int, dict[str, Cell]]:
    """Each row's cells by heading, under the number that an editor shows beside the row."""
    source, rows = _best(path, spaces_separate)
    require(len(rows) > 1, f"{source} needs a row of headings, and rows beneath it.")
    headings = rows.pop(min(rows))
    for heading in filter(None, headings):
        require(headings.count(heading) == 1, f"{source} has two columns called {heading}.")
    marks = decimal_marks(cell for row in rows.values() for cell in row)
    require(len(marks) < 2, f"{source} has both decimal points and decimal commas. Use one kind.")
    mark = marks.pop() if marks else "."
    table = {}
    for number, row in rows.items():
        require(
            row[0].lower() not in ("total", "sum"), f"{source}, row {number}: remove the total."
        )
        require(
            not any(row[len(headings) :]),
            f"{source}, row {number}: there are more cells than headings.",
        )
        cells = zip(headings, [*row, *[""] * len(headings)], strict=False)
        table[number] = {name: _value(cell, mark) for name, cell in cells if name}
    return table


def _best(path: Path, spaces_separate: bool) -> tuple[str, dict[int, list[str]]]:
    """The first sheet or delimiter that gives several columns, or else one column."""
    seen = [(grid, _without_remarks(grid)) for grid in grids(path, None, None)]
    sheets = [grid.source for grid, rows in seen if rows and not grid.delimiter]
    if len(sheets) > 1:
        raise InputError(f"{path} has {len(sheets)} sheets. Keep the table in a file of its own.")
    for grid, rows in seen:
        if not rows or (grid.delimiter == " " and not spaces_separate):
            continue
        if not grid.delimiter or len(rows[min(rows)]) > 1:
            return grid.source, rows
    lines = enumerate(read_text(path).splitlines(), start=1)
    column = {number: [line.strip(' \t"')] for number, line in lines if line.strip()}
    return str(path), _without_remarks(Grid(str(path), column))


def _without_remarks(grid: Grid) -> dict[int, list[str]]:
    """Without comments, or any title above the headings."""
    rows = {
        number: row
        for number, row in grid.rows.items()
        if not (is_comment(row[0]) or row[0].startswith("```"))
    }
    widths = {number: sum(map(bool, row)) for number, row in rows.items()}
    widest = max(widths, key=widths.__getitem__, default=0)
    if rows and not any(map(readings, rows[widest])):
        return {number: row for number, row in rows.items() if number >= widest}
    return rows


def _value(cell: str, mark: str) -> Cell:
    return None if is_missing(cell) else readings(cell).get(mark, str(cell))
