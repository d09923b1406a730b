"""Sliders on a rule's settings, for Jupyter."""

from __future__ import annotations

import html
import io
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr
from matplotlib import rc_context
from matplotlib.figure import Figure

from hcrkit.errors import InputError, require
from hcrkit.mse import Procedure, Scenario, performance, simulate
from hcrkit.report.saying import Say
from hcrkit.rules.advice import Rule
from hcrkit.studies.points import ReferencePoint

if TYPE_CHECKING:
    import ipywidgets

SLIDER_STEPS = 100


def explore(
    scenario: Scenario,
    rule: Procedure | Rule,
    sliders: Mapping[str, tuple[float, float, float]],
    *,
    limit: float | ReferencePoint = 0.2,
    years: int = 30,
    replicates: int = 500,
    seed: int = 1,
) -> ipywidgets.VBox:
    """A widget that simulates the rule again, on the same draws, whenever a slider moves.

    Tag the cell `interactive` to keep it out of the report.

    Parameters
    ----------
    scenario : Scenario
        The stock and how it is observed.
    rule : Procedure or rule
        The rule whose settings move.
    sliders : mapping of str to (float, float, float)
        The lowest, starting and highest value of each setting, in its own unit. Three integers
        make a slider of whole numbers.
    limit : float or a reference point, optional
        The biomass below which risk is counted: a share of b0, or `study.points["blim"]`.
    years, replicates, seed : int, optional
        As in `simulate`.

    Returns
    -------
    ipywidgets.VBox
        The sliders, a summary and a picture. Leave it as the cell's last line.

    Examples
    --------
    >>> from hcrkit.report import explore
    >>> from hcrkit.starter import example_study
    >>> study = example_study()
    >>> scenario, rule = study.scenarios["Base"], study.procedures["Survey slope"]
    >>> widget = explore(scenario, rule, {"cap": (0.01, 0.1, 0.5)}, years=5, replicates=20)
    """
    try:
        import ipywidgets as widgets
    except ImportError:
        raise InputError("explore needs ipywidgets: install hcrkit's `lab` extra") from None
    procedure = rule if isinstance(rule, Procedure) else Procedure(rule)
    controls = {name: _slider(name, *values) for name, values in sliders.items()}
    summary = widgets.HTML()
    picture = widgets.Image(format="png", layout={"max_width": "100%"})

    def redraw(_: object = None) -> None:
        settings = {name: control.value for name, control in controls.items()}
        moved = replace(procedure, rule=partial(procedure.rule, **settings))
        try:
            run = simulate(scenario, {"rule": moved}, years=years, replicates=replicates, seed=seed)
        except Exception as error:  # a widget's callback would hide it, and leave an old picture
            summary.value = f"<b>No result:</b> {html.escape(str(error))}"
            picture.layout.visibility = "hidden"
            return
        biomass, name = _limit_in(run, limit)
        scores = performance(run, biomass).iloc[0]
        picture.value = _draw(run.assign(limit=biomass))
        picture.layout.visibility = "visible"
        summary.value = (
            f"<b>Risk {scores['risk']:.3f}</b> ± {scores['risk_error']:.3f} "
            f"below {name} &emsp; "
            f"Mean catch {scores['mean_catch']:,.5g} &emsp; "
            f"Yearly change in catch {scores['catch_variation']:.0%} &emsp; "
            f"({replicates:,} replicates, {years} years)"
        )

    for control in controls.values():
        control.observe(redraw, "value")
    redraw()
    return widgets.VBox([*controls.values(), summary, picture])


def _limit_in(run: xr.Dataset, limit: float | ReferencePoint) -> tuple[xr.DataArray, str]:
    """Each replicate's limit as a biomass, and what to call it."""
    if not isinstance(limit, ReferencePoint):
        return limit * run["b0"], f"{100 * limit:.3g}% of B0"
    name = "the assumed Blim" if limit.assumed else "Blim"
    return xr.full_like(run["b0"], limit.value), f"{name} ({Say()(limit.value)})"


def _slider(name: str, low: float, start: float, high: float) -> ipywidgets.ValueWidget:
    import ipywidgets as widgets

    require(low <= start <= high, f"explore: {name} needs its lowest, starting and highest value")
    shared = {
        "min": low,
        "max": high,
        "value": start,
        "description": name,
        "continuous_update": False,
        "style": {"description_width": "10em"},
        "layout": {"width": "36em"},
    }
    if all(isinstance(value, int) for value in (low, start, high)):
        return widgets.IntSlider(**shared)
    return widgets.FloatSlider(step=(high - low) / SLIDER_STEPS, readout_format=".4g", **shared)


def _draw(run: xr.Dataset) -> bytes:
    # Fixed margins, since laying a figure out takes longer than the simulation does.
    with rc_context({"figure.constrained_layout.use": False, "figure.autolayout": False}):
        figure = Figure(figsize=(9, 2.6), dpi=100)
    figure.subplots_adjust(left=0.05, right=0.99, bottom=0.1, top=0.9, wspace=0.22)
    stock_axes, catch_axes, risk_axes = figure.subplots(1, 3)
    run = run.isel(scenario=0, rule=0)
    years = run["year"].values
    depletion = (run["ssb"] / run["b0"]).values
    for axes, paths in ((stock_axes, depletion), (catch_axes, run["catch"].values)):
        low, median, high = np.quantile(paths, [0.05, 0.5, 0.95], axis=0)
        axes.fill_between(years, low, high, alpha=0.25, linewidth=0)
        axes.plot(years, median, linewidth=1.6)
        axes.plot(years, paths[:3].T, linewidth=0.5)
        axes.set_ylim(0, 1.1 * high.max() or 1)
    limit = float((run["limit"] / run["b0"]).median())
    stock_axes.axhline(limit, color="black", linestyle="--", linewidth=0.7)
    risk_axes.plot(years, (run["ssb"] < run["limit"]).mean("replicate"))
    risk_axes.set(ylim=(0, 1), title="Chance of being below the limit")
    stock_axes.set(title="SSB / B0 (median, 90%)")
    catch_axes.set(title="Catch (median, 90%)")
    png = io.BytesIO()
    figure.savefig(png, format="png")
    return png.getvalue()
