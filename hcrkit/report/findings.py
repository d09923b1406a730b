"""How the rules fared, as facts for a notebook's sentences."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from hcrkit.mse.objectives import NOT_MET
from hcrkit.report.exhibits.labels import where_judged
from hcrkit.wording import listed

if TYPE_CHECKING:
    from hcrkit.studies.study import GeneralStudy

CLEARLY_ABOVE = 1.005  # a ratio that does not print as 1.00


class Findings:
    """What an abstract, the results and the conclusions all tell. Each is worked out when read.

    Rules are judged by the objectives or, if none has a threshold, by the accepted risk. A fact
    that does not apply is empty or zero, so it can be the condition of its own passage.

    Parameters
    ----------
    study : GeneralStudy
        The study to describe.

    Examples
    --------
    >>> from hcrkit.report import Findings
    >>> from hcrkit.starter import example_study
    >>> found = Findings(example_study())
    >>> found.where, found.named("Hockey stick"), found.named()
    ('the base case', '“Hockey stick”', 'no rule')
    """

    def __init__(self, study: GeneralStudy) -> None:
        self._study = study

    def named(self, *labels: str, opening: bool = False) -> str:
        """Rules in quotation marks, any untuned one marked so. `opening` starts a sentence."""
        if not labels:
            return "No rule" if opening else "no rule"
        marks = dict.fromkeys(self.untuned, " (untuned)")
        return listed(f"“{label}”{marks.get(label, '')}" for label in labels)

    # The verdicts

    @property
    def rule_count(self) -> int:
        """How many were tested."""
        return len(self._study.parameters.rules)

    @property
    def where(self) -> str:
        """Where they are judged: "the base case" or "the reference set"."""
        return where_judged(self._study)

    @property
    def risk_from(self) -> int:
        """The first year that counts towards the mean risk."""
        return self._study.year + self._study.parameters.rebuilding_years

    @property
    def passing(self) -> list[str]:
        """The rules that clearly meet every objective."""
        choice = self._study.choice
        return choice.passing if choice else self._with_risk("within")

    @property
    def close(self) -> list[str]:
        """Those that are too close to call."""
        choice = self._study.choice
        return choice.close if choice else self._with_risk("borderline")

    @property
    def failing(self) -> list[str]:
        """Those that clearly miss an objective."""
        choice = self._study.choice
        return choice.failing if choice else self._with_risk("exceeds")

    @property
    def robust(self) -> list[str]:
        """Those with no clear failure in any scenario."""
        study = self._study
        if study.choice:
            fails = study.results["verdict"] == NOT_MET
        else:
            fails = study.scores["verdict"] == "exceeds"
        ever_fails = fails.groupby("rule").any()
        return [label for label in study.parameters.rules if not ever_fails[label]]

    @property
    def untuned(self) -> list[str]:
        """Those whose tuning or search failed."""
        study = self._study
        tunings = [label for label, tuning in study.tunings.items() if tuning.value is None]
        searches = [label for label, search in study.searches.items() if not search.best]
        return tunings + searches

    @property
    def worst_year_warning(self) -> str:
        """The study's warning, where rules are judged by their mean risk."""
        return "" if self._study.choice else self._study.worst_year_warning

    # The choice among them

    @property
    def best(self) -> str:
        """The passing rule with the highest mean catch."""
        return str(self._scores["mean_catch"][self.passing].idxmax()) if self.passing else ""

    @property
    def best_catch(self) -> float:
        """Its mean catch."""
        return float(self._scores["mean_catch"][self.best]) if self.best else 0.0

    @property
    def tied(self) -> list[str]:
        """The rules that share the lowest risk, within simulation error."""
        return self._study.choice.tied if self._study.choice else []

    @property
    def safest(self) -> str:
        """`study.choice.safest`, unless it is tied or has no rival."""
        choice = self._study.choice
        if choice is None or choice.tied or self.rule_count == 1:
            return ""
        return choice.safest

    @property
    def cost(self) -> float:
        """The yearly catch that `study.choice.safest` gives up."""
        return self._study.choice.cost if self._study.choice else 0.0

    # The reference set

    @property
    def has_factors(self) -> bool:
        """Whether there are several models to compare."""
        keys = self._study.parameters.reference_set
        return keys is not None and keys.size > 1

    @property
    def risk_factor(self) -> str:
        """The factor that moves risk most, if by more than its simulation error."""
        return self._leading("risk")

    @property
    def risk_effect(self) -> float:
        """By how many percentage points."""
        return 100 * self._effect("risk")

    @property
    def catch_factor(self) -> str:
        """The factor that moves mean catch most, if by more than its simulation error."""
        return self._leading("mean_catch")

    @property
    def catch_effect(self) -> float:
        """By what share."""
        return self._effect("mean_catch")

    # This year's advice

    @property
    def chosen_fails(self) -> bool:
        """Whether the rule that gives the advice misses an objective."""
        return self._study.chosen in self.failing

    @property
    def above_fmsy(self) -> float:
        """The advised F over Fmsy, if that is above 1 and Fmsy is not assumed."""
        study = self._study
        ratio = study.advised.fishing_mortality / study.reference["fmsy"]
        if ratio > CLEARLY_ABOVE and not study.points["fmsy"].assumed:
            return float(ratio)
        return 0.0

    @property
    def exceptional(self) -> bool:
        """Whether exceptional circumstances are flagged."""
        check = self._study.circumstances
        return check is not None and check.exceptional

    @property
    def _scores(self) -> pd.DataFrame:
        return pd.DataFrame(self._study.scores.loc[self._study.judged_in])

    def _with_risk(self, verdict: str) -> list[str]:
        return list(self._scores.index[self._scores["verdict"] == verdict])

    def _leading(self, measure: str) -> str:
        effects = self._study.effects if self.has_factors else None
        if effects is None:
            return ""
        factor = effects[measure].idxmax()
        return str(factor).replace("_", " ") if effects[f"{measure}_clear"][factor] else ""

    def _effect(self, measure: str) -> float:
        effects = self._study.effects if self.has_factors else None
        return 0.0 if effects is None else float(effects[measure].max())
