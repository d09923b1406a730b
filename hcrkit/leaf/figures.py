"""The figures of a `LeafStudy`, which counts in thousands and weighs in tonnes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import xarray as xr

from hcrkit.errors import require
from hcrkit.leaf.tables import NAMES
from hcrkit.report.exhibit import Figure
from hcrkit.report.figures import plain, subplots
from hcrkit.report.plots.scores import GREEN, KHAKI, RED
from hcrkit.rules import nafo_leaf
from hcrkit.wording import listed, suggestion

if TYPE_CHECKING:
    from hcrkit.leaf.study import LeafStudy


class Quantity(NamedTuple):
    """How a series is drawn. `lines` names the reference points that are drawn with it."""

    subject: str
    axis_label: str
    divisor: int
    lines: list[str]


SERIES = {
    "ssb": Quantity("SSB", "SSB (kt)", 1000, ["Btrigger", "Blim"]),
    "recruits": Quantity("Recruits", "Recruits (millions)", 1000, []),
    "fishing_mortality": Quantity("Mean fishing mortality", "Mean $F$", 1, ["Fmsy", "Ftarget"]),
    "catch": Quantity("Catch", "Catch (kt)", 1000, ["MSY"]),
}


def leaf_shape(study: LeafStudy, x50: Mapping[str, float], curve: str) -> Figure:
    """Fishing mortality against SSB for each edge, over the three zones.

    Parameters
    ----------
    study : LeafStudy
        The study to show.
    x50 : mapping of str to float
        The edges by name, as `LeafStudy.leaves` takes them.
    curve : {"beverton_holt", "ricker"}
        The stock-recruit curve.

    Returns
    -------
    Figure
        Labelled `leaf`.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter.leaf import example_leaf_study
    >>> study = example_leaf_study()
    >>> exhibits.leaf_shape(study, {"upper": 0.25, "lower": 0.75}, "ricker").label
    'leaf'
    """
    points = study.points(curve)
    leaf = {name: points[name] for name in ("blim", "btrigger", "ftarget")}
    biomass = np.linspace(0, 1.3 * leaf["btrigger"], 400)
    bounds = np.array([0, leaf["blim"], leaf["btrigger"], biomass[-1]]) / 1000
    figure, axes = subplots()
    for place, colour in enumerate([RED, KHAKI, GREEN]):
        axes.axvspan(bounds[place], bounds[place + 1], color=colour, alpha=0.7, linewidth=0)
    for rule, edge in x50.items():
        rates = nafo_leaf(biomass, x50=edge, **leaf).value
        axes.plot(biomass / 1000, rates, label=plain(NAMES.get(rule, rule)))
    axes.set(xlabel="SSB (kt)", ylabel="Mean $F$", xlim=bounds[[0, -1]], ylim=(0, None))
    axes.legend(loc="upper left")
    return Figure(
        figure,
        "leaf",
        f"The leaf, with the {NAMES[curve]} reference points. The critical, cautious and healthy "
        "zones are red, khaki and green.",
        alt="A curve for each rule rises from no fishing at Blim to the target rate at Btrigger. "
        "An upper edge bows up, and a lower edge bows down.",
    )


def leaf_paths(
    study: LeafStudy, run: xr.Dataset, series: str, curve: str, *, history: int = 100
) -> Figure:
    """Each rule's median and central 80% by year, in a panel of its own, after the history.

    Parameters
    ----------
    study : LeafStudy
        The study to show.
    run : xarray.Dataset
        From `LeafStudy.leaves`.
    series : {"ssb", "recruits", "fishing_mortality", "catch"}
        What to draw.
    curve : {"beverton_holt", "ricker"}
        The stock-recruit curve.
    history : int, default 100
        The most years of history to draw.

    Returns
    -------
    Figure
        Labelled `SERIES-CURVE`.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter.leaf import example_leaf_study
    >>> study = example_leaf_study()
    >>> exhibits.leaf_paths(study, study.leaves({"linear": 0.5}), "catch", "ricker").label
    'catch-ricker'
    """
    require(series in SERIES, f"leaf_paths has no series {series!r}: {suggestion(series, SERIES)}")
    return _paths(study, run, series, curve, SERIES[series].subject, history)


def leaf_constant_f(study: LeafStudy, run: xr.Dataset, curve: str) -> Figure:
    """SSB at each constant fishing mortality.

    Parameters
    ----------
    study : LeafStudy
        The study to show.
    run : xarray.Dataset
        From `LeafStudy.constant_f`.
    curve : {"beverton_holt", "ricker"}
        The stock-recruit curve.

    Returns
    -------
    Figure
        Labelled `constant-CURVE`.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter.leaf import example_leaf_study
    >>> study = example_leaf_study()
    >>> exhibits.leaf_constant_f(study, study.constant_f(), "ricker").label
    'constant-ricker'
    """
    named = run.assign_coords(rule=[f"F = {rate}" for rate in run["rule"].values])
    paths = _paths(study, named, "ssb", curve, "SSB at constant fishing mortality")
    return paths.changed(label=f"constant-{curve}")


def _paths(
    study: LeafStudy, run: xr.Dataset, series: str, curve: str, subject: str, history: int = 100
) -> Figure:
    """The figure of `leaf_paths`, whose caption opens with `subject`."""
    quantity = SERIES[series]
    divisor = quantity.divisor
    values = run[series].sel(scenario=curve) / divisor
    past = study.history.series[series].tail(history).dropna() / divisor
    points = study.points(curve)

    rules = list(values["rule"].values)
    medians = values.median("replicate").transpose("year", "rule")
    figure, (history_axes, *panels) = subplots(1, 1 + len(rules), height=5.2, sharey=True)
    history_axes.plot(past, color="black", linewidth=1)
    history_axes.set(title="History", ylabel=quantity.axis_label)
    history_axes.locator_params(axis="x", integer=True, nbins=2)
    if past.empty:
        history_axes.set(title="No history", xticks=[])

    # A panel for each rule, since bands that overlap cannot be told apart.
    years = values.year.values
    ticks = years[years >= study.advice_year][:: max(3 * len(years) // 4, 1)]  # room for two
    finals = []
    for place, (rule, axes) in enumerate(zip(rules, panels, strict=True)):
        name = NAMES.get(rule, rule)
        colour = f"C{place}"
        low, middle, high = np.quantile(values.sel(rule=rule), [0.1, 0.5, 0.9], axis=0)
        axes.fill_between(values.year, low, high, color=colour, alpha=0.25, linewidth=0)
        axes.plot(values.year, medians, color="0.55", linewidth=0.5)
        axes.plot(values.year, middle, color=colour)
        axes.set(title=plain(name), xticks=ticks)
        finals.append(f"{middle[-1]:.3g} ({name})")

    for axes in (history_axes, *panels):
        for name, dashes in zip(quantity.lines, ["--", ":"], strict=False):
            level = points[name.lower()] / divisor
            axes.axhline(level, color="0.2", linestyle=dashes, linewidth=0.8, label=name)
        axes.title.set_fontsize("medium")
    history_axes.set_ylim(bottom=0)
    if quantity.lines:
        panels[-1].legend(loc="center left", bbox_to_anchor=(1, 0.5), handlelength=1.5)

    caption = (
        f"{subject} with {NAMES[curve]} recruitment: the median and central 80% of "
        f"{run.sizes['replicate']:,} replicates. Grey lines are the other panels' medians."
    )
    if (past.index > study.history.last_real_year).any():
        caption += f" The history is simulated from {study.history.last_real_year + 1}."
    alt = f"A panel for each rule. In {int(run['year'][-1])} the medians are {listed(finals)}."
    return Figure(figure, f"{series}-{curve}", caption, alt=alt)
