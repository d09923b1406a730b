"""How two records differ in their data, settings and reference points."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from pydantic import JsonValue

from hcrkit.conditioning.units import same_unit
from hcrkit.parameters.archive import SAME_STOCK
from hcrkit.studies.annual.record import ByYear, Point, Record

ROUNDING = 1e-9  # a smaller relative difference comes from the arithmetic alone
FOUND = ("tuned", "searched")
NOT_SETTINGS = ("data_until",)


@dataclass(frozen=True)
class Revision:
    """`old` is None where a gap was filled, and `new` where a value was removed."""

    series: str
    age: int | None
    year: int
    old: float | None
    new: float | None


@dataclass(frozen=True)
class ChangedKey:
    """`key` has dots between its sections. None stands for a key that is not set."""

    key: str
    old: JsonValue
    new: JsonValue


def differ(old: float | None, new: float | None) -> bool:
    if old is None or new is None:
        return old is not new
    return not math.isclose(old, new, rel_tol=ROUNDING)


def why_not_comparable(old: Record, new: Record) -> str:
    """A clause on why these cannot be one stock in one unit, or "" if they can."""
    if not same_unit([old.unit, new.unit]):
        return f"one has its weights in {old.unit}, and the other in {new.unit}"
    before = _yearly(old)
    for name, values in _yearly(new).items():
        if _mostly_alike(before.get(name, {}), values):
            return ""
    return (
        "they seem to describe different stocks, as neither the catch nor any index is within "
        f"{SAME_STOCK:.0%} in half of the years that they share"
    )


def _yearly(record: Record) -> dict[str, ByYear]:
    return {series.name: series.values for series in record.data if series.age is None}


def _mostly_alike(old: ByYear, new: ByYear) -> bool:
    shared = [year for year in old if year in new and (old[year] or new[year])]
    alike = [year for year in shared if math.isclose(old[year], new[year], rel_tol=SAME_STOCK)]
    return bool(alike) and 2 * len(alike) >= len(shared)


def changed_data(old: Record, new: Record) -> tuple[list[Revision], list[Revision]]:
    """The values of the years that only one record covers, and then the revised ones."""
    before = {(series.name, series.age): series.values for series in old.data}
    after = {(series.name, series.age): series.values for series in new.data}
    earlier = min(old, new, key=lambda record: record.last_data_year)
    added = []
    revised = []
    for name, age in after | before:
        was = before.get((name, age), {})
        now = after.get((name, age), {})
        # TACs are known for years after the data, and so is an index with a shorter lag.
        horizon = max([earlier.last_data_year, *(was if earlier is old else now)])
        if name in ("TAC", "Advice"):
            horizon = max(horizon, earlier.advice_years[0] - 1)
        for year in sorted(was | now):
            if not differ(was.get(year), now.get(year)):
                continue
            revision = Revision(name, age, year, was.get(year), now.get(year))
            if year > horizon:
                added.append(revision)
            else:
                revised.append(revision)
    return added, revised


def changed_keys(old: Mapping[str, JsonValue], new: Mapping[str, JsonValue]) -> list[ChangedKey]:
    before = _flat(old)
    after = _flat(new)
    return [
        ChangedKey(key, before.get(key), after.get(key))
        for key in after | before
        if not _same(before.get(key), after.get(key))
    ]


def _same(old: JsonValue, new: JsonValue) -> bool:
    if isinstance(old, float) and isinstance(new, float):
        return not differ(old, new)
    return old == new


def _flat(keys: Mapping[str, JsonValue], section: str = "") -> dict[str, JsonValue]:
    flat: dict[str, JsonValue] = {}
    for name, value in keys.items():
        if isinstance(value, list) and value and all(isinstance(each, dict) for each in value):
            value = {str(place): each for place, each in enumerate(value, 1)}
        if isinstance(value, dict):
            flat |= _flat(value, f"{section}{name}.")
        else:
            flat[f"{section}{name}"] = value
    return flat


def changed_settings(old: Record, new: Record) -> list[ChangedKey]:
    """Files and typed TACs are left out, as what they hold is compared as data."""
    of_plan = changed_keys(_settings(old), _settings(new))
    if not (old.notebook_keys and new.notebook_keys):
        return of_plan
    typed = changed_notebook_keys(old, new)
    # A notebook passes its own keys on to the plan, where they would be listed again.
    values = [(each.old, each.new) for each in typed]
    derived = [each for each in of_plan if (each.old, each.new) not in values]
    return typed + [replace(each, key=f"{each.key} (derived)") for each in derived]


def changed_notebook_keys(old: Record, new: Record) -> list[ChangedKey]:
    return changed_keys(_notebook_settings(old), _notebook_settings(new))


def _notebook_settings(record: Record) -> dict[str, JsonValue]:
    keys = record.notebook_keys
    return {name: _without_files(keys[name]) for name in keys if name not in NOT_SETTINGS}


def _settings(record: Record) -> dict[str, JsonValue]:
    keys = {name: value for name, value in record.keys.items() if name not in NOT_SETTINGS}
    if isinstance(data := keys.get("data"), dict):
        keys["data"] = {
            name: _without_files(value)
            for name, value in data.items()
            if name not in ("tacs", "source")
        }
    keys["advice_rule"] = record.chosen  # without the key, the order of the rules decides
    for label, rule in record.rules.items():
        for name, setting in rule.settings.items():
            if setting.basis in FOUND:
                keys[f"rules.{label}.{name} ({setting.basis})"] = setting.value
    return keys


def _without_files(value: JsonValue) -> JsonValue:
    if isinstance(value, list):
        return [_without_files(each) for each in value]
    if not isinstance(value, dict):
        return value
    if "sha256" in value:
        return {}
    return {name: _without_files(each) for name, each in value.items()}


def changed_points(old: Record, new: Record) -> dict[str, tuple[Point | None, Point | None]]:
    """Those whose value or basis differs, each as it was and as it is."""
    changed = {}
    for name in new.points | old.points:
        was = old.points.get(name)
        now = new.points.get(name)
        if was is None or now is None or was.basis != now.basis or differ(was.value, now.value):
            changed[name] = (was, now)
    return changed
