"""The files given to `hcrkit advise`, joined into one table by year."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from hcrkit.advice.roles import index_columns, role_of
from hcrkit.errors import require
from hcrkit.io import YearlyTable, holds_lengths, read_at_age, read_lengths, read_yearly
from hcrkit.io.classes import age_of, holds_ages
from hcrkit.io.headers import AGE, LENGTH, choices, matching
from hcrkit.io.options import TableOptions, open_table, year_column

OLDEST_FIRST_AGE = 5  # numbered columns that start higher are more likely to be lengths


class AgeTable(NamedTuple):
    """A file by age, which is read only if a catch curve needs it."""

    path: Path
    options: TableOptions
    value: str | None

    def read(self) -> pd.DataFrame:
        frame = read_at_age(self.path, value=self.value, **self.options)
        by_year = frame.index.names == ["year"]
        require(by_year, f"{self.path} needs a row for each year, and no draws")
        return frame


class Files:
    """`where`, `by` and `value` apply where their columns are. `notes` says how files were read.

    `ages` are those to add up into an index, and `named` the columns that the user asked for.
    With `wants_ages`, any other table by age is set apart in `by_age`.
    """

    def __init__(
        self,
        paths: Sequence[Path],
        sheets: Sequence[str | None],
        *,
        wants_lengths: bool,
        wants_ages: bool,
        ages: range | None,
        named: Sequence[str],
        where: Mapping[str, Sequence[str]],
        by: Sequence[str],
        value: str | None,
        options: TableOptions,
    ) -> None:
        self.tables: list[YearlyTable] = []
        self.lengths: pd.DataFrame | None = None
        self.summed: pd.Series | None = None
        self.by_age: list[AgeTable] = []
        self.notes: list[str] = []
        self._parts: list[str] = []  # the columns that `summed` stands for
        self._wants_lengths = wants_lengths
        self._wants_ages = wants_ages
        self._ages = ages
        self._named = named
        asked = [*where, *by]
        if value:
            asked.append(value)
        seen: list[str] = []
        for path in paths:
            workbook = path.suffix.lower() in (".xlsx", ".xlsm")
            for sheet in sheets if workbook and sheets else [None]:
                own = options.copy()
                own["sheet"] = sheet
                header = open_table(path, own, LENGTH).header if asked else []
                seen += header
                own["where"] = {name: where[name] for name in where if matching(name, header)}
                own_by = [name for name in by if matching(name, header)]
                own_value = value if value and matching(value, header) else None
                self._read(path, own, own_by, own_value)
        for name in asked:
            require(matching(name, seen), f"no file has a column {name!r}. {choices(name, seen)}")
        require(
            ages is None or self.summed is not None,
            "--ages: no file has a column for each of those ages, or a column called age",
        )

    def has(self, name: str) -> bool:
        return any(name in table for table in self.tables)

    def name(self, wanted: str) -> str:
        """A series' name as its file has it. A column with text among its numbers is refused."""
        return self._having(wanted).name(wanted)

    def add_up(self, columns: list[str]) -> None:
        """Make the index the sum of these columns."""
        require(self.summed is None, "give --ages or --column index, not both")
        parts = pd.concat([self._having(name)[name] for name in columns], axis=1)
        self.summed = parts.sum(axis=1, skipna=False).rename(f"index ({' + '.join(columns)})")
        self._parts = columns

    def last_row(self, name: str) -> int:
        """The year in which the file of this series ends."""
        if self.summed is not None and name == self.summed.name:
            return int(self.summed.index[-1])
        return int(self._having(name).years[-1])

    def indices(self, wanted: Sequence[str]) -> list[str]:
        summed = [] if self.summed is None else [str(self.summed.name)]
        if wanted or summed:
            return [*map(self.name, wanted), *summed]
        starting = [name for table in self.tables for name in table.starting("index")]
        found = index_columns(starting)
        if errors := [name for name in starting if name not in found]:
            self.notes.append(f"Taken for errors of an index, not indices: {', '.join(errors)}.")
        return found

    def refuse_unread(self, roles: Sequence[str]) -> None:
        """A column that is mostly words is dropped, which must not let another take its place."""
        for table in self.tables:
            for header in table.unread:
                if role_of(header) in roles:
                    table.name(header)

    def joined(self, more: Sequence[pd.Series]) -> pd.DataFrame | None:
        """Every series side by side, with their units in `attrs["units"]`."""
        frames = [table.frame.drop(columns=self._parts, errors="ignore") for table in self.tables]
        frames += [series.to_frame() for series in (self.summed, *more) if series is not None]
        if not frames:
            return None
        frame = pd.concat(frames, axis=1).sort_index()
        twice = frame.columns[frame.columns.duplicated()].tolist()
        require(not twice, f"more than one file has {twice}: rename or remove one of each")
        frame.attrs["units"] = {n: table.unit(n) for table in self.tables for n in table.frame}
        return frame

    def _read(self, path: Path, options: TableOptions, by: list[str], value: str | None) -> None:
        if self._ages and holds_ages(path, self._ages, **options):
            self._sum_ages(path, self._ages, options, value)
        elif self._wants_ages and not by and self._is_by_age(path, options):
            self._set_apart(path, options, value)
        elif self._is_lengths(path, options):
            require(
                self.lengths is None,
                f"{path} is a second table of lengths: give one. If one of the two is an index "
                "by age, name its ages, as in --ages 2-8",
            )
            self.lengths = read_lengths(path, value=value, **options)
            self.notes.append(f"{path} holds length frequencies.")
        else:
            self.tables.append(read_yearly(path, by=by or None, value=value, **options))

    def _is_by_age(self, path: Path, options: TableOptions) -> bool:
        """Whether it has a row for each age, or three or more consecutive ages as columns."""
        table = open_table(path, options, (*AGE, *LENGTH))
        if table.called(LENGTH) is not None:
            return False
        if table.called(AGE) is not None:
            year = year_column(table, options)
            return year is None or len(set(table.cells(year))) < len(table.rows)
        headers = {age: name for name in table.header if (age := age_of(name)) is not None}
        if len(headers) < 3 or any(matching(name, headers.values()) for name in self._named):
            return False
        first = min(headers)
        consecutive = max(headers) - first + 1 == len(headers)
        return consecutive and (first <= OLDEST_FIRST_AGE or "age" in headers[first].lower())

    def _set_apart(self, path: Path, options: TableOptions, value: str | None) -> None:
        self.by_age.append(AgeTable(path, options, value))
        if open_table(path, options, AGE).called(AGE) is None:  # it may hold other series too
            table = read_yearly(path, **options)
            others = [name for name in table.frame if age_of(name) is None]
            if others:
                self.tables.append(replace(table, frame=table.frame[others]))

    def _is_lengths(self, path: Path, options: TableOptions) -> bool:
        """Headers such as 4, 6 and 7 may be areas or ages, so they are not always lengths."""
        if not holds_lengths(path, **options):
            return False
        table = open_table(path, options, LENGTH)
        asked_for = any(matching(name, table.header) for name in self._named)
        return table.called(LENGTH) is not None or (self._wants_lengths and not asked_for)

    def _sum_ages(self, path: Path, ages: range, options: TableOptions, value: str | None) -> None:
        require(self.summed is None, f"{path} is a second table by age: --ages takes one")
        frame = AgeTable(path, options, value).read()
        lacking = [age for age in ages if age not in frame]
        require(not lacking, f"{path} lacks the ages {lacking}. Change --ages")
        name = f"index at ages {ages[0]}-{ages[-1]}"
        self.summed = frame[list(ages)].sum(axis=1, skipna=False).rename(name)
        self.notes.append(f"The {name} is their sum in {path}.")
        if open_table(path, options, AGE).called(AGE) is None:  # it may hold other series too
            self.tables.append(read_yearly(path, **options))
            self._parts = [name for name in self.tables[-1].frame if age_of(name) is not None]

    def _having(self, wanted: str) -> YearlyTable:
        having = [table for table in self.tables if wanted in table.frame]
        having = having or [table for table in self.tables if wanted in table]
        names = [name for table in self.tables for name in table.frame]
        require(having, f"no file has a series {wanted!r}. {choices(wanted, names)}")
        require(len(having) == 1, f"more than one file has {wanted!r}: rename or remove one")
        return having[0]
