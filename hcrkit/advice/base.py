"""What a rule builds on: the last advice or TAC, or in their place a mean catch."""

from typing import Any

import numpy as np

from hcrkit.advice import catches
from hcrkit.advice.inputs import Inputs
from hcrkit.advice.previous import limit_series, other_limits
from hcrkit.advice.request import Choice, Rival
from hcrkit.advice.roles import role_of
from hcrkit.errors import InputError, require
from hcrkit.rules.declaration import BuildsOn
from hcrkit.rules.sheet import tail
from hcrkit.rules.sources import mean_catch
from hcrkit.rules.windows import spans

CALLED = {"advice": "advice", "tac": "TAC", "advice_landings": "advice on landings"}


def last_limit(inputs: Inputs) -> float:
    """The advice or TAC of the year before the advice, whichever the rule's source names."""
    shelf, kind, year = inputs.shelf, inputs.source.previous, inputs.advice_year - 1
    found = limit_series(shelf, kind)
    if found is None:
        raise InputError(
            f"the rule needs previous, the last {CALLED[kind]}: add a column called {kind}, or "
            "give --set previous=VALUE, or --set mean_catch_years=3 to build on a mean catch"
        )
    shelf.use(found)
    inputs.amounts += found.columns
    value, taken = inputs.value("previous", found, year), f"previous is the {found.label} of {year}"
    inputs.notes.append(f"{taken}.")
    reason = f"The source builds on the last {CALLED[kind]}"
    if not shelf.chosen.keys() & {"previous", *CALLED} and (role := role_of(found.label)) != kind:
        inputs.warnings.append(
            f"{reason}, but the table has only the {CALLED[str(role)]}: {taken}."
        )
    others = [
        (each.label, each.values.get(year, np.nan)) for each in other_limits(shelf, found, kind)
    ]
    rivals = [Rival(label, {"previous": other}) for label, other in others if other >= 0]
    inputs.choices.append(Choice(f"{reason}, and {taken}.", rivals))

    if survival := inputs.request.discard_survival:
        if split := catches.discarded_advice(shelf, found, year):
            inputs.notes.append(
                f"Its discards are {split[1]}, and those that survive are taken off."
            )
            return value - survival * split[0]
        rate, _ = catches.discard_rate(shelf, inputs.request, inputs.last) or (0.0, "")
        inputs.warnings.append(
            f"The table has no advice_landings or advice_discards for {year}, so the discard rate "
            "is used to find the dead part of the last advice."
        )
        return value * (1 - rate * survival)
    return value


def recent_catch(inputs: Inputs, given: Any, years: int) -> tuple[float, str]:
    """The mean of the last catches, which is 0 if there are none, and a phrase for it."""
    catch = given
    if catch is None:
        if (found := inputs.find("catch")) is None:
            return 0.0, ""
        catch = inputs.past(inputs.shelf.use(found))
        inputs.amounts += found.columns
    catch = np.atleast_1d(np.asarray(catch, dtype=float))
    late = int(np.isnan(catch[-1]))  # a survey may be a year newer than the catch
    recent = tail(catch, years, skip=late)
    used = inputs.last - late + np.arange(1 - years, 1)[np.isfinite(recent)]
    return float(mean_catch(recent, years)), f"the mean catch of {spans(used.tolist())}"


def asked_mean_catch(inputs: Inputs, given: Any, years: int) -> float:
    mean, phrase = recent_catch(inputs, given, years)
    require(mean, f"mean_catch_years needs a catch in the {years} years to {inputs.last}")
    inputs.notes.append(f"previous is {phrase}.")
    return mean


def offer_last_catch(inputs: Inputs, settings: dict[str, Any]) -> None:
    """Three sources print the last catch as the base, where the default is the last advice."""
    if inputs.source.builds_on is not BuildsOn.LAST_CATCH or not inputs.source.scales_previous:
        return
    found = inputs.shelf.all("catch") or inputs.shelf.all("landings")
    if found and "base" not in settings:
        rival = Rival("base=catch", {"base": "catch", "catch": inputs.past(found[0].values)})
        taken = "The base is the previous advice, but the source prints the last catch."
        inputs.choices.append(Choice(taken, [rival]))
