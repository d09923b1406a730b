"""From the history at age to a stock: reference points, and the series that rules can read."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hcrkit.assessment.series_checks import check_values
from hcrkit.conditioning.age_history import AgeHistory
from hcrkit.conditioning.age_model import age_model
from hcrkit.conditioning.doubts import doubts
from hcrkit.conditioning.landings import whole_catch
from hcrkit.conditioning.recruits import ON_A_BOUND
from hcrkit.conditioning.series import YearlySeries
from hcrkit.conditioning.stock import Caution, ConditionedStock
from hcrkit.conditioning.survey_series import as_indices, juveniles, observer
from hcrkit.errors import require, units_disagree
from hcrkit.io import Assessment, AssessmentSurvey
from hcrkit.io.headers import key, weight_unit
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
from hcrkit.wording import listed

STAND_IN = "Assessed SSB"


def stock_from(
    source: Assessment,
    p: GeneralInputs,
    yearly: YearlySeries,
    *,
    cautions: Sequence[Caution] = (),
    fit: Any = None,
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
    model, recruitment_basis, said = age_model(history, keys)
    catch = whole_catch(history, yearly)

    surveys = _surveys(source, yearly, fitted=fit is not None)
    indices, notes = as_indices(surveys, history)
    real = pd.DataFrame({name: index.real for name, index in indices.items()}, years)
    observers = {name: observer(index, history) for name, index in indices.items()}
    if not indices:
        real[STAND_IN] = np.median(history.ssb, axis=0)
        observers[STAND_IN] = Survey(cv=keys.cv, timing=history.cycle.spawning)
    indicators = _from_catch_at_age(model, history.sampled_catch, keys)
    indicators["juvenile_index"] = juveniles(surveys, history, keys)

    msy, pairs = msy_per_recruit(model), history.pairs(keys.recruitment.years)
    points = {"b0": model.unfished[1], "bmsy": msy.ssb, "fmsy": msy.fishing_mortality}
    draws = max(len(np.atleast_2d(table)) for table in vars(history.start).values())
    if history.assumed_cv:
        notes.append(
            f"The source gives no error for its estimates, so a CV of {history.assumed_cv:.2f} is "
            "assumed, as for the simulated assessments. Every interval and risk rests on it."
        )
    if draws == 1:
        notes.append(
            f"There are no draws for {years[-1]}, so every replicate starts from the same "
            "numbers and early risks are understated."
        )
    notes += source.cautions
    notes += doubts(model, history, pairs, fmsy=msy.fishing_mortality, bmsy=msy.ssb).values()
    if recruitment_basis["steepness"] == ON_A_BOUND:
        text = "The data do not determine steepness: it is at the limit of its range."
        cautions = [*cautions, Caution(text, checked=True)]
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
        cautions=[*cautions, *_in_eggs(source), *catch.cautions, *map(Caution, notes)],
        basis=(*source.combined, *source.assumed, *said, *_what_is_seen(history, model)),
        recruitment_basis=recruitment_basis,
        unit=unit,
        ssb_in_eggs=source.ssb_unit == "eggs",
        fit=fit,
        ages=history,
        stand_in=not indices,
        indicators=indicators,
    )


def _what_is_seen(history: AgeHistory, model: AgeModel) -> list[str]:
    """Sentences on the year classes that the real and the simulated assessments hardly know."""
    year = history.years[-1] + 1
    unseen = []
    errors = []
    for age, sd in zip(history.ages, history.year_class_sd, strict=False):
        if sd >= model.recruitment.sd:
            unseen.append(int(age))
        elif sd > 0:
            errors.append(f"{sd:.2f} at age {age}")
    said = []
    if unseen:
        said.append(
            f"Fish aged {listed(unseen)} in {year} are taken as not yet seen. Their numbers vary "
            "as recruitment does, and the simulated assessments take those ages from the curve."
        )
    if errors:
        said.append(
            f"The source knows the young fish of {year} with a log sd of {listed(errors)}. The "
            "simulated assessments know those ages no better."
        )
    return said


def _unit(source: Assessment, yearly: YearlySeries) -> str:
    if len({weight_unit(unit) or key(unit) for unit in (source.unit, yearly.unit) if unit}) > 1:
        raise units_disagree(
            f"the assessment is in {source.unit}, and the other data in {yearly.unit}",
            f"Give catches and TACs in {source.unit}.",
        )
    return yearly.unit or source.unit


def _in_eggs(source: Assessment) -> list[Caution]:
    text = "The source counts SSB in eggs, so SSB and its reference points are not weights."
    return [Caution(text, urgent=True)] if source.ssb_unit == "eggs" else []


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
    for survey in (survey for survey in tabled if survey.name in own):
        same = fitted and own[survey.name].by_age == survey.by_age
        require(same, f"two indices are called {survey.name!r}. Rename one.")
    return [*source.surveys, *(survey for survey in tabled if survey.name not in own)]


def _from_catch_at_age(model: AgeModel, caught: pd.DataFrame, keys: Ages) -> dict[str, Any]:
    """Each indicator's real series is its observer's reading of the real catch at age."""
    observers: dict[str, Any] = {}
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
    sampled, indicators = caught.notna().all(axis=1), {}
    for name, seen in observers.items():
        real = replace(seen, selectivity=np.ones(len(numbers))).truth(sample)
        indicators[name] = pd.Series(real, caught.index).where(sampled), seen
    return indicators
