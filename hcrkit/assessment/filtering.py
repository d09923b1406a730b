"""Bring an age-structured model with known parameters up to date with catches and indices."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import softmax

from hcrkit.arrays import Floats
from hcrkit.assessment.series_checks import check_values
from hcrkit.errors import require
from hcrkit.models.age import AgeModel
from hcrkit.models.age_stock import FishedYear
from hcrkit.models.depletion import age_unfished
from hcrkit.models.draws import Draws
from hcrkit.models.observation import Survey
from hcrkit.models.starts import FromNumbers

TINY = 1e-30  # stands in for a zero before a logarithm
FEWEST_EFFECTIVE = 0.01  # of the particles; below this, a few of them carry the whole state


@dataclass(frozen=True, eq=False)
class Filtered:
    """`model` starts in the year after the data, from the surviving draws of numbers at age.

    `unfished` has the numbers that each draw would have without fishing, for `unfished_ssb`.
    `summary` has each year's medians, given the data to that year: `ssb`, `depletion` (over
    unfished spawning biomass from the same recruits) and `catch`. `expected` has those of the
    indices. `strained` lists the years whose indices hardly any draw could explain.
    """

    model: AgeModel
    unfished: Floats
    summary: pd.DataFrame
    expected: pd.DataFrame
    strained: tuple[int, ...]


def filter_stock(
    model: AgeModel,
    catch: pd.Series,
    indices: pd.DataFrame,
    surveys: Sequence[Survey],
    *,
    unfished: ArrayLike | None = None,
    particles: int = 4000,
    seed: int = 1,
) -> Filtered:
    """A bootstrap particle filter over recruitment, from the model's first year to the last catch.

    Each year every draw is fished, weighted by the likelihood of that year's indices, and
    resampled.

    Parameters
    ----------
    model : AgeModel
        Its parameters are taken as known.
    catch : pandas.Series
        By year, with no gap, in the unit of the model's biomass.
    indices : pandas.DataFrame
        By year, with a column for each survey and NaN in gaps. Errors are taken as independent.
    surveys : sequence of Survey
        One for each column, with a `q` that gives the column's unit, and a `cv` above 0.
    unfished : array_like, optional
        The first year's numbers at age without fishing, where the stock starts depleted.
    particles : int, default 4000
        The number of draws.
    seed : int, default 1
        Fixes the draws.

    Returns
    -------
    Filtered
        A `model` that starts in the year after the data, and its `unfished` numbers; each year's
        medians in `summary` (`ssb`, `depletion`, `catch`) and `expected` (the indices); and the
        `strained` years, whose indices hardly any draw could explain.

    Examples
    --------
    Unfished and with no scatter in recruitment, this stock stays at 200.

    >>> from math import log
    >>> import pandas as pd
    >>> from hcrkit.assessment import filter_stock
    >>> from hcrkit.models import AgeModel, Biology, FromNumbers, Recruitment, Survey
    >>> biology = Biology(weight=[1, 1], natural_mortality=log(2), maturity=1, selectivity=1)
    >>> model = AgeModel(biology, Recruitment(steepness=1, r0=100), FromNumbers([100, 100]))
    >>> table = pd.DataFrame({"catch": [0, 0], "survey": [190, 215]}, index=[1, 2])
    >>> filtered = filter_stock(model, table["catch"], table[["survey"]], [Survey(cv=0.2)])
    >>> filtered.model.first_year, filtered.summary["ssb"].round().tolist()
    (3, [200.0, 200.0])
    """
    years = range(model.first_year, int(catch.index.max()) + 1)
    require(years, f"the catches end before {model.first_year}, the model's first year")
    for name, series in [("the catch", catch), *indices.items()]:
        check_values(name, series)
    catch = catch.reindex(years)
    indices = indices.reindex(years)
    require(catch.notna().all(), f"the catch of {catch.isna().idxmax()} is missing: estimate it")
    require(len(surveys) == indices.shape[1], "filter_stock: give a survey for each index")
    require(all(np.all(np.greater(s.cv, 0)) for s in surveys), "filter_stock: a cv must be above 0")

    draws = Draws(seed, range(particles))
    biology = model.biology
    recruitment = model.recruitment
    _, stock = model.start(draws, len(years))
    # The filter draws the year classes itself, so that they follow the draws that survive.
    stock = replace(stock, realisation=replace(stock.realisation, strengths=None, drawn=None))
    mortality = stock.realisation.mortality
    twin = stock.numbers  # as they would be without fishing
    if unfished is not None:
        twin = draws.pick(np.atleast_2d(np.array(unfished)))
    noise = draws.of("filter").normal(len(years) + 1)
    deviation = noise[0]
    rows = []
    expected = []
    strained = []
    for year, shock in zip(years, noise[1:], strict=True):
        # Fish, weigh and resample.
        season, following = stock.fish(np.full(particles, float(catch[year])))
        predicted, weights = _weigh(season, surveys, indices.loc[year].to_numpy(float))
        kept = np.searchsorted(np.cumsum(weights), (np.arange(particles) + 0.5) / particles)
        effective_particles = 1 / (weights @ weights)
        if effective_particles < FEWEST_EFFECTIVE * particles:
            strained.append(year)

        ssb_f0 = model.cycle.season(biology, twin, mortality, np.zeros(particles)).ssb
        outcomes = np.array([season.ssb, season.ssb / ssb_f0, season.catch])
        rows.append(np.median(outcomes[:, kept], axis=1))
        expected.append(np.median(predicted[:, kept], axis=1))

        # Give each draw that is kept a new year class.
        rho = recruitment.autocorrelation
        deviation = rho * deviation[kept] + np.sqrt(1 - rho**2) * shock
        numbers = following.numbers[:, kept]
        youngest = slice(biology.group_count)
        numbers[youngest] *= np.exp(recruitment.sd * deviation - recruitment.sd**2 / 2)
        twin = age_unfished(biology, twin[:, kept], numbers[youngest].sum(axis=0))
        spawners = tuple(ssb[kept] for ssb in following.spawners)
        stock = replace(following, numbers=numbers, spawners=spawners)

    # Resampling leaves relatives side by side, and a short run takes only the first rows.
    order = np.argsort(draws.of("order").uniform())
    parents = np.transpose(stock.spawners)[order] if stock.spawners else None
    start = FromNumbers(stock.numbers.T[order], spawners=parents)
    return Filtered(
        replace(model, initial=start, first_year=years.stop),
        twin.T[order],
        pd.DataFrame(rows, years, ["ssb", "depletion", "catch"]),
        pd.DataFrame(expected, years, indices.columns),
        tuple(strained),
    )


def _weigh(
    season: FishedYear, surveys: Sequence[Survey], observed: Floats
) -> tuple[Floats, Floats]:
    """The indices that each draw predicts, and its share of the likelihood."""
    predicted = np.array([np.asarray(survey.q) * survey.truth(season) for survey in surveys])
    variance = np.log1p(np.array([[survey.cv] for survey in surveys], dtype=float) ** 2)
    miss = np.log((observed[:, None] + TINY) / (predicted + TINY)) + variance / 2
    return predicted, softmax(-np.nansum(miss**2 / (2 * variance), axis=0))
