"""Spawning biomass in the advice year, where part of that year's catch comes before spawning.

A rule's F then depends on the SSB, and the SSB on the F. Advice and the loop both solve that here.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize.elementwise import find_root

from hcrkit.arrays import Floats

TOLERANCE = 1e-9  # as a share of the SSB with no catch


@dataclass(frozen=True)
class Spawning:
    """An assessment's forecast of the advice year, with one value a replicate."""

    ssb_at: Callable[[Floats], Floats]  # from that year's F
    f_at: Callable[[Floats], Floats]  # from that year's catch


def ssb_under_own_advice(ssb_left: Callable[[Floats], Floats], unfished: Floats) -> Floats:
    """The SSB at which a rule's advice leaves that same SSB.

    `ssb_left` takes the SSB that the rule is told, and gives what its advice would leave.
    `unfished` is the SSB with no catch. A rule with a step may have no such SSB: it is then told
    the one just below its step, which gives the lower advice.
    """
    shares = np.ones(len(unfished))
    scale = np.where(unfished > 0, unfished, 1.0)

    def surplus(trial: Floats, unsolved: NDArray[np.intp]) -> Floats:
        shares[unsolved] = trial
        return (ssb_left(shares * unfished) / scale - shares)[unsolved]

    found = find_root(
        surplus,
        (TOLERANCE, 1 + TOLERANCE),
        args=(np.arange(len(unfished)),),
        tolerances={"xatol": TOLERANCE, "fatol": TOLERANCE},
    )
    on_a_step = np.abs(found.f_x) > 100 * TOLERANCE
    share = np.where(on_a_step, found.bracket[0], found.x)
    return np.where(found.success, share, 1.0) * unfished
