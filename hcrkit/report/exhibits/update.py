"""The check of new data for exceptional circumstances."""

from __future__ import annotations

from typing import TYPE_CHECKING

from hcrkit.report.exhibit import Figure, Table
from hcrkit.report.exhibits.labels import four_figures, headings, say
from hcrkit.report.plots.update import plot_envelopes

if TYPE_CHECKING:
    from hcrkit.studies.study import GeneralStudy

RECENT_YEARS = 10


def envelopes(study: GeneralStudy) -> Figure | None:
    """Recent indices, and the envelopes that earlier data gave for the newest.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    Figure or None
        Labelled `envelopes`. None if circumstances could not be checked.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> exhibits.envelopes(example_study()).label
    'envelopes'
    """
    check = study.circumstances
    if check is None:
        return None
    years = check.table.index.unique("year")
    outcomes = check.table["outcome"]
    each = (f"{name} is {outcome} in {year}" for (name, year), outcome in outcomes.items())
    recent = study.stock.indices.loc[min(years) - RECENT_YEARS + 1 : max(years)]
    return Figure(
        plot_envelopes(check, recent),
        "envelopes",
        f"Recent indices, and the 80%, 90% and 95% envelopes projected for {say.listed(years)} "
        f"from earlier data. Any value outside its {_level(study)} envelope is crossed.",
        alt=f"Yearly points run up to shaded bars. {say.listed(each)}.",
    )


def circumstances(study: GeneralStudy) -> Table | None:
    """The newest indices against their envelopes.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    Table or None
        Labelled `circumstances`. None if they could not be checked.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> list(exhibits.circumstances(example_study()).frame["survey"])
    ['Index spring', 'Index autumn']
    """
    if study.circumstances is None:
        return None
    frame = study.circumstances.table.reset_index()
    values = dict.fromkeys(["observed", "low", "median", "high"], four_figures)
    return Table(
        frame,
        "circumstances",
        f"The new values against their {_level(study)} envelopes.",
        formats={**values, "percentile": ".1f"},
        headers=headings(frame, survey="Index"),
    )


def _level(study: GeneralStudy) -> str:
    return say.percent(study.parameters.circumstances.level)
