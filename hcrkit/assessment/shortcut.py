"""An assessment imitated by adding error to the truth."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from hcrkit.arrays import Floats
from hcrkit.assessment.interface import Estimate, Evidence
from hcrkit.assessment.spawning import Spawning
from hcrkit.models.checks import check_range
from hcrkit.models.draws import Draws
from hcrkit.models.observation import lognormal
from hcrkit.models.young_fish import NOT_SEEN, YoungFish


@dataclass(frozen=True, kw_only=True)
class Shortcut:
    """An assessment imitated as true abundance times a lognormal error with mean 1 + `bias`.

    The perceived stock is projected to the advice year under the TACs already set, with expected
    recruitment. The catch is known, so F is underestimated by the factor that overstates biomass.
    The recruits of the year after the data are expected ones too, unless a survey sees them.

    Parameters
    ----------
    cv : float, default 0
        The CV of the error.
    autocorrelation : float, default 0
        Of the log error from one assessment to the next, −1 to 1.
    bias : float, default 0
        The mean overestimate, as a share of the truth.
    retrospective : float, default 0
        Mohn's ρ of spawning biomass: the share by which the last year's estimate has exceeded
        later ones. The later ones are taken as right, so it multiplies the error by 1 + ρ.
    year_class_sd : sequence of float, optional
        The log sd of the error of the youngest ages in the year after the data, from the first
        age up. By default the first age is not seen, and the others have only the common error.

    Examples
    --------
    A stock of 500 is taken for 600, and the rule takes a tenth of that.

    >>> from hcrkit.assessment import Shortcut
    >>> from hcrkit.models import ProductionModel
    >>> from hcrkit.mse import Procedure, Scenario, simulate
    >>> model = ProductionModel(b0=1000, fmsy=0.2, biomass=500, first_year=2025)
    >>> tenth = Procedure(lambda biomass: biomass / 10, Shortcut(bias=0.2), management_lag=0)
    >>> run = simulate(Scenario(model), {"tenth": tenth}, years=1, replicates=1, seed=1)
    >>> round(run["tac"].item())
    60
    """

    cv: float = 0.0
    autocorrelation: float = 0.0
    bias: float = 0.0
    retrospective: float = 0.0
    year_class_sd: Sequence[float] = (NOT_SEEN,)

    def __post_init__(self) -> None:
        check_range(self, "cv", "year_class_sd")
        check_range(self, "autocorrelation", low=-1, high=1)
        check_range(self, "bias", "retrospective", low=-1, above=True)

    @property
    def reads(self) -> tuple[str, ...]:
        return ()

    def start(
        self, draws: Draws, years: int, last_error: Floats | None = None
    ) -> Callable[[Evidence], Estimate]:
        """`last_error` is that of a real assessment, from which these errors carry on."""
        errors = iter(self._errors(draws, years, last_error))
        # Only a year class that is partly seen has noise of its own.
        seen = min(self.year_class_sd, default=NOT_SEEN) < NOT_SEEN
        shape = (years, len(self.year_class_sd))
        noise = draws.of("year classes").normal(*shape) if seen else np.zeros(shape)
        young_noise = iter(noise)

        def assess(evidence: Evidence) -> Estimate:
            error = next(errors)
            young = YoungFish(self.year_class_sd, next(young_noise))
            stock = evidence.stock.perceived(error, young)
            for tac in evidence.pending:
                _, stock = stock.fish(tac)
            values = {
                "ssb": stock.ssb_at(np.zeros(len(error))),
                "biomass": stock.biomass,
                "fishing_mortality": evidence.fishing_mortality / error,
            }
            if not stock.fished_before_spawning:
                return Estimate(values, stock.catch_at)
            spawning = Spawning(
                ssb_at=stock.ssb_at,
                f_at=lambda tac: stock.season_taking(tac).fishing_mortality,
            )
            return Estimate(values, stock.catch_at, spawning=spawning)

        return assess

    def _errors(self, draws: Draws, years: int, last_error: Floats | None) -> Floats:
        """A row for each assessment. A real one's error starts the series, and is left out."""
        first = None
        if last_error is not None and self.cv:
            sd = np.sqrt(np.log1p(self.cv**2))
            first = np.log(last_error) / sd + sd / 2
        noise = draws.autocorrelated(self.autocorrelation, years, first=first)
        errors = (1 + self.bias) * (1 + self.retrospective) * lognormal(noise, self.cv)
        return errors if last_error is None else errors[1:]
