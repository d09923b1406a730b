"""The compact exhibits of an advice sheet. Their labels start with `sheet-`."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypeVar

import numpy as np
import pandas as pd

from hcrkit.assessment.today import Forecast
from hcrkit.keys.inputs import GeneralInputs
from hcrkit.models import AgeModel
from hcrkit.report.exhibit import Figure, Table
from hcrkit.report.exhibits.caveats import (
    advice_note,
    biomass_points,
    is_assumed,
    marked,
    measures_status,
    points_note,
    tuning_note,
)
from hcrkit.report.exhibits.conditioning import sheet_boxes
from hcrkit.report.exhibits.labels import (
    biomass_name,
    egg_note,
    four_figures,
    headings,
    say,
    ssb_unit,
    weight_format,
    with_unit,
)
from hcrkit.report.exhibits.options import catch_options, short_biomass_name
from hcrkit.report.markup import literal
from hcrkit.report.plots.summary import Panel, plot_summary
from hcrkit.studies.points import PointBasis, point_label

if TYPE_CHECKING:
    from hcrkit.report.changes import Changes
    from hcrkit.studies.study import GeneralStudy

Exhibit = TypeVar("Exhibit", Table, Figure)
# Risk comes early, so that a phone shows it whatever the width of the rest.
OPTION_COLUMNS = ["catch", "risk", "fishing_mortality", "ssb", "tac_change"]
OTHER_POINTS = ("btrigger", "bpa", "bmsy", "fpa", "flim")
PAST_YEARS = 5


def sheet_summary(study: GeneralStudy) -> Figure:
    """Catch, recruitment, fishing mortality and biomass, against their reference points.

    A model with no history at age shows its main index in place of recruitment.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    Figure
        Labelled `sheet-summary`.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> exhibits.sheet_summary(example_study()).label
    'sheet-summary'
    """
    stock = study.stock
    biomass = biomass_name(study)
    f_levels = {marked(study, "fmsy"): study.reference["fmsy"]}
    ssb_levels = {marked(study, name): study.reference[name] for name in biomass_points(study)}
    second, about_second = _recruits_or_index(study)
    panels = [
        Panel("Catch", stock.catch.to_frame().T, study.unit, bars=True),
        second,
        Panel("Fishing mortality", stock.fishing_mortality, levels=f_levels),
        Panel(short_biomass_name(study), stock.ssb, ssb_unit(study), levels=ssb_levels),
    ]
    bands = " Lines are medians, and bands are 90% intervals." if len(stock.ssb) > 1 else ""
    if stock.ages and stock.ages.assumed_cv:
        bands += " Their width is assumed."
    ssb = stock.ssb.median()
    figure = Figure(
        plot_summary(panels),
        "sheet-summary",
        f"Catch, {about_second}, fishing mortality and {biomass}.{bands}"
        f"{points_note(study, 'blim', 'fmsy')}",
        alt=f"Four panels by year. The catch ends at {say(stock.catch.iloc[-1])}, and {biomass} "
        f"goes from {say(ssb.iloc[0])} to {say(ssb.iloc[-1])}.",
    )
    return _for_sheet(figure, study)


def _recruits_or_index(study: GeneralStudy) -> tuple[Panel, str]:
    """The second panel, and what the caption calls it."""
    stock = study.stock
    if stock.ages is not None:
        recruits = pd.DataFrame(stock.ages.numbers[:, :, 0], columns=stock.ages.years)
        # Sources count fish in units that they seldom state.
        relative = recruits / recruits.median().mean()
        name = f"Recruitment at age {stock.ages.ages[0]:g}"
        return Panel(name, relative, "mean = 1"), "recruitment"
    index = stock.live[0] if stock.live else stock.indices.count().idxmax()
    values = stock.indices[index].to_frame().T
    return Panel("Index", values, bars=True), f"the index “{literal(index)}”"


def sheet_assumptions(study: GeneralStudy) -> Table:
    """What carries the stock from the last data to the year of the catch options.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    Table
        Labelled `sheet-assumptions`.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> list(exhibits.sheet_assumptions(example_study()).frame)
    ['value', 'basis']
    """
    stock = study.stock
    last = stock.last_year
    last_f = float(stock.fishing_mortality[last].median())
    rows = {f"F in {last}": (last_f, "The model’s estimate")}
    for year in range(last + 1, study.year):
        opening = Forecast(stock.today(study.tac.loc[: year - 1]))
        catch = float(study.tac[year])
        rows[with_unit(f"Catch in {year}", study.unit)] = (catch, _catch_basis(study, year))
        rows[f"F in {year}"] = (opening.f_at(catch), "Takes that catch")
    forecast = Forecast(stock.today(study.tac))
    basis = "Forecast"
    if forecast.ahead.fished_before_spawning:
        basis = f"Forecast, with no catch in {study.year}"
    name = with_unit(f"{short_biomass_name(study)} in {study.year}", ssb_unit(study))
    rows[name] = (forecast.values["ssb"], basis)
    frame = pd.DataFrame.from_dict(rows, orient="index", columns=["value", "basis"])
    frame = frame.dropna().rename_axis("quantity")
    expected = "growth"
    if isinstance(stock.model, AgeModel):
        expected = "recruitment from the stock-recruit curve"
    table = Table(
        frame,
        "sheet-assumptions",
        f"The basis of the forecast. Values are medians, with the expected {expected}.",
        formats={"value": _rounded},
        headers=headings(frame),
    )
    return _for_sheet(table, study)


def _catch_basis(study: GeneralStudy, year: int) -> str:
    stock = study.stock
    if year in _known_tacs(study):
        return "The TAC, assumed to be caught"
    if study.tac[year] == stock.given_advice.get(year):
        return "The advice, assumed to be caught"
    return "Assumed, as no TAC is given"


def _known_tacs(study: GeneralStudy) -> pd.Series:
    """Without the years in which a catch or the advice stands in for the TAC."""
    stock = study.stock
    tacs = stock.tacs.drop(list(stock.assumed_tacs), errors="ignore").dropna()
    if stock.past_advice.empty:
        tacs = tacs[tacs != stock.given_advice.reindex(tacs.index)]
    return tacs


def sheet_options(study: GeneralStudy) -> Table:
    """The `catch_options` that a manager needs, with the rule that advises first.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    Table
        Labelled `sheet-options`.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> list(exhibits.sheet_options(example_study()).frame)[:2]
    ['catch', 'risk']
    """
    whole = catch_options(study)
    every = study.catch_options
    advised = f"Rule: {study.chosen}"
    status_quo_f = f"Status quo F ({study.stock.last_year})"
    wanted = [advised, "Zero catch", "Fmsy", status_quo_f, "Status quo TAC", "TAC −20%", "TAC +20%"]
    frame = every.filter(wanted, axis=0).filter(OPTION_COLUMNS).rename_axis("option")
    if is_assumed(study, "fmsy"):
        frame = frame.rename(index={"Fmsy": marked(study, "fmsy")})
    year = study.year
    tac = "TAC" if year - 1 in _known_tacs(study) else "assumed TAC"
    failed = " The model fails its checks, so none is advice." if study.checks.failed else ""
    table = whole.changed(
        frame=frame,
        label="sheet-options",
        caption=f"{literal(with_unit('Catch options', study.unit))} for {year}. Risk is the chance "
        f"of being below $B_\\text{{lim}}$ in {year + 1}. The change is from the {tac} of "
        f"{year - 1}.{egg_note(study, 'SSB is')}{points_note(study, 'blim', 'fmsy')}{failed}"
        f"{advice_note(study)}{tuning_note(study, [study.chosen])}",
        bold=(frame.index == advised) & _gives_advice(study),
    )
    return _for_sheet(table, study)


def sheet_points(study: GeneralStudy) -> Table:
    """Blim, Fmsy, the other main points that are not assumed, and any that the TAC rests on.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    Table
        Labelled `sheet-points`. Assumed points are shaded.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> exhibits.sheet_points(example_study()).frame.loc["Blim", "basis"]
    'given'
    """
    others = [name for name in OTHER_POINTS if measures_status(study, name)]
    rows = {}
    for name in sorted({"blim", "fmsy", *others, *study.assumed_in_advice}):
        point = study.points[name]
        rows[point_label(name)] = (point.value, str(point.basis), point.how)
    frame = pd.DataFrame.from_dict(rows, orient="index", columns=["value", "basis", "how"])
    frame = frame.rename_axis("point")
    weights = f" Weights are in {literal(study.unit)}." if study.unit else ""
    table = Table(
        frame,
        "sheet-points",
        f"The reference points.{weights}{egg_note(study, 'Levels of SSB are')}"
        f"{points_note(study, 'fmsy')}",
        formats={"value": _rounded},
        headers=headings(frame),
        shade=(frame["basis"] == PointBasis.ASSUMED).to_numpy(),
    )
    return _for_sheet(table, study)


def sheet_history(study: GeneralStudy, changes: Changes | None = None) -> Table:
    """The advice, TAC and catch of recent years, and this year's advice.

    Past advice is what was given. None is recomputed, and a column with no value is left out.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.
    changes : Changes, optional
        Adds the advice of the archived reports, which comes before any column of past advice.

    Returns
    -------
    Table
        Labelled `sheet-history`.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> "catch" in exhibits.sheet_history(example_study()).frame
    True
    """
    stock = study.stock
    calendar = study.calendar
    years = pd.RangeIndex(study.last - PAST_YEARS + 1, calendar.advice_year + calendar.interval)
    archived = pd.Series(changes.archived_advice if changes else {}, index=years, dtype=float)
    advice = archived.fillna(stock.given_advice)
    advice.loc[calendar.advice_year :] = study.advised.tac if _gives_advice(study) else np.nan
    columns = {
        "advice": advice,
        "tac": _known_tacs(study),
        "catch": stock.catch.loc[: study.last],
    }
    frame = pd.DataFrame(columns, index=years).rename_axis("year")
    frame = frame.dropna(how="all").dropna(axis=1, how="all")
    caption = f"{literal(with_unit('Advice, TACs and catches', study.unit))}."
    if frame.isna().any(axis=None) or len(frame.columns) < len(columns):
        caption += " Only those on record are shown."
    keys = study.parameters
    if isinstance(keys, GeneralInputs) and keys.data.tacs_are == "landings":
        caption += " Those that were set for landings are raised to cover discards."
    if keys.first_tac is not None:
        caption += " The TACs after the first are recomputed with the rule."
    table = Table(
        frame,
        "sheet-history",
        caption,
        formats=weight_format(frame),
        headers=headings(frame, tac="TAC"),
    )
    return _for_sheet(table, study)


def _gives_advice(study: GeneralStudy) -> bool:
    return not study.checks.failed and not advice_note(study)


def _rounded(value: float) -> str:
    """For a column of both weights and rates."""
    return f"{value:.3f}" if 0.01 <= value < 1 else four_figures(value)


def _for_sheet(exhibit: Exhibit, study: GeneralStudy) -> Exhibit:
    return exhibit.changed(last_data_year=study.last, sheet_alerts=sheet_boxes(study))
