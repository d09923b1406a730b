"""The ages that a fit chooses from its data: those of mean F, and of flat selectivity."""

import numpy as np

from hcrkit.assessment.catch_at_age.data import AgeData
from hcrkit.assessment.catch_at_age.tables import FEWEST_YEARS
from hcrkit.errors import require


def main_ages(data: AgeData) -> tuple[int, int]:
    """The first and last of the ages that hold the middle half of the catch by weight."""
    weight = (data.catch_numbers * data.catch_weight).sum().to_numpy()
    require(weight.any(), "every fish caught has a catch_weight of 0: give their weights")
    first, last = data.ages[np.searchsorted(weight.cumsum() / weight.sum(), [0.25, 0.75])]
    return int(first), int(last)


def fbar_ages(data: AgeData, given: tuple[int, int] | None) -> tuple[int, int]:
    usual = main_ages(data)
    ages = data.ages
    first, last = given or usual
    caught = (data.catch_numbers * data.catch_weight).loc[:, first:last] > 0
    require(
        ages[0] <= first and last <= ages[-1] and caught.any(axis=None),
        f"fbar_ages {first} to {last} must lie within ages {ages[0]} to {ages[-1]}, and include "
        "one that is caught",
    )
    return int(first), int(last)


def flat_age(data: AgeData) -> int:
    """The default age from which selectivity is flat.

    Few old fish in the catch can mean few in the sea, or many that escape the gear. Surveys tell
    which only at an age whose survivors they see a year later. So where they stop short of the last
    true age, older fish take the F of the last such age. The main ages of the catch keep their own,
    as selectivity may still be rising there.
    """
    last_true = int(data.ages[-2])
    oldest = max(_surveyed(data), default=0)
    if oldest >= last_true:
        return last_true
    return min(max(oldest - 1, main_ages(data)[1]), last_true)


def unseen_ages(data: AgeData) -> list[int]:
    """Those older than any survey at age sees. Younger fish are seen as they grow.

    An index of biomass sees no age, as its catchability fits any level.
    """
    if any(survey.plus_group for survey in data.surveys):
        return []
    return [int(age) for age in data.ages[data.ages > max(_surveyed(data), default=-1)]]


def _surveyed(data: AgeData) -> set[int]:
    """A stray fish or two does not make an age surveyed."""
    counts = [(survey.index > 0).sum() for survey in data.surveys]
    return {int(age) for years in counts for age in years.index[years >= FEWEST_YEARS]}
