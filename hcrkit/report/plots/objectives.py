"""Figures of rules against objectives. Shapes, dashes or hatching repeat what colour says."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from textwrap import fill

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hcrkit.report.figures import DASHED, PALETTE, TALLEST, colours, plain, subplots
from hcrkit.report.plots.scores import GREEN, KHAKI, ORANGE, RED, marker, rule_legend, rule_points

QUADRANTS = {
    "green": ("Green: neither", GREEN, ""),
    "yellow": ("Yellow: overfished", KHAKI, "..."),
    "orange": ("Orange: overfishing", ORANGE, "///"),
    "red": ("Red: both", RED, "xxxx"),
}


@dataclass(frozen=True, eq=False)
class Panel:
    """One objective's values, errors and threshold, in the unit that its `label` names."""

    label: str
    values: pd.Series
    threshold: float
    at_most: bool
    errors: pd.Series | None = None


def panel_grid(
    count: int, height: float = 5.2, *, sharey: bool = False
) -> tuple[Figure, list[Axes]]:
    """Up to three panels across, in rows of `height` centimetres."""
    columns = 2 if count == 4 else min(count, 3)
    rows = math.ceil(count / columns)
    height = min(1.2 + height * rows, TALLEST)
    figure, grid = subplots(rows, columns, wide=True, height=height, squeeze=False, sharey=sharey)
    for axes in grid.flat[count:]:
        axes.remove()
    return figure, list(grid.flat[:count])


def plot_risk_by_year(
    risks: pd.DataFrame, errors: pd.DataFrame, limit: float | None, years: tuple[int, int]
) -> Figure:
    """Percentages, with a column for each rule. The limit is drawn over the years it covers."""
    figure, axes = subplots(wide=True, height=7)
    for place, (rule, colour) in enumerate(zip(risks, colours(risks.shape[1]), strict=True)):
        low = (risks[rule] - 2 * errors[rule]).clip(lower=0)
        high = (risks[rule] + 2 * errors[rule]).clip(upper=100)
        axes.fill_between(risks.index, low, high, color=colour, alpha=0.12, linewidth=0)
        axes.plot(
            risks[rule],
            color=colour,
            marker=marker(place),
            markeredgecolor="black",
            markeredgewidth=0.3,
            clip_on=False,
        )
    if limit is not None:
        axes.plot([years[0] - 0.4, years[1] + 0.4], [limit, limit], **DASHED)
    axes.set(xlabel="Year", ylabel="Chance (%)", ylim=(0, max(axes.get_ylim()[1], 1)))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    rule_legend(figure, risks.columns)
    return figure


def plot_kobe_shares(shares: Mapping[str, pd.DataFrame]) -> Figure:
    """For each rule, percentages by year with a column for each quadrant."""
    figure, grid = panel_grid(len(shares), height=4, sharey=True)
    labels, fills, hatches = zip(*QUADRANTS.values(), strict=True)
    for axes, (rule, table) in zip(grid, shares.items(), strict=True):
        bands = axes.stackplot(
            table.index,
            table[list(QUADRANTS)].T,
            colors=fills,
            hatch=hatches,
            edgecolor="0.35",
            linewidth=0.4,
        )
        axes.set(title=fill(plain(rule), 35), xlim=table.index[[0, -1]], ylim=(0, 100))
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    figure.supylabel("Chance (%)")
    figure.legend(bands, labels, loc="outside lower center", ncols=4, handleheight=1.4)
    return figure


def plot_objective_trade_off(catch: pd.Series, panels: list[Panel], xlabel: str) -> Figure:
    """A point for each rule, with two errors, in a panel for each objective."""
    figure, grid = panel_grid(len(panels))
    for axes, panel in zip(grid, panels, strict=True):
        reach = None if panel.errors is None else 2 * panel.errors
        axes.errorbar(catch, panel.values, reach, fmt="none", color="0.25", linewidth=0.6)
        rule_points(axes, catch, panel.values)
        _against_catch(axes, panel, xlabel)
    rule_legend(figure, catch.index)
    return figure


def plot_frontier(
    points: pd.DataFrame,
    outcome: pd.DataFrame,
    best: int | None,
    panels: list[tuple[Panel, pd.Index]],
    xlabel: str,
) -> Figure:
    """The first two settings of every point tried, and then each objective with its frontier."""
    maps = 1 if points.shape[1] > 1 else 0  # a map of the settings needs two of them
    figure, grid = panel_grid(maps + len(panels))
    catch = outcome["catch"]
    met = outcome["met"]

    def scatter(axes: Axes, x: pd.Series, y: pd.Series) -> None:
        axes.plot(x[~met], y[~met], "x", color="0.6", markersize=3, mew=0.6, label="Misses one")
        axes.plot(x[met], y[met], "o", color=PALETTE[0], markersize=2.5, label="Meets all")
        if best is not None:
            axes.plot(
                x[best],
                y[best],
                "*",
                color=PALETTE[4],
                markersize=11,
                markeredgecolor="black",
                markeredgewidth=0.5,
                zorder=4,
                clip_on=False,
                label="Best catch",
            )

    if maps:
        across, up = points.columns[:2]
        scatter(grid[0], points[across], points[up])
        grid[0].set(xlabel=plain(across), ylabel=plain(up))
        grid[0].locator_params(axis="x", nbins=4)
    for axes, (panel, edge) in zip(grid[maps:], panels, strict=True):
        scatter(axes, catch, panel.values)
        axes.plot(catch[edge], panel.values[edge], color="black", linewidth=0.9, label="Frontier")
        _against_catch(axes, panel, xlabel)
    handles, labels = grid[-1].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=4)
    return figure


def _against_catch(axes: Axes, panel: Panel, xlabel: str) -> None:
    """With the threshold dashed, and the side that misses it grey."""
    axes.axhline(panel.threshold, **DASHED)
    axes.margins(0.08)
    axes.autoscale_view()
    low, high = axes.get_ylim()
    if panel.values.min() >= 0:
        low = max(low, 0)
    if panel.at_most:
        axes.axhspan(panel.threshold, high, color="0.93", linewidth=0, zorder=0)
    else:
        axes.axhspan(low, panel.threshold, color="0.93", linewidth=0, zorder=0)
    axes.set(xlabel=plain(xlabel), ylabel=fill(plain(panel.label), 30), ylim=(low, high))
    axes.locator_params(axis="x", nbins=3)  # catches may have many digits
