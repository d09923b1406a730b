"""One year's advice from a table, with a warning wherever another reading would change it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from hcrkit.advice import base, catches
from hcrkit.advice.layout import Working, accounts_of, laid_out
from hcrkit.advice.request import Alternative, Reading, Request
from hcrkit.advice.rule_data import RuleData
from hcrkit.arrays import Floats
from hcrkit.errors import InputError, require
from hcrkit.rules.advice import Advice, Rule, as_advice
from hcrkit.rules.declaration import BuildsOn
from hcrkit.rules.description import as_typed
from hcrkit.rules.published import TooFewDataError, finished
from hcrkit.rules.signature import for_lag, innermost, reads, takes
from hcrkit.rules.sources import MEAN_CATCH_YEARS, source_of
from hcrkit.rules.wrapper import as_tac

SAME = 1e-3  # columns that differ only in their rounding change the advice by less than this share
# A rule that builds on one of these reopens a closed fishery unaided.
NOT_ON_THE_PAST = (BuildsOn.FIXED_CATCH, BuildsOn.INDEX, BuildsOn.SURVEY_BIOMASS, BuildsOn.BIOMASS)


def work_out(
    rule: Rule,
    table: pd.DataFrame | None = None,
    *,
    indices: Sequence[str] | None = None,
    until: int | None = None,
    advice_year: int | None = None,
    **given: Any,
) -> Working:
    """Apply any rule to a table, and keep the working.

    Parameters
    ----------
    rule : function
        A rule, built in or your own.
    table : pandas.DataFrame, optional
        A row a year, with the years as its index. Columns carry the names that the rule reads, in
        the units of its settings. `previous` comes from a `tac` or an `advice` column, and `ssb`
        and `biomass` from the row of the advice year.
    indices : list of str, optional
        The index columns. By default, those that start with "index".
    until : int, optional
        The last year of data. By default the last row, less those that only look ahead.
    advice_year : int, optional
        By default, the first year after the data that has no TAC.
    **given
        Settings for the rule, and values that take the place of columns.

    Returns
    -------
    Working
        The advice, each step, and any warnings.

    Examples
    --------
    >>> import pandas as pd
    >>> from hcrkit.rules import index_ratio, work_out
    >>> table = pd.DataFrame({"index": [8, 10], "tac": [90, 100]}, index=[2023, 2024])
    >>> working = work_out(index_ratio, table)
    >>> working.year, working.advice
    (2025, 125.0)
    """
    return answer(partial(rule, **given), table, Request(indices, until, advice_year))


def answer(rule: Rule, table: pd.DataFrame | None, request: Request) -> Working:
    """As `work_out`, with everything that the command line and a study can ask for."""
    if table is None:
        require(not (request.mean_catch_years or request.columns), "those options need a DATA file")
        wanted = reads(rule)
        require(not wanted, f"the rule needs {', '.join(wanted)}: give a table, or use --set")
        rule_data = None
        finder = None
        data = {}
        last = request.until
        year = request.advice_year
    else:
        rule_data = RuleData(table, rule, request)
        finder = rule_data.finder
        last = rule_data.last
        year = rule_data.advice_year
        rule = for_lag(rule, year - last)
        data = _arguments(rule, rule_data)
    surveys = rule_data.surveys if rule_data and "indices" in data else []
    discard_rate = catches.discard_rate(finder, request, last)

    def advise(**changes: object) -> Advice:
        advice = _for_one_stock(rule, data | changes, request)
        if discard_rate:
            return catches.with_discards(advice, discard_rate.value, request.discard_survival)
        return advice

    try:
        advice = advise()
    except TooFewDataError as error:
        raise _dated(error, last, surveys) from None

    notes = []
    warnings = list(request.warnings)
    readings = list(request.readings)
    if rule_data:
        notes += rule_data.notes + rule_data.closing_notes()
        warnings += rule_data.warnings
        readings += rule_data.readings
    if discard_rate:
        notes.append(f"The discard rate is {discard_rate.basis}.")
    warnings += advice.warnings
    for reading in readings:
        changes = list(_changes(advise, reading.alternatives, float(advice.value)))
        if changes:
            warnings.append(f"{reading.sentence} Passed over: {'; '.join(changes)}.")
    if advice.value == 0 and _stays_at_zero(rule, data):
        warnings.append(
            "The advice is stuck at zero, because the catch or limit that it builds on is zero. "
            "To reopen the fishery, give another base."
        )
    advice = replace(advice, warnings=tuple(warnings))
    return laid_out(advice, last, year, request.interval, surveys, notes)


def _arguments(rule: Rule, rule_data: RuleData) -> dict[str, Floats | float]:
    """The data that the rule still needs, and a mean catch in place of a last advice of zero."""
    _, given = innermost(rule)
    wanted = list(reads(rule))
    data: dict[str, Floats | float] = {}
    if "total_mortality" in wanted and takes(rule, "fishing_mortality"):
        wanted = _z_or_f(wanted, rule_data)
    if "tac" in wanted and given.get("previous") is not None and not rule_data.find("tac"):
        rule_data.notes.append("There is no tac column, so past TACs are taken to equal previous.")
        data["tac"] = given["previous"]
    if years := rule_data.request.mean_catch_years:
        require("previous" in wanted, "mean_catch_years stands for previous, which is not needed")
        data["previous"] = base.asked_mean_catch(rule_data, given.get("catch"), years)
    for name in wanted:
        if name not in data:
            data[name] = base.last_limit(rule_data) if name == "previous" else rule_data.take(name)
    if rule_data.source.builds_on is BuildsOn.SURVEY_BIOMASS:  # so the index is a weight too
        rule_data.catch_columns = [*rule_data.surveys, *rule_data.catch_columns]
    base.offer_last_catch(rule_data, given)

    previous = data.get("previous", given.get("previous"))
    if rule_data.source.scales_previous and previous is not None and not np.any(previous):
        mean = base.recent_catch(rule_data, given.get("catch"), MEAN_CATCH_YEARS)
        if mean.value:
            data["previous"] = mean.value
            rule_data.warnings.append(
                "The last advice was zero, and the rule would stay there. So it builds on "
                f"{mean.basis}, {as_typed(mean.value)}."
            )
    return data


def _z_or_f(wanted: list[str], rule_data: RuleData) -> list[str]:
    """For a rule that can do with either. Its source takes F from a catch curve's Z."""
    f = rule_data.find("fishing_mortality")
    if f is None:
        return wanted
    if rule_data.find("total_mortality") is None:
        return ["fishing_mortality" if name == "total_mortality" else name for name in wanted]
    alternative = Alternative(f.label, {"fishing_mortality": f.values[rule_data.last]})
    rule_data.readings.append(
        Reading("F is total_mortality less M, as in the source.", [alternative])
    )
    return wanted


def _for_one_stock(rule: Rule, data: Mapping[str, object], request: Request) -> Advice:
    advice = finished("the rule", as_advice(rule(**data)))
    require(np.ndim(advice.value) == 0, "the rule gave several values: each input is one stock's")
    require(advice.value >= 0, "the rule gave negative advice: make it return 0 instead")
    if not advice.tac_limits:
        return advice
    if request.catch_at is None:
        raise InputError(
            "to limit the TAC's change, a rule in F needs the catch at F = "
            f"{as_typed(advice.value)}: take it from your forecast, and give "
            "--set forecast_catch=VALUE"
        )
    return as_tac(advice, request.catch_at)


def _changes(
    advise: Callable[..., Advice], alternatives: Sequence[Alternative], advice: float
) -> Iterator[str]:
    for alternative in alternatives:
        try:
            other = float(advise(**alternative.arguments).value)
        except InputError:  # a series that cannot support advice is no alternative
            continue
        if not np.isclose(other, advice, rtol=SAME, atol=0):
            rounded = float(f"{other:.5g}")
            yield f"{alternative.label}, which gives {as_typed(rounded)}"


def _stays_at_zero(rule: Rule, data: Mapping[str, Floats | float]) -> bool:
    """Whether a zero follows from what the rule builds on, whatever the stock does."""
    if source_of(rule).builds_on in NOT_ON_THE_PAST:
        return False
    _, given = innermost(rule)
    given.update(data)
    bases = [given.get(name) for name in ("previous", "catch", "tac")]
    return any(np.ravel(past)[-1] == 0 for past in bases if past is not None)


def _dated(error: TooFewDataError, last: int | None, surveys: Sequence[str]) -> TooFewDataError:
    """The same error, with calendar years and the surveys' names."""
    accounts = accounts_of(error.advice, last, surveys).values()
    hint = ""
    if any(last in account.missing for account in accounts):
        hint = "To end the data in an earlier year, use --until"
    return TooFewDataError(error.rule, error.advice, last, surveys, hint)
