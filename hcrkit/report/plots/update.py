"""Figures that move on with the data: the fit, the stock, new values and past advice."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hcrkit.report.figures import DASHED, OBSERVED, TALLEST, plain, subplots

if TYPE_CHECKING:
    from hcrkit.assessment import ProductionFit
    from hcrkit.conditioning.stock import ConditionedStock
    from hcrkit.mse import Circumstances

COLUMNS = 3
LINE_STYLES = ["-", "--", "-.", ":"]
LEVEL_STYLES = ["-.", ":", "--"]


def plot_index_fits(fit: ProductionFit) -> Figure:
    """Each index with its fitted median and 90% interval, and its log residuals below.

    Parameters
    ----------
    fit : ProductionFit
        What `fit_production` returns.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> from hcrkit.report import plot_index_fits
    >>> from hcrkit.starter import example_study
    >>> figure = plot_index_fits(example_study().stock.fit)
    """
    low, median, high = (fit.expected(quantile) for quantile in (0.05, 0.5, 0.95))
    residuals = fit.residuals
    figure, panels = _panels(fit.indices.columns, rows=2)
    for name, (above, below) in panels:
        seen = fit.indices[name].dropna()
        years = median.loc[seen.index[0] : seen.index[-1]].index
        above.fill_between(years, low[name][years], high[name][years], alpha=0.25, linewidth=0)
        above.plot(median[name][years])
        sns.scatterplot(x=seen.index.to_numpy(), y=seen.to_numpy(), ax=above, **OBSERVED)
        above.set_ylim(0, 1.05 * above.get_ylim()[1])
        below.bar(years, residuals[name][years], color="0.4")
        below.axhline(0, color="black", linewidth=0.6)
        reach = 1.1 * residuals.abs().max(axis=None)
        below.set(xlim=above.get_xlim(), ylim=(-reach, reach))
        if _is_on_the_left(above):
            above.set_ylabel("Index")
            below.set_ylabel("Log residual")
    return figure


def plot_stock_history(fit: ProductionFit | ConditionedStock) -> Figure:
    """Biomass and fishing mortality over their MSY values: medians, and 50% and 90% intervals.

    Parameters
    ----------
    fit : ProductionFit or a study's stock
        Its `status` and `pressure` have a row a draw and a column a year.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> from hcrkit.report import plot_stock_history
    >>> from hcrkit.starter import example_study
    >>> figure = plot_stock_history(example_study().stock)
    """
    figure = plot_history({"B / Bmsy": fit.status, "F / Fmsy": fit.pressure})
    for axes in figure.axes:
        axes.axhline(1, **DASHED)
        axes.set_ylim(0, max(axes.get_ylim()[1], 1.05))
    return figure


def plot_history(panels: Mapping[str, pd.DataFrame]) -> Figure:
    """Two panels by their axis labels. Each frame has a row a draw and a column a year."""
    figure, grid = subplots(1, 2)
    for axes, (label, draws) in zip(grid, panels.items(), strict=True):
        for tail in (0.05, 0.25):
            low, high = draws.quantile([tail, 1 - tail]).to_numpy()
            axes.fill_between(draws.columns, low, high, color="C0", alpha=0.2, linewidth=0)
        axes.plot(draws.median())
        axes.set(xlabel="Year", ylabel=plain(label), ylim=(0, None))
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    return figure


def mark_levels(axes: Axes, levels: Mapping[str, float]) -> None:
    """A line for each level, named in a legend above the axes."""
    for (name, level), style in zip(levels.items(), itertools.cycle(LEVEL_STYLES)):
        axes.axhline(level, label=name, **DASHED | {"linestyle": style})
        axes.set_ylim(0, max(axes.get_ylim()[1], 1.05 * level))
    axes.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=len(levels),
        frameon=False,
        fontsize="small",
        borderaxespad=0,
        columnspacing=1,
    )


def plot_envelopes(
    circumstances: Circumstances,
    observed: pd.DataFrame,
    levels: Sequence[float] = (0.8, 0.9, 0.95),
) -> Figure:
    """Each survey's `observed` values, with its envelopes as bars. A value outside is a cross.

    Parameters
    ----------
    circumstances : Circumstances
        What `check_circumstances` returns.
    observed : pandas.DataFrame
        A row for each year to show and a column a survey, in the surveys' units.
    levels : sequence of float, optional
        The share of the projection that each envelope holds.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> from hcrkit.report import plot_envelopes
    >>> from hcrkit.starter import example_study
    >>> study = example_study()
    >>> figure = plot_envelopes(study.circumstances, study.stock.indices.tail(10))
    """
    table = circumstances.table
    figure, panels = _panels(table.index.unique("survey"), rows=1)
    for name, (axes,) in panels:
        new = table.loc[name]
        projected = circumstances.projected[name]
        for level in levels:
            low, high = projected.quantile([(1 - level) / 2, (1 + level) / 2]).to_numpy()
            axes.bar(new.index, high - low, bottom=low, width=0.9, color="C0", alpha=0.22)
        axes.plot(observed[name], "o-", color="black", linewidth=0.6, markersize=2.5)
        outside = new["observed"][new["outcome"].isin(["below", "above"])]
        # Not clipped, as a zero lies on the frame.
        axes.plot(
            outside,
            "x",
            color="C1",
            markersize=8,
            markeredgewidth=1.5,
            clip_on=False,
            in_layout=False,
        )
        axes.set_xlim(observed.index[0] - 0.5, observed.index[-1] + 1)
        axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
        if _is_on_the_left(axes):
            axes.set_ylabel("Index")
    return figure


def plot_past_advice(catch: pd.Series, panels: Mapping[str, pd.DataFrame], ylabel: str) -> Figure:
    """Bars of catch under a line for each column of advice, in a panel for each title."""
    figure, grid = subplots(1, len(panels), wide=True, sharey=True, squeeze=False)
    for axes, (title, advice) in zip(grid[0], panels.items(), strict=True):
        axes.bar(catch.index, catch, color="0.85", label="Catch")
        for (rule, advised), style in zip(advice.items(), itertools.cycle(LINE_STYLES)):
            axes.plot(advised, style, marker="o", markevery=[-1], label=plain(rule))
        axes.set(title=plain(title), xlabel="Year")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    grid[0, 0].set_ylabel(plain(ylabel))
    handles, labels = grid[0, 0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=4)
    return figure


def _panels(names: pd.Index, rows: int) -> tuple[Figure, Iterator[tuple[str, list[Axes]]]]:
    """A stack of `rows` axes for each name, three stacks across."""
    columns = min(len(names), COLUMNS)
    bands = math.ceil(len(names) / COLUMNS)
    height = min(1.5 + 3.8 * rows * bands, TALLEST)
    figure, grid = subplots(rows * bands, columns, height=height, squeeze=False)
    stacks = [list(stack) for band in grid.reshape(bands, rows, columns) for stack in band.T]
    for name, stack in zip(names, stacks, strict=False):
        stack[0].set_title(plain(name))
    for stack in stacks[len(names) - columns : len(names)]:
        stack[-1].set_xlabel("Year")
    for place, stack in enumerate(stacks):
        for axes in stack:
            axes.set_visible(place < len(names))
            axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    return figure, zip(names, stacks, strict=False)


def _is_on_the_left(axes: Axes) -> bool:
    place = axes.get_subplotspec()
    return place is not None and place.is_first_col()
