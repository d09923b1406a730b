"""A study of a notebook's own model: its calendar, past advice, sweeps and SB(F=0)."""

import numpy as np
import pandas as pd
import pytest

from hcrkit.errors import InputError
from hcrkit.keys.calendar import Calendar
from hcrkit.models import AgeModel, Biology, FromNumbers, Recruitment, Survey
from hcrkit.studies import GeneralStudy, KnownModel, Plan

BIOLOGY = Biology(
    weight=[1, 2, 3], natural_mortality=0.3, maturity=[0, 1, 1], selectivity=[0, 1, 1]
)
UNFISHED = 100 * np.exp([0, -0.3, -0.6]) / [1, 1, 1 - np.exp(-0.3)]
B0 = UNFISHED @ [0, 2, 3]
CURVE = Recruitment(r0=100, steepness=1, sd=0)
DATA = pd.DataFrame(
    {"catch": [50, 50, 60, 40, 45, 55], "CPUE": [7, 8, 6, 9, 6, 7.5]}, range(2015, 2021)
)
SURVEY = Survey(q=0.01, cv=0.2)
FLAT = {"rule": "flat", "settings": {"level": 50}}


def study_of(first_year=2015, rules=None, others=None, **keys):
    model = AgeModel(BIOLOGY, CURVE, FromNumbers(UNFISHED), first_year=first_year)
    known = KnownModel(model, DATA["catch"], DATA[["CPUE"]], {"CPUE": SURVEY})
    keys = {"lag": 1, "years": 4, "replicates": 10} | keys
    plan = Plan(rules=rules or {"Ratio": "index_ratio"}, **keys)
    own = {"flat": lambda *, level: level}
    return GeneralStudy(plan, own, condition=known, survey_scenarios=others)


@pytest.mark.parametrize(
    ("last", "decided", "start", "new"),
    [(2016, 2016, 2018, 2014), (2017, 2016, 2021, 2017), (2019, 2019, 2021, 2017)],
)
def test_the_calendar(last, decided, start, new):
    now = Calendar(last, lag=2, interval=3, first_decision=2016)
    assert (now.decided, now.start, now.new_years) == (decided, start, range(new, last + 1))
    assert now.period() == f"{decided + 2}–{decided + 4}"


def test_between_decisions_the_advice_stands_and_its_tacs_are_in_force():
    study = study_of(first_decision=2017, interval=2, first_tac=100, data_until=2020)
    first, second = 100 * 6 / 8, 100 * 6 / 8 * 6 / 9
    assert list(study.tac.loc[2017:]) == pytest.approx([100, first, first, second, second])
    row = study.advice_table.loc["Ratio", ["year", "previous", "advice", "earlier", "change"]]
    assert list(row) == pytest.approx([2020, first, second, second, 0])
    assert study.year == 2022
    assert study.run["tac"].sel(year=2021).values == pytest.approx(second)
    assert list(study.as_of(2019).circumstances.table.index.unique("year")) == [2018, 2019]


def test_past_advice_builds_on_the_catch_or_on_itself():
    study = study_of()
    assert list(study.replay(2019).table["advice"]) == pytest.approx([45 * 6 / 9, 55 * 7.5 / 6])
    compounded = study.replay(2019, compounded=True).table["advice"]
    assert list(compounded) == pytest.approx([30, 30 * 7.5 / 6])
    with pytest.raises(InputError, match="a first year from 2015 to 2020"):
        study.replay()


def test_reference_years_slide_back_until_they_are_known():
    settings = {"base_catch": 100, "window": 1, "reference_years": [2018, 2019]}
    keys = {"rule": "albacore_one_phase", "settings": settings, "sliding_years": True}
    study = study_of(rules={"Level": keys})
    expected = [100 * 6 / 7, 100 * 9 / 7.5, 100 * 6 / 7.5, 100 * 7.5 / 7.5]
    assert list(study.replay(2017).table["advice"]) == pytest.approx(expected)
    assert study.as_of(2017).advised.tac == pytest.approx(expected[0])


def test_a_model_that_cannot_be_wound_back_still_gives_earlier_advice():
    study = study_of(first_year=2020, data_until=2018)
    assert (study.advised.tac, study.year) == (pytest.approx(40 * 9 / 6), 2021)
    assert (study.circumstances, study.unchecked) == (None, "already_seen")
    stick = {"rule": "ices_msy", "settings": {"btrigger": "bmsy", "fmsy": 0.2}}
    with pytest.raises(InputError, match="cannot go back to 2018"):
        study_of(first_year=2020, data_until=2018, rules={"F": stick})


def test_with_steady_recruits_the_unfished_twin_stays_at_b0():
    study = study_of(rules={"Flat": FLAT}, limit="0.9 ssb_f0")
    np.testing.assert_allclose(study.run["blim"], 0.9 * B0)
    assert study.scores["risk"].item() == 1
    assert study.tune("Flat", "level", (1, 5)).curve["metric"].max() < 1


def test_a_sweep_and_other_settings_run_in_every_scenario():
    doubled = {"Doubled": {"CPUE": Survey(q=0.02, cv=0.2)}}
    rules = {"Flat": FLAT, "Ratio": "index_ratio"}
    study = study_of(rules=rules, others=doubled, scenarios={"Over": {"over_catch": 0.5}})
    swept = study.sweep({"level": [10, 20]}, rules=["Flat"])
    assert list(swept["mean_catch"]) == pytest.approx([10, 20, 15, 30, 10, 20])
    assert swept.index[2] == ("Over", "Flat", 10)
    other = study.score(study.simulate({"Flat": {"level": 8}}, ["Over"]))
    assert other["mean_catch"].to_dict() == {("Over", "Flat"): pytest.approx(12)}
    tac = study.run["tac"].sel(rule="Ratio", year=2022)
    np.testing.assert_allclose(tac.sel(scenario="Doubled"), 2 * tac.sel(scenario="Base"))
    with pytest.raises(InputError, match="no rule 'Flit'"):
        study.simulate({"Flit": {}})


def test_next_tac_is_the_tac_of_the_year_after_and_a_blank_takes_the_catch(folder, truth):
    table = pd.DataFrame({"catch": truth.catch, "Set": pd.Series({2019: 7000})})
    table.rename_axis("year").to_csv(folder.path / "tacs.csv")
    study = folder.study("assessment", data={"tables": "tacs.csv", "next_tac": "Set"})
    assert list(study.tac.loc[2019:]) == pytest.approx([truth.catch[2018], 7000, truth.catch[2020]])
    assert study.given_tacs == [2020]


def test_a_notebooks_plan_is_checked_as_a_file_is(folder):
    p = folder.study("assessment").parameters
    with pytest.raises(InputError, match=r"`rules\.A`: `sliding_years` needs"):
        Plan.from_parameters(p, rules={"A": {"rule": "pid", "sliding_years": True}})
    with pytest.raises(InputError, match="this model has no ssb_f0"):
        folder.study("assessment", limit="0.2 ssb_f0")
