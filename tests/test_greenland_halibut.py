"""The adopted TACs, and the yearly update as a user makes it: add a row and run the notebook."""

import numpy as np
import pandas as pd
import pytest

from hcrkit.errors import InputError
from tests.released.test_notebooks import parameters, todays_notebook

CASE, CHOSEN = "greenland_halibut", "Target and slope"
QUICK = {"replicates": 50, "years": 8, "gains": 1, "caps": 0.1}
COLLAPSE = "2020,1,0.1,0.07,1.5,0.4,16300,16498"
SURVEYS = ["Autumn 2J3K", "Autumn 3LNO", "Spring 3LNO", "EU 3M", "EU 3NO"]


@pytest.fixture(scope="module")
def update(run_notebook):
    def update(row, **keys):
        return run_notebook(CASE, QUICK | keys, rows=[row])

    return update


@pytest.fixture(scope="module")
def last_year(update):
    """Run on a table that already holds a collapse, which must leave no trace."""
    return update(COLLAPSE, data_until=2019)


@pytest.fixture(scope="module")
def ordinary(update):
    return update("2020,17,1.8,1.4,22,8,16300,16498")


@pytest.fixture(scope="module")
def table(root):
    table = pd.read_csv(root / "params/data/greenland_halibut_nafo.csv", comment="#", index_col=0)
    return table.rename(columns=lambda name: name.partition(" (")[0])


@pytest.fixture(scope="module")
def adopted(root):
    return pd.read_csv(root / "params/published/greenland_halibut.csv", comment="#", index_col=0)


def advice(report):
    return report.table("advice", index_col="rule")


def outcomes(report):
    return list(report.tables["circumstances"]["outcome"])


def slope(values):
    values = pd.Series(values).dropna()
    return np.polyfit(values.index, np.log(values), 1)[0]


def by_hand(table, year, previous, least=2):
    """The 2017 procedure. A survey's level counts if it has `least` of the last three years."""
    surveys, weights = (
        table[SURVEYS].loc[: year - 2],
        np.array([0.22, 0.26, 0.49, 0.21, 0.38]) ** -2,
    )
    ratios = surveys.tail(3).mean() / surveys.loc[2011:2015].mean() / 0.972
    level = np.average(ratios, weights=weights * (surveys.tail(3).count() >= least))
    slopes = surveys.tail(5).apply(slope)
    trend = np.average(slopes, weights=weights * (surveys.tail(5).count() >= 3))
    return previous * (2 + 0.15 * (level - 1) + (2 if trend < 0 else 1) * (trend + 0.0056)) / 2


def test_the_figures_are_those_of_their_sources(table, adopted, shared_data):
    surveys = pd.read_csv(shared_data / CASE / "official_surveys.csv", index_col=0)
    np.testing.assert_allclose(table[SURVEYS], surveys.loc[1996:].iloc[:, :5], atol=5.1e-5, rtol=0)
    tacs = pd.read_csv(shared_data / CASE / "adopted_tacs.csv", index_col=0)
    assert list(table["Next TAC"].loc[2010:]) == list(tacs["tac (t)"].loc[:2020])
    assert list(adopted["tac"]) == list(tacs["tac (t)"].loc[2012:])
    assert list(table["Catch"].loc[2011:] / 1000) == list(tacs["catch (kt)"].dropna())


def test_the_adopted_tacs_are_replayed(last_year, table):
    cells = last_year.published.set_index("row")
    assert cells.groupby("status").groups.keys() == {"matches", "differs", "not comparable"}
    assert list(cells.index[cells["status"] == "matches"]) == [*range(2012, 2017), 2021]
    assert list(cells.index[cells["status"] == "not comparable"]) == [2017, 2018]
    assert set(cells["tolerance"]) == {5}
    for year, previous in {2019: 16500, 2020: 16521, 2021: 16926}.items():
        assert cells["computed"][year] == pytest.approx(by_hand(table, year, previous))
    # Keeping a survey with one year in three does not explain 2019.
    assert by_hand(table, 2019, 16500, least=1) == pytest.approx(16434, abs=1)


def test_the_matches_stand_beside_guesses_with_no_model(last_year):
    scores = last_year.tables["agreement"]
    assert list(scores["matches"]) == [6, 0, 3]
    assert scores["mean_error"][1] == np.mean([859, 816, 69, 137, 779, 21, 405, 428])
    appendix = last_year.text.partition("# Appendix A")[2]
    for said in ("6 of the 8", "TAC matches in none of the 8", "The cap binds in 3 of the matches"):
        assert said in appendix
    assert "model-recalled" in last_year.abstract
    assert len(last_year.abstract.split()) <= 250


def test_only_the_comparison_reads_the_adopted_tacs(update, last_year, adopted, tmp_path):
    adopted.assign(tac=adopted["tac"] + 500).to_csv(tmp_path / "tacs.csv")
    report = update(COLLAPSE, data_until=2019, **{"adopted.tacs": str(tmp_path / "tacs.csv")})
    assert "matches" not in set(report.published["status"])
    pd.testing.assert_series_equal(report.published["computed"], last_year.published["computed"])
    for name in last_year.tables.keys() - {"adopted", "agreement"}:
        pd.testing.assert_frame_equal(report.table(name), last_year.table(name))


def test_data_until_gives_that_years_report(last_year, table):
    by_slope = 1 + table[["Autumn 2J3K", "Spring 3LNO", "EU 3M"]].tail(5).apply(slope).mean()
    expected = [16926 * by_slope, 16926 * by_slope, by_hand(table, 2021, 16926)]
    assert list(advice(last_year)["advice"]) == pytest.approx(expected)
    assert "Advice for 2021" in last_year.text
    assert "No exceptional circumstances arise in 2019" in last_year.text
    assert last_year.tables["data"]["year"].max() == 2019
    bases = last_year.table("inputs", index_col=["input", "value"])["basis"]
    assert bases["Catch", "2007–2010"] == "assumed"
    assert bases["TACs", "2011–2014"] == bases[f"{CHOSEN}: σ, EU 3M", "0.21"] == "model-recalled"
    assert bases["Blim / Bmsy", "0.3"] == "assumed"
    assert bases["TAC", "2019"] == last_year.table("adopted", index_col="year")["basis"][2019]


def test_a_low_start_moves_the_stock_and_not_the_surveys(last_year):
    run = last_year.variables["low_run"]
    status = (run["ssb"] / run["bmsy"]).sel(year=2020)
    usual = last_year.variables["study"].run.sel(scenario="Base")
    for share in (0.8, 0.5):
        np.testing.assert_allclose(status.sel(scenario=share), share)
        # The TAC for 2022 is the first to read a simulated survey, that of 2020.
        tacs = run["tac"].sel(scenario=share, year=2022)
        np.testing.assert_allclose(tacs, usual["tac"].sel(year=2022))
    assert "even while NAFO was rebuilding it" in last_year.abstract


def test_an_ordinary_row_moves_everything_on(last_year, ordinary):
    assert list(advice(ordinary)["earlier"]) == list(advice(last_year)["advice"])
    assert outcomes(ordinary) == ["inside"] * 5
    assert set(advice(ordinary)["previous"]) == {16498}
    for said in (
        f"TAC of {advice(ordinary)['advice'][CHOSEN]:,.0f} t for 2022",
        "No exceptional circumstances arise in 2020",
        "1996–2020",
    ):
        assert said in ordinary.abstract
    for said in ("Biomass at the start of 2021", "2022–2029", "after 2019 were added"):
        assert said in ordinary.text
    for stale in ("data to 2018", "start of 2020 is estimated", "2021–2028", "There is no 2020"):
        assert stale not in ordinary.text
    assert ordinary.tables["residuals"]["year"].max() == 2020
    pd.testing.assert_frame_equal(ordinary.published, last_year.published)


def test_missing_surveys_and_a_missing_tac(update):
    report = update("2020,17,,,22,8,16300,", **{"target_and_slope.multiplier": 0.9})
    assert outcomes(report) == ["inside", "missing", "missing", "inside", "inside"]
    assert "There is no 2020 value for Autumn 3LNO and Spring 3LNO" in report.text
    assert "Too many surveys are missing" in report.text
    assert "No exceptional" not in report.text
    assert "taken to equal the 2020 catch" in report.text
    slopes = [
        slope([18.5414, 15.1039, 17.0537, 16.2849, 17]),
        slope([0.6585, None, 1.8842, 1.4456]),
        slope([28.2975, 42.665, 29.8025, 16.8875, 22]),
    ]
    assert advice(report)["advice"].iloc[1] == pytest.approx(16300 * (1 + np.mean(slopes)))
    # The candidate's setting does not rewrite history.
    assert list(report.published["status"]).count("matches") == 6


def test_a_collapse(update, ordinary):
    report = update(COLLAPSE)
    assert outcomes(report) == ["below"] * 5
    envelopes = [each.tables["circumstances"][["low", "high"]] for each in (report, ordinary)]
    pd.testing.assert_frame_equal(*envelopes)
    assert advice(report).loc[CHOSEN, "advice"] == pytest.approx(16498 * 0.9)
    assert report.tables["performance"]["risk"].min() > 0.5
    for said in (
        "Exceptional circumstances are flagged",
        "should be reviewed before it is used",
        "is bound by the cap",
        "within 10% in all four scenarios under no rule",
        "in every scenario for none of the 3 variants",
        "No variant is safer than",
        "Results there depend in part on the restart from zero",
    ):
        assert said in report.text
        assert said not in ordinary.text
    assert "No multiplier" in report.text
    for false in ("No exceptional", "The largest base-case catch", "Tuned to"):
        assert false not in report.text


def test_a_row_without_its_catch_is_refused(update):
    with pytest.raises(InputError, match="Catch is missing in 2020"):
        update("2020,17,1.8,1.4,22,8,,16498")


@pytest.mark.slow
def test_the_released_parameters_keep_their_own_story(run_notebook):
    report = run_notebook(parameters(CASE), QUICK | todays_notebook(CASE))
    assert advice(report).loc["2010 slope", "advice"] == pytest.approx(1.05 * 14.1)
    assert "STATLANT 21A" in report.text
    assert "model-recalled" not in set(report.tables["inputs"]["basis"])
    assert not (report.folder / "published.csv").exists()


@pytest.mark.slow
def test_an_earlier_report_compares_only_the_tacs_that_its_data_set(update):
    report = update(COLLAPSE, data_until=2012)
    assert report.published.set_index("row")["status"].to_dict() == dict.fromkeys(
        [2012, 2013, 2014], "matches"
    )


@pytest.mark.slow
@pytest.mark.parametrize("year", [2001, 2004, 2005])
def test_the_earliest_reports_slide_their_reference_years(update, year):
    report = update(COLLAPSE, data_until=year)
    assert f"reference years are {year - 4}–{year}. These are the latest known" in report.text
    assert (f"EU 3M had no value before {year}" in report.text) == (year <= 2004)
    assert "adopted" not in report.tables
