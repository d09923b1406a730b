"""Rules that compare the latest values of an index with those just before."""

from typing import Literal

import numpy as np

from hcrkit.rules.advice import Advice
from hcrkit.rules.declaration import BuildsOn, Family, Source
from hcrkit.rules.limits import buffered, capped
from hcrkit.rules.published import UNREAD, Base, Series, Value, published
from hcrkit.rules.settings import Buffer, Cap, Inside, NonNegative, Share, Years
from hcrkit.rules.sheet import Sheet, above, below
from hcrkit.rules.units import (
    RATE,
)


@published(
    family=Family.INDEX_TREND,
    place=1,
    source=Source(BuildsOn.MEAN_CATCH, previous="advice"),
)
def ices_simple(
    index: Series,
    catch: Series,
    *,
    overfishing: bool = True,
    band: Share = 0.1,
    extra_cut: Share = 0.2,
    recent: Years = 2,
    earlier: Years = 3,
    catch_years: Years = 3,
) -> Advice:
    """Scale the recent catch by the trend, and by less if there may be overfishing.

        trend       no overfishing    overfishing, or unknown
        falling     ratio             ratio × (1 − extra_cut)
        stable      1                 1 − extra_cut
        rising      ratio             1

    The table gives the multiplier on the mean catch of the last `catch_years` (3). The ratio is
    the mean index of the `recent` (2) years over that of the `earlier` (3) ones, and is stable
    within `band` (0.1) of 1, edges included. `overfishing` is true unless you know otherwise.
    `extra_cut` is 0.2.

    Source: Andrés et al. (2018), rule 1.1; Nishida (2014). The ICES approach of 2010.

    Departures: the printed table is in words alone, so every default is assumed.

    Examples
    --------
    >>> from hcrkit.rules import ices_simple
    >>> advice = ices_simple([10, 10, 10, 5, 5], catch=[100, 100, 100])
    >>> round(float(advice.value), 2)  # 100 × 0.5 × 0.8
    40.0
    """
    sheet = Sheet()
    ratio = sheet.ratio(index, recent, earlier)
    rising = above(ratio, 1 + band)
    falling = below(ratio, 1 - band)
    multiplier = np.where(rising | falling, ratio, 1.0)
    if overfishing:
        multiplier = np.where(rising, 1.0, multiplier * (1 - extra_cut))
    multiplier = sheet.note("multiplier", multiplier)
    return sheet.advice(sheet.mean("recent_catch", catch, catch_years) * multiplier)


@published(
    family=Family.INDEX_TREND,
    place=2,
    source=Source(BuildsOn.TAC, scales_previous=True),
)
def ices_annex_iv(
    index: Series,
    previous: Value,
    *,
    band: Inside = 0.2,
    step: Share = 0.15,
    inside: Literal["flat", "linear"] = "flat",
    recent: Years = 2,
    earlier: Years = 3,
) -> Advice:
    """Step the TAC up or down when the index has moved by more than a set share.

        ratio > 1 + band:  TAC = previous × (1 + step)
        ratio < 1 − band:  TAC = previous × (1 − step)
        otherwise:         TAC = previous, or previous × (1 + step / band × (ratio − 1))

    The ratio is the mean index of the `recent` (2) years over that of the `earlier` (3) ones.
    `band` is α (0.2) and `step` β (0.15). Inside the band the rule is flat (the default) or, with
    `inside=linear`, joins the two steps.

    Source: Andrés et al. (2018), rule 1.2.

    Departures: the review leaves the function inside the band open; the linear one is FLBEIA's.

    Examples
    --------
    >>> from hcrkit.rules import ices_annex_iv
    >>> advice = ices_annex_iv([10, 10, 10, 13, 13], previous=100)
    >>> round(float(advice.value), 2)
    115.0
    """
    sheet = Sheet()
    ratio = sheet.ratio(index, recent, earlier)
    within = 1 + step / band * (ratio - 1) if inside == "linear" else 1.0
    cases = [above(ratio, 1 + band), below(ratio, 1 - band)]
    multiplier = sheet.note("multiplier", np.select(cases, [1 + step, 1 - step], within))
    return sheet.advice(sheet.note("previous", previous) * multiplier)


@published(
    family=Family.INDEX_TREND,
    place=3,
    source=Source(BuildsOn.ADVICE, previous="advice", scales_previous=True),
)
def two_over_three(
    index: Series,
    previous: Value = UNREAD,
    catch: Series = UNREAD,
    *,
    recent: Years = 2,
    earlier: Years = 3,
    cap: Cap | None = 0.2,
    buffer: Buffer = 0.0,
    base: Base = "previous",
) -> Advice:
    """Scale the advice by the last two index values over the three before.

        ratio = mean index of the recent years / mean index of the earlier ones
        advice = base × (ratio, kept within 1 ± cap) × (1 − buffer)

    `recent` is 2 and `earlier` 3; the index may have any unit. `cap` is 0.2. `buffer` is 0; ICES
    takes off 0.2 in years when the stock's status is poor or unknown. `base` is the previous
    advice (the default) or the last catch. Jardim's form has `base=catch` and `cap=null`.

    Source: Andrés et al. (2018), rule 8.1, after Jardim et al. (2015); Nishida (2014), ICES
    category 3, method 3.2.

    Departures: Nishida writes the cap as 0.8 × catch, which is the buffer. ICES first limits the
    ratio and then applies the buffer, as here.

    Examples
    --------
    >>> from hcrkit.rules import two_over_three
    >>> advice = two_over_three([10, 10, 10, 11, 11], previous=100)
    >>> round(float(advice.value), 2)
    110.0
    """
    sheet = Sheet()
    ratio = sheet.ratio(index, recent, earlier)
    last = sheet.base(base, previous, catch)
    return buffered(capped(sheet.advice(last * ratio), last, cap), buffer)


@published(
    family=Family.LENGTH_AND_MORTALITY,
    place=5,
    source=Source(BuildsOn.MEAN_CATCH, previous="advice"),
    units={"f_proxy": RATE},
)
def ices_f_adjusted(
    index: Series,
    catch: Series,
    fishing_mortality: Value,
    *,
    f_proxy: NonNegative,
    transition: Share = 1.0,
    band: Share = 0.0,
    recent: Years = 2,
    earlier: Years = 3,
    catch_years: Years = 1,
    cap: Cap | None = 0.2,
) -> Advice:
    """Scale the catch by the index ratio and by the step from present F to a proxy for Fmsy.

        F next = (1 − transition) × F + transition × f_proxy
        advice = recent catch × ratio × F next / F

    F is the present `fishing_mortality`, in the unit of `f_proxy`. `transition` is ω (1); ICES
    used 0.6, 0.8 and 1 in 2013-15. An F within `band` (0) of the proxy, as a share of it, goes
    there at once. The ratio is of the `recent` (2) to the `earlier` (3) years. The recent catch
    is the mean of `catch_years` (1), and the change from it is limited to `cap` (0.2).

    Source: Nishida (2014), ICES category 3.

    Departures: the formula is lost from our copy, so this one is unchecked. The cap limits the
    change both ways, where the source writes 0.8 × catch.

    Examples
    --------
    >>> from hcrkit.rules import ices_f_adjusted
    >>> advice = ices_f_adjusted([10] * 5, catch=100, fishing_mortality=0.2, f_proxy=0.18)
    >>> round(float(advice.value), 2)
    90.0
    """
    sheet = Sheet()
    ratio = sheet.ratio(index, recent, earlier)
    f = sheet.note("fishing_mortality", fishing_mortality)
    close = ~above(np.abs(f - f_proxy), band * f_proxy)
    f_next = sheet.note("next_f", np.where(close, f_proxy, f + transition * (f_proxy - f)))
    multiplier = sheet.note("multiplier", ratio * f_next / f)
    last = sheet.mean("recent_catch", catch, catch_years)
    return capped(sheet.advice(last * multiplier), last, cap)


@published(
    family=Family.INDEX_TREND,
    place=4,
    source=Source(BuildsOn.TAC, scales_previous=True),
)
def index_ratio(index: Series, previous: Value) -> Advice:
    """Scale the TAC by the last year's change in the index.

        TAC = previous × last index / index of the year before

    The index follows spawning biomass, in any unit. There are no settings, and both years are
    needed.

    Source: Andrés et al. (2018), rule 6.1, after Hillary (2009).

    Departures: none.

    Examples
    --------
    >>> from hcrkit.rules import index_ratio
    >>> advice = index_ratio([8, 10], previous=100)
    >>> round(float(advice.value), 2)
    125.0
    """
    sheet = Sheet()
    ratio = sheet.ratio(index, 1, 1)
    return sheet.advice(sheet.note("previous", previous) * ratio)
