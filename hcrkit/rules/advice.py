"""What every rule returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from hcrkit.arrays import Floats, Mask
from hcrkit.rules.windows import Window

Quantity = Literal["catch", "fishing_mortality"]


@dataclass(frozen=True)
class Advice:
    """A rule's answer, for one series or for many at once.

    Parameters
    ----------
    value : float or array
        A catch in the unit of the data, or a fishing mortality a year.
    steps : dict
        The intermediate terms, in the order they were worked out.
    usable : bool or array
        False for a series whose data could not support advice. Its `value` is then a placeholder.
    quantity : {"catch", "fishing_mortality"}
        What `value` is.
    windows : tuple
        The years behind each term.
    warnings : tuple of str
        Sentences on where one stock lies outside the rule's range.
    tac_limits : tuple
        Limits that wait for a fishing mortality to be turned into a TAC. `limited` sets them.

    Examples
    --------
    >>> from hcrkit.rules import Advice, work_out
    >>> def half(index):
    ...     return Advice(index[-1] / 2, {"last_index": index[-1]})
    >>> work_out(half, index=[60, 80]).steps["last_index"]
    80
    """

    value: Floats
    steps: Mapping[str, Any] = field(default_factory=dict)
    usable: Mask | bool = True
    quantity: Quantity = "catch"
    windows: tuple[Window, ...] = field(default=(), repr=False)
    warnings: tuple[str, ...] = ()
    tac_limits: tuple[Callable[["Advice"], "Advice"], ...] = field(default=(), repr=False)


Rule = Callable[..., Any]


def as_advice(answer: Any) -> Advice:
    """A user's rule may return a bare number or array."""
    return answer if isinstance(answer, Advice) else Advice(np.asarray(answer, dtype=float))
