from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from hcrkit.errors import InputError
from hcrkit.models import (
    AgeModel,
    Baranov,
    Biology,
    FishDown,
    FromNumbers,
    Pulse,
    Recruitment,
    logistic,
    von_bertalanffy,
)
from hcrkit.models.draws import Draws

HALF = np.log(2)  # a natural mortality that halves a cohort each year
ONE = Draws(1, range(1))


def biology(**changes):
    values = {
        "weight": [1, 2, 4],
        "natural_mortality": HALF,
        "maturity": [0, 0.5, 1],
        "selectivity": [0, 0.5, 1],
    }
    return Biology(**values | changes)


def model(cycle=None, numbers=(100, 50, 50), **changes):
    """Unfished numbers are 100, 50 and 25 + 12.5 + ... = 50, so b0 is 50 + 200 = 250."""
    base = AgeModel(
        biology(), Recruitment(steepness=0.8, r0=100), FromNumbers(numbers), cycle or Baranov()
    )
    return replace(base, **changes)


def opening(operating_model, draws=ONE):
    return operating_model.start(draws, 60)[1]


def test_ogive_and_growth_pass_through_their_defining_points():
    assert logistic([3, 4.5, 1.5], a50=3, to95=1.5) == pytest.approx([0.5, 0.95, 0.05])
    assert von_bertalanffy([-1, 1], linf=50, k=HALF, t0=-1) == pytest.approx([0, 37.5])


def test_r0_and_b0_follow_from_each_other():
    assert model().unfished == pytest.approx((100, 250))
    from_b0 = model(recruitment=Recruitment(steepness=0.8, b0=500))
    assert from_b0.unfished == pytest.approx((200, 500))
    # Half of the year's mortality falls in the season, and half of that before spawning.
    assert model(Pulse(season_mortality=0.5)).unfished == pytest.approx((100, 250 * 0.5**0.25))


@pytest.mark.parametrize("cycle", [Baranov(), Baranov(spawning=0.3), Pulse(season_mortality=0.1)])
@pytest.mark.parametrize("curve", ["beverton_holt", "ricker"])
@pytest.mark.parametrize("first_age", [0, 1, 3])
def test_an_unfished_stock_stays_at_b0(cycle, curve, first_age):
    recruitment = Recruitment(steepness=0.7, r0=100, curve=curve)
    stock = opening(model(cycle, recruitment=recruitment, biology=biology(first_age=first_age)))
    for _ in range(50):
        season, stock = stock.fish(np.zeros(1))
    assert stock.numbers[:, 0] == pytest.approx([100, 50, 50], rel=1e-12)
    assert season.ssb == pytest.approx(stock.reference["b0"], rel=1e-12)


@pytest.mark.parametrize("curve", ["beverton_holt", "ricker"])
def test_steepness_is_recruitment_at_a_fifth_of_b0(curve):
    relative = Recruitment(steepness=0.7, r0=1, curve=curve).relative(np.array([0, 0.2, 1]))
    assert relative == pytest.approx([0, 0.7, 1])


def test_recruits_come_from_the_spawners_of_their_birth_year():
    stock = opening(model(Pulse(spawning=0), biology=biology(first_age=2)))
    recruits = []
    for catch in (200.0, 0, 0):
        _, stock = stock.fish(np.array([catch]))
        recruits.append(stock.numbers[0, 0])
    # U = 0.8 in year 1 leaves 50 + 4 × (15 + 5) = 130 t in year 2, whose young enter in year 4.
    assert recruits == pytest.approx([100, 100, 100 * 3.2 * 0.52 / (0.2 + 3 * 0.52)])


def test_a_pulse_year_by_hand():
    season, stock = opening(model(Pulse())).fish(np.array([100.0]))
    assert season.rate == pytest.approx(0.4)  # 100 of 0.5 × 2 × 50 + 4 × 50
    assert season.catch_at_age[:, 0] == pytest.approx([0, 10, 20])
    assert season.ssb == pytest.approx(45 + 160)  # half of the catch is gone
    assert season.surveyed(None, 0) == pytest.approx(250)
    assert season.surveyed(np.ones(3), 1) == pytest.approx(100 + 80 + 120)
    recruits = 100 * 3.2 * 0.82 / (0.2 + 3 * 0.82)
    assert stock.numbers[:, 0] == pytest.approx([recruits, 50, 20 + 15])


def test_a_pulse_with_an_even_number_of_ages_and_mortality_in_the_season():
    two_ages = Biology(weight=[1, 3], natural_mortality=4 * HALF, maturity=1, selectivity=1)
    season, _ = opening(model(Pulse(0.5), [100, 100], biology=two_ages)).fish(np.array([50.0]))
    assert (season.rate, season.ssb) == pytest.approx((0.25, 175))  # 200 t reach mid-season


def test_a_tac_above_the_stock_is_capped():
    season, stock = opening(model(Pulse(max_rate=0.8))).fish(np.array([1e9]))
    assert season.catch == pytest.approx(200)
    season, stock = opening(model(Baranov(max_f=2))).fish(np.array([1e9]))
    assert season.fishing_mortality == 2
    assert stock.numbers[2] == pytest.approx(25 * (np.exp(-1) + np.exp(-2)))


@given(st.floats(0, 150))
def test_baranov_takes_the_tac_as_the_differential_equation_does(tac):
    season, stock = opening(model()).fish(np.array([tac]))
    fishing = season.fishing_mortality[0] * np.array([0, 0.5, 1])

    def change(_, state):
        return [*(-(HALF + fishing) * state[:3]), fishing * state[:3] @ [1, 2, 4]]

    *survivors, catch = solve_ivp(change, (0, 1), [100, 50, 50, 0], rtol=1e-11, atol=1e-11).y[:, -1]
    assert catch == pytest.approx(tac, rel=1e-8, abs=1e-9)
    assert season.catch == pytest.approx(tac, rel=1e-10)
    assert stock.numbers[1:, 0] == pytest.approx([survivors[0], survivors[1] + survivors[2]])


@pytest.mark.parametrize("cycle", [Baranov(), Pulse()])
def test_an_extinct_stock_gives_zeros(cycle):
    season, stock = opening(model(cycle, [0, 0, 0])).fish(np.array([10.0]))
    assert season.catch == season.ssb == stock.numbers.sum() == 0


def test_year_classes_have_the_stated_mean_spread_and_autocorrelation():
    recruitment = Recruitment(steepness=1, r0=1, sd=0.8, autocorrelation=0.6)
    strengths = recruitment.year_classes(Draws(1, range(20_000)), 10)
    logs = np.log(strengths)
    assert strengths.mean() == pytest.approx(1, abs=0.015)
    assert logs.std(axis=1) == pytest.approx(0.8, abs=0.015)
    assert np.corrcoef(logs[4], logs[5])[0, 1] == pytest.approx(0.6, abs=0.015)


def test_events_strike_in_their_year_and_a_forecast_does_not_foresee_them():
    events = model(first_year=2000, year_classes={2001: 15}, die_offs={2001: [0, 0.5, 0.75]})
    stock = opening(events)
    assert stock.fish(np.zeros(1))[1].numbers[:, 0] == pytest.approx([1500, 25, 12.5])
    forecast = stock.perceived(np.ones(1)).fish(np.zeros(1))[1]
    assert forecast.numbers[:, 0] == pytest.approx([100, 50, 50])


@pytest.mark.parametrize("cycle", [Baranov(), Pulse()])
def test_a_fish_down_ends_each_replicate_at_its_own_depletion(cycle):
    noisy = model(
        cycle,
        biology=biology(natural_mortality=0.2),
        recruitment=Recruitment(steepness=0.8, b0=1000, sd=0.3),
        initial=FishDown((0.3, 0.4)),
    )
    draws = Draws(1, range(200))
    history, stock = noisy.start(draws, 5)
    targets = 300 + 100 * draws.of("depletion").uniform()
    assert (len(history), stock.year) == (20, 1)
    assert history[-1][1].ssb == pytest.approx(targets, rel=1e-4)
    assert history[0][1].fishing_mortality == pytest.approx(history[-1][1].fishing_mortality)


@pytest.mark.parametrize("cycle", [Baranov(), Pulse()])
def test_a_fish_down_is_the_same_alone_as_among_replicates_that_solve_sooner(cycle):
    late = model(
        cycle,
        biology=biology(natural_mortality=0.2, first_age=3),
        recruitment=Recruitment(steepness=0.8, b0=1000, sd=0.6),
        initial=FishDown((0.05, 1.2)),
    )
    together = opening(late, Draws(1, range(12))).numbers
    alone = [opening(late, Draws(1, range(at, at + 1))).numbers for at in range(12)]
    assert together == pytest.approx(np.hstack(alone), rel=1e-12)


def test_a_depletion_out_of_reach_stops_at_no_fishing_or_at_the_cap():
    for depletion, f in ((2.0, 0), (1e-9, 0.5)):
        history, _ = model(Baranov(0.5), initial=FishDown((depletion, depletion))).start(ONE, 1)
        assert history[-1][1].fishing_mortality == f


def test_draws_from_an_assessment_are_fished_at_their_own_f_and_m():
    start = FromNumbers([[100, 50, 50], [10, 8, 4]], [0, HALF, HALF], [[HALF] * 3, [2 * HALF] * 3])
    history, stock = model(initial=start).start(Draws(1, range(3)), 1)
    assert stock.numbers[1:] == pytest.approx(np.array([[50, 2.5, 50], [25, 1.5, 25]]))
    assert history[0][1].catch[0] == pytest.approx(0.5 * 0.75 * (100 + 200))


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: biology(maturity=[0, 1]), "maturity has 2 values"),
        (lambda: biology(maturity=[0, 50, 100]), "maturity must be at least 0 and at most 1"),
        (lambda: biology(natural_mortality=0), "natural_mortality must be above 0"),
        (lambda: biology(weight=[1, np.nan, 2]), "weight"),
        (lambda: Recruitment(steepness=0.1, r0=1), "steepness"),
        (lambda: Recruitment(steepness=0.8), "r0 or b0"),
        (lambda: FishDown((0.4, 0.3)), "low end first"),
        (lambda: model(die_offs={3: 1.5}), "die-off"),
        (lambda: opening(model(die_offs={1: 0.5})), "must come after 1"),
        (lambda: biology().at_age([1, 1]), "2 values, for 3 ages"),
        (lambda: model(Pulse(), biology=biology(selectivity=2)), "at most 1"),
        (lambda: opening(model(numbers=[1, 2])), "numbers has 2 ages"),
    ],
)
def test_impossible_models_are_refused(build, cause):
    with pytest.raises(InputError, match=cause):
        build()
