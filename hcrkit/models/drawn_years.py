"""Biology that varies from year to year, as it did in some past years."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Self

import numpy as np

from hcrkit.arrays import Floats, Integers
from hcrkit.models.biology import Biology
from hcrkit.models.draws import Draws
from hcrkit.models.kernels import columns

# Each pool of past years, and the values that one draw from it gives together.
POOLS = {
    "biology": ("weight", "catch_weight", "maturity", "natural_mortality"),
    "selectivity": ("selectivity", "landed"),
}
PastYears = Mapping[str, Sequence[Biology]]


@dataclass(frozen=True, eq=False)
class DrawnYears:
    """The past year that each replicate meets in each projected year."""

    usual: Biology
    first_year: int
    tables: Mapping[str, Floats]  # of each value that varies: (age, past year, 1 or replicate)
    picks: Mapping[str, Integers]  # for the same values: (projected year, replicate)

    @classmethod
    def of(
        cls, usual: Biology, pools: PastYears, draws: Draws, years: range, *, pulse: bool
    ) -> Self:
        """Under a `pulse` fishery selectivity is a share, as maturity and the landed share are."""
        shares = {"maturity", "landed", "selectivity"} if pulse else {"maturity", "landed"}
        tables = {}
        picks = {}
        for pool, past_years in pools.items():
            picked = (draws.of(pool).uniform(len(years)) * len(past_years)).astype(int)
            for name in POOLS[pool]:
                each_year = [columns(getattr(year, name)) for year in past_years]
                past = np.stack(np.broadcast_arrays(*each_year), axis=1)
                if np.ptp(past, axis=1).any():
                    mean = columns(getattr(usual, name))[:, None]
                    centre = _shares_with_mean if name in shares else _with_mean
                    tables[name] = centre(past, mean)
                    picks[name] = picked
        return cls(usual, years.start, tables, picks)

    def biology(self, year: int) -> Biology:
        """The values that vary have a column for each replicate."""
        biology = copy(self.usual)
        for name, table in self.tables.items():
            picked = self.picks[name][year - self.first_year]
            if table.shape[-1] == 1:
                values = table[..., 0].take(picked, axis=1)
            else:  # the models of a reference set have past years of their own
                values = np.take_along_axis(table, picked[None, None], axis=1)[:, 0]
            vars(biology)[name] = values
        return biology


def _past_mean(past: Floats) -> Floats:
    """Summed year by year, so that its last bit does not depend on the number of replicates."""
    return past.cumsum(axis=1)[:, -1:] / past.shape[1]


def _with_mean(past: Floats, mean: Floats) -> Floats:
    """Each age's past values, times the factor that gives them this mean."""
    varies = np.ptp(past, axis=1, keepdims=True) > 0
    return mean * np.divide(past, _past_mean(past), out=np.ones_like(past), where=varies)


def _shares_with_mean(past: Floats, mean: Floats) -> Floats:
    """To stay within 0 to 1, a share is lowered by a factor, or raised by lowering the rest."""
    lowered = _with_mean(past, mean)
    raised = 1 - _with_mean(1 - past, 1 - mean)
    steady = np.ptp(past, axis=1, keepdims=True) == 0
    return np.where(steady | (mean <= _past_mean(past)), lowered, raised).clip(0, 1)
