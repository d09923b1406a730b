"""Metrics against hand-worked arrays, their pooling, their errors, and close calls."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.stats import binom

from hcrkit.models import ProductionModel
from hcrkit.mse import ReferenceSet, Scenario, nafo_metrics, performance, simulate, tune
from hcrkit.mse.measures import MEASURES
from hcrkit.mse.objectives import Objective, evaluate
from hcrkit.mse.pooling import Replicates
from hcrkit.mse.search import search
from hcrkit.mse.tuning import solve

SERIES = {
    "ssb": [[40, 60, 100, 120, 120], [60, 40, 40, 80, 110], [60, 40, 60, 60, 50], [100] * 5],
    "catch": [[0, 10, 10, 10, 10], [10, 0, 0, 10, 20], [10, 20, 10, 20, 10], [20] * 5],
    "fishing_mortality": [[0, 0.1, 0.1, 0.3, 0.2], [0.1, 0, 0, 0.1, 0.1], [0.3] * 5, [0.1] * 5],
    "ssb_unfished": [[40, 80, 120, 150, 160]] * 4,
}
POINTS = {"blim": 50, "bmsy": 100, "fmsy": 0.2, "msy": 20}


def run_of(series):
    arrays = {name: (("rule", "replicate", "year"), [rows]) for name, rows in series.items()}
    run = xr.Dataset(arrays).astype(float).assign(POINTS)
    sizes = run.sizes
    return run.assign_coords(
        rule=["a"], replicate=range(sizes["replicate"]), year=2001 + np.arange(sizes["year"])
    )


RUN = run_of(SERIES).assign(ssb_f0=200.0, b0=200.0)
# The first model has replicates 0 and 2, and three times the weight of the second.
WEIGHTED = RUN.assign(
    model=("replicate", [0, 1, 0, 1]), weight=("replicate", np.r_[3, 1, 3, 1] / 8)
)


def result(metric, run=RUN, years=(2001, 2100), **others):
    objective = Objective("x", metric, MEASURES[metric], years, level=MEASURES[metric].level)
    return evaluate(run, {"x": replace(objective, **others)}).loc["a", "x"]


@pytest.mark.parametrize(
    ("metric", "equal", "weighted"),
    [
        ("prob1", 4 / 20, (3 + 2 + 3) / 40),  # 1, 2, 1 and 0 years below 50
        ("prob2", 3 / 4, 7 / 8),
        ("prob3", 2 / 4, 4 / 8),  # the second year
        ("green", 8 / 20, (6 + 1 + 5) / 40),  # 2, 1, 0 and 5 years
        ("depletion", 1540 / 4000, (3 * 440 + 330 + 3 * 270 + 500) / 8000),
        ("catch", 250 / 20, (3 * 8 + 8 + 3 * 14 + 20) / 8),
        ("catch_variation", (10 / 35 + 40 / 60) / 2, (10 / 35 + 40 / 60) / 2),  # 30/25 and 0 too
        ("closures", 3 / 20, 5 / 40),
        ("rebuild_time", 4, 4),  # years 3, 5, never and 1
        ("nafo_1", 0.2, 0.2),
        ("nafo_2", 0.5, 0.5),  # 0.4, 0.6, 1 and 0 of years below 75
        ("nafo_3", 0.1, 0.1),  # 0.4, 0.2, 0 and 0
        ("nafo_4", 0.8, 0.6),  # 0.6, 1, 0 and 1
        ("nafo_5", 2 / 4, 4 / 8),  # means of 88, 66, 54 and 100
        ("nafo_6", 2 / 4, 4 / 8),
        ("nafo_9", 3, 3),  # years 3, 4 and 1, and one left out
        ("nafo_10", 1.5, 1.5),  # unfished, it takes 2
        ("nafo_11", 1, 1),
        ("nafo_12", 1 / 4, 1 / 8),
        ("nafo_13", 0.375, 0.375),  # 0, 1, 0.75 and 0
        ("nafo_14", 11, 11),
    ],
)
def test_a_metric_by_hand(metric, equal, weighted):
    assert result(metric)["value"] == pytest.approx(equal)
    assert result(metric, WEIGHTED)["value"] == pytest.approx(weighted)


def test_growth_by_years_15_and_25():
    run = run_of({"ssb": [[5] + [6] * 24, [5] * 14 + [6] + [4] * 10], "catch": [[1] * 25] * 2})
    assert [result(metric, run)["value"] for metric in ("nafo_7", "nafo_8")] == [1, 0.5]


def test_a_period_and_a_level():
    assert result("prob3", years=(2003, 2005))["value"] == 1 / 4
    assert result("prob3", WEIGHTED, years=(2003, 2005))["value"] == 1 / 8
    assert result("prob1", level=(0.35, "b0"))["value"] == pytest.approx(10 / 20)
    assert result("prob2", level=(40, None))["value"] == 0


def test_errors_by_hand():
    assert result("catch")["error"] == pytest.approx(np.sqrt(33 / 4))  # of 8, 8, 14 and 20
    # The models' variances are 18 and 72, each from two replicates.
    assert result("catch", WEIGHTED)["error"] == pytest.approx(np.sqrt(9 / 16 * 9 + 36 / 16))
    assert result("prob3")["error"] == pytest.approx(np.sqrt(1 / 3 / 4))


def test_the_released_tables_respect_the_weights():
    counts = dict.fromkeys(["decisions", "held", "failed"], ("replicate", [5] * 4))
    run = WEIGHTED.assign(counts | {"held": ("replicate", [5, 0, 0, 0])})
    row = performance(run, 50).loc["a"]
    assert row[["mean_catch", "closed", "held"]].tolist() == pytest.approx([11.75, 1 / 8, 3 / 8])
    table = nafo_metrics(WEIGHTED, btrigger=75, **POINTS).loc["a"]
    assert table["value"][[2, 12]].tolist() == pytest.approx([0.5, 1 / 8])
    assert table["recovered"][9] == pytest.approx(5 / 8)


def test_errors_match_the_scatter_of_repeated_samples():
    random, model = np.random.default_rng(1), np.arange(200) % 2
    pool = Replicates.of(np.array([0.8, 0.2])[model], model)
    samples = random.normal(3 * model, 1 + model, (400, 200))
    for statistic, error in ((pool.mean, pool.error), (pool.median, pool.median_error)):
        scatter = np.std([statistic(sample) for sample in samples])
        stated = np.mean([error(sample) for sample in samples])
        assert stated == pytest.approx(scatter, rel=0.15)  # 400 samples fix it to about 4%


def test_the_bias_of_prob3_is_estimated():
    """With independent years, the highest of 20 binomial shares has a known mean."""
    exact = (1 - binom.cdf(np.arange(500), 500, 0.05) ** 20).sum() / 500 - 0.05
    pool, random = Replicates.of(np.ones(500), np.zeros(500)), np.random.default_rng(1)
    samples = (random.random((100, 500, 20)) < 0.05).astype(float)
    assert np.mean([pool.highest(each) for each in samples]) - 0.05 == pytest.approx(exact, rel=0.1)
    assert np.mean([pool.highest_bias(each) for each in samples]) == pytest.approx(exact, rel=0.2)
    assert pool.highest_bias(samples[0, :, :1]) == 0  # one year has none


def failing(count, replicates):
    return run_of({"ssb": [[0]] * count + [[100]] * (replicates - count)})


@pytest.mark.parametrize(
    ("count", "replicates", "met", "verdict", "needed"),
    [
        (10, 500, True, "met", np.nan),
        (20, 500, True, "too close to call", 2000),  # 4 × 0.05 × 0.95 / 0.01², rounded up
        (30, 500, False, "too close to call", 2000),
        (25, 500, True, "too close to call", np.inf),
        (40, 500, False, "not met", np.nan),
        (0, 20, True, "too close to call", 76),  # 4 × 0.05 × 0.95 / 0.05²
        (0, 100, True, "met", np.nan),
    ],
)
def test_a_close_call(count, replicates, met, verdict, needed):
    found = result("prob2", failing(count, replicates), threshold=0.05)
    assert (found["met"], found["verdict"]) == (met, verdict)
    assert found["replicates_needed"] == pytest.approx(needed, nan_ok=True)


def test_at_least_no_threshold_and_no_value():
    assert result("catch", threshold=5, at_most=False)["verdict"] == "met"
    assert result("catch", threshold=19, at_most=False)["verdict"] == "not met"
    assert pd.isna(result("catch")["met"])
    assert result("nafo_10", level=(9, "bmsy"), threshold=1.2)["verdict"] == "not met"


def stock(fmsy, process_sd=0.2):
    return Scenario(
        ProductionModel(b0=1000, fmsy=fmsy, biomass=500, first_year=2001, process_sd=process_sd)
    )


def test_pooled_results_are_the_weighted_results_by_model():
    models = ReferenceSet({0: stock(0.1), 1: stock(0.2), 2: stock(0.3)}, {0: 1, 1: 2, 2: 5})
    record = ["ssb", "catch", "fishing_mortality", "ssb_f0"]
    run = simulate(models, {"a": lambda: 90}, years=10, replicates=100, seed=1, record=record)
    run, shares = run.isel(scenario=0, drop=True).assign(blim=200), np.array([1, 2, 5]) / 8
    parts = [run.isel(replicate=slice(first, None, 3)).drop_vars("weight") for first in range(3)]
    for metric in ("prob1", "prob2", "green", "depletion", "catch", "closures"):
        whole, each = result(metric, run), pd.DataFrame([result(metric, part) for part in parts])
        assert whole["value"] == pytest.approx(shares @ each["value"])
        assert whole["error"] == pytest.approx(np.linalg.norm(shares * each["error"]))
    yearly = [(part["ssb"] < 200).mean("replicate").values[0] for part in parts]
    assert result("prob3", run)["value"] == pytest.approx((shares @ yearly).max())


def test_a_set_of_one_model_gives_the_same_results():
    size = {"years": 10, "replicates": 60, "seed": 1}
    alone, in_a_set = (
        simulate(world, {"a": lambda: 90}, **size).isel(scenario=0, drop=True).assign(blim=200)
        for world in (stock(0.2), ReferenceSet({"only": stock(0.2)}))
    )
    for metric in ("prob1", "prob3", "catch_variation"):
        assert result(metric, alone, threshold=0.1).equals(result(metric, in_a_set, threshold=0.1))


def test_tuning_respects_the_weights():
    """The stocks grow by 50 and 150, so the pool is at 575 less the catch."""
    worlds = {fmsy: stock(fmsy, process_sd=0) for fmsy in (0.1, 0.3)}
    tuned = tune(
        ReferenceSet(worlds, {0.1: 3, 0.3: 1}),
        lambda quota: quota,
        "quota",
        bounds=(0, 160),
        metric=lambda run: run["ssb"].sel(year=2002),
        target=525,
        years=2,
        replicates=4,
        seed=1,
    )
    assert tuned.value == pytest.approx(50, abs=0.1)


def test_a_metric_that_moves_in_steps_is_tuned_to_the_edge_that_meets_it():
    def trial(values):
        return pd.DataFrame({"metric": np.floor(values), "error": 0.0}, values)

    tuned = solve(trial, "x", (0, 10), 6.5, lambda value: value <= 6.5)
    assert 6.99 < tuned.value < 7 and tuned.achieved == 6


def within_a_circle(radius):
    def trial(points):
        x, y = pd.DataFrame(points).to_numpy().T
        miss = np.maximum(np.hypot(x, y) - radius, 0)
        outcome = {"catch": x + y, "met": miss == 0, "shortfall": miss}
        return pd.DataFrame({"risk": np.hypot(x, y)}), pd.DataFrame(outcome)

    return trial


def test_a_search_finds_the_best_point_that_meets_the_objectives():
    found = search(within_a_circle(1), {"x": (0, 1.7), "y": (0, 1.3)})
    assert 0.99 * np.sqrt(2) < sum(found.best.values()) <= np.sqrt(2)
    edge, catch, risk = found.frontier("risk", True), found.outcome["catch"], found.values["risk"]
    assert found.leader in edge
    assert not any(((catch > catch[row]) & (risk <= risk[row])).any() for row in edge)
    assert search(within_a_circle(5), {"x": (0, 9), "y": (0, 9)}, ["x", "y"]).best == {
        "x": 3,
        "y": 4,
    }
    assert search(within_a_circle(1), {"x": (1, 2), "y": (1, 2)}).best is None
