"""What `hcrkit init --data` writes and prints about the reference points."""

from collections.abc import Mapping

from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.keys.reference_points import BIOMASSES
from hcrkit.studies.point_checks import shown
from hcrkit.studies.points import PointBasis, ReferencePoint, point_label
from hcrkit.wording import listed

Points = Mapping[str, ReferencePoint]
# The points that the first rule and the objective need.
ASKED_FOR = {
    "blim": "the limit of spawning biomass",
    "btrigger": "the biomass below which F is lowered",
    "fmsy": "the target F",
}
MEANWHILE = {
    PointBasis.ASSUMED: "ASSUMED meanwhile",
    PointBasis.ESTIMATED: "estimated meanwhile",
    PointBasis.SOURCE: "read from the assessment",
}


def remarks(points: Points, stock: ConditionedStock | None) -> dict[str, str]:
    """For each key that is left null: the value that is used, or else what the key means."""
    if stock is None:
        return ASKED_FOR
    return {name: _in_use(name, points[name], stock) for name in ASKED_FOR}


def said_of_points(points: Points, stock: ConditionedStock | None) -> list[str]:
    lines = [f"{point_label(name)}: {remark}." for name, remark in remarks(points, stock).items()]
    others = [
        point_label(name)
        for name, point in points.items()
        if point.basis is PointBasis.SOURCE and name not in ASKED_FOR
    ]
    if others:
        lines.append(f"Also read from the assessment: {listed(others)}.")
    if any(point.basis is PointBasis.SOURCE for point in points.values()):
        lines.append("A file's points need not be those that the council adopted. Check them.")
    if stock and stock.ages and stock.ages.source.source_advice:
        limits = stock.ages.source.source_advice.items()
        amounts = "; ".join(f"{label}, {shown(catch)} {stock.unit}" for label, catch in limits)
        lines.append(f"The file's own forecast, which need not be the council's, has: {amounts}.")
    lines.append(
        "Put the adopted values under `reference_points`, at the top of stock.yml. The report "
        "draws no conclusion from an assumed point, and a TAC that rests on one is not advice."
    )
    return lines


def _in_use(name: str, point: ReferencePoint, stock: ConditionedStock) -> str:
    amount = shown(point.value)
    if name in BIOMASSES and not stock.ssb_in_eggs:
        amount = f"{amount} {stock.unit}".strip()
    elif name not in BIOMASSES and stock.ages is not None:
        first, last = stock.ages.fbar_ages
        amount += f" at age {first}" if first == last else f" at ages {first}-{last}"
    return f"{MEANWHILE[point.basis]}, {amount} ({point.how})"
