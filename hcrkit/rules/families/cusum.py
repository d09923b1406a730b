"""A control chart that changes the TAC only when an indicator has drifted from its mean."""

from typing import Literal

import numpy as np

from hcrkit.arrays import Floats, Mask
from hcrkit.rules.advice import Advice
from hcrkit.rules.declaration import BuildsOn, Family, Settings, Source
from hcrkit.rules.limits import capped
from hcrkit.rules.published import UNREAD, Series, Surveys, Value, published
from hcrkit.rules.settings import Cap, NonNegative, Period, Positive, Positives
from hcrkit.rules.sheet import FEWEST, Sheet, per_survey, tail
from hcrkit.rules.units import (
    SERIES_LEVEL,
    STANDARD_DEVIATIONS,
)

INDICATORS = {
    "indices": ["indices"],
    "juvenile": ["juvenile_index"],
    "large_fish": ["large_fish_index"],
    "both": ["juvenile_index", "large_fish_index"],
}
ROUNDING = 1e-9  # in standard deviations


def _needs(settings: Settings) -> list[str]:
    return INDICATORS[settings["indicators"]]


@published(
    family=Family.INDEX_LEVEL,
    place=8,
    source=Source(BuildsOn.TAC_IN_CONTROL),
    needs=_needs,
    units={
        "mean": SERIES_LEVEL,
        "sd": SERIES_LEVEL,
        "k": STANDARD_DEVIATIONS,
        "h": STANDARD_DEVIATIONS,
        "winsorise": STANDARD_DEVIATIONS,
    },
)
def di_cusum(
    tac: Series,
    previous: Value,
    indices: Surveys = UNREAD,
    juvenile_index: Series = UNREAD,
    large_fish_index: Series = UNREAD,
    year: Series = UNREAD,
    *,
    indicators: Literal["indices", "juvenile", "large_fish", "both"] = "indices",
    mean: Positives | None = None,
    reference_years: Period | None = None,
    sd: Positives | None = None,
    k: NonNegative = 0.5,
    h: NonNegative = 0.5,
    estimator: Literal["taguchi", "montgomery", "grubbs"] = "montgomery",
    winsorise: Positive | None = None,
    cap: Cap | None = 0.3,
) -> Advice:
    """Hold the TAC until a cumulative sum of deviations raises an alarm, then correct it.

        Z = (indicator − mean) / sd, summed over indicators
        θ⁺ = max(0, last θ⁺ + Z − k),  θ⁻ = min(0, last θ⁻ + Z + k)
        θ⁺ > h or θ⁻ < −h:  TAC = TAC of the last year in control × (1 + shift)
        otherwise:          TAC = previous
        taguchi:     shift = Z
        montgomery:  shift = θ⁺ / N⁺ + k in an upper alarm, plus θ⁻ / N⁻ − k in a lower one
        grubbs:      shift = Σ Z(t) / t over the years t = 1, 2, ... of this alarm, on this side

    `indicators` are the indices (the default), the juvenile index, the large-fish index, or both
    of those. `mean` has the control mean of each, in its unit, or is the mean over
    `reference_years`. If `sd` is null, each year uses the sample sd of the values up to it, from
    the third on. `k` and `h` are 0.5 standard deviations. N counts the run of non-zero sums.
    `estimator` is montgomery. `winsorise` (null) limits each indicator's Z to that many standard
    deviations. `cap` (0.3) restricts the change. A year that lacks an indicator leaves the sums as
    they were, but the last year must have them all. A chart never in control uses its first TAC.

    Source: Andrés et al. (2018), rule 9, after Pazhayamadom et al. (2015).

    Departures: the review prints X − mean / sd for Z. Its Grubbs formula is lost from our copy, so
    this one is unchecked. Summing Z over indicators and the form of winsorising are inferred.

    Examples
    --------
    >>> from hcrkit.rules import di_cusum
    >>> advice = di_cusum(100, 100, [[10, 10, 9.2]], mean=10, sd=1, h=0.2, cap=None)
    >>> round(float(advice.value), 2)  # Z = −0.8
    20.0
    """
    sheet = Sheet()
    if indicators != "indices":
        named = {"juvenile_index": juvenile_index, "large_fish_index": large_fish_index}
        series = [np.atleast_1d(named[name]) for name in INDICATORS[indicators]]
        span = max(each.shape[-1] for each in series)
        indices = np.stack(np.broadcast_arrays(*(tail(each, span) for each in series)), axis=-2)
    sheet.mean("indicator", indices, 1, each=True)
    values = sheet.period("chart", indices, year, None, least=FEWEST if sd is None else 1).values
    centre = sheet.level("mean", mean, indices, year, reference_years, each=True)
    spread = _running_sd(values) if sd is None else per_survey("sd", sd, indices)[..., None]
    sheet.note("sd", spread[..., -1], each=True)
    scores = (values - centre[..., None]) / spread
    scores = np.where(np.abs(values - centre[..., None]) <= ROUNDING * centre[..., None], 0, scores)
    scores = np.where(np.isfinite(scores) & ~np.isnan(spread), scores, np.nan)
    z = (scores if winsorise is None else np.clip(scores, -winsorise, winsorise)).sum(-2)
    sheet.note("z", z[..., -1])

    seen = ~np.isnan(z)
    upper = _cusum(z - k, seen)
    lower = _cusum(-z - k, seen)
    high = upper > h + ROUNDING
    low = lower > h + ROUNDING
    sheet.note("upper_cusum", upper[..., -1])
    rising = sheet.note("upper_run", (_run(upper > 0) & seen).sum(-1))
    sheet.note("lower_cusum", 0 - lower[..., -1])
    falling = sheet.note("lower_run", (_run(lower > 0) & seen).sum(-1))
    run = _run(high | low)
    alarm = sheet.note("years_in_alarm", run.sum(-1)) > 0
    if estimator == "montgomery":
        shift = np.where(high[..., -1], upper[..., -1] / rising + k, 0)
        shift = shift - np.where(low[..., -1], lower[..., -1] / falling + k, 0)
    elif estimator == "grubbs":
        above_run = _run(high)
        below_run = _run(low)
        both = high[..., -1:] & low[..., -1:]  # then the newer alarm counts
        counted = np.where(both, above_run & below_run, above_run | below_run) & seen
        shift = np.where(counted, z / np.cumsum(counted, -1), 0).sum(-1)
    else:
        shift = z[..., -1]
    shift = sheet.note("shift", np.where(alarm, shift, 0.0))
    sheet.warn(low[..., -1] & (shift > 0), "The shift is upward, although the lower alarm is on.")
    sheet.note("previous", previous)
    in_control = _tac_before(sheet, run, seen, tac)
    base = sheet.note("tac_in_control", np.where(alarm, in_control, previous))
    return capped(sheet.advice(base * (1 + shift)), previous, cap)


def _running_sd(values: Floats) -> Floats:
    seen = ~np.isnan(values)
    first = np.take_along_axis(values, seen.argmax(-1)[..., None], -1)
    centred = np.where(seen, values - first, 0)  # so that a level series has an sd of exactly 0
    count = np.cumsum(seen, -1)
    squares = np.cumsum(centred**2, -1) - np.cumsum(centred, -1) ** 2 / count
    return np.where(count >= FEWEST, np.sqrt(np.maximum(squares, 0) / (count - 1)), np.nan)


def _cusum(steps: Floats, seen: Mask) -> Floats:
    """max(0, last + step) in every year: the running total, less its lowest point so far."""
    total = np.cumsum(np.where(seen, steps, 0), -1)
    sums = total - np.minimum(np.minimum.accumulate(total, -1), 0)
    return np.where(sums > ROUNDING, sums, 0)


def _run(flags: Mask) -> Mask:
    """The years of the unbroken run that reaches the last year."""
    return np.logical_and.accumulate(flags[..., ::-1], -1)[..., ::-1]


def _tac_before(sheet: Sheet, run: Mask, seen: Mask, tac: Floats) -> Floats:
    """The TAC of the last year in control. A bare number is that TAC."""
    if tac.ndim == 0:
        return tac
    tacs, run, seen = np.broadcast_arrays(tail(tac, run.shape[-1]), run, seen)
    before = np.maximum(run.shape[-1] - 1 - run.sum(-1), seen.argmax(-1))
    if run.ndim == 1 and run[-1]:  # one stock's working names the year
        sheet.window("tac_in_control", tac, 1, skip=len(run) - 1 - int(before))
    return np.take_along_axis(tacs, before[..., None], -1)[..., 0]
