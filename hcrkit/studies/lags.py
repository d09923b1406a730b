"""Data sources that come sooner or later than the rest, read alike by the advice and the loop."""

from dataclasses import replace

import pandas as pd

from hcrkit.conditioning.series import named
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.errors import require
from hcrkit.keys.plan import Plan
from hcrkit.rules import reads
from hcrkit.studies.candidates import Candidate


def delays(stock: ConditionedStock, p: Plan) -> dict[str, int]:
    """The years by which a source lags the last year of data: −1 if it is a year newer."""
    given = p.lags or {}
    names = named(list(given), ["catch", *stock.indices, *stock.indicators], "`lags`")
    late = {name: lag - p.lag for name, lag in zip(names, given.values(), strict=True)}
    for name, delay in late.items():
        require(
            delay >= 0 or name in stock.newer,
            f"`lags`: {name} cannot be newer than the last year of data, as only an index in "
            f"`data.tables` can. Give it a lag of {p.lag} or more.",
        )
    return {name: delay for name, delay in late.items() if delay}


def source_lags(stock: ConditionedStock, p: Plan) -> dict[str, int | list[int]]:
    """As a `Procedure` takes them, whose usual data lag is 1."""
    late = delays(stock, p)
    lags: dict[str, int | list[int]] = {
        name: 1 + delay for name, delay in late.items() if name not in stock.indices
    }
    if late.keys() & set(stock.indices):
        lags[stock.observed_as] = [1 + late.get(name, 0) for name in stock.indices]
    return lags


def as_read(stock: ConditionedStock, p: Plan) -> ConditionedStock:
    """The data as a rule meets them: each source's latest value stands in the last year."""
    if not (late := delays(stock, p)):
        return stock

    def moved(name: str, series: pd.Series) -> pd.Series:
        longer = series.reindex([*series.index, stock.last_year + 1])
        longer.iloc[-1] = stock.newer.get(name, float("nan"))
        return longer.shift(late.get(name, 0)).loc[series.index]

    indicators = {
        name: (moved(name, real), observer) for name, (real, observer) in stock.indicators.items()
    }
    return replace(
        stock,
        catch=moved("catch", stock.catch),
        indices=stock.indices.apply(lambda index: moved(index.name, index)),
        indicators=indicators,
    )


def last_years(candidate: Candidate, stock: ConditionedStock, p: Plan, last: int) -> dict[str, int]:
    """The last year that this rule reads of each source with a lag of its own."""
    wanted = [*reads(candidate.rule), *candidate.indices]
    years = {name: last - delay for name, delay in delays(stock, p).items() if name in wanted}
    require(
        not (years and "year" in wanted),
        f"this rule picks values by their year, so {', '.join(years)} cannot have a lag of its "
        "own. Give the rule a target in place of reference years, or remove the lag.",
    )
    return years
