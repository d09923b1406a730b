"""Checks that reference points are in the stock's units, and in order among themselves."""

from collections.abc import Collection, Mapping

from hcrkit.conditioning.stock import Caution, ConditionedStock
from hcrkit.errors import require, units_disagree
from hcrkit.keys.multiples import FAR, HIGHEST_F, check_not_a_share, multiple
from hcrkit.keys.reference_points import ESTIMATE, RATES
from hcrkit.studies.points import ReferencePoint, point_label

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
    points: Mapping[str, ReferencePoint],
    typed: Mapping[str, float | str],
    of_source: Collection[str],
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
            pair in USUALLY_IN_ORDER or not _was_typed(pair, points, typed, of_source),
            f"`reference_points` contradict each other: {fault} Correct one of them.",
        )
        cautions.append(Caution(f"{fault} It is usually below."))
    if points["blim"].value >= points["b0"].value:
        text = (
            f"{_described('blim', points)} is above the model's unfished biomass of "
            f"{shown(points['b0'].value)}, so even no fishing may not keep the stock above it."
        )
        cautions.append(Caution(text, urgent=True))
    return cautions


def _was_typed(
    pair: tuple[str, str],
    points: Mapping[str, ReferencePoint],
    typed: Mapping[str, float | str],
    of_source: Collection[str],
) -> bool:
    """Whether the parameter file itself sets one point of the pair against the other."""
    stated = [name for name in pair if typed.get(name, ESTIMATE) != ESTIMATE]
    for name in stated:
        _, multiplied = multiple(typed[name]) or (typed[name], None)
        if multiplied in pair:
            return True
    from_source = [name for name in pair if name in of_source and name not in typed]
    both_adopted = len(stated + from_source) == 2 and not any(points[n].assumed for n in pair)
    return bool(stated) and both_adopted


def _described(name: str, points: Mapping[str, ReferencePoint]) -> str:
    point = points[name]
    return f"{point_label(name)} ({shown(point.value)}, {point.basis})"
