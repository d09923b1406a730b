"""What a few published values of an assessment imply: its productivity, scale and variants."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from hcrkit.arrays import Floats
from hcrkit.errors import require
from hcrkit.models import Baranov, Biology
from hcrkit.models.biology import per_recruit
from hcrkit.models.interface import Observer
from hcrkit.models.seasons import BaranovSeason

F_RANGE = (0.01, 20.0)  # multiples of the assessment's F, between which a variant's is sought


@dataclass(frozen=True, eq=False)
class AssessedStock:
    """An assessment's recent values, from which to build a `KnownModel`. F follows Baranov.

    Parameters
    ----------
    biology : Biology
        Its selectivity is the shape of the recent F at age.
    f : float
        The recent fishing mortality, per year, at a selectivity of 1.
    numbers : pandas.DataFrame
        A row a year and a column an age, as each year opens.
    recruits : float
        The mean recruitment of some period, in the unit of `numbers`.
    unfished_ssb : float
        The last year's SB_F=0, in numbers × weight.
    spawners : float, optional
        The mean spawning biomass that gave those recruits. Without it they count as unfished.

    Examples
    --------
    At a steepness of 0.8, a fifth of the unfished spawners give 80% of the unfished recruits.

    >>> from math import log
    >>> import pandas as pd
    >>> from hcrkit.models import Biology
    >>> from hcrkit.studies import AssessedStock
    >>> biology = Biology(weight=[1, 1], natural_mortality=log(2), maturity=1, selectivity=1)
    >>> numbers = pd.DataFrame([[30, 10]], index=[2020])
    >>> stock = AssessedStock(biology, 0.5, numbers, recruits=80, unfished_ssb=200, spawners=40)
    >>> round(stock.r0(steepness=0.8))
    100
    """

    biology: Biology
    f: float
    numbers: pd.DataFrame
    recruits: float
    unfished_ssb: float
    spawners: float | None = None

    def r0(self, steepness: float) -> float:
        """The unfished recruitment of the Beverton-Holt curve through `spawners` and `recruits`."""
        if self.spawners is None:
            return self.recruits
        unfished = _per_recruit(self.biology, 0).ssb.item()
        room = 4 * steepness * self.spawners - (1 - steepness) * unfished * self.recruits
        require(
            room > 0,
            f"no curve of steepness {steepness:g} gives {self.recruits:.3g} recruits from a "
            f"spawning biomass of {self.spawners:.3g}. Check their units.",
        )
        return self.recruits * self.spawners * (5 * steepness - 1) / room

    def catchability(self, observer: Observer, real: pd.Series) -> float:
        """The geometric mean of a real series over what `observer` sees of `numbers`, at `f`."""
        seen = observer.truth(_season(self.biology, self.numbers.to_numpy(float).T, self.f))
        ratios = real.reindex(self.numbers.index).to_numpy(float) / seen
        require((ratios > 0).any(), f"{real.name} has no value in the years of the numbers.")
        return float(np.exp(np.log(ratios[ratios > 0]).mean()))

    def rescaled(self, mortality: float, depletion: float) -> Self:
        """The stock that takes the same catch with these multiples of its M and its depletion.

        F is set so that spawning biomass per recruit, as a share of its unfished value, changes
        by `depletion`. Recruits are then scaled to keep the catch, and the numbers at age follow
        the new survival. Year classes keep their relative strength.
        """
        biology = replace(
            self.biology, natural_mortality=mortality * self.biology.natural_mortality
        )
        old = _per_recruit(self.biology, self.f)
        old_unfished = _per_recruit(self.biology, 0)
        unfished = _per_recruit(biology, 0).ssb.item()
        wanted = depletion * unfished * (old.ssb / old_unfished.ssb).item()

        def miss(f: float) -> float:
            return _per_recruit(biology, f).ssb.item() - wanted

        low, high = (self.f * multiple for multiple in F_RANGE)
        require(
            miss(low) > 0 > miss(high),
            f"no fishing mortality gives {depletion:.3g} times the assessment's depletion.",
        )
        f = brentq(miss, low, high)
        new = _per_recruit(biology, f)
        scale = (old.catch / new.catch).item()
        return replace(
            self,
            biology=biology,
            f=f,
            numbers=self.numbers * (scale * new.numbers / old.numbers).ravel(),
            recruits=scale * self.recruits,
            unfished_ssb=scale * self.unfished_ssb * unfished / old_unfished.ssb.item(),
            spawners=self.spawners and scale * self.spawners * (new.ssb / old.ssb).item(),
        )


def _season(biology: Biology, numbers: Floats, f: float) -> BaranovSeason:
    rates = np.full(numbers.shape[1], float(f))
    return Baranov().season(biology, numbers, biology.natural_mortality[:, None], rates)


def _per_recruit(biology: Biology, f: float) -> BaranovSeason:
    survival = Baranov().yearly_survival(biology, np.array([float(f)]))
    return _season(biology, per_recruit(survival), f)
