"""The leaf study and its report, on few replicates. benchmarks/cod.py runs it at full size."""

import runpy
from copy import copy

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from hcrkit.errors import InputError
from hcrkit.leaf.model_free import Candidate, survey_candidates, tuned, with_past
from hcrkit.mse import Procedure, simulate
from hcrkit.report import Report, exhibits
from hcrkit.studies import LeafInputs, LeafStudy

FILES = {
    "numbers": "natage",
    "fishing_mortality": "fatage",
    "natural_mortality": "natmort",
    "stock_weight": "wstock",
    "catch_weight": "wcatch",
    "maturity": "maturity",
    "catch_numbers": "catage",
    "total_catch": "catch",
}


def study(root, overrides):
    return LeafStudy(Report(LeafInputs, root / "params" / "cod_3m.yml", overrides).parameters)


@pytest.fixture(scope="module")
def shipped(root):
    return study(root, {})


@pytest.fixture
def tables(shared_data):
    return {
        f"tables.{key}": str(shared_data / "cod_3m" / f"{name}.csv") for key, name in FILES.items()
    }


@pytest.fixture
def draws(shared_data, tmp_path):
    """Three draws for 2017, at 0.9, 1 and 1.2 times the assessment's medians."""
    paths = {}
    for key in list(FILES)[:3]:
        last = pd.read_csv(shared_data / "cod_3m" / f"{FILES[key]}.csv", index_col=0).loc[2017]
        rows = pd.DataFrame(
            np.outer([0.9, 1, 1.2], last), pd.Index([1, 2, 3], name="draw"), last.index
        )
        rows.to_csv(tmp_path / f"{key}.csv")
        paths[f"draws.{key}"] = str(tmp_path / f"{key}.csv")
    return paths


def test_the_reconstruction_meets_what_was_printed(shipped):
    printed = [24865, 610, 4434, 8100, 4493, 16260, 12195, 5939]
    assert shipped.history.numbers.loc[2017].to_numpy() == pytest.approx(printed, rel=0.1)
    assert shipped.start.numbers.shape == (350, 8)
    assert shipped.sample.diagnostics["r_hat"].max() < 1.05
    first = shipped.constant_f().sel(year=[2023, 2024, 2025], rule="0").isel(scenario=0)
    assert first["ssb"].median("replicate")[:2].values == pytest.approx([27709, 30747], rel=0.03)
    assert first["catch"].values == pytest.approx(np.tile([6100, 11708, 0], (350, 1)))


def test_with_the_shortcut_the_leaves_keep_the_papers_order_and_catch(shipped):
    run = shipped.leaves({"upper": 0.25, "linear": 0.5, "lower": 0.75}, assessment="shortcut")
    values = shipped.metrics(run)["value"].unstack("rule")
    ordered = values[values.index.isin([6, 7, 8, 13], level="metric")]
    assert ((ordered["upper"] < ordered["linear"]) & (ordered["linear"] < ordered["lower"])).all()
    # The lower edge's catch misses narrowly with the shortcut, and matches only with the refit.
    assert values.at[("beverton_holt", 14), "upper"] == pytest.approx(12585, rel=0.1)
    catch = values.loc[("ricker", 14), ["linear", "upper", "lower"]]
    assert catch.to_numpy() == pytest.approx([10824, 10267, 11172], rel=0.1)


def test_the_operating_model_has_the_printed_mortality_and_weights_within_the_printed(shipped):
    printed = [1.35, 0.62, 0.37, 0.26, 0.27, 0.35, 0.31, 0.38]
    model = shipped.model("beverton_holt")
    assert model.biology.natural_mortality == pytest.approx(printed)
    assert np.median(model.initial.natural_mortality, axis=0) == pytest.approx(printed)
    assert model.initial.natural_mortality.std(axis=0).min() > 0.01
    assert 0.786 <= model.biology.catch_weight[3] <= 1.411
    # The stand-in survey counts every fish, so its catchability is 1.
    q = shipped.observations["survey_at_age_1"].q
    assert np.median(q, axis=0) == pytest.approx(1, abs=0.03)


def changed(study, **keys):
    other = copy(study)
    other.parameters = study.parameters.model_copy(update=keys)
    return other


def test_a_given_fmsy_moves_only_the_rates(shipped):
    given = changed(shipped, fmsy=0.25, shared_points=False)
    own = changed(shipped, fmsy=None, shared_points=False)
    assert given.points("beverton_holt")["ftarget"] == pytest.approx(0.85 * 0.25)
    ratios = [
        pd.Series(given.points(curve)) / pd.Series(own.points(curve))
        for curve in ("beverton_holt", "ricker")
    ]
    assert ratios[0].to_numpy() == pytest.approx(ratios[1].to_numpy())
    assert (ratios[0][["bmsy", "btrigger", "msy"]] == 1).all()


def test_shared_points_are_the_beverton_holt_curves(shipped):
    apart = changed(shipped, shared_points=False)
    assert shipped.points("ricker") == apart.points("beverton_holt") != apart.points("ricker")


def test_f_is_held_for_the_first_years_only_and_not_below_blim(shipped):
    options = {"assessment": "shortcut", "curves": ["ricker"], "first_f": 0.05}
    run = shipped.leaves({"upper": 0.25}, **options).sel(rule="upper")
    f = run["fishing_mortality"].median(["scenario", "replicate"])
    assert f.sel(year=[2025, 2026, 2027]).values == pytest.approx(0.05, rel=0.05)
    assert f.sel(year=2028) > 0.15
    run = changed(shipped, blim=34_000).leaves({"upper": 0.25}, **options)
    first = run.sel(rule="upper", year=2025)
    assert ((first["tac"] == 0) == (first["estimated_ssb"] < 34_000)).all()
    assert (first["tac"] == 0).any()


def test_the_model_free_rules_read_the_surveys_biomass_two_years_back(shipped):
    scenario = with_past(shipped.scenario("beverton_holt"), shipped.history)
    candidates = survey_candidates(scenario, shipped.history)
    rules = {name: candidates[name].at(0.9) for name in ("harvest_rate", "two_over_three")}
    record = ["tac", "survey_at_age_1"]
    run = simulate(scenario, rules, years=3, replicates=4, seed=1, record=record)
    run = run.isel(scenario=0)
    weights = [0.045, 0.141, 0.434, 0.736, 1.193, 1.950, 3.024, 6.528]
    past = shipped.history.data.surveys[0].index @ weights
    seen = run["survey_at_age_1"].sel(rule="harvest_rate", year=2023).transpose("replicate", ...)
    index = seen.values @ weights
    tac = run["tac"].sel(year=2025)
    expected = 0.9 * 11708 * index / past.loc[2020:2022].mean()
    assert tac.sel(rule="harvest_rate").values == pytest.approx(expected)
    ratio = (index + past[2022]) / 2 / past.loc[2019:2021].mean()
    expected = 0.9 * 11708 * ratio.clip(0.8, 1.2)
    assert tac.sel(rule="two_over_three").values == pytest.approx(expected)


@pytest.mark.parametrize(
    ("bounds", "multiplier", "reached"),
    [((0.5, 3), 1.1, True), ((2, 3), 2, False), ((0.2, 0.8), 0.8, False)],
)
def test_tuning_finds_the_edge_or_says_that_there_is_none(bounds, multiplier, reached):
    """Ten stocks of 1.0 to 1.9, each divided by the multiplier: a second falls below 1 at 1.1."""

    def run(procedures):
        ssb = np.linspace(1, 1.9, 10) / np.array(list(procedures))[:, None]
        dims = ("scenario", "rule", "replicate", "year")
        return xr.Dataset({"ssb": (dims, ssb[None, :, :, None])})

    candidate = Candidate(Procedure(lambda multiplier: multiplier), bounds)
    assert tuned(candidate, run, 1, 0.1) == (pytest.approx(multiplier, abs=0.002), reached)


def test_a_factor_on_catch_weights_raises_msy_with_the_catches(shipped):
    doubled = shipped.parameters.reconstruction.model_copy(update={"catch_weight_factor": 2})
    msy = changed(shipped, reconstruction=doubled).points("ricker")["msy"]
    assert msy == pytest.approx(2 * shipped.points("ricker")["msy"])


def test_without_bias_correction_the_curve_is_the_median_and_other_scatter_keeps_the_mean(shipped):
    def year_classes(**scatter):
        run = shipped.leaves({}, assessment="shortcut", curves=["beverton_holt"], scatter=scatter)
        run = run.squeeze().transpose("replicate", "year")
        depletion = run["ssb"].values[:, :-1] / shipped.model("beverton_holt").recruitment.b0
        curve = shipped.parameters.recruitment.r0 * 2.8 * depletion / (0.3 + 2.5 * depletion)
        return run["recruits"].values[:, 1:] / curve

    usual, wide = year_classes(), year_classes(sd=1.0)
    assert np.median(usual) == pytest.approx(1, abs=0.03)
    assert np.log(wide).std() == pytest.approx(1, abs=0.03)
    assert wide.mean() == pytest.approx(usual.mean(), rel=0.05)


def test_the_pairs_are_the_printed_ones_a_year_apart(shipped):
    pairs = shipped.recruit_pairs("ricker")
    assert list(pairs.index[[0, -1]]) == [1989, 2017]
    assert pairs.loc[1989, ["ssb", "recruits"]].tolist() == [23300, 123100]


def test_a_calibrated_cell_is_shaded_when_it_misses(shipped):
    metrics = shipped.metrics(shipped.leaves({"linear": 0.5}, assessment="shortcut"))
    cells = metrics[["value"]].rename(columns={"value": "computed"}).fillna(0)
    cells = cells.assign(published=cells["computed"], tolerance=0.15, status="calibrated")
    cells.loc[("ricker", "linear", 6), "published"] += 0.2
    table = exhibits.leaf_performance(metrics, "ricker", cells.assign(table=2, row=0, column=""))
    assert np.flatnonzero(table.shade["Linear", "Here"]).tolist() == [5]


def test_a_ricker_r0_that_is_given_is_used(root):
    given = study(root, {"recruitment.ricker_r0": 90_000})
    assert given.model("ricker").recruitment.r0 == 90_000
    assert given.model("beverton_holt").recruitment.r0 == 131_000


def test_the_calibration_sees_only_its_two_columns_and_is_the_one_shipped(root, shipped):
    calibration = runpy.run_path(root / "calibration" / "cod_3m.py")
    cells = calibration["targets"]()
    assert set(cells.index.unique("column")) == {"linear", "zero"}
    assert cells.index.is_unique
    assert cells.at[("linear", 14), "published"] == 12915
    misses = calibration["compare"](shipped, cells)["miss"]
    assert (misses**2).mean() < 1
    p = shipped.parameters
    shares = p.reconstruction.weight_recovery
    used = [p.recruitment.r0, p.recruitment.sd, p.fmsy, shares.stock, shares.catch]
    assert used == list(p.paper.calibrated.values())
    assert p.reconstruction.catch_weight_factor == 1
    for name, (low, high) in p.paper.ranges.items():
        assert low <= p.paper.calibrated[name] <= high


def test_the_report_says_what_it_is_and_marks_its_cells(built):
    prose, cells = built("cod_3m").text, built("cod_3m").published
    assert "this is a reconstruction" in prose[:2000]
    assert "Of the 450 fits" in prose
    assert "Figure 11." in prose
    assert "neither curve is a blind test" in prose
    # Counted from the paper's two tables.
    copying = built("cod_3m").table("scores", index_col=[0, 1]).loc["Both", "Copying"]
    assert copying.tolist()[:2] == ["62 of 65", "59 of 83"]
    checks = built("cod_3m").table("checks", index_col="check")["status"]
    assert "not run" not in set(checks[["M moved by the fit", "Hindcast of catches"]])
    assert "nan" not in prose.replace("%", " ").replace("+", " ").split()
    assert len(cells) == 2 * (14 * 4 - 1)
    used = (cells["table"] == 1) & cells["column"].isin(["linear", "zero"])
    assert (cells.loc[used, "status"] == "calibrated").all()
    assert cells.loc[~used, "status"].isin(["matches", "differs"]).all()


def test_real_tables_start_the_model_and_feed_the_refit(root, tables):
    real = study(root, tables | {"replicates": 4, "years": 6})
    assert real.advice_year == 2020
    assert real.history.series.loc[2017, "ssb"] == pytest.approx(99194, rel=0.02)
    assert np.median(real.sample.ssb[:, -1]) == pytest.approx(99194, rel=0.15)
    recent = [0.045, 0.141, 0.434, 0.736, 1.193, 1.950, 3.024, 6.528]
    assert real.biology.natural_mortality[0] == pytest.approx(1.35)
    assert real.biology.weight == pytest.approx(recent, abs=6e-4)
    long_term = [0, 0.066, 0.854, 0.903, 1.243, 1.399, 1.470, 1.470]
    assert real.history.long_term.selectivity == pytest.approx(long_term, abs=0.01)
    run = real.leaves({"linear": 0.5})
    assert run["failed"].sum() == 0
    assert abs(real.assessment_error(run)["bias"]) < 0.15


def test_real_draws_are_the_replicates(root, tables, draws):
    run = study(root, tables | draws | {"replicates": 3}).constant_f()
    # Survivors of 2017 by hand, from the printed numbers, F and M, with the 2015-17 biology.
    numbers = np.array([24865, 610, 4434, 8100, 4493, 16260, 12195, 5939])
    z = np.array([1.35, 0.625, 0.413, 0.292, 0.371, 0.479, 0.478, 0.548])
    spawning = [0, 0.434 * 0.004, 0.736 * 0.068, 1.193 * 0.522, 1.95 * 0.925, 3.024 * 0.994]
    expected = [k * numbers * np.exp(-k * z) @ [*spawning, 6.528, 6.528] for k in (0.9, 1, 1.2)]
    assert run["ssb"].sel(year=2018)[0, 0].values == pytest.approx(expected, rel=0.002)


def test_the_report_runs_on_real_tables_and_draws(run_notebook, tables, draws):
    small = {"replicates": 3, "years": 6, "assessment": "shortcut", "recruitment.sd": "null"}
    run = run_notebook("cod_3m", tables | draws | small)
    assert len(run.table("model-free")) == 16
    assert "tables that were supplied" in run.abstract
    assert "expected values of those tables (survey)" in run.text
    assert "simulated recent history" not in run.text
    assert "no assessment was refitted" in run.text
    assert "their tables cannot be compared" in run.text
    assert (run.published["status"] == "not comparable").all()


def test_changed_inputs_change_what_the_report_claims(run_notebook):
    changed = {"recruitment.r0": 130_000, "recruitment.sd": 0.4, "recruitment.ricker_r0": 110_000}
    small = {"replicates": 3, "assessment": "shortcut", "tuning_risk": "null"}
    run = run_notebook("cod_3m", changed | small | {"blim": 38_000})
    origins = run.table("inputs", index_col="Input")["Origin"]
    assert origins.filter(like="recruitment").tolist() == ["assumed"] * 3
    assert "adjusted to resemble the published results" in run.abstract
    assert "these inputs: Fmsy, recent stock weights and recent catch weights" in run.text
    assert "Model-free rules were not evaluated" in run.text
    assert "earn" not in run.text
    assert "one value for both curves" not in run.text
    assert "no leaf can be drawn" in run.text
    assert len(run.abstract.split()) <= 250


def test_a_fishery_that_closes_and_reopens_is_reported(run_notebook):
    small = {"replicates": 1, "years": 5, "mcmc.sample": 1, "mcmc.draws": 100}
    run = run_notebook("cod_3m", small | {"blim": 39_500, "tuning_risk": "null"})
    assert np.isinf(run.table("widths")["variation"]).any()
    assert "a closed fishery reopens" in run.text


@pytest.mark.parametrize(
    ("key", "change", "message"),
    [
        ("tables.total_catch", lambda t: t / 1000, "units disagree"),
        ("tables.numbers", lambda t: t * 1000, "units disagree"),
        ("tables.maturity", lambda t: t.drop(2003), "no value for 2003, age 1"),
        ("tables.stock_weight", lambda t: t.iloc[:, :-1], "ages 1 to 7"),
        ("draws.numbers", lambda t: t * 1000, "units disagree: `draws.numbers`"),
        ("draws.fishing_mortality", lambda t: t.head(2), "same draws"),
    ],
)
def test_files_that_disagree_are_refused(root, tmp_path, tables, draws, key, change, message):
    files = tables | draws
    change(pd.read_csv(files[key], index_col=0)).to_csv(tmp_path / "changed.csv")
    with pytest.raises(InputError, match=message):
        study(root, files | {key: str(tmp_path / "changed.csv")})


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"x50": [0.75, 0.25]}, "upper edge"),
        ({"reconstruction.fbar": [0.1] * 5}, "fbar needs 30 values"),
        ({"reconstruction.catch": [100]}, "catch needs 30 values"),
        ({"reconstruction.next_ssb": [27709, 900_000]}, "next_ssb"),
        ({"hold_years": 25}, "hold_years"),
        ({"blim": 90_000}, "Btrigger is only"),
    ],
)
def test_impossible_parameters_are_refused(root, overrides, message):
    with pytest.raises(InputError, match=message):
        study(root, overrides).leaves({"linear": 0.5})
