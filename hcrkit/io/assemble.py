"""From tables at age that run over any years, to the history and its forecast."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.errors import InputError, require
from hcrkit.io.history import Assessment

REPORTED = ["ssb", "ssb_cv", "catch", "landings", "discards", "fbar", "recruits_cv"]
FORECAST = ("stock_weight", "catch_weight", "maturity", "natural_mortality")
SHARES = ("maturity", "f_before_spawning", "m_before_spawning", "landed_fraction")
HIGHEST = {"fishing_mortality": 30, "natural_mortality": 30} | dict.fromkeys(SHARES, 1 + 1e-6)


def assemble(
    tables: Mapping[str, Floats],
    *,
    years: pd.Index,
    ages: pd.Index,
    last_catch: int,
    reported: pd.DataFrame,
    source: str,
    names: Mapping[str, str],
    assumed: list[str],
    catch_numbers: pd.DataFrame | None = None,
    **rest: Any,
) -> Assessment:
    """Tables are shaped (draw, year, age). `names` are the source's own, for messages."""
    draws = {len(table) for table in tables.values()}
    require(len(draws - {1}) < 2, f"{source} mixes {sorted(draws)} iterations. Make them agree.")
    require(len(ages) > 1, f"{source} has only one age, so it is no history at age.")
    estimated = np.isfinite(tables["numbers"] + tables["fishing_mortality"]).any(axis=(0, 2))
    dated = years[estimated & (years <= last_catch)]
    require(len(dated), f"{source} has no year with numbers and F at age. Save the fitted stock.")
    first, last = dated[0], dated[-1]
    past, later = (years >= first) & (years <= last), years > last
    shape = (max(draws), past.sum(), len(ages))
    arrays: dict[str, Any] = {
        n: np.broadcast_to(t[:, past], shape).copy() for n, t in tables.items()
    }
    for name, values in arrays.items():
        _check(values, HIGHEST.get(name, np.inf), f"{source}: {names.get(name, name)}", dated, ages)

    forecast = {}
    for name in FORECAST:
        rows = pd.DataFrame(np.median(tables[name][:, later], axis=0), years[later], ages).dropna()
        if len(rows):
            forecast[name] = rows
    survivors = tables["numbers"][:, later][:, :1]
    whole = survivors.size and np.isfinite(survivors).all()
    if (beyond := years[estimated & later]).size:
        assumed = [
            *assumed,
            f"The history ends with the catch of {last}. The source's numbers and F up to "
            f"{beyond[-1]} are a forecast, and are not taken for history.",
        ]
    if last < last_catch:
        assumed = [*assumed, f"The source has no F after {last}, so later catches are not used."]
    span = pd.RangeIndex(first, last + 2, name="year")
    reported = reported.reindex(index=span, columns=REPORTED).astype(float)
    reported.loc[last + 1, ["catch", "landings", "discards", "fbar"]] = np.nan
    if catch_numbers is not None:
        catch_numbers = catch_numbers.reindex(span[:-1]).rename_axis(columns="age")
    return Assessment(
        catch_numbers=catch_numbers,
        source=source,
        years=span[:-1],
        ages=ages.rename("age"),
        reported=reported,
        survivors=np.broadcast_to(survivors[:, 0], shape[::2]).copy() if whole else None,
        forecast=forecast,
        assumed=tuple(assumed),
        **arrays,
        **rest,
    )


def _check(values: Floats, highest: float, what: str, years: pd.Index, ages: pd.Index) -> None:
    wrong = ~np.isfinite(values) | (values < 0) | (values > highest)
    if wrong.any():
        draw, year, age = np.argwhere(wrong)[0]
        value = values[draw, year, age]
        problem = "has no value" if np.isnan(value) else f"cannot be {value:g}"
        where = f", iteration {draw + 1}" if len(values) > 1 else ""
        raise InputError(
            f"{what} {problem} for {years[0] + year}, age {ages[age]}{where}. Correct it."
        )


def split_catch(
    landed: Floats, landing_weight: Floats, discard_weight: Floats, catch_weight: Floats
) -> dict[str, Floats]:
    """The tables that tell landings from discards, with the catch's weight where one is absent."""
    return {
        "landed_fraction": np.clip(landed, 0, 1),
        "landing_weight": np.where(
            (landing_weight >= 0) & (landed > 0), landing_weight, catch_weight
        ),
        "discard_weight": np.where(
            (discard_weight >= 0) & (landed < 1), discard_weight, catch_weight
        ),
    }


def landed_share(landings: Floats, catch: Floats) -> Floats:
    """Where no fish of an age was caught, the share of the nearest earlier year, or else later."""
    known = (catch > 0) & np.isfinite(landings)
    shares = np.where(known, landings, np.nan) / np.where(known, catch, 1)
    return np.stack([pd.DataFrame(draw).ffill().bfill().fillna(1).to_numpy() for draw in shares])
