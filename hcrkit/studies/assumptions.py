"""Which reference points a rule's advice rests on, and the caution on those that are assumed."""

from collections.abc import Iterable, Mapping

from hcrkit.conditioning.findings import Caution
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.keys.multiples import points_named
from hcrkit.keys.plan import Plan
from hcrkit.mse.objectives import Objective
from hcrkit.studies.point_checks import shown
from hcrkit.studies.points import ReferencePoint, point_label
from hcrkit.wording import listed

# The points that a metric reads from a run, beside its level.
READ_BY_METRIC = {
    "green": ("bmsy", "fmsy"),
    "nafo_1": ("blim",),
    "nafo_3": ("bmsy",),
    "nafo_4": ("fmsy",),
    "nafo_12": ("msy",),
}


def points_aimed_at(p: Plan, rule: str, objectives: Mapping[str, Objective]) -> set[str]:
    """Those against which a rule is tuned, or its settings are searched."""
    tune = p.rules[rule].tune
    if tune is None:
        labels = [label for label, each in objectives.items() if each.threshold is not None]
    elif tune.objective is None:
        return {"blim"}  # the accepted risk
    else:
        labels = [tune.objective]
    names = set()
    for label in labels:
        assert p.objectives is not None
        keys = p.objectives[label]
        names.update(points_named([keys.level, keys.threshold]))
        names.update(READ_BY_METRIC.get(keys.metric.lower(), ()))
        _, level_point = objectives[label].level or (None, None)
        if level_point:
            names.add(level_point)
    return names


def assumed_caution(
    points: Mapping[str, ReferencePoint], in_advice: Iterable[str], stock: ConditionedStock, p: Plan
) -> list[Caution]:
    """It is urgent without a `reference_points` section, whose notebook may not show the bases."""
    in_advice = list(in_advice)
    names = [name for name in points if name in ("blim", *in_advice) and points[name].assumed]
    if not names:
        return []
    described = [
        f"{point_label(name)} ({_amount(name, points[name], stock)}; {points[name].how})"
        for name in names
    ]
    text = f"{listed(described)} {'is' if len(names) == 1 else 'are'} assumed, and not adopted."
    if "blim" in names:
        text += " Status and risk against Blim are therefore only illustrations."
    if in_advice:
        rests_on = listed(map(point_label, in_advice))
        text += f" The TAC rests on the assumed {rests_on}, so it is not advice."
    return [Caution(text, urgent=p.reference_points is None)]


def _amount(name: str, point: ReferencePoint, stock: ConditionedStock) -> str:
    is_weight = name == "msy" or (name.startswith("b") and not stock.ssb_in_eggs)
    return f"{shown(point.value)} {stock.unit if is_weight else ''}".strip()
