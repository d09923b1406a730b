"""EqSim's stand-in for an assessment: an error on F, and one on the SSB that a trigger reads."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hcrkit.arrays import Floats
from hcrkit.assessment.interface import Estimate, Evidence
from hcrkit.models.draws import Draws


@dataclass(frozen=True, kw_only=True)
class AdviceError:
    """Both errors are lognormal with a median of 1. It needs a procedure with a lag of 1.

    As in EqSim, `f_cv` is the sd of each year's new error in log F, and not of the whole error.
    With no `ssb_cv` it gives no SSB, which only a trigger needs.
    """

    f_cv: float = 0.0
    f_autocorrelation: float = 0.0
    ssb_cv: float | None = None

    @property
    def reads(self) -> tuple[str, ...]:
        return ()

    def start(self, draws: Draws, years: int) -> Callable[[Evidence], Estimate]:
        whole_sd = self.f_cv / np.sqrt(1 - self.f_autocorrelation**2)
        f_noise = draws.of("f").autocorrelated(self.f_autocorrelation, years)
        f_errors = iter(np.exp(whole_sd * f_noise))
        ssb_errors = iter(np.exp((self.ssb_cv or 0) * draws.of("ssb").normal(years)))

        def assess(evidence: Evidence) -> Estimate:
            stock = evidence.stock
            f_error = next(f_errors)

            def catch_at(f: Floats) -> Floats:
                return stock.catch_at(f * f_error)

            if self.ssb_cv is None:
                return Estimate({}, catch_at)
            # Where fishing comes before spawning, last year's F stands in. The first year has none.
            last_f = np.fmax(evidence.fishing_mortality, 0)
            return Estimate({"ssb": stock.ssb_at(last_f) * next(ssb_errors)}, catch_at)

        return assess
