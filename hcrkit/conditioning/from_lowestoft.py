"""The second way in: the catch-at-age model fitted to Lowestoft files, or to tables at age."""

from dataclasses import replace

import numpy as np

from hcrkit.assessment import AgeSettings, fit_catch_at_age
from hcrkit.conditioning import sentences
from hcrkit.conditioning.age_stock import stock_from
from hcrkit.conditioning.fit_inputs import read_fit_inputs
from hcrkit.conditioning.fitted_history import fitted_history
from hcrkit.conditioning.series import YearlySeries
from hcrkit.conditioning.stock import Caution, ConditionedStock
from hcrkit.keys.inputs import GeneralInputs
from hcrkit.mse import cached

DRAWS = 1000
WORST_R_HAT = 1.05
NOT_SETTINGS = {"peels", "plus_groups", "biomass_indices"}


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
    cautions = [Caution(note) for note in inputs.notes]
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
    history = fitted_history(fit, sample, inputs)
    return stock_from(
        history, p, yearly, cautions=cautions, fit=fit, diagnostics=sample.diagnostics
    )
