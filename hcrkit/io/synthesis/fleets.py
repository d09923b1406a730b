"""What the fleets catch at age, and the indices that they give."""

from typing import Literal

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.errors import require
from hcrkit.io.assemble import landed_share, split_catch
from hcrkit.io.combine import ratio
from hcrkit.io.history import AssessmentSurvey
from hcrkit.io.synthesis.population import Population
from hcrkit.io.synthesis.report import ReportFile, in_force

KEYS = ["fleet", "yr", "seas", "morph"]
_KINDS: dict[int, Literal["numbers", "biomass", "ssb"]] = {0: "numbers", 1: "biomass", 30: "ssb"}


class FleetCatch:
    """The fleets' dead catch, and its landed part, by fleet, year, season and morph."""

    def __init__(self, fish: Population, assumed: list[str], cautions: list[str]) -> None:
        self.report = report = fish.report
        dead = _rows(report, "CATCH_AT_AGE", "dead")
        dead = dead[dead.index.get_level_values("yr") >= fish.first]
        self.areas = _fleet_areas(report)
        fishing = dead.index.isin(self.areas.index, "fleet")
        if dead[~fishing].any(axis=None):
            cautions.append(
                "What the source's predators eat is natural mortality here, and not catch. It "
                "does not follow their numbers in the projection."
            )
        dead = dead[fishing]
        require(dead.any(axis=None), f"{report.path}: CATCH_AT_AGE has no catch in any year.")
        forecast = dead.index.get_level_values("yr") > fish.last
        if not dead[forecast].any(axis=None):
            dead = pd.concat([dead[~forecast], _forecast_catch(fish, self.areas)])
        self.dead = dead
        self.weight = in_force(report.factor("bodywt"), dead.index)
        self.discarding = self._total(r"sel\(b\)") > 1.0001 * self._total(r"retain\(b\)")
        self.kept = dead
        self.landings = dead * self.weight
        self.discards = 0 * dead
        if self.discarding.any():
            self.kept = self._kept(fish, assumed)
            landed = self._total(r"retain\(b\)")
            self.landings = self._biomass(self.kept, landed)
            self.discards = self._biomass(dead - self.kept, self._total(r"dead\(b\)") - landed)
            assumed.append(
                "The catch is landings and dead discards. For a fleet that discards, the weights "
                "at age of each are scaled to that fleet's totals in the source."
            )

    def of(self, fish: Population) -> tuple[Floats, dict[str, Floats]]:
        """The dead catch in numbers by year and age, and its weights and landed share."""
        caught = fish.yearly(self.dead)
        landed = fish.yearly(self.kept)
        landings = fish.yearly(self.landings)
        discards = fish.yearly(self.discards)
        weight = fish.own(self.weight)
        plain = weight.where(weight > 0).groupby("yr").mean().reindex(fish.years).fillna(0)
        catch_weight = ratio(landings + discards, caught, plain.to_numpy())
        tables = {"catch_weight": catch_weight}
        if (self.kept < (1 - 1e-4) * self.dead).any(axis=None):
            tables |= split_catch(
                landed_share(landed[None], caught[None])[0],
                ratio(landings, landed, np.nan),
                ratio(discards, caught - landed, np.nan),
                catch_weight,
            )
        return caught, tables

    def _total(self, quantity: str) -> Floats:
        """A column of TIME_SERIES, for each row of the catch."""
        rows = self.dead.index.droplevel("morph")
        return self.report.by_fleet(quantity).reindex(rows).to_numpy()[:, None]

    def _kept(self, fish: Population, assumed: list[str]) -> pd.DataFrame:
        """The numbers landed: as listed, or else the fleet's overall share of every age."""
        share = ratio(self._total(r"retain\(n\)"), self._total(r"dead\(n\)"), 1)
        alike = self.dead * share
        listed = 0 * self.dead
        if "DISCARD_AT_AGE" in self.report.sections:
            rows = _rows(self.report, "DISCARD_AT_AGE", "ret")
            listed = rows.reindex(self.dead.index).fillna(0)
        # The rows are all zeros under Pope's approximation, and in the forecast before 3.30.23.
        known = _fleet_sums(listed) > 0
        past = self.dead.index.get_level_values("yr") <= fish.last
        if (self.discarding & ~known & (share > 0))[past].any():
            assumed.append("The file has no discards at age, so a fleet discards all ages alike.")
        return alike.mask(np.broadcast_to(known, alike.shape), np.minimum(listed, self.dead))

    def _biomass(self, numbers: pd.DataFrame, target: Floats) -> pd.DataFrame:
        biomass = numbers * self.weight
        scale = ratio(np.maximum(target, 0), _fleet_sums(biomass))
        return biomass * np.where(self.discarding, scale, 1)


def _forecast_catch(fish: Population, areas: pd.Series) -> pd.DataFrame | None:
    """Each fleet's dead catch in numbers, shared out over the fish that its gear kills.

    The file has no forecast catch at age in version 3.24, or under Pope's approximation.
    """
    report = fish.report
    gear = fish.report.factor("dead_nums")
    present = fish.middle[fish.middle.index.get_level_values("yr") > fish.last]
    if present.empty or gear.empty:
        return None
    by_fleet = {fleet: present.xs(area, level="area") for fleet, area in areas.items()}
    exposed = pd.concat(by_fleet, names=["fleet"])
    exposed *= in_force(gear, exposed.index)
    totals = report.by_fleet(r"dead\(n\)").reindex(exposed.index.droplevel("morph"))
    return exposed * ratio(totals.to_numpy()[:, None], _fleet_sums(exposed))


def _fleet_areas(report: ReportFile) -> pd.Series:
    """The area of each fleet that fishes. Predators are not in TIME_SERIES."""
    areas = report.table("CATCH_AT_AGE", "Area").groupby("fleet")["area"].first()
    return areas[areas.index.isin(report.by_fleet(r"dead\(b\)").index.unique("fleet"))]


def _fleet_sums(table: pd.DataFrame) -> Floats:
    """For each row, the sum over all ages and morphs of its fleet, year and season."""
    return table.sum(axis=1).groupby(KEYS[:3]).transform("sum").to_numpy()[:, None]


def _rows(report: ReportFile, section: str, kind: str) -> pd.DataFrame:
    table = report.table(section, "Area")
    table = table[table["type"] == kind] if "type" in table else table
    return report.at_age(table, KEYS, section).groupby(KEYS).sum()


def read_surveys(fish: Population, assumed: list[str]) -> tuple[AssessmentSurvey, ...]:
    """The observations that the model fitted, as one survey for each fleet and season."""
    report = fish.report
    if not all("\nFleet " in report.sections.get(name, "") for name in ("INDEX_1", "INDEX_2")):
        return ()
    table = report.table("INDEX_2", "Fleet")
    about = report.table("INDEX_1", "Fleet")
    about = about[["fleet", "num=0/bio=1"]].apply(pd.to_numeric, errors="coerce").dropna()
    units = dict(about.to_numpy(int))
    numbers = ["fleet", "yr", "seas", "time", "obs", "use"]
    table[numbers] = table[numbers].apply(pd.to_numeric, errors="coerce")
    table = table[table["use"] > 0].astype({"fleet": int, "yr": int, "seas": int})
    selected = report.factor("Asel2")
    selected = selected[selected.index.get_level_values("yr") == fish.last]
    selected = selected.groupby(["fleet", "seas"]).mean().rename_axis(columns="age")
    surveys = []
    others = []
    for (fleet, season), rows in table.groupby(["fleet", "seas"]):
        name = str(rows["fleet_name"].iloc[0])
        if units.get(fleet) not in _KINDS:
            others.append(name)
            continue
        index = rows.groupby("yr")["obs"].mean()
        years = pd.RangeIndex(index.index[0], index.index[-1] + 1, name="year")
        pattern = selected.loc[fleet, season] if (fleet, season) in selected.index else None
        seen = [] if pattern is None else pattern.index[pattern > 0.01 * pattern.max()]
        seasonal = table.loc[table["fleet"] == fleet, "seas"].nunique() > 1
        surveys.append(
            AssessmentSurvey(
                name=f"{name}, season {season}" if seasonal else name,
                index=index.reindex(years).to_frame("total"),
                kind=_KINDS[units[fleet]],
                ages=(int(seen[0]), int(seen[-1])) if len(seen) else None,
                timing=float((rows["time"] - rows["yr"]).median().round(4)),
                selectivity=pattern,
            )
        )
    if others:
        assumed.append(
            "Indices of effort, recruitment or the like are left out: "
            f"{', '.join(dict.fromkeys(others))}."
        )
    return tuple(surveys)
