"""The keys that state objectives, and the standards. docs/objectives.md describes each."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from hcrkit.errors import require
from hcrkit.keys.multiples import number_or_multiple
from hcrkit.mse.nafo_table import METRICS
from hcrkit.parameters.schema import Section, Values
from hcrkit.wording import suggestion

POOLED = "Reference set"

NumberOrMultiple = Annotated[Any, AfterValidator(number_or_multiple)]
Bounds = tuple[NumberOrMultiple, NumberOrMultiple]
SearchKeys = Annotated[dict[str, Bounds], Field(min_length=1, max_length=4)]  # see mse/search.py

ICES = "ICES's standard for precautionary rules (doi:10.17895/ices.advice.18686924.v1)"
ICCAT = "ICCAT's objectives for South Atlantic albacore (Rec. 24-09, as its MSE site gives them)"
NAFO = "NAFO's precautionary framework, as tested in NAFO SCR Doc. 24/043"
STANDARDS: dict[str, dict[str, dict[str, Any]]] = {
    "ices": {"Precautionary": {"metric": "prob3", "at_most": 0.05, "source": ICES}},
    "iccat": {
        "Status": {"metric": "green", "at_least": 0.6, "source": ICCAT},
        "Safety": {"metric": "prob2", "at_most": 0.15, "source": ICCAT},
        "Yield": {"metric": "catch", "source": ICCAT},
    },
    "nafo": {
        f"NAFO {n}": {"metric": f"nafo_{n}", "at_least": least, "at_most": most, "source": NAFO}
        for n, (_, least, most) in METRICS.items()
        if least or most
    },
}


class Tune(Section):
    setting: str
    bounds: Bounds
    objective: str | None = None


class ObjectiveKeys(Section):
    metric: Annotated[str, AfterValidator(str.strip)]
    years: tuple[int, int] | None = None
    at_most: NumberOrMultiple | None = None
    at_least: NumberOrMultiple | None = None
    level: NumberOrMultiple | None = None
    average: Literal["mean", "median"] | None = None
    record: Values[str] | None = None
    source: str = ""

    @property
    def threshold(self) -> Any:
        """A number or a multiple, as it was typed, or None."""
        return self.at_most if self.at_least is None else self.at_least

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        require(
            self.at_most is None or self.at_least is None,
            "give `at_most` or `at_least`. For both, write two objectives.",
        )
        return self


def _expanded(given: Any) -> Any:
    """Standards give way to their objectives. A later entry amends or drops one of its label."""
    objectives: dict[Any, Any] = {}
    entries = given if isinstance(given, list | tuple) else [given]
    for entry in entries:
        if isinstance(entry, str):
            name = entry.lower()
            require(
                name in STANDARDS, f"no standard is called {entry}: {suggestion(name, STANDARDS)}"
            )
            entry = STANDARDS[name]
        require(
            isinstance(entry, dict) and not isinstance(entry.get("metric"), str),
            "give each objective a label, as in `Safe: {metric: prob3, at_most: 0.05}`.",
        )
        for label, keys in entry.items():
            require(str(label).strip(), "a label is blank. Give a name.")
            earlier = objectives.get(label)
            if earlier and keys is None:
                del objectives[label]
            elif isinstance(earlier, dict) and isinstance(keys, dict) and "metric" not in keys:
                amended = f"{earlier['source']}, amended" if earlier.get("source") else ""
                objectives[label] = earlier | {"source": amended} | keys
            else:
                objectives[label] = keys
    return objectives


Objectives = Annotated[dict[str, ObjectiveKeys], BeforeValidator(_expanded)]
