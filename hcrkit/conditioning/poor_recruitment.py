"""Whether the last year classes lie further below the curve than chance would put them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats

FEWEST_YEARS = 5  # in a recent period, and before it
LAST_YEARS = 10  # which must be poor themselves, or the shortfall is over
LEAST_SD = 0.05  # a history with no scatter would make any shortfall certain
MOST_CORRELATION = 0.9
HIGHEST_SHARE = 0.75  # of the curve's recruits, above which a shortfall is too small to raise
# In standard errors. It is high because many periods are tried, and the worst is taken.
CLEARLY = 2.5


@dataclass(frozen=True)
class Shortfall:
    """From the year `since`, recruits have been this `share` of the curve's."""

    since: int
    share: float
    standard_errors: float


def clear_shortfall(recruits: pd.Series, expected: pd.Series) -> Shortfall | None:
    """The clearest of the periods that end in the last year, if any is clear.

    `expected` is the curve's mean recruitment at each year's spawners.
    """
    deviations = np.log(recruits / expected).to_numpy()
    found = []
    for first in range(FEWEST_YEARS, len(deviations) - FEWEST_YEARS + 1):
        years = len(deviations) - first
        share = _share(recruits, expected, years)
        lately = _share(recruits, expected, min(years, LAST_YEARS))
        distance = _standard_errors_below(deviations[:first], deviations[first:])
        if max(share, lately) < HIGHEST_SHARE and distance > CLEARLY:
            found.append(Shortfall(int(recruits.index[first]), share, distance))
    return max(found, key=lambda each: each.standard_errors, default=None)


def _share(recruits: pd.Series, expected: pd.Series, years: int) -> float:
    return float(recruits.tail(years).sum() / expected.tail(years).sum())


def _standard_errors_below(earlier: Floats, recent: Floats) -> float:
    """How far the mean of the `recent` log deviations is below that of recruits on the curve.

    Scatter and runs are measured about each period's own mean, or a lasting fall would pass for a
    long run, and hide itself.
    """
    scatter = np.concatenate([earlier - earlier.mean(), recent - recent.mean()])
    years = len(scatter)
    variance = max(scatter @ scatter / (years - 2), LEAST_SD**2)
    correlation = scatter[1:] @ scatter[:-1] / (variance * (years - 2))
    # A sample's correlation is too low by about (1 + 3ρ) / n, and by 1 / n more for a second mean.
    correlation = np.clip(correlation + (2 + 3 * correlation) / years, 0, MOST_CORRELATION)

    places = np.arange(len(recent))
    lags = np.abs(places[:, None] - places)
    standard_error = np.sqrt(variance * np.mean(correlation**lags))
    on_the_curve = -variance / 2  # as year classes are lognormal with a mean of 1
    return float((on_the_curve - recent.mean()) / standard_error)
