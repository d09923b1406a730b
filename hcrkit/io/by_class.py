"""Any layout of a table by age or length, turned into one with a column a class."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from hcrkit.errors import require
from hcrkit.io.columns import Columns
from hcrkit.io.headers import DRAW, bare_key, split_unit
from hcrkit.io.numbers import is_missing, readings, year_of
from hcrkit.io.option_error import OptionError
from hcrkit.io.options import TableOptions, year_column, years_across

_VALUES = ("value", "data")
_COUNTS = ("numbers", "number", "count", "counts", "frequency", "freq", "n", "canum", *_VALUES)
# Columns of numbers that tell one part of a year's catch from another.
_STRATA = {
    "season",
    "quarter",
    "month",
    "area",
    "division",
    "fleet",
    "fleets",
    "sex",
    "haul",
    "trip",
}


def by_class(
    table: Columns,
    options: TableOptions,
    names: Sequence[str],
    parse: Callable[[str], Any],
    value: str | None,
    add: bool,
) -> tuple[pd.DataFrame, list[str]]:
    """The table with a column a class, and the classes as they were typed."""
    year = year_column(table, options)
    draw = None if add else table.called(DRAW)
    index: dict[str, list[Any]] = {}
    if draw is not None:
        index["draw"] = table.parsed(draw, _draw, "the number of a draw")
    if year is not None:
        index["year"] = table.years(year)
    rest = table.others(year, draw, *map(table.find, options.get("where") or {}))
    across = {c: label for c in rest if (label := parse(table.header[c])) is not None}
    column = None if len(across) > 1 and index else table.called(names)
    if column is None:
        _check_classes(table, across, rest, names[0], bool(index))
        labels = [table.header[c] for c in across]
        measures = {v: c for c, v in across.items()}
    else:
        index[names[0]] = table.parsed(column, parse, f"a single {names[0]}. Write one number")
        labels = table.cells(column)
        rest = [c for c in rest if c != column]
        usual = table.find(value) if value else table.called(_COUNTS if add else _VALUES)
        dated = years_across(table)
        measures = dated or _measures(table, rest, usual, len(index) > 1 or add)
        # A single sample keeps the year that heads it, or it would pass for the latest.
        if add and year is None and not dated:
            dated = {when: c for label, c in measures.items() if (when := year_of(str(label)))}
            measures = dated or measures
    # Rows may be added up only where another column says how they differ.
    strata = [c for c in rest if bare_key(table.header[c]) in _STRATA or not table.holds_numbers(c)]
    apart = [table.labels(c) for c in strata if add]
    table.refuse_parts(
        zip(*index.values(), *apart, strict=True),
        next(c for c in (column, year, draw) if c is not None),
        "Or choose rows with the option `where`.",
    )
    frame = pd.DataFrame({label: table.numbers(c) for label, c in measures.items()})
    keys = [pd.Series(values, name=name) for name, values in index.items()]
    frame = frame.groupby(keys).sum(min_count=1)
    if column is not None:
        frame = _classes_across(frame, by_year=bool(dated))
    return _complete(frame.sort_index(axis=1).rename_axis(columns=names[0])), labels


def _draw(cell: str) -> int | None:
    number = readings(cell).get(".", 0.5)
    return int(number) if number.is_integer() else None


def _check_classes(
    table: Columns, across: dict[int, Any], rest: list[int], name: str, indexed: bool
) -> None:
    require(
        across and indexed,
        f"{table.source} needs a column called {name!r}, or a column for each {name} headed "
        "by its number and a column called 'year'.",
    )
    for column in rest:
        header = table.header[column]
        if column in across and list(across.values()).count(across[column]) > 1:
            raise table.error(table.header_row, column, f"two columns have this {name}. Keep one.")
        # A class with a misspelt header would otherwise vanish, and its fish with it.
        misspelt = is_missing(header) or re.search(r"\d|\+|plus|^inf", header.lower())
        if column not in across and misspelt and table.holds_numbers(column):
            problem = f"this is not a single {name}. Give one number as its header."
            raise table.error(table.header_row, column, problem)


def _measures(table: Columns, rest: list[int], chosen: int | None, one: bool) -> dict[Any, int]:
    numeric = list(filter(table.holds_numbers, rest)) if chosen is None else [chosen]
    require(numeric, f"{table.source} has no column of numbers.")
    if one and len(numeric) > 1:
        headers = [table.header[column] for column in numeric]
        raise OptionError(
            f"{table.source}: the values could be in {headers}. Keep one of these columns.",
            "Or name it with the option `value`, and choose rows with `where`.",
            "value",
            headers,
        )
    return {split_unit(table.header[column])[0]: column for column in numeric}


def _classes_across(frame: pd.DataFrame, by_year: bool) -> pd.DataFrame:
    if frame.index.nlevels == 1:
        return frame.T.rename_axis("year" if by_year else None)
    return (
        frame.rename_axis(columns="year").stack().unstack(1)
        if by_year
        else (frame.iloc[:, 0].unstack())
    )


def _complete(frame: pd.DataFrame) -> pd.DataFrame:
    if frame.index.name != "year":
        return frame
    return frame.reindex(pd.RangeIndex(frame.index.min(), frame.index.max() + 1, name="year"))
