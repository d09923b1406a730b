"""A way in that keeps what it has conditioned."""

from collections.abc import Callable
from dataclasses import dataclass, field

from hcrkit.conditioning.stock import ConditionedStock

Condition = Callable[[int | None], ConditionedStock]


@dataclass(frozen=True, eq=False)
class Remembered:
    """A study and its earlier selves condition the stock once for each last year of data."""

    condition: Condition
    stocks: dict[int | None, ConditionedStock] = field(default_factory=dict)

    def __call__(self, until: int | None) -> ConditionedStock:
        if until not in self.stocks:
            self.stocks[until] = self.condition(until)
        return self.stocks[until]
