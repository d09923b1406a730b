"""Hamiltonian Monte Carlo, one chain at a time, from the mode and its covariance."""

import numpy as np

from hcrkit.arrays import Floats
from hcrkit.assessment.catch_at_age.posterior import AgePosterior

WARM_UP = 100
TARGET_ACCEPTANCE = 0.8
MOST_LEAPS = 50


def run_chain(
    posterior: AgePosterior, mode: Floats, covariance: Floats, draws: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """One chain's parameters (draw, parameter) and states (draw, year, slot), after its warm-up.

    The covariance at the mode whitens the posterior, which leaves only a step size to tune.
    """
    # Survivors fix log recruits − M, a ridge that is straight in M but curved in log M. So the
    # chain moves in the mortality factors themselves.
    factors = posterior.layout.mortality_slots
    position = mode.copy()
    stretch = np.ones(len(mode))
    position[factors] = stretch[factors] = np.exp(mode[factors])
    covariance = covariance * np.outer(stretch, stretch)

    def parameters_at(point: Floats) -> Floats:
        values = point.copy()
        values[factors] = np.log(point[factors])
        return values

    def potential(point: Floats) -> tuple[float, Floats]:
        values = parameters_at(point)
        height = posterior.misfit(values) + values[factors].sum()
        slope = posterior.gradient()
        slope[factors] = (slope[factors] + 1) / point[factors]
        return height, slope

    root = np.linalg.cholesky(covariance)
    to_momentum = np.linalg.inv(root).T.copy()
    position += root @ rng.standard_normal(len(mode))
    position[factors] = abs(position[factors])
    misfit, force = potential(position)
    now = posterior.states.copy()
    log_step = np.log(0.2)
    parameters = np.empty((draws, len(mode)))
    states = np.empty((draws, *now.shape))
    for draw in range(-WARM_UP, draws):
        # A quarter turn of a normal posterior gives a fresh draw. Jitter avoids resonance.
        step = np.exp(log_step) * rng.uniform(0.5, 1.3)
        leaps = min(int(np.ceil(np.pi / 2 / step)), MOST_LEAPS)
        whitened = rng.standard_normal(len(mode))
        energy = misfit + whitened @ whitened / 2
        momentum = to_momentum @ whitened
        trial = position
        push = force
        with np.errstate(all="ignore"):  # a path that blows up is rejected below
            for leap in range(leaps):
                momentum = momentum - push * (step if leap else step / 2)
                trial = trial + step * (covariance @ momentum)
                reached, push = potential(trial)
            momentum = momentum - push * step / 2
            gain = energy - reached - momentum @ covariance @ momentum / 2
        chance = np.exp(min(gain, 0.0)) if np.isfinite(gain) else 0.0
        if rng.random() < chance:
            position = trial
            misfit = reached
            force = push
            now = posterior.states.copy()
        if draw < 0:
            log_step += (chance - TARGET_ACCEPTANCE) / np.sqrt(draw + WARM_UP + 2)
        else:
            parameters[draw] = parameters_at(position)
            states[draw] = now
    return parameters, states
