"""This year's TAC from a candidate."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from hcrkit.advice.layout import Working
from hcrkit.advice.request import Alternative, Reading, Request
from hcrkit.advice.working import answer
from hcrkit.arrays import Floats
from hcrkit.assessment.spawning import ssb_under_own_advice
from hcrkit.assessment.today import Forecast
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.conditioning.tacs import tacs_in_force
from hcrkit.keys.plan import Plan
from hcrkit.rules import reads
from hcrkit.rules.description import as_typed
from hcrkit.rules.published import TooFewDataError
from hcrkit.rules.signature import for_lag
from hcrkit.rules.sources import source_of
from hcrkit.studies.candidates import Candidate
from hcrkit.studies.lags import as_read, last_years

COLUMNS = ["Term", "Value", "Note"]


@dataclass(frozen=True, eq=False)
class Advised:
    """`held` says why the TAC in force was kept, and is empty if the rule could answer.

    `warnings` are plain sentences, which a report must show beside the advice.
    """

    tac: float
    working: pd.DataFrame
    fishing_mortality: float = np.nan
    limit: str = ""
    held: str = ""
    warnings: tuple[str, ...] = ()


def advise(candidate: Candidate, stock: ConditionedStock, p: Plan, last: int) -> Advised:
    """The advice from data to the year `last`, with each source as late as `lags` makes it."""
    tac = tacs_in_force(stock.with_data_to(last), last + p.lag - 1)
    read = as_read(stock, p).with_data_to(last)
    own_years = last_years(candidate, stock, p, last)
    advised = _advised(candidate, read, tac)
    if not own_years:
        return advised
    note = f"It stands in the place of {read.last_year}, and earlier values move with it."
    rows = [(f"Last year of {name}", str(year), note) for name, year in own_years.items()]
    working = pd.concat([pd.DataFrame(rows, columns=COLUMNS), advised.working], ignore_index=True)
    return replace(advised, working=working)


def _advised(candidate: Candidate, stock: ConditionedStock, tac: pd.Series) -> Advised:
    """`tac` ends in the year before the advice."""
    year = int(tac.index[-1]) + 1
    previous = float(tac.iloc[-1])
    forecast = Forecast(stock.today(tac))
    series = {name: real for name, (real, _) in stock.indicators.items()}
    series |= {"catch": stock.catch, "tac": tac.loc[: stock.last_year]}
    known = {name: real.to_numpy() for name, real in series.items()}
    base, readings = _base(candidate, stock, year - 1, previous)
    known |= {"previous": base, **forecast.values}
    rule = for_lag(candidate.rule, year - stock.last_year)
    given = {name: known[name] for name in reads(rule) if name in known}
    table = stock.indices.assign(catch=stock.catch)  # a closed fishery restarts from its catch
    request = Request(
        candidate.indices, stock.last_year, year, catch_at=forecast.catch_at, readings=readings
    )

    def work(**changed: float) -> Working:
        return answer(partial(rule, **(given | changed)), table, request)

    def ssb_left(ssb: Floats) -> Floats:
        return np.array([forecast.ssb_at(_own_f(work(ssb=ssb.item()), forecast))])

    try:
        if "ssb" in given and forecast.ahead.fished_before_spawning:
            given["ssb"] = ssb_under_own_advice(ssb_left, np.array([given["ssb"]])).item()
        done = work()
    except TooFewDataError as error:
        cause = f"{error.cause}."
        rows = [("Final advice", as_typed(previous), f"the TAC in force, kept. {cause}")]
        return Advised(previous, pd.DataFrame(rows, columns=COLUMNS), held=cause)
    if done.quantity == "catch":
        f = _own_f(done, forecast) if "advised_f" in done.steps else np.nan
        return Advised(done.advice, done.table, f, done.limit, warnings=done.warnings)
    catch = forecast.catch_at(done.advice)
    rows = [*done.rows, ("TAC", as_typed(catch), f"the median catch at that F in {year}")]
    working = pd.DataFrame(rows, columns=COLUMNS)
    return Advised(catch, working, done.advice, done.limit, warnings=done.warnings)


def _own_f(working: Working, forecast: Forecast) -> float:
    """The fishing mortality of the advice, after any limit on the TAC."""
    if working.quantity != "catch":
        return working.advice
    if working.advice == working.steps.get("catch_at_f"):
        return float(working.steps["advised_f"])
    return forecast.f_at(working.advice)


def last_advice(candidate: Candidate, stock: ConditionedStock, year: int) -> float | None:
    """The advice that the data give for this year, if the rule builds on that and not the TAC."""
    if source_of(candidate.rule).previous == "advice" and year in stock.past_advice:
        return float(stock.past_advice[year])
    return None


def _base(
    candidate: Candidate, stock: ConditionedStock, year: int, tac: float
) -> tuple[float, list[Reading]]:
    """What the rule takes as `previous`, and what is passed over where the data give both."""
    if not candidate.builds_on_tac or year not in stock.past_advice:
        return tac, []
    amounts = {"the TAC": tac, "the advice": float(stock.past_advice[year])}
    taken = "the TAC" if last_advice(candidate, stock, year) is None else "the advice"
    base = amounts.pop(taken)
    alternatives = [Alternative(name, {"previous": other}) for name, other in amounts.items()]
    sentence = f"As in its source, the rule builds on {taken} for {year}."
    return base, [Reading(sentence, alternatives)]
