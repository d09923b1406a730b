"""A study takes the points and TACs in an assessment's file, and `init` asks for the rest."""

import pytest
import yaml

from hcrkit.commands.init import init
from hcrkit.parameters.validation import load
from hcrkit.studies import GeneralInputs, GeneralStudy

SMALL = {"replicates": 20, "years": 5, "scenarios": None, "reference_set": None}
SOLE = "ices/fits/sole_with_points.rda"


@pytest.fixture
def started(tmp_path, shared_data):
    def started(name, **overrides):
        path = tmp_path / "stock.yml"
        if not path.exists():
            init(tmp_path, data=[shared_data / name])
        return GeneralStudy(load(GeneralInputs, path, SMALL | overrides)[0])

    return started


def test_the_sole_has_its_files_points_and_tac(started, capsys):
    study = started(SOLE)
    blim = study.points["blim"]
    assert (round(blim.value), blim.basis, blim.how) == (30_828, "source", "the file's refpts")
    assert round(study.tac[2023]) == 4289
    assert not study.assumed_in_advice
    assert capsys.readouterr().out.startswith(
        "Reference points:\n  - Blim: read from the assessment, 30,828 t"
    )


def test_a_files_tac_gives_way_and_is_then_named(started):
    given = started(SOLE, **{"data.tacs": {2023: 5000}})
    assert given.tac[2023] == 5000
    assert any("not used: 4,289 for 2023" in note for note in given.stock.notes)

    as_released = {"reference_points": None, "limit": "0.5 bmsy"}
    as_released["rules"] = {"A": {"rule": "ices_msy", "settings": {"btrigger": "0.8 bmsy"}}}
    released = started(SOLE, **as_released)
    assert released.tac[2023] == released.stock.catch[2022]
    assert any("not used: 4,289 for 2023" in note for note in released.stock.urgent)


def test_data_until_leaves_out_a_later_tac(started):
    assert started(SOLE, data_until=2021).stock.tacs.empty
    assert list(started(SOLE, data_until=2022).stock.tacs.index) == [2023]


@pytest.mark.slow
def test_aleutian_cod_is_managed_by_its_spr_proxy(started):
    study = started("synthesis/aleutian_cod", **{"data.tacs": {2025: 13_968.3}})  # its forecast's
    assert study.stock.status[2024].median() == pytest.approx(0.63, abs=0.005)
    assert study.points["fmsy"].how.startswith("the source's proxy, F40%")
    assert study.reference["fmsy"] == pytest.approx(study.reference["f40"], rel=1e-3)
    assert study.catch_options["catch"]["Fmsy"] == pytest.approx(20_317, rel=0.02)
    assert study.stock.ages.source.source_advice["OFL in 2026"] == 20_317


@pytest.mark.slow
def test_flathead_sole_has_its_files_status(started):
    study = started("synthesis/flathead_sole")
    assert study.stock.status[2020].median() == pytest.approx(3.59, abs=0.005)


@pytest.mark.slow
def test_the_horse_mackerels_ofl_is_the_files_and_not_the_councils(started, capsys):
    study = started("synthesis/horse_mackerel")
    said = " ".join(capsys.readouterr().out.split())
    assert "which need not be the council's, has: OFL in 2020, 288,947 t" in said
    assert "btrigger" in study.assumed_in_advice


def test_init_leaves_the_points_open_and_shows_what_is_assumed(folder, truth, tmp_path, capsys):
    for name, value in {"natural_mortality": truth.m, "maturity": truth.maturity}.items():
        ((truth.f * 0 + 1) * value).to_csv(folder.path / f"{name}.csv")
    names = ("numbers", "f", "weights", "natural_mortality", "maturity")
    capsys.readouterr()
    init(tmp_path / "new", data=[folder.path / f"{name}.csv" for name in names])
    path = tmp_path / "new/stock.yml"
    text = path.read_text(encoding="utf-8")
    keys = yaml.safe_load(text)
    assert list(keys).index("reference_points") < list(keys).index("data")
    assert keys["reference_points"] == dict.fromkeys(["source", "blim", "btrigger", "fmsy"])
    assert "limit" not in keys
    assert keys["ages"] == {"varying_years": 10}

    recruits = truth.numbers[1].iloc[1:]
    spawners = truth.ssb.shift(1).iloc[1:]
    blim = spawners[recruits > recruits.median()].nsmallest(3).mean()
    assert f"# ASSUMED meanwhile, {blim:,.0f} (" in text
    said = capsys.readouterr().out
    assert said.startswith(f"Reference points:\n  - Blim: ASSUMED meanwhile, {blim:,.0f} (")

    adopted = {"reference_points": {"blim": 5000, "btrigger": 7000, "fmsy": 0.25}}
    study = GeneralStudy(load(GeneralInputs, path, SMALL | adopted)[0])
    settings = study.candidates["Hockey stick"].settings
    assert (settings["fmsy"].value, settings["btrigger"].value) == (0.25, 7000)
    assert not study.assumed_in_advice


def test_the_simulated_starter_says_that_its_points_are_invented(tmp_path, capsys):
    init(tmp_path)
    assert capsys.readouterr().out.startswith("Reference points:")
    points = load(GeneralInputs, tmp_path / "stock.yml", {})[0].reference_points
    assert "invented" in points.source
    assert list(points.typed) == ["blim", "btrigger", "fmsy"]
