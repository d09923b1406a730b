"""The age-structured operating model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from hcrkit.arrays import Floats
from hcrkit.errors import require
from hcrkit.models.age_stock import AgeStock, FishedYear, Realisation
from hcrkit.models.biology import Biology
from hcrkit.models.checks import check_range
from hcrkit.models.curves import StockRecruit
from hcrkit.models.cycles import Baranov, Pulse
from hcrkit.models.drawn_years import POOLS, DrawnYears
from hcrkit.models.draws import Draws
from hcrkit.models.kernels import columns
from hcrkit.models.recruitment import Recruitment
from hcrkit.models.shifts import Shift, factor

History = Sequence[tuple[AgeStock, FishedYear]]


class Start(Protocol):
    """A way to bring the stock to its first projected year."""

    def begin(self, model: "AgeModel", draws: Draws, years: int) -> tuple[History, AgeStock]: ...


@dataclass(frozen=True, eq=False)
class AgeModel:
    """A single stock with a plus group, under a Baranov or a pulse fishery.

    Parameters
    ----------
    biology : Biology
        Values at age, whose units set those of biomass and catch.
    recruitment : Recruitment
        The stock-recruit curve and its scatter.
    initial : FromNumbers or FishDown
        How the stock reaches `first_year`.
    cycle : Baranov or Pulse, default Baranov()
        How fishing and natural mortality share a year.
    first_year : int, default 1
        The first projected year.
    year_classes : dict of int to float, optional
        Replaces the strength (1 is average) of the recruits that enter in the given years.
    die_offs : dict of int to array_like, optional
        Kills a share of the fish (one number, or one for each age) as the given years open.
    productivity : float, default 1
        Multiplies recruitment from `first_year` on.
    forecast_biology : dict of int to Biology, optional
        Replaces `biology` in the given years, such as those for which an assessment forecasts
        weights and maturity. Reference points do not use it.
    shifts : sequence of Shift, optional
        Changes in natural mortality, weight or recruitment. Reference points do not use them.
    drawn_years : dict of str to sequence of Biology, optional
        Past years, of which each projected year and replicate draws one from `"biology"` for
        weights, maturity and M, and another from `"selectivity"` for that and the landed share.
        They are scaled so that their mean is `biology`, which forecasts and reference points use.
        Either pool may be left out. The years of `forecast_biology` do not vary.

    Examples
    --------
    Half die each year, so 100 recruits a year keep 200 fish, each of weight 1.

    >>> from math import log
    >>> from hcrkit.models import AgeModel, Biology, FromNumbers, Recruitment
    >>> biology = Biology(weight=[1, 1], natural_mortality=log(2), maturity=1, selectivity=1)
    >>> model = AgeModel(biology, Recruitment(steepness=1, r0=100), FromNumbers([100, 100]))
    >>> [round(value) for value in model.unfished]
    [100, 200]
    """

    biology: Biology
    recruitment: Recruitment
    initial: Start
    cycle: Baranov | Pulse = field(default_factory=Baranov)
    first_year: int = 1
    year_classes: Mapping[int, float] = field(default_factory=dict)
    die_offs: Mapping[int, ArrayLike] = field(default_factory=dict)
    productivity: float = 1.0
    forecast_biology: Mapping[int, Biology] = field(default_factory=dict)
    shifts: Sequence[Shift] = ()
    drawn_years: Mapping[str, Sequence[Biology]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_range(self, "productivity")
        require(
            isinstance(self.drawn_years, Mapping)
            and all(pool in POOLS and len(years) for pool, years in self.drawn_years.items()),
            'AgeModel: drawn_years is a dict, with one or more past years under "biology", '
            '"selectivity" or both',
        )
        past_years = [year for years in self.drawn_years.values() for year in years]
        for biology in (self.biology, *self.forecast_biology.values(), *past_years):
            require(
                isinstance(self.cycle, Baranov) or biology.selectivity.max() <= 1,
                "AgeModel: a pulse fishery needs a selectivity of at most 1",
            )
            require(
                isinstance(self.cycle, Baranov) or biology.group_count == 1,
                "AgeModel: sexes or other groups need the Baranov cycle",
            )
            require(
                np.array_equal(biology.ages, self.biology.ages),
                "AgeModel: forecast_biology and drawn_years must have the ages of biology",
            )
        require(
            all(0 <= strength < np.inf for strength in self.year_classes.values()),
            "AgeModel: year_classes must be finite and not negative",
        )
        for die_off in self.die_offs.values():
            share = np.asarray(die_off)
            require(
                share.shape in ((), self.biology.weight.shape)
                and np.all((share >= 0) & (share <= 1)),
                "AgeModel: a die-off is a share from 0 to 1, for all ages or for each",
            )

    @property
    def unfished(self) -> tuple[float, float]:
        """Unfished recruitment and spawning biomass, r0 and b0."""
        biology = self.biology
        numbers = biology.unfished_per_recruit()[:, None]
        mortality = biology.natural_mortality[:, None]
        season = self.cycle.season(biology, numbers, mortality, np.zeros(1))
        ssb_per_recruit = float(season.ssb[0])
        # Recruitment has one of the two.
        r0 = self.recruitment.r0 or (self.recruitment.b0 or 0.0) / ssb_per_recruit
        b0 = self.recruitment.b0 or r0 * ssb_per_recruit
        return r0, b0

    def start(self, draws: Draws, years: int) -> tuple[History, AgeStock]:
        return self.initial.begin(self, draws, years)

    def world(
        self, draws: Draws, earliest: int, years: int, mortality: Floats | None
    ) -> Realisation:
        """Draw all that chance decides, from the year `earliest` to the end of the projection."""
        require(
            all(year > earliest for year in (*self.year_classes, *self.die_offs)),
            f"AgeModel: year_classes and die_offs must come after {earliest}, the first year",
        )
        past = self.first_year - earliest
        strengths = self.recruitment.year_classes(draws.of("recruitment"), past + years + 1)
        strengths[past:] *= self.productivity
        if self.shifts:
            for row in range(len(strengths)):
                strengths[row] *= factor(self.shifts, "productivity", earliest + row)
        for year, strength in self.year_classes.items():
            if year - earliest < len(strengths):
                strengths[year - earliest] = strength
        if mortality is None:
            shape = len(self.biology.weight), len(draws)
            mortality = np.full(shape, columns(self.biology.natural_mortality))
        return Realisation(
            self,
            self._curve(draws),
            mortality,
            earliest,
            strengths,
            self.shifts,
            drawn=self._drawn(draws, years),
        )

    def _drawn(self, draws: Draws, years: int) -> DrawnYears | None:
        if not self.drawn_years:
            return None
        return DrawnYears.of(
            self.biology,
            self.drawn_years,
            draws.of("past years"),
            range(self.first_year, self.first_year + years + 1),
            pulse=isinstance(self.cycle, Pulse),
        )

    def _curve(self, draws: Draws) -> StockRecruit:
        recruitment = self.recruitment
        if recruitment.curves is not None:
            return recruitment.curves.drawn(draws)
        r0, b0 = self.unfished
        return StockRecruit(recruitment.curve, recruitment.steepness, r0, b0)
