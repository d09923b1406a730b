"""Figures that compare rules: the trade-off, the Kobe plot, heat maps and a set's factors."""

from collections.abc import Iterable, Mapping
from itertools import cycle

import numpy as np
import pandas as pd
import seaborn as sns
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from hcrkit.errors import require
from hcrkit.report.figures import FULL_WIDTH, TALLEST, colours, plain, subplots

RED = "#e8a29a"
KHAKI = "#f0e68c"
GREEN = "#a9d6a0"
ORANGE = "#f3c287"
MARKERS = "osD^vP*X<>"
LEAST_RISK = 0.02  # on the axis, so that noise near 0 does not look like an effect
ROW_INCHES = 0.2
TALLEST_INCHES = 7.5
KOBE_POINTS = (300, 190)  # about the width and the height of its axes
SYMBOL_POINTS = 6.0
RIM_POINTS = 3.0  # how far a symbol shows from under another


def plot_trade_off(table: pd.DataFrame, x: str, panels: Mapping[str, str], xlabel: str) -> Figure:
    """A point for each row of `table`: column `x` against each column that `panels` labels.

    Parameters
    ----------
    table : pandas.DataFrame
        A row for each rule, named by the index.
    x : str
        The column that runs across every panel.
    panels : mapping of str to str
        Each panel's column, and its axis label.
    xlabel : str
        The label of `x`, with its unit.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import pandas as pd
    >>> from hcrkit.report import plot_trade_off
    >>> table = pd.DataFrame({"catch": [10, 20], "risk": [0.1, 0.3]}, ["Slope", "Stick"])
    >>> figure = plot_trade_off(table, "catch", {"risk": "Risk"}, "Mean catch (t)")
    """
    figure = Figure(figsize=(FULL_WIDTH, 2.8), layout="constrained")
    grid = figure.subplots(1, len(panels), squeeze=False)[0]
    for axes, (y, ylabel) in zip(grid, panels.items(), strict=True):
        rule_points(axes, table[x], table[y])
        axes.set_xlabel(xlabel, parse_math=False)
        axes.set_ylabel(ylabel, parse_math=False)
        axes.set_ylim(0, 1.1 * table[y].max() or 1)
        axes.locator_params(axis="x", nbins=4)  # catches may have many digits
    rule_legend(figure, table.index)
    return figure


def plot_kobe(
    stock: xr.DataArray,
    fishing: xr.DataArray,
    *,
    xlabel: str = "B / Bmsy",
    ylabel: str = "F / Fmsy",
    limit: float | None = None,
) -> Figure:
    """Each rule's median and central 80% of stock status against F over its reference.

    Parameters
    ----------
    stock, fishing : xarray.DataArray
        Biomass and F, each over its reference, by rule and replicate.
    xlabel, ylabel : str, optional
        The axis labels.
    limit : float, optional
        Makes it a Majuro plot: `stock` is depletion, and all below this limit is red.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import xarray as xr
    >>> from hcrkit.report import plot_kobe
    >>> status = xr.DataArray([[0.8, 1.0, 1.3]], {"rule": ["Slope"], "replicate": [0, 1, 2]})
    >>> figure = plot_kobe(status, 1 / status)
    """
    figure = Figure(figsize=(FULL_WIDTH, 3.2), layout="constrained")
    axes = figure.subplots()
    rules = stock["rule"].values
    x_low, x_median, x_high = _spread(stock)
    y_low, y_median, y_high = _spread(fishing)
    edge = 1.0 if limit is None else limit
    right = max(1.1 * x_high.max(), 2.0 if limit is None else 1.0)
    top = max(1.1 * y_high.max(), 2.0)
    _zone(axes, (0, edge), (1, top), RED)
    _zone(axes, (0, edge), (0, 1), KHAKI if limit is None else RED)
    _zone(axes, (edge, right), (1, top), ORANGE)
    _zone(axes, (edge, right), (0, 1), GREEN)
    for i in range(len(rules)):
        axes.plot([x_low[i], x_high[i]], [y_median[i]] * 2, color="0.25", linewidth=0.6)
        axes.plot([x_median[i]] * 2, [y_low[i], y_high[i]], color="0.25", linewidth=0.6)
    places = np.column_stack([x_median / right, y_median / top]) * KOBE_POINTS
    rule_points(axes, x_median, y_median, _visible_widths(places))
    axes.set(xlim=(0, right), ylim=(0, top))
    axes.set_xlabel(xlabel, parse_math=False)
    axes.set_ylabel(ylabel, parse_math=False)
    rule_legend(figure, rules)
    return figure


def plot_heat_map(frame: pd.DataFrame, quantity: str, form: str) -> Figure:
    """Each cell in a colour for its value, with that value written in the format `form`."""
    require(frame.notna().any(axis=None), "A heat map needs at least one number.")
    figure, axes = subplots(wide=True, height=min(2.5 + 0.55 * len(frame), TALLEST))
    sns.heatmap(
        frame.to_numpy(float),
        xticklabels=[plain(_joined(name)) for name in frame.columns],
        yticklabels=[plain(_joined(name)) for name in frame.index],
        annot=True,
        fmt=form,
        cmap="Blues",
        linewidths=0.5,
        cbar=False,
        ax=axes,
    )
    axes.set(
        title=plain(quantity), xlabel=_axis_name(frame.columns), ylabel=_axis_name(frame.index)
    )
    axes.tick_params(length=0)
    axes.tick_params("y", rotation=0)
    return figure


def plot_levels(levels: pd.DataFrame, panels: Mapping[str, str]) -> Figure:
    """`levels` is by factor, level and rule. Each level has a row. The first panel is a risk."""
    rules = levels.index.unique("rule")
    rows = levels.index.droplevel("rule").unique()
    gaps = pd.factorize(rows.get_level_values("factor"))[0]
    places = pd.Series(range(len(rows)), rows) + 0.7 * gaps
    height = min(1.3 + ROW_INCHES * places.max(), TALLEST_INCHES)
    figure = Figure(figsize=(FULL_WIDTH, height), layout="constrained")
    grid = figure.subplots(1, len(panels), sharey=True)
    for axes, (name, label) in zip(grid, panels.items(), strict=True):
        for rule, colour, marker in zip(rules, colours(len(rules)), cycle(MARKERS), strict=False):
            for _, own in levels[name].xs(rule, level="rule").groupby("factor"):
                axes.plot(own, places[own.index], color=colour, marker=marker, linewidth=0.8)
        axes.set_xlabel(label, parse_math=False)
        axes.set_xlim(0, 1.08 * levels[name].max() or 1)
        axes.locator_params(axis="x", nbins=4)
    names = [f"{str(factor).replace('_', ' ').capitalize()}: {level}" for factor, level in rows]
    grid[0].set_yticks(places, names, parse_math=False)
    grid[0].invert_yaxis()
    grid[0].set_xlim(0, max(grid[0].get_xlim()[1], LEAST_RISK))
    grid[0].xaxis.set_major_formatter(lambda risk, _: f"{100 * risk:g}%")
    rule_legend(figure, rules)
    return figure


def rule_points(
    axes: Axes,
    x: pd.Series | np.ndarray,
    y: pd.Series | np.ndarray,
    widths: np.ndarray | None = None,
) -> None:
    """A point for each rule, in the colours and shapes of `rule_legend`."""
    places = list(range(len(x)))  # not names, which may repeat or read as maths
    sns.scatterplot(
        x=np.asarray(x, dtype=float),
        y=np.asarray(y, dtype=float),
        hue=places,
        style=places,
        palette=dict(enumerate(colours(len(places)))),
        markers={place: marker(place) for place in places},
        legend=False,
        ax=axes,
        s=SYMBOL_POINTS**2 if widths is None else widths[np.isfinite(x + y)] ** 2,
        edgecolor="black",
        linewidth=0.4,
        zorder=3,
        clip_on=False,
    )


def rule_legend(figure: Figure, names: Iterable[object]) -> None:
    labels = [_joined(name) for name in names]
    points = [
        Line2D(
            [],
            [],
            color=colour,
            marker=marker(place),
            linestyle="none",
            markersize=6,
            markeredgecolor="black",
            markeredgewidth=0.4,
        )
        for place, colour in enumerate(colours(len(labels)))
    ]
    legend = figure.legend(points, labels, loc="outside right center", frameon=False)
    for text in legend.get_texts():
        text.set_parse_math(False)


def marker(place: int) -> str:
    """Each round of shapes starts one later, so that it pairs with other colours."""
    return MARKERS[(place + place // len(MARKERS)) % len(MARKERS)]


def _joined(name: object) -> str:
    return ", ".join(map(str, name)) if isinstance(name, tuple) else str(name)


def _axis_name(index: pd.Index) -> str:
    return plain(", ".join(str(name) for name in index.names if name))


def _spread(values: xr.DataArray) -> np.ndarray:
    """The 10th, 50th and 90th percentiles, with a column for each rule."""
    require(
        values.size == values.sizes["rule"] * values.sizes["replicate"],
        "plot_kobe: pick one scenario, and one year or a mean over years",
    )
    by_rule = values.transpose("rule", ...).values.reshape(values.sizes["rule"], -1)
    return np.quantile(by_rule, [0.1, 0.5, 0.9], axis=1)


def _visible_widths(places: np.ndarray) -> np.ndarray:
    """Each symbol's width, so that it shows from under those drawn after it. All is in points."""
    widths = np.full(len(places), SYMBOL_POINTS)
    for below in reversed(range(len(places) - 1)):
        distances = np.linalg.norm(places[below + 1 :] - places[below], axis=1)
        needed = widths[below + 1 :] + 2 * (RIM_POINTS - distances)
        widths[below] = np.nanmax([SYMBOL_POINTS, *needed])
    return widths


def _zone(axes: Axes, x: tuple[float, float], y: tuple[float, float], colour: str) -> None:
    bottom, top = y
    axes.fill_between(x, bottom, top, color=colour, linewidth=0)
