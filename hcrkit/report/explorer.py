"""Sliders on a rule's settings, for Jupyter."""

from __future__ import annotations

import html
import io
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hcrkit.errors import InputError, require
from hcrkit.mse import Procedure, Scenario, performance, simulate
from hcrkit.mse.pooling import Replicates
from hcrkit.report.exhibits.caveats import is_assumed
from hcrkit.report.exhibits.labels import ssb_unit, where_judged, with_unit
from hcrkit.report.saying import Say, usual_decimals
from hcrkit.rules.advice import Rule
from hcrkit.studies.candidates import Candidate
from hcrkit.studies.points import ReferencePoint
from hcrkit.studies.study import GeneralStudy
from hcrkit.studies.trials import picked, with_settings

if TYPE_CHECKING:
    import ipywidgets

SLIDER_STEPS = 100
LOWEST = 0.25  # the ends of a default slider, as multiples of the setting's value
HIGHEST = 2

Sliders = Mapping[str, tuple[float, float, float]]
Settings = Mapping[str, float]


@dataclass(frozen=True, eq=False)
class _Trial:
    """One rule's `run`, with its `blim`, and the words for it.

    Biomass is drawn as a share of B0 where it has no `biomass_label`.
    """

    run: xr.Dataset
    scores: pd.Series
    limit_name: str
    unit: str
    biomass_label: str | None
    scope: str


def explore(
    scenario: GeneralStudy | Scenario,
    rule: str | Procedure | Rule | None = None,
    sliders: Sliders | None = None,
    *,
    limit: float | ReferencePoint = 0.2,
    years: int = 30,
    replicates: int = 500,
    seed: int = 1,
    unit: str = "",
) -> ipywidgets.VBox:
    """A widget that simulates the rule again, on the same draws, whenever a slider moves.

    `explore(study)` starts at the report's own result: it has the study's units, limit, years and
    draws, in the scenario in which rules are judged. Tag the cell `interactive` to keep it out of
    the report.

    Parameters
    ----------
    scenario : GeneralStudy or Scenario
        A study, or else the stock and how it is observed.
    rule : str, Procedure or rule, optional
        The rule whose settings move. For a study, its label; by default the chosen rule.
    sliders : mapping of str to (float, float, float), optional
        The lowest, starting and highest value of each setting, in its own unit. Three integers
        make a slider of whole numbers. For a study, by default, each positive setting that need
        not be whole moves from a quarter of its value to twice it.
    limit : float or a reference point, optional
        With no study, the biomass below which risk is counted: a share of b0, or a point.
    years, replicates, seed : int, optional
        With no study, as in `simulate`.
    unit : str, optional
        With no study, the unit of catch and biomass, such as "t".

    Returns
    -------
    ipywidgets.VBox
        The sliders, a summary and a picture. Leave it as the cell's last line.

    Examples
    --------
    >>> from hcrkit.report import explore
    >>> from hcrkit.starter import example_study
    >>> study = example_study()
    >>> widget = explore(study)
    >>> widget = explore(study, "Survey slope", {"cap": (0.01, 0.1, 0.5)})
    """
    if isinstance(scenario, GeneralStudy):
        require(
            (limit, years, replicates, seed, unit) == (0.2, 30, 500, 1, ""),
            "explore: a study has its own limit, years, replicates, seed and unit. "
            "Change them in the parameter file.",
        )
        return _explore_study(scenario, rule, sliders)
    if not isinstance(scenario, Scenario) and rule is None:
        raise InputError("explore needs a GeneralStudy, or else a scenario, a rule and sliders.")
    if rule is None or isinstance(rule, str) or sliders is None:
        raise InputError("explore: with no study, give the rule itself and its sliders.")
    procedure = rule if isinstance(rule, Procedure) else Procedure(rule)

    def trial(settings: Settings) -> _Trial:
        moved = {"rule": with_settings(procedure, settings)}
        run = simulate(scenario, moved, years=years, replicates=replicates, seed=seed)
        if isinstance(limit, ReferencePoint):
            run = run.assign(blim=limit.value)
            limit_name = _blim_name(Say(unit).weight(limit.value), limit.assumed)
            biomass_label = with_unit("SSB", unit)
        else:
            run = run.assign(blim=limit * run["b0"])
            limit_name = f"{Say().percent(limit)} of B0"
            biomass_label = None
        scores = performance(run, run["blim"]).iloc[0]
        scope = f"{Say().count(replicates, 'replicate')}, {Say().count(years, 'year')}"
        return _Trial(run, scores, limit_name, unit, biomass_label, scope)

    return _widget(trial, sliders)


def _explore_study(study: GeneralStudy, rule: object, sliders: Sliders | None) -> ipywidgets.VBox:
    label = study.chosen if rule is None else rule
    if not isinstance(label, str):
        raise InputError('explore: name a study\'s rule by its label, as in explore(study, "A").')
    candidate = picked(study.candidates, [label], "rule")[label]
    if sliders is None:
        sliders = _default_sliders(candidate)
    return _widget(partial(_study_trial, study, label), sliders)


def _default_sliders(candidate: Candidate) -> Sliders:
    sliders = {}
    for name, (value, _) in candidate.settings.items():
        if name.startswith("limits.") or isinstance(value, bool):
            continue
        is_continuous = isinstance(value, float) or name not in candidate.whole
        if isinstance(value, int | float) and is_continuous and 0 < value < np.inf:
            sliders[name] = (LOWEST * value, float(value), HIGHEST * value)
    return sliders


def _study_trial(study: GeneralStudy, label: str, settings: Settings) -> _Trial:
    say = Say()
    run = study.simulate({label: settings}, [study.judged_in])
    blim = Say(ssb_unit(study)).weight(study.points["blim"].value)
    if run["blim"].min() < run["blim"].max():  # by draw, by model or by year
        blim = "each replicate's own"
    replicates = say.count(run.sizes["replicate"], "replicate")
    scope = (
        f"{say.quoted(label)} in {where_judged(study)}, {replicates}, "
        f"{say.years(study.year, study.final_year)}"
    )
    if rebuilding := study.parameters.rebuilding_years:
        scope += f"; risk from {study.year + rebuilding}"
    return _Trial(
        run,
        study.score(run).iloc[0],
        limit_name=_blim_name(blim, is_assumed(study, "blim")),
        unit=study.unit,
        biomass_label=with_unit("SSB" if study.stock.ages else "Biomass", ssb_unit(study)),
        scope=scope,
    )


def _blim_name(value: str, assumed: bool) -> str:
    return f"the assumed Blim ({value})" if assumed else f"Blim ({value})"


def _widget(trial: Callable[[Settings], _Trial], sliders: Sliders) -> ipywidgets.VBox:
    try:
        import ipywidgets as widgets
    except ImportError:
        raise InputError("explore needs ipywidgets: install hcrkit's `lab` extra") from None
    controls = {name: _slider(name, *values) for name, values in sliders.items()}
    summary = widgets.HTML()
    picture = widgets.Image(format="png", layout={"max_width": "100%"})

    def redraw(_: object = None) -> None:
        try:
            result = trial({name: control.value for name, control in controls.items()})
            summary.value = _summary(result)
            picture.value = _draw(result)
        except Exception as error:  # a widget's callback would hide it, and leave an old picture
            summary.value = f"<b>No result:</b> {html.escape(str(error))}"
            picture.layout.visibility = "hidden"
        else:
            picture.layout.visibility = "visible"

    for control in controls.values():
        control.observe(redraw, "value")
    redraw()
    hint = widgets.Label(
        "No setting has a slider. Name some with sliders={name: (low, now, high)}."
    )
    return widgets.VBox([*(controls.values() or [hint]), summary, picture])


def _summary(trial: _Trial) -> str:
    scores = trial.scores
    catch = Say(trial.unit).weight(scores["mean_catch"])
    parts = [
        f"(SE {_percent(scores['risk_error'])}) below {trial.limit_name}",
        f"Mean catch {catch}",
        f"Yearly change in catch {_percent(scores['catch_variation'])}",
        f"({trial.scope})",
    ]
    text = " &emsp; ".join(html.escape(part, quote=False) for part in parts)
    return f"<b>Risk {_percent(scores['risk'])}</b> {text}"


def _percent(share: float) -> str:
    """As the tables of performance give it."""
    return f"{share:.1%}" if np.isfinite(share) else "–"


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
        return widgets.IntSlider(readout_format=",d", **shared)
    decimals = usual_decimals((high - low) / 2)  # enough to show one step
    step = (high - low) / SLIDER_STEPS
    return widgets.FloatSlider(step=step, readout_format=f",.{decimals}f", **shared)


def _draw(trial: _Trial) -> bytes:
    # Fixed margins, since laying a figure out takes longer than the simulation does.
    with rc_context({"figure.constrained_layout.use": False, "figure.autolayout": False}):
        figure = Figure(figsize=(9, 2.6), dpi=100)
    figure.subplots_adjust(left=0.08, right=0.98, bottom=0.1, top=0.9, wspace=0.3)
    stock_axes, catch_axes, risk_axes = figure.subplots(1, 3)
    run = trial.run.isel(scenario=0, rule=0)
    years = run["year"].values
    equal = np.ones(run.sizes["replicate"])
    weight = run["weight"].values if "weight" in run else equal
    sample = Replicates.of(weight, equal)

    scale = 1 if trial.biomass_label else run["b0"]
    biomass = _paths(run["ssb"] / scale, run)
    limit = _paths(run["blim"] / scale, run)
    _fan(stock_axes, years, biomass, sample, trial.biomass_label or "SSB / B0")
    _fan(catch_axes, years, _paths(run["catch"], run), sample, with_unit("Catch", trial.unit))
    middle_limit = [sample.median(each) for each in limit.T]
    stock_axes.plot(years, middle_limit, color="black", linestyle="--", linewidth=0.7)
    stock_axes.set_ylim(top=max(stock_axes.get_ylim()[1], 1.1 * max(middle_limit)))
    risk_axes.plot(years, 100 * sample.mean((biomass < limit).astype(float)))
    risk_axes.set(ylim=(0, 100), title="Chance below the limit (%)")
    for axes in figure.axes:
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    png = io.BytesIO()
    figure.savefig(png, format="png")
    return png.getvalue()


def _paths(values: xr.DataArray, run: xr.Dataset) -> np.ndarray:
    return values.broadcast_like(run["ssb"]).transpose("replicate", "year").values


def _fan(axes: Axes, years: np.ndarray, paths: np.ndarray, sample: Replicates, label: str) -> None:
    low, median, high = (
        [sample.quantile(each, level) for each in paths.T] for level in (0.05, 0.5, 0.95)
    )
    axes.fill_between(years, low, high, alpha=0.25, linewidth=0)
    axes.plot(years, median, linewidth=1.6)
    axes.plot(years, paths[:3].T, linewidth=0.5)
    axes.set_ylim(0, 1.1 * max(high) or 1)
    axes.yaxis.set_major_formatter("{x:,.10g}")
    axes.set_title(f"{label}: median, 90%", parse_math=False)
