"""The models of a reference set, the results in each, and what each factor does."""

from collections.abc import Callable
from functools import partial

import pandas as pd

from hcrkit.report.exhibit import Figure, Table
from hcrkit.report.exhibits.labels import (
    Study,
    egg_note,
    headings,
    measured,
    say,
    weight_format,
    with_unit,
)
from hcrkit.report.markup import literal
from hcrkit.report.plots.scores import plot_levels

MOST_ROWS = 18  # of models; a larger set is summarised, and given whole as CSV
MOST_ACROSS = 4  # rules for which two measures fit side by side
CURVES = {"beverton_holt": "Beverton–Holt", "ricker": "Ricker", "segmented": "Segmented"}
POINTS = {
    "b0": "$B_0$",
    "bmsy": r"$B_\text{msy}$",
    "blim": r"$B_\text{lim}$",
    "fmsy": r"$F_\text{msy}$",
    "msy": "MSY",
}


def models(study: Study) -> Table | None:
    """The models of the reference set, each with its weight and its own reference points.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    Table or None
        Labelled `models`. Over 18 models are summarised, and models.csv has them all. None if
        there is no set.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> study = example_study(reference_set="{productivity: {0.8: 1, 1: 3}}")
    >>> exhibits.models(study).frame["weight"].tolist()
    [0.25, 0.75]
    """
    if (whole := study.models) is None:
        return None
    frame = whole[[*study.parameters.reference_set.factors, "weight"]].replace({"curve": CURVES})
    frame = frame.join(whole[[*POINTS, "status"]])
    caption = "The models of the reference set, each with its own reference points"
    if len(whole) > MOST_ROWS:
        summary = {"min": "Lowest", "median": "Median", "max": "Highest"}
        frame = frame.select_dtypes("number").agg(list(summary)).rename(summary)
        frame = frame.rename_axis("model")
        caption = f"The range of the reference set's {say.count(len(whole), 'model')}, unweighted"
    if study.unit and study.stock.ssb_in_eggs:
        caption += f". MSY is in {literal(study.unit)}"
    elif study.unit:
        caption += f" ({literal(study.unit)})"
    caption += "."
    caption += egg_note(study, f"{POINTS['b0']}, {POINTS['bmsy']} and {POINTS['blim']} are")
    status = rf"$B_{{{study.stock.ssb.columns[-1]}}}/B_\text{{msy}}$"
    formats = {name: weight_format(frame[name], figures=3) for name in POINTS}
    return Table(
        frame,
        "models",
        caption,
        formats=formats | {"weight": ".1%", "fmsy": ".3f", "status": ".2f"},
        headers=headings(frame, **POINTS, status=status, natural_mortality="$M$"),
        save=False,
        csv={"models": whole},
    )


def by_model(study: Study) -> Table | None:
    """Each rule's first objective, or else its risk, and its mean catch, in each model of the set.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    Table or None
        Labelled `by-model`. Of over 18 models it shows the five worst. It writes by_model.csv,
        by_level.csv and, with objectives, objectives_by_model.csv. None if there is no set.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> study = example_study(reference_set="{productivity: {0.8: 1, 1: 3}}")
    >>> list(exhibits.by_model(study).frame.index.unique("model"))
    ['1', '2', 'Pooled']
    """
    if (scores := study.scores_by_model) is None:
        return None
    csv = {"by_model": scores.join(study.models["weight"]), "by_level": study.scores_by_level}
    pooled = study.scores.loc[study.judged_in]
    form: Callable[[float], str]
    name, form, last = "Risk", "{:.1%}".format, pooled["risk"]
    value, failing = scores["risk"], scores["verdict"] == "exceeds"
    fails, worse = pooled["verdict"] == "exceeds", 1
    if study.objectives:
        results = study.results_by_model.rename(dict(enumerate(study.models.index)), level="model")
        csv["objectives_by_model"] = results
    if judged := [n for n, each in study.objectives.items() if each.threshold is not None]:
        name, worse = judged[0], 1 if study.objectives[judged[0]].at_most else -1
        own = results.xs(name, level="objective")
        whole = study.results.loc[study.judged_in].xs(name, level="objective")
        value, failing = own["value"], own["verdict"] == "not met"
        last, fails = whole["value"], whole["verdict"] == "not met"
        form = partial(measured, study.objectives[name])

    labels, rules, which = list(study.models.index), list(pooled.index), "each model"
    if len(labels) > MOST_ROWS:
        labels = list((worse * value).groupby("model").mean().nlargest(5).index)
        which = f"the five worst of {say.count(len(study.models), 'model')}"

    def block(each: pd.Series, together: pd.Series) -> pd.DataFrame:
        return pd.concat([each.unstack().loc[labels, rules], together[rules].to_frame("Pooled").T])

    catch, shaded = block(scores["mean_catch"], pooled["mean_catch"]), block(failing, fails)
    shown = block(value, last).map(form, na_action="ignore")
    catches = catch.map(f"{{:{weight_format(catch, figures=3)}}}".format)
    keys = [name, with_unit("Mean catch", study.unit)]
    axis = 1 if len(rules) <= MOST_ACROSS else 0
    frame = pd.concat([shown, catches], axis=axis, keys=keys)
    frame = frame.rename_axis("model" if axis else ["measure", "model"])
    shade = pd.concat([shaded, shaded & False], axis=axis).to_numpy(bool)
    caption = f"Results in {which} of the reference set, and pooled by weight."
    caption += " Shaded values clearly fail the threshold." if shade.any() else ""
    frame.columns.names = [None] * frame.columns.nlevels
    headers = {"measure": "Measure", "model": "Model"}
    return Table(frame, "by-model", caption, headers=headers, shade=shade, save=False, csv=csv)


def factors(study: Study) -> Figure | None:
    """Each rule's risk and catch at each level of each factor of the reference set.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    Figure or None
        Labelled `factors`, with effects.csv. None unless the set has two factors or more.

    Examples
    --------
    With one factor, `by_model` shows all there is.

    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> exhibits.factors(example_study(reference_set="{productivity: {0.8: 1, 1: 3}}")) is None
    True
    """
    if study.effects is None or len(study.effects) < 2:
        return None
    levels = study.scores_by_level.loc[study.effects.index].rename(CURVES, level="level")
    panels = {"risk": "Mean yearly risk", "mean_catch": with_unit("Mean catch", study.unit)}
    first = str(study.effects.index[0]).replace("_", " ")
    return Figure(
        plot_levels(levels, panels),
        "factors",
        "Risk and catch at each level of each factor, as weighted means over the other factors. "
        "The factor that moves risk most is at the top.",
        alt=f"A point for each rule at each level of {say.count(len(study.effects), 'factor')}. "
        f"Risk varies most with {first}.",
        csv={"effects": study.effects},
    )
