"""A study's closed-loop trials: runs, their scores, sweeps, tuning and searches."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any, TypeVar

import numpy as np
import pandas as pd
import xarray as xr

from hcrkit.arrays import Floats
from hcrkit.errors import InputError, require
from hcrkit.keys.multiples import resolved
from hcrkit.keys.plan import Plan
from hcrkit.mse import Procedure, ReferenceSet, Scenario, performance, simulate, tune
from hcrkit.mse.measures import MEASURES
from hcrkit.mse.objectives import Objective
from hcrkit.mse.pooling import Replicates, pooled
from hcrkit.mse.search import Point, Search, search
from hcrkit.mse.simulation import RECORD
from hcrkit.mse.tuning import Tuning, solve
from hcrkit.studies.reference import BiomassLimit
from hcrkit.wording import suggestion

BORDERLINE = 2  # simulation errors either side of the accepted risk
OTHER_DRAWS = 2**63  # added to the seed for tuning; no parameter file can give a seed so high
BATCH = 2_500_000  # the replicate-years of a search that are held at once

Item = TypeVar("Item")


@dataclass(frozen=True, eq=False)
class Trials:
    """The stock is known to the end of `last_year`, and the rules take over in `start`.

    `fixed_points` take the place of each model's own Bmsy, Fmsy or MSY.
    """

    plan: Plan
    reference: Mapping[str, float]
    fixed_points: Mapping[str, float]
    limit: BiomassLimit
    last_year: int
    start: int
    objectives: Mapping[str, Objective]

    def run(
        self,
        scenarios: Mapping[str, Scenario | ReferenceSet],
        procedures: Mapping[str, Procedure],
        record: Sequence[str] = RECORD,
        seed: int | None = None,
    ) -> xr.Dataset:
        """With all that the limit and the objectives read."""
        size = self._size
        if seed is not None:
            size["seed"] = seed
        wanted = dict.fromkeys([*record, *self.limit.reads, *self._objectives_read])
        recorded = [name for name in wanted if name != "ssb_unfished"]
        run = simulate(scenarios, procedures, record=recorded, **size)
        if "ssb_unfished" in wanted:
            closed = simulate(scenarios, {"closed": _no_catch}, record=["ssb"], **size)
            run["ssb_unfished"] = closed["ssb"].isel(rule=0, drop=True)
        for name in ("bmsy", "fmsy", "msy"):
            if name in run and name not in self.fixed_points:
                run[name] = run[name].fillna(self.reference[name])
            else:
                run[name] = self.reference[name]
        return self.limit.added_to(run)

    def score(self, run: xr.Dataset) -> pd.DataFrame:
        run = run.sel(year=slice(self.start, None))
        table = performance(run, run["blim"]).drop(columns="failed")
        if self.plan.rebuilding_years:
            rebuilt = run.isel(year=slice(self.plan.rebuilding_years, None))
            table.update(performance(rebuilt, rebuilt["blim"]).filter(like="risk"))
        final = pooled(Replicates.median, (run["ssb"] / run["bmsy"]).isel(year=-1, drop=True), run)
        excess = table["risk"] - self.plan.risk
        margin = BORDERLINE * table["risk_error"]
        verdict = pd.Series("borderline", table.index).case_when(
            [(excess > margin, "exceeds"), (excess < -margin, "within")]
        )
        return table.assign(final_status=final.to_series(), verdict=verdict)

    def sweep(
        self,
        scenarios: Mapping[str, Scenario | ReferenceSet],
        procedures: Mapping[str, Procedure],
        axes: Mapping[str, Iterable[Any]],
        settings: Callable[..., Mapping[str, Any]] | None,
    ) -> pd.DataFrame:
        levels = {}  # for each axis, its values by what each is called
        for axis, values in axes.items():
            if isinstance(values, Mapping):
                levels[axis] = dict(values)
            else:
                levels[axis] = {value: value for value in values}
        variants = {}
        rows = []
        for label, *names in product(procedures, *levels.values()):
            point = {axis: levels[axis][level] for axis, level in zip(axes, names, strict=True)}
            changes = settings(label, **point) if settings else point
            variants[f"{label} at {names}"] = with_settings(procedures[label], changes)
            rows.append((label, *names))
        scores = self.score(self.run(scenarios, variants, record=["ssb", "catch"]))
        cells = [(scenario, *row) for scenario in scenarios for row in rows]
        scores.index = pd.MultiIndex.from_tuples(cells, names=["scenario", "rule", *axes])
        worst = scores["risk"].groupby(["rule", *axes], dropna=False).transform("max")
        return scores.assign(worst_risk=worst)

    def tune_to_risk(
        self,
        scenario: Scenario | ReferenceSet,
        procedure: Procedure,
        setting: str,
        bounds: tuple[float, float],
    ) -> Tuning:
        return tune(
            scenario,
            procedure,
            setting,
            bounds=bounds,
            metric=partial(
                BiomassLimit.risk, self.limit, since=self.start + self.plan.rebuilding_years
            ),
            target=self.plan.risk,
            record=[*RECORD, *self.limit.reads],
            **self._size,
        )

    def tune_to_objective(
        self,
        label: str,
        scenario: Scenario | ReferenceSet,
        procedure: Procedure,
        setting: str,
        bounds: tuple[float, float],
    ) -> Tuning:
        """Tune to the threshold of the objective with this label."""
        objective = picked(self.objectives, [label], "objective")[label]
        if objective.threshold is None:
            raise InputError(f"the objective {label} has no threshold.")

        def trial(values: Floats) -> pd.DataFrame:
            runs = self._variants(scenario, procedure, [{setting: v} for v in values.tolist()])
            table = pd.concat([objective.estimate(run, with_bias=False) for run in runs])
            table = table[["value", "error"]].rename(columns={"value": "metric"})
            return table.set_axis(pd.Index(values, name=setting))

        found = solve(trial, setting, bounds, objective.threshold, objective.meets)
        return replace(found, objective=objective)

    def search(
        self,
        scenario: Scenario | ReferenceSet,
        procedure: Procedure,
        typed: Mapping[str, tuple[float | str, float | str]],
        whole: Collection[str],
    ) -> Search:
        """`typed` holds each setting's bounds. Those in `whole` stay so, if their bounds are."""
        bounds = {}
        for name, ends in typed.items():
            low, high = (resolved(end, self.reference) for end in ends)
            require(low < high, f"`search.{name}` must be a low and a high value.")
            bounds[name] = low, high
        judged = {label: aim for label, aim in self.objectives.items() if aim.threshold is not None}
        years = (self.start, self.start + self.plan.years - 1)
        catch = Objective("Catch", "catch", MEASURES["catch"], years)

        def trial(points: list[Point]) -> tuple[pd.DataFrame, pd.DataFrame]:
            catches = []
            parts = []
            for run in self._variants(scenario, procedure, points):
                catches.append(_estimates(catch, run))
                parts.append(np.column_stack([_estimates(aim, run) for aim in judged.values()]))
            values = pd.DataFrame(np.vstack(parts), columns=list(judged))
            misses = [values[label].map(aim.miss) for label, aim in judged.items()]
            shortfall = pd.concat(misses, axis=1).max(axis=1)
            outcome = {
                "catch": np.concatenate(catches),
                "met": shortfall == 0,
                "shortfall": shortfall,
            }
            return values, pd.DataFrame(outcome)

        whole_bounds = [name for name in typed if all(type(end) is int for end in typed[name])]
        return search(trial, bounds, [name for name in whole_bounds if name in whole])

    def _variants(
        self, scenario: Scenario | ReferenceSet, procedure: Procedure, points: list[Point]
    ) -> Iterator[xr.Dataset]:
        """Runs of a rule at these settings, on other draws than those that are reported."""
        size = max(BATCH // (self.plan.replicates * self.plan.years), 1)
        for first in range(0, len(points), size):
            batch = points[first : first + size]
            variants = {str(point): with_settings(procedure, point) for point in batch}
            yield self.run({"tuning": scenario}, variants, seed=self.plan.seed + OTHER_DRAWS)

    @property
    def _objectives_read(self) -> list[str]:
        return [name for objective in self.objectives.values() for name in objective.reads]

    @property
    def _size(self) -> dict[str, Any]:
        years = self.start - 1 - self.last_year + self.plan.years
        return {"years": years, "replicates": self.plan.replicates, "seed": self.plan.seed}


def _estimates(objective: Objective, run: xr.Dataset) -> Floats:
    """Its value under each rule of the run."""
    return objective.estimate(run, with_bias=False)["value"].to_numpy()


def _no_catch() -> float:
    return 0.0


def with_settings(procedure: Procedure, settings: Mapping[str, Any]) -> Procedure:
    return replace(procedure, rule=partial(procedure.rule, **settings))


def picked(every: Mapping[str, Item], labels: Iterable[str] | None, kind: str) -> dict[str, Item]:
    """Those with these labels, or all."""
    labels = list(every if labels is None else labels)
    for label in labels:
        require(label in every, f"the study has no {kind} {label!r}: {suggestion(label, every)}")
    return {label: every[label] for label in labels}
