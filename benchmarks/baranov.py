"""The speed of the loop that most stocks run: Baranov's catch, a shortcut and a rule in F."""

import os
from functools import partial

import _baranov_baseline as plain
import numpy as np
from _turns import in_turns, peak_memory, summary

from hcrkit import models
from hcrkit.assessment import Shortcut
from hcrkit.mse import Procedure, Scenario, simulate
from hcrkit.rules import ices_msy

MORTALITIES, TARGETS = [0.15, 0.2, 0.3], [0.1, 0.15, 0.2, 0.3, 0.4]
REPLICATES, TURNS = 10_000, 5


def scenario(m: float, sexes: int) -> Scenario:
    biology = models.Biology(
        weight=np.repeat(plain.WEIGHT, sexes),
        natural_mortality=m,
        maturity=np.repeat(plain.MATURE, sexes),
        selectivity=np.repeat(plain.SELECTED, sexes),
        groups={"Female": 0.5, "Male": 0.5} if sexes == 2 else None,
    )
    recruitment = models.Recruitment(
        steepness=plain.STEEPNESS, b0=plain.B0, sd=plain.SIGMA_R, autocorrelation=plain.RHO
    )
    return Scenario(models.AgeModel(biology, recruitment, models.FishDown((0.2, 0.3))))


def procedure(fmsy: float) -> Procedure:
    rule = partial(ices_msy, fmsy=fmsy, btrigger=plain.BTRIGGER)
    return Procedure(rule, Shortcut(cv=plain.ASSESSMENT_CV))


def library(replicates: int, sexes: int = 1) -> np.ndarray:
    run = simulate(
        {m: scenario(m, sexes) for m in MORTALITIES},
        {fmsy: procedure(fmsy) for fmsy in TARGETS},
        years=plain.YEARS,
        replicates=replicates,
        seed=1,
        record=["ssb"],
        summarise=lambda run: run[["ssb"]].mean("year"),
    )
    return run["ssb"].mean("replicate").to_numpy()


def baseline(replicates: int) -> np.ndarray:
    return np.array([plain.spawners(m, TARGETS, replicates) for m in MORTALITIES]).mean(axis=-1)


def main() -> None:
    os.environ |= {"HCRKIT_NO_CACHE": "1", "HCRKIT_JOBS": "1"}
    gap = abs(library(REPLICATES) / baseline(REPLICATES) - 1).max()  # this compiles, too
    print(f"The largest difference in mean spawning biomass from the baseline is {gap:.1%}.")
    runs = {
        "NumPy, a history for each M": partial(baseline, REPLICATES),
        "hcrkit, one core": partial(library, REPLICATES),
        "hcrkit, two sexes": partial(library, REPLICATES, sexes=2),
    }
    shared, one, two_sexes = in_turns(runs, TURNS).values()
    (tenfold,) = in_turns(
        {"hcrkit, ten times the replicates": partial(library, 10 * REPLICATES)}, 1
    ).values()
    print(f"One core is {summary(shared / one)} times as fast as the baseline.")
    print(f"Two sexes take {summary(two_sexes / one)} times as long as one.")
    print(f"Ten times the replicates takes {tenfold[0] / np.median(one):.1f} times as long.")
    print(f"Peak {peak_memory()}.")


if __name__ == "__main__":
    main()
