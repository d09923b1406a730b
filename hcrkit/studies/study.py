"""One study for any stock. Each result is worked out when it is first asked for.

Its parts each build on the last: set_up.py, by_model.py, yearly.py, and here the simulation.
"""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from hcrkit.errors import InputError
from hcrkit.keys.objectives import POOLED
from hcrkit.keys.plan import BASE
from hcrkit.mse.objectives import evaluate
from hcrkit.report.worst_year import worst_year_warning
from hcrkit.studies.candidates import naming_rule
from hcrkit.studies.objectives import Choice
from hcrkit.studies.trials import picked, with_settings
from hcrkit.studies.yearly import YearlyUpdate


class GeneralStudy(YearlyUpdate):
    """One stock's evaluation: conditioning, advice, the yearly update, simulation and tuning.

    Weights are in the unit of the catch. docs/study.md lists every result.

    Parameters
    ----------
    p : GeneralInputs or Plan
        The keys. A bare `Plan` names no data, and so needs `condition`.
    own_rules : mapping of str to function, optional
        Rules that the keys may name, beside the built-in ones.
    condition : KnownModel, optional
        A notebook's own model of the stock, in place of one conditioned on files.
    survey_scenarios : mapping, optional
        Further scenarios by label. Each maps some indices' names to the `Survey` that takes over.
    own_metrics : mapping of str to function, optional
        Metrics that objectives may name. Each turns a run into a value for each replicate.
    each_model : function, optional
        Turns a row of the plan's reference set, as a dict, into that model's `KnownModel`.

    Examples
    --------
    >>> import pandas as pd
    >>> from hcrkit.models import AgeModel, Biology, FromNumbers, Recruitment, Survey
    >>> from hcrkit.studies import GeneralStudy, KnownModel, Plan
    >>> biology = Biology(
    ...     weight=[1, 2, 3], natural_mortality=0.3, maturity=[0, 1, 1], selectivity=[0, 1, 1]
    ... )
    >>> curve = Recruitment(r0=100, steepness=0.8, sd=0.3)
    >>> model = AgeModel(biology, curve, FromNumbers([100, 70, 200]), first_year=2020)
    >>> data = pd.DataFrame({"catch": [50, 50, 60], "CPUE": [7, 8, 6]}, index=[2020, 2021, 2022])
    >>> known = KnownModel(model, data["catch"], data[["CPUE"]], {"CPUE": Survey(q=0.01, cv=0.2)})
    >>> plan = Plan(rules={"Ratio": "index_ratio"}, lag=1, years=5, replicates=50)
    >>> study = GeneralStudy(plan, condition=known)
    >>> study.year, round(study.advised.tac)  # 60 × 6 / 8
    (2023, 45)
    >>> study.replay(since=2021).table["advice"].round(1).tolist()
    [57.1, 45.0]
    >>> study.scores.index.tolist()
    [('Base', 'Ratio')]
    """

    @cached_property
    def run(self) -> xr.Dataset:
        """Every rule in every scenario, with each replicate's reference points."""
        run = self.simulate()
        for label in self.procedures:
            base = run.sel(scenario=BASE, rule=label)
            with naming_rule(label):
                if not (base["held"] < base["decisions"]).any():
                    raise InputError(f"the rule could never give advice. {self.advice[label].held}")
        return run

    @cached_property
    def scores(self) -> pd.DataFrame:
        """The `score` of the `run`."""
        return self.score(self.run)

    @cached_property
    def results(self) -> pd.DataFrame:
        """Each objective's `value`, `error` and `verdict`, by scenario, rule and objective."""
        return evaluate(self.run, self.objectives)

    @cached_property
    def results_by_model(self) -> pd.DataFrame | None:
        """The `results` in each model of the reference set, by its place there, or None."""
        if self.judged_in != POOLED:
            return None
        run = self.run.sel(scenario=POOLED)
        models = {
            n: run.isel(replicate=run["model"] == n) for n in np.unique(run["model"]).tolist()
        }
        results = {n: evaluate(part, self.objectives) for n, part in models.items()}
        return pd.concat(results, names=["model"])

    @cached_property
    def choice(self) -> Choice | None:
        """The rules that pass, and the cost of the safest. None if no objective has a threshold."""
        if all(objective.threshold is None for objective in self.objectives.values()):
            return None
        where = self.judged_in
        return Choice.of(self.results.loc[where], self.scores.loc[where], self.objectives)

    @property
    def worst_year_warning(self) -> str:
        """A sentence on the rules that pass on mean risk but not in their worst year, or ""."""
        return worst_year_warning(self.scores.loc[self.judged_in], self.risk)

    def simulate(
        self,
        settings: Mapping[str, Mapping[str, Any]] | None = None,
        scenarios: Iterable[str] | None = None,
    ) -> xr.Dataset:
        """Run some rules with other settings, on the same draws and from the same TACs in force.

        Parameters
        ----------
        settings : mapping, optional
            The rules to run by label, each with the settings to change. By default all, as set.
        scenarios : iterable of str, optional
            Their labels. By default all.

        Returns
        -------
        xarray.Dataset
            As `run` is: by scenario, rule, replicate and year.
        """
        procedures = picked(self.procedures, settings, "rule")
        for label, changes in (settings or {}).items():
            procedures[label] = with_settings(procedures[label], changes)
        return self._trials.run(picked(self.scenarios, scenarios, "scenario"), procedures)

    def score(self, run: xr.Dataset) -> pd.DataFrame:
        """Measure performance over the years of advice.

        Parameters
        ----------
        run : xarray.Dataset
            From `simulate`.

        Returns
        -------
        pandas.DataFrame
            `hcrkit.mse.performance` by scenario and rule, with `final_status` (the median of
            biomass over Bmsy) and the `verdict` on risk: within, borderline or exceeds.
        """
        return self._trials.score(run)

    def sweep(
        self,
        axes: Mapping[str, Iterable[Any]],
        settings: Callable[..., Mapping[str, Any]] | None = None,
        rules: Iterable[str] | None = None,
    ) -> pd.DataFrame:
        """Score the rules at every combination of some values, in every scenario.

        Parameters
        ----------
        axes : mapping
            The values of each setting: a list, or a mapping from what to call each to its value.
        settings : function, optional
            Where the axes are not settings themselves: it takes a rule's label and a keyword for
            each axis, and returns the settings to change.
        rules : iterable of str, optional
            Their labels. By default all.

        Returns
        -------
        pandas.DataFrame
            As `score`, by scenario, rule and each axis, with the `worst_risk` of any scenario.
        """
        procedures = picked(self.procedures, rules, "rule")
        return self._trials.sweep(self.scenarios, procedures, axes, settings)
