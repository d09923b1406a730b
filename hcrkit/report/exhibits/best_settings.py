"""Searches over several settings of a rule, for the best catch that meets the objectives."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from hcrkit.report.exhibit import Figure, Table
from hcrkit.report.exhibits.chances import panel
from hcrkit.report.exhibits.labels import four_figures, headings, say, with_unit
from hcrkit.report.markup import literal
from hcrkit.report.plots.objectives import plot_frontier

if TYPE_CHECKING:
    from hcrkit.studies.study import GeneralStudy


def frontiers(study: GeneralStudy) -> list[Figure]:
    """For each searched rule: the settings tried, and the frontier of catch and each objective.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    list of Figure
        Labelled `frontier-1`, `frontier-2` and so on, with search-1.csv and so on.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> rules = "{Slope: {rule: index_slope, search: {window: [3, 5]}}}"
    >>> [each.label for each in exhibits.frontiers(example_study(objectives="ices", rules=rules))]
    ['frontier-1']
    """
    figures = []
    for number, (rule, found) in enumerate(study.searches.items(), 1):
        panels = []
        for label, values in found.values.items():
            objective = study.objectives[label]
            frontier = found.frontier(label, objective.at_most)
            panels.append((panel(objective, study.unit, values), frontier))
        best = found.leader if found.best else None
        outcome = found.outcome
        xlabel = with_unit("Mean catch", study.unit)
        caption = say.sentences(
            f"The search for “{literal(rule)}”: each point is one choice of "
            f"{literal(say.listed(found.points))}",
            "Along a frontier, more catch can be had only by doing worse on that objective",
            "The dashed line is the threshold, and the grey side misses it",
        )
        tried = pd.concat([found.points, found.values, outcome[["catch", "met"]]], axis=1)
        figures.append(
            Figure(
                plot_frontier(found.points, outcome, best, panels, xlabel),
                f"frontier-{number}",
                caption,
                alt=f"Scatter plots of {say.count(len(outcome), 'point')}, of which "
                f"{outcome['met'].sum()} meet every objective.",
                csv={f"search-{number}": tried},
            )
        )
    return figures


def searched(study: GeneralStudy) -> Table | None:
    """The settings that each search found.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    Table or None
        Labelled `searched`, with no CSV of its own. None if nothing was searched.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> rules = "{Slope: {rule: index_slope, search: {window: [3, 5]}}}"
    >>> exhibits.searched(example_study(objectives="ices", rules=rules)).frame.index.tolist()
    [('Slope', 'window')]
    """
    rows = {}
    for rule, found in study.searches.items():
        for setting, tried in found.points.items():
            best = found.best.get(setting) if found.best else None
            whole = tried.dtype.kind == "i"
            rows[rule, setting] = {
                "values_tried": say.span(tried, 0 if whole else None),
                "best": _shown(best, whole),
                "note": "on a bound" if best in (tried.min(), tried.max()) else "",
            }
    if not rows:
        return None
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis(["rule", "setting"])
    bounded = frame["note"].ne("").any()
    caption = say.sentences(
        "The settings with the best mean catch, of those that met every objective in the search",
        bounded and "Where one is on a bound, wider bounds may give more catch",
    )
    if not bounded:
        frame = frame.drop(columns="note")
    return Table(frame, "searched", caption, headers=headings(frame), save=False)


def _shown(best: float | None, whole: bool) -> str | None:
    if best is None:
        return None
    return str(best) if whole else four_figures(best)
