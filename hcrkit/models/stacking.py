"""Many scenarios as one, whose values differ by replicate, so that they run as fast as one.

Of n scenarios, replicate r follows scenario r % n, and takes that scenario's draw r // n.
"""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, fields, is_dataclass
from math import ceil, lcm
from typing import Any

import numpy as np

from hcrkit.arrays import Floats
from hcrkit.errors import InputError, require
from hcrkit.models.age import AgeModel
from hcrkit.models.at_age import SurveyAtAge
from hcrkit.models.biology import Biology
from hcrkit.models.curves import Curves
from hcrkit.models.draws import Draws
from hcrkit.models.observation import Sampled, Survey
from hcrkit.models.production import ProductionModel
from hcrkit.models.recruitment import Recruitment
from hcrkit.models.scenario import NoFishing, Scenario
from hcrkit.models.starts import FishDown, FromNumbers

# Values that may hold a row for each draw already, and the number of axes of such a table.
DRAWN: dict[type, dict[str, int]] = {
    Curves: dict.fromkeys(["steepness", "r0", "b0", "curve"], 1),
    FromNumbers: dict.fromkeys(
        ["numbers", "fishing_mortality", "natural_mortality", "spawners", "year_class_sd"], 2
    ),
    ProductionModel: dict.fromkeys(["b0", "fmsy", "biomass", "process_sd"], 1),
    Sampled: {"cv": 1},
    Survey: {"q": 1},
    SurveyAtAge: {"q": 2},
}
# Other values that the models can take with a last axis of replicates.
VARYING: dict[type, list[str]] = {
    AgeModel: ["productivity"],
    Biology: [field.name for field in fields(Biology) if field.name not in ("first_age", "groups")],
    FishDown: ["depletion"],
    ProductionModel: ["shape"],
    Recruitment: ["sd", "autocorrelation", "autocorrelation_sd", "resampled", "last_deviation"],
    Sampled: ["autocorrelation", "selectivity"],
    Survey: ["q_cv", "hyperstability"],
}


@dataclass(frozen=True, eq=False)
class ModelRows:
    """A row for each model. `for_replicates` turns it into a column for each replicate."""

    rows: Floats


def stack(scenarios: Sequence[Scenario], replicates: int) -> Scenario:
    """Every age model must have its `curves`, which stand for its recruitment's own curve."""
    by_age = isinstance(scenarios[0].model, AgeModel)
    most_draws = ceil(replicates / len(scenarios))
    return _Stacker(most_draws, by_age).join(scenarios, "scenario")


def for_replicates(part: Any, draws: Draws) -> Any:
    """A scenario, or a part of one, ready for these replicates. It is copied only if stacked."""
    if isinstance(part, ModelRows):
        return draws.pick(part.rows)
    inner = _contents(part)
    ready = {key: for_replicates(value, draws) for key, value in inner.items()}
    return part if all(ready[key] is inner[key] for key in inner) else _refilled(part, ready)


@dataclass(frozen=True)
class _Stacker:
    most_draws: int  # that one model's replicates can use
    by_age: bool

    def join(self, parts: Sequence[Any], name: str) -> Any:
        first = parts[0]
        contents = _contents(parts[0])
        if not contents:
            require(_same(parts), _must_share(name))
            return first
        every = [_contents(part) for part in parts]
        require(
            len({type(part) for part in parts}) == 1
            and all(each.keys() == contents.keys() for each in every),
            _must_share(name),
        )
        joined = {
            key: self._value(first, key, [each[key] for each in every], f"{name}.{key}")
            for key in contents
        }
        return _refilled(first, joined)

    def _value(self, owner: object, key: str | int, values: list[Any], name: str) -> Any:
        if isinstance(owner, Recruitment) and key in ("steepness", "r0", "b0", "curve"):
            return values[0]
        if name.startswith("scenario.reference."):
            return self._drawn(values, 1, name)
        if isinstance(owner, NoFishing) and key == "start":
            return self._drawn(values, 2 if self.by_age else 1, name)
        for kind, axes in DRAWN.items():
            if isinstance(owner, kind) and key in axes:
                return self._drawn(values, axes[key], name)
        if any(isinstance(owner, kind) and key in keys for kind, keys in VARYING.items()):
            return values[0] if _same(values) else _by_model(values, key, name)
        return self.join(values, name)

    def _drawn(self, values: list[Any], axes: int, name: str) -> Any:
        if any(value is None for value in values):
            return self.join(values, name)
        tables = [np.array(value, ndmin=axes) for value in values]
        require(len({table.shape[1:] for table in tables}) == 1, _must_share(f"{name}'s ages"))
        turns = np.arange(min(lcm(*map(len, tables)), self.most_draws))
        rows = np.stack([table[turns % len(table)] for table in tables], axis=1)
        return rows.reshape(-1, *rows.shape[2:])


def _by_model(values: list[Any], key: str | int, name: str) -> ModelRows:
    if key == "resampled":
        longest = max(map(len, values))
        values = [list(past) + [np.nan] * (longest - len(past)) for past in values]
    if len({np.shape(value) for value in values}) > 1:
        raise InputError(_must_share(f"the ages of {name}"))
    rows = np.array(values, dtype=float)
    require(key in ("resampled", "last_deviation") or np.isfinite(rows).all(), _must_share(name))
    return ModelRows(rows)


def _contents(part: object) -> Mapping[Any, object]:
    """What a container holds, by key. Numbers and series of numbers are not containers."""
    if is_dataclass(part) and not isinstance(part, type):
        return {field.name: getattr(part, field.name) for field in fields(part)}
    if isinstance(part, list | tuple) and part and is_dataclass(part[0]):
        return dict(enumerate(part))
    return part if isinstance(part, dict) else {}


def _refilled(part: Any, contents: Mapping[Any, Any]) -> Any:
    if not is_dataclass(part):
        return dict(contents) if isinstance(part, dict) else list(contents.values())
    refilled = copy(part)  # not `replace`, whose checks expect one model's values
    for key, value in contents.items():
        object.__setattr__(refilled, key, value)
    return refilled


def _same(values: Sequence[Any]) -> bool:
    first = values[0]
    return all(value is first or _equal(value, first) for value in values)


def _equal(one: Any, other: Any) -> bool:
    numbers = all(np.asarray(value).dtype.kind == "f" for value in (one, other))
    return np.array_equal(one, other, equal_nan=numbers)


def _must_share(name: str) -> str:
    return (
        f"the models of a reference set must share {name.replace('scenario.', '')}. "
        "Run those that differ in it as separate scenarios"
    )
