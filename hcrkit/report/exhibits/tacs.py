"""The advice: this year's with its working, and what would have been advised before."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from hcrkit.advice.history import AdviceHistory
from hcrkit.report.exhibit import Figure, Table
from hcrkit.report.exhibits.caveats import advice_note, tuning_note
from hcrkit.report.exhibits.labels import (
    among,
    egg_note,
    four_figures,
    headings,
    picked,
    say,
    weight_format,
    with_unit,
)
from hcrkit.report.markup import literal
from hcrkit.report.plots.update import plot_past_advice
from hcrkit.rules.windows import spans

if TYPE_CHECKING:
    from hcrkit.report.changes import Changes
    from hcrkit.studies.study import GeneralStudy

WEIGHTS = ["previous", "advice", "earlier", "last_year"]
_NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]\d+)?"
_YEARS = range(1800, 2200)


def advice(
    study: GeneralStudy, columns: Sequence[str] | None = None, changes: Changes | None = None
) -> Table:
    """Each rule's advice beside the advice before it. The rule that advises is in bold.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.
    columns : sequence of str, optional
        Columns of `study.advice_table`. By default, all of them.
    changes : Changes, optional
        If it knows the advice that was given, `earlier` is that, and `change` is from it.
        Otherwise `earlier` is recomputed for each rule, and the table says so.

    Returns
    -------
    Table
        Labelled `advice`.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> list(exhibits.advice(example_study(), ["previous", "advice"]).frame)
    ['previous', 'advice']
    """
    every = study.advice_table
    calendar = study.calendar
    recomputed = picked(every, columns or every.columns)
    earlier = "Recomputed advice"
    change = "Change from recomputed"
    # Where decisions are not yearly, the one that stood a year ago had older data.
    decided = study.last - 1 if isinstance(study.earlier, str) else study.earlier.calendar.decided
    note = (
        f"The recomputed advice is from today's analysis with data to {decided}, and need not be "
        "what was given."
    )
    if changes and changes.given:
        given = changes.last_advice
        every = every.assign(earlier=given, change=every["advice"] / (given or float("nan")) - 1)
        earlier = f"Advice for {changes.last_period}"
        change = "Change from that advice"
        note = f"Each change is from the advice that was given for {changes.last_period}."
    frame = every[recomputed.columns]
    formats = dict.fromkeys(WEIGHTS, weight_format(every.filter(WEIGHTS)))
    table = Table(
        frame,
        "advice",
        f"{literal(with_unit('The advice', study.unit))} for {calendar.period()}, from data to "
        f"{calendar.decided}. {note}{advice_note(study)}{tuning_note(study)}",
        formats=formats | {"fishing_mortality": ".3f", "change": "+.1%"},
        headers=headings(
            frame,
            previous="TAC in force",
            fishing_mortality="$F$",
            limit="Bound by",
            earlier=earlier,
            last_year=earlier,
            change=change,
        ),
        bold=frame.index == study.chosen,
        last_data_year=study.last,
    )
    if changes and changes.basis == "column":  # without an archive, advice.csv is as released
        return table.changed(save=False, csv={"advice": recomputed, "advice-given": frame})
    return table


def working(study: GeneralStudy, rule: str | None = None) -> Table:
    """One rule's advice term by term, so that a meeting can check it.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.
    rule : str, optional
        The rule's label. By default, the rule that advises.

    Returns
    -------
    Table
        Labelled `working`. It prints four figures, and its CSV keeps them all.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> list(exhibits.working(example_study()).frame)
    ['Term', 'Value', 'Note']
    """
    (rule,) = among(study.advice, "advice from", rule or study.chosen)
    caption = f"The working of “{literal(rule)}” for {study.calendar.period()}."
    if study.candidates[rule].assessed:
        caption += egg_note(study, "SSB and its reference points are")
    caption += tuning_note(study, [rule])
    formats = {"Value": _rounded_value, "Note": _rounded_note}
    return Table(
        study.advice[rule].working, "working", caption, formats=formats, arranged=_by_series
    )


def workings(study: GeneralStudy) -> list[Table]:
    """The `working` of every rule.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    list of Table
        Labelled `working-1`, `working-2` and so on.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> exhibits.workings(example_study())[-1].label
    'working-4'
    """
    return [
        working(study, rule).changed(label=f"working-{place}")
        for place, rule in enumerate(study.advice, 1)
    ]


def past_advice(study: GeneralStudy, views: Mapping[str, AdviceHistory]) -> Figure:
    """What each rule would have advised, over bars of the catch taken.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.
    views : mapping of str to AdviceHistory
        A history of advice for each panel, by its title.

    Returns
    -------
    Figure
        Labelled `past`.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> from hcrkit.mse import advice_history
    >>> from hcrkit.rules import index_slope
    >>> study = example_study()
    >>> rules = {"Slope": index_slope}
    >>> history = advice_history(rules, study.stock.indices, previous=study.tac, since=2020)
    >>> exhibits.past_advice(study, {"From the TAC in force": history}).label
    'past'
    """
    catch = study.stock.catch
    panels = {title: _by_rule(history) for title, history in views.items()}
    years = next(iter(panels.values())).index
    return Figure(
        plot_past_advice(catch, panels, with_unit("Catch and advice", study.unit)),
        "past",
        "The advice that each rule would have given, against the catch taken.",
        alt=f"Bars of catch for {say.years(catch.index[0], catch.index[-1])}, under a line of "
        f"advice for each rule in {say.years(years[0], years[-1])}.",
    )


def past_advice_table(study: GeneralStudy, history: AdviceHistory) -> Table:
    """What each rule would have advised for each year, beside the catch taken.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.
    history : AdviceHistory
        The advice to show.

    Returns
    -------
    Table
        Labelled `past`, with no CSV of its own.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> from hcrkit.mse import advice_history
    >>> from hcrkit.rules import index_slope
    >>> study = example_study()
    >>> rules = {"Slope": index_slope}
    >>> history = advice_history(rules, study.stock.indices, previous=study.tac, since=2020)
    >>> list(exhibits.past_advice_table(study, history).frame)
    ['Slope', 'Catch']
    """
    advised = _by_rule(history)
    frame = pd.concat([advised, study.stock.catch.reindex(advised.index).rename("Catch")], axis=1)
    return Table(
        frame,
        "past",
        f"{literal(with_unit('The advice', study.unit))} that each rule would have given for each "
        "year, from the data available then, beside the catch taken.",
        formats=weight_format(frame),
        headers={"year": "Year"},
        save=False,
    )


def _by_rule(history: AdviceHistory) -> pd.DataFrame:
    """A row a year and a column a rule, in the rules' own order."""
    table = history.table
    return table["advice"].unstack("rule")[table.index.unique("rule")].rename_axis(columns=None)


def _by_series(working: pd.DataFrame) -> pd.DataFrame:
    """A term that each series has, as in "Slope [Spring]", is named once, beside the series."""
    if "Term" not in working:
        return working
    parts = working["Term"].str.extract(r"^(.+?) \[(.+)\]$")
    terms = parts[0].fillna(working["Term"])
    series = parts[1]
    if series.nunique() < 2:
        return working
    repeated = series.notna() & (terms == terms.shift())
    table = working.assign(Term=terms.mask(repeated, ""))
    table.insert(1, "Series", series.fillna(""))
    return table


def _rounded_value(text: str) -> str:
    """A working is text with seven figures. Keep four, or the whole number if that is longer."""
    if not re.fullmatch(_NUMBER, text):
        return text
    if text.isdigit() and int(text) in _YEARS:
        return text
    value = float(text)
    if abs(value) >= 1000 or value != float(f"{value:.4g}"):
        return four_figures(value)
    return text.replace("-", "−")


def _rounded_note(text: str) -> str:
    """A list such as "2019: 1.4455737, 2020: 16.284911" gives its years once, and is rounded."""
    pair = rf"\b\d{{4}}:\s(?:{_NUMBER})(?=[,;]|$)"

    def shortened(found: re.Match[str]) -> str:
        pairs = [each.split(":") for each in found[0].split(", ")]
        years = spans([int(year) for year, _ in pairs])
        # Commas part the values, so they cannot part thousands too.
        values = [_rounded_value(value.strip()).replace(",", "") for _, value in pairs]
        return f"{years}: {', '.join(values)}"

    return re.sub(rf"{pair}(?:, {pair})*", shortened, text)
