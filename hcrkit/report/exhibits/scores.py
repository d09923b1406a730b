"""Tables of how rules perform."""

from collections.abc import Sequence

import pandas as pd

from hcrkit.report.exhibit import Figure, Table
from hcrkit.report.exhibits.labels import (
    BASE,
    POOLED,
    Study,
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

# Each measure's heading, its format, and the sentence that explains it in a caption.
MEASURES = {
    "risk": ("Risk", ".1%", ""),
    "risk_error": ("SE", ".1%", "SE is the simulation error of the risk."),
    "worst_year_risk": ("Worst year", ".1%", "Worst year is the highest risk in any one year."),
    "catch_variation": (
        "Variation",
        ".1%",
        "Variation is the median yearly change in catch over its mean.",
    ),
    "final_status": (r"Final $B/B_\text{msy}$", ".2f", "Final biomass is a median."),
    "final_depletion": ("Final $B/B_0$", ".2f", "Final biomass is a median."),
    "closed": ("Closed", ".1%", "Closed is the share of years with no catch."),
    "held": ("Held", ".1%", "Held is the share of decisions that kept the TAC for lack of data."),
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
    formats = {name: form for name, (_, form, _) in MEASURES.items()}
    headers = {name: heading for name, (heading, _, _) in MEASURES.items()}
    headers["mean_catch"] = literal(with_unit("Mean catch", unit))
    if "mean_catch" in frame:
        formats["mean_catch"] = weight_format(frame["mean_catch"], figures=3)
    shade = None if risk is None else frame["risk"] > risk
    headers = headings(frame, **headers)
    return Table(frame, label, caption, formats=formats, headers=headers, shade=shade)


def performance(
    study: Study,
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
    if scenario is not None:
        among(scores.index.unique("scenario"), "scenario", scenario)
    frame = picked(scores if scenario is None else scores.loc[scenario], columns)
    where = {None: "Performance", BASE: "The base case", POOLED: "The reference set"}.get(
        scenario, f"“{literal(scenario)}”"
    )
    notes = dict.fromkeys(MEASURES[name][2] for name in frame if name in MEASURES)
    opening = f"{where} over {say.years(study.year, study.final_year)}."
    table = _judged(study, frame, "performance", say.sentences(opening, *notes))
    return table if scenario is None else table.changed(save=False, csv={"performance": scores})


def robustness(study: Study, columns: Sequence[str] = (*IN_OTHERS, *OUTCOME)) -> Table | None:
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
    rows, columns = say.count(len(frame), "row"), say.count(frame.shape[1], "column")
    return Figure(
        plot_heat_map(frame, quantity, form),
        label,
        caption,
        alt=f"Coloured cells in {rows} and {columns}. {quantity} runs from "
        f"{frame.min(axis=None):{form}} to {frame.max(axis=None):{form}}.",
    )


def _judged(study: Study, frame: pd.DataFrame, label: str, caption: str) -> Table:
    """With the rows over the accepted risk shaded, and a caption that says so."""
    table, accepted = scores_table(frame, label, caption, study.unit), study.risk
    if study.choice:  # the objectives judge the rules, and the mean risk does not
        return table.changed(frame=frame.drop(columns="verdict", errors="ignore"))
    if "verdict" in frame:
        shade, which = frame["verdict"] == "exceeds", "clearly above"
    elif "risk" in frame:
        shade, which = frame["risk"] > accepted, "above"
    else:
        return table
    note = f" Risks {which} {say.percent(accepted)} are shaded." if shade.any() else ""
    return table.changed(shade=shade, caption=caption + note)
