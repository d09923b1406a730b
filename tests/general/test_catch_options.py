"""The table of catch options, against hand calculations."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.models import ProductionModel
from hcrkit.report import exhibits
from hcrkit.studies.catch_options import catch_options


def schaefer(process_sd):
    """B0 1000 and Fmsy 0.2, so growth is 0.4 B (1 - B/1000). A catch of 100 holds it at 500."""
    model = ProductionModel(b0=1000, fmsy=0.2, biomass=500, first_year=2021, process_sd=process_sd)
    return ConditionedStock(
        model=model,
        draws=1,
        catch=pd.Series({2020: 50.0}),
        indices=pd.DataFrame(),
        surveys={},
        ssb=pd.DataFrame({2020: [500.0]}),
        fishing_mortality=pd.DataFrame({2020: [0.1]}),
        points=pd.DataFrame(),
        cautions=[],
    )


def options(stock, tac, blim, **advice):
    return catch_options(stock, pd.Series(tac), advice, fmsy=0.2, blim=np.array([blim]), seed=1)


def test_a_production_model_by_hand():
    table = options(schaefer(0), {2020: 50.0, 2021: 100.0}, 485, Big=150, Greedy=9999)
    assert list(table) == ["catch", "fishing_mortality", "ssb", "ssb_change", "tac_change", "risk"]
    expected = {
        "Zero catch": [0, 0, 600, 0.2, -1, 0],
        "Fmsy": [100, 0.2, 500, 0, 0, 0],
        "Status quo F (2020)": [50, 0.1, 550, 0.1, -0.5, 0],
        "Rule: Big": [150, 0.3, 450, -0.1, 0.5, 1],
        "Rule: Greedy": [450, 0.9, 150, -0.7, 3.5, 1],  # a fishery takes at most 90%
        "Status quo TAC": [100, 0.2, 500, 0, 0, 0],
        "TAC −20%": [80, 0.16, 520, 0.04, -0.2, 0],
        "TAC +20%": [120, 0.24, 480, -0.04, 0.2, 1],
    }
    for option, row in expected.items():
        assert table.loc[option].tolist() == pytest.approx(row, abs=1e-9), option


def test_risk_includes_the_process_error():
    risk = options(schaefer(0.2), {2020: 100.0}, 450)["risk"]
    for option, mean in {"Zero catch": 600, "Fmsy": 500}.items():
        chance = norm.cdf(np.log(450 / mean), -0.02, 0.2)
        error = np.sqrt(chance * (1 - chance) / 2000)
        assert risk[option] == pytest.approx(chance, abs=3 * error)


def test_a_closed_fishery_has_no_changes_of_tac():
    table = options(schaefer(0), {2020: 0.0}, 100)
    assert "tac_change" not in table
    assert not table.index.str.contains("TAC").any()


@pytest.mark.parametrize("spawning", [0, 0.25])
def test_a_model_with_ages_by_hand(folder, truth, spawning):
    curve = {"recruitment": {"steepness": 1, "r0": 10_000, "sd": 0.3}, "fbar": [3, 5]}
    study = folder.study("assessment", data={"spawning": spawning}, ages=curve, lag=1)

    def aged(numbers, z):
        alive = numbers * np.exp(-z)
        return np.array([10_000, *alive[:4], alive[4:].sum()])

    def ssb(numbers):
        return numbers * np.exp(-spawning * z) @ (truth.maturity * truth.weight)

    f = 0.25 * truth.selectivity  # that of 2020
    z = f + truth.m
    now = aged(truth.numbers.loc[2020].to_numpy(), z)
    catch, later = now * f / z * (1 - np.exp(-z)) @ truth.weight, ssb(aged(now, z))
    expected = [catch, 0.25, later, later / ssb(now) - 1, catch / truth.catch[2020] - 1]
    table = study.catch_options
    assert table.loc["Status quo F (2020)"].tolist()[:5] == pytest.approx(expected, rel=1e-6)
    assert table.loc["Rule: Slope", "catch"] == pytest.approx(study.advised.tac)
    shown = exhibits.catch_options(study)
    assert shown.headers["ssb"] == "SSB 2022"
    assert table.index[shown.bold].tolist() == ["Rule: Slope"]
