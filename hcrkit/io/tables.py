"""Yearly tables: a column a series, a row a series and year, or a column a year."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

import pandas as pd

from hcrkit.errors import InputError, require
from hcrkit.io.columns import Columns
from hcrkit.io.headers import bare_key, is_notes, split_unit
from hcrkit.io.layout import without_years, year_headers
from hcrkit.io.numbers import is_missing
from hcrkit.io.options import TableOptions, open_table, year_column, years_across
from hcrkit.io.yearly import YearlyTable

_NAMING = ("series", "variable", "name", "survey", "fleet", "quantity", "indicator", "indexname")
_MEASURED = ("value", "values", "data", "index", "cpue")
_UNIT = ("unit", "units")
_REPEATED = (
    "If the rows belong to different series, name the columns that tell them apart with `by`, "
    "or choose rows with `where`."
)


@dataclass(frozen=True)
class _Series:
    header: str
    measure: str
    unit: str
    values: pd.Series


def read_yearly(
    path: str | Path,
    *,
    columns: Sequence[str] | None = None,
    by: str | Sequence[str] | None = None,
    value: str | None = None,
    total: bool = False,
    **options: Unpack[TableOptions],
) -> YearlyTable:
    """Read series by year from a CSV, TSV or xlsx file, wide or long.

    Parameters
    ----------
    path : str or Path
        A CSV, TSV or xlsx file.
    columns : sequence of str, optional
        Read and check only these columns of numbers.
    by : str or sequence of str, optional
        The columns that tell the series of a long table apart. By default, the text columns.
    value : str, optional
        The column of values in a long table.
    total : bool, default False
        Add up the series of a long table, as for landings by region.
    **options
        `where`, `year`, `sheet`, `decimal` and `encoding`, as docs/tables.md describes.

    Returns
    -------
    YearlyTable
        The series, in the file's own units.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from hcrkit.io import read_yearly
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "table.csv")
    ...     _ = path.write_text("Year,Catch (t)\\n2019,1480\\n2020,1410")
    ...     table = read_yearly(path)
    >>> table["catch"].to_dict()
    {2019: 1480.0, 2020: 1410.0}
    """
    table = open_table(path, options)
    year = year_column(table, options)
    if year is None:
        return _assemble(table.source, _across(table), {})
    keys = _keys(table, year, [by] if isinstance(by, str) else by)
    chosen = [table.find(name) for name in ([value] if value else columns or [])]
    filters = map(table.find, options.get("where") or {})
    rest = table.others(year, *keys, *filters)
    measures = chosen or [column for column in rest if table.holds_numbers(column)]
    unread = _unread(table, [column for column in rest if column not in measures and not chosen])
    require(measures, next(iter(unread.values()), f"{table.source} has no column of numbers."))
    series = _long(table, year, keys, measures, total) if keys else _wide(table, year, measures)
    return _assemble(table.source, series, unread)


def _keys(table: Columns, year: int, by: Sequence[str] | None) -> list[int]:
    """The columns that name the series of a long table, and none for a wide one."""
    if by is not None:
        return [table.find(name) for name in by]
    rest = table.others(year, table.called(_UNIT))
    text = [c for c in rest if not table.holds_numbers(c) and not is_notes(table.header[c])]
    varying = [c for c in text if 1 < len(set(table.labels(c))) < len(table.rows)]
    named = [c for c in text if bare_key(table.header[c]) in _NAMING]
    # One year typed twice beside a column of text is a mistake, not a long table.
    if sum(count > 1 for count in Counter(table.years(year)).values()) > 1:
        filled = [c for c in varying if c in named or all(table.cells(c))]
        return filled or varying
    # Surveys that never overlap are still different series, and must not be joined into one.
    if table.called(_MEASURED[:3]) is not None:
        return named
    one_measure = table.called(_MEASURED) is not None or sum(map(table.holds_numbers, rest)) == 1
    return [c for c in named if c in varying and one_measure]


def _unread(table: Columns, columns: list[int]) -> dict[str, str]:
    """Text columns that hold digits, with the error to give if they are asked for as numbers."""
    problems = {}
    for column in columns:
        digits = any(character.isdigit() for cell in table.cells(column) for character in cell)
        if digits and not is_notes(table.header[column]):
            try:
                table.numbers(column)
            except InputError as error:
                problems[table.header[column]] = str(error)
    return problems


def _wide(table: Columns, year: int, measures: list[int]) -> list[_Series]:
    years = table.years(year)
    table.refuse_parts(years, year, _REPEATED)
    return [
        _Series(table.header[c], table.header[c], "", pd.Series(table.numbers(c), years))
        for c in measures
    ]


def _names(table: Columns, keys: list[int]) -> list[str]:
    for column in keys:
        table.parsed(column, lambda cell: cell or None, "the name of a series. Fill it in")
    return [" ".join(parts) for parts in zip(*map(table.labels, keys), strict=True)]


def _long(
    table: Columns, year: int, keys: list[int], measures: list[int], total: bool
) -> list[_Series]:
    years = table.years(year)
    names = _names(table, keys)
    table.refuse_parts(zip(years, names, strict=True), year, _REPEATED)
    units = _units(table, names)
    main = measures[0] if len(measures) == 1 else table.called(_MEASURED)
    series = []
    for column in measures:
        header = table.header[column]
        measure, unit = split_unit(header)
        rows = pd.Series(table.numbers(column), [years, names])
        wide = rows.unstack()[list(dict.fromkeys(names))]
        if total:
            require(len(set(units.values())) < 2, f"{table.source}: cannot add different units.")
            added = wide.sum(axis=1).mask(rows.isna().groupby(level=0).any())
            series.append(_Series(header, header, unit or units.get(names[0], ""), added))
        elif main in measures and column != main and wide.nunique(axis=1).max() <= 1:
            # Such as the year's catch, written again beside each survey.
            series.append(_Series(header, header, unit, wide.max(axis=1)))
        else:
            prefix = "" if column == main else f"{measure} "
            series += [
                _Series(prefix + name, header, unit or units.get(name, ""), wide[name])
                for name in wide
            ]
    return series


def _units(table: Columns, names: list[str]) -> dict[str, str]:
    """Each series' unit, from a column of units."""
    units: dict[str, str] = {}
    if (column := table.called(_UNIT)) is not None:
        for number, name, unit in zip(table.rows, names, table.labels(column), strict=True):
            if not is_missing(unit) and units.setdefault(name, unit) != unit:
                problem = f"{name} is in {unit} here but in {units[name]} above. Use one unit."
                raise table.error(number, column, problem)
    return units


def _across(table: Columns) -> list[_Series]:
    years = years_across(table)
    if not years:
        problem = f"{table.source} has no column of years. Name it 'year'."
        raise without_years(problem, year_headers(table.header, list(table.rows.values())))
    front = range(min(years.values()))
    keys = [c for c in front if c != table.called(_UNIT) and any(table.cells(c))]
    keys = [c for c in keys if len(set(table.cells(c))) > 1] or keys[-1:]
    require(keys, f"{table.source}: name each row's series in the first column.")
    names = _names(table, keys)
    table.refuse_repeats(names, keys[-1], "Give each row a name of its own.")
    units = _units(table, names)
    frame = pd.DataFrame({year: table.numbers(c) for year, c in years.items()}, names)
    return [_Series(name, name, units.get(name, ""), frame.loc[name]) for name in names]


def _assemble(source: str, series: list[_Series], unread: dict[str, str]) -> YearlyTable:
    bare = Counter(bare_key(each.header) for each in series)
    whole = Counter(each.header.casefold() for each in series)
    named = {}
    for each in series:
        require(
            whole[each.header.casefold()] == 1,
            f"{source} has two columns called {each.header!r}. Rename or remove one.",
        )
        # In `Index (spring)` and `Index (autumn)` the brackets are part of the name.
        alone = bare[bare_key(each.header)] == 1
        named[split_unit(each.header)[0] if alone else each.header] = each
    frame = pd.DataFrame({name: each.values for name, each in named.items()}, dtype=float)
    years = pd.RangeIndex(frame.index.min(), frame.index.max() + 1, name="year")
    return YearlyTable(
        frame.reindex(years),
        source,
        {name: each.header for name, each in named.items()},
        {name: each.unit or split_unit(each.header)[1] for name, each in named.items()},
        {name: each.measure for name, each in named.items()},
        unread,
    )
