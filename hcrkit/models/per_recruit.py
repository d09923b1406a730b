"""Reference points from spawning biomass and yield per recruit, by the model's own cycle."""

import numpy as np
from scipy.optimize import brentq

from hcrkit.arrays import Floats
from hcrkit.errors import InputError, require
from hcrkit.models.age import AgeModel
from hcrkit.models.kernels import columns

STEP = 1e-6  # in F, for the slope of yield


def ssb_and_catch(model: AgeModel, f: Floats) -> tuple[Floats, Floats]:
    """Spawning biomass and catch per recruit, at each F."""
    biology = model.biology
    cycle = model.cycle
    numbers = biology.per_recruit(cycle.yearly_survival(biology, f))
    season = cycle.season(biology, numbers, columns(biology.natural_mortality), f)
    return season.ssb, season.catch


def f_at_spr(model: AgeModel, share: float) -> float:
    """The fishing mortality that leaves `share` of the unfished spawning biomass per recruit.

    Parameters
    ----------
    model : AgeModel
        Only its biology and its cycle matter.
    share : float
        Above 0 and at most 1, such as 0.4 for F40%.

    Returns
    -------
    float
        Fishing mortality, per year.

    Examples
    --------
    A recruit spawns twice unfished, and 4/3 times when F equals M, which is ln 2.

    >>> from math import log
    >>> from hcrkit.models import AgeModel, Biology, FromNumbers, Recruitment, f_at_spr
    >>> biology = Biology(weight=[1, 1], natural_mortality=log(2), maturity=1, selectivity=1)
    >>> model = AgeModel(biology, Recruitment(steepness=1, r0=100), FromNumbers([100, 100]))
    >>> round(f_at_spr(model, 2 / 3), 3)
    0.693
    """
    require(0 < share <= 1, f"f_at_spr: share must be above 0 and at most 1, not {share:g}")
    target = share * _ssb(model, 0.0)
    highest = model.cycle.max_f
    require(
        _ssb(model, highest) <= target,
        f"f_at_spr: even the model's highest F leaves more than {share:g} of the spawners: "
        "ask for a larger share, or check selectivity against maturity",
    )
    return float(brentq(lambda f: _ssb(model, f) - target, 0, highest))


def f_01(model: AgeModel) -> float:
    """F0.1: where yield per recruit rises with F a tenth as fast as it does at first.

    Parameters
    ----------
    model : AgeModel
        Only its biology and its cycle matter.

    Returns
    -------
    float
        Fishing mortality, per year.

    Examples
    --------
    At a rate U a recruit yields 2U / (1 + U). Its slope in F is 2 (1 − U) / (1 + U)².

    >>> from math import exp, log
    >>> from hcrkit.models import AgeModel, Biology, FromNumbers, Pulse, Recruitment, f_01
    >>> biology = Biology(weight=[1, 1], natural_mortality=log(2), maturity=1, selectivity=1)
    >>> model = AgeModel(biology, Recruitment(steepness=1, r0=1), FromNumbers([1, 1]), Pulse())
    >>> round(1 - exp(-f_01(model)), 3)
    0.708
    """
    return _f_at_slope(model, 0.1, "F0.1")


def f_max(model: AgeModel) -> float:
    """Fmax: where yield per recruit peaks. It is an error if there is no peak.

    Parameters
    ----------
    model : AgeModel
        Only its biology and its cycle matter.

    Returns
    -------
    float
        Fishing mortality, per year.

    Examples
    --------
    At a rate U a recruit yields U + 3U (1 − U) / (1 + U), which peaks at U = √3 − 1.

    >>> from math import exp, log
    >>> from hcrkit.models import AgeModel, Biology, FromNumbers, Pulse, Recruitment, f_max
    >>> biology = Biology(weight=[1, 3], natural_mortality=log(2), maturity=1, selectivity=1)
    >>> model = AgeModel(biology, Recruitment(steepness=1, r0=1), FromNumbers([1, 1]), Pulse())
    >>> round(1 - exp(-f_max(model)), 3)
    0.732
    """
    return _f_at_slope(model, 0.0, "Fmax")


def crash_f(model: AgeModel) -> float:
    """The highest F that a segmented curve sustains, or else the cycle's cap."""
    r0, b0 = model.unfished
    highest = model.cycle.max_f
    slope = 5 * model.recruitment.steepness * model.productivity * r0 / b0  # recruits a spawner
    if not _ssb(model, highest) * slope < 1 < _ssb(model, 0.0) * slope:
        return highest
    return float(brentq(lambda f: _ssb(model, f) * slope - 1, 0, highest)) * (1 - 1e-9)


def _ssb(model: AgeModel, f: float) -> float:
    return float(ssb_and_catch(model, np.array([f], dtype=float))[0][0])


def _f_at_slope(model: AgeModel, share: float, name: str) -> float:
    """The lowest F at which the slope of yield per recruit is this share of its first."""

    def slope(f: Floats) -> Floats:
        return (ssb_and_catch(model, f + STEP)[1] - ssb_and_catch(model, f - STEP)[1]) / (2 * STEP)

    grid = np.linspace(0, model.cycle.max_f, 101)
    slopes = slope(grid)
    target = share * slopes[0]
    past = np.flatnonzero(slopes < target)
    if not len(past):
        raise InputError(
            f"this stock has no {name}: yield per recruit still rises too fast at the model's "
            f"highest F, {grid[-1]:.3g}. Use another reference point, such as F40%"
        )
    bracket = grid[past[0] - 1], grid[past[0]]
    return float(brentq(lambda f: slope(np.array([f]))[0] - target, *bracket))
