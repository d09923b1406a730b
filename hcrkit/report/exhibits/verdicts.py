"""Tables of the objectives, and of how the rules stand against them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from hcrkit.mse.objectives import CLOSE, MET, NOT_MET, Objective
from hcrkit.report.exhibit import Table
from hcrkit.report.exhibits.caveats import points_note, tuning_note
from hcrkit.report.exhibits.labels import (
    aim,
    headings,
    measured,
    say,
    ssb_unit,
    where_judged,
)
from hcrkit.report.markup import literal

if TYPE_CHECKING:
    from hcrkit.studies.study import GeneralStudy

POINT_NAMES = {"blim": "Blim", "bmsy": "Bmsy", "b0": "B0", "ssb_f0": "SB(F=0)"}
MARKS = {MET: "✓", CLOSE: "?", NOT_MET: "✗", "": ""}
TINTS = {MET: "green", CLOSE: "amber", NOT_MET: "red", "": ""}
KEY = "✓ is met, ✗ is not met, and ? is too close to call. Simulation errors are in brackets."
MOST_ACROSS = 5  # columns of results that fit a page
MOST_REPLICATES = 50_000  # that a study takes


def objectives(study: GeneralStudy) -> Table | None:
    """What each objective measures, over which years, and its threshold.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    Table or None
        Labelled `aims`, with no CSV. None if there are no objectives.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> exhibits.objectives(example_study(objectives="ices")).frame["aim"].to_dict()
    {'Precautionary': '≤ 5%'}
    """
    if not study.objectives:
        return None
    rows = {}
    sources: dict[str, list[str]] = {}
    for label, each in study.objectives.items():
        metric = _described(each, ssb_unit(study))
        first, last = each.years
        rows[label] = {
            "metric": metric,
            "years": say.years(first, last),
            "aim": aim(each, study.unit),
        }
        if each.source:
            sources.setdefault(each.source, []).append(label)
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("objective")
    cited = [f"Source of {say.listed(labels)}: {source}" for source, labels in sources.items()]
    caption = literal(say.sentences("The objectives", *cited))
    return Table(frame, "aims", caption, headers=headings(frame), save=False)


def scorecard(study: GeneralStudy, others: bool = False) -> Table | None:
    """Rules by objectives, each cell coloured and marked as met, not met or too close to call.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.
    others : bool, optional
        Show the other scenarios, in place of the reference set or the base case.

    Returns
    -------
    Table or None
        Labelled `objectives`, with objectives.csv and verdicts.csv for every scenario; or
        `objectives-others`, with no CSV. None if there is nothing to show.

    Examples
    --------
    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> list(exhibits.scorecard(example_study(objectives="ices")).csv["objectives"])
    ['value', 'error', 'threshold', 'met']
    """
    if not study.objectives:
        return None
    results = study.results
    if others:
        rest = results.drop(study.judged_in, level="scenario")
        caption = "The objectives in the other scenarios."
        return verdict_table(study, rest, "objectives-others", caption) if len(rest) else None
    caption = f"How each rule meets the objectives in {where_judged(study)}."
    table = verdict_table(study, results.loc[study.judged_in], "objectives", caption)
    stated = ["value", "error", "threshold", "met"]
    return table.changed(
        csv={"objectives": results[stated], "verdicts": results.drop(columns=stated)}
    )


def verdict_table(study: GeneralStudy, results: pd.DataFrame, label: str, caption: str) -> Table:
    """Results as coloured cells. Objectives run across, or down if they outnumber the rules."""
    texts = {}
    tints = {}
    for name, objective in study.objectives.items():
        own = results.xs(name, level="objective")
        unit = study.unit if objective.measure.scale == "weight" else ""
        column = name, aim(objective, unit) or unit
        cells = zip(own["value"], own["error"], own["verdict"], strict=True)
        texts[column] = [_cell(objective, value, error, verdict) for value, error, verdict in cells]
        tints[column] = own["verdict"].map(TINTS).tolist()
    frame = _fitted(pd.DataFrame(texts, own.index))
    shade = _fitted(pd.DataFrame(tints, own.index))
    headers = {name: literal(name.capitalize()) for name in frame.index.names if name}
    caption = f"{caption} {KEY}{points_note(study, 'blim')}{tuning_note(study)}"
    return Table(frame, label, caption, headers=headers, shade=shade, save=False)


def _fitted(frame: pd.DataFrame) -> pd.DataFrame:
    """Laid out to fit the page. A table that is still too wide repeats only its first column."""
    rules = frame.index.unique("rule") if "rule" in frame.index.names else frame.index
    if frame.shape[1] > max(MOST_ACROSS, len(rules)) and "rule" in frame.index.names:
        aims = pd.Index([" ".join(column).strip() for column in frame], name="objective")
        cells = frame.set_axis(aims, axis=1).stack()
        rows = cells.index.droplevel("rule").unique()
        frame = cells.unstack("rule").loc[rows, rules].rename_axis(columns=None)
    if frame.shape[1] > MOST_ACROSS and frame.index.nlevels > 1:
        joined = [", ".join(map(str, row)) for row in frame.index]
        frame = frame.set_axis(pd.Index(joined, name=", ".join(frame.index.names)))
    return frame


def close_calls(study: GeneralStudy) -> Table | None:
    """The results that are too close to call, with the replicates that would settle each.

    Parameters
    ----------
    study : GeneralStudy
        The study to show.

    Returns
    -------
    Table or None
        Labelled `close-calls`, with no CSV of its own. None if there are none.

    Examples
    --------
    Twenty replicates cannot show that a chance is below 5%.

    >>> from hcrkit.report import exhibits
    >>> from hcrkit.starter import example_study
    >>> exhibits.close_calls(example_study(objectives="ices")).label
    'close-calls'
    """
    if not study.objectives:
        return None
    results = study.results.loc[study.judged_in]
    rows = {}
    for (rule, name), found in results[results["verdict"] == CLOSE].iterrows():
        objective = study.objectives[name]
        needed = found["replicates_needed"]
        replicates = say(needed, 0) if needed <= MOST_REPLICATES else f"over {MOST_REPLICATES:,}"
        rows[rule, name] = {
            "aim": aim(objective, study.unit),
            "value": measured(objective, found["value"]),
            "SE": measured(objective, found["error"]),
            "bias": measured(objective, found["bias"]) if found["bias"] else None,
            "replicates": replicates,
        }
    if not rows:
        return None
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis(["rule", "objective"])
    frame = frame.dropna(axis=1, how="all")
    caption = say.sentences(
        "Results that are too close to call, with their simulation error (SE)",
        "bias" in frame and "Bias is how far sampling is estimated to raise Prob3",
        "The last column gives the replicates that would settle each, if it stays as estimated",
    )
    caption += tuning_note(study, frame.index.unique("rule"))
    return Table(frame, "close-calls", caption, headers=headings(frame), save=False)


def _described(objective: Objective, unit: str) -> str:
    """`unit` is that of spawning biomass, in which a level is given."""
    factor, point = objective.level or (1, "")
    if not point:
        level = f"{factor:,g} {unit}".strip()
    elif factor == 1:
        level = POINT_NAMES[point]
    else:
        level = f"{factor:,g} {POINT_NAMES[point]}"
    measure = objective.measure
    text = measure.description.replace("{level}", level)
    # The text may be a user's docstring, so only its words can show that this would repeat them.
    says_average = text.startswith(("Mean", "Chance", "Highest")) and measure.average != "median"
    return text if says_average else f"{text} ({measure.average})"


def _cell(objective: Objective, value: float, error: float, verdict: str) -> str:
    shown = measured(objective, value)
    if objective.metric.lower() == "rebuild_time" and objective.measure.average == "median":
        years = objective.years[1] - objective.years[0] + 1
        if value > years:
            return f"{MARKS[verdict]} over {years}".strip()
    if pd.notna(error):
        shown += f" ({measured(objective, error, like=value).removesuffix('%')})"
    return f"{MARKS[verdict]} {shown}".strip()
