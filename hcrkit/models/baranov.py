"""Baranov's catch equation, in plain NumPy. The loop runs a compiled one: see `kernels`."""

import numpy as np

from hcrkit.arrays import Floats


def catch_numbers(numbers: Floats | float, f: Floats | float, m: Floats | float) -> Floats:
    """The fish caught in a year, of `numbers` at its start: N × F / Z × (1 − exp(−Z)).

    `f` and `m` are fishing and natural mortality, and Z is their sum. The three broadcast together.
    """
    z = np.add(f, m, dtype=float)
    # The year's mean numbers, as a share of those at its start. It is 1 if nothing dies.
    mean_share = np.divide(-np.expm1(-z), z, out=np.ones_like(z), where=z != 0)
    return numbers * f * mean_share
