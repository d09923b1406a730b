"""The Bali procedure for southern bluefin tuna, and its two halves."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from hcrkit.arrays import Floats
from hcrkit.rules.advice import Advice
from hcrkit.rules.declaration import BuildsOn, Family, Source
from hcrkit.rules.limits import held, stepped
from hcrkit.rules.published import UNREAD, Series, Value, published
from hcrkit.rules.settings import NonNegative, Period, Positive, Share, TrendYears, Years
from hcrkit.rules.sheet import Sheet
from hcrkit.rules.units import (
    CATCH_LEVEL,
    CATCH_LIMIT,
    PURE_NUMBER,
    SERIES_LEVEL,
)


@published(
    family=Family.INDEX_TREND,
    place=8,
    source=Source(BuildsOn.TAC, scales_previous=True),
    units={"gain_down": PURE_NUMBER, "gain_up": PURE_NUMBER, "exponent": PURE_NUMBER},
)
def bluefin_trend(
    index: Series,
    previous: Value,
    *,
    window: TrendYears = 7,
    gain_down: NonNegative = 1.5,
    gain_up: NonNegative = 3.0,
    exponent: Positive = 1.0,
    form: Literal["hillary", "kell"] = "hillary",
) -> Advice:
    """Move the TAC with the slope of an adult index.

        λ < 0:  TAC = previous × (1 − gain_down × |λ| ^ exponent), and at least 0
        λ ≥ 0:  TAC = previous × (1 + gain_up × λ)

    λ is the slope of ln(index) on year over `window` (7) years, so the index may have any unit.
    `gain_down` is k₁ (1.5), `gain_up` k₂ (3) and `exponent` γ (1). `form=kell` puts the exponent
    on the rising branch too; hillary is the default.

    Source: Andrés et al. (2018), rule 7.1, after Kell et al. (2015) and Hillary et al. (2016).

    Departures: the floor is added. The defaults are second-hand, and the window is unchecked.

    Examples
    --------
    >>> from hcrkit.rules import bluefin_trend
    >>> advice = bluefin_trend([4, 2, 1], previous=100, window=3, gain_down=1)
    >>> round(float(advice.value), 2)  # 1 − ln 2
    30.69
    """
    sheet = Sheet()
    exponent_up = exponent if form == "kell" else 1.0
    multiplier = _trend(sheet, index, window, gain_down, gain_up, exponent, exponent_up)
    return sheet.advice(sheet.note("previous", previous) * multiplier)


@published(
    family=Family.INDEX_LEVEL,
    place=5,
    source=Source(BuildsOn.TAC),
    units={
        "target_catch": CATCH_LEVEL,
        "target": SERIES_LEVEL,
        "juvenile_target": SERIES_LEVEL,
        "asymmetry": PURE_NUMBER,
        "juvenile_asymmetry": PURE_NUMBER,
    },
)
def bluefin_target(
    index: Series,
    juvenile_index: Series,
    previous: Value,
    year: Series = UNREAD,
    *,
    target_catch: NonNegative,
    target: Positive | None = None,
    juvenile_target: Positive | None = None,
    reference_years: Period | None = None,
    juvenile_years: Years = 5,
    asymmetry: Share = 0.25,
    juvenile_asymmetry: Share = 0.75,
) -> Advice:
    """Move the TAC halfway to a catch set by the levels of adults and juveniles.

        response(x, ε) = x ^ (1 − ε) if x ≥ 1, else x ^ (1 + ε)
        C = target_catch × response(index / target, asymmetry)
        Δ = response(mean juvenile index / juvenile_target, juvenile_asymmetry)
        TAC = (previous + C × Δ) / 2

    The adult index is the last year's, and juveniles are averaged over `juvenile_years` (5).
    `target` (B*) and `juvenile_target` are in the units of their indices, or are their means over
    `reference_years`. `target_catch` is δ, found by tuning. `asymmetry` is 0.25 and
    `juvenile_asymmetry` 0.75.

    Source: Andrés et al. (2018), rule 7.2, after Kell et al. (2015).

    Departures: none. The defaults are second-hand.

    Examples
    --------
    >>> from hcrkit.rules import bluefin_target
    >>> advice = bluefin_target(5, 2, previous=100, target_catch=80, target=5, juvenile_target=2)
    >>> round(float(advice.value), 2)
    90.0
    """
    sheet = Sheet()
    adults = _response(sheet, "", index, 1, target, year, reference_years, asymmetry)
    juveniles = _response(
        sheet,
        "juvenile_",
        juvenile_index,
        juvenile_years,
        juvenile_target,
        year,
        reference_years,
        juvenile_asymmetry,
    )
    catch = target_catch * adults * juveniles
    return sheet.advice((sheet.note("aimed_catch", catch) + sheet.note("previous", previous)) / 2)


@published(
    family=Family.LEVEL_AND_TREND,
    place=2,
    source=Source(BuildsOn.TAC, interval=3),
    units={
        "target_catch": CATCH_LEVEL,
        "target": SERIES_LEVEL,
        "juvenile_target": SERIES_LEVEL,
        "gain_down": PURE_NUMBER,
        "gain_up": PURE_NUMBER,
        "exponent": PURE_NUMBER,
        "asymmetry": PURE_NUMBER,
        "juvenile_asymmetry": PURE_NUMBER,
        "min_change": CATCH_LIMIT,
        "max_change": CATCH_LIMIT,
    },
)
def bali(
    index: Series,
    juvenile_index: Series,
    previous: Value,
    year: Series = UNREAD,
    *,
    target_catch: NonNegative,
    target: Positive | None = None,
    juvenile_target: Positive | None = None,
    reference_years: Period | None = None,
    window: TrendYears = 7,
    gain_down: NonNegative = 1.5,
    gain_up: NonNegative = 3.0,
    exponent: Positive = 1.0,
    juvenile_years: Years = 5,
    asymmetry: Share = 0.25,
    juvenile_asymmetry: Share = 0.75,
    min_change: NonNegative = 100.0,
    max_change: Positive | None = 3000.0,
) -> Advice:
    """The Bali procedure: the mean of the bluefin trend and target rules.

        TAC = (bluefin_trend + bluefin_target) / 2

    `window`, `gain_down`, `gain_up` and `exponent` are those of bluefin_trend, in Hillary's form.
    `target`, `juvenile_target`, `reference_years`, `juvenile_years`, `asymmetry` and
    `juvenile_asymmetry` are those of bluefin_target. A change smaller than `min_change` (100 t) is
    not made, and none exceeds `max_change` (3,000 t).
    CCSBT set the TAC for three years at a time, and tuned `target_catch` (δ) to give a
    probability of 0.7 that spawning biomass would exceed 20% of its unfished level in 2035.

    Source: Andrés et al. (2018), rule 7.1, after Hillary et al. (2016).

    Departures: the trend TAC is floored at zero. The defaults are second-hand, and the window of
    7 years is unchecked.

    Examples
    --------
    >>> from hcrkit.rules import bali
    >>> advice = bali([5] * 7, 2, 10_000, target_catch=8000, target=5, juvenile_target=2)
    >>> round(float(advice.value), 2)
    9500.0
    """
    sheet = Sheet()
    sheet.note("previous", previous)
    multiplier = _trend(sheet, index, window, gain_down, gain_up, exponent, exponent_up=1.0)
    by_trend = sheet.note("trend_tac", previous * np.maximum(multiplier, 0))
    adults = _response(sheet, "", index, 1, target, year, reference_years, asymmetry)
    juveniles = _response(
        sheet,
        "juvenile_",
        juvenile_index,
        juvenile_years,
        juvenile_target,
        year,
        reference_years,
        juvenile_asymmetry,
    )
    catch = target_catch * adults * juveniles
    by_target = sheet.note("target_tac", (previous + sheet.note("aimed_catch", catch)) / 2)
    advice = stepped(sheet.advice((by_trend + by_target) / 2), previous, max_change)
    return held(advice, "min_change", previous, min_change)


def _trend(
    sheet: Sheet,
    index: Floats,
    window: int,
    gain_down: float,
    gain_up: float,
    exponent_down: float,
    exponent_up: float,
) -> Floats:
    slope = sheet.slope("slope", index, window)
    down = gain_down * np.abs(slope) ** exponent_down
    up = gain_up * np.abs(slope) ** exponent_up
    return sheet.note("multiplier", np.where(slope < 0, 1 - down, 1 + up))


def _response(
    sheet: Sheet,
    prefix: str,
    series: Floats,
    years: int,
    target: float | None,
    year: Floats,
    reference_years: Sequence[int] | None,
    asymmetry: float,
) -> Floats:
    now = sheet.mean(f"{prefix}index", series, years)
    level = sheet.level(f"{prefix}target", target, series, year, reference_years)
    ratio = sheet.note(f"{prefix}ratio", now / level)
    power = np.where(ratio < 1, 1 + asymmetry, 1 - asymmetry)
    return sheet.note(f"{prefix}response", ratio**power)
