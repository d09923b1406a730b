"""The loops that `kernels` runs through Numba, over (age, replicate) arrays.

Three habits keep them quick to run and to compile. The innermost loop is over replicates, so that
the processor takes several at a time. Its index is unsigned, so that nothing checks for a negative
one. And the caller makes every array, which Numba is slow to compile.
"""

from math import factorial

import numpy as np
from numba import njit, uint64

from hcrkit.arrays import Floats

# Replicates worked on together, so that they are still in the cache when they are read again.
BARANOV_TILE = 128
PULSE_TILE = 512
MOST_TURNS = 100  # of the Baranov solver, which usually needs three
TOLERANCE = 1e-11  # of a Baranov catch, relative
SERIES = tuple((1 / factorial(odd), 1 / factorial(odd + 1)) for odd in range(11, 0, -2))

kernel = njit(cache=True, error_model="numpy", fastmath={"contract"})
inlined = njit(inline="always")


@kernel
def weigh(weights: Floats, numbers: Floats, total: Floats) -> None:
    shared = weights.shape[1] == 1
    for age in range(len(numbers)):
        weight = weights[age, 0]
        for i in range(len(total)):
            total[i] += (weight if shared else weights[age, i]) * numbers[age, i]


@kernel
def _at(values: Floats, row: int, age: int, i: np.uint64) -> float:
    """A value that all replicates share, or this replicate's own."""
    if values.ndim == 2:
        return values[row, age]
    return values[row, age, i]


@kernel
def pulse_catch(numbers: Floats, at_age: Floats, found: Floats, sums: Floats) -> None:
    ages, replicates = numbers.shape
    for start in range(0, replicates, PULSE_TILE):
        first = uint64(start)
        tile = range(uint64(min(PULSE_TILE, replicates - start)))
        for j in tile:
            sums[0, j] = sums[1, j] = sums[2, j] = 0.0
        for youngest in range(0, ages, 5):  # five ages a pass, so the sums are seldom written
            for j in tile:
                i = first + j
                exploitable, spawning, exposed = sums[0, j], sums[1, j], sums[2, j]
                for step in range(5):
                    age = min(youngest + step, ages - 1)
                    fish = numbers[age, i] * (1.0 if youngest + step < ages else 0.0)
                    exploitable += _at(at_age, 0, age, i) * fish
                    spawning += _at(at_age, 1, age, i) * fish
                    exposed += _at(at_age, 2, age, i) * fish
                sums[0, j], sums[1, j], sums[2, j] = exploitable, spawning, exposed
        for j in tile:
            i = first + j
            max_rate = found[0, i]
            catch = found[1, i]
            exploitable = sums[0, j]
            found[0, i] = min(catch / (exploitable + 1e-300), max_rate)
            found[1, i] = min(catch, max_rate * exploitable)
            found[2, i] = sums[1, j] - found[0, i] * sums[2, j]


@kernel
def pulse_age(numbers: Floats, at_age: Floats, rate: Floats, younger: Floats) -> None:
    ages, replicates = numbers.shape
    # From the end, where `pulse_catch` has just been, so that more is still in the cache.
    for stop in range(replicates, 0, -PULSE_TILE):
        first = uint64(max(stop - PULSE_TILE, 0))
        tile = range(uint64(min(PULSE_TILE, stop)))
        for j in tile:
            younger[j] = 0.0
        for age in range(ages):
            for j in tile:
                i = first + j
                left = _at(at_age, 3, age, i) - _at(at_age, 4, age, i) * rate[i]
                survivors = numbers[age, i] * left
                numbers[age, i] = younger[j]
                younger[j] = survivors
        for j in tile:
            numbers[ages - 1, first + j] += younger[j]


@kernel
def baranov_year(
    numbers: Floats,
    mortality: Floats,
    selectivity: Floats,
    weight: Floats,
    f: Floats,
    sought: Floats,
    taken: Floats,
    slope: Floats,
    survivors: Floats,
    max_f: float,
) -> None:
    """Fills in the catch `taken`, its `slope` in F and the `survivors`.

    If `max_f` is above 0, F is solved to take `sought`, from the guess in `f`. Selectivity and
    weight, where all replicates share them, are one tile wide.
    """
    ages, replicates = numbers.shape
    for start in range(0, replicates, BARANOV_TILE):
        first = uint64(start)
        tile = range(uint64(min(BARANOV_TILE, replicates - start)))
        first_selectivity = uint64(start % selectivity.shape[1])
        first_weight = uint64(start % weight.shape[1])
        for turn in range(MOST_TURNS):
            for j in tile:
                taken[first + j] = slope[first + j] = 0.0
            for age in range(ages):
                for j in tile:
                    i = first + j
                    selected = selectivity[age, first_selectivity + j]
                    z = mortality[age, i] + f[i] * selected
                    dying = _dying(z)
                    per_z = 1 / z
                    biomass = numbers[age, i] * weight[age, first_weight + j] * selected * per_z
                    # The catch over F, and its slope in F.
                    taken[i] += biomass * dying
                    slope[i] += biomass * selected * (1 - dying - dying * per_z)
                    survivors[age, i] = numbers[age, i] * (1 - dying)
            moved = False
            for j in tile:
                i = first + j
                catch_over_f = taken[i]
                taken[i] = f[i] * catch_over_f
                slope[i] = catch_over_f + f[i] * slope[i]
                better = _better_f(f[i], sought[i], taken[i], slope[i], max_f, turn)
                moved |= better != f[i]
                f[i] = better
            if not moved:
                break


@inlined
def _better_f(
    f: float, sought: float, taken: float, slope: float, max_f: float, turn: int
) -> float:
    """Newton's method. 1/catch is nearly straight in 1/F, so the first turns work on those.

    Any later ones work on the catch itself, which is concave in F, and so must converge.
    """
    miss = sought - taken
    if not (max_f > 0 and abs(miss) > TOLERANCE * sought + 1e-300):
        return f
    if turn < 6:
        divisor = 1 - miss / sought * (taken / (slope * f))
        return f / divisor if f < max_f * divisor else max_f
    better = f + miss / slope
    if better < 0:
        return 0.0
    return better if better < max_f else max_f


@inlined
def _dying(z: float) -> float:
    """1 − exp(−z), to 1e-14, in plain arithmetic: Numba's `exp` takes one number at a time.

    A Taylor series gives the deaths in 1/16 of a year, and that span is doubled four times.
    """
    brief = (z if z < 40 else 40.0) / 16
    odd, even = SERIES[0]
    square = brief * brief
    for odd_term, even_term in SERIES[1:]:  # two short sums are quicker than one long one
        odd = odd * square + odd_term
        even = even * square + even_term
    dying = odd * brief - even * square
    for _ in range(4):
        dying *= 2 - dying
    return dying
