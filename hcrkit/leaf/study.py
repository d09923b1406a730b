"""NAFO's leaf framework tested on an age-structured stock, as in Kumar et al. (2024)."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np
import pandas as pd
import xarray as xr

from hcrkit.arrays import Floats
from hcrkit.assessment import AgeSettings, Refit, Shortcut, fit_catch_at_age
from hcrkit.assessment.interface import Assessment
from hcrkit.checks.results import ConditioningChecks
from hcrkit.errors import require
from hcrkit.leaf.checks import leaf_checks
from hcrkit.leaf.feedback import assessment_error, mode_against_mcmc
from hcrkit.leaf.history import read_history
from hcrkit.leaf.inputs import LeafInputs
from hcrkit.leaf.model import (
    centred_observations,
    centred_start,
    recruit_pairs,
    stock_recruit,
)
from hcrkit.leaf.model_free import (
    LEVEL,
    Candidate,
    scaled_leaf,
    survey_candidates,
    tuned,
    with_past,
)
from hcrkit.leaf.reconstruction import reconstruct
from hcrkit.models import AgeModel, msy_by_projection, msy_per_recruit
from hcrkit.models.curves import Curve
from hcrkit.models.reference_points import Equilibrium
from hcrkit.mse import Procedure, Scenario, cached, nafo_metrics, simulate
from hcrkit.rules import Advice, nafo_leaf

CURVES = ("beverton_holt", "ricker")
POINTS = ("blim", "btrigger", "bmsy", "fmsy", "msy")
RECORD = ("ssb", "recruits", "fishing_mortality", "catch", "tac", "estimated_ssb")
THIN = 3  # MCMC iterations to each starting draw
DRAWS = 350  # starting draws, as in the paper; more replicates take them again in turn


class LeafStudy:
    """A history, a `fit` to it, and a `sample` from that fit, which gives the starting spread.

    Runs cover the two years of fixed TACs and then the years of advice, and have a scenario for
    each stock-recruit curve. `method` and `assessment` default to those of the parameters.
    Numbers are in thousands, biomass and catch in tonnes, and fishing mortality is per year.

    Parameters
    ----------
    parameters : LeafInputs
        The checked parameter file. The history is built, fitted and sampled at once.

    Examples
    --------
    >>> from hcrkit.starter.leaf import example_leaf_inputs
    >>> from hcrkit.studies import LeafStudy
    >>> study = LeafStudy(example_leaf_inputs())
    >>> run = study.leaves({"linear": 0.5}, curves=["ricker"])
    >>> dict(run["ssb"].sizes)
    {'scenario': 1, 'rule': 2, 'replicate': 3, 'year': 27}
    >>> float(study.metrics(run).loc[("ricker", "zero", 14), "value"])  # mean catch, unfished
    0.0
    """

    def __init__(self, parameters: LeafInputs) -> None:
        p = self.parameters = parameters
        supplied = None
        if p.tables:
            self.history, supplied = read_history(p.tables, p.draws, p.estimator)
        elif p.reconstruction:
            timing = p.estimator.survey_timing
            self.history = cached(reconstruct, p.reconstruction, p.fixed_tacs[0], timing)
        settings = AgeSettings(**p.estimator.model_dump(exclude={"survey_timing"}))
        self.fit = cached(fit_catch_at_age, self.history.data, settings)
        self.sample = cached(self.fit.sample, DRAWS, seed=p.seed, thin=THIN)
        self.biology = self.history.recent
        self.observations = centred_observations(self.sample, self.history, paired=not p.draws)
        self.start = supplied or centred_start(self.sample, self.history)
        if supplied:
            mortality = np.median(np.atleast_2d(np.asarray(supplied.natural_mortality)), axis=0)
            self.biology = replace(self.biology, natural_mortality=mortality)
        self.last = self.history.data.last_catch_year
        self.first_year = self.last + 1
        self.advice_year = self.first_year + len(p.fixed_tacs)

    def model(self, curve: str) -> AgeModel:
        """Recent biology, with a curve whose steepness refers to the long-term biology."""
        given = self.parameters.recruitment
        recruitment = stock_recruit(given, self.history, cast(Curve, curve))
        mean = 1.0 if given.bias_correction else float(np.exp(recruitment.sd**2 / 2))
        return AgeModel(
            self.biology, recruitment, self.start, first_year=self.first_year, productivity=mean
        )

    def recruit_pairs(self, curve: str) -> pd.DataFrame:
        """By year: parent `ssb`, `recruits`, and their log `residual` from a curve.

        Parameters
        ----------
        curve : {"beverton_holt", "ricker"}
            The stock-recruit curve.

        Returns
        -------
        pandas.DataFrame
            Indexed by the year of recruitment. Simulated years are left out.
        """
        return recruit_pairs(self.history, self.model(curve))

    def points(self, curve: str, method: str | None = None) -> dict[str, float]:
        """The reference points under one stock-recruit curve.

        Parameters
        ----------
        curve : {"beverton_holt", "ricker"}
            The stock-recruit curve.
        method : {"per_recruit", "projection"}, optional
            From equilibrium under long-term biology, or from projections under recent biology.

        Returns
        -------
        dict
            `blim`, `btrigger`, `bmsy` and `msy` in tonnes, and `fmsy` and `ftarget` per year.
        """
        p = self.parameters
        if (method or p.reference_points) == "per_recruit":
            best = self._per_recruit(CURVES[0] if p.shared_points else curve)
            fmsy = best.fishing_mortality
            if p.fmsy:
                fmsy *= p.fmsy / self._per_recruit(CURVES[0]).fishing_mortality
        else:
            best = cached(msy_by_projection, self.model(curve), replicates=DRAWS, seed=p.seed)
            fmsy = best.fishing_mortality
        return {
            "blim": p.blim,
            "btrigger": p.btrigger_share * best.ssb,
            "bmsy": best.ssb,
            "fmsy": fmsy,
            "msy": best.catch,
            "ftarget": p.ftarget_share * fmsy,
        }

    def leaves(
        self,
        x50: Mapping[str, float],
        *,
        assessment: str | None = None,
        method: str | None = None,
        curves: Sequence[str] = CURVES,
        scatter: Mapping[str, float] | None = None,
        first_f: float | None = None,
    ) -> xr.Dataset:
        """A rule for each named edge, and `zero` for no fishing, with the reference points.

        Parameters
        ----------
        x50 : mapping of str to float
            For each rule, the share of the way from Blim to Btrigger at which F is half Ftarget.
        assessment : {"mode", "mcmc", "shortcut"}, optional
            What estimates the stock in each simulated year.
        method : {"per_recruit", "projection"}, optional
            How the reference points are found.
        curves : sequence of str, optional
            The stock-recruit curves to run. The default is both.
        scatter : mapping of str to float, optional
            Another `sd` or `autocorrelation` of log recruitment. Mean recruitment at a given SSB
            and the reference points stay as they were.
        first_f : float, optional
            A fishing mortality that replaces the leaf's in the first `hold_years` of advice,
            unless the estimated SSB is below Blim.

        Returns
        -------
        xarray.Dataset
            The series of `simulate` by scenario, rule, replicate and year, and each scenario's
            `points`.
        """
        p = self.parameters
        runs = []
        estimators: dict[str, Assessment] = {
            "mode": Refit(self.fit),
            "mcmc": Refit(self.fit, p.mcmc.draws),
            "shortcut": Shortcut(**p.shortcut.model_dump()),
        }
        estimator = estimators[assessment or p.assessment]
        for curve in curves:
            points = self.points(curve, method)
            require(
                p.blim < points["btrigger"],
                f"blim is {p.blim:,.0f}, but with the {curve} curve Btrigger is only "
                f"{points['btrigger']:,.0f}: lower blim, or raise recruitment.r0 or btrigger_share",
            )
            rules = {}
            for name, edge in x50.items():
                rule = _leaf(points, edge)
                if first_f is not None:
                    last_held = self.last + p.hold_years
                    rule = partial(_held, leaf=rule, f=first_f, blim=p.blim, until=last_held)
                rules[name] = Procedure(rule, estimator)
            closed = {"zero": partial(_constant, f=0.0)}
            run = self._simulate([curve], {**rules, **closed}, **(scatter or {}))
            runs.append(run.assign({name: ("scenario", [v]) for name, v in points.items()}))
        return xr.concat(runs, "scenario")

    def model_free(self, risk: float, scatter: Mapping[str, float] | None = None) -> xr.Dataset:
        """The linear leaf and six rules that read only the survey, each tuned to one risk.

        All meet the same draws, with Beverton-Holt recruitment. The leaf has the shortcut
        assessment. `linear` is the leaf as specified, and `tuned_leaf` has a multiple of Ftarget.

        Parameters
        ----------
        risk : float
            The chance that SSB is below Blim in a year of advice.
        scatter : mapping of str to float, optional
            As for `leaves`.

        Returns
        -------
        xarray.Dataset
            As from `leaves`, with each rule's `multiplier`, and whether it is `tuned` to the risk.
            One that cannot be has the multiplier that comes nearest.
        """
        p = self.parameters
        curve = CURVES[0]
        points = self.points(curve)
        scenario = with_past(self._varied(curve, scatter or {}), self.history)
        leaf = Procedure(partial(scaled_leaf, points=points), Shortcut(**p.shortcut.model_dump()))
        candidates = {"tuned_leaf": Candidate(leaf, LEVEL)}
        candidates |= survey_candidates(scenario, self.history)
        run_rules = partial(
            simulate,
            {curve: scenario},
            years=len(p.fixed_tacs) + p.years,
            replicates=p.replicates,
            seed=p.seed,
            label="comparing rules",
        )

        def advised_ssb(rules: Mapping[float, Procedure]) -> xr.Dataset:
            return run_rules(rules, record=["ssb"]).sel(year=slice(self.advice_year, None))

        rules: dict[str, Any] = {"linear": candidates["tuned_leaf"].at(1.0)}
        multipliers = [1.0]
        reached = [False]
        for name, candidate in candidates.items():
            multiplier, is_tuned = tuned(candidate, advised_ssb, p.blim, risk)
            rules[name] = candidate.at(multiplier)
            multipliers.append(multiplier)
            reached.append(is_tuned)
        rules["zero"] = partial(_constant, f=0.0)
        run = run_rules(rules, record=RECORD)
        run = run.assign(multiplier=("rule", [*multipliers, 0]), tuned=("rule", [*reached, False]))
        return run.assign({name: ("scenario", [value]) for name, value in points.items()})

    def constant_f(self) -> xr.Dataset:
        """A run with a rule for each of the parameters' `constant_f`, applied to the true stock."""
        rules = {f"{f:g}": partial(_constant, f=f) for f in self.parameters.constant_f}
        return self._simulate(CURVES, rules)

    def metrics(self, run: xr.Dataset, **options: Any) -> pd.DataFrame:
        """`nafo_metrics` over the years of advice in a run of `leaves`."""
        advised = run.sel(year=slice(self.advice_year, None))
        options |= {name: run[name] for name in POINTS}
        return nafo_metrics(advised, unfished="zero", **options)

    def assessment_error(self, run: xr.Dataset) -> dict[str, float]:
        """The SSB that the rules saw: its median `bias`, log `sd` and `autocorrelation`."""
        return assessment_error(run.drop_sel(rule="zero").sel(year=slice(self.advice_year, None)))

    def mode_against_mcmc(self) -> pd.DataFrame:
        """The linear leaf's `tac` and `ssb` from the mode and the MCMC median of the same data.

        A sample of replicates is run on the mode to the first, middle and last year of advice.
        """
        rule = _leaf(self.points(CURVES[0]), 0.5)
        return mode_against_mcmc(self.parameters, self.fit, self.scenario(CURVES[0]), rule)

    @property
    def checks(self) -> ConditioningChecks:
        """The conditioning checks on the Beverton-Holt model, with the upper edge's first TAC."""
        upper = {"upper": self.parameters.x50[0]}
        return leaf_checks(self, self.leaves(upper, assessment="shortcut", curves=CURVES[:1]))

    def scenario(self, curve: str) -> Scenario:
        """The operating model with its data and fixed TACs, for `simulate` with other rules."""
        return Scenario(self.model(curve), self.observations, fixed_tacs=self.parameters.fixed_tacs)

    def _per_recruit(self, curve: str) -> Equilibrium:
        p = self.parameters
        biology = self.history.long_term
        if p.reconstruction and not p.tables:
            # A factor that swells the catches must swell the MSY that they are judged against.
            heavier = p.reconstruction.catch_weight_factor * biology.catch_weight
            biology = replace(biology, catch_weight=heavier)
        return cached(msy_per_recruit, replace(self.model(curve), biology=biology, productivity=1))

    def _varied(self, curve: str, scatter: Mapping[str, Any]) -> Scenario:
        model = self.model(curve)
        model = replace(model, recruitment=replace(model.recruitment, **scatter))
        return replace(self.scenario(curve), model=model)

    def _simulate(
        self, curves: Sequence[str], rules: Mapping[str, Any], **scatter: Any
    ) -> xr.Dataset:
        p = self.parameters
        scenarios = {curve: self._varied(curve, scatter) for curve in curves}
        years = len(p.fixed_tacs) + p.years
        label = f"simulating {' and '.join(curves).replace('_', '-').title()}"
        return simulate(
            scenarios,
            rules,
            years=years,
            replicates=p.replicates,
            seed=p.seed,
            record=RECORD,
            label=label,
        )


def _leaf(points: Mapping[str, float], x50: float) -> Callable[..., Advice]:
    return partial(
        nafo_leaf,
        x50=x50,
        blim=points["blim"],
        btrigger=points["btrigger"],
        ftarget=points["ftarget"],
    )


def _held(
    ssb: Floats, year: Floats, *, leaf: Callable[..., Advice], f: float, blim: float, until: int
) -> Advice:
    """`f` while the data end in `until` or before, and then the leaf."""
    if year[-1] > until:
        return leaf(ssb)
    return Advice(np.where(ssb < blim, 0.0, f), quantity="fishing_mortality")


def _constant(*, f: float) -> Advice:
    return Advice(np.asarray(f), quantity="fishing_mortality")
