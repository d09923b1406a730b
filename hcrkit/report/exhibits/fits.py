"""How well a model fits its data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from hcrkit.assessment import ProductionFit
from hcrkit.assessment.catch_at_age.fit import AgeFit
from hcrkit.report.exhibit import Figure, Table
from hcrkit.report.exhibits.labels import headings, picked, say
from hcrkit.report.plots.ages import plot_age_residuals, plot_retrospective
from hcrkit.report.plots.update import plot_index_fits

if TYPE_CHECKING:
    from hcrkit.studies.study import GeneralStudy


def index_fits(study: GeneralStudy, called: str = "index") -> Figure | None:
    """Each index against a production model's fit, with its residuals.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.
    called : str, optional
        The heading, in residuals.csv, of the column that names the index.

    Returns
    -------
    Figure or None
        Labelled `fit`, with residuals.csv. None without a production fit.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> exhibits.index_fits(example_study()).label
    'fit'
    """
    fit = study.stock.fit
    if not isinstance(fit, ProductionFit):
        return None
    logs = fit.residuals
    return Figure(
        plot_index_fits(fit),
        "fit",
        "Indices (points) with the fitted median and 90% interval, and the log residuals.",
        alt="For each index, points about a fitted line, and bars of residuals, the largest being "
        f"{logs.abs().max(axis=None):.2f} in size.",
        csv={"residuals": logs.rename_axis(columns=called).stack().to_frame("residual")},
    )


def surveys(
    study: GeneralStudy, columns: Sequence[str] = ("years", "q", "sd", "autocorrelation")
) -> Table | None:
    """Each index's catchability and error in a production fit.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.
    columns : sequence of str, optional
        Columns of `ProductionFit.surveys`, which also has `missing`.

    Returns
    -------
    Table or None
        Labelled `surveys`. None without a production fit.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> list(exhibits.surveys(example_study()).frame.index)
    ['Index spring', 'Index autumn']
    """
    fit = study.stock.fit
    if not isinstance(fit, ProductionFit):
        return None
    frame = picked(fit.surveys, columns)
    caption = say.sentences(
        "Each index's median catchability and error, and the autocorrelation of its residuals",
        "missing" in frame
        and "Missed is its chance of missing a simulated year: 100% after three missed in a row",
    )
    return Table(
        frame,
        "surveys",
        caption,
        formats={"q": "#.3g", "sd": ".2f", "autocorrelation": ".2f", "missing": ".0%"},
        headers=headings(frame, survey="Index", q="$q$", sd=r"$\sigma$", missing="Missed"),
    )


def parameters(
    study: GeneralStudy,
    columns: Sequence[str] = ("median", "low", "high", "prior_median", "prior_log_sd"),
    names: Mapping[str, str] | None = None,
    called: str = "parameter",
) -> Table | None:
    """The posterior of a production fit, beside its priors.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.
    columns : sequence of str, optional
        Columns of `ProductionFit.summary`.
    names : mapping of str to str, optional
        Other names for its rows, such as `b0` and `process_sd`.
    called : str, optional
        The heading, in the CSV, of the column of names.

    Returns
    -------
    Table or None
        Labelled `parameters`. None without a production fit.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> list(exhibits.parameters(example_study()).frame.index[:4])
    ['B0', 'Bmsy', 'Fmsy', 'MSY']
    """
    fit = study.stock.fit
    if not isinstance(fit, ProductionFit):
        return None
    rows = {"b0": "B0", "bmsy": "Bmsy", "fmsy": "Fmsy", "msy": "MSY"}
    rows |= {"depletion": f"B / B0 in {fit.catch.index[0]}", "process_sd": "Process error"}
    rows.update(names or {})
    frame = picked(fit.summary, columns).rename(rows).rename_axis(called)
    caption = "Posterior medians and 90% intervals, beside the lognormal priors."
    headers = headings(frame, low="5%", high="95%")
    return Table(frame, "parameters", caption, formats=say, headers=headers)


def residuals(study: GeneralStudy) -> Figure | None:
    """The residuals of a catch-at-age fit, by year and age.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    Figure or None
        Labelled `fit`, with residuals.csv. None without a catch-at-age fit.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> exhibits.residuals(example_study()) is None  # it has a production model
    True
    """
    if not isinstance(study.stock.fit, AgeFit):
        return None
    table = study.stock.fit.residuals()
    return Figure(
        plot_age_residuals(table),
        "fit",
        "Standardised log residuals. Area shows size, and filled circles lie above the fit.",
        alt=f"Circles by year and age for {say.listed(table['series'].unique())}. The largest "
        f"residual is {table['residual'].abs().max():.1f} standard deviations.",
        csv={"residuals": table},
    )


def retrospective(study: GeneralStudy) -> Figure | None:
    """A catch-at-age fit, repeated without its last years.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    Figure or None
        Labelled `retrospective`, with retrospective.csv. None without a catch-at-age fit.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> exhibits.retrospective(example_study()) is None  # it has a production model
    True
    """
    if not isinstance(study.stock.fit, AgeFit) or study.retrospective is None:
        return None
    peels, rho = study.retrospective
    most = say.count(peels.index.unique("peel").max(), "final year")
    return Figure(
        plot_retrospective(peels, rho),
        "retrospective",
        f"The fit to all the data (black), and without up to {most}.",
        alt=f"Lines that end a year apart. Mohn's rho is {rho['ssb']:.2f} for spawning biomass, "
        f"{rho['fbar']:.2f} for F and {rho['recruits']:.2f} for recruits.",
        csv={"retrospective": peels},
    )
