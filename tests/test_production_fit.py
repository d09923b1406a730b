from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from hcrkit.assessment import ProductionPriors, fit_production
from hcrkit.assessment.convergence import effective_size, r_hat
from hcrkit.assessment.production.posterior import ProductionPosterior
from hcrkit.errors import InputError
from hcrkit.io import read_yearly
from hcrkit.mse import simulate

YEARS = pd.RangeIndex(1971, 2021)
Q, SD = np.array([0.5, 0.002]), np.array([0.1, 0.25])


@pytest.fixture(scope="module")
def truth():
    """A Schaefer stock (r 0.3, K 1000), fished down and rebuilt, in code of its own."""
    random = np.random.default_rng(1)
    rates = np.interp(range(50), [0, 20, 28, 40, 49], [0.02, 0.35, 0.03, 0.05, 0.15])
    biomass = [900.0]
    for rate in rates[:-1]:
        b = biomass[-1]
        biomass.append((b + 0.3 * b * (1 - b / 1000) - rate * b) * random.lognormal(-0.00125, 0.05))
    indices = pd.DataFrame(np.outer(biomass, Q) * random.lognormal(0, SD, (50, 2)), YEARS)
    indices.columns = ["survey", "cpue"]
    indices.loc[[1975, 1990, 1991, 2013, 2017], "survey"] = np.nan
    indices.loc[:1985, "cpue"] = np.nan
    return pd.Series(biomass, YEARS), pd.Series(rates * biomass, YEARS), indices


@pytest.fixture(scope="module")
def fit(truth):
    return fit_production(*truth[1:])


def test_recovers_simulated_truth(truth, fit):
    assert fit.converged
    draws = fit.draws.join(fit.q.add_prefix("q ")).join(fit.survey_sd.add_prefix("sd "))
    true = {"b0": 1000, "fmsy": 0.15, "msy": 75, "process_sd": 0.05, "depletion": 0.9}
    true |= {"q survey": Q[0], "q cpue": Q[1], "sd survey": SD[0], "sd cpue": SD[1]}
    for name, value in true.items():
        assert draws[name].quantile(0.005) < value < draws[name].quantile(0.995), name
    assert fit.summary.loc["msy", "median"] == pytest.approx(75, rel=0.15)
    error = np.log(fit.status[YEARS].median() / (truth[0] / 500))
    assert np.sqrt((error**2).mean()) < 0.15
    assert fit.residuals.mean().abs().max() < 0.01
    assert not [warning for warning in fit.warnings if "say little" in warning]


def test_agrees_with_importance_sampling_from_the_prior():
    """An independent method, on data so few that weighting prior draws is enough."""
    catch, index = np.array([20.0, 30, 30, 25, 10]), np.array([1.0, 0.9, 0.55, 0.6, 0.45])
    priors = {"fmsy": (0.2, 0.4), "b0": (200, 0.5), "depletion": (0.7, 0.2)}
    priors |= {"process_sd": (0.15, 0.4), "survey_sd": (0.2, 0.4)}
    random, n = np.random.default_rng(1), 400_000
    f, k, depletion, sd, survey_sd = (random.lognormal(np.log(m), s, n) for m, s in priors.values())
    path, possible = [k * depletion], np.ones(n, bool)
    for taken in catch:
        grown = path[-1] * (1 + 2 * f * (1 - path[-1] / k))
        possible &= taken <= 0.9 * np.minimum(path[-1], grown)
        path.append(np.where(possible, grown - taken, 1) * random.lognormal(-(sd**2) / 2, sd))
    log_q = np.log(index[:, None] / path[:-1])
    weights = possible * survey_sd**-4 * np.exp(-5 * log_q.var(axis=0) / (2 * survey_sd**2))

    fit = fit_production(pd.Series(catch), pd.Series(index), priors=ProductionPriors(**priors))
    for ours, theirs in [
        (fit.draws["b0"], k),
        (fit.draws["fmsy"], f),
        (fit.draws["process_sd"], sd),
        (fit.survey_sd[0], survey_sd),
        (fit.biomass[5], path[-1]),
        (fit.q[0], np.exp(log_q.mean(axis=0) + random.normal(0, survey_sd / 5**0.5))),
    ]:
        mean = np.average(np.log(theirs), weights=weights)
        spread = np.sqrt(np.average((np.log(theirs) - mean) ** 2, weights=weights))
        assert np.log(ours).mean() == pytest.approx(mean, abs=0.1 * spread)
        assert np.log(ours).std() == pytest.approx(spread, rel=0.1)


@pytest.mark.parametrize("shape", [1, 1.19, 2])
def test_gradient_matches_differences(truth, shape):
    priors = ProductionPriors(b0=(2000, 0.5))
    posterior = ProductionPosterior(truth[1].to_numpy(), truth[2].to_numpy().T, priors, shape)
    point = np.log([0.15, 1100, 0.1, 0.1, 0.2, *truth[0] / 1000])
    numeric = optimize.approx_fprime(point, lambda x: posterior(x[:, None])[0][0], 1e-7)
    assert posterior(point[:, None])[1][:, 0] == pytest.approx(numeric, abs=1e-3)


def test_diagnostics_tell_mixed_chains_from_stuck_ones():
    visited = np.random.default_rng(1).normal(size=(400, 3, 32))
    visited[:, 1] = np.repeat(visited[::10, 1], 10, axis=0)
    visited[:, 2, :8] += 2
    chains = np.moveaxis(visited, -1, 0)
    rhat, effective = r_hat(chains), effective_size(chains)
    assert rhat[0] < 1.01 < 1.2 < rhat[2]
    assert effective[1] == pytest.approx(1280, rel=0.4)


def test_same_seed_same_fit(truth, fit):
    pd.testing.assert_frame_equal(fit_production(*truth[1:]).biomass, fit.biomass, check_exact=True)


def test_the_scenario_carries_every_draw_and_the_real_past(truth, fit):
    seen = []

    def rule(indices, index, previous):
        seen.append((indices[0].copy(), index[0].copy()))
        return previous

    scenario = fit.scenario(productivity=0.5)
    settings = {"years": 1, "replicates": 4000, "seed": 1, "record": ["ssb", "indices"]}
    run = simulate(scenario, {"rule": rule}, **settings).squeeze()
    assert run["year"] == 2021
    np.testing.assert_array_equal(seen[0][0], truth[2].loc[:2019].T)
    np.testing.assert_array_equal(seen[0][1], truth[2].loc[:2019, "cpue"])
    np.testing.assert_array_equal(run["ssb"], fit.biomass[2021])
    np.testing.assert_allclose(run["msy"], fit.draws["msy"] / 2)
    observed = run["indices"].transpose("replicate", ...).to_numpy()
    scores = np.log(observed / fit.q.mul(fit.biomass[2021], axis=0)) / fit.survey_sd
    assert stats.kstest(scores.stack().dropna(), "norm").pvalue > 0.001


def test_surveys_go_on_missing_years_as_they_lately_did(fit):
    def chances(scenario):
        return [survey.missing for survey in scenario.observations["indices"]]

    assert chances(fit.scenario()) == [0.2, 0]
    assert chances(fit.scenario(lost=["cpue"])) == [0.2, 1]
    assert chances(replace(fit, indices=fit.indices.loc[:2017].reindex(YEARS)).scenario()) == [1, 1]


def test_doubts_are_said(truth):
    _, catch, indices = truth
    short = indices.loc[2008:].assign(cpue=lambda frame: frame["cpue"].mask(frame.index == 2015, 0))
    fit = fit_production(catch.loc[2010:], short)
    said = " ".join(replace(fit, rhat=1.2).warnings)
    for doubt in (
        "2008 and 2009 was left out",
        "cpue in 2015",
        "little about Fmsy",
        "not converge",
    ):
        assert doubt in said


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda c, i: (c.drop(1990), i), "catch is missing in 1990"),
        (lambda c, i: (c * 0, i), "there is no catch"),
        (lambda c, i: (c, i.loc[2017:]), "needs an index with 5 values"),
        (lambda c, i: (c.loc[:1980], i), "cpue has no value above zero"),
        (lambda c, i: (c, i.assign(cpue=1.0)), "same in every year"),
        (lambda c, i: (c, -i), "negative"),
        (lambda c, i: (c.mask(c.index == 2020, 1000 * c), i), "in 2020 .* same unit"),
    ],
)
def test_data_that_cannot_support_a_fit(truth, spoil, message):
    with pytest.raises(InputError, match=message):
        fit_production(*spoil(*truth[1:]))


@pytest.mark.parametrize("median", [1, 1e6])
def test_a_prior_in_another_unit(truth, median):
    with pytest.raises(InputError, match="same unit"):
        fit_production(*truth[1:], priors=ProductionPriors(b0=(median, 1)))


@pytest.mark.parametrize(
    ("catch", "indices", "last"),
    [
        ("plaice_7e/ple7e_catch.csv", "plaice_7e/ple7e_idx.csv", 2021),
    ],
)
def test_other_peoples_stocks(shared_data, catch, indices, last):
    catch, indices = read_yearly(shared_data / catch), read_yearly(shared_data / indices)
    fit = fit_production(catch["catch"], indices.frame)
    assert fit.converged
    assert (fit.residuals.std() < 0.5).all()
    run = simulate(
        fit.scenario(), {"same": lambda previous: previous}, years=2, replicates=50, seed=1
    )
    assert list(run["year"]) == [last + 1, last + 2]
    assert run["tac"].to_numpy() == pytest.approx(catch["catch"][last])
