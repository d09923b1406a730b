"""Arithmetic for joining the parts of a stock into one."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from hcrkit.arrays import Floats
from hcrkit.models.baranov import catch_numbers
from hcrkit.wording import listed

HIGHEST_F = 20.0


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: ArrayLike = 0.0) -> Floats:
    """`top` over `bottom`, and `otherwise` where there is nothing to divide by."""
    top = np.asarray(top, float)
    bottom = np.asarray(bottom, float)
    return np.where(bottom > 0, top / np.where(bottom > 0, bottom, 1), otherwise)


def mortalities(numbers: Floats, survivors: Floats, caught: Floats) -> tuple[Floats, Floats]:
    """The F and M that give this catch and these survivors. An empty age takes the one before."""
    z = -np.log(np.clip(ratio(survivors, numbers, 1), 1e-12, 1))
    f = z * np.minimum(ratio(caught, numbers - survivors), 1)
    m = z - f
    for age in range(1, z.shape[-1]):
        for rate in (f, m):
            rate[..., age] = np.where(numbers[..., age] > 0, rate[..., age], rate[..., age - 1])
    return f, m


def f_taking(caught: Floats, numbers: Floats, m: Floats) -> Floats:
    """The F at each age that gives this catch, by bisection of Baranov's equation."""
    low = np.zeros(numbers.shape)
    high = np.full(numbers.shape, HIGHEST_F)
    for _ in range(50):
        middle = (low + high) / 2
        too_few = catch_numbers(numbers, middle, m) < caught
        low = np.where(too_few, middle, low)
        high = np.where(too_few, high, middle)
    return low


def interleaved(parts: Sequence[Floats]) -> Floats:
    """One array in which each age has an entry from each part, in turn."""
    return np.stack(parts, axis=-1).reshape(*parts[0].shape[:-1], -1)


def counted(**parts: int) -> str:
    """Such as "2 sexes and 4 areas", leaving out what there is only one of."""
    several = [f"{n} {name.replace('_', ' ')}" for name, n in parts.items() if n > 1]
    return listed(several)
