"""Find the value of a rule's setting at which a metric meets its target."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from hcrkit.arrays import Floats
from hcrkit.errors import require
from hcrkit.models.scenario import Scenario
from hcrkit.mse.metrics import simulation_error
from hcrkit.mse.objectives import Objective
from hcrkit.mse.pooling import Replicates, pooled
from hcrkit.mse.procedure import Procedure
from hcrkit.mse.reference_set import ReferenceSet
from hcrkit.mse.simulation import RECORD, simulate
from hcrkit.rules.advice import Rule
from hcrkit.rules.sheet import ROUNDING

Metric = Callable[[xr.Dataset], xr.DataArray]

SCAN = 9  # values tried across the bounds, to see the curve's shape
REFINEMENTS = 4  # each cuts the bracket to a quarter


@dataclass(frozen=True)
class Tuning:
    """`value` is None when no value within the bounds meets the target; `message` says why.

    `error` is the simulation error of `value`: that of the metric, over the curve's slope.
    `achieved` and `achieved_error` are the metric at `value`, or at its nearest to the target.
    `curve` lists every value tried, with its `metric` and `error`. `several` says that higher
    values within the bounds meet the target too. `objective` is the one tuned to, if any.
    """

    value: float | None
    error: float | None
    achieved: float
    achieved_error: float
    curve: pd.DataFrame
    message: str
    several: bool = False
    objective: Objective | None = None


def tune(
    scenario: Scenario | ReferenceSet,
    rule: Procedure | Rule,
    setting: str,
    *,
    bounds: tuple[float, float],
    metric: Metric,
    target: float,
    years: int,
    replicates: int,
    seed: int,
    record: Sequence[str] = RECORD,
) -> Tuning:
    """Tune `setting` until the mean of `metric` over replicates is `target`.

    Every trial meets the same draws. Where the scan finds several solutions, the lowest is
    returned and the message says so.

    Parameters
    ----------
    scenario : Scenario or ReferenceSet
        The scenario to tune in.
    rule : Procedure or function
        The rule to tune.
    setting : str
        The name of one of the rule's arguments.
    bounds : (float, float)
        The lowest and highest value to try, in the setting's unit.
    metric : function
        Turns a run into a value for each replicate, such as `lambda run: risk(run, 0.2 * run.b0)`.
    target : float
        In the metric's unit.
    years, replicates, seed, record
        As for `simulate`, with at least 2 replicates. The metric sees the series in `record`.

    Returns
    -------
    Tuning
        The setting's `value` and its simulation `error`, both None if nothing within the bounds
        meets the target; the metric `achieved` and its `achieved_error`; the `curve` of every value
        tried; whether `several` values meet it; and a `message` that says what was found.

    Examples
    --------
    A stock of 500 grows by 100, so a catch of 50 leaves 550.

    >>> from hcrkit.models import ProductionModel
    >>> from hcrkit.mse import Scenario, tune
    >>> model = ProductionModel(b0=1000, fmsy=0.2, biomass=500, first_year=2025)
    >>> tuned = tune(
    ...     Scenario(model), lambda quota: quota, "quota", bounds=(0, 160), target=550,
    ...     metric=lambda run: run["ssb"].sel(year=2026), years=2, replicates=2, seed=1,
    ... )
    >>> round(tuned.value)
    50
    """
    require(replicates >= 2, "tune: a simulation error needs at least 2 replicates")
    procedure = rule if isinstance(rule, Procedure) else Procedure(rule)

    def trial(values: Floats) -> pd.DataFrame:
        rules = {
            value: replace(procedure, rule=partial(procedure.rule, **{setting: value}))
            for value in values.tolist()
        }
        run = simulate(
            scenario,
            rules,
            years=years,
            replicates=replicates,
            seed=seed,
            record=record,
            summarise=partial(_score, metric),
            label=f"tuning {setting}",
        ).isel(scenario=0)
        columns = {
            "metric": pooled(Replicates.mean, run["score"], run),
            "error": simulation_error(run["score"], run),
        }
        return pd.DataFrame(columns, index=pd.Index(values, name=setting))

    return solve(trial, setting, bounds, target)


def solve(
    trial: Callable[[Floats], pd.DataFrame],
    setting: str,
    bounds: tuple[float, float],
    target: float,
    meets: Callable[[float], bool] | None = None,
) -> Tuning:
    """Scan the bounds and close in on the target. `trial` gives the `metric` and its `error`.

    With `meets`, the target is a threshold, and the value found is at the edge of those that meet
    it. That exists even where the metric moves in steps.
    """
    low, high = bounds
    require(np.isfinite(bounds).all() and low < high, "tune: bounds must be a low and a high value")
    curve = trial(np.linspace(low, high, SCAN))
    crossings = _crossings(curve["metric"], target, meets)
    if not crossings:
        distance = (curve["metric"] - target).abs().fillna(np.inf)
        nearest = curve.loc[distance.idxmin()]
        message = (
            f"No value of {setting} from {low:g} to {high:g} gives {target:g}: the metric runs "
            f"from {curve['metric'].min():.3g} to {curve['metric'].max():.3g}."
        )
        return Tuning(None, None, nearest["metric"], nearest["error"], curve, message)

    bracket = curve.iloc[crossings[0] : crossings[0] + 2]
    rise = abs(np.diff(bracket["metric"]).item())
    width = np.diff(bracket.index).item()
    for _ in range(REFINEMENTS):
        inner = trial(np.linspace(bracket.index[0], bracket.index[1], 5)[1:-1])
        curve = pd.concat([curve, inner])
        bracket = pd.concat([bracket, inner]).sort_index()
        first = _crossings(bracket["metric"], target, meets)[0]
        bracket = bracket.iloc[first : first + 2]

    ends = bracket["metric"]
    if meets:
        ends = ends[ends.map(meets)]
    value = float((ends - target).abs().idxmin())
    achieved, achieved_error = bracket.loc[value]
    curve = curve.sort_index()
    # A smooth curve is now within a few thousandths of the first bracket's rise.
    missed = abs(achieved - target) > max(achieved_error, 0.05 * rise)
    if missed and not (meets or _equals(achieved, target)):
        before, after = bracket["metric"]
        message = (
            f"No value of {setting} gives {target:g}: the metric jumps from {before:.3g} to "
            f"{after:.3g} near {value:.4g}."
        )
        return Tuning(None, None, achieved, achieved_error, curve, message)
    error = float(achieved_error * width / rise if rise > 0 else width)
    message = f"The metric is {achieved:.3g} at {setting} = {value:.4g} ± {error:.2g}."
    several = len(crossings) > 1
    if several:
        message += " Higher values within the bounds meet the target too."
    return Tuning(value, error, achieved, achieved_error, curve, message, several)


def _score(metric: Metric, run: xr.Dataset) -> xr.Dataset:
    score = metric(run)
    require(
        set(getattr(score, "dims", ())) == {"rule", "replicate"} and np.isfinite(score).all(),
        "tune: the metric must give one finite value for each replicate",
    )
    return xr.Dataset({"score": score.astype(float)})


def _crossings(
    metric: pd.Series, target: float, meets: Callable[[float], bool] | None
) -> list[int]:
    """The places after which the metric reaches the target. A touch at a point counts once."""
    if meets:
        return np.flatnonzero(np.diff(metric.map(meets))).tolist()
    side = np.sign(metric.to_numpy() - target) * ~_equals(metric, target)
    return [
        place
        for place in range(len(side) - 1)
        if side[place] * side[place + 1] <= 0 and (side[place] != 0 or place == 0)
    ]


def _equals(metric: pd.Series | float, target: float) -> np.ndarray | np.bool_:
    """A share of replicates may equal the target but for rounding."""
    return np.isclose(metric, target, rtol=ROUNDING, atol=0)
