"""The TACs in force, and a check of their unit."""

import pandas as pd

from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.conditioning.units import check_scale
from hcrkit.errors import units_disagree

TAC_FACTOR = 100  # a TAC may go largely uncaught, so only a far larger gap shows a wrong unit


def tacs_in_force(stock: ConditionedStock, last: int) -> pd.Series:
    """The TAC of every year to `last`.

    Where none is given, a past year takes its catch and a coming year takes the year before's.
    """
    years = pd.RangeIndex(stock.catch.index[0], last + 1, name="year")
    return stock.tacs.reindex(years).fillna(stock.catch).ffill().rename("tac")


def check_tacs(stock: ConditionedStock, last: int) -> None:
    """Refuse TACs or advice, up to the year `last`, that cannot be in the unit of the catch."""
    years = pd.RangeIndex(stock.catch.index[0], last + 1)
    caught = stock.catch[stock.catch > 0]
    least = caught.min()
    most = caught.max()
    for name, every in {"the TAC": stock.tacs, "the advice": stock.past_advice}.items():
        given = every.reindex(years)
        check_scale(given, caught.reindex(years).ffill(), name, "the catch", TAC_FACTOR)
        far = (given > TAC_FACTOR * most) | ((given > 0) & (given < least / TAC_FACTOR))
        if far.any():
            year = far.idxmax()
            raise units_disagree(
                f"{name} for {year} is {given[year]:g}, but catches run from {least:g} to {most:g}",
                "Give both in one unit.",
            )
