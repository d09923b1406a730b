"""What the closed loop asks of a stock assessment."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from hcrkit.arrays import Floats, Mask
from hcrkit.assessment.spawning import Spawning
from hcrkit.models.draws import Draws
from hcrkit.models.interface import StockState


@dataclass(frozen=True)
class Evidence:
    """What is known when advice is worked out."""

    data: Mapping[str, Floats]  # as rules get them: replicates first, years last; and `year`
    pending: Sequence[Floats]  # the TACs of the years between the last data and the advice year
    stock: StockState  # the truth just after the last data year: for shortcuts, not for estimators
    fishing_mortality: Floats  # the truth in the last data year, likewise


@dataclass(frozen=True)
class Estimate:
    """An assessment's view of the advice year, with one value a replicate.

    Where fishing comes before spawning, `ssb` is that with no catch, and `spawning` gives the rest.
    """

    values: Mapping[str, Floats]  # ssb and biomass then; fishing_mortality in the last data year
    catch_at: Callable[[Floats], Floats]  # turns a rule's fishing mortality into a TAC
    failed: Mask | bool = False  # these replicates keep their last advice, and are counted
    spawning: Spawning | None = None


class Assessment(Protocol):
    @property
    def reads(self) -> tuple[str, ...]:
        """The names of the data it is fitted to."""

    def start(self, draws: Draws, years: int) -> Callable[[Evidence], Estimate]:
        """A fresh assessor for one run. It may remember its last fit, to start the next from."""
