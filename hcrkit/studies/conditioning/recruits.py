"""The stock-recruit curve: what the user gives, and the rest estimated from the history."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.errors import InputError, require
from hcrkit.models import AgeModel, Recruitment, fit_recruitment
from hcrkit.models.curve_draws import COMPENSATIONS, HIGHEST_CURVE, PRIOR
from hcrkit.models.curves import steepness_at
from hcrkit.models.recruitment_fit import FEWEST_PAIRS
from hcrkit.studies.conditioning.keys import Recruits

MOST_AUTOCORRELATION = 0.9
VALUES = ("steepness", "r0", "sd", "autocorrelation")
ON_A_BOUND = "on a bound"


def recruitment(
    model: AgeModel, pairs: pd.DataFrame, given: Recruits, source: Recruitment | None = None
) -> tuple[Recruitment, dict[str, str]]:
    """The curve, and the basis of each of its values.

    `pairs` holds `ssb` and `recruits`. Only the model's biology and cycle are read. The `source`'s
    own curve is kept, unless the keys ask for another kind, other years or its uncertainty.
    """
    typed = given.model_dump(include=set(VALUES), exclude_none=True)
    other_kind = source and "curve" in given.model_fields_set and given.curve != source.curve
    if source and not (other_kind or given.years or given.uncertain):
        basis = dict.fromkeys(VALUES, "the source's") | dict.fromkeys(typed, "given")
        return replace(source, **typed, b0=None if given.r0 else source.b0), basis
    basis = dict.fromkeys(VALUES, "estimated") | dict.fromkeys(typed, "given")
    enough = len(pairs) >= FEWEST_PAIRS
    require(
        enough or (given.r0 and given.sd is not None),
        f"a stock-recruit curve needs {FEWEST_PAIRS} years of spawners and their recruits, and "
        f"there are {len(pairs)}. Give more years, or `r0` and `sd` under `ages.recruitment`.",
    )
    steepness = given.steepness or steepness_at(given.curve, PRIOR[0])
    curve = Recruitment(steepness=steepness, curve=given.curve, r0=given.r0 or 1.0)
    if given.steepness:
        curve = curve if given.r0 else _scaled(model, pairs, curve)
    elif given.r0:
        basis["steepness"] = "assumed"
    elif given.curve == "segmented":
        curve, basis["steepness"] = _segmented(model, pairs, given.breakpoint)
    else:
        curve, basis["steepness"] = _likeliest(model, pairs, curve)
    errors = _errors(model, pairs, curve)
    spread = (errors**2).sum() if enough else 0
    memory = (errors * errors.shift()).sum() / spread if spread > 1e-12 else 0.0
    estimates = {"sd": errors.std(), "autocorrelation": np.clip(memory, 0, MOST_AUTOCORRELATION)}
    chosen = estimates | given.model_dump(include=set(estimates), exclude_none=True)
    if given.autocorrelation is None and not 0 <= memory <= MOST_AUTOCORRELATION:
        basis["autocorrelation"] = ON_A_BOUND
    sd, autocorrelation = float(chosen["sd"]), float(chosen["autocorrelation"])
    return replace(curve, sd=sd, autocorrelation=autocorrelation), basis


def height_of(curve: Recruitment, pairs: pd.DataFrame) -> float:
    """The curve's highest point up to b0, over mean past recruitment."""
    highest = curve.relative(np.linspace(0, 1, 101)).max() * (curve.r0 or 0)
    return float(highest / pairs["recruits"].mean())


def _likeliest(model: AgeModel, pairs: pd.DataFrame, shape: Recruitment) -> tuple[Recruitment, str]:
    """The posterior mode of steepness and its basis. r0 and the variance are profiled out."""
    costs = {}
    for compensation in COMPENSATIONS:
        trial = replace(shape, steepness=float(steepness_at(shape.curve, compensation)))
        with suppress(InputError):  # too shallow a curve cannot reach the recruits
            trial = _scaled(model, pairs, trial)
            misfit = len(pairs) * np.log((_errors(model, pairs, trial) ** 2).sum() + 1e-12)
            if height_of(trial, pairs) <= HIGHEST_CURVE:
                costs[trial] = misfit + (np.log(compensation / PRIOR[0]) / PRIOR[1]) ** 2
    require(
        costs,
        "no stock-recruit curve gives these recruits from these spawners. Check maturity and "
        "natural mortality, or give `r0` under `ages.recruitment`.",
    )
    best, allowed = min(costs, key=costs.__getitem__), list(costs)
    return best, ON_A_BOUND if best in (allowed[0], allowed[-1]) else "estimated"


def _segmented(model: AgeModel, pairs: pd.DataFrame, bend: float | None) -> tuple[Recruitment, str]:
    """The curve and its basis. Unless it is given, the break lies within past spawning biomass."""
    ssb, young, scale = _as_fitted(model, pairs)
    curve = fit_recruitment(
        model.biology, ssb, young, curve="segmented", breakpoint=bend and bend * scale
    )
    found = break_of(curve.steepness, replace(model, recruitment=curve).unfished[1])
    at_an_end = np.isclose(found, pairs["ssb"].agg(["min", "max"]), rtol=1e-3).any()
    return curve, "given" if bend else ON_A_BOUND if at_an_end else "estimated"


def break_of(steepness: Any, b0: Any) -> Any:
    """The spawning biomass at which a segmented curve levels off."""
    return 0.2 * b0 / steepness


def _scaled(model: AgeModel, pairs: pd.DataFrame, shape: Recruitment) -> Recruitment:
    ssb, young, _ = _as_fitted(model, pairs)
    return fit_recruitment(model.biology, ssb, young, steepness=shape.steepness, curve=shape.curve)


def _as_fitted(model: AgeModel, pairs: pd.DataFrame) -> tuple[Floats, Floats, float]:
    """`fit_recruitment` counts spawners as the year opens, and lags recruits by the first age."""
    biology, lag = model.biology, np.full(model.biology.first_age, np.nan)
    opening = biology.unfished_per_recruit() @ (biology.maturity * biology.weight)
    r0, b0 = model.unfished
    ssb, young = np.append(pairs["ssb"] * opening * r0 / b0, lag), np.append(lag, pairs["recruits"])
    return ssb, young, float(opening * r0 / b0)


def _errors(model: AgeModel, pairs: pd.DataFrame, curve: Recruitment) -> pd.Series:
    """Log residuals about their mean."""
    _, b0 = replace(model, recruitment=curve).unfished
    errors = np.log(pairs["recruits"] / curve.relative(pairs["ssb"].to_numpy() / b0))
    return errors - errors.mean()
