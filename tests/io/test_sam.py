import sys

import numpy as np
import pytest

from hcrkit.errors import InputError
from hcrkit.io import read_assessment

# Of log N at two ages, and of three states of log F. More fish of age 2 go with a lower F.
COVARIANCE = np.diag([0.25, 0.04, 0.01, 0.01, 0.01])
COVARIANCE[1, 3] = COVARIANCE[3, 1] = -0.01


@pytest.fixture
def fit(made, tmp_path):
    def save(covariance=COVARIANCE, **options):
        return made.save_r(tmp_path / "fit.RData", fit=made.sam_fit(covariance, **options))

    return save


def test_fleets_are_added_and_the_history_ends_with_the_catch(fit):
    history = read_assessment(fit())
    assert (history.program, history.years[-1], history.fbar_ages) == ("SAM", 2003, (2, 2))
    np.testing.assert_allclose(np.median(history.fishing_mortality, axis=0), [[0.1, 0.4]] * 3)
    np.testing.assert_allclose(np.median(history.ssb, axis=0), 100)
    # At age 2, three quarters of the catch weigh 2 and the rest 6.
    np.testing.assert_allclose(history.catch_weight[0, -1], [1, 3])
    np.testing.assert_allclose(history.catch_numbers.loc[2003], [30, 15])
    (survey,) = history.surveys
    assert (survey.timing, survey.plus_group) == (0.25, True)
    np.testing.assert_allclose(survey.index.loc[2004], [30, 15])


def test_draws_have_the_fits_covariance_and_are_the_same_each_time(fit):
    history = read_assessment(fit())
    np.testing.assert_allclose(np.median(history.survivors, axis=0), [100, 50])
    np.testing.assert_allclose(np.cov(np.log(history.survivors).T), COVARIANCE[:2, :2], atol=1e-3)
    assert history.reported["recruits_cv"][2004] == pytest.approx(np.sqrt(np.expm1(0.25)))
    ssb = np.log(np.column_stack([history.ssb, 2 * history.survivors[:, 1]]))
    np.testing.assert_allclose(ssb.std(axis=0), 0.2, rtol=0.1)
    np.testing.assert_allclose(np.corrcoef(ssb.T)[-1], [0.512, 0.64, 0.8, 1], atol=0.1)
    np.testing.assert_array_equal(read_assessment(fit()).numbers, history.numbers)


def test_a_failed_covariance_gives_no_draws(fit):
    history = read_assessment(fit(COVARIANCE * np.nan))
    assert len(history.numbers) == 1
    assert "no sound covariance" in " ".join(history.assumed)


def test_estimated_maturity_replaces_the_observed(fit):
    history = read_assessment(fit(estimated_maturity=np.array([0.1, 0.9])))
    np.testing.assert_allclose(np.median(history.ssb, axis=0), 100 * 0.1 + 50 * 2 * 0.9)


def test_functions_are_stepped_over(fit, made):
    history = read_assessment(fit(obj=made.r_function()))
    np.testing.assert_allclose(np.median(history.ssb, axis=0), 100)


def test_rdatas_own_parser_is_the_fallback(fit, made, monkeypatch):
    monkeypatch.setitem(sys.modules, "hcrkit.io.r_parser", None)  # as if its imports failed
    np.testing.assert_allclose(np.median(read_assessment(fit()).ssb, axis=0), 100)
    with pytest.raises(InputError, match="objects that only R can open"):
        read_assessment(fit(obj=made.r_function()))


def test_too_many_objects_are_refused(fit, monkeypatch):
    monkeypatch.setattr("hcrkit.io.r_parser.MAX_OBJECTS", 50)
    with pytest.raises(InputError, match="limit of 50 R objects"):
        read_assessment(fit())


@pytest.mark.parametrize(
    ("name", "year", "ssb", "fbar"),
    [("north_sea_cod", 2014, 123_422, 0.3959), ("saithe", 2024, 112_389, 0.3379)],
)
def test_real_fits(shared_data, name, year, ssb, fbar):
    history = read_assessment(shared_data / f"ices/fits/sam_{name}.RData")
    first, last = history.fbar_ages
    f = history.fishing_mortality[..., (history.ages >= first) & (history.ages <= last)]
    assert (history.years[-1], len(history.surveys)) == (year, 2)
    assert np.median(history.ssb[:, -1]) == pytest.approx(ssb, abs=0.5)
    assert np.median(f[:, -1].mean(axis=-1)) == pytest.approx(fbar, abs=5e-5)
    own = history.reported[:-1]
    np.testing.assert_allclose(np.median(history.ssb, axis=0), own["ssb"], rtol=1e-6)
    np.testing.assert_allclose(history.catch[0], own["catch"], rtol=1e-6)
    assert np.log(history.ssb[:, -1]).std() == pytest.approx(own["ssb_cv"][year], rel=0.1)
