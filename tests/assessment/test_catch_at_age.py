from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.signal import lfilter

from hcrkit.assessment import AgeData, AgeIndex, AgeSettings, fit_catch_at_age
from hcrkit.assessment.catch_at_age import sweeps
from hcrkit.assessment.catch_at_age.layout import Layout
from hcrkit.assessment.catch_at_age.posterior import AgePosterior
from hcrkit.assessment.convergence import effective_size, r_hat
from hcrkit.errors import InputError
from hcrkit.io import read_lowestoft

SETTINGS = AgeSettings(
    fbar_ages=(3, 5),
    survey_cv=0.3,
    catch_cv=0.2,
    total_catch_cv=0.077,
    mortality_cv=0.15,
    flat_catchability_from=4,
    power_ages=(1,),
)


@pytest.fixture(scope="module")
def data(simulated):
    return simulated(noise=1).data


@pytest.fixture(scope="module")
def fit(data):
    return fit_catch_at_age(data, SETTINGS)


def test_derivatives_and_step_agree_with_differences_and_dense_algebra(data):
    layout = Layout(data, SETTINGS)
    observed = layout.observed.copy()
    observed[20, :8] = -np.inf  # a closed year
    posterior = AgePosterior(layout, observed, layout.sd)
    point = posterior.mean + np.random.default_rng(1).normal(0, 0.1, len(posterior.mean))

    def at(parameters):
        return np.append(posterior.misfit(parameters), posterior.jacobian[..., -1])

    slopes = np.array([(at(point + h) - at(point - h)) / 2e-6 for h in 1e-6 * np.eye(len(point))])
    gradient, design = slopes[:, 0], slopes[:, 1:]
    hessian = design @ design.T + np.diag(posterior.weight)
    posterior.misfit(point)
    step, decrement = sweeps.newton_step(*posterior._linear())
    assert posterior.gradient() == pytest.approx(gradient, abs=1e-4)
    assert step == pytest.approx(-np.linalg.solve(hessian, gradient), abs=1e-5)
    assert decrement == pytest.approx(-gradient @ step, rel=1e-6)
    assert posterior.curvature()[0] == pytest.approx(np.linalg.inv(hessian), abs=1e-6)


def test_a_general_optimiser_finds_no_better_mode(fit):
    posterior = fit._posterior()
    found = minimize(
        lambda x: (posterior.misfit(x), posterior.gradient()), posterior.mean, jac=True
    )
    assert abs(found.x - fit.parameters) / np.sqrt(np.diag(fit.covariance)) == pytest.approx(
        0, abs=0.02
    )


def test_noise_free_data_give_the_truth(simulated):
    truth = simulated()
    assert fit_catch_at_age(truth.data, SETTINGS).summary()["ssb"].to_numpy() == pytest.approx(
        truth.ssb, rel=0.05
    )
    # Told that the data are exact, the fit owes its priors only the level of recruitment: age 1
    # is not fished, so more recruits with a higher M would look the same.
    exact = replace(SETTINGS, survey_cv=1e-4, catch_cv=1e-4, total_catch_cv=1e-4)
    fit = fit_catch_at_age(truth.data, exact)
    assert fit.numbers.to_numpy()[:, 1:] == pytest.approx(truth.numbers[:, 1:], rel=1e-3)
    assert fit.fishing_mortality.to_numpy() == pytest.approx(truth.f, rel=1e-3)


def test_noisy_data_give_little_bias_and_honest_intervals(simulated):
    truths = [simulated(seed, noise=1) for seed in range(60)]
    finals = pd.DataFrame(
        fit_catch_at_age(truth.data, SETTINGS).summary().iloc[-1] / truth.ssb[-1]
        for truth in truths
    )
    assert abs(finals["ssb"].median() - 1) < 0.05
    assert ((finals["ssb_low"] < 1) & (finals["ssb_high"] > 1)).mean() >= 0.9


def test_the_priors_do_not_pin_the_size_of_a_lightly_fished_stock(simulated):
    for seed in (1, 2, 3):
        truth = simulated(seed, noise=0.3, fbar=0.05)
        final = fit_catch_at_age(truth.data).summary().iloc[-1]
        assert final["ssb_low"] < truth.ssb[-1] < final["ssb_high"]


def test_observation_errors_are_estimated(simulated):
    for noise in (1, 2.5):
        residuals = fit_catch_at_age(simulated(noise=noise).data).residuals()
        summer = residuals[residuals["series"] == "summer"]
        assert summer["sd"].mean() == pytest.approx(noise * 0.294, rel=0.15)
        assert len(summer) == 29 * 7
        logs = np.log(summer["observed"] / summer["fitted"])
        assert logs.to_numpy() == pytest.approx((summer["residual"] * summer["sd"]).to_numpy())


def test_units_of_numbers_and_of_the_survey_do_not_matter(data, fit):
    rescaled = replace(
        data,
        catch_numbers=1000 * data.catch_numbers,
        total_catch=1000 * data.total_catch,
        surveys=[replace(survey, index=survey.index / 70) for survey in data.surveys],
    )
    again = fit_catch_at_age(rescaled, SETTINGS)
    assert again.numbers.to_numpy() == pytest.approx(1000 * fit.numbers.to_numpy(), rel=1e-6)


def test_zeros_are_missing_and_older_survey_ages_join_the_plus_group(data):
    def ssb(value, split):
        index = data.surveys[0].index.copy()
        index.loc[2015, 3] = value
        if split:
            index[7] = index[8] = index[7] / 2
        surveys = [AgeIndex("summer", index, (0.5, 0.6))]
        return (
            fit_catch_at_age(replace(data, surveys=surveys), SETTINGS).summary()["ssb"].to_numpy()
        )

    assert ssb(0, split=True) == pytest.approx(ssb(np.nan, split=False))


def test_mcmc_converges_near_the_normal_approximation(fit):
    sample, final = fit.sample(1200, seed=1), fit.summary().iloc[-1]
    assert sample.diagnostics["r_hat"].max() < 1.05
    assert sample.diagnostics["effective_size"].min() > 200
    sd = np.log(final["ssb_high"] / final["ssb"]) / 1.96
    assert np.log(np.median(sample.ssb[:, -1]) / final["ssb"]) == pytest.approx(0, abs=sd / 2)
    assert np.log(sample.ssb[:, -1]).std() == pytest.approx(sd, rel=0.2)
    assert sample.biology().selectivity[2:5].mean() == pytest.approx(1)


def test_mcmc_returns_the_prior_when_there_are_no_data(fit):
    blind = replace(fit.layout.settings, mortality_cv=0.3)
    layout = Layout(fit.data, blind)
    layout.observed = np.full_like(layout.observed, np.nan)
    mean, weight = layout.prior(30)
    empty = replace(fit, layout=layout, parameters=mean, covariance=np.diag(1 / weight))
    factors = np.log(
        empty.sample(2000, seed=1).natural_mortality / fit.data.natural_mortality.values
    )
    assert factors.mean() == pytest.approx(0, abs=0.02)  # a lost Jacobian would give 0.086
    assert factors.std() == pytest.approx(np.sqrt(np.log(1.09)), rel=0.05)


def test_diagnostics_on_chains_of_known_behaviour():
    noise = np.random.default_rng(1).normal(size=(4, 5000, 1))
    sticky = lfilter([1], [1, -0.8], noise, axis=1)
    assert effective_size(noise) == pytest.approx(20_000, rel=0.1)
    assert effective_size(sticky) == pytest.approx(20_000 * 0.2 / 1.8, rel=0.15)
    assert r_hat(noise) < 1.005
    one_apart = np.reshape([0, 0, 0, 2], (4, 1, 1))
    assert r_hat(noise + one_apart) > 1.2
    assert r_hat(noise * (1 + 2 * one_apart)) > 1.1


def test_a_peel_is_the_fit_to_fewer_years_and_rho_sees_hidden_catch(simulated, data):
    settings = replace(SETTINGS, recruits_median=5e4)
    table, _ = fit_catch_at_age(data, settings).retrospective(3)
    short = fit_catch_at_age(data.until(2016), settings).summary()
    assert table.loc[3, "ssb"].to_numpy() == pytest.approx(short["ssb"].to_numpy(), rel=0.005)

    clean = simulated().data
    reported = np.where(clean.years >= 2012, 0.4, 1.0)
    hidden = replace(
        clean,
        catch_numbers=clean.catch_numbers.mul(reported, axis=0),
        total_catch=clean.total_catch * reported,
    )
    assert abs(fit_catch_at_age(clean, settings).retrospective()[1]["ssb"]) < 0.02
    table, rho = fit_catch_at_age(hidden, settings).retrospective(2)
    ssb = table["ssb"]
    assert rho["ssb"] == pytest.approx(
        (ssb[1, 2018] / ssb[0, 2018] + ssb[2, 2017] / ssb[0, 2017]) / 2 - 1
    )
    assert rho["ssb"] > 0.02


def test_north_sea_cod_agrees_with_sam(shared_data):
    folder = shared_data / "lowestoft" / "nscod"
    fit = fit_catch_at_age(AgeData.from_lowestoft(read_lowestoft(folder)))
    sam = pd.read_csv(folder / "sam_fit_summary.csv", index_col="year")
    ratio = (fit.summary()["ssb"] / sam["ssb"]).loc[2006:2014]
    assert ratio.to_numpy() == pytest.approx(np.ones(9), abs=0.2)
    assert fit.data.last_catch_year == 2014
    assert fit.sample(8, seed=1).start.numbers.mean(axis=0) == pytest.approx(
        fit.numbers.loc[2014].to_numpy(), rel=0.3
    )


def test_greenland_cod_fits_despite_gaps_and_ages_never_caught(shared_data):
    stock = read_lowestoft(shared_data / "lowestoft" / "cod_greenland_inshore")
    fit = fit_catch_at_age(AgeData.from_lowestoft(stock))
    assert not fit.fishing_mortality[[1, 2]].any(axis=None)
    assert np.isfinite(fit.summary()).all(axis=None)
    assert fit.residuals()["residual"].std() == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: {"total_catch": d.total_catch / 1000}, "units disagree.*total catch"),
        (lambda d: {"stock_weight": d.stock_weight * 1000}, "units disagree.*stock weights"),
        (lambda d: {"maturity": d.maturity * 100}, "not percentages"),
        (lambda d: {"maturity": [0, 1]}, "maturity has 2 values"),
        (lambda d: {"natural_mortality": d.natural_mortality[[1, 2]]}, "no value at ages"),
        (lambda d: {"catch_numbers": -d.catch_numbers}, "year 1990.*not possible"),
        (lambda d: {"total_catch": d.total_catch * 0}, "fish were caught"),
        (lambda d: {"surveys": [AgeIndex("old", d.surveys[0].index.head(9))]}, "end in 1998"),
        (lambda d: {"surveys": []}, "give a survey"),
        (lambda d: {"surveys": [AgeIndex("short", d.surveys[0].index.tail(3))]}, "short.*3 years"),
        (lambda d: {"surveys": [replace(d.surveys[0], timing=(6, 7))]}, "timing"),
    ],
)
def test_bad_data_are_refused_by_cause(data, change, message):
    with pytest.raises(InputError, match=message):
        replace(data, **change(data))


def test_fits_that_cannot_be_supported_are_refused(simulated, data, fit, monkeypatch):
    with pytest.raises(InputError, match="fbar_ages"):
        fit_catch_at_age(data, AgeSettings(fbar_ages=(3, 9)))
    with pytest.raises(InputError, match="fewer than 26 peels: then the catch has 4"):
        fit.retrospective(28)
    with pytest.raises(InputError, match="do not determine the size"):
        fit_catch_at_age(simulated(noise=1, fbar=0.001).data)
    monkeypatch.setattr("hcrkit.assessment.catch_at_age.posterior.MAX_ITERATIONS", 2)
    with pytest.raises(InputError, match="did not converge"):
        fit_catch_at_age(data, SETTINGS)
