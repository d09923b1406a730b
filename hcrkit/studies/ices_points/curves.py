"""Stock-recruit curves as EqSim fits them: by least squares in logs, to resampled pairs.

`models.draw_curves` resamples in the same way, but has a prior on steepness and matches mean
recruitment. ICES's procedure has neither, so its curves give the median.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.models.curve_draws import resampled_shares
from hcrkit.models.curves import Curves, StockRecruit, relative
from hcrkit.models.draws import Draws
from hcrkit.models.recruitment import MAX_AUTOCORRELATION, Recruitment

# A fitted curve need not have an unfished equilibrium. So each kind keeps one steepness, and `b0`
# and `r0` only stretch it along the two axes, which gives every curve of that kind.
STEEPNESS = {"ricker": 0.5, "segmented": 1.0, "beverton_holt": 0.5}
BREAK = 0.2  # of `b0`, for a segmented curve of that steepness
STRETCHES = 1000  # the values of `b0` that are tried
TIE = 1e-10  # in the variance of log residuals
CLIP = 3.0  # standard deviations


@dataclass(frozen=True, kw_only=True, eq=False)
class Bootstrap(Recruitment):
    """Each replicate has its own curve, and its own scatter about it, with a median of 1."""

    curves: Curves
    sds: Floats
    autocorrelations: Floats

    def year_classes(self, draws: Draws, years: int) -> Floats:
        noise = draws.autocorrelated(draws.pick(self.autocorrelations), years)
        return np.exp(draws.pick(self.sds) * np.clip(noise, -CLIP, CLIP))

    @property
    def shares(self) -> pd.Series:
        """The share of the samples that each kind of curve fits best."""
        return pd.Series(self.curves.curve).value_counts(normalize=True)

    def recruits(self, ssb: Floats) -> Floats:
        """Median recruitment, shaped (SSB, draw)."""
        return _recruits(self.curves, ssb)


@dataclass(frozen=True)
class Fits:
    """One kind of curve, with a value for each sample."""

    r0: Floats
    b0: Floats
    variance: Floats  # of the log residuals


def bootstrap(
    pairs: pd.DataFrame,
    kinds: Sequence[str],
    *,
    breakpoint: float | None,
    autocorrelated: bool,
    draws: int,
    seed: int,
) -> Bootstrap:
    """For each sample of the `pairs` of `ssb` and `recruits`, the likeliest of these curves."""
    shares = resampled_shares(np.random.default_rng(seed), len(pairs), draws, block=1)
    fits = [_fit(kind, pairs, shares, breakpoint) for kind in kinds]
    variances = np.array([fit.variance for fit in fits])
    best = _first_lowest(variances)
    chosen = [kinds[place] for place in best]
    curves = Curves(
        curve=chosen,
        steepness=np.array([STEEPNESS[kind] for kind in chosen]),
        r0=np.choose(best, [fit.r0 for fit in fits]),
        b0=np.choose(best, [fit.b0 for fit in fits]),
    )
    return Bootstrap(
        steepness=1,  # this and r0 are not read, as replicates follow `curves`
        r0=1,
        curves=curves,
        sds=np.sqrt(np.choose(best, variances)),
        autocorrelations=_autocorrelations(curves, pairs) if autocorrelated else np.zeros(draws),
    )


def fitted_break(pairs: pd.DataFrame) -> float:
    """The SSB at which the segmented curve through all the pairs levels off."""
    every_year = np.full((1, len(pairs)), 1 / len(pairs))
    return BREAK * _fit("segmented", pairs, every_year, None).b0.item()


def _fit(kind: str, pairs: pd.DataFrame, shares: Floats, breakpoint: float | None) -> Fits:
    """At any `b0`, the best log r0 is the mean log residual. So only `b0` is searched for."""
    ssb = pairs["ssb"].to_numpy()
    b0 = _stretches(kind, ssb, breakpoint)
    shape = relative(kind, STEEPNESS[kind], ssb / b0[:, None])
    residuals = np.log(pairs["recruits"].to_numpy() / shape)  # (b0, year)
    means = residuals @ shares.T  # (b0, sample)
    variances = np.maximum(residuals**2 @ shares.T - means**2, 0)
    best = _first_lowest(variances)
    samples = np.arange(len(shares))
    return Fits(r0=np.exp(means[best, samples]), b0=b0[best], variance=variances[best, samples])


def _stretches(kind: str, ssb: Floats, breakpoint: float | None) -> Floats:
    """The values of `b0` to try, in rising order. At the highest, a curve is a straight line."""
    if kind == "ricker":
        return np.geomspace(ssb.max() / 30, ssb.max() * 1000, STRETCHES)
    if kind == "beverton_holt":
        return np.geomspace(ssb.min() / 100, ssb.max() * 1000, STRETCHES)
    if breakpoint is not None:
        return np.array([breakpoint / BREAK])
    # The data say nothing of a break outside their range. The misfit has a corner at each SSB.
    return np.union1d(ssb, np.geomspace(ssb.min(), ssb.max(), STRETCHES)) / BREAK


def _first_lowest(variances: Floats) -> np.ndarray:
    """The best row for each sample. Rounding error must not choose among equal fits."""
    return np.argmax(variances <= variances.min(axis=0) + TIE, axis=0)


def _recruits(curves: Curves, ssb: Floats) -> Floats:
    count = np.size(curves.r0)
    each: StockRecruit = curves.drawn(Draws(seed=0, replicates=range(count)))
    return np.array([each.recruits(np.full(count, spawners)) for spawners in ssb])


def _autocorrelations(curves: Curves, pairs: pd.DataFrame) -> Floats:
    """Of the real series' residuals about each curve, from one year to the next."""
    expected = _recruits(curves, pairs["ssb"].to_numpy())
    residuals = np.log(pairs["recruits"].to_numpy()[:, None] / expected)
    neighbours = np.diff(pairs.index) == 1
    if neighbours.sum() < 3:
        return np.zeros(expected.shape[1])
    earlier = residuals[:-1][neighbours]
    later = residuals[1:][neighbours]
    covariance = (earlier * later).mean(axis=0) - earlier.mean(axis=0) * later.mean(axis=0)
    spread = earlier.std(axis=0) * later.std(axis=0)
    correlation = np.divide(covariance, spread, out=np.zeros_like(spread), where=spread > TIE)
    return np.clip(correlation, -MAX_AUTOCORRELATION, MAX_AUTOCORRELATION)
