import gzip
import re
from itertools import product

import numpy as np
import pytest

from hcrkit.errors import InputError
from hcrkit.io import packed, read_assessment
from hcrkit.models import AgeModel, Baranov, FromNumbers, msy_per_recruit


def msy(history):
    history = history.by_group or history
    cycle = Baranov(spawning=history.m_before_spawning[0, -1, 0])
    start = FromNumbers(history.numbers[0, -1])
    return msy_per_recruit(AgeModel(history.benchmark, history.recruitment, start, cycle))


def assert_matches_source(history, rtol):
    reported = history.reported.loc[history.years]
    np.testing.assert_allclose(history.ssb[0], reported["ssb"], rtol=rtol)
    np.testing.assert_allclose(history.catch[0], reported["catch"], rtol=rtol)


def test_sexes_fleets_areas_and_seasons_keep_ssb_catch_and_survivors(made, saved):
    text = made.report_sso(seasons=2, areas=2, kept=0.6, spawning_month=10)
    history = read_assessment(saved(text, "Report.sso"))
    assert_matches_source(history, 1e-4)
    assert list(history.years) == list(range(2001, 2007))
    assert history.m_before_spawning[0, 0, 0] == 0.75
    left = history.numbers[0, -1] * np.exp(-history.fishing_mortality - history.natural_mortality)
    np.testing.assert_allclose(history.survivors[0, 1:-1], left[0, -1, :-2], rtol=1e-5)
    landings = history.caught * history.landed_fraction * history.landing_weight
    np.testing.assert_allclose(landings[0].sum(axis=1), history.reported["landings"][:-1], 1e-4)
    assert history.reported.loc[2007].notna().to_dict() == {
        name: name == "ssb" for name in history.reported
    }
    assert "4 fleets, 2 sexes, 2 areas and 2 seasons" in history.combined[0]
    assert (history.fbar_ages, history.reported["ssb_cv"][2001]) == ((2, 4), 0.15)
    (survey,) = history.surveys
    assert (survey.name, survey.kind, survey.timing) == ("Trawl", "biomass", 0.25)
    assert survey.index["total"].to_dict() == {2002: 6, 2003: 7}


def test_the_benchmark_gives_the_msy_of_the_two_sexes_apart(made, tmp_path):
    (tmp_path / "Report.sso.gz").write_bytes(gzip.compress(made.report_sso().encode()))
    ages = np.arange(6)
    older = np.minimum(np.arange(200), 5)
    pattern = made.selectivity(1, ages) + 2 * made.selectivity(2, ages)
    rates = np.linspace(0, 0.5, 126)
    spawners, catches = np.zeros((2, len(rates)))
    for (place, rate), sex in product(enumerate(rates), made.M):
        z = made.M[sex] + rate * pattern[older]
        alive = 0.5 * np.exp(z - z.cumsum())
        spawners[place] += alive @ made.fecundity(ages)[older] * (sex == 1)
        catches[place] += (alive * (1 - made.M[sex] / z) * -np.expm1(-z)) @ made.weight(sex, ages)[
            older
        ]
    h = made.STEEPNESS
    recruits = made.R0 * (4 * h - (1 - h) * spawners[0] / spawners) / (5 * h - 1)
    assert msy(read_assessment(tmp_path)).catch == pytest.approx(max(recruits * catches), rel=0.005)


def test_eggs_stay_eggs_and_a_curve_that_we_lack_is_named(made, saved):
    text = made.report_sso(eggs=40).replace("Function: 3", "Function: 7")
    history = read_assessment(saved("\ufeff" + text.replace("\n", "\r\n")))
    assert_matches_source(history, 1e-4)
    assert (history.ssb_unit, history.unit, history.recruitment) == ("eggs", "t", None)
    assert history.maturity.max() <= 1
    assert "survival-based" in " ".join(history.assumed)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[: len(text) // 2], "cut short"),
        (lambda text: text[:12], "cut short"),
        (lambda text: "", "is empty"),
        (lambda text: "year,catch\n2020,5\n", "not a Stock Synthesis Report.sso or an R file"),
        (lambda text: text.replace("V3.30", "V3.04"), "Stock Synthesis 3.04"),
        (lambda text: text.replace("Durations: 1.0", "Durations: 0.25"), "Seasons modelled as"),
        (lambda text: text.replace("NUMBERS_AT_AGE", "OTHER"), "no NUMBERS_AT_AGE section"),
        (lambda text: text.replace("B TIME 500", "B TIME nan", 1), "unreadable values"),
        (lambda text: text.replace("SpawnBio", "Other"), "not laid out as"),
    ],
)
def test_refusals_name_the_cause(made, saved, change, message):
    with pytest.raises(InputError, match=message):
        read_assessment(saved(change(made.report_sso()), "Report.sso"))


def test_a_packed_file_is_refused_when_cut_or_past_the_limit(made, tmp_path, monkeypatch):
    path, whole = tmp_path / "Report.sso.gz", gzip.compress(made.report_sso().encode())
    path.write_bytes(whole[:-20])
    with pytest.raises(InputError, match="cut short"):
        read_assessment(path)
    path.write_bytes(gzip.compress(b"#V3.30" + b" " * 10**6))
    monkeypatch.setattr(packed, "MAX_UNPACKED", 10**6)
    with pytest.raises(InputError, match="limit of 1 MB, once unpacked"):
        read_assessment(path)


@pytest.mark.parametrize(
    ("name", "year", "ssb", "catch", "ssb_msy"),
    [
        ("ss3_3.24_example", 2001, 5620.62, 3255.51, 15594.5),
        ("ss3_3.30_example", 2022, 9552.99, 4962.01, 13787.7),
        ("ss3_herring", 2018, 779_999, 134_161, 317_951),
    ],
)
def test_real_reports(shared_data, name, year, ssb, catch, ssb_msy):
    history = read_assessment(shared_data / "assessments" / name)
    assert_matches_source(history, 1e-3)
    assert (history.years[-1], history.ssb[0, -1]) == (year, pytest.approx(ssb, rel=1e-4))
    assert (history.reference_points["msy"], history.reference_points["ssb_msy"]) == (
        catch,
        ssb_msy,
    )
    point = msy(history)
    assert (point.catch, point.ssb) == pytest.approx((catch, ssb_msy), rel=1e-3)


def test_a_ricker_curve_keeps_its_shape(made, saved):
    # The source's is R / R0 = d exp(beta (1 - d)), at the depletion d.
    history = read_assessment(saved(made.report_sso(years=1).replace("Function: 3", "Function: 2")))
    assert history.recruitment.relative(0.4) == pytest.approx(0.4 * np.exp(made.STEEPNESS * 0.6))


def rows_of(text, section):
    return text.split(f"\n{section}")[1].split("\n\n")[0].splitlines()[2:]


def test_each_sex_keeps_its_own_mortality_and_weights(made, saved):
    history = read_assessment(saved(made.report_sso()))
    apart, ages = history.by_group, np.arange(6)
    assert list(apart.ages[:4]) == [0, 0, 1, 1]
    assert_matches_source(apart, 1e-4)
    for place, sex in enumerate(made.M):
        assert apart.natural_mortality[..., place::2] == pytest.approx(made.M[sex], abs=1e-4)
        assert apart.benchmark.weight[place::2] == pytest.approx(made.weight(sex, ages))
    assert not apart.maturity[..., 1::2].any()
    assert apart.survivors.reshape(-1, 2).sum(axis=1) == pytest.approx(history.survivors[0])


def test_a_forecast_without_catch_at_age_has_it_from_the_gear(made, saved):
    text, ages = made.report_sso(), np.arange(6)
    gear = [
        f"dead_nums {fleet} 2007 1 {sex} " + " ".join(map(str, made.selectivity(fleet, ages)))
        for fleet, sex in product((1, 2), made.M)
    ]
    text = re.sub(r"\n\d \d dead \d 2007 .*", "", text)
    text = text.replace("\nFecund", "\n" + "\n".join(gear) + "\nFecund")
    f = read_assessment(saved(text)).projection.fishing_mortality.loc[2007]
    made_f = 0.1 * made.selectivity(1, ages) + 0.2 * made.selectivity(2, ages)
    assert f.to_numpy() == pytest.approx(made_f, rel=0.01)


def test_what_predators_eat_is_natural_mortality(made, saved):
    # Fleet 2 becomes a predator, which has catch at age but no columns in TIME_SERIES.
    history = read_assessment(saved(made.report_sso().replace(":_2", "_eaten")))
    assert_matches_source(history, 1e-4)
    eaten = 0.2 * (1 + (2006 % 3) / 2)
    assert history.by_group.natural_mortality[0, -1, -2] == pytest.approx(0.2 + eaten, rel=1e-3)
    assert "predators" in history.cautions[0]


def test_the_males_of_a_hermaphrodite_count_in_ssb(made, saved):
    text, males = made.report_sso(), {}
    for words in map(str.split, rows_of(text, "NUMBERS_AT_AGE")):
        if (words[2], words[6]) == ("2", "B"):
            males[words[4]] = np.array(words[9:], float) @ made.weight(2, np.arange(6))[1:]
    for row in rows_of(text, "TIME_SERIES"):
        words = row.split()
        both = float(words[4]) + 0.5 * males[words[1]]
        changed = [*words[:4], both, words[4], males[words[1]], *words[5:]]
        text = text.replace(row, " ".join(map(str, changed)))
    text = text.replace("SpawnBio", "SpawnBio SpawnBio_GP:1 MaleSpawnBio_GP:1")
    history = read_assessment(saved(text))
    assert_matches_source(history, 1e-4)
    assert history.by_group is None
    assert "change sex" in history.cautions[0]


CURVE = "SPAWN_RECRUIT Function: 3"
RECRUITS = f"{CURVE}\nYr SpawnBio exp_recr with_regime bias_adjusted pred_recr\nVirg 9 8 8 8 8"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (CURVE, f"{RECRUITS}\n2006 9 8 8 8 5\n2007 9 8 8 8 8", ""),
        (CURVE, f"{RECRUITS}\n2006 9 8 4 4 5\n2007 9 8 8 8 8", "regime .* 0.50 times"),
        (CURVE, f"{RECRUITS}\n2006 9 8 8 8 5\n2007 9 8 6 6 6", "in 2007 at 0.75 times"),
        ("sigmaR 0.6", "sigmaR 0.6\n9 SR_BH_steep_BLK1repl_2004 0.5", "change over time"),
    ],
)
def test_recruitment_off_the_curve_is_named(made, saved, old, new, words):
    cautions = read_assessment(saved(made.report_sso().replace(old, new))).cautions
    assert len(cautions) == bool(words)
    assert re.search(words, " ".join(cautions))


def test_recruits_have_the_sources_cv_to_the_year_after_the_catch(made, saved):
    rows = "Recr_2006 800 200\nRecr_2007 1000 600\nRecr_Virgin"
    history = read_assessment(saved(made.report_sso().replace("Recr_Virgin", rows)))
    assert history.reported["recruits_cv"].dropna().to_dict() == {2006: 0.25, 2007: 0.6}


def test_recruits_that_were_assumed_are_as_uncertain_as_any_to_come(made, saved):
    rows = "Recr_2006 800 200\nRecr_2007 1000 80\nRecr_Virgin"
    table = RECRUITS.replace("pred_recr", "pred_recr dev") + "\n2006 9 8 8 8 5 -1\n2007 9 8 8 8 8 0"
    text = made.report_sso().replace("Recr_Virgin", rows).replace(CURVE, table)
    cv = read_assessment(saved(text)).reported["recruits_cv"]
    assert cv[[2006, 2007]].tolist() == pytest.approx([0.25, np.sqrt(np.exp(0.6**2) - 1)])


def test_a_proxy_is_not_taken_for_msy(made, saved):
    rows = "SSB_SPR 400 1\nSSB_MSY 400 1\nDead_Catch_MSY 90 1\nRecr_Virgin"
    points = read_assessment(saved(made.report_sso().replace("Recr_Virgin", rows))).reference_points
    assert (points["proxy_catch"], points["proxy_ssb"], "msy" in points) == (90, 400, False)


def test_the_fleets_weights_stand_in_for_the_stocks(made, saved):
    history = read_assessment(saved(made.report_sso().replace("MEAN_BODY_WT", "OTHER")))
    assert_matches_source(history, 1e-4)
    assert "no stock weights" in " ".join(history.assumed)


@pytest.mark.parametrize(
    ("fecundity", "unit"), [("1.5", "t"), ("7880", "eggs")], ids=["weight", "eggs"]
)
@pytest.mark.parametrize("lead", [("GP Bin", "1 1"), ("Bin", "1")], ids=["3.24U", "3.24P"])
def test_eggs_are_seen_under_a_heading_too_many(made, saved, lead, fecundity, unit):
    table = f"{lead[0]} Wt_len_F Mat_len Spawn Wt_len_M Fecundity\n{lead[1]} 1.5 0.5 9 {fecundity}"
    text = made.report_sso().replace("GP Bin Wt_F Fec\n1 1 1 1.0", table)
    assert read_assessment(saved(text)).ssb_unit == unit
