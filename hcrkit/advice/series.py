"""The series of a table by year, found by what they hold."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from hcrkit.advice.roles import NAMES, qualifiers, role_of
from hcrkit.errors import require
from hcrkit.io.headers import key, weight_unit

OTHER_NAMES = {"fishing_mortality": ("fbar", "f")}
WHOLE_STOCK = {"stock", "total"}
# The columns that could hold the last advice or TAC, in the order that each source prefers them.
PREFERRED = {
    "advice": ("advice", "advice_landings", "tac"),
    "tac": ("tac", "advice", "advice_landings"),
}


class ColumnSum(NamedTuple):
    """A series, and the columns that were added up to give it."""

    columns: tuple[Hashable, ...]
    values: pd.Series

    @property
    def label(self) -> str:
        return " + ".join(map(str, self.columns))


class SeriesFinder:
    """Finds the series in a table, and keeps track of the columns that were `used`.

    `chosen` holds the columns that the user named for a series. Units are taken from
    `table.attrs["units"]`, by column.
    """

    def __init__(self, table: pd.DataFrame, chosen: Mapping[str, Sequence[Hashable]]) -> None:
        require(
            len(table) and table.index.dtype.kind in "iu" and table.index.is_unique,
            "the table needs one row a year, with the years as its index",
        )
        self.table = table.reindex(range(int(table.index.min()), int(table.index.max()) + 1))
        self.chosen = chosen
        stated = table.attrs.get("units", {})
        self.units = {column: weight_unit(unit) for column, unit in stated.items()}
        self.used: set[Hashable] = set()

    @property
    def contents(self) -> str:
        return f"Its columns are {', '.join(map(repr, list(self.table)[:30]))}"

    def sum_of(self, columns: Iterable[Hashable]) -> ColumnSum:
        columns = tuple(columns)
        self.check_units(columns)
        total = self.table[list(columns)].astype(float).sum(axis=1, skipna=False)
        return ColumnSum(columns, total)

    def candidates(self, role: str) -> list[ColumnSum]:
        """Every column that could be this amount, and has a value."""
        numeric = self.table.select_dtypes("number")
        return [
            self.sum_of([column])
            for column in numeric
            if role_of(column) == role and numeric[column].count()
        ]

    def named(self, name: str, *others: str) -> ColumnSum | None:
        """The series that the user chose for this name, or else the column that bears it."""
        if name in self.chosen:
            return self.sum_of(self.chosen[name])
        for wanted in (*NAMES.get(name, [name]), *OTHER_NAMES.get(name, ()), *others):
            found = [column for column in self.table if key(str(column)) == key(wanted)]
            if found:
                require(len(found) == 1, f"{name} could be any of the columns {found}: rename one")
                return self.sum_of(found)
        return None

    def best(self, role: str, beside: ColumnSum | None = None) -> ColumnSum | None:
        """The one series for an amount. Of several, that of the area of `beside`, or the stock."""
        named = self.named(role)
        if named and (role in self.chosen or named.values.count()):
            return named
        every = self.candidates(role)
        if not every:
            return None
        area = qualifiers(beside.label) if beside else None
        same_area = [each for each in every if qualifiers(each.label) == area]
        whole_stock = [each for each in every if qualifiers(each.label) & WHOLE_STOCK]
        found = same_area or whole_stock or every
        require(
            all(each.values.equals(found[0].values) for each in found),
            f"{role} could be any of the columns {', '.join(each.label for each in found)}: "
            f"choose with --column {role}=COLUMN, and repeat that to add columns up",
        )
        return found[0]

    def use(self, found: ColumnSum) -> pd.Series:
        self.used.update(found.columns)
        return found.values

    def check_units(self, columns: Iterable[Hashable]) -> str:
        """Nothing is converted, so amounts that meet need one unit. Returns those stated."""
        stated = {column: self.units[column] for column in columns if self.units.get(column)}
        text = ", ".join(f"{column} is in {unit}" for column, unit in stated.items())
        require(len(set(stated.values())) < 2, f"the units disagree: {text}. Use one unit")
        return text


def limit_series(finder: SeriesFinder, kind: str) -> ColumnSum | None:
    """The column that the user named; or else the kind that the source names; or else another."""
    for name in ("previous", *PREFERRED[kind]):
        if name in finder.chosen:
            return finder.named(name)
    for role in PREFERRED[kind]:
        if found := finder.best(role):
            return found
    return None


def other_limits(finder: SeriesFinder, taken: ColumnSum, kind: str) -> list[ColumnSum]:
    """What was passed over. A user's choice is questioned only if it goes against the source."""
    if "previous" in finder.chosen or kind in finder.chosen:
        return []
    user_chose = finder.chosen.keys() & PREFERRED[kind]
    roles = [kind] if user_chose else PREFERRED[kind]
    every = [each for role in roles for each in finder.candidates(role)]
    return [each for each in every if each.columns != taken.columns]
