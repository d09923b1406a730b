"""Total mortality from the catch at age, by the catch curve that the simulation observes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from hcrkit.errors import require


class Curve(NamedTuple):
    """One year's fit. `total_mortality` is NaN unless the catch falls with age."""

    ages: list[int]
    total_mortality: float


def catch_curves(
    catch_at_age: pd.DataFrame, ages: Sequence[int] | None, past_peak: int = 0
) -> dict[int, Curve]:
    """For each year, Z is minus the slope of ln(catch in numbers) on age.

    `ages` are the first and the last to fit. Without them, each year's curve starts `past_peak`
    years after its most numerous age.
    """
    require(not (catch_at_age < 0).any(axis=None), "the catch at age holds a negative value")
    if ages is not None:
        youngest = catch_at_age.columns[0]
        oldest = catch_at_age.columns[-1]
        if catch_at_age.attrs.get("plus_group"):
            oldest -= 1
        require(
            youngest <= ages[0] < ages[1] <= oldest,
            f"catch_curve must cover two or more of the ages {youngest} to {oldest}, which leave "
            "out any plus group",
        )
    curves = {}
    for year in catch_at_age.dropna(how="all").index.tolist():
        numbers = pd.Series(catch_at_age.loc[year])
        fitted = _from_peak(numbers, past_peak) if ages is None else numbers.loc[ages[0] : ages[1]]
        curves[year] = Curve(fitted.index.tolist(), _total_mortality(fitted))
    return curves


def mortality_by_year(curves: dict[int, Curve]) -> pd.Series:
    values = {year: curve.total_mortality for year, curve in curves.items()}
    return pd.Series(values, name="total_mortality", dtype=float)


def _from_peak(numbers: pd.Series, past_peak: int) -> pd.Series:
    """Up to the first age without a catch. The oldest is left out, as it may be a plus group."""
    first = int(numbers.idxmax()) + past_peak
    limb = numbers.iloc[:-1].loc[first:]
    return limb[(limb > 0).cummin()]


def _total_mortality(numbers: pd.Series) -> float:
    if len(numbers) < 2 or not (numbers > 0).all():
        return np.nan
    centred = numbers.index.to_numpy(float) - np.mean(numbers.index)
    logs = np.log(numbers.to_numpy(float) / numbers.iloc[0])
    slope = float(centred @ logs / (centred @ centred))
    return -slope if slope < 0 else np.nan
