"""Where the projection starts, and how well the assessment knows that."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from hcrkit.arrays import Floats
from hcrkit.io import Assessment
from hcrkit.models import FromNumbers
from hcrkit.models.starts import waiting_spawners
from hcrkit.models.young_fish import NOT_SEEN

# Draws made from a CV are even quantiles. Their number is odd, so the median is the source's own
# value, and they are taken in steps near the golden ratio, so that any few are well spread.
DRAWS = 201
STEP = 124
YOUNG_AGES = 5  # the most ages that have an error of their own


def has_own_error(source: Assessment) -> bool:
    return len(source.numbers) > 1 or bool((source.reported["ssb_cv"] > 0).any())


def with_draws(source: Assessment, assumed_cv: float) -> Assessment:
    """Where one estimate has a CV of SSB: numbers times a lognormal error, and F over it."""
    cv = source.reported["ssb_cv"].reindex(range(source.years[0], source.years[-1] + 2))
    cv = cv.where(cv > 0).ffill().bfill().fillna(assumed_cv)
    if len(source.numbers) > 1 or not cv.any():
        return source
    ranks = (DRAWS // 2 + STEP * np.arange(DRAWS)) % DRAWS
    errors = np.exp(np.outer(ndtri((ranks + 0.5) / DRAWS), _log_sd(cv)))
    return _times(source, errors[..., None])


def _times(source: Assessment, errors: Floats) -> Assessment:
    """`errors` run to the year after the last catch."""
    numbers = source.numbers * errors[:, :-1]
    return replace(
        source,
        numbers=numbers,
        fishing_mortality=source.fishing_mortality / errors[:, :-1],
        natural_mortality=np.broadcast_to(source.natural_mortality, numbers.shape),
        survivors=None if source.survivors is None else source.survivors * errors[:, -1],
        by_group=None if source.by_group is None else _times(source.by_group, errors),
    )


def starting_numbers(
    source: Assessment, drawn: Assessment, given: FromNumbers | None
) -> FromNumbers:
    """`drawn` is the source with its draws. `given` numbers take the place of its own."""
    projected = drawn.by_group or drawn
    mortality = projected.natural_mortality[:, -1]
    if given is not None:
        start = given
    elif projected.survivors is not None:
        start = FromNumbers(projected.survivors, None, mortality)
    else:
        start = FromNumbers(projected.numbers[:, -1], projected.fishing_mortality[:, -1], mortality)

    year = source.years[-1] + (1 if start.fishing_mortality is None else 0)
    spawners = waiting_spawners(drawn.ssb[:, drawn.years < year], int(source.ages[0]))
    if spawners is not None and len(spawners) != len(np.atleast_2d(start.numbers)):
        spawners = np.median(spawners, axis=0)
    errors = start.year_class_sd
    if errors is None:
        # The source's own draws hold the error of its year classes already.
        own_draws = given is not None or len(source.numbers) > 1
        errors = np.multiply(year_class_sd(source, year), 0 if own_draws else 1)
    return replace(start, spawners=spawners, year_class_sd=errors)


def year_class_sd(source: Assessment, year: int) -> tuple[float, ...]:
    """The log sd of the error of the youngest ages, as this year opens.

    The error of SSB speaks for the ages that are mostly mature, so those have none of their own.
    The recruits after the last catch count as seen only if the source gives them with an error.
    """
    last = source.years[-1]
    recruits = pd.DataFrame(source.numbers[..., 0], columns=source.years)
    if source.survivors is not None:
        recruits[last + 1] = source.survivors[:, 0]
    sd = _log_sd(source.reported.reindex(columns=["recruits_cv"])["recruits_cv"])
    sd = sd.reindex(recruits.columns).fillna(np.log(recruits.where(recruits > 0)).std())
    sd = sd.where(sd > 1e-9)

    maturity = np.median(source.maturity[:, -1], axis=0)
    errors = []
    for place in range(min(YOUNG_AGES, len(source.ages) - 1)):
        error = sd.get(year - place, np.nan)
        if year - place > last:
            errors.append(float(np.nan_to_num(error, nan=NOT_SEEN)))
        elif maturity[place] < maturity.max() / 2:
            errors.append(float(np.nan_to_num(error)))
        else:
            errors.append(0.0)
    return tuple(errors)


def _log_sd(cv: pd.Series) -> pd.Series:
    return np.sqrt(np.log1p(cv**2))
