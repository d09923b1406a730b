"""An assessment that is given as a table for each quantity, as the one history at age."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.conditioning import sentences
from hcrkit.conditioning.units import check_scale
from hcrkit.errors import require, units_disagree
from hcrkit.io import Assessment, read_at_age
from hcrkit.io.assemble import assemble
from hcrkit.io.blemishes import FORECAST, mended
from hcrkit.keys.data import Data, File
from hcrkit.models import FromNumbers

DRAWN = ("numbers", "fishing_mortality", "natural_mortality")
SOURCE = "the assessment's tables"
# A table, one value an age, or one for all.
AtAge: TypeAlias = pd.DataFrame | Sequence[float] | float | None


def read_tables(
    data: Data, catch: pd.Series, until: int | None, section: str = "data"
) -> Assessment:
    """The years are those that have both numbers and F, up to the last `catch` if there is one.

    `section` is where the parameter file names the tables, for messages.
    """
    tables = {name: _read(getattr(data, name), name) for name in (*DRAWN, "maturity")}
    tables["stock_weight"] = _read(data.stock_weight, "stock_weight")
    tables["catch_weight"] = _read(data.catch_weight or data.stock_weight, "catch_weight")
    numbers = tables["numbers"]
    estimated = _years(numbers, tables["fishing_mortality"], section)
    last = catch.last_valid_index()
    if data.draws or last not in estimated:
        last = estimated[-1]
    end = max(table.index.unique("year").max() for table in tables.values() if _by_year(table))
    if until is not None and until < last:
        require(until >= estimated[0], f"the assessment starts after {until}. Change `data_until`.")
        last = end = until
    years = pd.RangeIndex(estimated[0], end + 1, name="year")
    ages = numbers.columns

    arrays = _arrays(tables, years, ages, section)
    for name in ("stock_weight", "catch_weight", "maturity"):
        arrays[name] = np.median(arrays[name], axis=0, keepdims=True)
    for name in ("f_before_spawning", "m_before_spawning"):
        arrays[name] = np.full((1, len(years), len(ages)), data.spawning or 0.0)
    for name in FORECAST:
        if not _by_year(tables[name]):  # one value for all years is no forecast
            arrays[name][:, years > last] = np.nan
    history = assemble(
        arrays,
        years=years,
        ages=ages,
        last_catch=last,
        reported=pd.DataFrame(index=years),
        source=SOURCE,
        names=_names(tables, section),
        assumed=[],
        program="CSV tables",
        fbar_ages=None,
    )
    require(history.years[-1] == last, f"{SOURCE} have no numbers and F for {last}. Fill them in.")
    in_catch = pd.DataFrame(history.catch_weight[0])
    check_scale(in_catch, pd.DataFrame(history.stock_weight[0]), "catch weight", "stock weight")
    _check_survival(history, section)
    history = replace(history, source=numbers.attrs["source"])
    return _with_later_numbers(history, estimated[-1])


def read_start(
    data: Data, history: Assessment, section: str = "data", draws_section: str = "data.draws"
) -> FromNumbers | None:
    """`data.draws`, if they are for the history's last year. What has none keeps its median."""
    numbers = _read(data.numbers, "numbers")
    f = _read(data.fishing_mortality, "fishing_mortality")
    if history.years[-1] != _years(numbers, f, section)[-1]:
        return None
    tables = {name: _read(file, f"draws of {name}") for name, file in data.draws or () if file}
    for table in tables.values():
        require("draw" in table.index.names, f"{table.attrs['source']} needs a draw column.")
    drawn = _arrays(tables, history.years[-1:], history.ages, draws_section)
    drawn, _ = mended(
        drawn,
        years=history.years[-1:],
        ages=history.ages,
        last=history.years[-1],
        source=SOURCE,
        names=_names(tables, draws_section),
    )
    medians = {name: np.median(getattr(history, name)[:, -1], axis=0) for name in DRAWN}
    check_scale(
        pd.Series(np.median(drawn["numbers"][:, 0], axis=0)),
        pd.Series(medians["numbers"]),
        f"`{draws_section}.numbers`",
        f"the numbers of {history.years[-1]}",
    )
    start = medians | {name: values[:, 0] for name, values in drawn.items()}
    return FromNumbers(**start)


def _with_later_numbers(history: Assessment, end: int) -> Assessment:
    """Plain tables do not mark a forecast, so say what was taken for one. F runs to `end`."""
    last = history.years[-1]
    if history.survivors is None:
        return history
    if end == last:
        reported = history.reported.copy()
        reported.loc[last + 1] = np.nan
        assumed = (sentences.later_numbers_unused(last),)
        return replace(history, survivors=None, reported=reported, assumed=assumed)
    return replace(history, assumed=(sentences.taken_for_forecast(last, end),))


def _by_year(table: AtAge) -> bool:
    return isinstance(table, pd.DataFrame) and "year" in table.index.names


def _names(tables: Mapping[str, AtAge], key: str) -> dict[str, str]:
    """For messages: a table's file, or else its key."""
    return {
        name: table.attrs["name"] if isinstance(table, pd.DataFrame) else f"`{key}.{name}`"
        for name, table in tables.items()
    }


def _read(given: File | Sequence[float] | float | None, name: str) -> Any:
    if not isinstance(given, File):
        return given
    table = read_at_age(given.file, **given.options())
    table.attrs["source"] = f"{given.file} ({name})"
    table.attrs["name"] = given.file.name
    return table


def _years(numbers: pd.DataFrame, f: pd.DataFrame, section: str) -> pd.Index:
    for table in (numbers, f):
        require(
            "year" in table.index.names,
            f"{table.attrs['source']} needs a year column, even if it holds only one year.",
        )
    with_numbers = numbers.dropna(how="all").index.unique("year")
    with_f = f.dropna(how="all").index.unique("year")
    shared = with_numbers.intersection(with_f)
    require(
        len(shared),
        f"`{section}.numbers` and `{section}.fishing_mortality` have no year in common.",
    )
    return pd.RangeIndex(shared.min(), shared.max() + 1, name="year")


def _arrays(
    tables: Mapping[str, AtAge], years: pd.Index, ages: pd.Index, key: str
) -> dict[str, Floats]:
    """Each table by draw, year and age. One without draws has a single draw."""
    frames = [table for table in tables.values() if isinstance(table, pd.DataFrame)]
    drawn = [table for table in frames if "draw" in table.index.names]
    for table in drawn:
        require(
            set(table.index.unique("draw")) == set(drawn[0].index.unique("draw")),
            f"{table.attrs['source']} and {drawn[0].attrs['source']} must have the same draws.",
        )
    return {name: _array(table, years, ages, f"{key}.{name}") for name, table in tables.items()}


def _array(table: AtAge, years: pd.Index, ages: pd.Index, key: str) -> Floats:
    if not isinstance(table, pd.DataFrame):
        given = np.asarray(table, dtype=float)
        require(
            given.size in (1, len(ages)),
            f"`{key}` has {given.size} values, but the numbers have {len(ages)} ages.",
        )
        return np.full((1, len(years), len(ages)), given)
    return _table_array(table, years, ages)


def _table_array(table: pd.DataFrame, years: pd.Index, ages: pd.Index) -> Floats:
    source = table.attrs["source"]
    require(
        table.columns.equals(ages[-len(table.columns) :]),
        f"{source} has ages {table.columns[0]} to {table.columns[-1]}, but the numbers have "
        f"{ages[0]} to {ages[-1]}. Make them agree.",
    )
    levels = {}
    if "draw" in table.index.names:
        levels["draw"] = sorted(table.index.unique("draw"))
    if "year" in table.index.names:
        levels["year"] = list(years)
    require(levels or len(table) == 1, f"{source} needs a year column, or just one value an age.")
    if levels:
        rows = pd.MultiIndex.from_product(list(levels.values()), names=list(levels))
        table = table.reindex(rows if len(levels) > 1 else rows.get_level_values(0))
    table = table.reindex(columns=ages)  # weights may start at an older age
    values = table.to_numpy(float).reshape(len(levels.get("draw", [0])), -1, len(ages))
    return values * np.ones((len(years), 1))


def _check_survival(history: Assessment, section: str) -> None:
    """Cohorts must roughly follow N × exp(−Z), or the tables are not what they are said to be."""
    numbers = history.numbers
    z = history.fishing_mortality + history.natural_mortality
    older = pd.DataFrame(np.median(numbers[:, 1:, 1:-1], axis=0))
    survivors = pd.DataFrame(np.median((numbers * np.exp(-z))[:, :-1, :-2], axis=0))
    ratio = (older / survivors).where(older * survivors > 0).median(axis=1)
    if ((ratio > 30) | (ratio < 1 / 30)).any():
        raise units_disagree(
            f"from one year to the next, cohorts in `{section}.numbers` change by "
            f"{ratio[np.log(ratio).abs().idxmax()]:.3g} times what their mortality allows",
            "Give every year in one unit.",
        )
