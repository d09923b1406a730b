"""The words and number formats that exhibits share."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from hcrkit.errors import require
from hcrkit.models import AgeModel
from hcrkit.mse.objectives import Objective
from hcrkit.report.markup import literal
from hcrkit.report.saying import Say
from hcrkit.wording import suggestion

Study = Any  # a hcrkit.studies.GeneralStudy, which lies above this package
BASE, POOLED = "Base", "Reference set"
POINTS = {"blim": "Blim", "bmsy": "Bmsy", "b0": "B0", "ssb_f0": "SB(F=0)"}
PERCENT = ("share", "percent")
EGGS = "egg units"  # not "eggs": a source may count them in millions, and not say so

say = Say()


def with_unit(name: str, unit: str) -> str:
    """Plain text, such as "Catch (t)"."""
    return f"{name} ({unit})" if unit else name


def ssb_unit(study: Study) -> str:
    """That of spawning biomass and of its reference points."""
    return EGGS if study.stock.ssb_in_eggs else study.unit


def egg_note(study: Study, subject: str) -> str:
    """For a caption: " SSB is in egg units.", or nothing where SSB is a weight."""
    return f" {subject} in {EGGS}." if study.stock.ssb_in_eggs else ""


def biomass_name(study: Study) -> str:
    if study.stock.ssb_in_eggs:
        return "spawning output"
    return "spawning biomass" if isinstance(study.stock.model, AgeModel) else "biomass"


def where_judged(study: Study) -> str:
    return "the base case" if study.judged_in == BASE else "the reference set"


def measured(objective: Objective, value: float, like: float | None = None) -> str:
    """A value of an objective's metric. An error takes the decimals of the value it is `like`."""
    if not math.isfinite(value):
        return "no value" if math.isnan(value) else "unbounded"
    if objective.measure.scale in PERCENT:
        return say.percent(value, 1)
    if like is None or not math.isfinite(like):
        return say(value)
    return say(value, len(say(like).partition(".")[2]))


def aim(objective: Objective, unit: str) -> str:
    """Such as "≤ 5%", or "" with no threshold."""
    if (threshold := objective.threshold) is None:
        return ""
    scale = objective.measure.scale
    shown = say.percent(threshold) if scale in PERCENT else f"{threshold:,g}"
    if scale == "weight":
        shown = Say(unit).weight(threshold)
    return f"{'≤' if objective.at_most else '≥'} {shown}"


def axis(objective: Objective, unit: str) -> tuple[str, float]:
    """An objective's axis label, and the factor that puts its values in that unit."""
    if objective.measure.scale in PERCENT:
        return f"{objective.label} (%)", 100
    return with_unit(objective.label, unit if objective.measure.scale == "weight" else ""), 1


def headings(frame: pd.DataFrame, **own: str) -> dict[Any, str]:
    """Each column and index name as a heading: "mean_catch" gives "Mean catch"."""
    names = [name for name in [*frame.index.names, *frame.columns] if isinstance(name, str)]
    return {name: literal(name[:1].upper() + name[1:].replace("_", " ")) for name in names} | own


def four_figures(value: float) -> str:
    """For a column whose rows differ in scale."""
    shown = f"{value:,.0f}" if abs(value) >= 999.95 else f"{value:#.4g}" if value else "0"
    return shown.replace("-", "−")


def weight_format(values: Any, figures: int = 4) -> str:
    """The same decimals for all of these weights: enough for `figures` of the largest."""
    largest = pd.DataFrame(values).max(axis=None)
    whole_digits = math.floor(math.log10(largest)) + 1 if largest > 0 else figures
    return f",.{max(figures - whole_digits, 0)}f"


def picked(frame: pd.DataFrame, columns: Any) -> pd.DataFrame:
    return frame[among(frame.columns, "column", columns)]


def among(known: Iterable[str], kind: str, names: Sequence[str]) -> list[str]:
    """One name or several as a list, if all are known."""
    known, names = list(known), [names] if isinstance(names, str) else list(names)
    for name in names:
        require(name in known, f"There is no {kind} {name!r}: {suggestion(name, known)}")
    return names
