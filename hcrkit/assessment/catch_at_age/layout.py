"""Data and settings turned into the slots, priors and arrays that the compiled code reads."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hcrkit.arrays import Floats
from hcrkit.assessment.catch_at_age.ages import fbar_ages, flat_age
from hcrkit.assessment.catch_at_age.data import BIOLOGY, AgeData
from hcrkit.assessment.catch_at_age.dynamics import ONE_AGE, PLUS_GROUP, SPAWNERS, UNFISHED
from hcrkit.assessment.catch_at_age.settings import AgeSettings
from hcrkit.errors import require
from hcrkit.models.baranov import catch_numbers

# Priors that are meant to say little, as standard deviations of logs.
FIRST_F_SD = 1.5
CATCHABILITY_SD = 5.0
LEVEL_SD = 5.0
POWER_SD = 0.25
TYPICAL_CV = 0.3  # where an estimated observation error starts


def log_sd(cv: float) -> float:
    return float(np.sqrt(np.log1p(cv**2)))


def logs(values: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log(values)


@dataclass(frozen=True, eq=False)
class States:
    """What yearly states mean. Any leading axes, such as draws, come before year and age."""

    numbers: Floats
    fishing_mortality: Floats
    natural_mortality: Floats
    ssb: Floats
    fbar: Floats

    def headlines(self) -> dict[str, Floats]:
        return {"ssb": self.ssb, "recruits": self.numbers[..., 0], "fbar": self.fbar}


class Layout:
    """A model of one data set. Years past the data repeat its last three years' mean biology."""

    def __init__(self, data: AgeData, settings: AgeSettings) -> None:
        self.data = data
        self.settings = settings
        self.ages = data.ages.to_numpy()
        self.fbar_ages = fbar_ages(data, settings.fbar_ages)
        flat = settings.flat_selectivity_from
        self.flat_selectivity_from = flat_age(data) if flat is None else flat
        self.in_fbar = (self.ages >= self.fbar_ages[0]) & (self.ages <= self.fbar_ages[1])
        self.series = [("catch", age) for age in self.ages] + [("total catch", None)]
        self.series += [(survey.name, age) for survey in data.surveys for age in survey.index]
        self.series += [(name, None) for name in data.biomass_indices]
        total = np.nan if data.total_catch is None else data.total_catch.reindex(data.years)
        tables = [data.catch_numbers.assign(total=total), *(s.index for s in data.surveys)]
        self.observed = np.ascontiguousarray(logs(np.hstack([*tables, data.biomass_indices])))
        self.sd = np.full(len(self.series), log_sd(settings.survey_cv or TYPICAL_CV))
        self.sd[: len(self.ages)] = log_sd(settings.catch_cv or TYPICAL_CV)
        self.sd[len(self.ages)] = log_sd(settings.total_catch_cv)
        known = {name: getattr(data, name).to_numpy() for name in BIOLOGY}
        self._biology = {name: np.vstack([v, v[-3:].mean(axis=0)]) for name, v in known.items()}
        self._assign_slots()

    def biology(self, name: str, years: int) -> Floats:
        return self._biology[name].take(np.arange(years), axis=0, mode="clip")

    def spawning(self, years: int) -> Floats:
        """By year and age: mature weight, and the shares of F and of M before spawning."""
        mature = self.biology("maturity", years) * self.biology("stock_weight", years)
        before = (self.biology(f"{rate}_before_spawning", years) for rate in "fm")
        return np.dstack([mature, *before])

    def spawners(self, numbers: Floats, f: Floats, m: Floats) -> Floats:
        """Spawning biomass at each age."""
        years = numbers.shape[-2]
        dead = f * self.biology("f_before_spawning", years)
        dead += m * self.biology("m_before_spawning", years)
        mature = self.biology("maturity", years) * self.biology("stock_weight", years)
        return numbers * np.exp(-dead) * mature

    def prior(self, years: int) -> tuple[Floats, Floats]:
        """The mean and the precision of every parameter."""
        mean, sd = np.vstack([self._first_prior, np.tile(self._yearly_prior, (years - 1, 1))]).T
        return mean.copy(), sd**-2

    def read(self, states: Floats, observed: Floats) -> States:
        years = len(observed)
        selectivity, factor = self.age_slots.T
        fished = (selectivity != UNFISHED) & (observed[:, [len(self.ages)]] != -np.inf)
        f = fished * np.exp(states[..., [self.effect]] + states[..., selectivity])
        m = self.biology("natural_mortality", years) * np.exp(states[..., factor])
        numbers = np.exp(states[..., self.numbers] + states[..., [self.level]])
        ssb = self.spawners(numbers, f, m).sum(axis=-1)
        return States(numbers, f, m, ssb, f[..., self.in_fbar].mean(axis=-1))

    def _assign_slots(self) -> None:
        settings = self.settings
        ages = self.ages
        for name in ("flat_selectivity_from", "flat_catchability_from", "power_ages"):
            given = getattr(settings, name)
            require(
                given is None or np.isin(given, ages).all(),
                f"{name} is {given}, but the data have ages {ages[0]} to {ages[-1]}",
            )
        priors: dict[Any, tuple[float, float]] = {}

        def slot(key: object, mean: float, sd: float) -> int:
            priors.setdefault(key, (mean, sd))
            return list(priors).index(key)

        spare = -1000  # its true place is known only at the end
        caught = (self.data.catch_numbers > 0).any().to_numpy()
        groups = np.minimum(ages, self.flat_selectivity_from)
        reference = groups[self.in_fbar & caught][-1]
        selectivity = np.where(caught, spare, UNFISHED)
        for place in np.flatnonzero(caught & (groups != reference)):
            selectivity[place] = slot(("selectivity", groups[place]), 0, FIRST_F_SD)
        self.effect = slot("effect", np.log(settings.f_median), FIRST_F_SD)
        self.new = self.effect + 2
        self.numbers = slice(self.effect + 1, self.effect + 1 + len(ages))
        typical = self._typical_numbers(caught)
        vague = log_sd(settings.recruits_cv)
        for age, median in zip(ages, typical, strict=True):
            slot(("numbers", age), median, vague)
        # Vague priors on each of many year classes add up to a firm one on the stock's size. That
        # is meant if their median was given, but not if it is our guess.
        level = spare if settings.recruits_median else slot("level", 0, LEVEL_SD)
        doubt = log_sd(settings.mortality_cv)
        factors = [slot(("mortality", age), 0, doubt) if doubt else spare for age in ages]

        slots = []
        terms = []
        for survey in self.data.surveys:
            start, end = survey.timing
            flat = settings.flat_catchability_from
            for age, values in survey.index.items():
                place = age - ages[0]
                group = age if flat is None else min(age, flat)
                pooled = survey.plus_group and age == survey.index.columns[-1] and age < ages[-1]
                usual = np.logaddexp.reduce(typical[place:]) if pooled else typical[place]
                median = np.log(values[values > 0]).mean() - usual
                q = slot(("q", survey.name, group), median, CATCHABILITY_SD)
                has_power = age in settings.power_ages
                power = slot(("power", survey.name, age), 0, POWER_SD) if has_power else spare
                slots.append((place, q, power, PLUS_GROUP if pooled else ONE_AGE))
                terms.append((start, end - start, usual))
        usual = np.log(np.exp(typical) @ (self.data.maturity * self.data.stock_weight).mean())
        for name, values in self.data.biomass_indices.items():
            median = np.log(values[values > 0]).mean() - usual
            slots.append((0, slot(("q", name, None), median, CATCHABILITY_SD), spare, SPAWNERS))
            terms.append((0, 0, usual))

        self.width = len(priors) + 1
        self.level = len(priors) if level == spare else level
        self.age_slots, self.survey_slots = (
            np.where(table == spare, len(priors), table)
            for table in (np.column_stack([selectivity, factors]), np.array(slots))
        )
        self.mortality_slots = np.array(factors if doubt else [], dtype=int)
        self.survey_terms = np.array(terms, dtype=float)
        self.slot_names = list(priors)
        self._first_prior = np.array(list(priors.values()))
        drift = (1 - settings.f_autocorrelation) * np.log(settings.f_median)
        self._yearly_prior = np.array(
            [(0, log_sd(settings.selectivity_cv))] * self.effect
            + [(drift, log_sd(settings.f_cv)), (typical[0], vague)]
        )

    def _typical_numbers(self, caught: Floats) -> Floats:
        """Log numbers at age in a steady state at the prior's F. By default it gives the catch."""
        f = self.settings.f_median * caught
        m = self.data.natural_mortality.mean().to_numpy()
        z = m + f
        numbers = np.exp(z - z.cumsum())
        numbers[-1] /= -np.expm1(-z[-1])
        catch = self.data.catch_numbers.sum(axis=1)
        per_recruit = catch_numbers(numbers, f, m).sum()
        recruits = self.settings.recruits_median or catch[catch > 0].median() / per_recruit
        return np.log(recruits * numbers)
