"""The posterior of one set of observations: its density, its mode and its curvature."""

import numpy as np

from hcrkit.arrays import Floats
from hcrkit.assessment.catch_at_age import sweeps
from hcrkit.assessment.catch_at_age.dynamics import linearise
from hcrkit.assessment.catch_at_age.layout import Layout
from hcrkit.errors import InputError

# The Newton decrement is the squared distance to the mode in posterior standard deviations, so
# this puts every estimate within about 0.01 of its own standard deviation of the mode.
TOLERANCE = 1e-4
MAX_ITERATIONS = 300
LONGEST_STEP = 2.0  # in any one log parameter
MAX_HALVINGS = 20


class AgePosterior:
    """`states`, `jacobian` and `transition` belong to the parameters last given to `misfit`."""

    def __init__(self, layout: Layout, observed: Floats, sd: Floats) -> None:
        self.layout = layout
        self.observed = observed
        self.sd = sd
        years, series = observed.shape
        width = layout.width
        self.mean, self.weight = layout.prior(years)
        self.states = np.empty((years, width))
        self.jacobian = np.empty((years, series, width))
        self.transition = np.empty((years, width, width))
        self._model = (
            layout.biology("natural_mortality", years),
            layout.biology("catch_weight", years),
            layout.spawning(years),
            layout.age_slots,
            layout.survey_slots,
            layout.survey_terms,
            layout.effect,
            layout.level,
            float(layout.settings.f_autocorrelation),
        )

    def misfit(self, parameters: Floats) -> float:
        """Minus the log posterior, less a constant."""
        self._offset = parameters - self.mean
        outputs = self.states, self.jacobian, self.transition
        of_data = linearise(parameters, self.observed, 1 / self.sd, *self._model, *outputs)
        return of_data + float((self._offset**2 * self.weight).sum()) / 2

    def gradient(self) -> Floats:
        return sweeps.gradient(*self._linear())

    def mode(self, start: Floats | None = None) -> Floats | None:
        """The mode, or None if it was not found. `start` may be the mode of fewer years."""
        parameters = self.mean.copy()
        if start is not None:
            parameters[: len(start)] = start[: len(parameters)]
        misfit = self.misfit(parameters)
        for _ in range(MAX_ITERATIONS):
            step, decrement = sweeps.newton_step(*self._linear())
            if not (np.isfinite(misfit) and 0 <= decrement < np.inf):
                return None
            if decrement < TOLERANCE:
                return parameters
            length = min(1.0, LONGEST_STEP / abs(step).max())
            for _ in range(MAX_HALVINGS):
                trial = parameters + length * step
                reached = self.misfit(trial)
                if reached < misfit - 0.1 * length * decrement:
                    break
                length /= 2
            else:
                return None
            parameters = trial
            misfit = reached
        return None

    def found_mode(self, start: Floats | None) -> Floats:
        if (mode := self.mode(start)) is None:
            raise InputError(
                "the catch-at-age fit did not converge: look for a year or an age in other units, "
                "and for catches and surveys that do not follow the same year classes"
            )
        return mode

    def decrement(self) -> float:
        return sweeps.newton_step(*self._linear())[1]

    def log_fitted(self) -> Floats:
        """By year and series, wherever there is an observation."""
        return self.observed + self.jacobian[..., -1] * self.sd

    def sensitivities(self) -> Floats:
        """The derivative of each year's state by the parameters: (year, slot, parameter)."""
        spare = self.layout.width - 1
        new = self.layout.new
        result = np.zeros((*self.states.shape, len(self.mean)))
        result[0, :spare, :spare] = np.eye(spare)
        for year in range(len(result) - 1):
            result[year + 1] = self.transition[year] @ result[year]
            result[year + 1, range(new), spare + year * new + np.arange(new)] = 1
        return result

    def curvature(self) -> tuple[Floats, Floats]:
        """The covariance, from the Gauss-Newton Hessian, and each observation's leverage."""
        design = (self.jacobian @ self.sensitivities()).reshape(-1, len(self.mean))
        covariance = np.linalg.inv(design.T @ design + np.diag(self.weight))
        leverage = (design @ covariance * design).sum(axis=1)
        return (covariance + covariance.T) / 2, leverage.reshape(self.observed.shape)

    def _linear(self) -> tuple[Floats, Floats, int, Floats, Floats]:
        return self.jacobian, self.transition, self.layout.new, self._offset, self.weight
