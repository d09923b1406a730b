"""Fan charts of simulated paths."""

import textwrap
from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hcrkit.errors import require
from hcrkit.report.figures import DASHED, FULL_WIDTH, colours


def plot_trajectories(
    panels: Mapping[str, xr.DataArray],
    *,
    by: str = "rule",
    lines: Mapping[str, float] | None = None,
    past: Mapping[str, pd.Series] | None = None,
    replicates: int = 3,
) -> Figure:
    """A row for each panel and a column for each value of `by`, on shared axes.

    Each shows the median, the central 50% and 90% of replicates, and the first few singly.

    Parameters
    ----------
    panels : mapping of str to xarray.DataArray
        Values by `by`, replicate and year, under the axis label of their row.
    by : str, optional
        The dimension that runs across the columns.
    lines : mapping of str to float, optional
        A dashed level for the panels named, in their unit.
    past : mapping of str to pandas.Series, optional
        A black series by year for the panels named, in their unit.
    replicates : int, optional
        How many to draw singly.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> from hcrkit.report import plot_trajectories
    >>> from hcrkit.starter import example_study
    >>> base = example_study().run.sel(scenario="Base")
    >>> figure = plot_trajectories({"B / Bmsy": base["ssb"] / base["bmsy"]}, lines={"B / Bmsy": 1})
    """
    columns = next(iter(panels.values()))[by].values
    figure = Figure(figsize=(FULL_WIDTH, 0.5 + 1.45 * len(panels)), layout="constrained")
    grid = figure.subplots(len(panels), len(columns), sharex=True, sharey="row", squeeze=False)
    lines = lines or {}
    past = past or {}
    for row, (label, values) in zip(grid, panels.items(), strict=True):
        if by != "scenario" and values.sizes.get("scenario") == 1:
            values = values.isel(scenario=0)
        require(
            set(values.dims) == {by, "replicate", "year"},
            f"plot_trajectories: {label} must vary by {by}, replicate and year alone, "
            f"not {', '.join(map(str, values.dims))}",
        )
        years = values["year"].values
        highest = lines.get(label, 0.0)
        for axes, column in zip(row, columns, strict=True):
            paths = values.sel({by: column}).transpose("replicate", "year").values
            top = _fan(axes, years, paths, replicates)
            highest = np.nanmax([highest, *top])
            if label in past:
                axes.plot(past[label].index, past[label].values, color="black", linewidth=1)
                highest = np.nanmax([highest, *past[label]])
            if label in lines:
                axes.axhline(lines[label], **DASHED)
            axes.xaxis.set_major_locator(
                MaxNLocator(max(2, 7 - len(columns)), integer=True, steps=[1, 2, 5, 10])
            )
        row[0].set_ylim(0, 1.1 * highest or 1)
        row[0].set_ylabel(label, parse_math=False)
    for axes, column in zip(grid[0], columns, strict=True):
        # Matplotlib's own wrapping reads `$` as maths, whatever parse_math says.
        title = textwrap.fill(str(column), max(90 // len(columns), 8))
        axes.set_title(title, fontsize="medium", parse_math=False)
    figure.supxlabel("Year", fontsize="medium")
    return figure


def _fan(axes: Axes, years: np.ndarray, paths: np.ndarray, singles: int) -> np.ndarray:
    """Draw the bands, the first few paths and the median. Returns the top of the outer band."""
    band, *others = colours(singles + 1)
    low, lower, median, upper, high = np.quantile(paths, [0.05, 0.25, 0.5, 0.75, 0.95], axis=0)
    axes.fill_between(years, low, high, color=band, alpha=0.18, linewidth=0)
    axes.fill_between(years, lower, upper, color=band, alpha=0.3, linewidth=0)
    for path, colour in zip(paths, others, strict=False):
        axes.plot(years, path, color=colour, linewidth=0.5)
    axes.plot(years, median, color=band, linewidth=1.4)
    return high
