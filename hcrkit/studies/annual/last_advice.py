"""Last year's advice: what was given, if that is known, and else a recomputed figure."""

from dataclasses import dataclass
from typing import Literal

from hcrkit.rules.sources import source_of
from hcrkit.studies.annual.differences import differ
from hcrkit.studies.annual.record import Record
from hcrkit.studies.study import GeneralStudy


@dataclass(frozen=True)
class LastAdvice:
    tac: float
    period: str
    basis: Literal["archive", "column", "recomputed"]


def last_advice(study: GeneralStudy, archived: Record | None) -> LastAdvice | None:
    """The archive's, unless its TAC was withheld or a column of past advice has a later one."""
    calendar = study.calendar
    year = calendar.advice_year - 1 if calendar.due else calendar.advice_year
    column = study.stock.given_advice
    if archived and archived.advised.given:
        _, holds_to = archived.advice_years
        if holds_to >= year or year not in column:
            return LastAdvice(archived.advised.advice, archived.period, "archive")
    if year in column:
        return LastAdvice(float(column[year]), str(year), "column")
    if isinstance(study.earlier, str):
        return None
    return LastAdvice(study.earlier.advised.tac, study.earlier.calendar.period(), "recomputed")


def passes_over_archive(study: GeneralStudy, archived: Record) -> bool:
    """Whether a rule that builds on its last advice took the TAC, though the archive has one.

    A rule reads the data alone, so that moving a folder can never move a quota.
    """
    candidate = study.candidates[study.chosen]
    year = study.calendar.advice_year - 1
    first, last = archived.advice_years
    wants_advice = candidate.builds_on_tac and source_of(candidate.rule).previous == "advice"
    only_archived = first <= year <= last and year not in study.stock.past_advice
    if not (wants_advice and only_archived and archived.advised.given):
        return False
    return differ(archived.advised.advice, float(study.tac[year]))
