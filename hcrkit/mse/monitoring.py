"""The data that a run accumulates: real or simulated history, then a row each year."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from hcrkit.arrays import Floats
from hcrkit.errors import InputError, require
from hcrkit.models.at_age import CatchAtAge
from hcrkit.models.draws import Draws
from hcrkit.models.interface import Observer, Season, StockState
from hcrkit.models.observation import Survey
from hcrkit.models.scenario import Scenario
from hcrkit.mse.procedure import Procedure


@dataclass(frozen=True)
class ObservationModel:
    """The observers behind one name, with their errors drawn for every simulated year."""

    observers: Sequence[Observer]
    several: bool  # whether the data have an axis of surveys
    catchability: list[Floats]
    factors: list[Floats]  # each observer's q × error, by year from `first_year`
    first_year: int

    def observe(self, season: Season, year: int) -> Floats:
        row = year - self.first_year
        if not self.several:
            return self.observers[0].truth(season) * self.factors[0][row]
        each = zip(self.observers, self.factors, strict=True)
        return np.array([observer.truth(season) * factors[row] for observer, factors in each])


@dataclass
class Monitoring:
    """What every rule in a scenario would see. Each source is drawn once, when first read."""

    scenario: Scenario
    history: Sequence[Season]
    stock: StockState  # as the projection starts
    draws: Draws
    years: int
    models: dict[str, ObservationModel] = field(default_factory=dict)
    series: dict[str, Floats] = field(default_factory=dict)  # each run rewrites the projected years

    @property
    def earliest(self) -> int:
        """The first year of any series."""
        lengths = [np.shape(series)[-1] for series in self.scenario.past.values()]
        return self.scenario.model.first_year - max(len(self.history), *lengths, 0)

    def observation_model(self, name: str) -> ObservationModel:
        if name not in self.models:
            self.models[name] = self._draw(name)
        return self.models[name]

    def _draw(self, name: str) -> ObservationModel:
        given = self.scenario.observations[name]
        observers = list(given) if isinstance(given, Sequence) else [given]
        first = self.scenario.model.first_year
        years = range(first - len(self.history), first + self.years)
        catchability = []
        factors = []
        for place, observer in enumerate(observers):
            draws = self.draws.of("observation").of(name).of(str(place))
            q = observer.catchability(draws)
            if isinstance(observer, Survey) and observer.anchored:
                q = q * observer.anchor(self._present())
            yearly = observer.errors(draws, years) * q
            if isinstance(observer, CatchAtAge):
                yearly[len(self.history) :] /= 1 + self.scenario.implementation.unreported
            catchability.append(q)
            factors.append(yearly)
        several = isinstance(given, Sequence) or name == "indices"
        return ObservationModel(observers, several, catchability, factors, years.start)

    def _present(self) -> Season:
        """The last year of the past or, where none was simulated, the first year unfished."""
        if self.history:
            return self.history[-1]
        season, _ = self.stock.fish(np.zeros(len(self.draws)))
        return season

    def opening(self, name: str) -> Floats:
        """A series shaped (year, ..., replicate), filled up to the start of the projection."""
        shape: tuple[int, ...] = ()
        model = None
        if name in self.scenario.observations:
            model = self.observation_model(name)
            surveys = (len(model.observers),) if model.several else ()
            ages = model.factors[0].shape[1:-1]
            shape = surveys + ages
        first = self.scenario.model.first_year
        past = first - self.earliest
        series = np.empty((past + self.years, *shape, len(self.draws)))
        series[:past] = np.nan
        if name in self.scenario.past:
            real = np.asarray(self.scenario.past[name], dtype=float)
            require(
                real.shape[:-1] == shape,
                f"Scenario: past {name} is shaped {real.shape}, but needs {(*shape, 'years')}",
            )
            series[past - real.shape[-1] : past] = np.moveaxis(real, -1, 0)[..., None]
            return series
        for back, season in enumerate(reversed(self.history), start=1):
            series[past - back] = model.observe(season, first - back) if model else season.catch
        return series

    def last_tac(self) -> Floats:
        """The TAC in the year before the projection, or NaN if nothing tells."""
        scenario = self.scenario
        candidates = [scenario.last_tac]
        for name in ("tac", "catch"):
            if name in scenario.past:
                candidates.append(np.asarray(scenario.past[name])[-1])
        for tac in candidates:
            if tac is not None and np.isfinite(tac):
                return np.full(len(self.draws), float(tac))
        return self.history[-1].catch if self.history else np.full(len(self.draws), np.nan)


class Records:
    """The series that one procedure reads, growing as its run goes on."""

    def __init__(
        self, monitoring: Monitoring, names: Collection[str], procedure: Procedure
    ) -> None:
        self.earliest = monitoring.earliest
        self.series: dict[str, Floats] = {}  # shaped (year, ..., replicate)
        self.views: dict[str, Floats] = {}  # the same, with replicates first and years last
        self.models: dict[str, ObservationModel] = {}
        for name in names:
            if name not in monitoring.series:
                monitoring.series[name] = monitoring.opening(name)
            self.series[name] = monitoring.series[name]
            self.views[name] = self.series[name].swapaxes(0, -1)
            self.views[name].flags.writeable = False  # a rule must not rewrite history
            if name in monitoring.scenario.observations:
                self.models[name] = monitoring.observation_model(name)
        # The years by which a series, or each of its surveys, comes after the other data.
        self.delays: dict[str, list[int]] = {
            name: (np.ravel(lags) - procedure.data_lag).tolist()
            for name, lags in procedure.source_lags.items()
            if name in names
        }

    def add(self, year: int, season: Season, tac: Floats, reported_share: float) -> None:
        row = year - self.earliest
        for name, series in self.series.items():
            if name in self.models:
                series[row] = self.models[name].observe(season, year)
            elif name == "tac":
                series[row] = tac
            else:
                series[row] = season.catch * reported_share

    def for_rule(self, year: int) -> dict[str, Floats]:
        """The data to the end of `year`. The latest value of a late or early series comes last."""
        return self._until(year, in_own_year=False)

    def for_assessment(self, year: int) -> dict[str, Floats]:
        """The data to the end of `year`. Each value is in its own year, so late ones leave gaps."""
        return self._until(year, in_own_year=True)

    def _until(self, year: int, in_own_year: bool) -> dict[str, Floats]:
        count = year - self.earliest + 1
        if count < 1 and self.views:
            raise InputError(
                f"the first advice needs data from {year}, before any exist: "
                "give the scenario a longer past, or fixed_tacs for its first years"
            )
        data: dict[str, np.ndarray] = {name: view[..., :count] for name, view in self.views.items()}
        for name, delays in self.delays.items():
            view = self.views[name]
            if len(delays) == 1:
                data[name] = _delayed(view, count, delays[0], in_own_year)
            else:
                surveys = [
                    _delayed(view[:, survey], count, delay, in_own_year)
                    for survey, delay in enumerate(delays)
                ]
                data[name] = np.stack(surveys, axis=1)
        data["year"] = np.arange(self.earliest, year + 1)
        return data


def _delayed(series: Floats, count: int, delay: int, in_own_year: bool) -> Floats:
    """`count` years of a series that comes `delay` years late, or early if that is negative."""
    known = series[..., : max(count - delay, 0)]
    size = min(known.shape[-1], count)
    delayed = np.full((*series.shape[:-1], count), np.nan)
    if in_own_year:
        delayed[..., :size] = known[..., :size]
    elif size:
        delayed[..., -size:] = known[..., -size:]
    return delayed
