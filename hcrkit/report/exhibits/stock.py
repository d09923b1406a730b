"""The conditioned stock: its history, its recruits and its biology."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from hcrkit.keys.inputs import GeneralInputs
from hcrkit.models import AgeModel
from hcrkit.report.exhibit import Figure, Table
from hcrkit.report.exhibits.labels import EGGS, biomass_name, headings, say, with_unit
from hcrkit.report.plots.ages import plot_stock_recruit
from hcrkit.report.plots.update import plot_stock_history

if TYPE_CHECKING:
    from hcrkit.studies.study import GeneralStudy

AT_AGE = ("natural_mortality", "maturity", "selectivity", "weight", "catch_weight")


def stock_history(study: GeneralStudy) -> Figure:
    """Past biomass and fishing mortality, over their MSY values.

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
    status = stock.status.median()
    f_over_fmsy = stock.pressure.median().dropna()
    medians = {"ssb": stock.ssb.median(), "fishing_mortality": stock.fishing_mortality.median()}
    bands = ": medians, with 50% and 90% intervals" if len(stock.ssb) > 1 else ""
    peak = f" Fishing mortality is highest in {f_over_fmsy.idxmax()}." if len(f_over_fmsy) else ""
    return Figure(
        plot_stock_history(stock),
        "history",
        f"{biomass_name(study).capitalize()} and fishing mortality over their MSY values{bands}.",
        alt=f"The stock goes from {status.iloc[0]:.1f} to {status.iloc[-1]:.1f} times Bmsy.{peak}",
        csv={
            "history": pd.DataFrame(medians).rename_axis("year"),
            "reference_points": pd.Series(study.reference).rename_axis("point").to_frame("value"),
        },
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
