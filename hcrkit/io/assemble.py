"""From tables at age that run over any years, to the history and its forecast."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.errors import require
from hcrkit.io.blemishes import FORECAST, mended
from hcrkit.io.history import Assessment
from hcrkit.io.projection import projection_after

REPORTED = ["ssb", "ssb_cv", "catch", "landings", "discards", "fbar", "recruits_cv"]
SAME_SERIES = 0.02  # the sd of the log ratio of two series that differ only by unit and rounding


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
    cautions: tuple[str, ...] = (),
    mend: bool = True,
    **rest: Any,
) -> Assessment:
    """Every `Assessment` is built here. Tables are shaped (draw, year, age).

    `names` are the source's own, for messages. `rest` holds other fields of the `Assessment`.
    Tables that hcrkit has worked out itself must stay as they are, and so turn `mend` off.
    """
    draws = {len(table) for table in tables.values()}
    require(len(draws - {1}) < 2, f"{source} mixes {sorted(draws)} iterations. Make them agree.")
    require(len(ages) > 1, f"{source} has only one age, so it is no history at age.")
    estimated = np.isfinite(tables["numbers"] + tables["fishing_mortality"]).any(axis=(0, 2))
    dated = years[estimated & (years <= last_catch)]
    require(len(dated), f"{source} has no year with numbers and F at age. Save the fitted stock.")
    first = dated[0]
    last = dated[-1]
    past = (years >= first) & (years <= last)
    later = years > last
    shape = (max(draws), past.sum(), len(ages))
    kept = years >= first
    sound = {name: table[:, kept] for name, table in tables.items()}
    blemishes: list[str] = []
    if mend:
        sound, blemishes = mended(
            sound, years=years[kept], ages=ages, last=last, source=source, names=names
        )
    arrays: dict[str, Any] = {
        name: np.broadcast_to(table[:, past[kept]], shape).copy() for name, table in sound.items()
    }

    forecast = {}
    for name in FORECAST:
        medians = np.median(sound[name][:, later[kept]], axis=0)
        if len(rows := pd.DataFrame(medians, years[later], ages).dropna()):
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
    reported = reported.reindex(reported.index.union(years))
    projection = projection_after(last, sound, years[kept], ages, reported)
    reported["recruits_cv"] = _recruits_cv(reported, tables["numbers"], years)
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
        projection=projection,
        assumed=tuple(assumed),
        cautions=(*cautions, *blemishes),
        **arrays,
        **rest,
    )


def _recruits_cv(reported: pd.DataFrame, numbers: Floats, years: pd.Index) -> pd.Series:
    """The source's own, or else that of its draws, by the year of the first age."""
    given = reported.reindex(columns=["recruits", "recruits_cv"]).astype(float)
    logs = np.log(np.where(numbers > 0, numbers, np.nan))
    if given["recruits_cv"].notna().any():
        # A summary may count its recruits at an older age than the first in the table.
        at_age = pd.DataFrame(np.median(logs, axis=0), years)
        misfit = at_age.sub(np.log(given["recruits"].where(given["recruits"] > 0)), axis=0).std()
        older_by = int(misfit.idxmin()) if misfit.min() < SAME_SERIES else 0
        return given["recruits_cv"].shift(-older_by)
    if len(numbers) == 1:
        return given["recruits_cv"]
    sd = pd.Series(logs[..., 0].std(axis=0, ddof=1), years)
    # Recruits that are the same in every draw were assumed, which is not to know them exactly.
    return cv_of(sd.where(sd > 1e-9))


def cv_of(log_sd: pd.Series) -> pd.Series:
    """The CV of a lognormal error."""
    return np.sqrt(np.expm1(log_sd**2))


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
