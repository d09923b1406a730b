"""One decision: assess, apply the rule, and fall back on the last TAC if either cannot answer."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from hcrkit.arrays import Floats, Integers, Mask
from hcrkit.assessment.interface import Assessment, Estimate, Evidence
from hcrkit.assessment.shortcut import Shortcut
from hcrkit.assessment.spawning import Spawning, ssb_under_own_advice
from hcrkit.assessment.today import Forecast, Today
from hcrkit.errors import InputError, require
from hcrkit.models.age_stock import AgeStock
from hcrkit.models.draws import Draws
from hcrkit.models.interface import StockState
from hcrkit.models.scenario import Scenario
from hcrkit.mse.procedure import Procedure
from hcrkit.rules.advice import Advice
from hcrkit.rules.signature import ESTIMATES, for_lag, reads
from hcrkit.rules.sources import mean_catch, restarts_from_catch
from hcrkit.rules.wrapper import as_tac

TINY = 1e-300  # a stock may have no spawners


def series_needed(scenario: Scenario, procedure: Procedure) -> list[str]:
    """The yearly series a procedure reads, or an error if the scenario cannot supply one."""
    names = list(reads(procedure.rule))
    series = ["catch", "tac", *scenario.observations]
    known = [*series, "year", "previous"]
    if procedure.assessment:
        names += procedure.assessment.reads
        known += ESTIMATES
    if restarts_from_catch(procedure.rule):
        names.append("catch")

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
    return [name for name in dict.fromkeys(names) if name in series]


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
        self.decisions = 0
        self.held = np.zeros(len(draws), int)
        self.failed = np.zeros(len(draws), int)

    @property
    def counts(self) -> Mapping[str, Integers]:
        decisions = np.full(len(self.held), self.decisions)
        return {"decisions": decisions, "held": self.held, "failed": self.failed}

    def assess(self, evidence: Evidence) -> Estimate:
        """The first decision reads the real assessment, if there is one."""
        assert self.assessor
        if self.today and not self.decisions:
            return self.assessor.real(evidence, self.today)
        return self.assessor.simulated(evidence)

    def advise(
        self,
        data: Mapping[str, Floats],
        estimate: Estimate | None,
        previous: Floats,
        stock: StockState,
    ) -> tuple[Floats, Mapping[str, Floats]]:
        """The next TAC, and the estimates that the rule was given.

        With no `estimate`, a rule's F is applied to `stock`, the truth in the advice year.
        """
        if estimate is None:
            estimate = Estimate({}, stock.catch_at)
        inputs = self._inputs(data, estimate, previous)
        advice = self._apply_rule(inputs, estimate, len(previous))
        self.decisions += 1
        estimates = {name: inputs[name] for name in estimate.values}
        return self._tac(advice, estimate, previous), estimates

    def _inputs(
        self, data: Mapping[str, Floats], estimate: Estimate, previous: Floats
    ) -> dict[str, Floats]:
        """All that the rule may read, by name."""
        inputs = dict(data)
        if self.today and not self.decisions:
            for name in self.today.early.keys() & inputs.keys():
                inputs[name] = np.broadcast_to(self.today.early[name], inputs[name].shape)
        if "previous" in self.reads:
            inputs["previous"] = self._previous_advice(previous, data)
        inputs |= estimate.values
        if estimate.spawning and "ssb" in self.reads:
            ssb_left = partial(self._ssb_left, inputs, estimate, previous)
            inputs["ssb"] = ssb_under_own_advice(ssb_left, inputs["ssb"])
        return inputs

    def _tac(self, advice: Advice, estimate: Estimate, previous: Floats) -> Floats:
        """Replicates with no usable advice keep the `previous` TAC, and are counted."""
        tac, usable = _as_tac(advice, estimate)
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
            tac_in_force = np.where(usable, tac, previous)
            f = np.where(unchanged, f, estimate.spawning.f_at(tac_in_force))
        return estimate.spawning.ssb_at(f)

    def _previous_advice(self, tac: Floats, data: Mapping[str, Floats]) -> Floats:
        """What the rule takes as `previous`. Once the run is under way, its advice is the TAC."""
        if self.last_advice is not None and not self.decisions:
            previous = np.full(len(tac), self.last_advice, float)
        else:
            previous = tac.copy()
        if self.restarts and not previous.all():
            return np.where(previous == 0, mean_catch(data["catch"]), previous)
        return previous


class Assessor:
    """A procedure's assessment through one run: today's real one, and then the simulated ones.

    `bias` is the scenario's: the share by which a simulated assessment overstates the stock.
    """

    def __init__(self, assessment: Assessment, draws: Draws, years: int, bias: float) -> None:
        # A shortcut is shown a larger stock. A fit sees only data, so its results are scaled.
        self.scale = 1 + bias
        if bias and isinstance(assessment, Shortcut):
            assessment = replace(assessment, bias=(1 + assessment.bias) * self.scale - 1)
            self.scale = 1.0
        self.assessment = assessment
        self.draws = draws
        self.years = years
        self.assess: Callable[[Evidence], Estimate] | None = None

    def real(self, evidence: Evidence, today: Today) -> Estimate:
        forecast = Forecast(today)
        if isinstance(self.assessment, Shortcut):
            # A replicate's stock is not the estimated one, and that error outlasts the year.
            stock = evidence.stock
            if isinstance(stock, AgeStock):
                stock = stock.at_mean_biology()  # a drawn year's weights are no error in numbers
            error = (forecast.ssb_after_data + TINY) / (stock.ssb + TINY)
            self.assess = self.assessment.start(self.draws, self.years, error)
        return forecast.estimate(len(self.draws))

    def simulated(self, evidence: Evidence) -> Estimate:
        if self.assess is None:
            self.assess = self.assessment.start(self.draws, self.years)
        estimate = self.assess(evidence)
        return estimate if self.scale == 1 else _scaled(estimate, self.scale)


def _scaled(estimate: Estimate, scale: float) -> Estimate:
    """The estimate of a stock that is `scale` times as large, and has given the same catches."""
    values = {
        name: value / scale if name == "fishing_mortality" else value * scale
        for name, value in estimate.values.items()
    }
    spawning = None
    if unscaled := estimate.spawning:
        spawning = Spawning(
            ssb_at=lambda f: unscaled.ssb_at(f) * scale,
            f_at=lambda tac: unscaled.f_at(tac / scale),
        )
    return Estimate(values, lambda f: estimate.catch_at(f) * scale, estimate.failed, spawning)


def _as_tac(advice: Advice, estimate: Estimate) -> tuple[Floats, Mask]:
    """The TAC, and whether it is usable."""
    usable = np.asarray(advice.usable)
    if advice.quantity == "catch":
        return advice.value, usable
    tac = as_tac(advice, estimate.catch_at).value
    return tac, usable & np.isfinite(tac)


def _one_each(value: Floats, replicates: int) -> Floats:
    values = np.array(value, dtype=float)
    if values.shape == (replicates,):
        return values
    if values.shape == ():
        return np.full(replicates, values)
    raise InputError(
        f"the rule must give one value for each replicate, not an array shaped "
        f"{values.shape}: years are on the last axis, so use [..., -1] or axis=-1"
    )
