"""The models of a reference set: each with its own truth, and all with the manager's data."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.errors import InputError, require
from hcrkit.keys.reference_set import ModelKeys, SetKeys
from hcrkit.keys.scenarios import ScenarioKeys
from hcrkit.models import AgeModel, Survey
from hcrkit.mse import ReferenceSet
from hcrkit.studies.reference import equilibrium_points
from hcrkit.studies.reference_set.variants import Levels
from hcrkit.studies.scenarios import ScenarioBuilder
from hcrkit.wording import listed

JOINING_YEARS = 3  # the last values of an index, which set the unit in which it is carried on


@dataclass(frozen=True, eq=False)
class Member:
    """`points` are the model's own reference points, at the productivity that `change` gives."""

    keys: ModelKeys
    stock: ConditionedStock
    change: ScenarioKeys
    points: pd.DataFrame


def members(
    keys: SetKeys, base: ConditionedStock, variant: Callable[[Levels], ConditionedStock]
) -> list[Member]:
    made = []
    for row in keys.models:
        try:
            stock = _under_base(variant(row.levels), base)
            change = ScenarioKeys(productivity=row.levels.get("productivity", 1.0))
            made.append(Member(row, stock, change, points_at(stock, change.productivity)))
        except InputError as error:
            levels = ", ".join(f"{name} {level}" for name, level in row.levels.items())
            raise InputError(f"`reference_set`, model {row.label} ({levels}): {error}") from None
    return made


def reference_set(every: list[Member], builder: ScenarioBuilder) -> ReferenceSet:
    scenarios = {}
    weights = {}
    for member in every:
        scenarios[member.keys.label] = builder.scenario(member.stock, member.change, member.points)
        weights[member.keys.label] = member.keys.share
    return ReferenceSet(scenarios, weights)


def _under_base(stock: ConditionedStock, base: ConditionedStock) -> ConditionedStock:
    """Its own model and catchabilities, with the base case's data, TACs and calendar."""
    require(
        stock.last_year == base.last_year,
        f"its data end in {stock.last_year}, and the base case's in {base.last_year}. "
        "Set `data_until` to the earlier.",
    )
    require(
        not (stock.unit and base.unit) or stock.unit == base.unit,
        f"it is in {stock.unit}, and the base case in {base.unit}.",
    )
    lacking = [name for name in base.surveys if name not in stock.surveys]
    require(not lacking, f"it lacks {listed(lacking)}, which the base case has.")
    model = stock.model
    if isinstance(model, AgeModel) and isinstance(base.model, AgeModel):
        require(
            np.array_equal(model.biology.ages, base.model.biology.ages),
            "its ages are not those of the base case.",
        )
        if stock.ages is not None:
            _check_unit(stock, base)
            model = replace(model, cycle=base.model.cycle)
    surveys = {
        name: _joined(stock.indices[name], stock.surveys[name], base.indices[name], survey)
        for name, survey in base.surveys.items()
    }
    indicators = dict(base.indicators)
    for name, (real, usual) in base.indicators.items():
        if name in stock.indicators:
            own, observer = stock.indicators[name]
            if isinstance(observer, Survey) and isinstance(usual, Survey):
                observer = _joined(own, observer, real, usual)
            indicators[name] = (real, observer)
    return replace(
        stock,
        model=model,
        catch=base.catch,
        indices=base.indices,
        surveys=surveys,
        indicators=indicators,
    )


def _check_unit(stock: ConditionedStock, base: ConditionedStock) -> None:
    ratio = (stock.catch / base.catch[base.catch > 0]).median()
    require(
        0.5 < ratio < 2,
        f"its catches are {ratio:.3g} times the base case's, so it is in another unit, or of "
        "another stock.",
    )


def _joined(own: pd.Series, observer: Survey, real: pd.Series, usual: Survey) -> Survey:
    """An index made from an assessment's estimates differs by model, but a rule has seen one."""
    ratios = (real[real > 0] / own[own > 0]).dropna().tail(JOINING_YEARS)
    scale = np.exp(np.log(ratios).mean()) if len(ratios) else 1
    q = np.asarray(observer.q) * scale
    return replace(observer, q=q, timing=usual.timing, missing=usual.missing)


def points_at(stock: ConditionedStock, productivity: float) -> pd.DataFrame:
    """The stock's reference points, were its productivity multiplied by this."""
    points = stock.points
    if not isinstance(stock.model, AgeModel):
        return points.assign(fmsy=points["fmsy"] * productivity, msy=points["msy"] * productivity)
    return points.assign(**equilibrium_points(replace(stock.model, productivity=productivity)))
