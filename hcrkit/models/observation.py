"""Surveys and catch rates, and the error that every source of data shares."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hcrkit.arrays import Floats
from hcrkit.errors import require
from hcrkit.models.checks import check_range
from hcrkit.models.draws import Draws
from hcrkit.models.interface import Season


def lognormal(normal: Floats, cv: float | Floats) -> Floats:
    """Turn standard normal draws into factors with mean 1 and the given CV."""
    variance = np.log1p(np.square(cv))
    logs = np.sqrt(variance) * normal
    logs -= variance / 2
    return np.exp(logs, out=logs)


def per_replicate(values: ArrayLike, draws: Draws) -> Floats:
    return draws.pick(np.atleast_1d(np.asarray(values, dtype=float)))


@dataclass(frozen=True, kw_only=True, eq=False)
class Sampled:
    """Lognormal error with mean 1, AR(1) in logs, and gaps.

    `cv` is one number, or one for each draw of a fit. A year is lost with probability `missing`,
    and always if it is in `missing_years`.
    """

    cv: ArrayLike = 0.0
    autocorrelation: float = 0.0
    missing: float = 0.0
    missing_years: Collection[int] = ()

    def __post_init__(self) -> None:
        check_range(self, "cv")
        check_range(self, "missing", high=1)
        check_range(self, "autocorrelation", low=-1, high=1)

    def catchability(self, draws: Draws) -> Floats:
        return np.ones(len(draws))

    def errors(self, draws: Draws, years: range) -> Floats:
        noise = draws.of("error").autocorrelated(self.autocorrelation, len(years))
        errors = lognormal(noise, per_replicate(self.cv, draws))
        if self.missing:
            errors[draws.of("gaps").uniform(len(years)) < self.missing] = np.nan
        errors[[year in self.missing_years for year in years]] = np.nan
        return errors


@dataclass(frozen=True, kw_only=True, eq=False)
class Survey(Sampled):
    """An index of biomass, from a survey or a catch rate: q × biomass^hyperstability × error.

    Parameters
    ----------
    cv : array_like, default 0
        Of the lognormal error, which has mean 1: one number, or one for each draw of a fit.
    autocorrelation : float, default 0
        Of the log error from year to year, −1 to 1.
    missing : float, default 0
        The chance that a year is lost.
    missing_years : collection of int, optional
        Years that are always lost.
    q : array_like, default 1
        Catchability, in index units a unit of biomass: one number, or one for each draw of a fit.
    q_cv : float, default 0
        The CV of a lasting lognormal factor on q, which each replicate draws once.
    selectivity : array_like, optional
        At age; young ages make a juvenile index. By default the survey sees spawners.
    timing : float, default 0
        The share of the season gone at the survey.
    hyperstability : float, default 1
        The exponent on biomass. Below 1 it hides a decline.
    drift : float, default 0
        q is multiplied by 1 + `drift` each year.
    drift_from : int, optional
        The first year of the drift, which needs it.
    anchored : bool, default False
        Rescales q so that `hyperstability` leaves the index as it is at the biomass from which
        the projection starts. Use it when q was fitted with no hyperstability.

    Examples
    --------
    A steady stock of 500, and a catchability of 0.2 that rises by 10% a year from 2026.

    >>> from hcrkit.models import ProductionModel, Survey
    >>> from hcrkit.mse import Scenario, simulate
    >>> model = ProductionModel(b0=1000, fmsy=0.2, biomass=500, first_year=2025)
    >>> survey = Survey(q=0.2, drift=0.1, drift_from=2026)
    >>> scenario = Scenario(model, {"index": survey}, fixed_tacs=[100, 100])
    >>> rules = {"keep": lambda previous: previous}
    >>> run = simulate(scenario, rules, years=3, replicates=1, seed=1, record=["index"])
    >>> run["index"].squeeze().round().values.tolist()
    [100.0, 110.0, 121.0]
    """

    q: ArrayLike = 1.0
    q_cv: float = 0.0
    selectivity: ArrayLike | None = None
    timing: float = 0.0
    hyperstability: float = 1.0
    drift: float = 0.0
    drift_from: int | None = None
    anchored: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range(self, "q", "hyperstability", above=True)
        check_range(self, "q_cv")
        if self.selectivity is not None:
            check_range(self, "selectivity")
        check_range(self, "timing", high=1)
        check_range(self, "drift", low=-1, above=True)
        require(not self.drift or self.drift_from is not None, "Survey: drift needs drift_from")

    def truth(self, season: Season) -> Floats:
        biomass = self._biomass(season)
        power = self.hyperstability
        return biomass**power if isinstance(power, np.ndarray) or power != 1 else biomass

    def anchor(self, season: Season) -> Floats:
        """The factor on q that undoes hyperstability at this season's biomass."""
        return (self._biomass(season) + 1e-300) ** (1 - self.hyperstability)

    def _biomass(self, season: Season) -> Floats:
        selectivity = None if self.selectivity is None else np.asarray(self.selectivity, float)
        return season.surveyed(selectivity, self.timing)

    def catchability(self, draws: Draws) -> Floats:
        lasting = lognormal(draws.of("q").stratified_normal(), self.q_cv)
        return per_replicate(self.q, draws) * lasting

    def errors(self, draws: Draws, years: range) -> Floats:
        errors = super().errors(draws, years)
        if self.drift_from is not None:
            elapsed = np.maximum(np.asarray(years) - self.drift_from + 1, 0)
            errors *= (1.0 + self.drift) ** elapsed[:, None]
        return errors
