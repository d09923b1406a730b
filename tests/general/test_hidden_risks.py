"""Varying biology, poor recent recruitment and an unknown retrospective bias, in a study."""

import numpy as np
import pandas as pd
import pytest

from hcrkit.conditioning.past_years import mean_biology, past_years
from hcrkit.conditioning.poor_recruitment import clear_shortfall
from hcrkit.errors import InputError
from hcrkit.models.draws import Draws
from hcrkit.studies.procedures import UNKNOWN_BIAS

STICK = {"rule": "ices_msy", "settings": {"fmsy": 0.3, "btrigger": 150_000}}


@pytest.fixture
def cod_folder(shared_data):
    return shared_data / "assessments" / "taf_north_sea_cod"


@pytest.fixture
def cod(folder, cod_folder):
    def study(ages=None, **keys):
        data = {"assessment": str(cod_folder)}
        ages = {"fbar": [2, 4]} | (ages or {})
        return folder.study("assessment", data=data, ages=ages, rules={"Stick": STICK}, **keys)

    return study


def test_past_years_are_the_rows_of_the_assessments_tables(cod, cod_folder):
    stock = cod().stock
    pools = past_years(stock.ages, stock.model.biology, (2001, 2005), (2010, 2011))
    tables = {"wstock": "weight", "maturity": "maturity", "natmort": "natural_mortality"}
    for file, name in tables.items():
        rows = pd.read_csv(cod_folder / f"{file}.csv", index_col=0).loc[2001:2005].to_numpy()
        np.testing.assert_allclose([getattr(year, name) for year in pools["biology"]], rows)
        np.testing.assert_allclose(getattr(mean_biology(pools), name), rows.mean(axis=0))
    f = pd.read_csv(cod_folder / "fatage.csv", index_col=0).loc[2010:2011].to_numpy()
    selectivity = [year.selectivity for year in pools["selectivity"]]
    np.testing.assert_allclose(selectivity, f / f[:, 1:4].mean(axis=1, keepdims=True))
    with pytest.raises(InputError, match="must lie within the assessment's, 1963 to 2015"):
        past_years(stock.ages, stock.model.biology, (2010, 2020), (2010, 2011))


def test_varying_biology_widens_the_future_and_leaves_the_advice(cod):
    steady = cod(replicates=400)
    varying = cod({"varying_years": 10}, replicates=400)
    assert varying.advised.tac == steady.advised.tac
    assert varying.stock.points.equals(steady.stock.points)
    assert "one year from 2006 to 2015" in " ".join(varying.stock.basis)
    assert "Nothing is drawn in 2016" in " ".join(varying.stock.basis)
    ratio = (varying.run["ssb"] / steady.run["ssb"]).squeeze()
    assert ratio.sel(year=2016).values == pytest.approx(1)
    assert ratio.sel(year=2017).mean().item() == pytest.approx(1, abs=0.02)
    assert ratio.sel(year=2017).std() > 0.03


def test_the_models_of_a_set_draw_from_their_own_level_of_m(cod):
    study = cod({"varying_years": 10}, reference_set={"natural_mortality": ["1 M", "1.2 M"]})
    drawn = []
    for member in study._members:
        _, stock = member.stock.model.start(Draws(1, range(20)), 5)
        drawn.append(stock.realisation.in_year(2018)[1])
    assert drawn[0][0].std() > 0
    np.testing.assert_allclose(drawn[1], 1.2 * drawn[0])
    assert np.isfinite(study.run["ssb"]).all()


def test_each_sex_varies_as_it_did(folder, shared_data):
    data = {"assessment": str(shared_data / "assessments" / "ss3_3.30_example")}
    model = folder.study("assessment", data=data, ages={"varying_years": 5}).stock.model
    assert model.biology.group_count == 2
    # This stock's biology is constant, so each past year is close to its benchmark.
    past = mean_biology(model.drawn_years)
    for name in ("weight", "maturity", "natural_mortality"):
        np.testing.assert_allclose(getattr(past, name), getattr(model.biology, name), 0.02, 1e-3)


@pytest.mark.parametrize(("years", "warned"), [(None, 1), ([1964, 1997], 1), ([1998, 2015], 0)])
def test_cods_poor_recruitment_reaches_the_abstract_unless_it_is_projected(cod, years, warned):
    urgent = cod({"recruitment": {"years": years}}).urgent
    assert sum(text.startswith("Recruitment since") for text in urgent) == warned
    assert sum(text.startswith("Recruitment since 1998") for text in urgent) == warned


def shortfall(recruits):
    recruits = pd.Series(recruits, range(1981, 1981 + len(recruits)))
    return clear_shortfall(recruits, pd.Series(1.0, recruits.index))


def test_the_same_shortfall_is_clear_only_where_scatter_and_runs_cannot_explain_it():
    level = np.repeat([1, 0.7], [30, 10])
    alternating = np.resize([1, -1], 40)
    in_runs = np.resize([1] * 5 + [-1] * 5, 40)
    found = shortfall(level * (1 + 0.1 * alternating))
    assert (found.since, found.share) == (2011, pytest.approx(0.7))
    assert shortfall(level * (1 + 0.8 * alternating)) is None
    assert shortfall(level * (1 + 0.3 * alternating))
    assert shortfall(level * (1 + 0.3 * in_runs[::-1])) is None


def test_a_shortfall_that_is_small_or_over_or_too_short_to_judge_is_not_raised():
    assert shortfall(np.repeat([1, 0.9], [30, 10])) is None
    assert shortfall(np.repeat([1, 0.5, 1], [10, 30, 10])) is None
    assert shortfall(np.repeat([1, 0.5], [4, 5])) is None


@pytest.mark.parametrize(
    ("rule", "shortcut", "warned"),
    [
        (STICK, {}, True),
        (STICK, {"retrospective": "own"}, True),
        (STICK, {"retrospective": 0}, False),
        (STICK, {"retrospective": 0.2}, False),
        ("index_slope", {"retrospective": "own"}, False),
    ],
)
def test_an_unknown_retrospective_bias_is_not_taken_for_zero(folder, rule, shortcut, warned):
    study = folder.study("assessment", rules={"Rule": rule}, shortcut=shortcut)
    assert (UNKNOWN_BIAS in study.urgent) == warned
