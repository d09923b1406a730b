"""Cautions on the models of a reference set that are less plausible than the base case."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from hcrkit.conditioning.doubts import doubts
from hcrkit.conditioning.findings import Caution
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.keys.inputs import GeneralInputs
from hcrkit.keys.levels import span
from hcrkit.keys.plan import Plan
from hcrkit.models import AgeModel
from hcrkit.studies.reference_set.members import Member, points_at
from hcrkit.wording import listed

FAR = 2  # times the base case's MSY or Bmsy
MOST_NAMED = 12  # models in one sentence; the table of models has them all
MOST_EXPLAINED = 3  # implausible models whose reasons are given one by one


@dataclass
class Review:
    """The doubts on the models that differ only in productivity, and so share a stock."""

    levels: str
    implausible: list[str]
    doubts: dict[str, str]
    labels: list[str] = field(default_factory=list)


def model_cautions(
    members: list[Member], table: pd.DataFrame, base: ConditionedStock, p: Plan
) -> list[Caution]:
    """Implausible models are urgent. `table` is that of the models, with their levels as shown.

    Productivity is left out: it says outright how far a model is from the base case.
    """
    years = p.ages.recruitment.years if isinstance(p, GeneralInputs) else None
    of_base = _doubts(base, base.points.median(), years)
    reviews: dict[str, Review] = {}
    for member in members:
        label = member.keys.label
        levels = member.keys.levels
        factors = [name for name in levels if name != "productivity"]
        shown = ", ".join(_level(name, table.loc[label, name]) for name in factors)
        key = repr([levels[name] for name in factors])
        if key not in reviews:
            points = _at_usual_productivity(member)
            own_years = span(levels["regime"]) if "regime" in levels else years
            own = _doubts(member.stock, points, own_years)
            new = {kind: text for kind, text in own.items() if kind not in of_base}
            reviews[key] = Review(shown, _implausible(member.stock, points, base), new)
        reviews[key].labels.append(label)

    implausible = [each for each in reviews.values() if each.implausible]
    doubted = [each for each in reviews.values() if each.doubts]
    return [*_on_implausible(implausible, table["weight"]), *_on_doubted(doubted)]


def _at_usual_productivity(member: Member) -> pd.Series:
    usual = member.points if member.change.productivity == 1 else points_at(member.stock, 1.0)
    return usual.median()


def _doubts(
    stock: ConditionedStock, points: pd.Series, years: tuple[int, int] | None
) -> Mapping[str, str]:
    if stock.ages is None or not isinstance(stock.model, AgeModel):
        return {}
    pairs = stock.ages.pairs(years)
    return doubts(stock.model, stock.ages, pairs, fmsy=points["fmsy"], bmsy=points["bmsy"])


def _implausible(stock: ConditionedStock, points: pd.Series, base: ConditionedStock) -> list[str]:
    """The reasons. A low Bmsy is not one, as any steep or domed curve has it."""
    ratios = points / base.points.median()
    reasons = []
    if not 1 / FAR <= ratios["msy"] <= FAR:
        reasons.append(f"MSY is {ratios['msy']:.2g} times the base case's.")
    if ratios["bmsy"] > FAR:
        reasons.append(f"Bmsy is {ratios['bmsy']:.2g} times the base case's.")
    # Such as a refit that did not converge. Only the base case has conditioning checks to show it.
    failures = [each for each in stock.cautions if each.urgent and each not in base.cautions]
    return reasons + [each.text for each in failures if each.checked or stock.ages is None]


def _on_implausible(reviews: list[Review], weights: pd.Series) -> list[Caution]:
    if not reviews:
        return []
    labels = [label for label in weights.index if any(label in each.labels for each in reviews)]
    verb = "is" if len(labels) == 1 else "are"
    named = _named(labels)
    if len(reviews) <= MOST_EXPLAINED:
        named += f" ({'; '.join(each.levels for each in reviews)})"
    summary = (
        f"In the reference set, {named} {verb} implausible, with {weights[labels].sum():.0%} of "
        "the weight, so the set's results are in doubt."
    )
    reasons = [
        f"In {_named(each.labels)} ({each.levels}): {' '.join(each.implausible)}"
        for each in reviews[:MOST_EXPLAINED]
    ]
    caution = Caution(summary, urgent=True, remedy="Review the set's levels and weights.")
    return [caution, *map(Caution, reasons)]


def _on_doubted(reviews: list[Review]) -> list[Caution]:
    """One caution for each kind of doubt, with the figures of the first model that has it."""
    cautions = []
    for kind in dict.fromkeys(kind for each in reviews for kind in each.doubts):
        alike = [each for each in reviews if kind in each.doubts]
        first = alike[0]
        text = f"In {_named(first.labels)} ({first.levels}): {first.doubts[kind]}"
        if len(alike) > 1:
            labels = [label for each in alike[1:] for label in each.labels]
            text += f" The same doubt holds for {_named(labels)}."
        cautions.append(Caution(text))
    return cautions


def _level(factor: str, value: object) -> str:
    shown = f"{value:.4g}" if isinstance(value, float) else value
    return f"{factor.replace('_', ' ')} {shown}"


def _named(labels: list[str]) -> str:
    if len(labels) == 1:
        return f"model {labels[0]}"
    if len(labels) > MOST_NAMED:
        labels = [*labels[: MOST_NAMED - 1], f"{len(labels) - MOST_NAMED + 1} more"]
    return f"models {listed(labels)}"
