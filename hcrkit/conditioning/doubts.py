"""Reasons to doubt a model by age, which hold alike for the base case and a reference set."""

import numpy as np
import pandas as pd

from hcrkit.conditioning import sentences
from hcrkit.conditioning.age_history import AgeHistory
from hcrkit.conditioning.poor_recruitment import clear_shortfall
from hcrkit.conditioning.recruits import height_of
from hcrkit.models import AgeModel
from hcrkit.models.curve_draws import HIGHEST_CURVE
from hcrkit.models.recruitment_fit import FEWEST_PAIRS

ERRATIC = 1.0  # the sd of log recruitment beyond which a mean says little about a typical year
POOR_RECRUITMENT = "poor recruitment"
URGENT = {POOR_RECRUITMENT}  # the kinds that an abstract repeats, if the base case has them


def doubts(
    model: AgeModel, history: AgeHistory, pairs: pd.DataFrame, *, fmsy: float, bmsy: float
) -> dict[str, str]:
    """A sentence on each, by its kind. `pairs` are the spawners and recruits behind the curve."""
    found = {}
    if fmsy > 0.99 * model.cycle.max_f:
        found["no peak"] = sentences.NO_PEAK
    if bmsy > np.median(history.ssb, axis=0).max():
        found["unseen bmsy"] = sentences.UNSEEN_BMSY
    if model.recruitment.sd > ERRATIC:
        found["erratic"] = sentences.ERRATIC_RECRUITMENT

    # The curve may be fitted to years that end before the poor ones, so all years are read.
    every = history.pairs(None)
    r0, b0 = model.unfished
    expected = r0 * model.recruitment.relative(every["ssb"].to_numpy() / b0)
    if shortfall := clear_shortfall(every["recruits"], pd.Series(expected, every.index)):
        found[POOR_RECRUITMENT] = sentences.poor_recruitment(shortfall.since, shortfall.share)
    if len(pairs) < FEWEST_PAIRS:
        return found

    height = height_of(model.recruitment, pairs)
    if height > 0.9 * HIGHEST_CURVE:
        found["high curve"] = sentences.high_curve(height)
    return found
