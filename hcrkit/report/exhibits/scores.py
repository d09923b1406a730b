"""Tables of how rules perform."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from hcrkit.keys.objectives import POOLED
from hcrkit.keys.plan import BASE
from hcrkit.report.exhibit import Figure, Table
from hcrkit.report.exhibits.caveats import points_note, tuning_note
from hcrkit.report.exhibits.labels import (
    among,
    headings,
    picked,
    say,
    weight_format,
    where_judged,
    with_unit,
)
from hcrkit.report.markup import literal
from hcrkit.report.plots.scores import plot_heat_map

if TYPE_CHECKING:
    from hcrkit.studies.study import GeneralStudy


class Column(NamedTuple):
    """How a measure is shown. Its `note` explains it in a caption."""

    heading: str
    form: str
    note: str


MEASURES = {
    "risk": Column("Risk", ".1%", ""),
    "risk_error": Column("SE", ".1%", "SE is the simulation error of the risk."),
    "worst_year_risk": Column(
        "Worst year", ".1%", "Worst year is the highest risk in any one year."
    ),
    "catch_variation": Column(
        "Variation",
        ".1%",
        "Variation is the median yearly change in catch over its mean.",
    ),
    "final_status": Column(r"Final $B/B_\text{msy}$", ".2f", "Final biomass is a median."),
    "final_depletion": Column("Final $B/B_0$", ".2f", "Final biomass is a median."),
    "closed": Column("Closed", ".1%", "Closed is the share of years with no catch."),
    "held": Column(
        "Held", ".1%", "Held is the share of decisions that kept the TAC for lack of data."
    ),
}
IN_BASE = ("risk", "risk_error", "worst_year_risk", "mean_catch", "catch_variation")
IN_OTHERS = ("risk", "risk_error", "mean_catch")
OUTCOME = ("final_status", "verdict")


def scores_table(
    frame: pd.DataFrame, label: str, caption: str, unit: str = "", risk: float | None = None
) -> Table:
    """Any frame of performance measures, with their standard headings and formats.

    Parameters
    ----------
    frame : pandas.DataFrame
        Columns as `hcrkit.mse.performance` names them. Others get plain defaults.
    label, caption : str
        As in `Report.table`.
    unit : str, optional
        The unit of the catch.
    risk : float, optional
        The accepted risk, as a share. Rows above it are shaded.

    Returns
    -------
    Table

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> import pandas as pd
    >>> frame = pd.DataFrame({"risk": [0.02, 0.3]}, ["Slope", "Stick"])
    >>> exhibits.scores_table(frame, "risks", "Risk.", risk=0.05).shade.tolist()
    [False, True]
    """
    formats = {name: column.form for name, column in MEASURES.items()}
    headers = {name: column.heading for name, column in MEASURES.items()}
    headers["mean_catch"] = literal(with_unit("Mean catch", unit))
    if "mean_catch" in frame:
        formats["mean_catch"] = weight_format(frame["mean_catch"], figures=3)
    shade = None if risk is None else frame["risk"] > risk
    headers = headings(frame, **headers)
    return Table(frame, label, caption, formats=formats, headers=headers, shade=shade)


def performance(
    study: GeneralStudy,
    columns: Sequence[str] = (*IN_BASE, *OUTCOME),
    scenario: str | None = BASE,
    scores: pd.DataFrame | None = None,
) -> Table:
    """How each rule performs.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.
    columns : sequence of str, optional
        The measures to show. With `verdict` among them, a borderline risk is not shaded.
    scenario : str or None, optional
        The scenario to show, or None for all.
    scores : pandas.DataFrame, optional
        A frame to use in place of `study.scores`, such as one with further measures.

    Returns
    -------
    Table
        Labelled `performance`. With a `scenario`, performance.csv holds all of the scores.
        Without, it holds what is shown.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> list(exhibits.performance(example_study(), ["risk", "mean_catch"]).frame)
    ['risk', 'mean_catch']
    """
    scores = study.scores if scores is None else scores
    if scenario is None:
        frame = picked(scores, columns)
        where = "Performance"
    else:
        among(scores.index.unique("scenario"), "scenario", scenario)
        frame = picked(scores.loc[scenario], columns)
        names = {BASE: "The base case", POOLED: "The reference set"}
        where = names.get(scenario, f"“{literal(scenario)}”")
    notes = dict.fromkeys(MEASURES[name].note for name in frame if name in MEASURES)
    opening = f"{where} over {say.years(study.year, study.final_year)}."
    table = _judged(study, frame, "performance", say.sentences(opening, *notes))
    return table if scenario is None else table.changed(save=False, csv={"performance": scores})


def robustness(
    study: GeneralStudy, columns: Sequence[str] = (*IN_OTHERS, *OUTCOME)
) -> Table | None:
    """How each rule performs in the scenarios other than the one in which it is judged.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.
    columns : sequence of str, optional
        The measures to show.

    Returns
    -------
    Table or None
        Labelled `robustness`, with no CSV of its own. None if there is only the base case.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> list(exhibits.robustness(example_study()).frame.index.unique("scenario"))
    ['Poor productivity', 'Over-catch']
    """
    others = study.scores.drop(study.judged_in, level="scenario")
    if others.empty:
        return None
    caption = f"The other scenarios, measured as {where_judged(study)} is."
    return _judged(study, picked(others, columns), "robustness", caption).changed(save=False)


def heat_map(
    frame: pd.DataFrame, label: str, caption: str, quantity: str, form: str = ".2f"
) -> Figure:
    """A table of numbers as coloured cells, each with its value.

    Parameters
    ----------
    frame : pandas.DataFrame
        The numbers. Its index and columns label the cells.
    label, caption : str
        As in `Report.figure`.
    quantity : str
        What the numbers are, with their unit.
    form : str, optional
        Their format, such as ".0%".

    Returns
    -------
    Figure

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> import pandas as pd
    >>> risks = pd.DataFrame({"Base": [0.02, 0.3]}, ["Slope", "Stick"])
    >>> exhibits.heat_map(risks, "risks", "Risk by rule.", "Risk", ".0%").alt
    'Coloured cells in 2 rows and 1 column. Risk runs from 2% to 30%.'
    """
    rows = say.count(len(frame), "row")
    columns = say.count(frame.shape[1], "column")
    return Figure(
        plot_heat_map(frame, quantity, form),
        label,
        caption,
        alt=f"Coloured cells in {rows} and {columns}. {quantity} runs from "
        f"{frame.min(axis=None):{form}} to {frame.max(axis=None):{form}}.",
    )


def _judged(study: GeneralStudy, frame: pd.DataFrame, label: str, caption: str) -> Table:
    """With the rows over the accepted risk shaded, and a caption that says so."""
    caption += points_note(study, "blim", "bmsy" if "final_status" in frame else "")
    caption += tuning_note(study)
    table = scores_table(frame, label, caption, study.unit)
    accepted = study.risk
    if study.choice:  # the objectives judge the rules, and the mean risk does not
        return table.changed(frame=frame.drop(columns="verdict", errors="ignore"))
    if "verdict" in frame:
        shade = frame["verdict"] == "exceeds"
        which = "clearly above"
    elif "risk" in frame:
        shade = frame["risk"] > accepted
        which = "above"
    else:
        return table
    note = f" Risks {which} {say.percent(accepted)} are shaded." if shade.any() else ""
    return table.changed(shade=shade, caption=caption + note)
