"""A candidate as the closed loop runs it: its own indices, any assessment, and its calendar."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from hcrkit.assessment import Shortcut
from hcrkit.assessment.catch_at_age.result import AgeFit
from hcrkit.assessment.interface import Assessment
from hcrkit.assessment.today import Today
from hcrkit.conditioning.findings import Caution
from hcrkit.conditioning.from_lowestoft import DRAWS
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.keys.inputs import GeneralInputs
from hcrkit.keys.plan import Plan
from hcrkit.keys.scenarios import USUAL_CV, AssessmentError
from hcrkit.models.interface import Observer
from hcrkit.models.young_fish import NOT_SEEN
from hcrkit.mse import Procedure, cached
from hcrkit.rules import reads
from hcrkit.rules.advice import Rule
from hcrkit.studies.advice import last_advice
from hcrkit.studies.candidates import Candidate
from hcrkit.studies.lags import as_read, delays, source_lags

UNKNOWN_BIAS = (
    "The assessment's retrospective bias is unknown, as no Mohn's ρ was given. The risks assume "
    "that it has none."
)


def procedure(
    label: str,
    candidate: Candidate,
    stock: ConditionedStock,
    tac: pd.Series,
    p: Plan,
    assessment: Assessment | None,
) -> Procedure:
    start = p.calendar(stock.last_year).start
    places = [stock.indices.columns.get_loc(name) for name in candidate.indices]
    return Procedure(
        OwnIndices(candidate.rule, places, stock.observed_as),
        assessment,
        management_lag=p.lag - 1,
        interval=p.interval_of(label),
        last_advice=last_advice(candidate, stock, start - 1),
        source_lags=source_lags(stock, p),
        today=_today(stock, tac, p),
    )


def _today(stock: ConditionedStock, tac: pd.Series, p: Plan) -> Today | None:
    """None between decisions, when the next one waits for data that are still to come."""
    if not p.calendar(stock.last_year).due:
        return None
    today = stock.today(tac)
    any_newer = any(delay < 0 for delay in delays(stock, p).values())
    if not any_newer:
        return today
    indices = as_read(stock, p).indices.to_numpy().T
    real = indices[0] if stock.observed_as == "index" else indices
    return replace(today, early={stock.observed_as: real})


def shortcut(stock: ConditionedStock, keys: AssessmentError, rho: Callable[[], float]) -> Shortcut:
    """`rho` gives the fit's retrospective bias, which is worked out only if it is asked for."""
    cv = keys.cv
    if cv == "own":
        cv = stock.ssb_cv or USUAL_CV
    return Shortcut(
        cv=cv,
        autocorrelation=keys.autocorrelation,
        bias=keys.bias,
        retrospective=rho() if keys.retrospective == "own" else keys.retrospective,
        year_class_sd=stock.ages.year_class_sd if stock.ages else (NOT_SEEN,),
    )


def unknown_bias(p: Plan, candidates: Iterable[Candidate]) -> list[Caution]:
    """An imported assessment cannot be peeled, so only a typed number says what its bias is."""
    imported = isinstance(p, GeneralInputs) and p.model == "assessment"
    typed = "retrospective" in p.shortcut.model_fields_set and p.shortcut.retrospective != "own"
    if imported and not typed and any(each.needs_assessment for each in candidates):
        return [Caution(UNKNOWN_BIAS, urgent=True)]
    return []


def refits(p: Plan) -> bool:
    return isinstance(p, GeneralInputs) and p.refit


def refit_observers(
    stock: ConditionedStock, base: ConditionedStock, p: Plan
) -> dict[str, Observer]:
    """The data that a refit reads: with this stock's catchabilities, and the base case's errors."""
    if not refits(p):
        return {}
    own = _fitted_observers(stock, p.seed)
    usual = _fitted_observers(base, p.seed)
    return {name: replace(observer, cv=usual[name].cv) for name, observer in own.items()}


def _fitted_observers(stock: ConditionedStock, seed: int) -> Mapping[str, Any]:
    assert isinstance(stock.fit, AgeFit)  # the keys allow `refit` with no other model
    return cached(stock.fit.sample, DRAWS, seed=seed).observations


@dataclass(frozen=True, eq=False)
class OwnIndices:
    """Hands a rule its own indices out of all that are observed, so that rules share errors."""

    rule: Rule
    places: list[int]
    observed_as: str

    def needs(self, settings: Mapping[str, Any]) -> list[str]:
        wanted = reads(partial(self.rule, **settings))
        return [self.observed_as if name in ("index", "indices") else name for name in wanted]

    def __call__(self, **inputs: Any) -> Any:
        if self.observed_as in inputs:
            every = inputs.pop(self.observed_as)
            wanted = reads(self.rule)
            if self.observed_as == "index":
                every = every[:, None]
            if "index" in wanted:
                inputs["index"] = every[:, self.places[0]]
            if "indices" in wanted:
                inputs["indices"] = every[:, self.places]
        return self.rule(**inputs)
