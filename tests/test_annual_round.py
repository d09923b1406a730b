"""One year after another with the real commands, and what the notebooks' advice sheets offer."""

import subprocess
import sys

import lxml.html
import pandas as pd
import pytest

pytestmark = pytest.mark.slow

NAME = "greenland_halibut"
SMALL = ["replicates=10", "years=5", "gains=[1]", "caps=[0.1]"]
TINY = {"replicates": 20, "years": 5, "scenarios": None, "reference_set": None}


def hcrkit(folder, *arguments):
    command = [sys.executable, "-m", "hcrkit", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done.stdout


def build_and_archive(folder):
    """The words of the report and of its advice sheet."""
    sizes = [f"--set={each}" for each in SMALL]
    hcrkit(folder, "report", f"{NAME}.yml", "--to=html", "--renderer=embedded", *sizes)
    hcrkit(folder, "archive", f"{NAME}.yml")
    built = folder / "reports" / NAME
    return words(built / f"{NAME}.html"), words(built / f"{NAME}-advice.html")


def words(path):
    page = lxml.html.fromstring(path.read_text(encoding="utf-8"))
    return " ".join(page.find(".//main").text_content().split())


def replace(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), encoding="utf-8")


def test_the_halibut_quotes_the_advice_that_was_given_and_names_the_revision(tmp_path):
    hcrkit(tmp_path, "init", ".", "--from", NAME)
    keys = tmp_path / f"{NAME}.yml"
    data = tmp_path / "data" / f"{NAME}_nafo.csv"
    to_2019 = data.read_text(encoding="utf-8")

    for text in build_and_archive(tmp_path):
        assert "gives a TAC of 16,498 t for 2021" in text
        assert "that was recomputed for 2020" in text
        assert "No earlier report is on record" in text
        assert "Data were revised" not in text

    data.write_text(to_2019 + "2020,17,1.8,,22,8,16300,16498\n", encoding="utf-8")
    replace(data, "2018,17.0537,", "2018,12,")
    replace(keys, "target_and_slope: {multiplier: 1}", "target_and_slope: {multiplier: 0.963}")
    report, sheet = build_and_archive(tmp_path)
    abstract = report.partition("Introduction")[0]
    for text in (abstract, sheet):
        assert "the 16,498 t that was advised for 2021" in text
        assert "Autumn 2J3K in 2018 (from 17.0537 to 12)" in text
    assert "target_and_slope.multiplier" in report
    assert "is an illustration" in sheet

    tables = tmp_path / "reports" / NAME / "tables"
    steps = pd.read_csv(tables / "change-steps.csv", index_col="step")["advice"]
    assert list(steps.index) == ["old", "revised_data", "new_year", "settings"]
    assert steps["settings"] == pytest.approx(0.963 * steps["new_year"])  # μ scales the TAC
    past = pd.read_csv(tables / "sheet-history.csv", index_col="year")["advice"].dropna()
    assert list(past.index) == [2021, 2022]
    assert past[2021] == pytest.approx(16_498, abs=0.5)

    account = hcrkit(tmp_path, "compare", f"archive/{NAME}/2019/report", f"reports/{NAME}")
    for fact in ("16,498", "17.0537", "0.963"):
        assert fact in account


def test_the_starters_sheet_gives_the_advice(run_notebook):
    run = run_notebook("stock", TINY)
    tac = run.table("advice", index_col="rule")["advice"]["Hockey stick"]
    assert f"The advised TAC is {tac:,.0f} t for 2027" in run.sheet
    assert "that was recomputed for 2026" in run.abstract


def test_a_tac_on_an_assumed_point_is_not_offered(run_notebook):
    run = run_notebook("stock", TINY | {"reference_points": {"source": "none"}})
    assert "No TAC is advised" in run.sheet
    assert "The advised TAC" not in run.sheet
    assert "rests on the assumed Blim" in run.sheet
    assert "advice" not in run.table("sheet-history")
