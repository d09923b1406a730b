"""Fit the catch-at-age model."""

import numpy as np
from scipy.special import ndtri
from threadpoolctl import threadpool_limits

from hcrkit.arrays import Floats
from hcrkit.assessment.catch_at_age.data import AgeData
from hcrkit.assessment.catch_at_age.layout import TYPICAL_CV, Layout, log_sd, logs
from hcrkit.assessment.catch_at_age.posterior import AgePosterior
from hcrkit.assessment.catch_at_age.result import AgeFit
from hcrkit.assessment.catch_at_age.settings import AgeSettings
from hcrkit.compute.progress import shown
from hcrkit.errors import InputError, require

WIDEST_SSB_SD = 0.47  # of the log: a 95% interval from 0.4 to 2.5 times the estimate
PRIOR_RESIDUALS = 4  # an estimated error counts this many residuals of TYPICAL_CV as seen
MAX_REWEIGHTINGS = 200


@shown("fitting")
def fit_catch_at_age(data: AgeData, settings: AgeSettings | None = None) -> AgeFit:
    """Find the posterior mode and its covariance, or say why the data cannot support a fit.

    Parameters
    ----------
    data : AgeData
        Its units are those of the results.
    settings : AgeSettings, optional
        Errors, priors and the shape of selectivity.

    Returns
    -------
    AgeFit
        With `numbers`, `fishing_mortality` and `natural_mortality` by year and age, and the
        methods `summary`, `residuals`, `retrospective`, `hindcast` and `sample`.

    Examples
    --------
    A steady stock of 1,600 in which F equals M: half die each year, and a quarter are caught.

    >>> import pandas as pd
    >>> from hcrkit.assessment import AgeData, AgeIndex, fit_catch_at_age
    >>> numbers = pd.DataFrame({1: 800, 2: 400, 3: 200, 4: 200}, index=range(2010, 2025))
    >>> data = AgeData(
    ...     catch_numbers=numbers / 4, surveys=[AgeIndex("autumn", numbers / 10)],
    ...     stock_weight=1, catch_weight=1, maturity=1, natural_mortality=0.3466,
    ... )
    >>> print(fit_catch_at_age(data).summary().loc[2024, "ssb"].round(-2))
    1600.0
    """
    with threadpool_limits(1):  # more threads only slow such small matrices, and change last bits
        fit = _fit(Layout(data, settings or AgeSettings()))
    final = fit.summary().loc[data.last_catch_year]
    require(
        logs(final["ssb_high"] / final["ssb"]) / ndtri(0.975) < WIDEST_SSB_SD,
        f"the data do not determine the size of the stock: SSB in {final.name} could be "
        f"anywhere from {final['ssb_low']:.3g} to {final['ssb_high']:.3g}. It takes recent "
        "surveys, and catches large enough to affect them.",
    )
    return fit


def _fit(layout: Layout) -> AgeFit:
    """Take turns between the mode and any observation errors that are to be estimated."""
    posterior = AgePosterior(layout, layout.observed, layout.sd)
    ages = len(layout.ages)
    settings = layout.settings
    free = np.full(len(layout.sd), settings.survey_cv is None)
    free[:ages] = settings.catch_cv is None
    free[ages] = False
    mode = None
    for _ in range(MAX_REWEIGHTINGS):
        mode = posterior.found_mode(mode)
        covariance, leverage = posterior.curvature()
        sd = np.where(free, _residual_sd(posterior, leverage), posterior.sd)
        if np.allclose(sd, posterior.sd, rtol=1e-3, atol=0):
            break
        posterior.sd = sd
    else:
        raise InputError("the observation errors did not converge: set survey_cv and catch_cv")
    return AgeFit(layout, posterior.sd, mode, covariance)


def _residual_sd(posterior: AgePosterior, leverage: Floats) -> Floats:
    """Empirical Bayes: squared residuals over the degrees of freedom that the fit leaves them."""
    squares = (posterior.jacobian[..., -1] ** 2).sum(axis=0) * posterior.sd**2
    freedom = (np.isfinite(posterior.observed) - leverage).sum(axis=0)
    prior = PRIOR_RESIDUALS * log_sd(TYPICAL_CV) ** 2
    return np.sqrt((squares + prior) / (freedom + PRIOR_RESIDUALS))
