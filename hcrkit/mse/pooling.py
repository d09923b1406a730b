"""Statistics over replicates that may come from several models, each with its own weight."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
import xarray as xr

from hcrkit.arrays import Floats, Integers

TIE = 1e-12  # a sum of weights may miss a half by rounding
NOISE_DRAWS = 1000


@dataclass(frozen=True, eq=False)
class Replicates:
    """Each replicate's `weight` and `model`. It is a sample stratified by model.

    Methods take values with replicates on the first axis, and leave out those that are NaN.
    """

    weight: Floats
    model: Integers

    @classmethod
    def of(cls, weight: Floats, model: np.ndarray) -> Self:
        """Equal weights become exactly 1, so that a set of one model is the same as no set."""
        _, place = np.unique(model, return_inverse=True)
        return cls(weight / weight.max(), place)

    @property
    def effective_size(self) -> float:
        """The number of equal replicates that would be as precise."""
        return self.weight.sum() ** 2 / np.square(self.weight).sum()

    def mean(self, values: Floats) -> Floats:
        """One number, or one for each year."""
        weight = self.weight * ~np.isnan(values.T)
        with np.errstate(invalid="ignore"):  # NaN, where no replicate has a value
            return np.nansum(weight * values.T, axis=-1) / weight.sum(axis=-1)

    def error(self, values: Floats) -> Floats:
        """The standard error of the mean. Differences between the models add nothing to it."""
        return np.sqrt(np.square(self._influence(values)).sum(axis=0))

    def quantile(self, values: Floats, level: float) -> float:
        known = np.count_nonzero(~np.isnan(values))
        order = np.argsort(values)[:known]  # NaN sorts last
        if not len(order):
            return np.nan
        reached = np.cumsum(self.weight[order]) / self.weight[order].sum()
        either_side = np.searchsorted(reached, [level - TIE, level + TIE]).clip(max=len(order) - 1)
        return values[order[either_side]].mean()

    def median(self, values: Floats) -> float:
        return self.quantile(values, 0.5)

    def median_error(self, values: Floats) -> float:
        """Woodruff's method: the error of the share below the median, carried to the values."""
        median = self.median(values)
        unknown = np.isnan(values)
        sides = values < median, values > median  # with ties, these are not complements
        errors = [float(self.error(np.where(unknown, np.nan, side))) for side in sides]
        reach = 2 * max(errors)
        if np.isnan(reach):
            return np.nan
        low = self.quantile(values, 0.5 - reach)
        high = self.quantile(values, 0.5 + reach)
        return 0.0 if low == high else (high - low) / 4

    def highest(self, yearly: Floats) -> float:
        """The mean in the year in which it is highest."""
        return self.mean(yearly).max()

    def highest_error(self, yearly: Floats) -> float:
        highest_year = self.mean(yearly).argmax()
        return float(self.error(yearly[:, highest_year]))

    def highest_bias(self, yearly: Floats) -> float:
        """How far sampling noise lifts the highest of the yearly means, on average.

        Adding the noise a second time shows how fast the highest mean rises with it. That rise
        is carried back to no noise. docs/objectives.md has the method's test.
        """
        means = self.mean(yearly)
        influence = self._influence(yearly)
        if not np.isfinite(influence).all():
            return np.nan
        sizes, directions = np.linalg.eigh(influence.T @ influence)
        # The symmetric root, as the eigenvectors' signs differ between processors.
        sizes = np.where(sizes > 1e-9 * sizes.max(), sizes, 0)
        root = directions * np.sqrt(sizes) @ directions.T
        noise = np.random.default_rng(0).standard_normal((NOISE_DRAWS, len(means))) @ root
        noisier = means + np.vstack([noise, -noise])
        rise = noisier.max(axis=1).mean() - means.max()
        if rise <= TIE:
            return 0.0
        return float(np.clip(rise / (np.sqrt(2) - 1), 0, means.max()))

    def _influence(self, values: Floats) -> Floats:
        """A row for each replicate. Their cross product is the covariance of the means."""
        known = ~np.isnan(values.T)
        counts = np.bincount(self.model)
        with np.errstate(divide="ignore", invalid="ignore"):  # one replicate shows no spread
            shares = self.weight * known / (self.weight * known).sum(axis=-1, keepdims=True)
            deviations = np.where(known, (values - self.mean(values)).T, 0)
            terms = (shares * deviations).T
            totals = np.zeros((len(counts), *values.shape[1:]))
            np.add.at(totals, self.model, terms)
            model_means = totals.T / counts
            centred = terms.T - model_means[..., self.model]
            bessel = np.sqrt(counts / (counts - 1))
            return (centred * bessel[self.model]).T


Statistic = Callable[[Replicates, Floats], Floats | float]


def pooled(
    statistic: Statistic,
    values: xr.DataArray,
    run: xr.Dataset | None = None,
) -> xr.DataArray:
    """A statistic over replicates, such as `Replicates.mean`, with any weights of `run`."""
    equal = xr.DataArray(np.ones(values.sizes["replicate"]), dims="replicate")
    weight = equal
    model = equal
    if run is not None and "weight" in run:
        weight = run["weight"]
        model = run["model"]
    over_years = statistic in (
        Replicates.highest,
        Replicates.highest_error,
        Replicates.highest_bias,
    )
    inner = ["replicate", "year"] if over_years else ["replicate"]

    def of_one_run(values: Floats, weight: Floats, model: Integers) -> Floats | float:
        return statistic(Replicates.of(weight, model), values.astype(float))

    with np.errstate(invalid="ignore", divide="ignore"):
        return xr.apply_ufunc(
            of_one_run,
            values,
            weight,
            model,
            input_core_dims=[inner, ["replicate"], ["replicate"]],
            vectorize=True,
            output_dtypes=[float],
        )
