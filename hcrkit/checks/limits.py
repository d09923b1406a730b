"""Every check with its limits, and the outcome of one."""

from dataclasses import dataclass
from math import inf, isnan, nan
from typing import Literal


@dataclass(frozen=True)
class CheckResult:
    """`limit` is the one that the value broke, or else the one at which it would warn."""

    check: str
    value: float = nan
    limit: float = nan
    status: Literal["pass", "warn", "fail", "not run"] = "not run"
    text: str = ""
    remedy: str = ""


@dataclass(frozen=True)
class Check:
    """A value above `warn` warns, and one above `fail` fails. `measure` says what it is."""

    name: str
    measure: str
    warn: float
    fail: float = inf

    def judged(self, value: float, problem: str, remedy: str) -> CheckResult:
        """Past a limit, a document states the `problem`, and a build prints the `remedy`."""
        if isnan(value):
            return CheckResult(self.name)
        if value > self.fail:
            return CheckResult(self.name, float(value), self.fail, "fail", problem, remedy)
        if value > self.warn:
            return CheckResult(self.name, float(value), self.warn, "warn", problem, remedy)
        return CheckResult(self.name, float(value), self.warn, "pass")


SSB = Check("Source's SSB", "Largest relative difference", 0.01, 0.1)
CATCH = Check("Source's catch", "Median relative difference", 0.05, 0.25)
MSY = Check("Source's MSY", "Relative difference", 0.05, 0.25)
BMSY = Check("Source's Bmsy", "Relative difference", 0.05, 0.25)
UNFISHED = Check("Source's B0", "Relative difference, left unfished", 0.01, 0.25)
FORECAST_SSB = Check("Source's forecast of SSB", "Largest relative difference", 0.02, 0.25)
FORECAST_F = Check("Source's forecast of F", "Largest relative difference", 0.1)
UNITS = Check("Units", "1 if nothing could check them", 0)
PAST_CATCH = Check("Hindcast of catches", "Factor between model and data", 1.25, 2)
PAST_INDICES = Check("Hindcast of indices", "Mean absolute scaled error", 1, 2)
STREAKS = Check("Streaks in residuals", "Autocorrelation, in standard errors", 2)
MOVED_M = Check("M moved by the fit", "Largest factor from the input", 1.1, 1.5)
MOVED_CATCH = Check("Catch moved by the fit", "Mean relative change, last 10 years", 0.15, 0.4)
MOVED_PRIOR = Check("Priors in conflict with the data", "Largest shift, in prior sds", 2, 4)
UNSEEN = Check("Spawners that no data see", "Share of SSB, last 10 years", 0.25, 0.5)
SIZE = Check("Size of the stock", "Upper over lower 95% limit", 4, 10)
BOUND = Check("Estimates on a bound", "Number", 0)
PRIOR = Check("Estimates resting on a prior", "Largest posterior over prior sd", 0.8)
CONVERGENCE = Check("Convergence", "Largest R-hat", 1.05, 1.05)
RETROSPECTIVE = Check("Retrospective bias", "Mohn's ρ of biomass, without its sign", 0.2, 0.3)
# It never fails: a high TAC comes from the rule, and is no fault of the model.
ADVICE = Check("Advice against past catches", "TAC over the largest catch", 1.1)

CHECKS = (
    SSB,
    CATCH,
    MSY,
    BMSY,
    UNFISHED,
    FORECAST_SSB,
    FORECAST_F,
    UNITS,
    PAST_CATCH,
    PAST_INDICES,
    STREAKS,
    MOVED_M,
    MOVED_CATCH,
    MOVED_PRIOR,
    UNSEEN,
    SIZE,
    BOUND,
    PRIOR,
    CONVERGENCE,
    RETROSPECTIVE,
    ADVICE,
)
