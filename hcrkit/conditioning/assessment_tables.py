"""An assessment that is given as a table for each quantity, as the one history at age."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.conditioning.units import check_scale
from hcrkit.errors import require, units_disagree
from hcrkit.io import Assessment, read_at_age
from hcrkit.io.assemble import assemble
from hcrkit.io.blemishes import FORECAST, mended
from hcrkit.keys.data import Data, File
from hcrkit.models import FromNumbers

DRAWN = ("numbers", "fishing_mortality", "natural_mortality")
SOURCE = "the assessment's tables"


def read_tables(data: Data, catch: pd.Series, until: int | None) -> Assessment:
    """The years are those that have both numbers and F, up to the last `catch` if there is one."""
    tables = {name: _read(getattr(data, name), name) for name in (*DRAWN, "maturity")}
    tables["stock_weight"] = _read(data.stock_weight, "stock_weight")
    tables["catch_weight"] = _read(data.catch_weight or data.stock_weight, "catch_weight")
    estimated = _years(tables["numbers"], tables["fishing_mortality"])
    last = catch.last_valid_index()
    if data.draws or last not in estimated:
        last = estimated[-1]
    end = max(table.index.unique("year").max() for table in tables.values() if _by_year(table))
    if until is not None and until < last:
        require(until >= estimated[0], f"the assessment starts after {until}. Change `data_until`.")
        last = end = until
    years = pd.RangeIndex(estimated[0], end + 1, name="year")
    ages = tables["numbers"].columns

    arrays = _arrays(tables, years, ages, "data")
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
        names=_names(tables, "data"),
        assumed=[],
        program="CSV tables",
        fbar_ages=None,
    )
    require(history.years[-1] == last, f"{SOURCE} have no numbers and F for {last}. Fill them in.")
    in_catch = pd.DataFrame(history.catch_weight[0])
    check_scale(in_catch, pd.DataFrame(history.stock_weight[0]), "catch weight", "stock weight")
    _check_survival(history.numbers, history.fishing_mortality + history.natural_mortality)
    history = replace(history, source=tables["numbers"].attrs["source"])
    return _with_later_numbers(history, estimated[-1])


def read_start(data: Data, history: Assessment) -> FromNumbers | None:
    """`data.draws`, if they are for the history's last year. What has none keeps its median."""
    whole = _years(*(_read(getattr(data, name), name) for name in DRAWN[:2]))
    if history.years[-1] != whole[-1]:
        return None
    tables = {name: _read(file, f"draws of {name}") for name, file in data.draws or () if file}
    for table in tables.values():
        require("draw" in table.index.names, f"{table.attrs['source']} needs a draw column.")
    drawn = _arrays(tables, history.years[-1:], history.ages, "data.draws")
    drawn, _ = mended(
        drawn,
        years=history.years[-1:],
        ages=history.ages,
        last=history.years[-1],
        source=SOURCE,
        names=_names(tables, "data.draws"),
    )
    medians = {name: np.median(getattr(history, name)[:, -1], axis=0) for name in DRAWN}
    check_scale(
        pd.Series(np.median(drawn["numbers"][:, 0], axis=0)),
        pd.Series(medians["numbers"]),
        "`data.draws.numbers`",
        f"the numbers of {history.years[-1]}",
    )
    return FromNumbers(**medians | {name: values[:, 0] for name, values in drawn.items()})


def _with_later_numbers(history: Assessment, end: int) -> Assessment:
    """Plain tables do not mark a forecast, so say what was taken for one. F runs to `end`."""
    last = history.years[-1]
    if history.survivors is None:
        return history
    if end == last:
        said = f"Numbers after {last} are not used: the model carries the stock on from that year."
        reported = history.reported.copy()
        reported.loc[last + 1] = np.nan
        return replace(history, survivors=None, reported=reported, assumed=(said,))
    said = (
        f"The history ends with the catch of {last}. Numbers and F up to {end} are taken to be a "
        "forecast, and not history. If they are history, add their catches."
    )
    return replace(history, assumed=(said,))


def _by_year(table: Any) -> bool:
    return isinstance(table, pd.DataFrame) and "year" in table.index.names


def _names(tables: dict[str, Any], key: str) -> dict[str, str]:
    """For messages: a table's file, or else its key."""
    return {
        name: table.attrs["name"] if isinstance(table, pd.DataFrame) else f"`{key}.{name}`"
        for name, table in tables.items()
    }


def _read(given: Any, name: str) -> Any:
    if not isinstance(given, File):
        return given
    table = read_at_age(given.file, **given.options())
    table.attrs["source"] = f"{given.file} ({name})"
    table.attrs["name"] = given.file.name
    return table


def _years(*tables: pd.DataFrame) -> pd.Index:
    for table in tables:
        require(
            "year" in table.index.names,
            f"{table.attrs['source']} needs a year column, even if it holds only one year.",
        )
    first, second = (table.dropna(how="all").index.unique("year") for table in tables)
    shared = first.intersection(second)
    require(len(shared), "`data.numbers` and `data.fishing_mortality` have no year in common.")
    return pd.RangeIndex(shared.min(), shared.max() + 1, name="year")


def _arrays(tables: dict[str, Any], years: pd.Index, ages: pd.Index, key: str) -> dict[str, Floats]:
    """Each table by draw, year and age. One without draws has a single draw."""
    frames = [table for table in tables.values() if isinstance(table, pd.DataFrame)]
    drawn = [table for table in frames if "draw" in table.index.names]
    for table in drawn:
        require(
            set(table.index.unique("draw")) == set(drawn[0].index.unique("draw")),
            f"{table.attrs['source']} and {drawn[0].attrs['source']} must have the same draws.",
        )
    return {name: _array(table, years, ages, f"{key}.{name}") for name, table in tables.items()}


def _array(table: Any, years: pd.Index, ages: pd.Index, key: str) -> Floats:
    if not isinstance(table, pd.DataFrame):
        require(
            np.size(table) in (1, len(ages)),
            f"`{key}` has {np.size(table)} values, but the numbers have {len(ages)} ages.",
        )
        return np.full((1, len(years), len(ages)), table, dtype=float)
    source = table.attrs["source"]
    require(
        table.columns.equals(ages[-len(table.columns) :]),
        f"{source} has ages {table.columns[0]} to {table.columns[-1]}, but the numbers have "
        f"{ages[0]} to {ages[-1]}. Make them agree.",
    )
    levels = {"draw": sorted(table.index.unique("draw"))} if "draw" in table.index.names else {}
    levels |= {"year": list(years)} if "year" in table.index.names else {}
    require(levels or len(table) == 1, f"{source} needs a year column, or just one value an age.")
    if levels:
        rows = pd.MultiIndex.from_product(list(levels.values()), names=list(levels))
        table = table.reindex(rows if len(levels) > 1 else rows.get_level_values(0))
    table = table.reindex(columns=ages)  # weights may start at an older age
    values = table.to_numpy(float).reshape(len(levels.get("draw", [0])), -1, len(ages))
    return values * np.ones((len(years), 1))


def _check_survival(numbers: Floats, z: Floats) -> None:
    """Cohorts must roughly follow N × exp(−Z), or the tables are not what they are said to be."""
    older = pd.DataFrame(np.median(numbers[:, 1:, 1:-1], axis=0))
    survivors = pd.DataFrame(np.median((numbers * np.exp(-z))[:, :-1, :-2], axis=0))
    ratio = (older / survivors).where(older * survivors > 0).median(axis=1)
    if ((ratio > 30) | (ratio < 1 / 30)).any():
        raise units_disagree(
            "from one year to the next, cohorts in `data.numbers` change by "
            f"{ratio[np.log(ratio).abs().idxmax()]:.3g} times what their mortality allows",
            "Give every year in one unit.",
        )
