"""Sweeps over a grid of a rule's settings."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from hcrkit.errors import require
from hcrkit.keys.plan import BASE
from hcrkit.report.exhibit import Figure, Table
from hcrkit.report.exhibits.labels import (
    headings,
    say,
    with_unit,
)
from hcrkit.report.markup import literal
from hcrkit.report.plots.searches import plot_sweep

if TYPE_CHECKING:
    from hcrkit.studies.study import GeneralStudy


def sweep_table(study: GeneralStudy, swept: pd.DataFrame) -> Table:
    """Risk and catch over a grid of settings, whose last runs across the columns.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.
    swept : pandas.DataFrame
        Scores by scenario, rule and then each setting, as `GeneralStudy.sweep` gives them.

    Returns
    -------
    Table
        Labelled `sweep`, with no CSV of its own.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> study = example_study()
    >>> swept = study.scores.assign(cap=0.1).set_index("cap", append=True)
    >>> list(exhibits.sweep_table(study, swept).frame)[:2]
    [('Base risk (%)', '0.1'), ('Worst risk (%)', '0.1')]
    """
    varied = _varied(swept).rename(lambda name: f"{name:g}" if isinstance(name, float) else name)
    *down, across = varied.index.names
    blocks = {
        "Base risk (%)": 100 * varied["risk"],
        "Worst risk (%)": 100 * varied["worst_risk"],
        with_unit("Catch", study.unit): varied["mean_catch"],
    }
    rows = varied.index.droplevel(across).unique()
    columns = varied.index.unique(across)
    grids = {name: block.unstack().loc[rows, columns] for name, block in blocks.items()}
    wide = pd.concat(grids, axis=1).rename_axis(columns=[None, None])
    return Table(
        wide,
        "sweep",
        "Risk in the base case and in the worst scenario, and mean catch in the base case, with a "
        f"row for each {literal(say.listed(down))}, and a column for each {literal(across)}.",
        formats=",.1f",
        headers=headings(wide),
        save=False,
    )


def sweep_trade_off(study: GeneralStudy, swept: pd.DataFrame) -> Figure:
    """Risk and catch variation against catch, for the rules as set and for their variants.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.
    swept : pandas.DataFrame
        Scores by scenario, rule and then each setting, as `GeneralStudy.sweep` gives them.

    Returns
    -------
    Figure
        Labelled `trade-off`.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> study = example_study()
    >>> swept = study.scores.assign(cap=0.1).set_index("cap", append=True)
    >>> exhibits.sweep_trade_off(study, swept).label
    'trade-off'
    """
    varied = _varied(swept)
    as_set = _varied(study.scores).loc[varied.index.unique("rule")]
    return Figure(
        plot_sweep(varied, as_set, study.risk, with_unit("Mean catch", study.unit)),
        "trade-off",
        "Risk and stability against base-case catch. Filled points are the rules as set, and open "
        f"ones their variants in {literal(say.listed(varied.index.names[1:]))}. The dashed line is "
        "the accepted risk.",
        alt=f"Scatter plots in which mean catch spans {say.span(varied['mean_catch'])}, and risk "
        f"{say.span(varied['worst_risk'], 0, percent=True)}.",
    )


def _varied(scores: pd.DataFrame) -> pd.DataFrame:
    """The base case, with each row's risk in its worst scenario."""
    require(
        scores.index.names[:2] == ["scenario", "rule"],
        "A sweep's scores must be indexed by scenario, rule and then its settings.",
    )
    worst = scores["risk"].groupby(scores.index.names[1:], dropna=False).transform("max")
    return scores.assign(worst_risk=worst).xs(BASE, level="scenario")
