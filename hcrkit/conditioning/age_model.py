"""The operating model that follows from a history at age."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.conditioning.age_history import AgeHistory
from hcrkit.conditioning.landings import landed_at_age
from hcrkit.conditioning.recruits import recruitment
from hcrkit.conditioning.units import check_scale
from hcrkit.errors import require
from hcrkit.keys.data import Ages
from hcrkit.models import AgeModel, Biology, Recruitment, von_bertalanffy
from hcrkit.rules.windows import spans
from hcrkit.wording import listed

TINY = 1e-300  # an age may hold no fish
# The history's name for each table, and `Biology`'s.
TABLES = {"stock_weight": "weight", "catch_weight": "catch_weight", "maturity": "maturity"}
FORECAST = TABLES | {"natural_mortality": "natural_mortality", "selectivity": "selectivity"}
WORDS = {
    "stock_weight": "stock weights",
    "catch_weight": "catch weights",
    "maturity": "maturity",
    "natural_mortality": "natural mortality",
    "selectivity": "selectivity",
}


def age_model(history: AgeHistory, keys: Ages) -> tuple[AgeModel, dict[str, str], list[str]]:
    """The model, the basis of its recruitment, and sentences on how it starts."""
    source, start, first = history.source, history.start, int(history.years[-1]) + 1
    values = _benchmark(history) if history.benchmarked else _recent(history, keys.recent_years)
    if keys.growth:
        growth = keys.growth.model_dump(include={"linf", "k", "t0"})
        ages = (source.by_group or source).ages
        values["length"] = np.maximum(von_bertalanffy(ages + 0.5, **growth), 0)
    values |= {"first_age": int(history.ages[0]), "landed": landed_at_age(history, keys)}
    if history.benchmarked and start.fishing_mortality is None:
        start = replace(start, natural_mortality=None)  # so that M too is the benchmark's
    unscaled = Recruitment(steepness=1, r0=1)
    model = AgeModel(Biology(**values), unscaled, start, history.cycle, first)
    pairs = history.pairs(keys.recruitment.years)
    curve, basis = recruitment(model, pairs, keys.recruitment, source.recruitment)
    model = replace(model, recruitment=curve, forecast_biology=_forecast(history, values))
    return model, basis, _sentences(history, keys)


def _recent(history: AgeHistory, years: int) -> dict[str, Any]:
    """Recent weights, maturity and selectivity, and the last year's natural mortality."""
    f = np.median(history.fishing_mortality, axis=0)
    f = f[f[:, history.in_fbar].any(axis=1)][-years:]
    require(len(f), "the ages of `ages.fbar` are never fished. Choose others.")
    mortality = np.atleast_2d(np.asarray(history.start.natural_mortality))
    return {
        "natural_mortality": np.median(mortality, axis=0),
        "selectivity": (f / f[:, history.in_fbar].mean(axis=1, keepdims=True)).mean(axis=0),
        **{own: getattr(history, name).tail(years).mean() for name, own in TABLES.items()},
    }


def _benchmark(history: AgeHistory) -> dict[str, Any]:
    """The source's own biology, with its sexes and growth groups apart if it has them."""
    source = history.source.by_group or history.source
    biology = source.benchmark
    assert biology is not None
    names = (*FORECAST.values(), "groups")
    values = {name: getattr(biology, name) for name in names}
    return values | {"selectivity": _per_fbar(history, biology.selectivity)}


def _per_fbar(history: AgeHistory, selectivity: Floats) -> Floats:
    """Scaled so that F is the history's Fbar, in which each group counts by its numbers."""
    source = history.source.by_group or history.source
    by_age = (len(history.ages), -1)
    numbers = np.median(source.numbers[:, -1], axis=0).reshape(by_age)
    joined = np.average(selectivity.reshape(by_age), axis=1, weights=numbers + TINY)
    scale = joined[history.in_fbar].mean()
    require(scale > 0, "the ages of `ages.fbar` are never fished. Choose others.")
    return selectivity / scale


def _forecast(history: AgeHistory, values: dict[str, Any]) -> dict[int, Biology]:
    """The biology of each later year that the source gives. What it lacks stays as `values`."""
    changes: dict[int, dict[str, Any]] = {}
    for name, table in (history.source.by_group or history.source).forecast.items():
        usual = pd.Series(np.asarray(values[FORECAST[name]]))
        for year, row in table.set_axis(usual.index, axis=1).iterrows():
            if name.endswith("weight"):
                check_scale(row, usual, f"a weight of {year}", "that of the years before")
            # An age that the source's forecast does not catch has no weight in its catch.
            known = row.where(row > 0, usual) if name == "catch_weight" else row
            if name == "selectivity":
                if not row.to_numpy().reshape(len(history.ages), -1)[history.in_fbar].any():
                    continue
                known = _per_fbar(history, row.to_numpy())
            changes.setdefault(int(year), {})[FORECAST[name]] = known
    return {year: Biology(**values | changed) for year, changed in changes.items()}


def _sentences(history: AgeHistory, keys: Ages) -> list[str]:
    source, last, said = history.source, history.years[-1], []
    if history.start.fishing_mortality is None:
        said.append(f"The projection starts from the source's numbers at the start of {last + 1}.")
    if len(history.numbers) > len(source.numbers) and not history.assumed_cv:
        said.append(
            f"The source's CV of SSB ({source.reported['ssb_cv'].dropna().iloc[-1]:.2f} at the "
            "end) gives the draws: each multiplies the numbers of all ages by one lognormal "
            "error, and divides F by it."
        )
    by_years: dict[str, list[str]] = {}
    for name, table in source.forecast.items():
        if years := table.index[table.any(axis=1)].tolist():
            by_years.setdefault(spans(years), []).append(WORDS[name])
    for span, names in by_years.items():
        said.append(f"For {span}, the projection uses the forecast {listed(names)} of the data.")
    if history.benchmarked and "recent_years" in keys.model_fields_set:
        said.append("The source's own biology is projected, so recent_years is not used.")
    return said
