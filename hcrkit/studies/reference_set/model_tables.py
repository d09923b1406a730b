"""A reference set's models and their results, as tables."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from hcrkit.mse.objectives import Objective, evaluate
from hcrkit.studies.reference import own_limit
from hcrkit.studies.reference_set.members import Member
from hcrkit.studies.trials import Trials


def model_table(
    members: list[Member], limit: float | str, fixed_points: Mapping[str, float]
) -> pd.DataFrame:
    """Each model's levels, weight, last spawning biomass and status, and points (medians).

    Its points are those that it is judged against, so `fixed_points` take the place of its own.
    """
    rows = {}
    for member in members:
        in_use = member.points.assign(**fixed_points)
        points = in_use.median()
        last_ssb = member.stock.ssb.iloc[:, -1]
        rows[member.keys.label] = {
            **member.keys.levels,
            "weight": member.keys.share,
            "ssb": last_ssb.median(),
            "status": last_ssb.div(in_use["bmsy"].squeeze()).median(),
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
    shared = set(parts[0]).intersection(*parts)
    names = []
    for of_path in parts:
        telling = [part for part in of_path if part not in shared]
        names.append("/".join(telling) or of_path[-1])
    return names if len(set(names)) == len(set(paths)) else paths


def model_scores(run: xr.Dataset, labels: list[str], trials: Trials) -> pd.DataFrame:
    """`run` is that of the set alone. Models with as many replicates are scored at one go."""
    places = [np.flatnonzero(run["model"].to_numpy() == place) for place in range(len(labels))]
    run = run.drop_vars(["model", "weight", "scenario", "replicate"])
    tables = []
    for size in {len(own) for own in places}:
        alike = {label: own for label, own in zip(labels, places, strict=True) if len(own) == size}
        # Each model stands in the place of a scenario, which is how scores are laid out.
        picks = xr.DataArray(
            list(alike.values()), coords={"scenario": list(alike)}, dims=["scenario", "replicate"]
        )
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
