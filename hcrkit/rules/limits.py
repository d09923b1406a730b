"""Limits on advice. Each records its result as a step named `after_...`."""

from dataclasses import replace
from typing import Any

import numpy as np

from hcrkit.rules.advice import Advice
from hcrkit.rules.sheet import above, below


def _after(advice: Advice, limit: str, value: Any, **terms: Any) -> Advice:
    steps = dict(advice.steps)
    steps.setdefault("raw_advice", advice.value)
    while f"after_{limit}" in steps:  # a limit around a rule that has the same limit of its own
        limit = f"outer_{limit}"
        terms = {f"outer_{name}": term for name, term in terms.items()}
    return replace(advice, value=value, steps={**steps, **terms, f"after_{limit}": value})


def between(advice: Advice, limit: str, low: Any, high: Any, applies: Any = True) -> Advice:
    if np.ndim(applies) == 0 and not applies:
        return replace(advice, steps={**advice.steps, limit: "does not apply in this case"})
    value = np.where(applies, np.clip(advice.value, low, high), advice.value)
    return _after(advice, limit, value, lowest_allowed=low, highest_allowed=high)


def capped(
    advice: Advice, previous: Any, up: float | None, down: float | None = None, applies: Any = True
) -> Advice:
    """Limit the change to a share of `previous`, unless that is 0: a closed fishery may reopen."""
    if up is None:
        return advice
    if down is None:
        down = up
    low = previous * (1 - down)
    high = previous * (1 + up)
    return between(advice, "cap", low, high, np.not_equal(previous, 0) & applies)


def stepped(advice: Advice, previous: Any, most: float | None, applies: Any = True) -> Advice:
    """Limit the change to an amount."""
    if most is None:
        return advice
    return between(advice, "max_change", np.maximum(previous - most, 0), previous + most, applies)


def held(advice: Advice, limit: str, previous: Any, within: Any, edge: bool = False) -> Advice:
    """Ignore a change smaller than the amount `within`, or equal to it if `edge`."""
    change = np.abs(advice.value - previous)
    small = ~above(change, within) if edge else below(change, within)
    return _after(advice, limit, np.where(small & np.isfinite(change), previous, advice.value))


def buffered(advice: Advice, buffer: float) -> Advice:
    return _after(advice, "buffer", advice.value * (1 - buffer)) if np.any(buffer) else advice


def at_most(advice: Advice, most: float | None) -> Advice:
    return advice if most is None else _after(advice, "maximum", np.minimum(advice.value, most))


def floored(advice: Advice) -> Advice:
    negative = np.any(advice.value < 0)
    return _after(advice, "floor", np.maximum(advice.value, 0)) if negative else advice
