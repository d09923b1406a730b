"""Changes in a stock that its managers do not foresee."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from math import prod

from hcrkit.models.checks import check_range


@dataclass(frozen=True)
class Shift:
    """Factors on a stock's biology from a year on. Shifts that overlap multiply.

    Parameters
    ----------
    year : int
        The first year that is changed.
    years : int, optional
        How many years it lasts. By default it never ends.
    natural_mortality : float, default 1
        Multiplies M at every age.
    weight : float, default 1
        Multiplies weight at every age, in the stock and in the catch: a change in growth.
    productivity : float, default 1
        Multiplies the recruits that enter, or a production model's surplus production.

    Examples
    --------
    Two years in which a stock at Bmsy grows by half of its usual 100.

    >>> from hcrkit.models import ProductionModel, Shift
    >>> from hcrkit.mse import Scenario, simulate
    >>> poor = Shift(2025, years=2, productivity=0.5)
    >>> model = ProductionModel(b0=1000, fmsy=0.2, biomass=500, first_year=2025, shifts=[poor])
    >>> run = simulate(Scenario(model), {"half": lambda: 50}, years=4, replicates=1, seed=1)
    >>> run["ssb"].squeeze().round().values.tolist()
    [500.0, 500.0, 500.0, 550.0]
    """

    year: int
    _: KW_ONLY
    years: int | None = None
    natural_mortality: float = 1.0
    weight: float = 1.0
    productivity: float = 1.0

    def __post_init__(self) -> None:
        check_range(self, "natural_mortality", "weight", above=True)
        check_range(self, "productivity")
        if self.years is not None:
            check_range(self, "years", low=1)

    def covers(self, year: int) -> bool:
        return self.year <= year and (self.years is None or year < self.year + self.years)


def factor(shifts: Iterable[Shift], name: str, year: int) -> float:
    return prod((getattr(shift, name) for shift in shifts if shift.covers(year)), start=1.0)
