"""A Bayesian state-space fit of the production model to catch and indices."""

from dataclasses import replace

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from hcrkit.arrays import Floats
from hcrkit.assessment.convergence import effective_size, r_hat
from hcrkit.assessment.production.data import prepare
from hcrkit.assessment.production.posterior import ProductionPosterior, ProductionPriors
from hcrkit.assessment.production.result import ProductionFit
from hcrkit.assessment.production.sampler import Chains
from hcrkit.compute.progress import shown
from hcrkit.errors import require
from hcrkit.models.production import bmsy_share

DRAWS = 4000
ITERATIONS = 400  # of every chain in a round
ROUNDS = 4
AIM_RHAT = 1.025


@shown("fitting")
def fit_production(
    catch: pd.Series,
    indices: pd.DataFrame | pd.Series,
    *,
    priors: ProductionPriors | None = None,
    shape: float = 2.0,
    seed: int = 1,
) -> ProductionFit:
    """Fit a Pella-Tomlinson model with process error to series indexed by year.

    Data that cannot be fitted are refused, and doubts about a fit that could be made are in its
    `warnings`.

    Parameters
    ----------
    catch : pandas.Series
        In every year from its first to its last. Biomass comes out in its unit.
    indices : pandas.DataFrame or pandas.Series
        A column for each index of biomass, in any units, with NaN in gaps. One needs five values.
    priors : ProductionPriors, optional
        By default broad ones.
    shape : float, default 2
        2 for Schaefer's curve and 1 for Fox's. It is fixed, since such data seldom tell it.
    seed : int, default 1
        Fixes the sampler's draws.

    Returns
    -------
    ProductionFit
        With 4,000 posterior draws.

    Examples
    --------
    Biomass runs to the year after the last catch.

    >>> import pandas as pd
    >>> from hcrkit.assessment import fit_production
    >>> catch = pd.Series([90, 120, 150, 140, 110, 80], index=range(2019, 2025))
    >>> index = pd.Series([10.2, 9.1, 8.4, 6.9, 6.6, 6.8], index=catch.index, name="survey")
    >>> fit = fit_production(catch, index)
    >>> fit.biomass.columns.tolist()
    [2019, 2020, 2021, 2022, 2023, 2024, 2025]
    """
    require(0.1 <= shape <= 10, f"the production curve's shape must be 0.1 to 10, not {shape:g}")
    catch, indices, notes = prepare(catch, pd.DataFrame(indices))
    priors = _scaled(priors or ProductionPriors(), catch.max())
    posterior = ProductionPosterior(
        catch.to_numpy(), indices.where(indices > 0).to_numpy().T, priors, shape
    )
    random = np.random.default_rng(seed)
    with threadpool_limits(1):  # the same sums in the same order, however many cores there are
        points, rhat, effective = _sample(posterior, random)
        log_q = posterior.log_q(points, random.standard_normal((indices.shape[1], DRAWS)))

    fmsy, b0, process_sd = np.exp(points[:3])
    x = points[posterior.states :]
    error = process_sd * random.standard_normal(DRAWS) - process_sd**2 / 2
    following = x[-1] + posterior.log_change(x[-1], points, posterior.catch[-1]) + error
    bmsy = b0 * bmsy_share(shape)
    parameters = {"b0": b0, "bmsy": bmsy, "fmsy": fmsy, "msy": fmsy * bmsy}
    return ProductionFit(
        catch=catch,
        indices=indices,
        priors=priors,
        shape=shape,
        draws=pd.DataFrame(parameters | {"depletion": np.exp(x[0]), "process_sd": process_sd}),
        biomass=pd.DataFrame(
            (b0 * np.exp([*x, following])).T,
            columns=pd.RangeIndex(catch.index[0], catch.index[-1] + 2, name="year"),
        ),
        q=pd.DataFrame(np.exp(log_q).T, columns=indices.columns),
        survey_sd=pd.DataFrame(np.exp(points[3 : posterior.states]).T, columns=indices.columns),
        rhat=rhat,
        effective_draws=effective,
        left_out=tuple(notes),
    )


def _scaled(priors: ProductionPriors, largest_catch: float) -> ProductionPriors:
    if priors.b0 is None:
        return replace(priors, b0=(10 * float(largest_catch), 1.0))
    require(
        largest_catch / 2 < priors.b0[0] < 1000 * largest_catch,
        f"the prior for b0 has a median of {priors.b0[0]:g}, but the largest catch is "
        f"{largest_catch:g}. Give both in the same unit.",
    )
    return priors


def _sample(
    posterior: ProductionPosterior, random: np.random.Generator
) -> tuple[Floats, float, float]:
    """Draws in random order, the worst R-hat and the fewest effective draws."""
    chains = Chains(posterior, random)
    chains.warm_up()
    rounds = []
    for _ in range(ROUNDS):
        rounds.append(chains.run(ITERATIONS))
        visited = np.concatenate(rounds)
        by_chain = np.moveaxis(visited, -1, 0)
        if (worst := float(r_hat(by_chain).max())) < AIM_RHAT:
            break
    points = random.choice(np.hstack(list(visited)), DRAWS, replace=False, axis=1)
    return points, worst, float(effective_size(by_chain).min())
