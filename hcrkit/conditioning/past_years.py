"""The past years of a history, as the pools from which an `AgeModel` draws its biology."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.conditioning.age_history import AgeHistory
from hcrkit.conditioning.landings import landed_by_weight
from hcrkit.errors import require
from hcrkit.models import Biology
from hcrkit.models.drawn_years import POOLS, PastYears

Span = tuple[int, int]


def past_years(
    history: AgeHistory, usual: Biology, biology_years: Span, selectivity_years: Span
) -> dict[str, list[Biology]]:
    """`AgeModel.drawn_years`, from two spans of years. `usual` is the model's biology.

    The model centres these years on its own biology. To project them just as they were, give it
    their `mean_biology`, and a start with no natural mortality of its own.
    """
    return {
        "biology": _biology_pool(history, usual, biology_years),
        "selectivity": _selectivity_pool(history, usual, selectivity_years),
    }


def mean_biology(pools: PastYears) -> Biology:
    """Each value's mean over the years of its pool."""
    means = {}
    for pool, years in pools.items():
        for name in POOLS[pool]:
            means[name] = np.mean([getattr(year, name) for year in years], axis=0)
    any_year = next(iter(pools.values()))[0]
    return replace(any_year, **means)


def last_years(history: AgeHistory, count: int) -> tuple[Span, Span]:
    """The span of the last `count` years, and that of the last `count` that were fished."""
    years = history.years[-count:]
    fished = history.fished_years[-count:]
    return (int(years[0]), int(years[-1])), (int(fished[0]), int(fished[-1]))


def _biology_pool(history: AgeHistory, usual: Biology, span: Span) -> list[Biology]:
    source = history.projected
    rows = history.years.get_indexer(_years_in(history, span, "biology"))
    weight = _gaps_filled(np.median(source.stock_weight, axis=0)[rows], usual.weight)
    catch_weight = _gaps_filled(np.median(source.catch_weight, axis=0)[rows], usual.catch_weight)
    maturity = np.median(source.maturity, axis=0)[rows]
    mortality = np.median(source.natural_mortality, axis=0)[rows]
    return [
        replace(
            usual,
            weight=weight[year],
            catch_weight=catch_weight[year],
            maturity=maturity[year],
            natural_mortality=mortality[year],
        )
        for year in range(len(rows))
    ]


def _selectivity_pool(history: AgeHistory, usual: Biology, span: Span) -> list[Biology]:
    """A year with no fishing has no selectivity, and is left out."""
    years = _years_in(history, span, "selectivity").intersection(history.fished_years)
    require(
        len(years),
        f"the ages of Fbar were not fished from {span[0]} to {span[1]}, so those years have no "
        "selectivity. Choose others.",
    )
    f = np.median(history.projected.fishing_mortality, axis=0)
    landed = landed_by_weight(history.projected)
    return [
        replace(
            usual,
            selectivity=history.per_fbar(f[row]),
            landed=usual.landed if landed is None else landed[row],
        )
        for row in history.years.get_indexer(years)
    ]


def _years_in(history: AgeHistory, span: Span, pool: str) -> pd.Index:
    first, last = span
    require(
        history.years[0] <= first <= last <= history.years[-1],
        f"the years of {pool} are {first} to {last}, but must lie within the assessment's, "
        f"{history.years[0]} to {history.years[-1]}.",
    )
    return pd.RangeIndex(first, last + 1)


def _gaps_filled(weights: Floats, usual: Floats) -> Floats:
    """A weight of 0 means that no fish of that age was weighed. The other years' mean stands in."""
    weighed = weights > 0
    counts = weighed.sum(axis=0)
    mean = np.divide(weights.sum(axis=0), counts, out=usual.copy(), where=counts > 0)
    return np.where(weighed, weights, mean)
