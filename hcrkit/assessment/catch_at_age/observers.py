"""Observers for series that the operating model's own do not cover."""

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from hcrkit.arrays import Floats
from hcrkit.models.at_age import SurveyAtAge
from hcrkit.models.cycles import BaranovSeason


@dataclass(frozen=True, kw_only=True, eq=False)
class SurveyWithPlusGroup(SurveyAtAge):
    """Its last age holds all older fish too."""

    def truth(self, season: BaranovSeason) -> Floats:
        seen = super().truth(season)
        start, end = self.timing
        present = season.numbers_at(start) * exprel((start - end) * season.z_at_age)
        older = present[season.biology.ages >= self.ages[-1]].sum(axis=0)
        return np.vstack([seen[:-1], older ** self._each("power")[-1]])
