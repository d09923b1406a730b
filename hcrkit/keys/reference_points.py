"""The keys that state a stock's adopted reference points. docs/reference-points.md has each."""

import math
from typing import Annotated, Any

from pydantic import AfterValidator

from hcrkit.errors import InputError, require
from hcrkit.keys.estimation import EstimationKeys
from hcrkit.keys.multiples import HIGHEST_F, is_rate, multiple
from hcrkit.parameters.schema import Section

ESTIMATE = "estimate"
BIOMASSES = ("blim", "bpa", "btrigger", "bmsy")
RATES = ("fmsy", "flower", "fupper", "fpa", "flim")
POINTS = BIOMASSES + RATES


def _biomass(typed: Any) -> float | str:
    if _asks_for_estimate(typed):
        return ESTIMATE
    factor, name = _factor_and_name(typed, "a biomass, a multiple such as `1.4 blim`")
    require(name != "ssb_f0", "a point is one biomass. For a multiple of ssb_f0, use `limit`.")
    require(
        name in (None, *BIOMASSES, "b0", "b40"),
        f"a biomass can be a multiple of {', '.join(BIOMASSES)}, b0 or b40, and not of {name}.",
    )
    return typed if name else factor


def _rate(typed: Any) -> float | str:
    if _asks_for_estimate(typed):
        return ESTIMATE
    factor, name = _factor_and_name(typed, "an F, a multiple such as `0.8 fmsy`, a proxy like f40")
    if name is None:
        require(factor < HIGHEST_F, f"{typed} is too high for an F, which is a rate such as 0.26.")
        return factor
    require(is_rate(name), f"an F can be a multiple of another F or of M, and not of {name}.")
    return str(typed)


def _asks_for_estimate(typed: Any) -> bool:
    return isinstance(typed, str) and typed.strip().lower() == ESTIMATE


def _factor_and_name(typed: Any, expected: str) -> tuple[float, str | None]:
    """A plain number has no name."""
    found: tuple[float, str | None] | None = multiple(typed)
    if isinstance(typed, int | float) and not isinstance(typed, bool) and math.isfinite(typed):
        found = float(typed), None
    if found is None:
        raise InputError(
            f"give {expected}, or `estimate`, not {typed}. Write a number with a decimal point, "
            "and with no unit or thousands separator."
        )
    factor, _ = found
    require(factor > 0, f"a reference point must be above 0, not {typed}. Write null for none.")
    return found


Biomass = Annotated[Any, AfterValidator(_biomass)]
Rate = Annotated[Any, AfterValidator(_rate)]


class PointKeys(Section):
    """Each point is null, a number, a multiple of another, or `estimate`."""

    source: str | None = None
    blim: Biomass | None = None
    bpa: Biomass | None = None
    btrigger: Biomass | None = None
    bmsy: Biomass | None = None
    fmsy: Rate | None = None
    flower: Rate | None = None
    fupper: Rate | None = None
    fpa: Rate | None = None
    flim: Rate | None = None
    estimation: EstimationKeys | None = None

    @property
    def typed(self) -> dict[str, float | str]:
        """The points that are not null, as they were typed."""
        return {name: value for name, value in self if name in POINTS and value is not None}
