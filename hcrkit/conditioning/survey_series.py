"""An assessment's surveys as the yearly series that rules read, and their observers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.assessment.production.result import ENDED_AFTER, RECENT
from hcrkit.conditioning.age_history import AgeHistory
from hcrkit.conditioning.findings import IndexUse
from hcrkit.errors import require
from hcrkit.io import AssessmentSurvey
from hcrkit.keys.data import Ages
from hcrkit.models import Survey
from hcrkit.models.cycles import BaranovSeason
from hcrkit.models.kernels import columns

FEWEST_VALUES = 3
MID_YEAR = 0.5


@dataclass(frozen=True, eq=False)
class SurveySeries:
    """A real series of biomass or numbers. It sees spawners, unless it has a `selectivity`."""

    real: pd.Series
    timing: float
    selectivity: Floats | None = None
    in_numbers: bool = False


@dataclass(frozen=True, kw_only=True, eq=False)
class NumbersSurvey(Survey):
    """An index of numbers, not of biomass."""

    def _biomass(self, season: BaranovSeason) -> Floats:  # type: ignore[override]
        seen = season.biology.at_age(np.asarray(self.selectivity))
        return (columns(seen) * season.numbers_at(self.timing)).sum(axis=0)


def as_indices(
    surveys: Sequence[AssessmentSurvey], history: AgeHistory
) -> tuple[dict[str, SurveySeries], list[IndexUse]]:
    """Those that can be carried on in the simulation, and what became of each survey."""
    indices: dict[str, SurveySeries] = {}
    uses = []
    for survey in surveys:
        name = survey.name
        require(name not in indices, f"two indices are called {name!r}. Rename one.")
        index = _summed(survey, history) if survey.by_age else _total(survey, history)
        if index is None:
            uses.append(IndexUse(name=name, ages_unknown=True))
        elif (index.real > 0).sum() < FEWEST_VALUES:
            uses.append(IndexUse(name=name, by_age=survey.by_age, fewer_than=FEWEST_VALUES))
        else:
            indices[name] = index
            kept = _kept(survey, history).columns if survey.by_age else survey.index.columns
            lost = tuple(age for age in survey.index.columns if age not in kept)
            taken_for_ssb = index.selectivity is None and survey.kind != "ssb"
            uses.append(IndexUse(name=name, lost_ages=lost, taken_for_ssb=taken_for_ssb))
    return indices, uses


def juveniles(
    surveys: Sequence[AssessmentSurvey], history: AgeHistory, keys: Ages
) -> tuple[pd.Series, Survey]:
    """From the survey with the youngest age, of those that end last; or else the assessment's."""
    kept = [replace(s, index=_kept(s, history)) for s in surveys if s.by_age]
    kept = [s for s in kept if (s.index.iloc[:, :1] > 0).sum().sum() >= FEWEST_VALUES]
    if kept:
        best = min(kept, key=lambda s: (-s.index.last_valid_index(), s.index.columns[0]))
        young = young_ages(history, keys, best.index.columns[0])
        oldest = history.ages[young > 0][-1]
        pooled = best.plus_group and oldest >= best.index.columns[-1]
        index = _summed(replace(best, index=best.index.loc[:, :oldest], plus_group=pooled), history)
        if index is not None:
            return index.real, observer(index, history)
    young = young_ages(history, keys, history.ages[0])
    biomass = history.stock_weight * np.median(history.numbers, axis=0)
    return biomass @ young, Survey(selectivity=young, cv=keys.cv)


def young_ages(history: AgeHistory, keys: Ages, first: int) -> Floats:
    """Which ages count as juveniles, in data whose youngest is `first`."""
    last = first if keys.juvenile_to is None else keys.juvenile_to
    require(last >= first, f"`ages.juvenile_to` must be at least the data's first age, {first}.")
    return np.asarray(history.ages <= last, dtype=float)


def observer(index: SurveySeries, history: AgeHistory) -> Survey:
    """Each draw's catchability and error are those of its own residuals."""
    expected = history.ssb
    if index.selectivity is not None:
        seen = index.selectivity * (1 if index.in_numbers else history.stock_weight.to_numpy())
        expected = (history.numbers_at(index.timing) * seen).sum(axis=-1)
    used = (index.real > 0).to_numpy() & (expected > 0).all(axis=0)
    errors = np.log(index.real.to_numpy()[used] / expected[:, used])
    require(
        used.sum() >= FEWEST_VALUES,
        f"{index.real.name} has fewer than {FEWEST_VALUES} years with a value at every age. "
        "Remove the ages that are mostly missing.",
    )
    variance = errors.var(axis=1, ddof=1)
    present = index.real.notna()
    started = present.cummax()
    missed = (~present)[started].tail(RECENT).mean()
    kind = NumbersSurvey if index.in_numbers else Survey
    return kind(
        q=np.exp(errors.mean(axis=1) + variance / 2),
        cv=np.sqrt(np.expm1(variance)),
        selectivity=index.selectivity,
        timing=index.timing,
        missing=float(missed) if present.tail(ENDED_AFTER).any() else 1.0,
    )


def _kept(survey: AssessmentSurvey, history: AgeHistory) -> pd.DataFrame:
    """The history's years and ages, without ages that most of the survey's years lack."""
    index = survey.index.reindex(history.years)
    index = index.loc[:, index.columns.isin(history.ages)]
    return index.loc[:, index.count() > index.notna().any(axis=1).sum() / 2]


def _summed(survey: AssessmentSurvey, history: AgeHistory) -> SurveySeries | None:
    """Numbers at age × stock weights, seen with the mean catchability of each age.

    It stays in numbers if its fish have no weight, as at age 0 they often do not.
    """
    index = _kept(survey, history)
    timing = MID_YEAR if survey.timing is None else survey.timing
    if index.columns.empty:
        return None
    present = pd.DataFrame(np.median(history.numbers_at(timing), 0), history.years, history.ages)
    weight = history.stock_weight.copy()
    oldest = index.columns[-1]
    pooled = survey.plus_group and oldest == survey.index.columns[-1]
    if pooled:
        older = present.loc[:, oldest:].sum(axis=1)
        weight[oldest] = (present * weight).loc[:, oldest:].sum(axis=1) / older
        present[oldest] = older
    if survey.kind != "numbers":
        index = index / weight[index.columns].where(lambda each: each > 0)
    q = np.exp(np.log(index.where(index > 0) / present.where(present > 0)).mean()).fillna(0)
    if pooled:
        q.loc[oldest:] = q[oldest]
    in_numbers = not weight[index.columns].any(axis=1).all()
    real = (index if in_numbers else index * weight[index.columns]).sum(axis=1, skipna=False)
    return SurveySeries(real.rename(survey.name), timing, q[history.ages].to_numpy(), in_numbers)


def _total(survey: AssessmentSurvey, history: AgeHistory) -> SurveySeries | None:
    """One value a year, with the source's selectivity or else an even one over its ages."""
    real = survey.index["total"].reindex(history.years).rename(survey.name)
    ages = history.ages
    if survey.timing is not None:
        timing = survey.timing
    elif survey.kind == "ssb":
        timing = history.cycle.spawning
    else:
        timing = MID_YEAR
    selectivity = None
    if survey.selectivity is not None:
        selectivity = survey.selectivity.reindex(ages).fillna(0).to_numpy()
    elif survey.ages:
        selectivity = np.asarray((ages >= survey.ages[0]) & (ages <= survey.ages[1]), float)
    if survey.kind == "ssb" or selectivity is None:
        return None if survey.kind == "numbers" else SurveySeries(real, timing)
    return SurveySeries(real, timing, selectivity, survey.kind == "numbers")
