import gzip

import numpy as np
import pytest

from hcrkit.errors import InputError
from hcrkit.io import read_assessment
from hcrkit.io.flr import SeveralStocksError

SSB = (50 * 2 * 0.5 + 20 * 3) * np.exp(-0.1)


def test_iterations_are_draws_and_grams_are_converted(made, tmp_path):
    made.save_r(tmp_path / "stock.rds", made.flstock(iterations=3, grams=True, forecast=2))
    made.save_r(tmp_path / "tuning.RData", indices=made.flindices())
    history = read_assessment(tmp_path)
    np.testing.assert_allclose(history.ssb, SSB * np.outer([1, 2, 3], [1, 1, 1]))
    assert (history.unit, history.fbar_ages) == ("t", (2, 3))
    assert history.reported["ssb_cv"][2003] == pytest.approx(0.5)
    assert history.landed_fraction[0, 0].tolist() == [0, 1, 1]
    assert history.survivors[:, 0].tolist() == [100, 200, 300]
    assert list(history.forecast["stock_weight"].index) == [2004, 2005]
    trawl, acoustic = history.surveys
    assert (trawl.name, trawl.timing, trawl.plus_group) == ("Beam trawl", 0.625, True)
    assert (acoustic.kind, acoustic.ages, acoustic.by_age) == ("biomass", (2, 3), False)


def test_units_are_joined_with_their_catch_and_ssb(made, tmp_path):
    history = read_assessment(made.save_r(tmp_path / "a.RData", stock=made.flstock(units=2)))
    np.testing.assert_allclose(history.ssb, 2 * SSB)
    np.testing.assert_allclose(history.catch[0], history.reported["catch"][:-1])
    assert "2 units" in history.combined[0]


def test_refusals_name_the_cause(made, tmp_path):
    stock = made.flstock()
    for message, workspace in {
        "4 seasons": {"a": made.flstock(seasons=4)},
        "harvest rate": {"a": made.flstock(harvest="hr")},
        "several stocks: 'a', 'b'": {"a": stock, "b": stock},
        "holds no FLStock or SAM fit. Give": {"a": made.flindices()},
        "other model's fit": {"fit": made.r(np.ones(3))},
        "cut short": {"a": stock[: len(stock) // 2]},
        "sequences past the limit": {"a": stock, "b": made.r_sequence(2e9)},
    }.items():
        with pytest.raises(InputError, match=message):
            read_assessment(made.save_r(tmp_path / "a.RData", **workspace))
    (tmp_path / "b.rds").write_bytes(gzip.compress((tmp_path / "a.RData").read_bytes()))
    with pytest.raises(InputError, match="or an R file"):
        read_assessment(tmp_path / "b.rds")


def test_plaice(shared_data):
    history = read_assessment(shared_data / "assessments" / "flr_plaice")
    assert (history.years[-1], history.fbar_ages, len(history.surveys)) == (2017, (2, 6), 6)
    assert history.ssb[0, -1] == pytest.approx(913_290, abs=1)
    assert history.reported["fbar"][2017] == pytest.approx(0.198709, abs=1e-6)
    np.testing.assert_allclose(history.catch[0], history.reported["catch"][:-1], rtol=1e-3)
    discards = history.caught * (1 - history.landed_fraction) * history.discard_weight
    np.testing.assert_allclose(discards[0].sum(axis=1), history.reported["discards"][:-1], 1e-3)


def test_sequences_share_one_budget(made, tmp_path):
    many = made.r((made.r_sequence(900_000),) * 5000)
    file = made.save_r(tmp_path / "a.RData", stock=made.flstock(), many=many)
    assert file.stat().st_size < 4000
    with pytest.raises(InputError, match="limit of 2,000,000 values in all"):
        read_assessment(file)


def test_one_stock_is_named_from_a_list(made, tmp_path):
    stocks = made.r_list(north=made.flstock(), south=made.flstock(units=2))
    file = made.save_r(tmp_path / "a.rds", stocks)
    with pytest.raises(SeveralStocksError) as refusal:
        read_assessment(file)
    assert refusal.value.names == ("north", "south")
    np.testing.assert_allclose(read_assessment(file, stock="south").ssb, 2 * SSB)
    with pytest.raises(InputError, match=r"called 'east'\. It has 'north', 'south'"):
        read_assessment(file, stock="east")


def test_stocks_of_one_name_are_told_apart_by_their_lists(made, tmp_path):
    old, new = made.r_list(cod=made.flstock()), made.r_list(cod=made.flstock(units=2))
    file = made.save_r(tmp_path / "a.RData", old=old, new=new)
    np.testing.assert_allclose(read_assessment(file, stock="new$cod").ssb, 2 * SSB)


def test_a_stock_without_numbers_takes_its_fits(made, tmp_path):
    empty = made.flstock(changed={"stock.n": [np.nan], "harvest": [np.nan]})
    fit = made.a4a_fit([300, 150, 60], [0.1, 0.2, 0.3])
    history = read_assessment(made.save_r(tmp_path / "a.RData", stock=empty, fit=fit))
    np.testing.assert_allclose(history.ssb, 3 * SSB)
    assert history.fishing_mortality[0, 0].tolist() == [0.1, 0.2, 0.3]
    assert "from the fit 'fit'" in history.assumed[0]
    assert not history.surveys


def test_a_fit_that_differs_from_its_stock_is_named_and_can_be_chosen(made, tmp_path):
    fit = made.a4a_fit([300, 150, 60], [0.1, 0.2, 0.3])
    file = made.save_r(tmp_path / "a.RData", stock=made.flstock(), run2=fit)
    history = read_assessment(file)
    np.testing.assert_allclose(history.ssb, SSB)
    assert "differ from the fit 'run2'" in history.cautions[0]
    np.testing.assert_allclose(read_assessment(file, stock="run2").ssb, 3 * SSB)


def test_iterations_give_the_error_of_recruits(made, tmp_path):
    file = made.save_r(tmp_path / "a.rds", made.flstock(iterations=3, forecast=1))
    cv = read_assessment(file).reported["recruits_cv"]
    # The logs of 1, 2 and 3 have a variance of 0.30863.
    assert cv[2004] == pytest.approx(np.sqrt(np.expm1(0.30863)), rel=1e-4)


def test_a_share_just_above_one_is_a_caution(made, tmp_path):
    stock = made.flstock(changed={"mat": [0, 0.5, 1.0008]})
    history = read_assessment(made.save_r(tmp_path / "a.rds", stock))
    np.testing.assert_allclose(history.ssb, SSB)
    assert "mat, a share is above 1 for 2001-2003, age 3" in history.cautions[0]


def test_every_fault_is_listed_at_once(made, tmp_path):
    changed = {"mat": [0, 50, 100], "m": [0.2, np.nan, 0.2], "stock.wt": [1, 2, 0]}
    with pytest.raises(InputError, match="3 faults") as refusal:
        read_assessment(made.save_r(tmp_path / "a.rds", made.flstock(changed=changed)))
    for fault in (
        "mat cannot be 50",
        "m has no value for 2001, age 2",
        "0 in every year for age 3",
    ):
        assert fault in str(refusal.value)


def test_real_blemishes(shared_data):
    cod = read_assessment(shared_data / "ices/stocks/cod.27.24-32.rds")
    assert cod.maturity.max() == 1
    assert "slot mat" in cod.cautions[0]
    haddock = read_assessment(shared_data / "ices/stocks/had.27.6b.rds")
    assert haddock.f_before_spawning.max() == 1
    assert "harvest.spwn is a copy of F" in haddock.cautions[0]


def test_turbot_with_its_flsam_fit(shared_data):
    history = read_assessment(shared_data / "ices/fits/flsam_turbot.RData")
    assert history.years[-1] == 2017
    assert np.median(history.ssb[:, -1]) == pytest.approx(10_183, abs=0.5)
    drawn = np.log(history.ssb[:, -1]).std()
    assert drawn == pytest.approx(history.reported["ssb_cv"][2017], rel=0.03)
    assert [survey.name for survey in history.surveys] == ["SNS", "BTS-ISIS", "NL_LPUE"]


def test_a_list_of_real_stocks(shared_data):
    file = shared_data / "ices/eqsim/icesStocks.rda"
    with pytest.raises(SeveralStocksError) as refusal:
        read_assessment(file)
    assert len(refusal.value.names) == 10
    assert read_assessment(file, stock="codNS").years[0] == 1963


def test_a_fit_goes_with_the_stock_that_has_no_numbers(made, tmp_path):
    empty = made.flstock(changed={"stock.n": [np.nan], "mat": [0, 0, 1]})
    fit = made.a4a_fit([300, 150, 60], [0.1, 0.2, 0.3])
    file = made.save_r(tmp_path / "a.RData", old=made.flstock(), new=empty, fit=fit)
    np.testing.assert_allclose(read_assessment(file, stock="fit").ssb, 60 * 3 * np.exp(-0.1))
