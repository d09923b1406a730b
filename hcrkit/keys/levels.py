"""The values that each factor of a reference set may take, and the weights that go with them."""

import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from numbers import Real
from typing import Any, get_args

from hcrkit.errors import InputError, require
from hcrkit.keys.data import Curve
from hcrkit.keys.multiples import multiple
from hcrkit.parameters.origins import at_level, level_of

ALL_YEARS = "all"

Level = float | str


def number(given: Any, low: float, high: float, what: str) -> float:
    """Above `low` and up to `high`. The keys of a mapping arrive as text."""
    value = math.nan
    if isinstance(given, str | Real) and not isinstance(given, bool):
        with suppress(ValueError, OverflowError):
            value = float(given)
    limit = f" and at most {high:g}" if high < math.inf else ""
    require(
        low < value <= high and math.isfinite(value),
        f"{what} must be a number above {low:g}{limit}, not {'blank' if given is None else given}.",
    )
    return value


def weight(given: Any, owner: Any) -> float:
    return number(given, 0, math.inf, f"the weight of {owner}")


def mortality(given: Any) -> Level:
    """M per year, or a multiple of the stock's own, such as `1.2 M`."""
    if (found := multiple(given)) is None:
        return number(given, 0, 10, "natural mortality, unless it is a multiple such as `1.2 M`,")
    factor, point = found
    require(
        point == "natural_mortality",
        f"give M per year or a multiple such as `1.2 M`, not {given}.",
    )
    return f"{number(factor, 0.1, 5, 'a multiple of M'):g} M"


def span(regime: Level) -> tuple[int, int] | None:
    """The first and last year of a regime, or None if it names none, as `all` does."""
    years = re.fullmatch(r"(\d{4}) *[-–] *(\d{4})", str(regime).strip())
    return (int(years[1]), int(years[2])) if years else None


def _regime(given: Any) -> Level:
    text = "-".join(map(str, given)) if isinstance(given, list | tuple) else str(given)
    if text.lower() == ALL_YEARS:
        return ALL_YEARS
    if (years := span(text)) is None or years[0] >= years[1]:
        raise InputError(f"a regime is `all`, or years such as 1998-2020, not {given}.")
    return f"{years[0]}–{years[1]}"


def _curve(given: Any) -> Level:
    name = re.sub(r"[-– ]", "_", str(given).lower())
    require(name in get_args(Curve), f"a curve is beverton_holt, ricker or segmented, not {given}.")
    return name


READERS: dict[str, Callable[[Any], Level]] = {
    "assessment": lambda given: at_level(str(given), level_of(given)),
    "shape": lambda given: number(given, 0.1, 10, "a shape"),
    "natural_mortality": mortality,
    "curve": _curve,
    "regime": _regime,
    "steepness": lambda given: number(given, 0.2, 5, "steepness"),
    "productivity": lambda given: number(given, 0, 3, "productivity"),
}


def weighted(factor: str, given: Any) -> dict[Level, float]:
    """One value, a list of equal weight, or a mapping from each value to its weight."""
    if isinstance(given, Mapping):
        pairs = list(given.items())
    elif isinstance(given, list | tuple):
        pairs = [(each, 1) for each in given]
    else:
        pairs = [(given, 1)]
    levels: dict[Level, float] = {}
    for typed, share in pairs:
        level = READERS[factor](typed)
        require(level not in levels, f"{typed} is listed twice. Keep one.")
        levels[level] = weight(share, typed)
    require(levels, "the list is empty. Give at least one value.")
    return levels
