"""What the replicates draw for recruitment, beyond lognormal scatter about one curve."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.conditioning.recruits import OF_THE_SOURCE, break_of
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.errors import require
from hcrkit.keys.data import Recruits
from hcrkit.models import AgeModel, Curves, draw_curves
from hcrkit.models.curves import compensation_at, steepness_at
from hcrkit.models.recruitment_fit import FEWEST_PAIRS

LEAST_SD = 0.05  # below it, past year classes only follow the curve, and have no pattern to copy


def with_year_classes(stock: ConditionedStock, keys: Recruits, seed: int) -> ConditionedStock:
    """With drawn curves and resampled deviations, if the keys ask. Reference points stay."""
    model, resampled = stock.model, keys.deviations == "resampled"
    if not (isinstance(model, AgeModel) and (keys.uncertain or resampled)):
        return stock
    pairs = stock.ages.pairs(keys.years)
    require(
        len(pairs) >= FEWEST_PAIRS,
        f"`uncertain` and `resampled` need {FEWEST_PAIRS} years of spawners and their recruits, "
        f"and there are {len(pairs)}. Give more years, or remove the key.",
    )
    curve = model.recruitment
    said = []
    if keys.uncertain:
        of_source = stock.recruitment_basis["r0"] == OF_THE_SOURCE
        curves, sentences = _curves(model, pairs, keys, seed, of_source=of_source)
        curve = replace(curve, curves=curves)
        said += sentences
    if resampled:
        past, newest, sentences = _resampled(stock, model, pairs)
        curve = replace(curve, resampled=tuple(past), last_deviation=newest)
        said += sentences
    return replace(stock, model=replace(model, recruitment=curve), basis=(*stock.basis, *said))


def _curves(
    model: AgeModel, pairs: pd.DataFrame, keys: Recruits, seed: int, *, of_source: bool
) -> tuple[Curves, list[str]]:
    """The draws, and sentences on them. `of_source` says that the central curve is not our fit."""
    central = model.recruitment
    flat = central.curve == "beverton_holt" and central.steepness == 1
    fixed = keys.steepness or flat or (keys.breakpoint and central.curve == "segmented")
    steepness = central.steepness if fixed else None
    curves = draw_curves(model, pairs["ssb"], pairs["recruits"], steepness=steepness, seed=seed)
    if of_source:
        curves = _centred(curves, model, fixed_steepness=bool(fixed))
    b0, name, values = np.asarray(curves.b0), "steepness", np.asarray(curves.steepness)
    if central.curve == "segmented" and not keys.steepness:
        # A break below all past spawners fits no better than one at the lowest, which is safer.
        name, values = "the break", np.maximum(break_of(values, b0), pairs["ssb"].min())
        values = np.full_like(b0, keys.breakpoint) if keys.breakpoint else values
        curves = replace(curves, steepness=0.2 * b0 / values)

    low, high = (f"{x:,.0f}" if x > 100 else f"{x:.2f}" for x in np.quantile(values, [0.05, 0.95]))
    spread = f"{name} lies from {low} to {high} in 90% of them"
    moved = " and centred on the source's curve" if of_source else ""
    return curves, [
        "Each replicate has its own stock-recruit curve, fitted to a block bootstrap of the "
        f"years{moved}: {'only its height varies' if fixed else spread}.",
        "Reference points are those of the central curve.",
    ]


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


def _resampled(
    stock: ConditionedStock, model: AgeModel, pairs: pd.DataFrame
) -> tuple[Floats, float | None, list[str]]:
    """The deviations to draw from, the one to continue from, and sentences on them."""
    past = _deviations(model, pairs["ssb"], pairs["recruits"])
    newest = _newest(stock, model)
    said = [
        f"Year-class strengths are resampled from those of {pairs.index[0]} to "
        f"{pairs.index[-1]}, with their autocorrelation."
    ]
    if newest is not None:
        said.append(
            f"They continue from the newest year class, which is {np.exp(newest):.2f} times what "
            "the curve gives."
        )
    if stock.recruitment_basis["sd"] != OF_THE_SOURCE:
        return past, newest, said

    past_sd = past.std(ddof=1)
    if past_sd < LEAST_SD:
        text = "Past year classes hardly scatter, so future ones are lognormal and not resampled."
        return np.empty(0), None, [text]
    sd = model.recruitment.sd
    said.append(f"Their log sd of {past_sd:.2f} is widened to the source's {sd:.2f}.")
    mean = past.mean()
    stretch = sd / past_sd
    if newest is not None:
        newest = float(mean + stretch * (newest - mean))
    return mean + stretch * (past - mean), newest, said


def _deviations(model: AgeModel, ssb: Any, recruits: Any) -> Any:
    r0, b0 = model.unfished
    return np.log(np.asarray(recruits) / (r0 * model.recruitment.relative(np.asarray(ssb) / b0)))


def _newest(stock: ConditionedStock, model: AgeModel) -> float | None:
    """The deviation of the youngest fish in the starting numbers, if any data have seen them."""
    history = stock.ages
    after_the_data = history.start.fishing_mortality is None
    if after_the_data and history.year_class_sd[0] >= model.recruitment.sd:
        return None
    year = stock.last_year + 1 if after_the_data else stock.last_year
    spawned = np.clip(year - history.ages[0], history.years[0], stock.last_year)
    by_group = np.atleast_2d(history.start.numbers)[:, : model.biology.group_count]
    young = np.median(by_group.sum(axis=1))
    return float(_deviations(model, stock.ssb[spawned].median(), young)) if young > 0 else None
