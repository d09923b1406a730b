"""Values that a parameter file gives as a multiple of a reference point, such as `0.8 bmsy`."""

import math
import re
from collections.abc import Mapping
from typing import Any

from hcrkit.errors import InputError, require, units_disagree

NAMES = ("b0", "bmsy", "blim", "fmsy", "msy", "last_catch")
NAMES_BY_AGE = ("natural_mortality", "f01", "fmax", "f35", "f40", "b40", "ssb_f0")
RATE_NAMES = ("fmsy", "natural_mortality", "f01", "fmax", "f35", "f40")
HIGHEST_F = 10
FAR = 100  # times a reference point, beyond which a weight must be in another unit
# A number, a percent sign and a times sign, each if any, and then a name.
_MULTIPLE = re.compile(r"(?:(\d+\.?\d*|\.\d+) *(%?) *[*×]? *)?(f0\.1|[a-z]\w*)")
_SPELLINGS = {"f0.1": "f01", "m": "natural_mortality"}


def multiple(value: Any) -> tuple[float, str] | None:
    """`0.8 Bmsy` and `80% Bmsy` as (0.8, "bmsy"). Numbers and other words give None."""
    if not isinstance(value, str):
        return None
    match = _MULTIPLE.fullmatch(value.strip().lower())
    if not match:
        return None
    number, percent, word = match.groups()
    name = _SPELLINGS.get(word, word)
    if number is None:
        return (1.0, name) if name in NAMES + NAMES_BY_AGE else None
    factor = float(number) / 100 if percent else float(number)
    return factor, name


def resolved(value: Any, reference: Mapping[str, float]) -> Any:
    """The number that a multiple stands for. Any other value comes back as it is."""
    if (found := multiple(value)) is None:
        require(
            not (isinstance(value, str) and re.fullmatch(r"\d[\d,. ]*", value)),
            f"{value} is not a number. Write a decimal point, and no thousands separator.",
        )
        return value
    factor, name = found
    if name == "fmax" and "f01" in reference:
        require(
            "fmax" in reference,
            "this stock has no fmax, as its yield per recruit never peaks. Use f01 or fmsy.",
        )
    require(
        name in reference,
        f"this model has no {name}. Give a number, or use one of {', '.join(reference)}.",
    )
    return factor * reference[name]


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
        (point is None or point in RATE_NAMES) and (value or 0) < HIGHEST_F,
        f"this rule gives an F, so {name} must be a rate such as `1.2 fmsy`, and not a weight.",
    )
