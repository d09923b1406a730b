"""What our own fits show about themselves."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from math import inf

import numpy as np
import pandas as pd

from hcrkit.assessment import ProductionFit
from hcrkit.assessment.catch_at_age.result import AgeFit
from hcrkit.checks import limits
from hcrkit.checks.hindcast import skill
from hcrkit.checks.limits import CheckResult
from hcrkit.errors import InputError
from hcrkit.mse import cached
from hcrkit.wording import listed

RECENT = 10
PRIORS = {"b0": "unfished biomass", "fmsy": "Fmsy", "process_sd": "process error"}
# The limits for a negative ρ are narrower than those for a positive one.
LOW_RETROSPECTIVE = replace(limits.RETROSPECTIVE, warn=0.15, fail=0.22)


def of_production_fit(fit: ProductionFit) -> Iterator[CheckResult]:
    yield convergence(fit.rhat)
    summary = fit.summary.loc[list(PRIORS)].rename(PRIORS)
    shifts = np.log(summary["median"] / summary["prior_median"]).abs() / summary["prior_log_sd"]
    yield limits.MOVED_PRIOR.judged(
        shifts.max(),
        f"The data conflict with the prior for {_beyond(shifts, limits.MOVED_PRIOR)}.",
        "Check the priors, and the unit of the catch.",
    )
    yield _on_priors((summary["log_sd"] / summary["prior_log_sd"]).drop("process error"))
    streaks = fit.surveys["autocorrelation"] * np.sqrt(fit.surveys["years"])
    yield limits.STREAKS.judged(
        streaks.max(),
        f"The residuals of {_beyond(streaks, limits.STREAKS)} are autocorrelated, which the model "
        "ignores.",
        "Split an index where its catchability changed, or leave it out.",
    )


def of_age_fit(fit: AgeFit, diagnostics: pd.DataFrame | None) -> Iterator[CheckResult]:
    if diagnostics is not None:
        yield convergence(diagnostics["r_hat"].max())
    yield _on_priors(np.sqrt(fit.prior_share))
    ratios = fit.mortality_ratio
    factors = np.maximum(ratios, 1 / ratios)
    age = factors.idxmax()
    yield limits.MOVED_M.judged(
        factors[age],
        f"The fit has moved natural mortality at age {age} to {ratios[age]:.2f} times its input.",
        "Check that input, or hold it with a lower catch_at_age.mortality_cv.",
    )
    moved = (fit.catch_ratio.tail(RECENT) - 1).abs().mean()
    yield limits.MOVED_CATCH.judged(
        moved,
        f"The fit has moved recent catches by {moved:.0%} on average.",
        "Look for catches and surveys that disagree, or set a lower catch_at_age.catch_cv.",
    )
    # Fish that no survey sees still show in the catch, in so far as they are selected.
    hidden = (fit.unseen_share * (1 - fit.unseen_selectivity.fillna(0))).tail(RECENT).max()
    yield limits.UNSEEN.judged(
        hidden,
        f"Up to {hidden:.0%} of recent spawning biomass is old fish that no survey sees and the "
        "fishery hardly catches, so it may not exist.",
        "Set catch_at_age.flat_selectivity_from to an age that a survey sees.",
    )


def of_age_peels(fit: AgeFit, peels: int) -> Iterator[CheckResult]:
    with suppress(InputError):  # too few years to leave some out
        _, rho = cached(fit.retrospective, peels)
        last = fit.summary(0.9).loc[fit.data.last_catch_year]
        yield retrospective(rho["ssb"], last["ssb_high"] / last["ssb"])
        rows = cached(fit.hindcast, peels).query("series not in ('catch', 'total catch')")
        observed = rows["observed"].to_numpy(float)
        yield skill(observed / rows["predicted"].to_numpy(), observed / rows["naive"].to_numpy())


def retrospective(rho: float, reach: float = inf) -> CheckResult:
    """A bias fails only beyond `reach`, the factor that the estimate's own 90% interval spans."""
    if rho > 0:
        check = limits.RETROSPECTIVE
        covered = reach - 1
        direction = "higher"
    else:
        check = LOW_RETROSPECTIVE
        covered = 1 - 1 / reach
        direction = "lower"
    return replace(check, fail=max(check.fail, covered)).judged(
        abs(rho),
        f"With fewer years of data, the fit put biomass {abs(rho):.0%} "
        f"{direction} than it now does for the same year.",
        "Look for missing catch, or a change in natural mortality or catchability.",
    )


def convergence(r_hat: float) -> CheckResult:
    return limits.CONVERGENCE.judged(
        r_hat,
        f"The chains did not converge (R-hat {r_hat:.2f}), so the estimates are not reliable.",
        "Leave out data that disagree, or narrow the priors.",
    )


def _on_priors(shares: pd.Series) -> CheckResult:
    return limits.PRIOR.judged(
        shares.max(),
        f"The data add little to the prior for {_beyond(shares, limits.PRIOR)}.",
        "Justify it, and try another.",
    )


def _beyond(values: pd.Series, check: limits.Check) -> str:
    return listed(values.index[values > check.warn])
