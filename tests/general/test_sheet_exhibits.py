"""What the advice sheet's exhibits show, and what they tell the renderer."""

from dataclasses import replace
from unittest import mock

import numpy as np
import pytest

from hcrkit.errors import InputError
from hcrkit.report import Parameters, Report, exhibits, notebook
from hcrkit.report.markup import MIME
from hcrkit.starter import example_study

SHEET = [getattr(exhibits, name) for name in exhibits.__all__ if name.startswith("sheet_")]


@pytest.fixture(scope="module")
def study():
    return example_study()


def test_the_tables_agree_with_the_data_and_the_report(study):
    options = exhibits.sheet_options(study).frame
    assert options.index[0] == "Rule: Hockey stick"
    assert options.equals(study.catch_options.loc[options.index, options.columns])
    assert options.loc["TAC −20%", "catch"] == pytest.approx(0.8 * 8100)

    assumed = exhibits.sheet_assumptions(study).frame["value"]
    assert assumed["Catch in 2026 (t)"] == 8100
    # In a production model, F is catch over biomass.
    assert assumed["F in 2026"] == pytest.approx(8100 / study.stock.ssb[2026].median(), rel=1e-3)
    assert assumed["Biomass in 2027 (t)"] == pytest.approx(study.advised.tac / 0.17, rel=1e-3)

    history = exhibits.sheet_history(study).frame
    assert history.loc[2025, ["tac", "catch"]].tolist() == [8100, 8120]
    assert history["advice"].dropna().to_dict() == {2027: study.advised.tac}
    assert not any(exhibit(study).sheet_alerts for exhibit in SHEET)


def test_past_advice_is_the_archives_or_else_the_columns_and_is_not_called_a_tac(folder):
    folder.table.rename(columns={"tac (t)": "advice (t)"}).to_csv(folder.path / "simulated.csv")
    study = folder.study()
    history = exhibits.sheet_history(study, mock.Mock(archived_advice={2025: 8000.0})).frame
    assert history.loc[2023:2025, "advice"].tolist() == [7300, 8100, 8000]
    assert history.filter(["tac"]).loc[:2025].count().sum() == 0


def test_a_stock_by_age_shows_its_recruits(folder, truth):
    panels = exhibits.sheet_summary(folder.study("assessment")).figure.axes
    assert panels[1].get_title() == "Recruitment at age 1 (mean = 1)"
    drawn = panels[1].lines[0].get_ydata()
    np.testing.assert_allclose(drawn[:20] / drawn[0], truth.numbers[1][:20] / 10_000, rtol=0.02)


def test_an_assumed_point_is_named_and_its_tac_is_not_advice(folder):
    rules = {"Stick": {"rule": "ices_msy", "settings": {"btrigger": "2 blim"}}}
    study = folder.study("assessment", limit=None, rules=rules)
    for exhibit in [*SHEET, exhibits.checks]:
        boxes = "".join(exhibit(study).sheet_alerts)
        assert "No TAC is advised" in boxes
        assert "Blim is assumed" in boxes
    assert "advice" not in exhibits.sheet_history(study).frame
    assert not exhibits.sheet_options(study).bold.any()
    assert exhibits.sheet_points(study).frame.loc["Blim", "basis"] == "assumed"


def test_a_failed_check_is_named_and_no_tac_is_advised():
    study = example_study()
    study.checks = mock.Mock(failed=["No convergence"])
    for exhibit in SHEET:
        [box] = exhibit(study).sheet_alerts
        assert "Do not use these results as advice" in box
        assert "No convergence" in box
    assert "advice" not in exhibits.sheet_history(study).frame
    assert "none is advice" in exhibits.sheet_options(study).caption


def test_a_report_records_the_latest_data_year_shown_unless_it_is_set(study, tmp_path, monkeypatch):
    (tmp_path / "a.ipynb").touch()
    (tmp_path / "a.yml").write_text("{format: 1, notebook: a.ipynb}")
    outputs = []
    monkeypatch.setattr(notebook, "display", lambda bundle, **_: outputs.append(bundle[MIME]))
    report = Report(Parameters, tmp_path / "a.yml")
    assert report.last_data_year is None
    table = exhibits.sheet_points(study)
    report.show(table, replace(table, last_data_year=2020))
    report.last_data_year = np.int64(2023)
    report.show(table)
    years = [each["last_data_year"] for each in outputs if "last_data_year" in each]
    assert years == [2025, 2025, 2023, 2023]
    with pytest.raises(InputError, match="should be a year"):
        report.last_data_year = "last"
