"""Robustness scenarios, recruitment, assessment error, intervals and lags, as keys of a study."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hcrkit.conditioning.year_classes import with_year_classes
from hcrkit.errors import InputError
from hcrkit.keys.data import Recruits
from hcrkit.models import Biology, FromNumbers
from hcrkit.models.draws import Draws
from hcrkit.parameters.validation import load
from hcrkit.studies import GeneralInputs

STEADY = {"recruitment": {"steepness": 1, "sd": 0}, "cv": 0}
EXACT = {"cv": 0, "autocorrelation": 0}


def closed():
    return 0.0


def fixed():
    return 1000.0


def tenth(ssb):
    return ssb / 10


def last_index(index):
    return index[..., -1]


def last_catch(catch):
    return catch[..., -1]


OWN = {rule.__name__: rule for rule in (closed, fixed, tenth, last_index, last_catch)}


def study_of(folder, *rules, **keys):
    keys = {"rules": {name: name for name in rules}, "ages": STEADY, "shortcut": EXACT} | keys
    return folder.study("assessment", own=OWN, **{"replicates": 10, "lag": 1} | keys)


def test_each_scenario_changes_what_it_says(folder):
    scenarios = {
        "M": {"natural_mortality": 0.3},
        "Growth": {"growth": 0.8, "years": [2, 3]},
        "Failure": {"productivity": 0.1, "years": [2, 3]},
        "Creep": {"creep": 0.1},
        "Flat": {"hyperstability": 0.5},
        "Biased": {"assessment_bias": 0.3},
        "Hidden": {"unreported": 0.5},
        "Over": {"over_catch": 0.5},
    }
    study = study_of(folder, "closed", "fixed", "tenth", scenarios=scenarios)
    record = ["ssb", "catch", "tac", "recruits", "indices"]
    run = study._trials.run(study.scenarios, study.procedures, record).isel(replicate=0, survey=0)

    def ratio(scenario, name, rule="closed"):
        both = run[name].sel(rule=rule)
        return (both.sel(scenario=scenario) / both.sel(scenario="Base")).to_series()

    assert study.year == 2021
    assert ratio("M", "ssb")[2022] == pytest.approx(np.exp(-0.1))
    assert ratio("Growth", "ssb").loc[:2024].tolist() == pytest.approx([1, 0.8, 0.8, 1])
    assert ratio("Failure", "recruits").loc[:2024].tolist() == pytest.approx([1, 0.1, 0.1, 1])
    assert ratio("Creep", "indices").loc[:2022].tolist() == pytest.approx([1.1, 1.21])
    ssb = run["ssb"].sel(scenario="Base", rule="closed").to_series()
    flattened = (ssb / folder.truth.ssb[2020]) ** -0.5
    assert ratio("Flat", "indices").tolist() == pytest.approx(flattened.tolist())
    # The first TAC is the printed one, whatever the scenario.
    assert ratio("Biased", "tac", "tenth").loc[:2022].tolist() == pytest.approx([1, 1.3])
    assert ratio("Hidden", "catch", "fixed").tolist() == pytest.approx([1] * 8)
    pd.testing.assert_series_equal(ratio("Hidden", "ssb", "fixed"), ratio("Over", "ssb", "fixed"))


@pytest.mark.parametrize(
    ("model", "keys", "message"),
    [
        ("production", {"scenarios": {"A": {"growth": 0.9}}}, "production model has no growth"),
        ("production", {"refit": True}, "`refit` needs `model: catch_at_age`"),
        ("assessment", {"scenarios": {"A": {"years": [1, 5]}}}, "says when productivity"),
        ("assessment", {"scenarios": {"Reference set": {}}}, "names the pooled models"),
        ("assessment", {"lag": 3, "lags": {"catch": 1}}, "at most one year newer"),
        ("assessment", {"ages": {"recruitment": {"uncertain": True, "r0": 5}}}, "estimates r0"),
    ],
)
def test_keys_that_cannot_work_are_refused_at_once(folder, model, keys, message):
    with pytest.raises(InputError, match=message):
        load(GeneralInputs, folder.write(model, **keys), {})


def test_each_rule_has_its_own_interval(folder):
    rules = {"Slow": {"rule": "tenth", "interval": 3}, "Yearly": "tenth"}
    study = study_of(folder, rules=rules)
    tac = study.run["tac"].isel(scenario=0, replicate=0)
    changes = {rule: np.flatnonzero(np.diff(tac.sel(rule=rule))).tolist() for rule in rules}
    assert changes == {"Slow": [2, 5], "Yearly": list(range(7))}
    assert study.calendar.period() == "2021–2023"


def test_this_years_advice_reads_the_years_that_the_loop_reads(folder, truth):
    index = pd.concat([truth.ssb / 10, pd.Series({2021: 777.0})]).rename_axis("year")
    index.to_frame("index").to_csv(folder.path / "index.csv")
    keys = {"data": {"tables": "index.csv"}, "lag": 2}
    study = study_of(folder, "last_index", "last_catch", lags={"Index": 4, "catch": 3}, **keys)
    first = study.run["tac"].sel(year=2022).isel(scenario=0, replicate=0).to_series()
    expected = {"last_index": index[2018], "last_catch": truth.catch[2019]}
    assert first.to_dict() == pytest.approx(expected)
    assert study.advice_table["advice"].to_dict() == pytest.approx(expected)
    assert study.advised.working.iloc[0, :2].tolist() == ["Last year of index", "2018"]
    past = study.replay(2019).table["advice"]["last_index"]
    assert past.tolist() == pytest.approx([index[2017], index[2018]])

    newer = study_of(folder, "last_index", lags={"index": 1}, **keys)
    assert newer.advised.tac == 777
    assert not newer.stock.urgent
    run = newer._trials.run(newer.scenarios, newer.procedures, ["ssb", "tac", "indices"]).squeeze()
    np.testing.assert_array_equal(run["tac"][:, 1], 777)
    np.testing.assert_array_equal(run["tac"][:, 2:], run["indices"][:, 1:-1])
    with pytest.raises(InputError, match="catch cannot be newer"):
        study_of(folder, "last_index", lags={"catch": 1}, **keys)


def test_f01_and_fmax_are_named_points(folder, truth):
    rule = {"rule": "ices_msy", "settings": {"fmsy": "F0.1", "btrigger": "0.1 bmsy"}}
    study = study_of(folder, rules={"A": rule}, ages=STEADY | {"fbar": [3, 6]})
    f = np.linspace(0, 2, 20_001)[:, None]
    at_age = f * truth.selectivity[np.minimum(np.arange(200), 5)]
    z = at_age + truth.m
    caught = np.exp(z - z.cumsum(axis=1)) * at_age / z * (1 - np.exp(-z))
    slope = np.diff(caught @ truth.weight[np.minimum(np.arange(200), 5)])
    f01, fmax = (f[np.argmax(slope < share * slope[0]), 0] for share in (0.1, 0))
    assert study.advised.fishing_mortality == pytest.approx(f01, abs=2e-4)
    assert study.reference["fmax"] == pytest.approx(fmax, abs=2e-4)


def test_resampled_year_classes_are_past_ones_and_continue_from_the_newest(folder, truth):
    numbers = truth.numbers.copy()
    numbers.loc[2020, 1] = 2000  # by far the weakest
    numbers.to_csv(folder.path / "numbers.csv")
    keys = {"steepness": 1, "deviations": "resampled", "autocorrelation": 0.9}
    study = study_of(folder, "closed", ages={"recruitment": keys}, replicates=50)
    recruits = study._trials.run(study.scenarios, study.procedures, ["ssb", "recruits"])["recruits"]
    past = numbers[1].loc[1992:].to_numpy()
    assert np.isclose(recruits.values[..., None], past).any(axis=-1).all()
    assert recruits.sel(year=2021).median() < np.quantile(past, 0.2)


def test_an_uncertain_curve_differs_by_replicate_and_leaves_the_advice(folder):
    def study(uncertain):
        keys = {"curve": "segmented", "sd": 0, "uncertain": uncertain}
        return study_of(folder, "tenth", ages={"recruitment": keys})

    sure, unsure = study(False), study(True)
    spread = [each.run["ssb"].isel(year=-1).std().item() for each in (sure, unsure)]
    assert spread[0] < 1e-6 < 100 < spread[1]
    assert (unsure.advised.tac, unsure.reference) == (sure.advised.tac, sure.reference)


def test_a_segmented_curve_breaks_where_it_is_told_or_within_past_spawners(folder, truth):
    def breaks(**keys):
        keys |= {"curve": "segmented", "uncertain": True}
        model = study_of(folder, "closed", ages={"recruitment": keys}).stock.model
        own, drawn = model.recruitment, model.recruitment.curves
        return 0.2 * np.append(model.unfished[1] / own.steepness, drawn.b0 / drawn.steepness)

    np.testing.assert_allclose(breaks(breakpoint=15_000), 15_000)
    assert breaks().min() == pytest.approx(truth.ssb.loc[:2019].min())


def synthesis(folder, shared_data, name, recruitment, **keys):
    data = {"assessment": str(shared_data / "assessments" / name)}
    stick = {"rule": "ices_msy", "settings": {"fmsy": "1 fmsy", "btrigger": "0.5 bmsy"}}
    keys |= {"rules": {"Stick": stick}, "ages": {"recruitment": recruitment}}
    return folder.study("assessment", data=data, **keys)


def late_risk(study):
    """The share of the last ten years below half of Bmsy."""
    ssb = study.run["ssb"].isel(year=slice(-10, None))
    return (ssb < study.reference["bmsy"] / 2).mean().item()


LONG = {"years": 25, "replicates": 400}


def test_resampled_year_classes_have_the_autocorrelation_of_the_past(folder, shared_data):
    plain = synthesis(folder, shared_data, "ss3_herring", {}, **LONG)
    study = synthesis(folder, shared_data, "ss3_herring", {"deviations": "resampled"}, **LONG)
    curve = study.stock.model.recruitment
    assert curve.autocorrelation == pytest.approx(0.43, abs=0.005)
    assert study.stock.recruitment_basis["autocorrelation"] == "estimated"
    logs = np.log(curve.year_classes(Draws(1, range(2000)), 20))
    assert np.corrcoef(logs[-2], logs[-1])[0, 1] == pytest.approx(0.43, abs=0.06)  # 3 errors
    assert study.reference == plain.reference
    assert late_risk(study) > late_risk(plain)


@pytest.mark.parametrize(
    "keys",
    [
        {"uncertain": True},
        {"deviations": "resampled"},
        {"uncertain": True, "deviations": "resampled"},
        {"curve": "ricker"},
        {"years": [2012, 2020], "deviations": "resampled"},
    ],
)
def test_no_key_lowers_the_sources_sigma_r(folder, shared_data, keys):
    curve = synthesis(folder, shared_data, "ss3_3.30_example", keys).stock.model.recruitment
    assert curve.sd == 0.6
    if "deviations" in keys:
        assert np.std(curve.resampled, ddof=1) == pytest.approx(0.6)


@pytest.mark.parametrize(
    ("name", "steepness"), [("ss3_3.30_example", 0.8), ("ss3_herring", 0.781712)]
)
def test_uncertain_curves_lie_about_the_sources_own(folder, shared_data, name, steepness):
    sure = synthesis(folder, shared_data, name, {}, **LONG)
    unsure = synthesis(folder, shared_data, name, {"uncertain": True}, **LONG)
    assert unsure.reference == sure.reference
    assert unsure.advised.tac == sure.advised.tac
    drawn = unsure.stock.model.recruitment.curves
    medians = np.median([drawn.steepness, drawn.r0, drawn.b0], axis=1)
    assert medians == pytest.approx([steepness, *sure.stock.model.unfished], rel=1e-5)
    assert late_risk(unsure) > late_risk(sure)


def test_year_classes_continue_only_from_one_that_was_seen_and_count_both_sexes(folder, truth):
    stock = study_of(folder, "closed", ages={"recruitment": {"steepness": 1}}).stock
    keys = Recruits(steepness=1, deviations="resampled")
    twice = np.repeat(truth.numbers.loc[2020].to_numpy(), 2)
    biology = Biology(
        weight=np.repeat(truth.weight, 2),
        natural_mortality=0.2,
        maturity=1,
        selectivity=1,
        groups={"Female": 0.5, "Male": 0.5},
    )

    def newest(start):
        model = replace(stock.model, biology=biology, initial=start)
        changed = replace(stock, model=model, ages=replace(stock.ages, start=start))
        return with_year_classes(changed, keys, seed=1).model.recruitment.last_deviation

    mean = truth.numbers[1].loc[1992:].mean()
    in_the_last_year = FromNumbers(twice / 2, np.full(12, 0.2))
    assert newest(in_the_last_year) == pytest.approx(np.log(truth.numbers.loc[2020, 1] / mean))
    assert newest(FromNumbers(twice / 2)) is None  # the year after the data


def test_year_classes_that_only_follow_the_sources_curve_are_not_resampled(folder, shared_data):
    stock = synthesis(folder, shared_data, "ss3_herring", {}).stock
    numbers = stock.ages.numbers.copy()
    r0, b0 = stock.model.unfished
    spawners = stock.ages.pairs(None)["ssb"].to_numpy()
    numbers[:, -len(spawners) :, 0] = r0 * stock.model.recruitment.relative(spawners / b0)
    drawn = replace(stock.ages.drawn, numbers=numbers)
    smooth = replace(stock, ages=replace(stock.ages, drawn=drawn))
    found = with_year_classes(smooth, Recruits(deviations="resampled"), seed=1)
    assert (found.model.recruitment.resampled, found.model.recruitment.sd) == ((), 0.6)
    assert "lognormal and not resampled" in found.basis[-1]


@pytest.mark.parametrize("models", [None, {"productivity": [0.7, 1]}])
def test_a_limit_and_a_level_are_one_biomass_under_an_uncertain_curve(folder, models):
    stick = {"rule": "ices_msy", "settings": {"fmsy": "1.5 fmsy", "btrigger": "0.1 bmsy"}}
    study = folder.study(
        "assessment",
        rules={"Stick": stick},
        ages={"recruitment": {"uncertain": True}},
        limit="0.2 b0",
        objectives={"Limit": {"metric": "prob1"}, "Level": {"metric": "prob1", "level": "0.2 b0"}},
        reference_set=models,
        years=20,
    )
    risks = study.results["value"].unstack()
    assert risks["Limit"].between(0.05, 0.95).all()
    assert risks["Level"].tolist() == risks["Limit"].tolist()
    np.testing.assert_allclose(study.run["b0"].sel(scenario="Base"), study.reference["b0"])


def test_the_shortcut_falls_back_where_a_stock_has_no_error_of_its_own(folder):
    shortcut = study_of(folder, "tenth", shortcut={"cv": "own", "retrospective": "own"}).shortcut
    assert (shortcut.cv, shortcut.retrospective) == (0.2, 0)


@pytest.mark.slow
def test_the_shortcut_takes_the_fits_error_and_a_refit_is_one_key_away(folder):
    keys = {"rules": {"Tenth": "tenth"}, "own": OWN, "replicates": 10, "years": 4}
    study = folder.study("catch_at_age", shortcut={"cv": "own", "retrospective": "own"}, **keys)
    last = study.stock.ssb[2020]
    assert study.shortcut.cv == pytest.approx(last.std() / last.mean(), rel=0.05)
    assert study.shortcut.retrospective == study.stock.fit.retrospective(5)[1]["ssb"] != 0

    models = {"natural_mortality": [0.2, 0.3]}
    run = folder.study("catch_at_age", refit=True, reference_set=models, **keys).run
    assert not run["failed"].any()
    # The first refit has only the real data, so it gives one TAC. Later ones follow the stock.
    first = run["tac"].sel(year=2022)
    np.testing.assert_allclose(first, study.advised.tac, rtol=0.1)
    assert first.std() < 1e-6 * first.mean()
    seen = (10 * run["tac"] / run["ssb"]).sel(year=2025)
    assert 0.8 < seen.median() < 1.25
    assert seen.std() > 0.01
