"""The albacore report against the 2024 assessment that it is taken from."""

import pandas as pd
import pytest

from hcrkit.errors import InputError

SMALL = {"replicates": 20, "years": 6}


def test_it_has_the_assessments_productivity_and_catchability(built):
    report = built("albacore")
    checks = report.table("checks", index_col=0)["status"]
    assert checks["Hindcast of catches"] == "pass"
    assert set(checks) == {"pass", "not run"}
    ours = report.table("check", index_col=0)["model"]
    assert ours["Unfished spawning biomass (kt)"] == pytest.approx(681, rel=0.1)
    q = report.table("inputs", index_col=0).loc["CPUE catchability", "value"]
    assert float(q) == pytest.approx(0.0054, rel=0.1)
    assert report.table("advice", index_col=0)["advice"].notna().sum() == 9


def test_the_ensembles_status_follows_though_it_was_not_imposed(built):
    models = built("albacore").table("models")
    assert len(models) == 100
    guess = (models["theirs"] - models["theirs"].median()).abs().mean()
    assert (models["ours"] - models["theirs"]).abs().mean() < guess / 2


def test_a_compounding_length_rule_scales_the_last_limit(run_notebook):
    run = run_notebook("albacore", SMALL | {"ensemble": "null"})
    # Halfway from the limit to the target, the scaler is 0.75.
    rule = run.variables["compounding"]
    assert rule([94, 94, 94], previous=80, limit=92, target=96) == pytest.approx(60)
    assert set(run.tables["readings"]["reading"]) == {"Fixed base", "Compounding"}


def test_a_higher_reference_cpue_leaves_more_fish(built):
    depletion = built("albacore").table("causes", index_col=["trial", "rule"])["depletion"]
    assert (depletion["SPC's reference CPUE"] > depletion["Central model"]).all()


def test_the_tables_hold_the_published_values(root, shared_data):
    ours = pd.read_csv(root / "params/data/albacore_ensemble.csv").drop(columns="model")
    theirs = pd.read_csv(shared_data / "albacore/ensemble.csv")
    theirs = theirs[["steepness", "M12", "Sbrecent.SBF0", "Frecent.Fmsy"]]
    assert ours.to_numpy() == pytest.approx(theirs.to_numpy(), abs=0.00051)


@pytest.mark.slow
def test_the_verdict_on_length_follows_the_data(run_notebook, root, tmp_path):
    said = "mean length has not tracked this stock"
    run = run_notebook("albacore", SMALL)
    assert said in run.abstract
    assert "the first 10 of the 100 models" in run.text
    data = pd.read_csv(root / "params/data/albacore.csv")
    data["Mean length (cm)"] = 88 + 15 * data["Assessed depletion"]
    data.to_csv(tmp_path / "data.csv", index=False)
    assert said not in run_notebook("albacore", SMALL | {"data": str(tmp_path / "data.csv")}).text


@pytest.mark.slow
def test_a_length_rule_with_too_few_lengths_keeps_the_catch(run_notebook):
    rows = ["2023,80,0.4", "2024,80,0.35", "2025,70,0.4"]
    run = run_notebook("albacore", SMALL | {"advice_rule": "HCR7"}, rows=rows)
    assert "Too few data were at hand" in run.abstract


def test_an_ensemble_with_a_gap_is_refused(run_notebook, tmp_path):
    path = tmp_path / "models.csv"
    path.write_text("steepness,natural_mortality,depletion,f_over_fmsy\n0.8,,0.4,0.2\n")
    with pytest.raises(InputError, match=r"models\.csv needs a column natural_mortality"):
        run_notebook("albacore", {"ensemble": str(path)})
