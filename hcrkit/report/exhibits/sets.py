"""The models of a reference set, the results in each, and what each factor does."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from hcrkit.mse.objectives import NOT_MET
from hcrkit.report.exhibit import Figure, Table
from hcrkit.report.exhibits.caveats import points_note, tuning_note
from hcrkit.report.exhibits.labels import (
    egg_note,
    headings,
    measured,
    say,
    weight_format,
    with_unit,
)
from hcrkit.report.markup import literal
from hcrkit.report.plots.scores import plot_levels

if TYPE_CHECKING:
    from hcrkit.studies.study import GeneralStudy

MOST_ROWS = 18  # of models; a larger set is summarised, and given whole as CSV
MOST_ACROSS = 4  # rules for which two measures fit side by side
CURVES = {"beverton_holt": "Beverton–Holt", "ricker": "Ricker", "segmented": "Segmented"}
SYMBOLS = {
    "b0": "$B_0$",
    "bmsy": r"$B_\text{msy}$",
    "blim": r"$B_\text{lim}$",
    "fmsy": r"$F_\text{msy}$",
    "msy": "MSY",
}


def models(study: GeneralStudy) -> Table | None:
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
    whole = study.models
    keys = study.parameters.reference_set
    if whole is None or keys is None:
        return None
    frame = whole[[*keys.factors, "weight"]].replace({"curve": CURVES})
    frame = frame.join(whole[[*SYMBOLS, "status"]])
    caption = "The models of the reference set, with their reference points"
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
    caption += egg_note(study, f"{SYMBOLS['b0']}, {SYMBOLS['bmsy']} and {SYMBOLS['blim']} are")
    caption += points_note(study, "blim", "bmsy", "fmsy")
    status = rf"$B_{{{study.stock.ssb.columns[-1]}}}/B_\text{{msy}}$"
    formats = {name: weight_format(frame[name], figures=3) for name in SYMBOLS}
    return Table(
        frame,
        "models",
        caption,
        formats=formats | {"weight": ".1%", "fmsy": ".3f", "status": ".2f"},
        headers=headings(frame, **SYMBOLS, status=status, natural_mortality="$M$"),
        save=False,
        csv={"models": whole},
    )


def by_model(study: GeneralStudy) -> Table | None:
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
    scores = study.scores_by_model
    if scores is None or study.models is None:
        return None
    pooled = study.scores.loc[study.judged_in]
    csv = {"by_model": scores.join(study.models["weight"]), "by_level": study.scores_by_level}
    criterion = _risk(scores, pooled)
    if study.objectives and study.results_by_model is not None:
        model_names = dict(enumerate(study.models.index))
        results = study.results_by_model.rename(model_names, level="model")
        csv["objectives_by_model"] = results
        criterion = _first_objective(study, results) or criterion

    rules = list(pooled.index)
    labels = list(study.models.index)
    which = "each model"
    if len(labels) > MOST_ROWS:
        badness = criterion.values if criterion.at_most else -criterion.values
        labels = list(badness.groupby("model").mean().nlargest(5).index)
        which = f"the five worst of {say.count(len(study.models), 'model')}"

    def block(each: pd.Series, together: pd.Series) -> pd.DataFrame:
        """A row for each model shown and one for them all, with a column for each rule."""
        return pd.concat([each.unstack().loc[labels, rules], together[rules].to_frame("Pooled").T])

    values = block(criterion.values, criterion.pooled).map(criterion.form, na_action="ignore")
    catch = block(scores["mean_catch"], pooled["mean_catch"])
    catch_format = weight_format(catch, figures=3)
    catches = catch.map(lambda weight: format(weight, catch_format))
    failing = block(criterion.fails, criterion.pooled_fails)
    unshaded = pd.DataFrame(False, failing.index, failing.columns)

    side_by_side = len(rules) <= MOST_ACROSS
    axis = "columns" if side_by_side else "index"
    titles = [criterion.name, with_unit("Mean catch", study.unit)]
    frame = pd.concat([values, catches], axis=axis, keys=titles)
    frame = frame.rename_axis("model" if side_by_side else ["measure", "model"])
    frame.columns.names = [None] * frame.columns.nlevels
    shade = pd.concat([failing, unshaded], axis=axis).to_numpy(bool)
    caption = f"Results in {which} of the reference set, and pooled by weight."
    if shade.any():
        caption += " Shaded values clearly fail the threshold."
    caption += points_note(study, "blim") + tuning_note(study)
    headers = {"measure": "Measure", "model": "Model"}
    return Table(frame, "by-model", caption, headers=headers, shade=shade, save=False, csv=csv)


def factors(study: GeneralStudy) -> Figure | None:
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
    if study.scores_by_level is None or study.effects is None or len(study.effects) < 2:
        return None
    levels = study.scores_by_level.loc[study.effects.index].rename(CURVES, level="level")
    panels = {"risk": "Mean yearly risk", "mean_catch": with_unit("Mean catch", study.unit)}
    first = str(study.effects.index[0]).replace("_", " ")
    return Figure(
        plot_levels(levels, panels),
        "factors",
        "Risk and catch at each level of each factor, as weighted means over the other factors. "
        "The factor that moves risk most is at the top."
        f"{points_note(study, 'blim')}{tuning_note(study)}",
        alt=f"A point for each rule at each level of {say.count(len(study.effects), 'factor')}. "
        f"Risk varies most with {first}.",
        csv={"effects": study.effects},
    )


@dataclass(frozen=True, eq=False)
class _Criterion:
    """What `by_model` judges by. `values` and `fails` are by model and rule, the pooled by rule."""

    name: str
    form: Callable[[float], str]
    at_most: bool
    values: pd.Series
    fails: pd.Series
    pooled: pd.Series
    pooled_fails: pd.Series


def _risk(scores: pd.DataFrame, pooled: pd.DataFrame) -> _Criterion:
    return _Criterion(
        name="Risk",
        form="{:.1%}".format,
        at_most=True,
        values=scores["risk"],
        fails=scores["verdict"] == "exceeds",
        pooled=pooled["risk"],
        pooled_fails=pooled["verdict"] == "exceeds",
    )


def _first_objective(study: GeneralStudy, results: pd.DataFrame) -> _Criterion | None:
    """The first that has a threshold, if any has. `results` is by model, rule and objective."""
    for name, objective in study.objectives.items():
        if objective.threshold is not None:
            own = results.xs(name, level="objective")
            pooled = study.results.loc[study.judged_in].xs(name, level="objective")
            return _Criterion(
                name=name,
                form=partial(measured, objective),
                at_most=objective.at_most,
                values=own["value"],
                fails=own["verdict"] == NOT_MET,
                pooled=pooled["value"],
                pooled_fails=pooled["verdict"] == NOT_MET,
            )
    return None
