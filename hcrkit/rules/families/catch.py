"""Rules that need nothing but catches."""

import numpy as np

from hcrkit.errors import require
from hcrkit.rules.advice import Advice
from hcrkit.rules.declaration import BuildsOn, Family, Source
from hcrkit.rules.limits import buffered, capped
from hcrkit.rules.published import UNREAD, Series, published
from hcrkit.rules.settings import (
    Buffer,
    Cap,
    Inside,
    Number,
    Period,
    Positive,
    Positives,
    Share,
    Years,
)
from hcrkit.rules.sheet import Sheet, above, average
from hcrkit.rules.units import (
    CATCH_LEVEL,
    PURE_NUMBER,
    RATE,
    SHARE,
)

Z_95 = 1.959964  # 95% of a normal distribution lies within this many standard deviations
ACTIONS = np.array(
    [
        "no action",
        "explore the catch and effort data",
        "make a simple assessment from standardised CPUE and biological data",
        "stop targeted fishing until a full assessment supports the catch",
    ],
    dtype=object,
)


@published(
    family=Family.CATCH_ONLY,
    place=1,
    source=Source(BuildsOn.MEAN_CATCH, previous="advice"),
)
def ices_catch_only(
    catch: Series, *, window: Years = 3, buffer: Buffer = 0.2, depleted: bool = False
) -> Advice:
    """The recent catch, less a precautionary buffer.

        advice = mean catch × (1 − buffer), or 0 if the stock is depleted

    The mean covers the last `window` (3) years and `buffer` is 0.2. Set `depleted` (false) when
    a long fall in catches is judged to reflect a large fall in biomass.

    Source: Andrés et al. (2018), rule 1.3; Nishida (2014), ICES methods 5.2 and 5.3.

    Departures: the window is 2-3 years in the prose and 4 in the formula, so it is a setting. For
    a depleted stock the source advises a recovery plan "and possibly" no catch; this gives none.

    Examples
    --------
    >>> from hcrkit.rules import ices_catch_only
    >>> advice = ices_catch_only([90, 100, 110])
    >>> round(float(advice.value), 2)
    80.0
    """
    sheet = Sheet()
    sheet.warn(not 2 <= window <= 4, "window is {}, but the source averages 2 to 4 years.", window)
    recent = sheet.mean("recent_catch", catch, window)
    return buffered(sheet.advice(recent * (not depleted)), buffer)


@published(
    family=Family.CATCH_ONLY,
    place=2,
    source=Source(BuildsOn.MEAN_CATCH, previous="advice"),
    units={
        "natural_mortality": RATE,
        "decline": SHARE,
        "decline_sd": SHARE,
        "fmsy_over_m": PURE_NUMBER,
    },
)
def dcac(
    catch: Series,
    year: Series = UNREAD,
    *,
    natural_mortality: Positive,
    decline: Number,
    bmsy_over_b0: Inside = 0.4,
    fmsy_over_m: Positive = 1.0,
    reference_years: Period | None = None,
    transition: Share = 1.0,
    catch_years: Years = 3,
    cap: Cap | None = 0.2,
    decline_sd: Share | None = None,
) -> Advice:
    """Move towards the depletion-corrected average catch.

        windfall = decline / (bmsy_over_b0 × fmsy_over_m × natural_mortality)
        DCAC = total catch / (n + windfall)
        advice = (1 − transition) × recent catch + transition × DCAC

    The total covers the n years with a catch in `reference_years` (null, so all). `decline` is Δ,
    the fall in biomass over those years as a share of B0; it is negative for a rise.
    `natural_mortality` is a rate a year. `bmsy_over_b0` is 0.4 and `fmsy_over_m` 1. `transition`
    is ω (1); ICES used 0.6, 0.8 and 1 in 2013-15. The recent catch is the mean of the last
    `catch_years` (3), and the change from it is limited to `cap` (0.2). With `decline_sd` (null),
    the standard deviation of a normal Δ, the steps give a 95% interval for DCAC.

    Source: Nishida (2014), ICES method 4.1, with the formula of MacCall (2009), second-hand.

    Departures: the advice uses the point estimate. The interval covers Δ alone, so it is narrower
    than MacCall's Monte Carlo interval. The source prints the transition and the cap for a recent
    catch above DCAC, and asks only for a slow rise from below; here they apply in both directions.

    Examples
    --------
    >>> from hcrkit.rules import dcac
    >>> advice = dcac([100] * 10, natural_mortality=0.1, decline=0.4, cap=None)
    >>> round(float(advice.value), 2)  # 1000 / 20
    50.0
    """
    require(np.all(np.abs(decline) <= 1), "dcac: decline is a share of B0, from -1 to 1")
    sheet = Sheet()
    sheet.warn(
        natural_mortality > 0.2,
        "M is {:g}, but MacCall advises against DCAC above 0.2 (second-hand).",
        natural_mortality,
    )
    history = sheet.period("total_catch", catch, year, reference_years)
    years = history.used.sum(-1)
    total = sheet.note("total_catch", average(history) * years)
    sheet.note("years", years)
    windfall = sheet.note("windfall", decline / (bmsy_over_b0 * fmsy_over_m * natural_mortality))
    require(
        np.all((years + windfall > 0) | np.isnan(total)),
        "dcac: so large a rise in biomass needs more years of catch: check decline",
    )
    corrected = sheet.note("dcac", total / (years + windfall))
    if decline_sd is not None:
        # DCAC falls as Δ rises, so its quantiles are those of Δ, and nothing need be drawn.
        yield_share = bmsy_over_b0 * fmsy_over_m * natural_mortality
        most_years = years + np.minimum(decline + Z_95 * decline_sd, 1) / yield_share
        fewest_years = years + np.maximum(decline - Z_95 * decline_sd, -1) / yield_share
        sheet.steps["dcac_lower_95"] = total / most_years
        sheet.steps["dcac_upper_95"] = np.where(fewest_years > 0, total / fewest_years, np.inf)
        sheet.warn(fewest_years <= 0, "decline_sd is so large that DCAC has no upper bound.")
    recent = sheet.mean("recent_catch", catch, catch_years)
    return capped(sheet.advice(recent + transition * (corrected - recent)), recent, cap)


@published(
    family=Family.CATCH_ONLY,
    place=3,
    source=Source(BuildsOn.LAST_CATCH),
    units={"highest": CATCH_LEVEL, "triggers": PURE_NUMBER},
)
def catch_triggers(
    catch: Series,
    year: Series = UNREAD,
    *,
    highest: Positive | None = None,
    reference_years: Period | None = None,
    triggers: Positives = (0.5, 1.0, 2.0),
) -> Advice:
    """Call for more analysis as the catch grows, and stop fishing at the last trigger.

        catch > 0.5 × highest:  explore the catch and effort data
        catch > 1 × highest:    make a simple assessment
        catch > 2 × highest:    stop targeted fishing; advice = 0

    The catch is the last year's. `highest` is the highest recorded catch, in the same unit; if it
    is null, it is the highest in `reference_years`, or else before the last year. `triggers` are
    the three multiples (0.5, 1, 2). The steps give the `trigger` reached and its `action`.

    Source: Nishida (2014), Australia's Western Deepwater Trawl Fishery.

    Departures: the source sets no catch below the last trigger; the advice there is the last catch.

    Examples
    --------
    >>> from hcrkit.rules import catch_triggers
    >>> advice = catch_triggers([100, 90, 250])
    >>> round(float(advice.value), 2)  # over twice the highest
    0.0
    """
    levels = np.asarray(triggers)
    rising = levels.shape == (3,) and (np.diff(levels) > 0).all()
    require(rising, "catch_triggers: triggers must be three rising numbers")
    sheet = Sheet()
    last = sheet.last("catch", catch)
    if highest is None:
        skip = {"skip": 1} if reference_years is None else {}
        past = sheet.period("highest", catch, year, reference_years, least=1, **skip)
        highest = np.fmax.reduce(past.values, axis=-1)
    ratio = sheet.note("ratio", last / sheet.note("highest", highest))
    reached = sheet.note("trigger", above(ratio[..., None], levels).sum(-1))
    sheet.steps["action"] = ACTIONS[reached]
    return sheet.advice(np.where(reached == len(levels), 0.0, last))
