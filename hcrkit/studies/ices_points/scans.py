"""The long-term yield, SSB and risk at each of many values of F, from the closed loop."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from hcrkit.arrays import Floats
from hcrkit.models import AgeModel
from hcrkit.mse import Procedure, Scenario, run_all, simulate
from hcrkit.rules import ices_msy
from hcrkit.rules.advice import Advice
from hcrkit.studies.ices_points.advice_error import AdviceError

YEARS = 200
KEPT_YEARS = 50  # the last ones, which are pooled
GROUPS = 10  # of replicates. Leaving out each in turn gives the simulation error.
VALUES_A_CALL = 10  # of F. A call is the unit of caching and of work for one core.

HIGHEST_F = 3.0
PILOT_F = np.geomspace(0.02, HIGHEST_F, 14)
PILOT_REPLICATES = 100
YIELD_VALUES = 40
RISK_VALUES = 11
FINER_VALUES = 7  # added where risk passes its limit


@dataclass(frozen=True, eq=False, kw_only=True)
class Experiment:
    """A stock and how it is managed, but for the target F. A `btrigger` of 0 is none."""

    label: str
    model: AgeModel
    error: AdviceError
    blim: float
    btrigger: float = 0.0
    replicates: int
    seed: int


@dataclass(frozen=True, eq=False)
class Scan:
    """Each table has a row for each F, in rising order.

    Column 0 is from all the replicates, and each other column leaves out one group of them.
    """

    landings: pd.DataFrame  # the median
    low_ssb: pd.DataFrame  # the 5th percentile
    risk: pd.DataFrame  # of SSB below Blim: Prob1
    spread: (
        pd.DataFrame
    )  # of all replicates: `low_landings`, `high_landings` (90%) and median `ssb`

    @classmethod
    def joined(cls, scans: Sequence["Scan"]) -> "Scan":
        tables = {
            name: pd.concat([getattr(each, name) for each in scans]).sort_index()
            for name in vars(scans[0])
        }
        return cls(**tables)


def scan(experiment: Experiment, values: Floats) -> Scan:
    """At these values of F, on common draws."""
    calls = [
        partial(_simulated, experiment, values[first : first + VALUES_A_CALL].tolist())
        for first in range(0, len(values), VALUES_A_CALL)
    ]
    return Scan.joined(run_all(calls, experiment.label))


def yield_scan(experiment: Experiment) -> Scan:
    """From no fishing to well past both the highest yield and a risk of 50%."""
    pilot = _pilot(experiment)
    landings = pilot.landings[0]
    past_the_peak = landings < 0.8 * landings.cummax()
    highest = _first_f(past_the_peak & (pilot.risk[0] > 0.6))
    return scan(experiment, np.linspace(0, highest, YIELD_VALUES))


def risk_scan(experiment: Experiment, limit: float) -> Scan:
    """From no fishing to well past this risk, in finer steps where it is passed."""
    highest = _first_f(_pilot(experiment).risk[0] > limit + 0.2)
    coarse = scan(experiment, np.linspace(0, highest, RISK_VALUES))
    values = coarse.risk.index
    above = int(np.argmax(coarse.risk[0] > limit))
    if above == 0:  # at every F, or at none
        return coarse
    between = np.linspace(values[above - 1], values[above], FINER_VALUES + 2)[1:-1]
    return Scan.joined([coarse, scan(experiment, between)])


def _pilot(experiment: Experiment) -> Scan:
    """A small run that finds the scale of F, which differs tenfold among stocks."""
    replicates = min(experiment.replicates, PILOT_REPLICATES)
    return scan(replace(experiment, replicates=replicates), PILOT_F)


def _first_f(far_enough: pd.Series) -> float:
    return float(far_enough.idxmax()) if far_enough.any() else HIGHEST_F


def _constant_f(*, f: float) -> Advice:
    return Advice(np.asarray(f), quantity="fishing_mortality")


def _procedure(experiment: Experiment, f: float) -> Procedure:
    """With no lag: the advice error stands for all that is not known of the fishing year."""
    rule = partial(_constant_f, f=f)
    error = replace(experiment.error, ssb_cv=None)
    if experiment.btrigger:
        rule = partial(ices_msy, fmsy=f, btrigger=experiment.btrigger)
        error = experiment.error
    return Procedure(rule, error, data_lag=1, management_lag=0)


def _kept_years(run: xr.Dataset) -> xr.Dataset:
    return run.isel(year=slice(-KEPT_YEARS, None)).copy(deep=True)


def _simulated(experiment: Experiment, values: list[float]) -> Scan:
    # Landings take longer to work out than the catch, which is the same if nothing is discarded.
    landed = "landings" if (experiment.model.biology.landed < 1).any() else "catch"
    run = simulate(
        Scenario(experiment.model),
        {f: _procedure(experiment, f) for f in values},
        years=YEARS,
        replicates=experiment.replicates,
        seed=experiment.seed,
        record=("ssb", landed),
        summarise=_kept_years,
    ).squeeze("scenario")
    ssb = run["ssb"].to_numpy()  # (F, replicate, year)
    landings = run[landed].to_numpy()

    group = np.arange(experiment.replicates) % GROUPS
    samples = [group >= 0] + [group != left_out for left_out in range(GROUPS)]
    pooled = (1, 2)
    below_blim = (ssb < experiment.blim).mean(axis=2)
    index = pd.Index(values, name="fishing_mortality")

    def table(columns: list[Floats]) -> pd.DataFrame:
        return pd.DataFrame(np.transpose(columns), index)

    spread = {
        "low_landings": np.quantile(landings, 0.05, axis=pooled),
        "high_landings": np.quantile(landings, 0.95, axis=pooled),
        "ssb": np.median(ssb, axis=pooled),
    }
    return Scan(
        landings=table([np.median(landings[:, kept], axis=pooled) for kept in samples]),
        low_ssb=table([np.quantile(ssb[:, kept], 0.05, axis=pooled) for kept in samples]),
        risk=table([below_blim[:, kept].mean(axis=1) for kept in samples]),
        spread=pd.DataFrame(spread, index),
    )
