"""The biomass safeguard, b, that ICES's category 3 rules share."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hcrkit.arrays import Floats
from hcrkit.errors import require
from hcrkit.rules.declaration import Settings
from hcrkit.rules.sheet import Sheet, below, tail

NEW_LOW = 5  # years: a lowest index as recent as this may have come since the rule was adopted


class Trigger(NamedTuple):
    """The first of `value`, `year` and `years` that is given fixes the trigger."""

    value: Any
    year: int | None
    years: Sequence[int] | None
    multiple: float


def trigger_needs(settings: Settings) -> list[str]:
    return [] if settings["trigger_year"] is None else ["year"]


def safeguard(
    sheet: Sheet, index: Floats, year: Floats, trigger: Trigger, years: int, lag: int
) -> Floats:
    """The mean index of the last `years`, as a share of the trigger and at most 1."""
    last = sheet.mean("index", index, years, lag)
    if trigger.value is None:
        level = trigger.multiple * _lowest(sheet, index, year, trigger)
    else:
        level = trigger.value
        sheet.warn(trigger.year is not None, "trigger is given, so trigger_year is not used.")
    sheet.note("trigger", level)
    return sheet.note("safeguard", np.where(below(last, level), last / level, 1.0))


def _lowest(sheet: Sheet, index: Floats, year: Floats, trigger: Trigger) -> Floats:
    years = trigger.years
    if trigger.year is not None:
        require(trigger.year <= year[-1], f"trigger_year is after the data, to {year[-1]:.0f}")
        years = (trigger.year, trigger.year)
    past = sheet.period("lowest_index", index, year, years, positive=True)
    lowest = np.where(past.used, past.values, np.inf).min(-1)
    if years is None:
        sheet.warn(
            (tail(index, NEW_LOW) == lowest[..., None]).any(-1),
            "The trigger rests on the lowest index, which is a recent one. It falls with each new "
            "low, and so hides a collapse. ICES fixes the trigger once: set trigger_year, "
            "reference_years or trigger.",
        )
    return sheet.note("lowest_index", np.where(past.used.sum(-1) >= past.least, lowest, np.nan))
