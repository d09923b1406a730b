"""TACs that are given as landings come back as those landings."""

import numpy as np
import pytest

from hcrkit.assessment.today import Forecast


def plaice(folder, shared_data, tacs, lag, cv=0.2):
    data = {"assessment": str(shared_data / "assessments" / "flr_plaice")}
    data |= {"tacs": tacs, "tacs_are": "landings"}
    low = {"rule": "ices_msy", "settings": {"fmsy": 0.01, "btrigger": "0.1 bmsy"}}
    rules = {"Capped": low | {"limits": {"cap": 0.1}}}
    return folder.study("assessment", data=data, rules=rules, lag=lag, shortcut={"cv": cv})


@pytest.mark.parametrize(("year", "lag"), [(2018, 2), (2017, 2), (2017, 1)])
def test_the_tac_in_force_and_a_cap_on_change_hold_in_landings(folder, shared_data, year, lag):
    landings = plaice(folder, shared_data, {year: 90_000}, lag).catch_options["landings"]
    assert landings["Status quo TAC"] == pytest.approx(90_000)
    assert landings["Rule: Capped"] == pytest.approx(81_000)
    assert landings["TAC +20%"] == pytest.approx(108_000)


def test_past_tacs_take_their_own_share_and_the_advice_that_of_its_fish(folder, shared_data):
    study = plaice(folder, shared_data, {2016: 80_000, 2017: 90_000}, lag=1, cv=0)
    stock, biology = study.stock, study.stock.model.biology
    assert study.tac[2016] == pytest.approx(80_000 * stock.catch[2016] / stock.landings[2016])

    source, m = stock.ages.source, biology.natural_mortality
    alive = source.numbers[0, -1] * np.exp(-source.fishing_mortality[0, -1] - m)
    recruits = Forecast(stock.today(study.tac)).ahead.numbers[0, 0]
    numbers = np.array([recruits, *alive[:-2], alive[-2:].sum()])
    f = 0.198709 * biology.selectivity
    caught = numbers * f / (f + m) * (1 - np.exp(-f - m)) * biology.catch_weight
    share = caught @ biology.landed / caught.sum()
    assert study.tac[2017] == pytest.approx(90_000 / share, rel=1e-6)
