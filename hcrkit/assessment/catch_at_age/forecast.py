"""The short-term forecast that takes a fit from its last data year to the advice year."""

import numpy as np

from hcrkit.arrays import Floats
from hcrkit.assessment.catch_at_age.data import BIOLOGY
from hcrkit.assessment.catch_at_age.layout import Layout, States
from hcrkit.models.baranov import catch_numbers
from hcrkit.models.cycles import Baranov
from hcrkit.models.kernels import solve_baranov

RECENT = 3  # years averaged for recruits (geometrically) and for selectivity


class RefitForecast:
    """One replicate's estimates, a row a draw, carried forward under the TACs already set."""

    def __init__(self, layout: Layout, states: States, pending: list[float]) -> None:
        years = states.ssb.shape[1]
        ahead = {name: layout.biology(name, years + 1)[-1] for name in BIOLOGY}
        self.mortality = states.natural_mortality[:, -1]
        self.weight = ahead["catch_weight"]
        fished = np.flatnonzero(states.fbar[0])[-RECENT:]
        relative = states.fishing_mortality[:, fished] / states.fbar[:, fished, None]
        self.selectivity = relative.mean(axis=1)
        self._recruits = np.exp(np.log(states.numbers[:, -RECENT:, 0]).mean(axis=1))
        self.numbers = states.numbers[:, -1]
        self._move_on(states.fishing_mortality[:, -1])
        for tac in pending:
            self._move_on(self._fbar_taking(tac) * self.selectivity)

        biomass = self.numbers * ahead["stock_weight"]
        self.f_before_spawning = ahead["f_before_spawning"]
        dead = self.mortality * ahead["m_before_spawning"]
        self._spawners = biomass * ahead["maturity"] * np.exp(-dead)
        exposed = self.selectivity / self.selectivity.max(axis=1, keepdims=True)
        self.values = {
            "ssb": self.ssb_at(0.0),
            "biomass": _middle((biomass * exposed).sum(axis=1)),
            "fishing_mortality": _middle(states.fbar[:, -1]),
        }

    def catch_at(self, fbar: float) -> float:
        caught = catch_numbers(self.numbers, fbar * self.selectivity, self.mortality)
        return _middle((caught * self.weight).sum(axis=1))

    def ssb_at(self, fbar: float) -> float:
        survival = np.exp(-fbar * self.selectivity * self.f_before_spawning)
        return _middle((self._spawners * survival).sum(axis=1))

    def f_at(self, tac: float) -> float:
        return _middle(self._fbar_taking(tac)[:, 0])

    def _fbar_taking(self, tac: float) -> Floats:
        catch = np.full(1, tac)
        solved = []
        for draw, selectivity in enumerate(self.selectivity):
            numbers = _column(self.numbers[draw])
            mortality = _column(self.mortality[draw])
            f = solve_baranov(numbers, mortality, selectivity, self.weight, catch, Baranov.max_f)
            solved.append(f)
        return np.array(solved)

    def _move_on(self, f: Floats) -> None:
        survivors = self.numbers * np.exp(-f - self.mortality)
        self.numbers = np.column_stack([self._recruits, survivors[:, :-1]])
        self.numbers[:, -1] += survivors[:, -1]


def _column(values: Floats) -> Floats:
    return values.reshape(-1, 1).copy()


def _middle(values: Floats) -> float:
    return float(values[0] if len(values) == 1 else np.median(values))
