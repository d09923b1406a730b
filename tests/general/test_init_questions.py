"""`hcrkit init --data` takes the plain reading of a table, or writes its question into the file."""

import numpy as np
import pandas as pd
import pytest
import yaml

from hcrkit.commands import init_data
from hcrkit.commands.init import init
from hcrkit.conditioning.series import read_series
from hcrkit.errors import InputError
from hcrkit.parameters.validation import load
from hcrkit.studies import GeneralInputs, GeneralStudy

INDEX = "year,index\n2001,3\n2002,2\n"
QUARTERS = "year,quarter,catch\n2001,1,4\n2001,2,6\n2002,1,5\n2002,2,15\n"


@pytest.fixture
def start(tmp_path, monkeypatch, capsys):
    """What init writes and says. No model is fitted, so that two years of data will do."""

    def only_read(found):
        read_series(init_data._loaded(found, None).data)
        return None, {}, None

    def start(*paths, **tables):
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        init(tmp_path / "new", data=[*paths, *(tmp_path / f"{name}.csv" for name in tables)])
        return tmp_path / "new/stock.yml", " ".join(capsys.readouterr().out.split())

    monkeypatch.setattr(init_data, "_tried", only_read)
    return start


def series(file, answers=None):
    return read_series(load(GeneralInputs, file, answers or {})[0].data)


@pytest.mark.parametrize(
    ("tables", "stated"),
    [
        ({"a": "year,trawl,longline,index\n2001,4,6,3\n2002,5,15,2"}, "read as trawl + longline"),
        ({"a": "year,catch_trawl,catch_pots\n2001,4,6\n2002,5,15", "b": INDEX}, "+ catch_pots"),
        ({"catch": "year,trawl,nets\n2001,4,6\n2002,5,15", "b": INDEX}, "read as trawl + nets"),
        ({"catch": "year,cod\n2001,10\n2002,20", "b": INDEX}, "from the name of its file"),
        ({"a": '"","catch","index"\n"2001",10,3\n"2002",20,2'}, "unnamed first column"),
        ({"a": '"catch" "index"\n"2001" 10 3\n"2002" 20 2'}, "unnamed first column"),
        ({"a": ",catch,index\n,t,kg\n2001,10,3\n2002,20,2"}, "unnamed first column"),
        ({"a": "Год;catch;index\n2001;10;3\n2002;20;2"}, "The column Год of"),
        ({"a": QUARTERS, "b": INDEX}, "catch is the sum over quarter"),
        ({"a": QUARTERS.replace("quarter", "fleet"), "b": INDEX}, "the sum over fleet"),
        (
            {"a": "year,gear,catch\n2001,A,4\n2001,B,6\n2002,A,20", "b": INDEX},
            "the sum over gear",
        ),
    ],
)
def test_the_plain_reading_is_taken_and_stated(start, tables, stated):
    file, said = start(**tables)
    assert stated in said
    yearly = series(file)
    assert yearly.catch.to_dict() == {2001: 10, 2002: 20}
    assert yearly.indices.to_dict() == {"index": {2001: 3, 2002: 2}}


@pytest.mark.parametrize(
    ("tables", "key", "answer"),
    [
        ({"a": "year,Spain,France,index\n2001,4,6,3\n2002,5,15,2"}, "catch", "[Spain, France]"),
        (
            {"a": "year,ICES catch,official catch,index\n2001,10,9,3\n2002,20,9,2"},
            "catch",
            "ICES catch",
        ),
        ({"a": "year,trawl,total,index\n2001,4,10,3\n2002,5,20,2"}, "catch", "total"),
        ({"a": "year,cod\n2001,10\n2002,20", "b": INDEX}, "catch", "cod"),
        ({"a": "year,catch,biomass,effort\n2001,10,3,9\n2002,20,2,9"}, "indices", "biomass"),
        ({"a": "year;catch;index\n2001;10,000;3\n2002;20,000;2"}, "tables.0.decimal", "','"),
        ({"a": "from,to,catch,index\n2000,2001,10,3\n2001,2002,20,2"}, "tables.0.year", "to"),
        (
            {"a": "year,stock,catch\n2001,7,10\n2001,8,1\n2002,7,20\n2002,8,2", "b": INDEX},
            "tables.0.where",
            "{stock: 7}",
        ),
        (
            {"a": "year,quarter,catch\n2001,1,4\n2001,2,6\n2002,1,20", "b": INDEX},
            "tables.0.total",
            "true",
        ),
        (
            {"a": "year,quarter,catch,index\n2001,1,4,3\n2001,2,6,9\n2002,1,5,2\n2002,2,15,8"},
            "tables.1.where",
            "{quarter: 1}",
        ),
    ],
)
def test_an_open_question_is_marked_and_can_be_answered(start, tables, key, answer):
    file, said = start(**tables)
    assert "Open question:" in said
    assert file.read_text(encoding="utf-8").count("OPEN QUESTION") == 1
    with pytest.raises(InputError, match=rf"line \d+: `data.{key}` is an open question.*Choose"):
        series(file)
    yearly = series(file, {f"data.{key}": answer})
    assert yearly.catch.to_dict() == {2001: 10, 2002: 20}
    assert yearly.indices.iloc[:, 0].to_dict() == {2001: 3, 2002: 2}


@pytest.mark.parametrize(
    "table",
    [
        "year,catch,index\n2001,10,3\n2002,20,2\n2002,21,2",
        "catch,index\n10,3\n20,2",
        "year,catch\n2001,10\n2002,20",
        "year,index\n2001,10\n2002,20",
        "year,catch,year,index\n2001,10,2003,3\n2002,20,2004,2",
    ],
)
def test_a_refusal_names_no_key(start, tmp_path, table):
    with pytest.raises(InputError) as refusal:
        start(a=table)
    assert "`" not in str(refusal.value)
    assert not (tmp_path / "new").exists()


def workbook(path, **sheets):
    with pd.ExcelWriter(path) as book:
        for name, columns in sheets.items():
            table = pd.DataFrame({"year": [2001, 2002], **columns})
            table.to_excel(book, sheet_name=name, index=False)
    return path


def test_every_sheet_of_a_workbook_is_read(start, tmp_path):
    file, _ = start(workbook(tmp_path / "a.xlsx", A={"catch": [10, 20]}, Survey={"Fall": [3, 2]}))
    assert series(file).catch.tolist() == [10, 20]
    assert series(file).indices["Fall"].tolist() == [3, 2]


def test_sheets_with_the_same_series_are_a_question(start, tmp_path):
    old = {"catch": [1, 2], "index": [3, 2]}
    file, _ = start(workbook(tmp_path / "a.xlsx", Old=old, New=old | {"catch": [10, 20]}))
    with pytest.raises(InputError, match=r"Which sheet.*'Old', 'New'"):
        series(file)
    assert series(file, {"data.tables.0.sheet": "New"}).catch.tolist() == [10, 20]


@pytest.mark.parametrize(
    ("name", "catch"),
    [("catch_by_fleet.csv", 67.3), ("years_as_row_names.csv", 67.3), ("quarterly_catch", 67.28)],
)
def test_the_catch_of_ordinary_files(start, shared_data, name, catch):
    yearly = series(start(shared_data / "faults" / name)[0])
    assert yearly.catch.loc[2000:2001].tolist() == pytest.approx([50, catch])
    assert yearly.indices.loc[2000].to_dict() == {"index": 1.063}


def at_age(folder, truth, years=slice(None)):
    folder.mkdir()
    ones = truth.f * 0 + 1
    tables = {"n": truth.numbers, "f": truth.f, "m": truth.m * ones}
    tables |= {"weights": ones * truth.weight, "maturity": ones * truth.maturity}
    for name, table in tables.items():
        table.loc[years].to_csv(folder / f"{name}.csv")
    return folder


def test_tables_at_age_are_asked_about_too(tmp_path, truth):
    folder = at_age(tmp_path / "tables", truth)
    long = truth.f.rename_axis(columns="age").stack().to_frame("estimate").assign(error=0.1)
    long.to_csv(folder / "f.csv")
    truth.numbers.rename_axis(None).to_csv(folder / "n.csv")
    truth.survey.div(truth.survey.sum(axis=1), axis=0).to_csv(folder / "survey_catage.csv")
    init(tmp_path / "new", data=[folder])
    file = tmp_path / "new/stock.yml"
    with pytest.raises(InputError, match=r"Which column of f\.csv holds the values"):
        load(GeneralInputs, file, {})
    p = load(GeneralInputs, file, {"data.fishing_mortality.value": "estimate"})[0]
    assert p.data.tables is None
    np.testing.assert_allclose(GeneralStudy(p).stock.ssb.iloc[0], truth.ssb)


def test_a_history_too_short_for_a_curve_gets_a_file_for_its_keys(tmp_path, truth):
    init(tmp_path / "new", data=[at_age(tmp_path / "tables", truth, slice(2019, 2020))])
    file = tmp_path / "new/stock.yml"
    assert "# OPEN QUESTION:" in file.read_text(encoding="utf-8")
    with pytest.raises(InputError, match="`r0`"):
        _ = GeneralStudy(load(GeneralInputs, file, {})[0]).stock
    given = {"ages.recruitment": "{r0: 10000, sd: 0.3, steepness: 0.8}"}
    assert GeneralStudy(load(GeneralInputs, file, given)[0]).stock.last_year == 2020


@pytest.mark.slow
@pytest.mark.parametrize("name", ["flr_plaice", "taf_north_sea_cod", "ss3_3.30_example"])
def test_every_suggestion_works_when_uncommented(tmp_path, shared_data, name):
    init(tmp_path, data=[shared_data / "assessments" / name])
    file = tmp_path / "stock.yml"
    lines = file.read_text(encoding="utf-8").splitlines()
    starts = ("  # authors", "  #   ", "  # unit", "  # tacs", "  # fbar", "  # recruitment")
    starts += ("  # bibliography",)
    (tmp_path / "mine.bib").write_text("@book{mine, title = {A test}}", encoding="utf-8")
    starts += ("  # steepness", "  # Failed", "  # Biased", "  # natural_mortality")
    assert all(line.startswith(starts) for line in lines if line.startswith("  #"))
    lines = [line.replace("# ", "", 1) if line.startswith(starts) else line for line in lines]
    file.write_text("\n".join(lines), encoding="utf-8")
    keys = yaml.safe_load(file.read_text(encoding="utf-8"))
    assert len(keys["reference_set"]) == 2
    assert set(keys["ages"]) == {"varying_years", "fbar", "recruitment"}
    study = GeneralStudy(load(GeneralInputs, file, {"replicates": 40, "years": 5})[0])
    assert study.scores["mean_catch"].gt(0).all()


@pytest.mark.slow
def test_a_list_of_stocks_asks_which(tmp_path, shared_data):
    init(tmp_path, data=[shared_data / "ices/eqsim/icesStocks.rda"])
    with pytest.raises(InputError, match=r"`data\.stock` is an open question.*'saiNS'"):
        load(GeneralInputs, tmp_path / "stock.yml", {})
    p = load(GeneralInputs, tmp_path / "stock.yml", {"data.stock": "saiNS"})[0]
    assert GeneralStudy(p).stock.ages.source.ages[0] == 3


@pytest.mark.slow
def test_a_saved_fit_beats_the_lowestoft_files_beside_it(tmp_path, shared_data):
    (tmp_path / "cod").mkdir()
    inputs = (shared_data / "lowestoft/nscod").glob("*.dat")
    for path in [*inputs, shared_data / "ices/fits/sam_north_sea_cod.RData"]:
        (tmp_path / "cod" / path.name).write_bytes(path.read_bytes())
    init(tmp_path / "new", data=[tmp_path / "cod"])
    source = GeneralStudy(load(GeneralInputs, tmp_path / "new/stock.yml", {})[0]).stock.ages.source
    assert source.reported["ssb"][2014] == pytest.approx(123_422, abs=1)
    assert "SAM" in source.program
