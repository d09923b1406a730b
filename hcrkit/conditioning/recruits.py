"""The stock-recruit curve: what the user gives, and the rest estimated from the history."""

from contextlib import suppress
from dataclasses import replace
from math import ceil
from typing import TypeVar

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.conditioning.findings import Basis
from hcrkit.errors import InputError, require
from hcrkit.keys.data import Recruits
from hcrkit.models import AgeModel, Recruitment, fit_recruitment
from hcrkit.models.curve_draws import COMPENSATIONS, HIGHEST_CURVE, PRIOR
from hcrkit.models.curves import steepness_at
from hcrkit.models.recruitment_fit import FEWEST_PAIRS

MOST_AUTOCORRELATION = 0.9
VALUES = ("steepness", "r0", "sd", "autocorrelation")
Value = TypeVar("Value", float, Floats)


def recruitment(
    model: AgeModel, pairs: pd.DataFrame, given: Recruits, source: Recruitment | None = None
) -> tuple[Recruitment, dict[str, Basis]]:
    """The curve, and the basis of each of its values.

    `pairs` holds `ssb` and `recruits`. Only the model's biology and cycle are read. The `source`'s
    own curve is kept, unless the keys ask for another kind or other years.
    """
    typed = given.model_dump(include=set(VALUES), exclude_none=True)
    other_kind = source and "curve" in given.model_fields_set and given.curve != source.curve
    if source and not (other_kind or given.years):
        curve = replace(source, **typed, b0=None if given.r0 else source.b0)
        basis = dict.fromkeys(VALUES, Basis.OF_THE_SOURCE)
        from_history = given.deviations == "resampled"
    else:
        require(
            len(pairs) >= FEWEST_PAIRS or (given.r0 and given.sd is not None),
            f"a stock-recruit curve needs {FEWEST_PAIRS} years of spawners and their recruits, "
            f"and there are {len(pairs)}. Give more years, or `r0` and `sd` under "
            "`ages.recruitment`.",
        )
        curve, steepness_basis = _fitted(model, pairs, given)
        basis = dict.fromkeys(VALUES, Basis.ESTIMATED) | {"steepness": steepness_basis}
        from_history = True

    scatter = _scatter(model, pairs, curve) if from_history else {}
    for name, (value, how) in scatter.items():
        # An assessment shrinks its year classes towards its curve, so they understate the scatter.
        if source and getattr(source, name) >= value:
            value = getattr(source, name)
            how = Basis.OF_THE_SOURCE
        curve = replace(curve, **{name: typed.get(name, value)})
        basis[name] = how
    return curve, basis | dict.fromkeys(typed, Basis.GIVEN)


def _fitted(model: AgeModel, pairs: pd.DataFrame, given: Recruits) -> tuple[Recruitment, Basis]:
    """The curve without its scatter, and the basis of its steepness."""
    steepness = given.steepness or steepness_at(given.curve, PRIOR[0])
    shape = Recruitment(steepness=steepness, curve=given.curve, r0=given.r0 or 1.0)
    if given.r0:
        return shape, Basis.ASSUMED
    if given.steepness:
        return _at_given_steepness(model, pairs, shape), Basis.GIVEN
    if given.curve == "segmented":
        return _segmented(model, pairs, given.breakpoint)
    return _likeliest(model, pairs, shape)


def _scatter(
    model: AgeModel, pairs: pd.DataFrame, curve: Recruitment
) -> dict[str, tuple[float, Basis]]:
    """The sd and the autocorrelation of the past year classes, each with its basis."""
    errors = _errors(model, pairs, curve)
    sum_of_squares = (errors**2).sum() if len(pairs) >= FEWEST_PAIRS else 0
    autocorrelation = (
        float((errors * errors.shift()).sum() / sum_of_squares) if sum_of_squares > 1e-12 else 0.0
    )
    allowed = min(max(autocorrelation, 0.0), MOST_AUTOCORRELATION)
    return {
        "sd": (float(errors.std()) if len(errors) > 1 else 0.0, Basis.ESTIMATED),
        "autocorrelation": (
            allowed,
            Basis.ESTIMATED if allowed == autocorrelation else Basis.ON_A_BOUND,
        ),
    }


def _at_given_steepness(model: AgeModel, pairs: pd.DataFrame, shape: Recruitment) -> Recruitment:
    """If the history rules this steepness out, the error says which it allows."""
    try:
        return _scaled(model, pairs, shape)
    except InputError as error:
        allowed = _plausible(model, pairs, shape)
        if not allowed:
            raise
        lowest = ceil(100 * min(curve.steepness for curve in allowed.values())) / 100
        raise InputError(
            f"{error}. This history supports a steepness of {lowest:g} or more."
        ) from None


def _plausible(
    model: AgeModel, pairs: pd.DataFrame, shape: Recruitment
) -> dict[float, Recruitment]:
    """By compensation, the curves of this kind that give past recruits and do not rise too high."""
    curves = {}
    for compensation in COMPENSATIONS:
        trial = replace(shape, steepness=float(steepness_at(shape.curve, compensation)))
        with suppress(InputError):  # too shallow a curve cannot reach the recruits
            trial = _scaled(model, pairs, trial)
            if height_of(trial, pairs) <= HIGHEST_CURVE:
                curves[compensation] = trial
    return curves


def height_of(curve: Recruitment, pairs: pd.DataFrame) -> float:
    """The curve's highest point up to b0, over mean past recruitment."""
    highest = curve.relative(np.linspace(0, 1, 101)).max() * (curve.r0 or 0)
    return float(highest / pairs["recruits"].mean())


def _likeliest(
    model: AgeModel, pairs: pd.DataFrame, shape: Recruitment
) -> tuple[Recruitment, Basis]:
    """The posterior mode of steepness and its basis. r0 and the variance are profiled out."""
    costs = {}
    for compensation, trial in _plausible(model, pairs, shape).items():
        misfit = len(pairs) * np.log((_errors(model, pairs, trial) ** 2).sum() + 1e-12)
        costs[trial] = misfit + (np.log(compensation / PRIOR[0]) / PRIOR[1]) ** 2
    require(
        costs,
        "no stock-recruit curve gives these recruits from these spawners. Check maturity and "
        "natural mortality, or give `r0` under `ages.recruitment`.",
    )
    allowed = list(costs)
    best = min(allowed, key=lambda curve: costs[curve])
    return best, Basis.ON_A_BOUND if best in (allowed[0], allowed[-1]) else Basis.ESTIMATED


def _segmented(
    model: AgeModel, pairs: pd.DataFrame, bend: float | None
) -> tuple[Recruitment, Basis]:
    """The curve and its basis. Unless it is given, the break lies within past spawning biomass."""
    ssb, young, scale = _as_fitted(model, pairs)
    curve = fit_recruitment(
        model.biology, ssb, young, curve="segmented", breakpoint=bend and bend * scale
    )
    if bend:
        return curve, Basis.GIVEN
    found = break_of(curve.steepness, replace(model, recruitment=curve).unfished[1])
    at_an_end = np.isclose(found, pairs["ssb"].agg(["min", "max"]), rtol=1e-3).any()
    return curve, Basis.ON_A_BOUND if at_an_end else Basis.ESTIMATED


def break_of(steepness: Value, b0: Value) -> Value:
    """The spawning biomass at which a segmented curve levels off."""
    return 0.2 * b0 / steepness


def _scaled(model: AgeModel, pairs: pd.DataFrame, shape: Recruitment) -> Recruitment:
    ssb, young, _ = _as_fitted(model, pairs)
    return fit_recruitment(model.biology, ssb, young, steepness=shape.steepness, curve=shape.curve)


def _as_fitted(model: AgeModel, pairs: pd.DataFrame) -> tuple[Floats, Floats, float]:
    """`fit_recruitment` counts spawners as the year opens, and lags recruits by the first age."""
    biology = model.biology
    lag = np.full(biology.first_age, np.nan)
    opening = biology.unfished_per_recruit() @ (biology.maturity * biology.weight)
    r0, b0 = model.unfished
    ssb = np.append(pairs["ssb"] * opening * r0 / b0, lag)
    young = np.append(lag, pairs["recruits"])
    return ssb, young, float(opening * r0 / b0)


def _errors(model: AgeModel, pairs: pd.DataFrame, curve: Recruitment) -> pd.Series:
    """Log residuals about their mean."""
    _, b0 = replace(model, recruitment=curve).unfished
    errors = np.log(pairs["recruits"] / curve.relative(pairs["ssb"].to_numpy() / b0))
    return errors - errors.mean()
