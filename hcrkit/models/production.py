"""The Pella-Tomlinson surplus-production model. Equations are in docs/models/production.md."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from hcrkit.arrays import Floats
from hcrkit.errors import require
from hcrkit.models.checks import check_range
from hcrkit.models.draws import Draws
from hcrkit.models.observation import per_replicate
from hcrkit.models.shifts import Shift, factor
from hcrkit.models.young_fish import UNSEEN, YoungFish

MAX_HARVEST = 0.9  # the share of the stock that a fishery can take in a year
LEAST_GROWTH = 0.05  # far above b0, the curve would otherwise lose more than the whole stock


def growth_rate(log_depletion: Floats, fmsy: Floats, shape: float) -> Floats:
    """Surplus production over biomass. `exprel` carries it smoothly through Fox's shape of 1."""
    return -fmsy * shape * log_depletion * exprel((shape - 1) * log_depletion)


def bmsy_share(shape: float | Floats) -> float | Floats:
    """Bmsy over b0."""
    return np.exp(-1 / exprel(np.log(shape)))


@dataclass(frozen=True, kw_only=True, eq=False)
class ProductionModel:
    """One pool of biomass, which counts as spawning biomass too.

    `b0`, `fmsy`, `biomass` and `process_sd` are each one number, or one for each draw of a fit.

    Parameters
    ----------
    b0 : array_like
        Unfished biomass, in the unit of the catch.
    fmsy : array_like
        Per year. Like every fishing mortality here, it is catch over biomass as the year opens.
    biomass : array_like
        The stock as `first_year` opens, in the unit of `b0`.
    first_year : int
        The first projected year.
    shape : float, default 2
        2 for Schaefer's curve and 1 for Fox's.
    process_sd : array_like, default 0
        The sd of the log of a yearly error in biomass. The error has mean 1.
    shifts : sequence of Shift, optional
        Changes in `productivity`. Reference points do not use them.

    Examples
    --------
    At Bmsy an unfished stock grows by MSY, which is 0.2 × 500.

    >>> from hcrkit.models import ProductionModel
    >>> from hcrkit.mse import Scenario, simulate
    >>> model = ProductionModel(b0=1000, fmsy=0.2, biomass=500, first_year=2025)
    >>> run = simulate(Scenario(model), {"closed": lambda: 0}, years=2, replicates=1, seed=1)
    >>> run["ssb"].squeeze().round().values.tolist()
    [500.0, 600.0]
    """

    b0: ArrayLike
    fmsy: ArrayLike
    biomass: ArrayLike
    first_year: int
    shape: float = 2.0
    process_sd: ArrayLike = 0.0
    shifts: Sequence[Shift] = ()

    def __post_init__(self) -> None:
        drawn = ("b0", "fmsy", "biomass", "process_sd")
        check_range(self, "b0", "fmsy", "biomass", "shape", above=True)
        check_range(self, "process_sd")
        require(
            len({np.size(getattr(self, name)) for name in drawn} - {1}) < 2,
            "ProductionModel: give each parameter one value, or the same number of draws",
        )
        require(
            all(shift.natural_mortality == shift.weight == 1 for shift in self.shifts),
            "a production model has no natural mortality or growth to shift: shift productivity",
        )

    def start(
        self, draws: Draws, years: int
    ) -> tuple[Sequence[tuple["ProductionStock", "ProductionSeason"]], "ProductionStock"]:
        b0 = per_replicate(self.b0, draws)
        fmsy = per_replicate(self.fmsy, draws)
        biomass = per_replicate(self.biomass, draws)
        sd = per_replicate(self.process_sd, draws)
        bmsy = b0 * bmsy_share(self.shape)
        reference = {"b0": b0, "bmsy": bmsy, "fmsy": fmsy, "msy": bmsy * fmsy}
        errors = np.exp(sd * draws.of("process").normal(years) - sd**2 / 2)
        ahead = range(self.first_year, self.first_year + years)
        productivity = [factor(self.shifts, "productivity", year) for year in ahead]
        return (), ProductionStock(biomass, reference, self.shape, errors, productivity)


@dataclass(frozen=True, eq=False)
class ProductionSeason:
    """One year's fishing."""

    biomass: Floats
    catch: Floats
    closing: Floats
    expected: Floats  # `closing` without its process error

    @property
    def ssb(self) -> Floats:
        return self.biomass

    @property
    def fishing_mortality(self) -> Floats:
        return self.catch / self.biomass

    def surveyed(self, selectivity: Floats | None, timing: float) -> Floats:
        require(selectivity is None, "a production model has no ages: give no survey a selectivity")
        return self.biomass + timing * (self.closing - self.biomass)


@dataclass(frozen=True, eq=False)
class ProductionStock:
    """The stock at the start of a year, and the process errors and shifts that lie ahead of it."""

    biomass: Floats
    reference: Mapping[str, Floats]
    shape: float
    errors: Floats
    productivity: Sequence[float]
    expected: Floats | None = None  # the biomass without last year's process error

    @property
    def ssb(self) -> Floats:
        return self.biomass

    @property
    def fished_before_spawning(self) -> bool:
        return False

    def ssb_at(self, fishing_mortality: Floats) -> Floats:
        return self.biomass

    def fish(self, catch: Floats) -> tuple[ProductionSeason, "ProductionStock"]:
        season = self.season_taking(catch)
        return season, self.after(season)

    def season_taking(self, catch: Floats) -> ProductionSeason:
        log_depletion = np.log(self.biomass / self.reference["b0"])
        fmsy = self.reference["fmsy"] * (self.productivity[0] if self.productivity else 1.0)
        rate = growth_rate(log_depletion, fmsy, self.shape)
        grown = self.biomass * np.maximum(1 + rate, LEAST_GROWTH)
        taken = np.minimum(catch, MAX_HARVEST * np.minimum(self.biomass, grown))
        least = 1e-100 * self.reference["b0"]  # so that the log of biomass exists
        expected = np.maximum(grown - taken, least)
        closing = np.maximum(expected * self.errors[0], least) if len(self.errors) else expected
        return ProductionSeason(self.biomass, taken, closing, expected)

    def after(self, season: ProductionSeason, overwrite: bool = False) -> "ProductionStock":
        return ProductionStock(
            biomass=season.closing,
            reference=self.reference,
            shape=self.shape,
            errors=self.errors[1:],
            productivity=self.productivity[1:],
            expected=season.expected,
        )

    def catch_at(self, fishing_mortality: Floats) -> Floats:
        return np.minimum(fishing_mortality, MAX_HARVEST) * self.biomass

    def perceived(self, error: Floats, young: YoungFish = UNSEEN) -> "ProductionStock":
        # Last year's process error shows only in this year's index.
        known = self.biomass if self.expected is None else self.expected
        return ProductionStock(known * error, self.reference, self.shape, self.errors[:0], ())

    def without_fishing(self, start: Floats | None) -> "ProductionStock":
        require(start is None or start.ndim == 1, "NoFishing: start needs one biomass a draw")
        return replace(self, biomass=self.reference["b0"] if start is None else start)
