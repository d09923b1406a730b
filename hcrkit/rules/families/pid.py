"""A proportional-integral-derivative controller on survey signals."""

from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hcrkit.arrays import Floats
from hcrkit.rules.advice import Advice
from hcrkit.rules.declaration import BuildsOn, Family, Settings, Source
from hcrkit.rules.limits import capped
from hcrkit.rules.published import UNREAD, Series, Value, published
from hcrkit.rules.settings import Cap, Lag, NonNegative, Positive, Years
from hcrkit.rules.sheet import Sheet, below
from hcrkit.rules.units import PURE_NUMBER, RATE, SERIES_LEVEL

NEEDS = {  # by the number of the signal in Table 2
    0: [],
    1: ["previous"],
    2: ["previous", "index"],
    3: ["previous", "index", "juvenile_index", "alarm_below"],
    4: ["previous", "index"],
    5: ["previous", "index", "juvenile_index"],
    6: ["previous", "total_mortality", "z_limit"],
    7: ["previous", "total_mortality"],
    8: ["previous", "total_mortality"],
}
BOUNDS = np.log([0.8, 1.2])


def _needs(settings: Settings) -> list[str]:
    names = list(NEEDS[settings["signal"]])
    if settings["signal"] == 6 and settings["juvenile_z_limit"] is not None:
        names.append("juvenile_mortality")
    return names


def _source(settings: Settings) -> Source:
    """Signals 0 and 1 are meant to hold the TAC where it is, even at zero."""
    return Source(BuildsOn.TAC, scales_previous=settings["signal"] not in (0, 1))


@published(
    family=Family.INDEX_TREND,
    place=9,
    source=Source(BuildsOn.TAC, scales_previous=True),
    source_for=_source,
    needs=_needs,
    units={
        "kp": PURE_NUMBER,
        "ki": PURE_NUMBER,
        "kd": PURE_NUMBER,
        "alarm_below": SERIES_LEVEL,
        "alarm_factor": PURE_NUMBER,
        "z_limit": RATE,
        "juvenile_z_limit": RATE,
    },
)
def pid(
    index: Series = UNREAD,
    previous: Value = UNREAD,
    juvenile_index: Series = UNREAD,
    total_mortality: Series = UNREAD,
    juvenile_mortality: Series = UNREAD,
    *,
    signal: Literal[0, 1, 2, 3, 4, 5, 6, 7, 8] = 2,
    kp: NonNegative = 1.0,
    ki: NonNegative = 0.0,
    kd: NonNegative = 0.0,
    memory: Lag = 4,
    alarm_below: Positive | None = None,
    alarm_factor: Positive = 0.75,
    z_limit: Positive | None = None,
    juvenile_z_limit: Positive | None = None,
    window: Years = 3,
    form: Literal["corrected", "printed"] = "corrected",
    cap: Cap | None = None,
) -> Advice:
    """Steer the TAC by a signal, its running sum and its change.

        TAC = previous × exp(kp × e + ki × Σ e + kd × (e − last year's e))
        signal  e, with I the index, R the juvenile index, Z total mortality and ′ the year before
        0       none: the TAC is 0
        1       0: the TAC stays as it is
        2       ln(I / I′)
        3       ln(α I / I′), where α is alarm_factor if R < alarm_below, else 1
        4       ln(I / I′), kept between ln 0.8 and ln 1.2
        5       ln(I R / (I′ R′))
        6       ln(z_limit / Z), or the lesser of that and its like for juveniles
        7       −ln(Z / Z′)
        8       as 7, with Z averaged over window years

    `signal` (2) is the number of the HCR in the review's Table 2. `kp` is 1; `ki` and `kd` are 0.
    The sum covers this year and `memory` (τ, 4) before it, and drops years without a signal.
    `alarm_below` is in the juvenile index's unit and `alarm_factor` is 0.75. `z_limit` is a rate
    a year; `juvenile_z_limit` adds the age group in `juvenile_mortality`. `window` is 3. `cap`
    (null) limits the change.

    Source: Andrés et al. (2018), rule 10 and Table 2, after Pomarede et al. (2010).

    Departures: the review omits the controller, which follows FLBEIA's. As printed, signals 7 and
    8 raise the TAC when mortality rises; the default cuts it, and `form=printed` restores the
    sign. The review does not define α, and signal 8 is barely legible in our copy: both are
    inferred, and `memory`, `alarm_factor` and `window` are assumed.

    Examples
    --------
    >>> from hcrkit.rules import pid
    >>> advice = pid([4, 9], previous=100, kp=0.5)
    >>> round(float(advice.value), 2)  # √(9 / 4)
    150.0
    """
    sheet = Sheet()
    if signal < 2:
        return sheet.advice(sheet.note("previous", previous) if signal else np.float64(0))

    def errors(years: int, suffix: str = "", whole: bool = True) -> Floats:
        """The signal in each of the last years. Only the sum may do without some."""

        def take(term: str, series: Floats, extra: int = 0, positive: bool = True) -> Floats:
            least = years + extra if whole else 0
            run = sheet.window(term + suffix, series, years + extra, 0, least, positive=positive)
            return np.where(run.used, run.values, np.nan)

        if signal == 6:
            groups = [("total_mortality", total_mortality, z_limit)]
            groups += [("juvenile_mortality", juvenile_mortality, juvenile_z_limit)]
            ratios = [limit / take(term, z) for term, z, limit in groups if limit is not None]
            return np.log(np.minimum(ratios[0], ratios[-1]))
        if signal > 6:
            span = window if signal == 8 else 1
            z = sliding_window_view(take("total_mortality", total_mortality, span), span, -1)
            return np.diff(np.log(z.mean(-1))) * (1 if form == "printed" else -1)
        e = np.diff(np.log(take("index", index, 1)))
        if signal == 3:
            recruits = take("juvenile_index", juvenile_index, positive=False)
            alarms = np.where(np.isnan(recruits), np.nan, below(recruits, alarm_below))
            return e + alarms * np.log(alarm_factor)
        if signal == 5:
            return e + np.diff(np.log(take("juvenile_index", juvenile_index, 1)))
        return np.clip(e, *BOUNDS) if signal == 4 else e

    control = kp * sheet.note("error", errors(1)[..., 0])
    if np.any(ki):
        past = errors(memory + 1, "_for_sum", whole=False)
        enough = 2 * np.isfinite(past).sum(-1) > memory
        total = sheet.note("error_sum", np.where(enough, np.nansum(past, -1), np.nan))
        control = control + ki * total
    if np.any(kd):
        change = sheet.note("error_change", np.diff(errors(2, "_for_change"))[..., 0])
        control = control + kd * change
    multiplier = sheet.note("multiplier", np.exp(control))
    return capped(sheet.advice(sheet.note("previous", previous) * multiplier), previous, cap)
