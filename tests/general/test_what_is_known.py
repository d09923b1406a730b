"""The advice, the catch options and the loop know the same things, and nothing that is unseen."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hcrkit.assessment import Shortcut
from hcrkit.assessment.today import Forecast, Today
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.models import AgeModel, Baranov, Biology, FromNumbers, ProductionModel, Recruitment
from hcrkit.models.young_fish import YoungFish
from hcrkit.mse import Procedure, Scenario, simulate
from hcrkit.rules import ices_msy
from hcrkit.studies import GeneralStudy, Plan

LAST = 2020
NO_ERROR = {"cv": 0}
stocks = st.fixed_dictionaries(
    {
        "first_age": st.integers(0, 3),
        "m_share": st.sampled_from([0, 0.25, 0.5]),
        "f_share": st.sampled_from([0, 0.25, 0.67]),
        "sexes": st.integers(1, 2),
    }
)


def model_of(first_age, m_share, f_share, sexes, sd):
    def by_sex(females, males):
        return np.ravel([females, males][:sexes], order="F")

    biology = Biology(
        weight=by_sex([0.2, 0.7, 1.5, 2.5, 4], [0.2, 0.6, 1.1, 1.6, 2]),
        natural_mortality=by_sex([0.3] * 5, [0.4] * 5),
        maturity=by_sex([0, 0.3, 0.8, 1, 1], [0] * 5),
        selectivity=by_sex([0.2, 0.6, 1, 1, 1], [0.2, 0.4, 0.8, 1, 1]),
        first_age=first_age,
        groups={"Female": 0.5, "Male": 0.5} if sexes == 2 else None,
    )
    start = FromNumbers(
        by_sex([900, 500, 200, 80, 40], [900, 450, 180, 60, 20]),
        0.4 * biology.selectivity,
        spawners=[900, 400][: first_age - 1] if first_age > 1 else None,
    )
    curve = Recruitment(steepness=0.7, r0=1200 * sexes, sd=sd)
    cycle = Baranov(spawning=m_share, f_before_spawning=f_share)
    return AgeModel(biology, curve, start, cycle, first_year=LAST + 1)


def study_of(model, lag, limits):
    years = [LAST - 1, LAST]
    stock = ConditionedStock(
        model=model,
        draws=1,
        catch=pd.Series(300.0, years),
        indices=pd.DataFrame(index=years),
        surveys={},
        ssb=pd.DataFrame([[700.0, 700.0]], columns=years),
        fishing_mortality=pd.DataFrame([[0.4, 0.4]], columns=years),
        points=pd.DataFrame([{"b0": 6000.0, "bmsy": 2000.0, "fmsy": 0.3, "msy": 500.0}]),
        cautions=[],
    )
    rule = {"rule": "ices_msy", "settings": {"fmsy": 0.4, "btrigger": 2500}, "limits": limits}
    plan = Plan(rules={"Stick": rule}, lag=lag, years=3, replicates=50, shortcut=NO_ERROR)
    return GeneralStudy(plan, condition=lambda until: stock)


@settings(max_examples=25)
@given(stocks, st.integers(1, 3), st.sampled_from([None, {"cap": 0.2}]))
def test_without_errors_the_working_the_options_and_the_loop_agree(stock, lag, limits):
    study = study_of(model_of(**stock, sd=0), lag, limits)
    option = study.catch_options.loc["Rule: Stick"]
    told = float(study.advised.working.set_index("Term").filter(like="SSB", axis=0).iloc[0, 0])

    # The simulated assessment must find today's advice too, without being handed it.
    procedure = study.procedures["Stick"]
    rules = {"today": procedure, "simulated": replace(procedure, today=None)}
    record = ["tac", "ssb", "fishing_mortality", "estimated_ssb"]
    scenario = study.scenarios["Base"]
    runs = simulate(scenario, rules, years=lag + 2, replicates=1, seed=1, record=record).squeeze()
    for name in rules:
        run = runs.sel(rule=name)
        first = run.sel(year=study.year)
        assert first.tac.item() == pytest.approx(study.advised.tac, rel=1e-6)
        assert first.tac.item() == pytest.approx(option["catch"], rel=1e-6)
        assert first.fishing_mortality.item() == pytest.approx(option["fishing_mortality"], 1e-6)
        assert first.fishing_mortality.item() == pytest.approx(study.advised.fishing_mortality)
        assert first.ssb.item() == pytest.approx(told, rel=1e-5)
        assert first.ssb.item() == pytest.approx(option["ssb"] / (1 + option["ssb_change"]))
        advised = run.sel(year=slice(study.year, None))
        assert advised.estimated_ssb.values == pytest.approx(advised.ssb.values, rel=1e-6)


@settings(max_examples=25)
@given(stocks, st.integers(1, 3), st.integers(LAST + 1, LAST + 3), st.booleans())
def test_no_decision_changes_with_what_is_not_yet_observed(stock, lag, year, dying):
    model = model_of(**stock, sd=0.6)
    surprise = {"die_offs": {year: 0.5}} if dying else {"year_classes": {year: 8.0}}
    scenarios = {
        name: Scenario(each, fixed_tacs=[300] * (lag - 1))
        for name, each in {"usual": model, "surprise": replace(model, **surprise)}.items()
    }
    rule = partial(ices_msy, fmsy=0.4, btrigger=2500)
    procedure = Procedure(rule, Shortcut(cv=0.2, autocorrelation=0.5), management_lag=lag - 1)
    tac = simulate(scenarios, {"stick": procedure}, years=7, replicates=5, seed=1)["tac"].squeeze()

    # Data for `year` set the TAC `lag` years later.
    usual, surprised = tac.sel(year=slice(year + lag - 1))
    np.testing.assert_array_equal(usual, surprised)
    usual, surprised = tac.sel(year=year + lag)
    assert (usual != surprised).all()


@dataclass(frozen=True, eq=False)
class OtherDraws(AgeModel):
    """From the year `since`, every replicate meets the other of two past years."""

    since: int = 0

    def _drawn(self, draws, years):
        drawn = super()._drawn(draws, years)
        later = np.arange(years + 1)[:, None] >= self.since - self.first_year
        return replace(drawn, picks={name: own ^ later for name, own in drawn.picks.items()})


def varying(model, *names):
    usual = model.biology
    other = replace(usual, **{name: getattr(usual, name) ** 1.5 for name in names})
    return replace(model, drawn_years={"biology": [usual, other], "selectivity": [usual, other]})


@settings(max_examples=25)
@given(stocks, st.integers(1, 3), st.integers(LAST + 1, LAST + 3))
def test_no_decision_changes_with_a_drawn_year_that_is_not_yet_observed(stock, lag, year):
    names = ["weight", "catch_weight", "maturity", "natural_mortality", "selectivity"]
    model = varying(model_of(**stock, sd=0.6), *names)
    scenarios = {
        name: Scenario(each, fixed_tacs=[300] * (lag - 1))
        for name, each in {"usual": model, "other": OtherDraws(**vars(model), since=year)}.items()
    }
    rule = partial(ices_msy, fmsy=0.4, btrigger=2500)
    procedure = Procedure(rule, Shortcut(cv=0.2, autocorrelation=0.5), management_lag=lag - 1)
    run = simulate(scenarios, {"stick": procedure}, years=7, replicates=5, seed=1).squeeze()

    usual, other = run["ssb"].sel(year=year)
    assert (usual != other).all()
    usual, other = run["tac"].sel(year=slice(year + lag - 1))
    np.testing.assert_array_equal(usual, other)
    usual, other = run["tac"].sel(year=year + lag)
    assert (usual != other).all()


def test_a_drawn_year_is_not_taken_for_an_error_of_todays_assessment():
    # Maturity changes no numbers until its year's young recruit, three years later.
    model = model_of(first_age=3, m_share=0, f_share=0, sexes=1, sd=0)
    today = Today(model, draws=1, pending=[], last_f=0.4)
    rule = partial(ices_msy, fmsy=0.4, btrigger=2500)
    shortcut = Shortcut(cv=0.2, autocorrelation=0.9)
    rules = {"stick": Procedure(rule, shortcut, management_lag=0, today=today)}
    scenarios = {"steady": Scenario(model), "varying": Scenario(varying(model, "maturity"))}
    steady, varied = simulate(scenarios, rules, years=2, replicates=5, seed=1)["tac"]
    np.testing.assert_allclose(varied, steady, rtol=1e-12)


def test_a_production_stocks_newest_process_error_is_not_known():
    model = ProductionModel(b0=1000, fmsy=0.2, biomass=500, process_sd=0.3, first_year=2025)
    tenth = Procedure(lambda biomass: biomass / 10, Shortcut(), management_lag=0)
    run = simulate(Scenario(model), {"tenth": tenth}, years=2, replicates=20, seed=1).squeeze()
    # 500 grows by 100 and loses 50.
    assert run["tac"].sel(year=2026).values == pytest.approx(55)
    assert run["ssb"].sel(year=2026).std() > 50


def test_a_partly_seen_year_class_has_the_stated_error_and_no_bias():
    random = np.random.default_rng(1)
    true = random.lognormal(-(0.7**2) / 2, 0.7, 200_000)
    estimate = YoungFish([0.41], random.normal(size=(1, len(true)))).estimate(0, true, 0.7)
    error = np.log(estimate / true)
    assert error.std() == pytest.approx(0.41, abs=0.003)
    assert (true / estimate).mean() == pytest.approx(1, abs=0.003)
    assert np.corrcoef(error, np.log(estimate))[0, 1] == pytest.approx(0, abs=0.01)


def test_an_index_that_comes_early_gives_the_printed_tac_in_the_loop(folder):
    table = folder.table.copy()
    table.loc[table.index[-1] + 1, "Index autumn"] = 2 * table["Index autumn"].iloc[-1]
    table.to_csv(folder.path / "early.csv")
    rules = {"Ratio": {"rule": "index_ratio", "indices": "Index autumn"}}
    study = folder.study(data={"tables": "early.csv"}, rules=rules, lags={"Index autumn": 1})
    first = study.run["tac"].sel(year=study.year)
    assert first.values.ravel() == pytest.approx(study.advised.tac)


@pytest.fixture
def cod(folder, shared_data):
    """A study of North Sea cod's TAF tables, cut to some years and ages."""

    def study(last, f, trigger, *, first_age=1, survivors=False, shares=None, tac=None, **keys):
        copy = folder.path / "cod"
        copy.mkdir()
        for file in (shared_data / "assessments" / "taf_north_sea_cod").glob("*.csv"):
            end = last + 1 if survivors and file.stem == "natage" else last
            table = pd.read_csv(file, index_col=0).loc[:end]
            if file.stem != "summary":
                table.iloc[:, first_age - 1 :].to_csv(copy / file.name)
            elif first_age == 1 and not shares:  # or its totals would not be the tables'
                table.to_csv(copy / file.name)
            if file.stem == "maturity":
                for name, share in (shares or {}).items():
                    (0 * table + share).to_csv(copy / f"{name}.csv")
        data = {"assessment": "cod", "tacs": {last + 1: tac} if tac else None}
        rules = {"Stick": {"rule": "ices_msy", "settings": {"fmsy": f, "btrigger": trigger}}}
        keys = {"rules": rules, "ages": {"fbar": [2, 4]}, "shortcut": NO_ERROR} | keys
        return folder.study("assessment", data=data, **keys)

    return study


@pytest.mark.parametrize(("share", "tac"), [(0.67, 6003), (0.25, 7279)])
def test_cods_f_and_ssb_at_spawning_are_solved_together(cod, share, tac):
    shares = {"propf": share, "propm": share}
    study = cod(2000, 0.3, 150_000, survivors=True, shares=shares, tac=85_000)
    assert study.advised.tac == pytest.approx(tac, rel=0.001)


def test_the_shares_of_f_and_m_before_spawning_are_both_kept(cod):
    stock = cod(2000, 0.3, 150_000, shares={"propf": 0, "propm": 0.5}).stock
    biology = stock.model.biology
    spawners = biology.maturity * biology.weight * np.exp(-0.5 * biology.natural_mortality)
    ahead = Forecast(stock.today(stock.catch)).ahead
    for f in (0.0, 1.0):
        assert ahead.ssb_at(np.array([f])) == pytest.approx(spawners @ ahead.numbers)


def test_cods_first_year_classes_come_from_their_own_parents(cod):
    # Under this TAC in force, taking the first simulated SSB for the parents gives 14,410 t.
    study = cod(2001, 0.3, 20_000, first_age=3, tac=34_730, ages={"fbar": [3, 4]})
    assert study.advised.tac == pytest.approx(23_839, rel=0.001)


def test_cods_risk_counts_the_recruits_that_no_survey_has_seen(cod):
    objectives = {"Safe": {"metric": "prob3", "years": [6, 25], "at_most": 0.05}}
    keys = {"limit": 118_000, "objectives": objectives, "years": 25, "replicates": 1000}
    study = cod(2015, 0.65, 165_000, shortcut={"cv": "own"}, **keys)
    # An independent model gives about 20%, and 3.7% if the manager is told the true recruits.
    assert study.results.loc[("Base", "Stick", "Safe"), "value"] == pytest.approx(0.2, abs=0.04)
    tuned = study.tune("Stick", "fmsy", (0.2, 0.8), objective="Safe")
    assert tuned.value == pytest.approx(0.45, abs=0.04)


@pytest.mark.parametrize(
    ("name", "ages"),
    [("ss3_3.30_example", {}), ("flr_plaice", {}), ("flr_plaice", {"varying_years": 10})],
)
def test_the_loop_tests_the_printed_tac_and_finds_the_printed_risk(folder, shared_data, name, ages):
    data = {"assessment": str(shared_data / "assessments" / name)}
    rules = {"Stick": {"rule": "ices_msy", "settings": {"btrigger": "0.8 bmsy"}}}
    keys = {"data": data, "rules": rules, "ages": ages, "replicates": 2010, "years": 3}
    limit = 0.85 * folder.study("assessment", **keys).catch_options.loc["Rule: Stick", "ssb"]
    study = folder.study("assessment", limit=float(limit), **keys)
    run = study.run.squeeze()
    assert run["tac"].sel(year=study.year).values == pytest.approx(study.advised.tac)
    risk = (run["ssb"].sel(year=study.year + 1) < limit).mean().item()
    assert risk > 0.05
    assert risk == pytest.approx(study.catch_options.loc["Rule: Stick", "risk"], abs=1e-3)
