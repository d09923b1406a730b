"""SPC's candidate rules for South Pacific albacore. Each scales a fixed base catch."""

from typing import Literal

import numpy as np

from hcrkit.errors import require
from hcrkit.rules.advice import Advice
from hcrkit.rules.declaration import BuildsOn, Family, Settings, Source
from hcrkit.rules.families.length import relative
from hcrkit.rules.limits import capped
from hcrkit.rules.published import UNREAD, Series, Value, published
from hcrkit.rules.settings import Cap, NonNegative, Period, Positive, TrendYears, Years
from hcrkit.rules.sheet import Sheet, above, below
from hcrkit.rules.units import (
    CATCH_LEVEL,
    PURE_NUMBER,
    SERIES_LEVEL,
)


def _one_phase_needs(settings: Settings) -> list[str]:
    return [] if settings["cap"] is None else ["previous"]


@published(
    family=Family.INDEX_LEVEL,
    place=6,
    source=Source(BuildsOn.FIXED_CATCH, interval=3),
    needs=_one_phase_needs,
    units={"base_catch": CATCH_LEVEL, "target": SERIES_LEVEL, "gain": PURE_NUMBER},
)
def albacore_one_phase(
    index: Series,
    previous: Value = UNREAD,
    year: Series = UNREAD,
    *,
    base_catch: Positive,
    target: Positive | None = None,
    reference_years: Period | None = None,
    gain: NonNegative = 1.0,
    window: Years = 5,
    cap: Cap | None = None,
) -> Advice:
    """Scale a base catch along a straight line in relative CPUE.

        scaler = gain × mean CPUE / target + (1 − gain), and at least 0
        catch = base_catch × scaler

    CPUE is averaged over `window` (5) years. `target` is the reference CPUE in the same unit, or
    the mean over `reference_years`. `gain` is 1. `cap` (null) limits the change from the previous
    advice. HCR1 has gain 1.7; HCR2 has cap 0.15; HCR3 has window 3.

    Source: SPC, HCR design for South Pacific albacore, HCR1-3.

    Departures: the floor is added. Inferred from SPC's results: the scaler does not compound,
    and ΔCmax of 0 means no limit while 1.15 means ±15%.

    Examples
    --------
    >>> from hcrkit.rules import albacore_one_phase
    >>> advice = albacore_one_phase(8, base_catch=100, target=10, gain=1.5)
    >>> round(float(advice.value), 2)
    70.0
    """
    sheet = Sheet()
    now = sheet.mean("recent_index", index, window)
    ratio = sheet.note("ratio", now / sheet.level("target", target, index, year, reference_years))
    scaler = sheet.note("scaler", gain * ratio + 1 - gain)
    if cap is not None:
        sheet.note("previous", previous)
    return capped(sheet.advice(base_catch * scaler), previous, cap)


@published(
    family=Family.LEVEL_AND_TREND,
    place=3,
    source=Source(BuildsOn.FIXED_CATCH, interval=3),
    units={
        "base_catch": CATCH_LEVEL,
        "target": SERIES_LEVEL,
        "gain": PURE_NUMBER,
        "trigger_up": PURE_NUMBER,
        "trigger_down": PURE_NUMBER,
        "scaler_up": PURE_NUMBER,
        "scaler_down": PURE_NUMBER,
    },
)
def albacore_two_phase(
    index: Series,
    year: Series = UNREAD,
    *,
    base_catch: Positive,
    target: Positive | None = None,
    reference_years: Period | None = None,
    gain: NonNegative = 1.0,
    window: TrendYears = 5,
    trigger_up: Positive = 1.2,
    trigger_down: NonNegative = 0.8,
    scaler_up: Positive = 1.3,
    scaler_down: NonNegative = 0.7,
    form: Literal["centred", "printed"] = "centred",
) -> Advice:
    """Scale a base catch by a step in relative CPUE and by its slope.

        first = scaler_up if mean CPUE / target > trigger_up, scaler_down if < trigger_down, else 1
        second = 1 + gain × slope of CPUE / target on year
        catch = base_catch × first × second, and at least 0

    The mean and the slope cover `window` (5) years. `target` is the reference CPUE in the same
    unit, or the mean over `reference_years`. The defaults are HCR5: `gain` 1, `trigger_up` 1.2,
    `trigger_down` 0.8, `scaler_up` 1.3 and `scaler_down` 0.7.

    Source: SPC, HCR design for South Pacific albacore, HCR4-6.

    Departures: the page adds 1 − gain to the second scaler, which is then 2 − gain on a flat
    index, against its own prose. SPC's results do show an offset; `form=printed` gives it.
    Inferred: the slope is that of relative CPUE, a ratio on a trigger gives 1, and the scaler
    does not compound.

    Examples
    --------
    >>> from hcrkit.rules import albacore_two_phase
    >>> advice = albacore_two_phase([13] * 5, base_catch=100, target=10)
    >>> round(float(advice.value), 2)
    130.0
    """
    require(np.all(trigger_down <= trigger_up), "trigger_down must not exceed trigger_up")
    sheet = Sheet()
    now = sheet.mean("recent_index", index, window)
    reference = sheet.level("target", target, index, year, reference_years)
    ratio = sheet.note("ratio", now / reference)
    cases = [above(ratio, trigger_up), below(ratio, trigger_down)]
    first = sheet.note("first_scaler", np.select(cases, [scaler_up, scaler_down], 1.0))
    slope = sheet.slope("slope", index, window, log=False)
    offset = 1 - gain if form == "printed" else 0
    second = 1 + gain * sheet.note("relative_slope", slope / reference) + offset
    scaler = sheet.note("scaler", first * sheet.note("second_scaler", second))
    return sheet.advice(base_catch * scaler)


@published(
    family=Family.LENGTH_AND_MORTALITY,
    place=2,
    source=Source(BuildsOn.FIXED_CATCH, interval=3),
    units={
        "base_catch": CATCH_LEVEL,
        "target": SERIES_LEVEL,
        "limit": SERIES_LEVEL,
        "exponent": PURE_NUMBER,
    },
)
def albacore_mean_length(
    mean_length: Series,
    *,
    base_catch: Positive,
    target: Positive,
    limit: Positive,
    exponent: Positive = 1.0,
    window: Years = 3,
    below_limit: Literal["quadratic", "linear"] = "quadratic",
) -> Advice:
    """Scale a base catch by where mean length lies between a limit and a target.

        L ≥ limit:  scaler = [0.5 × (1 + (L − limit) / (target − limit))] ^ exponent
        L < limit:  scaler = [0.5 × (L / limit)²] ^ exponent
        catch = base_catch × scaler

    L is the mean length in the catch over `window` (3, assumed) years; `target` and `limit` are
    in its unit. `exponent` is r: 1 (the default) for HCR7, 0.5 for HCR8 and 1.5 for HCR9.

    Source: SPC, HCR design for South Pacific albacore, HCR7-9.

    Departures: no formula is printed; this one is inferred from the page's figure. The shape below
    the limit is unknown. The default is that of DLMtool's similar rule, which cuts little further;
    `below_limit=linear` carries the straight line on down to zero.

    Examples
    --------
    >>> from hcrkit.rules import albacore_mean_length
    >>> advice = albacore_mean_length(94, base_catch=100, limit=92, target=96)
    >>> round(float(advice.value), 2)
    75.0
    """
    require(np.all(limit < target), "albacore_mean_length: limit must be below target")
    sheet = Sheet()
    length = sheet.mean("mean_length", mean_length, window)
    sheet.note("ratio_to_target", relative(length, target))
    line = np.maximum(0.5 * (1 + (length - limit) / (target - limit)), 0)
    if below_limit == "quadratic":
        line = np.where(length < limit, 0.5 * (length / limit) ** 2, line)
    scaler = sheet.note("scaler", sheet.note("linear_scaler", line) ** exponent)
    return sheet.advice(base_catch * scaler)
