"""A recorded study's advice, worked out again on its own data or on others.

Nothing is simulated: tuned settings and estimated reference points keep their recorded values.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Self

import pandas as pd
from pydantic import JsonValue, ValidationError

from hcrkit.conditioning.from_files import from_files
from hcrkit.conditioning.remembered import Condition, Remembered
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.errors import InputError
from hcrkit.keys.data import Data
from hcrkit.keys.inputs import GeneralInputs
from hcrkit.keys.plan import Plan, RuleKeys
from hcrkit.keys.reference_points import ESTIMATE, POINTS, PointKeys
from hcrkit.rules.advice import Rule
from hcrkit.studies.annual.record import Record
from hcrkit.studies.annual.recording import CATCH, content_hash
from hcrkit.studies.ices_points.estimation import SIMULATED
from hcrkit.studies.points import PointBasis
from hcrkit.studies.study import GeneralStudy

ONLY_FOR_SIMULATION = ("objectives", "reference_set", "scenarios", "refit")
# With the same data, plans that agree in these keys condition the same stock.
CONDITIONING = (
    "model",
    "production",
    "catch_at_age",
    "ages",
    "seed",
    "shortcut",
    "lag",
    "lags",
    "first_decision",
    "first_tac",
)


@dataclass(frozen=True, eq=False)
class Source:
    """One report's data, with the plan under which `condition` turns them into a stock."""

    plan: Plan
    condition: Condition
    own_rules: Mapping[str, Rule] = field(default_factory=dict)

    @classmethod
    def of_study(cls, study: GeneralStudy) -> Self:
        return cls(study.parameters, study._condition, study._own_rules)

    @classmethod
    def of_files(
        cls, record: Record, paths: Iterable[Path], own_rules: Mapping[str, Rule] | None = None
    ) -> Self | None:
        """None unless every file that the record names is among the `paths`, and unchanged."""
        if "data" not in record.stated:
            return None
        try:
            data = Data.model_validate(_with_paths(record.stated["data"], list(paths)))
            plan = _advice_plan(record, data)
        except (InputError, ValidationError):
            return None
        assert isinstance(plan, GeneralInputs)
        return cls(plan, Remembered(partial(from_files, plan)), own_rules or {})

    def with_series_of(self, record: Record) -> Self:
        """A notebook's own model as it is, with the recorded series for the rules to read."""

        def condition(until: int | None) -> ConditionedStock:
            return _with_series(self.condition(until), record)

        return replace(self, condition=condition)

    def advice(
        self, settings: Record, year: int, ahead: Mapping[str, int] | None = None
    ) -> float | None:
        """The TAC under a record's settings, from these data to `year`. None if they give none.

        An assessment keeps what the old one had `ahead` of that year, such as its newest recruits.
        Their loss would otherwise look like a revision.
        """
        data = self.plan.data if isinstance(self.plan, GeneralInputs) else None
        if (data is None) == ("data" in settings.stated):  # only one of them is made from files
            return None
        try:
            plan = _advice_plan(settings, data)
            condition = self.condition
            if isinstance(plan, GeneralInputs) and not _condition_alike(plan, self.plan):
                condition = partial(from_files, plan)
            if isinstance(plan, GeneralInputs) and plan.model == "assessment" and ahead:
                condition = partial(from_files, plan, ahead=ahead)
            plan = plan.model_copy(update={"data_until": self._until(year)})
            study = GeneralStudy(plan, self.own_rules, condition=condition)
            return study.advised.tac if study.last == year else None
        except (InputError, ValidationError):
            return None

    def _until(self, year: int) -> int | None:
        """The plan's own key if that means this year, so that its stock is not fitted twice."""
        own = self.plan.data_until
        known = self.condition.stocks if isinstance(self.condition, Remembered) else {}
        if own in known and known[own].last_year == year:
            return own
        return year


def _advice_plan(record: Record, data: Data | None) -> Plan:
    """The record's keys, with its chosen rule alone and nothing left to tune or estimate."""
    keys: dict[str, object] = {
        name: value for name, value in record.stated.items() if name not in ONLY_FOR_SIMULATION
    }
    rules = record.stated.get("rules")
    rule = RuleKeys.model_validate(rules.get(record.chosen) if isinstance(rules, dict) else None)
    found = {
        name: setting.value
        for name, setting in record.advised.settings.items()
        if name in rule.varied
    }
    fixed = {"settings": (rule.settings or {}) | found, "tune": None, "search": None}
    keys["rules"] = {record.chosen: rule.model_dump() | fixed}
    if keys.get("reference_points") is not None:
        keys["reference_points"] = _without_estimation(record)
    if data is None:
        return Plan.model_validate(keys)
    # A plan has to name a notebook, which a study never opens.
    return GeneralInputs.model_validate(keys | {"data": data, "format": 1, "notebook": __file__})


def _without_estimation(record: Record) -> dict[str, float | str]:
    typed = PointKeys.model_validate(record.stated["reference_points"]).typed
    estimated = {name for name, value in typed.items() if value == ESTIMATE}
    if "fmsy" in estimated:  # it brings the others that are not stated
        estimated |= {"bpa", *SIMULATED} - typed.keys()
    for name, point in record.points.items():
        if name in estimated and name in POINTS and point.basis != PointBasis.SOURCE:
            typed[name] = point.value
    return typed


def _condition_alike(one: Plan, other: Plan) -> bool:
    def bearing(plan: Plan) -> tuple[object, ...]:
        stated = plan.model_dump(include=set(CONDITIONING), exclude_unset=True)
        return stated, plan.interval_of(plan.chosen), plan.reference_points is None

    return bearing(one) == bearing(other)


def _with_paths(value: JsonValue, paths: list[Path]) -> JsonValue:
    if isinstance(value, list):
        return [_with_paths(each, paths) for each in value]
    if not isinstance(value, dict):
        return value
    if "sha256" not in value:
        return {name: _with_paths(each, paths) for name, each in value.items()}
    for path in paths:
        if path.name == value.get("name") and content_hash(path) == value["sha256"]:
            return str(path.absolute())
    raise InputError(f"{value.get('name')} is gone, or has changed.")


def _with_series(stock: ConditionedStock, record: Record) -> ConditionedStock:
    recorded = {series.name: series.values for series in record.data if series.age is None}

    def as_recorded(name: str, series: pd.Series) -> pd.Series:
        values = pd.Series(recorded.get(name, {}), dtype=float, name=series.name)
        later = series.loc[record.last_data_year + 1 :]  # a model may be known beyond the data
        return values.reindex(series.index).fillna(later)

    indicators = {
        name: (as_recorded(name, real), observer)
        for name, (real, observer) in stock.indicators.items()
    }
    return replace(
        stock,
        catch=as_recorded(CATCH, stock.catch).fillna(stock.catch),
        indices=stock.indices.apply(lambda index: as_recorded(index.name, index)),
        indicators=indicators,
    )
