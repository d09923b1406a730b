"""Which rules meet the objectives, and what the safest of them costs in catch."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import pandas as pd

from hcrkit.mse.objectives import CLOSE, NOT_MET, Objective

RISKS = ("prob1", "prob2", "prob3")


@dataclass(frozen=True)
class RuleChoice:
    """How the rules stand against the objectives.

    A rule is `passing` if it clearly meets them all, `failing` if it clearly misses one, and else
    `close`. Of the rules that do not fail (or of all, if all fail), `richest` has the highest
    mean catch. `safest` has the lowest risk in the best of the three groups that holds a rule; mean
    risk settles a tie. It gives up `cost` in yearly catch, which is `cost_share` of the richest
    rule's.
    """

    passing: list[str]
    close: list[str]
    failing: list[str]
    safest: str
    richest: str
    cost: float
    cost_share: float

    @classmethod
    def of(
        cls, results: pd.DataFrame, scores: pd.DataFrame, objectives: Mapping[str, Objective]
    ) -> Self:
        """From one scenario's results and scores. Risk is the first objective on it, or Prob3."""
        verdicts = results["verdict"].groupby("rule", sort=False).agg(set)
        failing = [rule for rule, found in verdicts.items() if NOT_MET in found]
        close = [rule for rule, found in verdicts.drop(failing).items() if CLOSE in found]
        passing = list(verdicts.index.drop(failing + close))

        risk = scores["worst_year_risk"]
        if label := risk_objective(objectives):
            risk = results["value"].xs(label, level="objective")
        catch = scores["mean_catch"]

        def safest_first(rule: str) -> tuple[float, float, float]:
            return risk[rule], scores["risk"][rule], -catch[rule]

        safest = min(passing or close or failing, key=safest_first)
        not_failing = passing + close
        richest = catch[not_failing or failing].idxmax()
        cost = float(catch[richest] - catch[safest])
        cost_share = cost / float(catch[richest]) if cost else 0.0
        return cls(passing, close, failing, safest, richest, cost, cost_share)


def risk_objective(objectives: Mapping[str, Objective]) -> str | None:
    """The label of the first objective on the chance of low biomass."""
    for label, objective in objectives.items():
        if objective.metric.lower() in RISKS:
            return label
    return None
