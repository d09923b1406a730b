"""What a reader must know beside a result: an assumed point, or a tuning that failed."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from hcrkit.keys.inputs import GeneralInputs
from hcrkit.report.exhibits.labels import say
from hcrkit.report.markup import literal
from hcrkit.studies.points import PointBasis, point_label

if TYPE_CHECKING:
    from hcrkit.studies.study import GeneralStudy

AT_MSY = ("bmsy", "fmsy")


def is_assumed(study: GeneralStudy, name: str) -> bool:
    """A notebook with a model of its own states its own points, so none is marked there."""
    if not isinstance(study.parameters, GeneralInputs):
        return False
    return name in study.points and study.points[name].assumed


def is_deterministic(study: GeneralStudy, name: str) -> bool:
    """Whether it is an equilibrium of the stock-recruit curve, often far outside the data."""
    if name not in AT_MSY or study.stock.ages is None:
        return False
    is_estimated = study.points[name].basis is PointBasis.ESTIMATED
    return is_estimated and name not in study.stock.fixed_points


def measures_status(study: GeneralStudy, name: str) -> bool:
    """Whether the study has this point, and the stock's status may be stated against it."""
    if name not in study.points:
        return False
    if name == "bmsy" and study.points[name].basis is PointBasis.SOURCE:
        return not _council_comes_first(study)
    return not is_assumed(study, name) and not is_deterministic(study, name)


def biomass_points(study: GeneralStudy) -> list[str]:
    """Blim, and those of the trigger (or else Bpa) and Bmsy that status is stated against."""
    upper = "btrigger" if measures_status(study, "btrigger") else "bpa"
    return ["blim", *(name for name in (upper, "bmsy") if measures_status(study, name))]


def kobe_point(study: GeneralStudy) -> str:
    """Bmsy, unless only the trigger is adopted and no objective counts the Kobe plot's green."""
    counts_green = any(each.metric.lower() == "green" for each in study.objectives.values())
    if counts_green or measures_status(study, "bmsy") or not measures_status(study, "btrigger"):
        return "bmsy"
    return "btrigger"


def marked(study: GeneralStudy, name: str) -> str:
    """A point's name for a figure, such as "Blim" or "Blim (assumed)"."""
    if is_assumed(study, name):
        return f"{point_label(name)} (assumed)"
    if is_deterministic(study, name):
        return f"{point_label(name)} (the model's own)"
    return point_label(name)


def symbol(name: str) -> str:
    """A biomass or an F, in Markdown."""
    return rf"${name[0].upper()}_\text{{{name[1:]}}}$"


def points_note(study: GeneralStudy, *names: str) -> str:
    """For a caption: a space and a sentence on those of these points that were not adopted."""
    assumed = [name for name in names if is_assumed(study, name)]
    own = [name for name in names if is_deterministic(study, name)]
    clauses = []
    if assumed:
        clauses.append(f"{_subject(assumed)} assumed")
    if own:
        clauses.append(f"{_subject(own)} the model's own, and not adopted")
    return f" Here {'; '.join(clauses)}." if clauses else ""


def tuning_note(study: GeneralStudy, rules: Iterable[str] | None = None) -> str:
    """For a caption: those of these rules, or of all, whose tuning or search found nothing."""
    failed = [rule for rule, tuning in study.tunings.items() if tuning.value is None]
    failed += [rule for rule, search in study.searches.items() if not search.best]
    if rules is not None:
        failed = [rule for rule in rules if rule in failed]
    return f" {tuning_failed(failed)}" if failed else ""


def tuning_failed(rules: Iterable[str]) -> str:
    return literal(
        f"Tuning failed for {say.quoted(rules)}, whose results are for untuned settings."
    )


def advice_note(study: GeneralStudy) -> str:
    """For a caption: that the chosen rule's TAC rests on assumed points, if it does."""
    assumed = [point_label(name) for name in study.assumed_in_advice if is_assumed(study, name)]
    if not assumed:
        return ""
    return " " + literal(
        f"The TAC of “{study.chosen}” rests on the assumed {say.listed(assumed)}, so it is not "
        "advice."
    )


def _council_comes_first(study: GeneralStudy) -> bool:
    """Whether a file's Bmsy gives way: to a trigger, or to an adopted Blim that is above it."""
    if measures_status(study, "btrigger"):
        return True
    return measures_status(study, "blim") and study.reference["blim"] >= study.reference["bmsy"]


def _subject(names: list[str]) -> str:
    verb = "is" if len(names) == 1 else "are"
    return f"{say.listed(map(symbol, names))} {verb}"
