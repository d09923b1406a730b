"""One fished year of a stock by age. Most quantities are worked out only if something reads them.

In a reference set, a biology's values may have a column for each replicate: hence `columns`.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from hcrkit.arrays import Floats
from hcrkit.models.baranov import catch_numbers
from hcrkit.models.biology import Biology
from hcrkit.models.kernels import Gear, baranov_year, columns, pulse_age, weigh

if TYPE_CHECKING:
    from hcrkit.models.cycles import Baranov, Pulse


@lru_cache(maxsize=8)  # the loop asks every year
def mature_weight(biology: Biology) -> Floats:
    """The spawning biomass of one fish of each age."""
    return columns(biology.maturity) * columns(biology.weight)


@lru_cache(maxsize=8)
def exploitable_weight(biology: Biology) -> Floats:
    """The biomass of one fish of each age that is open to the fishery."""
    exposed = biology.selectivity / biology.selectivity.max(axis=0)
    return columns(exposed) * columns(biology.weight)


@dataclass
class AgeSeason:
    biology: Biology
    numbers: Floats  # (age, replicate), at the start of the year
    catch: Floats

    @property
    def catch_at_age(self) -> Floats:
        raise NotImplementedError

    @property
    def recruits(self) -> Floats:
        return self.numbers[: self.biology.group_count].sum(axis=0)

    @property
    def discards(self) -> Floats:
        lost = columns(self.biology.catch_weight) * (1 - columns(self.biology.landed))
        return weigh(lost, self.catch_at_age)

    @property
    def landings(self) -> Floats:
        return np.maximum(self.catch - self.discards, 0)

    def _seen(self, selectivity: Floats | None) -> Floats:
        """The biomass that a gear sees of one fish of each age. With none, it sees spawners."""
        if selectivity is None:
            return mature_weight(self.biology)
        return columns(self.biology.weight) * columns(self.biology.at_age(selectivity))


@dataclass
class BaranovSeason(AgeSeason):
    cycle: "Baranov"
    natural_mortality: Floats
    fishing_mortality: Floats
    older: Floats  # next year's numbers, without recruits

    @cached_property
    def f_at_age(self) -> Floats:
        return columns(self.biology.selectivity) * self.fishing_mortality

    @cached_property
    def z_at_age(self) -> Floats:
        return self.natural_mortality + self.f_at_age

    @cached_property
    def ssb(self) -> Floats:
        cycle = self.cycle
        if cycle.fished_share == cycle.spawning:
            survivors = self.numbers_at(cycle.spawning)
        else:
            z = cycle.spawning * self.natural_mortality + cycle.fished_share * self.f_at_age
            survivors = self.numbers * np.exp(-z)
        return weigh(mature_weight(self.biology), survivors)

    @cached_property
    def catch_at_age(self) -> Floats:
        return catch_numbers(self.numbers, self.f_at_age, self.natural_mortality)

    def numbers_at(self, timing: float) -> Floats:
        return self.numbers * np.exp(-timing * self.z_at_age) if timing else self.numbers

    def surveyed(self, selectivity: Floats | None, timing: float) -> Floats:
        if selectivity is None and timing == self.cycle.spawning:
            return self.ssb
        return weigh(self._seen(selectivity), self.numbers_at(timing))

    def aged(self, overwrite: bool = False) -> Floats:
        """Next year's numbers, without recruits."""
        return self.older

    def fished_at(self, f_at_age: Floats) -> "BaranovSeason":
        """The same year under this F at age. `fishing_mortality` is the F at the model's own
        selectivity that takes the same catch."""
        biology = self.biology
        numbers = self.numbers
        mortality = self.natural_mortality
        gear = Gear.of(f_at_age, biology.catch_weight)
        _, catch, older = baranov_year(numbers, mortality, gear, f=1.0, groups=biology.group_count)
        f = self.cycle.take(biology, numbers, mortality, catch).fishing_mortality
        season = BaranovSeason(biology, numbers, catch, self.cycle, mortality, f, older)
        season.f_at_age = f_at_age
        return season


@dataclass
class PulseSeason(AgeSeason):
    cycle: "Pulse"
    at_age: Floats
    rate: Floats
    ssb: Floats

    @property
    def older(self) -> Floats:
        return self.aged()

    @property
    def fishing_mortality(self) -> Floats:
        return -np.log1p(-self.rate)

    @property
    def catch_at_age(self) -> Floats:
        alive = columns(self.cycle.survival(self.biology, 0.5))
        return self.numbers * (columns(self.biology.selectivity) * alive) * self.rate

    def numbers_at(self, timing: float) -> Floats:
        """Part-way through the season, that share of the catch counts as gone."""
        alive = self.numbers * columns(self.cycle.survival(self.biology, timing))
        return alive * (1 - timing * columns(self.biology.selectivity) * self.rate)

    def surveyed(self, selectivity: Floats | None, timing: float) -> Floats:
        if selectivity is None and timing == self.cycle.spawning:
            return self.ssb
        numbers = self.numbers_at(timing) if timing else self.numbers
        return weigh(self._seen(selectivity), numbers)

    def aged(self, overwrite: bool = False) -> Floats:
        """Next year's numbers, without recruits. With `overwrite` they replace this year's."""
        older = self.numbers if overwrite else self.numbers.astype(float, "C")
        pulse_age(older, self.at_age, self.rate)
        return older
