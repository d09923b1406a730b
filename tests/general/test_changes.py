"""Last year's advice, and the account of what changed since an archive."""

import itertools
import json
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pandas as pd
import pytest

from hcrkit.commands.compare import compare
from hcrkit.errors import InputError
from hcrkit.report import Changes, Report, changes, exhibits, start
from hcrkit.studies import GeneralInputs, GeneralStudy
from tests import reports

RATIO = {"Ratio": "index_ratio"}
POINTS = {"blim": 5000, "btrigger": 8000, "fmsy": 0.3}


class Years:
    """Reports made in this process. The last one that was kept stands for the archive."""

    def __init__(self, folder, monkeypatch):
        self.folder = folder
        self.monkeypatch = monkeypatch
        self.archive = None
        self.numbers = itertools.count()
        monkeypatch.setattr(changes, "previous_archive", lambda *_: self.archive)

    def report(self, *model, **keys):
        self.out = self.folder.path.parent / f"report-{next(self.numbers)}"
        self.out.mkdir()
        self.monkeypatch.setattr(start, "folder", self.out)
        report = Report(GeneralInputs, self.folder.write(*model, **keys))
        self.study = GeneralStudy(report.parameters)
        made_from = {
            "request": {},
            "inputs": dict.fromkeys(map(str, self.files), ""),
            "outputs": {},
        }
        (self.out / "provenance.json").write_text(json.dumps(made_from))
        return Changes(report, self.study)

    @property
    def files(self):
        return self.folder.path.glob("*.csv")

    def keep(self):
        kept = self.out.with_name(f"kept-{self.out.name}")
        shutil.copytree(self.folder.path, kept / "inputs")
        self.archive = SimpleNamespace(folder=kept, report=self.out, year=self.study.last)
        return self.study.advised.tac

    def edit_record(self, edit):
        path = self.archive.report / "study.json"
        record = json.loads(path.read_text(encoding="utf-8"))
        edit(record)
        path.write_text(json.dumps(record), encoding="utf-8")

    def survey(self, last, **columns):
        """An index that swings from 5 to 20, is 10 from 2018, and ends in these `last` values."""
        index = pd.Series(10.0, range(1991, max(last) + 1))
        index.loc[:2017] = [5 if year % 2 else 20 for year in range(1991, 2018)]
        index.update(pd.Series(last))
        table = pd.DataFrame({"index": index, "tac": 1000.0}, index=range(1991, max(last) + 2))
        table.assign(**columns).rename_axis("year").to_csv(self.folder.path / "survey.csv")
        return {"data": {"tables": "survey.csv", "unit": "t"}, "data_until": max(last)}


@pytest.fixture
def years(folder, monkeypatch):
    return Years(folder, monkeypatch)


def test_each_step_is_the_one_worked_out_by_hand(years):
    years.report("assessment", rules=RATIO, **years.survey({2019: 11}))
    assert years.keep() == pytest.approx(1100)

    capped = {"Ratio": {"rule": "index_ratio", "limits": {"cap": 0.1}}}
    found = years.report("assessment", rules=capped, **years.survey({2019: 12, 2020: 9}))
    # 1,000 × 12 / 10, then 1,000 × 9 / 12, then the cap.
    by_hand = {"revised data": 1200 - 1100, "the new year": 750 - 1200, "changed settings": 150}
    assert found.steps == pytest.approx(by_hand)
    assert (found.given, found.last_period, found.new_years) == (True, "2021", "2020")
    assert found.revised == ["index in 2019 (from 11 to 12)"]
    assert found.settings == ["rules.Ratio.limits.cap"]
    assert list(found.steps_table().frame["Change (t)"]) == ["", "+100", "−450", "+150", "−200"]
    row = exhibits.advice(years.study, changes=found).frame.loc["Ratio"]
    assert [row["earlier"], row["change"]] == pytest.approx([1100, 900 / 1100 - 1])


def test_an_assessment_that_only_gains_a_year_has_no_revision(years, folder, truth):
    stick = {"rules": {"Stick": "ices_msy"}, "reference_points": POINTS}
    # Like most, each assessment has numbers and weights for the year after its last F.
    weights = pd.read_csv(folder.path / "weights.csv", index_col="year")
    weights.loc[2019] *= 1.2

    def assessed_to(year):
        truth.f.loc[:year].to_csv(folder.path / "f.csv")
        truth.numbers.loc[: year + 1].to_csv(folder.path / "numbers.csv")
        weights.loc[: year + 1].to_csv(folder.path / "weights.csv")
        return years.report("assessment", **stick)

    assessed_to(2018)
    old = years.keep()
    found = assessed_to(2019)
    assert found.steps["revised data"] == pytest.approx(0, abs=1e-6)
    assert found.steps["the new year"] == pytest.approx(years.study.advised.tac - old)
    # Merely cutting the new assessment back would not give the old advice.
    assert years.study.earlier.advised.tac != pytest.approx(old, rel=1e-3)


def test_a_new_assessment_and_a_changed_setting_add_up(years, folder, truth):
    stick = {"rules": {"Stick": "ices_msy"}, "reference_points": POINTS}
    years.report("assessment", data_until=2019, **stick)
    old = years.keep()

    (1.1 * truth.numbers).to_csv(folder.path / "numbers.csv")
    revised = folder.study("assessment", data_until=2019, **stick).advised.tac
    with_new_year = folder.study("assessment", **stick).advised.tac
    found = years.report("assessment", **stick | {"reference_points": POINTS | {"fmsy": 0.25}})
    new = years.study.advised.tac

    assert revised == pytest.approx(1.1 * old)  # above the trigger, the TAC follows the numbers
    by_whole_studies = [revised - old, with_new_year - revised, new - with_new_year]
    assert list(found.steps.values()) == pytest.approx(by_whole_studies)
    assert sum(found.steps.values()) == pytest.approx(new - old, abs=1e-9)
    assert found.settings == ["reference_points.fmsy"]
    assert "Fmsy" in found.points
    assert found.revised[0] == "Catch in 1991–2019 (29 values moved by +10.0%, median +10.0%)"
    assert found.moved[0].startswith("biomass in 2019 by +10.0%")
    history = found.history_figure().csv["changed-history"].loc["ssb"]
    assert history["old"][2019] == pytest.approx(truth.ssb[2019], rel=0.01)


def test_a_tuned_value_is_kept_until_the_last_step(years, folder, monkeypatch):
    tuned = {"rule": "ices_msy", "tune": {"setting": "fmsy", "bounds": [0.05, 1.5]}}
    keys = {"reference_points": POINTS, "risk": 0.1}
    years.report("assessment", data_until=2019, rules={"Stick": tuned}, **keys)
    old = years.keep()
    setting = years.study.candidates["Stick"].settings["fmsy"]
    assert setting.basis == "tuned"

    as_tuned = {"Stick": {"rule": "ices_msy", "settings": {"fmsy": setting.value}}}
    with_new_year = folder.study("assessment", rules=as_tuned, **keys).advised.tac
    monkeypatch.setattr(GeneralStudy, "tune", None)  # so that tuning again would fail
    found = years.report("assessment", rules={"Stick": "ices_msy"}, **keys)
    assert found.steps["revised data"] == 0
    assert found.steps["the new year"] == pytest.approx(with_new_year - old)


def test_what_cannot_be_reproduced_is_not_laid_on_the_data(years):
    def by_another_version(record):
        record["version"] = "0.0.1"
        record["rules"]["Ratio"]["advice"] = 1070

    years.report("assessment", rules=RATIO, **years.survey({2019: 11}))
    years.keep()
    years.edit_record(by_another_version)
    found = years.report("assessment", rules=RATIO, **years.survey({2019: 12, 2020: 9}))
    assert list(found.steps.values()) == pytest.approx([30, 100, -450, 0])
    assert next(iter(found.steps)) == "not reproduced"
    assert found.versions.startswith("from 0.0.1 to ")


def test_steps_that_cannot_be_parted_share_a_row(years, folder):
    named = {"Ratio": {"rule": "index_ratio", "indices": "index"}}
    years.report("assessment", rules=named, **years.survey({2019: 11}))
    years.keep()
    keys = years.survey({2020: 9})
    table = folder.path / "survey.csv"
    table.write_text(table.read_text().replace("index", "index new"))
    found = years.report("assessment", rules=RATIO, **keys)
    assert found.steps == pytest.approx({"revised data, the new year and changed settings": -200})


def test_a_withheld_tac_was_not_given(years):
    stick = {"rules": {"Stick": "ices_msy"}}
    years.report("assessment", data_until=2019, reference_points={"fmsy": 0.3}, **stick)
    years.keep()
    found = years.report("assessment", reference_points=POINTS, **stick)
    assert found.withheld == ["it rested on an assumed Btrigger"]
    assert (found.given, found.recomputed) == (False, True)
    assert found.steps_table().frame["Step"][0] == "TAC for 2021 (not advice)"
    assert exhibits.advice(years.study, changes=found).headers["earlier"] == "Recomputed advice"


@pytest.mark.parametrize("tac", [1000.0, None])
def test_without_an_archive_a_column_gives_last_years_advice(years, tac):
    keys = years.survey({2020: 9}, advice=950.0, tac=tac)
    found = years.report("assessment", rules=RATIO, **keys)
    assert (found.basis, found.last_advice, found.last_period) == ("column", 950, "2021")
    table = exhibits.advice(years.study, changes=found)
    assert table.frame["earlier"]["Ratio"] == 950
    assert table.csv["advice"].equals(exhibits.advice(years.study).frame)


def test_no_rule_reads_the_archive_and_the_report_says_so(years, folder):
    rules = {"ICES": "two_over_three"}
    years.report("assessment", rules=rules, **years.survey({2018: 11, 2019: 11}))
    assert years.keep() == pytest.approx(1100)
    keys = years.survey({2018: 11, 2019: 11, 2020: 11})
    assert years.report("assessment", rules=rules, **keys).advice_unused
    assert years.study.advised.tac == pytest.approx(1000 * 11 / 12)


@pytest.mark.slow
def test_one_revised_number_at_age_is_named(years, folder, truth):
    years.report("catch_at_age", data_until=2019)
    years.keep()
    caught = truth.sampled.copy()
    caught.loc[2015, 3] = 1234
    folder.lowestoft(cn=caught)
    found = years.report("catch_at_age")
    was = f"{truth.sampled.loc[2015, 3]:,.6g}"
    assert f"Catch numbers, age 3 in 2015 (from {was} to 1,234)" in found.revised
    assert "not reproduced" not in found.steps


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda record: record.update(format=2), "format 2.*newer hcrkit"),
        (lambda record: record.pop("rules"), "study.json is damaged"),
        (lambda record: record.update(chosen="Other"), "study.json is damaged"),
        (lambda record: record.update(unit="kt"), "weights in kt, and the other in t"),
        (lambda record: record.update(data=[]), "different stocks"),
    ],
)
def test_a_record_that_cannot_be_used_is_refused(years, edit, message):
    years.report("assessment", rules=RATIO, **years.survey({2019: 11}))
    years.keep()
    years.edit_record(edit)
    with pytest.raises(InputError, match=message):
        years.report("assessment", rules=RATIO, **years.survey({2020: 9}))


def test_an_archive_with_no_record_gives_no_account(years):
    years.report("assessment", data_until=2019)
    years.keep()
    (years.out / "study.json").unlink()
    found = years.report("assessment")
    assert (found.unrecorded, found.since, found.recomputed) == (2019, 0, True)


def printed(capsys, old, new):
    capsys.readouterr()
    compare(old, new)
    return " ".join(capsys.readouterr().out.split())


def test_compare_works_out_the_steps_of_two_unrelated_builds(years, capsys):
    years.report("assessment", rules=RATIO, **years.survey({2019: 11}))
    old = years.out
    capped = {"Ratio": {"rule": "index_ratio", "limits": {"cap": 0.1}}}
    years.report("assessment", rules=capped, **years.survey({2019: 12, 2020: 9}))
    text = printed(capsys, old, years.out)
    assert "Revised data +100 1,200 The new year −450 750 Changed settings +150 900" in text
    assert "index 2019 11 12 +9.1%" in text
    assert "rules.Ratio.limits.cap not set 0.1" in text
    assert "The data are the same. The settings are the same." in printed(capsys, old, old)
    assert "Advice for 2021, in all +200 1,100" in printed(capsys, years.out, old)


def test_compare_gives_what_it_can_without_a_study(tmp_path, capsys):
    for name, seed, risk in [("a", 1, 0.05), ("b", 2, 0.07)]:
        (tmp_path / name / "tables").mkdir(parents=True)
        (tmp_path / name / "tables/risk.csv").write_text(f"rule,risk\nSlope,{risk}\n")
        made_from = {"request": {}, "outputs": {}, "inputs": {f"/{name}/catch.csv": name}}
        made_from["parameters"] = {"seed": seed, "data": f"/{name}/catch.csv"}
        (tmp_path / name / "provenance.json").write_text(json.dumps(made_from))
    text = printed(capsys, tmp_path / "a", tmp_path / "b")
    assert "Setting Old New seed 1 2 Input files that differ. catch.csv changed" in text
    assert "risk.csv 1 value differs, first risk in line 2: from 0.05 to 0.07" in text
    with pytest.raises(InputError, match="neither an archive nor a report's folder"):
        compare(tmp_path, tmp_path / "a")


@pytest.mark.slow
def test_the_halibut_quotes_the_advice_that_was_given(root, tmp_path, run_notebook, capsys):
    for name in ("params", "notebooks"):
        shutil.copytree(root / name, tmp_path / name, ignore=shutil.ignore_patterns("archive"))
    file = tmp_path / "params/greenland_halibut.yml"
    small = {"replicates": 20, "years": 5}
    out = tmp_path / "reports"
    reports.build(file, small, out, "html")
    subprocess.run([sys.executable, "-m", "hcrkit", "archive", file, "--out", out], check=True)

    table = tmp_path / "params/data/greenland_halibut_nafo.csv"
    rows = table.read_text(encoding="utf-8").replace("2018,17.0537,", "2018,12,")
    table.write_text(rows + "2020,17,1.8,,22,8,16300,16498\n", encoding="utf-8")
    run = run_notebook(file, small)

    assert "16,498 t" in run.text
    assert "Autumn 2J3K in 2018 (from 17.0537 to 12)" in run.text
    assert "−2.1%" in run.text
    steps = run.table("change-steps").set_index("step")
    assert list(steps.index) == ["old", "revised_data", "new_year", "settings"]
    assert list(steps["advice"].round()[:2]) == [16498, 16296]
    assert steps["change"]["settings"] == 0

    (run.folder / "provenance.json").write_text('{"request": {}, "inputs": {}, "outputs": {}}')
    text = printed(capsys, file.parent / "archive/greenland_halibut/2019", run.folder)
    assert "from 16,498 t for 2021" in text
    assert "a change of −2.1%" in text
    assert "Autumn 2J3K 2018 17.0537 12" in text
