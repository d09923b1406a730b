"""The yearly check of new indices against what the stock was projected to show."""

import math
from collections.abc import Iterable, Sequence

import pandas as pd

from hcrkit.advice.circumstances import Circumstances, check_circumstances
from hcrkit.conditioning.remembered import Condition
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.conditioning.tacs import tacs_in_force
from hcrkit.errors import InputError
from hcrkit.keys.plan import Plan
from hcrkit.keys.scenarios import ScenarioKeys


def why_unchecked(condition: Condition, last: int, p: Plan) -> str:
    """Why the indices of the year `last` cannot be checked, or "" if they can."""
    try:
        before = condition(last - 1)
    except InputError:
        return "no_earlier_stock"
    if before.last_year >= last:
        return "already_seen"
    if before.stand_in or not (before.live or p.check_ended):
        return "no_index"
    return ""


def stocks_before(
    new_years: Iterable[int], now: ConditionedStock, condition: Condition
) -> list[ConditionedStock]:
    """The stock as it was known before each new year, unless its model had seen that year."""
    first = now.catch.index[0]
    stocks = {year: condition(year - 1) for year in new_years if year > first}
    return [stock for year, stock in stocks.items() if stock.last_year < year]


def check_new_years(
    before: Sequence[ConditionedStock], now: ConditionedStock, p: Plan, *, held: bool
) -> Circumstances:
    """Only the newest year is flagged for sparse indices, or for advice that was `held`."""
    checks = [_check_year(stock, now, p, least=0, held=False) for stock in before[:-1]]
    checks.append(_check_year(before[-1], now, p, least=p.circumstances.least, held=held))
    return combined(checks)


def _check_year(
    before: ConditionedStock, now: ConditionedStock, p: Plan, *, least: int, held: bool
) -> Circumstances:
    """The indices of the year after `before`, against its projection through that year's catch."""
    new = now.with_data_to(before.last_year + 1)
    # Those that have only now ended are let off too, unless that leaves none.
    live = set(before.live) & set(now.live) or before.live
    ended = [name for name in before.indices if name not in live]
    return check_circumstances(
        before.scenario(new.catch, ScenarioKeys()),
        new.indices.reindex(columns=before.indices.columns),
        observation=before.observed_as,
        ended=[] if p.check_ended else ended,
        catch=new.catch,
        seed=p.seed,
        level=p.circumstances.level,
        most_missing=p.circumstances.most_missing,
        window=p.circumstances.window,
        least=least,
        held=held,
    )


def envelopes_ahead(stock: ConditionedStock, p: Plan) -> pd.DataFrame:
    """Next year's envelope of each index, if the TAC in force is caught."""
    year = stock.last_year + 1
    projection = check_circumstances(
        stock.scenario(tacs_in_force(stock, year), ScenarioKeys()),
        stock.indices.reindex([year]),
        observation=stock.observed_as,
        level=p.circumstances.level,
        seed=p.seed,
    )
    return projection.table.xs(year, level="year")[["low", "median", "high"]]


def combined(checks: Sequence[Circumstances]) -> Circumstances:
    """The checks of several years as one, with each index's years together."""
    cells = pd.concat([check.table for check in checks])
    cells = cells.loc[cells.index.unique("survey")]
    return Circumstances(
        cells,
        pd.concat([check.projected for check in checks], axis=1)[cells.index],
        tuple(reason for check in checks for reason in check.reasons),
        1 - math.prod(1 - check.false_alarm for check in checks),
    )
