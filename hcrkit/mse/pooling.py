"""Statistics over replicates that may come from several models, each with its own weight."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import xarray as xr

from hcrkit.arrays import Floats

TIE = 1e-12  # a sum of weights may miss a half by rounding
NOISE_DRAWS = 1000


@dataclass(frozen=True, eq=False)
class Replicates:
    """Each replicate's `weight` and `model`. It is a sample stratified by model.

    Methods take values with replicates on the first axis, and leave out those that are NaN.
    """

    weight: Floats
    model: Any

    @classmethod
    def of(cls, weight: Floats, model: Any) -> Self:
        """Equal weights become exactly 1, so that a set of one model is the same as no set."""
        return cls(weight / weight.max(), np.unique(model, return_inverse=True)[1])

    @property
    def effective_size(self) -> float:
        """The number of equal replicates that would be as precise."""
        return self.weight.sum() ** 2 / np.square(self.weight).sum()

    def mean(self, values: Floats) -> Any:
        """One number, or one for each year."""
        weight = self.weight * ~np.isnan(values.T)
        with np.errstate(invalid="ignore"):  # NaN, where no replicate has a value
            return np.nansum(weight * values.T, axis=-1) / weight.sum(axis=-1)

    def error(self, values: Floats) -> Any:
        """The standard error of the mean. Differences between the models add nothing to it."""
        return np.sqrt(np.square(self._influence(values)).sum(axis=0))

    def quantile(self, values: Floats, level: float) -> float:
        order = np.argsort(values)[: np.count_nonzero(~np.isnan(values))]
        if not len(order):
            return np.nan
        reached = np.cumsum(self.weight[order]) / self.weight[order].sum()
        either_side = np.searchsorted(reached, [level - TIE, level + TIE]).clip(max=len(order) - 1)
        return values[order[either_side]].mean()

    def median(self, values: Floats) -> float:
        return self.quantile(values, 0.5)

    def median_error(self, values: Floats) -> float:
        """Woodruff's method: the error of the share below the median, carried to the values."""
        median, unknown = self.median(values), np.isnan(values)
        sides = values < median, values > median  # with ties, these are not complements
        reach = 2 * max(self.error(np.where(unknown, np.nan, side)) for side in sides)
        if np.isnan(reach):
            return np.nan
        low, high = self.quantile(values, 0.5 - reach), self.quantile(values, 0.5 + reach)
        return 0.0 if low == high else (high - low) / 4

    def highest(self, yearly: Floats) -> float:
        """The mean in the year in which it is highest."""
        return self.mean(yearly).max()

    def highest_error(self, yearly: Floats) -> float:
        return self.error(yearly[:, self.mean(yearly).argmax()])

    def highest_bias(self, yearly: Floats) -> float:
        """How far sampling noise lifts the highest of the yearly means, on average.

        Adding the noise a second time shows how fast the highest mean rises with it. That rise
        is carried back to no noise. docs/objectives.md has the method's test.
        """
        means, influence = self.mean(yearly), self._influence(yearly)
        if not np.isfinite(influence).all():
            return np.nan
        sizes, directions = np.linalg.eigh(influence.T @ influence)
        # The symmetric root, as the eigenvectors' signs differ between processors.
        root = directions * np.sqrt(np.where(sizes > 1e-9 * sizes.max(), sizes, 0)) @ directions.T
        noise = np.random.default_rng(0).standard_normal((NOISE_DRAWS, len(means))) @ root
        rise = (means + np.vstack([noise, -noise])).max(axis=1).mean() - means.max()
        return float(np.clip(rise / (np.sqrt(2) - 1), 0, means.max())) if rise > TIE else 0.0

    def _influence(self, values: Floats) -> Floats:
        """A row for each replicate. Their cross product is the covariance of the means."""
        known = ~np.isnan(values.T)
        counts = np.bincount(self.model)
        with np.errstate(divide="ignore", invalid="ignore"):  # one replicate shows no spread
            shares = self.weight * known / (self.weight * known).sum(axis=-1, keepdims=True)
            terms = (shares * np.where(known, (values - self.mean(values)).T, 0)).T
            totals = np.zeros((len(counts), *values.shape[1:]))
            np.add.at(totals, self.model, terms)
            centred = terms.T - (totals.T / counts)[..., self.model]
            return (centred * np.sqrt(counts / (counts - 1))[self.model]).T


def pooled(
    statistic: Callable[[Replicates, Floats], Any],
    values: xr.DataArray,
    run: xr.Dataset | None = None,
) -> xr.DataArray:
    """A statistic over replicates, such as `Replicates.mean`, with the weights of `run` if it has any."""
    equal = xr.DataArray(np.ones(values.sizes["replicate"]), dims="replicate")
    weight, model = equal, equal
    if run is not None and "weight" in run:
        weight, model = run["weight"], run["model"]
    over_years = statistic in (
        Replicates.highest,
        Replicates.highest_error,
        Replicates.highest_bias,
    )
    inner = ["replicate", "year"] if over_years else ["replicate"]
    with np.errstate(invalid="ignore", divide="ignore"):
        return xr.apply_ufunc(
            lambda each, weight, model: statistic(Replicates.of(weight, model), each.astype(float)),
            values,
            weight,
            model,
            input_core_dims=[inner, ["replicate"], ["replicate"]],
            vectorize=True,
            output_dtypes=[float],
        )
