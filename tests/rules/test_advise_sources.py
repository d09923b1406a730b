"""`hcrkit advise` reads the column and the year that a rule's source names, and warns of rivals."""

import shlex

import pytest
from pytest import approx

MSY = "--set fmsy=0.3 --set btrigger=25000"
LEAF = "--set ftarget=0.3 --set btrigger=25000 --set blim=12000"
FLAT = [10] * 5


def table(**columns):
    """A CSV from 2019 on. Shorter columns end in blanks."""
    rows = range(max(map(len, columns.values())))
    cells = [[2019 + at, *(c[at] if at < len(c) else "" for c in columns.values())] for at in rows]
    return "\n".join(",".join(map(str, row)) for row in [["year", *columns], *cells]) + "\n"


def warned(answer, words):
    return any(words in warning for warning in answer["warnings"])


@pytest.fixture
def fault(run, shared_data):
    def advise(rule, name, options=""):
        path = shlex.quote(str(shared_data / "faults" / f"{name}.csv"))
        return run(f"advise {rule} {path} {options} --json")

    return advise


def test_ices_builds_on_its_advice_and_names_the_tac(fault):
    answer = fault("ices_rb", "tac_and_advice")
    assert answer["advice"] == approx(33.60, abs=0.005)
    assert warned(answer, "TAC, which gives 13.44")


@pytest.mark.parametrize(
    "advised", ["advice", "WG_advice", "ICES catch advice (t)", "AdvisedCatch"]
)
@pytest.mark.parametrize("agreed", ["tac", "Agreed TAC", "TAC_7de", "Quota"])
@pytest.mark.parametrize(
    ("rule", "amount", "other"), [("two_over_three", 80, 50), ("index_slope", 50, 80)]
)
def test_the_source_chooses_between_advice_and_tac(run, advised, agreed, rule, amount, other):
    text = table(index=FLAT, **{agreed: [50] * 6, advised: [80] * 6})
    answer = run(f"advise {rule} a.csv --json", a=text)
    assert (answer["advice"], answer["year"]) == (approx(amount), 2025)
    assert warned(answer, f"which gives {other}")
    assert f"Warning: {answer['warnings'][0]}" in answer["notes"]


def test_a_rival_that_changes_nothing_is_only_named(run):
    text = table(index=FLAT, tac=[50] * 5, advice=[9, 9, 9, 9, 50], cpue=FLAT)
    answer = run("advise two_over_three a.csv --json", a=text)
    assert not answer["warnings"]
    assert "Not used: tac, cpue." in answer["notes"]


@pytest.mark.parametrize(("name", "doubted"), [("previous", False), ("tac", True)])
def test_a_named_column_is_used_against_the_source(run, name, doubted):
    text = table(index=FLAT, agreed=[50] * 5, advice=[80] * 5)
    answer = run(f"advise two_over_three a.csv --column {name}=agreed --json", a=text)
    assert (answer["advice"], bool(answer["warnings"])) == (approx(50), doubted)


def test_a_tac_stands_in_for_the_advice_with_a_warning(run):
    answer = run("advise two_over_three a.csv --json", a=table(index=FLAT, tac=[50] * 5))
    assert answer["advice"] == approx(50) and warned(answer, "only the TAC")


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"advice_north": [1] * 5, "advice_south": [2] * 5}, "--column advice=COLUMN"),
        ({"advice": [80] * 5, "tac": [50] * 6}, "advice of 2024, which is missing"),
        ({"advice": ["<80", "<80", "<80", "<80", 80], "tac": [50] * 5}, "'<80' is not a number"),
    ],
)
def test_where_nothing_decides_it_asks(run, columns, words):
    assert words in run("advise two_over_three a.csv", code=2, a=table(index=FLAT, **columns))


@pytest.mark.parametrize("options", ["--for 2025", "", "--until 2023", "--until 2023 --for 2025"])
def test_the_ssb_is_that_of_the_advice_year(fault, options):
    answer = fault("ices_msy", "ssb_by_year", f"{MSY} {options}")
    assert (answer["advice"], answer["year"], answer["warnings"]) == (approx(0.132), 2025, [])
    assert fault("nafo_leaf", "ssb_by_year", f"{LEAF} {options}")["advice"] == 0


def test_an_older_ssb_is_warned_of(fault):
    answer = fault("ices_msy", "ssb_by_year", f"{MSY} --for 2026")
    assert answer["advice"] == approx(0.132) and warned(answer, "advice year, 2026")


def test_a_later_forecast_is_passed_over_with_a_warning(run):
    text = table(catch=[9] * 3, tac=[9] * 4, ssb=[1, 1, 1, 1, 12500, 25000])
    answer = run(f"advise ices_msy a.csv {MSY} --json", a=text)
    assert (answer["advice"], answer["year"]) == (approx(0.15), 2023)
    assert warned(answer, "that of 2024, which gives 0.3")


def test_a_table_of_ssb_alone_advises_on_any_of_its_years(run):
    answer = run(f"advise ices_msy a.csv {MSY} --for 2020 --json", a=table(ssb=[5000, 12500, 1]))
    assert (answer["advice"], answer["warnings"]) == (approx(0.15), [])


def test_forecast_rows_do_not_move_an_index_rules_windows(run):
    text = table(index=FLAT, tac=[50] * 6, ssb=[7] * 7)
    answer = run("advise index_slope a.csv --json", a=text)
    assert (answer["last_data_year"], answer["year"], answer["years_dropped"]) == (2023, 2025, {})


@pytest.mark.parametrize(
    ("options", "f"),
    [("", 0), ("--set rebuilding_f=0.05", 0.05), ("--set rebuilding_f=0.2", 0.132)],
)
def test_blim_in_the_msy_rule(fault, options, f):
    answer = fault("ices_msy", "ssb_by_year", f"{MSY} --set blim=12000 {options}")
    assert answer["advice"] == approx(f) and warned(answer, "below Blim")
    assert fault("ices_msy", "ssb_by_year", f"{MSY} --set blim=11000")["advice"] == approx(0.132)


def test_a_cap_on_a_rule_in_f_needs_the_forecast_catch(run):
    line = f"advise ices_msy --set ssb=12500 {MSY} --set previous=800 --set limits.cap=0.2"
    assert "F = 0.15" in run(line, code=2)
    answer = run(f"{line} --set forecast_catch=400 --json")
    assert (answer["advice"], answer["quantity"], answer["limit"]) == (640, "catch", "cap")
    lapsed = run(f"{line} --set forecast_catch=400 --set limits.lapse_below=btrigger --json")
    assert (lapsed["advice"], lapsed["limit"]) == (400, "")
    assert warned(run(f"{line} --set forecast_catch=0 --set blim=13000 --json"), "keeps it open")


def test_a_trigger_that_follows_a_collapse_is_warned_of(fault):
    drifting = fault("ices_rb", "collapse")
    assert drifting["advice"] == approx(12.5) and warned(drifting, "fixes the trigger once")
    for setting in ("reference_years=[2017,2021]", "trigger_year=2018", "trigger=11.2"):
        fixed = fault("ices_rb", "collapse", f"--set {setting}")
        assert (fixed["advice"], fixed["warnings"]) == (approx(1.5625), [])


@pytest.mark.parametrize(
    ("rule", "advice"),
    [
        *((name, 30) for name in ("two_over_three", "index_ratio", "index_slope", "pid")),
        *((name, 30) for name in ("ices_annex_iv", "bluefin_trend", "survey_interval")),
        ("ices_rb --set trigger=1", 21),
    ],
)
def test_a_last_advice_of_zero_gives_way_to_the_mean_catch(run, rule, advice):
    columns = {"index": FLAT, "advice": [9, 9, 9, 9, 0]}
    answer = run(f"advise {rule} a.csv --json", a=table(**columns, catch=[99, 99, 50, 30, 10]))
    assert answer["advice"] == approx(advice) and warned(answer, "mean catch")
    stuck = run(f"advise {rule} a.csv --json", a=table(**columns))
    assert stuck["advice"] == 0 and warned(stuck, "stuck at zero")


@pytest.mark.parametrize("rule", ["survey_growth", "ices_catch_only", "pid --set signal=1"])
def test_other_rules_say_when_they_are_stuck(run, rule):
    answer = run(f"advise {rule} a.csv --json", a=table(index=FLAT, tac=[0] * 5, catch=[0] * 5))
    assert answer["advice"] == 0 and warned(answer, "stuck at zero")


def test_a_mean_catch_in_another_unit_is_no_base(run):
    text = table(index=FLAT, **{"tac (t)": [0] * 5, "catch (kt)": [3] * 5})
    assert "units disagree" in run("advise index_slope a.csv", code=2, a=text)


@pytest.mark.parametrize("estimator", ["grubbs", "montgomery"])
def test_a_lower_alarm_after_an_upper_one_cuts_the_tac(fault, estimator):
    options = f"--set mean=10 --set sd=1 --set estimator={estimator}"
    assert fault("di_cusum", "cusum_flip", options)["advice"] == approx(70)


def test_the_catch_is_landings_and_discards(fault):
    options = "--set natural_mortality=0.2 --set fishing_mortality=0.18"
    answer = fault("sessf_tier3", "landings_and_discards", options)
    assert answer["advice"] == approx(180) and warned(answer, "landings, which gives 100")


def test_years_without_discards_are_warned_of(run):
    text = table(landings=[100] * 3, discards=["", 50, 50])
    answer = run("advise ices_catch_only a.csv --set buffer=0 --json", a=text)
    assert answer["advice"] == approx(400 / 3) and warned(answer, "missing in 2019")


def test_discards_beside_a_catch_are_a_rival(run):
    answer = run("advise ices_catch_only a.csv --json", a=table(catch=[100] * 3, discards=[50] * 3))
    assert answer["advice"] == approx(80) and warned(answer, "catch + discards, which gives 120")


def test_a_source_that_prints_the_last_catch_is_named(run):
    text = table(index=FLAT, advice=[80] * 5, catch=[60] * 5)
    assert warned(run("advise survey_interval a.csv --json", a=text), "base=catch, which gives 60")
    assert not run("advise survey_interval a.csv --set base=previous --json")["warnings"]


@pytest.mark.parametrize(
    ("line", "inside", "outside"),
    [
        ("ices_rfb a.csv --set trigger=1 --set lc=20 --set linf=60 --set k=", 0.31, 0.32),
        ("ices_chr a.csv --set trigger=1 --set harvest_rate=1 --set k=", 0.32, 0.45),
        ("length_ratio a.csv --set base=previous --set linf=60 --set lc=", 30, 31),
        ("dcac a.csv --set decline=0.3 --set natural_mortality=", 0.2, 0.21),
        ("acoustic_fraction a.csv --set xi=", 0.3, 0.31),
        ("ices_catch_only a.csv --set window=", 4, 5),
        ("sessf_tier3 a.csv --set total_mortality=0.3 --set natural_mortality=", 0.3, 0.31),
        (f"nafo_leaf {LEAF} --set ssb=20000 --set x50=", 0.25, 0.2),
    ],
)
def test_a_rule_outside_its_range_warns(run, line, inside, outside):
    text = table(index=FLAT, advice=[5] * 5, catch=[5] * 5, mean_length=[30] * 5)
    assert not run(f"advise {line}{inside} --json", a=text)["warnings"]
    assert len(run(f"advise {line}{outside} --json")["warnings"]) == 1
    assert "Warning: " in run(f"advise {line}{outside}")


def test_a_value_that_the_rule_does_not_read_is_named(run):
    answer = run(f"advise ices_msy {MSY} --set ssb=1 --set biomass=5 --json")
    assert "does not use biomass" in answer["notes"][0]
    assert "did you mean discard_survival" in run("advise ices_rb --set discard_survivl=1", code=2)


SPRING = ["Canada Fall 2J3K", "Canada Spring 3LNO", "EU 3M 0-1400m"]
FIVE = ["Canada Fall 2J3K", "Canada Fall 3LNO", "Canada Spring 3LNO", "EU 3M 0-1400m", "EU 3NO"]
SIGMA = "--set sigma=[0.22,0.26,0.49,0.21,0.38]"  # model-recalled, like the TACs to 2014


@pytest.mark.parametrize(
    ("rule", "surveys", "year", "adopted"),
    [
        ("index_slope", SPRING, 2012, 16_326),
        ("index_slope", SPRING, 2013, 15_510),
        ("index_slope", SPRING, 2014, 15_441),
        ("index_slope", SPRING, 2015, 15_578),
        ("index_slope", SPRING, 2016, 14_799),
        (f"target_and_slope --set multiplier=1 {SIGMA}", FIVE, 2021, 16_498),
    ],
)
def test_nafos_adopted_halibut_tacs(run, shared_data, rule, surveys, year, adopted):
    folder = shared_data / "greenland_halibut"
    files = [str(folder / name) for name in ("official_surveys.csv", "adopted_tacs.csv")]
    options = shlex.join([*files, *(f"--index={name}" for name in surveys)])
    answer = run(f"advise {rule} {options} --until {year - 2} --for {year} --json")
    assert answer["advice"] == approx(adopted, abs=5)
