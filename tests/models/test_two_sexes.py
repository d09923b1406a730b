"""Two sexes, against a plain projection that keeps each in its own array."""

import numpy as np
import pytest

from hcrkit.errors import InputError
from hcrkit.models import (
    AgeModel,
    Baranov,
    Biology,
    CatchCurve,
    FromNumbers,
    Pulse,
    Recruitment,
    Survey,
    equilibrium,
)
from hcrkit.models.draws import Draws

# A row for each sex.
WEIGHT = np.array([[0.1, 0.8, 2.0, 4.0], [0.1, 0.5, 1.0, 1.4]])
M = np.array([[0.2, 0.2, 0.2, 0.2], [0.35, 0.35, 0.35, 0.35]])
SELECTIVITY = np.array([[0.0, 0.5, 1.0, 1.0], [0.0, 0.1, 0.4, 0.7]])
MATURITY = np.array([[0.0, 0.2, 0.9, 1.0], [0.0, 0.0, 0.0, 0.0]])
START = np.array([[400.0, 300, 200, 500], [600, 250, 100, 200]])
SHARE, STEEPNESS, R0 = np.array([0.4, 0.6]), 0.7, 1000


def model(first_age=1, cycle=None):
    biology = Biology(
        weight=WEIGHT.T.ravel(),
        natural_mortality=M.T.ravel(),
        maturity=MATURITY.T.ravel(),
        selectivity=SELECTIVITY.T.ravel(),
        first_age=first_age,
        groups={"Female": SHARE[0], "Male": SHARE[1]},
    )
    curve = Recruitment(steepness=STEEPNESS, r0=R0)
    return AgeModel(biology, curve, FromNumbers(START.T.ravel()), cycle or Baranov())


def plain(f, years, first_age):
    """Each year's SSB and catch."""
    unfished = SHARE[0] * R0 * np.exp(-0.2 * np.arange(4))
    unfished[-1] /= 1 - np.exp(-0.2)
    b0 = unfished @ (WEIGHT * MATURITY)[0]
    numbers, z, rows = START.copy(), M + f * SELECTIVITY, []
    for _ in range(years):
        ssb = (numbers * WEIGHT * MATURITY).sum()
        rows.append((ssb, (numbers * WEIGHT * f * SELECTIVITY / z * (1 - np.exp(-z))).sum()))
        alive = numbers * np.exp(-z)
        numbers = np.roll(alive, 1, axis=1)
        numbers[:, -1] += alive[:, -1]
        parents = ssb if first_age else (numbers * WEIGHT * MATURITY).sum()
        young = 4 * STEEPNESS * R0 * parents
        numbers[:, 0] = SHARE * young / (b0 * (1 - STEEPNESS) + parents * (5 * STEEPNESS - 1))
    return np.array(rows)


@pytest.mark.parametrize("first_age", [0, 1])
@pytest.mark.parametrize("f", [0, 0.2, 0.8])
def test_each_sex_follows_its_own_mortality_at_any_f(f, first_age):
    expected = plain(f, 400, first_age)
    _, stock = model(first_age).start(Draws(1, range(1)), 30)
    for ssb, catch in expected[:30]:
        season, stock = stock.fish(np.array([catch]))
        assert (season.ssb.item(), season.fishing_mortality.item()) == pytest.approx((ssb, f))
    settled = equilibrium(model(first_age), f)
    assert (settled.ssb, settled.catch) == pytest.approx(expected[-1])


def test_observers_add_up_the_sexes():
    _, stock = model().start(Draws(1, range(1)), 1)
    season = stock.season_at(np.zeros(1))
    assert season.recruits == 1000
    assert Survey(selectivity=[1, 1, 0, 0]).truth(season) == pytest.approx(100 + 240 + 125)
    middle = (START * np.exp(-M / 2)).sum(axis=0)
    curve = CatchCurve(from_age=2, to_age=3, selectivity=np.ones(4))
    assert curve.truth(season) == pytest.approx(np.log(middle[1] / middle[2]))


def test_a_pulse_fishery_has_one_sex():
    with pytest.raises(InputError, match="groups need the Baranov cycle"):
        model(cycle=Pulse())
