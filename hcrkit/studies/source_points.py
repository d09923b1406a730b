"""The reference points in an assessment's own file: each is used, or named as unused."""

from collections.abc import Iterable, Mapping

import numpy as np

from hcrkit.conditioning.findings import Caution
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.keys.multiples import HIGHEST_F
from hcrkit.keys.plan import Plan
from hcrkit.keys.reference_points import BIOMASSES, POINTS, RATES
from hcrkit.models import AgeModel
from hcrkit.studies.point_checks import in_unit_of_ssb, shown
from hcrkit.studies.points import PointBasis, ReferencePoint, point_label
from hcrkit.wording import listed

NEGLIGIBLE = 1e-3  # a change in an F that its three printed figures would not show


def source_points(stock: ConditionedStock, p: Plan) -> dict[str, ReferencePoint]:
    """Those that the study may take. One without a `reference_points` section takes none."""
    if stock.ages is None or p.reference_points is None:
        return {}
    basis = stock.ages.source.adopted_basis or "the assessment's file"
    points = {}
    for name, value in _held(stock).items():
        if _why_unfit(name, value, stock):
            continue
        factor = _to_fbar(stock) if name in RATES else 1.0
        how = basis
        if abs(factor - 1) > NEGLIGIBLE:
            first, last = stock.ages.fbar_ages
            how += f", as mean F at ages {first}–{last}"
        points[name] = ReferencePoint(value * factor, PointBasis.SOURCE, how)
    return points


def _to_fbar(stock: ConditionedStock) -> float:
    """The study's mean F when the source's is 1. That may be of other ages, or the highest F."""
    history = stock.ages
    assert history is not None and isinstance(stock.model, AgeModel)
    selectivity = np.asarray(stock.model.biology.selectivity)  # F at age for a mean F of 1
    if benchmark := history.projected.benchmark:  # whose selectivity is for a source's F of 1
        return float(np.max(benchmark.selectivity) / selectivity.max())
    if history.source.fbar_ages is None:
        return float(1 / selectivity.max())
    first, last = history.source.fbar_ages
    if (first, last) == history.fbar_ages:
        return 1.0
    return float(1 / selectivity[(history.ages >= first) & (history.ages <= last)].mean())


def unused_source_points(stock: ConditionedStock, p: Plan) -> list[Caution]:
    held = _held(stock)
    if p.reference_points is None:
        mend = "To use the file's points, put `reference_points: {}` in the place of `limit`."
        return [Caution(f"{_not_used(held, held)}.", urgent=True, remedy=mend)] if held else []

    typed = set(p.reference_points.typed)
    if p.limit is not None:
        typed.add("blim")
    by_reason: dict[str, list[str]] = {}
    for name, value in held.items():
        if name not in typed and (reason := _why_unfit(name, value, stock)):
            by_reason.setdefault(reason, []).append(name)
    cautions = [
        Caution(f"{_not_used(names, held)}: {reason}.", urgent=True)
        for reason, names in by_reason.items()
    ]
    if replaced := [name for name in held if name in typed]:
        cautions.append(Caution(f"{_not_used(replaced, held)}: the parameter file comes first."))
    return cautions


def _held(stock: ConditionedStock) -> dict[str, float]:
    adopted = stock.ages.source.adopted if stock.ages is not None else {}
    return {name: float(adopted[name]) for name in POINTS if name in adopted}


def _why_unfit(name: str, value: float, stock: ConditionedStock) -> str:
    if name in BIOMASSES and not in_unit_of_ssb(value, stock):
        return "the unit cannot be that of the file's spawning biomass"
    if name in RATES and not 0 < value < HIGHEST_F:
        return f"an F lies between 0 and {HIGHEST_F}"
    return ""


def _not_used(names: Iterable[str], held: Mapping[str, float]) -> str:
    items = [f"{point_label(name)} ({shown(held[name])})" for name in names]
    verb = "is" if len(items) == 1 else "are"
    return f"The {listed(items)} in the assessment's file {verb} not used"
