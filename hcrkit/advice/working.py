"""One year's advice from a table, with a warning wherever another reading would change it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from hcrkit.advice import base, catches
from hcrkit.advice.inputs import Inputs
from hcrkit.advice.layout import Working, accounts_of, laid_out
from hcrkit.advice.request import Choice, Request, Rival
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
    asked = (request.mean_catch_years, request.columns)
    require(table is not None or not any(asked), "those options need a DATA file")
    if table is None:
        wanted = reads(rule)
        require(not wanted, f"the rule needs {', '.join(wanted)}: give a table, or use --set")
        inputs, data, last, year = None, {}, request.until, request.advice_year
    else:
        inputs = Inputs(table, rule, request)
        last, year = inputs.last, inputs.advice_year
        rule = for_lag(rule, year - last)
        data = _arguments(rule, inputs)
    surveys = inputs.surveys if inputs and "indices" in data else []
    discards = catches.discard_rate(inputs.shelf if inputs else None, request, last)

    def advise(**changes: Any) -> Advice:
        advice = _one_stocks(rule, data | changes, request)
        if discards:
            return catches.with_discards(advice, discards[0], request.discard_survival)
        return advice

    try:
        advice = advise()
    except TooFewDataError as error:
        raise _dated(error, last, surveys) from None
    notes = [*inputs.notes, *inputs.closing_notes()] if inputs else []
    notes += [f"The discard rate is {discards[1]}."] if discards else []
    warnings = [*request.warnings, *(inputs.warnings if inputs else []), *advice.warnings]
    for choice in (*request.choices, *(inputs.choices if inputs else [])):
        if changed := list(_changes(advise, choice.rivals, float(advice.value))):
            warnings.append(f"{choice.taken} Passed over: {'; '.join(changed)}.")
    if advice.value == 0 and _stays_at_zero(rule, data):
        warnings.append(
            "The advice is stuck at zero, because the catch or limit that it builds on is zero. "
            "To reopen the fishery, give another base."
        )
    advice = replace(advice, warnings=tuple(warnings))
    return laid_out(advice, last, year, request.interval, surveys, notes)


def _arguments(rule: Rule, inputs: Inputs) -> dict[str, Any]:
    """The data that the rule still needs, and a mean catch in place of a last advice of zero."""
    given, wanted, data = innermost(rule)[1], list(reads(rule)), dict[str, Any]()
    if "total_mortality" in wanted and takes(rule, "fishing_mortality"):
        wanted = _z_or_f(wanted, inputs)
    if "tac" in wanted and given.get("previous") is not None and not inputs.find("tac"):
        inputs.notes.append("There is no tac column, so past TACs are taken to equal previous.")
        data["tac"] = given["previous"]
    if years := inputs.request.mean_catch_years:
        require("previous" in wanted, "mean_catch_years stands for previous, which is not needed")
        data["previous"] = base.asked_mean_catch(inputs, given.get("catch"), years)
    for name in (name for name in wanted if name not in data):
        data[name] = base.last_limit(inputs) if name == "previous" else inputs.take(name)
    if (
        inputs.source.builds_on is BuildsOn.SURVEY_BIOMASS
    ):  # then the index is a weight, like the catch
        inputs.amounts[:0] = inputs.surveys
    base.offer_last_catch(inputs, given)

    previous = data.get("previous", given.get("previous"))
    if inputs.source.scales_previous and previous is not None and not np.any(previous):
        mean, phrase = base.recent_catch(inputs, given.get("catch"), MEAN_CATCH_YEARS)
        if mean:
            data["previous"] = mean
            inputs.warnings.append(
                "The last advice was zero, and the rule would stay there. So it builds on "
                f"{phrase}, {as_typed(mean)}."
            )
    return data


def _z_or_f(wanted: list[str], inputs: Inputs) -> list[str]:
    """For a rule that can do with either. Its source takes F from a catch curve's Z."""
    if (f := inputs.find("fishing_mortality")) is None:
        return wanted
    if inputs.find("total_mortality") is None:
        return ["fishing_mortality" if name == "total_mortality" else name for name in wanted]
    rival = Rival(f.label, {"fishing_mortality": f.values[inputs.last]})
    inputs.choices.append(Choice("F is total_mortality less M, as in the source.", [rival]))
    return wanted


def _one_stocks(rule: Rule, data: dict[str, Any], request: Request) -> Advice:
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


def _changes(advise: Any, rivals: Sequence[Rival], advice: float) -> Iterator[str]:
    for rival in rivals:
        try:
            other = float(advise(**rival.arguments).value)
        except InputError:  # a series that cannot support advice is no rival
            continue
        if not np.isclose(other, advice, rtol=SAME, atol=0):
            yield f"{rival.label}, which gives {as_typed(float(f'{other:.5g}'))}"


def _stays_at_zero(rule: Rule, data: dict[str, Any]) -> bool:
    """Whether a zero follows from what the rule builds on, whatever the stock does."""
    source, given = source_of(rule), innermost(rule)[1] | data
    if source.builds_on in NOT_ON_THE_PAST:
        return False
    bases = [given.get(name) for name in ("previous", "catch", "tac")]
    return any(np.ravel(past)[-1] == 0 for past in bases if past is not None)


def _dated(error: TooFewDataError, last: int | None, surveys: Sequence[str]) -> TooFewDataError:
    """The same error, with calendar years and the surveys' names."""
    accounts = accounts_of(error.advice, last, surveys).values()
    hint = ""
    if any(last in account.missing for account in accounts):
        hint = "To end the data in an earlier year, use --until"
    return TooFewDataError(error.rule, error.advice, last, surveys, hint)
