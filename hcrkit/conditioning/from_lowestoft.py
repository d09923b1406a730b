"""The second way in: the catch-at-age model fitted to Lowestoft files, or to tables at age."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hcrkit.assessment import AgeSettings, fit_catch_at_age
from hcrkit.assessment.catch_at_age.result import AgeFit
from hcrkit.assessment.catch_at_age.sample import AgeSample
from hcrkit.conditioning import sentences
from hcrkit.conditioning.age_stock import stock_from
from hcrkit.conditioning.findings import Caution
from hcrkit.conditioning.fit_inputs import BIOLOGY, FitInputs, read_fit_inputs
from hcrkit.conditioning.series import YearlySeries
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.io import Assessment, AssessmentSurvey
from hcrkit.io.assemble import assemble
from hcrkit.keys.inputs import GeneralInputs
from hcrkit.mse import cached

DRAWS = 1000
WORST_R_HAT = 1.05
NOT_SETTINGS = {"peels", "plus_groups", "biomass_indices"}
NOT_ESTIMATED = (
    "stock_weight",
    "catch_weight",
    "maturity",
    "f_before_spawning",
    "m_before_spawning",
)


def from_lowestoft(
    p: GeneralInputs, yearly: YearlySeries, until: int | None, mortality_factor: float = 1.0
) -> ConditionedStock:
    """`mortality_factor` multiplies the natural mortality that the files give."""
    inputs = read_fit_inputs(p, yearly)
    if mortality_factor != 1:
        fitted = inputs.data.natural_mortality
        read = inputs.given["natural_mortality"]
        inputs = replace(
            inputs,
            data=replace(inputs.data, natural_mortality=fitted * mortality_factor),
            given={**inputs.given, "natural_mortality": np.multiply(read, mortality_factor)},
        )
    data = inputs.data
    cautions = list(inputs.notes)
    if until is not None:
        data = data.until(min(until, data.last_catch_year), until)
    given = p.catch_at_age.model_dump(exclude=NOT_SETTINGS, exclude_none=True)
    fit = cached(fit_catch_at_age, data, AgeSettings(fbar_ages=p.ages.fbar, **given))
    sample = cached(fit.sample, DRAWS, seed=p.seed)
    r_hat = sample.diagnostics["r_hat"].max()
    if r_hat > WORST_R_HAT:
        cautions.append(Caution(sentences.not_converged(r_hat), urgent=True, checked=True))
    gaps = int(data.sum_of_products.loc[: data.last_catch_year].isna().sum())
    if gaps:
        cautions.append(Caution(sentences.fitted_catch_shown(gaps)))
    history = _history(fit, sample, inputs)
    return stock_from(
        history, p, yearly, cautions=cautions, fit=fit, diagnostics=sample.diagnostics
    )


def _history(fit: AgeFit, sample: AgeSample, inputs: FitInputs) -> Assessment:
    """The fit as a history at age, to the last catch. A later survey bears on the draws."""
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
