"""From the history at age to a stock: reference points, and the series that rules can read."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from hcrkit.assessment.catch_at_age.result import AgeFit
from hcrkit.assessment.series_checks import check_values
from hcrkit.conditioning import sentences
from hcrkit.conditioning.age_history import AgeHistory
from hcrkit.conditioning.age_model import age_model
from hcrkit.conditioning.doubts import URGENT, doubts
from hcrkit.conditioning.findings import Basis, Caution
from hcrkit.conditioning.landings import whole_catch
from hcrkit.conditioning.past_years import last_years
from hcrkit.conditioning.series import YearlySeries
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.conditioning.survey_series import as_indices, juveniles, observer
from hcrkit.conditioning.units import same_unit
from hcrkit.errors import require, units_disagree
from hcrkit.io import Assessment, AssessmentSurvey
from hcrkit.keys.data import Ages
from hcrkit.keys.inputs import GeneralInputs
from hcrkit.keys.scenarios import USUAL_CV
from hcrkit.models import (
    AgeModel,
    CatchCurve,
    FromNumbers,
    LargeFish,
    MeanLength,
    Survey,
    msy_per_recruit,
)
from hcrkit.models.interface import Observer

STAND_IN = "Assessed SSB"


def stock_from(
    source: Assessment,
    p: GeneralInputs,
    yearly: YearlySeries,
    *,
    cautions: Sequence[Caution] = (),
    fit: AgeFit | None = None,
    diagnostics: pd.DataFrame | None = None,
    start: FromNumbers | None = None,
) -> ConditionedStock:
    """Every way in with ages ends here. `start` replaces the source's own last numbers."""
    keys = p.ages
    # Where the source gives no error, today's assessment is as good as the simulated ones.
    assumed_cv = USUAL_CV if p.shortcut.cv == "own" else p.shortcut.cv
    if start is not None and p.data.draws:
        assumed_cv = 0.0
    history = AgeHistory.of(source, keys.fbar, start, diagnostics, assumed_cv)
    years = history.years
    for name, series in [("the catch", yearly.catch), *yearly.indices.items()]:
        check_values(name, series.loc[: years[-1]])
    unit = _unit(source, yearly)
    model, recruitment_basis = age_model(history, keys)
    catch = whole_catch(history, yearly)

    surveys = _surveys(source, yearly, fitted=fit is not None)
    indices, index_uses = as_indices(surveys, history)
    real = pd.DataFrame({name: index.real for name, index in indices.items()}, years)
    observers = {name: observer(index, history) for name, index in indices.items()}
    if not indices:
        real[STAND_IN] = np.median(history.ssb, axis=0)
        observers[STAND_IN] = Survey(cv=keys.cv, timing=history.cycle.spawning)
    indicators = _from_catch_at_age(model, history.sampled_catch, keys)
    indicators["juvenile_index"] = juveniles(surveys, history, keys)

    msy = msy_per_recruit(model)
    pairs = history.pairs(keys.recruitment.years)
    points = {"b0": model.unfished[1], "bmsy": msy.ssb, "fmsy": msy.fishing_mortality}
    draws = max(len(np.atleast_2d(table)) for table in vars(history.start).values())

    cautions = list(cautions)
    if recruitment_basis["steepness"] is Basis.ON_A_BOUND:
        cautions.append(Caution(sentences.STEEPNESS_ON_A_BOUND, checked=True))
    if source.ssb_unit == "eggs":
        cautions.append(Caution(sentences.SSB_IN_EGGS, urgent=True))
    if catch.mismatch is not None:
        cautions.append(Caution(sentences.catch_mismatch(catch.mismatch), urgent=True))
    notes = [note for use in index_uses for note in sentences.on_index(use)]
    if history.assumed_cv:
        notes.append(sentences.cv_assumed(history.assumed_cv))
    if draws == 1:
        notes.append(sentences.no_draws(years[-1]))
    notes += source.cautions
    cautions += [Caution(note) for note in notes]
    doubted = doubts(model, history, pairs, fmsy=msy.fishing_mortality, bmsy=msy.ssb)
    cautions += [Caution(text, urgent=kind in URGENT) for kind, text in doubted.items()]

    return ConditionedStock(
        model=model,
        draws=draws,
        catch=catch.total,
        landings=catch.landings,
        given_catch=catch.given,
        indices=real,
        surveys=observers,
        ssb=pd.DataFrame(history.ssb, columns=years),
        fishing_mortality=pd.DataFrame(history.fbar, columns=years),
        points=pd.DataFrame([points | {"msy": msy.catch}]),
        cautions=cautions,
        basis=_basis(history, model, keys),
        recruitment_basis=recruitment_basis,
        unit=unit,
        ssb_in_eggs=source.ssb_unit == "eggs",
        fit=fit,
        ages=history,
        stand_in=not indices,
        indicators=indicators,
    )


def _basis(history: AgeHistory, model: AgeModel, keys: Ages) -> tuple[str, ...]:
    """Sentences on how the stock was put together."""
    basis = [*history.source.combined, *history.source.assumed, *sentences.on_start(history)]
    if history.benchmarked and "recent_years" in keys.model_fields_set:
        basis.append(sentences.RECENT_YEARS_UNUSED)
    if keys.varying_years:
        biology_years, selectivity_years = last_years(history, keys.varying_years)
        basis += sentences.on_drawn_years(
            biology_years, selectivity_years, sorted(model.forecast_biology)
        )
    # The real and the simulated assessments hardly know the youngest year classes.
    unseen = []
    log_sds = {}
    for age, sd in zip(history.ages, history.year_class_sd, strict=False):
        if sd >= model.recruitment.sd:
            unseen.append(int(age))
        elif sd > 0:
            log_sds[int(age)] = sd
    basis += sentences.on_young_fish(history.years[-1] + 1, unseen, log_sds)
    return tuple(basis)


def _unit(source: Assessment, yearly: YearlySeries) -> str:
    if not same_unit([source.unit, yearly.unit]):
        raise units_disagree(
            f"the assessment is in {source.unit}, and the other data in {yearly.unit}",
            f"Give catches and TACs in {source.unit}.",
        )
    return yearly.unit or source.unit


def _surveys(source: Assessment, yearly: YearlySeries, *, fitted: bool) -> list[AssessmentSurvey]:
    """The source's, and then those in the yearly tables. A fit's may have come from there."""
    tabled = [
        AssessmentSurvey(name=name, index=at, kind="numbers", plus_group=at.attrs["plus_group"])
        for name, at in yearly.at_age.items()
    ]
    tabled += [
        AssessmentSurvey(name=name, index=values.to_frame("total"), kind="ssb")
        for name, values in yearly.indices.items()
    ]
    own = {survey.name: survey for survey in source.surveys}
    for survey in tabled:
        if survey.name in own:
            same = fitted and own[survey.name].by_age == survey.by_age
            require(same, f"two indices are called {survey.name!r}. Rename one.")
    return [*source.surveys, *(survey for survey in tabled if survey.name not in own)]


def _from_catch_at_age(
    model: AgeModel, caught: pd.DataFrame, keys: Ages
) -> dict[str, tuple[pd.Series, Observer]]:
    """Each indicator's real series is its observer's reading of the real catch at age."""
    observers: dict[str, MeanLength | LargeFish | CatchCurve] = {}
    if keys.growth:
        observers["mean_length"] = MeanLength(
            minimum_length=keys.growth.minimum_length, cv=keys.growth.cv
        )
    if keys.large_from is not None:
        observers["large_fish_index"] = LargeFish(from_age=keys.large_from, cv=keys.cv)
    if keys.catch_curve:
        first, last = keys.catch_curve
        observers["total_mortality"] = CatchCurve(from_age=first, to_age=last, cv=keys.cv)
    numbers = np.ascontiguousarray(caught.fillna(0).to_numpy().T)  # years stand for replicates
    biology = model.biology
    numbers = np.repeat(numbers / biology.group_count, biology.group_count, axis=0)
    sample = model.cycle.season(biology, numbers, 0 * numbers, np.zeros(len(caught)))
    sampled = caught.notna().all(axis=1)
    indicators: dict[str, tuple[pd.Series, Observer]] = {}
    for name, seen in observers.items():
        real = replace(seen, selectivity=np.ones(len(numbers))).truth(sample)
        indicators[name] = pd.Series(real, caught.index).where(sampled), seen
    return indicators
