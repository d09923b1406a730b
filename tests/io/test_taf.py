import numpy as np
import pandas as pd
import pytest

from hcrkit.errors import InputError
from hcrkit.io import read_assessment, read_yearly
from hcrkit.io.kinds import kind_of

YEARS = pd.RangeIndex(2001, 2007, name="Year")
F = np.array([0.1, 0.2, 0.4, 0.45])
NUMBERS = 100 * np.exp(F + 0.25 - (F + 0.25).cumsum())
SSB = NUMBERS @ [0, 1, 3, 4]


@pytest.fixture
def folder(tmp_path):
    """Weights in grams, no M, and two years of forecast."""
    caught = NUMBERS * F / (F + 0.25) * (1 - np.exp(-F - 0.25))
    tables = {
        "output/natage": NUMBERS,
        "output/fatage": F,
        "data/wstock": [1000, 2000, 3000, 4000],
        "data/maturity": [0, 0.5, 1, 1],
        "data/latage": caught * [0.25, 1, 1, 1],
        "data/datage": caught * [0.75, 0, 0, 0],
        "data/survey_q3": NUMBERS / 7,
    }
    for name, row in tables.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        years = YEARS[:4] if name in ("data/latage", "data/datage") else YEARS
        pd.DataFrame([row] * len(years), years, [1, 2, 3, "4+"]).to_csv(tmp_path / f"{name}.csv")
    summary = pd.DataFrame({"SSB": SSB, "SSB_lo": SSB / 1.48, "SSB_hi": SSB * 1.48}, YEARS)
    summary.assign(Fbar=0.3).to_csv(tmp_path / "output/summary.csv")
    (tmp_path / "data/surveytime.csv").write_text("q3\n0.5\n0.75\n")
    return tmp_path


def test_the_summary_and_the_cohorts_supply_what_the_folder_leaves_out(folder):
    history = read_assessment(folder)
    np.testing.assert_allclose(history.ssb, np.full((1, 4), SSB))
    np.testing.assert_allclose(history.natural_mortality, 0.25)
    np.testing.assert_allclose(history.landed_fraction[0, 0], [0.25, 1, 1, 1])
    assert (history.unit, history.fbar_ages, history.surveys[0].timing) == ("t", (2, 3), 0.625)
    assert history.forecast["stock_weight"][4].to_dict() == {2005: 4, 2006: 4}
    assert history.reported["ssb_cv"][2004] == pytest.approx(0.202, abs=0.001)
    assert "in grams" in " ".join(history.assumed)


def test_without_a_summary_the_units_are_unknown(folder):
    (folder / "output/summary.csv").unlink()
    history = read_assessment(folder)
    assert (history.unit, history.fbar_ages) == ("", None)
    assert history.ssb[0, 0] == pytest.approx(1000 * SSB)


def test_a_miss_of_the_summary_is_said(folder):
    (folder / "output/summary.csv").write_text(f"Year,SSB,Catch\n2002,{SSB / 1.1},5\n")
    history = read_assessment(folder)
    assert "1 of 1 years, and 10.0% in 2002" in history.assumed[-1]
    assert "not the sum of its catch at age" in history.catch_differs


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("data/maturity", "0.5", "50", "maturity.csv cannot be 50 for 2001, age 2"),
        ("data/wstock", "2003,1000", "2003,", "wstock.csv has no value for 2003, age 1"),
        ("output/fatage", "0.2", "2.2", "needs natmort.csv"),
        ("data/wstock", "1,2,3,4+", "0,1,2,3+", "same plus group"),
    ],
)
def test_refusals_name_the_cause(folder, name, old, new, message):
    path = folder / f"{name}.csv"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        read_assessment(folder)


def test_a_table_cut_short_does_not_shorten_the_history(folder):
    path = folder / "output/fatage.csv"
    path.write_text("\n".join(path.read_text().split("\n")[:3]))
    with pytest.raises(InputError, match=r"fatage\.csv ends in 2002.* cut short"):
        read_assessment(folder)


def test_icelandic_haddock(shared_data):
    history = read_assessment(shared_data / "assessments" / "taf_icelandic_haddock")
    assert (history.years[-1], history.fbar_ages, history.unit) == (2014, (4, 7), "t")
    assert history.ssb[0, -1] == pytest.approx(72_366, rel=1e-3)
    np.testing.assert_allclose(history.ssb[0], history.reported["ssb"][:-1], rtol=1e-3)
    mature = history.forecast["stock_weight"] * history.forecast["maturity"]
    assert history.survivors[0] @ mature.loc[2015] == pytest.approx(78_319.2, rel=1e-3)
    assert "does not fit the observed catch" in history.catch_differs


def test_north_sea_cod(shared_data):
    history = read_assessment(shared_data / "assessments" / "taf_north_sea_cod")
    assert (history.years[-1], history.fbar_ages, history.catch_differs) == (2015, (2, 4), "")
    assert history.ssb[0, -1] == pytest.approx(151_146, rel=1e-3)
    np.testing.assert_allclose(history.ssb[0], history.reported["ssb"][:-1], rtol=1e-3)


def test_kinds(folder, saved, made):
    assert kind_of(folder) == "assessment"
    assert kind_of(folder / "data") == "folder"
    for text, kind in {
        made.report_sso(years=1): "assessment",
        "year,catch,mean length\n2020,5,31\n2021,6,30\n": "yearly",
        "year,length\n2020,31\n2021,30\n": "yearly",
        "year,1,2,3+\n2020,5,4,3\n": "at_age",
        "age,length,weight\n1,20,0.5\n2,31,0.9\n": "at_age",
        "year,20,21,22\n2020,5,4,3\n": "lengths",
        "year,length,n\n2020,30,5\n2020,35,2\n": "lengths",
    }.items():
        assert kind_of(saved(text)) == kind
    assert kind_of(saved("", "data/cod_cn.dat").parent) == "lowestoft"
    with pytest.raises(InputError, match="option `year`"):
        kind_of(saved("when,catch\n2020,5\n"))


def test_time_is_the_year_only_where_nothing_else_is(saved):
    assert read_yearly(saved('"time","catch"\n1967,15.9\n'))["catch"].to_dict() == {1967: 15.9}
    assert list(read_yearly(saved("year,time\n2020,1990\n")).years) == [2020]
    with pytest.raises(InputError, match="no column of years"):
        read_yearly(saved("time,catch\n3,15.9\n"))


def test_albacore_under_time(shared_data):
    assert read_yearly(shared_data / "production" / "albacore.txt")["CPUE"][1967] == 61.89


def test_weights_may_start_at_the_first_age_that_is_fished_or_mature(folder):
    before = read_assessment(folder).ssb
    (folder / "data/natmort.csv").write_text("Age,M\n1,0.25\n2,0.25\n3,0.25\n4,0.25")
    (folder / "data/propf.csv").write_text("Age,share\n2,0\n3,0\n4,0")
    for name in ("data/wstock", "data/maturity", "data/latage", "data/datage", "output/fatage"):
        path = folder / f"{name}.csv"
        pd.read_csv(path).drop(columns="1").to_csv(path, index=False)
    history = read_assessment(folder)
    np.testing.assert_allclose(history.ssb, before)
    caught = NUMBERS * F / (F + 0.25) * (1 - np.exp(-F - 0.25))
    np.testing.assert_allclose(history.catch, caught @ [0, 2, 3, 4])
