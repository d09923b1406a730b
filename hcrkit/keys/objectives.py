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
    for entry in given if isinstance(given, list | tuple) else [given]:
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


def check_aims(objectives: dict[str, ObjectiveKeys], rules: dict[str, Any], years: int) -> None:
    """The checks that need the keys of the objectives and of the rules together."""
    for label, keys in objectives.items():
        first, last = keys.years or (1, years)
        require(
            1 <= first <= last <= years,
            f"`objectives.{label}.years` must be a first and a last year from 1 to {years}. The "
            "first year of advice is 1.",
        )
    judged = [name for name, o in objectives.items() if (o.at_most, o.at_least) != (None, None)]
    for label, rule in rules.items():
        where = f"`rules.{label}`:"
        require(not (rule.tune and rule.search), f"{where} give `tune` or `search`, and not both.")
        require(judged or not rule.search, f"{where} `search` needs an objective with a threshold.")
        if rule.tune and (aim := rule.tune.objective) is not None:
            hint = suggestion(aim, judged) if judged else "add one under `objectives`."
            require(aim in judged, f"{where} no objective with a threshold is called {aim}: {hint}")
