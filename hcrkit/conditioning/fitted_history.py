"""A catch-at-age fit as the history at age that every reader of an assessment gives."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.assessment.catch_at_age.result import AgeFit
from hcrkit.assessment.catch_at_age.sample import AgeSample
from hcrkit.conditioning.fit_inputs import BIOLOGY, FitInputs
from hcrkit.io import Assessment, AssessmentSurvey


def fitted_history(fit: AgeFit, sample: AgeSample, inputs: FitInputs) -> Assessment:
    """It ends with the last catch. A later survey has had its say in the draws."""
    data = fit.data
    last = data.last_catch_year
    years = data.years[data.years <= last]
    numbers = sample.numbers[:, : len(years)]

    def drawn(table: pd.DataFrame) -> Floats:
        return np.broadcast_to(table.loc[years].to_numpy(), numbers.shape)

    fixed = ("stock_weight", "catch_weight", "maturity", "f_before_spawning", "m_before_spawning")
    tables = {name: getattr(data, name) for name in fixed} | _landings(inputs.given, fit)
    arrays: dict[str, Any] = {name: drawn(table) for name, table in tables.items()}
    ssb = pd.DataFrame(sample.ssb[:, : len(years)], columns=years)
    reported = pd.DataFrame(
        {
            "ssb": ssb.median(),
            "ssb_cv": ssb.std() / ssb.mean(),
            "catch": data.sum_of_products,
            "fbar": pd.Series(np.median(sample.fbar[:, : len(years)], axis=0), years),
        },
        pd.RangeIndex(years[0], last + 2, name="year"),
        ["ssb", "ssb_cv", "catch", "landings", "discards", "fbar"],
        dtype=float,
    )
    return Assessment(
        source=inputs.source,
        program="hcrkit's catch-at-age model",
        years=years,
        ages=data.ages,
        numbers=numbers,
        fishing_mortality=sample.fishing_mortality[:, : len(years)],
        natural_mortality=sample.natural_mortality[:, : len(years)],
        fbar_ages=fit.fbar_ages,
        reported=reported,
        catch_numbers=data.catch_numbers.loc[years],
        forecast=_forecast(inputs.given, fit) if last == inputs.data.last_catch_year else {},
        surveys=_surveys(fit),
        assumed=_assumed(fit),
        **arrays,
    )


def _assumed(fit: AgeFit) -> tuple[str, ...]:
    data, last = fit.data, fit.data.last_catch_year
    said = [f"Selectivity is flat from age {fit.flat_selectivity_from}."]
    said += [f"{name} is fitted as an index of spawning biomass." for name in data.biomass_indices]
    if data.years[-1] > last:
        said.append(
            f"Survey values of {last + 1} are fitted. Rules read the surveys to {last}, so that "
            "the advice has the same lag as in the simulation."
        )
    return tuple(said)


def _landings(given: Mapping[str, Any], fit: AgeFit) -> dict[str, pd.DataFrame]:
    """Nothing, if all the catch is landed. A missing weight is that of the whole catch."""
    landed, data = given.get("landed_fraction"), fit.data
    if landed is None or not (landed < 1).any(axis=None):
        return {}
    tables = {"landed_fraction": landed.ffill().bfill().fillna(1)}
    for name in ("landing_weight", "discard_weight"):
        weight = given[name]
        tables[name] = data.catch_weight if weight is None else weight.fillna(data.catch_weight)
    return tables


def _forecast(given: Mapping[str, Any], fit: AgeFit) -> dict[str, pd.DataFrame]:
    """The years of biology that run past the catch. Their gaps take the year before."""
    last, later = fit.data.last_catch_year, {}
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
