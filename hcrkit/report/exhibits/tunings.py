"""The tuning of one setting of a rule."""

from collections.abc import Mapping

import pandas as pd

from hcrkit.mse.tuning import Tuning
from hcrkit.report.exhibit import Figure, Table
from hcrkit.report.exhibits.caveats import tuning_failed
from hcrkit.report.exhibits.labels import (
    aim,
    axis,
    four_figures,
    headings,
    measured,
    say,
)
from hcrkit.report.markup import div
from hcrkit.report.plots.searches import Aim, plot_tuning


def tuning(tunings: Mapping[str, Tuning], risk: float, xlabel: str | None = None) -> Figure | None:
    """Risk or an objective against the tuned setting, with a panel for each setting and aim.

    Parameters
    ----------
    tunings : mapping of str to Tuning
        The results, by a name for each line, such as `study.tunings`.
    risk : float
        The risk aimed at by those with no objective, as a share.
    xlabel : str, optional
        The axis label, which may hold maths. By default, the setting's name.

    Returns
    -------
    Figure or None
        Labelled `tuning`, with tuning.csv. None if nothing was tuned.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> list(exhibits.tuning(example_study().tunings, 0.05).csv["tuning"])
    ['risk', 'error']
    """
    if not tunings:
        return None
    curves = {name: found.curve for name, found in tunings.items()}
    by_value = {name: curve.rename_axis("value") for name, curve in curves.items()}
    tried = pd.concat(by_value, names=["rule"])
    aims = {name: _aim(found, risk) for name, found in tunings.items()}
    figure = plot_tuning(curves, aims, xlabel)
    key = "two simulation errors. The dashed line is the target."
    if any(found.objective for found in tunings.values()):
        caption = f"The tuning metric against the setting, with {key}"
        alt = f"{say.count(len(curves), 'curve')} with error bands, and a line at the target."
        return Figure(figure, "tuning", caption, alt=alt, csv={"tuning": tried})
    return Figure(
        figure,
        "tuning",
        f"Risk against the tuned setting, with {key}",
        alt=f"{say.count(len(curves), 'curve')}, on which risk spans "
        f"{say.span(tried['metric'], 0, percent=True)}.",
        csv={"tuning": tried.rename(columns={"metric": "risk"})},
    )


def tuned(tunings: Mapping[str, Tuning]) -> Table | None:
    """The value that each tuning found, and the risk or other result that it gives.

    Parameters
    ----------
    tunings : mapping of str to Tuning
        The results, by rule, such as `study.tunings`.

    Returns
    -------
    Table or None
        Labelled `tuned`, with no CSV of its own. None if nothing was tuned. Its `alert` names on
        page 1 any tuning that failed.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> exhibits.tuned(example_study().tunings).frame["setting"].to_dict()
    {'Tuned stick': 'fmsy'}
    """
    if not tunings:
        return None
    if any(found.objective for found in tunings.values()):
        table = _tuned_to_objectives(tunings)
    else:
        table = _tuned_to_risk(tunings)
    if failed := [rule for rule, found in tunings.items() if found.value is None]:
        return table.changed(alert=div(".callout-warning", tuning_failed(failed)))
    return table


def _tuned_to_risk(tunings: Mapping[str, Tuning]) -> Table:
    rows = {
        rule: {
            "setting": found.curve.index.name,
            "values_tried": say.span(found.curve.index),
            "their_risks": say.span(found.curve["metric"], 1, percent=True),
            "value": found.value,
            "error": found.error,
            "risk": None if found.value is None else found.achieved,
        }
        for rule, found in tunings.items()
    }
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("rule")
    return Table(
        frame,
        "tuned",
        "Each tuned setting: the values tried, and the value found, with its simulation error (SE) "
        "and its risk.",
        formats={"value": four_figures, "error": say, "risk": ".1%"},
        headers=headings(frame, error="SE"),
        save=False,
    )


def _aim(found: Tuning, risk: float) -> Aim:
    if found.objective is None or found.objective.threshold is None:
        return Aim("Risk (%)", 100, risk)
    label, factor = axis(found.objective, "")
    return Aim(label, factor, found.objective.threshold)


def _tuned_to_objectives(tunings: Mapping[str, Tuning]) -> Table:
    rows = {}
    for rule, found in tunings.items():
        metric = found.curve["metric"]
        ends = [metric.min(), metric.max()]
        if objective := found.objective:
            aimed_at = f"{objective.label} {aim(objective, '')}"
            low, high = (measured(objective, end) for end in ends)
        else:
            aimed_at = "The accepted risk"
            low, high = (say.percent(end, 1) for end in ends)
        rows[rule] = {
            "aim": aimed_at,
            "setting": found.curve.index.name,
            "values_tried": say.span(found.curve.index),
            "their_results": f"{low}–{high}",
            "value": found.value,
            "error": found.error,
        }
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("rule")
    return Table(
        frame,
        "tuned",
        "Each tuned setting: the values tried, and the one found, with its simulation error (SE).",
        formats={"value": four_figures, "error": say},
        headers=headings(frame, error="SE"),
        save=False,
    )
