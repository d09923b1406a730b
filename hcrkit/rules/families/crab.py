"""The Australian spanner crab rules, on the catch rates of the fishery and of a survey."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from hcrkit.arrays import Floats
from hcrkit.errors import require
from hcrkit.rules.advice import Advice
from hcrkit.rules.declaration import BuildsOn, Family, Source
from hcrkit.rules.limits import at_most, held
from hcrkit.rules.published import UNREAD, Base, Series, Surveys, Value, published
from hcrkit.rules.settings import Inside, NonNegative, Period, Positive, Positives, Share, Years
from hcrkit.rules.sheet import Sheet, above, below
from hcrkit.rules.units import (
    CATCH_LEVEL,
    CATCH_LIMIT,
    SERIES_LEVEL,
    Unit,
)


@published(
    family=Family.INDEX_LEVEL,
    place=3,
    source=Source(BuildsOn.LAST_CATCH, scales_previous=True),
    units={
        "targets": SERIES_LEVEL,
        "base": Unit("What the rule scales. A number is in the unit of the catch."),
        "maximum": CATCH_LIMIT,
    },
)
def spanner_crab_ratio(
    indices: Surveys,
    previous: Value = UNREAD,
    catch: Series = UNREAD,
    year: Series = UNREAD,
    *,
    targets: Positives | None = None,
    reference_years: Period | None = None,
    window: Years = 2,
    band: Share = 0.1,
    form: Literal["half_increase", "printed"] = "half_increase",
    base: Base | Positive = "previous",
    maximum: NonNegative | None = 2000.0,
) -> Advice:
    """Follow two catch rates: down in full when either is low, up by half when both are high.

        θ = mean of the fishery's and the survey's catch rate, each over its target
        both above 1 + band:    TAC = base × (1 + (θ − 1) / 2)
        either below 1 − band:  TAC = base × min(θ, 1)
        otherwise:              TAC = base

    The indices are the fishery's and then the survey's, averaged over `window` (2) years.
    `targets` are their base levels in the same units, or their means over `reference_years`.
    `band` is 0.1. `base` is the previous advice (the default), the last catch, or a fixed amount.
    The TAC is at most `maximum` (2,000 t).

    Source: Andrés et al. (2018), rule 1.5; Nishida (2014).

    Departures: both print 0.5 × θ for the increase, which cuts the catch when both indices rise.
    The default halves the increase, as the decision matrix does; `form=printed` gives the other.
    Inferred: the two ratios are averaged, and a low index never raises the TAC.

    Examples
    --------
    >>> from hcrkit.rules import spanner_crab_ratio
    >>> advice = spanner_crab_ratio([[12, 12], [14, 14]], previous=100, targets=[10, 10])
    >>> round(float(advice.value), 2)
    115.0
    """
    sheet = Sheet()
    fishery, survey, theta = _ratios(sheet, indices, year, targets, reference_years, window)
    lower = np.minimum(fishery, survey)
    increase = theta / 2 if form == "printed" else 1 + (theta - 1) / 2
    cases = [above(lower, 1 + band), below(lower, 1 - band)]
    multiplier = sheet.note("multiplier", np.select(cases, [increase, np.minimum(theta, 1)], 1.0))
    return at_most(sheet.advice(sheet.base(base, previous, catch) * multiplier), maximum)


@published(
    family=Family.INDEX_LEVEL,
    place=4,
    source=Source(BuildsOn.FIXED_CATCH, interval=2),
    units={"base_quota": CATCH_LEVEL, "targets": SERIES_LEVEL, "maximum": CATCH_LIMIT},
)
def spanner_crab_matrix(
    indices: Surveys,
    previous: Value,
    year: Series = UNREAD,
    *,
    base_quota: Positive,
    targets: Positives | None = None,
    reference_years: Period | None = None,
    window: Years = 2,
    band: Inside = 0.1,
    close_at: Share = 0.5,
    dead_band: Share = 0.05,
    maximum: NonNegative | None = 2000.0,
) -> Advice:
    """Scale a base quota by a three-by-three matrix of fishery and survey catch rates.

        quota = λ × base_quota, with θ the mean of the two catch rates over their targets
                      fishery low              fishery middle            fishery high
        survey high   1                        1                         1 + (θ − 1) / 2
        survey middle θ if survey < target     1                         1
        survey low    θ, or 0 if θ ≤ close_at  θ if fishery < target     1

    The indices are the fishery's and then the survey's, averaged over `window` (2) years. One is
    low at or below 1 − `band` (0.1) of its target, and high at or above 1 + `band`. λ is 1 where a
    cell's condition fails. `targets` are in the indices' units, or are their means over
    `reference_years`. `close_at` is 0.5. A quota within `dead_band` (0.05) of the previous one,
    edges included, stays as it was, and none exceeds `maximum` (2,000 t). It is set for two years.

    Source: Andrés et al. (2018), rule 4 and Table 1, after O'Neill et al. (2010).

    Departures: the printed "+10%" is read as ±10%.

    Examples
    --------
    >>> from hcrkit.rules import spanner_crab_matrix
    >>> advice = spanner_crab_matrix([[7, 7], [8, 8]], 100, base_quota=100, targets=[10, 10])
    >>> round(float(advice.value), 2)
    75.0
    """
    sheet = Sheet()
    fishery, survey, theta = _ratios(sheet, indices, year, targets, reference_years, window)
    row = sheet.note("matrix_row", 1 + below(survey, 1 + band) + ~above(survey, 1 - band))
    column = sheet.note("matrix_column", 3 - below(fishery, 1 + band) - ~above(fishery, 1 - band))
    cells = {
        (1, 3): 1 + (theta - 1) / 2,
        (2, 1): np.where(below(survey, 1), theta, 1),
        (3, 1): np.where(above(theta, close_at), theta, 0),
        (3, 2): np.where(below(fishery, 1), theta, 1),
    }
    chosen = [(row == r) & (column == c) for r, c in cells]
    multiplier = sheet.note("multiplier", np.select(chosen, list(cells.values()), 1.0))
    sheet.note("previous", previous)
    advice = sheet.advice(base_quota * multiplier)
    return at_most(held(advice, "dead_band", previous, dead_band * previous, edge=True), maximum)


def _ratios(
    sheet: Sheet,
    indices: Floats,
    year: Floats,
    targets: Floats | None,
    reference_years: Sequence[int] | None,
    window: int,
) -> tuple[Floats, Floats, Floats]:
    require(
        indices.shape[-2] == 2,
        f"the rule needs two indices, the fishery's then the survey's, not {indices.shape[-2]}",
    )
    now = sheet.mean("recent_index", indices, window, each=True)
    ratios = now / sheet.level("targets", targets, indices, year, reference_years, each=True)
    fishery = sheet.note("fishery_ratio", ratios[..., 0])
    survey = sheet.note("survey_ratio", ratios[..., 1])
    return fishery, survey, sheet.note("theta", (fishery + survey) / 2)
