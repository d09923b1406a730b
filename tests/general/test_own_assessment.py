"""From an assessment to the stock: landings, forecasts, surveys and the catch's parts."""

import numpy as np
import pandas as pd
import pytest

from hcrkit.assessment.today import Forecast
from hcrkit.errors import InputError

STICK = {"Stick": {"rule": "ices_msy", "settings": {"btrigger": "0.8 bmsy"}}}
WEIGHT = np.array([0.3, 0.7, 1.2, 1.8, 2.4, 3.0])
MATURITY = np.array([0, 0.2, 0.6, 1, 1, 1])


@pytest.fixture
def faults(folder, shared_data):
    """A study of the simulated assessment in the shared data, with some keys of `data` added."""

    def study(rules=STICK, **files):
        files = {"numbers": "n.csv", "fishing_mortality": "f.csv"} | files
        data = {name: str(shared_data / "faults" / file) for name, file in files.items()}
        data = {"stock_weight": WEIGHT.tolist(), "maturity": MATURITY.tolist()} | data
        return folder.study("assessment", data=data, rules=rules)

    return study


@pytest.fixture
def accepted(folder, shared_data):
    def study(name, data=None, **keys):
        own = {"assessment": str(shared_data / "assessments" / name)} | (data or {})
        return folder.study("assessment", data=own, **{"rules": STICK, "ages": {}} | keys)

    return study


def table(folder, **columns):
    pd.DataFrame(columns).rename_axis("year").to_csv(folder.path / "yearly.csv")
    return {"tables": "yearly.csv"}


def test_landings_given_as_the_catch_do_not_shrink_the_advice(faults):
    study = faults({"Ratio": "two_over_three"}, tables="landings.csv")
    assert study.advised.tac == pytest.approx(112.9, abs=0.1)
    assert study.stock.landed_share == pytest.approx(0.45, abs=0.001)
    assert "45% of what the data by age give" in study.stock.urgent[0]
    assert study.catch_options.loc["Rule: Ratio", "landings"] == pytest.approx(50.8, abs=0.1)


def test_forecast_weights_are_used_in_their_years_alone(faults):
    plain, heavy = faults(), faults(stock_weight="weights_with_forecast.csv")
    assert heavy.stock.last_year == 2020
    assert heavy.reference == pytest.approx(plain.reference)
    closed = pd.Series(0.0, [2020, 2021, 2022])
    for years, factor in ((1, 1.5), (2, 1.5), (3, 1)):  # SSB in 2021, 2022 and 2023
        ssb = [Forecast(each.stock.today(closed[:years])).values["ssb"] for each in (plain, heavy)]
        assert ssb[1] == pytest.approx(factor * ssb[0])
    assert "forecast stock weights" in " ".join(heavy.stock.basis)


def test_a_table_of_ages_is_one_survey(faults, shared_data):
    stock = faults(tables="survey_at_age.csv").stock
    numbers = pd.read_csv(shared_data / "faults/survey_at_age.csv", index_col=0)
    assert list(stock.indices) == ["survey_at_age"]
    assert stock.indices["survey_at_age"].dropna().to_numpy() == pytest.approx(numbers @ WEIGHT)


def test_rows_after_the_last_catch_are_a_forecast(folder, truth):
    data = table(folder, catch=truth.catch.loc[:2018])
    stock = folder.study("assessment", data=data).stock
    assert stock.last_year == 2018
    assert "up to 2020 are taken to be a forecast" in stock.urgent[0]
    assert Forecast(stock.today(stock.catch)).values["ssb"] == pytest.approx(truth.ssb[2019])


def test_columns_of_catch_are_added(folder, truth):
    north = (0.75 * truth.catch).mask(truth.catch.index == 2000)
    data = table(folder, North=north, South=0.25 * truth.catch) | {"catch": ["North", "South"]}
    stock = folder.study("assessment", data=data).stock
    assert stock.catch.drop(2000).to_numpy() == pytest.approx(truth.catch.drop(2000))
    assert stock.stand_in  # neither is taken for an index
    assert "a blank counts as 0 in 2000" in " ".join(stock.notes)


def test_columns_in_two_units_are_not_added(folder, truth):
    data = table(folder, **{"A (t)": truth.catch, "B (kg)": truth.catch}) | {"catch": ["A", "B"]}
    with pytest.raises(InputError, match="A is in t, B is in kg"):
        folder.study("assessment", data=data)


@pytest.mark.parametrize("parts", ["landings discards", "catch landings", "catch discards"])
def test_any_two_of_catch_landings_and_discards_give_the_third(folder, truth, parts):
    shares = {"catch": 1, "landings": 0.8, "discards": 0.2}
    data = table(folder, **{name: shares[name] * truth.catch for name in parts.split()})
    stock = folder.study("assessment", data=data).stock
    assert stock.catch.to_numpy() == pytest.approx(truth.catch)
    assert stock.landings.to_numpy() == pytest.approx(0.8 * truth.catch)
    assert not stock.urgent


def test_landings_above_the_catch_are_refused(folder, truth):
    data = table(folder, catch=truth.catch, landings=2 * truth.catch)
    with pytest.raises(InputError, match="exceed the catch in 1991"):
        folder.study("assessment", data=data)


def test_a_tac_on_landings_is_raised_to_the_whole_catch(folder, truth):
    data = table(folder, landings=0.8 * truth.catch, discards=0.2 * truth.catch)
    data |= {"tacs": {2021: 4000}}
    study = folder.study("assessment", data=data)
    assert study.tac[2021] == 4000
    assert "taken to cover discards too" in " ".join(study.stock.notes)
    raised = folder.study("assessment", data=data | {"tacs_are": "landings"})
    assert raised.tac[2021] == pytest.approx(5000)
    with pytest.raises(InputError, match="do not tell landings from discards"):
        folder.study("assessment", data={"tacs_are": "landings"})


def test_an_assessment_is_named_in_one_way(folder):
    with pytest.raises(InputError, match=r"does not read `data\.numbers`.* beside `data\.assess"):
        folder.study("assessment", data={"assessment": "lowestoft", "numbers": "numbers.csv"})


def test_icelandic_haddock_follows_its_own_forecast(accepted, shared_data):
    path = shared_data / "assessments/taf_icelandic_haddock/output/summary.csv"
    stock = accepted("taf_icelandic_haddock").stock
    assert stock.last_year == 2014
    assert stock.ssb[2014].median() == pytest.approx(72_366, rel=0.001)
    output = path.parent
    n, f = (pd.read_csv(output / name, index_col=0) for name in ("natage.csv", "fatage.csv"))
    weight = pd.read_csv(output.parent / "data/wcatch.csv", index_col=0).loc[2015] / 1000
    n, f = n.loc[2015], f.loc[2015]
    catch = (n * f / (f + 0.2) * (1 - np.exp(-f - 0.2)) * weight).sum()  # the source's, in 2015
    ssb = Forecast(stock.today(pd.Series({2015: catch}))).values["ssb"]
    assert ssb == pytest.approx(84_960, rel=0.01)
    assert list(stock.indices) == ["smb", "smh"]


def test_stock_synthesis_brings_its_curve_and_its_uncertainty(accepted):
    stock = accepted("ss3_3.30_example").stock
    assert (stock.model.recruitment.steepness, stock.model.recruitment.sd) == (0.8, 0.6)
    assert stock.recruitment_basis["steepness"] == "the source's"
    assert stock.ssb_cv == pytest.approx(0.19, rel=0.01)
    assert stock.ssb[2022][:20].median() == pytest.approx(9552.99, rel=0.03)  # a few are even too
    assert Forecast(stock.today(stock.catch)).values["ssb"] == pytest.approx(9827.27, rel=0.001)
    assert stock.live == ["SURVEY1", "SURVEY2"]  # the second has fewer gaps, but sees only age 0
    assert "2 sexes are combined" in stock.basis[0]
    changed = accepted("ss3_3.30_example", ages={"recruitment": {"steepness": 0.6}}).stock
    assert changed.recruitment_basis["steepness"] == "given"
    assert changed.points["msy"].item() < 0.9 * stock.points["msy"].item()


def test_plaice_keeps_its_discards(accepted):
    study = accepted("flr_plaice")
    assert study.stock.landings[2017] == pytest.approx(84_749.8, rel=1e-4)
    assert study.stock.catch[2017] == pytest.approx(124_921.9, rel=1e-4)
    options = study.catch_options
    assert (options["landings"] + options["discards"]).to_numpy() == pytest.approx(options["catch"])
    assert 0.6 < options.loc["Status quo TAC", "landings"] / 124_921.9 < 0.75


def test_an_assessment_is_wound_back_without_its_forecast(accepted):
    stock = accepted("taf_icelandic_haddock", data_until=2012).stock
    assert stock.last_year == stock.indices.index[-1] == 2012
    assert not stock.model.forecast_biology


def test_another_unit_than_the_sources_is_refused(accepted):
    with pytest.raises(InputError, match="the assessment is in t, and the other data in kg"):
        accepted("taf_north_sea_cod", {"unit": "kg"})


@pytest.mark.slow
def test_a_last_catch_of_zero_is_named(folder, shared_data):
    study = folder.study(data={"tables": str(shared_data / "faults/zero_last_catch.csv")})
    assert any("The catch of 2026 is 0" in text for text in study.stock.urgent)
