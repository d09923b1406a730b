"""The six tiers of the North Pacific groundfish fisheries."""

from typing import Any, Literal

import numpy as np

from hcrkit.errors import require
from hcrkit.rules.advice import Advice, Quantity
from hcrkit.rules.declaration import BuildsOn, Family, Settings, Source
from hcrkit.rules.published import UNREAD, Series, Value, published
from hcrkit.rules.settings import Period, Positive, Positives
from hcrkit.rules.sheet import Sheet, average
from hcrkit.rules.units import RATE, STOCK_LEVEL, TARGET_F

NEEDS = {
    1: ["ssb", "bmsy", "fmsy"],
    2: ["ssb", "bmsy", "fmsy", "f35", "f40"],
    3: ["ssb", "b40"],
    4: [],
    5: ["biomass", "natural_mortality"],
    6: ["catch", "year"],
}
RAMP_FOOT = 0.05
ABC_SHARE = 0.75


def _needs(settings: Settings) -> list[str]:
    mean_given = settings["catch"] is not None and np.ndim(settings["catch"]) == 0
    if settings.get("tier") == 6 and (mean_given or settings["reference_years"] is None):
        return ["catch"]
    names = list(NEEDS.get(settings.get("tier", 0), []))
    if settings.get("tier") in (3, 4):
        names.append("f40" if settings["output"] == "abc" else "f35")
    return names


def _source(settings: Settings) -> Source:
    return Source(BuildsOn.MEAN_CATCH if settings.get("tier") == 6 else BuildsOn.BIOMASS)


def _gives(settings: Settings) -> Quantity:
    return "catch" if settings.get("tier") in (5, 6) else "fishing_mortality"


@published(
    family=Family.BIOMASS,
    place=4,
    source=Source(BuildsOn.BIOMASS),
    source_for=_source,
    gives=_gives,
    needs=_needs,
    units={
        "fmsy": TARGET_F,
        "fmsy_harmonic": TARGET_F,
        "bmsy": STOCK_LEVEL,
        "b40": STOCK_LEVEL,
        "f35": TARGET_F,
        "f40": TARGET_F,
        "natural_mortality": RATE,
    },
)
def alaska_tier(
    ssb: Value = UNREAD,
    biomass: Value = UNREAD,
    catch: Series = UNREAD,
    year: Series = UNREAD,
    *,
    tier: Literal[1, 2, 3, 4, 5, 6],
    fmsy: Positives | None = None,
    fmsy_harmonic: Positive | None = None,
    bmsy: Positive | None = None,
    b40: Positive | None = None,
    f35: Positive | None = None,
    f40: Positive | None = None,
    natural_mortality: Positive | None = None,
    reference_years: Period | None = (1978, 1995),
    output: Literal["abc", "ofl"] = "abc",
) -> Advice:
    """The overfishing limit (OFL) and largest acceptable catch (ABC) of an Alaska tier.

        ramp(x) = (x − 0.05) / 0.95, kept between 0 and 1
        tier   OFL                                   ABC
        1      mean fmsy × ramp(ssb / bmsy)          harmonic mean fmsy × ramp
        2      fmsy × ramp(ssb / bmsy)               fmsy × f40 / f35 × ramp
        3      f35 × ramp(ssb / b40)                 f40 × ramp
        4      f35                                   f40
        5      natural_mortality × biomass           0.75 × OFL
        6      mean catch in reference_years         0.75 × OFL

    Each `tier` needs only what its cell names. Tiers 1-4 advise a fishing mortality, a rate a
    year; 5 and 6 advise a catch, in the unit of the data. For tier 1, give `fmsy` as draws from
    its distribution, or as its mean along with `fmsy_harmonic`. `reference_years` are 1978-1995;
    null means all years. `output` is abc (the default) or ofl; the steps hold both if they can.

    Source: Nishida (2014) gives the data that each tier needs, and the years of tier 6. The
    formulas are second-hand; tiers 3, 5 and 6 are tested against figures from the Alaska Fisheries
    Science Center's assessments.

    Departures: the OFL of tier 2 and both rates of tier 4 are unchecked.

    Examples
    --------
    >>> from hcrkit.rules import alaska_tier
    >>> advice = alaska_tier(biomass=1000, tier=5, natural_mortality=0.2)
    >>> round(float(advice.value), 2)
    150.0
    """
    sheet = Sheet()
    if tier > 4:
        if tier == 5:
            ofl = natural_mortality * sheet.note("biomass", biomass)
        elif catch.ndim == 0:
            ofl = sheet.last("mean_catch", catch)
        else:
            past = sheet.period("mean_catch", catch, year, reference_years)
            ofl = sheet.note("mean_catch", average(past))
        limits = {"ofl": sheet.note("ofl", ofl), "abc": sheet.note("abc", ABC_SHARE * ofl)}
        return sheet.advice(limits[output])
    ramp = 1.0
    if tier < 4:
        ratio = sheet.note("ratio", sheet.note("ssb", ssb) / (b40 if tier == 3 else bmsy))
        ramp = sheet.note("ramp", np.clip((ratio - RAMP_FOOT) / (1 - RAMP_FOOT), 0, 1))
    rates = zip(("ofl", "abc"), _rates(tier, fmsy, fmsy_harmonic, f35, f40), strict=True)
    limits = {name: sheet.note(name, f * ramp) for name, f in rates if f is not None}
    return sheet.advice(limits[output])


def _rates(tier: int, fmsy: Any, harmonic: Any, f35: Any, f40: Any) -> tuple[Any, Any]:
    """F for the OFL and for the ABC, before the ramp."""
    if tier == 1:
        require(
            harmonic is not None or len(fmsy) > 1,
            "alaska_tier: tier 1 needs fmsy as a list of draws, or fmsy_harmonic beside its mean",
        )
        require(
            harmonic is None or np.all(harmonic <= fmsy.mean()),
            "alaska_tier: fmsy_harmonic cannot exceed the mean of fmsy",
        )
        return fmsy.mean(), 1 / np.mean(1 / fmsy) if harmonic is None else harmonic
    require(
        f40 is None or f35 is None or np.all(f40 <= f35), "alaska_tier: f40 must not exceed f35"
    )
    return (fmsy.mean(), fmsy.mean() * f40 / f35) if tier == 2 else (f35, f40)
