"""Weights, maturity, M and selectivity that vary by drawing past years."""

from dataclasses import replace

import numpy as np
import pytest

from hcrkit.errors import InputError
from hcrkit.models import (
    AgeModel,
    Baranov,
    Biology,
    FishDown,
    FromNumbers,
    Pulse,
    Recruitment,
    Shift,
    msy_by_projection,
    project_to_equilibrium,
)
from hcrkit.models.draws import Draws
from hcrkit.mse import ReferenceSet, Scenario, simulate

MEAN = Biology(weight=[1, 2], natural_mortality=0.3, maturity=[0.5, 1], selectivity=[0.4, 1])
LEAN = replace(MEAN, weight=[0.5, 1], natural_mortality=0.4, maturity=[0.3, 1])
FAT = replace(MEAN, weight=[1.5, 3], natural_mortality=0.2, maturity=[0.7, 1])
POOLS = {
    "biology": [LEAN, FAT],
    "selectivity": [replace(MEAN, selectivity=[young, 1]) for young in (0.2, 0.6)],
}
START = FromNumbers([100, 100])
MODEL = AgeModel(MEAN, Recruitment(steepness=1, r0=100), START, drawn_years=POOLS)


def in_year(model, year, replicates=range(400), years=5):
    _, stock = model.start(Draws(1, replicates), years)
    return stock.realisation.in_year(year)


def run(model, replicates=60):
    scenario = model if isinstance(model, ReferenceSet) else Scenario(model)
    record = ["ssb", "fishing_mortality", "depletion"]
    rules = {"fixed": lambda: 30}
    return simulate(
        scenario, rules, years=4, replicates=replicates, seed=1, record=record
    ).squeeze()


def distinct(values):
    return np.unique(np.round(values, 9)).tolist()


def test_a_year_is_drawn_whole_and_the_pools_and_the_years_are_independent():
    biology, mortality = in_year(MODEL, 1)
    fat = biology.weight[0] > 1
    assert biology.weight[1] == pytest.approx(np.where(fat, 3, 1))
    assert biology.maturity[0] == pytest.approx(np.where(fat, 0.7, 0.3))
    assert mortality[0] == pytest.approx(np.where(fat, 0.2, 0.4))
    assert fat.mean() == pytest.approx(0.5, abs=0.08)
    for other in (biology.selectivity[0], in_year(MODEL, 2)[0].weight[0]):
        assert abs(np.corrcoef(fat, other)[0, 1]) < 0.15


def test_a_draw_does_not_depend_on_the_other_replicates_or_the_length_of_the_run():
    part, _ = in_year(MODEL, 3, range(70, 90), years=30)
    np.testing.assert_array_equal(part.weight, in_year(MODEL, 3)[0].weight[:, 70:90])


@pytest.mark.parametrize("cycle", [Baranov(), Pulse(spawning=0)])
def test_spawning_biomass_is_that_of_the_drawn_year(cycle):
    ssb = run(replace(MODEL, cycle=cycle))["ssb"]
    assert distinct(ssb.sel(year=1)) == [115, 405]  # 100 × (0.5 × 0.3 + 1), and so on


def test_the_years_are_centred_on_the_models_biology_and_shares_stay_shares():
    usual = replace(MEAN, weight=[2, 2], maturity=[0.9, 1], selectivity=[0.8, 1])
    biology, _ = in_year(replace(MODEL, biology=usual), 1)
    assert distinct(biology.weight[0]) == [1, 3]
    assert distinct(biology.maturity[0]) == [0.86, 0.94]  # the immature are a fifth as many
    assert distinct(biology.selectivity[0]) == [0.4, 1.2]
    biology, _ = in_year(replace(MODEL, biology=usual, cycle=Pulse()), 1)
    assert distinct(biology.selectivity[0]) == pytest.approx([1 - 0.8 / 3, 1 - 0.4 / 3])


def test_shifts_and_a_draws_own_mortality_multiply_the_drawn_year():
    start = FromNumbers([100, 100], natural_mortality=[0.6, 0.6])
    model = replace(MODEL, initial=start, shifts=[Shift(2, natural_mortality=1.5, weight=2)])
    assert distinct(in_year(model, 1)[1]) == [0.4, 0.8]
    biology, mortality = in_year(model, 2)
    assert distinct(mortality) == [0.6, 1.2]
    assert distinct(biology.weight[0]) == [1, 3]


def test_forecast_years_and_a_simulated_past_do_not_vary():
    model = replace(MODEL, forecast_biology={1: FAT})
    assert distinct(run(model)["ssb"].sel(year=1)) == [405]
    history, _ = replace(MODEL, initial=FishDown((0.5, 0.5))).start(Draws(1, range(20)), 1)
    assert history[-1][1].biology is MEAN


def test_years_that_are_all_alike_change_nothing():
    alike = replace(MODEL, drawn_years={"biology": [FAT, FAT, FAT], "selectivity": [LEAN]})
    assert run(alike).equals(run(replace(MODEL, drawn_years={})))


def test_reference_points_use_the_mean_biology():
    steady = replace(MODEL, drawn_years={})
    assert project_to_equilibrium(MODEL, 0.2, {}) == project_to_equilibrium(steady, 0.2, {})
    keys = {"replicates": 2, "seed": 1, "years": 8}
    assert msy_by_projection(MODEL, **keys) == msy_by_projection(steady, **keys)


@pytest.mark.parametrize("cycle", [Baranov(), Pulse()])
def test_each_model_of_a_set_runs_as_it_does_alone(cycle):
    usual = replace(MODEL, cycle=cycle)
    models = [
        usual,
        replace(usual, biology=MEAN.scaled(natural_mortality=2)),
        replace(usual, drawn_years=POOLS | {"biology": [FAT, MEAN]}),
    ]
    assert distinct(in_year(models[1], 1)[1]) == [0.4, 0.8]
    together = run(ReferenceSet(dict(enumerate(map(Scenario, models)))))
    for place, model in enumerate(models):
        for name in ("ssb", "fishing_mortality", "depletion"):
            np.testing.assert_allclose(together[name][place::3], run(model)[name][place::3], 1e-9)


@pytest.mark.parametrize(
    ("pools", "words"),
    [
        ([LEAN, FAT], "is a dict"),
        ({"weights": [LEAN]}, "is a dict"),
        ({"biology": []}, "one or more"),
        ({"biology": [replace(LEAN, first_age=2)]}, "the ages of biology"),
    ],
)
def test_bad_pools_are_refused(pools, words):
    with pytest.raises(InputError, match=words):
        replace(MODEL, drawn_years=pools)
