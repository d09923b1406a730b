"""Catch and past advice from a table's columns, with landings and discards told apart."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hcrkit.advice.request import Request
from hcrkit.advice.series import ColumnSum, SeriesFinder
from hcrkit.errors import InputError, require
from hcrkit.rules.advice import Advice
from hcrkit.rules.windows import spans


class Estimate(NamedTuple):
    """A number, and a phrase that says where it came from."""

    value: float
    basis: str


def catch_series(finder: SeriesFinder) -> ColumnSum | None:
    """Every source's catch includes discards: the catch column, or else landings plus discards."""
    catch = finder.named("catch")
    landings = finder.named("landings")
    if catch and ("catch" in finder.chosen or catch.values.count()):
        return catch
    if not landings:
        catch = finder.best("catch")
        if catch:
            return catch
    landings = finder.best("landings")
    if not landings:
        return None
    discards = finder.best("discards", landings)
    if not discards:
        return landings
    total = finder.sum_of(landings.columns + discards.columns)
    return total._replace(values=total.values.fillna(landings.values))


def other_catches(finder: SeriesFinder, taken: ColumnSum) -> list[ColumnSum]:
    """What else could have been meant by the catch."""
    if "catch" in finder.chosen:
        return []
    others = finder.candidates("catch") + finder.candidates("landings")
    kept = finder.candidates("landings") or finder.candidates("catch")
    discards = finder.candidates("discards")
    if len(kept) == 1 and len(discards) == 1:
        columns = kept[0].columns + discards[0].columns
        others.append(ColumnSum(columns, kept[0].values + discards[0].values))
    return [each for each in others if each.columns != taken.columns]


def years_without_discards(finder: SeriesFinder, catch: ColumnSum) -> list[int]:
    """The years in which a sum of landings and discards is the landings alone."""
    lacking = finder.table[list(catch.columns)].isna().any(axis=1) & catch.values.notna()
    return catch.values.index[lacking].tolist()


def dead_catch(finder: SeriesFinder, survival: float) -> ColumnSum:
    """Landings and the discards that die."""
    landings, discards = _landings_and_discards(finder, "discard_survival")
    values = landings.values + (1 - survival) * discards.values.fillna(0)
    return ColumnSum(tuple(dict.fromkeys(landings.columns + discards.columns)), values)


def discarded_advice(finder: SeriesFinder, advice: ColumnSum, year: int) -> Estimate | None:
    """The part of a year's advice that was expected to be discarded, and its columns."""
    discards = finder.best("advice_discards", advice)
    if discards and discards.values.notna()[year]:
        return Estimate(float(finder.use(discards)[year]), discards.label)
    landings = finder.best("advice_landings", advice)
    if landings and landings.values.notna()[year]:
        part = float(advice.values[year] - finder.use(landings)[year])
        require(part >= 0, f"{landings.label} exceeds {advice.label} in {year}. Check the columns")
        return Estimate(part, f"{advice.label} − {landings.label}")
    return None


def discard_rate(
    finder: SeriesFinder | None, request: Request, last: int | None
) -> Estimate | None:
    """Discards over catch, as given or as the mean of some years."""
    if request.discard_years is None:
        if request.discard_rate is not None:
            return Estimate(request.discard_rate, "as given")
        require(
            not request.discard_survival,
            "discard_survival needs the share of the catch that is discarded: give --set "
            "discard_rate=SHARE, or --set discard_years=[FIRST,LAST] to take it from the table",
        )
        return None
    require(request.discard_rate is None, "give discard_rate or discard_years, not both")
    if finder is None:
        raise InputError("discard_years needs a table of landings and discards")
    landings, discards = _landings_and_discards(finder, "discard_years")
    rates = finder.use(discards) / (finder.use(landings) + discards.values)
    first, final = request.discard_years
    rates = rates.loc[:last].loc[first:final].dropna()
    require(len(rates), f"no year of data from {first} to {final} has landings and discards")
    require(rates.mean() < 1, f"all of the catch from {first} to {final} was discarded")
    return Estimate(float(rates.mean()), f"the mean of {spans(rates.index.tolist())}")


def with_discards(advice: Advice, rate: float, survival: float) -> Advice:
    """Advice on dead catch as a total catch, split into landings and discards."""
    require(advice.quantity == "catch", "discards can split a catch, but this rule gives an F")
    total = advice.value / (1 - rate * survival)
    steps = {**advice.steps, "discard_rate": rate}
    steps.setdefault("raw_advice", advice.value)
    if survival:
        steps |= {"discard_survival": survival, "dead_catch": advice.value}
    steps |= {"landings": total * (1 - rate), "discards": total * rate}
    return replace(advice, value=np.asarray(total), steps=steps)


def _landings_and_discards(finder: SeriesFinder, setting: str) -> tuple[ColumnSum, ColumnSum]:
    """Either may be the catch less the other."""
    catch = finder.best("catch")
    landings = finder.best("landings", catch)
    discards = finder.best("discards", catch)
    if catch and discards and not landings:
        landings = _rest_of(catch, discards)
    elif catch and landings and not discards:
        discards = _rest_of(catch, landings)
    if not (landings and discards):
        raise InputError(f"{setting} needs two of catch, landings and discards. {finder.contents}")
    finder.check_units(landings.columns + discards.columns)
    return landings, discards


def _rest_of(catch: ColumnSum, part: ColumnSum) -> ColumnSum:
    rest = catch.values - part.values
    require(not (rest < 0).any(), f"{part.label} exceeds {catch.label} in some year")
    return ColumnSum(catch.columns + part.columns, rest)
