"""The keys of a reference set. docs/reference-sets.md describes each."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    TypeAdapter,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from hcrkit.errors import InputError, require
from hcrkit.keys.data import AssessmentPath
from hcrkit.keys.levels import READERS, Level, weight, weighted
from hcrkit.parameters.origins import at_level, level_of
from hcrkit.parameters.schema import InputFile, Section
from hcrkit.wording import listed

# The limits of `ReferenceSet`, which is slow to import.
MOST_MODELS = 1000
FEWEST_REPLICATES = 2

MOST_FITS = 50  # each takes seconds, and keeps its draws in memory
BY_AGE = ("natural_mortality", "curve", "regime", "steepness", "productivity")
# The factors that have a meaning for each way in, and the one that needs a fit of its own.
FACTORS = {
    "production": ("shape", "productivity"),
    "catch_at_age": BY_AGE,
    "assessment": ("assessment", *BY_AGE),
}
REFITTED = {"production": "shape", "catch_at_age": "natural_mortality", "assessment": "assessment"}
NOT_FACTORS = ("model", "weight")
RESULTS = ("ssb", "b0", "bmsy", "fmsy", "msy", "blim", "status")  # columns of the report's table


@dataclass(frozen=True)
class ModelKeys:
    """One model of the set: its level of each factor, and its share of the weight."""

    label: str
    levels: Mapping[str, Any]
    share: float


def _check_size(models: int) -> None:
    require(
        1 <= models <= MOST_MODELS,
        f"a set holds 1 to {MOST_MODELS:,} models, and this one has {models:,}. Use fewer levels.",
    )


def _located(kind: Any, given: Any, info: ValidationInfo) -> Path:
    try:
        return TypeAdapter(kind).validate_python(given, context=info.context)
    except ValidationError as error:
        raise InputError(error.errors()[0]["msg"].removeprefix("Value error, ")) from None


def _levels(given: Any, info: ValidationInfo) -> dict[Level, float]:
    levels = weighted(info.field_name or "", given)
    if info.field_name != "assessment":
        return levels
    runs: dict[Level, float] = {
        str(_located(AssessmentPath, run, info)): share for run, share in levels.items()
    }
    require(len(runs) == len(levels), "a run is listed twice. Keep one.")
    return runs


def _rows(given: Any, info: ValidationInfo) -> list[dict[str, Any]]:
    if isinstance(given, str | Path):
        from hcrkit.io.rows import read_rows

        path = _located(InputFile, given, info)
        rows = {f"{path.name}, row {number}": row for number, row in read_rows(path).items()}
    else:
        is_rows = isinstance(given, list) and all(isinstance(row, Mapping) for row in given)
        require(is_rows, "name a file, or give a list with a `{key: value}` row for each model.")
        rows = {f"row {number}": row for number, row in enumerate(given, start=1)}
    _check_size(len(rows))
    table: list[dict[str, Any]] = []
    for where, row in rows.items():
        try:
            table.append(_row(row, info, level_of(given)))
            require(table[-1].keys() == table[0].keys(), "every row needs the same keys.")
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
    labels = [row["model"] for row in table if "model" in row]
    for label in labels:
        require(labels.count(label) == 1, f"two models are called {label}. Rename one.")
    require(table[0].keys() - NOT_FACTORS, "the table needs a column for at least one factor.")
    return table


def _row(given: Mapping[str, Any], info: ValidationInfo, level: int) -> dict[str, Any]:
    """`level` is that of the parameter file that names the table, from which its paths start."""
    row: dict[str, Any] = {}
    for heading, cell in given.items():
        plain = str(heading).strip().lower().replace(" ", "_")
        name = plain if plain in (*READERS, *NOT_FACTORS) else heading
        require(name not in row, f"two columns give {name}. Keep one.")
        require(name not in RESULTS, f"each model's {name} is worked out. Rename or remove it.")
        is_nan = cell != cell
        require(cell is not None and not is_nan, f"{heading} is blank. Give a value.")
        if name == "model":
            row[name] = _text(cell)
        elif name == "weight":
            row[name] = weight(cell, "a model")
        elif name == "assessment":
            run = at_level(_text(cell), level or level_of(cell))
            row[name] = str(_located(AssessmentPath, run, info))
        elif name in READERS:
            row[name] = READERS[name](cell)
        else:  # a factor of a notebook's own
            row[name] = cell
    return row


def _text(cell: Any) -> str:
    return f"{cell:.12g}" if isinstance(cell, float) else str(cell)


WeightedLevels = Annotated[dict[Level, float], BeforeValidator(_levels)] | None


class SetKeys(Section):
    """A grid of every combination of the factors' levels, or a `table` with a row a model."""

    assessment: WeightedLevels = None
    shape: WeightedLevels = None
    natural_mortality: WeightedLevels = None
    curve: WeightedLevels = None
    regime: WeightedLevels = None
    steepness: WeightedLevels = None
    productivity: WeightedLevels = None
    table: Annotated[list[dict[str, Any]], BeforeValidator(_rows)] | None = None

    @property
    def grid(self) -> dict[str, dict[Level, float]]:
        return {name: levels for name, levels in self if name != "table" and levels}

    @property
    def factors(self) -> list[str]:
        names = self.table[0] if self.table else self.grid
        return [name for name in names if name not in NOT_FACTORS]

    @property
    def size(self) -> int:
        if self.table:
            return len(self.table)
        return math.prod(len(levels) for levels in self.grid.values())

    @property
    def models(self) -> list[ModelKeys]:
        if self.table:
            rows = self.table
            shares = _shares([row.get("weight", 1.0) for row in rows])
        else:
            grid = self.grid
            rows = [dict(zip(grid, levels, strict=True)) for levels in product(*grid.values())]
            by_factor = [_shares(list(weights.values())) for weights in grid.values()]
            shares = [math.prod(of_levels) for of_levels in product(*by_factor)]
        factors = self.factors
        models = []
        for place, row in enumerate(rows):
            label = row.get("model", str(place + 1))
            models.append(ModelKeys(label, {name: row[name] for name in factors}, shares[place]))
        return models

    def check_replicates(self, replicates: int) -> None:
        least = FEWEST_REPLICATES * self.size
        require(
            replicates >= least,
            f"the {self.size:,} models of `reference_set` share the replicates, so `replicates` "
            f"must be at least {least:,}. Raise it, or use fewer models.",
        )

    def check_factors(self, known: Collection[str], owner: str) -> None:
        for name in self.factors:
            require(
                name in known,
                f"`reference_set`: {name} has no meaning for {owner}, whose factors are "
                f"{listed(known)}. Remove it.",
            )

    def check_for(self, model: str, curve: str) -> None:
        """Refuse what this way in cannot do. `curve` is that of the base case."""
        self.check_factors(FACTORS[model], f"`model: {model}`")
        factor = REFITTED[model]
        models = self.models
        fits = len({each.levels.get(factor) for each in models})
        require(
            fits <= MOST_FITS,
            f"`reference_set`: each value of {factor} needs its own fit, and there are {fits}. "
            f"The limit is {MOST_FITS}.",
        )
        for each in models:
            if each.levels.get("curve", curve) == "beverton_holt":
                steepness = each.levels.get("steepness", 1)
                require(
                    steepness <= 1,
                    "`reference_set`: the steepness of a Beverton-Holt curve is at most 1, not "
                    f"{steepness}.",
                )

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        require(self.table or self.grid, "give at least one factor, or a `table`.")
        require(not (self.table and self.grid), "give either a `table` or factors, not both.")
        _check_size(self.size)
        require(
            all(each.share > 0 for each in self.models),
            "the weights are so far apart that some model would have none. Remove it.",
        )
        return self


def _shares(weights: Sequence[float]) -> list[float]:
    scaled = [each / max(weights) for each in weights]  # so that huge weights cannot overflow
    total = sum(scaled)
    return [each / total for each in scaled]
