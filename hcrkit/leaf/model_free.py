"""Rules that read only the survey, beside the leaf, each tuned to one risk of SSB below Blim."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from hcrkit import rules
from hcrkit.arrays import Floats
from hcrkit.leaf.history import RECENT, LeafHistory
from hcrkit.leaf.model import SURVEY
from hcrkit.models import SurveyAtAge
from hcrkit.mse import Procedure, Scenario
from hcrkit.mse.tuning import solve
from hcrkit.rules import Advice

# A multiplier on a rule that builds on its last TAC compounds: 0.8 all but closes the fishery.
COMPOUNDING = (0.8, 1.2)
LEVEL = (0.05, 4.05)
COD_GAINS = {"kp": 0.48, "ki": 0.027, "kd": 0.84}  # Andrés et al. (2018), Table 2

Runner = Callable[[Mapping[float, Procedure]], xr.Dataset]


@dataclass(frozen=True)
class Candidate:
    """A procedure whose rule takes a `multiplier`, and the bounds within which that is tuned."""

    procedure: Procedure
    bounds: tuple[float, float]

    def at(self, multiplier: float) -> Procedure:
        return replace(self.procedure, rule=partial(self.procedure.rule, multiplier=multiplier))


def with_past(scenario: Scenario, history: LeafHistory) -> Scenario:
    """The scenario with the survey that the assessment was fitted to."""
    years = history.numbers.index
    survey = history.data.surveys[0].index.reindex(index=years, columns=_ages(scenario))
    return replace(scenario, past={SURVEY: survey.to_numpy().T})


def biomass_index(survey: Floats, weights: Floats) -> Floats:
    """From numbers shaped (..., age, year)."""
    return weights @ survey


def survey_candidates(scenario: Scenario, history: LeafHistory) -> dict[str, Candidate]:
    """For a scenario `with_past`. Targets are the recent index and the last fixed TAC."""
    weights = pd.Series(history.recent.weight, history.data.ages)[_ages(scenario)].to_numpy()
    past_index = biomass_index(np.asarray(scenario.past[SURVEY]), weights)
    recent_index = float(past_index[np.isfinite(past_index)][-RECENT:].mean())
    # After a closure the last TAC gives no scale, so the past catch does.
    base_catch = scenario.fixed_tacs[-1] or float(np.nanmean(np.asarray(history.data.total_catch)))

    trends: dict[str, Callable[..., Advice]] = {
        "index_slope": _slope,
        "two_over_three": rules.two_over_three,
        "survey_interval": rules.survey_interval,
        "pid": partial(rules.pid, **COD_GAINS),
    }
    candidates = {}
    for name, rule in trends.items():
        scaled = partial(_scaled_trend, trend_rule=rule, weights=weights)
        candidates[name] = Candidate(Procedure(scaled), COMPOUNDING)
    levels: dict[str, Callable[..., Advice]] = {
        "sessf_tier4_target": _target,
        "harvest_rate": _harvest_rate,
    }
    for name, level_rule in levels.items():
        based = partial(level_rule, weights=weights, base_catch=base_catch, base_index=recent_index)
        candidates[name] = Candidate(Procedure(based), LEVEL)
    return candidates


def scaled_leaf(ssb: Floats, *, multiplier: float, points: Mapping[str, float]) -> Advice:
    """The linear leaf, with a multiple of Ftarget."""
    ftarget = multiplier * points["ftarget"]
    return rules.nafo_leaf(ssb, blim=points["blim"], btrigger=points["btrigger"], ftarget=ftarget)


def tuned(candidate: Candidate, run: Runner, blim: float, risk: float) -> tuple[float, bool]:
    """The multiplier at the edge of those that meet the risk, and whether there is such an edge.

    If there is none, it is the multiplier whose risk is nearest.
    """

    def trial(multipliers: Floats) -> pd.DataFrame:
        ssb = run({value: candidate.at(value) for value in multipliers.tolist()})["ssb"]
        shares = (ssb < blim).mean(["scenario", "year"])
        error = shares.std("replicate") / np.sqrt(shares.sizes["replicate"])
        columns = {"metric": shares.mean("replicate").values, "error": error.values}
        return pd.DataFrame(columns, index=multipliers)

    found = solve(trial, "multiplier", candidate.bounds, risk, meets=lambda value: value <= risk)
    if found.value is not None:
        return found.value, True
    risks = found.curve["metric"]
    if (risks <= risk).all():
        return candidate.bounds[1], False
    return float(risks.idxmin()), False


def _ages(scenario: Scenario) -> list[int]:
    survey = scenario.observations[SURVEY]
    assert isinstance(survey, SurveyAtAge)
    return list(survey.ages)


def _slope(index: Floats, previous: Floats) -> Advice:
    return rules.index_slope(index[..., None, :], previous)


def _scaled_trend(
    survey_at_age_1: Floats,
    previous: Floats,
    *,
    multiplier: float,
    trend_rule: Callable[..., Advice],
    weights: Floats,
) -> Advice:
    advice = trend_rule(biomass_index(survey_at_age_1, weights), previous)
    return replace(advice, value=multiplier * advice.value)


def _target(
    survey_at_age_1: Floats,
    previous: Floats,
    *,
    multiplier: float,
    weights: Floats,
    base_catch: float,
    base_index: float,
) -> Advice:
    index = biomass_index(survey_at_age_1, weights)
    target_catch = multiplier * base_catch
    return rules.sessf_tier4_target(index, previous, target_catch=target_catch, target=base_index)


def _harvest_rate(
    survey_at_age_1: Floats,
    *,
    multiplier: float,
    weights: Floats,
    base_catch: float,
    base_index: float,
) -> Advice:
    """The catalogue's fixed fraction, with no catch taken off. The index has any unit."""
    index = biomass_index(survey_at_age_1, weights)
    catchability = base_index / (multiplier * base_catch)
    return rules.acoustic_fraction(index, np.zeros_like(index), xi=1.0, q=catchability)
