"""ICES's procedure, against hand calculations, other methods and three published cases."""

import functools
import re
import shutil

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq, curve_fit, minimize_scalar

from hcrkit.errors import InputError
from hcrkit.models import AgeModel, Baranov, Biology, FromNumbers, Recruitment
from hcrkit.models.curve_draws import resampled_shares
from hcrkit.models.draws import Draws
from hcrkit.mse import Procedure, Scenario, simulate
from hcrkit.parameters.validation import load
from hcrkit.report import exhibits
from hcrkit.rules import ices_msy
from hcrkit.studies import GeneralInputs, GeneralStudy
from hcrkit.studies.ices_points.advice_error import AdviceError
from hcrkit.studies.ices_points.curves import bootstrap, fitted_break
from hcrkit.studies.ices_points.readings import YieldCurve, f_at_risk, simulation_error

SSB = np.array([30.0, 80, 20, 60, 100, 45, 150, 70, 120, 35, 90, 55])
NOISE = np.array([0.1, 0.2, 0.15, -0.1, -0.3, -0.2, 0.05, 0.25, 0.1, -0.15, -0.1, 0.0])
RICKER = pd.DataFrame({"ssb": SSB, "recruits": 3 * SSB * np.exp(-SSB / 70 + NOISE)})


def curves_of(pairs, kinds, draws=20):
    return bootstrap(pairs, kinds, breakpoint=None, autocorrelated=True, draws=draws, seed=1)


def first_sample(pairs):
    shares = resampled_shares(np.random.default_rng(1), len(pairs), 20, block=1)[0]
    return pairs.loc[pairs.index.repeat(np.round(shares * len(pairs)).astype(int))]


def test_a_ricker_curve_and_its_scatter_are_those_of_a_regression_in_logs():
    sample = first_sample(RICKER)
    per_spawner = np.log(sample["recruits"] / sample["ssb"])
    line = np.poly1d(np.polyfit(sample["ssb"], per_spawner, 1))
    fitted = curves_of(RICKER, ["ricker"])
    assert fitted.recruits(SSB)[:, 0] == pytest.approx(SSB * np.exp(line(SSB)), rel=0.01)
    assert fitted.sds[0] == pytest.approx(np.std(per_spawner - line(sample["ssb"])), rel=1e-3)
    residuals = pd.Series(np.log(RICKER["recruits"] / SSB) - line(SSB))
    assert fitted.autocorrelations[0] == pytest.approx(residuals.autocorr(), abs=0.01)


def test_a_beverton_holt_curve_is_that_of_an_optimiser():
    def log_curve(ssb, a, b):
        return np.log(a * ssb / (b + ssb))

    pairs = pd.DataFrame({"ssb": SSB, "recruits": np.exp(log_curve(SSB, 100, 40) + NOISE)})
    sample = first_sample(pairs)
    best, _ = curve_fit(log_curve, sample["ssb"], np.log(sample["recruits"]), [100, 40])
    fitted = curves_of(pairs, ["beverton_holt"]).recruits(SSB)[:, 0]
    assert fitted == pytest.approx(np.exp(log_curve(SSB, *best)), rel=0.01)


def test_the_curve_that_made_the_pairs_is_the_one_chosen():
    pairs = pd.DataFrame({"ssb": SSB, "recruits": 2 * np.minimum(SSB, 65)})
    assert fitted_break(pairs) == pytest.approx(65, rel=0.002)
    assert curves_of(pairs, ["ricker", "segmented"]).shares.to_dict() == {"segmented": 1}
    assert fitted_break(pairs.assign(recruits=50.0)) == pytest.approx(SSB.min())


def test_year_classes_have_a_median_of_one_and_are_clipped():
    fitted = curves_of(RICKER, ["ricker"])
    standard = np.log(fitted.year_classes(Draws(1, range(20)), 2000)) / fitted.sds
    assert abs(standard).max() == pytest.approx(3)
    assert np.median(standard) == pytest.approx(0, abs=0.03)


def test_the_cv_of_f_is_that_of_each_years_new_error():
    biology = Biology(weight=[1, 1], natural_mortality=0.2, maturity=1, selectivity=1)
    model = AgeModel(
        biology, Recruitment(steepness=1, r0=100), FromNumbers([100, 100]), Baranov(50)
    )
    rule = functools.partial(ices_msy, fmsy=0.3, btrigger=1)
    error = AdviceError(f_cv=0.3, f_autocorrelation=0.6, ssb_cv=0.2)
    run = simulate(
        Scenario(model),
        {"F": Procedure(rule, error, management_lag=0)},
        years=40,
        replicates=500,
        seed=1,
        record=["fishing_mortality", "ssb", "estimated_ssb"],
    ).squeeze()
    errors = np.log(run["fishing_mortality"].to_numpy() / 0.3)
    assert errors.mean() == pytest.approx(0, abs=0.015)
    assert errors.std() == pytest.approx(0.3 / 0.8, rel=0.03)
    assert (errors[:, 1:] - 0.6 * errors[:, :-1]).std() == pytest.approx(0.3, rel=0.03)
    assert np.log(run["estimated_ssb"] / run["ssb"]).std() == pytest.approx(0.2, rel=0.03)


def test_the_range_of_a_parabola():
    f = np.linspace(0, 1, 40)
    curve = YieldCurve(pd.DataFrame({0: f * (1 - f), 1: f}, f))
    peak = curve.peak()
    half_width = np.sqrt(0.05) / 2
    assert peak[0] == pytest.approx(0.5)
    assert curve.lower(peak)[0] == pytest.approx(0.5 - half_width, abs=3e-4)
    assert curve.upper(peak)[0] == pytest.approx(0.5 + half_width, abs=3e-4)
    assert np.isnan([peak[1], curve.lower(peak)[1], curve.upper(peak)[1]]).all()


def test_a_risk_that_is_never_or_always_passed_gives_no_f():
    risk = pd.DataFrame({0: [0, 0.02, 0.08], 1: [0, 0, 0.01], 2: [0.1, 0.2, 0.3]}, [0, 0.2, 0.4])
    assert f_at_risk(risk, 0.05) == pytest.approx([0.3, np.nan, np.nan], nan_ok=True)


def test_the_error_of_a_mean_is_the_usual_one():
    readings = np.array([SSB.mean(), *((SSB.sum() - SSB) / (len(SSB) - 1))])
    assert simulation_error(readings) == pytest.approx(SSB.std(ddof=1) / np.sqrt(len(SSB)))


def study_of(folder, model="assessment", estimation=None, **points):
    keys = {"replicates": 50, "curves": ["segmented"], "breakpoint": "blim"} | (estimation or {})
    return folder.study(model, limit=None, reference_points=points | {"estimation": keys})


def per_recruit(truth, f):
    """SSB and catch."""
    z = truth.m + f * truth.selectivity
    numbers = np.exp(z - np.cumsum(z))
    numbers[-1] /= 1 - np.exp(-z[-1])
    caught = numbers * f * truth.selectivity / z * (1 - np.exp(-z))
    return numbers @ (truth.maturity * truth.weight), caught @ truth.weight


@pytest.mark.slow
def test_with_no_chance_the_points_are_those_per_recruit(folder, truth):
    numbers = truth.numbers.copy()
    numbers[1] = 10_000.0
    numbers.to_csv(folder.path / "numbers.csv")
    blim = 8000
    assert blim < truth.ssb.min()  # so that the curve is flat above it
    keys = {"ages": {"fbar": [3, 5]}, "limit": None}
    estimation = {"replicates": 50, "curves": ["segmented"], "breakpoint": "blim", "f_cv": 0}
    points = {"blim": blim, "fmsy": "estimate", "estimation": estimation}
    study = folder.study("assessment", reference_points=points, **keys)

    def catch(f):
        return per_recruit(truth, f)[1]

    fmax = minimize_scalar(lambda f: -catch(f), bounds=(0.05, 2)).x
    found = {name: point.value for name, point in study.points.items()}
    assert found["fmsy"] == found["fmsy_uncapped"] == pytest.approx(fmax, rel=0.02)
    for name, span in {"flower": (0, fmax), "fupper": (fmax, 3)}.items():
        edge = brentq(lambda f: catch(f) - 0.95 * catch(fmax), *span)
        assert found[name] == pytest.approx(edge, rel=0.01)
    flim = brentq(lambda f: 10_000 * per_recruit(truth, f)[0] - blim, 0, 3)
    assert found["flim"] == pytest.approx(flim, rel=0.01)
    assert found["fpa"] > found["flim"]  # the trigger lowers F before SSB reaches Blim
    assert found["btrigger"] == found["bpa"] == pytest.approx(blim * np.exp(1.645 * 0.2))
    assert {study.points[name].basis for name in ("bpa", "fmsy", "fpa", "flim")} == {"estimated"}

    table = exhibits.estimated_points(study)
    assert table.frame.loc["Flim", "estimate"] == found["flim"]
    assert "second-hand" in table.caption
    assert len(exhibits.estimation_figures(study)) == 3


@pytest.mark.slow
def test_an_adopted_fpa_caps_the_range_and_an_assumed_blim_makes_it_assumed(folder):
    points = study_of(folder, fmsy="estimate", fpa=0.1, flim=2).points
    assert points["fmsy"].value == points["fupper"].value == 0.1
    assert points["flower"].value < 0.1 < points["fmsy_uncapped"].value
    assert points["fmsy"].assumed


@pytest.mark.slow
def test_a_blim_that_no_f_keeps_is_refused(folder):
    with pytest.raises(InputError, match=r"Fpa cannot be estimated: .* even with no fishing"):
        study_of(folder, estimation={"breakpoint": None}, blim=200_000, fpa="estimate")


def test_blim_is_left_to_the_user_with_its_candidates(folder, truth):
    recruits = truth.numbers[1].shift(-1).dropna()
    gave_large = truth.ssb[recruits.index[recruits > recruits.median()]]
    study = study_of(folder, blim=10_000, bpa="estimate")
    values = exhibits.blim_candidates(study).frame["value"]
    assert values["Lowest SSB"] == pytest.approx(truth.ssb.min())
    assert values["Lowest SSB that gave a large year class"] == pytest.approx(gave_large.min())
    assert values["Fallback"] == pytest.approx(gave_large.nsmallest(3).mean())
    assert study.points["bpa"].value == pytest.approx(13_896, abs=1)
    assert exhibits.estimated_points(study) is None
    assert any("`estimation` sets none" in note for note in study.remedies)
    with pytest.raises(InputError, match=f"judgement.*Lowest SSB: {truth.ssb.min():,.0f}"):
        study_of(folder, blim="estimate")


@pytest.mark.parametrize(
    ("estimation", "message"),
    [
        ({"recruit_years": [2017, 2020]}, "needs 5 years .* there are 4"),
        ({"biology_years": [2015, 2024]}, "estimation.* must lie within .* 1991 to 2020"),
        ({"recruit_lag": 0}, "recruit at age 1"),
        ({"curves": ["ricker"]}, "`breakpoint` is for a segmented curve"),
    ],
)
def test_settings_that_cannot_be_used_are_refused(folder, estimation, message):
    with pytest.raises(InputError, match=message):
        study_of(folder, estimation=estimation, fmsy="estimate")


@pytest.mark.slow
def test_a_production_model_is_refused(folder):
    with pytest.raises(InputError, match="A production model has none"):
        study_of(folder, "production", fmsy="estimate")


@pytest.fixture(scope="module")
def published_case(root, shared_data, tmp_path_factory):
    """The points of a parameter file in the manual."""
    page = (root / "docs/outside-results.md").read_text(encoding="utf-8")
    files = dict(re.findall(r"```yaml\n# (\w+).yml\n(.*?)```", page, re.S))
    path = tmp_path_factory.mktemp("eqsim")
    for file in (shared_data / "ices/eqsim").iterdir():
        shutil.copyfile(file, path / file.name)
    (path / "stock.ipynb").touch()

    @functools.cache
    def points(case):
        (path / f"{case}.yml").write_text(files[case], encoding="utf-8")
        study = GeneralStudy(load(GeneralInputs, path / f"{case}.yml", {})[0])
        risk = study.estimation.constant_f.risk
        return study.reference | {
            "f05": f_at_risk(risk, 0.05)[0],
            "f50": f_at_risk(risk, 0.5)[0],
            "own_trigger": study.estimation.btrigger.value,
        }

    return points


MISSED = pytest.mark.xfail(strict=True, reason="5.2% high: see docs/outside-results.md")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "point", "published"),
    [
        ("saithe", "fmsy", 0.308),
        ("saithe", "flower", 0.193),
        pytest.param("saithe", "fupper", 0.410, marks=MISSED),
        ("saithe", "f05", 0.375),
        ("saithe", "f50", 0.504),
        ("turbot", "fmsy", 0.361),
        ("turbot", "flower", 0.254),
        ("turbot", "fupper", 0.481),
        ("turbot", "flim", 0.606),
        ("turbot", "fpa", 0.780),
        ("turbot", "own_trigger", 6387),
        ("herring", "flim", 0.341),
        ("herring", "fmsy_uncapped", 0.275),
        ("herring", "fpa", 0.256),
        ("herring", "fmsy", 0.256),
    ],
)
def test_a_published_point_is_met_within_5_percent(published_case, case, point, published):
    assert published_case(case)[point] == pytest.approx(published, rel=0.05)
