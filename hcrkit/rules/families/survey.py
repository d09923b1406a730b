"""Rules that weigh a survey by its variability."""

from typing import Literal

import numpy as np

from hcrkit.errors import require
from hcrkit.rules.advice import Advice
from hcrkit.rules.declaration import BuildsOn, Family, Settings, Source
from hcrkit.rules.published import UNREAD, Base, Series, Value, published
from hcrkit.rules.settings import NonNegative, Number, Years
from hcrkit.rules.sheet import Sheet, above, average, below, tail
from hcrkit.rules.units import (
    PURE_NUMBER,
    STANDARD_DEVIATIONS,
)
from hcrkit.rules.windows import Window


def _growth_needs(settings: Settings) -> list[str]:
    names = []
    if settings["weights"] != "equal":
        names.append("cv")
    if settings["interim"]:
        names.append("previous")
    return names


@published(
    family=Family.INDEX_TREND,
    place=5,
    source=Source(BuildsOn.MEAN_TAC),
    needs=_growth_needs,
)
def survey_growth(
    index: Series,
    tac: Series,
    cv: Series = UNREAD,
    previous: Value = UNREAD,
    *,
    window: Years = 3,
    tac_years: Years = 3,
    weights: Literal["equal", "inverse_variance"] = "equal",
    interim: bool | None = None,
) -> Advice:
    """Scale the mean of past TACs by the mean yearly growth of a spawning survey.

        growth = Σ w(i) × index(i) / index(i − 1), with Σ w = 1
        TAC = mean of past TACs × growth

    The sum covers the last `window` (3) years and the mean the last `tac_years` (3). Set `interim`
    if the previous TAC is for a year after the data, so that it counts as the newest; the loop and
    advice from a table do this unasked. `weights` are equal (the default), or with inverse_variance
    are in proportion to 1 / (cv(i)² + cv(i − 1)²), from the survey's yearly `cv`. A ratio that
    lacks a year or divides by zero is dropped, and half of them must remain.

    Source: Andrés et al. (2018), rule 5, after Apostolaki and Hillary (2009).

    Departures: the review omits the multiplier's formula, so it and the weights are inferred from
    its prose, and the defaults are assumed. A mean of noisy ratios exceeds 1 on a flat stock.

    Examples
    --------
    >>> from hcrkit.rules import survey_growth
    >>> advice = survey_growth([1, 2, 2, 3], tac=[90, 100, 110])
    >>> round(float(advice.value), 2)  # (2 + 1 + 1.5) / 3
    150.0
    """
    sheet = Sheet()
    now = sheet.window("index", index, window)
    before = sheet.window("index_year_before", index, window, skip=1, positive=True)
    ratios = now.values / before.values
    if weights == "inverse_variance" and cv.ndim:  # one CV for all years weights them equally
        cvs = sheet.window("cv", cv, window + 1, positive=True)
        variance = np.where(cvs.used, cvs.values, np.nan) ** 2
        weight = 1 / (variance[..., 1:] + variance[..., :-1])
    else:
        weight = np.ones(window)
    used = np.isfinite(ratios * weight)
    growth = np.where(used, weight * ratios, 0).sum(-1) / np.where(used, weight, 0).sum(-1)
    enough = sheet.note("ratios_used", used.sum(-1)) >= now.least
    growth = sheet.note("growth", np.where(enough, growth, np.nan))
    if not interim or tac.ndim == 0:
        return sheet.advice(sheet.mean("recent_tac", tac, tac_years) * growth)
    past, latest = np.broadcast_arrays(tail(tac, tac_years), previous[..., None])
    tacs = np.concatenate([past[..., 1:], latest[..., :1]], axis=-1)
    sheet.windows.append(Window("recent_tac", tacs, skip=-1, least=(tac_years + 1) // 2))
    return sheet.advice(sheet.note("recent_tac", average(sheet.windows[-1])) * growth)


@published(
    family=Family.INDEX_LEVEL,
    place=2,
    source=Source(BuildsOn.LAST_CATCH, previous="advice", scales_previous=True),
    units={
        "z_low": STANDARD_DEVIATIONS,
        "z_high": STANDARD_DEVIATIONS,
        "scaler_down": PURE_NUMBER,
        "scaler_up": PURE_NUMBER,
    },
)
def survey_interval(
    index: Series,
    previous: Value = UNREAD,
    catch: Series = UNREAD,
    *,
    z_low: Number = -0.44,
    z_high: Number = 1.96,
    scaler_down: NonNegative = 0.75,
    scaler_up: NonNegative = 1.05,
    base: Base = "previous",
) -> Advice:
    """Change the advice when the last index leaves a confidence interval for the long-term mean.

        last index < mean + z_low × sd / √n:   advice = base × scaler_down
        last index > mean + z_high × sd / √n:  advice = base × scaler_up
        otherwise:                             advice = base

    The mean and sample sd are those of all n values of the index, in any unit. `z_low` is −0.44,
    `z_high` 1.96, `scaler_down` 0.75 and `scaler_up` 1.05. `base` is the previous advice (the
    default) or the last catch.

    Source: Andrés et al. (2018), rule 8.2, after Jardim et al. (2015).

    Departures: the review gives no values; these are DLMtool's. It prints `base=catch`; the
    default is the previous advice, so that a catch that falls short does not ratchet it down.

    Examples
    --------
    >>> from hcrkit.rules import survey_interval
    >>> advice = survey_interval([10, 10, 10, 2], previous=100)
    >>> round(float(advice.value), 2)
    75.0
    """
    require(np.all(z_low <= z_high), "survey_interval: z_low must not exceed z_high")
    sheet = Sheet()
    last = sheet.last("index", index)
    series = sheet.period("mean_index", index, UNREAD, None)
    mean = sheet.note("mean_index", average(series))
    count = sheet.note("years", series.used.sum(-1))
    variance = average(series, (series.values - mean[..., None]) ** 2) * count / (count - 1)
    error = sheet.note("sd", np.sqrt(variance)) / np.sqrt(count)
    low = sheet.note("interval_low", mean + z_low * error)
    high = sheet.note("interval_high", mean + z_high * error)
    multiplier = np.select([below(last, low), above(last, high)], [scaler_down, scaler_up], 1.0)
    return sheet.advice(sheet.note("multiplier", multiplier) * sheet.base(base, previous, catch))
