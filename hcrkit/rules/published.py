"""What all the built-in rules share: checked arguments going in, finite advice coming out."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import wraps
from typing import Annotated, Any, Literal, Protocol, cast, get_args

import numpy as np

from hcrkit.arrays import Floats
from hcrkit.errors import InputError, require
from hcrkit.rules.advice import Advice, Quantity
from hcrkit.rules.declaration import Declaration, Family, Settings, Source
from hcrkit.rules.settings import Kind, checked, implied_unit, kinds
from hcrkit.rules.units import DATA_UNITS, Unit
from hcrkit.rules.windows import Account
from hcrkit.wording import suggestion

Series = Annotated[Floats, "series"]  # (..., year); a bare number is the recent value itself
Surveys = Annotated[Floats, "surveys"]  # (..., survey, year)
Value = Annotated[Floats, "value"]  # (...), one for each replicate
UNREAD: Any = None  # the default of data that only some settings call for

Base = Literal["previous", "catch"]
Needs = Callable[[Settings], Iterable[str]]
RETURNS = """Returns
-------
Advice
    Its `value` is a catch in the unit of the data or, where `quantity` says so, an F a year."""


class TooFewDataError(InputError):
    """One series could not support advice. `cause` is the message without the `hint`."""

    def __init__(
        self,
        rule: str,
        advice: Advice,
        last_year: int | None = None,
        surveys: Sequence[str] = (),
        hint: str = "",
    ) -> None:
        self.rule = rule
        self.advice = advice
        accounts: list[Account] = []
        for window in advice.windows:
            accounts += window.accounts(last_year, surveys)
        if all(account.enough for account in accounts):
            self.cause = f"{rule}: {_why_not_finite(advice, accounts)}"
        else:
            self.cause = f"{rule}: {_why_too_few(accounts, last_year)}"
        super().__init__(f"{self.cause}. {hint}" if hint else self.cause)

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, self.args


def _why_too_few(accounts: Sequence[Account], last_year: int | None) -> str:
    shortfalls = "; ".join(account.shortfall for account in accounts if not account.enough)
    where = "" if last_year else " (y is the last year)"
    remedy = "Add those years, or choose a window or a rule that the data can support"
    return f"too few data: {shortfalls}{where}. {remedy}"


def _why_not_finite(advice: Advice, accounts: Sequence[Account]) -> str:
    term = "the advice"
    zero_divisor: list[str] = []  # a divisor is the step just before its quotient
    for name, value in advice.steps.items():
        if np.asarray(value).dtype.kind == "f" and not np.isfinite(value).all():
            term = name
            break
        zero_divisor = [f"{name} is zero"] if np.any(value == 0) else []
    gaps = [f"{each.term} lacks {each.dropped}" for each in accounts if each.dropped]
    reason = "; ".join(zero_divisor + gaps) or "an input is missing, zero or too large"
    return f"{term} cannot be worked out, as {reason}. Check the data"


class Arguments:
    """A rule's data (positional arguments) and settings (keyword-only ones)."""

    def __init__(self, function: Callable[..., object], extra: Needs | None = None) -> None:
        self.rule = function.__name__
        self.extra = extra
        self.defaults: dict[str, Any] = {}
        self.required: list[str] = []
        self.settings: dict[str, list[Kind]] = {}
        self.data: dict[str, str] = {}  # each one's shape: "series", "surveys" or "value"
        for name, argument in inspect.signature(function).parameters.items():
            if argument.default is argument.empty:
                self.required.append(name)
            else:
                self.defaults[name] = argument.default
            if argument.kind is argument.KEYWORD_ONLY:
                self.settings[name] = kinds(argument.annotation)
            elif argument.annotation in (Series, Surveys, Value):
                self.data[name] = get_args(argument.annotation)[1]

    def needs(self, given: Settings) -> list[str]:
        """The optional arguments that these settings call for."""
        settings = {**self.defaults, **given}
        names = list(self.extra(settings)) if self.extra else []
        if "base" in settings and isinstance(settings["base"], str):
            names.append(settings["base"])
        if settings.get("reference_years") is not None and not self.defaults.get("reference_years"):
            names.append("year")
        return names

    def check(self, given: Mapping[str, Any]) -> dict[str, Any]:
        ready = {}
        for name, value in given.items():
            if name in self.settings:
                ready[name] = checked(self.rule, name, value, self.settings[name])
            elif name not in self.data:
                known = [*self.settings, *self.data]
                raise InputError(f"{self.rule} has no setting {name!r}: {suggestion(name, known)}")
            elif value is not None:
                ready[name] = self._array(name, value)
        return ready

    def complete(self, given: Mapping[str, Any], later: Iterable[str] = ()) -> None:
        """Refuse if anything is lacking, bar what will come `later`."""
        wanted = self.required + self.needs(given)
        lacking = [name for name in wanted if given.get(name) is None and name not in later]
        if lacking:
            raise InputError(
                f"{self.rule} needs a value for {', '.join(dict.fromkeys(lacking))}: "
                f"see `hcrkit rules {self.rule}`"
            )

    def _array(self, name: str, value: Any) -> Floats:
        role = self.data[name]
        if (
            role == "series"
            and type(value) is np.ndarray
            and value.dtype == float
            and name != "year"
        ):
            return value  # as the loop gives it, millions of times
        if hasattr(value, "iloc") and role != "value":  # pandas keeps years on its rows
            if value.index.dtype.kind in "iuf" and (np.diff(value.index) != 1).any():
                raise InputError(f"{self.rule}: {name} skips years: reindex it, with NaN in gaps")
            value = value.T
        try:
            array = np.asarray(value, dtype=float)
        except (TypeError, ValueError, OverflowError):
            array = None
        if array is None or isinstance(value, bool):
            raise InputError(f"{self.rule}: {name} must hold numbers, not {value!r:.80}")
        if role == "value" and ((array < 0) | np.isinf(array)).any():
            raise InputError(f"{self.rule}: {name} must be a finite number, 0 or more")
        if name == "year":
            steady = array.ndim == 1 and array.size and (np.diff(array) == 1).all()
            require(steady, f"{self.rule}: year must rise in steps of 1, with NaN data in gaps")
        return np.atleast_2d(array) if role == "surveys" else array


class PublishedRule(Protocol):
    """A function that `published` has made a built-in rule."""

    __name__: str
    arguments: Arguments
    declaration: Declaration
    needs: Needs

    def __call__(self, *data: Any, **given: Any) -> Advice: ...


def published(
    *,
    family: Family,
    source: Source,
    place: int | None = None,
    source_for: Callable[[Settings], Source] | None = None,
    gives: Quantity | Callable[[Settings], Quantity] = "catch",
    needs: Needs | None = None,
    units: Mapping[str, Unit] | None = None,
) -> Callable[[Callable[..., Advice]], PublishedRule]:
    """Make a function a built-in rule. "Adding a rule" in docs/rules.md describes the arguments.

    Inside the function NaN stands for "too few data" and may spread freely. It stops here.
    """

    def decorate(function: Callable[..., Advice]) -> PublishedRule:
        arguments = Arguments(function, needs)
        declaration = Declaration(
            family=family,
            place=place,
            source=source,
            source_for=source_for,
            gives=gives,
            units=_every_unit(arguments, units or {}),
            defaults=arguments.defaults,
        )

        @wraps(function)
        def checked_rule(*data: Any, **given: Any) -> Advice:
            if data:
                named = dict(zip(arguments.data, data, strict=False))
                if len(named) < len(data) or named.keys() & given.keys():
                    names = tuple(arguments.data)
                    raise TypeError(f"{arguments.rule}{names}: name each setting once")
                given |= named
            given = arguments.check(given)
            arguments.complete(given)
            if "indices" in given and given["indices"].ndim - 2 < np.ndim(given.get("previous", 0)):
                raise InputError(f"{arguments.rule}: indices must be (replicate, survey, year)")
            with np.errstate(all="ignore"):
                advice = function(**given)
            quantity = declaration.gives_with(given)
            return finished(arguments.rule, advice, given.get("year"), quantity)

        rule = cast(PublishedRule, checked_rule)
        rule.__doc__ = _with_sections(function.__doc__ or "", declaration.units)
        rule.arguments = arguments
        rule.declaration = declaration
        rule.needs = lambda settings: arguments.needs(arguments.check(settings))
        return rule

    return decorate


def finished(
    rule: str, advice: Advice, year: Floats | None = None, quantity: Quantity | None = None
) -> Advice:
    """Advice without NaN: one stock's is refused, and a replicate's is marked as unusable."""
    quantity = quantity or advice.quantity
    usable = np.isfinite(advice.value)
    if advice.usable is not True:
        usable = usable & advice.usable
    if usable.ndim == 0:
        if not usable:
            raise TooFewDataError(rule, advice, None if year is None else int(year[-1]))
        steps = {name: np.asarray(term)[()] for name, term in advice.steps.items()}
        number = np.asarray(advice.value)[()]
        return replace(advice, value=number, steps=steps, usable=True, quantity=quantity)
    value = advice.value
    if np.count_nonzero(usable) < usable.size:
        value = np.where(usable, value, 0.0)
    # Written out, because `replace` is slow for a call that the loop makes millions of times.
    return Advice(
        value, advice.steps, usable, quantity, advice.windows, advice.warnings, advice.tac_limits
    )


def _every_unit(arguments: Arguments, declared: Mapping[str, Unit]) -> dict[str, Unit]:
    """Each argument's unit: as declared, or else from a series' name or a setting's type."""
    implied = {name: DATA_UNITS.get(name) for name in arguments.data}
    implied |= {name: implied_unit(options) for name, options in arguments.settings.items()}
    for name in declared:
        if name not in implied:
            raise TypeError(
                f"{arguments.rule} declares a unit for {name!r}, which is not one of its "
                f"arguments: {suggestion(name, implied)}"
            )
    units = {}
    for name in implied:
        unit = declared.get(name) or implied[name]
        if unit is None:
            raise TypeError(
                f"{arguments.rule}: {name} has no unit. Add it to `units` in @published, as in "
                f'units={{"{name}": PURE_NUMBER}}. The units are in hcrkit/rules/units.py'
            )
        units[name] = unit
    return units


def _with_sections(doc: str, units: Mapping[str, Unit]) -> str:
    """A rule's docstring, with Parameters and Returns put before its Examples."""
    groups: dict[str, list[str]] = {}
    for name, unit in units.items():
        groups.setdefault(unit.wording, []).append(name)
    items = [f"{', '.join(names)}\n    {wording}" for wording, names in groups.items()]
    sections = "\n".join(["Parameters", "----------", *items, "", RETURNS, "", "Examples"])
    return inspect.cleandoc(doc).replace("\nExamples\n", f"\n{sections}\n", 1)
