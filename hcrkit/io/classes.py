"""Tables by age or by length class: a column a class, a row a class, or a column a year."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Unpack

import pandas as pd

from hcrkit.errors import require
from hcrkit.io.by_class import by_class
from hcrkit.io.headers import AGE, DRAW, LENGTH, split_unit
from hcrkit.io.options import TableOptions, open_table, year_column

_AGE = re.compile(
    r"(?:[a-z]*[ _.]?ages?|[axnfm])?[ _.]?(\d{1,3})(?:[.,]0)? ?(\+|plus|\.)?", re.IGNORECASE
)
_LENGTH = re.compile(r"(?:length|len|[lx])?[ _]?(\d+(?:[.,]\d+)?) ?(?:cm|mm)?\+?", re.IGNORECASE)


def read_at_age(
    path: str | Path, *, value: str | None = None, **options: Unpack[TableOptions]
) -> pd.DataFrame:
    """Read a table with a column an age, and a row a year, a draw, or a draw and year.

    Parameters
    ----------
    path : str or Path
        A CSV, TSV or xlsx file.
    value : str, optional
        The column of values in a long table.
    **options
        `where`, `year`, `sheet`, `decimal` and `encoding`, as docs/tables.md describes.

    Returns
    -------
    pandas.DataFrame
        A column an age. A table by age alone gives a row for each of its columns.
        `attrs["plus_group"]` says whether the last age was written as in `8+`.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from hcrkit.io import read_at_age
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "table.csv")
    ...     _ = path.write_text("year,1,2+\\n2020,50,30")
    ...     table = read_at_age(path)
    >>> table.loc[2020].to_dict(), table.attrs["plus_group"]
    ({1: 50.0, 2: 30.0}, True)
    """
    table = open_table(path, options, (*DRAW, *AGE))
    frame, labels = by_class(table, options, AGE, age_of, value, add=False)
    ages = list(frame.columns)
    absent = sorted(set(range(ages[0], ages[-1])) - set(ages))
    require(not absent, f"{table.source} lacks the ages {absent}. Give every age in its range.")
    frame.attrs["plus_group"] = any(re.search(r"\+|plus", label.lower()) for label in labels)
    return frame


def read_lengths(
    path: str | Path, *, value: str | None = None, **options: Unpack[TableOptions]
) -> pd.DataFrame:
    """Read numbers at length, adding up categories such as landings and discards.

    Parameters
    ----------
    path : str or Path
        A CSV, TSV or xlsx file.
    value : str, optional
        The column of values in a long table.
    **options
        `where`, `year`, `sheet`, `decimal` and `encoding`, as docs/tables.md describes.

    Returns
    -------
    pandas.DataFrame
        A row a year and a column a length. A year without samples is NaN.
        `attrs["unit"]` is the unit of length, or "" where the file gives none.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from hcrkit.io import read_lengths
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "table.csv")
    ...     _ = path.write_text("year,fleet,length,n\\n2020,trawl,30,5\\n2020,nets,30,2")
    ...     table = read_lengths(path)
    >>> table.loc[2020].to_dict()
    {30.0: 7.0}
    """
    table = open_table(path, options, LENGTH)
    frame, labels = by_class(table, options, LENGTH, _length, value, add=True)
    column = table.called(LENGTH)
    unit = split_unit(table.header[column])[1] if column is not None else ""
    frame = frame.fillna(0).where(frame.notna().any(axis=1), axis=0)
    frame.attrs["unit"] = unit or "".join(re.findall("[cm]m", labels[0].lower()))
    return frame


def holds_lengths(path: str | Path, **options: Unpack[TableOptions]) -> bool:
    """Whether a file is a length-frequency table, rather than series such as a mean length.

    Parameters
    ----------
    path : str or Path
        A CSV, TSV or xlsx file.
    **options
        `where`, `year`, `sheet`, `decimal` and `encoding`, as docs/tables.md describes.

    Returns
    -------
    bool
        True if `read_lengths` is the reader for it.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from hcrkit.io import holds_lengths
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "table.csv")
    ...     _ = path.write_text("year,length,n\\n2020,30,5\\n2020,35,2")
    ...     holds_lengths(path)
    True
    """
    table = open_table(path, options, LENGTH)
    year = year_column(table, options)
    if table.called(LENGTH) is None:
        lengths = [_length(table.header[column]) for column in table.others(year)]
        return year is not None and sum(length is not None for length in lengths) > 2
    return year is None or 2 * len(set(table.cells(year))) <= len(table.rows)


def holds_ages(path: str | Path, ages: Sequence[int], **options: Unpack[TableOptions]) -> bool:
    """Whether a file has a column called age, or a column for the first of these ages."""
    table = open_table(path, options, (*AGE, *LENGTH))
    if table.called(LENGTH) is not None:
        return False
    return table.called(AGE) is not None or ages[0] in map(age_of, table.header)


def holds_proportions(table: pd.DataFrame) -> bool:
    """Whether each year's ages add up to 1 or to 100, to within rounding."""
    sums = table.sum(axis=1)
    sums = sums[sums > 0]
    if len(sums) < 2 or len(table.columns) < 2:
        return False
    return bool(sums.between(0.97, 1.03).all() or sums.between(97, 103).all())


def age_of(cell: str) -> int | None:
    return int(match[1]) if (match := _AGE.fullmatch(split_unit(cell)[0])) else None


def _length(cell: str) -> float | None:
    if re.fullmatch(r"[1-9],\d{3}", cell):
        return None
    match = _LENGTH.fullmatch(split_unit(cell)[0])
    return float(match[1].replace(",", ".")) if match else None
