"""What went into a study: its data, its inputs, its rules' settings and its scenarios."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from types import EllipsisType
from typing import TYPE_CHECKING, Literal

import pandas as pd

from hcrkit.models import AgeModel
from hcrkit.report.exhibit import Table
from hcrkit.report.exhibits.labels import egg_note, headings, say, with_unit
from hcrkit.report.markup import literal

if TYPE_CHECKING:
    from hcrkit.keys.scenarios import ScenarioKeys
    from hcrkit.studies.study import GeneralStudy


def data(study: GeneralStudy) -> Table:
    """The catch and the indices, by year.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    Table
        Labelled `data`.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> list(exhibits.data(example_study()).frame)
    ['Catch', 'Index spring', 'Index autumn']
    """
    stock = study.stock
    frame = pd.concat([stock.catch.rename("Catch"), stock.indices], axis=1).rename_axis("Year")
    gaps = " A dash is a year without a value." if frame.isna().any(axis=None) else ""
    caption = f"{literal(with_unit('Catch', study.unit))} and indices.{gaps}"
    if stock.stand_in:
        caption += egg_note(study, "The index is the assessed SSB,")
    return Table(frame, "data", caption)


def inputs(rows: Iterable[Sequence[object] | Literal[False] | None]) -> Table:
    """Each input, with where it comes from.

    Parameters
    ----------
    rows : iterable of (input, value, basis, source)
        The source is Markdown, so it may cite. The rest appears as typed. A row that is None or
        False is left out. `basis` makes a row.

    Returns
    -------
    Table
        Labelled `inputs`.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> rows = [("Catch", "1990–2020", "observed", ""), exhibits.basis("Steepness", 0.75), None]
    >>> list(exhibits.inputs(rows).frame["basis"])
    ['observed', 'assumed']
    """
    frame = pd.DataFrame(filter(None, rows), columns=["input", "value", "basis", "source"])
    caption = "Inputs and their basis."
    return Table(frame, "inputs", caption, headers=headings(frame), markdown=["source"])


def basis(
    name: str,
    value: float | str | None,
    published: float | str | EllipsisType | None = ...,
    source: str = "",
) -> Sequence[str]:
    """A row for `inputs`. An input counts as published only while it has the published value.

    Parameters
    ----------
    name : str
        The input, with its unit.
    value : number, str or None
        The value used.
    published : number, str or None, optional
        The value that the source gives. Without one, the input is assumed.
    source : str, optional
        Markdown, shown only beside a published value.

    Returns
    -------
    tuple of str
        The input, value, basis and source.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> exhibits.basis("Cap", 0.05, 0.05, "@andres2018")
    ('Cap', '0.05', 'published', '@andres2018')
    >>> exhibits.basis("Cap", None, 0.05, "@andres2018")
    ('Cap', 'none', 'assumed', '')
    """
    if value is None:
        shown = "none"
    elif isinstance(value, str):
        shown = value
    else:
        shown = f"{value:g}"
    if published is not ... and value == published:
        return name, shown, "published", source
    return name, shown, "assumed", ""


def settings(study: GeneralStudy) -> Table | None:
    """Each rule's settings, and where each comes from.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    Table or None
        Labelled `settings`. None if no rule has a setting.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> list(exhibits.settings(example_study()).frame)
    ['setting', 'value', 'basis']
    """
    tables = {label: candidate.table for label, candidate in study.candidates.items()}
    frame = pd.concat(tables, names=["rule"]).droplevel(1)
    if frame.empty:
        return None
    caption = "The settings of each rule, and where each comes from."
    caption += egg_note(study, "Any level of SSB is")
    return Table(frame, "settings", caption, headers=headings(frame))


def scenarios(study: GeneralStudy) -> Table | None:
    """How each scenario in the parameter file departs from the base case.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    Table or None
        Labelled `scenarios`, with no CSV of its own. None if the file has no scenario.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> exhibits.scenarios(example_study()).frame["change"]["Over-catch"]
    'The catch is 1.2 times the TAC.'
    """
    if not study.parameters.scenarios:
        return None
    stresses = study.parameters.scenarios.items()
    changes = {name: _departures(study, stress) or "Nothing changes." for name, stress in stresses}
    frame = pd.Series(changes).rename_axis("scenario").to_frame("change")
    caption = "How each scenario departs from the base case."
    return Table(frame, "scenarios", caption, headers=headings(frame), save=False)


def _departures(study: GeneralStudy, stress: ScenarioKeys) -> str:
    when = ""
    if stress.years:
        first, last = stress.years  # counted from the first year of advice
        when = f" in {say.years(study.year + first - 1, study.year + last - 1)}"
    indices = say.listed(stress.indices) if stress.indices else "each index"

    changes = []
    if stress.productivity != 1:
        productive = "Recruitment" if isinstance(study.stock.model, AgeModel) else "Fmsy"
        changes.append(f"{productive} is multiplied by {stress.productivity:g}{when}")
    if mortality := stress.natural_mortality:
        if isinstance(mortality, str):  # a multiple, such as "1.5 M"
            mortality = f"multiplied by {mortality.removesuffix(' M')}"
        changes.append(f"Natural mortality is {mortality}{when}")
    if stress.growth != 1:
        changes.append(f"Weights at age are multiplied by {stress.growth:g}{when}")
    if stress.creep:
        direction = "rises" if stress.creep > 0 else "falls"
        rate = say.percent(abs(stress.creep))
        changes.append(f"The catchability of {indices} {direction} by {rate} a year")
    if stress.hyperstability != 1:
        changes.append(f"Biomass enters {indices} to the power {stress.hyperstability:g}")
    if stress.assessment_bias:
        seen = 1 + stress.assessment_bias
        changes.append(f"Assessments see {seen:g} times the true stock, from the second decision")
    if stress.over_catch:
        changes.append(f"The catch is {1 + stress.over_catch:g} times the TAC")
    if stress.catch_cv:
        changes.append(f"The catch varies around the TAC with a CV of {stress.catch_cv:g}")
    if stress.unreported:
        further = say.percent(stress.unreported)
        changes.append(f"A further {further} is caught, and is in no data or table")
    for index in stress.lost or []:
        changes.append(f"{index} stops")
    return say.sentences(*changes)
