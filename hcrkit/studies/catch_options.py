"""The table of catch options: what each catch in the advice year would do by the year after."""

from collections.abc import Mapping
from math import ceil

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.assessment.today import Forecast
from hcrkit.conditioning.landed_share import landed_share
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.models.draws import Draws
from hcrkit.models.interface import Season, StockState

TAC_CHANGES = (-0.2, -0.1, 0.1, 0.2)
FEWEST_REPLICATES = 2000  # behind each risk, whose simulation error is then 0.5 points at 5%


def catch_options(
    stock: ConditionedStock,
    tac: pd.Series,
    advice: Mapping[str, float],
    *,
    fmsy: float,
    blim: Floats,
    seed: int,
) -> pd.DataFrame:
    """A row an option. `tac` ends in the year before the advice, and `blim` has a value a draw."""
    forecast = Forecast(stock.today(tac))
    previous = float(tac.iloc[-1])
    catches = {"Zero catch": 0.0, "Fmsy": forecast.catch_at(fmsy)}
    if (last_f := forecast.values["fishing_mortality"]) >= 0:  # a notebook's model may have none
        catches[f"Status quo F ({stock.last_year})"] = forecast.catch_at(last_f)
    catches |= {f"Rule: {label}": catch for label, catch in advice.items()}
    if previous > 0:
        catches["Status quo TAC"] = previous
        for change in TAC_CHANGES:
            catches[f"TAC {change:+.0%}".replace("-", "−")] = previous * (1 + change)

    # The forecast meets no chance events, and a risk needs the stock as chance may leave it.
    by_chance: StockState
    pending = tac.loc[stock.last_year + 1 :]
    draws = Draws(seed, range(stock.draws * ceil(FEWEST_REPLICATES / stock.draws)))
    _, by_chance = stock.model.start(draws, len(pending) + 2)
    for catch in pending:
        _, by_chance = by_chance.fish(np.full(len(draws), catch))

    rows = {}
    for option, catch in catches.items():
        season, ssb = _outcome(forecast.ahead, catch)
        _, ssb_by_chance = _outcome(by_chance, catch)
        taken = float(np.median(season.catch))
        landed = landed_share(stock, season)
        rows[option] = {
            "catch": taken,
            "landings": taken * landed,
            "discards": taken * (1 - landed),
            "fishing_mortality": np.median(season.fishing_mortality),
            "ssb": np.median(ssb),
            "ssb_change": np.median(ssb) / np.median(season.ssb) - 1,
            "tac_change": taken / previous - 1 if previous > 0 else np.nan,
            "risk": np.mean(ssb_by_chance < draws.pick(blim)),
        }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("option")
    return table.dropna(axis=1, how="all")


def _outcome(opening: StockState, catch: float) -> tuple[Season, Floats]:
    """The advice year's season, and SSB a year on. Until spawning, that year has the same F."""
    season, following = opening.fish(np.full(len(opening.ssb), catch))
    next_season, _ = following.fish(following.catch_at(season.fishing_mortality))
    return season, next_season.ssb
