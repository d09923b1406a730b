"""Work out the inputs of params/cod_3m.yml that Kumar et al. (2024) do not print.

    .venv/bin/python calibration/cod_3m.py

They are fitted to the linear and F = 0 columns of the paper's Table 1. No other cell is read, and
only the Beverton-Holt model with those two rules is run, with the shortcut assessment. Each search
starts from the middle of `paper.ranges`, whatever values the parameter file holds.
docs/cod.md gives the reasons for the ranges.
"""

import os
from copy import copy
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from scipy.optimize import minimize

from hcrkit.leaf.model import centred_start
from hcrkit.leaf.reconstruction import reconstruct
from hcrkit.report import Report
from hcrkit.studies import LeafInputs, LeafStudy

PARAMS = Path(__file__).resolve().parent.parent / "params"
STOCK, CATCH = (f"reconstruction.weight_recovery.{name}" for name in ("stock", "catch"))
KEYS = {
    "r0": "recruitment.r0",
    "sd": "recruitment.sd",
    "fmsy": "fmsy",
    "stock_recovery": STOCK,
    "catch_recovery": CATCH,
}
REACHES = (0.3, 0.15, 0.08)  # the first step of each pass, as a share of a range
SEARCH_RUNS = 50  # at most, in a pass
WORTH_AN_INPUT = 2  # the fall in squared misses that earns stock weights a share of their own
UNMEASURED = 3  # tolerances: the miss charged when no replicate recovers
FEEDBACK_REPLICATES = 100


def targets() -> pd.DataFrame:
    cells = pd.read_csv(PARAMS / "published" / "cod_3m.csv")
    allowed = (cells["table"] == 1) & cells["column"].isin(["linear", "zero"])
    return cells[allowed].set_index(["column", "row"])[["published", "tolerance"]]


def inputs(values: dict[str, float]) -> LeafInputs:
    return Report(LeafInputs, PARAMS / "cod_3m.yml", values).parameters


def linear(study: LeafStudy, assessment: str) -> xr.Dataset:
    return study.leaves({"linear": 0.5}, assessment=assessment, curves=["beverton_holt"])


def compare(study: LeafStudy, cells: pd.DataFrame) -> pd.DataFrame:
    """The cells with our values, and each miss in units of the cell's tolerance."""
    values = study.metrics(linear(study, "shortcut")).loc["beverton_holt", "value"]
    computed = values.loc[cells.index].to_numpy()
    miss = (computed - cells["published"]) / cells["tolerance"].clip(lower=1e-9)
    return cells.assign(computed=computed, miss=miss.fillna(UNMEASURED))


def varied(study: LeafStudy, values: dict[str, float]) -> LeafStudy:
    """With other inputs and their history, but with the spread of the same fit, which is slow."""
    trial = copy(study)
    p = trial.parameters = inputs(values)
    assert p.reconstruction is not None
    trial.history = reconstruct(p.reconstruction, p.fixed_tacs[0], p.estimator.survey_timing)
    trial.biology, trial.start = trial.history.recent, centred_start(study.sample, trial.history)
    return trial


def search(study: LeafStudy, cells: pd.DataFrame, tied: bool) -> tuple[float, dict[str, float]]:
    """The least sum of squared misses, and its inputs. If `tied`, both weights have one share."""
    ranges = {KEYS[name]: span for name, span in inputs({}).paper.ranges.items()}
    names = [name for name in ranges if not (tied and name == STOCK)]
    low, high = np.array([ranges[name] for name in names]).T

    def values_at(place: np.ndarray) -> dict[str, float]:
        values = dict(zip(names, (low + place.clip(0, 1) * (high - low)).tolist(), strict=True))
        return {STOCK: values[CATCH]} | values

    def loss(place: np.ndarray) -> float:
        return (compare(varied(study, values_at(place)), cells)["miss"] ** 2).sum()

    # The metrics move in steps, so there is no gradient, and a search can stall: it is restarted.
    place, bounds, runs = np.full(len(names), 0.5), [(0, 1)] * len(names), 0
    for reach in REACHES:
        options = {"maxfev": SEARCH_RUNS, "initial_tr_radius": reach, "final_tr_radius": 0.02}
        found = minimize(loss, place, method="COBYQA", bounds=bounds, options=options)
        place, runs = found.x, runs + found.nfev
    values = {name: float(f"{value:.3g}") for name, value in values_at(found.x).items()}
    print(f"{len(names)} inputs, {runs} runs: {found.fun:.1f} at {values}", flush=True)
    return found.fun, values


def main() -> None:
    os.environ["HCRKIT_NO_CACHE"] = "1"  # no trial run is needed again
    cells, study = targets(), LeafStudy(inputs({STOCK: 0.5, CATCH: 0.5}))
    (tied_loss, tied), (free_loss, free) = (search(study, cells, tie) for tie in (True, False))
    values = free if free_loss < tied_loss - WORTH_AN_INPUT else tied
    study = LeafStudy(inputs(values))
    print(compare(study, cells).round(3).to_string())
    print(f"For params/cod_3m.yml, and for its paper.calibrated: {values}")
    study.parameters = inputs(values | {"replicates": FEEDBACK_REPLICATES})
    for assessment in ("mode", "shortcut"):
        print(f"Error in SSB, {assessment}:", study.assessment_error(linear(study, assessment)))


if __name__ == "__main__":
    main()
