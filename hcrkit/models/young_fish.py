"""How well an assessment knows the year classes that few data have seen yet."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hcrkit.arrays import Floats

NOT_SEEN = 10.0  # a log sd far above that of any recruitment


@dataclass(frozen=True, eq=False)
class YoungFish:
    """The youngest ages, as the year after an assessment's data opens.

    `sd` is the log sd of each one's error, from the first age up. One that is as large as
    recruitment's own says that no data have seen that year class. `noise` holds a standard normal
    draw for each of these ages and each replicate.
    """

    sd: Sequence[float]
    noise: Floats

    def estimate(
        self, age: int, strength: Floats | float, recruitment_sd: Floats | float
    ) -> Floats | float:
        """A year class's expected strength, given what the data show of its true one.

        The less they show, the nearer it lies to 1, the stock-recruit curve. Its error then has
        the stated sd, and no rule can use the estimate to foresee that error.
        """
        if self.sd[age] == 0:
            return strength
        if self.sd[age] >= NOT_SEEN:
            return 1.0
        sd = np.minimum(self.sd[age], recruitment_sd)
        # The share of recruitment's variance that the data explain.
        seen = 1 - (self.sd[age] / np.maximum(recruitment_sd, self.sd[age])) ** 2
        return strength**seen * np.exp(np.sqrt(seen) * sd * self.noise[age])


UNSEEN = YoungFish([NOT_SEEN], np.zeros(1))  # recruits are in no data until they have been fished
