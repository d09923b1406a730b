"""The biology and selectivity of the benchmark years."""

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from hcrkit.arrays import Floats
from hcrkit.io.combine import mortalities, ratio
from hcrkit.io.synthesis.population import Population
from hcrkit.io.synthesis.report import in_force
from hcrkit.models.baranov import catch_numbers

# Morphs and seasons can be joined exactly at one level of fishing only. That is the source's Fmsy
# or its proxy, or else the F that leaves this share of spawners per recruit.
JOINED_AT = 0.35
HIGHEST_SHARE = 0.99


class PerRecruit:
    """One year class under the benchmark years. Arrays are shaped (season, morph, age)."""

    def __init__(self, fish: Population, areas: pd.Series, assumed: list[str]) -> None:
        # The file keeps the benchmark's averages under the third year before the first.
        self.fish = fish
        self.year = fish.first - 3
        self.calendar = fish.calendar
        seasons = range(1, len(self.calendar.durations) + 1)
        self.cells = pd.MultiIndex.from_product(
            [seasons, fish.sexes.index], names=["seas", "morph"]
        )
        self.shape = (len(seasons), len(fish.sexes), -1)
        self.weight = self._in(fish.weights)
        self.output = self._in(fish.fecundity)
        durations = np.reshape(self.calendar.durations, (-1, 1, 1))
        self.m = durations * self._natural_mortality()
        self.f, self.f_weight = (durations * each for each in self._fishing(areas, assumed))
        last = fish.start.xs(fish.last, level="yr").groupby(["seas", "morph"]).sum()
        present = last.reindex(self.cells).to_numpy().reshape(self.shape)
        self.recruits = np.zeros(present.shape)
        for morph in range(present.shape[1]):
            for age, season in np.argwhere(present[:, morph].T > 0)[:1]:
                self.recruits[season, morph, age] = present[season, morph, age]
        self.scale, self.reaches_spr_msy = self._level_of_fishing()

    def _level_of_fishing(self) -> tuple[float, bool]:
        """The multiple of `f` at which parts are joined, and whether it gives SPR_MSY."""
        spr_msy = self.fish.report.value("spr_msy")
        target = (spr_msy or JOINED_AT) * self._spawned(0).sum()
        highest = 5 / self.f.sum(axis=0).max()
        if self._spawned(highest).sum() >= target:
            return highest, False
        scale = brentq(lambda each: self._spawned(each).sum() - target, 0, highest)
        return scale, spr_msy is not None

    def joined(self, part: Population) -> dict[str, Floats]:
        """Yearly values at age for the part's morphs together. `output` is maturity × weight."""
        scale = self.scale
        counted = self.fish.sexes.index.isin(part.counted)[:, None]
        n = self._numbers(scale) * counted
        fishing = self._rate(scale)
        z = self.m + fishing
        numbers = n[0].sum(axis=0) + (self.recruits * counted)[1:].sum(axis=(0, 1))
        caught_by_part = catch_numbers(n, fishing, self.m)
        caught = caught_by_part.sum(axis=(0, 1))
        f, m = mortalities(numbers, (n * np.exp(-z))[-1].sum(axis=0), caught)
        alive = numbers * np.exp(-self.calendar.spawning * (f + m))
        season = self.calendar.spawning_season - 1
        weight = ratio((n * self.weight)[season].sum(axis=0), n[season].sum(axis=0))
        catch = (caught_by_part * ratio(self.f_weight, self.f)).sum(axis=(0, 1))
        return {
            "weight": weight,
            "output": ratio((self._spawned(scale) * counted).sum(axis=0), alive),
            "natural_mortality": m,
            "selectivity": f,
            "catch_weight": ratio(catch, caught, weight),
        }

    def _rate(self, scale: float) -> Floats:
        """F in each season. Under Pope's approximation, the file lists the share that is caught."""
        if self.fish.pope:
            return -np.log1p(-np.minimum(scale * self.f, HIGHEST_SHARE))
        return scale * self.f

    def _numbers(self, scale: float) -> Floats:
        survival = np.exp(-self.m - self._rate(scale))
        n = self.recruits.copy()
        for age in range(n.shape[2]):
            if age:
                n[0, :, age] += n[-1, :, age - 1] * survival[-1, :, age - 1]
            if age == n.shape[2] - 1:
                n[0, :, age] /= 1 - survival[:, :, age].prod(axis=0)
            for season in range(1, len(n)):
                n[season, :, age] += n[season - 1, :, age] * survival[season - 1, :, age]
        return n

    def _spawned(self, scale: float) -> Floats:
        left = np.exp(-self.calendar.within_season * (self.m + self._rate(scale)))
        spawned = self._numbers(scale) * left * self.output
        return spawned[self.calendar.spawning_season - 1]

    def _in(self, table: pd.DataFrame, year: int | None = None) -> Floats:
        """A table's values in the benchmark years, or in the last year if it has none for them."""
        if year is None:
            listed = table[table.index.get_level_values("yr") == self.year].any(axis=None)
            year = self.year if listed else self.fish.last
        wanted = pd.MultiIndex.from_frame(self.cells.to_frame().assign(yr=year))
        return in_force(table, wanted).to_numpy().reshape(self.shape)

    def _natural_mortality(self) -> Floats:
        report = self.fish.report
        if " BENCH " in report.sections.get("Natural_Mortality", ""):
            table = report.table("Natural_Mortality", "Area")
            rates = report.at_age(table[table["era"] == "BENCH"], ["seas", "morph"], "M")
        else:
            table = report.table("Biology_at_age", "Seas")
            rates = table.set_index(["seas", "morph", "age"])["m"].unstack()
        rates = rates.groupby(["seas", "morph"]).mean().reindex(self.cells)
        # Of the platoons of one sex and growth pattern, only the middle one is listed.
        morphs = self.cells.get_level_values("morph")
        kinds = [self.fish.sexes[morphs].to_numpy(), self.fish.patterns[morphs].to_numpy()]
        rates = rates.fillna(rates.groupby(["seas", *kinds]).transform("mean"))
        return rates.bfill(axis=1).to_numpy(float).reshape(self.shape)

    def _fishing(self, areas: pd.Series, assumed: list[str]) -> tuple[Floats, Floats]:
        """All fleets' deadly F, and that F times the weight of the fish that it kills."""
        fish = self.fish
        report = self.fish.report
        names = ("F", "Asel2", "bodywt", "sel_nums", "dead_nums", "sel*wt", "dead*wt")
        factors = {name: dict(list(report.factor(name).groupby("fleet"))) for name in names}
        apical = report.by_fleet("f|hrate").xs(fish.last, level="yr")
        stated = report.factor("F").query(f"yr == {self.year}").any(axis=None)
        if not stated and len(areas) > 1:
            assumed.append(f"For reference points, the fleets share F as they did in {fish.last}.")
        last = fish.start.xs(fish.last, level="yr")
        everywhere = last.groupby(["seas", "morph"]).sum().reindex(self.cells)
        f = np.zeros(self.weight.shape)
        f_weight = np.zeros(self.weight.shape)
        for fleet, area in areas.items():
            own = {
                n: rows[fleet].droplevel("fleet") for n, rows in factors.items() if fleet in rows
            }
            if stated and "F" in own:
                rate = self._in(own["F"], self.year)
            elif not stated and "Asel2" in own:
                rate = self._in(own["Asel2"]) * apical[fleet].to_numpy()[:, None, None]
            else:
                continue
            here = last.xs(area, level="area").reindex(self.cells).fillna(0)
            rate = rate * ratio(here, everywhere).reshape(self.shape)
            # The share that dies is listed for the first forecast year alone.
            listed = {n: self._in(own[n], fish.years[-1] + 1) for n in names[3:] if n in own}
            dying = ratio(listed.get("dead_nums", 0), listed.get("sel_nums", 0), 1)
            dying_weight = ratio(listed.get("dead*wt", 0), listed.get("sel*wt", 0), 1)
            f += rate * dying
            f_weight += rate * dying_weight * self._in(own["bodywt"])
        return f, f_weight
