"""How uncertain a stock-recruit curve is, by refitting it to resampled years."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from hcrkit.arrays import Floats
from hcrkit.errors import require
from hcrkit.models.age import AgeModel
from hcrkit.models.curves import Curves, check_curve, relative, steepness_at
from hcrkit.models.recruitment_fit import FEWEST_PAIRS, LARGEST_R0

# Recruits per spawner in a tiny stock, over those in an unfished one: the values tried, and the
# median and log sd of a prior. For Beverton-Holt, 12 is a steepness of 0.75.
COMPENSATIONS = np.geomspace(1.5, 400, 120)
PRIOR = (12.0, 1.0)
# Times mean past recruitment. Where recruits rise in step with spawners, the best fit is a
# straight line, and it would promise yields many times any ever taken.
HIGHEST_CURVE = 2.0
MAX_DRAWS = 10_000


def draw_curves(
    model: AgeModel,
    ssb: ArrayLike,
    recruits: ArrayLike,
    *,
    curves: Sequence[str] | None = None,
    steepness: float | None = None,
    draws: int = 200,
    seed: int = 1,
) -> Curves:
    """Draw stock-recruit curves by a block bootstrap of the years.

    Each draw is the best fit to its own sample of years, among all the `curves`. As in
    `fit_recruitment`, a curve's mean over those years equals their mean recruitment.

    Parameters
    ----------
    model : AgeModel
        Gives unfished spawning biomass per recruit.
    ssb, recruits : array_like
        Spawning biomass and the recruits that it gave, pair by pair in the order of the years.
    curves : sequence of str, optional
        The kinds of curve to choose from. By default only the model's own.
    steepness : float, optional
        Fixes it, so that only the curve's height is uncertain.
    draws : int, default 200
        The number of curves.
    seed : int, default 1
        Fixes the draws.

    Returns
    -------
    Curves
        To be given to `Recruitment` as `curves`.

    Examples
    --------
    At a steepness of 1, each r0 is the mean of a sample of the recruits.

    >>> from hcrkit.models import AgeModel, Biology, FromNumbers, Recruitment, draw_curves
    >>> biology = Biology(weight=[1, 1], natural_mortality=0.2, maturity=1, selectivity=1)
    >>> model = AgeModel(biology, Recruitment(steepness=1, r0=100), FromNumbers([100, 100]))
    >>> ssb, recruits = [300, 320, 280, 310, 290, 300], [100, 80, 120, 90, 110, 100]
    >>> curves = draw_curves(model, ssb, recruits, steepness=1)
    >>> round(curves.r0.mean(), -1).item()
    100.0
    """
    spawners = np.asarray(ssb, dtype=float)
    young = np.asarray(recruits, dtype=float)
    require(spawners.shape == young.shape, "ssb and recruits must be pairs")
    known = (spawners > 0) & (young > 0)
    require(
        known.sum() >= FEWEST_PAIRS,
        f"a stock-recruit curve needs {FEWEST_PAIRS} years of spawners and their recruits",
    )
    require(1 <= draws <= MAX_DRAWS, f"draw from 1 to {MAX_DRAWS:,} curves, not {draws:,}")
    r0, b0 = model.unfished
    stream = np.random.default_rng(seed)
    parents = spawners[known] * r0 / b0  # in the unit of r0
    young = young[known]
    # Runs of years are kept whole, as neighbours are alike.
    shares = resampled_shares(stream, len(young), draws, block=round(len(young) ** (1 / 3)))
    # Each draw has its own centre for the prior. With one centre, data that say nothing about
    # steepness would give every draw the same value, and so no uncertainty.
    centres = stream.normal(np.log(PRIOR[0]), PRIOR[1], draws)

    tried = []
    costs = []
    scales = []
    for curve in curves or [model.recruitment.curve]:
        check_curve("draw_curves", curve)
        for compensation in COMPENSATIONS if steepness is None else [PRIOR[0]]:
            h = steepness_at(curve, compensation) if steepness is None else steepness
            scale, misfit = _fit(curve, h, parents, young, shares)
            if steepness is None:
                highest = scale * relative(curve, h, np.linspace(0, 1, 101)).max()
                misfit += ((np.log(compensation) - centres) / PRIOR[1]) ** 2
                misfit[highest > HIGHEST_CURVE * (shares @ young)] = np.inf
            tried.append((curve, h))
            costs.append(misfit)
            scales.append(scale)
    fitted = np.flatnonzero(np.isfinite(costs).any(axis=0))
    require(
        len(fitted) > draws / 2,
        "no stock-recruit curve fits most samples of these years: raise the steepness, or check "
        "the units",
    )
    best = np.argmin(costs, axis=0)[fitted]
    kinds, slopes = zip(*(tried[place] for place in best), strict=True)
    heights = np.array(scales)[best, fitted]
    return Curves(steepness=np.array(slopes), r0=heights, b0=heights * b0 / r0, curve=kinds)


def resampled_shares(stream: np.random.Generator, years: int, draws: int, block: int) -> Floats:
    """Each year's share of each sample, shaped (draw, year). Years are drawn in runs of `block`."""
    starts = stream.integers(years, size=(draws, -(-years // block), 1))
    taken = ((starts + np.arange(block)) % years).reshape(draws, -1)[:, :years]
    return np.array([np.bincount(sample, minlength=years) for sample in taken]) / years


def _fit(
    curve: str, h: float, parents: Floats, young: Floats, shares: Floats
) -> tuple[Floats, Floats]:
    """Each sample's r0 at this steepness, and its misfit: infinite if no r0 gives its recruits."""
    grid = young.mean() * np.geomspace(1 / LARGEST_R0, LARGEST_R0, 400)[:, None]
    excess = grid * relative(curve, h, parents / grid) @ shares.T - shares @ young
    above = np.argmax(excess >= 0, axis=0)
    each = np.arange(len(shares))
    low, high = excess[above - 1, each], excess[above, each]
    part = np.divide(low, low - high, out=np.zeros_like(low), where=above > 0)
    r0 = grid[above - 1, 0] + part * (grid[above, 0] - grid[above - 1, 0])
    errors = np.log(young / (relative(curve, h, parents / r0[:, None]) + 1e-300))
    errors -= (shares * errors).sum(axis=1, keepdims=True)
    misfit = len(young) * np.log((shares * errors**2).sum(axis=1) + 1e-12)
    return r0, np.where(above > 0, misfit, np.inf)
