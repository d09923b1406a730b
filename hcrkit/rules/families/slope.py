"""NAFO's rules for Greenland halibut, which follow the slope of several surveys."""

import numpy as np

from hcrkit.rules.advice import Advice
from hcrkit.rules.declaration import BuildsOn, Family, Settings, Source
from hcrkit.rules.limits import capped
from hcrkit.rules.published import UNREAD, Series, Surveys, Value, published
from hcrkit.rules.settings import (
    Cap,
    NonNegative,
    Number,
    Period,
    Positive,
    Positives,
    TrendYears,
    Years,
)
from hcrkit.rules.sheet import ROUNDING, Sheet, per_survey
from hcrkit.rules.units import (
    PURE_NUMBER,
    RATE,
    SERIES_LEVEL,
)


@published(
    family=Family.INDEX_TREND,
    place=6,
    source=Source(BuildsOn.TAC, scales_previous=True),
    units={"gain_up": PURE_NUMBER, "gain_down": PURE_NUMBER},
)
def index_slope(
    indices: Surveys,
    previous: Value,
    *,
    window: TrendYears = 5,
    gain_up: NonNegative = 1.0,
    gain_down: NonNegative = 2.0,
    cap: Cap | None = 0.05,
) -> Advice:
    """Move the TAC with the mean slope of the surveys.

        slope = unweighted mean over surveys of the slope of ln(index) on year
        TAC = previous × (1 + gain × slope)

    Slopes cover the last `window` (5) years, and the indices may have any units. The gain λ is
    `gain_up` (1) if the slope is 0 or more and `gain_down` (2) otherwise. The change is limited
    to `cap` (0.05). Shelton and Miller's form has equal gains and `cap=null`.

    Source: Andrés et al. (2018), rule 1.4; Nishida (2014). NAFO adopted it in 2010.

    Departures: none.

    Examples
    --------
    >>> from hcrkit.rules import index_slope
    >>> advice = index_slope([[1, 2, 4, 8, 16]], previous=100)
    >>> round(float(advice.value), 2)  # the cap binds
    105.0
    """
    sheet = Sheet()
    slope = sheet.pooled("slope", sheet.slope("survey_slope", indices, window, each=True))
    gain = sheet.note("gain", np.where(slope < -ROUNDING, gain_down, gain_up))
    multiplier = sheet.note("multiplier", 1 + gain * slope)
    return capped(sheet.advice(sheet.note("previous", previous) * multiplier), previous, cap)


def _targets_need(settings: Settings) -> list[str]:
    return ["year"] if settings["targets"] is None else []


@published(
    family=Family.LEVEL_AND_TREND,
    place=1,
    source=Source(BuildsOn.TAC, scales_previous=True),
    needs=_targets_need,
    units={
        "sigma": PURE_NUMBER,
        "targets": SERIES_LEVEL,
        "target_scale": PURE_NUMBER,
        "target_gain": PURE_NUMBER,
        "gain_up": PURE_NUMBER,
        "gain_down": PURE_NUMBER,
        "slope_offset": RATE,
        "multiplier": PURE_NUMBER,
    },
)
def target_and_slope(
    indices: Surveys,
    previous: Value,
    year: Series = UNREAD,
    *,
    sigma: Positives | None = None,
    targets: Positives | None = None,
    reference_years: Period = (2011, 2015),
    target_scale: Positive = 0.972,
    target_gain: NonNegative = 0.15,
    recent: Years = 3,
    window: TrendYears = 5,
    gain_up: NonNegative = 1.0,
    gain_down: NonNegative = 2.0,
    slope_offset: Number = -0.0056,
    multiplier: Positive = 0.963,
    cap: Cap | None = 0.1,
) -> Advice:
    """Average a TAC that follows the surveys' level with one that follows their slope.

        J = weighted mean over surveys of recent mean / (target_scale × target)
        s = weighted mean over surveys of the slope of ln(index) on year
        a = 1 + target_gain × (J − 1),  b = 1 + gain × (s − slope_offset)
        TAC = previous × multiplier × (a + b) / 2

    Weights are 1 / `sigma`², or equal if it is null. `targets` are in each survey's own unit, and
    default to its mean over `reference_years` (2011-2015). Means cover the `recent` (3) years and
    slopes the last `window` (5). The gain λ is `gain_up` (1) if s is 0 or more and `gain_down` (2)
    otherwise. `target_scale` is α (0.972), `target_gain` γ (0.15), `slope_offset` X (−0.0056) and
    `multiplier` μ (0.963). The change is limited to `cap` (0.1).

    Source: NAFO's management procedure for Greenland halibut, with its values of 2024.

    Departures: the equations are unchecked against NAFO's text, and the values are second-hand.

    Examples
    --------
    >>> from hcrkit.rules import target_and_slope
    >>> advice = target_and_slope([[5] * 5], 100, targets=5, target_scale=1, slope_offset=0)
    >>> round(float(advice.value), 2)
    96.3
    """
    sheet = Sheet()
    weights = 1.0 if sigma is None else per_survey("sigma", sigma, indices) ** -2.0
    if sigma is not None:
        sheet.note("survey_weight", weights, each=True)
    now = sheet.mean("recent_index", indices, recent, each=True)
    targets = sheet.level("targets", targets, indices, year, reference_years, each=True)
    ratios = sheet.note("survey_ratio", now / (target_scale * targets), each=True)
    level = sheet.pooled("level", ratios, weights)
    slope = sheet.pooled("slope", sheet.slope("survey_slope", indices, window, each=True), weights)
    gain = sheet.note("gain", np.where(slope < -ROUNDING, gain_down, gain_up))
    by_level = sheet.note("level_multiplier", 1 + target_gain * (level - 1))
    by_slope = sheet.note("slope_multiplier", 1 + gain * (slope - slope_offset))
    both = sheet.note("combined_multiplier", multiplier * (by_level + by_slope) / 2)
    return capped(sheet.advice(sheet.note("previous", previous) * both), previous, cap)
