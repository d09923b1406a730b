"""Limits around any rule, built in or a user's own."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np

from hcrkit.errors import require
from hcrkit.rules.advice import Advice, Rule, as_advice
from hcrkit.rules.limits import at_most, buffered, capped, floored, held, stepped
from hcrkit.rules.published import Arguments, finished
from hcrkit.rules.settings import Cap, NonNegative, Positive, Share
from hcrkit.rules.sheet import below
from hcrkit.rules.signature import innermost, reads

CHANGES = ("cap", "max_change", "dead_band", "min_change")  # limits that look at the last advice
OWN_DATA = ("previous", "ssb")  # what the limits may read, whether or not the rule does


def limited(
    rule: Rule,
    *,
    cap: Cap | None = None,
    max_change: Positive | None = None,
    dead_band: Share | None = None,
    min_change: NonNegative | None = None,
    buffer: Share | None = None,
    maximum: NonNegative | None = None,
    lapse_below: Positive | Literal["btrigger"] | None = None,
) -> Rule:
    """Any rule, built in or your own, with limits on its advice.

    They apply in the order below. Nest calls for another order. For a rule that gives a fishing
    mortality, `buffer` and `maximum` act on F, and the others then act on the TAC.

    Parameters
    ----------
    rule : function
        The rule to limit.
    cap : float, optional
        The largest change from `previous`, as a share of it.
    max_change : float, optional
        The largest change, in the unit of the catch.
    dead_band : float, optional
        A change below this share of `previous` is not made.
    min_change : float, optional
        A change below this amount, in the unit of the catch, is not made.
    buffer : float, optional
        The share that is taken off.
    maximum : float, optional
        The highest advice, in the unit of the advice.
    lapse_below : float or "btrigger", optional
        The limits on change do not apply while `ssb` is below this biomass, or below the rule's
        own `btrigger`.

    Returns
    -------
    function
        A rule that also reads `previous` and `ssb`, if its limits need them.

    Examples
    --------
    >>> from hcrkit.rules import limited
    >>> half_of_index = limited(lambda index: index[-1] / 2, cap=0.25)
    >>> float(half_of_index(index=[300], previous=100).value)
    125.0
    """
    given = {
        "cap": cap,
        "max_change": max_change,
        "dead_band": dead_band,
        "min_change": min_change,
        "buffer": buffer,
        "maximum": maximum,
        "lapse_below": lapse_below,
    }
    require(callable(rule), f"limited: the rule must be a function, not {rule!r}")
    limits = {name: value for name, value in LIMITS.check(given).items() if value is not None}
    require(
        lapse_below is None or limits.keys() & CHANGES,
        "limited: lapse_below needs a limit on change, such as cap",
    )
    return Limited(rule, limits)


LIMITS = Arguments(limited)


def as_tac(advice: Advice, catch_at: Callable[[Any], Any]) -> Advice:
    """A fishing mortality turned into a TAC by `catch_at`, within any limits on its change."""
    tac = catch_at(advice.value)
    steps = {**advice.steps, "advised_f": advice.value, "catch_at_f": tac}
    steps.setdefault("raw_advice", advice.value)
    steps.pop("cap", None)  # a remark that the rule's own cap cannot act on an F
    result = replace(advice, value=tac, steps=steps, quantity="catch", tac_limits=())
    for limit in advice.tac_limits:
        result = limit(result)
    if np.ndim(tac) == 0 and tac == 0 < result.value:
        warning = "The rule would close the fishery, but the limit on change keeps it open."
        result = replace(result, warnings=(*result.warnings, f"{warning} See limits.lapse_below."))
    return result


@dataclass(frozen=True, eq=False)
class Limited:
    rule: Rule
    limits: Mapping[str, Any]

    def needs(self, settings: Mapping[str, Any]) -> tuple[str, ...]:
        names = list(reads(partial(self.rule, **self._inner(settings))))
        if self.limits.keys() & CHANGES:
            names.append("previous")
        if "lapse_below" in self.limits:
            names.append("ssb")
        return tuple(names)

    def __call__(self, *data: Any, **inputs: Any) -> Advice:
        if data:
            names = dict.fromkeys(name for name in self.needs(inputs) if name not in inputs)
            inputs |= dict(zip(names, data, strict=True))
        advice = as_advice(self.rule(**self._inner(inputs)))
        advice = floored(replace(advice, usable=np.isfinite(advice.value) & advice.usable))
        if self.limits.keys() & CHANGES:
            change = partial(self._change, _amount(inputs, "previous"), self._in_force(inputs))
            if advice.quantity == "catch":
                advice = change(advice)
            else:
                advice = replace(advice, tac_limits=(*advice.tac_limits, change))
        advice = buffered(advice, self.limits.get("buffer", 0))
        return finished("limited", at_most(advice, self.limits.get("maximum")))

    def _inner(self, inputs: Mapping[str, Any]) -> dict[str, Any]:
        arguments = inspect.signature(self.rule).parameters
        if any(each.kind is each.VAR_KEYWORD for each in arguments.values()):
            return dict(inputs)
        return {k: value for k, value in inputs.items() if k in arguments or k not in OWN_DATA}

    def _in_force(self, inputs: Mapping[str, Any]) -> Any:
        level = self.limits.get("lapse_below")
        if level is None:
            return True
        if isinstance(level, str):
            function, settings = innermost(partial(self.rule, **self._inner(inputs)))
            argument = inspect.signature(function).parameters.get(level)
            require(argument, "limited: the rule has no btrigger, so give lapse_below as a biomass")
            level = settings.get(level, argument and argument.default)
        return ~below(_amount(inputs, "ssb"), level)

    def _change(self, previous: Any, in_force: Any, advice: Advice) -> Advice:
        advice = replace(advice, steps={"previous": previous, **advice.steps})
        advice = capped(advice, previous, self.limits.get("cap"), applies=in_force)
        advice = stepped(advice, previous, self.limits.get("max_change"), in_force)
        for name, unit in (("dead_band", previous), ("min_change", 1.0)):
            if name in self.limits:
                width = np.where(in_force, self.limits[name] * unit, 0)
                advice = held(advice, name, previous, width)
        return advice


def _amount(inputs: Mapping[str, Any], name: str) -> Any:
    require(name in inputs, f"limited: give {name}")
    value = np.asarray(inputs[name])
    require(
        value.dtype.kind in "iuf" and not ((value < 0) | np.isinf(value)).any(),
        f"limited: {name} must be a finite number, 0 or more",
    )
    return value
