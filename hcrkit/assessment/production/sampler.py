"""Hamiltonian Monte Carlo with all chains in one array, so that NumPy is quick enough."""

import numpy as np

from hcrkit.arrays import Floats
from hcrkit.assessment.production.posterior import ProductionPosterior

CHAINS = 32
WARM_UP = (40, 40, 50, 70)  # iterations between new estimates of the posterior's covariance
ACCEPTANCE = 0.8
DISTANCE = 2.0  # mean length of a path, in posterior sds
MAX_STEPS = 40


class Chains:
    def __init__(self, posterior: ProductionPosterior, random: np.random.Generator) -> None:
        self.posterior = posterior
        self.random = random
        self.points = posterior.starts(CHAINS, random)
        self.density, self.gradient = posterior(self.points)
        self.scale: np.ndarray = 0.1 * np.eye(len(self.points))
        self.step = 0.2

    def warm_up(self) -> None:
        for iterations in WARM_UP:
            visited = np.hstack(list(self.run(iterations, adapt=True)[iterations // 3 :]))
            ridge = 1e-8 * np.eye(len(visited))
            self.scale = np.linalg.cholesky(np.cov(visited) + ridge)
        self.run(30, adapt=True)

    def run(self, iterations: int, adapt: bool = False) -> Floats:
        """The points visited, shaped (iteration, parameter, chain)."""
        visited = np.empty((iterations, *self.points.shape))
        # A path may stray where the stock is impossible. Its density is then NaN, and is rejected.
        with np.errstate(all="ignore"):
            for iteration in range(iterations):
                accepted = self._glide()
                if adapt:
                    self.step *= np.exp((accepted - ACCEPTANCE) / np.sqrt(1 + iteration / 4))
                moved, log_jacobian = self.posterior.rescale(self.points, self.random)
                self._consider(moved, *self.posterior(moved), log_jacobian)
                visited[iteration] = self.points
        return visited

    def _glide(self) -> float:
        # Steps of many sizes let a chain into, and out of, the posterior's narrow parts.
        step = self.step * self.random.uniform(0.2, 1.8, CHAINS)
        momentum = self.random.standard_normal(self.points.shape)
        energy = (momentum**2).sum(axis=0) / 2
        points = self.points
        gradient = self.gradient
        momentum += step / 2 * (self.scale.T @ gradient)
        for _ in range(min(int(DISTANCE / self.step) + 1, MAX_STEPS)):
            points = points + step * (self.scale @ momentum)
            density, gradient = self.posterior(points)
            kick = step * (self.scale.T @ gradient)
            momentum += kick
        momentum -= kick / 2
        return self._consider(points, density, gradient, energy - (momentum**2).sum(axis=0) / 2)

    def _consider(self, points: Floats, density: Floats, gradient: Floats, extra: Floats) -> float:
        """Metropolis's test for each chain; returns the share that moved."""
        accept = -self.random.exponential(size=CHAINS) < density - self.density + extra
        self.points = np.where(accept, points, self.points)
        self.density = np.where(accept, density, self.density)
        self.gradient = np.where(accept, gradient, self.gradient)
        return float(accept.mean())
