"""The words and number formats that exhibits share."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from hcrkit.errors import require
from hcrkit.keys.plan import BASE
from hcrkit.models import AgeModel
from hcrkit.mse.objectives import Objective
from hcrkit.report.markup import literal
from hcrkit.report.saying import Say, usual_decimals
from hcrkit.wording import suggestion

if TYPE_CHECKING:
    from hcrkit.studies.study import GeneralStudy

PERCENT = ("share", "percent")
EGGS = "egg units"  # not "eggs": a source may count them in millions, and not say so

say = Say()


def with_unit(name: str, unit: str) -> str:
    """Plain text, such as "Catch (t)"."""
    return f"{name} ({unit})" if unit else name


def ssb_unit(study: GeneralStudy) -> str:
    """That of spawning biomass and of its reference points."""
    return EGGS if study.stock.ssb_in_eggs else study.unit


def egg_note(study: GeneralStudy, subject: str) -> str:
    """For a caption: " SSB is in egg units.", or nothing where SSB is a weight."""
    return f" {subject} in {EGGS}." if study.stock.ssb_in_eggs else ""


def biomass_name(study: GeneralStudy) -> str:
    if study.stock.ssb_in_eggs:
        return "spawning output"
    return "spawning biomass" if isinstance(study.stock.model, AgeModel) else "biomass"


def where_judged(study: GeneralStudy) -> str:
    return "the base case" if study.judged_in == BASE else "the reference set"


def measured(objective: Objective, value: float, like: float | None = None) -> str:
    """A value of an objective's metric. An error takes the decimals of the value it is `like`."""
    if not math.isfinite(value):
        return "no value" if math.isnan(value) else "unbounded"
    if objective.measure.scale in PERCENT:
        return say.percent(value, 1)
    if like is None or not math.isfinite(like):
        return say(value)
    return say(value, usual_decimals(like))


def aim(objective: Objective, unit: str) -> str:
    """Such as "≤ 5%", or "" with no threshold."""
    if (threshold := objective.threshold) is None:
        return ""
    scale = objective.measure.scale
    if scale in PERCENT:
        shown = say.percent(threshold)
    elif scale == "weight":
        shown = Say(unit).weight(threshold)
    else:
        shown = f"{threshold:,g}"
    sign = "≤" if objective.at_most else "≥"
    return f"{sign} {shown}"


def axis(objective: Objective, unit: str) -> tuple[str, float]:
    """An objective's axis label, and the factor that puts its values in that unit."""
    if objective.measure.scale in PERCENT:
        return f"{objective.label} (%)", 100
    if objective.measure.scale == "weight":
        return with_unit(objective.label, unit), 1
    return objective.label, 1


def headings(frame: pd.DataFrame, **own: str) -> dict[str, str]:
    """Each column and index name as a heading: "mean_catch" gives "Mean catch"."""
    names = [name for name in [*frame.index.names, *frame.columns] if isinstance(name, str)]
    return {name: literal(name[:1].upper() + name[1:].replace("_", " ")) for name in names} | own


def four_figures(value: float) -> str:
    """For a column whose rows differ in scale."""
    if value == 0:
        return "0"
    shown = f"{value:,.0f}" if abs(value) >= 999.95 else f"{value:#.4g}"
    return shown.replace("-", "−")


def weight_format(values: pd.Series | pd.DataFrame, figures: int = 4) -> str:
    """The same decimals for all of these weights: enough for `figures` of the largest."""
    largest = pd.DataFrame(values).max(axis=None)
    whole_digits = math.floor(math.log10(largest)) + 1 if largest > 0 else figures
    return f",.{max(figures - whole_digits, 0)}f"


def picked(frame: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    return frame[among(frame.columns, "column", columns)]


def among(known: Iterable[str], kind: str, names: Sequence[str]) -> list[str]:
    """One name or several as a list, if all are known."""
    known = list(known)
    names = [names] if isinstance(names, str) else list(names)
    for name in names:
        require(name in known, f"There is no {kind} {name!r}: {suggestion(name, known)}")
    return names
