from math import log

import numpy as np
import pytest

from hcrkit.models.baranov import catch_numbers


def test_equal_mortalities_share_the_deaths():
    # Each alone would halve the stock, so 75 of 100 die.
    assert catch_numbers(100, log(2), log(2)) == pytest.approx(37.5)


def test_no_mortality_catches_nothing_and_a_gap_stays_a_gap():
    caught = catch_numbers(np.array([[100.0], [200.0]]), np.array([0, log(2), np.nan]), 0)
    np.testing.assert_allclose(caught, [[0, 50, np.nan], [0, 100, np.nan]])
