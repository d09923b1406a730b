"""Rules that act on an estimate of absolute biomass."""

from typing import Literal

import numpy as np

from hcrkit.errors import require
from hcrkit.rules.advice import Advice, Quantity
from hcrkit.rules.declaration import BuildsOn, Family, Settings, Source
from hcrkit.rules.limits import capped
from hcrkit.rules.published import UNREAD, Series, Value, published
from hcrkit.rules.settings import Cap, Inside, NonNegative, Positive, Share
from hcrkit.rules.sheet import Sheet, below
from hcrkit.rules.units import (
    RATE,
    STOCK_LEVEL,
    TARGET_F,
    Unit,
)


@published(
    family=Family.BIOMASS,
    place=1,
    source=Source(BuildsOn.SURVEY_BIOMASS),
    units={"q": Unit("The survey's biomass over the true one.")},
)
def acoustic_fraction(
    index: Series, catch: Series, *, xi: Share, q: Positive = 1.0, catch_share: Share = 0.5
) -> Advice:
    """A fixed fraction of the biomass in the last acoustic survey.

        TAC = xi × (index / q − catch_share × catch), and at least 0

    The index and the catch are those of the last year, in one unit of weight. `q` (1) is the
    catchability assumed for the survey. `catch_share` (0.5) is the part of that year's catch
    taken off the survey; set it to suit the survey's timing.

    Source: Doonan (2017), for southern blue whiting.

    Departures: the floor at zero is added.

    Examples
    --------
    >>> from hcrkit.rules import acoustic_fraction
    >>> advice = acoustic_fraction(1000, catch=200, xi=0.2)
    >>> round(float(advice.value), 2)
    180.0
    """
    sheet = Sheet()
    sheet.warn(xi > 0.3, "xi is {:g}, but the source tested no more than 0.3.", xi)
    # The hot path of large simulations: NaN reaches the advice unaided, so nothing is noted twice.
    survey = sheet.steps["index"] = sheet.window("index", index, 1).values[..., 0]
    taken = sheet.steps["catch"] = sheet.window("catch", catch, 1).values[..., 0]
    biomass = sheet.steps["biomass"] = survey / q - catch_share * taken
    return sheet.advice(xi * biomass)


@published(
    family=Family.BIOMASS,
    place=2,
    source=Source(BuildsOn.BIOMASS),
    gives="fishing_mortality",
    units={"blim": STOCK_LEVEL, "btrigger": STOCK_LEVEL, "ftarget": TARGET_F},
)
def nafo_leaf(
    ssb: Value, *, blim: NonNegative, btrigger: Positive, ftarget: NonNegative, x50: Inside = 0.5
) -> Advice:
    """NAFO's precautionary leaf: fishing mortality that rises from Blim to Btrigger.

        x = (ssb − blim) / (btrigger − blim), kept between 0 and 1
        F = ftarget × (1 − x50) x / (x50 + (1 − 2 x50) x)

    `ssb`, `blim` and `btrigger` share one unit; `ftarget` and the advice are rates a year. `x50`
    is the x at which F is half of `ftarget`: 0.25 for the upper edge of the leaf, 0.5 (the
    default) for the straight line, and 0.75 for the lower edge.

    Source: Kumar et al. (2024), for 3M cod.

    Departures: the paper draws the curve without printing it; this equation gives the values of
    NAFO's own plotting code (NAFOdown). Its X50 = 0.75 is the lower edge, and its "0.8/5*Fmsy"
    is 0.85 Fmsy.

    Examples
    --------
    >>> from hcrkit.rules import nafo_leaf
    >>> advice = nafo_leaf(150, blim=100, btrigger=200, ftarget=0.4)
    >>> round(float(advice.value), 2)
    0.2
    """
    require(np.all(blim < btrigger), "nafo_leaf: blim must be below btrigger")
    sheet = Sheet()
    sheet.warn(abs(x50 - 0.5) > 0.25, "x50 is {:g}, outside NAFO's leaf of 0.25 to 0.75.", x50)
    x = sheet.note("x", np.clip((sheet.note("ssb", ssb) - blim) / (btrigger - blim), 0, 1))
    share = sheet.note("share_of_ftarget", (1 - x50) * x / (x50 + (1 - 2 * x50) * x))
    return sheet.advice(ftarget * share)


MSY_SOURCE = Source(BuildsOn.BIOMASS, previous="advice")


def _msy_source(settings: Settings) -> Source:
    if settings["category"] == 2:
        return MSY_SOURCE
    return MSY_SOURCE._replace(previous="tac")  # only a management plan caps category 1


def _msy_gives(settings: Settings) -> Quantity:
    return "catch" if settings["category"] == 2 else "fishing_mortality"


def _msy_needs(settings: Settings) -> list[str]:
    return ["biomass", "previous", "natural_mortality"] if settings["category"] == 2 else []


@published(
    family=Family.BIOMASS,
    place=3,
    source=MSY_SOURCE,
    source_for=_msy_source,
    gives=_msy_gives,
    needs=_msy_needs,
    units={
        "fmsy": TARGET_F,
        "btrigger": STOCK_LEVEL,
        "close_below": STOCK_LEVEL,
        "natural_mortality": RATE,
        "blim": STOCK_LEVEL,
        "rebuilding_f": RATE,
        "starting_f": RATE,
    },
)
def ices_msy(
    ssb: Value,
    biomass: Value = UNREAD,
    previous: Value = UNREAD,
    *,
    fmsy: NonNegative,
    btrigger: Positive,
    close_below: NonNegative = 0.0,
    category: Literal[1, 2] = 1,
    natural_mortality: Positive | None = None,
    cap: Cap | None = 0.2,
    blim: NonNegative | None = None,
    rebuilding_f: NonNegative | None = None,
    transition: Share | None = None,
    starting_f: NonNegative | None = None,
) -> Advice:
    """The ICES MSY rule: Fmsy, reduced in proportion below a trigger biomass.

        F = fmsy × min(1, ssb / btrigger), and 0 if ssb < close_below
        in a gradual transition: F = (1 − transition) × starting_f + transition × F
        ssb < blim: F = 0, or at most rebuilding_f
        category 2: catch = biomass × F / (F + M) × (1 − exp(−F − M))

    `category` 1 (the default) advises F, a rate a year. Category 2 advises a catch in the unit of
    `biomass`, with M the `natural_mortality`, within `cap` (0.2) of the previous advice. That cap
    lapses below `blim` (null) and `close_below` (0, so never), which are in the unit of `ssb`.
    Below `blim`, ICES advises the catch that rebuilds the stock, which needs a forecast: give its
    F as `rebuilding_f`. To cap the TAC's change in category 1, use `limits`. `transition` is ω
    (null), and `starting_f` the F from which it sets out. It too lapses below `blim` and
    `close_below`.

    Source: Nishida (2014), ICES categories 1 and 2.

    Departures: the source gives no level for "extremely low biomass", so it is a setting. It
    writes the cap as 0.8 × catch, which is the precautionary buffer; here the cap limits the
    change both ways. Baranov's equation on total biomass stands in for a full forecast. The
    source names a gradual transition but prints no formula for it: this one is inferred from its
    category 4, and applies in both directions.

    Examples
    --------
    >>> from hcrkit.rules import ices_msy
    >>> advice = ices_msy(100, fmsy=0.3, btrigger=200)
    >>> round(float(advice.value), 2)
    0.15
    """
    require(np.all(close_below <= btrigger), "ices_msy: close_below must not exceed btrigger")
    require(blim is not None or rebuilding_f is None, "ices_msy: rebuilding_f needs blim")
    transition = 1.0 if transition is None else transition
    require(
        starting_f is not None or np.all(transition == 1),
        "ices_msy: transition needs starting_f, the F from which it sets out",
    )
    sheet = Sheet()
    low = below(sheet.note("ssb", ssb), close_below)
    f = fmsy * sheet.note("share_of_fmsy", np.where(low, 0, np.minimum(1, ssb / btrigger)))
    if starting_f is not None:
        sheet.warn(transition == 1, "starting_f has no effect, because there is no transition.")
        sheet.note("f_without_transition", f)
        gradual = (1 - transition) * starting_f + transition * f
        lapses = low if blim is None else low | below(ssb, blim)
        f = sheet.note("f_in_transition", np.where(lapses, f, gradual))
    if blim is not None:
        require(np.all(blim <= btrigger), "ices_msy: blim must not exceed btrigger")
        depleted = below(ssb, sheet.note("blim", blim))
        most = 0.0 if rebuilding_f is None else rebuilding_f
        sheet.warn(depleted, "SSB is below Blim, so F is at most {:g}.", most)
        f = np.where(depleted, np.minimum(f, most), f)
        low = low | depleted
    if category == 1:
        if cap is not None:
            sheet.steps["cap"] = "does not apply to an F"
        return sheet.advice(f)
    z = sheet.note("fishing_mortality", f) + natural_mortality
    catch = sheet.note("biomass", biomass) * f / z * -np.expm1(-z)
    sheet.note("previous", previous)
    return capped(sheet.advice(catch), previous, cap, applies=~low)
