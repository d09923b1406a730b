"""A stock by age as it moves from year to year."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from hcrkit.arrays import Floats
from hcrkit.errors import require
from hcrkit.models.biology import Biology
from hcrkit.models.curves import StockRecruit
from hcrkit.models.drawn_years import DrawnYears
from hcrkit.models.kernels import columns, weigh
from hcrkit.models.seasons import BaranovSeason, PulseSeason, exploitable_weight, mature_weight
from hcrkit.models.shifts import Shift, factor
from hcrkit.models.young_fish import UNSEEN, YoungFish

if TYPE_CHECKING:
    from hcrkit.models.age import AgeModel

FishedYear = BaranovSeason | PulseSeason
TINY = 1e-300  # a year class may be set to 0


@dataclass(frozen=True, eq=False)
class Realisation:
    """A model with all that chance decides drawn, for one set of replicates."""

    model: "AgeModel"
    curve: StockRecruit
    mortality: Floats  # (age, replicate)
    earliest: int
    strengths: Floats | None  # (year, replicate) from `earliest`; None in a forecast
    shifts: Sequence[Shift]
    starting_strengths: Sequence[Floats] = ()  # of the youngest ages in `earliest`, over the given
    drawn: DrawnYears | None = None  # None where biology does not vary, as in a forecast
    _shifted: dict[object, tuple[Biology, Floats]] = field(default_factory=dict, init=False)
    _last_drawn: dict[int, tuple[Biology, Floats]] = field(default_factory=dict, init=False)

    @property
    def r0(self) -> float | Floats:
        return self.curve.r0

    @property
    def b0(self) -> float | Floats:
        return self.curve.b0

    def in_year(self, year: int) -> tuple[Biology, Floats]:
        """The biology, and each replicate's natural mortality."""
        usual = self.model.biology
        forecast = self.model.forecast_biology
        if self.drawn and self.varies_in(year):
            return self._in_drawn_year(self.drawn, year)
        if not self.shifts and year not in forecast:
            return usual, self.mortality
        biology = forecast.get(year, usual)
        m_factor = factor(self.shifts, "natural_mortality", year)
        weight_factor = factor(self.shifts, "weight", year)
        key = (biology, m_factor, weight_factor)
        if key not in self._shifted:
            shifted = biology.scaled(natural_mortality=m_factor, weight=weight_factor)
            self._shifted[key] = (shifted, self._mortality_under(shifted))
        return self._shifted[key]

    def varies_in(self, year: int) -> bool:
        """Whether this year's biology is that of a drawn past year."""
        if self.drawn is None:
            return False
        return year >= self.model.first_year and year not in self.model.forecast_biology

    def _in_drawn_year(self, drawn: DrawnYears, year: int) -> tuple[Biology, Floats]:
        # Only one year is kept, as each is several times the size of the stock.
        if year not in self._last_drawn:
            biology = drawn.biology(year)
            if self.shifts:
                biology = biology.scaled(
                    natural_mortality=factor(self.shifts, "natural_mortality", year),
                    weight=factor(self.shifts, "weight", year),
                )
            self._last_drawn.clear()
            self._last_drawn[year] = (biology, self._mortality_under(biology))
        return self._last_drawn[year]

    def _mortality_under(self, biology: Biology) -> Floats:
        """Each replicate's own M, changed as much as this biology changes the model's."""
        ratio = columns(biology.natural_mortality) / columns(self.model.biology.natural_mortality)
        return self.mortality * ratio

    @cached_property
    def steady(self) -> "Realisation":
        """The same, with the mean biology in place of drawn years."""
        return replace(self, drawn=None)

    def strength(self, year: int) -> Floats | float:
        """That of the year class which recruits in this year."""
        if year > self.earliest:
            return 1.0 if self.strengths is None else self.strengths[year - self.earliest]
        age = self.earliest - year
        return self.starting_strengths[age] if age < len(self.starting_strengths) else 1.0

    def forecast(self, last_data_year: int) -> "Realisation":
        """As an assessment expects the future: average year classes and biology, and no die-off.

        It carries on the last weights that were measured. No one measures M.
        """
        weight = factor(self.shifts, "weight", last_data_year)
        if weight == 1:
            return self._average
        return replace(self._average, shifts=[Shift(last_data_year, weight=weight)])

    @cached_property
    def _average(self) -> "Realisation":
        return replace(self, strengths=None, starting_strengths=(), shifts=(), drawn=None)

    def unfished(self) -> "AgeStock":
        """The stock at its unfished equilibrium, in the earliest year."""
        recruits = np.full(self.mortality.shape[1], self.r0)
        numbers = columns(self.model.biology.unfished_per_recruit()) * recruits
        return AgeStock(self, self.earliest, numbers)


@dataclass(frozen=True, eq=False)
class AgeStock:
    """The stock as a year opens."""

    realisation: Realisation
    year: int
    numbers: Floats  # (age, replicate)
    spawners: tuple[Floats, ...] = ()  # past spawning biomass whose young have yet to recruit
    parents: Floats | None = None  # of this year's recruits, at the biology that is known by then
    before_die_off: Floats | None = None  # the numbers, in a year that opens with one

    @property
    def reference(self) -> Mapping[str, Floats]:
        return {"b0": np.full(self.numbers.shape[1], self.realisation.b0, dtype=float)}

    @property
    def ssb(self) -> Floats:
        biology, _ = self.realisation.in_year(self.year)
        return weigh(mature_weight(biology), self.numbers)

    @property
    def biomass(self) -> Floats:
        biology, _ = self.realisation.in_year(self.year)
        return weigh(exploitable_weight(biology), self.numbers)

    @property
    def fished_before_spawning(self) -> bool:
        return self.realisation.model.cycle.fished_share > 0

    def ssb_at(self, fishing_mortality: Floats) -> Floats:
        if self.realisation.model.cycle.spawning or self.fished_before_spawning:
            return self.season_at(fishing_mortality).ssb
        return self.ssb

    def fish(self, catch: Floats) -> tuple[FishedYear, "AgeStock"]:
        season = self.season_taking(catch)
        return season, self.after(season)

    def season_taking(self, catch: Floats) -> FishedYear:
        biology, mortality = self.realisation.in_year(self.year)
        return self.realisation.model.cycle.take(biology, self.numbers, mortality, catch)

    def season_at(self, fishing_mortality: Floats) -> FishedYear:
        biology, mortality = self.realisation.in_year(self.year)
        cycle = self.realisation.model.cycle
        return cycle.season(biology, self.numbers, mortality, fishing_mortality)

    def catch_at(self, fishing_mortality: Floats) -> Floats:
        return self.season_at(fishing_mortality).catch

    def perceived(self, error: Floats, young: YoungFish = UNSEEN) -> "AgeStock":
        realisation = self.realisation
        biology = realisation.model.biology
        recruitment_sd = realisation.model.recruitment.sd
        # A die-off as the year opens is in no data yet.
        known = self.numbers if self.before_die_off is None else self.before_die_off
        numbers = error * known
        groups = biology.group_count
        ages_below_plus_group = len(numbers) // groups - 1
        for age in range(min(len(young.sd), ages_below_plus_group)):
            rows = slice(age * groups, (age + 1) * groups)
            strength = realisation.strength(self.year - age)
            if age == 0 and self.parents is not None:
                expected = realisation.curve.recruits(self.parents * error)
                estimate = young.estimate(age, strength * error, recruitment_sd)
                numbers[rows] = biology.by_group(expected * estimate)
            else:
                estimate = young.estimate(age, strength, recruitment_sd)
                numbers[rows] *= estimate / np.maximum(strength, TINY)

        forecast = realisation.forecast(self.year - 1)
        spawners = tuple(ssb * error for ssb in self.spawners)
        return AgeStock(forecast, self.year, numbers, spawners)

    def at_mean_biology(self) -> "AgeStock":
        return replace(self, realisation=self.realisation.steady)

    def without_fishing(self, start: Floats | None) -> "AgeStock":
        if start is not None:
            require(
                start.shape == self.numbers.shape,
                f"NoFishing: start needs a number for each of {len(self.numbers)} ages",
            )
            return AgeStock(self.realisation, self.year, start)
        twin = self.realisation.unfished()
        while twin.year < self.year:
            twin = twin.after(twin.season_at(np.zeros(1)))
        return twin

    def with_recruits(self, recruits: Floats) -> "AgeStock":
        biology = self.realisation.model.biology
        numbers = np.vstack([biology.by_group(recruits), self.numbers[biology.group_count :]])
        return replace(self, numbers=numbers)

    def after(self, season: FishedYear, overwrite: bool = False) -> "AgeStock":
        """The stock a year on: aged, recruited, and struck by any die-off."""
        realisation = self.realisation
        biology = realisation.model.biology
        groups = biology.group_count
        year = self.year + 1
        ssb = season.ssb
        # Fish recruit `first_age` years after spawning. A new stock has no past to draw on.
        earlier = self.spawners or (ssb,) * (biology.first_age - 1)
        spawners = (*earlier, ssb)
        parents = spawners[0]
        waiting = spawners[1:]

        numbers = season.aged(overwrite)
        if biology.first_age == 0:
            # The parents spawn in the new year. Its F depends on the recruits, so the last one
            # stands in. So do the last spawners' young, in case fish are mature at age 0.
            numbers[:groups] = biology.by_group(realisation.curve.recruits(ssb))
            parents = AgeStock(realisation, year, numbers).ssb_at(season.fishing_mortality)
        recruits = realisation.curve.recruits(parents)
        recruits *= realisation.strength(year)
        if biology.first_age == 0 and realisation.varies_in(year):
            # No data have seen the new year's weights and maturity, so a forecast must not.
            parents = AgeStock(realisation.steady, year, numbers).ssb_at(season.fishing_mortality)
        numbers[:groups] = biology.by_group(recruits)

        is_forecast = realisation.strengths is None
        if is_forecast or year not in realisation.model.die_offs:
            return AgeStock(realisation, year, numbers, waiting, parents)
        killed = np.asarray(realisation.model.die_offs[year], dtype=float)
        survivors = numbers * (1 - killed.reshape(-1, 1))
        return AgeStock(realisation, year, survivors, waiting, parents, before_die_off=numbers)
