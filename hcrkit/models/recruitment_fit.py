"""A stock-recruit curve fitted to an assessment's history."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq, minimize_scalar

from hcrkit.arrays import Floats
from hcrkit.errors import InputError, require
from hcrkit.models.biology import Biology
from hcrkit.models.curves import Curve
from hcrkit.models.recruitment import Recruitment

FEWEST_PAIRS = 5
LARGEST_R0 = 100  # times mean recruitment
STEP = 1e-4  # in log r0


def fit_recruitment(
    biology: Biology,
    ssb: ArrayLike,
    recruits: ArrayLike,
    *,
    steepness: float | None = None,
    curve: Curve = "beverton_holt",
    breakpoint: float | None = None,
) -> Recruitment:
    """The curve whose mean over the series equals mean recruitment, and the scatter around it.

    Matching the mean needs no lognormal bias correction, which is huge when recruits are erratic.

    Parameters
    ----------
    biology : Biology
        Gives spawning biomass per recruit. Its first age is the lag from spawners to recruits.
    ssb : array_like
        Spawning biomass by year, in numbers × weight.
    recruits : array_like
        Numbers at the first age, in the same years. Five pairs above zero are needed.
    steepness : float, optional
        Recruitment at 20% of unfished spawning biomass, over r0. Only a segmented curve can do
        without it.
    curve : {"beverton_holt", "ricker", "segmented"}, default "beverton_holt"
        The stock-recruit curve.
    breakpoint : float, optional
        In place of `steepness`: the spawning biomass at which a segmented curve levels off. With
        neither, it is fitted by least squares in logs, within the range of `ssb`.

    Returns
    -------
    Recruitment
        With the fitted `r0`, in the unit of `recruits`, and the `sd` of the log residuals.

    Examples
    --------
    At a steepness of 1 recruitment does not depend on spawners, so r0 is its mean.

    >>> from hcrkit.models import Biology, fit_recruitment
    >>> biology = Biology(weight=[1, 1], natural_mortality=0.2, maturity=1, selectivity=1)
    >>> ssb, recruits = [300, 320, 280, 310, 290, 300], [100, 80, 120, 90, 110, 100]
    >>> round(fit_recruitment(biology, ssb, recruits, steepness=1).r0)
    100
    """
    spawners, young = _pairs(biology, ssb, recruits)
    require(
        breakpoint is None or (curve == "segmented" and steepness is None),
        "a breakpoint is for a segmented curve, in place of its steepness",
    )
    if steepness is None:
        require(curve == "segmented", f"a {curve} curve needs a steepness")
        steepness = _segmented_steepness(biology, spawners, young, breakpoint)
    shape = Recruitment(steepness=steepness, curve=curve, r0=1.0)
    expected = _expected(shape, biology, spawners)
    low, high = _bounds(young)
    require(
        expected(low).mean() < young.mean() < expected(high).mean(),
        f"no {curve} curve of steepness {steepness:g} gives these recruits from these spawners: "
        "raise the steepness, check the units, or give r0",
    )
    log_r0 = brentq(lambda x: expected(x).mean() - young.mean(), low, high)
    residuals = np.log(young / expected(log_r0))
    return replace(shape, r0=float(np.exp(log_r0)), sd=float(residuals.std(ddof=1)))


def matching_ricker_r0(
    biology: Biology, ssb: ArrayLike, recruits: ArrayLike, *, steepness: float, r0: float
) -> float:
    """The Ricker r0 from the least-squares fit in logs that gives Beverton-Holt this `r0`.

    Such a fit leaves one choice open, the lognormal bias correction, which scales every recruit
    alike. `r0` settles that scale, and the Ricker curve is fitted to the same scaled recruits.
    """
    spawners, young = _pairs(biology, ssb, recruits)
    shape = Recruitment(steepness=steepness, r0=1.0)
    known = _expected(shape, biology, spawners)
    # At a least-squares fit, the residuals sum to zero when weighted by the curve's gradient.
    gradient = np.log(known(np.log(r0) + STEP) / known(np.log(r0) - STEP))
    young = young * np.exp(np.average(np.log(known(np.log(r0)) / young), weights=gradient))
    ricker = _expected(replace(shape, curve="ricker"), biology, spawners)

    def squares(log_r0: float) -> float:
        return float((np.log(ricker(log_r0) / young + np.finfo(float).tiny) ** 2).sum())

    low, high = _bounds(young)
    best = minimize_scalar(squares, bounds=(low, high), options={"xatol": 1e-8})
    require(
        best.fun < min(squares(low), squares(high)),
        f"no Ricker curve of steepness {steepness:g} fits the recruits that an r0 of {r0:,.0f} "
        "implies: lower r0, or give ricker_r0",
    )
    return float(np.exp(best.x))


def _segmented_steepness(
    biology: Biology, spawners: Floats, young: Floats, bend: float | None
) -> float:
    def squares(point: float) -> float:
        return float(np.log(young / np.minimum(spawners, point)).var())

    if bend is None:
        # The sum of squares has a corner at each observation, and one minimum between two.
        points = np.unique(spawners).tolist()
        between = [minimize_scalar(squares, bounds=span).x for span in pairwise(points)]
        bend = min([*points, *between], key=squares)
    require(bend > 0, f"a breakpoint must be above 0, not {bend:g}")
    b0 = young.mean() / np.minimum(spawners / bend, 1).mean() * _per_recruit(biology)
    if bend >= b0:
        raise InputError(
            f"a segmented curve that levels off at {bend:.4g} gives too few recruits to replace "
            "their parents, even unfished: give a lower breakpoint, or check the units"
        )
    return float(0.2 * b0 / bend)


def _per_recruit(biology: Biology) -> float:
    return float(biology.unfished_per_recruit() @ (biology.maturity * biology.weight))


def _pairs(biology: Biology, ssb: ArrayLike, recruits: ArrayLike) -> tuple[Floats, Floats]:
    spawners = np.asarray(ssb, dtype=float)
    young = np.asarray(recruits, dtype=float)
    require(spawners.shape == young.shape, "ssb and recruits must cover the same years")
    spawners = spawners[: len(young) - biology.first_age]
    young = young[biology.first_age :]
    known = (spawners > 0) & (young > 0)
    require(
        known.sum() >= FEWEST_PAIRS,
        f"a stock-recruit curve needs {FEWEST_PAIRS} years of spawners and their recruits",
    )
    return spawners[known], young[known]


def _expected(shape: Recruitment, biology: Biology, spawners: Floats) -> Callable[[float], Floats]:
    """Recruits from these spawners, as a function of log r0."""
    per_recruit = _per_recruit(biology)
    return lambda log_r0: np.exp(log_r0) * shape.relative(spawners / np.exp(log_r0) / per_recruit)


def _bounds(young: Floats) -> Floats:
    return np.log(young.mean() * np.array([1 / LARGEST_R0, LARGEST_R0]))
