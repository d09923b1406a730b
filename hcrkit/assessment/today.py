"""What is known today: the real assessment, carried forward to the advice year.

The advice, the catch options and the loop's first decision all read this one forecast.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hcrkit.arrays import Floats
from hcrkit.assessment.interface import Estimate
from hcrkit.assessment.spawning import Spawning
from hcrkit.models.age import AgeModel
from hcrkit.models.draws import Draws
from hcrkit.models.interface import OperatingModel


@dataclass(frozen=True, eq=False)
class Today:
    """The model opens the year after the data, and has this many `draws` of its start.

    `pending` are the TACs in force from then until the advice year. `early` holds real series
    as a rule reads them, where they run a year past the other data.
    """

    model: OperatingModel
    draws: int
    pending: Sequence[float]
    last_f: float
    early: Mapping[str, Floats] = field(default_factory=dict)


class Forecast:
    """Every draw carried to the advice year under the TACs in force, with expected recruitment.

    Its values are medians over the draws. `ssb` is at spawning, with no catch in the advice year.
    """

    def __init__(self, today: Today) -> None:
        model = today.model
        if isinstance(model, AgeModel):
            expected_recruitment = replace(model.recruitment, sd=0.0, curves=None)
            model = replace(model, recruitment=expected_recruitment, drawn_years={})
        self._ones = np.ones(today.draws)
        _, stock = model.start(Draws(0, range(today.draws)), 1)
        stock = stock.perceived(self._ones)
        self.ssb_after_data = float(np.median(stock.ssb))
        for catch in today.pending:
            _, stock = stock.fish(catch * self._ones)
        self.ahead = stock
        self.values = {
            "ssb": self.ssb_at(0.0),
            "biomass": float(np.median(stock.biomass)),
            "fishing_mortality": today.last_f,
        }

    def catch_at(self, f: float) -> float:
        return float(np.median(self.ahead.catch_at(f * self._ones)))

    def ssb_at(self, f: float) -> float:
        return float(np.median(self.ahead.ssb_at(f * self._ones)))

    def f_at(self, catch: float) -> float:
        season = self.ahead.season_taking(catch * self._ones)
        return float(np.median(season.fishing_mortality))

    def estimate(self, replicates: int) -> Estimate:
        """As the loop takes it: the same in every replicate."""
        values = {name: np.full(replicates, value) for name, value in self.values.items()}
        spawning = None
        if self.ahead.fished_before_spawning:
            spawning = Spawning(_for_each(self.ssb_at), _for_each(self.f_at))
        return Estimate(values, _for_each(self.catch_at), spawning=spawning)


def _for_each(function: Callable[[float], float]) -> Callable[[Floats], Floats]:
    """A function of one number, for replicates that mostly ask about the same one."""

    def mapped(values: Floats) -> Floats:
        distinct, places = np.unique(values, return_inverse=True)
        return np.array([function(value) for value in distinct])[places]

    return mapped
