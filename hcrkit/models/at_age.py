"""Numbers at age seen by a survey or in the catch: the data of a catch-at-age assessment.

Errors are lognormal with median 1, as the assessment's likelihood takes them to be, and
independent between ages and years.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from hcrkit.arrays import Floats
from hcrkit.errors import InputError, require
from hcrkit.models.checks import check_range
from hcrkit.models.draws import Draws
from hcrkit.models.seasons import BaranovSeason


@dataclass(frozen=True, kw_only=True, eq=False)
class CatchAtAge:
    """Catch in numbers at age, in the unit of the stock's numbers. It needs the Baranov cycle.

    Parameters
    ----------
    cv : array_like
        The CV of the error, with one value for each age.
    missing_years : collection of int, optional
        Years that are not sampled.

    Examples
    --------
    A catch of 50, from two equal ages whose fish weigh 1.

    >>> from math import log
    >>> from hcrkit.models import AgeModel, Biology, CatchAtAge, FromNumbers, Recruitment
    >>> from hcrkit.mse import Scenario, simulate
    >>> biology = Biology(weight=[1, 1], natural_mortality=log(2), maturity=1, selectivity=1)
    >>> model = AgeModel(biology, Recruitment(steepness=1, r0=100), FromNumbers([100, 100]))
    >>> scenario = Scenario(model, {"caught": CatchAtAge(cv=[0, 0])}, fixed_tacs=[50])
    >>> rules = {"keep": lambda previous: previous}
    >>> run = simulate(scenario, rules, years=1, replicates=1, seed=1, record=["caught"])
    >>> run["caught"].squeeze().round(1).values.tolist()
    [25.0, 25.0]
    """

    cv: ArrayLike
    missing_years: Collection[int] = ()

    def __post_init__(self) -> None:
        check_range(self, "cv")
        require(np.ndim(self.cv) == 1, "CatchAtAge: give cv as a list, with a value for each age")

    def truth(self, season: BaranovSeason) -> Floats:
        ages = len(_baranov(season).numbers)
        given = np.size(self.cv)
        require(given == ages, f"CatchAtAge: cv has {given} values, but there are {ages} ages")
        return season.catch_at_age

    def catchability(self, draws: Draws) -> Floats:
        return np.ones((np.size(self.cv), len(draws)))

    def errors(self, draws: Draws, years: range) -> Floats:
        return _errors(np.asarray(self.cv, dtype=float), self.missing_years, draws, years)


@dataclass(frozen=True, kw_only=True, eq=False)
class SurveyAtAge:
    """An index at age: q × (mean numbers during the survey)^power. It needs the Baranov cycle.

    Parameters
    ----------
    ages : sequence of int
        The ages seen, in years.
    timing : (float, float), default (0, 0)
        The shares of the year gone when the survey starts and ends.
    cv : array_like, default 0
        The CV of the error: one number, or one for each age.
    q : array_like, default 1
        Catchability, in index units a fish: one number, one for each age, or a row of them for
        each draw of a fit.
    power : array_like, default 1
        The exponent on numbers: one number, or one for each age.
    missing_years : collection of int, optional
        Years with no survey.

    Examples
    --------
    >>> from math import log
    >>> from hcrkit.models import AgeModel, Biology, FromNumbers, Recruitment, SurveyAtAge
    >>> from hcrkit.mse import Scenario, simulate
    >>> biology = Biology(weight=[1, 1], natural_mortality=log(2), maturity=1, selectivity=1)
    >>> model = AgeModel(biology, Recruitment(steepness=1, r0=100), FromNumbers([100, 100]))
    >>> survey = SurveyAtAge(ages=[1, 2], q=[0.1, 0.5])
    >>> scenario = Scenario(model, {"seen": survey}, fixed_tacs=[0])
    >>> rules = {"keep": lambda previous: previous}
    >>> run = simulate(scenario, rules, years=1, replicates=1, seed=1, record=["seen"])
    >>> run["seen"].squeeze().round(1).values.tolist()
    [10.0, 50.0]
    """

    ages: Sequence[int]
    timing: tuple[float, float] = (0.0, 0.0)
    cv: ArrayLike = 0.0
    q: ArrayLike = 1.0
    power: ArrayLike = 1.0
    missing_years: Collection[int] = ()

    def __post_init__(self) -> None:
        check_range(self, "cv")
        check_range(self, "q", "power", above=True)
        check_range(self, "timing", high=1)
        require(self.timing[0] <= self.timing[1], "SurveyAtAge: timing is a start, then an end")
        for name in ("cv", "q", "power"):
            require(
                np.shape(getattr(self, name))[-1:] in ((), (len(self.ages),)),
                f"SurveyAtAge: {name} needs one value, or one for each of {len(self.ages)} ages",
            )

    def truth(self, season: BaranovSeason) -> Floats:
        known = _baranov(season).biology.ages
        start, end = self.timing
        require(np.isin(self.ages, known).all(), "SurveyAtAge: the stock lacks some of its ages")
        present = season.numbers_at(start) * exprel((start - end) * season.z_at_age)
        return present[np.searchsorted(known, self.ages)] ** self._each("power")[:, None]

    def catchability(self, draws: Draws) -> Floats:
        return draws.pick(np.atleast_2d(self._each("q")))

    def errors(self, draws: Draws, years: range) -> Floats:
        return _errors(self._each("cv"), self.missing_years, draws, years)

    def _each(self, name: str) -> Floats:
        return np.asarray(getattr(self, name), dtype=float) * np.ones(len(self.ages))


def _errors(cv: Floats, missing_years: Collection[int], draws: Draws, years: range) -> Floats:
    sd = np.sqrt(np.log1p(cv**2))[:, None]
    errors = np.exp(sd * draws.of("error").normal(len(years), len(cv)))
    errors[[year in missing_years for year in years]] = np.nan
    return errors


def _baranov(season: object) -> BaranovSeason:
    if not isinstance(season, BaranovSeason):
        raise InputError("data at age need an age-structured model with the Baranov cycle")
    require(
        season.biology.group_count == 1, "data at age need a model with no sexes or other groups"
    )
    return season
