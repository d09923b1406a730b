"""The tables of a `LeafStudy`, which weighs in tonnes."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from hcrkit.report.exhibit import Table
from hcrkit.report.published import with_status
from hcrkit.report.tables import MISSING
from hcrkit.wording import listed

if TYPE_CHECKING:
    from hcrkit.leaf.study import LeafStudy

NAMES = {
    "beverton_holt": "Beverton–Holt",
    "ricker": "Ricker",
    "linear": "Linear",
    "upper": "Upper",
    "lower": "Lower",
    "zero": "F = 0",
    "per_recruit": "Per recruit",
    "projection": "Projection",
}
STUBS = {"method": "Points", "scenario": "Curve", "rule": "Rule"}
METRIC_FORMATS = {9: ".3g", 10: ".1f", 11: ".3g", 14: ",.0f"}  # the rest are shares


def leaf_performance(metrics: pd.DataFrame, curve: str, cells: pd.DataFrame | None = None) -> Table:
    """NAFO's metrics under one curve, with a column for each rule.

    Parameters
    ----------
    metrics : pandas.DataFrame
        From `LeafStudy.metrics`.
    curve : {"beverton_holt", "ricker"}
        The stock-recruit curve.
    cells : pandas.DataFrame, optional
        A paper's values to set beside them: from `Report.compare`, and indexed like `metrics`.

    Returns
    -------
    Table
        Labelled with the curve. It writes no CSV.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter.leaf import example_leaf_study
    >>> study = example_leaf_study()
    >>> metrics = study.metrics(study.leaves({"linear": 0.5}))
    >>> list(exhibits.leaf_performance(metrics, "ricker").frame)
    [('Linear', 'Here'), ('F = 0', 'Here')]
    """
    scored = metrics if cells is None else metrics.join(cells[["published", "status"]])
    texts = {}
    bold = {}
    shade = {}
    calibrated = []
    for rule, scores in scored.loc[curve].groupby("rule", sort=False):
        name = NAMES.get(rule, rule)
        scores = scores.droplevel("rule")
        # Each column ends with one more row: the share that ever reach Btrigger.
        texts[name, "Here"] = [*_texts(scores["value"]), f"{scores.at[9, 'recovered']:.3f}"]
        bold[name, "Here"] = [*scores["passes"].fillna(False), False]
        if cells is not None:
            texts[name, "Paper"] = [*_texts(scores["published"]), MISSING]
            own = cells.loc[curve].loc[rule]
            # A calibrated cell keeps that status, however far it misses.
            beyond = with_status(own.assign(status=""))["status"] == "differs"
            missed = own.index[beyond]
            shade[name, "Here"] = [*scores.index.isin(missed), False]
            if (scores["status"] == "calibrated").any():
                calibrated.append(name)

    titles = [f"{metric}. {text}" for metric, text in scores["description"].items()]
    marks = [mark.replace(" ", "") for mark in scores["mark"]]
    rows = pd.MultiIndex.from_arrays(
        [[*titles, "Share that ever reach Btrigger"], [*marks, ""]], names=["Metric", "Mark"]
    )
    caption = (
        f"Performance with {NAMES[curve]} recruitment; catch is in tonnes. Values in bold meet "
        "their threshold."
    )
    if cells is not None:
        caption += " Shaded values differ from the paper's by more than the tolerance."
    if calibrated:
        caption += f" Calibrated on {listed(calibrated)}."
    return Table(
        pd.DataFrame(texts, rows),
        curve,
        caption,
        bold=pd.DataFrame(bold, rows),
        shade=pd.DataFrame(shade, rows) if shade else None,
        save=False,
    )


def leaf_points(points: pd.DataFrame) -> Table:
    """The reference points, by method and curve.

    Parameters
    ----------
    points : pandas.DataFrame
        A row of `LeafStudy.points` for each `method` and `scenario` in its index.

    Returns
    -------
    Table
        Labelled `points`.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter.leaf import example_leaf_study
    >>> study = example_leaf_study()
    >>> import pandas as pd
    >>> points = pd.DataFrame({("per_recruit", "ricker"): study.points("ricker")}).T
    >>> list(exhibits.leaf_points(points.rename_axis(["method", "scenario"])).frame.index)
    [('Per recruit', 'Ricker')]
    """
    headers = {
        "fmsy": r"$F_\text{MSY}$",
        "ftarget": r"$F_\text{target}$",
        "bmsy": r"$B_\text{MSY}$ (t)",
        "btrigger": r"$B_\text{trigger}$ (t)",
        "msy": "MSY (t)",
    }
    return Table(
        points[list(headers)].rename(index=NAMES),
        "points",
        "Reference points, per recruit on long-term biology and by projection on recent biology.",
        formats=dict.fromkeys(headers, ",.0f") | {"fmsy": ".3f", "ftarget": ".3f"},
        headers=STUBS | headers,
    )


def leaf_outcomes(study: LeafStudy, outcomes: pd.DataFrame, label: str, caption: str) -> Table:
    """A few results for each rule, with the usual headings.

    Parameters
    ----------
    study : LeafStudy
        The study to show.
    outcomes : pandas.DataFrame
        Any of `x50`, final `ssb` (t), `below_trigger`, `growth`, `variation` and `catch` (t), by
        any of `method`, `scenario` and `rule`.
    label, caption : str
        The table's own. The caption is Markdown.

    Returns
    -------
    Table
        With the given label.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter.leaf import example_leaf_study
    >>> study = example_leaf_study()
    >>> import pandas as pd
    >>> outcomes = pd.DataFrame({"ssb": [30000.0]}, pd.Index(["linear"], name="rule"))
    >>> exhibits.leaf_outcomes(study, outcomes, "final", "Final SSB.").headers["ssb"]
    'SSB in 2049 (t)'
    """
    headers = {
        "x50": "$X_{50}$",
        "ssb": f"SSB in {study.advice_year + study.parameters.years - 1} (t)",
        "below_trigger": "Below trigger",
        "growth": "Growth",
        "variation": "Variation",
        "catch": "Catch (t)",
    }
    named = outcomes.rename(index=lambda name: NAMES.get(name, name[:1].upper() + name[1:]))
    return Table(
        named.rename_axis(columns=None),
        label,
        caption,
        formats={**dict.fromkeys(headers, _text), "ssb": ",.0f", "catch": ",.0f"},
        headers=STUBS | headers,
    )


def _texts(values: pd.Series) -> list[str]:
    return [_text(value, METRIC_FORMATS.get(metric, ".3f")) for metric, value in values.items()]


def _text(value: float, form: str = ".2f") -> str:
    """Catch variation is infinite when a closed fishery reopens."""
    if pd.isna(value):
        return MISSING
    return format(value, form).replace("-", "−").replace("inf", "∞")
