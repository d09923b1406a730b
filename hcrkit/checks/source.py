"""The model beside its source's own figures, and the advice beside past catches."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

import pandas as pd
from numpy.typing import ArrayLike

from hcrkit.checks import limits
from hcrkit.checks.limits import CheckResult

# The model's and the source's: two numbers, or two series by year.
Pair = tuple[ArrayLike | pd.Series, ArrayLike | pd.Series]


def against_source(ssb: Pair | None, catch: Pair | None, msy: Pair | None) -> Iterator[CheckResult]:
    spawners = _ratios(ssb)
    caught = _ratios(catch)
    yields = _ratios(msy)
    if len(spawners):
        worst = spawners[(spawners - 1).abs().idxmax()]
        yield limits.SSB.judged(
            abs(worst - 1),
            f"At worst, the model's spawning biomass is {worst:.3g} times its source's.",
            "Check the weights, the maturity and the time of spawning.",
        )
    if len(caught):
        miss = (caught - 1).abs().median()
        typical = caught.median()
        # A smaller catch may be landings alone, which puts nothing in the model in doubt.
        check = replace(limits.CATCH, fail=inf) if typical > 1 else limits.CATCH
        yield check.judged(
            miss,
            f"The catch that numbers, F and weights give is typically {miss:.0%} from the one "
            "reported.",
            "Check the catch weights, and that both cover the same fleets and discards.",
        )
    if len(yields):
        yield limits.MSY.judged(
            abs(yields.iloc[0] - 1),
            f"The model's MSY is {yields.iloc[0]:.3g} times its source's.",
            "Use the source's stock-recruit curve, and its years of selectivity and growth.",
        )
    if len(spawners) or len(caught):
        yield units(checked=True)


def units(*, checked: bool) -> CheckResult:
    return limits.UNITS.judged(
        0 if checked else 1,
        "Nothing checks that numbers times weights are in the stated unit.",
        "Give the total catch by year, in data.tables.",
    )


def against_catches(tac: float, catch: pd.Series) -> CheckResult:
    ratio = tac / catch.max() if catch.max() > 0 else float("nan")
    return limits.ADVICE.judged(
        ratio,
        f"The rule's TAC is {ratio:.2f} times the largest catch on record, so no data show that "
        "the stock can sustain it.",
        "Check the stock's size and the rule's settings, or give the rule limits on its TAC.",
    )


def _ratios(pair: Pair | None) -> pd.Series:
    if pair is None:
        return pd.Series(dtype=float)
    ours, theirs = (pd.Series(each, dtype=float) for each in pair)
    return (ours / theirs.where(theirs > 0)).dropna()
