"""One decision: assess, apply the rule, and fall back on the last TAC if either cannot answer."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from hcrkit.arrays import Floats, Mask
from hcrkit.assessment.interface import Estimate, Evidence
from hcrkit.assessment.spawning import ssb_under_own_advice
from hcrkit.errors import InputError, require
from hcrkit.models.draws import Draws
from hcrkit.models.interface import StockState
from hcrkit.models.scenario import Scenario
from hcrkit.mse.assessor import Assessor
from hcrkit.mse.procedure import Procedure
from hcrkit.rules.advice import Advice
from hcrkit.rules.signature import ESTIMATES, for_lag, reads
from hcrkit.rules.sources import mean_catch, restarts_from_catch
from hcrkit.rules.wrapper import as_tac


def series_needed(scenario: Scenario, procedure: Procedure) -> list[str]:
    """The yearly series a procedure reads, or an error if the scenario cannot supply one."""
    assessment = procedure.assessment
    names = dict.fromkeys([*reads(procedure.rule), *(assessment.reads if assessment else ())])
    if restarts_from_catch(procedure.rule):
        names["catch"] = None
    series = ["catch", "tac", *scenario.observations]
    known = [*series, "year", "previous", *(ESTIMATES if assessment else ())]
    for name in names:
        if name in ESTIMATES and name not in known:
            raise InputError(f"{name} comes from an assessment: give the Procedure one")
        require(
            name in known,
            f"nothing supplies {name}: set it with functools.partial if it is a setting, or add "
            f"it to the scenario's observations (the loop has {', '.join(known)})",
        )
    for name, lags in procedure.source_lags.items():
        require(name in series, f"{name} has a lag, but the data are {', '.join(series)}")
        given = scenario.observations.get(name)
        surveys = len(given) if isinstance(given, Sequence) else 1
        require(
            np.shape(lags) in ((), (surveys,)),
            f"{name} needs one lag, or one for each of its {surveys} series",
        )
    return [name for name in names if name in series]


class Manager:
    """Gives a procedure's advice through one run, and counts the times it could not."""

    def __init__(self, procedure: Procedure, draws: Draws, years: int, bias: float) -> None:
        self.rule = for_lag(procedure.rule, procedure.lag)
        self.reads = reads(self.rule)
        self.restarts = restarts_from_catch(self.rule)
        self.last_advice = procedure.last_advice
        self.today = procedure.today
        self.assessor = None
        if procedure.assessment:
            self.assessor = Assessor(procedure.assessment, draws.of("assessment"), years, bias)
        self.estimates: Mapping[str, Floats] = {}
        self.decisions = 0
        self.held = np.zeros(len(draws), int)
        self.failed = np.zeros(len(draws), int)

    @property
    def counts(self) -> Mapping[str, Any]:
        decisions = np.full(len(self.held), self.decisions)
        return {"decisions": decisions, "held": self.held, "failed": self.failed}

    def advise(
        self,
        data: Mapping[str, Floats],
        previous: Floats,
        evidence: Evidence | None,
        stock: StockState,
    ) -> Floats:
        """The next TAC. `stock` is the truth in the advice year."""
        inputs = dict(data)
        today = None if self.decisions else self.today
        if today:
            for name in today.early.keys() & inputs.keys():
                inputs[name] = np.broadcast_to(today.early[name], inputs[name].shape)
        if "previous" in self.reads:
            inputs["previous"] = self._base(previous, data)
        estimate = Estimate({}, stock.catch_at)
        if self.assessor and evidence:
            estimate = self.assessor.estimate(evidence, today)
        inputs |= estimate.values
        if estimate.spawning and "ssb" in self.reads:
            ssb_left = partial(self._ssb_left, inputs, estimate, previous)
            inputs["ssb"] = ssb_under_own_advice(ssb_left, inputs["ssb"])
        self.estimates = {name: inputs[name] for name in estimate.values}

        advice = self._apply_rule(inputs, estimate, len(previous))
        tac, usable = _as_tac(advice, estimate)
        self.decisions += 1
        if np.count_nonzero(usable) == len(usable):
            return tac
        require(
            np.isfinite(previous[~usable]).all(),
            "the first advice has no TAC to build on or to keep: give the scenario a last_tac",
        )
        self.failed += estimate.failed
        self.held += ~(usable | estimate.failed)
        return np.where(usable, tac, previous)

    def _apply_rule(
        self, inputs: Mapping[str, Floats], estimate: Estimate, replicates: int
    ) -> Advice:
        """With a value for every replicate, which is 0 where it is not `usable`."""
        answer = self.rule(**{name: inputs[name] for name in self.reads})
        advice = answer if isinstance(answer, Advice) else Advice(answer)
        value = _one_each(advice.value, replicates)
        usable = np.isfinite(value)
        if advice.usable is not True:
            usable &= np.asarray(advice.usable, dtype=bool)
        if estimate.failed is not False:
            usable &= np.logical_not(estimate.failed)
        if np.count_nonzero(usable) < len(usable):
            value = np.where(usable, value, 0.0)
        require(
            not np.count_nonzero(value < 0),
            "the rule gave negative advice: make it return 0 instead",
        )
        return Advice(value, advice.steps, usable, advice.quantity, tac_limits=advice.tac_limits)

    def _ssb_left(
        self, inputs: Mapping[str, Floats], estimate: Estimate, previous: Floats, ssb: Floats
    ) -> Floats:
        """The SSB that the assessment forecasts under the advice of a rule that is told `ssb`."""
        assert estimate.spawning
        advice = self._apply_rule({**inputs, "ssb": ssb}, estimate, len(previous))
        f = advice.value
        # Most advice in F needs no catch to be worked out, which is the slow part.
        indirect = advice.quantity == "catch" or advice.tac_limits or not np.all(advice.usable)
        if indirect:
            tac, usable = _as_tac(advice, estimate)
            unchanged = usable & (tac == estimate.catch_at(f)) & (advice.quantity != "catch")
            f = np.where(unchanged, f, estimate.spawning.f_at(np.where(usable, tac, previous)))
        return estimate.spawning.ssb_at(f)

    def _base(self, tac: Floats, data: Mapping[str, Floats]) -> Floats:
        """What the rule takes as `previous`. Once the run is under way, its advice is the TAC."""
        first = self.last_advice is not None and not self.decisions
        base = np.full(len(tac), self.last_advice, float) if first else tac.copy()
        if self.restarts and not base.all():
            return np.where(base == 0, mean_catch(data["catch"]), base)
        return base


def _as_tac(advice: Advice, estimate: Estimate) -> tuple[Floats, Mask]:
    """The TAC, and whether it is usable."""
    usable = np.asarray(advice.usable)
    if advice.quantity == "catch":
        return advice.value, usable
    tac = as_tac(advice, estimate.catch_at).value
    return tac, usable & np.isfinite(tac)


def _one_each(value: Floats, replicates: int) -> Floats:
    if np.shape(value) not in ((), (replicates,)):
        raise InputError(
            f"the rule must give one value for each replicate, not an array shaped "
            f"{np.shape(value)}: years are on the last axis, so use [..., -1] or axis=-1"
        )
    return np.array(value, dtype=float) if np.ndim(value) else np.full(replicates, value, float)
