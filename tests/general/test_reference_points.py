"""Adopted reference points: their precedence, their checks, and their use throughout a study."""

from dataclasses import replace
from math import exp

import numpy as np
import pandas as pd
import pytest

from hcrkit.conditioning.from_files import from_files
from hcrkit.errors import InputError
from hcrkit.keys.objectives import POOLED
from hcrkit.parameters.validation import load
from hcrkit.studies import GeneralInputs, GeneralStudy
from hcrkit.studies.adoption import points_in_use

ICES = {"ICES": "ices_msy"}
ADOPTED = {"source": "The council", "blim": 9000, "btrigger": "1.4 blim", "fmsy": 0.3}
AGES = {"fbar": [3, 5], "recruitment": {"steepness": 0.8}}
FLAT = {"fbar": [3, 5], "recruitment": {"steepness": 1}}


@pytest.fixture
def study(folder):
    """A study of the simulated stock by age. `in_file` are points in its assessment's file."""

    def made(points, in_file=None, file_ages=(3, 5), **keys):
        keys = {"limit": None, "rules": ICES, "ages": AGES} | keys
        p, _ = load(GeneralInputs, folder.write("assessment", reference_points=points, **keys), {})
        stock = from_files(p, None)
        source = replace(stock.ages.source, adopted=in_file or {}, fbar_ages=file_ages)
        stock = replace(stock, ages=replace(stock.ages, source=source))
        return GeneralStudy(p, condition=lambda until: stock)

    return made


def bases(study, *names):
    return [study.points[name].basis for name in names]


def spawners_per_recruit(truth, f):
    z = truth.m + f * truth.selectivity
    alive = np.append(1, np.exp(-z[:-1].cumsum()))
    alive[-1] /= 1 - exp(-z[-1])
    return alive @ (truth.maturity * truth.weight)


def test_a_rule_with_no_settings_takes_the_given_points(study):
    given = study(ADOPTED)
    assert bases(given, "blim", "btrigger", "fmsy") == ["given"] * 3
    assert [given.points[name].how for name in ("blim", "btrigger")] == [
        "The council",
        "1.4 × Blim",
    ]
    assert given.points["fmsy"].model_value == given.stock.points["fmsy"].item() != 0.3
    typed = {"Typed": {"rule": "ices_msy", "settings": {"fmsy": 0.3, "btrigger": 12_600}}}
    assert given.advised.tac == pytest.approx(study(None, rules=typed).advised.tac)
    assert set(given.candidates["ICES"].table["basis"][:2]) == {"reference point, given"}
    assert given.assumed_in_advice == []
    assert not any("not adopted" in note for note in given.notes)


def test_given_comes_before_the_source_and_that_before_the_model(study):
    mixed = study({"blim": 9000}, {"blim": 8000, "fmsy": 0.25, "bpa": 12.5})
    assert bases(mixed, "blim", "fmsy", "bmsy", "bpa") == [
        "given",
        "source",
        "estimated",
        "assumed",
    ]
    assert (mixed.reference["blim"], mixed.reference["fmsy"]) == (9000, 0.25)
    assert any("Blim (8,000) in the assessment's file is not used" in n for n in mixed.notes)
    assert any("Bpa (12.5) in the assessment's file is not used" in n for n in mixed.urgent)


def test_the_sources_f_is_put_in_the_studys_ages(study):
    # Selectivity is 0.5 at age 2 and 1 from age 3, so F at ages 2-3 is 0.75 of F at ages 3-5.
    point = study({}, {"fmsy": 0.3}, file_ages=(2, 3)).points["fmsy"]
    assert point.value == pytest.approx(0.4)
    assert point.how.endswith("as mean F at ages 3–5")


def test_the_fallback_comes_from_the_history(study, truth):
    assumed = study({})
    recruits = truth.numbers[1].loc[1992:]
    parents = truth.ssb.shift(1).loc[1992:]
    blim = np.sort(parents[recruits > recruits.median()])[:3].mean()
    assert assumed.reference["blim"] == pytest.approx(blim)
    assert assumed.reference["btrigger"] == pytest.approx(blim * exp(1.645 * 0.2))
    assert bases(assumed, "blim", "bpa", "btrigger") == ["assumed"] * 3
    assert assumed.assumed_in_advice == ["btrigger"]


def test_a_fallback_gives_way_to_an_adopted_trigger(study):
    low = study({"btrigger": 3000})
    assert low.reference["blim"] == pytest.approx(3000 / exp(1.645 * 0.2))
    assert low.reference["bpa"] == pytest.approx(3000)


def test_a_multiple_of_an_assumed_point_is_assumed(study):
    rules = {"A": {"rule": "ices_msy", "settings": {"btrigger": "1.1 btrigger"}}}
    found = study({"btrigger": "2 blim"}, rules=rules)
    assert found.points["btrigger"].assumed
    assert found.candidates["A"].settings["btrigger"].basis == "1.1 btrigger, assumed"


def test_any_spr_level_is_a_point_or_a_setting(study, truth):
    rules = {"A": {"rule": "ices_msy", "settings": {"fmsy": "f60"}}}
    found = study({"fmsy": "F45%"}, rules=rules)
    fs = [found.reference["fmsy"], found.candidates["A"].settings["fmsy"].value]
    left = [spawners_per_recruit(truth, f) / spawners_per_recruit(truth, 0) for f in fs]
    assert left == pytest.approx([0.45, 0.6])
    assert (found.points["fmsy"].basis, found.points["fmsy"].how) == ("given", "F45%")


def test_fmax_is_no_estimate_of_fmsy(study, truth):
    flat = study({}, ages=FLAT)
    left = spawners_per_recruit(truth, flat.reference["fmsy"]) / spawners_per_recruit(truth, 0)
    assert left == pytest.approx(0.4)
    assert flat.reference["bmsy"] == pytest.approx(0.4 * flat.reference["b0"])
    assert flat.assumed_in_advice == ["btrigger", "fmsy"]


def test_a_tuned_setting_rests_on_the_limit_of_its_objective(study):
    tuned = {"rule": "ices_msy", "tune": {"setting": "fmsy", "bounds": [0.01, 2]}}
    keys = {"rules": {"Tuned": tuned}, "ages": FLAT, "risk": 0.3}
    assert study({"btrigger": 20_000}, **keys).assumed_in_advice == ["blim"]
    assert study({"btrigger": 20_000, "blim": 9000}, **keys).assumed_in_advice == []


def test_a_cap_lapses_below_the_rules_own_trigger(study):
    limits = {"cap": 0.1, "lapse_below": "btrigger"}
    rule = {"rule": "ices_msy", "settings": {"btrigger": 5000}, "limits": limits}
    found = study({"fmsy": 0.3}, rules={"A": rule})
    assert found.candidates["A"].settings["limits.lapse_below"].value == "btrigger"
    assert found.assumed_in_advice == []


def test_every_model_and_objective_has_the_adopted_points(study, truth):
    objectives = {
        "Trigger": {"metric": "prob1", "level": "btrigger"},
        "2": {"metric": "nafo_2", "average": "mean"},
    }
    keys = {"reference_set": {"productivity": [0.5, 1]}, "objectives": objectives}
    found = study(ADOPTED | {"bmsy": 20_000}, **keys)
    for name, value in {"blim": 9000, "bmsy": 20_000, "fmsy": 0.3}.items():
        assert (found.run[name] == value).all()
        assert (found.models[name] == value).all()
    assert found.models["msy"].nunique() == 2
    assert found.stock.status.median().tolist() == pytest.approx(truth.ssb / 20_000)
    assert found.stock.pressure.median().tolist() == pytest.approx(truth.f[4] / 0.3)
    ssb = found.run["ssb"].sel(scenario=POOLED, year=slice(found.year, None))
    share = (ssb < 12_600).mean().item()
    assert 0 < share < 1
    assert found.results.loc[POOLED, "value"].tolist() == pytest.approx([share, share])


def test_a_file_without_the_section_keeps_its_numbers_and_says_what_is_assumed(study):
    rules = {"A": {"rule": "ices_msy", "settings": {"btrigger": "bmsy"}}}
    keys = {"rules": rules, "ages": FLAT}
    old = study(None, {"blim": 8000, "fmsy": 0.25}, **keys)
    own = old.stock.points.iloc[0]
    assert (old.reference["blim"], old.reference["fmsy"]) == (0.3 * own["bmsy"], own["fmsy"])
    assert "btrigger" not in old.reference
    assert not old.catch_options.index.str.contains("SSB at").any()
    urgent = " ".join(old.urgent)
    assert "Blim (8,000) and Fmsy (0.25) in the assessment's file are not used" in urgent
    assert "0.3 × Bmsy" in urgent and "rests on the assumed Bmsy and Fmsy" in urgent

    weight = study(None, rules=rules, limit=9000)
    assert weight.points["blim"].basis == "given"
    assert not any("not adopted" in text for text in weight.notes)


def test_catch_options_at_each_point(study):
    rates = {"flower": 0.2, "fupper": 0.4, "fpa": 0.5, "flim": 0.7}
    table = study(ADOPTED | rates | {"btrigger": 90_000}).catch_options
    shown = table.loc[["Flower", "Fmsy", "Fupper", "Fpa", "Flim"], "fishing_mortality"]
    assert shown.tolist() == pytest.approx([0.2, 0.3, 0.4, 0.5, 0.7], rel=1e-3)
    assert table.loc["SSB at Blim", "ssb"] == pytest.approx(9000)
    assert table.loc["SSB at Btrigger: not reached even with no catch", "catch"] == 0


def test_a_point_can_be_set_on_the_command_line(folder):
    path = folder.write("assessment", limit=None, reference_points={"blim": None})
    p, _ = load(GeneralInputs, path, {"reference_points.blim": "9000"})
    assert GeneralStudy(p).blim.tolist() == [9000]


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ({"blim": "0.7 bpa"}, "circle: blim needs bpa needs blim"),
        ({"fmsy": "0.5 flim", "flim": "2 fmsy"}, "circle"),
        ({"blim": 9000, "bpa": 8000}, r"Blim \(9,000, given\) is above Bpa"),
        ({"btrigger": "0.5 blim"}, "contradict each other"),
        ({"fmsy": 0.3, "flower": 0.4}, r"Flower \(0.4, given\) is above Fmsy"),
        ({"blim": 9}, "the units disagree"),
        ({"blim": 9_000_000}, "the units disagree"),
        ({"blim": 0.3}, "A bare number is a weight"),
        ({"blim": "9,000"}, "thousands separator"),
        ({"blim": True}, "give a biomass"),
        ({"blim": 0}, "must be above 0"),
        ({"blim": "f40"}, "and not of f40"),
        ({"fmsy": "0.3 blim"}, "and not of blim"),
        ({"fmsy": 26}, "too high for an F"),
        ({"fmsy": "0.8 fpa"}, "this study has no fpa"),
    ],
)
def test_bad_points_are_refused_with_the_cause(study, points, message):
    with pytest.raises(InputError, match=message):
        study(points)


def test_blim_is_given_once(study):
    with pytest.raises(InputError, match="both give Blim"):
        study({"blim": 9000}, limit=9000)


# Real stocks


@pytest.fixture
def real(folder, shared_data):
    def inputs(path, points, tacs=None, **keys):
        data = {"assessment": str(shared_data / path), "tacs": tacs}
        keys = {"limit": None, "rules": ICES, "ages": {}} | keys
        file = folder.write("assessment", data, reference_points=points, **keys)
        return load(GeneralInputs, file, {})[0]

    return inputs


def test_horse_mackerel_with_icess_points_gives_icess_advice(real):
    points = {"blim": 834_480, "btrigger": 1_168_272, "fmsy": 0.074}
    study = GeneralStudy(real("synthesis/horse_mackerel", points, {2020: 69_527}))
    assert study.advised.tac == pytest.approx(81_376, rel=0.01)  # ICES's advice for 2021
    assert study.stock.ssb[2019].median() < study.blim.item()


def test_northeast_arctic_cod_is_well_above_its_blim(real):
    points = {"blim": 220_000, "btrigger": 460_000, "fmsy": 0.4}
    study = GeneralStudy(real("ices/stocks/cod.27.1-2.rds", points))
    assert study.stock.ssb.median().iloc[-1] / study.blim.item() == pytest.approx(4.6, abs=0.05)
    assert study.advised.fishing_mortality == 0.4
    assert study.advised.tac == pytest.approx(626_873, rel=0.01)  # see docs/reference-points.md


def test_aleutian_cod_has_its_files_proxy(real):
    study = GeneralStudy(real("synthesis/aleutian_cod", {}))
    assert bases(study, "fmsy", "bmsy") == ["source", "source"]
    # The file's F is the highest at any age, and the study's is a mean.
    assert study.reference["fmsy"] == pytest.approx(study.reference["f40"], rel=1e-3)
    assert study.stock.status.median().iloc[-1] == pytest.approx(0.63, abs=0.005)


def test_a_files_fmsy_gives_one_catch_whatever_the_ages_of_mean_f(real):
    own = GeneralStudy(real("synthesis/horse_mackerel", {}))
    other = GeneralStudy(real("synthesis/horse_mackerel", {}, ages={"fbar": [1, 3]}))
    assert other.reference["fmsy"] < 0.9 * own.reference["fmsy"]
    assert other.advised.tac == pytest.approx(own.advised.tac)


@pytest.mark.slow
def test_cods_risk_falls_with_productivity_under_one_blim(real):
    rule = {"rule": "ices_msy", "settings": {"fmsy": "0.85 fmsy", "btrigger": "0.8 bmsy"}}
    keys = {"reference_set": {"productivity": [0.8, 1, 1.2]}, "replicates": 600, "years": 25}
    p = real("assessments/taf_north_sea_cod", {"blim": "0.5 bmsy"}, rules={"A": rule}, **keys)
    scores = GeneralStudy(p).scores_by_model
    assert (np.diff(scores["risk"]) < -3 * scores["risk_error"].max()).all()


@pytest.mark.slow
def test_the_fallback_blim_is_within_a_factor_of_two_for_four_stocks_in_five(real, shared_data):
    official = pd.read_csv(shared_data / "ices/stocks/official_points.csv", index_col="stock")
    ratios = {}
    for name, blim in official["blim"].items():
        p = real(f"ices/stocks/{name}.rds", {})
        stock = from_files(p, None)
        fallback = points_in_use(stock, p).values["blim"]
        ratios[name] = {"fallback": fallback / blim, "lowest": stock.ssb.median().min() / blim}
    errors = np.log(pd.DataFrame(ratios).T).abs()
    near = (errors <= np.log(2)).sum()
    assert near["fallback"] >= 0.8 * len(official)
    assert near["fallback"] > near["lowest"]
