"""From a conditioned stock and the keys of a scenario, to the scenario that the loop runs."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from hcrkit.conditioning.mortality import mortality_factor
from hcrkit.conditioning.series import named
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.errors import InputError, require
from hcrkit.keys.objectives import POOLED
from hcrkit.keys.plan import BASE, Plan
from hcrkit.keys.scenarios import ScenarioKeys
from hcrkit.models import Shift, Survey
from hcrkit.mse import NoFishing, Scenario
from hcrkit.studies.procedures import refit_observers
from hcrkit.studies.reference import own_points
from hcrkit.studies.trials import picked


@dataclass(frozen=True, eq=False)
class ScenarioBuilder:
    """Makes a study's scenarios. `tac` is in force until the rules take over."""

    plan: Plan
    base: ConditionedStock
    tac: pd.Series
    limit: float | str

    def single_scenarios(
        self, other_surveys: Mapping[str, Mapping[str, Survey]]
    ) -> dict[str, Scenario]:
        """The base case, and each scenario that changes it. All keep its reference points."""
        stock = self.base
        made = {}
        for label, keys in {BASE: ScenarioKeys(), **(self.plan.scenarios or {})}.items():
            try:
                made[label] = self.scenario(stock, keys)
            except InputError as error:
                raise InputError(f"`scenarios.{label}`: {error}") from None
        for label, surveys in other_surveys.items():
            require(label not in (*made, POOLED), f"two scenarios are called {label}. Rename one.")
            picked(stock.surveys, surveys, "index")  # refuses a name that the stock lacks
            made[label] = self.scenario(
                replace(stock, surveys={**stock.surveys, **surveys}), ScenarioKeys()
            )
        return made

    def scenario(
        self, stock: ConditionedStock, keys: ScenarioKeys, points: pd.DataFrame | None = None
    ) -> Scenario:
        """`points` are a model's own in a reference set. Other scenarios keep the stock's."""
        points = stock.points if points is None else points
        # A change that holds only in some years is made by a shift.
        lasting = keys.model_copy(update={"productivity": 1.0}) if keys.years else keys
        plain = replace(stock, surveys=_surveys(stock, keys)).scenario(self.tac, lasting)
        fitted = refit_observers(stock, self.base, self.plan)
        twin = NoFishing(stock.unfished, same_recruits=stock.unfished is not None)
        return replace(
            plain,
            model=replace(plain.model, shifts=self._shifts(stock, keys)),  # type: ignore[type-var]
            observations={**plain.observations, **fitted},
            implementation=replace(plain.implementation, unreported=keys.unreported),
            assessment_bias=keys.assessment_bias,
            no_fishing=twin,
            reference=own_points(stock, points, self.limit) if self.plan.reference_set else {},
        )

    def _shifts(self, stock: ConditionedStock, keys: ScenarioKeys) -> list[Shift]:
        own = list(stock.model.shifts)
        if not (keys.years or keys.by_age):
            return own
        factors = {"weight": keys.growth}
        if keys.natural_mortality:
            factors["natural_mortality"] = mortality_factor(keys.natural_mortality, stock)
        if not keys.years:
            return [*own, Shift(stock.last_year + 1, years=None, **factors)]
        first, last = keys.years
        require(first <= self.plan.years, f"`years` starts after the {self.plan.years} simulated.")
        factors["productivity"] = keys.productivity
        return [*own, Shift(int(self.tac.index[-1]) + first, years=last - first + 1, **factors)]


def _surveys(stock: ConditionedStock, keys: ScenarioKeys) -> Mapping[str, Survey]:
    """Each starts from its fitted catchability, so that the index has no step where data end."""
    surveys = dict(stock.surveys)
    for name in named(keys.indices, list(surveys), "`indices`") or list(surveys):
        if keys.creep:
            surveys[name] = replace(surveys[name], drift=keys.creep, drift_from=stock.last_year + 1)
        if keys.hyperstability != 1:
            require(surveys[name].hyperstability == 1, f"{name} is hyperstable already.")
            surveys[name] = replace(
                surveys[name], hyperstability=keys.hyperstability, anchored=True
            )
    return surveys
