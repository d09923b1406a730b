"""ICES's evaluation of rules for North Sea cod (WKNSMSE, doi 10.17895/ices.pub.5090), run again.

Every input is the workshop's, and none is fitted to its results. `pytest -s` prints the figures of
docs/outside-results.md.
"""

from functools import partial

import numpy as np
import pandas as pd
import pytest

from hcrkit.assessment import Shortcut
from hcrkit.conditioning.past_years import mean_biology
from hcrkit.models import AgeModel, Biology, FromNumbers, Recruitment
from hcrkit.mse import Procedure, ReferenceSet, Scenario, simulate
from hcrkit.rules import ices_msy

pytestmark = pytest.mark.slow

FIRST_YEAR = 2018
FIRST_CATCH = 53_058
DRAWN_YEARS = range(2013, 2018)
LONG_TERM = slice(2029, 2038)
BLIM = 107_000
RECRUITMENT_SD = 0.52
# Their own shortcut's error. A winter survey sees the newest recruits, so those share it.
SHORTCUT = Shortcut(cv=0.107, autocorrelation=0.25, year_class_sd=[0])
RECRUITS_UNSEEN = Shortcut(cv=0.107, autocorrelation=0.25)


def biology_of(year):
    f = year["harvest"]
    return Biology(
        weight=year["stock.wt"],
        catch_weight=year["catch.wt"],
        maturity=year["mat"],
        natural_mortality=year["m"],
        selectivity=f / f.loc[2:4].mean(),
    )


def scenario_of(draw, slope, bend):
    """Their median recruitment is slope × min(SSB, bend), and our curve gives the mean."""
    past = [biology_of(draw.loc[year]) for year in DRAWN_YEARS]
    pools = {"biology": past, "selectivity": past}
    plateau = slope * bend * np.exp(RECRUITMENT_SD**2 / 2)
    # A segmented curve of steepness 1 bends at a fifth of b0.
    curve = Recruitment(curve="segmented", steepness=1, r0=plateau, b0=5 * bend, sd=RECRUITMENT_SD)
    model = AgeModel(
        mean_biology(pools),
        curve,
        FromNumbers(draw.loc[FIRST_YEAR, "stock.n"]),
        first_year=FIRST_YEAR,
        drawn_years=pools,
    )
    return Scenario(model, fixed_tacs=[FIRST_CATCH])


def evaluated(shared_data, shortcut):
    """A row a rule, with the published values and ours."""
    folder = shared_data / "ices" / "cod_evaluation"
    draws = pd.read_csv(folder / "om_10_draws.csv", index_col=["iter", "year", "age"])
    curves = pd.read_csv(folder / "segreg_10_draws.csv")
    table = pd.read_csv(folder / "published.csv")

    scenarios = {}
    for label, curve in zip(draws.index.unique("iter"), curves.itertuples(), strict=True):
        scenarios[label] = scenario_of(draws.loc[label], curve.a, curve.b)
    rules = {}
    for row in table.itertuples():
        rule = partial(ices_msy, fmsy=row.Ftrgt, btrigger=row.Btrigger or BLIM)  # F = 0 has none
        rules[row.Index] = Procedure(rule, shortcut)
    run = simulate(
        ReferenceSet(scenarios), rules, years=21, replicates=1000, seed=1, record=["ssb", "catch"]
    )
    run = run.squeeze().sel(year=LONG_TERM)

    table["catch"] = run["catch"].median(["replicate", "year"])
    table["ssb"] = run["ssb"].median(["replicate", "year"])
    table["prob3"] = (run["ssb"] < BLIM).mean("replicate").max("year")
    return table.set_index(["Ftrgt", "Btrigger"])


@pytest.fixture(scope="module")
def results(shared_data):
    return evaluated(shared_data, SHORTCUT)


@pytest.mark.parametrize("name", ["catch", "ssb"])
def test_long_term_medians_are_within_7_percent_for_every_rule(results, name):
    published = results[f"{name}_median_long"]
    fished = published > 0
    ours = results[name][fished] / published[fished] - 1
    guess = published.median() / published[fished] - 1
    for label, errors in {"ours": ours, "one value for all": guess}.items():
        within = (errors.abs() <= 0.07).sum()
        print(f"{name}, {label}: {within} within 7%, {errors.min():+.1%} to {errors.max():+.1%}")

    assert len(results) == 89
    assert results[name].to_numpy() == pytest.approx(published.to_numpy(), rel=0.07)


def test_the_shortcut_ranks_the_rules_by_risk_but_understates_it(results):
    ours = results["prob3"]
    theirs = results["risk3_long"]
    safe = ours <= 0.05
    shown = [(0, 0), (0.31, 150_000), (0.38, 170_000), (0.4, 130_000), (0.5, 110_000)]
    best = results["catch"][safe].idxmax()
    columns = ["catch_median_long", "catch", "ssb_median_long", "ssb", "risk3_long", "prob3"]
    print(results.loc[[*shown, best], columns].round(3).to_string())
    print(f"Safe: {safe.sum()} here, {(theirs <= 0.05).sum()} there")
    print(f"Safe only here: {(safe & (theirs > 0.05)).sum()}, at up to {theirs[safe].max():.1%}")
    print(f"Lower here: {(ours < theirs).sum()}, higher: {(ours > theirs).sum()}")
    print(f"Rank correlation: {ours.corr(theirs, method='spearman'):.3f}")
    for label, risk in {"ours": ours, "one value for all": theirs.median()}.items():
        print(f"Mean error of Prob3, {label}: {(risk - theirs).abs().mean():.3f}")

    assert ours.corr(theirs, method="spearman") > 0.95
    assert (ours < theirs)[theirs >= 0.01].all()


def test_a_manager_who_does_not_see_the_newest_recruits_runs_more_risk(results, shared_data):
    unseen = evaluated(shared_data, RECRUITS_UNSEEN)["prob3"]
    theirs = results["risk3_long"]
    print(unseen.loc[[(0.31, 150_000), (0.38, 170_000), (0.4, 130_000), (0.5, 110_000)]])
    print(f"Safe: {(unseen <= 0.05).sum()}, only here {((unseen <= 0.05) & (theirs > 0.05)).sum()}")
    print(f"Mean error of Prob3: {(unseen - theirs).abs().mean():.3f}")
    assert unseen.mean() > results["prob3"].mean()
