"""The closed loop: observe, assess, advise, fish."""

from collections import deque
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hcrkit.arrays import Floats, Integers
from hcrkit.assessment.interface import Evidence
from hcrkit.errors import InputError, require
from hcrkit.models.age_stock import AgeStock
from hcrkit.models.draws import Draws
from hcrkit.models.interface import Season, StockState
from hcrkit.models.observation import per_replicate
from hcrkit.models.scenario import Scenario
from hcrkit.mse.manager import Manager, series_needed
from hcrkit.mse.monitoring import Monitoring, Records
from hcrkit.mse.procedure import Procedure

DEPLETION = {"ssb_f0", "depletion"}
REPORTED = {"catch", "landings", "discards"}  # these lack any unreported catch


class Year(NamedTuple):
    """A year that has been fished."""

    stock: StockState  # as the year opened
    season: Season
    tac: Floats
    reported_share: float  # of the catch


class Loop:
    """A scenario made ready for one set of replicates. Every procedure meets the same draws."""

    def __init__(self, scenario: Scenario, draws: Draws, years: int) -> None:
        self.scenario = scenario
        self.draws = draws
        self.years = years
        self.history, self.stock = scenario.model.start(draws, years)
        seasons = [season for _, season in self.history]
        self.monitoring = Monitoring(scenario, seasons, self.stock, draws, years)
        self.compliance = scenario.implementation.factors(draws.of("implementation"), years)
        self._ssb_f0: Floats | None = None

    def run(
        self, procedure: Procedure, record: Sequence[str], history: bool
    ) -> tuple[dict[str, Floats], Mapping[str, Integers]]:
        """The recorded series, shaped (year, ..., replicate), and the counts for each replicate."""
        if DEPLETION.isdisjoint(record):
            return self._run(procedure, record, history)

        no_fishing = self.scenario.no_fishing
        same_recruits = no_fishing.same_recruits and isinstance(self.stock, AgeStock)
        needed = {*record, "ssb"} - DEPLETION
        if same_recruits:
            needed.add("recruits")
        series, counts = self._run(procedure, sorted(needed), history)

        if same_recruits or self._ssb_f0 is None:  # only shared recruits make it depend on the rule
            recruits = series["recruits"][-self.years :] if same_recruits else None
            self._ssb_f0 = no_fishing.ssb(self.stock, self.draws, self.years, recruits)
        series["ssb_f0"] = np.full_like(series["ssb"], np.nan)
        series["ssb_f0"][-self.years :] = self._ssb_f0
        series["depletion"] = series["ssb"] / series["ssb_f0"]
        return {name: series[name] for name in record}, counts

    def _run(
        self, procedure: Procedure, record: Sequence[str], history: bool
    ) -> tuple[dict[str, Floats], Mapping[str, Integers]]:
        scenario = self.scenario
        fixed_tacs = scenario.fixed_tacs
        reported_share = 1 / (1 + scenario.implementation.unreported)
        observed = [name for name in record if name in scenario.observations]
        monitored = {*series_needed(scenario, procedure), *observed}
        records = Records(self.monitoring, monitored, procedure)
        manager = Manager(procedure, self.draws, self.years, scenario.assessment_bias)

        stock = self.stock
        tac = self.monitoring.last_tac()
        past = self._past(tac)
        recent = deque(past, maxlen=procedure.lag if procedure.assessment else 0)
        shown = past if history else []
        rows = len(shown) + self.years
        results = {
            name: np.empty((rows, len(self.draws))) for name in record if name not in observed
        }
        for row, fished in enumerate(shown):
            _write(results, row, fished, estimates={})

        for step in range(self.years):
            year = scenario.model.first_year + step
            estimates: Mapping[str, Floats] = {}
            if step < len(fixed_tacs):
                tac = np.full(len(self.draws), float(fixed_tacs[step]))
            elif (step - len(fixed_tacs)) % procedure.interval == 0:
                # Observe
                last_data_year = year - procedure.lag
                data = records.for_rule(last_data_year)

                # Assess
                estimate = None
                if procedure.assessment:
                    assessed = records.for_assessment(last_data_year)
                    estimate = manager.assess(_evidence(assessed, recent, stock, procedure.lag))

                # Advise
                tac, estimates = manager.advise(data, estimate, tac, stock)

            # Fish
            season = stock.season_taking(tac * self.compliance[step])
            fished = Year(stock, season, tac, reported_share)
            records.add(year, season, tac, reported_share)
            recent.append(fished)
            _write(results, len(shown) + step, fished, estimates)
            # Other procedures start from the first stock, and an assessment looks back at any.
            stock = stock.after(season, overwrite=step > 0 and not procedure.assessment)

        for name in observed:
            results[name] = records.series[name][-rows:].copy()
        return results, manager.counts

    def _past(self, last_tac: Floats) -> list[Year]:
        """The simulated history. Its catches stand in for its TACs, but for the last."""
        past = [Year(stock, season, season.catch, 1.0) for stock, season in self.history]
        if past:
            past[-1] = past[-1]._replace(tac=last_tac)
        return past

    def constants(self, record: Sequence[str]) -> dict[str, Floats]:
        """Each replicate's reference points, and the q of each recorded observation."""
        constants = dict(self.stock.reference)
        for name, values in self.scenario.reference.items():
            constants[name] = per_replicate(values, self.draws)
        for name in record:
            if name in self.scenario.observations:
                model = self.monitoring.observation_model(name)
                q = model.catchability
                constants[f"{name}_q"] = np.stack(q) if model.several else q[0]
        return constants


def _evidence(
    data: Mapping[str, Floats], recent: deque[Year], stock: StockState, lag: int
) -> Evidence:
    """`stock` opens the advice year, and `recent` holds up to `lag` years before it."""
    require(
        len(recent) >= lag - 1,
        f"the first assessment looks {lag} years back, before the model starts: "
        "give the scenario fixed_tacs for its first years",
    )
    if len(recent) == lag:
        last_data_year, *years_since = recent
        last_f = last_data_year.season.fishing_mortality * last_data_year.reported_share
    else:  # the model starts just after the data
        years_since = list(recent)
        last_f = np.full_like(stock.ssb, np.nan)
    pending = [year.tac for year in years_since]
    stock_after_data = years_since[0].stock if years_since else stock
    return Evidence(data, pending, stock_after_data, last_f)


def _write(
    results: Mapping[str, Floats], row: int, year: Year, estimates: Mapping[str, Floats]
) -> None:
    for name, series in results.items():
        if name == "tac":
            series[row] = year.tac
        elif name == "removals":
            series[row] = year.season.catch
        elif name.startswith("estimated_"):
            series[row] = estimates.get(name.removeprefix("estimated_"), np.nan)
        else:
            values = getattr(year.season, name, None)
            if values is None:
                raise InputError(f"cannot record {name}: the model and its observations have none")
            series[row] = values * year.reported_share if name in REPORTED else values
