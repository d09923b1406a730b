"""The fish of every morph, area and season, and their sums by year and age.

A morph is one sex of one growth pattern, born at one time of the year.
"""

from copy import copy
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.errors import require
from hcrkit.io.combine import ratio
from hcrkit.io.synthesis.report import ReportFile, in_force

KEYS = ["yr", "seas", "area", "morph"]
FEMALE = 1
MALE = 2


@dataclass(frozen=True)
class SeasonCalendar:
    durations: list[float]  # of the seasons, in years
    spawning_season: int
    spawning: float  # the share of the year gone

    @property
    def within_season(self) -> float:
        before = sum(self.durations[: self.spawning_season - 1])
        return max(self.spawning - before, 0) / self.durations[self.spawning_season - 1]


def read_calendar(report: ReportFile) -> SeasonCalendar:
    durations = report.setting("Season_Durations")
    require(
        abs(sum(durations) - 1) < 0.01,
        f"{report.path}: the model's year lasts {12 * sum(durations):.3g} months. Seasons modelled "
        "as years cannot be represented, since hcrkit steps by whole years.",
    )
    season = int(report.series.loc[report.series["spawnbio"] > 0, "seas"].iloc[0])
    month = report.setting("Spawn_month")
    spawning = (month[0] - 1) / 12 if month else sum(durations[: season - 1])
    return SeasonCalendar(durations, season, spawning)


class Population:
    """`start` and `middle` are the numbers in each season, indexed by KEYS.

    Yearly sums are over the morphs in `counted`.
    """

    def __init__(self, report: ReportFile) -> None:
        self.report = report
        self.calendar = read_calendar(report)
        table = report.table("NUMBERS_AT_AGE", "Area")
        self.sexes = table.groupby("morph")["sex"].first()
        self.patterns = table.groupby("morph")["bio_pattern"].first()
        platoon = table.get("platoon", table.get("submorph", 1))  # version 3.24 has the second name
        self.platoons = table.assign(platoon=platoon).groupby("morph")["platoon"].first()
        self.counted = self.sexes.index
        past = table["era"] == "TIME"
        opening = table["beg/mid"] == "B"
        require(past.any(), f"{report.path}: NUMBERS_AT_AGE has no years. It is damaged.")
        self.first = int(table["yr"][past].min())
        self.last = int(table["yr"][past].max())
        dated = table["yr"] >= self.first
        self.virgin, self.start, middle = (
            report.at_age(table[rows], KEYS, "NUMBERS_AT_AGE")
            for rows in (opening & (table["era"] == "VIRG"), opening & dated, ~opening & past)
        )
        self.middle = middle.reindex(self.start.index).fillna(self._forecast_middle(table))
        self.pope = "pope" in report.text("TIME_SERIES").partition("\n")[0].lower()
        self.years = pd.RangeIndex(self.first, self.start.index.unique("yr").max() + 1, name="year")
        require(len(self.years) <= len(self.start), f"{report.path}: NUMBERS_AT_AGE skips years.")
        self.weights = self._weights()
        male_ssb = report.series.filter(regex="^malespawnbio")
        self.changes_sex = not male_ssb.columns.empty
        self.fecundity = self._fecundity(male_ssb)
        self.female_share = self._female_share()
        self.fecundity *= self.female_share

    def of_sex(self, sex: int) -> Self:
        part = copy(self)
        part.counted = self.sexes.index[self.sexes == sex]
        return part

    def groups(self) -> dict[str, Self]:
        """By name, each sex of each growth pattern and platoon: they are fished differently."""
        kinds = pd.DataFrame(
            {"sex": self.sexes, "pattern": self.patterns, "platoon": self.platoons}
        )
        groups = {}
        for (sex, pattern, platoon), morphs in kinds.groupby(list(kinds)):
            words = []
            if self.sexes.nunique() > 1:
                words.append("female" if sex == FEMALE else "male")
            if self.patterns.nunique() > 1:
                words.append(f"growth pattern {pattern}")
            if self.platoons.nunique() > 1:
                words.append(f"platoon {platoon}")
            part = copy(self)
            part.counted = morphs.index
            groups[", ".join(words).capitalize()] = part
        return groups

    def own(self, table: pd.DataFrame) -> pd.DataFrame:
        """The rows of the morphs that are counted."""
        return table[table.index.isin(self.counted, level="morph")]

    def yearly(self, table: pd.DataFrame) -> Floats:
        sums = self.own(table).groupby("yr").sum(min_count=1)
        return sums.reindex(self.years).to_numpy(copy=True)

    def numbers(self) -> Floats:
        return self.yearly(entering(self.start))

    def survivors(self) -> Floats:
        """At the end of each year, before they grow a year older."""
        closing = self._after(len(self.calendar.durations), 1)
        left = self.yearly(closing)
        following = self.yearly(self._season(1))[1:]
        if self.pope:
            require(
                self.years[-1] > self.last,
                f"{self.report.path}: under Pope's approximation the last year's survivors are "
                "not shown. Run the model with one forecast year.",
            )
        # Next year's numbers are exact, but hold the last two ages as one.
        oldest = left[:-1, -2:]
        oldest *= ratio(following[:, -1:], oldest.sum(axis=1, keepdims=True))
        left[:-1, :-2] = following[:, 1:-1]
        return left

    def spawning(self) -> tuple[Floats, Floats, Floats]:
        """The mean weight and output of the fish that are alive at spawning, and all output."""
        season = self.calendar.spawning_season
        alive = self._after(season, self.calendar.within_season)
        weight = in_force(self.weights, alive.index)
        output = in_force(self.fecundity, alive.index)
        plain = self.own(weight).groupby("yr").mean().reindex(self.years).to_numpy()
        total = self.yearly(alive)
        spawned = self.yearly(alive * output)
        return ratio(self.yearly(alive * weight), total, plain), ratio(spawned, total), spawned

    def _forecast_middle(self, table: pd.DataFrame) -> pd.DataFrame:
        """Where the file gives no usable numbers, those at the start of the season stand in."""
        rows = table[(table["beg/mid"] == "M") & (table["yr"] > self.last)].set_index(KEYS)
        middle = rows[self.start.columns].apply(pd.to_numeric, errors="coerce")
        middle = middle.reindex(self.start.index).astype(float)
        return middle.where((middle > 0) & (middle <= self.start), self.start)

    def _weights(self) -> pd.DataFrame:
        """By year, season and morph. Where the file leaves them out, the fleets' stand in."""
        keys = ["yr", "seas", "morph"]
        if "MEAN_BODY_WT" in self.report.sections:
            table = self.report.table("MEAN_BODY_WT", "Morph")
            return self.report.at_age(table, keys, "MEAN_BODY_WT")
        weights = self.report.factor("bodywt")
        return weights.where(weights > 0).groupby(keys).mean().fillna(0)

    def _fecundity(self, male_ssb: pd.DataFrame) -> pd.DataFrame:
        """Maturity times weight or eggs, by year and morph. Males have rows only if they count."""
        table = self.report.factor("Fecund").groupby(["yr", "morph"]).first()
        require(len(table), f"{self.report.path}: AGE_SELEX has no Fecund rows, which SSB needs.")
        table = self.of_sex(FEMALE).own(table).copy()
        if male_ssb.any(axis=None):
            # Where fish change sex, SSB may hold a share of the weight of all males.
            series = self.report.series
            female_ssb = series.filter(regex="^spawnbio_gp").sum().sum()
            share = max(series["spawnbio"].sum() - female_ssb, 0) / male_ssb.sum().sum()
            weights = self.weights.xs(self.calendar.spawning_season, level="seas")
            table = pd.concat([table, share * self.of_sex(MALE).own(weights)])
        table[0] = 0.0  # the year's recruits come after spawning
        return table

    def _female_share(self) -> float:
        """A model of one sex may count only the females' share in SSB, which only its SSB shows."""
        shares = list(self.report.parameters("FracFemale").values())
        if self.sexes.nunique() > 1 or not shares:
            return 1.0
        *_, spawned = self.spawning()
        shown = self.report.ssb[self.first] / spawned[0].sum()
        return shares[0] if np.isclose(shown, shares[0], rtol=0.01) else 1.0

    def _season(self, season: int) -> pd.DataFrame:
        return self.start.xs(season, level="seas", drop_level=False)

    def _after(self, season: int, share: float) -> pd.DataFrame:
        """The numbers when a share of the season has gone."""
        start = self._season(season)
        return start * ratio(self.middle.loc[start.index], start) ** (2 * share)


def entering(start: pd.DataFrame) -> pd.DataFrame:
    """By year and morph: the fish at the start of the year, or when they settle later in it."""
    seasons = start.groupby(["yr", "morph", "seas"]).sum()
    return seasons.where(seasons > 0).groupby(["yr", "morph"]).first().fillna(0)
