"""Figures of the simulated futures."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import pandas as pd
import xarray as xr

from hcrkit.errors import require
from hcrkit.keys.plan import BASE
from hcrkit.report.exhibit import Figure
from hcrkit.report.exhibits.caveats import (
    kobe_point,
    marked,
    measures_status,
    points_note,
    symbol,
    tuning_note,
)
from hcrkit.report.exhibits.chances import objective_trade_off
from hcrkit.report.exhibits.labels import (
    among,
    biomass_name,
    say,
    ssb_unit,
    where_judged,
    with_unit,
)
from hcrkit.report.figures import DASHED
from hcrkit.report.markup import literal
from hcrkit.report.plots.scores import plot_kobe, plot_trade_off
from hcrkit.report.plots.trajectories import plot_trajectories
from hcrkit.wording import suggestion

if TYPE_CHECKING:
    from hcrkit.studies.study import GeneralStudy

AXES = {"bmsy": "B / Bmsy", "b0": "B / B0", "ssb_f0": "SB / SB(F=0)"}
RULES_A_PAGE = 4
PAST_YEARS = 20


def trajectories(
    study: GeneralStudy,
    rules: Sequence[str] | None = None,
    scenarios: Sequence[str] | None = None,
    *,
    over: str | None = "bmsy",
    cap: float | None = None,
    target: float | None = None,
    past: pd.Series | None = None,
) -> Figure:
    """Fans of biomass and catch: a column for each rule, or for each scenario under one rule.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.
    rules : sequence of str, optional
        The rules' labels. By default all of them, or with `scenarios` the one that advises.
    scenarios : sequence of str, optional
        The scenarios to compare. By default the base case alone is shown, with the past.
    over : {"bmsy", "b0", "ssb_f0", None}, optional
        What biomass is divided by. None leaves it in its own unit, and marks any adopted trigger.
    cap : float, optional
        A catch to mark, in the study's unit.
    target : float, optional
        A relative biomass to mark.
    past : pandas.Series, optional
        Past relative biomass by year, in place of the stock's own. "ssb_f0" has no other.

    Returns
    -------
    Figure
        Labelled `trajectories`.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> len(exhibits.trajectories(example_study(), ["Survey slope"]).figure.axes)
    2
    """
    shown, by = _selected(study, rules, scenarios)
    stock = study.stock
    catch = with_unit("Catch", study.unit)
    dotted = "the target"
    if over is None:
        status = shown["ssb"]
        limit = float(shown["blim"].median())
        biomass = with_unit("SSB" if stock.ages else "Biomass", ssb_unit(study))
        if past is None:
            past = stock.ssb.median()
        if target is None and measures_status(study, "btrigger"):
            target = study.reference["btrigger"]
            dotted = symbol("btrigger")
    else:
        status, limit = _relative(shown, over)
        biomass = AXES[over]
        if past is None and over in stock.points:
            past = stock.ssb.div(stock.points_in_use[over].squeeze(), axis=0).median()
    history = {}
    if by == "rule":
        since = stock.last_year - PAST_YEARS + 1
        history[catch] = stock.catch.loc[since:]
        if past is not None:
            history[biomass] = past.loc[since:]
    lines = {biomass: limit}
    if cap is not None:
        lines[catch] = cap
    panels = {biomass: status, catch: shown["catch"]}
    figure = plot_trajectories(panels, by=by, lines=lines, past=history)
    if target is not None:
        for axes in figure.axes[: shown.sizes[by]]:
            axes.axhline(target, color="black", linestyle=":", linewidth=0.7)
            axes.set_ylim(0, max(axes.get_ylim()[1], 1.1 * target))
    subject = "The base case" if by == "rule" else f"“{literal(shown['rule'].item())}” by scenario"
    finals = status.isel(year=-1).median("replicate").to_series()
    ends = [f"{say(end)} under {name}" for name, end in finals.items()]
    caption = say.sentences(
        f"{subject}: medians, 50% and 90% intervals, and three single replicates",
        history and "The past is in black",
        cap is None and f"The dashed line is the limit, {symbol('blim')}",
        cap is not None and "Dashed lines are the limit and the cap",
        target is not None and f"The dotted line is {dotted}",
    )
    caption += points_note(study, "blim", over or "")
    caption += tuning_note(study, shown["rule"].values.ravel().tolist())
    return Figure(
        figure,
        "trajectories",
        caption,
        alt=f"Fans of {biomass_name(study)} and catch. In {study.final_year} the median {biomass} "
        f"is {say.listed(ends)}.",
    )


def trajectory_pages(study: GeneralStudy) -> list[Figure]:
    """The `trajectories` of all the rules, four to a figure.

    A stock with a history at age has its spawning biomass in its own unit, and not over Bmsy.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    list of Figure
        Labelled `trajectories-1`, `trajectories-2` and so on.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> [page.label for page in exhibits.trajectory_pages(example_study())]
    ['trajectories-1']
    """
    rules = list(study.candidates)
    pages = [rules[start : start + RULES_A_PAGE] for start in range(0, len(rules), RULES_A_PAGE)]
    over = "bmsy" if study.stock.ages is None else None
    return [
        trajectories(study, page, over=over).changed(label=f"trajectories-{number}")
        for number, page in enumerate(pages, 1)
    ]


def trade_off(study: GeneralStudy, worst: bool = False) -> Figure:
    """Each rule's risk and catch variation against its mean catch, in the reference set or base.

    Where objectives have thresholds, there is a panel for each of those instead.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.
    worst : bool, optional
        Show each rule's risk in its worst scenario.

    Returns
    -------
    Figure
        Labelled `trade-off`.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> exhibits.trade_off(example_study()).figure.axes[0].get_ylabel()
    'Risk (%)'
    """
    if study.choice and not worst:
        return objective_trade_off(study)
    base = study.scores.loc[study.judged_in]
    risk = study.scores["risk"].groupby("rule").max() if worst else base["risk"]
    name = "Risk in the worst scenario" if worst else "Risk"
    points = base.assign(risk=100 * risk, catch_variation=100 * base["catch_variation"])
    panels = {"risk": f"{name} (%)", "catch_variation": "Catch variation (%)"}
    return Figure(
        plot_trade_off(points, "mean_catch", panels, with_unit("Mean catch", study.unit)),
        "trade-off",
        f"{name}, and the yearly change in catch, against mean catch in {where_judged(study)}."
        f"{points_note(study, 'blim')}{tuning_note(study)}",
        alt=f"A point for each rule. Mean catch spans {say.span(base['mean_catch'])}, and risk "
        f"{say.span(risk, 0, percent=True)}.",
    )


def kobe(study: GeneralStudy, years: tuple[int, int] | None = None, over: str = "bmsy") -> Figure:
    """Where each rule leaves the stock and its fishing, in the base case.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.
    years : (int, int), optional
        The first and last year to average over. By default, the final year alone.
    over : {"bmsy", "b0", "ssb_f0"}, optional
        What biomass is divided by. Any but "bmsy" gives a Majuro plot, red below the limit.
        An adopted trigger takes the place of a Bmsy that nobody has adopted.

    Returns
    -------
    Figure
        Labelled `kobe` or `majuro`.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> exhibits.kobe(example_study(), over="b0").label
    'majuro'
    """
    first, last = years or (study.final_year, study.final_year)
    run = study.run.sel(scenario=BASE, year=slice(first, last))
    covered = first <= last and run.sizes["year"] == last - first + 1
    require(covered, f"The simulation does not cover {first}–{last}.")
    is_kobe = over == "bmsy"
    point = kobe_point(study) if is_kobe else over
    if point == "btrigger":
        run = run.assign(bmsy=study.reference["btrigger"])
    status, limit = _relative(run, over)
    status = status.mean("year")
    f_over_fmsy = (run["fishing_mortality"] / run["fmsy"]).mean("year")
    name = "Kobe" if is_kobe else "Majuro"
    xlabel = f"B / {marked(study, point)}" if is_kobe else AXES[over]
    ylabel = f"F / {marked(study, 'fmsy')}"
    figure = plot_kobe(
        status, f_over_fmsy, xlabel=xlabel, ylabel=ylabel, limit=None if is_kobe else limit
    )
    if is_kobe:
        figure.axes[0].axvline(limit, **DASHED)
    caption = say.sentences(
        f"{name} plot for {say.years(first, last)} in the base case: medians and 80% intervals",
        "A symbol is larger only where another would hide it",
        f"The dashed line is {symbol('blim')}" if is_kobe else "Red is below the limit",
    )
    return Figure(
        figure,
        name.lower(),
        caption + points_note(study, "blim", point, "fmsy") + tuning_note(study),
        alt=f"A cross for each rule on coloured zones. The median {xlabel} spans "
        f"{say.span(status.median('replicate'), 2)}.",
    )


def _selected(
    study: GeneralStudy, rules: Sequence[str] | None, scenarios: Sequence[str] | None
) -> tuple[xr.Dataset, str]:
    """The part of the run to draw, and whether its columns are rules or scenarios."""
    run = study.run
    every = list(study.candidates)
    if not rules:
        rules = [study.chosen] if scenarios else every
    rules = among(every, "rule", rules)
    if not scenarios:
        return run.sel(scenario=BASE, rule=rules), "rule"
    require(len(rules) == 1, "Scenarios are compared under one rule. Name just one.")
    scenarios = among(run["scenario"].values, "scenario", scenarios)
    return run.sel(scenario=scenarios, rule=rules[0]), "scenario"


def _relative(run: xr.Dataset, over: str) -> tuple[xr.DataArray, float]:
    """Biomass over a reference, and the median limit on that scale."""
    known = [name for name in AXES if name in run]
    require(over in known, f"Biomass cannot be shown over {over!r}: {suggestion(over, known)}")
    return run["ssb"] / run[over], float((run["blim"] / run[over]).median())
