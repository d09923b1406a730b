"""The sums and the years of fishing on which the loop spends its time.

Arrays are shaped (age, replicate). Each replicate is summed in age order, unlike in a BLAS product,
so that its result is the same to the last bit however many others share the array.
"""

from dataclasses import dataclass
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Self

import numpy as np

from hcrkit.arrays import Floats


@cache
def _compiled() -> ModuleType:
    """Numba is slow to import, and a production model never needs it."""
    return import_module("hcrkit.models.compiled")


def columns(at_age: Floats) -> Floats:
    """Values at age, with one column for all replicates or a column for each."""
    return at_age.reshape(len(at_age), -1)


def _plain(values: Floats) -> Floats:
    """As writeable floats in C order, since Numba compiles again for any other kind of array."""
    if values.flags.carray and values.dtype == float:
        return values
    return values.astype(float, "C")


def _tiled(at_age: Floats) -> Floats:
    """Values at age that all replicates share are repeated across one tile of the kernel."""
    at_age = columns(at_age)
    if at_age.shape[1] == 1:
        at_age = np.repeat(at_age, _compiled().BARANOV_TILE, axis=1)
    return _plain(at_age)


@dataclass(frozen=True, eq=False)
class Gear:
    """A fishery's selectivity and catch weights, laid out for `baranov_year`."""

    selectivity: Floats
    weight: Floats
    selected_weight: Floats  # their product

    @classmethod
    def of(cls, selectivity: Floats, weight: Floats) -> Self:
        return cls(_tiled(selectivity), _tiled(weight), columns(selectivity) * columns(weight))


def weigh(weights: Floats, numbers: Floats) -> Floats:
    """Σ over ages of weights × numbers."""
    total = np.zeros(numbers.shape[1])
    _compiled().weigh(_plain(columns(weights)), _plain(numbers), total)
    return total


def pulse_catch(
    numbers: Floats, at_age: Floats, catch: Floats | float, max_rate: Floats | float
) -> tuple[Floats, Floats, Floats]:
    """The exploitation rate, the catch that it takes, and spawning biomass.

    The rows of `at_age` are described in `cycles._pulse_at_age`.
    """
    compiled = _compiled()
    # The kernel replaces the highest rate and the catch sought with those that it finds.
    found = np.empty((3, numbers.shape[1]))
    found[0] = max_rate
    found[1] = catch
    workspace = np.empty((3, compiled.PULSE_TILE))
    compiled.pulse_catch(_plain(numbers), at_age, found, workspace)
    return found[0], found[1], found[2]


def pulse_age(numbers: Floats, at_age: Floats, rate: Floats) -> None:
    """Overwrite `numbers` with next year's, without recruits."""
    compiled = _compiled()
    workspace = np.empty(compiled.PULSE_TILE)
    compiled.pulse_age(numbers, at_age, rate, workspace)


def baranov_year(
    numbers: Floats,
    mortality: Floats,
    gear: Gear,
    *,
    f: Floats | float = 0.0,
    catch: Floats | float = 0.0,
    max_f: float = 0.0,
    groups: int = 1,
) -> tuple[Floats, Floats, Floats]:
    """F, the catch, and next year's numbers without recruits. Give `f`, or `catch` and `max_f`."""
    ages, replicates = numbers.shape
    if mortality.shape != numbers.shape:
        mortality = np.full(numbers.shape, columns(mortality))
    sought = np.full(replicates, catch, dtype=float)
    if max_f:
        f = _first_guess(numbers, mortality, gear, sought, max_f)
    else:
        f = np.full(replicates, f, dtype=float)

    taken = np.empty(replicates)
    slope = np.empty(replicates)
    older = np.empty((ages + groups, replicates))
    survivors = older[groups:]  # so that each lands in the row of its next age
    _compiled().baranov_year(
        _plain(numbers),
        _plain(mortality),
        gear.selectivity,
        gear.weight,
        f,
        sought,
        taken,
        slope,
        survivors,
        float(max_f),
    )
    older[:groups] = 0
    older[ages - groups : ages] += older[ages:]  # the plus group keeps its own survivors
    return f, taken, older[:ages]


def _first_guess(
    numbers: Floats, mortality: Floats, gear: Gear, catch: Floats, max_f: float
) -> Floats:
    """The catch over the biomass at mid-year, roughly."""
    opening = weigh(gear.selected_weight, numbers)
    typical_m = mortality[len(mortality) // 2]
    middle = opening / (1 + typical_m / 2) - catch / 2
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
    gear = Gear.of(selectivity, weight)
    f, _, _ = baranov_year(numbers, mortality, gear, catch=catch, max_f=max_f)
    return f
