"""Each conditioning check fires on a stock made to deserve it, and a failure reaches page 1."""

import zipfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import typer
from pypdf import PdfReader

from hcrkit.assessment import AgeData, AgeIndex, AgeSettings, fit_catch_at_age, fit_production
from hcrkit.build.provenance import checks_summary
from hcrkit.checks import fits
from hcrkit.checks.hindcast import skill
from hcrkit.commands.report import report
from hcrkit.io import read_lowestoft
from hcrkit.models import ProductionModel
from hcrkit.report import exhibits
from hcrkit.studies import ConditioningChecks

BOX = "The model fails its checks. Do not use these results as advice."
GREEDY = {"Greedy": {"rule": "ices_msy", "settings": {"fmsy": 3, "btrigger": "0.1 bmsy"}}}


def status(checks):
    return checks.table["status"]


def age_fit(truth, catch=1.0, survey=1.0, m=0.2, **settings):
    data = AgeData(
        catch_numbers=truth.sampled.mul(catch, axis=0),
        surveys=[AgeIndex("Trawl", truth.survey.mul(survey, axis=0), (0, 0))],
        stock_weight=truth.weight,
        catch_weight=truth.weight,
        maturity=truth.maturity,
        natural_mortality=m,
    )
    return fit_catch_at_age(data, AgeSettings(**settings))


@pytest.mark.parametrize(
    ("ours", "expected"),
    [(100.5, ["pass", "pass", "pass"]), (93, ["warn", "warn", "warn"]), (70, ["fail"] * 3)],
)
def test_the_sources_figures(ours, expected):
    pair = (ours, 100)
    table = ConditioningChecks().with_source(ssb=pair, catch=pair, msy=pair).table
    assert list(table["status"][:3]) == expected
    assert list(table["value"][:3]) == pytest.approx([abs(ours / 100 - 1)] * 3)


def test_one_bad_year_of_ssb_fails_and_landings_alone_only_warn():
    ours = pd.Series([100, 100, 150, 100], range(2001, 2005))
    checks = ConditioningChecks().with_source(ssb=(ours, ours.clip(upper=100)), catch=(100, 45))
    assert (checks.failures, status(checks)["Source's catch"]) == (["Source's SSB"], "warn")


def test_a_hindcast_by_hand():
    # At half of b0 and at Fmsy, Schaefer's stock stays at 500 and yields 100 a year.
    model = ProductionModel(b0=1000, fmsy=0.2, biomass=500, first_year=2001)
    each = pd.Series(1.0, range(2001, 2006))
    for real, value, expected in [(100, 1, "pass"), (150, 1.5, "warn"), (40, 2.5, "fail")]:
        table = ConditioningChecks().with_hindcast(model, real * each, 0.2 * each).table
        row = table.loc["Hindcast of catches"]
        assert (row["value"], row["status"]) == (pytest.approx(value), expected)
    assert skill(np.exp([0.3, -0.1, np.nan]), np.exp([0.5, 0.3, 9])).value == pytest.approx(0.5)


def test_an_accepted_assessment_passes_and_units_need_a_catch(folder):
    checks = folder.study("assessment").checks
    assert not checks.failures
    assert status(checks)[["Units", "Source's SSB"]].tolist() == ["warn", "not run"]
    folder.truth.catch.rename("catch").to_csv(folder.path / "catch.csv")
    checks = folder.study("assessment", data={"tables": "catch.csv"}).checks
    assert status(checks)[["Units", "Source's catch"]].tolist() == ["pass", "pass"]


def test_a_curve_far_above_past_recruits_fails_both_hindcasts(folder):
    folder.truth.ssb.rename("index").to_csv(folder.path / "index.csv")
    keys = {
        "data": {"tables": "index.csv"},
        "ages": {"recruitment": {"r0": 100_000, "steepness": 1}},
    }
    failures = folder.study("assessment", **keys).checks.failures
    assert {"Hindcast of catches", "Hindcast of indices"} <= set(failures)


def test_recruits_in_step_with_spawners_put_steepness_on_a_bound(folder):
    growth = np.exp(0.2 * np.arange(30))
    folder.truth.numbers.mul(growth, axis=0).to_csv(folder.path / "numbers.csv")
    study = folder.study("assessment")
    assert status(study.checks)["Estimates on a bound"] == "warn"
    assert "steepness" in " ".join(study.stock.notes)
    assert "steepness" not in " ".join(study.notes)


def test_a_sound_fit_at_age_passes(truth):
    checks = ConditioningChecks().with_fit(age_fit(truth))
    assert status(checks).value_counts().to_dict() == {"not run": 15, "pass": 6}


def test_a_wrong_m_is_seen_to_move(truth):
    fit = age_fit(truth, m=0.05, mortality_cv=1)
    assert "M moved by the fit" in ConditioningChecks().with_fit(fit, peels=0).failures


def test_misreported_catches_are_seen_to_move(truth):
    reported = np.where(np.arange(30) < 20, 1, np.tile([0.4, 2.5], 15))
    fit = age_fit(truth, catch=reported, catch_cv=1, survey_cv=0.05, f_cv=0.1)
    assert "Catch moved by the fit" in ConditioningChecks().with_fit(fit, peels=0).failures


def test_a_survey_that_loses_efficiency_gives_a_retrospective_bias(truth):
    fit = age_fit(truth, survey=np.exp(-0.15 * np.maximum(np.arange(30) - 15, 0)))
    assert "Retrospective bias" in ConditioningChecks().with_fit(fit).failures


@pytest.mark.parametrize(
    ("rho", "reach", "expected"),
    [(0.18, 1, "pass"), (-0.18, 1, "warn"), (0.35, 1.2, "fail"), (0.35, 1.5, "warn")],
)
def test_a_bias_fails_only_outside_the_estimates_own_interval(rho, reach, expected):
    assert fits.retrospective(rho, reach).status == expected


@pytest.mark.slow
def test_the_starter_passes_every_check(run_notebook):
    run = run_notebook("stock", {"replicates": 20, "years": 5})
    table = run.table("checks")
    assert list(table) == ["check", "value", "limit", "status"]
    assert set(table["status"]) == {"pass", "not run"}
    assert BOX not in run.text
    assert "gives a TAC of" in run.abstract
    assert checks_summary(run.folder) == ", 9 checks pass"


@pytest.mark.slow
def test_a_flat_index_does_not_fix_the_size(folder):
    flat = np.random.default_rng(1).lognormal(0, 0.1, len(folder.table))
    table = pd.DataFrame({"catch": 1000.0, "index": flat}, folder.table.index)
    table.to_csv(folder.path / "flat.csv")
    checks = folder.study(data={"tables": "flat.csv"}).checks
    assert "Size of the stock" in checks.failures


@pytest.mark.slow
def test_a_wrong_prior_a_drifting_index_and_stuck_chains(folder, monkeypatch):
    indices = folder.table.filter(like="Index")
    indices.iloc[:, 0] *= np.exp(0.06 * np.arange(len(indices)))
    catch = folder.table.filter(regex="(?i)^catch").squeeze()
    fit = fit_production(catch.dropna(), indices)
    narrow = replace(fit, priors=replace(fit.priors, fmsy=(2.0, 0.2)))
    found = status(ConditioningChecks(fits.of_production_fit(narrow)))
    assert found["Streaks in residuals"] == "warn"
    assert found["Priors in conflict with the data"] == "fail"
    monkeypatch.setattr("hcrkit.assessment.production.sampler.MAX_STEPS", 1)
    monkeypatch.setattr("hcrkit.assessment.production.fit.ROUNDS", 1)
    stuck = fit_production(catch.dropna(), indices)
    assert "Convergence" in ConditioningChecks(fits.of_production_fit(stuck)).failures


@pytest.mark.slow
def test_swordfish_fails_under_broad_priors_and_not_under_jabbas(folder, shared_data, run_notebook):
    files = [str(shared_data / "swordfish" / f"{name}SWO_SA.csv") for name in ("Catch", "cpue")]
    settings = {"fmsy": "0.85 fmsy", "btrigger": "0.8 bmsy"}
    rules = {"Stick": {"rule": "ices_msy", "settings": settings}}
    run = run_notebook(folder.write(data={"tables": files}, rules=rules))
    assert run.abstract.startswith("The data do not determine the size of the stock")
    assert "No TAC is advised" in run.abstract
    assert status(run.variables["checks"])["Estimates resting on a prior"] == "warn"
    assert "gives a TAC" not in run.abstract
    # JABBA's own script for this stock: r 0.42 (0.37), K 200,000 t (CV 1), Bmsy at 0.4 K.
    priors = {"fmsy": [0.354, 0.37], "b0": [200_000, 0.83], "depletion": [1, 0.25]}
    production = {"shape": 1.188, "priors": priors | {"process_sd": [0.052, 0.27]}}
    kept = [name for name in run.variables["stock"].indices if name != "BRA_LL1"]
    data = {"tables": files, "indices": kept}
    assert not folder.study(data=data, rules=rules, production=production).checks.failures


@pytest.mark.slow
def test_a_dome_hides_arctic_haddock(shared_data):
    data = AgeData.from_lowestoft(read_lowestoft(shared_data / "lowestoft" / "nea_haddock"))
    for flat_from, failures in [(12, ["Spawners that no data see"]), (None, [])]:
        fit = fit_catch_at_age(data, AgeSettings(flat_selectivity_from=flat_from))
        assert ConditioningChecks().with_fit(fit, peels=0).failures == failures


@pytest.mark.slow
@pytest.mark.parametrize(("recruits", "failures"), [(69, ["Hindcast of catches"]), (90, [])])
def test_albacore_needs_more_than_its_fished_mean_recruitment(run_notebook, recruits, failures):
    keys = {"replicates": 20, "years": 6, "assessment.mean_recruitment": recruits}
    run = run_notebook(
        "albacore", keys | {"assessment.recruitment_ssb": "null", "ensemble": "null"}
    )
    assert run.variables["checks"].failures == failures
    assert ("No catch is advised" in run.abstract) == bool(failures)


def test_users_text_stays_text_in_the_box():
    outcome = replace(fits.convergence(2), text="*Spring* @fig-x :::")
    assert r"\*Spring\* \@fig\-x \:\:\:" in exhibits.checks(ConditioningChecks([outcome])).alert


def test_a_high_tac_warns_and_never_fails():
    checks = ConditioningChecks().with_advice(900, pd.Series([50, 100]))
    assert status(checks)["Advice against past catches"] == "warn"
    assert checks.advice_warning.startswith("The rule's TAC is 9.00 times the largest catch")
    assert not checks.failed
    assert not ConditioningChecks().with_advice(100, pd.Series([50, 100])).advice_warning


@pytest.mark.parametrize("release", ["5a0a289", "5fe7ba9"])
def test_a_released_notebook_gets_the_box_and_the_file(folder, root, run_notebook, release):
    released = root / "tests/released" / release / "files/starter/stock.ipynb"
    keys = {"notebook": str(released), "limit": "0.5 bmsy", "reference_points": None}
    run = run_notebook(folder.write("assessment", rules=GREEDY, **keys))
    assert run.abstract.startswith("The rule's TAC is")
    assert run.table("checks", index_col="check")["status"]["Advice against past catches"] == "warn"
    assert "FAILS" not in checks_summary(run.folder)


@pytest.mark.slow
def test_a_failure_is_on_page_1_and_in_the_summary_line(folder, truth, capsys):
    (1.4 * truth.catch).rename("catch").to_csv(folder.path / "catch.csv")
    path = folder.write("assessment", {"tables": "catch.csv"})
    for state in ("built", "up to date"):
        with pytest.raises(typer.Exit):
            report([path], out=folder.path / "reports")
        line = capsys.readouterr().out
        assert state in line
        assert "FAILS its checks" in line
    out = folder.path / "reports" / "stock"
    page = " ".join(PdfReader(out / "stock.pdf").pages[0].extract_text().split())
    assert BOX in page
    assert "gives a TAC" not in page
    assert BOX in " ".join((out / "stock.html").read_text(encoding="utf-8").split())
    assert (
        'w:val="Framed"' in zipfile.ZipFile(out / "stock.docx").read("word/document.xml").decode()
    )
