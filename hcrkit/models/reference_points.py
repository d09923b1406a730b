"""The MSY reference points of an age-structured model.

Both ways of finding them run the model's own annual cycle, so they cannot disagree with it about
the plus group or the timing of spawning. For another period's biology, pass
`dataclasses.replace(model, biology=...)`.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.optimize import minimize_scalar

from hcrkit.arrays import Floats
from hcrkit.errors import require
from hcrkit.models.age import AgeModel
from hcrkit.models.curves import settled
from hcrkit.models.draws import Draws
from hcrkit.models.per_recruit import crash_f, ssb_and_catch


@dataclass(frozen=True)
class Equilibrium:
    """Where a constant fishing mortality leaves the stock. At MSY these are Fmsy, Bmsy and MSY."""

    fishing_mortality: float
    ssb: float
    catch: float


def equilibrium(model: AgeModel, fishing_mortality: float) -> Equilibrium:
    """Where a constant F leaves the stock: per-recruit analysis, scaled by the stock-recruit curve.

    Parameters
    ----------
    model : AgeModel
        Its start and its recruitment's scatter play no part.
    fishing_mortality : float
        Per year, at a selectivity of 1.

    Returns
    -------
    Equilibrium
        With `fishing_mortality` (per year), and `ssb` and `catch` (in numbers × weight).

    Examples
    --------
    With F equal to M, the fishery takes half of each year's 100 recruits in the end.

    >>> from math import log
    >>> from hcrkit.models import AgeModel, Biology, FromNumbers, Recruitment, equilibrium
    >>> biology = Biology(weight=[1, 1], natural_mortality=log(2), maturity=1, selectivity=1)
    >>> model = AgeModel(biology, Recruitment(steepness=1, r0=100), FromNumbers([100, 100]))
    >>> round(equilibrium(model, log(2)).catch)
    50
    """
    require(0 <= fishing_mortality < np.inf, "equilibrium: fishing mortality must be 0 or more")
    return _equilibria(model, model.unfished, np.array([fishing_mortality], dtype=float))[0]


def msy_per_recruit(model: AgeModel) -> Equilibrium:
    """The equilibrium with the highest catch. Fmsy is the model's cap on F if catch never peaks.

    Parameters
    ----------
    model : AgeModel
        Its start and its recruitment's scatter play no part.

    Returns
    -------
    Equilibrium
        Fmsy as `fishing_mortality` (per year); Bmsy as `ssb` and MSY as `catch` (numbers × weight).

    Examples
    --------
    At a rate U this stock yields 200 U (1 − U) / (1 + U), which peaks at U = √2 − 1.

    >>> from math import log
    >>> from hcrkit.models import AgeModel, Biology, FromNumbers, Recruitment
    >>> from hcrkit.models import Pulse, msy_per_recruit
    >>> biology = Biology(weight=[1, 1], natural_mortality=log(2), maturity=1, selectivity=1)
    >>> recruitment = Recruitment(steepness=1 / 3, r0=100)
    >>> model = AgeModel(biology, recruitment, FromNumbers([100, 100]), Pulse(spawning=0))
    >>> round(msy_per_recruit(model).catch, 1)
    34.3
    """
    # Under a segmented curve, catch can rise right up to the F that collapses the stock.
    highest = crash_f(model) if model.recruitment.curve == "segmented" else model.cycle.max_f
    return _highest_catch(partial(_equilibria, model, model.unfished), highest)


def msy_by_projection(
    model: AgeModel, *, replicates: int, seed: int, years: int = 100
) -> Equilibrium:
    """The constant F with the highest mean catch in the last quarter of a stochastic projection.

    Parameters
    ----------
    model : AgeModel
        Projected from its own start, with its recruitment's scatter.
    replicates : int
        The number of projections. Every F meets the same draws.
    seed : int
        Fixes the draws.
    years : int, default 100
        The length of a projection.

    Returns
    -------
    Equilibrium
        Fmsy as `fishing_mortality` (per year); Bmsy as `ssb` and MSY as `catch` (numbers × weight).

    Examples
    --------
    With no scatter in recruitment it agrees with `msy_per_recruit`.

    >>> from math import log
    >>> from hcrkit.models import AgeModel, Biology, FromNumbers, Recruitment
    >>> from hcrkit.models import Pulse, msy_by_projection
    >>> biology = Biology(weight=[1, 1], natural_mortality=log(2), maturity=1, selectivity=1)
    >>> recruitment = Recruitment(steepness=1 / 3, r0=100)
    >>> model = AgeModel(biology, recruitment, FromNumbers([100, 100]), Pulse(spawning=0))
    >>> round(msy_by_projection(model, replicates=1, seed=1).catch, 1)
    34.3
    """
    require(min(years, replicates) >= 1, "years and replicates must be at least 1")
    _, first = replace(model, drawn_years={}).start(Draws(seed, range(replicates)), years)

    def project(f: float) -> Equilibrium:
        stock = first
        outcomes = []
        for _ in range(years):
            season = stock.season_at(np.full(replicates, f))
            outcomes.append((season.ssb.mean(), season.catch.mean()))
            stock = stock.after(season)
        ssb, catch = np.mean(outcomes[3 * years // 4 :], axis=0)
        return Equilibrium(f, float(ssb), float(catch))

    return _highest_catch(lambda values: [project(f) for f in values.tolist()], model.cycle.max_f)


def _equilibria(model: AgeModel, unfished: tuple[float, float], f: Floats) -> list[Equilibrium]:
    r0, b0 = unfished
    curve = model.recruitment
    ssb, catch = ssb_and_catch(model, f)
    spawners = b0 * settled(curve.curve, curve.steepness, model.productivity * ssb * r0 / b0)
    catches = spawners / (ssb + 1e-300) * catch
    return list(map(Equilibrium, f.tolist(), spawners.tolist(), catches.tolist()))


def _highest_catch(outcomes: Callable[[Floats], list[Equilibrium]], max_f: float) -> Equilibrium:
    def outcome(f: float) -> Equilibrium:
        return outcomes(np.array([f]))[0]

    # A grid first: past the F that collapses the stock, catch is flat and a search is blind.
    grid = np.append(0.0, np.geomspace(1e-3 * max_f, max_f, 16))
    catches = [each.catch for each in outcomes(grid)]
    best = int(np.argmax(catches))
    require(catches[best] > 0, "the stock cannot replace itself even unfished, so it has no MSY")
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    found = minimize_scalar(lambda f: -outcome(f).catch, bounds=bounds, options={"xatol": 1e-6})
    return outcome(float(found.x))
