"""The landed share of the advice year's catch, for catch options and for TACs given as landings."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hcrkit.assessment.today import Forecast
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.conditioning.tacs import tacs_in_force
from hcrkit.errors import require
from hcrkit.models.interface import Season
from hcrkit.models.seasons import BaranovSeason

ROUNDS = 5  # each gains about two figures, as the share hardly depends on the catch before it
LEAST_F = 0.001  # a closed fishery has no catch to split


def landed_share(stock: ConditionedStock, season: Season) -> float:
    """By age where the history has that, or else as in recent years. NaN if it is not known.

    By age, the season's fish are taken at the last year's F. So the share is the same for every
    catch, and landings change by as many percent as the catch does. It is a median over draws.
    """
    if not (_known_by_age(stock) and isinstance(season, BaranovSeason)):
        return stock.landed_share
    last_f = stock.fishing_mortality[stock.last_year].median()
    f = np.full(len(season.catch), max(last_f, LEAST_F))
    usual = season.cycle.season(season.biology, season.numbers, season.natural_mortality, f)
    caught = usual.catch > 0
    if not caught.any():
        return 1.0
    return float(np.median(usual.landings[caught] / usual.catch[caught]))


def past_and_coming_shares(stock: ConditionedStock, tacs: pd.Series, year: int) -> pd.Series:
    """The landed share behind each year's TAC, when `tacs` are landings and advice is for `year`.

    The TAC in force takes the share of the advice year, as the advice is compared with it.
    """
    require(
        stock.landed_share > 0,
        "`data.tacs_are` is landings, but the data do not tell landings from discards. "
        "Give both, or remove that key.",
    )
    last = stock.last_year
    coming = (tacs.index > last) & (tacs.index < year)
    since = last + 1 if coming.any() or last not in tacs.index else last
    past = (stock.landings / stock.catch).loc[: since - 1]

    shares = past[past > 0].copy()
    shares[since] = stock.landed_share
    for _ in range(ROUNDS if _known_by_age(stock) else 0):
        raised = replace(stock, tacs=tacs / shares.reindex(tacs.index, method="nearest"))
        ahead = Forecast(stock.today(tacs_in_force(raised, year - 1))).ahead
        season, _ = ahead.fish(np.zeros(len(ahead.ssb)))
        shares[since] = landed_share(stock, season)
    return shares


def _known_by_age(stock: ConditionedStock) -> bool:
    return stock.ages is not None and stock.ages.source.landed_fraction is not None
