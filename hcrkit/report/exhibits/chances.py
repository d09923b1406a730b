"""Figures of chances through time, and of the objectives against catch."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from hcrkit.mse.measures import kobe_quadrants
from hcrkit.mse.metrics import below
from hcrkit.mse.objectives import Objective
from hcrkit.mse.pooling import Replicates, pooled
from hcrkit.report.exhibit import Figure
from hcrkit.report.exhibits.caveats import kobe_point, points_note, symbol, tuning_note
from hcrkit.report.exhibits.labels import (
    axis,
    biomass_name,
    say,
    where_judged,
    with_unit,
)
from hcrkit.report.plots.objectives import (
    Panel,
    plot_kobe_shares,
    plot_objective_trade_off,
    plot_risk_by_year,
)

if TYPE_CHECKING:
    from hcrkit.studies.study import GeneralStudy


def risk_by_year(study: GeneralStudy) -> Figure:
    """Each rule's chance of biomass below Blim in each year, in the reference set or the base.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    Figure
        Labelled `risk-by-year`, with risk_by_year.csv.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> list(exhibits.risk_by_year(example_study()).csv["risk_by_year"])
    ['risk', 'error']
    """
    run = study.run.sel(scenario=study.judged_in, year=slice(study.year, None), drop=True)
    low = below(run, run["blim"])
    risk = pooled(Replicates.mean, low, run).transpose("rule", "year")
    error = pooled(Replicates.error, low, run).transpose("rule", "year")
    limit, years = _yearly_limit(study)
    figure = plot_risk_by_year(
        100 * risk.to_pandas().T,
        100 * error.to_pandas().T,
        None if limit is None else 100 * limit,
        years,
    )
    worst = risk.max("year").to_series()
    highest = [f"{say.percent(top, 1)} under {rule}" for rule, top in worst.items()]
    caption = say.sentences(
        rf"The chance of {biomass_name(study)} below $B_\text{{lim}}$ in each year, in "
        f"{where_judged(study)}, with two simulation errors",
        limit is not None and "The dashed line is the accepted risk, over the years that count",
    )
    return Figure(
        figure,
        "risk-by-year",
        caption + points_note(study, "blim") + tuning_note(study),
        alt=f"A line for each rule. The highest chance is {say.listed(highest)}.",
        csv={"risk_by_year": pd.DataFrame({"risk": risk.to_series(), "error": error.to_series()})},
    )


def kobe_shares(study: GeneralStudy) -> Figure:
    """Each rule's chance of each Kobe quadrant through time, in the reference set or the base.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    Figure
        Labelled `kobe-shares`, with kobe_shares.csv.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> list(exhibits.kobe_shares(example_study()).csv["kobe_shares"])
    ['green', 'yellow', 'orange', 'red']
    """
    run = study.run.sel(scenario=study.judged_in, year=slice(study.year, None), drop=True)
    point = kobe_point(study)
    if point == "btrigger":
        run = run.assign(bmsy=study.reference["btrigger"])
    shares = pd.DataFrame(
        {
            colour: pooled(Replicates.mean, inside, run).transpose("rule", "year").to_series()
            for colour, inside in kobe_quadrants(run).items()
        }
    )
    green = shares["green"].xs(study.final_year, level="year")
    ends = [f"{say.percent(end, 0)} under {rule}" for rule, end in green.items()]
    return Figure(
        plot_kobe_shares({rule: 100 * shares.loc[rule] for rule in green.index}),
        "kobe-shares",
        f"The chance of each Kobe quadrant by year, in {where_judged(study)}. Overfished is "
        f"{biomass_name(study)} below {symbol(point)}, and overfishing is $F$ above "
        f"{symbol('fmsy')}.{points_note(study, point, 'fmsy')}{tuning_note(study)}",
        alt=f"Stacked bands for each rule. In {study.final_year} the chance of green is "
        f"{say.listed(ends)}.",
        csv={"kobe_shares": shares},
    )


def objective_trade_off(study: GeneralStudy) -> Figure:
    """What `trade_off` shows for a study whose objectives have thresholds."""
    results = study.results.loc[study.judged_in]
    catch = study.scores.loc[study.judged_in, "mean_catch"]
    panels = []
    for label, objective in study.objectives.items():
        if objective.threshold is not None:
            own = results.xs(label, level="objective")
            panels.append(panel(objective, study.unit, own["value"], own["error"]))
    return Figure(
        plot_objective_trade_off(catch, panels, with_unit("Mean catch", study.unit)),
        "trade-off",
        f"Each objective against mean catch in {where_judged(study)}, with two simulation errors. "
        "The dashed line is the threshold, and the grey side misses it."
        f"{points_note(study, 'blim')}{tuning_note(study)}",
        alt=f"{say.count(len(panels), 'panel')} with a point for each rule. Mean catch spans "
        f"{say.span(catch)}.",
    )


def panel(
    objective: Objective, unit: str, values: pd.Series, errors: pd.Series | None = None
) -> Panel:
    label, factor = axis(objective, unit)
    assert objective.threshold is not None
    scaled = None if errors is None else factor * errors
    return Panel(label, factor * values, factor * objective.threshold, objective.at_most, scaled)


def _yearly_limit(study: GeneralStudy) -> tuple[float | None, tuple[int, int]]:
    """The threshold that applies to the yearly chance of biomass below Blim, and its years."""
    for metric in ("prob3", "prob1"):
        for each in study.objectives.values():
            if each.metric.lower() == metric and each.level == (1, "blim") and each.at_most:
                return each.threshold, each.years
    first = study.year + study.parameters.rebuilding_years
    limit = None if study.choice else study.risk
    return limit, (first, study.final_year)
