"""Performance measures. Most give a value for each replicate, so their error can be stated."""

from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from hcrkit.errors import require
from hcrkit.mse.pooling import Replicates, pooled


def risk(
    run: xr.Dataset, limit: float | xr.DataArray, years: tuple[int, int] | None = None
) -> xr.DataArray:
    """Each replicate's share of years with spawning biomass below `limit`.

    Parameters
    ----------
    run : xarray.Dataset
        From `simulate`, with `ssb`.
    limit : float or xarray.DataArray
        Such as Blim, in the unit of `ssb`. It may vary by scenario or replicate.
    years : (int, int), optional
        The first and last year counted. By default all are.

    Returns
    -------
    xarray.DataArray
        Shares from 0 to 1, by scenario, rule and replicate.

    Examples
    --------
    >>> import xarray as xr
    >>> from hcrkit.mse import risk
    >>> run = xr.Dataset({"ssb": ("year", [300, 250, 150, 220])})
    >>> risk(run, 200).item()
    0.25
    """
    if years is not None:
        first, last = int(run["year"].min()), int(run["year"].max())
        require(
            first <= years[0] <= years[1] <= last,
            f"risk: years {years[0]} to {years[1]} are not within the run's {first} to {last}",
        )
        run = run.sel(year=slice(*years))
    # xarray's own sum and count would take a noticeable share of a quick simulation's time.
    has_gaps = np.isnan(run["ssb"].to_numpy().sum())
    counted = run["ssb"].count("year") if has_gaps else run.sizes["year"]
    return below(run, limit).reduce(np.add.reduce, "year", dtype=np.int32) / counted


def below(run: xr.Dataset, limit: float | xr.DataArray) -> xr.DataArray:
    return run["ssb"] < limit


def closures(run: xr.Dataset) -> xr.DataArray:
    """Each replicate's share of years with no catch."""
    return (run["catch"] == 0).mean("year")


def first_year(reached: xr.DataArray) -> xr.DataArray:
    """The first year in which something is true, counted from 1. NaN if it never is."""
    years_before = (reached.cumsum("year") == 0).sum("year")
    return years_before.where(reached.any("year")) + 1


def catch_variation(run: xr.Dataset) -> xr.DataArray:
    """Each replicate's total change in catch between years, over its mean catch in those pairs.

    Parameters
    ----------
    run : xarray.Dataset
        From `simulate`, with `catch`.

    Returns
    -------
    xarray.DataArray
        A ratio by scenario, rule and replicate: 0 if nothing is ever caught, and at most 2.

    Examples
    --------
    >>> import xarray as xr
    >>> from hcrkit.mse import catch_variation
    >>> catch_variation(xr.Dataset({"catch": ("year", [90, 110, 90])})).item()
    0.2
    """
    catch = run["catch"]
    before = catch.shift(year=1)
    level = ((catch + before) / 2).sum("year")
    return abs(catch - before).sum("year") / level.where(level > 0, 1)


def simulation_error(values: xr.DataArray, run: xr.Dataset | None = None) -> xr.DataArray:
    """The standard error of the mean over replicates.

    It treats replicates as independent, so it errs on the high side where a survey has a `q_cv`,
    whose draws are stratified.

    Parameters
    ----------
    values : xarray.DataArray
        With a `replicate` dimension.
    run : xarray.Dataset, optional
        The run that they come from. If it is of a reference set, its weights are used.

    Returns
    -------
    xarray.DataArray
        In the unit of `values`, without that dimension. NaN with only one replicate.

    Examples
    --------
    >>> import xarray as xr
    >>> from hcrkit.mse import simulation_error
    >>> round(simulation_error(xr.DataArray([10, 14], dims="replicate")).item(), 1)
    2.0
    """
    return pooled(Replicates.error, values, run)


def performance(run: xr.Dataset, limit: float | xr.DataArray) -> pd.DataFrame:
    """The usual summary of a run.

    Parameters
    ----------
    run : xarray.Dataset
        From `simulate`, with `ssb` and `catch`. Pass projected years only.
    limit : float or xarray.DataArray
        Such as Blim, in the unit of `ssb`. It may vary by scenario or replicate.

    Returns
    -------
    pandas.DataFrame
        A row for each scenario and rule. `risk` is the mean share of years below `limit`, with its
        `risk_error`, and `worst_year_risk` the highest chance of it in any one year.
        `final_depletion` (last spawning biomass over b0) and `catch_variation` are medians, and
        `mean_catch` a mean, in the model's unit. `closed` is the share of years with no catch;
        `held` and `failed` are the shares of decisions that kept the last TAC. The models of a
        reference set are pooled by their weights.

    Examples
    --------
    A catch of MSY keeps this stock at half of b0.

    >>> from hcrkit.models import ProductionModel
    >>> from hcrkit.mse import Scenario, performance, simulate
    >>> model = ProductionModel(b0=1000, fmsy=0.2, biomass=500, first_year=2025)
    >>> run = simulate(Scenario(model), {"msy": lambda: 100}, years=5, replicates=2, seed=1)
    >>> row = performance(run, limit=200).loc["base", "msy"]
    >>> row[["risk", "final_depletion", "mean_catch"]].round(2).tolist()
    [0.0, 0.5, 100.0]
    """
    mean = partial(pooled, Replicates.mean, run=run)
    median = partial(pooled, Replicates.median, run=run)
    risks = risk(run, limit)
    final_ssb = run["ssb"].isel(year=-1, drop=True)
    decisions = mean(run["decisions"])
    decisions = decisions.where(decisions > 0, 1)
    summary = {
        "risk": mean(risks),
        "risk_error": simulation_error(risks, run),
        "worst_year_risk": pooled(Replicates.highest, below(run, limit), run),
        "final_depletion": median(final_ssb / run["b0"]),
        "mean_catch": mean(run["catch"].mean("year")),
        "catch_variation": median(catch_variation(run)),
        "closed": mean(closures(run)),
        "held": mean(run["held"]) / decisions,
        "failed": mean(run["failed"]) / decisions,
    }
    table = xr.Dataset(summary)
    order = [name for name in ("scenario", "rule") if name in table.dims]
    return table.reset_coords(drop=True).to_dataframe(dim_order=order or None)
