"""The stock-recruit curve and the scatter around it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from hcrkit.arrays import Floats
from hcrkit.errors import require
from hcrkit.models.checks import check_range
from hcrkit.models.curves import Curve, Curves, check_curve, relative
from hcrkit.models.draws import Draws

MAX_AUTOCORRELATION = 0.99


@dataclass(frozen=True, kw_only=True)
class Recruitment:
    """Recruits from spawners, times an autocorrelated year-class strength with mean 1.

    Give `r0` or `b0`, and the model's biology supplies the other. Give both to fix a curve that
    was fitted under another biology.

    Parameters
    ----------
    steepness : float
        Recruitment at 20% of `b0`, over `r0`. Above 0.2, and at most 1 for Beverton-Holt.
        A segmented curve rises in a straight line to `r0`, at 0.2 / `steepness` of `b0`.
    r0 : float, optional
        Unfished recruitment, in the unit of the stock's numbers, such as thousands.
    b0 : float, optional
        Unfished spawning biomass, in numbers × weight.
    curve : {"beverton_holt", "ricker", "segmented"}, default "beverton_holt"
        The stock-recruit curve.
    sd : float, default 0
        The sd of log year-class strength. With `resampled`, only 0 has an effect: no scatter.
    autocorrelation : float, default 0
        Of log year-class strength from year to year, −0.99 to 0.99.
    autocorrelation_sd : float, default 0
        Each replicate draws its own autocorrelation from a normal distribution with this sd.
    resampled : sequence of float, optional
        Past log deviations from the curve. Strengths are then drawn from these, scaled to a mean
        of 1, and not from a lognormal distribution.
    last_deviation : float, optional
        log(recruits / curve) of the youngest year class in the starting numbers. Later ones
        continue from it, as far as `autocorrelation` carries.
    curves : Curves, optional
        Draws of the curve, which replicates follow in its place. Reference points do not.

    Examples
    --------
    >>> from hcrkit.models import Recruitment
    >>> round(Recruitment(steepness=0.75, r0=1000).relative(0.2), 2)
    0.75
    """

    steepness: float
    r0: float | None = None
    b0: float | None = None
    curve: Curve = "beverton_holt"
    sd: float = 0.0
    autocorrelation: float = 0.0
    autocorrelation_sd: float = 0.0
    resampled: Sequence[float] = ()
    last_deviation: float | None = None
    curves: Curves | None = None

    def __post_init__(self) -> None:
        check_curve("Recruitment", self.curve)
        vars(self)["resampled"] = tuple(map(float, self.resampled))
        require(
            np.isfinite([*self.resampled, self.last_deviation or 0]).all(),
            "Recruitment: resampled and last_deviation must be finite. Leave out years with no "
            "recruits or no estimate",
        )
        scales = [name for name in ("r0", "b0") if getattr(self, name) is not None]
        require(scales, "Recruitment: give r0 or b0")
        check_range(self, *scales, above=True)
        steepest = 1 if self.curve == "beverton_holt" else np.inf
        check_range(self, "steepness", low=0.2, high=steepest, above=True)
        check_range(self, "sd", "autocorrelation_sd")
        check_range(self, "autocorrelation", low=-MAX_AUTOCORRELATION, high=MAX_AUTOCORRELATION)

    def relative(self, depletion: Floats) -> Floats:
        """Expected recruitment over r0, at spawning biomass over b0."""
        return relative(self.curve, self.steepness, depletion)

    def year_classes(self, draws: Draws, years: int) -> Floats:
        """Year-class strengths, shaped (year, replicate)."""
        drawn = self.autocorrelation + self.autocorrelation_sd * draws.of("correlation").normal()
        correlation = np.clip(drawn, -MAX_AUTOCORRELATION, MAX_AUTOCORRELATION)
        sd = self.sd
        last = np.asarray(self.last_deviation, dtype=float)  # None becomes NaN
        first = (last + sd**2 / 2) / np.where(sd, sd, np.nan)
        if not len(self.resampled):
            return np.exp(sd * draws.autocorrelated(correlation, years, first=first) - sd**2 / 2)

        # The normal series picks past strengths by rank, so they keep its autocorrelation. In a
        # reference set, NaN fills the columns of models with fewer of them, or none.
        past = np.sort(np.reshape(self.resampled, (len(self.resampled), -1)), axis=0)
        count = np.isfinite(past).sum(axis=0)
        rank = ((past < last).sum(axis=0) + (past <= last).sum(axis=0) + 1) / 2
        first = np.where((count > 0) & np.isfinite(last), ndtri(rank / (count + 1)), first)
        normal = draws.autocorrelated(correlation, years, first=first)
        ranks = np.minimum(ndtr(normal) * count, count - 1).astype(int)
        strengths = np.exp(past) * count / np.nansum(np.exp(past), axis=0)
        picked = np.take_along_axis(strengths, ranks, axis=0)
        return np.where((count > 0) & (sd > 0), picked, np.exp(sd * normal - sd**2 / 2))
