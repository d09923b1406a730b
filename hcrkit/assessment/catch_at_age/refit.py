"""Full feedback: the catch-at-age model refitted inside the closed loop."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hcrkit.arrays import Floats
from hcrkit.assessment.catch_at_age.forecast import RefitForecast
from hcrkit.assessment.catch_at_age.layout import States, logs
from hcrkit.assessment.catch_at_age.posterior import AgePosterior
from hcrkit.assessment.catch_at_age.result import AgeFit
from hcrkit.assessment.catch_at_age.sample import biomass_names, draw_sample, survey_names
from hcrkit.assessment.interface import Estimate, Evidence
from hcrkit.assessment.spawning import Spawning
from hcrkit.errors import require
from hcrkit.models.draws import Draws

CHAINS = 2
WORST_R_HAT = 1.1  # of final spawning biomass and F


@dataclass(frozen=True, eq=False)
class Refit:
    """Add each year's simulated data to those of `fit`, refit, and forecast to the advice year.

    The scenario must observe what `fit.sample(...).observations` holds. A fit that does not
    converge counts as failed.

    Parameters
    ----------
    fit : AgeFit
        From `fit_catch_at_age`. Its priors and observation errors are kept.
    mcmc_draws : int, default 0
        The estimate is the median over this many draws or, with none, the posterior mode.

    Examples
    --------
    >>> import pandas as pd
    >>> from hcrkit.assessment import AgeData, AgeIndex, Refit, fit_catch_at_age
    >>> numbers = pd.DataFrame({1: 800, 2: 400, 3: 200, 4: 200}, index=range(2010, 2025))
    >>> data = AgeData(
    ...     catch_numbers=numbers / 4, surveys=[AgeIndex("autumn", numbers / 10)],
    ...     stock_weight=1, catch_weight=1, maturity=1, natural_mortality=0.3466,
    ... )
    >>> Refit(fit_catch_at_age(data)).reads
    ('catch_at_age', 'catch', 'survey_at_age_1')
    """

    fit: AgeFit
    mcmc_draws: int = 0

    def __post_init__(self) -> None:
        require(self.mcmc_draws >= 0, "Refit: mcmc_draws must not be negative")

    @property
    def reads(self) -> tuple[str, ...]:
        layout = self.fit.layout
        return ("catch_at_age", "catch", *survey_names(layout), *biomass_names(layout))

    def start(self, draws: Draws, years: int) -> Callable[[Evidence], Estimate]:
        modes = [self.fit.parameters] * len(draws)
        seeds = (draws.uniform(years) * 2**53).astype(int)
        decisions = iter(seeds)

        def assess(evidence: Evidence) -> Estimate:
            observed = self._observed(evidence)
            forecasts = []
            posterior = AgePosterior(self.fit.layout, observed[0], self.fit.sd)
            for place, seed in enumerate(next(decisions)):
                posterior.observed = observed[place]
                mode = posterior.mode(modes[place])
                mode = posterior.mode() if mode is None else mode
                states = None if mode is None else self._states(posterior, mode, int(seed))
                modes[place] = modes[place] if mode is None else mode
                pending = [tac[place] for tac in evidence.pending]
                forecasts.append(
                    RefitForecast(posterior.layout, states, pending) if states else None
                )
            return _estimate(forecasts)

        return assess

    def _observed(self, evidence: Evidence) -> Floats:
        """(replicate, year, series): the real data to their last catch, then the simulated."""
        layout = self.fit.layout
        years = evidence.data["year"]
        first = layout.data.years[0]
        last = layout.data.last_catch_year
        require(
            years[0] <= last + 1 and years[-1] >= last,
            f"Refit: the fit's catches end in {last}, so start the model in {last + 1}, and give "
            "the scenario fixed_tacs until the first advice can use that year's data",
        )
        tables = [evidence.data[name][..., years > last] for name in self.reads]
        simulated = np.hstack([table if table.ndim == 3 else table[:, None] for table in tables])
        require(
            simulated.shape[1] == len(layout.series),
            "Refit: the scenario observes other ages than the fit: use the sample's observations",
        )
        real = np.tile(layout.observed[: last + 1 - first], (len(simulated), 1, 1))
        return np.ascontiguousarray(np.hstack([real, logs(simulated.swapaxes(1, 2))]))

    def _states(self, posterior: AgePosterior, mode: Floats, seed: int) -> States | None:
        if not self.mcmc_draws:
            return posterior.layout.read(posterior.states[None], posterior.observed)
        covariance, _ = posterior.curvature()
        sample = draw_sample(posterior, mode, covariance, self.mcmc_draws, seed, CHAINS, 1)
        mixed = sample.diagnostics.loc[["ssb", "fbar"], "r_hat"].max() < WORST_R_HAT
        return sample if mixed else None


def _estimate(forecasts: list[RefitForecast | None]) -> Estimate:
    def of_each(method: Callable[[RefitForecast, float], float]) -> Callable[[Floats], Floats]:
        def mapped(values: Floats) -> Floats:
            pairs = zip(forecasts, values, strict=True)
            return np.array([method(each, value) if each else np.nan for each, value in pairs])

        return mapped

    values = {
        name: np.array([forecast.values[name] if forecast else np.nan for forecast in forecasts])
        for name in ("ssb", "biomass", "fishing_mortality")
    }
    failed = np.array([forecast is None for forecast in forecasts])
    spawning = None
    if any(forecast.f_before_spawning.any() for forecast in forecasts if forecast):
        spawning = Spawning(of_each(RefitForecast.ssb_at), of_each(RefitForecast.f_at))
    return Estimate(values, of_each(RefitForecast.catch_at), failed, spawning)
