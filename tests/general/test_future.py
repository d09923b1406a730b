"""The operating model projects the stock that its source projects. Figures are the files' own."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hcrkit.checks import future
from hcrkit.commands.init import init
from hcrkit.io.projection import projection_after
from hcrkit.models import AgeModel, Biology, FromNumbers, Recruitment, equilibrium, f_at_spr
from hcrkit.models.draws import Draws
from hcrkit.parameters.validation import load
from hcrkit.studies import GeneralInputs, GeneralStudy

FUTURE = [f"Source's {name}" for name in ("MSY", "Bmsy", "B0", "forecast of SSB", "forecast of F")]
# With half dying each year, 100 recruits keep 200 fish. F = M leaves 2/3 of them and takes 50.
HALVING = AgeModel(
    Biology(weight=[1, 1], natural_mortality=np.log(2), maturity=1, selectivity=1),
    Recruitment(steepness=1, r0=100, b0=200),
    FromNumbers([100, 100]),
)
OURS = {"msy": 80, "bmsy": 110, "fmsy": 2}


def values(outcomes):
    return {each.check.removeprefix("Source's "): each.value for each in outcomes}


def test_a_proxy_is_compared_at_the_same_spawners_per_recruit():
    theirs = {"proxy_catch": 40, "proxy_ssb": 400 / 3, "spr_msy": 2 / 3, "unfished_ssb": 250}
    found = values(future.against_equilibria(HALVING, OURS, theirs))
    assert found == pytest.approx({"MSY": 0.25, "Bmsy": 0, "B0": 0.2}, abs=1e-5)


def test_a_true_msy_is_compared_with_ours():
    theirs = {"msy": 100, "ssb_msy": 100, "spr_msy": 2 / 3}
    found = values(future.against_equilibria(HALVING, OURS, theirs))
    assert found == pytest.approx({"MSY": 0.2, "Bmsy": 0.1, "B0": 0})


def test_a_forecast_is_met_and_a_wrong_maturity_fails_it(folder, truth):
    stock = folder.study("assessment", data_until=2015).stock
    ones = np.ones((1, *truth.f.shape))
    tables = {
        "numbers": truth.numbers.to_numpy()[None],
        "fishing_mortality": truth.f.to_numpy()[None],
        "natural_mortality": truth.m * ones,
        "stock_weight": truth.weight * ones,
        "catch_weight": truth.weight * ones,
        "maturity": truth.maturity * ones,
        "f_before_spawning": 0 * ones,
        "m_before_spawning": 0 * ones,
    }
    forecast = projection_after(2015, tables, truth.f.index, truth.f.columns, pd.DataFrame())
    assert forecast.catch.to_numpy() == pytest.approx(truth.catch.loc[2016:].to_numpy())
    survivors = truth.numbers.loc[[2016]].to_numpy()
    source = replace(stock.ages.source, projection=forecast, survivors=survivors)
    history = replace(stock.ages, source=source)
    found = values(future.against_forecast(stock.model, history))
    assert found == pytest.approx({"forecast of SSB": 0, "forecast of F": 0}, abs=1e-5)

    biology = replace(stock.model.biology, maturity=truth.maturity / 2)
    ssb, _ = future.against_forecast(replace(stock.model, biology=biology), history)
    assert (ssb.status, ssb.value) == ("fail", pytest.approx(0.5))


@pytest.fixture
def started(tmp_path, shared_data):
    def study(name, **keys):
        kind = "assessments" if name.startswith("ss3_") else "synthesis"
        init(tmp_path / name, data=[shared_data / kind / name])
        small = {"replicates": 10, "years": 4}
        return GeneralStudy(load(GeneralInputs, tmp_path / name / "stock.yml", small | keys)[0])

    return study


def replayed(stock):
    return future.replayed(stock.model, stock.ages, stock.ages.source.projection)


def not_passed(study):
    """The checks of the future that warn. None may fail or be left out."""
    status = study.checks.table["status"][FUTURE]
    assert set(status) <= {"pass", "warn"}
    assert np.isfinite(study.run["ssb"]).all()
    return [name.removeprefix("Source's ") for name in status.index[status == "warn"]]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "warned"),
    [
        ("aleutian_cod", []),
        ("discards", []),
        ("horse_mackerel", []),
        ("ss3_3.24_example", []),
        ("ss3_3.30_example", []),
        ("platoons", []),
    ],
)
def test_a_report_as_it_is_meets_its_own_future(started, name, warned):
    assert not_passed(started(name)) == warned


@pytest.mark.slow
def test_herring_starts_from_the_files_ssb(started):
    study = started("ss3_herring", limit=500_000)
    assert replayed(study.stock)["ssb"][2019] == pytest.approx(707_686, rel=1e-4)
    assert study.catch_options.loc["Fmsy", "risk"] == pytest.approx(0.59, abs=0.03)
    assert not_passed(study) == []


@pytest.mark.slow
def test_southern_hake_keeps_its_landings_in_the_forecast(started):
    study = started("southern_hake")
    source = study.stock.ages.source
    f = source.projection.fishing_mortality.loc[2021].to_numpy()
    z = f + source.forecast["natural_mortality"].loc[2021].to_numpy()
    caught = source.survivors[0] * f / z * (1 - np.exp(-z))
    assert caught @ source.forecast["catch_weight"].loc[2021] == pytest.approx(20_976, rel=1e-3)
    assert not_passed(study) == ["Bmsy", "B0"]  # four seasons, with recruits in two


@pytest.mark.slow
def test_sablefish_under_popes_approximation(started):
    study = started("sablefish_pope")
    assert study.stock.ages.catch[2014] == pytest.approx(4631, abs=1)
    assert study.stock.points["msy"].item() == pytest.approx(15_028.7, rel=0.01)
    assert not_passed(study) == ["Bmsy"]


@pytest.mark.slow
def test_flathead_sole_is_projected_by_sex(started):
    study = started("flathead_sole")
    model = study.stock.model
    f40 = f_at_spr(model, 0.4)
    assert equilibrium(model, 0).ssb == pytest.approx(231_191, rel=1e-4)
    assert equilibrium(model, f40).ssb == pytest.approx(0.4 * 231_191, rel=1e-4)
    start = FromNumbers(study.stock.ages.source.by_group.survivors)
    _, stock = replace(model, initial=start).start(Draws(1, range(1)), 1)
    assert stock.catch_at(np.array([f40])).item() == pytest.approx(65_153, rel=1e-4)
    assert not_passed(study) == []


@pytest.mark.slow
def test_petrale_counts_the_females_of_its_one_sex(started):
    study = started("petrale_one_sex")
    assert study.stock.ssb[2022].median() == pytest.approx(10_706, rel=1e-4)
    assert study.stock.points["bmsy"].item() == pytest.approx(7318.13, rel=1e-3)
    assert not_passed(study) == []


@pytest.mark.slow
def test_a_proxy_for_msy_passes_like_with_like(started):
    study = started("proxy_msy")
    assert study.stock.ages.source.reference_points["proxy_catch"] == 741.804
    assert study.stock.points["msy"].item() > 1.25 * 741.804
    assert not_passed(study) == []


@pytest.mark.slow
def test_vermilion_snapper_is_in_eggs(started):
    study = started("vermilion_eggs")
    assert study.stock.ssb_in_eggs
    assert not_passed(study) == []


@pytest.mark.slow
def test_red_snapper_in_two_areas_shows_its_gap(started):
    study = started("red_snapper_3.24P")
    assert study.stock.ssb_in_eggs
    assert study.stock.ages.source.reference_points["msy"] == 6923.24
    assert not_passed(study) == ["Bmsy"]


@pytest.mark.slow
def test_the_forecast_rows_of_a_taf_folder_are_checked(tmp_path, shared_data):
    init(tmp_path / "haddock", data=[shared_data / "assessments" / "taf_icelandic_haddock"])
    study = GeneralStudy(load(GeneralInputs, tmp_path / "haddock" / "stock.yml", {})[0])
    assert study.checks.table["status"][FUTURE[-2:]].tolist() == ["pass", "pass"]
