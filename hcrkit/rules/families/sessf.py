"""The data-limited tiers of Australia's Southern and Eastern Scalefish and Shark Fishery."""

import numpy as np

from hcrkit.errors import require
from hcrkit.rules.advice import Advice
from hcrkit.rules.declaration import BuildsOn, Family, Settings, Source
from hcrkit.rules.limits import capped, held
from hcrkit.rules.published import UNREAD, Series, Value, published
from hcrkit.rules.settings import (
    Cap,
    Inside,
    NonNegative,
    Period,
    Positive,
    Share,
    TrendYears,
    Years,
)
from hcrkit.rules.sheet import Sheet, above
from hcrkit.rules.units import (
    CATCH_LEVEL,
    PURE_NUMBER,
    RATE,
    SERIES_LEVEL,
)

F_OVER_M = np.array([0.5, 0.75, 1.0, 1.25, 1.5, 2.0])  # the top of each band
MULTIPLIERS = np.array([1.2, 1.1, 1.0, 0.9, 0.8, 0.5, 0.0])


def _tier3_needs(settings: Settings) -> list[str]:
    return ["total_mortality"] if settings["fishing_mortality"] is None else []


@published(
    family=Family.LENGTH_AND_MORTALITY,
    place=4,
    source=Source(BuildsOn.MEAN_CATCH),
    needs=_tier3_needs,
    units={"natural_mortality": RATE},
)
def sessf_tier3(
    catch: Series,
    total_mortality: Series = UNREAD,
    fishing_mortality: Value = UNREAD,
    *,
    natural_mortality: Positive,
    window: Years = 1,
    catch_years: Years = 4,
) -> Advice:
    """Scale the recent catch by a step function of F over M.

        F / M up to    0.5   0.75   1   1.25   1.5   2     more
        multiplier     1.2   1.1    1   0.9    0.8   0.5   0

    F is the catch-curve `total_mortality`, averaged over `window` (1) years, less M, the
    `natural_mortality`; or give `fishing_mortality` itself. All are rates a year. The recent
    catch, with discards, is the mean of the last `catch_years` (4).

    Source: Andrés et al. (2018), rule 2, after Smith et al. (2008).

    Departures: the printed "0.7M" leaves a gap and is read as 0.75M. F = 0.5M has no printed
    branch; like every other boundary it belongs to the band below it.

    Examples
    --------
    >>> from hcrkit.rules import sessf_tier3
    >>> advice = sessf_tier3(100, total_mortality=0.48, natural_mortality=0.2)
    >>> round(float(advice.value), 2)  # F = 1.4 M
    80.0
    """
    sheet = Sheet()
    if fishing_mortality is None:
        total = sheet.mean("total_mortality", total_mortality, window)
        sheet.warn(total < natural_mortality, "Z is {:g}, below M, so F is taken as 0.", total)
        fishing_mortality = np.maximum(total - natural_mortality, 0)
    f = sheet.note("fishing_mortality", fishing_mortality)
    ratio = sheet.note("f_over_m", f / natural_mortality)
    multiplier = sheet.note("multiplier", MULTIPLIERS[above(ratio[..., None], F_OVER_M).sum(-1)])
    return sheet.advice(sheet.mean("recent_catch", catch, catch_years) * multiplier)


@published(
    family=Family.INDEX_TREND,
    place=7,
    source=Source(BuildsOn.MEAN_CATCH),
    units={"gain": PURE_NUMBER, "gain_down": PURE_NUMBER},
)
def sessf_tier4_slope(
    index: Series,
    catch: Series,
    *,
    gain: NonNegative = 1.0,
    gain_down: NonNegative | None = None,
    window: TrendYears = 4,
    catch_years: Years = 4,
) -> Advice:
    """Scale the recent catch by the slope of the catch rate.

        advice = recent catch × (1 + gain × slope), and at least 0

    The slope is that of ln(index) on year over `window` (4) years; use about two cycles for a
    cyclic stock. The recent catch, with discards, is the mean of the last `catch_years` (4).
    `gain` is α (1; 2 and 4 were also used). `gain_down` (null) replaces it on a falling slope.

    Source: Andrés et al. (2018), rule 2, after Smith et al. (2008).

    Departures: the review does not give the slope's scale. The logarithm is inferred, since a
    slope in the index's own unit would make the advice depend on that unit.

    Examples
    --------
    >>> from hcrkit.rules import sessf_tier4_slope
    >>> advice = sessf_tier4_slope([1, 2, 4, 8], catch=100)
    >>> round(float(advice.value), 2)  # 1 + ln 2
    169.31
    """
    sheet = Sheet()
    slope = sheet.slope("slope", index, window)
    used = gain if gain_down is None else np.where(slope < 0, gain_down, gain)
    multiplier = sheet.note("multiplier", 1 + used * slope)
    return sheet.advice(sheet.mean("recent_catch", catch, catch_years) * multiplier)


def _tier4_needs(settings: Settings) -> list[str]:
    return [] if settings["cap"] is None and not settings["dead_band"] else ["previous"]


@published(
    family=Family.INDEX_LEVEL,
    place=1,
    source=Source(BuildsOn.FIXED_CATCH),
    needs=_tier4_needs,
    units={"target_catch": CATCH_LEVEL, "target": SERIES_LEVEL, "limit": SERIES_LEVEL},
)
def sessf_tier4_target(
    index: Series,
    previous: Value = UNREAD,
    year: Series = UNREAD,
    *,
    target_catch: NonNegative,
    target: Positive | None = None,
    limit: NonNegative | None = None,
    reference_years: Period | None = None,
    limit_share: Inside = 0.4,
    window: Years = 4,
    cap: Cap | None = 0.5,
    dead_band: Share = 0.1,
) -> Advice:
    """Scale a target catch by where the catch rate lies between a limit and a target.

        advice = target_catch × max((mean CPUE − limit) / (target − limit), 0)

    CPUE is averaged over `window` (4) years. `target` and `limit` are in its unit. If null, the
    target is the mean over `reference_years`, and the limit is `limit_share` (0.4) of the target.
    The change from the previous advice is limited to `cap` (0.5), and is not made if it is less
    than `dead_band` (0.1).

    Source: Andrés et al. (2018), rule 3, after Little et al. (2011).

    Departures: the printed ",10%" is read as "<10%". The window and the limit's share are assumed.

    Examples
    --------
    >>> from hcrkit.rules import sessf_tier4_target
    >>> advice = sessf_tier4_target(7, previous=60, target_catch=100, target=10)
    >>> round(float(advice.value), 2)  # 3 / 6
    50.0
    """
    sheet = Sheet()
    now = sheet.mean("recent_index", index, window)
    high = sheet.level("target", target, index, year, reference_years)
    low = sheet.note("limit", limit_share * high if limit is None else limit)
    if limit is not None and np.ndim(high) == 0:
        require(not np.any(limit >= high), "sessf_tier4_target: limit must be below target")
    scaler = sheet.note("scaler", np.where(high > low, (now - low) / (high - low), np.nan))
    if cap is None and not dead_band:
        return sheet.advice(target_catch * scaler)
    sheet.note("previous", previous)
    advice = capped(sheet.advice(target_catch * scaler), previous, cap)
    return held(advice, "dead_band", previous, dead_band * previous)
