"""How well the assessment in the loop sees the stock, and what its mode loses against MCMC."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import count

import numpy as np
import pandas as pd
import xarray as xr

from hcrkit.assessment import Refit
from hcrkit.assessment.catch_at_age.result import AgeFit
from hcrkit.assessment.interface import Assessment, Estimate, Evidence
from hcrkit.leaf.inputs import LeafInputs
from hcrkit.models.draws import Draws
from hcrkit.mse import Procedure, Scenario, run_all, simulate
from hcrkit.rules import Advice


def assessment_error(run: xr.Dataset) -> dict[str, float]:
    ratio = (run["estimated_ssb"] / run["ssb"]).transpose(..., "year").values
    errors = pd.DataFrame(np.log(ratio).reshape(-1, ratio.shape[-1]))
    return {
        "bias": float(np.expm1(errors.stack().median())),
        "sd": float(errors.stack().std()),
        "autocorrelation": float(errors.stack().corr(errors.shift(axis=1).stack())),
    }


def mode_against_mcmc(
    p: LeafInputs, fit: AgeFit, scenario: Scenario, rule: Callable[..., Advice]
) -> pd.DataFrame:
    mode = Refit(fit)
    record = ["tac", "estimated_ssb"]
    calls = []
    for decision in sorted({1, (p.years + 1) // 2, p.years}, reverse=True):
        switch = Switch(mode, Refit(fit, p.mcmc.draws), decision)
        rules = {"mode": Procedure(rule, mode), "mcmc": Procedure(rule, switch)}
        call = partial(
            simulate,
            scenario,
            rules,
            years=2 + decision,
            replicates=p.mcmc.sample,
            seed=p.seed,
            record=record,
        )
        calls.append(call)
    ends = [run.isel(scenario=0, year=[-1]) for run in run_all(calls, "checking the mode")]
    both = xr.concat([end[record] for end in ends], "year").sortby("year")
    table = both.to_dataframe(["year", "replicate", "rule"])[record]
    return table.rename(columns={"estimated_ssb": "ssb"}).unstack("rule")


@dataclass(frozen=True)
class Switch:
    """One assessment until a given decision, and another from it on, on the same data."""

    before: Assessment
    after: Assessment
    decision: int

    @property
    def reads(self) -> tuple[str, ...]:
        return self.before.reads

    def start(self, draws: Draws, years: int) -> Callable[[Evidence], Estimate]:
        before = self.before.start(draws, years)
        after = self.after.start(draws, years)
        decisions = count(1)

        def assess(evidence: Evidence) -> Estimate:
            if next(decisions) < self.decision:
                return before(evidence)
            return after(evidence)

        return assess
