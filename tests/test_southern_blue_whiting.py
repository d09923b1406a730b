"""The shipped report, against the paper and against an independent simulation."""

import runpy

import numpy as np
import pytest

from hcrkit.errors import InputError

NAME = "southern_blue_whiting"
SMALL = {"natural_mortality": 0.2, "replicates": 500, "unfished_check.autocorrelation": 0.14}


@pytest.fixture(scope="module")
def shipped(built):
    return built(NAME)


@pytest.mark.parametrize(
    ("table", "cells", "tolerance"), [(1, 25, 0.02), (2, 25, 0.02), (3, 15, 0.025), (5, 15, 0.025)]
)
def test_the_papers_tables_are_reproduced(shipped, table, cells, tolerance):
    rows = shipped.published.query(f"table == {table}")
    assert len(rows) == cells
    assert rows["computed"].tolist() == pytest.approx(rows["published"].tolist(), abs=tolerance)
    assert set(rows["status"]) == {"matches"}


def test_misses_are_shown_and_the_misprint_is_computed_but_not_compared(shipped):
    four, six = shipped.published.query("table == 4"), shipped.published.query("table == 6")
    beyond = (four["computed"] - four["published"]).abs() > 0.05
    assert (four["status"] == "differs").equals(beyond)
    assert f"{beyond.sum()} in Table 4" in shipped.text
    assert "Table 4 is not reproduced in full" in shipped.text
    assert "not a blind test" in shipped.text
    assert set(six["status"]) == {"not comparable"}
    assert six["computed"].notna().all()


def test_agreement_stands_beside_that_of_copying(shipped):
    readings = shipped.table("readings", index_col=[0, 1])["matches"]
    assert readings[3, "No model: copying"] == 9  # counted from the paper's Tables 1 and 3
    assert readings[4, "Events, searched"] > readings[4, "Events, plain"]
    assert {(3, "Events, searched"), (5, "Events, searched")} <= set(readings.index)
    assert "found by searching" in shipped.text
    assert "has since been replaced" in shipped.text


def test_in_the_searched_reading_the_survey_misses_the_deaths(run_notebook):
    exact = {"survey.cv": 0, "survey.q_cv": 0, "case1.process_cv": 0, "survey.q": 0.6}
    keys = SMALL | exact | {"event.reading": "searched", "replicates": 1, "xi": 0.2}
    run = run_notebook(NAME, keys)
    assert "In year 16, after the limit is set" in run.text
    hit = run.variables["example"]
    spared = run_notebook(NAME, keys | {"event.mortality": 0}).variables["example"]
    assert hit.ssb.sel(year=15) == spared.ssb.sel(year=15)
    assert hit.ssb.sel(year=16) < 0.35 * spared.ssb.sel(year=16)
    # The limit for year 17 rests on the same survey. Only the catch taken off it can differ.
    less_caught = spared.catch.sel(year=16) - hit.catch.sel(year=16)
    expected = spared.tac.sel(year=17) + 0.2 * less_caught / 2
    assert float(hit.tac.sel(year=17)) == pytest.approx(float(expected))
    assert hit.tac.sel(year=18) < 0.35 * spared.tac.sel(year=18)


def test_xi_star_is_the_papers_and_lower_as_written(shipped):
    found = shipped.table("xi_star", index_col=[0, 1])["xi_star"]
    assert found[0.2, "mid_season"] == pytest.approx(0.22, abs=0.01)
    assert found[0.2, "as_written"] < 0.21
    assert "The paper gives 0.22, and the gap is within our tolerance" in shipped.text


def test_equal_weights_over_m_give_the_fraction_that_the_papers_tables_imply(shipped):
    # The means of its Tables 1 and 2 over M are 0.0558 at ξ = 0.15 and 0.1223 at 0.2.
    found = shipped.table("xi_star_weighted", index_col=0)["xi_star"]
    assert found["mid_season"] == pytest.approx(0.183, abs=0.01)


def test_the_papers_regression_stands_beside_ours(shipped):
    # At ξ = 0.3 it gives 0.2198, against a printed mean of 0.199.
    assert "own means by up to 0.021" in shipped.text


def test_unequal_weights_are_applied_to_the_risks(run_notebook):
    keys = {"natural_mortality": [0.1, 0.15, 0.2], "mortality_weights": "{0.2: 3, 0.15: 1}"}
    run = run_notebook(NAME, SMALL | keys | {"replicates": 100})
    risks = sum(run.table(f"risk_case{case}", index_col=[0, 1])["risk"] for case in (1, 2)) / 2
    weighted = 0.75 * risks[0.2] + 0.25 * risks[0.15]
    found = run.table("xi_star_weighted", index_col=0)["xi_star"]["mid_season"]
    assert np.polyval(np.polyfit(weighted.index, weighted, 2), found) == pytest.approx(0.1)
    assert "With unequal weights" in run.abstract


def test_the_risks_agree_with_an_independent_simulation(shipped, root):
    risks = runpy.run_path(root / "benchmarks/_baseline.py")["risks"]
    independent = risks(0.15, [0.1, 0.2, 0.3], 0.84, 0.2, 20_000)
    ours = shipped.table("risk_case1", index_col=[0, 1])["risk"]
    for xi, each in zip([0.1, 0.2, 0.3], independent, strict=True):
        error = each.std() * (1 / 20_000 + 1 / 5_000) ** 0.5
        assert ours[0.15, xi] == pytest.approx(each.mean(), abs=3 * error)


def test_on_other_inputs_nothing_is_claimed_to_match(run_notebook):
    other = {"natural_mortality": [0.37, 0.12], "xi": [0.18], "recruitment_sd": 0}
    run = run_notebook(NAME, SMALL | other | {"replicates": 7, "seed": 99})
    risks = run.table("risk_case1")
    assert list(risks) == ["natural_mortality", "xi", "risk"]
    assert risks.iloc[:, :2].to_numpy().tolist() == [[0.12, 0.18], [0.37, 0.18]]
    assert set(run.published["status"]) == {"not comparable"}
    assert "No regression was fitted" in run.text
    assert "This run changes 1 of the paper's values" in run.text
    assert "its tables are not compared" in run.abstract
    assert "The paper gives" not in run.text


def test_one_replicate_off_the_grid_claims_no_error_and_no_agreement(run_notebook):
    run = run_notebook(NAME, SMALL | {"xi": 0.9, "replicates": 1})
    assert "One replicate gives no estimate" in run.text
    assert "cannot show how risk depends" in run.text
    assert "no fraction tried is acceptable" in run.abstract
    assert "none is compared" in run.abstract
    assert "agreement" not in run.tables


@pytest.mark.parametrize(
    ("xi", "expected"), [([0.05, 0.2, 0.25, 0.6, 1], 0.22), ([0.02, 0.05, 0.1, 0.8], float("nan"))]
)
def test_far_fractions_do_not_bend_xi_star(run_notebook, xi, expected):
    found = run_notebook(NAME, SMALL | {"xi": xi}).table("xi_star", index_col="reading")["xi_star"]
    assert found["mid_season"] == pytest.approx(expected, abs=0.02, nan_ok=True)


def test_the_reading_as_written_misses_the_paper(run_notebook):
    run = run_notebook(NAME, SMALL | {"reading": "as_written", "xi": [0.25, 0.3]})
    assert run.published.query("table <= 2").dropna()["status"].tolist() == ["differs"] * 4
    assert "with the survey before fishing," in run.abstract
    assert "2 in Table 1, 2 in Table 2" in run.text
    assert len(run.abstract.split()) <= 250


@pytest.mark.parametrize(
    ("overrides", "named"),
    [
        ({"natural_mortalty": [0.2]}, "natural_mortality"),
        ({"xi": [-0.1]}, "xi"),
        ({"mortality_weights": "{0.22: 1}"}, "0.22 is not in natural_mortality"),
        ({"mortality_weights": "{0.2: 0}"}, "a weight above zero"),
        ({"years": 20}, "window"),
    ],
)
def test_bad_input_is_named(run_notebook, overrides, named):
    with pytest.raises(InputError, match=named):
        run_notebook(NAME, overrides)
