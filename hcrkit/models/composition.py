"""Indicators from the sizes and ages of the fish that the gear meets.

They sample numbers × selectivity at mid-season, so sampling goes on when the fishery is closed.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from hcrkit.arrays import Floats
from hcrkit.errors import InputError, require
from hcrkit.models.biology import Biology
from hcrkit.models.checks import check_range
from hcrkit.models.interface import Season
from hcrkit.models.kernels import columns, weigh
from hcrkit.models.observation import Sampled
from hcrkit.models.seasons import BaranovSeason, PulseSeason


@dataclass(frozen=True, kw_only=True, eq=False)
class Composition(Sampled):
    selectivity: ArrayLike | None = None  # the fishery's, unless given

    def sample(self, season: Season) -> tuple[Biology, Floats]:
        if not isinstance(season, BaranovSeason | PulseSeason):
            raise InputError(f"{type(self).__name__} needs an age-structured operating model")
        gear = season.biology.selectivity if self.selectivity is None else self.selectivity
        return season.biology, season.numbers_at(0.5) * columns(season.biology.at_age(gear))


@dataclass(frozen=True, kw_only=True, eq=False)
class MeanLength(Composition):
    """Mean length, in the unit of the biology's `length`. Length at age is normal.

    Parameters
    ----------
    cv, autocorrelation, missing, missing_years : optional
        The error and the gaps, as for `Survey`. By default there are none.
    selectivity : array_like, optional
        Of the sampling gear, at age. By default it is the fishery's.
    minimum_length : float, default 0
        Shorter fish are left out. In the unit of the biology's `length`.
    length_cv : float, default 0.1
        The CV of length within an age.

    Examples
    --------
    Equal numbers at 30 cm and 50 cm.

    >>> from hcrkit.models import AgeModel, Biology, FromNumbers, MeanLength, Recruitment
    >>> from hcrkit.mse import Scenario, simulate
    >>> biology = Biology(
    ...     weight=[1, 4], length=[30, 50], natural_mortality=0.2, maturity=1, selectivity=1
    ... )
    >>> model = AgeModel(biology, Recruitment(steepness=1, r0=100), FromNumbers([100, 100]))
    >>> scenario = Scenario(model, {"length": MeanLength()}, fixed_tacs=[0])
    >>> rules = {"keep": lambda previous: previous}
    >>> run = simulate(scenario, rules, years=1, replicates=1, seed=1, record=["length"])
    >>> round(run["length"].item(), 1)
    40.0
    """

    minimum_length: float = 0.0
    length_cv: float = 0.1

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range(self, "minimum_length")
        check_range(self, "length_cv", above=True)

    def truth(self, season: Season) -> Floats:
        biology, numbers = self.sample(season)
        lengths, counted = _measured(biology, self.minimum_length, self.length_cv)
        return _ratio(weigh(lengths, numbers), weigh(counted, numbers))


@lru_cache(maxsize=4)
def _measured(biology: Biology, minimum: float, cv: float) -> tuple[Floats, Floats]:
    """For one fish of each age: the length that it adds to a sample, and its chance to count."""
    if biology.length is None or not biology.length.all():
        raise InputError("MeanLength needs a biology with a positive length at every age")
    sd = cv * biology.length
    z = (biology.length - minimum) / sd
    counted = ndtr(z)
    return biology.length * counted + sd * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi), counted


@dataclass(frozen=True, kw_only=True, eq=False)
class LargeFish(Composition):
    """The share, by weight, of fish aged `from_age` or more.

    Parameters
    ----------
    cv, autocorrelation, missing, missing_years : optional
        The error and the gaps, as for `Survey`. By default there are none.
    selectivity : array_like, optional
        Of the sampling gear, at age. By default it is the fishery's.
    from_age : int
        The youngest age that counts as large, in years.

    Examples
    --------
    Equal numbers that weigh 1 kg and 3 kg.

    >>> from hcrkit.models import AgeModel, Biology, FromNumbers, LargeFish, Recruitment
    >>> from hcrkit.mse import Scenario, simulate
    >>> biology = Biology(weight=[1, 3], natural_mortality=0.2, maturity=1, selectivity=1)
    >>> model = AgeModel(biology, Recruitment(steepness=1, r0=100), FromNumbers([100, 100]))
    >>> scenario = Scenario(model, {"large": LargeFish(from_age=2)}, fixed_tacs=[0])
    >>> rules = {"keep": lambda previous: previous}
    >>> run = simulate(scenario, rules, years=1, replicates=1, seed=1, record=["large"])
    >>> round(run["large"].item(), 2)
    0.75
    """

    from_age: int

    def truth(self, season: Season) -> Floats:
        biology, numbers = self.sample(season)
        large = biology.ages >= self.from_age
        require(large.any(), f"LargeFish: from_age {self.from_age} is past the oldest age")
        weight = columns(biology.catch_weight)
        return _ratio(weigh(weight * large[:, None], numbers), weigh(weight, numbers))


@dataclass(frozen=True, kw_only=True, eq=False)
class CatchCurve(Composition):
    """Total mortality Z, per year: minus the slope of log numbers on age.

    Uneven year classes bias it, as they do a real one. A slope that rises gives no estimate.

    Parameters
    ----------
    cv, autocorrelation, missing, missing_years : optional
        The error and the gaps, as for `Survey`. By default there are none.
    selectivity : array_like, optional
        Of the sampling gear, at age. By default it is the fishery's.
    from_age, to_age : int
        The first and last age of the slope, in years, both below the plus group.

    Examples
    --------
    Numbers halve from age 1 to age 2, so Z is ln 2.

    >>> from hcrkit.models import AgeModel, Biology, CatchCurve, FromNumbers, Recruitment
    >>> from hcrkit.mse import Scenario, simulate
    >>> biology = Biology(weight=[1, 2, 3], natural_mortality=0.2, maturity=1, selectivity=1)
    >>> model = AgeModel(biology, Recruitment(steepness=1, r0=100), FromNumbers([100, 50, 50]))
    >>> scenario = Scenario(model, {"z": CatchCurve(from_age=1, to_age=2)}, fixed_tacs=[0])
    >>> rules = {"keep": lambda previous: previous}
    >>> run = simulate(scenario, rules, years=1, replicates=1, seed=1, record=["z"])
    >>> round(run["z"].item(), 3)
    0.693
    """

    from_age: int
    to_age: int

    def truth(self, season: Season) -> Floats:
        biology, numbers = self.sample(season)
        require(
            biology.first_age <= self.from_age < self.to_age < biology.ages[-1],
            "CatchCurve: from_age to to_age must cover two or more ages below the plus group",
        )
        ages = biology.ages[:: biology.group_count]
        numbers = numbers.reshape(len(ages), biology.group_count, -1).sum(axis=1)
        used = (ages >= self.from_age) & (ages <= self.to_age)
        centred = ages[used] - ages[used].mean()
        with np.errstate(divide="ignore"):
            z = -weigh(centred / (centred @ centred), np.log(numbers[used]))
        return np.where(np.isfinite(z) & (z > 0), z, np.nan)


def _ratio(top: Floats, bottom: Floats) -> Floats:
    """An extinct stock gives a gap."""
    return np.divide(top, bottom, out=np.full_like(top, np.nan), where=bottom > 0)
