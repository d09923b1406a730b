"""The change in advice between two records, taken one cause at a time."""

from hcrkit.studies.annual.differences import (
    changed_data,
    changed_notebook_keys,
    changed_settings,
    differ,
)
from hcrkit.studies.annual.record import Record, Step
from hcrkit.studies.annual.rerun import Source

REMAINDER = "remainder"
REVISED = "revised_data"
NEW_YEAR = "new_year"
SETTINGS = "settings"


def split(old: Record, new: Record, before: Source | None, after: Source | None) -> list[Step]:
    """From the old advice to the new. `before` and `after` are their data, where still at hand.

    Each step starts where the last one ended, so they add up. Where the advice between two steps
    cannot be worked out, they are joined.
    """
    same_year = old.last_data_year == new.last_data_year
    settings = new if _settings_follow_the_data(old, new) else old
    same_settings = not changed_settings(settings, new)

    on_new_data = after.advice(settings, new.last_data_year) if after else None
    if on_new_data is None and same_settings:
        on_new_data = new.advised.advice

    on_revised_data = on_new_data
    if not same_year:
        on_revised_data = after.advice(settings, old.last_data_year, old.ahead) if after else None

    unrevised = _is_unrevised(old, new)
    reproduced = _reproduced(old, new, before, on_revised_data)
    if reproduced is None and unrevised:
        reproduced = on_revised_data
    if reproduced is None and old.version == new.version:
        reproduced = old.advised.advice
    if on_revised_data is None and unrevised:
        on_revised_data = reproduced

    reached = {}
    if differ(reproduced, old.advised.advice):
        reached[REMAINDER] = reproduced
    reached[REVISED] = on_revised_data
    if not same_year:
        reached[NEW_YEAR] = on_new_data
    reached[SETTINGS] = new.advised.advice

    steps = []
    causes = []
    for cause, advice in reached.items():
        causes.append(cause)
        if advice is not None:
            steps.append(Step(causes=causes, advice=advice))
            causes = []
    return steps


def _settings_follow_the_data(old: Record, new: Record) -> bool:
    """Whether a notebook with its own model moved settings, such as a target, by revised data."""
    has_own_model = bool(new.notebook_keys) and "data" not in new.stated
    if not has_own_model or changed_notebook_keys(old, new):
        return False
    return not _is_unrevised(old, new)


def _reproduced(
    old: Record, new: Record, before: Source | None, on_revised_data: float | None
) -> float | None:
    """The old advice, from the old data and settings, by the new code."""
    if old.code and (old.code, old.version) == (new.code, new.version):  # it would give the same
        return old.advised.advice
    if not differ(on_revised_data, old.advised.advice):  # nothing to explain, so no fit is needed
        return old.advised.advice
    return before.advice(old, old.last_data_year) if before else None


def _is_unrevised(old: Record, new: Record) -> bool:
    """An assessment can move with no revision of the series that are recorded as its data."""
    _, revisions = changed_data(old, new)
    return not revisions and old.keys.get("model") != "assessment"
