"""The crab report: its finding, and its update as a user makes it."""

import runpy
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from hcrkit.errors import InputError

FLAG = "Exceptional circumstances are flagged"


@pytest.fixture(scope="module")
def build(run_notebook):
    def build(rows, **keys):
        run = run_notebook("spanner_crab", {"replicates": 50, "years": 9, **keys}, rows=rows)
        tables = {name: run.table(name, index_col=0) for name in run.tables}
        return SimpleNamespace(**tables, text=run.text, abstract=run.abstract, names=run.variables)

    return build


@pytest.fixture(scope="module")
def shipped(build):
    return build([], replicates=200, years=20)


@pytest.fixture
def crab(root):
    return pd.read_csv(root / "params/data/spanner_crab.csv", index_col=0)


def test_the_crab_history_is_what_its_script_makes(root, crab):
    made = runpy.run_path(str(root / "calibration/spanner_crab.py"))["history"]()
    pd.testing.assert_frame_equal(made, crab)
    assert crab["Simulated"].all()


def test_ordinary_rows_bring_a_new_quota(build, crab):
    report = build(["2024,1300,0.5,5.2", "2025,1300,0.49,5.4"])
    theta = (pd.Series({"Fishery": 0.495, "Survey": 5.3}) / crab.loc[2000:2007].mean()).mean()
    assert report.advice.loc["Matrix", "advice"] == pytest.approx(1631 * theta)
    assert f"{1631 * theta:,.0f} t a year for 2026–2027" in report.text
    assert "The data for 2024 and 2025 are taken as observed" in report.text
    assert list(report.data["Basis"][-3:]) == ["simulated", "observed", "observed"]
    assert "No exceptional circumstances arise in 2025." in report.text
    assert "No decision is due" not in report.text


def test_missing_survey_in_a_year_without_a_decision(build, crab):
    report = build(["2024,1300,0.45,", "2025,1300,0.01,0.1"], data_until=2024)
    assert "No decision is due on data to 2024" in report.text
    assert "for 2024–2025, set on data to 2023" in report.text
    assert "arise in 2024. There is no 2024 value for Survey" in report.text
    assert (report.advice["change"] == 0).all()
    assert FLAG not in report.text
    # The report's past quotas are those that the closed loop set when it made the history.
    quotas = report.past_advice.loc["Matrix"].set_index("year")["advice"].loc[:2022]
    assert list(quotas) == pytest.approx(list(crab["Catch (t)"][quotas.index]), abs=5)


def test_collapse_closes_the_fishery(build):
    report = build(["2024,1300,0.05,0.5", "2025,600,0.02,0"])
    assert report.advice.loc["Matrix", "advice"] == 0
    assert list(report.circumstances["year"]) == [2024, 2025] * 2
    assert list(report.circumstances["outcome"]) == ["below"] * 4
    for sentence in (FLAG, "can hardly explain"):
        assert sentence in report.text
        assert sentence in report.abstract
    assert "The fishery is closed" in report.text
    assert "No exceptional circumstances" not in report.text


def test_rule_left_without_data_is_flagged(build):
    report = build(["2024,1400,0.5,", "2025,1400,0.5,"])
    assert f"{FLAG}.** Too few data remain for the rule" in report.text


def test_the_error_of_the_low_quota_is_that_of_a_paired_bootstrap(shipped):
    usual = shipped.names["study"].run.sel(scenario="Base", rule="Matrix")
    generous = shipped.names["generous"].sel(scenario="Generous base", rule="Matrix")
    picks = np.random.default_rng(1).integers(200, size=(4000, 200))
    means, resampled = [], []
    for run in (usual, generous):
        run = run.sel(year=slice(2024, None)).transpose("replicate", "year", ...)
        low, quota = run["ssb"].values < 0.2 * 25000, run["tac"].values
        means.append(quota[low].mean())
        resampled.append((quota * low).sum(1)[picks].sum(1) / low.sum(1)[picks].sum(1))
    row = shipped.generous.loc["low_quota"]
    assert list(row[["usual", "generous"]]) == pytest.approx(means)
    assert row["error"] == pytest.approx(np.std(resampled[1] - resampled[0]), rel=0.1)
    assert f"a simulation error of {row['error']:.0f} t" in shipped.text


def test_the_finding_is_the_quota_of_an_open_fishery(shipped):
    row = shipped.generous.loc["low_open_quota"]
    assert ("is borne out." in shipped.abstract) == (row["difference"] > 2 * row["error"])
    assert f"gives a quota {row['generous'] / row['usual'] - 1:.1%} above" in shipped.abstract


def test_a_base_that_is_hardly_generous_confirms_nothing(build):
    assert "warning is not confirmed" in build([], **{"robustness.generous_quota": 1632}).abstract


def test_the_ratio_rule_is_not_counted_where_only_the_base_quota_changes(shipped):
    counts = shipped.performance["rule"].value_counts().to_dict()
    assert counts == {"Matrix": 6, "Fixed ratio": 6, "Ratio": 4}


def test_a_simulated_value_raises_no_alarm(shipped):
    assert "below" in list(shipped.circumstances["outcome"])
    assert "only shows how the check works" in shipped.text
    assert FLAG not in shipped.text
    assert "xceptional" not in shipped.abstract
    assert len(shipped.abstract.split()) <= 250
    assert list(shipped.inputs.loc["Base quota (t)"][:2]) == ["1,631", "published"]


@pytest.mark.slow
def test_the_first_decision_has_none_before_it(build):
    report = build([], data_until=2007)
    assert "This is its first decision" in report.text
    assert report.advice["last_year"].isna().all()
    with pytest.raises(InputError, match="before the first decision's data year"):
        build([], data_until=2007, **{"update.first_decision": 2008})
