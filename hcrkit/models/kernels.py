"""The sums and the years of fishing on which the loop spends its time.

Arrays are shaped (age, replicate). Each replicate is summed in age order, unlike in a BLAS product,
so that its result is the same to the last bit however many others share the array.
"""

from functools import cache
from importlib import import_module
from types import ModuleType

import numpy as np

from hcrkit.arrays import Floats


@cache
def _compiled() -> ModuleType:
    """Numba is slow to import, and a production model never needs it."""
    return import_module("hcrkit.models.compiled")


def columns(at_age: Floats) -> Floats:
    """Values at age, with one column for all replicates or a column for each."""
    return at_age.reshape(len(at_age), -1)


def _plain(values: Floats, shape: tuple[int, ...] | None = None) -> Floats:
    """As writeable floats in C order, since Numba compiles again for any other kind of array."""
    if shape is not None and values.shape != shape:
        return np.full(shape, columns(values), dtype=float)
    return values if values.flags.carray and values.dtype == float else values.astype(float, "C")


def weigh(weights: Floats, numbers: Floats) -> Floats:
    """Σ over ages of weights × numbers."""
    total = np.zeros(numbers.shape[1])
    _compiled().weigh(_plain(columns(weights)), _plain(numbers), total)
    return total


def pulse_catch(numbers: Floats, at_age: Floats, catch: Floats, max_rate: Floats | float) -> Floats:
    """Three rows: the exploitation rate, the catch and spawning biomass.

    The rows of `at_age` are described in `cycles._pulse_at_age`.
    """
    found = np.empty((3, len(catch)))
    found[0], found[1] = max_rate, catch
    _compiled().pulse_catch(_plain(numbers), at_age, found, np.empty((3, _compiled().PULSE_TILE)))
    return found


def pulse_age(numbers: Floats, at_age: Floats, rate: Floats) -> None:
    """Overwrite `numbers` with next year's, without recruits."""
    _compiled().pulse_age(numbers, at_age, rate, np.empty(_compiled().PULSE_TILE))


def baranov_year(
    numbers: Floats,
    mortality: Floats,
    selectivity: Floats,
    weight: Floats,
    *,
    f: Floats | float = 0.0,
    catch: Floats | float = 0.0,
    max_f: float = 0.0,
    groups: int = 1,
) -> tuple[Floats, Floats, Floats]:
    """F, the catch, and next year's numbers without recruits. Give `f`, or `catch` and `max_f`."""
    ages, replicates = numbers.shape
    found = np.zeros((4, replicates))
    older = np.empty((ages + groups, replicates))
    found[0], found[1] = f, catch
    if max_f:
        found[0] = _first_guess(numbers, mortality, selectivity, weight, found[1], max_f)
    tile = ages, _compiled().BARANOV_TILE
    gear = (_plain(each, tile if each.size == ages else None) for each in (selectivity, weight))
    stock = _plain(numbers), _plain(mortality, numbers.shape)
    _compiled().baranov_year(*stock, *gear, *found, older[groups:], float(max_f))
    older[:groups] = 0
    older[ages - groups : ages] += older[ages:]  # the plus group keeps its own survivors
    return found[0], found[2], older[:ages]


def _first_guess(
    numbers: Floats,
    mortality: Floats,
    selectivity: Floats,
    weight: Floats,
    catch: Floats,
    max_f: float,
) -> Floats:
    """The catch over the biomass at mid-year, roughly."""
    opening = weigh(columns(selectivity) * columns(weight), numbers)
    middle = opening / (1 + mortality[len(mortality) // 2] / 2) - catch / 2
    return catch / np.maximum(middle, catch / max_f + 1e-300)


def solve_baranov(
    numbers: Floats,
    mortality: Floats,
    selectivity: Floats,
    weight: Floats,
    catch: Floats,
    max_f: float,
) -> Floats:
    """The F that takes each replicate's catch, or `max_f` if that takes less."""
    return baranov_year(numbers, mortality, selectivity, weight, catch=catch, max_f=max_f)[0]
