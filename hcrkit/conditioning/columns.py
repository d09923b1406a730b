"""Columns of the user's yearly tables: one by its name, and the catch from its parts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from hcrkit.advice.roles import NAMES
from hcrkit.errors import InputError, require, units_disagree
from hcrkit.io import YearlyTable
from hcrkit.io.headers import choices, key, weight_unit
from hcrkit.keys.data import Data
from hcrkit.rules.windows import spans
from hcrkit.wording import listed


def column(
    tables: Sequence[YearlyTable], wanted: str | None, usual: Sequence[str]
) -> tuple[pd.Series, str]:
    """A series and its unit. Only a series that the user named must exist."""
    for name in [wanted] if wanted else usual:
        having = [table for table in tables if name in table]
        sources = " and ".join(str(table.source) for table in having)
        require(len(having) < 2, f"{sources} each have a series {name!r}. Keep or rename one.")
        if having:
            return having[0][name], having[0].unit(name)
    if wanted:
        names = [name for table in tables for name in table.frame]
        raise InputError(f"`data.tables` has no series {wanted!r}. {choices(wanted, names)}")
    return pd.Series(dtype=float), ""


@dataclass(frozen=True, eq=False)
class Catches:
    total: pd.Series
    landings: pd.Series
    unit: str
    columns: list[Any]
    note: str = ""


def catches(tables: Sequence[YearlyTable], data: Data) -> Catches:
    """The catch is its own column, the sum of those named, or else landings plus discards."""
    parts = [column(tables, name, ()) for name in data.catch or []]
    parts = parts or [column(tables, None, NAMES["catch"])]
    landings = column(tables, data.landings, NAMES["landings"])
    discards = column(tables, data.discards, NAMES["discards"])
    found = [each for each in (landings, discards) if each[0].name is not None]
    if parts[0][0].name is None and len(found) == 2:
        parts = found
    columns = [series.name for series, _ in parts]
    if columns == [landings[0].name] and len(found) == 2:
        found = []  # `data.catch` names the landings, so the discards are said to be unread
    units = {str(series.name): unit for series, unit in (*parts, *found) if unit}
    if len({weight_unit(unit) or key(unit) for unit in units.values()}) > 1:
        raise units_disagree(", ".join(f"{name} is in {unit}" for name, unit in units.items()))
    frame = pd.concat([series for series, _ in parts], axis=1).sort_index()
    for name, series in [*frame.items(), *((series.name, series) for series, _ in found)]:
        for year in series.index[series < 0] if len(parts) > 1 or name not in columns else []:
            raise InputError(f"{name} is negative in {year}. Correct it.")
    total = frame.sum(axis=1, min_count=1).astype(float).rename(columns[0])
    landed = pd.Series(dtype=float)
    if found and columns != [landings[0].name]:
        landed = landings[0] if landings[0].name is not None else total - discards[0]
        for year in total.index[~(landed / total).reindex(total.index).fillna(1).between(0, 1.01)]:
            raise InputError(f"landings or discards exceed the catch in {year}. Check the columns.")
    read = [*columns, *(series.name for series, _ in found)]
    caught = Catches(total, landed.dropna(), next(iter(units.values()), ""), read)
    if gaps := list(total.index[frame.isna().any(axis=1) & total.notna()]):
        note = f"The catch adds up {listed(columns)}, and a blank counts as 0 in {spans(gaps)}."
        return replace(caught, note=note)
    return caught
