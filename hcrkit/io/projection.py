"""An assessment's own forecast, which the operating model is checked against."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.models.baranov import catch_numbers


@dataclass(frozen=True, eq=False, kw_only=True)
class Projection:
    """By year, from the one after the last catch. `fishing_mortality` has a column an age."""

    recruits: pd.Series
    catch: pd.Series
    ssb: pd.Series
    fishing_mortality: pd.DataFrame


def projection_after(
    last: int, tables: Mapping[str, Floats], years: pd.Index, ages: pd.Index, reported: pd.DataFrame
) -> Projection | None:
    """From tables shaped (draw, year, age), for as long as they have numbers and F.

    The source's own SSB and catch come first. Where it states none, they follow from the tables.
    """
    later = years > last

    def rows(name: str) -> Floats:
        return np.median(tables[name][:, later], axis=0)

    numbers = rows("numbers")
    f = rows("fishing_mortality")
    m = rows("natural_mortality")
    before = f * rows("f_before_spawning") + m * rows("m_before_spawning")
    spawners = numbers * np.exp(-before) * rows("stock_weight") * rows("maturity")
    caught = catch_numbers(numbers, f, m) * rows("catch_weight")
    totals = pd.DataFrame({"ssb": spawners.sum(axis=1), "catch": caught.sum(axis=1)}, years[later])
    totals = reported.reindex_like(totals).astype(float).fillna(totals)
    complete = totals.notna().all(axis=1).to_numpy() & np.isfinite(numbers + f).all(axis=1)
    kept = np.logical_and.accumulate(complete)
    if not kept.any():
        return None
    return Projection(
        recruits=pd.Series(numbers[kept, 0], totals.index[kept]),
        catch=totals["catch"][kept],
        ssb=totals["ssb"][kept],
        fishing_mortality=pd.DataFrame(f[kept], totals.index[kept], ages),
    )
