"""`hcrkit advise` with the catch at age, against hand calculations."""

from math import log

import pytest

CATCH = "year,catch\n2019,100\n2020,100\n"
# In 2020 the catch halves with each age from 3 to 6.
WIDE = "year,1,2,3,4,5,6,7+\n2019,5,900,300,100,0,7,90\n2020,10,200,800,400,200,100,350\n"
LONG = "year,age,n\n" + "".join(
    f"2020,{age},{n}\n" for age, n in enumerate([10, 200, 800, 400, 200, 100, 350], 1)
)
TIER_3 = "advise sessf_tier3 catch.csv ages.csv --set natural_mortality=0.3 --set catch_years=2"


@pytest.mark.parametrize("ages", [WIDE, LONG])
def test_z_is_the_slope_from_the_peak_without_the_plus_group(run, ages):
    done = run(f"{TIER_3} --json", catch=CATCH, ages=ages)
    assert done["steps"]["total_mortality"] == pytest.approx(log(2))
    assert done["advice"] == pytest.approx(80)  # F / M = 0.393 / 0.3 = 1.31
    assert any("ages 3-6 in 2020" in note for note in done["notes"])


def test_a_curve_stops_at_an_age_without_catch(run):
    done = run(f"{TIER_3} --set window=2 --json", catch=CATCH, ages=WIDE)
    assert done["steps"]["total_mortality"] == pytest.approx((log(3) + log(2)) / 2)


def test_the_ages_can_be_fixed(run):
    done = run(f"{TIER_3} --set catch_curve=[2,6] --json", catch=CATCH, ages=WIDE)
    # log2(n / 100) is 1, 3, 2, 1, 0 at centred ages -2 to 2, so the slope is -4 / 10.
    assert done["steps"]["total_mortality"] == pytest.approx(0.4 * log(2))


def test_a_warning_gives_the_advice_from_one_age_older(run):
    ages = "year,1,2,3,4,5\n2020,410,400,200,100,9\n"  # Z is 0.49 from age 1, and 0.69 from 2
    done = run(f"{TIER_3} --json", catch=CATCH, ages=ages)
    assert done["advice"] == pytest.approx(110)
    assert "starting one age older, which gives 80" in done["warnings"][0]


def test_a_column_of_mortality_comes_first(run):
    done = run(f"{TIER_3} --json", catch="year,catch,f\n2019,100,\n2020,100,0.1\n", ages=WIDE)
    assert done["advice"] == pytest.approx(120)
    assert any("by age is not used" in note for note in done["notes"])


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("--set catch_curve=[3,7]", "ages 1 to 6"),
        ("--set catch_curve=[1,3]", "no catch curve for 2020"),
        ("--set catch_curve=3", "[first age, last age]"),
        ("weights.csv", "give only the catch in numbers"),
    ],
)
def test_a_curve_that_cannot_be_fitted_is_refused(run, more, message):
    assert message in run(f"{TIER_3} {more}", code=2, catch=CATCH, ages=WIDE, weights=WIDE)


def test_the_cods_curve_rests_on_two_ages(run, shared_data):
    files = " ".join(f"'{shared_data / 'cod_3m' / name}'" for name in ("catch.csv", "catage.csv"))
    done = run(f"advise sessf_tier3 {files} --set natural_mortality=0.19 --json")
    assert done["steps"]["total_mortality"] == pytest.approx(log(1940 / 1594))
    assert "two ages" in done["warnings"][0]
