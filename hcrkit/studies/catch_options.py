"""The table of catch options: what each catch in the advice year would do by the year after."""

from collections.abc import Mapping
from math import ceil

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from hcrkit.arrays import Floats
from hcrkit.assessment.today import Forecast
from hcrkit.conditioning.landed_share import landed_share
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.keys.multiples import HIGHEST_F
from hcrkit.models.draws import Draws
from hcrkit.models.interface import Season, StockState
from hcrkit.studies.points import ReferencePoint, point_label

OTHER_FS = ("flower", "fupper", "fpa", "flim")
SSB_LEVELS = ("blim", "btrigger")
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
    points: Mapping[str, ReferencePoint] | None = None,
) -> pd.DataFrame:
    """A row an option. `tac` ends in the year before the advice, and `blim` has a value a draw.

    `points` add a row for each of their other Fs, and for leaving SSB at Blim and the trigger.
    """
    forecast = Forecast(stock.today(tac))
    previous = float(tac.iloc[-1])
    catches = {"Zero catch": 0.0, "Fmsy": forecast.catch_at(fmsy)}
    if points:
        catches |= _at_points(forecast, points)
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


def _at_points(forecast: Forecast, points: Mapping[str, ReferencePoint]) -> dict[str, float]:
    catches = {}
    for name in OTHER_FS:
        if name in points:
            catches[_label(name, points[name])] = forecast.catch_at(points[name].value)
    for name in SSB_LEVELS:
        catch, remark = _catch_leaving(points[name].value, forecast)
        catches[f"SSB at {_label(name, points[name])}{remark}"] = catch
    return catches


def _label(name: str, point: ReferencePoint) -> str:
    return f"{point_label(name)} (assumed)" if point.assumed else point_label(name)


def _catch_leaving(level: float, forecast: Forecast) -> tuple[float, str]:
    """The catch that leaves the next year's median SSB at a level, or the nearest with a remark."""

    def surplus(catch: float) -> float:
        _, ssb = _outcome(forecast.ahead, catch)
        return float(np.median(ssb)) - level

    if surplus(0.0) < 0:
        return 0.0, ": not reached even with no catch"
    highest = forecast.catch_at(HIGHEST_F)
    if surplus(highest) > 0:
        return highest, ": stays above even at the highest F"
    return float(brentq(surplus, 0.0, highest, rtol=1e-9)), ""


def _outcome(opening: StockState, catch: float) -> tuple[Season, Floats]:
    """The advice year's season, and SSB a year on. Until spawning, that year has the same F."""
    season, following = opening.fish(np.full(len(opening.ssb), catch))
    next_season, _ = following.fish(following.catch_at(season.fishing_mortality))
    return season, next_season.ssb
