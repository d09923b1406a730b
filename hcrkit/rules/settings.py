"""The values a setting may take. Its annotation both checks it and documents it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import numpy as np

from hcrkit.errors import InputError
from hcrkit.rules.units import CALENDAR_YEAR, CHOICE, PERIOD, SHARE, YEARS, Unit

LONGEST = 1000  # years in a window
LARGEST = 1e100  # leaves room for products to stay finite


@dataclass(frozen=True)
class Kind:
    """One kind of value. It has a `unit` if every setting of this kind has the same one."""

    wording: str
    accepts: Callable[[Any], Any]
    convert: Callable[[Any], Any] = lambda value: value
    unit: Unit | None = None


def _holds_numbers(value: Any) -> bool:
    items = value if isinstance(value, list | tuple) else [value]
    if any(isinstance(item, bool | list | tuple | dict | str) for item in items):
        return False
    return np.asarray(value).dtype.kind in "iuf" and np.size(value) > 0


def _real(
    wording: str, test: Callable[[Any], Any], unit: Unit | None = None, is_list: bool = False
) -> Kind:
    """An array is welcome in place of one number: it holds a value for each replicate."""
    most_axes = 1 if is_list else 0

    def accepts(value: Any) -> Any:
        if type(value) in (float, int):
            return abs(value) < LARGEST and test(value)
        if not _holds_numbers(value):
            return False
        if np.ndim(value) > most_axes and not hasattr(value, "shape"):
            return False
        moderate = np.abs(np.asarray(value, float)) < LARGEST
        return np.all(moderate & test(np.asarray(value)))

    if is_list:
        return Kind(wording, accepts, lambda value: np.atleast_1d(np.asarray(value, float)), unit)
    return Kind(wording, accepts, unit=unit)


def _years_from(least: int) -> Kind:
    def accepts(years: Any) -> bool:
        if not _holds_numbers(years) or np.ndim(years) != 0:
            return False
        return least <= years <= LONGEST and years == int(years)

    return Kind(f"a whole number from {least} to {LONGEST}", accepts, int, YEARS)


def _is_year(year: Any) -> bool:
    return _is_period([year, year])


def _is_period(years: Any) -> bool:
    if not _holds_numbers(years) or np.shape(years) != (2,):
        return False
    if not all(abs(year) < 1e4 and year == int(year) for year in years):
        return False
    return 0 <= years[1] - years[0] < LONGEST


def _as_period(years: Sequence[float]) -> list[int]:
    return [int(year) for year in years]


# A rule declares the unit of a setting that has one of these four types.
Number = Annotated[float, _real("a number", lambda x: x > -inf)]
Positive = Annotated[float, _real("a number above 0", lambda x: x > 0)]
NonNegative = Annotated[float, _real("a number, 0 or more", lambda x: x >= 0)]
Positives = Annotated[Any, _real("a list of numbers above 0", lambda x: x > 0, is_list=True)]

Share = Annotated[float, _real("a fraction from 0 to 1", lambda x: (x >= 0) & (x <= 1), SHARE)]
Inside = Annotated[
    float, _real("a fraction above 0 and below 1", lambda x: (x > 0) & (x < 1), SHARE)
]
Cap = Annotated[float, _real("a fraction above 0, at most 1", lambda x: (x > 0) & (x <= 1), SHARE)]
_ICES_BUFFER = Kind("true for 0.2", lambda x: type(x) is bool, lambda x: 0.2 if x else 0.0, SHARE)
Buffer = Share | Annotated[bool, _ICES_BUFFER]
Year = Annotated[int, Kind("a year", _is_year, int, CALENDAR_YEAR)]
Lag = Annotated[int, _years_from(0)]
Years = Annotated[int, _years_from(1)]
TrendYears = Annotated[int, _years_from(2)]
Period = Annotated[Sequence[int], Kind("[first year, last year]", _is_period, _as_period, PERIOD)]
AgeRange = Annotated[Sequence[int], Kind("[first age, last age]", _is_period, _as_period)]


def kinds(annotation: object) -> list[Kind]:
    """Each kind of value that an annotation allows."""
    origin = get_origin(annotation)
    arguments = get_args(annotation)
    if origin in (Union, UnionType):
        return [kind for option in arguments for kind in kinds(option)]
    if origin is Literal:
        return [_exactly(choice, str(choice)) for choice in arguments]
    if annotation is bool:
        return [_exactly(True, "true"), _exactly(False, "false")]
    if annotation is NoneType:
        return [_exactly(None, "null")]
    if origin is Annotated and isinstance(arguments[1], Kind):
        return [arguments[1]]
    raise TypeError(
        f"a setting needs a type from hcrkit.rules.settings, a Literal or bool, not {annotation}"
    )


def _exactly(choice: object, wording: str) -> Kind:
    def accepts(value: object) -> bool:
        plain = value.item() if isinstance(value, np.generic) else value
        return type(plain) is type(choice) and plain == choice

    return Kind(wording, accepts, unit=CHOICE)


def implied_unit(options: Sequence[Kind]) -> Unit | None:
    """The unit that follows from a setting's type, if one does."""
    if any(kind.unit is None for kind in options):
        return None
    return options[0].unit


def allowed(options: Sequence[Kind]) -> str:
    """Such as "flat or linear", or "a number above 0, or null"."""
    wordings = [kind.wording for kind in options]
    last = wordings.pop()
    if not wordings:
        return last
    has_phrase = any(" " in wording for wording in wordings)
    link = ", or " if has_phrase else " or "
    return ", ".join(wordings) + link + last


def checked(rule: str, name: str, value: object, options: Sequence[Kind]) -> Any:
    for kind in options:
        if kind.accepts(value):
            return kind.convert(value)
    raise InputError(f"{rule}: {name} must be {allowed(options)}, not {value!r:.80}")
