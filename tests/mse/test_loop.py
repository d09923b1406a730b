from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from hcrkit.assessment import Shortcut
from hcrkit.assessment.interface import Estimate
from hcrkit.errors import InputError
from hcrkit.models import Survey
from hcrkit.mse import Implementation, Procedure, advice_history, simulate, simulation
from hcrkit.rules import Advice, limited, survey_growth, work_out


def share(index, *, rate=0.2):
    return rate * index[..., -1]


def one_run(scenario, rule, years=4, replicates=1, **options):
    run = simulate(scenario, {"rule": rule}, years=years, replicates=replicates, seed=1, **options)
    return run.squeeze()


def test_the_loop_by_hand(steady):
    run = one_run(steady, Procedure(partial(share, rate=0.5), data_lag=0))
    # B' = 100 + (B − C)/2, and C is half of last year's B.
    assert run.ssb.values == pytest.approx([200, 150, 125, 125])
    assert run.catch.values == pytest.approx([100, 100, 75, 62.5])
    assert list(run.year) == [2001, 2002, 2003, 2004]


def test_the_last_data_year_is_right_when_both_lags_and_the_interval_exceed_one(steady):
    procedure = Procedure(lambda year: year[-1] - 1990, data_lag=2, management_lag=2, interval=3)
    run = one_run(replace(steady, fixed_tacs=[1]), procedure, years=8)
    assert list(run.tac) == [1, 8, 8, 8, 11, 11, 11, 14]  # 2002's advice uses 1998's data
    assert run.decisions == 3


def test_series_line_up_with_their_years(steady):
    run = one_run(replace(steady, last_tac=9), lambda catch, previous: catch[..., -1] + previous)
    assert list(run.tac) == [4 + 9, 5 + 13, 13 + 18, 18 + 31]


@pytest.mark.parametrize("rule", [survey_growth, limited(survey_growth, maximum=1000)])
def test_the_loop_and_a_table_both_count_a_tac_set_after_the_data(steady, rule):
    # The index is flat, so the advice is the mean of the TACs 4, 5 and 30.
    past = {**steady.past, "tac": steady.past["catch"]}
    assert one_run(replace(steady, fixed_tacs=[30], past=past), rule).tac[1] == pytest.approx(13)
    table = pd.DataFrame(
        {"index": [200] * 5 + [None], "tac": [1, 2, 3, 4, 5, 30]}, range(1996, 2002)
    )
    assert work_out(rule, table).advice == pytest.approx(13)
    history = advice_history({"rule": rule}, table.loc[:2000], previous=30.0, since=2000)
    assert history.latest.loc["rule", "advice"] == pytest.approx(13)


def test_several_surveys_have_their_own_axis_and_errors(noisy):
    scenario = replace(noisy, observations={"indices": [Survey(cv=0.2), Survey(cv=0.2)]})
    run = one_run(scenario, lambda indices: 0 * indices[:, 1, -1], 4, 3, record=["indices"])
    assert run.indices.sizes == {"replicate": 3, "survey": 2, "year": 4}
    assert (run.indices[:, 0] != run.indices[:, 1]).all()


def test_only_what_the_rule_reads_is_observed(steady):
    scenario = replace(steady, observations={"index": Survey(), "mean_length": None})
    assert one_run(scenario, share).tac[0] == 40


@pytest.mark.parametrize(
    "rule", [share, lambda index: Advice(np.nan_to_num(share(index)), {}, index[..., -1] > 0)]
)
def test_a_replicate_without_data_keeps_its_advice_and_is_counted(steady, rule):
    scenario = replace(steady, observations={"index": Survey(missing_years=[2002])})
    run = one_run(scenario, Procedure(rule, data_lag=0))
    assert run.tac.values == pytest.approx([40, 40, 40, 0.2 * 170])
    assert (run.held, run.failed, run.decisions) == (1, 0, 4)


def test_a_failed_fit_keeps_the_advice_and_is_counted(steady):
    class Fragile:
        reads = ("index",)

        def start(self, draws, years):
            return lambda evidence: Estimate(
                {"ssb": np.array([50.0, 60])}, abs, np.array([0, 1]) > 0
            )

    run = one_run(steady, Procedure(lambda ssb: ssb, Fragile(), data_lag=0), 2, 2)
    assert run.tac.values.tolist() == [[50, 50], [5, 5]]
    assert (list(run.failed), list(run.held)) == ([0, 2], [0, 0])


def test_implementation_error_moves_the_catch_but_not_the_tac(steady):
    scenario = replace(steady, implementation=Implementation(bias=0.25, cv=0.1))
    run = one_run(scenario, lambda: 20.0, replicates=5000)
    assert (run.tac == 20).all()
    assert (run.catch.mean(), run.catch.std()) == pytest.approx((25, 2.5), abs=0.06)


def test_the_shortcut_projects_its_error_under_the_tac_already_set(steady):
    def half():
        return Advice(np.log(2), quantity="fishing_mortality")

    scenario = replace(steady, fixed_tacs=[20, 40])
    run = one_run(scenario, Procedure(half, Shortcut(bias=0.5)), 3, record=["tac", "estimated_ssb"])
    # 2002 opens with 90 survivors, seen as 135, and 100 recruits from the curve. Less 40 and
    # halved, with 100 more recruits, that is 197.5.
    assert (run.estimated_ssb[2], run.tac[2]) == pytest.approx((197.5, 98.75))
    assert one_run(steady, half).fishing_mortality.values == pytest.approx(np.log(2))


def test_history_comes_before_the_same_projection(noisy):
    whole = one_run(noisy, share, replicates=5, history=True)
    assert whole.year[0] == 1993
    xr.testing.assert_identical(whole.sel(year=slice(2001, None)), one_run(noisy, share, 4, 5))


def test_results_do_not_depend_on_order_company_length_or_pieces(noisy, monkeypatch):
    rules = {"low": share, "high": partial(share, rate=0.4)}
    small = simulate(noisy, rules, years=6, replicates=70, seed=3)
    monkeypatch.setattr(simulation, "PIECE_REPLICATES", 37)
    monkeypatch.setattr(simulation, "PIECE_RULES", 2)
    others = {
        "other": Procedure(lambda ssb: ssb / 9, Shortcut(cv=0.2)),
        **dict(reversed(rules.items())),
    }
    large = simulate({"x": noisy, "base": noisy}, others, years=9, replicates=130, seed=3)
    series = ["ssb", "catch", "tac"]
    xr.testing.assert_equal(large[series].sel(small.coords), small[series])
    assert not small.equals(simulate(noisy, rules, years=6, replicates=70, seed=4))


def test_a_misspelt_past_series_is_refused(steady):
    with pytest.raises(InputError, match="past has indx"):
        replace(steady, past={"indx": [1.0]})


def scribble(index):
    index[..., -1] = 0


def test_a_rule_cannot_rewrite_the_data(steady):
    with pytest.raises(ValueError, match="read-only"):
        one_run(steady, scribble)


@pytest.mark.parametrize(
    ("rule", "options", "cause"),
    [
        (lambda idnex: 1, {}, "nothing supplies idnex"),
        (lambda ssb: 1, {}, "comes from an assessment"),
        (lambda index: index, {}, "one value for each replicate"),
        (lambda: -1, {}, "negative advice"),
        (Procedure(share, data_lag=9), {}, "needs data from 1991"),
        (Procedure(share, Shortcut()), {}, "fixed_tacs"),
        (share, {"record": ["sbb"]}, "cannot record sbb"),
        (share, {"replicates": 10**10}, "limit"),
        (share, {"replicates": 10**8}, "bytes of results"),
    ],
)
def test_mistakes_are_named(steady, rule, options, cause):
    with pytest.raises(InputError, match=cause):
        one_run(steady, rule, **options)
