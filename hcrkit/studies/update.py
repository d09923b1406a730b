"""The steps of the yearly update: past advice, and new data against projections."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from hcrkit.advice.circumstances import Circumstances, check_circumstances
from hcrkit.advice.history import AdviceHistory, advice_history
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.conditioning.tacs import tacs_in_force
from hcrkit.errors import InputError, require
from hcrkit.keys.plan import Plan
from hcrkit.keys.scenarios import Stress
from hcrkit.rules.advice import Rule
from hcrkit.studies.advice import last_advice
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
    first, since = stock.catch.index[0], since or p.first_decision
    if since is None or not first <= since <= stock.last_year:
        raise InputError(f"past advice needs a first year from {first} to {stock.last_year}.")
    require(candidates, "past advice needs a rule that reads no estimate from an assessment.")
    years, read = range(since, stock.last_year + 1), as_read(stock, p)
    in_force = pd.Series({year: tac_before_advice(stock, year, p.lag) for year in years})
    series = {name: real for name, (real, _) in read.indicators.items()}
    series |= {"catch": read.catch, "tac": tacs_in_force(stock, stock.last_year)}
    table, histories = read.indices.assign(**series), {}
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


def check_year(
    before: ConditionedStock, now: ConditionedStock, p: Plan, **options: Any
) -> Circumstances:
    """The indices of the year after `before`, against its projection through that year's catch."""
    new = now.with_data_to(before.last_year + 1)
    # Those that have only now ended are let off too, unless that leaves none.
    live = set(before.live) & set(now.live) or before.live
    return check_circumstances(
        before.scenario(new.catch, Stress()),
        new.indices.reindex(columns=before.indices.columns),
        observation=before.observed_as,
        ended=[] if p.check_ended else [name for name in before.indices if name not in live],
        catch=new.catch,
        seed=p.seed,
        **p.circumstances.model_dump() | options,
    )


def envelopes_ahead(stock: ConditionedStock, p: Plan) -> pd.DataFrame:
    """Next year's envelope of each index, if the TAC in force is caught."""
    year = stock.last_year + 1
    projection = check_circumstances(
        stock.scenario(tacs_in_force(stock, year), Stress()),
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
