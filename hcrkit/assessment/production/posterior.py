"""The state-space production model's posterior density, for many chains at once.

A point is a column: log fmsy, log b0, log process sd, each survey's log sd, and then log
depletion in each year. Each survey's log q has a flat prior and is integrated out.
"""

from dataclasses import dataclass

import numpy as np

from hcrkit.arrays import Floats
from hcrkit.errors import require
from hcrkit.models.production import LEAST_GROWTH, MAX_HARVEST, growth_rate


@dataclass(frozen=True, kw_only=True)
class ProductionPriors:
    """Lognormal priors, each a median and the sd of its log. The defaults are broad.

    Parameters
    ----------
    fmsy : (float, float), default (0.2, 0.6)
        Catch over biomass at MSY, per year.
    b0 : (float, float), optional
        Unfished biomass, in the unit of the catch. By default ten times the largest catch, and 1.
    depletion : (float, float), default (0.7, 0.4)
        Biomass over b0 in the first year of catch.
    process_sd : (float, float), default (0.1, 0.4)
        The sd of the yearly error in log biomass.
    survey_sd : (float, float), default (0.25, 0.6)
        The sd of each survey's log error.

    Examples
    --------
    A slow stock that was nearly unfished when the catches begin.

    >>> from hcrkit.assessment import ProductionPriors
    >>> priors = ProductionPriors(fmsy=(0.08, 0.4), depletion=(0.95, 0.1))
    >>> priors.fmsy, priors.process_sd
    ((0.08, 0.4), (0.1, 0.4))
    """

    fmsy: tuple[float, float] = (0.2, 0.6)
    b0: tuple[float, float] | None = None
    depletion: tuple[float, float] = (0.7, 0.4)
    process_sd: tuple[float, float] = (0.1, 0.4)
    survey_sd: tuple[float, float] = (0.25, 0.6)

    def __post_init__(self) -> None:
        for name, prior in vars(self).items():
            require(
                prior is None or (np.shape(prior) == (2,) and all(0 < x < np.inf for x in prior)),
                f"the prior for {name} must be a median and a log sd, both above 0, not {prior}",
            )


class ProductionPosterior:
    def __init__(
        self, catch: Floats, indices: Floats, priors: ProductionPriors, shape: float
    ) -> None:
        """`indices` is shaped (survey, year), with NaN in gaps."""
        self.catch = catch[:, None]
        self.shape = shape
        self.seen = np.isfinite(indices).astype(float)
        self.counts = self.seen.sum(axis=1, keepdims=True)
        self.levels = np.nanmean(np.log(indices), axis=1, keepdims=True)
        self.logs = np.nan_to_num(np.log(indices) - self.levels)
        self.squares = (self.logs**2).sum(axis=1, keepdims=True)
        self.states = 3 + len(indices)  # the row of the first year's depletion
        each = [priors.fmsy, priors.b0, priors.process_sd, *[priors.survey_sd] * len(indices)]
        medians, self.prior_sd = np.array([*each, priors.depletion]).T[..., None]
        self.prior_mean = np.log(medians)

    def __call__(self, points: Floats) -> tuple[Floats, Floats]:
        """The log density, up to a constant, and its gradient."""
        gradient = np.zeros_like(points)
        scores = (points[: self.states + 1] - self.prior_mean) / self.prior_sd
        gradient[: self.states + 1] = -scores / self.prior_sd
        density = self._process(points, gradient) + self._surveys(points, gradient)
        return density - (scores**2).sum(axis=0) / 2, gradient

    def _process(self, points: Floats, gradient: Floats) -> Floats:
        x = points[self.states :]
        fmsy = np.exp(points[0])
        variance = np.exp(2 * points[2])
        rate = growth_rate(x, fmsy, self.shape)
        harvest = self.catch * np.exp(-x - points[1])
        # The operating model could not have taken these catches from a smaller stock.
        possible = (harvest <= MAX_HARVEST * (1 + np.minimum(rate, 0))) & (1 + rate > LEAST_GROWTH)
        rate = rate[:-1]
        harvest = harvest[:-1]
        change = 1 + rate - harvest
        errors = x[1:] - x[:-1] - np.log(change) + variance / 2
        pull = errors / variance
        per_change = pull / change
        squares = (pull * errors).sum(axis=0)
        slope = (self.shape - 1) * rate - self.shape * fmsy + harvest
        gradient[0] += (per_change * rate).sum(axis=0)
        gradient[1] += (per_change * harvest).sum(axis=0)
        gradient[2] += squares - len(errors) - errors.sum(axis=0)
        gradient[self.states : -1] += pull + per_change * slope
        gradient[self.states + 1 :] -= pull
        return np.where(possible.all(axis=0), -squares / 2 - len(errors) * points[2], -np.inf)

    def _surveys(self, points: Floats, gradient: Floats) -> Floats:
        x = points[self.states :]
        log_sd = points[3 : self.states]
        precision = np.exp(-2 * log_sd)
        mean = self.seen @ x / self.counts
        # Each survey's sum of squared residuals about its best log q.
        squares = self.squares - 2 * self.logs @ x + self.seen @ x**2 - self.counts * mean**2
        gradient[3 : self.states] += squares * precision - (self.counts - 1)
        gradient[self.states :] += self.logs.T @ precision + self.seen.T @ (precision * mean)
        gradient[self.states :] -= x * (self.seen.T @ precision)
        return -(squares * precision / 2 + (self.counts - 1) * log_sd).sum(axis=0)

    def log_q(self, points: Floats, normal: Floats) -> Floats:
        """Draws of each survey's log q, given the rest."""
        best = self.levels - self.seen @ points[self.states :] / self.counts - points[1]
        return best + normal * np.exp(points[3 : self.states]) / np.sqrt(self.counts)

    def log_change(self, x: Floats, points: Floats, catch: Floats) -> Floats:
        """The year's change in log biomass before process error."""
        rate = growth_rate(x, np.exp(points[0]), self.shape)
        return np.log(1 + rate - catch * np.exp(-x - points[1]))

    def process_errors(self, points: Floats) -> Floats:
        """Standard normal if the model is right."""
        x = points[self.states :]
        sd = np.exp(points[2])
        return (x[1:] - x[:-1] - self.log_change(x[:-1], points, self.catch[:-1])) / sd + sd / 2

    def rescale(self, points: Floats, random: np.random.Generator) -> tuple[Floats, Floats]:
        """Propose another process sd with the same standardised errors; and the log Jacobian.

        With biomass held still, the process sd can only creep. This lets them move together.
        """
        errors = self.process_errors(points)
        moved = points.copy()
        step: Floats = 0.4 * random.standard_normal(len(points.T)) * random.random(len(points.T))
        moved[2] += step
        sd = np.exp(moved[2])
        x = moved[self.states :]
        for year, error in enumerate(sd * errors - sd**2 / 2):
            x[year + 1] = x[year] + self.log_change(x[year], moved, self.catch[year]) + error
        return moved, len(errors) * step

    def starts(self, chains: int, random: np.random.Generator) -> Floats:
        """Scattered points, each with a level stock that is large enough for the catches."""
        scatter = random.normal(0, 0.5, (self.states + 1, chains))
        head = self.prior_mean + np.minimum(self.prior_sd, 1) * scatter
        head[-1] = np.minimum(head[-1], -0.01)
        head[1] = np.maximum(head[1], np.log(2 * self.catch.max()) - head[-1])
        return np.vstack([head, np.repeat(head[-1:], len(self.catch) - 1, axis=0)])
