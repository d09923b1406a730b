"""The 14 performance metrics of NAFO's precautionary framework (Kumar et al. 2024, appendix)."""

from collections.abc import Hashable
from typing import Literal

import numpy as np
import pandas as pd
import xarray as xr

from hcrkit.errors import require
from hcrkit.mse.metrics import first_year, risk
from hcrkit.mse.nafo_table import METRICS
from hcrkit.mse.pooling import Replicates, pooled
from hcrkit.wording import listed

Point = float | xr.DataArray
LONG_TERM = 11  # the years T − 10 to T
CHANCES = (5, 6, 7, 8, 12)  # shares of replicates, whatever the average of the others


def nafo_metrics(
    run: xr.Dataset,
    *,
    blim: Point,
    btrigger: Point,
    bmsy: Point,
    fmsy: Point,
    msy: Point,
    unfished: Hashable | None = None,
    average: Literal["median", "mean"] = "median",
) -> pd.DataFrame:
    """The 14 metrics of NAFO's precautionary framework, each against its mark.

    Chances are shares of replicates; other metrics are worked out in each replicate and then
    averaged. Reference points may vary by scenario or replicate. The models of a reference set
    are pooled by their weights.

    Parameters
    ----------
    run : xarray.Dataset
        From `simulate`. Pass the years that the rules control; the first is year 1.
    blim, btrigger, bmsy : float or xarray.DataArray
        In the unit of `ssb`.
    fmsy : float or xarray.DataArray
        Per year.
    msy : float or xarray.DataArray
        In the unit of `catch`.
    unfished : str, optional
        The name of a rule that takes no catch. Metrics 10 and 11 need it.
    average : {"median", "mean"}, default "median"
        The median, as in the paper, hides what happens in the worse half of the replicates. The
        mean makes metrics 1 to 4 true risks.

    Returns
    -------
    pandas.DataFrame
        A row for each scenario, rule and `metric`: `description`, `value`, `mark` and `passes`.
        Metrics 9 to 11 leave out replicates that never reach Btrigger, so `recovered` gives the
        share that do; with none, metric 10 fails. A metric that cannot be measured, or has no
        mark, has no verdict.

    Examples
    --------
    Unfished, this stock goes from 500 to 600 and on upwards: one year in four is below Blim.

    >>> from hcrkit.models import ProductionModel
    >>> from hcrkit.mse import Scenario, nafo_metrics, simulate
    >>> model = ProductionModel(b0=1000, fmsy=0.2, biomass=500, first_year=2025)
    >>> run = simulate(Scenario(model), {"closed": lambda: 0}, years=4, replicates=1, seed=1)
    >>> table = nafo_metrics(run, blim=550, btrigger=650, bmsy=500, fmsy=0.2, msy=100)
    >>> print(*table.loc[("base", "closed", 1), ["value", "mark", "passes"]])
    0.25 ≤ 0.1 False
    """
    absent = [name for name in ("ssb", "catch", "fishing_mortality") if name not in run]
    require(not absent, f"nafo_metrics: have simulate record {listed(absent)}")
    require(average in ("median", "mean"), "nafo_metrics: average must be median or mean")
    require(
        unfished is None or unfished in list(run["rule"].values),
        f"nafo_metrics: the run has no rule called {unfished!r}",
    )
    run = run.assign(blim=blim, btrigger=btrigger, bmsy=bmsy, fmsy=fmsy, msy=msy)
    ssb = run["ssb"]
    run["ssb_unfished"] = ssb * np.nan if unfished is None else ssb.sel(rule=unfished, drop=True)
    usual = Replicates.median if average == "median" else Replicates.mean
    values = []
    for number in METRICS:
        statistic = Replicates.mean if number in CHANCES else usual
        values.append(pooled(statistic, by_replicate(number, run), run).reset_coords(drop=True))
    value = xr.concat(values, "metric")
    recovered = pooled(Replicates.mean, by_replicate(9, run).notnull(), run)
    table = xr.Dataset({"value": value, "recovered": recovered})
    order = [name for name in ("scenario", "rule", "metric") if name in table.dims]
    frame = table.assign_coords(metric=list(METRICS)).reset_coords(drop=True).to_dataframe(order)
    return _judged(frame, timed=unfished is not None)


def by_replicate(number: int, run: xr.Dataset) -> xr.DataArray:
    """One metric in each replicate, or NaN. The run holds the reference points that it needs."""
    ssb = run["ssb"]
    catch = run["catch"]
    late = run.isel(year=slice(-LONG_TERM, None))

    def grown(year: int) -> xr.DataArray:
        first = ssb.isel(year=0, drop=True)
        if run.sizes["year"] < year:
            return first * np.nan
        return ssb.isel(year=year - 1) > first

    def recovery(series: str) -> xr.DataArray:
        return first_year(run[series] > run["btrigger"])

    def near_msy() -> xr.DataArray:
        share = late["catch"].median("year") / run["msy"]
        return (share >= 0.8) & (share < 1.2)

    def change() -> xr.DataArray:
        with np.errstate(divide="ignore", invalid="ignore"):  # closed to closed is left out
            yearly = abs(catch.shift(year=-1) / catch - 1)
        some = yearly.notnull().any("year")
        return yearly.where(some, 0.0).median("year").where(some)  # NumPy would warn of none

    formulas = {
        1: lambda: risk(run, run["blim"]),
        2: lambda: risk(run, run["btrigger"]),
        3: lambda: (ssb > run["bmsy"]).mean("year"),
        4: lambda: (run["fishing_mortality"] < run["fmsy"]).mean("year"),
        5: lambda: late["ssb"].mean("year") > run["btrigger"],
        6: lambda: grown(5),
        7: lambda: grown(15),
        8: lambda: grown(25),
        9: lambda: recovery("ssb"),
        10: lambda: recovery("ssb") / recovery("ssb_unfished"),
        11: lambda: recovery("ssb") - recovery("ssb_unfished"),
        12: near_msy,
        13: change,
        14: lambda: catch.mean("year"),
    }
    return formulas[number]()


def nafo_verdicts(values: pd.Series) -> pd.Series:
    """Whether values of NAFO's metrics, such as a paper's, meet their marks.

    Parameters
    ----------
    values : pandas.Series
        As `nafo_metrics` measures them, with the `metric` (1 to 14) in the index.

    Returns
    -------
    pandas.Series
        True or False, and NA where there is no value or no mark.

    Examples
    --------
    Metric 1 may be at most 0.1, metric 3 must be at least 0.75, and metric 14 has no mark.

    >>> import pandas as pd
    >>> from hcrkit.mse import nafo_verdicts
    >>> nafo_verdicts(pd.Series({1: 0.04, 3: 0.6, 14: 12900}).rename_axis("metric")).tolist()
    [True, False, <NA>]
    """
    marks = [METRICS[number][1:] for number in values.index.get_level_values("metric")]
    least, most = np.array(marks, dtype=float).T
    # A share such as 7/10 may be a rounding error short of its mark.
    passes = ((values >= least - 1e-9) | (values <= most + 1e-9)).astype("boolean")
    return passes.mask(values.isna() | (np.isnan(least) & np.isnan(most)))


def _judged(frame: pd.DataFrame, timed: bool) -> pd.DataFrame:
    numbers = frame.index.get_level_values("metric")
    rows = [METRICS[number] for number in numbers]
    passes = nafo_verdicts(frame["value"])
    passes[timed & (numbers == 10) & (frame["recovered"] == 0)] = False
    return frame.assign(
        description=[description for description, _, _ in rows],
        mark=[_mark(least, most) for _, least, most in rows],
        passes=passes,
        recovered=frame["recovered"].where(numbers.isin([9, 10, 11])),
    )[["description", "value", "mark", "passes", "recovered"]]


def _mark(least: float | None, most: float | None) -> str:
    if least:
        return f"≥ {least:g}"
    if most:
        return f"≤ {most:g}"
    return ""
