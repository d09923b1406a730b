"""What management does in an experiment."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

import numpy as np

from hcrkit.assessment.interface import Assessment
from hcrkit.assessment.today import Today
from hcrkit.errors import require
from hcrkit.models.checks import check_range
from hcrkit.rules.advice import Rule


@dataclass(frozen=True, eq=False)
class Procedure:
    """A rule, any assessment that feeds it, and its calendar.

    Advice worked out in year y uses data to y − `data_lag`, and holds for `interval` years from
    y + `management_lag`.

    Parameters
    ----------
    rule : function
        Its arguments name the data that it reads. Fix its settings with `functools.partial`.
    assessment : Shortcut or Refit, optional
        Turns a rule's fishing mortality into a TAC. Without one, that fishing mortality is applied
        to the true stock.
    data_lag, management_lag : int, default 1
        In years. Together they must be at least 1.
    interval : int, default 1
        Years between decisions.
    last_advice : float, optional
        What the first decision takes as `previous`, if that is not the TAC in force. It has the
        unit of the catch.
    source_lags : dict, optional
        Replaces `data_lag` for the series named: a number of years or, for `indices`, one for each
        survey. The rule finds each source's latest value in the last place. An assessment gets
        every value in its own year, with gaps for those that have not yet come.
    today : optional
        A study's real assessment. The first decision then reads it in every replicate, and so is
        the advice that the study prints.

    Examples
    --------
    >>> from hcrkit.models import ProductionModel
    >>> from hcrkit.mse import Procedure, Scenario, simulate
    >>> model = ProductionModel(b0=1000, fmsy=0.2, biomass=500, first_year=2025)
    >>> rules = {"halve": Procedure(lambda previous: previous / 2, interval=2)}
    >>> run = simulate(Scenario(model, last_tac=80), rules, years=4, replicates=1, seed=1)
    >>> run["tac"].squeeze().values.tolist()
    [40.0, 40.0, 20.0, 20.0]
    """

    rule: Rule
    assessment: Assessment | None = None
    _: KW_ONLY
    data_lag: int = 1
    management_lag: int = 1
    interval: int = 1
    last_advice: float | None = None
    source_lags: Mapping[str, int | Sequence[int]] = field(default_factory=dict)
    today: Today | None = None

    def __post_init__(self) -> None:
        require(callable(self.rule), f"Procedure: the rule must be a function, not {self.rule!r}")
        check_range(self, "data_lag", "management_lag")
        if self.last_advice is not None:
            check_range(self, "last_advice")
        check_range(self, "interval", low=1)
        require(self.lag >= 1, "Procedure: a year's TAC cannot use that year's data; add a lag")
        least = max(1 - self.management_lag, 0)
        for name, lags in self.source_lags.items():
            require(
                np.asarray(lags).dtype.kind == "i" and np.min(lags) >= least,
                f"Procedure: the lag of {name} must be whole years, at least {least}, not {lags}",
            )

    @property
    def lag(self) -> int:
        """Years from the last data to the first year of the advice."""
        return self.data_lag + self.management_lag
