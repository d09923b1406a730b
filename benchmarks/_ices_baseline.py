"""EqSim's scan of constant F in plain NumPy, for a stock that spawns as the year opens.

It takes the fitted curves and the past years from an experiment, and shares no projection code.
"""

import numpy as np

from hcrkit.studies.ices_points.scans import Experiment

YEARS = 200
KEPT_YEARS = 50


def median_landings(experiment: Experiment, targets: np.ndarray) -> np.ndarray:
    model = experiment.model
    count = experiment.replicates
    random = np.random.default_rng(1)

    def drawn(pool: str, *names: str) -> list[np.ndarray]:
        past = model.drawn_years[pool]
        picks = random.integers(len(past), size=(YEARS, count))
        return [np.array([getattr(year, name) for year in past])[picks] for name in names]

    def autocorrelated(correlation: float | np.ndarray) -> np.ndarray:
        noise = random.standard_normal((YEARS, count))
        for year in range(1, YEARS):
            noise[year] = correlation * noise[year - 1] + np.sqrt(1 - correlation**2) * noise[year]
        return noise

    weight, catch_weight, maturity, m = drawn(
        "biology", "weight", "catch_weight", "maturity", "natural_mortality"
    )
    selectivity, landed = drawn("selectivity", "selectivity", "landed")
    fitted = model.recruitment
    strengths = np.exp(fitted.sds * autocorrelated(fitted.autocorrelations).clip(-3, 3))
    phi = experiment.error.f_autocorrelation
    f_errors = np.exp(experiment.error.f_cv / np.sqrt(1 - phi**2) * autocorrelated(phi))
    curves = fitted.curves
    is_ricker = np.array(curves.curve) == "ricker"
    slope = 5 * curves.steepness

    medians = []
    for target in targets:
        numbers = np.tile(model.initial.numbers, (count, 1))
        ssb = np.empty((YEARS, count))
        landings = np.empty((YEARS, count))
        for year in range(YEARS):
            ssb[year] = (numbers * weight[year] * maturity[year]).sum(axis=1)
            f = target * f_errors[year][:, None] * selectivity[year]
            z = f + m[year]
            survivors = numbers * np.exp(-z)
            caught = (numbers - survivors) * f / z
            landings[year] = (caught * catch_weight[year] * landed[year]).sum(axis=1)

            share = ssb[max(year + 1 - model.biology.first_age, 0)] / curves.b0
            ricker = share * slope ** (1.25 * (1 - share))
            segmented = np.minimum(slope * share, 1)
            numbers[:, 1:] = survivors[:, :-1]
            numbers[:, -1] += survivors[:, -1]
            numbers[:, 0] = curves.r0 * np.where(is_ricker, ricker, segmented) * strengths[year]
        medians.append(np.median(landings[-KEPT_YEARS:]))
    return np.array(medians)
