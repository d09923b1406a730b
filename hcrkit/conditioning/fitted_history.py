"""A catch-at-age fit as the history at age that every reader of an assessment gives."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hcrkit.assessment.catch_at_age.result import AgeFit
from hcrkit.assessment.catch_at_age.sample import AgeSample
from hcrkit.conditioning import sentences
from hcrkit.conditioning.fit_inputs import BIOLOGY, FitInputs
from hcrkit.io import Assessment, AssessmentSurvey
from hcrkit.io.assemble import assemble

NOT_ESTIMATED = (
    "stock_weight",
    "catch_weight",
    "maturity",
    "f_before_spawning",
    "m_before_spawning",
)


def fitted_history(fit: AgeFit, sample: AgeSample, inputs: FitInputs) -> Assessment:
    """It ends with the last catch. A later survey has had its say in the draws."""
    data = fit.data
    last = data.last_catch_year
    years = data.years[data.years <= last]
    past = slice(len(years))

    fixed = {name: getattr(data, name) for name in NOT_ESTIMATED} | _landings(inputs.given, fit)
    tables = {name: table.loc[years].to_numpy()[None] for name, table in fixed.items()}
    tables["numbers"] = sample.numbers[:, past]
    tables["fishing_mortality"] = sample.fishing_mortality[:, past]
    tables["natural_mortality"] = sample.natural_mortality[:, past]
    ssb = pd.DataFrame(sample.ssb[:, past], columns=years)
    reported = {
        "ssb": ssb.median(),
        "ssb_cv": ssb.std() / ssb.mean(),
        "catch": data.sum_of_products,
        "fbar": pd.Series(np.median(sample.fbar[:, past], axis=0), years),
    }
    history = assemble(
        tables,
        years=years,
        ages=data.ages,
        last_catch=last,
        reported=pd.DataFrame(reported, years),
        source=inputs.source,
        program="hcrkit's catch-at-age model",
        names={},
        assumed=sentences.on_fit(fit),
        fbar_ages=fit.fbar_ages,
        catch_numbers=data.catch_numbers,
        surveys=_surveys(fit),
        mend=False,
    )
    if last < inputs.data.last_catch_year:  # the later rows are then history, and no forecast
        return history
    return replace(history, forecast=_forecast(inputs.given, fit))


def _landings(given: Mapping[str, Any], fit: AgeFit) -> dict[str, pd.DataFrame]:
    """Nothing, if all the catch is landed. A missing weight is that of the whole catch."""
    landed = given.get("landed_fraction")
    data = fit.data
    if landed is None or not (landed < 1).any(axis=None):
        return {}
    tables = {"landed_fraction": landed.ffill().bfill().fillna(1)}
    for name in ("landing_weight", "discard_weight"):
        weight = given[name]
        tables[name] = data.catch_weight if weight is None else weight.fillna(data.catch_weight)
    return tables


def _forecast(given: Mapping[str, Any], fit: AgeFit) -> dict[str, pd.DataFrame]:
    """The years of biology that run past the catch. Their gaps take the year before."""
    last = fit.data.last_catch_year
    later = {}
    for name in BIOLOGY:
        if not isinstance(given[name], pd.DataFrame):
            continue
        rows = given[name].loc[last + 1 :].dropna(how="all")
        if len(rows):
            rows = rows.where(rows > 0) if name == "catch_weight" else rows
            later[name] = rows.ffill().fillna(getattr(fit.data, name).loc[last])
    if "natural_mortality" in later:
        later["natural_mortality"] *= fit.mortality_ratio
    return later


def _surveys(fit: AgeFit) -> tuple[AssessmentSurvey, ...]:
    at_age = [
        AssessmentSurvey(
            name=survey.name,
            index=survey.index,
            kind="numbers",
            ages=(survey.index.columns[0], survey.index.columns[-1]),
            timing=sum(survey.timing) / 2,
            plus_group=survey.plus_group,
        )
        for survey in fit.data.surveys
    ]
    biomass = [
        AssessmentSurvey(name=name, index=values.to_frame("total"), kind="ssb")
        for name, values in fit.data.biomass_indices.items()
    ]
    return (*at_age, *biomass)
