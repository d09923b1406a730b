"""The four panels of an advice sheet."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hcrkit.report.figures import CM, DASHED, plain, subplots
from hcrkit.report.plots.update import LEVEL_STYLES

WIDTH = 12.5  # centimetres: on a phone, its text keeps about its printed size
ROW_HEIGHT = 4.2
SCALES = {1e9: "billions", 1e6: "millions", 1e3: "thousands"}
HEADROOM = 0.14  # of the axis, for each line of a legend


@dataclass(frozen=True, eq=False)
class Panel:
    """`draws` has a row a draw and a column a year. `levels` are reference points by name."""

    name: str
    draws: pd.DataFrame
    unit: str = ""
    bars: bool = False
    levels: Mapping[str, float] = field(default_factory=dict)


def plot_summary(panels: list[Panel]) -> Figure:
    """Four panels on the same years: medians, with 90% intervals where there are draws."""
    figure, grid = subplots(2, 2, sharex=True)
    figure.set_size_inches(WIDTH * CM, 2 * ROW_HEIGHT * CM)
    for axes, panel in zip(grid.flat, panels, strict=True):
        _draw(axes, panel)
    return figure


def _draw(axes: Axes, panel: Panel) -> None:
    if panel.draws.isna().all(axis=None):
        axes.text(0.5, 0.5, "Not estimated", ha="center", va="center", transform=axes.transAxes)
        axes.set_title(plain(panel.name), pad=3)
        axes.set_yticks([])
        return
    low, median, high = panel.draws.quantile([0.05, 0.5, 0.95]).to_numpy()
    years = panel.draws.columns.to_numpy()
    top = pd.Series([*high, *panel.levels.values()]).max()
    scale = next((size for size in SCALES if top >= 10 * size), 1.0)
    if panel.bars:
        edges = [*(years - 0.5), years[-1] + 0.5]
        axes.stairs(median / scale, edges, fill=True, color="C0", alpha=0.6)
    elif len(years) == 1:  # a line needs two
        axes.vlines(years, low / scale, high / scale, color="C0", alpha=0.25, linewidth=4)
        axes.plot(years, median / scale, "o", markersize=3)
    else:
        axes.fill_between(years, low / scale, high / scale, color="C0", alpha=0.25, linewidth=0)
        axes.plot(years, median / scale)
    for (name, level), style in zip(panel.levels.items(), itertools.cycle(LEVEL_STYLES)):
        axes.axhline(level / scale, label=name, **DASHED | {"linestyle": style})

    legend_lines = 0
    if panel.levels:
        across = 3 if len("".join(panel.levels)) <= 18 else 1
        legend_lines = 1 if across > 1 else len(panel.levels)
        axes.legend(
            loc="upper left",
            ncols=across,
            borderaxespad=0.2,
            labelspacing=0.1,
            columnspacing=0.7,
            handlelength=1.6,
            handletextpad=0.3,
        )
    if top > 0:
        axes.set_ylim(0, top / scale / (0.95 - HEADROOM * legend_lines))
    unit = " of ".join(filter(None, [SCALES.get(scale), panel.unit]))
    axes.set_title(plain(f"{panel.name} ({unit})" if unit else panel.name), pad=3)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
