"""The whole catch of a stock by age, and the part of it that is landed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.conditioning.age_history import AgeHistory
from hcrkit.conditioning.series import YearlySeries
from hcrkit.conditioning.units import check_scale
from hcrkit.io import Assessment
from hcrkit.keys.data import Ages

# Rules that build on the catch and a model that takes it must mean one thing by it. A given catch
# that is typically further than this from the catch at age, in all or in recent years, does not.
TOLERANCE = 0.1
RECENT = 5


@dataclass(frozen=True, eq=False)
class WholeCatch:
    """`given` is what the files call the catch, and `landings` is empty if they are not known.

    Where the catch at age takes the place of `given`, `mismatch` is the typical ratio of the two.
    """

    total: pd.Series
    landings: pd.Series
    given: pd.Series
    mismatch: float | None


def whole_catch(history: AgeHistory, yearly: YearlySeries) -> WholeCatch:
    """That of the tables or the source, unless the catch at age shows it to be something else."""
    years = history.years
    reported = history.source.reported.reindex(years)
    at_age = (history.sampled_catch * history.catch_weight).sum(axis=1, skipna=False)
    at_age = at_age.fillna(history.catch)
    check_scale(yearly.catch, at_age, "the catch in `data.tables`", "catch numbers × weights")
    check_scale(yearly.landings, at_age, "the landings", "catch numbers × weights")
    given = yearly.catch.reindex(years).fillna(reported["catch"])
    total = given.fillna(at_age)
    landings = yearly.landings.reindex(years)
    if (reported["discards"] > 0).any():
        landings = landings.fillna(reported["landings"])

    ratios = (given / at_age)[(given > 0) & (at_age > 0)]
    typical = [ratios.median(), ratios.tail(RECENT).median()] if len(ratios) else [1.0]
    ratio = max(typical, key=lambda each: abs(each - 1))
    mismatch = None
    if abs(ratio - 1) > TOLERANCE:
        mismatch = ratio
        total = at_age
        if ratio < 1:
            landings = landings.fillna(given)
    if (share := landed_by_weight(history.source)) is not None:
        weights = history.sampled_catch.fillna(history.catch_numbers) * history.catch_weight
        landings = landings.fillna(total * (weights * share).sum(axis=1) / weights.sum(axis=1))
    return WholeCatch(total.rename("catch"), landings.clip(upper=total).dropna(), given, mismatch)


def landed_at_age(history: AgeHistory, keys: Ages) -> Floats | float:
    """The recent share of each age's catch in weight that is landed, or 1 if it is not known.

    Where the sexes are apart, each age has a share for each.
    """
    share = landed_by_weight(history.projected)
    return 1.0 if share is None else share[-keys.recent_years :].mean(axis=0)


def landed_by_weight(source: Assessment) -> Floats | None:
    """Shaped (year, age)."""
    if (
        source.landed_fraction is None
        or source.landing_weight is None
        or source.discard_weight is None
    ):
        return None
    landed = source.landed_fraction * source.landing_weight
    whole = landed + (1 - source.landed_fraction) * source.discard_weight
    share = np.divide(landed, whole, out=np.array(source.landed_fraction), where=whole > 0)
    return np.median(share, axis=0)
