"""A stock by age as it moves from year to year."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from hcrkit.arrays import Floats
from hcrkit.errors import require
from hcrkit.models.biology import Biology
from hcrkit.models.curves import Expected
from hcrkit.models.kernels import columns, weigh
from hcrkit.models.seasons import BaranovSeason, PulseSeason
from hcrkit.models.shifts import Shift, factor
from hcrkit.models.young_fish import UNSEEN, YoungFish

if TYPE_CHECKING:
    from hcrkit.models.age import AgeModel

Fished = BaranovSeason | PulseSeason
TINY = 1e-300  # a year class may be set to 0


@dataclass(frozen=True, eq=False)
class World:
    """What stays the same through one run of a set of replicates."""

    model: "AgeModel"
    curve: Expected
    mortality: Floats  # (age, replicate)
    earliest: int
    strengths: Floats | None  # (year, replicate) from `earliest`; None in a forecast
    shifts: Sequence[Shift]
    starting_strengths: Sequence[Floats] = ()  # of the youngest ages in `earliest`, over the given
    _changed: dict[object, tuple[Biology, Floats]] = field(default_factory=dict, init=False)

    @property
    def r0(self) -> float | Floats:
        return self.curve.r0

    @property
    def b0(self) -> float | Floats:
        return self.curve.b0

    def in_year(self, year: int) -> tuple[Biology, Floats]:
        """The biology, and each replicate's natural mortality."""
        usual, forecast = self.model.biology, self.model.forecast_biology
        if not self.shifts and year not in forecast:
            return usual, self.mortality
        biology = forecast.get(year, usual)
        m, weight = (factor(self.shifts, name, year) for name in ("natural_mortality", "weight"))
        if (biology, m, weight) not in self._changed:
            now = biology.scaled(natural_mortality=m, weight=weight)
            ratio = columns(now.natural_mortality) / columns(usual.natural_mortality)
            self._changed[biology, m, weight] = now, self.mortality * ratio
        return self._changed[biology, m, weight]

    def strength(self, year: int) -> Floats | float:
        """That of the year class which recruits in this year."""
        if year > self.earliest:
            return 1.0 if self.strengths is None else self.strengths[year - self.earliest]
        age = self.earliest - year
        return self.starting_strengths[age] if age < len(self.starting_strengths) else 1.0

    def unfished(self) -> "AgeStock":
        """The stock at its unfished equilibrium, in the earliest year."""
        recruits = np.full(self.mortality.shape[1], self.r0)
        numbers = columns(self.model.biology.unfished_per_recruit()) * recruits
        return AgeStock(self, self.earliest, numbers)


@dataclass(frozen=True, eq=False)
class AgeStock:
    """The stock as a year opens."""

    world: World
    year: int
    numbers: Floats  # (age, replicate)
    spawners: tuple[Floats, ...] = ()  # past spawning biomass whose young have yet to recruit
    parents: Floats | None = None  # of this year's recruits, unless the stock starts with those
    before_die_off: Floats | None = None  # the numbers, in a year that opens with one

    @property
    def reference(self) -> Mapping[str, Floats]:
        return {"b0": np.full(self.numbers.shape[1], self.world.b0, dtype=float)}

    @property
    def ssb(self) -> Floats:
        biology, _ = self.world.in_year(self.year)
        return weigh(columns(biology.maturity) * columns(biology.weight), self.numbers)

    @property
    def biomass(self) -> Floats:
        biology, _ = self.world.in_year(self.year)
        exposed = columns(biology.selectivity / biology.selectivity.max(axis=0))
        return weigh(exposed * columns(biology.weight), self.numbers)

    @property
    def fished_before_spawning(self) -> bool:
        return self.world.model.cycle.fished_share > 0

    def ssb_at(self, fishing_mortality: Floats) -> Floats:
        if self.world.model.cycle.spawning or self.fished_before_spawning:
            return self.season_at(fishing_mortality).ssb
        return self.ssb

    def fish(self, catch: Floats) -> tuple[Fished, "AgeStock"]:
        season = self.season_taking(catch)
        return season, self.after(season)

    def season_taking(self, catch: Floats) -> Fished:
        biology, mortality = self.world.in_year(self.year)
        return self.world.model.cycle.take(biology, self.numbers, mortality, catch)

    def season_at(self, fishing_mortality: Floats) -> Fished:
        biology, mortality = self.world.in_year(self.year)
        f = np.full(self.numbers.shape[1], fishing_mortality, dtype=float)
        return self.world.model.cycle.season(biology, self.numbers, mortality, f)

    def catch_at(self, fishing_mortality: Floats) -> Floats:
        return self.season_at(fishing_mortality).catch

    def perceived(self, error: Floats, young: YoungFish = UNSEEN) -> "AgeStock":
        world = self.world
        biology = world.model.biology
        recruitment_sd = world.model.recruitment.sd
        # A die-off as the year opens is in no data yet.
        numbers = error * (self.numbers if self.before_die_off is None else self.before_die_off)
        for age in range(min(len(young.sd), len(numbers) // biology.group_count - 1)):
            rows = slice(age * biology.group_count, (age + 1) * biology.group_count)
            strength = world.strength(self.year - age)
            if age == 0 and self.parents is not None:
                expected = world.curve.recruits(self.parents * error)
                estimate = young.estimate(age, strength * error, recruitment_sd)
                numbers[rows] = biology.by_group(expected * estimate)
            else:
                estimate = young.estimate(age, strength, recruitment_sd)
                numbers[rows] *= estimate / np.maximum(strength, TINY)

        # A forecast carries on the last weights that were measured. No one measures M.
        weight = factor(world.shifts, "weight", self.year - 1)
        known = [] if weight == 1 else [Shift(self.year - 1, weight=weight)]
        forecast = replace(world, strengths=None, starting_strengths=(), shifts=known)
        spawners = tuple(ssb * error for ssb in self.spawners)
        return AgeStock(forecast, self.year, numbers, spawners)

    def without_fishing(self, start: Floats | None) -> "AgeStock":
        if start is not None:
            require(
                start.shape == self.numbers.shape,
                f"NoFishing: start needs a number for each of {len(self.numbers)} ages",
            )
            return AgeStock(self.world, self.year, start)
        twin = self.world.unfished()
        while twin.year < self.year:
            twin = twin.after(twin.season_at(np.zeros(1)))
        return twin

    def with_recruits(self, recruits: Floats) -> "AgeStock":
        biology = self.world.model.biology
        numbers = np.vstack([biology.by_group(recruits), self.numbers[biology.group_count :]])
        return replace(self, numbers=numbers)

    def after(self, season: Fished, overwrite: bool = False) -> "AgeStock":
        """The stock a year on: aged, recruited, and struck by any die-off."""
        world = self.world
        biology = world.model.biology
        year = self.year + 1
        # Fish recruit `first_age` years after spawning. A new stock has no past to draw on.
        earlier = self.spawners or (season.ssb,) * (biology.first_age - 1)
        spawners = (*earlier, season.ssb)
        parents = spawners[0]
        numbers = season.aged(overwrite)
        if biology.first_age == 0:
            # The parents spawn in the new year. Its F depends on the recruits, so the last one
            # stands in. So do the last spawners' young, in case fish are mature at age 0.
            numbers[: biology.group_count] = biology.by_group(world.curve.recruits(season.ssb))
            parents = AgeStock(world, year, numbers).ssb_at(season.fishing_mortality)
        recruits = world.curve.recruits(parents) * world.strength(year)
        numbers[: biology.group_count] = biology.by_group(recruits)

        die_off = None if world.strengths is None else world.model.die_offs.get(year)
        if die_off is None:
            return AgeStock(world, year, numbers, spawners[1:], parents)
        survivors = numbers * (1 - np.reshape(np.asarray(die_off, dtype=float), (-1, 1)))
        return AgeStock(world, year, survivors, spawners[1:], parents, before_die_off=numbers)
