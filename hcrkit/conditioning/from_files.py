"""A stock from the files that a parameter file names, for each of the three kinds of model."""

from collections.abc import Mapping
from dataclasses import replace
from math import isclose

import pandas as pd

from hcrkit.conditioning import sentences
from hcrkit.conditioning.findings import Caution
from hcrkit.conditioning.from_assessment import from_assessment
from hcrkit.conditioning.from_catch import from_catch
from hcrkit.conditioning.from_lowestoft import from_lowestoft
from hcrkit.conditioning.landed_share import past_and_coming_shares
from hcrkit.conditioning.series import YearlySeries, named, read_series
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.conditioning.year_classes import with_year_classes
from hcrkit.errors import require
from hcrkit.io.headers import matching
from hcrkit.keys.data import MOST_INDICES
from hcrkit.keys.inputs import GeneralInputs

WAYS = {"production": from_catch, "catch_at_age": from_lowestoft, "assessment": from_assessment}
SAME_TAC = 1e-3  # a TAC is often rounded when it is typed


def from_files(
    p: GeneralInputs, until: int | None, ahead: Mapping[str, int] | None = None
) -> ConditionedStock:
    """With data to `until`, or with all of them. `ahead` is for `from_assessment`."""
    yearly = read_series(p.data, needs_index=p.model == "production")
    require(
        len(yearly.indices.columns) <= MOST_INDICES,
        f"the tables hold {len(yearly.indices.columns)} indices, and the limit is {MOST_INDICES}. "
        "Choose some with `data.indices`.",
    )
    if ahead and p.model == "assessment":
        stock = from_assessment(p, yearly, until, ahead)
    else:
        stock = WAYS[p.model](p, yearly, until)
    stock = with_year_classes(stock, p.ages.recruitment, p.seed)
    require(
        until in (None, stock.last_year),
        f"`data_until` is {until}, but the catch then ends in {stock.last_year}.",
    )
    yearly, source_cautions = _with_source_tacs(p, yearly, stock)
    ended = named(p.data.ended, list({**stock.surveys, **yearly.indices}), "`data.ended`")
    surveys = {n: replace(s, missing=1.0) if n in ended else s for n, s in stock.surveys.items()}
    unused = _unused(p, yearly, stock) if until is None else []
    raised, tac_notes = _to_whole_catch(p, yearly, stock)
    advice = yearly.given_advice
    return replace(
        stock,
        surveys=surveys,
        cautions=[
            *stock.cautions,
            *source_cautions,
            *map(Caution, yearly.notes),
            *tac_notes,
            *(Caution(text, urgent=True) for text in unused),
            *_empty_last_year(stock),
        ],
        unit=stock.unit or yearly.unit,
        tacs=yearly.tac * raised.reindex(yearly.tac.index, method="nearest"),
        past_advice=yearly.advice * raised.reindex(yearly.advice.index, method="nearest"),
        given_advice=advice * raised.reindex(advice.index, method="nearest"),
        newer=yearly.indices.reindex([stock.last_year + 1]).iloc[0].to_dict(),
        assumed_tacs=yearly.assumed,
    )


def _with_source_tacs(
    p: GeneralInputs, yearly: YearlySeries, stock: ConditionedStock
) -> tuple[YearlySeries, list[Caution]]:
    """The TACs in an assessment's file fill the years for which none was given."""
    held = stock.ages.source.tacs if stock.ages is not None else {}
    given = yearly.tac.drop(list(yearly.assumed), errors="ignore")
    added = {year: tac for year, tac in held.items() if year not in given.index}
    replaced = {
        year: tac
        for year, tac in held.items()
        if year in given.index and not isclose(tac, given[year], rel_tol=SAME_TAC)
    }
    cautions = [Caution(sentences.source_tacs_replaced(replaced))] if replaced else []
    if not added:
        return yearly, cautions
    # A parameter file with no such section keeps its meaning. `first_tac` sets the TACs itself.
    if p.reference_points is None or p.first_tac is not None:
        urgent = max(added) >= stock.last_year
        return yearly, [*cautions, sentences.source_tacs_unused(added, urgent=urgent)]
    tac = pd.Series({**yearly.tac, **added}, dtype=float).sort_index()
    assumed = [year for year in yearly.assumed if year not in added]
    start = p.calendar(stock.last_year).start
    if in_force := {year: added[year] for year in added if year < start}:
        cautions.append(Caution(sentences.source_tacs_used(in_force)))
    return replace(yearly, tac=tac, assumed=assumed), cautions


def _empty_last_year(stock: ConditionedStock) -> list[Caution]:
    """A 0 is often typed for a year whose catch is not yet known."""
    catch = stock.catch
    stops = len(catch) > 1 and catch.iloc[-2] > 0 and catch.iloc[-1] == 0
    if not stops:
        return []
    return [sentences.no_catch_in_last_year(stock.last_year)]


def _to_whole_catch(
    p: GeneralInputs, yearly: YearlySeries, stock: ConditionedStock
) -> tuple[pd.Series, list[Caution]]:
    """What each year's TAC is multiplied by to cover discards too, and a sentence on that."""
    if p.data.tacs_are == "landings":
        year = p.calendar(stock.last_year).start
        shares = past_and_coming_shares(stock, yearly.tac, year)
        return 1 / shares, [Caution(sentences.tacs_raised(shares, year))]
    same = pd.Series({stock.last_year: 1.0})
    if p.data.tacs_are is None and len(yearly.tac) and stock.landed_share < 1:
        return same, [sentences.TACS_COVER_DISCARDS]
    return same, []


def _unused(p: GeneralInputs, yearly: YearlySeries, stock: ConditionedStock) -> list[str]:
    """Later rows than the model can take. `data_until` leaves those out on purpose."""
    last = stock.last_year
    notes = []
    indices = yearly.indices.copy()
    for name, lag in (p.lags or {}).items():
        if lag < p.lag:  # rules do read this index's value of the year after
            indices.loc[indices.index == last + 1, matching(name, list(indices))] = float("nan")
    newest = max([last, *yearly.catch.dropna().index, *indices.dropna(how="all").index])
    if stock.ages is not None and newest > last:
        notes.append(sentences.later_rows_unused(newest, last))
    start = p.calendar(last).start
    if late := [year for year in yearly.tac.index if year >= start and year not in yearly.assumed]:
        notes.append(sentences.later_tacs_unused(start, late))
    return notes
