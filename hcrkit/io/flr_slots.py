"""The slots of FLR's objects, and the surveys in an FLIndex."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.errors import require
from hcrkit.io.history import AssessmentSurvey
from hcrkit.io.r_objects import RValue


@dataclass(frozen=True)
class Quant:
    """An FLQuant, with values shaped (unit and area, season, draw, year, age)."""

    values: Floats
    labels: dict[str, list[str]]
    unit: str

    @property
    def years(self) -> pd.Index:
        return pd.Index(map(int, self.labels["year"]), name="year")

    @property
    def classes(self) -> list[str]:
        return next(iter(self.labels.values()))

    def over(self, years: pd.Index) -> "Quant":
        """With these years, and NaN in those that it lacks."""
        places = self.years.get_indexer(years)
        values = np.where(places[:, None] >= 0, self.values[..., places, :], np.nan)
        return Quant(values, self.labels | {"year": list(map(str, years))}, self.unit)


def quant(owner: RValue, slot: str) -> Quant:
    return quant_of(owner.attributes[slot])


def quant_of(value: RValue) -> Quant:
    values = value.array.transpose(2, 4, 3, 5, 1, 0)
    labels = {name: each.strings for name, each in value.attributes["dimnames"].items}
    return Quant(values.reshape(-1, *values.shape[2:]), labels, "".join(value.text("units")))


def limits(owner: RValue) -> dict[str, float]:
    """The `range` slot, less what is missing."""
    value = owner.attributes["range"]
    pairs = zip(value.text("names"), value.numbers, strict=True)
    return {name: float(number) for name, number in pairs if np.isfinite(number)}


def surveys(name: str, value: RValue, source: str) -> Iterator[AssessmentSurvey]:
    """An FLIndex, as one survey for each of its units, areas and seasons."""
    index = quant(value, "index")
    span = limits(value)
    by_age = all(label.isdigit() for label in index.classes)
    require(
        len(index.classes) == 1 or (by_age and "age" in index.labels),
        f"{source}: the index {name!r} is not by age, and cannot be used. Remove it.",
    )
    described = " ".join(value.text("type") + value.text("class")).lower()
    kind: Literal["numbers", "biomass", "ssb"] = "numbers"
    if "biomass" in described or not (by_age or "number" in described):
        kind = "biomass"
    first = span.get("min", -1)
    last = span.get("max", -1)
    ages = (int(first), int(last)) if 0 <= first <= last else None
    columns = pd.Index(map(int, index.classes), name="age") if by_age else pd.Index(["total"])
    parts = index.values.reshape(-1, *index.values.shape[2:])
    for number, part in enumerate(parts, 1):
        frame = pd.DataFrame(np.median(part, axis=0), index.years, columns)
        yield AssessmentSurvey(
            name=name if len(parts) == 1 else f"{name} {number}",
            index=frame.where(frame >= 0),
            kind="ssb" if "ssb" in described else kind,
            ages=(int(columns[0]), int(columns[-1])) if by_age else ages,
            timing=(span["startf"] + span["endf"]) / 2 if {"startf", "endf"} <= {*span} else None,
            plus_group=by_age and bool(span.get("plusgroup") == columns[-1]),
        )
