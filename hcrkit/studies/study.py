"""One study for any stock. Each result is worked out when it is first asked for.

The class says what a study holds. The work is done by the functions in the files beside this one.
"""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr

from hcrkit.advice.circumstances import Circumstances
from hcrkit.advice.history import AdviceHistory
from hcrkit.arrays import Floats
from hcrkit.assessment import Refit, Shortcut
from hcrkit.assessment.catch_at_age.result import AgeFit
from hcrkit.checks.of_stock import check_stock
from hcrkit.checks.results import ConditioningChecks
from hcrkit.conditioning.findings import Caution
from hcrkit.conditioning.from_files import from_files
from hcrkit.conditioning.remembered import Condition, Remembered
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.conditioning.tacs import check_tacs, tacs_in_force
from hcrkit.errors import InputError, require
from hcrkit.keys.calendar import Calendar
from hcrkit.keys.inputs import GeneralInputs
from hcrkit.keys.multiples import points_named, resolved
from hcrkit.keys.objectives import POOLED
from hcrkit.keys.plan import BASE, Plan
from hcrkit.models import Survey
from hcrkit.mse import Procedure, ReferenceSet, Scenario
from hcrkit.mse.objectives import Objective, evaluate
from hcrkit.mse.search import Search
from hcrkit.mse.tuning import Tuning
from hcrkit.mse.worst_year import worst_year_warning
from hcrkit.rules.advice import Rule
from hcrkit.studies import past_advice, update
from hcrkit.studies.adoption import points_in_use
from hcrkit.studies.advice import Advised, advise
from hcrkit.studies.assumptions import assumed_caution, points_aimed_at
from hcrkit.studies.candidates import Candidate, naming_rule, with_found_settings
from hcrkit.studies.catch_options import catch_options
from hcrkit.studies.choice import RuleChoice
from hcrkit.studies.ices_points.estimation import Estimation
from hcrkit.studies.objectives import OwnMetrics, prepare_objectives
from hcrkit.studies.points import ReferencePoint
from hcrkit.studies.preparation import prepare_candidates
from hcrkit.studies.procedures import procedure, refits, shortcut, unknown_bias
from hcrkit.studies.reference import BiomassLimit, spr_values
from hcrkit.studies.reference_set.factors import by_level, effects
from hcrkit.studies.reference_set.members import Member, members, reference_set
from hcrkit.studies.reference_set.methods import how_made
from hcrkit.studies.reference_set.model_tables import model_results, model_scores, model_table
from hcrkit.studies.reference_set.plausibility import model_cautions
from hcrkit.studies.reference_set.variants import IMPOSED_ON_KNOWN, EachModel, FromFiles, FromKnown
from hcrkit.studies.scenarios import ScenarioBuilder
from hcrkit.studies.trials import Trials, picked, with_settings


class GeneralStudy:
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

    parameters: Plan
    stock: ConditionedStock
    unit: str  # of weight
    chosen: str  # the label of the rule that gives the advice
    risk: float  # the accepted risk
    calendar: Calendar
    last: int  # the last year of data in use
    year: int  # the first year of simulated advice
    final_year: int  # and the last
    reference: dict[str, float]  # the value in use for each name that a setting may use
    points: dict[str, ReferencePoint]  # the reference points among them, each with its basis
    estimation: Estimation | None  # ICES's procedure, if a point is estimated by simulation
    objectives: dict[str, Objective]
    tac: pd.Series  # in force in each year before `year`
    given_tacs: list[int]  # the years for which the data gave it

    def __init__(
        self,
        p: Plan,
        own_rules: Mapping[str, Rule] | None = None,
        *,
        condition: Condition | None = None,
        survey_scenarios: Mapping[str, Mapping[str, Survey]] | None = None,
        own_metrics: OwnMetrics | None = None,
        each_model: EachModel | None = None,
    ) -> None:
        # Whatever can show a fault in the keys is done here, before any simulation.
        _check_each_model(p, each_model)
        self.parameters = p
        self.chosen = p.chosen
        self.risk = p.risk
        self._own_rules = own_rules or {}
        self._own_metrics = own_metrics or {}
        self._survey_scenarios = survey_scenarios or {}
        self._each_model = each_model
        self._condition = _remembered(p, condition)

        stock = self._condition(p.data_until)
        self.unit = stock.unit
        # An assessment cannot be wound back, so the stock may be known beyond the data in use.
        self.last = min(p.data_until or stock.last_year, stock.last_year)
        self.calendar = p.calendar(self.last)
        self.year = p.calendar(stock.last_year).start
        self.final_year = self.year + p.years - 1
        check_tacs(stock, self.year - 1)

        in_use = points_in_use(stock, p)
        self._in_use = in_use
        self.reference = in_use.values
        self.points = in_use.points
        self.estimation = in_use.estimation
        if in_use.fixed:
            stock = replace(stock, fixed_points=in_use.fixed)
        self.objectives = prepare_objectives(p, self.year, in_use, self._own_metrics)
        self._untuned = prepare_candidates(p, stock, self.last, in_use, self._own_rules)

        self.stock = past_advice.with_own_tacs(stock, self._untuned[self.chosen], p)
        self.tac = tacs_in_force(self.stock, self.year - 1)
        years_with_tac = self.tac.index.intersection(stock.tacs.index)
        self.given_tacs = list(years_with_tac.difference(stock.assumed_tacs))

        self._builder = ScenarioBuilder(p, self.stock, self.tac, in_use.limit)
        self._single_scenarios = self._builder.single_scenarios(self._survey_scenarios)
        limit = BiomassLimit.for_stock(stock, in_use.limit, self.reference["blim"])
        self._trials = Trials(
            p, self.reference, in_use.fixed, limit, stock.last_year, self.year, self.objectives
        )

    # The stock

    @property
    def blim(self) -> Floats:
        """For each of the stock's draws, or one for them all."""
        return np.atleast_1d(self._trials.limit.biomass(self.stock.points))

    @cached_property
    def retrospective(self) -> tuple[pd.DataFrame, pd.Series] | None:
        """A catch-at-age fit without its last years, and Mohn's ρ. Other models have none."""
        p = self.parameters
        if isinstance(p, GeneralInputs) and isinstance(self.stock.fit, AgeFit):
            return self.stock.fit.retrospective(p.catch_at_age.peels)
        return None

    @cached_property
    def checks(self) -> ConditioningChecks:
        """Whether the model may carry the advice. docs/checks.md explains each check."""
        p = self.parameters
        peels = p.catch_at_age.peels if isinstance(p, GeneralInputs) else 0
        checks = check_stock(self.stock, self._condition, peels)
        return checks.with_advice(self.advised.tac, self.stock.catch)

    @property
    def notes(self) -> list[str]:
        """The cautions on the stock and on the models of its set, but for those in `checks`."""
        return [caution.text for caution in self._cautions]

    @property
    def urgent(self) -> list[str]:
        """Those of the `notes` that an abstract repeats."""
        return [caution.text for caution in self._cautions if caution.urgent]

    @property
    def remedies(self) -> list[str]:
        """Each check or note that the user can act on, with what to change. A build prints them."""
        noted = [f"{each.text} {each.remedy}" for each in self._cautions if each.remedy]
        return self.checks.remedies + noted

    @cached_property
    def _cautions(self) -> list[Caution]:
        cautions = [caution for caution in self.stock.cautions if not caution.checked]
        cautions += self._in_use.cautions
        p = self.parameters
        if isinstance(p, GeneralInputs):  # a notebook with its own model states its own limit
            cautions += assumed_caution(self.points, self.assumed_in_advice, self.stock, p)
        cautions += unknown_bias(p, self._untuned.values())
        if self.models is not None:
            cautions += model_cautions(self._members, self.models, self.stock, p)
        return cautions

    # The rules

    @cached_property
    def candidates(self) -> dict[str, Candidate]:
        """The rules as they are run. One that cannot be tuned keeps its settings."""
        return with_found_settings(self._untuned, self.tunings, self.searches)

    @cached_property
    def procedures(self) -> dict[str, Procedure]:
        """The candidates as the closed loop takes them."""
        refit = None
        if refits(self.parameters) and isinstance(self.stock.fit, AgeFit):
            refit = Refit(self.stock.fit)
        return {name: self._procedure(name, each, refit) for name, each in self.candidates.items()}

    @cached_property
    def shortcut(self) -> Shortcut:
        """The imitated assessment, with any `own` of the keys as a number."""
        return shortcut(self.stock, self.parameters.shortcut, self._own_rho)

    @cached_property
    def tunings(self) -> dict[str, Tuning]:
        """For each rule with a `tune` key: the value for its objective, or the accepted risk."""
        tunings = {}
        for label, keys in self.parameters.rules.items():
            if aim := keys.tune:
                tunings[label] = self.tune(label, aim.setting, aim.bounds, objective=aim.objective)
        return tunings

    @cached_property
    def searches(self) -> dict[str, Search]:
        """For each rule with a `search` key: the settings tried, and the `best` of them."""
        searches = {}
        for label, keys in self.parameters.rules.items():
            if keys.search:
                candidate = self._untuned[label]
                scenario = self.scenarios[self.judged_in]
                with naming_rule(label):
                    searches[label] = self._trials.search(
                        scenario, self._procedure(label, candidate), keys.search, candidate.whole
                    )
        return searches

    def tune(
        self,
        rule: str,
        setting: str,
        bounds: tuple[float | str, float | str],
        scenario: str | None = None,
        objective: str | None = None,
    ) -> Tuning:
        """Find the value of a setting that meets an aim. The study does not change.

        Parameters
        ----------
        rule, setting : str
            The rule's label, and the name of its setting.
        bounds : pair
            The lowest and highest value to try: numbers, or multiples such as "2 fmsy".
        scenario : str, optional
            Where the aim is measured. By default the reference set, or else the base case.
        objective : str, optional
            The label of the objective to meet, on draws of its own. By default the aim is the
            accepted `risk`, on the draws of the `run`.

        Returns
        -------
        Tuning
            Its `value` is None if none within the bounds reaches the aim.
        """
        scenario = scenario or self.judged_in
        tuned_in = picked(self.scenarios, [scenario], "scenario")[scenario]
        candidate = picked(self._untuned, [rule], "rule")[rule]
        with naming_rule(rule):
            known = self.reference | spr_values(self.stock, points_named(bounds))
            low, high = (resolved(bound, known) for bound in bounds)
            untuned = self._procedure(rule, candidate)
            if objective is None:
                return self._trials.tune_to_risk(tuned_in, untuned, setting, (low, high))
            return self._trials.tune_to_objective(
                objective, tuned_in, untuned, setting, (low, high)
            )

    def _procedure(self, label: str, candidate: Candidate, refit: Refit | None = None) -> Procedure:
        """Tuning and searches take the shortcut, as they run a rule many times over."""
        assessment = None
        if candidate.needs_assessment:
            assessment = refit or self.shortcut
        return procedure(label, candidate, self.stock, self.tac, self.parameters, assessment)

    def _own_rho(self) -> float:
        with suppress(InputError):  # too few years to peel
            if self.retrospective:
                _, rho = self.retrospective
                return float(rho["ssb"])
        return 0.0

    # The advice

    @cached_property
    def advice(self) -> dict[str, Advised]:
        """Each rule's newest decision. Between decisions, that is the one that stands."""
        if not self.calendar.due:
            return self.as_of(self.calendar.decided).advice
        return {
            label: advise(candidate, self.stock, self.parameters, self.last)
            for label, candidate in self.candidates.items()
        }

    @property
    def advised(self) -> Advised:
        """The advice of the chosen rule."""
        return self.advice[self.chosen]

    @cached_property
    def assumed_in_advice(self) -> list[str]:
        """The assumed `points` on which the chosen rule's TAC rests: by settings, or by tuning."""
        untuned = self._untuned[self.chosen]
        varied = self.parameters.rules[self.chosen].varied
        candidate = self.candidates[self.chosen] if varied else untuned
        names = {name for behind in candidate.rests_on.values() for name in behind}
        if candidate is not untuned:  # its tuning or search found a value
            names |= points_aimed_at(self.parameters, self.chosen, self.objectives)
        return [name for name, point in self.points.items() if point.assumed and name in names]

    @property
    def advice_table(self) -> pd.DataFrame:
        """Each rule's advice, beside the `earlier` study's and the relative `change` from it."""
        earlier = {} if isinstance(self.earlier, str) else self.earlier.advice
        return past_advice.beside_earlier(self.advice, earlier, self.stock, self.calendar)

    @cached_property
    def catch_options(self) -> pd.DataFrame:
        """For some catches in `year`: F, and the next year's SSB and risk of being below Blim.

        The rules are among them if their advice is for that year.
        """
        advice = self.advice if self.calendar.advice_year == self.year else {}
        return catch_options(
            self.stock,
            self.tac,
            {label: advised.tac for label, advised in advice.items()},
            fmsy=self.reference["fmsy"],
            blim=self.blim,
            seed=self.parameters.seed,
            points=self.points if self.parameters.reference_points else None,
        )

    # The yearly update

    @cached_property
    def earlier(self) -> Self | str:
        """The whole study without the last year of data, or why that cannot be done."""
        try:
            study = self.as_of(self.last - 1)
            _ = study.advice
        except InputError as error:
            return str(error)
        return study

    @cached_property
    def circumstances(self) -> Circumstances | None:
        """The indices since the last decision against their projection; None if `unchecked`."""
        if self.unchecked:
            return None
        before = update.stocks_before(self.calendar.new_years, self.stock, self._condition)
        held = bool(self.advised.held)
        return update.check_new_years(before, self.stock, self.parameters, held=held)

    @cached_property
    def unchecked(self) -> str:
        """Why there are no `circumstances`: no_earlier_stock, already_seen, no_index, or ""."""
        return update.why_unchecked(self._condition, self.last, self.parameters)

    def as_of(self, year: int) -> Self:
        """The study as it stood then.

        Parameters
        ----------
        year : int
            The last year of data to use.

        Returns
        -------
        GeneralStudy
            Conditioned and tuned again.
        """
        p = self.parameters.model_copy(update={"data_until": year})
        return type(self)(
            p,
            self._own_rules,
            condition=self._condition,
            survey_scenarios=self._survey_scenarios,
            own_metrics=self._own_metrics,
            each_model=self._each_model,
        )

    def replay(self, since: int | None = None, *, compounded: bool = False) -> AdviceHistory:
        """What today's rules would have advised, each time from the data then at hand.

        Nothing is refitted, so rules that read an assessment's estimates are left out.

        Parameters
        ----------
        since : int, optional
            The last data year of the first decision; by default, the plan's `first_decision`.
        compounded : bool
            Whether each rule builds on its own advice, and not on the TAC then in force.

        Returns
        -------
        AdviceHistory
            Its `table` has a row for each rule and year of advice.
        """
        rules = {label: each for label, each in self.candidates.items() if not each.assessed}
        stock = self.stock.with_data_to(self.last)
        return past_advice.replay(stock, rules, self.parameters, since, compounded=compounded)

    def envelopes_ahead(self) -> pd.DataFrame:
        """Where next year's indices should fall, if the TAC in force is caught.

        Returns
        -------
        pandas.DataFrame
            `low`, `median` and `high` for each index, in its own unit.
        """
        return update.envelopes_ahead(self.stock, self.parameters)

    # The simulation

    @property
    def judged_in(self) -> str:
        """The scenario in which rules are tuned and chosen: the reference set, or else the base."""
        return POOLED if self.parameters.reference_set else BASE

    @cached_property
    def scenarios(self) -> dict[str, Scenario | ReferenceSet]:
        """By label: the base case, any reference set, and then the robustness scenarios."""
        first: dict[str, Scenario | ReferenceSet] = {BASE: self._single_scenarios[BASE]}
        if self._members:
            first[POOLED] = reference_set(self._members, self._builder)
        return {**first, **self._single_scenarios}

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
    def choice(self) -> RuleChoice | None:
        """The rules that pass, and the cost of the safest. None if no objective has a threshold."""
        if all(objective.threshold is None for objective in self.objectives.values()):
            return None
        where = self.judged_in
        return RuleChoice.of(self.results.loc[where], self.scores.loc[where], self.objectives)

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

    # The reference set. Without one, each table is None.

    @cached_property
    def models(self) -> pd.DataFrame | None:
        """Each model of the set: its levels, `weight`, last `ssb` and reference points."""
        if not self._members:
            return None
        return model_table(self._members, self._in_use.limit, self._in_use.fixed)

    @property
    def imposed(self) -> list[str]:
        """Plain sentences on which of the set's changes were refitted, and how others were made."""
        if not self._members:
            return []
        return how_made(self._members, self.parameters, each_model=bool(self._each_model))

    @cached_property
    def scores_by_model(self) -> pd.DataFrame | None:
        """The `scores` in each model of the reference set, by model and rule."""
        if self.models is None:
            return None
        return model_scores(self.run.sel(scenario=POOLED), list(self.models.index), self._trials)

    @cached_property
    def results_by_model(self) -> pd.DataFrame | None:
        """The `results` in each model of the reference set, by its place there, or None."""
        if self.judged_in != POOLED:
            return None
        return model_results(self.run.sel(scenario=POOLED), self.objectives)

    @cached_property
    def scores_by_level(self) -> pd.DataFrame | None:
        """`risk` and `mean_catch` with their errors, by factor, level and rule."""
        keys = self.parameters.reference_set
        return by_level(self.models, keys.factors, self.scores_by_model) if keys else None

    @cached_property
    def effects(self) -> pd.DataFrame | None:
        """How far each factor moves `risk` and `mean_catch`, the largest effect on risk first."""
        if self.scores_by_level is None:
            return None
        return effects(self.scores_by_level).sort_values(["risk", "mean_catch"], ascending=False)

    @cached_property
    def _members(self) -> list[Member]:
        p = self.parameters
        if p.reference_set is None:
            return []
        if isinstance(p, GeneralInputs) and not self._each_model:
            return members(p.reference_set, self.stock, FromFiles(p, self.stock))
        known = FromKnown(self._condition.condition, self.stock, p.data_until, self._each_model)
        return members(p.reference_set, self.stock, known)


def _check_each_model(p: Plan, each_model: EachModel | None) -> None:
    if each_model:
        require(p.reference_set, "`each_model` needs a `reference_set`.")
    elif p.reference_set and not isinstance(p, GeneralInputs):
        p.reference_set.check_factors(IMPOSED_ON_KNOWN, "a known model with no `each_model`")


def _remembered(p: Plan, condition: Condition | None) -> Remembered:
    """What conditions the stock on data to any year: a notebook's own model, or the files."""
    if isinstance(condition, Remembered):
        return condition
    if condition is not None:
        return Remembered(condition)
    if not isinstance(p, GeneralInputs):
        raise InputError("a Plan names no data: give the study a `condition` too.")
    return Remembered(partial(from_files, p))
