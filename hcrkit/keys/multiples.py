"""Values that a parameter file gives as a multiple of a reference point, such as `0.8 bmsy`."""

import math
import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from hcrkit.errors import InputError, require, units_disagree

NAMES = ("b0", "bmsy", "blim", "fmsy", "msy", "last_catch")
NAMES_BY_AGE = ("natural_mortality", "f01", "fmax", "b40", "ssb_f0")
ADOPTED_NAMES = ("bpa", "btrigger", "flower", "fupper", "fpa", "flim")  # no model has its own
RATE_NAMES = ("fmsy", "flower", "fupper", "fpa", "flim", "natural_mortality", "f01", "fmax")
HIGHEST_F = 10
FAR = 100  # times a reference point, beyond which a weight must be in another unit
# A number, a percent sign and a times sign, each if any, and then a name.
_MULTIPLE = re.compile(r"(?:(\d+\.?\d*|\.\d+) *(%?) *[*×]? *)?(f0\.1|f\d+%|[a-z]\w*)")
_SPELLINGS = {"f0.1": "f01", "m": "natural_mortality"}


def multiple(value: Any) -> tuple[float, str] | None:
    """`0.8 Bmsy` and `80% Bmsy` as (0.8, "bmsy"). Numbers and other words give None."""
    if not isinstance(value, str):
        return None
    match = _MULTIPLE.fullmatch(value.strip().lower())
    if not match:
        return None
    number, percent, word = match.groups()
    name = _SPELLINGS.get(word, word.removesuffix("%"))
    if number is None:
        is_known = name in NAMES + NAMES_BY_AGE + ADOPTED_NAMES or spr_level(name)
        return (1.0, name) if is_known else None
    factor = float(number) / 100 if percent else float(number)
    return factor, name


def spr_level(name: str) -> float | None:
    """The share of unfished spawners per recruit that an F such as f45 leaves. f01 is F0.1."""
    match = re.fullmatch(r"f([1-9]\d?)", name)
    return int(match[1]) / 100 if match else None


def is_rate(name: str) -> bool:
    return name in RATE_NAMES or spr_level(name) is not None


def points_named(values: Iterable[Any]) -> list[str]:
    """The names in those of the values that are multiples."""
    multiples = filter(None, map(multiple, values))
    return [name for _, name in multiples]


def resolved(value: Any, reference: Mapping[str, float]) -> Any:
    """The number that a multiple stands for. Any other value comes back as it is."""
    if (found := multiple(value)) is None:
        require(
            not (isinstance(value, str) and re.fullmatch(r"\d[\d,. ]*", value)),
            f"{value} is not a number. Write a decimal point, and no thousands separator.",
        )
        return value
    factor, name = found
    require(name in reference, lacking(name, reference))
    return factor * reference[name]


def lacking(name: str, known: Collection[str]) -> str:
    """The message for a reference point that is not among those known."""
    if name == "fmax" and "f01" in known:
        return "this stock has no fmax, as its yield per recruit never peaks. Use f01 or fmsy."
    if spr_level(name) and "natural_mortality" in known:
        return (
            f"this stock has no {name}, as even the highest F leaves more spawners per recruit. "
            "Use a higher level, or give a number."
        )
    if name in ADOPTED_NAMES:
        return f"this study has no {name}. Give it under `reference_points`."
    return f"this model has no {name}. Give a number, or use one of {', '.join(known)}."


def number_or_multiple(value: Any) -> Any:
    """Check that a key holds a number or a multiple."""
    if multiple(value) or (type(value) in (int, float) and math.isfinite(value)):
        return value
    raise InputError(f"give a number, or a multiple such as `0.3 bmsy`, not {value}.")


def check_weight(name: str, typed: Any, near: str, reference: Mapping[str, float]) -> None:
    """Refuse a weight that lies too far from the reference point `near` to be in its unit."""
    if value := resolved(typed, reference):
        check_not_a_share(name, typed, near, reference)
        if not 1 / FAR < value / reference[near] < FAR:
            raise units_disagree(
                f"{name} is {value:g}, but {near} is {reference[near]:.4g}",
                f"Use the unit of the catch, or a multiple such as `0.8 {near}`.",
            )


def check_not_a_share(name: str, typed: Any, near: str, reference: Mapping[str, float]) -> None:
    """With data in kt, a bare 0.5 that was meant as half of Bmsy could pass for a weight."""
    require(
        multiple(typed) or not 0 < typed < min(2, reference[near] / 10),
        f"{name} is {typed}, but {near} is {reference[near]:.4g}. A bare number is a weight: "
        f"for a share, write `{typed} {near}`.",
    )


def check_rate(name: str, value: float | None, typed: str) -> None:
    """Refuse a value too high for an F, or one that is `typed` as a multiple of a weight."""
    _, point = multiple(typed) or (value, None)
    require(
        (point is None or is_rate(point)) and (value or 0) < HIGHEST_F,
        f"this rule gives an F, so {name} must be a rate such as `1.2 fmsy`, and not a weight.",
    )
