"""What is mended in tables at age, and the error of recruits, through a TAF folder."""

import numpy as np
import pandas as pd
import pytest

from hcrkit.errors import InputError
from hcrkit.io import read_assessment

YEARS = pd.RangeIndex(2001, 2005, name="Year")
ROWS = {
    "natage": [100, 50, 20],
    "fatage": [0, 0.2, 0.3],
    "natmort": [0.2, 0.2, 0.2],
    "wstock": [0.5, 1, 2],
    "maturity": [0, 0.5, 1],
}


@pytest.fixture
def read(tmp_path):
    def read(**changed):
        tables = {name: table(*[row] * len(YEARS)) for name, row in ROWS.items()}
        for name, each in (tables | changed).items():
            each.to_csv(tmp_path / f"{name}.csv")
        return read_assessment(tmp_path)

    return read


def table(*rows):
    return pd.DataFrame(rows, YEARS, [1, 2, "3+"][-len(rows[0]) :])


def test_weights_may_start_after_the_unfished_and_immature_ages(read):
    weights = table(*[[1, 2]] * 4)
    history = read(wstock=weights, wcatch=weights)
    np.testing.assert_allclose(history.ssb, 50 * 0.5 + 20 * 2)
    assert "wstock.csv, there is no value for 2001-2004, age 1" in history.cautions[0]
    with pytest.raises(InputError, match=r"wstock\.csv has no value for 2001, age 1"):
        read(wstock=weights, maturity=table(*[[0.1, 0.5, 1]] * 4))


def test_zero_weights_take_the_year_before_in_the_forecast_too(read):
    catch = table(*[[0, 5, 5]] * 4).iloc[:3]
    history = read(wstock=table([0, 0, 2], [0, 1, 3], [0, 1, 0], [0, 1, 0]), catage=catch)
    assert history.stock_weight[0].tolist() == [[0, 1, 2], [0, 1, 3], [0, 1, 3]]
    assert history.forecast["stock_weight"].loc[2004].tolist() == [0, 1, 3]
    assert "the weight is 0 for 2001 and 2003-2004, ages 2-3" in history.cautions[0]


def test_the_error_of_older_recruits_is_dated_by_the_first_age(read):
    numbers = table([100, 30, 20], [200, 80, 20], [50, 160, 20], [90, 40, 20])
    factor = np.exp(1.959964 * np.array([0.1, 0.2, 0.3, 0.4]))
    at_two = numbers[2]
    summary = pd.DataFrame({"Rec": at_two, "Rec_lo": at_two / factor, "Rec_hi": at_two * factor})
    cv = read(natage=numbers, summary=summary).reported["recruits_cv"]
    np.testing.assert_allclose(np.sqrt(np.log1p(cv**2)), [0.2, 0.3, 0.4, np.nan, np.nan], 1e-5)


def test_the_error_of_cods_newest_recruits(shared_data):
    history = read_assessment(shared_data / "assessments/taf_north_sea_cod")
    cv = history.reported["recruits_cv"][2016]
    assert np.sqrt(np.log1p(cv**2)) == pytest.approx(0.41, abs=0.005)
