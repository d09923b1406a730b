"""Life history and selectivity at age."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from hcrkit.arrays import Floats
from hcrkit.errors import require
from hcrkit.models.checks import check_range


@dataclass(frozen=True, init=False, eq=False)
class Biology:
    """Values at age, the last age being a plus group. A single number stands for every age.

    Biomass comes out in the units of numbers × weight: thousands and kg give tonnes.

    Parameters
    ----------
    weight : array_like
        Weight of a fish in the stock, such as kg. It sets the number of ages, two or more.
    natural_mortality : array_like
        M, per year.
    maturity : array_like
        Share mature, 0 to 1.
    selectivity : array_like
        Fishing mortality multiplies it, so scale it to 1 at the ages that F should refer to.
    catch_weight : array_like, optional
        Weight of a fish in the catch, in the unit of `weight`, which is the default.
    length : array_like, optional
        Mean length, such as cm. Only `MeanLength` needs it.
    first_age : int, default 1
        Age at recruitment, in years.
    landed : array_like, default 1
        The share of the catch's weight that is landed, 0 to 1. The rest is discarded, and dies.
    groups : dict of str to float, optional
        Sexes or growth groups, with each one's share of the recruits, such as
        `{"Female": 0.5, "Male": 0.5}`. Every array then has, for each age, a value for each group.

    Examples
    --------
    Half die each year, so the plus group holds 1/4 + 1/8 + ... of a recruit.

    >>> from math import log
    >>> from hcrkit.models import Biology
    >>> biology = Biology(weight=[1, 2, 3], natural_mortality=log(2), maturity=1, selectivity=1)
    >>> biology.unfished_per_recruit().round(3).tolist()
    [1.0, 0.5, 0.5]
    """

    weight: Floats
    natural_mortality: Floats
    maturity: Floats
    selectivity: Floats
    catch_weight: Floats
    length: Floats | None
    first_age: int
    landed: Floats
    groups: Mapping[str, float]

    def __init__(
        self,
        *,
        weight: ArrayLike,
        natural_mortality: ArrayLike,
        maturity: ArrayLike,
        selectivity: ArrayLike,
        catch_weight: ArrayLike | None = None,
        length: ArrayLike | None = None,
        first_age: int = 1,
        landed: ArrayLike = 1.0,
        groups: Mapping[str, float] | None = None,
    ) -> None:
        ages = np.size(weight)
        groups = dict(groups or {"All": 1.0})
        require(
            min(groups.values()) > 0 and np.isclose(sum(groups.values()), 1),
            "Biology: the shares of the groups must be above 0, and add up to 1",
        )
        require(
            ages >= 2 * len(groups), "Biology: weight needs a value for each of at least two ages"
        )
        require(ages % len(groups) == 0, "Biology: each age needs a weight for each group")
        at_age = {
            "weight": weight,
            "natural_mortality": natural_mortality,
            "maturity": maturity,
            "selectivity": selectivity,
            "catch_weight": weight if catch_weight is None else catch_weight,
            "landed": landed,
        }
        vars(self).update(first_age=first_age, length=None, groups=groups)
        if length is not None:
            at_age["length"] = length
        for name, values in at_age.items():
            require(
                np.shape(values) in ((), (ages,)),
                f"Biology: {name} has {np.size(values)} values, but weight has {ages}",
            )
            vars(self)[name] = np.full(ages, values, dtype=float)
            vars(self)[name].flags.writeable = False
            check_range(self, name, high=1 if name in ("maturity", "landed") else np.inf)
        check_range(self, "natural_mortality", above=True)
        check_range(self, "first_age")
        require(self.maturity @ self.weight > 0, "Biology: no age is mature and has weight")
        require(self.selectivity @ self.catch_weight > 0, "Biology: no age can be caught")

    @property
    def ages(self) -> Floats:
        """The age of each value, so that each age comes once for each group."""
        return np.arange(len(self.weight), dtype=float) // self.group_count + self.first_age

    @property
    def group_count(self) -> int:
        return len(self.groups)

    def by_group(self, recruits: Floats) -> Floats:
        """Each replicate's recruits, with a row for each group."""
        if self.group_count == 1:
            return recruits[None]
        return np.outer(list(self.groups.values()), recruits)

    def at_age(self, selectivity: ArrayLike) -> Floats:
        """A gear's selectivity, with a value for every age. One for an age holds for all groups."""
        ages = len(self.weight)
        shape = np.shape(selectivity)
        if self.group_count > 1 and shape[:1] == (ages // self.group_count,):
            return np.repeat(np.asarray(selectivity, dtype=float), self.group_count, axis=0)
        require(
            shape[:1] in ((), (ages,)),
            f"a selectivity has {np.size(selectivity)} values, for {ages} ages",
        )
        return np.asarray(selectivity, dtype=float) if shape else np.full(ages, selectivity, float)

    def unfished_per_recruit(self) -> Floats:
        """Equilibrium numbers at the start of the year, for one recruit a year and no fishing."""
        return self.per_recruit(np.exp(-self.natural_mortality))

    def per_recruit(self, survival: Floats) -> Floats:
        """The same, under this yearly survival at age."""
        numbers = np.empty_like(survival)
        for place, share in enumerate(self.groups.values()):
            rows = slice(place, None, self.group_count)
            numbers[rows] = share * per_recruit(survival[rows])
        return numbers

    def scaled(self, *, natural_mortality: float = 1.0, weight: float = 1.0) -> Self:
        """A copy with M, and the weights in the stock and the catch, multiplied by these."""
        require(min(natural_mortality, weight) > 0, "Biology: a factor must be above 0")
        scaled = copy(self)
        vars(scaled).update(
            natural_mortality=self.natural_mortality * natural_mortality,
            weight=self.weight * weight,
            catch_weight=self.catch_weight * weight,
        )
        return scaled


def per_recruit(survival: Floats) -> Floats:
    """Equilibrium numbers at age, for one recruit a year and this yearly survival at age."""
    numbers = np.ones_like(survival)
    numbers[1:] = np.cumprod(survival[:-1], axis=0)
    numbers[-1] /= 1 - survival[-1]
    return numbers


def von_bertalanffy(ages: ArrayLike, *, linf: float, k: float, t0: float) -> Floats:
    """Length at age: linf × (1 − exp(−k × (age − t0))).

    Parameters
    ----------
    ages : array_like
        In years.
    linf : float
        Asymptotic length, such as cm.
    k : float
        Growth rate, per year.
    t0 : float
        Age at length zero, in years.

    Returns
    -------
    ndarray
        A length for each age, in the unit of `linf`.

    Examples
    --------
    >>> from math import log
    >>> from hcrkit.models import von_bertalanffy
    >>> von_bertalanffy([1, 2, 3], linf=80, k=log(2), t0=0).round(1).tolist()
    [40.0, 60.0, 70.0]
    """
    return linf * (1 - np.exp(-k * (np.asarray(ages, dtype=float) - t0)))


def logistic(ages: ArrayLike, *, a50: float, to95: float) -> Floats:
    """An ogive for maturity or selectivity, which is 0.5 at `a50` and 0.95 at `a50 + to95`.

    Parameters
    ----------
    ages : array_like
        In years.
    a50 : float
        Age at 50%, in years.
    to95 : float
        Years from 50% to 95%.

    Returns
    -------
    ndarray
        A share for each age, 0 to 1.

    Examples
    --------
    >>> from hcrkit.models import logistic
    >>> logistic([2, 4, 6], a50=4, to95=2).round(2).tolist()
    [0.05, 0.5, 0.95]
    """
    return expit(np.log(19) * (np.asarray(ages, dtype=float) - a50) / to95)
