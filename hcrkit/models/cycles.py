"""The two annual cycles: how a catch and natural mortality share a year."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from hcrkit.arrays import Floats
from hcrkit.models.biology import Biology
from hcrkit.models.checks import check_range
from hcrkit.models.kernels import Gear, baranov_year, columns, pulse_catch
from hcrkit.models.seasons import BaranovSeason, PulseSeason, mature_weight


@dataclass(frozen=True)
class Baranov:
    """Fishing and natural mortality act together all year.

    Parameters
    ----------
    max_f : float, default 3
        The highest fishing mortality, per year. A catch that needs more is not taken in full.
    spawning : float, default 0
        The share of the year's natural mortality that comes before spawning.
    f_before_spawning : float, optional
        The share of the year's fishing mortality that does. By default it is `spawning` too.

    Examples
    --------
    Of 200 fish as the year opens, half are left to spawn at its end.

    >>> from math import log
    >>> from hcrkit.models import AgeModel, Baranov, Biology, FromNumbers, Recruitment
    >>> biology = Biology(weight=[1, 1], natural_mortality=log(2), maturity=1, selectivity=1)
    >>> recruitment = Recruitment(steepness=1, r0=100)
    >>> model = AgeModel(biology, recruitment, FromNumbers([100, 100]), Baranov(spawning=1))
    >>> [round(value) for value in model.unfished]
    [100, 100]
    """

    max_f: float = 3.0
    spawning: float = 0.0
    f_before_spawning: float | None = None

    def __post_init__(self) -> None:
        check_range(self, "max_f", above=True)
        check_range(self, "spawning", high=1)
        if self.f_before_spawning is not None:
            check_range(self, "f_before_spawning", high=1)

    @property
    def fished_share(self) -> float:
        """The share of the year's fishing that comes before spawning."""
        return self.spawning if self.f_before_spawning is None else self.f_before_spawning

    def yearly_survival(self, biology: Biology, f: Floats) -> Floats:
        """Shaped (age, F)."""
        return np.exp(-columns(biology.natural_mortality) - columns(biology.selectivity) * f)

    def season(
        self, biology: Biology, numbers: Floats, mortality: Floats, f: Floats
    ) -> BaranovSeason:
        f, catch, older = baranov_year(
            numbers, mortality, _gear(biology), f=f, groups=biology.group_count
        )
        return BaranovSeason(biology, numbers, catch, self, mortality, f, older)

    def take(
        self, biology: Biology, numbers: Floats, mortality: Floats, catch: Floats
    ) -> BaranovSeason:
        f, taken, older = baranov_year(
            numbers,
            mortality,
            _gear(biology),
            catch=catch,
            max_f=self.max_f,
            groups=biology.group_count,
        )
        return BaranovSeason(biology, numbers, taken, self, mortality, f, older)


@lru_cache(maxsize=8)
def _gear(biology: Biology) -> Gear:
    return Gear.of(biology.selectivity, biology.catch_weight)


def cycle_of(
    spawners: Floats, f: Floats, m: Floats, f_before_spawning: Floats, m_before_spawning: Floats
) -> Baranov:
    """From one year's values at age. Each age's shares count by the spawners that it loses."""

    def mean_share(shares: Floats, mortality: Floats) -> float:
        deaths = spawners * mortality
        if np.ptp(shares) == 0 or not deaths.any():
            return min(float(np.median(shares)), 1.0)
        return min(float(np.average(shares, weights=deaths)), 1.0)

    return Baranov(
        spawning=mean_share(m_before_spawning, m),
        f_before_spawning=mean_share(f_before_spawning, f),
    )


@dataclass(frozen=True)
class Pulse:
    """The year opens with a short season, with the catch taken at its middle as a rate U.

    Fishing mortality is reported as −ln(1 − U).

    Parameters
    ----------
    season_mortality : float, default 0
        The share of the year's natural mortality that falls in the season.
    max_rate : float, default 0.8
        The highest U, as a share of the selected fish.
    spawning : float, default 0.5
        The share of the season gone when spawning biomass is counted.

    Examples
    --------
    >>> from hcrkit.models import Pulse
    >>> round(Pulse(max_rate=0.5).max_f, 3)  # ln 2
    0.693
    """

    season_mortality: float = 0.0
    max_rate: float = 0.8
    spawning: float = 0.5

    def __post_init__(self) -> None:
        check_range(self, "season_mortality", "spawning", high=1)
        check_range(self, "max_rate", high=0.999, above=True)

    @property
    def max_f(self) -> float:
        return float(-np.log1p(-self.max_rate))

    @property
    def fished_share(self) -> float:
        """The share of the year's fishing that comes before spawning."""
        return self.spawning

    def survival(self, biology: Biology, timing: float) -> Floats:
        """Survival from natural causes until `timing` of the season has passed."""
        return np.exp(biology.natural_mortality * (-self.season_mortality * timing))

    def yearly_survival(self, biology: Biology, f: Floats) -> Floats:
        """Shaped (age, F)."""
        survival = columns(np.exp(-biology.natural_mortality))
        return survival + survival * columns(biology.selectivity) * np.expm1(-f)

    def season(
        self, biology: Biology, numbers: Floats, mortality: Floats, f: Floats
    ) -> PulseSeason:
        return self._fish(biology, numbers, catch=np.inf, max_rate=-np.expm1(-f))

    def take(
        self, biology: Biology, numbers: Floats, mortality: Floats, catch: Floats
    ) -> PulseSeason:
        return self._fish(biology, numbers, catch, self.max_rate)

    def _fish(
        self, biology: Biology, numbers: Floats, catch: Floats | float, max_rate: Floats | float
    ) -> PulseSeason:
        at_age = _pulse_at_age(self, biology)
        rate, taken, ssb = pulse_catch(numbers, at_age, catch, max_rate)
        return PulseSeason(biology, numbers, taken, self, at_age, rate, ssb)


@lru_cache(maxsize=8)
def _pulse_at_age(cycle: Pulse, biology: Biology) -> Floats:
    """What the pulse kernels know of one fish of each age, in five rows."""
    selectivity = columns(biology.selectivity)
    survival = columns(np.exp(-biology.natural_mortality))
    catch = selectivity * columns(biology.catch_weight) * columns(cycle.survival(biology, 0.5))
    spawning = mature_weight(biology) * columns(cycle.survival(biology, cycle.spawning))
    rows = np.broadcast_arrays(
        catch,  # its catch at U = 1
        spawning,  # its spawning biomass
        spawning * cycle.spawning * selectivity,  # how much of that U = 1 would take
        survival,  # its survival through the year
        survival * selectivity,  # how much of that U = 1 would take
    )
    at_age = np.array(rows)
    shared = at_age.shape[-1] == 1  # by all replicates
    return at_age[..., 0].copy() if shared else at_age
