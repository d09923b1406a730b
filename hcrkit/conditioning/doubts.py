"""Reasons to doubt a model by age, which hold alike for the base case and a reference set."""

import numpy as np
import pandas as pd

from hcrkit.conditioning.age_history import AgeHistory
from hcrkit.conditioning.recruits import height_of
from hcrkit.models import AgeModel
from hcrkit.models.curve_draws import HIGHEST_CURVE
from hcrkit.models.recruitment_fit import FEWEST_PAIRS

ERRATIC = 1.0  # the sd of log recruitment beyond which a mean says little about a typical year
RECENT = 10


def doubts(
    model: AgeModel, history: AgeHistory, pairs: pd.DataFrame, *, fmsy: float, bmsy: float
) -> dict[str, str]:
    """A sentence on each, by its kind. `pairs` are the spawners and recruits behind the curve."""
    said = {}
    if fmsy > 0.99 * model.cycle.max_f:
        said["no peak"] = "Catch never peaks as F rises, so Fmsy is only the model's cap on F."
    if bmsy > np.median(history.ssb, axis=0).max():
        said["unseen bmsy"] = (
            "Bmsy lies above any past spawning biomass, so it is an extrapolation."
        )
    if model.recruitment.sd > ERRATIC:
        said["erratic"] = (
            "Recruitment is so erratic that rare year classes carry the mean yield, and the stock "
            "is often low whatever the catch."
        )
    if len(pairs) < FEWEST_PAIRS:
        return said

    height = height_of(model.recruitment, pairs)
    if height > 0.9 * HIGHEST_CURVE:
        said["high curve"] = (
            f"The stock-recruit curve rises to {height:.1f} times mean past recruitment, and its "
            "height is an assumption more than an estimate."
        )
    r0, b0 = model.unfished
    recent = pairs.tail(RECENT)
    expected = r0 * model.recruitment.relative(recent["ssb"].to_numpy() / b0)
    share = recent["recruits"].sum() / expected.sum()
    if share < 2 / 3:
        said["poor recruitment"] = (
            f"Recruitment since {recent.index[0]} has been only {share:.0%} of what the curve "
            "gives. If that lasts, the risks are understated."
        )
    return said
