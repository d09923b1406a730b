"""Mean length and the length at first capture, from numbers at length."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hcrkit.errors import require

POOLED_YEARS = 5  # as cat3advice recommends


def mean_lengths(frequencies: pd.DataFrame, minimum_length: float = 0.0) -> pd.Series:
    """Each year's mean length, from numbers at length.

    Parameters
    ----------
    frequencies : pandas.DataFrame
        Numbers of fish, with a row a year and a column a length.
    minimum_length : float, optional
        Only lengths at or above this count. It has the unit of the columns.

    Returns
    -------
    pandas.Series
        The mean length by year, and NaN for a year with no such fish.

    Examples
    --------
    >>> import pandas as pd
    >>> from hcrkit.rules import mean_lengths
    >>> fish = pd.DataFrame([[9, 3, 1]], index=[2024], columns=[10, 30, 50])
    >>> mean_lengths(fish, minimum_length=30).tolist()
    [35.0]
    """
    lengths = frequencies.columns.to_numpy(dtype=float)
    require(
        minimum_length <= lengths.max(),
        f"no length reaches {minimum_length:g}: the longest is {lengths.max():g}. Check the unit",
    )
    counted = frequencies.loc[:, lengths >= minimum_length]
    total = counted.sum(axis=1)
    return (counted * lengths[lengths >= minimum_length]).sum(axis=1) / total.where(total > 0)


def first_capture(
    frequencies: pd.DataFrame, years: Sequence[int] | None
) -> tuple[float, list[int]]:
    """ICES's Lc: the first class with half as many fish as the mode. Also the years pooled."""
    sampled = frequencies[frequencies.sum(axis=1) > 0]
    if years is not None:
        require(sampled.index.dtype.kind in "iu", "lc_years needs a length table with years")
    pooled = sampled.tail(POOLED_YEARS) if years is None else sampled.loc[years[0] : years[1]]
    require(len(pooled), "no fish were measured in the years that give lc: set lc, or lc_years")
    numbers = pooled.sum()
    common = numbers.index[numbers >= numbers.max() / 2]
    return float(common[0]), pooled.index.tolist()


def in_wider_classes(frequencies: pd.DataFrame, step: float) -> pd.DataFrame:
    """Classes of this width, each labelled with its lower edge."""
    edges = np.floor(frequencies.columns.to_numpy(dtype=float) / step + 1e-9) * step
    return frequencies.T.groupby(edges).sum(min_count=1).T
