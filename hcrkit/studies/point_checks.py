"""Checks that reference points are in the stock's units, and in order among themselves."""

from collections.abc import Mapping

from hcrkit.conditioning.findings import Caution
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.errors import require, units_disagree
from hcrkit.keys.multiples import FAR, HIGHEST_F, check_not_a_share, points_named
from hcrkit.keys.reference_points import RATES
from hcrkit.studies.points import PointBasis, ReferencePoint, point_label

# Each pair is a lower and a higher point, by their definitions.
ALWAYS_IN_ORDER = (
    ("blim", "bpa"),
    ("blim", "btrigger"),
    ("blim", "bmsy"),
    ("flower", "fmsy"),
    ("fmsy", "fupper"),
    ("flower", "fupper"),
    ("fmsy", "flim"),
)
# Councils have adopted points that break these: ICES's Fpa for hom.27.9a is above its Flim.
USUALLY_IN_ORDER = (("bpa", "btrigger"), ("fmsy", "fpa"), ("fpa", "flim"))
ROUNDING = 1e-9


def shown(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def in_unit_of_ssb(value: float, stock: ConditionedStock) -> bool:
    return 1 / FAR < value / _usual_ssb(stock) < FAR


def _usual_ssb(stock: ConditionedStock) -> float:
    return float(stock.ssb.median().median())


def check_size(name: str, typed: float | str, value: float, stock: ConditionedStock) -> None:
    """Refuse a typed point that cannot be an F, or a biomass of this stock."""
    key = f"`reference_points.{name}`"
    if name in RATES:
        require(value < HIGHEST_F, f"{key} comes to {shown(value)}, which is too high for an F.")
        return
    check_not_a_share(key, typed, "b0", stock.points.median().to_dict())
    if not in_unit_of_ssb(value, stock):
        raise units_disagree(
            f"{key} is {shown(value)}, but the stock's usual biomass is {shown(_usual_ssb(stock))}",
            "Give it in the unit of the assessment's spawning biomass.",
        )


def check_limit(limit: float | str, values: Mapping[str, float]) -> None:
    check_not_a_share("`limit`", limit, "bmsy", values)
    require(
        values["b0"] / 1000 < values["blim"] < max(values["b0"], values.get("ssb_f0", 0)),
        f"`limit` is {values['blim']:.4g}, but unfished biomass is {values['b0']:.4g}. Give it in "
        "the unit of the catch, or as a multiple such as `0.3 bmsy`.",
    )


def order_cautions(
    points: Mapping[str, ReferencePoint], typed: Mapping[str, float | str]
) -> list[Caution]:
    """A contradiction that was typed is an error. Any other pair out of order is a caution."""
    cautions = []
    for pair in ALWAYS_IN_ORDER + USUALLY_IN_ORDER:
        low, high = pair
        if low not in points or high not in points:
            continue
        if points[low].value <= points[high].value * (1 + ROUNDING):
            continue
        fault = f"{_described(low, points)} is above {_described(high, points)}."
        require(
            pair in USUALLY_IN_ORDER or not _was_typed(pair, points, typed),
            f"`reference_points` contradict each other: {fault} Correct one of them.",
        )
        # A model's Bmsy is often below an adopted Blim, and ICES's rule does not read it.
        urgent = pair in ALWAYS_IN_ORDER and high != "bmsy"
        cautions.append(Caution(f"{fault} The reverse is expected.", urgent=urgent))
    if points["blim"].value >= points["b0"].value:
        text = (
            f"{_described('blim', points)} is above the model's unfished biomass of "
            f"{shown(points['b0'].value)}, so even no fishing may not keep the stock above it."
        )
        cautions.append(Caution(text, urgent=True))
    return cautions


def _was_typed(
    pair: tuple[str, str], points: Mapping[str, ReferencePoint], typed: Mapping[str, float | str]
) -> bool:
    """Whether the parameter file gives both points, or one as a multiple of the other."""
    multiplied = points_named(typed.get(name) for name in pair)
    if any(name in pair for name in multiplied):
        return True
    return all(name in typed and points[name].basis is PointBasis.GIVEN for name in pair)


def _described(name: str, points: Mapping[str, ReferencePoint]) -> str:
    point = points[name]
    return f"{point_label(name)} ({shown(point.value)}, {point.basis})"
