"""The checks on tables at age. A blemish is mended and named; faults are refused all at once."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hcrkit.arrays import Floats
from hcrkit.errors import InputError

Cells = NDArray[np.bool_]

SHARES = ("maturity", "f_before_spawning", "m_before_spawning", "landed_fraction")
# Sources give discards too few to weigh a weight of 0, and count them so in their totals.
NEVER_ZERO = ("stock_weight", "catch_weight", "landing_weight")
PARTS_OF_CATCH = ("landing_weight", "discard_weight")
FORECAST = ("stock_weight", "catch_weight", "maturity", "natural_mortality")
HARDLY_LANDED = 0.01  # of an age's catch: below it, a missing landings weight needs no caution
ROUNDING = 1e-6
# Smoothing, or joining the sexes, leaves a share just above 1. A percentage is far above.
HIGHEST = {"fishing_mortality": 30.0, "natural_mortality": 30.0} | dict.fromkeys(SHARES, 1.05)


def mended(
    tables: Mapping[str, Floats],
    *,
    years: pd.Index,
    ages: pd.Index,
    last: int,
    source: str,
    names: Mapping[str, str],
) -> tuple[dict[str, Floats], list[str]]:
    """The tables, shaped (draw, year, age), and cautions. Years after `last` may have gaps."""
    past = np.asarray(years <= last)[:, None]
    sound = {}
    cautions = []
    faults = []
    for name, values in tables.items():
        label = names.get(name, name.replace("_", " "))
        needed = _needed(name, tables)
        gaps = np.isnan(values) & past

        impossible = (values < 0) | (values > HIGHEST.get(name, np.inf)) | np.isinf(values)
        impossible &= past | (name in FORECAST)
        if impossible.any():
            first = values[impossible][0]
            place = _first(impossible, years, ages)
            faults.append(f"{label} cannot be {first:g} for {place}{_hint(name, first)}")
        if (gaps & needed).any():
            faults.append(f"{label} has no value for {_first(gaps & needed, years, ages)}")
        elif gaps.any():
            values = np.where(gaps, np.nan_to_num(_from_other_years(values)), values)
            if name not in PARTS_OF_CATCH:  # their gaps are those of the catch weight
                cautions.append(
                    f"In {label}, there is no value for {_span(gaps, years, ages)}, where neither "
                    "SSB nor the catch needs one. Another year's is used, or else 0."
                )

        if name in SHARES:
            above = (values > 1 + ROUNDING) & (past | (name in FORECAST))
            if above.any():
                cautions.append(
                    f"In {label}, a share is above 1 for {_span(above, years, ages)}. "
                    f"It is at most {values[above].max():.5g}, and is taken as 1."
                )
                values = np.where(above, 1.0, values)
        if name in NEVER_ZERO:
            weighed = _from_other_years(np.where(values > 0, values, np.nan))
            zeros = (values == 0) & (weighed > 0)
            if (zeros & needed).any():
                cautions.append(
                    f"In {label}, the weight is 0 for {_span(zeros & needed, years, ages)}, where "
                    "there are fish. That is taken as missing, and the weight of the year before "
                    "is used, or else of the first year that has one."
                )
            values = np.where(zeros, weighed, values)
            # The youngest fish may weigh nothing in any year. Older fish cannot.
            older = np.logical_or.accumulate(values > 0, axis=-1)
            weightless = (values == 0) & older & needed & past
            if name not in PARTS_OF_CATCH and weightless.any():
                faults.append(f"{label} is 0 in every year for {_ages(weightless, ages)}")
        sound[name] = values

    faults = list(dict.fromkeys(faults))  # one file may serve as two tables
    if len(faults) == 1:
        raise InputError(f"{source}: {faults[0]}. Correct it.")
    if faults:
        raise InputError(f"{source}: correct these {len(faults)} faults: {'; '.join(faults)}.")
    return sound, list(dict.fromkeys(cautions))


def _hint(name: str, impossible: float) -> str:
    if name not in HIGHEST or impossible < 2:
        return ""
    if name in SHARES:
        return ": it must hold shares, not percentages"
    return f": it may not be the right table for {name.replace('_', ' ')}"


def _needed(name: str, tables: Mapping[str, Floats]) -> Cells:
    """By year and age, where a table's value bears on SSB, the catch or survival."""

    def never(table: str, value: float = 0) -> Cells:
        return np.asarray((tables.get(table, np.full((1, 1, 1), np.nan)) == value).all(axis=0))

    fish = ~never("numbers")
    fished = fish & ~never("fishing_mortality")
    mature = fish & ~never("maturity")
    landed = tables.get("landed_fraction", np.ones((1, 1, 1)))
    where = {
        "stock_weight": fished | mature,
        "catch_weight": fished,
        "landing_weight": fished & (landed >= HARDLY_LANDED).any(axis=0),
        "discard_weight": fished & ~never("landed_fraction", 1),
        "f_before_spawning": mature,
        "m_before_spawning": mature,
    }
    return where.get(name, np.ones((1, 1), dtype=bool))


def _from_other_years(values: Floats) -> Floats:
    """Gaps take the nearest earlier year's value, or else the nearest later one's."""
    by_year = values.swapaxes(0, 1)
    filled = pd.DataFrame(by_year.reshape(len(by_year), -1)).ffill().bfill()
    return filled.to_numpy().reshape(by_year.shape).swapaxes(0, 1)


def _first(cells: Cells, years: pd.Index, ages: pd.Index) -> str:
    """The first cell, and where any others lie."""
    draw, year, age = np.argwhere(cells)[0]
    place = f"{years[year]}, age {ages[age]}"
    if cells.all(axis=0).sum() < cells.any(axis=0).sum():
        place += f", iteration {draw + 1}"
    count = cells.any(axis=0).sum()
    return place if count == 1 else f"{place} (one of {count} in {_span(cells, years, ages)})"


def _span(cells: Cells, years: pd.Index, ages: pd.Index) -> str:
    return f"{_runs(years[cells.any(axis=(0, 2))])}, {_ages(cells, ages)}"


def _ages(cells: Cells, ages: pd.Index) -> str:
    chosen = ages[cells.any(axis=(0, 1))].unique()
    return f"{'age' if len(chosen) == 1 else 'ages'} {_runs(chosen)}"


def _runs(numbers: pd.Index) -> str:
    """Such as "1990-1993 and 1998"."""
    runs = np.split(np.asarray(numbers), np.flatnonzero(np.diff(numbers) != 1) + 1)
    parts = [f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs]
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
