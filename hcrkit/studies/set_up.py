"""The first part of a study: its stock, its calendar, its scenarios and its rules."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.assessment import Refit, Shortcut
from hcrkit.conditioning.from_files import from_files
from hcrkit.conditioning.remembered import Condition, Remembered
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.conditioning.tacs import check_tacs, tacs_in_force
from hcrkit.errors import InputError, require
from hcrkit.keys.inputs import GeneralInputs
from hcrkit.keys.multiples import resolved
from hcrkit.keys.objectives import POOLED
from hcrkit.keys.plan import BASE, Plan
from hcrkit.models import Survey
from hcrkit.mse import Procedure
from hcrkit.mse.search import Search
from hcrkit.mse.tuning import Tuning
from hcrkit.rules.advice import Rule
from hcrkit.studies import update
from hcrkit.studies.advice import Advised, advise
from hcrkit.studies.candidates import Candidate, naming_rule, prepare
from hcrkit.studies.lags import as_read, delays, last_years
from hcrkit.studies.objectives import OwnMetrics, prepared
from hcrkit.studies.procedures import procedure, refits, shortcut
from hcrkit.studies.reference import Limit, reference_points
from hcrkit.studies.reference_set.members import Member, members, reference_set
from hcrkit.studies.reference_set.variants import IMPOSED_ON_KNOWN, EachModel, FromFiles, FromKnown
from hcrkit.studies.scenarios import Worlds
from hcrkit.studies.trials import Trials, picked


class SetUp:
    """What the rest of `GeneralStudy` starts from. Faults in the keys show as it is made."""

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
        require(p.reference_set or not each_model, "`each_model` needs a `reference_set`.")
        if p.reference_set and not (each_model or isinstance(p, GeneralInputs)):
            p.reference_set.check_factors(IMPOSED_ON_KNOWN, "a known model with no `each_model`")
        if condition is None:
            if not isinstance(p, GeneralInputs):
                raise InputError("a Plan names no data: give the study a `condition` too.")
            condition = partial(from_files, p)
        self.parameters, self.chosen, self.risk = p, p.chosen, p.risk
        self._own, self._survey_scenarios = own_rules or {}, survey_scenarios or {}
        self._each_model = each_model
        self._condition = condition if isinstance(condition, Remembered) else Remembered(condition)
        stock = self._condition(p.data_until)
        # An assessment cannot be wound back, so the stock may be known beyond the data in use.
        self.last = min(p.data_until or stock.last_year, stock.last_year)
        self.calendar, self.year = p.calendar(self.last), p.calendar(stock.last_year).start
        self.final_year, self.unit = self.year + p.years - 1, stock.unit
        check_tacs(stock, self.year - 1)
        self.reference = reference_points(stock, p.limit)
        self._own_metrics = own_metrics or {}
        self.objectives = prepared(p, self.year, self.reference, self._own_metrics)
        delays(stock, p)  # so that a fault in `lags` is not laid at a rule's door
        self._untuned = {}
        for label, keys in p.rules.items():
            with naming_rule(label):
                candidate = prepare(keys.as_of(self.last), stock, self.reference, self._own)
                in_f = self._advise(candidate, stock).fishing_mortality >= 0  # faults show at once
                self._untuned[label] = candidate.checked_in_f() if in_f else candidate
        self.stock = update.with_own_tacs(stock, self._untuned[self.chosen], p)
        self.tac = tacs_in_force(self.stock, self.year - 1)
        given = self.tac.index.intersection(stock.tacs.index)
        self.given_tacs = list(given.difference(stock.assumed_tacs))
        self._worlds = Worlds(p, self.stock, self.tac)
        self._single = self._worlds.single(self._survey_scenarios)
        limit = Limit.for_stock(stock, p.limit, self.reference["blim"])
        self._trials = Trials(p, self.reference, limit, stock.last_year, self.year, self.objectives)

    @property
    def judged_in(self) -> str:
        """The scenario in which rules are tuned and chosen: the reference set, or else the base."""
        return POOLED if self.parameters.reference_set else BASE

    @cached_property
    def scenarios(self) -> dict[str, Any]:
        """By label: the base case, any reference set, and then the robustness scenarios."""
        pooled = {POOLED: reference_set(self._members, self._worlds)} if self._members else {}
        return {BASE: self._single[BASE], **pooled, **self._single}

    @cached_property
    def shortcut(self) -> Shortcut:
        """The imitated assessment, with any `own` of the keys as a number."""
        return shortcut(self.stock, self.parameters.shortcut, self._own_rho)

    @property
    def blim(self) -> Floats:
        """For each of the stock's draws, or one for them all."""
        return np.atleast_1d(self._trials.limit.biomass(self.stock.points))

    @cached_property
    def retrospective(self) -> tuple[pd.DataFrame, pd.Series] | None:
        """A catch-at-age fit without its last years, and Mohn's ρ. Other models have none."""
        p = self.parameters
        if isinstance(p, GeneralInputs) and p.model == "catch_at_age":
            return self.stock.fit.retrospective(p.catch_at_age.peels)
        return None

    @cached_property
    def tunings(self) -> dict[str, Tuning]:
        """For each rule with a `tune` key: the value for its objective, or the accepted risk."""
        rules = self.parameters.rules.items()
        return {label: self.tune(label, **dict(keys.tune)) for label, keys in rules if keys.tune}

    @cached_property
    def searches(self) -> dict[str, Search]:
        """For each rule with a `search` key: the settings tried, and the `best` of them."""
        found = {}
        for label, keys in self.parameters.rules.items():
            if keys.search:
                rule, world = self._untuned[label], self.scenarios[self.judged_in]
                with naming_rule(label):
                    found[label] = self._trials.search(
                        world, self._procedure(label, rule), keys.search, rule.whole
                    )
        return found

    @cached_property
    def candidates(self) -> dict[str, Candidate]:
        """The rules as they are run. One that cannot be tuned keeps its settings."""
        ready = dict(self._untuned)
        for label, tuning in self.tunings.items():
            if tuning.value is not None:
                ready[label] = ready[label].tuned(tuning.curve.index.name, tuning.value)
        for label, search in self.searches.items():
            for setting, value in (search.best or {}).items():
                ready[label] = ready[label].tuned(setting, value, "searched")
        return ready

    @cached_property
    def procedures(self) -> dict[str, Procedure]:
        """The candidates as the closed loop takes them."""
        refit = Refit(self.stock.fit) if refits(self.parameters) else None
        return {name: self._procedure(name, each, refit) for name, each in self.candidates.items()}

    def tune(
        self,
        rule: str,
        setting: str,
        bounds: tuple[Any, Any],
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
        world = picked(self.scenarios, [scenario], "scenario")[scenario]
        candidate = picked(self._untuned, [rule], "rule")[rule]
        with naming_rule(rule):
            low, high = (resolved(bound, self.reference) for bound in bounds)
            trial = world, self._procedure(rule, candidate), setting, (low, high)
            if objective is None:
                return self._trials.tune(*trial)
            return self._trials.tune_to(objective, *trial)

    def _advise(self, candidate: Candidate, stock: ConditionedStock) -> Advised:
        known = stock.with_data_to(self.last)
        tac = tacs_in_force(known, self.last + self.calendar.lag - 1)
        read = as_read(stock, self.parameters).with_data_to(self.last)
        advised = advise(
            candidate, read, tac, last_years(candidate, stock, self.parameters, self.last)
        )
        require(
            stock.last_year == self.last
            or not (candidate.assessed or advised.fishing_mortality >= 0),
            f"the model cannot go back to {self.last}, and this rule reads its estimates.",
        )
        return advised

    def _procedure(self, label: str, candidate: Candidate, refit: Refit | None = None) -> Procedure:
        """Tuning and searches take the shortcut, as they run a rule many times over."""
        assessed = candidate.assessed or self._advise(candidate, self.stock).fishing_mortality >= 0
        assessment = (refit or self.shortcut) if assessed else None
        return procedure(label, candidate, self.stock, self.tac, self.parameters, assessment)

    def _own_rho(self) -> float:
        with suppress(InputError):  # too few years to peel
            if self.retrospective:
                return float(self.retrospective[1]["ssb"])
        return 0.0

    @cached_property
    def _members(self) -> list[Member]:
        p, stock = self.parameters, self.stock
        if p.reference_set is None:
            return []
        if isinstance(p, GeneralInputs) and not self._each_model:
            return members(p.reference_set, stock, FromFiles(p, stock))
        known = FromKnown(self._condition.condition, stock, p.data_until, self._each_model)
        return members(p.reference_set, stock, known)
