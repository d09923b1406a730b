"""The rules that ICES uses for stocks with an index and no assessment."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hcrkit.arrays import Floats
from hcrkit.errors import require
from hcrkit.rules.advice import Advice
from hcrkit.rules.declaration import BuildsOn, Family, Settings, Source
from hcrkit.rules.families.length import check_length, length_settings, reference_for, relative
from hcrkit.rules.families.safeguard import Trigger, safeguard, trigger_needs
from hcrkit.rules.limits import capped
from hcrkit.rules.published import UNREAD, Series, Value, published
from hcrkit.rules.settings import Cap, Lag, NonNegative, Period, Positive, Share, Year, Years
from hcrkit.rules.sheet import Sheet, above, average, tail
from hcrkit.rules.units import LENGTH, PURE_NUMBER, RATE, SERIES_LEVEL, Unit


def _rfb_needs(settings: Settings) -> list[str]:
    growth = ["k"] if settings["multiplier"] is None else []
    return [*length_settings(settings), *growth, *trigger_needs(settings)]


def _chr_needs(settings: Settings) -> list[str]:
    if settings["harvest_rate"] is not None:
        return trigger_needs(settings)
    if settings["rate_years"] is not None:
        return ["catch", "year"]
    return ["catch", "mean_length", *length_settings(settings), *trigger_needs(settings)]


@published(
    family=Family.LENGTH_AND_MORTALITY,
    place=3,
    source=Source(
        BuildsOn.ADVICE, previous="advice", scales_previous=True, interval=2, lengths_from_lc=True
    ),
    needs=_rfb_needs,
    units={
        "lc": LENGTH,
        "linf": LENGTH,
        "reference_length": LENGTH,
        "k": RATE,
        "multiplier": PURE_NUMBER,
        "trigger": SERIES_LEVEL,
        "trigger_multiple": PURE_NUMBER,
        "m_over_k": PURE_NUMBER,
        "f_over_m": PURE_NUMBER,
    },
)
def ices_rfb(
    index: Series,
    mean_length: Series,
    previous: Value,
    year: Series = UNREAD,
    *,
    lc: NonNegative | None = None,
    linf: Positive | None = None,
    reference_length: Positive | None = None,
    k: Positive | None = None,
    multiplier: Positive | None = None,
    trigger: Positive | None = None,
    reference_years: Period | None = None,
    cap: Cap | None = 0.2,
    cap_down: Share = 0.3,
    recent: Years = 2,
    earlier: Years = 3,
    index_years: Years = 1,
    index_lag: Lag = 0,
    trigger_year: Year | None = None,
    trigger_multiple: Positive = 1.4,
    m_over_k: Positive = 1.5,
    f_over_m: Positive = 1.0,
) -> Advice:
    """The ICES rfb rule: index trend, length ratio, biomass safeguard and a multiplier.

        advice = previous × r × f × b × m
        r = mean of the last two index values / mean of the three before
        f = last mean length / (0.75 × lc + 0.25 × linf)
        b = min(1, last index / trigger)

    Mean length counts fish at or above `lc`, in the unit of `linf`, and may end a year before the
    other data. `reference_length` replaces the denominator of f, and `m_over_k` (1.5) and
    `f_over_m` (1) change it as in length_ratio. m is `multiplier`, or else 0.95 if the growth rate
    `k` is below 0.2 a year and 0.9 if not; ICES uses the rule for k below 0.32. r compares the
    `recent` (2) years with the `earlier` (3), and b takes the mean of the last `index_years` (1).
    Both end `index_lag` (0) years before the last data year. `trigger` is in the index's unit, or
    is `trigger_multiple` (1.4) × the index of `trigger_year`, or else × the lowest index above
    zero in `reference_years` (null, so all). ICES fixes it once, so set one of these. Only when
    b = 1 is the change limited, to `cap` (0.2) up and `cap_down` (0.3) down; `cap=null` lifts both.

    Source: ICES guidelines for category 3 stocks (doi:10.17895/ices.pub.28506179), second-hand;
    tested against the worked example of the cat3advice package.

    Departures: none.

    Examples
    --------
    >>> from hcrkit.rules import ices_rfb
    >>> advice = ices_rfb([10, 10, 10, 11, 11], 30, previous=100, lc=20, linf=60, k=0.1, trigger=5)
    >>> round(float(advice.value), 2)
    104.5
    """
    sheet = Sheet()
    r = sheet.ratio(index, recent, earlier, index_lag)
    length = sheet.latest("mean_length", mean_length)
    reference = reference_for(sheet, lc, linf, reference_length, m_over_k, f_over_m)
    f = sheet.note("length_ratio", relative(length, reference))
    check_length(sheet, length, lc, linf)
    level = Trigger(trigger, trigger_year, reference_years, trigger_multiple)
    b = safeguard(sheet, index, year, level, index_years, index_lag)
    if k is not None:
        sheet.warn(k >= 0.32, "k is {:g}, but ICES uses the rfb rule only for k below 0.32.", k)
    m = sheet.note("multiplier", _multiplier(k) if multiplier is None else multiplier)
    raw = sheet.note("previous", previous) * r * f * b * m
    return capped(sheet.advice(raw), previous, cap, cap_down, applies=b == 1)


@published(
    family=Family.INDEX_TREND,
    place=10,
    source=Source(BuildsOn.ADVICE, previous="advice", scales_previous=True, interval=2),
    needs=trigger_needs,
    units={"multiplier": PURE_NUMBER, "trigger": SERIES_LEVEL, "trigger_multiple": PURE_NUMBER},
)
def ices_rb(
    index: Series,
    previous: Value,
    year: Series = UNREAD,
    *,
    multiplier: Positive = 0.5,
    trigger: Positive | None = None,
    reference_years: Period | None = None,
    cap: Cap | None = 0.2,
    cap_down: Share = 0.3,
    recent: Years = 2,
    earlier: Years = 3,
    index_years: Years = 1,
    index_lag: Lag = 0,
    trigger_year: Year | None = None,
    trigger_multiple: Positive = 1.4,
) -> Advice:
    """The ICES rb rule, for stocks without length data.

        advice = previous × r × b × multiplier

    `multiplier` is 0.5, so the advice falls unless the index doubles. These are as in ices_rfb: r,
    with `recent` and `earlier`; b, with `index_years`, `trigger`, `trigger_year`,
    `trigger_multiple` and `reference_years`; `index_lag`; and `cap` (0.2) and `cap_down` (0.3).

    Source: ICES guidelines for category 3 stocks (doi:10.17895/ices.pub.28506179), second-hand;
    tested against the worked example of the cat3advice package.

    Departures: none.

    Examples
    --------
    >>> from hcrkit.rules import ices_rb
    >>> advice = ices_rb([10, 10, 10, 18, 18], previous=100, trigger=5)
    >>> round(float(advice.value), 2)
    90.0
    """
    sheet = Sheet()
    r = sheet.ratio(index, recent, earlier, index_lag)
    level = Trigger(trigger, trigger_year, reference_years, trigger_multiple)
    b = safeguard(sheet, index, year, level, index_years, index_lag)
    raw = sheet.note("previous", previous) * r * b * sheet.note("multiplier", multiplier)
    return capped(sheet.advice(raw), previous, cap, cap_down, applies=b == 1)


@published(
    family=Family.INDEX_LEVEL,
    place=7,
    source=Source(BuildsOn.INDEX, previous="advice", lengths_from_lc=True),
    needs=_chr_needs,
    units={
        "harvest_rate": Unit("Catch over index, in their units."),
        "lc": LENGTH,
        "linf": LENGTH,
        "reference_length": LENGTH,
        "multiplier": PURE_NUMBER,
        "trigger": SERIES_LEVEL,
        "rate_multiple": PURE_NUMBER,
        "k": RATE,
        "trigger_multiple": PURE_NUMBER,
        "m_over_k": PURE_NUMBER,
        "f_over_m": PURE_NUMBER,
    },
)
def ices_chr(
    index: Series,
    previous: Value,
    catch: Series = UNREAD,
    mean_length: Series = UNREAD,
    year: Series = UNREAD,
    *,
    harvest_rate: Positive | None = None,
    lc: NonNegative | None = None,
    linf: Positive | None = None,
    reference_length: Positive | None = None,
    multiplier: Positive = 0.5,
    trigger: Positive | None = None,
    reference_years: Period | None = None,
    cap: Cap | None = 0.2,
    cap_down: Share = 0.3,
    rate_years: Period | None = None,
    rate_multiple: Positive = 1.0,
    k: Positive | None = None,
    index_years: Years = 1,
    index_lag: Lag = 0,
    trigger_year: Year | None = None,
    trigger_multiple: Positive = 1.4,
    m_over_k: Positive = 1.5,
    f_over_m: Positive = 1.0,
) -> Advice:
    """The ICES constant harvest rate rule.

        advice = last index × harvest_rate × b × multiplier

    `harvest_rate` is catch over index, in their units. If null, it is the mean over `rate_years`.
    Without those, it is the mean over the years of `reference_years` (null, so all) in which mean
    length exceeded the reference length: `reference_length`, or that from `lc`, `linf`, `m_over_k`
    and `f_over_m`. A tuned rule multiplies the rate by `rate_multiple` (1). `multiplier` is 0.5.
    The last index is the mean of `index_years` (1). These are as in ices_rfb: b, with `trigger`,
    `trigger_year` and `trigger_multiple`; `index_lag`; and `cap` (0.2) and `cap_down` (0.3). ICES
    uses the rule for a growth rate `k` from 0.32 to 0.45 a year; give it to have that checked.

    Source: ICES guidelines for category 3 stocks (doi:10.17895/ices.pub.28506179), second-hand;
    tested against the worked example of the cat3advice package.

    Departures: none.

    Examples
    --------
    >>> from hcrkit.rules import ices_chr
    >>> advice = ices_chr([10], previous=100, harvest_rate=18, trigger=5)
    >>> round(float(advice.value), 2)
    90.0
    """
    sheet = Sheet()
    rate: Any = harvest_rate
    if rate is not None:
        sheet.warn(rate_years is not None, "harvest_rate is given, so rate_years is not used.")
    elif rate_years is not None:
        rate = average(sheet.period("harvest_rate", _rates(catch, index), year, rate_years))
    else:
        reference = reference_for(sheet, lc, linf, reference_length, m_over_k, f_over_m)
        rates = _rates(catch, index)
        rate = _rate_of_long_fish(sheet, rates, mean_length, reference, year, reference_years)
    rate = sheet.note("harvest_rate", rate * rate_multiple)
    level = Trigger(trigger, trigger_year, reference_years, trigger_multiple)
    b = safeguard(sheet, index, year, level, index_years, index_lag)
    if k is not None:
        outside = (k < 0.32) | (k >= 0.45)
        sheet.warn(outside, "k is {:g}, but ICES uses the generic chr rule from 0.32 to 0.45.", k)
    raw = sheet.steps["index"] * rate * b * sheet.note("multiplier", multiplier)
    sheet.note("previous", previous)
    return capped(sheet.advice(raw), previous, cap, cap_down, applies=b == 1)


def _multiplier(k: Any) -> Floats:
    return np.where(k < 0.2, 0.95, 0.9)


def _rates(catch: Floats, index: Floats) -> Floats:
    span = np.atleast_1d(index).shape[-1]
    rates = tail(catch, span) / tail(index, span)
    return np.where(np.isfinite(rates), rates, np.nan)


def _rate_of_long_fish(
    sheet: Sheet,
    rates: Floats,
    mean_length: Floats,
    reference: Any,
    year: Floats,
    years: Sequence[int] | None,
) -> Floats:
    """The mean harvest rate of the years in which mean length exceeded its reference."""
    lengths = tail(mean_length, rates.shape[-1])
    reference = np.asarray(reference)
    relative(np.fmax.reduce(lengths, axis=-1), reference)  # refuses cm against mm
    rates = np.where(above(lengths, reference[..., None]), rates, np.nan)
    rate = average(sheet.period("harvest_rate", rates, year, years, least=1, chosen=True))
    require(
        rate.ndim or np.isfinite(rate),
        "ices_chr: no year has a catch, an index and a mean length above the reference length: "
        "check that length, or give harvest_rate or rate_years",
    )
    return rate
