"""The operating model that follows from a history at age."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hcrkit.conditioning.age_history import AgeHistory
from hcrkit.conditioning.findings import Basis
from hcrkit.conditioning.landings import landed_at_age
from hcrkit.conditioning.past_years import last_years, past_years
from hcrkit.conditioning.recruits import recruitment
from hcrkit.conditioning.units import check_scale
from hcrkit.errors import require
from hcrkit.keys.data import Ages
from hcrkit.models import AgeModel, Biology, Recruitment, von_bertalanffy

# The history's name for each table, and `Biology`'s.
TABLES = {"stock_weight": "weight", "catch_weight": "catch_weight", "maturity": "maturity"}
FORECAST = TABLES | {"natural_mortality": "natural_mortality", "selectivity": "selectivity"}


def age_model(history: AgeHistory, keys: Ages) -> tuple[AgeModel, dict[str, Basis]]:
    """The model, and the basis of its recruitment."""
    values = _benchmark(history) if history.benchmarked else _recent(history, keys.recent_years)
    if keys.growth:
        growth = keys.growth.model_dump(include={"linf", "k", "t0"})
        ages = history.projected.ages
        values["length"] = np.maximum(von_bertalanffy(ages + 0.5, **growth), 0)
    values |= {"first_age": int(history.ages[0]), "landed": landed_at_age(history, keys)}
    start = history.start
    if history.benchmarked and history.starts_after_the_data:
        start = replace(start, natural_mortality=None)  # so that M too is the benchmark's
    unscaled = Recruitment(steepness=1, r0=1)
    model = AgeModel(Biology(**values), unscaled, start, history.cycle, int(history.years[-1]) + 1)
    pairs = history.pairs(keys.recruitment.years)
    curve, basis = recruitment(model, pairs, keys.recruitment, history.source.recruitment)
    model = replace(model, recruitment=curve, forecast_biology=_forecast(history, values))
    if keys.varying_years:
        biology_years, selectivity_years = last_years(history, keys.varying_years)
        pools = past_years(history, model.biology, biology_years, selectivity_years)
        model = replace(model, drawn_years=pools)
    return model, basis


def _recent(history: AgeHistory, years: int) -> dict[str, Any]:
    """Recent weights, maturity and selectivity, and the last year's natural mortality."""
    f = np.median(history.fishing_mortality, axis=0)
    fished_years = f[:, history.in_fbar].any(axis=1)
    f = f[fished_years][-years:]
    require(len(f), "the ages of `ages.fbar` are never fished. Choose others.")
    mortality = np.atleast_2d(np.asarray(history.start.natural_mortality))
    return {
        "natural_mortality": np.median(mortality, axis=0),
        "selectivity": (f / f[:, history.in_fbar].mean(axis=1, keepdims=True)).mean(axis=0),
        **{own: getattr(history, name).tail(years).mean() for name, own in TABLES.items()},
    }


def _benchmark(history: AgeHistory) -> dict[str, Any]:
    """The source's own biology, with its sexes and growth groups apart if it has them."""
    source = history.projected
    biology = source.benchmark
    assert biology is not None
    names = (*FORECAST.values(), "groups")
    values = {name: getattr(biology, name) for name in names}
    return values | {"selectivity": history.per_fbar(biology.selectivity)}


def _forecast(history: AgeHistory, values: dict[str, Any]) -> dict[int, Biology]:
    """The biology of each later year that the source gives. What it lacks stays as `values`."""
    changes: dict[int, dict[str, Any]] = {}
    for name, table in history.projected.forecast.items():
        usual = pd.Series(np.asarray(values[FORECAST[name]]))
        for year, row in table.set_axis(usual.index, axis=1).iterrows():
            if name.endswith("weight"):
                check_scale(row, usual, f"a weight of {year}", "that of the years before")
            # An age that the source's forecast does not catch has no weight in its catch.
            known = row.where(row > 0, usual) if name == "catch_weight" else row
            if name == "selectivity":
                if not row.to_numpy().reshape(len(history.ages), -1)[history.in_fbar].any():
                    continue
                known = history.per_fbar(row.to_numpy())
            changes.setdefault(int(year), {})[FORECAST[name]] = known
    return {year: Biology(**values | changed) for year, changed in changes.items()}
