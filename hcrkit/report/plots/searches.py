"""Figures of a search over a rule's settings."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure

from hcrkit.report.figures import DASHED, colours, plain, subplots
from hcrkit.report.plots.scores import marker, rule_legend, rule_points

COLUMNS = 3


class Aim(NamedTuple):
    """An axis label, the factor that puts a metric in its unit, and the metric's target."""

    label: str
    factor: float
    target: float


def plot_tuning(
    curves: Mapping[str, pd.DataFrame], aims: Mapping[str, Aim], xlabel: str | None
) -> Figure:
    """Each tuning's `curve` with two standard errors, in a panel for each setting and aim."""
    settings = list(dict.fromkeys((curve.index.name, aims[name]) for name, curve in curves.items()))
    rows = math.ceil(len(settings) / COLUMNS)
    columns = min(len(settings), COLUMNS)
    figure, grid = subplots(rows, columns, squeeze=False)
    panels = dict(zip(settings, grid.flat, strict=False))
    for (name, curve), colour in zip(curves.items(), colours(len(curves)), strict=True):
        aim = aims[name]
        axes = panels[curve.index.name, aim]
        middle = aim.factor * curve["metric"]
        reach = 2 * aim.factor * curve["error"]
        axes.fill_between(
            curve.index, middle - reach, middle + reach, color=colour, alpha=0.25, linewidth=0
        )
        sns.lineplot(middle, estimator=None, color=colour, label=plain(name), ax=axes)
    for (setting, aim), axes in panels.items():
        axes.axhline(aim.factor * aim.target, **DASHED)
        axes.set(xlabel=xlabel or plain(setting), ylabel=plain(aim.label))
        if aim.factor == 100:  # a percentage
            axes.set_ylim(0, None)
    for axes in grid.flat[len(settings) :]:
        axes.remove()
    return figure


def plot_sweep(varied: pd.DataFrame, as_set: pd.DataFrame, risk: float, xlabel: str) -> Figure:
    """Open points for each rule's variants, and a filled one for the rule as set."""
    measures = {
        "worst_risk": "Risk in the worst scenario (%)",
        "catch_variation": "Catch variation (%)",
    }
    figure, grid = subplots(1, 2, height=7)
    palette = colours(len(as_set))
    for axes, (column, label) in zip(grid, measures.items(), strict=True):
        for place, rule in enumerate(as_set.index):
            own = varied.xs(rule, level="rule")
            sns.scatterplot(
                x=own["mean_catch"].to_numpy(),
                y=100 * own[column].to_numpy(),
                marker=marker(place),
                facecolor="none",
                edgecolor=palette[place],
                s=14,
                linewidth=0.7,
                clip_on=False,
                ax=axes,
            )
        rule_points(axes, as_set["mean_catch"], 100 * as_set[column])
        if column == "worst_risk":
            axes.axhline(100 * risk, **DASHED)
        axes.set(xlabel=plain(xlabel), ylabel=label, ylim=(0, 1.05 * axes.get_ylim()[1]))
    rule_legend(figure, as_set.index)
    return figure
