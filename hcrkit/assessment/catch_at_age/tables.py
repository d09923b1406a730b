"""Tables of years by ages: a survey's, and the checks that any of them must pass."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hcrkit.errors import InputError, require

FEWEST_YEARS = 5


@dataclass(frozen=True, eq=False)
class AgeIndex:
    """A survey at age.

    Parameters
    ----------
    name : str
        Used in tables and messages.
    index : pandas.DataFrame
        Years by ages, in any unit that is proportional to numbers, with NaN in gaps.
    timing : (float, float), default (0, 0)
        The shares of the year gone when the survey starts and ends.
    plus_group : bool, default False
        Whether its last age holds all older fish too.

    Examples
    --------
    >>> import pandas as pd
    >>> from hcrkit.assessment import AgeIndex
    >>> table = pd.DataFrame({1: [80, 95], 2: [41, 38]}, index=[2023, 2024])
    >>> print(AgeIndex("July", table, timing=(0.5, 0.58)).index.loc[2024, 2])
    38
    """

    name: str
    index: pd.DataFrame
    timing: tuple[float, float] = (0.0, 0.0)
    plus_group: bool = False


def within(survey: AgeIndex, first: int, last: int, ages: pd.Index) -> AgeIndex:
    """The part of a survey in these years and ages. Ages past the plus group are added to it."""
    name = f"survey {survey.name}"
    plus = ages[-1]
    start, end = survey.timing
    require(0 <= start <= end <= 1, f"{name}: timing must be two shares of the year, in order")
    given = checked_table(survey.index, name).loc[first:last]
    older = given.loc[:, plus:]
    index = given.loc[:, ages[0] : plus - 1].copy()
    if len(older.columns):
        index[plus] = older.sum(axis=1, skipna=False)
    index = index.loc[:, (index > 0).any()]
    check_years(index, f"{name}, within the years and ages of the catch,")
    # An empty last column was dropped, and the age before it is no plus group.
    pooled = survey.plus_group and index.columns[-1] == min(given.columns[-1], plus)
    timing = float(start), float(end)
    return AgeIndex(survey.name, index.dropna(how="all"), timing, bool(pooled))


def biomass_within(indices: pd.DataFrame | None, first: int, last: int) -> pd.DataFrame:
    """Indices of biomass in these years, in the order given."""
    kept = pd.DataFrame(index=pd.RangeIndex(first, last + 1))
    for name, values in () if indices is None else indices.items():
        require(name not in kept, "two surveys have the same name: rename one")
        kept[name] = checked_table(values.to_frame(), f"index {name}")[name]
        check_years(kept[[name]], f"index {name}, within the years of the catch,")
    return kept.dropna(how="all")


def checked_table(table: pd.DataFrame, name: str) -> pd.DataFrame:
    require(
        table.index.is_unique and pd.api.types.is_integer_dtype(table.index),
        f"{name} needs one row for each year, labelled by the year",
    )
    table = table.astype(float).sort_index().sort_index(axis=1)
    for row, column in np.argwhere(((table < 0) | np.isinf(table)).to_numpy()):
        raise InputError(
            f"{name}, year {table.index[row]}: {table.iat[row, column]:g} is not possible. "
            "Leave a missing value empty."
        )
    return table


def check_years(table: pd.DataFrame, name: str) -> None:
    count = (table > 0).any(axis=1).sum()
    require(
        count >= FEWEST_YEARS,
        f"{name} has {count} years with values above zero, and a fit needs {FEWEST_YEARS}: "
        "give more years, or leave out a short survey",
    )
