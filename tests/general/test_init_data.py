"""`hcrkit init --data`: from other people's files to a report, with no edit."""

import shutil

import pandas as pd
import pytest
import yaml

from hcrkit.commands.init import init
from hcrkit.errors import InputError
from hcrkit.io import read_assessment
from hcrkit.parameters.validation import load
from hcrkit.studies import GeneralInputs, GeneralStudy

SMALL = {"replicates": 20, "years": 5, "scenarios": None}
# The last SSB and the MSY, as each source prints them.
SOURCES = {
    "ss3_3.24_example": (2001, 5620.62, 3255.51),
    "ss3_3.30_example": (2022, 9552.99, 4962.01),
    "ss3_herring": (2018, 779_999, 134_161),
    "flr_plaice": (2017, 913_290, None),
    "taf_north_sea_cod": (2015, 151_146, None),
    "taf_icelandic_haddock": (2014, 72_366, None),
}


@pytest.fixture
def start(tmp_path):
    def start(*paths):
        init(tmp_path / "new é", data=list(paths))
        return tmp_path / "new é" / "stock.yml"

    return start


@pytest.fixture
def tables(tmp_path, truth):
    """A folder of tables at age, under a name that YAML would misread."""
    folder = tmp_path / "no: #1 {x}"
    folder.mkdir()
    ones = truth.f * 0 + 1
    held = {"N": truth.numbers, "F": truth.f, "M": 0.2 * ones, "Survey spring": truth.survey}
    held |= {"weights": ones * truth.weight, "maturity": ones * truth.maturity, "extra": ones}
    for name, table in held.items():
        table.to_csv(folder / f"{name}.csv")
    truth.catch.rename("Catch (t)").to_csv(folder / "yes: no.csv")
    (folder / "notes.docx").write_bytes(b"PK")
    return folder


def test_tables_are_told_apart_copied_and_explained(start, tables, truth, capsys):
    file = start(tables)
    said = " ".join(capsys.readouterr().out.split())
    for words in ("N.csv: numbers at age", "spring.csv: a survey at age", "docx is not a table"):
        assert words in said
    assert "extra.csv is a table at age, but its name does not tell" in said
    assert "The TAC in force is the catch of 2020" in said
    shutil.rmtree(tables)
    stock = GeneralStudy(load(GeneralInputs, file, {})[0]).stock
    assert stock.ssb.iloc[0].to_numpy() == pytest.approx(truth.ssb)
    assert (stock.unit, list(stock.indices)) == ("t", ["Survey spring"])
    assert not (file.parent / "simulated.csv").exists()


def test_files_inside_the_folder_stay_where_they_are(tables):
    init(tables, data=[tables])
    keys = yaml.safe_load((tables / "stock.yml").read_text(encoding="utf-8"))
    assert keys["data"]["numbers"] == "N.csv"
    assert not (tables / "data").exists()
    before = (tables / "stock.yml").read_bytes()
    with pytest.raises(InputError, match="never overwrites"):
        init(tables, data=[tables])
    assert (tables / "stock.yml").read_bytes() == before


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["N.csv", "F.csv"], "lack natural_mortality.csv, stock_weight.csv and maturity.csv"),
        (["yes: no.csv"], "a production model needs an index"),
        (["extra.csv"], "none of the data can be used"),
        (["absent.csv"], "does not exist"),
    ],
)
def test_data_that_cannot_be_used_leave_nothing(start, tables, tmp_path, names, message):
    with pytest.raises(InputError, match=message):
        start(*(tables / name for name in names))
    assert not (tmp_path / "new é").exists()


def test_a_case_and_data_exclude_each_other(tmp_path):
    with pytest.raises(InputError, match="not both"):
        init(tmp_path, "cod_3m", [tmp_path])


@pytest.mark.slow
@pytest.mark.parametrize("name", SOURCES)
def test_an_assessment_builds_and_keeps_its_own_figures(start, run_notebook, shared_data, name):
    path, (year, ssb, msy) = shared_data / "assessments" / name, SOURCES[name]
    run = run_notebook(start(path), SMALL)
    history = run.table("history", index_col="year")
    assert list(history) == ["ssb", "fishing_mortality"]
    assert (history.index[-1], history["ssb"].iloc[-1]) == (year, pytest.approx(ssb, rel=0.01))
    own = read_assessment(path).reported["ssb"].loc[:year]
    assert history["ssb"].to_numpy() == pytest.approx(own, rel=0.01)
    if msy:
        points = run.table("reference_points", index_col="point")["value"]
        assert points["msy"] == pytest.approx(msy, rel=0.05)


@pytest.mark.slow
def test_cod_3m_builds_with_its_catch(start, run_notebook, shared_data):
    run = run_notebook(start(shared_data / "cod_3m"), SMALL)
    stock = run.variables["study"].stock
    printed = pd.read_csv(shared_data / "cod_3m/summary.csv", index_col="year")["SSB_50"]
    # The medians at age do not add up to the median of the sum.
    assert stock.ssb[2017].median() == pytest.approx(printed[2017], rel=0.05)
    assert stock.given_catch[2017] == 13_928


@pytest.mark.slow
@pytest.mark.parametrize("name", ["nscod", "cod_greenland_inshore", "nea_haddock", "mackerel"])
def test_a_lowestoft_folder_gives_advice(start, shared_data, name):
    study = GeneralStudy(load(GeneralInputs, start(shared_data / "lowestoft" / name), SMALL)[0])
    assert study.scores["mean_catch"].gt(0).all()
    assert study.shortcut.cv == pytest.approx(study.stock.ssb_cv)
    if name == "nscod":
        assert study.stock.recruitment_basis["steepness"] == "on a bound"
        assert study.stock.ssb_cv == pytest.approx(0.08, abs=0.02)
        assert "discards" in study.catch_options


@pytest.mark.slow
def test_swordfish_files_are_sorted(start, shared_data, capsys):
    file = start(shared_data / "swordfish")
    assert "seems to hold the errors of cpueSWO_SA.csv" in " ".join(capsys.readouterr().out.split())
    study = GeneralStudy(load(GeneralInputs, file, SMALL)[0])
    assert study.stock.indices.shape[1] == 8
    assert study.scores["mean_catch"].gt(0).all()


@pytest.mark.slow
def test_albacore_agrees_with_spict(start, run_notebook, shared_data):
    run = run_notebook(start(shared_data / "production/albacore.txt"), SMALL)
    stock = run.variables["study"].stock
    low, high = stock.points["msy"].quantile([0.05, 0.95])
    assert low < 22.58 < high
    assert 0.30 < stock.status[1989].median() < 2.94
