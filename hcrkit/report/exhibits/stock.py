"""The conditioned stock: its history, its recruits and its biology."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from hcrkit.keys.inputs import GeneralInputs
from hcrkit.models import AgeModel
from hcrkit.report.exhibit import Figure, Table
from hcrkit.report.exhibits.caveats import biomass_points, marked, points_note
from hcrkit.report.exhibits.labels import EGGS, biomass_name, headings, say, ssb_unit, with_unit
from hcrkit.report.exhibits.points import points_csv
from hcrkit.report.plots.ages import plot_stock_recruit
from hcrkit.report.plots.update import mark_levels, plot_history, plot_stock_history

if TYPE_CHECKING:
    from hcrkit.studies.study import GeneralStudy

AT_AGE = ("natural_mortality", "maturity", "selectivity", "weight", "catch_weight")


def stock_history(study: GeneralStudy) -> Figure:
    """Past biomass and fishing mortality, with the reference points.

    A production model shows them over their MSY values, which it estimates best.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    Figure
        Labelled `history`, with history.csv and reference_points.csv.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> list(exhibits.stock_history(example_study()).csv["history"])
    ['ssb', 'fishing_mortality']
    """
    stock = study.stock
    biomass = biomass_name(study).capitalize()
    ssb = stock.ssb.median()
    fishing = stock.fishing_mortality.median()
    levels = {name: study.reference[name] for name in biomass_points(study)}
    if stock.ages is None:
        figure = plot_stock_history(stock)
        bmsy = study.reference["bmsy"]
        lines = {marked(study, name): level / bmsy for name, level in levels.items()}
        lines.pop("Bmsy", None)  # the line at 1
        subject = f"{biomass} and fishing mortality over their MSY values"
    else:
        label = with_unit(biomass, ssb_unit(study))
        figure = plot_history({label: stock.ssb, "Fishing mortality": stock.fishing_mortality})
        lines = {marked(study, name): level for name, level in levels.items()}
        mark_levels(figure.axes[1], {marked(study, "fmsy"): study.reference["fmsy"]})
        subject = f"{biomass} and fishing mortality"
    mark_levels(figure.axes[0], lines)
    bands = ": medians, with 50% and 90% intervals" if len(stock.ssb) > 1 else ""
    peak = f" Fishing mortality is highest in {fishing.idxmax()}." if fishing.notna().any() else ""
    history = pd.DataFrame({"ssb": ssb, "fishing_mortality": fishing}).rename_axis("year")
    return Figure(
        figure,
        "history",
        f"{subject}{bands}.{points_note(study, 'blim', 'fmsy')}",
        alt=f"{biomass} goes from {say(ssb.iloc[0])} to {say(ssb.iloc[-1])}.{peak}",
        csv={"history": history, "reference_points": points_csv(study)},
        last_data_year=study.last,
    )


def recruits(study: GeneralStudy) -> Figure | None:
    """Past recruits against their spawners, with the stock-recruit curve.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    Figure or None
        Labelled `recruits`. None without a history at age.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> exhibits.recruits(example_study()) is None  # it has a production model
    True
    """
    stock = study.stock
    if stock.ages is None or not isinstance(stock.model, AgeModel):
        return None
    keys = study.parameters
    years = keys.ages.recruitment.years if isinstance(keys, GeneralInputs) else None
    pairs = stock.ages.pairs(years)
    figure = plot_stock_recruit(pairs, stock.model)
    spawners = biomass_name(study)
    if stock.ssb_in_eggs:
        figure.axes[0].set_xlabel(with_unit(spawners.capitalize(), EGGS))
    return Figure(
        figure,
        "recruits",
        f"Recruits against the {spawners} that produced them, and the model's mean curve.",
        alt=f"{len(pairs)} points, and a curve that starts at the origin.",
    )


def biology(study: GeneralStudy) -> Table | None:
    """The mortality, maturity, selectivity and weights at age that are projected.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    Table or None
        Labelled `biology`, with the females and then the males if the model has both. None
        without a history at age.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> exhibits.biology(example_study()) is None  # it has a production model
    True
    """
    stock = study.stock
    if stock.ages is None or not isinstance(stock.model, AgeModel):
        return None
    life = stock.model.biology
    columns = {name: getattr(life, name) for name in AT_AGE}
    frame = pd.DataFrame(columns, pd.Index(life.ages.astype(int), name="age"))
    about_groups = ""
    if life.group_count == 2:
        parts = {name: frame.iloc[place::2] for place, name in enumerate(life.groups)}
        frame = pd.concat(parts, names=["group"])
        name, share = next(iter(life.groups.items()))
        about_groups = f"{name} fish are {say.percent(share)} of the recruits"
    elif life.group_count > 2:
        numbers = pd.Series(life.unfished_per_recruit(), frame.index)
        weighted = frame.mul(numbers, axis=0).groupby("age").sum()
        frame = weighted.div(numbers.groupby("age").sum(), axis=0)
        about_groups = (
            f"The model has {life.group_count} groups by sex and growth. These are their means in "
            "an unfished stock"
        )
    caption = say.sentences(
        "The projected biology",
        about_groups,
        stock.ssb_in_eggs and f"Maturity times weight is a fish's spawning output, in {EGGS}",
    )
    return Table(frame, "biology", caption, formats=".3f", headers=headings(frame))
