"""The options that every table reader takes, and the first steps they share."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypedDict

from hcrkit.errors import InputError, require
from hcrkit.io.columns import Columns
from hcrkit.io.headers import TIME, YEAR, bare_key
from hcrkit.io.layout import find_table, has_years_across
from hcrkit.io.numbers import year_of
from hcrkit.io.option_error import OptionError


class TableOptions(TypedDict, total=False):
    where: Mapping[str, Any] | None  # keep the rows whose column holds this value, or one of these
    year: str | None  # the header of the year column, if it is not a usual one
    sheet: str | None
    decimal: str | None
    encoding: str | None


def open_table(path: str | Path, options: TableOptions, anchors: Sequence[str] = ()) -> Columns:
    known = TableOptions.__annotations__
    for name in options:
        require(name in known, f"{name!r} is not an option. Use one of {', '.join(known)}.")
    decimal = options.get("decimal")
    require(decimal in (None, ".", ","), f"`decimal` must be '.' or ',', not {decimal!r}.")
    anchors = (*_year_names(options), *anchors, *([] if options.get("year") else TIME))
    table = find_table(path, anchors, options.get("sheet"), options.get("encoding"))
    return replace(table, decimal=decimal).where(options.get("where") or {})


def year_column(table: Columns, options: TableOptions) -> int | None:
    names = _year_names(options)
    column = None if has_years_across(table.header) else table.called(names)
    if column is None and names == YEAR and not has_years_across(table.header):
        column = table.called(TIME)
    if column is None:
        return None
    # A season may be 2016/17, or it may be a quarter; a time may be an hour.
    if bare_key(table.header[column]) in ("season", *TIME) and not _years(table, column):
        return None
    for other in table.others(column):
        # R and pandas call a second `year` column `year.1`.
        named = bare_key(table.header[other]).rstrip("0123456789") in names
        own, years = (_years(table, c) if named else [] for c in (other, column))
        # InterCatch gives the year as the season of a whole year's catch, among quarters.
        seasonal = bare_key(table.header[other]) == "season" and {*own} <= {*years}
        if own and own != years and not seasonal:
            raise _two_year_columns(table, column, other)
    return column


def _two_year_columns(table: Columns, column: int, other: int) -> InputError:
    headers = [table.header[column], table.header[other]]
    error = table.error(
        table.header_row,
        other,
        f"these years differ from those of {headers[0]!r}. Give tables that stand side by side a "
        "file each.",
    )
    if bare_key(headers[0]) == bare_key(headers[1]).rstrip("0123456789"):
        return error
    return OptionError(str(error), "Or else name the right column with `year`.", "year", headers)


def years_across(table: Columns) -> dict[int, int]:
    """The column of each year, where years run along the header."""
    columns: dict[int, int] = {}
    for column, cell in enumerate(table.header if has_years_across(table.header) else []):
        if (year := year_of(cell)) and columns.setdefault(year, column) != column:
            raise table.error(table.header_row, column, "this year is a duplicate. Keep one.")
    return columns


def _year_names(options: TableOptions) -> Sequence[str]:
    return (bare_key(name),) if (name := options.get("year")) else YEAR


def _years(table: Columns, column: int) -> list[tuple[int, int]]:
    """The row and year of each cell that holds one."""
    return [(n, year) for n, row in table.rows.items() if (year := year_of(row[column]))]
