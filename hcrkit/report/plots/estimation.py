"""The figures of ICES's procedure: stock and recruitment, yield, and risk."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from hcrkit.report.figures import DASHED, OBSERVED, subplots

if TYPE_CHECKING:
    from hcrkit.studies.ices_points.curves import Bootstrap

CURVE_NAMES = {"ricker": "Ricker", "segmented": "Segmented", "beverton_holt": "Beverton-Holt"}
SHOWN_CURVES = 100
BESIDE = {"loc": "upper left", "bbox_to_anchor": (1.01, 1)}


def plot_bootstrap(pairs: pd.DataFrame, curves: Bootstrap, blim: float, ssb_label: str) -> Figure:
    """The pairs, the first of the curves by kind, and the median of them all."""
    ssb = np.linspace(0, 1.1 * max(pairs["ssb"].max(), blim), 120)
    recruits = curves.recruits(ssb)
    kinds = np.asarray(curves.curves.curve)[:SHOWN_CURVES]
    figure, axes = subplots(wide=True, height=7)
    for kind, share in curves.shares.items():
        colour = f"C{list(CURVE_NAMES).index(str(kind))}"
        for draw in np.flatnonzero(kinds == kind):
            axes.plot(ssb, recruits[:, draw], color=colour, alpha=0.25, linewidth=0.5)
        axes.plot([], [], color=colour, label=f"{CURVE_NAMES[str(kind)]}, {share:.0%}")
    axes.plot(ssb, np.median(recruits, axis=1), color="black", label="Median")
    axes.scatter(pairs["ssb"], pairs["recruits"], label="Assessment", **OBSERVED)
    axes.axvline(blim, label="Blim", **DASHED)
    axes.set(xlabel=ssb_label, ylabel="Recruits")
    axes.set(xlim=(0, ssb[-1]), ylim=(0, 1.1 * pairs["recruits"].max()))
    axes.xaxis.set_major_locator(MaxNLocator(5))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axes.legend(**BESIDE)
    return figure


def plot_yield(landings: pd.DataFrame, marks: Mapping[str, float], label: str) -> Figure:
    """`landings` has `low`, `median` and `high` by F. Each of the `marks` is an F, by its label."""
    f = landings.index
    figure, axes = subplots(wide=True, height=7)
    axes.plot(f, landings["median"], color="C0", label="Median")
    band = {"color": "C0", "alpha": 0.2, "linewidth": 0, "label": "90% of years"}
    axes.fill_between(f, landings["low"], landings["high"], **band)
    for place, (name, value) in enumerate(marks.items(), start=1):
        axes.axvline(value, color=f"C{place}", linestyle="--", label=f"{name}, {value:.3f}")
    # A few curves rise without limit, and their landings would flatten the median.
    top = min(1.05 * landings["high"].max(), 3 * landings["median"].max())
    axes.set(xlabel="Target F", ylabel=label, xlim=(0, f[-1]), ylim=(0, top or None))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axes.legend(**BESIDE)
    return figure


def plot_risk(risks: Mapping[str, pd.Series], marks: Mapping[str, tuple[float, float]]) -> Figure:
    """Each series of `risks` is by F. Each of the `marks` is an F and its risk, by its label."""
    figure, axes = subplots(wide=True, height=7)
    for name, risk in risks.items():
        axes.plot(risk.index, 100 * risk, label=name)
    for marker, (name, (f, risk_there)) in zip("os", marks.items(), strict=False):
        axes.axhline(100 * risk_there, **DASHED)
        axes.plot(f, 100 * risk_there, marker, color="black", label=f"{name}, {f:.3f}")
    axes.set(xlabel="Target F", ylabel="Risk of SSB below Blim (%)", xlim=(0, None), ylim=(0, 101))
    axes.legend(**BESIDE)
    return figure
