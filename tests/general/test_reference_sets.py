"""Reference sets in the study: their keys, their models, and pooled against by-model results."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hcrkit.errors import InputError
from hcrkit.keys import reference_set as set_keys
from hcrkit.models import AgeModel, Biology, Curves, FromNumbers, Recruitment, Survey
from hcrkit.mse import reference_set
from hcrkit.parameters.validation import load
from hcrkit.studies import GeneralInputs, GeneralStudy, KnownModel, Plan
from hcrkit.studies.reference_set.factors import by_level, effects

POOLED = "Reference set"
STICK = {"rule": "ices_msy", "settings": {"fmsy": "1.5 fmsy", "btrigger": "0.3 bmsy"}}
RULES = {"Stick": STICK, "Slope": "index_slope"}
AIMS = {"Safe": {"metric": "prob3", "at_most": 0.05}, "Green": {"metric": "green", "at_least": 0.6}}


def keys(folder, model="assessment", **given):
    return load(GeneralInputs, folder.write(model, **given), {})[0]


def test_weights_multiply_across_a_grid(folder):
    grid = {"productivity": [0.8, 1.2], "steepness": {0.65: 1, 0.8: 3}}
    choices = keys(folder, reference_set=grid).reference_set.models
    shares = {tuple(choice.levels.values()): choice.share for choice in choices}
    assert shares == {(0.65, 0.8): 1 / 8, (0.65, 1.2): 1 / 8, (0.8, 0.8): 3 / 8, (0.8, 1.2): 3 / 8}


@pytest.mark.parametrize(
    "text",
    [
        "model,weight,steepness\nLow,1,0.6\nHigh,3,0.9\n",
        "Our models,,\nmodel,weight,steepness\nLow,1,0.6\nHigh,3,0.9\n",
        "\ufeff# two models\r\nModel;Weight;Steepness;\r\nLow;0,25;0,6;\r\nHigh;0,75;0,9;\r\n\r\n",
    ],
)
def test_a_table_has_a_row_a_model(folder, text):
    (folder.path / "models.csv").write_text(text, encoding="utf-8", newline="")
    choices = keys(folder, reference_set={"table": "models.csv"}).reference_set.models
    assert [(c.label, c.levels, c.share) for c in choices] == [
        ("Low", {"steepness": 0.6}, pytest.approx(0.25)),
        ("High", {"steepness": 0.9}, pytest.approx(0.75)),
    ]


MANY = np.linspace(0.5, 0.99, 60).round(4).tolist()
REFUSED = [
    ({"steepness": {0.7: 0, 0.8: 1}}, "the weight of 0.7 must be a number above 0, not 0"),
    ({"steepness": {0.7: -1}}, "weight of 0.7"),
    ({"steepness": {0.7: "nan"}}, "weight of 0.7"),
    ({"steepness": {0.7: "inf"}}, "weight of 0.7"),
    ({"steepness": {0.7: True}}, "weight of 0.7"),
    ({"steepness": {0.7: None}}, "not blank"),
    ({"steepness": {0.7: 1e-300, 0.8: 1e300}}, "so far apart"),
    ({"steepness": [0.7, "0.70"]}, "listed twice"),
    ({"steepness": []}, "empty"),
    ({"steepness": [1.4]}, "Beverton-Holt curve is at most 1"),
    ({"stepness": [0.7]}, "did you mean `?steepness"),
    ({"regime": ["2020-1990"]}, "years such as 1998-2020"),
    ({"natural_mortality": ["2 fmsy"]}, "such as `1.2 M`"),
    ({"shape": [1, 2]}, "shape has no meaning for `model: assessment`"),
    ({}, "at least one factor"),
    ({"steepness": MANY, "productivity": MANY}, "1,000 models, and this one has 3,600"),
    ({"steepness": MANY}, "`replicates` must be at least 120"),
    ({"table": [{"steepness": 0.7, "weight": -2}]}, "row 1: the weight of a model"),
    ({"table": [{"steepness": 0.7, "likelihood": 3}]}, "likelihood has no meaning"),
    ({"table": [{"steepness": 0.7}], "productivity": 1}, "not both"),
]


def test_a_set_that_makes_no_sense_is_refused_before_any_data_are_read(folder):
    (folder.path / "numbers.csv").write_text("not a table")
    for given, message in REFUSED:
        with pytest.raises(InputError, match=f"(?i){message}"):
            keys(folder, reference_set=given)
    for factor in ({"steepness": 0.7}, {"natural_mortality": 0.2}, {"regime": "all"}):
        with pytest.raises(
            InputError, match=f"{next(iter(factor))} has no meaning for `model: prod"
        ):
            keys(folder, "production", reference_set=factor)
    with pytest.raises(InputError, match="needs its own fit, and there are 60"):
        keys(folder, "catch_at_age", reference_set={"natural_mortality": MANY}, replicates=200)


def test_the_keys_have_the_limits_of_the_loop():
    assert set_keys.MOST_MODELS == reference_set.MAX_MODELS
    assert set_keys.FEWEST_REPLICATES == reference_set.FEWEST_REPLICATES


ONE = {"productivity": 1, "natural_mortality": 0.2, "steepness": 0.7, "curve": "beverton_holt"}


@pytest.mark.parametrize(
    ("model", "one", "recruitment"),
    [
        ("assessment", ONE, {"steepness": 0.7, "uncertain": True, "deviations": "resampled"}),
        pytest.param("production", {"productivity": 1, "shape": 2}, {}, marks=pytest.mark.slow),
    ],
)
def test_a_set_of_one_model_equals_the_run_without_a_set(folder, model, one, recruitment):
    given = {"rules": RULES, "objectives": AIMS, "ages": {"recruitment": recruitment}}
    alone, pooled = folder.study(model, **given), folder.study(model, reference_set=one, **given)
    assert alone.scores["risk"].max() > 0
    for name in ("scores", "results"):
        for scenario in (POOLED, "Base"):
            ours, theirs = getattr(pooled, name).loc[scenario], getattr(alone, name).loc["Base"]
            pd.testing.assert_frame_equal(ours, theirs, rtol=1e-9)


def test_pooled_results_equal_the_weighted_results_by_model(folder):
    grid = {"productivity": {0.4: 1, 1: 3}, "steepness": [0.7, 0.75, 0.8]}
    study = folder.study("assessment", rules=RULES, objectives=AIMS, reference_set=grid)
    weights = study.models["weight"]
    assert weights.tolist() == pytest.approx([1 / 12, 1 / 4] * 3)
    for name in ("risk", "mean_catch"):
        weighted = weights @ study.scores_by_model[name].unstack().loc[weights.index]
        assert weighted.to_dict() == pytest.approx(study.scores.loc[POOLED][name].to_dict())
    green = study.results_by_model["value"].xs("Green", level="objective").unstack()
    pooled = study.results["value"].loc[POOLED].xs("Green", level="objective")
    assert (weights.to_numpy() @ green[pooled.index]).tolist() == pytest.approx(pooled.tolist())
    assert study.effects["mean_catch"].idxmax() == "productivity"


def test_each_model_has_its_own_reference_points_and_the_rule_keeps_the_managers(folder):
    flat = {"recruitment": {"steepness": 1}}
    study = folder.study(
        "assessment", rules=RULES, ages=flat, reference_set={"productivity": [0.5, 1]}
    )
    # With recruits that do not depend on spawners, every weight scales with productivity.
    for name, factor in {"b0": 0.5, "bmsy": 0.5, "msy": 0.5, "blim": 0.5, "fmsy": 1}.items():
        expected = [factor * study.reference[name], study.reference[name]]
        assert study.models[name].tolist() == pytest.approx(expected, rel=1e-5)
        in_run = study.run[name].sel(scenario=POOLED).isel(replicate=[0, 1])
        assert in_run.values.tolist() == pytest.approx(expected, rel=1e-5)
    assert study.advised.tac == folder.study("assessment", rules=RULES, ages=flat).advised.tac


def test_an_imposed_mortality_keeps_f_and_the_catch_and_the_cohorts(folder, truth):
    study = folder.study("assessment", reference_set={"natural_mortality": [0.3, "0.5 M"]})
    for member, m in zip(study._members, (0.3, 0.1), strict=True):
        numbers, f = member.stock.ages.numbers[0], truth.f.to_numpy()
        survival = numbers[1:, 1:-1] / numbers[:-1, :-2]
        np.testing.assert_allclose(survival, np.exp(-f[:-1, :-2] - m))
        caught = numbers * f / (f + m) * (1 - np.exp(-f - m))
        assert (caught @ truth.weight).sum() == pytest.approx(truth.catch.sum())
        np.testing.assert_allclose(member.stock.model.biology.natural_mortality, m)
    assert study.imposed[0].startswith("Natural mortality was imposed")
    with pytest.raises(InputError, match=r"model 1 .* for a multiple, write `1\.2 M`"):
        _ = folder.study("assessment", reference_set={"natural_mortality": 1.2}).models


def test_a_regime_is_fitted_to_its_own_years(folder, truth):
    flat = {"recruitment": {"steepness": 1}}
    study = folder.study("assessment", ages=flat, reference_set={"regime": ["all", [2011, 2020]]})
    means = [truth.numbers[1].loc[first:].mean() for first in (1992, 2011)]
    assert [m.stock.model.recruitment.r0 for m in study._members] == pytest.approx(means)


def known(row):
    mortality = row["M"]
    biology = Biology(weight=[1, 1], natural_mortality=mortality, maturity=1, selectivity=1)
    curve = Recruitment(r0=100, steepness=1)
    unfished = 100 * biology.unfished_per_recruit()
    model = AgeModel(biology, curve, FromNumbers(unfished), first_year=2020)
    data = pd.DataFrame({"catch": [5, 5], "CPUE": [2.0, 2.0]}, [2020, 2021])
    return KnownModel(model, data["catch"], data[["CPUE"]], {"CPUE": Survey(q=0.01, cv=0.5)})


def test_a_notebook_builds_each_model_of_its_own_table():
    rows = [{"M": np.log(2), "weight": 3}, {"M": np.log(4 / 3), "weight": 1}]
    given = {"rules": {"Ratio": "index_ratio"}, "lag": 1, "years": 3, "replicates": 10}
    plan = Plan(**given, limit="0.2 ssb_f0", reference_set={"table": rows})
    study = GeneralStudy(plan, condition=known(rows[0]), each_model=known)
    # 100 recruits a year, of which a half or a quarter die, keep 200 or 400 fish.
    assert study.models["b0"].tolist() == pytest.approx([200, 400])
    limits = study.run["blim"].sel(scenario=POOLED, rule="Ratio", year=2024)
    assert limits[:2].values.tolist() == pytest.approx([40, 80])
    with pytest.raises(InputError, match="M has no meaning for a known model"):
        GeneralStudy(plan, condition=known(rows[0]))
    plan = Plan(**given, reference_set={"natural_mortality": ["1 M", "2 M"]})
    imposed = GeneralStudy(plan, condition=known(rows[0]))
    assert imposed.models["b0"].tolist() == pytest.approx([200, 400 / 3])


def test_a_steepness_is_not_imposed_on_a_model_that_would_ignore_it():
    own = known({"M": 0.5})
    drawn = replace(own.model.recruitment, curves=Curves(steepness=[0.6, 0.9], r0=100, b0=250))
    own = replace(own, model=replace(own.model, recruitment=drawn))
    plan = Plan(rules={"Ratio": "index_ratio"}, lag=1, reference_set={"steepness": [0.5, 0.7]})
    with pytest.raises(InputError, match="would change nothing"):
        _ = GeneralStudy(plan, condition=own).models


def real(folder, shared_data, name, **given):
    data = {"assessment": str(shared_data / "assessments" / name)}
    keys = {"rules": {"Stick": STICK}, "shortcut": {"retrospective": 0}}
    return folder.study("assessment", data=data, **keys | given)


def test_an_implausible_model_is_named_in_the_abstract(folder, shared_data):
    study = real(folder, shared_data, "flr_plaice", reference_set={"steepness": [0.75, 0.85, 0.95]})
    assert study.models["msy"].iloc[0] / study.reference["msy"] == pytest.approx(625 / 166, 0.01)
    assumed_blim, urgent = study.urgent
    assert assumed_blim.startswith("Blim")
    assert "model 1 (steepness 0.75) is implausible, with 33% of the weight" in urgent
    notes = " ".join(study.notes)
    assert urgent in notes
    assert "MSY is 3.8 times the base case's" in notes
    assert "In model 1 (steepness 0.75): The stock-recruit curve rises" in notes
    assert notes.count("Bmsy lies above") == 1  # the base case's doubt is not repeated
    assert "model 3" not in notes


def test_a_model_is_judged_without_its_productivity_and_on_its_own_years(folder, truth):
    flat = {"recruitment": {"steepness": 1}}
    levels = {"productivity": [0.3, 3]}
    stated = folder.study("assessment", ages=flat, limit=9000, reference_set=levels)
    assert stated.notes == stated.stock.notes

    numbers = truth.numbers.copy()
    numbers.loc[2011:, 1] = 2000  # against a mean of about 7,500 in all years
    numbers.to_csv(folder.path / "numbers.csv")
    grid = {"regime": ["all", "2011-2020"], "productivity": [0.8, 1]}
    study = folder.study("assessment", ages=flat, reference_set=grid)
    assert "models 3 and 4 (regime 2011–2020) are implausible, with 50%" in study.urgent[-1]


def test_a_notebooks_models_are_compared_with_its_base_case():
    rows = [{"model": "Usual", "r0": 100}, {"model": "Rich", "r0": 300}]
    plan = Plan(rules={"Ratio": "index_ratio"}, lag=1, reference_set={"table": rows})

    def with_recruits(row):
        own = known({"M": 0.5})
        curve = Recruitment(r0=row["r0"], steepness=1)
        return replace(own, model=replace(own.model, recruitment=curve))

    study = GeneralStudy(plan, condition=with_recruits(rows[0]), each_model=with_recruits)
    assert "model Rich (r0 300) is implausible" in study.urgent[-1]
    assert "MSY is 3 times" in " ".join(study.notes)


@pytest.mark.parametrize("name", ["flr_plaice", "taf_north_sea_cod"])
def test_multiples_of_m_suit_any_stock_and_a_refused_steepness_has_a_mend(
    folder, shared_data, name
):
    grid = {"natural_mortality": ["0.8 M", "1 M", "1.2 M"]}
    study = real(folder, shared_data, name, reference_set=grid)
    assert len(study.models) == 3
    assert "implausible" not in " ".join(study.urgent)
    with pytest.raises(InputError, match=r"supports a steepness of 0\.\d+ or more") as refusal:
        _ = real(folder, shared_data, name, reference_set={"steepness": 0.65}).models
    lowest = float(re.findall(r"(0\.\d+) or more", str(refusal.value))[0])
    mended = real(folder, shared_data, name, reference_set={"steepness": lowest})
    assert "implausible" not in " ".join(mended.urgent)


def test_every_model_measures_f_over_the_same_ages(folder, shared_data):
    grid = {"natural_mortality": ["0.8 M", "1.2 M"], "steepness": [0.7, 0.8]}
    study = real(folder, shared_data, "ss3_3.30_example", reference_set=grid)
    base = study.stock
    for member in study._members:
        assert member.stock.ages.fbar_ages == base.ages.fbar_ages
        selectivity = member.stock.model.biology.selectivity
        np.testing.assert_allclose(selectivity, base.model.biology.selectivity)


def test_a_factors_effect_is_the_gap_between_its_levels():
    models = pd.DataFrame(
        {"a": [1.0, 1.0, 2.0, 2.0], "b": ["x", "y", "x", "y"], "weight": [0.1, 0.3, 0.15, 0.45]}
    )
    index = pd.MultiIndex.from_product([models.index, ["Rule"]], names=["model", "rule"])
    values = {"risk": [0, 0.04, 0.2, 0.24], "mean_catch": [100, 50, 100, 50]}
    scores = pd.DataFrame(values | {"risk_error": 0.03, "mean_catch_error": 1}, index)
    found = effects(by_level(models, ["a", "b"], scores))
    assert found["risk"].tolist() == pytest.approx([0.2, 0.04])
    assert found["mean_catch"].tolist() == pytest.approx([0, 0.5])
    assert found["risk_clear"].tolist() == [True, False]
    many = pd.DataFrame({"a": np.arange(6.0), "weight": 1 / 6})
    index = pd.MultiIndex.from_product([many.index, ["Rule"]], names=["model", "rule"])
    thirds = by_level(many, ["a"], pd.DataFrame(1.0, index, scores.columns))
    assert list(thirds.index.unique("level")) == ["0–1", "2–3", "4–5"]


@pytest.mark.slow
def test_a_catch_at_age_model_is_refitted_at_each_mortality(folder, truth):
    study = folder.study("catch_at_age", reference_set={"natural_mortality": [0.2, 0.3]})
    same, higher = (member.stock for member in study._members)
    assert same.fit is study.stock.fit
    np.testing.assert_allclose(higher.fit.data.natural_mortality, 0.3)
    # More fish must have been born, to give the same catches after more natural deaths.
    assert higher.ages.recruits.mean(axis=None) > 1.2 * truth.numbers[1].mean()
    assert study.imposed[0].startswith("The model was refitted")
    assert study.scores_by_model["mean_catch"].gt(0).all()


@pytest.mark.slow
def test_assessment_runs_are_models(folder, shared_data, tmp_path):
    source, runs = shared_data / "assessments" / "taf_north_sea_cod", []
    for name, recruits in {"accepted": 1, "stronger": 1.5}.items():
        runs.append(tmp_path / name)
        runs[-1].mkdir()
        for file in source.iterdir():
            (runs[-1] / file.name).write_bytes(file.read_bytes())
        numbers = pd.read_csv(source / "natage.csv", index_col=0)
        numbers.iloc[:, 0] *= recruits
        numbers.to_csv(runs[-1] / "natage.csv")
    overrides = {"data": {"assessment": str(runs[0])}}
    overrides["reference_set"] = {"assessment": {str(runs[0]): 3, str(runs[1]): 1}}
    study = GeneralStudy(load(GeneralInputs, folder.write("assessment"), overrides)[0])
    assert study.models["assessment"].tolist() == ["accepted", "stronger"]
    assert study.models["msy"].iloc[0] == pytest.approx(study.reference["msy"])
    assert study.models["msy"].iloc[1] > 1.3 * study.reference["msy"]
    assert len(study.scores_by_model) == 2
