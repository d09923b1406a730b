"""Refits without the last years: the retrospective analysis, and the hindcast."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hcrkit.arrays import Floats
from hcrkit.assessment.catch_at_age.dynamics import ONE_AGE
from hcrkit.assessment.catch_at_age.layout import Layout
from hcrkit.assessment.catch_at_age.posterior import AgePosterior
from hcrkit.assessment.catch_at_age.tables import FEWEST_YEARS
from hcrkit.errors import InputError, require

HINDCAST = ["peel", "series", "age", "year", "observed", "predicted", "naive"]


def retrospective(whole: AgePosterior, mode: Floats, peels: int) -> tuple[pd.DataFrame, pd.Series]:
    layout = whole.layout
    tables = {}
    years = layout.data.years
    last = layout.data.last_catch_year
    for peel, posterior, _ in _peeled(whole, mode, peels):
        values = layout.read(posterior.states, posterior.observed).headlines()
        tables[peel] = pd.DataFrame(values, years[: len(years) - peel]).loc[: last - peel]
    ends = pd.concat([tables[peel].tail(1) for peel in range(1, peels + 1)])
    rho = (ends / tables[0].loc[ends.index] - 1).mean()
    return pd.concat(tables, names=["peel"]), rho


def hindcast(whole: AgePosterior, mode: Floats, peels: int) -> pd.DataFrame:
    layout = whole.layout
    ends = _ends(whole.layout)
    rows = []
    # Only a vague prior speaks for fish that have yet to recruit.
    recruits = np.zeros(len(ends), dtype=bool)
    recruits[0] = True
    place, _, _, kind = layout.survey_slots.T
    recruits[len(layout.ages) + 1 :] = (place == 0) & (kind == ONE_AGE)
    for peel, _, parameters in list(_peeled(whole, mode, peels))[1:]:
        # One more year, with nothing new in it: F and selectivity go on as their priors expect.
        ahead = AgePosterior(layout, whole.observed[: len(whole.observed) - peel + 1], whole.sd)
        ahead.misfit(np.concatenate([parameters, ahead.mean[len(parameters) :]]))
        predicted = ahead.log_fitted()
        for series in np.flatnonzero(~recruits):
            row = ends[series] - peel
            seen = whole.observed[:, series]
            earlier = seen[:row][np.isfinite(seen[:row])]
            if np.isfinite(seen[row]) and len(earlier):
                values = np.exp([seen[row], predicted[row, series], earlier[-1]])
                rows.append((peel, *layout.series[series], layout.data.years[row], *values))
    return pd.DataFrame(rows, columns=HINDCAST).astype({"age": "Int64"})


def _peeled(
    whole: AgePosterior, mode: Floats, peels: int
) -> Iterator[tuple[int, AgePosterior, Floats]]:
    """Each peel from 0, with its posterior and its mode."""
    require(peels >= 1, "a retrospective analysis needs at least 1 peel")
    data = whole.layout.data
    ends = _ends(whole.layout)
    for peel in range(peels + 1):
        rows = np.arange(len(data.years) - peel)
        observed = np.where(rows[:, None] < ends - peel, whole.observed[rows], np.nan)
        try:
            _check_enough(observed, len(data.ages))
            posterior = AgePosterior(whole.layout, observed, whole.sd)
            found = posterior.found_mode(mode)
        except InputError as error:
            raise InputError(f"use fewer than {peel} peels: then {error}") from None
        yield peel, posterior, found


def _check_enough(observed: Floats, ages: int) -> None:
    """A young survey may shrink to nothing, so long as the surveys together do not."""
    for name, part in (
        ("the catch has", observed[:, :ages]),
        ("surveys have", observed[:, ages + 1 :]),
    ):
        years = np.isfinite(part).any(axis=1).sum()
        require(years >= FEWEST_YEARS, f"{name} {years} years, and a fit needs {FEWEST_YEARS}")


def _ends(layout: Layout) -> NDArray[np.int64]:
    """The number of years that each series runs for.

    Only a survey that is a year ahead of the catch in the whole fit is ahead of it in the peels.
    """
    caught = layout.data.last_catch_year + 1 - layout.data.years[0]
    _, later = np.nonzero(np.isfinite(layout.observed[caught:]))
    ahead = {layout.series[series][0] for series in later}
    return np.array([caught + (name in ahead) for name, _ in layout.series])
