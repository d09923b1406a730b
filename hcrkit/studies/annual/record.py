"""study.json: a study in plain values, to be read long after its code has changed.

docs/yearly-update.md describes the format. A field may be added, with a default. A change in the
meaning of one needs a new `FORMAT`, and a way to read the old.
"""

import hashlib
import json
from pathlib import Path
from typing import Self

from pydantic import BaseModel, ConfigDict, JsonValue, ValidationError, model_validator

from hcrkit.errors import InputError, require

FILE = "study.json"
FORMAT = 1

ByYear = dict[int, float]
Keys = dict[str, JsonValue]


class Part(BaseModel):
    model_config = ConfigDict(frozen=True, ser_json_inf_nan="strings")


class Series(Part):
    """Without its missing years. A table at age has one series for each `age`."""

    name: str
    age: int | None = None
    values: ByYear


class Point(Part):
    value: float
    basis: str
    how: str


class Setting(Part):
    value: JsonValue
    basis: str


class RuleRecord(Part):
    """Only the chosen rule's TAC can be `given` as advice."""

    rule: str
    settings: dict[str, Setting]
    advice: float
    given: bool


class Step(Part):
    """The `advice` once these `causes` are taken in. There are several if they cannot be parted."""

    causes: list[str]
    advice: float


class Record(Part):
    """`keys` are all of the plan's, and `stated` are those that were not left to a default.

    In both, a file is its name and its hash. `steps` start from the record whose digest is `since`.
    """

    format: int
    version: str  # of hcrkit
    code: str = ""  # a hash of the code behind the advice; empty if a notebook holds some of it
    last_data_year: int
    advice_years: tuple[int, int]  # the first and last for which the TAC holds
    unit: str
    ssb_unit: str
    chosen: str
    withheld: list[str]  # why its TAC is not advice
    rules: dict[str, RuleRecord]
    points: dict[str, Point]
    keys: Keys
    stated: Keys
    notebook_keys: Keys  # if the notebook made the plan from keys of its own
    data: list[Series]
    history: dict[str, ByYear]  # the medians of ssb, fishing_mortality and recruits
    ahead: dict[str, int] = {}  # the last year of what an assessment gave beyond its last catch
    since: str = ""
    steps: list[Step] = []
    earlier_advice: ByYear = {}  # what the archives before it gave, by the year that it was for

    @model_validator(mode="after")
    def _has_its_advice(self) -> Self:
        require(self.chosen in self.rules, "the chosen rule is not among the rules")
        return self

    @property
    def advised(self) -> RuleRecord:
        return self.rules[self.chosen]

    @property
    def advice_by_year(self) -> ByYear:
        """The `earlier_advice`, and its own unless that was withheld."""
        first, last = self.advice_years
        years = range(first, last + 1) if self.advised.given else ()
        return self.earlier_advice | dict.fromkeys(years, self.advised.advice)

    @property
    def period(self) -> str:
        first, last = self.advice_years
        return str(first) if first == last else f"{first}–{last}"

    @property
    def digest(self) -> str:
        """Of the study alone, whatever it was compared with."""
        compared = {"since", "steps", "earlier_advice"}
        text = self.model_dump_json(exclude=compared, exclude_defaults=True)
        return hashlib.sha256(text.encode()).hexdigest()

    def write(self, path: Path) -> None:
        path.write_text(self.model_dump_json(indent=1) + "\n", encoding="utf-8", newline="")


def read_record(report: Path) -> Record | None:
    """That in a report's folder, or None if its notebook kept none."""
    path = report / FILE
    if not path.exists():
        return None
    damaged = f"{path} is damaged, and has been left as it is. Restore it from a copy."
    try:
        content = json.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError):
        raise InputError(damaged) from None
    require(isinstance(content, dict) and isinstance(content.get("format"), int), damaged)
    require(
        content["format"] <= FORMAT,
        f"{path} has format {content['format']}, and this hcrkit reads up to {FORMAT}. "
        "Install a newer hcrkit.",
    )
    try:
        return Record.model_validate(content)
    except ValidationError:
        raise InputError(damaged) from None
