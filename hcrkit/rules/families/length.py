"""Mean length as a proxy for fishing mortality."""

from typing import Any

import numpy as np

from hcrkit.arrays import Floats
from hcrkit.errors import InputError, require
from hcrkit.rules.advice import Advice
from hcrkit.rules.declaration import BuildsOn, Family, Settings, Source
from hcrkit.rules.published import UNREAD, Base, Series, Value, published
from hcrkit.rules.settings import NonNegative, Positive, Years
from hcrkit.rules.sheet import Sheet
from hcrkit.rules.units import LENGTH, PURE_NUMBER

UNIT_SLIP = 4


def length_settings(settings: Settings) -> list[str]:
    return ["lc", "linf"] if settings["reference_length"] is None else []


@published(
    family=Family.LENGTH_AND_MORTALITY,
    place=1,
    source=Source(BuildsOn.LAST_CATCH, previous="advice", scales_previous=True),
    needs=length_settings,
    units={
        "lc": LENGTH,
        "linf": LENGTH,
        "reference_length": LENGTH,
        "m_over_k": PURE_NUMBER,
        "f_over_m": PURE_NUMBER,
    },
)
def length_ratio(
    mean_length: Series,
    previous: Value = UNREAD,
    catch: Series = UNREAD,
    *,
    lc: NonNegative | None = None,
    linf: Positive | None = None,
    reference_length: Positive | None = None,
    window: Years = 1,
    base: Base = "previous",
    m_over_k: Positive = 1.5,
    f_over_m: Positive = 1.0,
) -> Advice:
    """Scale the advice by mean length over the length expected when F equals M.

        reference_length = 0.75 × lc + 0.25 × linf
        advice = base × mean length / reference_length

    `lc` is the length at first capture and `linf` the asymptotic length, in the unit of the mean
    length; or give `reference_length` itself. The mean length in the catch is averaged over
    `window` (1) years. `base` is the previous advice (the default) or the last catch. In general
    the weight on `linf` is 1 / (1 + `m_over_k` × (1 + `f_over_m`)), with defaults of 1.5 and 1.

    Source: Andrés et al. (2018), rule 8.3, after Jardim et al. (2015).

    Departures: the review omits the reference length's formula, which assumes M/k = 1.5. It
    prints `base=catch`; the default is the previous advice, as ICES uses.

    Examples
    --------
    >>> from hcrkit.rules import length_ratio
    >>> advice = length_ratio(33, previous=100, lc=20, linf=60)
    >>> round(float(advice.value), 2)  # 33 / 30
    110.0
    """
    sheet = Sheet()
    length = sheet.mean("mean_length", mean_length, window)
    reference = reference_for(sheet, lc, linf, reference_length, m_over_k, f_over_m)
    ratio = sheet.note("ratio", relative(length, reference))
    check_length(sheet, length, lc, linf)
    return sheet.advice(sheet.base(base, previous, catch) * ratio)


def relative(length: Floats, reference: Any) -> Floats:
    """Mean length over a reference. One stock's cannot be so far off, unless cm met mm."""
    ratio = length / reference
    if np.ndim(ratio) == 0 and (ratio < 1 / UNIT_SLIP or ratio > UNIT_SLIP):
        raise InputError(
            f"the mean length is {length:g} and its reference {reference:g}: use one unit for both"
        )
    return ratio


def reference_for(
    sheet: Sheet, lc: Any, linf: Any, given: float | None, m_over_k: float, f_over_m: float
) -> Floats:
    """The mean length at which F is `f_over_m` times M (Jardim et al. 2015, equation A.3)."""
    if given is not None:
        sheet.warn(linf is not None, "reference_length is given, so linf is not used.")
        return sheet.note("reference_length", given)
    require(np.all(lc < linf), "lc must be below linf, and in the same unit")
    share = 1 / (1 + m_over_k * (1 + f_over_m))
    return sheet.note("reference_length", (1 - share) * lc + share * linf)


def check_length(sheet: Sheet, length: Floats, lc: Any, linf: Any) -> None:
    """The reference length holds for fish between first capture and their asymptotic length."""
    if lc is not None:
        sheet.warn(length < lc, "The mean length is below lc. Count only fish of lc or more.")
    if linf is not None:
        sheet.warn(length > linf, "The mean length is above linf. Check linf and its unit.")
