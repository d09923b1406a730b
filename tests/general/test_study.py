import re

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy.optimize import brentq

from hcrkit.errors import InputError
from hcrkit.rules import RULES
from hcrkit.studies import GeneralInputs

STICK = {"rule": "ices_msy", "settings": {"fmsy": 0.2, "btrigger": "0.2 bmsy"}}
PERIOD = {"reference_years": [2010, 2016]}
SETTINGS = {
    "sessf_tier4_target": {"target_catch": "msy", **PERIOD},
    "spanner_crab_ratio": {"maximum": None, **PERIOD},
    "spanner_crab_matrix": {"base_quota": "0.8 msy", "maximum": None, **PERIOD},
    "bluefin_target": {"target_catch": "msy", **PERIOD},
    "bali": {"target_catch": "msy", **PERIOD},
    "albacore_one_phase": {"base_catch": "last_catch", **PERIOD},
    "albacore_two_phase": {"base_catch": "last_catch", **PERIOD},
    "albacore_mean_length": {"base_catch": "msy", "target": 50, "limit": 35},
    "ices_chr": {"harvest_rate": 0.5, **PERIOD},
    "ices_rb": PERIOD,
    "ices_rfb": {"reference_length": 48, "k": 0.25, **PERIOD},
    "di_cusum": PERIOD,
    "length_ratio": {"reference_length": 48},
    "sessf_tier3": {"natural_mortality": 0.2},
    "ices_f_adjusted": {"f_proxy": "fmsy"},
    "dcac": {"natural_mortality": 0.2, "decline": 0.4},
    "acoustic_fraction": {"xi": 0.15},
    "nafo_leaf": {"btrigger": "0.8 bmsy", "ftarget": "85% Fmsy"},
    "ices_msy": {"btrigger": "bmsy"},
    "alaska_tier": {"tier": 5, "natural_mortality": 0.2},
}
NEED_AGES = ("bluefin_target", "bali", "albacore_mean_length", "ices_rfb", "length_ratio")
GROWTH = {"linf": 90, "k": 0.25}
AGES = {"growth": GROWTH, "large_from": 4, "catch_curve": [3, 5]}


def candidate(name):
    return {"rule": name, "settings": SETTINGS.get(name)}


def stick(**settings):
    return STICK | {"settings": STICK["settings"] | settings}


def two_surveys(folder, blank_from=2021):
    noise = np.random.default_rng(1).lognormal(0, 0.1, (30, 2))
    table = pd.DataFrame(noise * folder.truth.ssb.to_numpy()[:, None], folder.truth.ssb.index)
    table.loc[blank_from:, 1] = np.nan
    table.set_axis(["index a", "index b"], axis=1).to_csv(folder.path / "two.csv")
    return {"tables": "two.csv"}


@pytest.mark.parametrize("model", ["production", "assessment"])
def test_every_rule_that_can_be_fed_gives_the_same_first_tac_in_the_loop(folder, model):
    """With one known stock and no assessment error, the simulation must start on the advice."""
    by_age = model == "assessment"
    names = [name for name in RULES if by_age or name not in (*NEED_AGES, "sessf_tier3")]
    data = two_surveys(folder) | {"spawning": 0.25} if by_age else {}
    ages = AGES | {"recruitment": {"sd": 0}}
    for first in range(0, len(names), 12):
        rules = {name: candidate(name) for name in names[first : first + 12]}
        study = folder.study(model, data=data, rules=rules, ages=ages, shortcut={"cv": 0}, years=3)
        for name, advised in study.advice.items():
            assert not advised.held, advised.held
            if by_age or not study.candidates[name].assessed:
                first_tac = study.run["tac"].sel(rule=name, year=study.year)
                np.testing.assert_allclose(first_tac, advised.tac, rtol=1e-6, err_msg=name)
        if not by_age:
            assert (study.scores["held"] == 0).all()


@pytest.mark.parametrize("name", NEED_AGES)
def test_a_production_model_says_what_it_cannot_feed(folder, name):
    with pytest.raises(InputError, match=f"`rules.X`: {name} reads .*production model cannot"):
        folder.study(rules={"X": candidate(name)})


def test_advice_in_f_is_the_catch_worked_out_by_hand(folder, truth):
    ages = {"fbar": [3, 5], "recruitment": {"r0": 9000, "steepness": 1, "sd": 0.3}}
    study = folder.study("assessment", data={"tacs": {2021: 7000}}, rules={"F": STICK}, ages=ages)

    def year(numbers, fbar):
        f = fbar * truth.selectivity
        alive = numbers * np.exp(-f - truth.m)
        catch = (f / (f + truth.m) * (numbers - alive)) @ truth.weight
        return catch, np.array([9000, *alive[:4], alive[4:].sum()])

    _, in_2021 = year(truth.numbers.loc[2020].to_numpy(), 0.25)
    _, in_2022 = year(in_2021, brentq(lambda f: year(in_2021, f)[0] - 7000, 0, 2))
    assert study.year == 2022
    assert study.advice["F"].tac == pytest.approx(year(in_2022, 0.2)[0])
    assert study.stock.ssb.loc[0].to_numpy() == pytest.approx(truth.ssb.to_numpy())


def test_advice_in_f_from_a_production_model(folder):
    study = folder.study(rules={"F": STICK})
    draws, biomass = study.stock.fit.draws, study.stock.fit.biomass[2026]
    ahead = biomass + 2 * draws["fmsy"] * biomass * (1 - biomass / draws["b0"]) - 8100
    assert study.advice["F"].tac == pytest.approx(0.2 * ahead.median())
    low, high = draws["msy"].quantile([0.05, 0.95])
    assert low < 10_000 < high  # the truth of the example table: 0.2 × 100,000 / 2


def test_lowestoft_files_recover_the_truth_and_feed_indicators(folder, truth):
    rules = {name: candidate(name) for name in ("bali", "length_ratio", "sessf_tier3", "nafo_leaf")}
    study = folder.study("catch_at_age", rules=rules, ages=AGES)
    stock = study.stock
    assert np.median(stock.ssb.median() / truth.ssb) == pytest.approx(1, abs=0.1)
    assert stock.indices["Trawl"].to_numpy() == pytest.approx(truth.survey @ truth.weight)
    caught = truth.sampled.loc[2020].to_numpy()
    lengths = 90 * (1 - np.exp(-0.25 * (np.arange(1, 7) + 0.5)))
    expected = {
        "mean_length": caught @ lengths / caught.sum(),
        "large_fish_index": (caught * truth.weight)[3:].sum() / (caught @ truth.weight),
        "total_mortality": np.log(caught[2] / caught[4]) / 2,
        "juvenile_index": truth.survey.loc[2020, 1] * 0.2,
    }
    assert {name: real[2020] for name, (real, _) in stock.indicators.items()} == pytest.approx(
        expected
    )
    assert np.isfinite(study.scores["mean_catch"]).all()
    # The simulated survey carries on at the real one's level.
    assert study.circumstances.table["median"].iloc[0] == pytest.approx(
        0.01 * truth.numbers.loc[2020] @ truth.weight, rel=0.2
    )


def test_draws_for_all_years_or_the_last_start_the_replicates(folder, truth):
    factors = {1: 0.5, 2: 1.0, 3: 2.0}
    draws = pd.concat({d: truth.numbers * k for d, k in factors.items()}, names=["draw"])
    draws.to_csv(folder.path / "all.csv")
    draws.xs(2020, level="year").to_csv(folder.path / "last.csv")
    draws.loc[:, 2020:, :].to_csv(folder.path / "one year.csv")
    ages = {"recruitment": {"r0": 10_000, "sd": 0.3}}
    alive = truth.numbers.loc[2020] * np.exp(-truth.f.loc[2020] - truth.m)
    ssb = alive.to_numpy() @ (truth.maturity * truth.weight)[[1, 2, 3, 4, 5, 5]]
    for data in (
        {"numbers": "all.csv"},
        {"draws": {"numbers": "last.csv"}},
        {"numbers": "one year.csv"},
    ):
        run = folder.study("assessment", data=data, ages=ages, rules={"F": STICK}).run
        start = run["ssb"].sel(year=2021).squeeze()[:4]
        np.testing.assert_allclose(start, ssb * np.array([0.5, 1, 2, 0.5]))


def test_steepness_is_recovered_and_a_straight_line_is_not_extrapolated(folder, truth):
    per_recruit = np.exp(-0.2 * np.arange(6)) / [1, 1, 1, 1, 1, 1 - np.exp(-0.2)]
    b0 = 10_000 * per_recruit @ (truth.maturity * truth.weight)
    depletion = (truth.ssb / b0).shift().bfill()  # age 1 is immature, so recruits leave it alone

    def fitted(recruits):
        numbers = truth.numbers.copy()
        numbers[1] = recruits
        numbers.to_csv(folder.path / "numbers.csv")
        return folder.study("assessment").stock

    curve = fitted(10_000 * 2.4 * depletion / (0.4 + 2 * depletion)).model.recruitment
    assert (curve.steepness, curve.r0) == pytest.approx((0.6, 10_000), rel=0.02)
    line = 40_000 * depletion
    stock = fitted(line)
    assert stock.model.recruitment.r0 <= 2 * line.iloc[1:].mean()
    assert "an assumption more than an estimate" in " ".join(stock.notes)


def test_tuning_meets_the_risk_in_the_run_or_says_that_it_cannot(folder):
    tuned = STICK | {"tune": {"setting": "fmsy", "bounds": ["0.1 fmsy", "3 fmsy"]}}
    stuck = STICK | {"tune": {"setting": "fmsy", "bounds": [0.01, 0.02]}}
    keys = {"risk": 0.2, "replicates": 200, "rebuilding_years": 3, "limit": "0.6 bmsy"}
    study = folder.study(rules={"Tuned": tuned, "Stuck": stuck}, **keys)
    run = study.run.sel(scenario="Base", rule="Tuned", year=slice(2030, None))
    risk = float((run["ssb"] < 0.3 * run["b0"]).mean())
    assert risk == pytest.approx(0.2, abs=0.005)
    assert study.scores.loc[("Base", "Tuned"), ["risk", "verdict"]].tolist() == [
        pytest.approx(risk),
        "borderline",
    ]
    assert study.advice["Tuned"].fishing_mortality == study.tunings["Tuned"].value
    assert study.tunings["Stuck"].value is None
    assert study.advice["Stuck"].fishing_mortality == 0.2


def test_scenarios_and_own_rules(folder):
    scenarios = {"Over": {"over_catch": 0.5}, "Blind": {"lost": "index  SPRING"}}
    rules = {
        "Mine": {"rule": "flat", "settings": {"level": "0.1 last_catch"}},
        "Spring": {"rule": "index_ratio", "indices": "Index spring"},
    }
    study = folder.study(rules=rules, scenarios=scenarios, own={"flat": lambda *, level: level})
    assert study.scores["mean_catch"][:, "Mine"].tolist() == pytest.approx([812, 1218, 812])
    assert study.scores["held"][:, "Spring"].tolist() == [0, 0, 7 / 8]
    assert study.advice["Spring"].tac == pytest.approx(8100 * 116.2 / 109.2)


@pytest.mark.parametrize(
    ("factor", "flag"), [(1, ""), (np.nan, "Too many surveys are missing"), (0.1, "is below")]
)
def test_a_new_row_moves_the_advice_on(folder, truth, factor, flag):
    """test_greenland_halibut.py does the same with a refit."""
    keys = {"data": two_surveys(folder), "rules": {"Slope": "index_slope", "F": STICK}}
    table = pd.read_csv(folder.path / "two.csv", index_col=0)

    def study_with(year, **others):
        for name, rows in {"two": table, "numbers": truth.numbers, "f": truth.f}.items():
            rows.loc[:year].to_csv(folder.path / f"{name}.csv")
        return folder.study("assessment", **keys, **others)

    before = study_with(2019).advice_table
    table.loc[2020] = factor * truth.ssb[2020]
    study = study_with(2020)
    assert study.year == 2022
    assert study.advice_table["earlier"].equals(before["advice"])
    assert study.circumstances.exceptional == bool(flag)
    assert flag in " ".join(study.circumstances.reasons)
    assert study_with(2020, data_until=2019).advice_table.equals(before)


def test_too_few_data_keep_the_tac_and_a_rule_that_can_never_answer_is_refused(folder):
    data = two_surveys(folder, blank_from=2020) | {"tacs": {2021: 8100}}
    rules = {"A": {"rule": "index_ratio", "indices": "index b"}}
    study = folder.study("assessment", data=data, rules=rules)
    assert (study.advice["A"].tac, study.advice_table["limit"]["A"]) == (8100, "too few data")
    assert "Too few data remain" in " ".join(study.circumstances.reasons)
    old = {"rule": "target_and_slope", "settings": {"reference_years": [1960, 1965]}}
    with pytest.raises(InputError, match=r"`rules.A`.*(never give advice|1960)"):
        _ = folder.study("assessment", data=data, rules={"A": old}).run


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"data": {"unit": "kt"}}, "units disagree: the catch is in t"),
        ({"data": {"unit": "tons"}}, "units disagree: the catch is in t"),
        ({"data": {"tacs": {2026: 8_100_000}}}, "units disagree: the TAC for 2026"),
        ({"data": {"tacs": {2026: 8.1}}}, "units disagree: the TAC for 2026"),
        ({"limit": 20}, "`limit` is 20, but unfished biomass"),
        ({"limit": "0.3 fmsy"}, "`limit` must be"),
        ({"limit": "low"}, "give a number, or a multiple"),
        ({"data": {"indices": "Index sprung"}}, "no series 'Index sprung'.*Index spring"),
        ({"data": {"lowestoft": "lowestoft"}}, "does not read `data.lowestoft`"),
        ({"data_until": 1992}, "needs an index with 5 values"),
        ({"data_until": 2040}, "`data_until` is 2040, but the catch then ends in 2025"),
        ({"advice_rule": "Slop"}, "must be the label of one of the rules: Slope"),
        ({"rules": {"A": "index_slop"}}, "`rules.A`: .*did you mean index_slope"),
        ({"rules": {"A": "nafo_leaf"}}, "needs a value for btrigger"),
        ({"rules": {"A": STICK | {"settings": {"btrigger": 40}}}}, "units disagree: btrigger"),
        ({"rules": {"A": STICK | {"settings": {"btrigger": "b40"}}}}, "this model has no b40"),
        ({"rules": {"A": STICK | {"limits": {"maximum": "1.2 msy"}}}}, "maximum must be a rate"),
        ({"rules": {"A": STICK | {"limits": {"maximum": 5000}}}}, "maximum must be a rate"),
        ({"rules": {"A": stick(fmsy="0.85 msy")}}, "fmsy must be a rate"),
        ({"rules": {"A": stick(cap=0.05)}}, "`cap` would do nothing"),
        ({"rules": {"A": stick(btrigger="8,000")}}, "no thousands separator"),
        ({"rules": {"A": {"rule": "pid", "settings": {"previous": 1}}}}, "no setting 'previous'"),
        ({"scenarios": {"A": {"lost": "Winter"}}}, "there is no index 'Winter'"),
        ({"model": "assessment", "rules": {"A": candidate("length_ratio")}}, "`ages.growth`"),
        ({"model": "assessment", "data": {"maturity": 80}}, "`data.maturity` cannot be 80"),
        ({"model": "assessment", "data": {"maturity": [0, 1]}}, "has 2 values, but .* 6 ages"),
        ({"model": "assessment", "data": {"catch_weight": 1500}}, "units disagree: catch weight"),
        ({"model": "assessment", "data": {"fishing_mortality": "numbers.csv"}}, "right table"),
        ({"model": "assessment", "data_until": 1993}, "Give more years, or `r0` and `sd`"),
        ({"model": "catch_at_age", "data_until": 1993}, "a fit needs 5"),
    ],
)
def test_bad_input_is_refused_with_its_cause(folder, keys, message):
    with pytest.raises(InputError, match=message):
        folder.study(**keys)


def test_units_that_disagree_between_files_are_named(folder, truth):
    (truth.catch / 1000).rename("catch").to_csv(folder.path / "kt.csv")
    with pytest.raises(InputError, match=r"units disagree: the catch .* typically 0\.001 times"):
        folder.study("assessment", data={"tables": "kt.csv"})
    (truth.numbers.tail(1) * 1000).rename_axis("draw").to_csv(folder.path / "fish.csv")
    with pytest.raises(InputError, match=r"units disagree: `data\.draws\.numbers`"):
        folder.study("assessment", data={"draws": {"numbers": "fish.csv"}})
    pd.concat([truth.numbers[:-1], 1000 * truth.numbers[-1:]]).to_csv(folder.path / "numbers.csv")
    with pytest.raises(InputError, match="units disagree: from one year to the next"):
        folder.study("assessment")
    folder.lowestoft(cw=1000 * truth.weight)
    with pytest.raises(InputError, match="units disagree: catch weights"):
        folder.study("catch_at_age")


def test_with_data_in_kt_a_share_does_not_pass_for_a_weight(folder, truth):
    (truth.numbers / 1000).to_csv(folder.path / "numbers.csv")
    for keys in ({"limit": 0.5}, {"rules": {"A": stick(btrigger=0.5)}}):
        with pytest.raises(InputError, match=r"for a share, write `0\.5 bmsy`"):
            folder.study("assessment", **keys)
    study = folder.study("assessment", limit=20, rules={"A": STICK})
    assert study.reference["blim"] == 20
    assert "cap" not in study.candidates["A"].settings


def test_rows_that_the_model_cannot_use_are_named(folder, truth):
    table = pd.DataFrame({"catch": truth.catch, "index": truth.ssb})
    table.loc[2022] = table.loc[2020]
    table.to_csv(folder.path / "later.csv")
    data = {"tables": "later.csv", "tacs": {2062: 7000}}
    stock = folder.study("assessment", data=data).stock
    assert len(stock.urgent) == 2 < len(stock.notes)
    notes = " ".join(stock.urgent)
    assert "The tables run to 2022, but the data by age end in 2020" in notes
    assert "TACs given for 2062 were not used" in notes
    assert "not used" not in " ".join(
        folder.study("assessment", data=data, data_until=2020).stock.notes
    )


def test_an_index_taken_to_have_ended_is_not_also_missing(folder):
    data = two_surveys(folder, blank_from=2018)
    study = folder.study("assessment", data=data)
    assert study.stock.live == ["index a"]
    assert "index b" not in " ".join(study.circumstances.reasons)
    strict = folder.study("assessment", data=data, check_ended=True)
    assert "index b has values for 2 of the last 5" in " ".join(strict.circumstances.reasons)


def test_a_gap_in_an_assessment_is_named(folder, truth):
    truth.f.drop(2003).to_csv(folder.path / "f.csv")
    with pytest.raises(InputError, match=r"f\.csv has no value for 2003, age 1"):
        folder.study("assessment")


def test_a_run_past_the_limit_is_refused_before_the_data_are_read(folder):
    (folder.path / "simulated.csv").write_text("not a table")
    with pytest.raises(InputError, match="is 25,000,000, and the limit is 20,000,000"):
        folder.study(replicates=50_000, years=100, rules=dict.fromkeys("ABCDE", "pid"))


def test_the_examples_in_the_manual_run(folder, root, truth):
    folder.table.iloc[:, :2].to_csv(folder.path / "catch.csv")
    surveys = folder.table.iloc[:, 2:].set_axis(["Spring", "Autumn"], axis=1)
    surveys.assign(**{"cv Spring": 0.2}).to_csv(folder.path / "surveys.csv")
    last = pd.concat([truth.numbers.tail(1) * k for k in (0.9, 1.1)], ignore_index=True)
    last.rename_axis("draw").to_csv(folder.path / "last_numbers.csv")
    (run := folder.path / "final_run").mkdir()
    ones = truth.f * 0 + 1
    tables = {"natage": truth.numbers, "fatage": truth.f, "natmort": truth.m * ones}
    tables |= {"wstock": truth.weight * ones, "maturity": truth.maturity * ones}
    for name, table in tables.items():
        table.to_csv(run / f"{name}.csv")
    page = (root / "docs" / "own-stock.md").read_text(encoding="utf-8")
    page = page.partition("\n## A worked example\n")[0]  # test_worked_example.py runs the rest
    own = {"constant_catch": lambda *, level: level}
    blocks = re.findall("```yaml\n(.*?)```", page, re.S)
    studies = [folder.study(own=own, **yaml.safe_load(block)) for block in blocks]
    assert [study.year for study in studies] == [2022, 2022, 2022, 2027, 2027, 2020]
    assert list(studies[3].stock.indices) == ["Spring", "Autumn"]
    assert studies[4].advice["Status quo"].tac == 8120
    assert all((study.scores["mean_catch"] > 0).all() for study in studies)


def test_the_manual_names_every_key(root):
    page = (root / "docs" / "keys.md").read_text(encoding="utf-8")
    schema = GeneralInputs.model_json_schema()
    groups = [
        group for name, group in schema["$defs"].items() if name not in ("Document", "Author")
    ]
    keys = {key for group in (schema, *groups) for key in group["properties"]}
    assert [key for key in keys if not re.search(rf"[`.]{key}[`.]", page)] == []
