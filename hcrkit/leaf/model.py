"""The leaf study's operating model, which rests on the history and not on our refit to it."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.assessment.catch_at_age.sample import AgeSample
from hcrkit.leaf.history import History, present
from hcrkit.leaf.inputs import StockRecruit
from hcrkit.models import AgeModel, FromNumbers, Recruitment, fit_recruitment
from hcrkit.models.interface import Observer
from hcrkit.models.recruitment_fit import matching_ricker_r0

SURVEY = "survey_at_age_1"


def centred_start(sample: AgeSample, history: History) -> FromNumbers:
    """The fit's draws for the last year, each age scaled so that its median is the history's.

    Priors pull a fit away from its inputs, even on exact data. It supplies only the spread.
    """
    tables = history.numbers, history.fishing_mortality, history.data.natural_mortality
    drawn = sample.numbers, sample.fishing_mortality, sample.natural_mortality
    return FromNumbers(
        *(
            _over_median(draws[:, -1]) * table.iloc[-1].to_numpy()
            for draws, table in zip(drawn, tables, strict=True)
        )
    )


def centred_observations(sample: AgeSample, history: History, paired: bool) -> dict[str, Observer]:
    """The fit's observers, with the catchability at which the history gives the fitted survey.

    Unless the replicates are `paired` with the fit's draws, all get the median catchability.
    """
    survey: Any = sample.observations[SURVEY]
    fitted = present(
        sample.numbers, sample.fishing_mortality + sample.natural_mortality, survey.timing
    )
    z = history.fishing_mortality + history.data.natural_mortality
    ratios = np.median(fitted, axis=0) / present(history.numbers, z, survey.timing)
    q = survey.q * ratios[list(survey.ages)].median().to_numpy() ** survey.power
    return sample.observations | {SURVEY: replace(survey, q=q if paired else np.median(q, axis=0))}


def stock_recruit(given: StockRecruit, history: History, curve: Any) -> Recruitment:
    """A curve whose steepness and unfished biomass refer to the long-term biology."""
    long_term, r0, sd = history.long_term, given.r0, given.sd
    pairs = long_term, history.series["ssb"], history.series["recruits"]
    if curve == "ricker":
        r0 = given.ricker_r0 or (
            r0 and matching_ricker_r0(*pairs, steepness=given.steepness, r0=r0)
        )
    if r0 is None or sd is None:
        fitted = fit_recruitment(*pairs, steepness=given.steepness, curve=curve)
        r0, sd = r0 or fitted.r0, fitted.sd if sd is None else sd
    spawning = long_term.maturity * long_term.weight
    b0 = (r0 or 0) * float(long_term.unfished_per_recruit() @ spawning)
    return Recruitment(r0=r0, b0=b0, sd=sd, steepness=given.steepness, curve=curve)


def recruit_pairs(history: History, model: AgeModel) -> pd.DataFrame:
    """By the year of recruitment: parent `ssb`, `recruits`, and their log `residual`."""
    past = history.series.loc[: history.last_real_year]
    parents = past["ssb"].shift(history.long_term.first_age)
    pairs = pd.DataFrame({"ssb": parents, "recruits": past["recruits"]}).query("ssb * recruits > 0")
    r0, b0 = model.unfished
    expected = r0 * model.recruitment.relative(pairs["ssb"].to_numpy() / b0)
    return pairs.assign(residual=np.log(pairs["recruits"] / expected))


def _over_median(draws: Floats) -> Floats:
    """An age that the fit leaves unfished has no spread."""
    middle = np.median(draws, axis=0)
    return np.divide(draws, middle, out=np.ones_like(draws), where=middle > 0)
