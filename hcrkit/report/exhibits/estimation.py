"""ICES's procedure for reference points: the candidates for Blim, the estimates, and figures."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hcrkit.report.exhibit import Figure, Table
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
from hcrkit.report.plots.estimation import plot_bootstrap, plot_risk, plot_yield
from hcrkit.studies.ices_points import blim
from hcrkit.studies.ices_points.estimation import FLIM_RISK, FPA_RISK, SIMULATED, Estimation
from hcrkit.studies.ices_points.scans import KEPT_YEARS, YEARS
from hcrkit.studies.points import point_label

if TYPE_CHECKING:
    from hcrkit.studies.study import GeneralStudy

SECOND_HAND = "ICES's guidelines are followed second-hand, from scripts that quote them"


def blim_candidates(study: GeneralStudy) -> Table | None:
    """The values from which ICES would choose Blim, and the kind of stock that each suits.

    Parameters
    ----------
    study : GeneralStudy
        The study to show. It need not estimate any point.

    Returns
    -------
    Table or None
        Labelled `blim-candidates`. None without a history at age.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> exhibits.blim_candidates(example_study()) is None  # it has a production model
    True
    """
    if study.stock.ages is None:
        return None
    section = study.parameters.reference_points
    candidates = blim.blim_candidates(study.stock, section.estimation if section else None)
    frame = pd.DataFrame([vars(each) for each in candidates]).set_index("name")
    frame = frame.rename_axis("candidate")
    caption = say.sentences(
        "Candidates for Blim. The choice is a judgement of the stock's type",
        "A large year class is one above the median",
        SECOND_HAND,
    )
    return Table(
        frame,
        "blim-candidates",
        caption,
        formats={"value": weight_format(frame["value"])},
        headers=headings(frame, value=with_unit("SSB", ssb_unit(study)), suits="Where it suits"),
    )


def estimated_points(study: GeneralStudy) -> Table | None:
    """The points that ICES's procedure gives, with their simulation error.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    Table or None
        Labelled `estimated-points`. None unless a point is estimated by simulation.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> exhibits.estimated_points(example_study()) is None  # no point is `estimate`
    True
    """
    estimation = study.estimation
    if estimation is None:
        return None
    rows = {}
    for name in ("blim", "bpa"):
        point = study.points[name]
        rows[point_label(name)] = {"in_use": point.value, "method": point.how}
    for name in SIMULATED:
        finding = estimation.finding(name)
        rows[point_label(name)] = {
            "estimate": finding.value,
            "error": finding.error,
            "in_use": study.points[name].value if name in study.points else np.nan,
            "method": finding.how if finding.found else f"not found: {finding.how}",
        }
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("point")
    frame = frame.loc[list(rows), ["estimate", "error", "in_use", "method"]]
    caption = say.sentences(
        "Reference points by ICES's procedure, with one standard error of the simulation",
        *_settings(estimation),
        study.points["blim"].assumed and "Blim is assumed, and so is every point that rests on it",
        SECOND_HAND,
    )
    return Table(
        frame,
        "estimated-points",
        caption + egg_note(study, "Biomass is"),
        formats={"estimate": _point, "error": _error, "in_use": _point},
        headers=headings(frame),
    )


def estimation_figures(study: GeneralStudy) -> list[Figure]:
    """The bootstrapped stock-recruit curves, and long-term yield and risk against F.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    list of Figure
        Labelled `estimation-curves`, `estimation-yield` and `estimation-risk`. Empty unless a point
        is estimated by simulation.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> exhibits.estimation_figures(example_study())  # no point is `estimate`
    []
    """
    estimation = study.estimation
    if estimation is None:
        return []
    return [_curves(study, estimation), _yield(study, estimation), _risk(estimation)]


def _point(value: float) -> str:
    """The rows are biomasses and rates."""
    return f"{value:.3f}" if value < 10 else four_figures(value)


def _error(value: float) -> str:
    return f"{value:.3f}" if 0 < value < 10 else f"{value:,.0f}"


def _settings(estimation: Estimation) -> list[str]:
    keys = estimation.keys
    stock = estimation.long_term

    def span(first: int, last: int) -> str:
        return f"{first}–{last}"

    return [
        f"Each F is run for {YEARS} years in {keys.replicates:,} replicates, and the last "
        f"{KEPT_YEARS} are pooled",
        f"Biology is drawn from {span(*stock.biology_years)}, and selectivity from "
        f"{span(*stock.selectivity_years)}",
        f"The error in F has a CV of {keys.f_cv:g} and an autocorrelation of "
        f"{keys.f_autocorrelation:g}, and that in SSB a CV of {keys.ssb_cv:g}",
    ]


def _curves(study: GeneralStudy, estimation: Estimation) -> Figure:
    pairs = estimation.long_term.pairs
    spawners = biomass_name(study)
    label = with_unit(spawners.capitalize(), ssb_unit(study))
    return Figure(
        plot_bootstrap(pairs, estimation.curves, study.points["blim"].value, label),
        "estimation-curves",
        f"The recruits of {pairs.index[0]}–{pairs.index[-1]} against the {spawners} that produced "
        "them, and some of the bootstrapped curves. The key gives the share of the samples that "
        "each kind of curve fits best.",
        alt=f"{len(pairs)} points, and a bundle of curves that start at the origin.",
    )


def _yield(study: GeneralStudy, estimation: Estimation) -> Figure:
    scan = estimation.constant_f
    landings = pd.DataFrame(
        {
            "low": scan.spread["low_landings"],
            "median": scan.landings[0],
            "high": scan.spread["high_landings"],
        }
    )
    # Points that a cap makes equal share one line.
    names_at: dict[float, list[str]] = {}
    for name in ("flower", "fmsy", "fupper", "fmsy_uncapped"):
        finding = estimation.finding(name)
        same_as_fmsy = name == "fmsy_uncapped" and finding.value == estimation.fmsy.value
        if finding.found and not same_as_fmsy:
            names_at.setdefault(finding.value, []).append(point_label(name))
    marks = {" and ".join(names): f for f, names in sorted(names_at.items())}
    by_f = landings.add_suffix("_landings").assign(median_ssb=scan.spread["ssb"], risk=scan.risk[0])
    return Figure(
        plot_yield(landings, marks, with_unit("Landings", study.unit)),
        "estimation-yield",
        "Long-term landings at a constant target F, with the advice error and no trigger.",
        alt=f"Median landings are highest near an F of {landings['median'].idxmax():.2f}.",
        csv={"constant_f": by_f},
    )


def _risk(estimation: Estimation) -> Figure:
    risks = {
        "Error and trigger (for Fp.05)": estimation.with_trigger.risk[0],
        "Error, no trigger": estimation.constant_f.risk[0],
        "Neither (for Flim)": estimation.without_error.risk[0],
    }
    marks = {}
    if estimation.fpa.found:
        marks["Fp.05"] = (estimation.fpa.value, FPA_RISK)
    if estimation.flim.found:
        marks["Flim"] = (estimation.flim.value, FLIM_RISK)
    caption = say.sentences(
        "The long-term risk of SSB below Blim (Prob1) against the target F, with and without the "
        "advice error and the trigger",
        estimation.keys.flim_curves == "segmented"
        and "The line for Flim has a segmented curve that breaks at Blim",
    )
    return Figure(
        plot_risk(risks, marks), "estimation-risk", caption, alt="Three lines of risk against F."
    )
