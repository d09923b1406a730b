"""What holds for every rule and variant, on made-up data and in the closed loop."""

import pickle
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from hcrkit import models
from hcrkit.assessment import Shortcut
from hcrkit.errors import InputError
from hcrkit.mse import Procedure, Scenario, simulate
from hcrkit.rules import RULES, Advice, bind_rule, reads, work_out

PAST = {"reference_years": [-9, 0]}
LENGTH = {"lc": 20, "linf": 80}
TUNA = PAST | {"target_catch": 100}
RATES = {"fmsy": [0.15, 0.25], "bmsy": 400, "b40": 400, "f35": 0.2, "f40": 0.15}
PID = {"ki": 0.1, "kd": 0.2, "alarm_below": 100, "z_limit": 0.4, "cap": 0.5}
VARIANTS = {
    "ices_simple": [{}, {"overfishing": False}],
    "ices_annex_iv": [{}, {"inside": "linear"}],
    "two_over_three": [{}, {"base": "catch", "cap": None, "buffer": 0.2}],
    "index_ratio": [{}],
    "survey_growth": [{}, {"weights": "inverse_variance", "interim": True}],
    "index_slope": [{}, {"cap": None}],
    "sessf_tier4_slope": [{}, {"gain_down": 4}],
    "bluefin_trend": [{}, {"form": "kell", "exponent": 2}],
    "pid": [
        *(PID | {"signal": signal} for signal in range(9)),
        PID | {"signal": 6, "juvenile_z_limit": 0.3},
        PID | {"signal": 7, "form": "printed"},
    ],
    "ices_rb": [{}],
    "sessf_tier4_target": [TUNA],
    "survey_interval": [{}, {"base": "catch"}],
    "spanner_crab_ratio": [PAST, PAST | {"form": "printed", "base": 100}],
    "spanner_crab_matrix": [PAST | {"base_quota": 100, "maximum": 110}],
    "bluefin_target": [TUNA],
    "albacore_one_phase": [PAST | {"base_catch": 100, "gain": 1.7, "cap": c} for c in (None, 0.15)],
    "ices_chr": [LENGTH | PAST, {"harvest_rate": 0.2}],
    "di_cusum": [
        *(PAST | {"estimator": name} for name in ("taguchi", "montgomery", "grubbs")),
        *(PAST | {"indicators": x, "winsorise": 1} for x in ("juvenile", "large_fish", "both")),
    ],
    "target_and_slope": [PAST | {"sigma": [0.2, 0.3]}],
    "bali": [TUNA | {"min_change": 1, "max_change": 30}],
    "albacore_two_phase": [PAST | {"base_catch": 100, "form": f} for f in ("centred", "printed")],
    "length_ratio": [LENGTH, LENGTH | {"base": "catch"}],
    "albacore_mean_length": [
        {"base_catch": 100, "limit": 35, "target": 45, "exponent": 0.5, "below_limit": shape}
        for shape in ("quadratic", "linear")
    ],
    "ices_rfb": [LENGTH | {"k": 0.15}],
    "sessf_tier3": [{"natural_mortality": 0.2}],
    "ices_f_adjusted": [{"f_proxy": 0.2, "transition": 0.6}],
    "ices_catch_only": [{}, {"depleted": True}],
    "dcac": [{"natural_mortality": 0.2, "decline": 0.5}],
    "catch_triggers": [{}],
    "acoustic_fraction": [{"xi": 0.2}],
    "nafo_leaf": [{"blim": 100, "btrigger": 300, "ftarget": 0.2, "x50": h} for h in (0.25, 0.75)],
    "ices_msy": [
        {"fmsy": 0.2, "btrigger": 300, "category": category, "natural_mortality": 0.2}
        for category in (1, 2)
    ],
    "alaska_tier": [RATES | PAST | {"tier": t, "natural_mortality": 0.2} for t in range(1, 7)],
}
EVERY = {
    f"{name}-{place}": bind_rule(name, chosen)
    for name in RULES
    for place, chosen in enumerate(VARIANTS.get(name, [{}]))
}
ABSOLUTE = {"acoustic_fraction-0", "ices_chr-1", "pid-3"}  # a setting is in the index's unit
INDICES = ("index", "indices", "juvenile_index", "large_fish_index")
MANY = 6

each_variant = pytest.mark.parametrize("name", EVERY)
awkward = given(seed=st.integers(0, 10**6), gaps=st.sampled_from([0, 0.15, 0.6]))
briefly = settings(max_examples=8)


def made_up(seed, gaps):
    """Data for a few stocks. `gaps` is the chance that a value is missing, and twice that of 0."""
    random = np.random.default_rng(seed)

    def series(level, *shape, spread=0.5, zeros=True):
        values = level * random.lognormal(0, spread, (MANY, *shape, 16))
        chance = random.random(values.shape)
        return np.where(chance < gaps, np.nan, np.where(chance > 1 - zeros * gaps / 2, 0, values))

    data = {name: series(100) for name in (*INDICES, "catch", "tac")}
    data |= {name: series(0.4) for name in ("total_mortality", "juvenile_mortality", "cv")}
    data |= {"indices": series(100, 2), "mean_length": series(40, spread=0.2, zeros=False)}
    levels = {"previous": 100, "ssb": 300, "biomass": 500, "fishing_mortality": 0.2}
    data |= {name: series(level)[:, 0] for name, level in levels.items()}
    for values in data.values():
        values.flags.writeable = False
    return data


def apply(name, data):
    data = data | {"year": np.arange(-12, 4)}
    return EVERY[name](**{argument: data[argument] for argument in reads(EVERY[name])})


def each(values):
    return np.broadcast_to(values, MANY)


def test_every_variant_is_of_a_rule_in_the_catalogue():
    assert set(VARIANTS) <= set(RULES)


def test_only_these_variants_give_an_f():
    in_f = {name for name in EVERY if apply(name, made_up(1, 0)).quantity == "fishing_mortality"}
    tiers = {f"alaska_tier-{place}" for place in range(4)}
    assert {name for name in in_f if name.split("-")[0] in VARIANTS} == {
        "nafo_leaf-0",
        "nafo_leaf-1",
        "ices_msy-0",
        *tiers,
    }


@each_variant
@awkward
@briefly
def test_advice_is_finite_and_the_same_alone_as_among_many(name, seed, gaps):
    data = made_up(seed, gaps)
    many = apply(name, data)
    assert np.all(np.isfinite(many.value) & (many.value >= 0))
    for place in range(MANY):
        one = {argument: values[place] for argument, values in data.items()}
        if each(many.usable)[place]:
            assert apply(name, one).value == pytest.approx(each(many.value)[place], rel=1e-12)
        else:
            with pytest.raises(InputError):
                apply(name, one)


@each_variant
def test_whole_data_are_usable(name):
    assert np.all(apply(name, made_up(1, 0)).usable)


@pytest.mark.parametrize("name", sorted(EVERY.keys() - ABSOLUTE))
@awkward
@briefly
def test_relative_rules_ignore_the_unit_of_each_index(name, seed, gaps):
    data = made_up(seed, gaps)
    factors = dict(zip(INDICES, [1e6, np.array([[1e-5], [37]]), 1e-3, 100], strict=True))
    before = apply(name, data)
    after = apply(name, data | {index: data[index] * factors[index] for index in INDICES})
    assert np.array_equal(after.usable, before.usable)
    assert after.value == pytest.approx(before.value, rel=1e-8, abs=1e-8)


@pytest.mark.parametrize(
    ("name", "down", "up"),
    [
        ("two_over_three-0", 0.2, 0.2),
        ("ices_annex_iv-1", 0.15, 0.15),
        ("index_slope-0", 0.05, 0.05),
        ("target_and_slope-0", 0.1, 0.1),
        ("sessf_tier4_target-0", 0.5, 0.5),
        ("albacore_one_phase-1", 0.15, 0.15),
        ("ices_msy-1", 0.2, 0.2),
        *((f"di_cusum-{place}", 0.3, 0.3) for place in range(6)),
        *((f"pid-{place}", 0.5, 0.5) for place in range(1, 11)),
        *((f"ices_{rule}-0", 0.3, 0.2) for rule in ("rfb", "rb", "chr")),
    ],
)
@awkward
@briefly
def test_the_change_keeps_its_limits(name, down, up, seed, gaps):
    data = made_up(seed, gaps) | {"previous": np.geomspace(10, 1000, MANY)}
    advice = apply(name, data)
    change = (advice.value / data["previous"] - 1)[
        advice.usable & (advice.steps.get("safeguard", 1) == 1)
    ]
    assert np.all((change >= -down - 1e-12) & (change <= up + 1e-12))


@awkward
def test_amounts_keep_their_limits(seed, gaps):
    data = made_up(seed, gaps)
    assert apply("spanner_crab_matrix-0", data).value.max() <= 110
    advice = apply("bali-0", data)
    change = abs(advice.value - data["previous"])[advice.usable]
    assert np.all((change == 0) | ((change >= 1) & (change <= 30 + 1e-9)))


@each_variant
def test_a_flat_history_gives_advice(name):
    """Every ratio is exactly 1, and every slope and sd exactly 0."""
    flat = {key: np.full_like(values, 40) for key, values in made_up(1, 0).items()}
    assert np.all(apply(name, flat).usable)


@each_variant
def test_a_falling_index_never_gives_more_than_a_flat_one(name):
    flat = {key: np.full_like(values, 40) for key, values in made_up(1, 0).items()}
    fall = np.minimum(1, 0.8 ** np.arange(-12, 4))
    falling = flat | {index: flat[index] * fall for index in INDICES}
    assert np.all(apply(name, falling).value <= apply(name, flat).value + 1e-9)


@each_variant
def test_rules_can_be_sent_to_workers(name):
    assert pickle.loads(pickle.dumps(EVERY[name])).func is EVERY[name].func


def scenario(missing=0.0):
    ages = np.arange(1, 16)
    length = models.von_bertalanffy(ages, linf=80, k=0.15, t0=-0.5)
    ogive = models.logistic(ages, a50=3, to95=1)
    biology = models.Biology(
        weight=1e-5 * length**3,
        natural_mortality=0.2,
        maturity=ogive,
        selectivity=ogive,
        length=length,
    )
    recruitment = models.Recruitment(steepness=0.8, b0=1500, sd=0.2)
    survey = models.Survey(cv=0.2, missing=missing)
    observations = {
        "index": survey,
        "indices": (survey, models.Survey(cv=0.2, autocorrelation=0.5, hyperstability=0.6)),
        "juvenile_index": models.Survey(cv=0.3, selectivity=ages < 3),
        "large_fish_index": models.LargeFish(cv=0.1, from_age=7),
        "mean_length": models.MeanLength(cv=0.02, minimum_length=20),
        "total_mortality": models.CatchCurve(cv=0.1, from_age=5, to_age=12),
        "juvenile_mortality": models.CatchCurve(cv=0.1, from_age=1, to_age=5, selectivity=ages > 0),
        "cv": models.LargeFish(cv=0.3, from_age=7),  # any positive series will do for weights
    }
    model = models.AgeModel(biology, recruitment, models.FishDown((0.3, 0.5), 15, 5))
    return Scenario(model, observations)


def test_every_variant_runs_in_the_closed_loop():
    assessment = Shortcut(cv=0.2)
    procedures = {
        # The first advice has data to year -1.
        name: Procedure(bind_rule(name.split("-")[0], rule.keywords | earlier), assessment)
        for name, rule in EVERY.items()
        for earlier in [{"reference_years": [-9, -1]} if "reference_years" in rule.keywords else {}]
    }
    run = simulate(scenario(), procedures, years=8, replicates=10, seed=1).squeeze("scenario")
    assert np.isfinite(run["tac"]).all() and (run["tac"] >= 0).all()
    held = run["held"].sum("replicate") / run["decisions"].sum("replicate")
    assert held.max() < 0.1, held.idxmax()
    moved = (run["tac"].std(["replicate", "year"]) > 0).to_series()
    assert set(moved.index[~moved]) == {"pid-0", "ices_catch_only-1"}  # both close the fishery


def test_the_loop_keeps_and_counts_the_last_advice_when_the_survey_is_lost():
    procedures = {name: EVERY[f"{name}-0"] for name in ("two_over_three", "acoustic_fraction")}
    run = simulate(scenario(missing=1), procedures, years=5, replicates=4, seed=1)
    assert (run["held"] == 5).all()
    assert (run["tac"] == run["tac"].isel(year=0)).all() and (run["tac"] > 0).all()


LOOP_SERIES = ["index", "indices", "juvenile_index", "large_fish_index", "mean_length", "cv"]
LOOP_SERIES += ["total_mortality", "juvenile_mortality", "catch", "tac"]


def own_table(run, year, lag):
    """What one replicate's managers had before them when they advised on `year`."""
    table = pd.DataFrame({n: run[n].to_series() for n in LOOP_SERIES if n != "indices"})
    table[["first", "second"]] = run["indices"].transpose("year", ...).to_numpy()
    table = table.loc[:year].rename_axis("year")
    table.loc[year - lag + 1 :, table.columns != "tac"] = np.nan
    table.loc[year, "tac"] = np.nan
    table.loc[year - lag, "fishing_mortality"] = run["estimated_fishing_mortality"].sel(year=year)
    for name in ("ssb", "biomass"):  # every year's, so that a wrong year would be read unnoticed
        table[name] = run[f"estimated_{name}"].to_series()
    return table.set_axis(table.index + 2000)


def dated(rule, shift):
    """With reference years that lie before the first advice, counted from the year `shift`."""
    years = {"reference_years": [shift - 9, shift - 2]}
    return partial(rule, **years) if "reference_years" in rule.keywords else rule


@pytest.mark.slow
@settings(max_examples=2, phases=[Phase.generate])  # a seed does not shrink
@given(seed=st.integers(0, 10**6))
@pytest.mark.parametrize(("lag", "missing"), [(1, 0.0), (2, 0.2)])
def test_a_replicates_own_table_gives_the_advice_that_the_loop_gave(lag, missing, seed):
    rules = EVERY | {
        "closed": bind_rule("bluefin_trend", {"gain_down": 500}),  # reopens from its catch
        "tuned": bind_rule("ices_rb", {"index_years": 2, "index_lag": 1, "trigger_multiple": 2}),
    }
    procedures = {
        name: Procedure(dated(rule, 0), Shortcut(cv=0.2), data_lag=1, management_lag=lag - 1)
        for name, rule in rules.items()
    }
    record = [*LOOP_SERIES, *(f"estimated_{n}" for n in ("ssb", "biomass", "fishing_mortality"))]
    world, size = scenario(missing), {"years": 4, "replicates": 1, "seed": seed}
    runs = simulate(world, procedures, record=record, history=True, **size).squeeze(
        ["scenario", "replicate"]
    )
    year = int(runs["year"][-1])
    for name, rule in rules.items():
        run = runs.sel(rule=name)
        table, tac = own_table(run, year, lag), run["tac"].to_series()
        surveys = ["first", "second"] if "indices" in reads(rule) else ["index"]
        if "total_mortality" in reads(rule):
            table = table.drop(columns="fishing_mortality")
        try:
            done = work_out(dated(rule, 2000), table, indices=surveys)
        except InputError:
            assert run["held"] and tac[year] == tac[year - 1], name
            continue
        assert done.year == 2000 + year, name
        if done.quantity == "catch":
            assert done.advice == pytest.approx(tac[year], rel=1e-9), name
        else:  # the same F, fixed, must give the loop's TAC from the same stock
            again = replace(
                procedures[name],
                rule=partial(_fixed_in, year - lag, done.advice, procedures[name].rule),
            )
            assert simulate(world, {name: again}, **size)["tac"].sel(
                year=year
            ).item() == pytest.approx(tac[year], rel=1e-9), name


def _fixed_in(data_year, f, rule, year, ssb):
    if year[-1] == data_year:
        return Advice(np.full(len(ssb), f), quantity="fishing_mortality")
    return rule(**{"ssb": ssb} if "ssb" in reads(rule) else {})


@pytest.mark.parametrize("lapse", [None, "btrigger", 600])
def test_the_loop_caps_the_tac_of_a_rule_in_f(lapse):
    plan = {"fmsy": 0.4, "btrigger": 600, "limits": {"cap": 0.1, "lapse_below": lapse}}
    procedure = Procedure(bind_rule("ices_msy", plan), Shortcut(cv=0.4))
    record = ["tac", "estimated_ssb"]
    run = simulate(scenario(), {"a": procedure}, years=10, replicates=20, seed=1, record=record)
    change = abs(run["tac"] / run["tac"].shift(year=1) - 1)
    broken, low = change > 0.1 + 1e-9, run["estimated_ssb"] < 600
    assert not (broken & ~low).any() and (~low & (change > 0.1 - 1e-9)).any()
    assert broken.any() == (lapse is not None)


def test_the_first_decision_can_build_on_advice_that_is_not_the_tac():
    procedure = Procedure(lambda previous: previous / 2, last_advice=80)
    run = simulate(
        replace(scenario(), last_tac=500), {"a": procedure}, years=2, replicates=1, seed=1
    )
    assert run["tac"].squeeze().values.tolist() == [40, 20]
