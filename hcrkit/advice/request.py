"""What is asked of one year's advice, beyond the rule and its settings."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Alternative(NamedTuple):
    """Other values that the rule's arguments could have had."""

    label: str
    arguments: Mapping[str, Any]


class Reading(NamedTuple):
    """How a table was read where it could be read in more than one way."""

    sentence: str
    alternatives: Sequence[Alternative]


@dataclass(frozen=True)
class Request:
    """`work_out` describes the first three, and docs/advice.md the rest.

    `columns` maps a series to the columns that add up to it. `catch_at` turns a rule's F into a
    TAC whose change is limited. `readings` and `warnings` come from preparing the table.
    """

    indices: Sequence[str] | None = None
    until: int | None = None
    advice_year: int | None = None
    interval: int = 1
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)
    mean_catch_years: int | None = None
    discard_rate: float | None = None
    discard_years: Sequence[int] | None = None
    discard_survival: float = 0.0
    catch_at: Callable[[float], float] | None = None
    readings: Sequence[Reading] = ()
    warnings: Sequence[str] = ()
