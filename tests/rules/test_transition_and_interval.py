"""The MSY rule's gradual transition and DCAC's interval, against hand calculations."""

import numpy as np
import pytest

from hcrkit.errors import InputError
from hcrkit.rules import dcac, ices_msy, work_out

GRADUAL = {"fmsy": 0.3, "btrigger": 200, "starting_f": 0.8}


@pytest.mark.parametrize(
    ("ssb", "settings", "f"),
    [
        (300, {"transition": 0.6}, 0.32 + 0.18),
        (300, {"transition": 0.8}, 0.16 + 0.24),
        (300, {"transition": 1}, 0.3),
        (100, {"transition": 0.6}, 0.32 + 0.09),
        (100, {"transition": 0.6, "blim": 120}, 0),
        (100, {"transition": 0.6, "close_below": 120}, 0),
        (100, {"transition": 0.6, "blim": 120, "rebuilding_f": 0.05}, 0.05),
        (100, {"transition": 0.6, "blim": 120, "rebuilding_f": 0.25}, 0.15),
    ],
)
def test_f_moves_towards_the_rule_unless_the_stock_is_low(ssb, settings, f):
    assert ices_msy(ssb, **GRADUAL, **settings).value == pytest.approx(f)


def test_a_transition_needs_a_start():
    with pytest.raises(InputError, match="needs starting_f"):
        ices_msy(300, fmsy=0.3, btrigger=200, transition=0.6)


def test_dcacs_interval_is_that_of_drawing_the_decline():
    advice = dcac([100] * 10, natural_mortality=0.1, decline=0.4, decline_sd=0.1, cap=None)
    interval = [advice.steps["dcac_lower_95"], advice.steps["dcac_upper_95"]]
    assert advice.value == pytest.approx(50)
    assert interval == pytest.approx([1000 / 24.9, 1000 / 15.1], rel=1e-4)  # 10 + (10 ± 4.9)
    declines = np.random.default_rng(1).normal(0.4, 0.1, 100_000)
    drawn = np.quantile(1000 / (10 + declines / 0.04), [0.025, 0.975])
    assert interval == pytest.approx(drawn, rel=0.01)


def test_dcac_may_have_no_upper_bound():
    working = work_out(dcac, catch=[100] * 10, natural_mortality=0.1, decline=0.4, decline_sd=0.5)
    assert working.steps["dcac_lower_95"] == pytest.approx(1000 / 35)  # the decline stops at 1
    assert "dcac_upper_95" not in working.steps
    assert "no upper bound" in working.warnings[0]
