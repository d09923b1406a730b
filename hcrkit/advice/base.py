"""What a rule builds on: the last advice or TAC, or in their place a mean catch."""

import numpy as np
from numpy.typing import ArrayLike

from hcrkit.advice import catches
from hcrkit.advice.catches import Estimate
from hcrkit.advice.request import Alternative, Reading
from hcrkit.advice.roles import role_of
from hcrkit.advice.rule_data import RuleData
from hcrkit.advice.series import ColumnSum, limit_series, other_limits
from hcrkit.errors import InputError, require
from hcrkit.rules.declaration import BuildsOn, Settings
from hcrkit.rules.sheet import tail
from hcrkit.rules.sources import mean_catch
from hcrkit.rules.windows import spans

CALLED = {"advice": "advice", "tac": "TAC", "advice_landings": "advice on landings"}


def last_limit(rule_data: RuleData) -> float:
    """The advice or TAC of the year before the advice, whichever the rule's source names."""
    finder = rule_data.finder
    kind = rule_data.source.previous
    year = rule_data.advice_year - 1
    found = limit_series(finder, kind)
    if found is None:
        raise InputError(
            f"the rule needs previous, the last {CALLED[kind]}: add a column called {kind}, or "
            "give --set previous=VALUE, or --set mean_catch_years=3 to build on a mean catch"
        )
    finder.use(found)
    rule_data.catch_columns += found.columns
    value = rule_data.value("previous", found, year)

    taken = f"previous is the {found.label} of {year}"
    reason = f"The source builds on the last {CALLED[kind]}"
    rule_data.notes.append(f"{taken}.")
    user_chose = finder.chosen.keys() & {"previous", *CALLED}
    role = role_of(found.label)
    if not user_chose and role != kind:
        rule_data.warnings.append(
            f"{reason}, but the table has only the {CALLED[str(role)]}: {taken}."
        )
    alternatives = []
    for other in other_limits(finder, found, kind):
        amount = other.values.get(year, np.nan)
        if amount >= 0:
            alternatives.append(Alternative(other.label, {"previous": amount}))
    rule_data.readings.append(Reading(f"{reason}, and {taken}.", alternatives))

    if rule_data.request.discard_survival:
        return _dead_part(rule_data, value, found, year)
    return value


def _dead_part(rule_data: RuleData, advice: float, found: ColumnSum, year: int) -> float:
    """A year's advice, less the discards that survive."""
    survival = rule_data.request.discard_survival
    discards = catches.discarded_advice(rule_data.finder, found, year)
    if discards:
        rule_data.notes.append(
            f"Its discards are {discards.basis}, and those that survive are taken off."
        )
        return advice - survival * discards.value
    rate = catches.discard_rate(rule_data.finder, rule_data.request, rule_data.last)
    rule_data.warnings.append(
        f"The table has no advice_landings or advice_discards for {year}, so the discard rate "
        "is used to find the dead part of the last advice."
    )
    return advice * (1 - rate.value * survival) if rate else advice


def recent_catch(rule_data: RuleData, given: ArrayLike | None, years: int) -> Estimate:
    """The mean of the last catches, which is 0 if there are none."""
    if given is None:
        found = rule_data.find("catch")
        if found is None:
            return Estimate(0.0, "")
        catch = rule_data.past(rule_data.finder.use(found))
        rule_data.catch_columns += found.columns
    else:
        catch = np.atleast_1d(np.asarray(given, dtype=float))
    lag = 1 if np.isnan(catch[-1]) else 0  # a survey may be a year newer than the catch
    recent = tail(catch, years, skip=lag)
    window = rule_data.last - lag + np.arange(1 - years, 1)
    used = window[np.isfinite(recent)].tolist()
    return Estimate(float(mean_catch(recent, years)), f"the mean catch of {spans(used)}")


def asked_mean_catch(rule_data: RuleData, given: ArrayLike | None, years: int) -> float:
    mean = recent_catch(rule_data, given, years)
    require(mean.value, f"mean_catch_years needs a catch in the {years} years to {rule_data.last}")
    rule_data.notes.append(f"previous is {mean.basis}.")
    return mean.value


def offer_last_catch(rule_data: RuleData, settings: Settings) -> None:
    """Three sources print the last catch as the base, where the default is the last advice."""
    source = rule_data.source
    if source.builds_on is not BuildsOn.LAST_CATCH or not source.scales_previous:
        return
    found = rule_data.finder.candidates("catch") or rule_data.finder.candidates("landings")
    if found and "base" not in settings:
        catch = rule_data.past(found[0].values)
        alternative = Alternative("base=catch", {"base": "catch", "catch": catch})
        sentence = "The base is the previous advice, but the source prints the last catch."
        rule_data.readings.append(Reading(sentence, [alternative]))
