"""The leaf study's operating model, which rests on the history and not on our refit to it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.assessment.catch_at_age.sample import AgeSample
from hcrkit.leaf.history import LeafHistory, present
from hcrkit.leaf.inputs import StockRecruit
from hcrkit.models import AgeModel, FromNumbers, Recruitment, SurveyAtAge, fit_recruitment
from hcrkit.models.curves import Curve
from hcrkit.models.interface import Observer
from hcrkit.models.recruitment_fit import matching_ricker_r0

SURVEY = "survey_at_age_1"


def centred_start(sample: AgeSample, history: LeafHistory) -> FromNumbers:
    """The fit's draws for the last year, each age scaled so that its median is the history's.

    Priors pull a fit away from its inputs, even on exact data. It supplies only the spread.
    """
    return FromNumbers(
        _centred(sample.numbers, history.numbers),
        _centred(sample.fishing_mortality, history.fishing_mortality),
        _centred(sample.natural_mortality, history.data.natural_mortality),
    )


def centred_observations(
    sample: AgeSample, history: LeafHistory, paired: bool
) -> dict[str, Observer]:
    """The fit's observers, with the catchability at which the history gives the fitted survey.

    Unless the replicates are `paired` with the fit's draws, all get the median catchability.
    """
    survey = sample.observations[SURVEY]
    assert isinstance(survey, SurveyAtAge)
    fitted = present(
        sample.numbers, sample.fishing_mortality + sample.natural_mortality, survey.timing
    )
    z = history.fishing_mortality + history.data.natural_mortality
    ratios = np.median(fitted, axis=0) / present(history.numbers, z, survey.timing)
    q = survey.q * ratios[list(survey.ages)].median().to_numpy() ** survey.power
    return sample.observations | {SURVEY: replace(survey, q=q if paired else np.median(q, axis=0))}


def stock_recruit(given: StockRecruit, history: LeafHistory, curve: Curve) -> Recruitment:
    """A curve whose steepness and unfished biomass refer to the long-term biology."""
    long_term = history.long_term
    ssb = history.series["ssb"]
    recruits = history.series["recruits"]
    r0 = given.r0
    sd = given.sd
    if curve == "ricker" and given.ricker_r0:
        r0 = given.ricker_r0
    elif curve == "ricker" and r0:
        r0 = matching_ricker_r0(long_term, ssb, recruits, steepness=given.steepness, r0=r0)
    if r0 is None or sd is None:
        fitted = fit_recruitment(long_term, ssb, recruits, steepness=given.steepness, curve=curve)
        if r0 is None:
            r0 = fitted.r0
        if sd is None:
            sd = fitted.sd
    spawning = long_term.maturity * long_term.weight
    b0 = (r0 or 0) * float(long_term.unfished_per_recruit() @ spawning)
    return Recruitment(r0=r0, b0=b0, sd=sd, steepness=given.steepness, curve=curve)


def recruit_pairs(history: LeafHistory, model: AgeModel) -> pd.DataFrame:
    """By the year of recruitment: parent `ssb`, `recruits`, and their log `residual`."""
    past = history.series.loc[: history.last_real_year]
    parents = past["ssb"].shift(history.long_term.first_age)
    pairs = pd.DataFrame({"ssb": parents, "recruits": past["recruits"]}).query("ssb * recruits > 0")
    r0, b0 = model.unfished
    expected = r0 * model.recruitment.relative(pairs["ssb"].to_numpy() / b0)
    return pairs.assign(residual=np.log(pairs["recruits"] / expected))


def _centred(draws: Floats, table: pd.DataFrame) -> Floats:
    """The last year's draws, about the table's last row. An unfished age has no spread."""
    last = draws[:, -1]
    middle = np.median(last, axis=0)
    spread = np.divide(last, middle, out=np.ones_like(last), where=middle > 0)
    return spread * table.iloc[-1].to_numpy()
