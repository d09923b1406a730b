"""Which rules meet the objectives, and what the safest of them costs in catch."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from hcrkit.mse.objectives import CLOSE, ERRORS, NOT_MET, Objective

RISKS = ("prob1", "prob2", "prob3")


@dataclass(frozen=True)
class RuleChoice:
    """How the rules stand against the objectives.

    A rule is `passing` if it clearly meets them all, `failing` if it clearly misses one, and else
    `close`. Of the rules that do not fail (or of all, if all fail), `richest` has the highest
    mean catch. `safest` has the lowest risk in the best of the three groups that holds a rule. It
    gives up `cost` in yearly catch, which is `cost_share` of the richest rule's.

    Where simulation error could explain the gap between the lowest risks, those rules are `tied`,
    and `safest` is the one of them that leaves the stock highest.
    """

    passing: list[str]
    close: list[str]
    failing: list[str]
    safest: str
    richest: str
    cost: float
    cost_share: float
    tied: list[str]

    @classmethod
    def of(
        cls, results: pd.DataFrame, scores: pd.DataFrame, objectives: Mapping[str, Objective]
    ) -> Self:
        """From one scenario's results and scores. Risk is the first objective on it, if any."""
        verdicts = results["verdict"].groupby("rule", sort=False).agg(set)
        failing = [rule for rule, found in verdicts.items() if NOT_MET in found]
        close = [rule for rule, found in verdicts.drop(failing).items() if CLOSE in found]
        passing = list(verdicts.index.drop(failing + close))

        # The scores have an error for the mean risk, and none for that of the worst year.
        risks = pd.DataFrame({"value": scores["risk"], "error": scores["risk_error"]})
        if label := risk_objective(objectives):
            risks = results.xs(label, level="objective")
        lowest = _lowest(risks.loc[passing or close or failing])
        safest = scores["final_status"][lowest].idxmax()
        tied = lowest if len(lowest) > 1 else []

        catch = scores["mean_catch"]
        not_failing = passing + close
        richest = catch[not_failing or failing].idxmax()
        cost = float(catch[richest] - catch[safest])
        cost_share = cost / float(catch[richest]) if cost else 0.0
        return cls(passing, close, failing, safest, richest, cost, cost_share, tied)


def risk_objective(objectives: Mapping[str, Objective]) -> str | None:
    """The label of the first objective on the chance of low biomass."""
    for label, objective in objectives.items():
        if objective.metric.lower() in RISKS:
            return label
    return None


def _lowest(risks: pd.DataFrame) -> list[str]:
    """The rules whose risk is within two simulation errors of the lowest."""
    value = risks["value"]
    error = risks["error"].fillna(0)  # one replicate gives none
    best = value.idxmin()
    error_of_gap = np.hypot(error, error[best])
    return list(risks.index[value - value[best] <= ERRORS * error_of_gap])
