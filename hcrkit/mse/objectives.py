"""Objectives: a metric over a period, against a threshold, with its simulation error."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from hcrkit.errors import InputError, require
from hcrkit.mse.measures import Measure
from hcrkit.mse.pooling import Replicates, Statistic, pooled
from hcrkit.rules.sheet import ROUNDING

MET = "met"
CLOSE = "too close to call"
NOT_MET = "not met"
ERRORS = 2  # a result within this many simulation errors of its threshold is too close to call
# For each kind of average: its statistic, and the error of that.
STATISTICS: dict[str, tuple[Statistic, Statistic]] = {
    "mean": (Replicates.mean, Replicates.error),
    "median": (Replicates.median, Replicates.median_error),
    "highest": (Replicates.highest, Replicates.highest_error),
}


@dataclass(frozen=True, eq=False)
class Objective:
    """`measure`, named `metric`, over the calendar `years`. Without a threshold it is not judged.

    `level` is a factor and the name of the run's point that it multiplies, or a biomass and None.
    A measure that has a default level needs one.
    """

    label: str
    metric: str
    measure: Measure
    years: tuple[int, int]
    threshold: float | None = None
    at_most: bool = True
    level: tuple[float, str | None] | None = None
    source: str = ""

    def values(self, run: xr.Dataset) -> xr.DataArray:
        """A value for each replicate; for Prob3, for each year too."""
        period = run.sel(year=slice(*self.years))
        if not self.level:
            return self.measure.function(period)
        factor, point = self.level
        biomass = factor * period[point] if point else factor
        return self.measure.function(period, biomass)

    @property
    def reads(self) -> tuple[str, ...]:
        """The series that a run must hold, beyond the usual ones."""
        if self.level:
            _, point = self.level
            if point == "ssb_f0":
                return (*self.measure.reads, "ssb_f0")
        return self.measure.reads

    def miss(self, value: float) -> float:
        """How far a value falls short, as a share of the threshold. It is 0 if it meets it."""
        assert self.threshold is not None
        excess = value - self.threshold if self.at_most else self.threshold - value
        share = excess / (abs(self.threshold) or 1)
        # A share of replicates may equal the threshold but for rounding.
        return 0.0 if share <= ROUNDING else float(np.nan_to_num(share, nan=np.inf))

    def meets(self, value: float) -> bool:
        return self.miss(value) == 0

    def estimate(self, run: xr.Dataset, with_bias: bool = True) -> pd.DataFrame:
        """The `value`, its `error` and its `bias`, by rule and by any scenario."""
        values = self.values(run)
        statistic, error = STATISTICS[self.measure.average]
        table = xr.Dataset({"value": pooled(statistic, values, run)})
        table["error"] = pooled(error, values, run)
        table["bias"] = 0.0
        if with_bias and self.measure.average == "highest":
            table["bias"] = pooled(Replicates.highest_bias, values, run)
        table["size"] = pooled(lambda sample, _: sample.effective_size, run["replicate"], run)
        order = [name for name in ("scenario", "rule") if name in table.dims]
        return table.reset_coords(drop=True).to_dataframe(order)

    def judged(self, run: xr.Dataset) -> pd.DataFrame:
        table = self.estimate(run)
        replicates = run.sizes["replicate"]
        rows = [
            self._verdict(replicates, row["value"], row["error"], row["bias"], row["size"])
            for row in table.to_dict("records")
        ]
        calls = pd.DataFrame(rows, table.index, ["met", "verdict", "replicates_needed"])
        threshold = np.nan if self.threshold is None else self.threshold
        table = table.assign(threshold=threshold).join(calls.astype({"met": "boolean"}))
        return table[["value", "error", "threshold", "met", "verdict", "bias", "replicates_needed"]]

    def _verdict(
        self, replicates: int, value: float, error: float, bias: float, size: float
    ) -> tuple[bool | None, str, float]:
        """Whether it is met, how surely, and the replicates that would settle a close call."""
        if self.threshold is None:
            return None, "", np.nan
        met = self.meets(value)
        reach = ERRORS * self._error_at_threshold(value, error, size)
        too_close = value - bias - reach < self.threshold < value + reach  # false with no value
        if not too_close:
            verdict = MET if met else NOT_MET
            return met, verdict, np.nan
        # Error and bias both fall with the square root of the replicates.
        gap = value - bias - self.threshold
        doubt = reach + bias if gap < 0 else reach
        with np.errstate(divide="ignore"):
            needed = replicates * np.square(np.divide(doubt, gap))
        return met, CLOSE, _rounded_up(needed)

    def _error_at_threshold(self, value: float, error: float, size: float) -> float:
        """A share's error shrinks towards 0 and 1, so it is taken at the threshold, as Wilson did.

        Otherwise, no failure in 20 replicates would prove a risk below 5%.
        """
        if self.measure.scale != "share" or self.measure.average == "median":
            return error
        assert self.threshold is not None
        spread = value * (1 - value)
        unit_variance = error**2 / spread if spread > 0 else 1 / size
        return math.sqrt(unit_variance * self.threshold * (1 - self.threshold))


def evaluate(run: xr.Dataset, objectives: Mapping[str, Objective]) -> pd.DataFrame:
    """Each objective's result, by any scenario, by rule and by objective."""
    require(objectives, "there are no objectives. Give some under `objectives`.")
    tables = {}
    for label, objective in objectives.items():
        try:
            tables[label] = objective.judged(run)
        except InputError as error:
            raise InputError(f"`objectives.{label}`: {error}") from None
    table = pd.concat(tables, names=["objective"])
    table = table.reorder_levels([*table.index.names[1:], "objective"])
    # The rows come one objective after another. Put those of each scenario and rule together.
    rows_by_objective = np.arange(len(table)).reshape(len(tables), -1)
    return table.iloc[rows_by_objective.T.ravel()]


def _rounded_up(count: float) -> float:
    """To two figures, as it is only a guide."""
    if not np.isfinite(count):
        return np.inf
    unit = 10 ** max(math.floor(math.log10(count)) - 1, 0)
    return float(math.ceil(count / unit - ROUNDING) * unit)
