"""What the replicates draw for recruitment, beyond lognormal scatter about one curve."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hcrkit.arrays import Floats
from hcrkit.conditioning import sentences
from hcrkit.conditioning.age_history import AgeHistory
from hcrkit.conditioning.findings import Basis, CurveSpread, Resampling
from hcrkit.conditioning.recruits import break_of
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.errors import require
from hcrkit.keys.data import Recruits
from hcrkit.models import AgeModel, Curves, Recruitment, draw_curves
from hcrkit.models.curves import compensation_at, steepness_at
from hcrkit.models.recruitment_fit import FEWEST_PAIRS

LEAST_SD = 0.05  # below it, past year classes only follow the curve, and have no pattern to copy


def with_year_classes(stock: ConditionedStock, keys: Recruits, seed: int) -> ConditionedStock:
    """With drawn curves and resampled deviations, if the keys ask. Reference points stay."""
    model = stock.model
    history = stock.ages
    resampled = keys.deviations == "resampled"
    if history is None or not isinstance(model, AgeModel) or not (keys.uncertain or resampled):
        return stock
    pairs = history.pairs(keys.years)
    require(
        len(pairs) >= FEWEST_PAIRS,
        f"`uncertain` and `resampled` need {FEWEST_PAIRS} years of spawners and their recruits, "
        f"and there are {len(pairs)}. Give more years, or remove the key.",
    )
    curve = model.recruitment
    basis = list(stock.basis)
    if keys.uncertain:
        of_source = stock.recruitment_basis["r0"] is Basis.OF_THE_SOURCE
        curves, spread = _curves(model, pairs, keys, seed, of_source=of_source)
        curve = replace(curve, curves=curves)
        basis += sentences.on_curves(spread)
    if resampled:
        resampling = _resampling(stock, history, model, pairs)
        curve = _resampled(curve, resampling)
        basis += sentences.on_resampling(resampling)
    return replace(stock, model=replace(model, recruitment=curve), basis=tuple(basis))


def _curves(
    model: AgeModel, pairs: pd.DataFrame, keys: Recruits, seed: int, *, of_source: bool
) -> tuple[Curves, CurveSpread]:
    """The draws, and their spread. `of_source` says that the central curve is not our fit."""
    central = model.recruitment
    flat = central.curve == "beverton_holt" and central.steepness == 1
    given_break = keys.breakpoint and central.curve == "segmented"
    fixed = bool(keys.steepness or flat or given_break)
    steepness = central.steepness if fixed else None
    curves = draw_curves(model, pairs["ssb"], pairs["recruits"], steepness=steepness, seed=seed)
    if of_source:
        curves = _centred(curves, model, fixed_steepness=fixed)
    b0 = np.asarray(curves.b0)
    values = np.asarray(curves.steepness)
    of_break = central.curve == "segmented" and not keys.steepness
    if of_break:
        if keys.breakpoint:
            values = np.full_like(b0, keys.breakpoint)
        else:
            # A break below all past spawners fits no better than one at the lowest, which is safer.
            values = np.maximum(break_of(values, b0), pairs["ssb"].min())
        curves = replace(curves, steepness=0.2 * b0 / values)

    low, high = np.quantile(values, [0.05, 0.95])
    spread = CurveSpread(
        low=low, high=high, of_break=of_break, only_height=fixed, centred_on_source=of_source
    )
    return curves, spread


def _centred(curves: Curves, model: AgeModel, *, fixed_steepness: bool) -> Curves:
    """The same spread, in logs, about the model's own curve."""
    central = model.recruitment
    r0, b0 = model.unfished
    heights = np.asarray(curves.r0) / np.median(np.asarray(curves.r0))
    curves = replace(curves, r0=r0 * heights, b0=b0 * heights)
    if fixed_steepness:
        return curves
    # Compensation must stay above 1, or the stock could not replace itself.
    surplus = compensation_at(central.curve, np.asarray(curves.steepness)) - 1
    surplus *= (compensation_at(central.curve, central.steepness) - 1) / np.median(surplus)
    return replace(curves, steepness=steepness_at(central.curve, 1 + surplus))


def _resampling(
    stock: ConditionedStock, history: AgeHistory, model: AgeModel, pairs: pd.DataFrame
) -> Resampling | None:
    """None where the source's sd is wanted, and past year classes have no scatter to widen."""
    resampling = Resampling(
        first_year=pairs.index[0],
        last_year=pairs.index[-1],
        deviations=_deviations(model, pairs["ssb"], pairs["recruits"]),
        newest=_newest(stock, history, model),
    )
    if stock.recruitment_basis["sd"] is not Basis.OF_THE_SOURCE:
        return resampling
    if resampling.sd < LEAST_SD:
        return None
    return replace(resampling, widened_to=model.recruitment.sd)


def _resampled(curve: Recruitment, resampling: Resampling | None) -> Recruitment:
    """The curve with the deviations to draw from, and the one to continue from."""
    if resampling is None:
        return replace(curve, resampled=(), last_deviation=None)
    past = resampling.deviations
    newest = resampling.newest
    if resampling.widened_to is not None:
        mean = past.mean()
        stretch = resampling.widened_to / resampling.sd
        past = mean + stretch * (past - mean)
        if newest is not None:
            newest = float(mean + stretch * (newest - mean))
    return replace(curve, resampled=tuple(past), last_deviation=newest)


def _deviations(model: AgeModel, ssb: ArrayLike, recruits: ArrayLike) -> Floats:
    r0, b0 = model.unfished
    return np.log(np.asarray(recruits) / (r0 * model.recruitment.relative(np.asarray(ssb) / b0)))


def _newest(stock: ConditionedStock, history: AgeHistory, model: AgeModel) -> float | None:
    """The deviation of the youngest fish in the starting numbers, if any data have seen them."""
    after_the_data = history.starts_after_the_data
    if after_the_data and history.year_class_sd[0] >= model.recruitment.sd:
        return None
    year = stock.last_year + 1 if after_the_data else stock.last_year
    spawned = np.clip(year - history.ages[0], history.years[0], stock.last_year)
    by_group = np.atleast_2d(history.start.numbers)[:, : model.biology.group_count]
    young = np.median(by_group.sum(axis=1))
    return float(_deviations(model, stock.ssb[spawned].median(), young)) if young > 0 else None
