"""Indices of biomass, plus groups, late surveys, and ages that no survey sees."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hcrkit.assessment import AgeData, AgeIndex, AgeSettings, Refit, fit_catch_at_age
from hcrkit.assessment.catch_at_age.layout import Layout
from hcrkit.assessment.catch_at_age.posterior import AgePosterior
from hcrkit.errors import InputError
from hcrkit.io import read_lowestoft
from hcrkit.models import AgeModel, Recruitment
from hcrkit.mse import Procedure, Scenario, simulate
from hcrkit.report import plot_age_residuals

EXACT = AgeSettings(
    survey_cv=1e-3, catch_cv=1e-3, total_catch_cv=1e-3, f_cv=1, flat_selectivity_from=6
)


def pooled(truth):
    """The summer survey with ages 4+ as one, and an egg survey every second year."""
    data = truth.data
    index = data.surveys[0].index
    index = index.loc[:, :3].join(index.loc[:, 4:].sum(axis=1, skipna=False).rename(4))
    dead = 0.2 * truth.f + 0.4 * data.natural_mortality
    ssb = (truth.numbers * np.exp(-dead) * data.maturity * data.stock_weight).sum(axis=1)
    return replace(
        data,
        surveys=[AgeIndex("summer", index, (0.5, 0.6), plus_group=True)],
        biomass_indices=pd.DataFrame({"eggs": 7 * ssb[::2]}),
        f_before_spawning=0.2,
        m_before_spawning=0.4,
    )


def to_age(data, oldest):
    return replace(data, surveys=[replace(s, index=s.index.loc[:, :oldest]) for s in data.surveys])


def real(shared_data, name):
    return AgeData.from_lowestoft(read_lowestoft(shared_data / "lowestoft" / name))


def test_a_plus_group_and_an_index_of_biomass_give_the_truth(simulated):
    truth = simulated()
    fit = fit_catch_at_age(pooled(truth), EXACT)
    assert fit.numbers.to_numpy() == pytest.approx(truth.numbers, rel=2e-3)
    residuals = fit.residuals()
    assert (residuals["series"] == "eggs").sum() == 15
    assert residuals["fitted"].to_numpy() == pytest.approx(residuals["observed"], rel=1e-3)
    assert fit.unseen_ages == []


def test_an_index_of_biomass_can_be_the_only_survey(simulated):
    truth = simulated()
    fit = fit_catch_at_age(replace(pooled(truth), surveys=[]), EXACT)
    assert fit.numbers.loc[2015, 3:].to_numpy() == pytest.approx(truth.numbers[25, 2:], rel=0.02)
    assert fit.unseen_share.to_numpy() == pytest.approx(1)


def test_an_index_of_biomass_has_a_panel_of_residuals():
    rows = {"series": ["catch", "total catch", "eggs"], "age": pd.array([1, None, None], "Int64")}
    panels = plot_age_residuals(pd.DataFrame(rows).assign(year=2020, residual=1.0)).axes
    assert {a.get_title(): a.get_ylabel() for a in panels} == {"catch": "Age", "eggs": "Biomass"}


def test_their_derivatives_agree_with_differences(simulated):
    layout = Layout(pooled(simulated(noise=1)), AgeSettings(mortality_cv=0.2, power_ages=(4,)))
    posterior = AgePosterior(layout, layout.observed, layout.sd)
    point = posterior.mean + np.random.default_rng(1).normal(0, 0.1, len(posterior.mean))
    nudges = 1e-6 * np.eye(len(point))
    slopes = [(posterior.misfit(point + h) - posterior.misfit(point - h)) / 2e-6 for h in nudges]
    posterior.misfit(point)
    assert posterior.gradient() == pytest.approx(slopes, abs=1e-4)


def test_the_loop_carries_both_on(simulated):
    fit = fit_catch_at_age(pooled(simulated()), EXACT)
    sample = fit.sample(4, seed=1, chains=1)
    recruitment = Recruitment(steepness=0.8, r0=6e4)
    model = AgeModel(sample.biology(), recruitment, sample.start, sample.cycle, first_year=2020)
    scenario = Scenario(model, sample.observations, fixed_tacs=[6000, 7000])
    procedure = Procedure(lambda ssb: 0.1 * ssb, Refit(fit))
    record = ("ssb", "estimated_ssb", "biomass_index_1")
    run = simulate(scenario, {"rule": procedure}, years=5, replicates=2, seed=1, record=record)
    run = run.squeeze()
    assert run["failed"].sum() == 0
    assert (run["biomass_index_1"] / run["ssb"]).values == pytest.approx(7, rel=0.01)
    assert run["estimated_ssb"][:, 2:].values == pytest.approx(run["ssb"][:, 2:].values, rel=0.08)


def test_a_short_or_twice_named_index_of_biomass_is_refused(simulated):
    data = pooled(simulated())
    with pytest.raises(InputError, match=r"index eggs.*has 2 years"):
        replace(data, biomass_indices=data.biomass_indices.head(4))
    with pytest.raises(InputError, match="same name"):
        replace(data, biomass_indices=data.biomass_indices.rename(columns={"eggs": "summer"}))


@pytest.mark.parametrize(("oldest", "flat"), [(7, 6), (6, 6), (5, 4), (2, 3)])
def test_selectivity_is_flat_where_the_surveys_stop(simulated, oldest, flat):
    data = simulated().data
    # By hand, ages 2 and 3 now hold the middle half of the catch.
    caught = pd.DataFrame([[0, 40, 40, 8, 4, 4, 4]], data.years, data.ages) / data.catch_weight
    data = to_age(replace(data, catch_numbers=caught, total_catch=None), oldest)
    assert Layout(data, AgeSettings()).flat_selectivity_from == flat
    assert Layout(data, AgeSettings(flat_selectivity_from=7)).flat_selectivity_from == 7


def test_the_unseen_spawners_are_those_of_the_truth(simulated):
    truth = simulated()
    fit = fit_catch_at_age(to_age(truth.data, 5), EXACT)
    assert fit.unseen_ages == [6, 7]
    share = truth.numbers[:, 5:] @ [3.5, 5.5] / truth.ssb
    assert fit.unseen_share.to_numpy() == pytest.approx(share, rel=0.01)
    assert fit.unseen_selectivity.to_numpy() == pytest.approx(1, rel=0.01)


def test_moved_inputs_and_priors_are_measured(simulated):
    data = simulated().data
    wrong = replace(data, natural_mortality=data.natural_mortality * [1, 1, 1, 2, 1, 1, 1])
    settings = replace(EXACT, mortality_cv=0.3, flat_catchability_from=2)
    fit = fit_catch_at_age(wrong, settings)
    assert fit.mortality_ratio[[3, 4]].to_numpy() == pytest.approx([1, 0.5], rel=0.02)
    assert fit.catch_ratio.to_numpy() == pytest.approx(1, rel=0.002)
    assert fit.prior_share["M at age 4"] < 0.01
    assert fit.prior_share["M at age 1"] > 0.5  # never fished: more recruits would look the same
    assert fit.decrement < 1e-4
    overstated = data.total_catch * np.where(data.years == 2010, 1.25, 1)
    fit = fit_catch_at_age(replace(data, total_catch=overstated), replace(EXACT, total_catch_cv=1))
    assert fit.catch_ratio[2010] == pytest.approx(0.8, rel=0.01)


def test_the_hindcast_predicts_from_the_peel_alone(simulated):
    data = simulated().data
    index = data.surveys[1].index.copy()  # taken on 1 January, so the year's F plays no part
    index.loc[2019] *= 2
    data = replace(data, surveys=[data.surveys[0], AgeIndex("juveniles", index)])
    settings = replace(EXACT, survey_cv=0.01, catch_cv=0.01)
    table = fit_catch_at_age(data, settings).hindcast(2)
    assert 1 not in set(table["age"].dropna())
    table = table[table["series"] == "juveniles"].set_index(["year", "age"])
    ratio = table["observed"] / table["predicted"]
    assert ratio[2018].to_numpy() == pytest.approx(1, rel=0.02)
    assert ratio[2019].to_numpy() == pytest.approx(2, rel=0.02)
    assert table.loc[(2019, 3), "naive"] == pytest.approx(index.loc[2018, 3])


def test_only_a_survey_that_is_ahead_of_the_catch_is_so_in_the_peels(simulated):
    data = simulated(noise=1).data
    early = replace(data.surveys[1], index=data.surveys[1].index.loc[:2018])
    data = replace(data.until(2018, 2019), surveys=[data.surveys[0], early])
    years = fit_catch_at_age(data).hindcast(1).groupby("series")["year"].max()
    assert years.to_dict() == {
        "catch": 2018,
        "total catch": 2018,
        "juveniles": 2018,
        "summer": 2019,
    }


@pytest.mark.slow
def test_arctic_haddock_hides_no_spawners_and_uses_its_last_survey(shared_data):
    data, settings = real(shared_data, "nea_haddock"), AgeSettings(fbar_ages=(4, 7))
    final = fit_catch_at_age(data, settings).summary().loc[2018]
    assert 0.3e6 < final["ssb"] < 0.6e6
    assert 0.38 < final["fbar"] < 0.5  # the terminal F of a cohort analysis
    without = fit_catch_at_age(data.until(2018), settings).summary().loc[2018]
    assert without["fbar"] > 1.2 * final["fbar"]


@pytest.mark.slow
def test_mackerel_uses_its_egg_survey_and_its_recruit_index(shared_data):
    fit = fit_catch_at_age(real(shared_data, "mackerel"))
    counts = fit.residuals()["series"].value_counts()
    assert counts[["SSB-egg-based-survey", "R-idx(sqrt transf)"]].tolist() == [9, 18]
    assert fit.retrospective(5)[1].notna().all()  # though one survey has only six years
