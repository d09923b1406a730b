"""Columns of the user's yearly tables: one by its name, and the catch from its parts."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from hcrkit.advice.roles import NAMES
from hcrkit.conditioning.units import same_unit
from hcrkit.errors import InputError, require, units_disagree
from hcrkit.io import YearlyTable
from hcrkit.io.headers import choices
from hcrkit.keys.data import Data


@dataclass(frozen=True, eq=False)
class Column:
    """It is empty, and its name is None, if no table has it."""

    series: pd.Series
    unit: str

    @property
    def name(self) -> str | None:
        return self.series.name


def column(tables: Sequence[YearlyTable], wanted: str | None, usual: Sequence[str]) -> Column:
    """The one `wanted`, which must exist, or else any that has a `usual` name."""
    for name in [wanted] if wanted else usual:
        having = [table for table in tables if name in table]
        sources = " and ".join(str(table.source) for table in having)
        require(len(having) < 2, f"{sources} each have a series {name!r}. Keep or rename one.")
        if having:
            return Column(having[0][name], having[0].unit(name))
    if wanted:
        names = [name for table in tables for name in table.frame]
        raise InputError(f"`data.tables` has no series {wanted!r}. {choices(wanted, names)}")
    return Column(pd.Series(dtype=float), "")


@dataclass(frozen=True, eq=False)
class Catches:
    """`total` adds up the columns `summed`, some of which are blank in the years `blanks`."""

    total: pd.Series
    landings: pd.Series
    unit: str
    read: list[str | None]
    summed: list[str | None]
    blanks: list[int]


def catches(tables: Sequence[YearlyTable], data: Data) -> Catches:
    """The catch is its own column, the sum of those named, or else landings plus discards."""
    parts = [column(tables, name, ()) for name in data.catch or []]
    if not parts:
        parts = [column(tables, None, NAMES["catch"])]
    landings = column(tables, data.landings, NAMES["landings"])
    discards = column(tables, data.discards, NAMES["discards"])
    split = [each for each in (landings, discards) if each.name is not None]
    if parts[0].name is None and len(split) == 2:
        parts = split
    summed = [part.name for part in parts]
    is_landings = summed == [landings.name]
    if is_landings and len(split) == 2:
        split = []  # `data.catch` names the landings, so the discards count as unread
    read = [*parts, *split]

    units = {each.name: each.unit for each in read if each.unit}
    if not same_unit(units.values()):
        raise units_disagree(", ".join(f"{name} is in {unit}" for name, unit in units.items()))
    for each in read:
        if len(parts) > 1 or each.name not in summed:  # a lone catch is checked with its model
            _refuse_negatives(each.series)

    frame = pd.concat([part.series for part in parts], axis=1).sort_index()
    total = frame.sum(axis=1, min_count=1).astype(float).rename(summed[0])
    landed = pd.Series(dtype=float)
    if split and not is_landings:
        landed = total - discards.series if landings.name is None else landings.series
        _check_part_of(total, landed)
    return Catches(
        total=total,
        landings=landed.dropna(),
        unit=next(iter(units.values()), ""),
        read=[each.name for each in read],
        summed=summed,
        blanks=list(total.index[frame.isna().any(axis=1) & total.notna()]),
    )


def _refuse_negatives(series: pd.Series) -> None:
    years = series.index[series < 0]
    if len(years):
        raise InputError(f"{series.name} is negative in {years.min()}. Correct it.")


def _check_part_of(total: pd.Series, landed: pd.Series) -> None:
    shares = (landed / total).reindex(total.index).fillna(1)
    years = total.index[~shares.between(0, 1.01)]
    if len(years):
        raise InputError(f"landings or discards exceed the catch in {years[0]}. Check the columns.")
