"""What the stock, its data and its fishery do in an experiment."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from hcrkit.arrays import Floats
from hcrkit.errors import require
from hcrkit.models.age_stock import AgeStock
from hcrkit.models.checks import check_range
from hcrkit.models.draws import Draws
from hcrkit.models.interface import Observer, OperatingModel, StockState
from hcrkit.models.observation import lognormal


@dataclass(frozen=True)
class Implementation:
    """The catch sought is the TAC times a lognormal factor with mean 1 + `bias`.

    Parameters
    ----------
    bias : float, default 0
        The mean overrun, as a share of the TAC. It is negative for a shortfall.
    cv : float, default 0
        The CV of the factor, which is drawn each year.
    unreported : float, default 0
        More is taken than is reported, by this share of the reported catch. The data, the
        assessment and the recorded `catch` lack it. Record `removals` for the whole.

    Examples
    --------
    >>> from hcrkit.models import ProductionModel
    >>> from hcrkit.mse import Implementation, Scenario, simulate
    >>> model = ProductionModel(b0=1000, fmsy=0.2, biomass=500, first_year=2025)
    >>> scenario = Scenario(model, implementation=Implementation(bias=0.2))
    >>> run = simulate(scenario, {"fixed": lambda: 100}, years=1, replicates=1, seed=1)
    >>> round(run["catch"].item())
    120
    """

    bias: float = 0.0
    cv: float = 0.0
    unreported: float = 0.0

    def __post_init__(self) -> None:
        check_range(self, "bias", low=-1)
        check_range(self, "cv", "unreported")

    def factors(self, draws: Draws, years: int) -> Floats | list[float]:
        """What is sought from the stock, over the TAC."""
        mean = (1.0 + self.bias) * (1 + self.unreported)
        return mean * lognormal(draws.normal(years), self.cv) if self.cv else [mean] * years


@dataclass(frozen=True, eq=False)
class NoFishing:
    """How SB(F=0) is worked out: the spawning biomass of a twin stock that is never fished.

    The twin meets the same year-class strengths, process errors and shifts as the fished stock.

    Parameters
    ----------
    start : array_like, optional
        The twin as the first projected year opens: numbers at age, or a production model's
        biomass. One, or one for each draw. By default it starts at the unfished equilibrium.
    same_recruits : bool, default False
        Gives the twin the fished stock's recruits, not those of its own spawners.

    Examples
    --------
    Unfished, a stock of 500 would have grown by 100.

    >>> from hcrkit.models import ProductionModel
    >>> from hcrkit.mse import NoFishing, Scenario, simulate
    >>> model = ProductionModel(b0=1000, fmsy=0.2, biomass=500, first_year=2025)
    >>> scenario, rules = Scenario(model, no_fishing=NoFishing(500)), {"msy": lambda: 100}
    >>> run = simulate(scenario, rules, years=2, replicates=1, seed=1, record=["ssb_f0"])
    >>> run["ssb_f0"].squeeze().round().values.tolist()
    [500.0, 600.0]
    """

    start: ArrayLike | None = None
    same_recruits: bool = False

    def __post_init__(self) -> None:
        if self.start is not None:
            check_range(self, "start")

    def ssb(self, stock: StockState, draws: Draws, years: int, recruits: Floats | None) -> Floats:
        """SB(F=0), shaped (year, replicate), from the year that `stock` opens."""
        start = None
        if self.start is not None:
            axes = 2 if isinstance(stock, AgeStock) else 1
            start = draws.pick(np.array(self.start, dtype=float, ndmin=axes))
        twin = stock.without_fishing(start)
        ssb = np.empty((years, len(draws)))
        for step in range(years):
            if step and recruits is not None and isinstance(twin, AgeStock):
                twin = twin.with_recruits(recruits[step])
            season, twin = twin.fish(np.zeros(len(draws)))
            ssb[step] = season.ssb
        return ssb


@dataclass(frozen=True, eq=False)
class Scenario:
    """An operating model, the data it yields, and how closely TACs are kept.

    Parameters
    ----------
    model : AgeModel or ProductionModel
        The true stock. Catches and TACs are in the unit of its biomass.
    observations : dict, optional
        Maps the names that rules read to an observer such as `Survey`, or to several for `indices`.
    past : dict of str to array_like, optional
        Real series under the same names, and `catch` and `tac`, with years on the last axis and
        ending the year before the projection. A series not given here is observed from the model's
        simulated history.
    last_tac : float, optional
        The TAC of the year before the projection. By default the last past TAC, or else catch.
    fixed_tacs : sequence of float, optional
        TACs already set for the first projected years.
    implementation : Implementation, optional
        How the catch departs from the TAC. By default it does not.
    assessment_bias : float, default 0
        Every procedure's assessment overstates the stock by this share, on top of its own error.
    no_fishing : NoFishing, optional
        How `ssb_f0` and `depletion` are worked out, if they are recorded.
    reference : dict of str to array_like, optional
        Reference points, such as `bmsy`, to put in the results: one number, or one for each draw.
        Rules do not see them.

    Examples
    --------
    >>> from hcrkit.models import ProductionModel
    >>> from hcrkit.mse import Scenario, simulate
    >>> model = ProductionModel(b0=1000, fmsy=0.2, biomass=500, first_year=2025)
    >>> scenario = Scenario(model, fixed_tacs=[80])
    >>> rules = {"halve": lambda previous: previous / 2}
    >>> simulate(scenario, rules, years=3, replicates=1, seed=1)["tac"].squeeze().values.tolist()
    [80.0, 40.0, 20.0]
    """

    model: OperatingModel
    observations: Mapping[str, Observer | Sequence[Observer]] = field(default_factory=dict)
    _: KW_ONLY
    past: Mapping[str, ArrayLike] = field(default_factory=dict)
    last_tac: float | None = None
    fixed_tacs: Sequence[float] = ()
    implementation: Implementation = Implementation()
    assessment_bias: float = 0.0
    no_fishing: NoFishing = NoFishing()
    reference: Mapping[str, ArrayLike] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_range(self, "fixed_tacs")
        if self.last_tac is not None:
            check_range(self, "last_tac")
        check_range(self, "assessment_bias", low=-1, above=True)
        for name, series in self.past.items():
            require(
                name in ("catch", "tac", *self.observations),
                f"Scenario: past has {name}, which is not catch, tac or one of the observations",
            )
            require(np.ndim(series), f"Scenario: past {name} must be a series, not one number")
