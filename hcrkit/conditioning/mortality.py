"""Another natural mortality, imposed on an assessment that cannot be refitted."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from hcrkit.arrays import Floats
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.errors import InputError, require
from hcrkit.io import Assessment
from hcrkit.keys.multiples import multiple
from hcrkit.models import AgeModel, FromNumbers

FAR = 2.5  # a bare number this many times the stock's M was probably meant as a multiple
Start = TypeVar("Start")


def stock_mortality(stock: ConditionedStock) -> float:
    """Mean M over the ages of Fbar or, with none, those that are at least half selected."""
    if not isinstance(stock.model, AgeModel):
        raise InputError("a production model has no natural mortality. Change productivity.")
    biology = stock.model.biology
    fished = biology.selectivity >= biology.selectivity.max() / 2
    if stock.ages:
        fished = np.repeat(stock.ages.in_fbar, biology.group_count)
    return float(biology.natural_mortality[fished].mean())


def mortality_factor(typed: float | str, stock: ConditionedStock) -> float:
    """What multiplies M at every age, from M per year or a multiple such as `1.2 M`."""
    own = stock_mortality(stock)
    if found := multiple(typed):
        return found[0]
    factor = float(typed) / own
    require(
        1 / FAR < factor < FAR,
        f"natural_mortality is {typed:g}, but the stock's is {own:.3g}. A bare number is M per "
        f"year: for a multiple, write `{typed:g} M`.",
    )
    return round(factor, 12)


def with_mortality(
    source: Assessment, start: FromNumbers, factor: float
) -> tuple[Assessment, FromNumbers]:
    """The history and its last numbers when M is multiplied, but F and the total catch stay."""
    scale = _number_scales(source.by_group or source, factor)
    numbers = np.asarray(start.numbers) * scale
    return _changed(source, scale, factor), replace(scaled_start(start, factor), numbers=numbers)


def _changed(source: Assessment, scale: Floats, factor: float) -> Assessment:
    """`scale` multiplies the numbers of each age, and of each group where the source has those."""
    by_group = None
    if source.by_group:
        by_group = _changed(source.by_group, scale, factor)
        by_age = (len(source.ages), -1)
        numbers = source.by_group.numbers.mean(axis=(0, 1)).reshape(by_age) + 1e-300
        scale = np.average(scale.reshape(by_age), weights=numbers, axis=1)
    forecast = dict(source.forecast)
    if "natural_mortality" in forecast:
        forecast["natural_mortality"] = forecast["natural_mortality"] * factor
    benchmark = source.benchmark
    if benchmark:
        benchmark = replace(benchmark, natural_mortality=benchmark.natural_mortality * factor)
    curve = source.recruitment
    if curve and curve.r0:
        curve = replace(curve, r0=curve.r0 * scale[0], b0=None)
    return replace(
        source,
        numbers=source.numbers * scale,
        natural_mortality=source.natural_mortality * factor,
        survivors=None if source.survivors is None else source.survivors * scale,
        forecast=forecast,
        benchmark=benchmark,
        recruitment=curve,
        by_group=by_group,
    )


def scaled_start(start: Start, factor: float) -> Start:
    """A start that brings its own M has it multiplied too."""
    if not isinstance(start, FromNumbers) or start.natural_mortality is None:
        return start
    return replace(start, natural_mortality=np.asarray(start.natural_mortality) * factor)


def _number_scales(source: Assessment, factor: float) -> Floats:
    """One factor an age, for all years: cohorts decline at F + M, and each age keeps its trend.

    The plus group is taken to be in equilibrium.
    """
    by_age = (source.ages.nunique(), -1)
    m = source.natural_mortality.mean(axis=(0, 1)).reshape(by_age)
    f = source.fishing_mortality.mean(axis=(0, 1)).reshape(by_age)
    scale = np.exp((1 - factor) * (np.cumsum(m, axis=0) - m))
    scale[-1] *= np.expm1(-f[-1] - m[-1]) / np.expm1(-f[-1] - factor * m[-1])
    scale = scale.ravel()
    changed = replace(
        source, numbers=source.numbers * scale, natural_mortality=source.natural_mortality * factor
    )
    return scale * source.catch.sum() / changed.catch.sum()
