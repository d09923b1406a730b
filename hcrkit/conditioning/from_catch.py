"""The first way in: a production model fitted to catch and indices."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import cast

from hcrkit.assessment import ProductionFit, ProductionPriors, fit_production
from hcrkit.compute.workers import run_ahead, run_all
from hcrkit.conditioning.findings import Caution
from hcrkit.conditioning.series import YearlySeries
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.errors import InputError, require
from hcrkit.keys.inputs import GeneralInputs
from hcrkit.models import ProductionModel, Survey


def from_catch(p: GeneralInputs, yearly: YearlySeries, until: int | None) -> ConditionedStock:
    require(
        yearly.catch.count(),
        "no series in `data.tables` is called catch. Name the catch column with `data.catch`.",
    )
    require(
        not yearly.at_age,
        f"a production model cannot use a survey at age ({', '.join(yearly.at_age)}). "
        "Give it as one biomass a year, or pick an age with `columns`.",
    )
    require(
        len(yearly.indices.columns),
        "a production model needs an index, and no series in `data.tables` is called index. "
        "Name the columns with `data.indices`.",
    )
    call = _fit_call(p, yearly, until)
    if until == p.data_until:  # the yearly update will ask for the fit without the last year
        with suppress(InputError):
            last_year = int(yearly.catch.loc[:until].last_valid_index())
            run_ahead(_fit_call(p, yearly, last_year - 1))
    [fit] = run_all([call], "fit production")
    scenario = fit.scenario()
    surveys = scenario.observations["indices"]
    assert isinstance(scenario.model, ProductionModel)
    return ConditionedStock(
        model=scenario.model,
        draws=len(fit.draws),
        catch=fit.catch,
        indices=fit.indices,
        surveys=dict(zip(fit.indices, cast(Sequence[Survey], surveys), strict=True)),
        ssb=fit.biomass,
        fishing_mortality=fit.catch / fit.biomass[fit.catch.index],
        points=fit.draws[["b0", "bmsy", "fmsy", "msy"]],
        cautions=_cautions(fit),
        landings=yearly.landings.loc[:until],
        given_catch=fit.catch,
        fit=fit,
    )


def _fit_call(p: GeneralInputs, yearly: YearlySeries, until: int | None) -> partial[ProductionFit]:
    catch = yearly.catch.loc[:until].dropna()
    indices = yearly.indices.loc[:until]
    require(len(catch), f"the catch starts after {until}. Change `data_until`.")
    # An index that has yet to start is no fault in the table.
    starts = indices.columns.map(yearly.indices.apply(lambda series: series.first_valid_index()))
    indices = indices.loc[:, ~(starts.astype(float) > (until or float("inf")))]
    priors = ProductionPriors(**p.production.priors.model_dump(exclude_none=True))
    shape = p.production.shape
    return partial(fit_production, catch, indices, priors=priors, shape=shape, seed=p.seed)


def _cautions(fit: ProductionFit) -> list[Caution]:
    """A fit's warnings list what it left out, and then any failure to converge."""
    failure = None if fit.converged else len(fit.left_out)
    return [
        Caution(text, urgent=place == failure, checked=place >= len(fit.left_out))
        for place, text in enumerate(fit.warnings)
    ]
