"""A reference set's models and their results, as tables and as sentences."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from hcrkit.conditioning.findings import Basis
from hcrkit.keys.inputs import GeneralInputs
from hcrkit.keys.plan import Plan
from hcrkit.mse.objectives import Objective, evaluate
from hcrkit.studies.reference import own_limit
from hcrkit.studies.reference_set.members import Member
from hcrkit.studies.trials import Trials
from hcrkit.wording import listed

HOW = {
    "assessment": "Each assessment run is taken as it stands, with its own numbers, biology and "
    "recruitment.",
    "shape": "The model was refitted at each shape.",
    "mortality refitted": "The model was refitted at each natural mortality, which keeps its "
    "pattern at age.",
    "mortality imposed": "Natural mortality was imposed, as the assessment is not refitted. "
    "F was kept. Numbers at each age were multiplied by one factor in all years, so that cohorts "
    "decline at the new rate and the total past catch is the same.",
    "curve refitted": "For each {}, the stock-recruit curve was fitted again to past spawners and "
    "recruits, which stay as they were estimated.",
    "curve imposed": "In {}, the curve keeps the unfished recruitment that the source or the "
    "parameter file gives, so a change of steepness or curve is imposed and not fitted.",
    "known": "Each {} was imposed on the model, whose unfished recruitment and first numbers stay. "
    "Only its recent year classes were estimated again.",
    "each_model": "The notebook builds each model from its row, and each one's recent year classes "
    "were estimated from the indices.",
    "productivity by age": "Productivity multiplies future recruitment. It is imposed, and leaves "
    "the past as it was.",
    "productivity": "Productivity multiplies Fmsy and MSY from now on. It is imposed, and leaves "
    "the fit as it was.",
}


def model_table(members: list[Member], limit: Any) -> pd.DataFrame:
    """Each model's levels, weight, last spawning biomass and status, and points (medians)."""
    rows = {}
    for member in members:
        points = member.points.median()
        rows[member.keys.label] = {
            **member.keys.levels,
            "weight": member.keys.share,
            "ssb": member.stock.ssb.iloc[:, -1].median(),
            "status": member.stock.ssb.iloc[:, -1].div(member.points["bmsy"].squeeze()).median(),
            **points[["b0", "bmsy", "fmsy", "msy"]],
            "blim": own_limit(limit, points),
        }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("model")
    if "assessment" in table:
        table["assessment"] = _short_names(table["assessment"].map(str).tolist())
    return table


def _short_names(paths: list[str]) -> list[str]:
    """The parts of the paths that tell the runs apart, as each may be called Report.sso."""
    parts = [Path(path).parts for path in paths]
    shared = set.intersection(*map(set, parts))
    names = ["/".join(part for part in each if part not in shared) or each[-1] for each in parts]
    return names if len(set(names)) == len(set(paths)) else paths


def model_scores(run: xr.Dataset, labels: list[str], trials: Trials) -> pd.DataFrame:
    """`run` is that of the set alone. Models with as many replicates are scored at one go."""
    places = [np.flatnonzero(run["model"].to_numpy() == place) for place in range(len(labels))]
    run, tables = run.drop_vars(["model", "weight", "scenario", "replicate"]), []
    for size in {len(own) for own in places}:
        alike = {label: own for label, own in zip(labels, places, strict=True) if len(own) == size}
        picks = xr.DataArray([*alike.values()], {"scenario": [*alike]}, ["scenario", "replicate"])
        part = run.isel(replicate=picks).transpose("scenario", "rule", ...)
        catch = part["catch"].sel(year=slice(trials.start, None)).mean("year")
        error = catch.std("replicate", ddof=1) / np.sqrt(size)
        tables.append(trials.score(part).assign(mean_catch_error=error.to_series()))
    order = pd.MultiIndex.from_product([labels, run["rule"].values], names=["model", "rule"])
    return pd.concat(tables).reindex(order)


def model_results(run: xr.Dataset, objectives: Mapping[str, Objective]) -> pd.DataFrame:
    """Each objective in each model, by its place in the set. `run` is that of the set alone."""
    results = {}
    for place in np.unique(run["model"]).tolist():
        results[place] = evaluate(run.isel(replicate=run["model"] == place), objectives)
    return pd.concat(results, names=["model"])


def how_made(members: list[Member], p: Plan, *, each_model: bool) -> list[str]:
    """Plain sentences on which changes were refitted, and how the others were imposed."""
    factors, said = members[0].keys.levels, []
    of_curve = [name for name in ("steepness", "curve", "regime") if name in factors]
    if each_model:
        said.append(HOW["each_model"])
    elif not isinstance(p, GeneralInputs):
        if changed := [name.replace("_", " ") for name in factors if name != "productivity"]:
            said.append(HOW["known"].format(listed(changed)))
    else:
        said += [HOW[name] for name in ("assessment", "shape") if name in factors]
        if "natural_mortality" in factors:
            refitted = p.model == "catch_at_age"
            said.append(HOW["mortality refitted" if refitted else "mortality imposed"])
        if of_curve:
            kept = [m for m in members if m.stock.recruitment_basis["r0"] is not Basis.ESTIMATED]
            if len(kept) < len(members):
                said.append(HOW["curve refitted"].format(listed(of_curve)))
            if kept:
                which = "every model" if kept == members else f"{len(kept)} of the models"
                said.append(HOW["curve imposed"].format(which))
    if "productivity" in factors:
        by_age = hasattr(members[0].stock.model, "recruitment")
        said.append(HOW["productivity by age" if by_age else "productivity"])
    return said
