"""The advice of earlier years: replayed from the data then at hand, or set beside this year's."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from hcrkit.advice.history import AdviceHistory, advice_history
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.conditioning.tacs import tacs_in_force
from hcrkit.errors import InputError, require
from hcrkit.keys.calendar import Calendar
from hcrkit.keys.plan import Plan
from hcrkit.rules.advice import Rule
from hcrkit.studies.advice import Advised, last_advice
from hcrkit.studies.candidates import Candidate, naming_rule
from hcrkit.studies.lags import as_read


def with_own_tacs(stock: ConditionedStock, chosen: Candidate, p: Plan) -> ConditionedStock:
    """Where the plan has a `first_tac`, the TACs since are those that the advice rule set."""
    if p.first_tac is None or p.first_decision is None:
        return stock
    require(stock.tacs.empty, "the data give TACs, and so does `first_tac`. Keep one.")
    opening = pd.Series(p.first_tac, range(p.first_decision, p.first_decision + p.lag))
    history = replay(replace(stock, tacs=opening), {p.chosen: chosen}, p, compounded=True)
    decided = pd.concat([opening, history.table["advice"][p.chosen]])
    years = range(p.first_decision, history.year + p.interval)
    return replace(stock, tacs=decided.reindex(years).ffill())


def replay(
    stock: ConditionedStock,
    candidates: Mapping[str, Candidate],
    p: Plan,
    since: int | None = None,
    *,
    compounded: bool,
) -> AdviceHistory:
    """Each decision from `since`, on the TAC then in force or else on the rule's own advice."""
    first = stock.catch.index[0]
    since = since or p.first_decision
    if since is None or not first <= since <= stock.last_year:
        raise InputError(f"past advice needs a first year from {first} to {stock.last_year}.")
    require(candidates, "past advice needs a rule that reads no estimate from an assessment.")
    years = range(since, stock.last_year + 1)
    in_force = pd.Series({year: tac_before_advice(stock, year, p.lag) for year in years})
    read = as_read(stock, p)
    series = {name: real for name, (real, _) in read.indicators.items()}
    series |= {"catch": read.catch, "tac": tacs_in_force(stock, stock.last_year)}
    table = read.indices.assign(**series)

    histories = {}
    for label, candidate in candidates.items():
        advised = {year: last_advice(candidate, stock, year + p.lag - 1) for year in years}
        base = pd.Series(advised, dtype=float).fillna(in_force)
        with naming_rule(label):
            histories[label] = advice_history(
                partial(_rule_in, p, label, candidate.rule),
                table,
                indices=candidate.indices,
                previous=base[since] if compounded else base,
                since=since,
                lag=p.lag,
                interval=p.interval_of(label),
            )
    rows = pd.concat([history.table for history in histories.values()])
    return AdviceHistory(
        rows.sort_values("last_data_year", kind="stable"),
        {label: history.working[label] for label, history in histories.items()},
    )


def tac_before_advice(stock: ConditionedStock, data_year: int, lag: int) -> float:
    """The TAC on which the advice from data to this year builds."""
    return float(tacs_in_force(stock.with_data_to(data_year), data_year + lag - 1).iloc[-1])


def _rule_in(p: Plan, label: str, rule: Rule, data_year: int) -> dict[str, Rule]:
    return {label: partial(rule, **p.rules[label].slid_to(data_year))}


def beside_earlier(
    advice: Mapping[str, Advised],
    earlier: Mapping[str, Advised],
    stock: ConditionedStock,
    calendar: Calendar,
) -> pd.DataFrame:
    """A row a rule. `earlier` is empty where last year's advice cannot be worked out."""
    previous = tac_before_advice(stock, calendar.decided, calendar.lag)
    rows = {}
    for label, advised in advice.items():
        limit = "too few data" if advised.held else advised.limit
        rows[label] = {
            "year": calendar.advice_year,
            "previous": previous,
            "fishing_mortality": advised.fishing_mortality,
            "advice": advised.tac,
            "limit": limit or "none",
            "earlier": earlier[label].tac if earlier else np.nan,
        }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("rule")
    above_zero = table["earlier"].where(table["earlier"] > 0)
    return table.assign(change=table["advice"] / above_zero - 1)
