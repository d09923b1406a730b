"""What a report prints for a stock that counts SSB in eggs, or that has two sexes."""

import re
from dataclasses import replace
from types import SimpleNamespace

import pytest

from hcrkit.commands.init import init
from hcrkit.conditioning import age_stock
from hcrkit.models import AgeModel, Biology, FromNumbers, Recruitment
from hcrkit.report import exhibits

KEYS = {
    "data": {"unit": "t"},
    "limit": 3000,
    "rules": {"Stick": {"rule": "ices_msy", "settings": {"fmsy": 0.2, "btrigger": 5000}}},
    "objectives": {
        "Safe": {"metric": "prob1", "level": 4000, "at_most": 0.5},
        "Yield": {"metric": "catch", "at_least": 100},
    },
    "reference_set": {"productivity": [0.9, 1]},
}


@pytest.mark.slow
@pytest.mark.parametrize("unit", ["egg units", "t"])
def test_ssb_has_its_own_unit_and_the_catch_stays_a_weight(folder, run_notebook, monkeypatch, unit):
    eggs, made = unit != "t", age_stock.ConditionedStock
    monkeypatch.setattr(
        age_stock, "ConditionedStock", lambda **given: replace(made(**given), ssb_in_eggs=eggs)
    )
    run = run_notebook(folder.write("assessment", **KEYS))
    assert re.search(rf"in 2020 is estimated at [\d,]+ {unit}, and", run.abstract)
    assert re.search(r"gives a TAC of [\d,]+ t for", run.abstract)
    assert rf"times $B_\text{{lim}}$ (3,000 {unit})" in run.abstract
    assert f"is 3,000 {unit}." in run.text
    assert f"below 4,000 {unit}" in run.text and "≥ 100 t" in run.text
    assert ("egg" in run.text) == eggs
    study = run.variables["study"]
    for table in ("catch_options", "models", "working", "settings", "biology", "data"):
        assert ("egg units" in getattr(exhibits, table)(study).caption) == eggs, table
    assert ("egg units" in exhibits.recruits(study).figure.axes[0].get_xlabel()) == eggs


def test_each_sex_has_its_own_rows_of_biology():
    life = Biology(
        weight=[1, 2, 3, 4],
        natural_mortality=[0.2, 0.3, 0.2, 0.3],
        maturity=[0.5, 0, 1, 0],
        selectivity=1,
        first_age=3,
        groups={"Female": 0.6, "Male": 0.4},
    )
    model = AgeModel(life, Recruitment(steepness=1, r0=1), FromNumbers([1, 1, 1, 1]))
    stock = SimpleNamespace(ages=True, model=model, ssb_in_eggs=False)
    table = exhibits.biology(SimpleNamespace(stock=stock))
    weights = {("Female", 3): 1, ("Female", 4): 3, ("Male", 3): 2, ("Male", 4): 4}
    assert table.frame["weight"].to_dict() == weights
    assert table.frame.loc["Male", "natural_mortality"].tolist() == [0.3, 0.3]
    assert "Female fish are 60% of the recruits" in table.caption


def report_on(data, home, run_notebook):
    init(home, data=[data])
    small = {"replicates": 20, "years": 4, "scenarios": None, "reference_set": None}
    return run_notebook(home / "stock.yml", small)


@pytest.mark.slow
def test_vermilion_snapper_is_reported_in_eggs(shared_data, tmp_path, run_notebook):
    run = report_on(shared_data / "synthesis/vermilion_eggs", tmp_path / "new", run_notebook)
    assert re.search(
        r"Spawning output in 2014 is estimated at 207,2[\d,]{10} egg units", run.abstract
    )
    assert not re.search(r"\d(,\d{3}){2,} t\b", run.text)  # its catches are a few thousand tonnes


@pytest.mark.slow
def test_flathead_sole_is_reported_by_sex(shared_data, tmp_path, run_notebook):
    run = report_on(shared_data / "synthesis/flathead_sole", tmp_path / "new", run_notebook)
    assert "Each sex, and any growth group, follows" in run.text
    weight = run.table("biology").pivot(index="age", columns="group", values="weight")
    assert list(weight.index) == list(run.variables["stock"].ages.ages)
    assert weight["Female"].iloc[-1] > weight["Male"].iloc[-1]  # as in other flatfish
