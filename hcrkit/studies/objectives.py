"""Objectives as a parameter file states them, made ready for one stock."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from hcrkit.errors import InputError, require
from hcrkit.keys.multiples import check_weight, multiple, resolved
from hcrkit.keys.objectives import ObjectiveKeys
from hcrkit.keys.plan import Plan
from hcrkit.mse.measures import MEASURES, Measure
from hcrkit.mse.objectives import Objective
from hcrkit.studies.adoption import PointsInUse
from hcrkit.wording import listed, suggestion

OwnMetrics = Mapping[str, Callable[[xr.Dataset], xr.DataArray]]
LEVELS = ("blim", "bpa", "btrigger", "bmsy", "b0", "ssb_f0")
SAME_IN_ALL_MODELS = ("bpa", "btrigger")


def prepare_objectives(
    p: Plan, start: int, in_use: PointsInUse, own: OwnMetrics
) -> dict[str, Objective]:
    """`start` is the first year of advice."""
    objectives = {}
    for label, keys in (p.objectives or {}).items():
        first, last = keys.years or (1, p.years)
        years = last - first + 1
        try:
            measure = _measure(keys, own, years)
            objectives[label] = Objective(
                label,
                keys.metric,
                measure,
                (start + first - 1, start + last - 1),
                _threshold(keys, measure, in_use.values, years),
                at_most=keys.at_least is None,
                level=_level(keys, measure, in_use),
                source=keys.source,
            )
        except InputError as error:
            raise InputError(f"`objectives.{label}`: {error}") from None
    return objectives


def _measure(keys: ObjectiveKeys, own: OwnMetrics, years: int) -> Measure:
    name = keys.metric
    if name in own:
        docstring = (own[name].__doc__ or name).strip()
        about = docstring.partition("\n")[0].removesuffix(".")
        measure = Measure(about, partial(_checked, own[name]), scale="number")
    else:
        known = [*MEASURES, *own]
        require(name.lower() in MEASURES, f"there is no metric {name}: {suggestion(name, known)}")
        measure = MEASURES[name.lower()]
    require(
        years >= measure.least_years,
        f"{name} needs {measure.least_years} years, and has {years}. Give it more, or drop it.",
    )
    require(
        not keys.average or measure.average != "highest",
        f"{name} is a highest chance, so it takes no `average`.",
    )
    reads = (*measure.reads, *(keys.record or ()))
    return replace(measure, average=keys.average or measure.average, reads=reads)


def _checked(metric: Callable[[xr.Dataset], Any], run: xr.Dataset) -> xr.DataArray:
    """A user's metric, averaged over years if it keeps them."""
    values = metric(run)
    wanted = [name for name in run["ssb"].dims if name != "year"]
    found = set(getattr(values, "dims", ())) - {"year"}
    require(
        found == set(wanted) and np.isfinite(values).all(),
        f"the metric must give a finite value for each {listed(wanted)}. Sum or average over "
        '"year" only.',
    )
    return values.mean("year") if "year" in values.dims else values


def _threshold(
    keys: ObjectiveKeys, measure: Measure, reference: Mapping[str, float], years: int
) -> float | None:
    typed = keys.threshold
    if typed is None:
        return None
    built_in = measure.function in [each.function for each in MEASURES.values()]
    if measure.scale == "weight":
        check_weight("the threshold", typed, "msy", reference)
    elif built_in:
        require(not multiple(typed), f"the threshold of {keys.metric} is a plain number.")
        is_ratio = measure.scale != "number" or keys.metric.lower() == "depletion"
        require(
            not is_ratio or 0 <= typed <= 1,
            f"the threshold of {keys.metric} lies from 0 to 1, not {typed}. Write 5% as 0.05.",
        )
        require(
            keys.metric.lower() != "rebuild_time" or typed <= years,
            f"{years} years cannot show whether the stock rebuilds in {typed}. Raise `years`.",
        )
    return float(resolved(typed, reference))


def _level(
    keys: ObjectiveKeys, measure: Measure, in_use: PointsInUse
) -> tuple[float, str | None] | None:
    reference = in_use.values
    if keys.level is None:
        trigger = in_use.points.get("btrigger")
        reads_trigger = measure.level and keys.metric.lower().startswith("nafo_")
        if reads_trigger and trigger and not trigger.assumed:
            return trigger.value, None
        return measure.level
    require(measure.level, f"{keys.metric} takes no `level`. Remove it.")
    factor, point = multiple(keys.level) or (keys.level, None)
    require(
        factor > 0 and point in (None, *LEVELS),
        f"`level` must be a biomass above 0, or a multiple of one of {listed(LEVELS)}.",
    )
    if point is None:
        check_weight("`level`", factor, "bmsy", reference)
    if point in SAME_IN_ALL_MODELS:
        return resolved(keys.level, reference), None
    return factor, point
