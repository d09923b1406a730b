"""`hcrkit advise` and `hcrkit rules`, and the working that they show."""

import re
import shlex
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from hcrkit.errors import InputError
from hcrkit.rules import RULES, describe, mean_lengths, two_over_three, work_out

TABLE = """Year,Catch (t),TAC,Index
2016,90,95,10
2017,91,96,10
2018,92,97,
2019,93,98,14
2020,94,100,16
"""


def test_the_working_shows_years_terms_and_the_limit(run):
    text = run("advise two_over_three a.csv", a=TABLE)
    for row in [
        "Recent index +15 +2019: 14, 2020: 16",
        r"Earlier index +10 +2016: 10, 2017: 10; dropped 2018 \(missing\)",
        r"Ratio +1\.5",
        "Raw advice +150",
        "Limit that bound +cap",
        "Final advice +120 +catch for 2021",
    ]:
        assert re.search(f"^{row}$", text, re.MULTILINE), row


def test_json(run):
    answer = run("advise two_over_three a.csv --set previous=2e2 --set cap=null --json", a=TABLE)
    assert (answer["advice"], answer["steps"]["ratio"], answer["limit"]) == (300, 1.5, "")
    assert answer["years_dropped"] == {"earlier_index": [2018]}


@pytest.mark.parametrize(
    ("rows", "options", "years", "advice"),
    [
        ("2021,,200,\n", "", (2020, 2022), 300),  # next year's TAC is already set
        ("2021,95,200,\n", "", (2021, 2022), 200 * 16 / 12),  # the survey of 2021 is missing
        ("2021,95,200,\n", "--until 2020", (2020, 2021), 150),
        ("2021,95,200,\n", "--until 2020 --for 2022", (2020, 2022), 300),
    ],
)
def test_the_years_of_the_data_and_of_the_advice(run, rows, options, years, advice):
    answer = run(f"advise two_over_three a.csv --set cap=null --json {options}", a=TABLE + rows)
    assert (answer["last_data_year"], answer["year"]) == years
    assert answer["advice"] == approx(advice)


@pytest.mark.parametrize(
    ("line", "rows", "words"),
    [
        ("two_over_three a.csv", "2021,95,99,\n2022,96,99,\n", r"2021, 2022 \(missing\).*--until"),
        ("two_over_three a.csv", "2021,,99,\n2022,,99,\n2023,,99,\n", "2021, 2022"),
        ("index_ratio a.csv --set previous=1", "2021,,,\n", r"2021 \(missing\)"),
        ("two_over_three a.csv", "2021,95,,17\n", "TAC of 2021, which is missing"),
        ("two_over_three a.csv", "2021,95,99,lost\n", "row 7"),
        ("two_over_three a.csv --index indx", "", "Did you mean 'Index'"),
        ("two_over_three a.csv --until 1990", "", "2016 to 2020"),
        ("two_over_three a.csv --for 2020", "", "after the data"),
        ("two_over_three a.csv a.csv", "", "more than one file"),
        ("two_over_three a.csv --where gear=x", "", "no file has a column 'gear'"),
        ("two_over_three a.csv --set cap", "", "KEY=VALUE"),
        ("two_over_three a.csv --set previous=[1,2]", "", "several values"),
        ("two_over_three none.csv", "", "none.csv"),
        ("two_over_three", "", "needs index, previous"),
        ("length_ratio a.csv --set reference_length=30", "", "needs mean_length"),
        ("ices_msy a.csv --set fmsy=0.2 --set btrigger=1", "", "needs ssb"),
        ("leaf", "", "nafo_leaf"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(run, line, rows, words):
    assert re.search(words, run(f"advise {line}", code=2, a=TABLE + rows))


def test_a_tac_set_after_the_data_counts_among_past_tacs(run):
    answer = run("advise survey_growth a.csv --set window=1 --json", a=TABLE + "2021,,12,\n")
    assert answer["years_used"]["recent_tac"] == [2019, 2020, 2021]
    assert answer["advice"] == approx(70 * 16 / 14)


def test_a_limit_that_is_lifted_shows_no_bounds(run):
    text = run("advise ices_rb a.csv --set trigger=32", a=TABLE)
    assert "does not apply" in text and "Lowest allowed" not in text


def test_scalars_need_no_file(run):
    settings = "--set blim=100 --set btrigger=200 --set ftarget=0.4 --set x50=0.25"
    answer = run(f"advise nafo_leaf --set ssb=150 {settings} --json")
    assert (answer["advice"], answer["quantity"]) == (approx(0.3), "fishing_mortality")


def test_the_catch_is_the_base_only_for_rules_that_were_published_so(run):
    table = TABLE.replace("TAC", "Effort")
    assert run("advise two_over_three a.csv --json", a=table)["advice"] == approx(94 * 1.2)
    assert "--set previous" in run("advise index_slope a.csv", code=2)


def test_an_indexs_cv_is_not_taken_for_another_index(run):
    table = "year,index,index_cv\n2001,1,0.1\n2002,2,0.2\n2003,1,0.2\n2004,1,0.4\n"
    line = "advise survey_growth a.csv --set window=2 --set weights=inverse_variance --set tac=100"
    # Variances 0.08 and 0.2 weight the ratios 0.5 and 1 by 5 and 2.
    assert run(f"{line} --json", a=table)["advice"] == approx(450 / 7)


@pytest.mark.parametrize("table", ["length,n\n10,9\n30,3\n50,1\n", "year,10,30,50\n2020,9,3,1\n"])
def test_lengths_come_as_frequencies_or_as_a_mean(run, table):
    line = "advise length_ratio --set lc=30 --set linf=70 --set previous=80 --json"
    assert run(f"{line} a.csv", a=table)["advice"] == 70
    assert run(f"{line} --set mean_length=35")["advice"] == 70


def test_a_year_without_large_fish_has_no_mean_length():
    frequencies = pd.DataFrame([[4, 0], [np.nan] * 2, [1, 3]], columns=[10.0, 20.0])
    assert mean_lengths(frequencies, 20).tolist() == approx([np.nan, np.nan, 20], nan_ok=True)


def test_users_text_is_printed_as_typed(run):
    table = TABLE.replace("Index", "[/bold] {x} é")
    assert "[/bold] {x} é" in run("advise index_slope a.csv --index '[/bold] {x} é'", a=table)


def test_a_users_rule_is_worked_out_too():
    table = pd.DataFrame({"index": [1.0, 4.0]}, index=[2001, 2003])
    working = work_out(lambda index, year: index[..., -1] * len(year), table)
    assert working.table.values[-1].tolist() == ["Final advice", "12", "catch for 2004"]
    with pytest.raises(InputError, match="one row a year"):
        work_out(two_over_three, pd.concat([table, table]))


@pytest.mark.parametrize(
    ("rule", "options", "steps"),
    [
        (
            "ices_rfb",
            "--set minimum_length=260 --set lc=264 --set linf=585 --set multiplier=0.95",
            {"mean_length": approx(319.1974, abs=5e-5), "raw_advice": approx(1134, abs=0.5)},
        ),
        ("ices_rb", "", {"raw_advice": approx(643, abs=0.5)}),
        (
            "ices_chr",
            "--set minimum_length=260 --set reference_length=330",
            {"harvest_rate": approx(2212.2702, abs=5e-5), "raw_advice": approx(1138, abs=0.5)},
        ),
    ],
)
def test_plaice_files_as_they_are(run, shared_data, rule, options, steps):
    files = shlex.join(map(str, sorted((shared_data / "plaice_7e").iterdir())))
    answer = run(f"advise {rule} {files} {options} --json")
    assert (answer["advice"], answer["year"], answer["limit"]) == (approx(1219.4), 2023, "cap")
    assert {name: answer["steps"][name] for name in steps} == steps


def log_slope(series):
    series = series.dropna()
    return np.polyfit(series.index, np.log(series), 1)[0]


def test_swordfish_files_as_they_are(run, shared_data):
    paths = [shared_data / "swordfish" / name for name in ("cpueSWO_SA.csv", "CatchSWO_SA.csv")]
    cpue = pd.read_csv(paths[0], index_col="Year").loc[2011:]
    options = " ".join(f"--index {name.lower()}" for name in cpue)
    files = shlex.join(map(str, paths))
    answer = run(f"advise index_slope {files} {options} --set previous=15000 --json")
    slopes = [log_slope(cpue[name]) for name in ("SPA_LL2", "JPN_LL2", "SA_LL")]
    assert answer["steps"]["slope"] == approx(np.mean(slopes))
    assert answer["years_dropped"]["survey_slope [URU_LL]"] == [2013, 2014, 2015]


def test_halibut_files_as_they_are(run, shared_data):
    paths = [shared_data / "greenland_halibut" / name for name in ("surveys.csv", "landings.csv")]
    files = shlex.join(map(str, paths))
    recent = pd.read_csv(paths[0], index_col="year").query("year > 2015")
    slopes = recent.groupby(["region", "season"])["index"].apply(log_slope)
    for options in ("", "--where gear=Campelen"):
        answer = run(f"advise index_slope {files} {options} --set previous=16.5 --json")
        assert answer["steps"]["slope"] == approx(slopes.mean())
    answer = run(f"advise ices_catch_only {files} --column catch=2J3K --column catch=3LNO --json")
    landings = pd.read_csv(paths[1]).query("Year > 2017")["Landings (kt)"]
    assert answer["advice"] == approx(0.8 * landings.sum() / 3)


@pytest.mark.parametrize("name", RULES)
def test_every_rule_is_listed_and_explains_each_setting(run, name):
    about = describe(name)
    assert name in run("rules") and about.equation.splitlines()[0] in run(f"rules {name}")
    assert "Source:" in RULES[name].__doc__ and "Departures:" in RULES[name].__doc__
    text = about.equation + about.details + about.departures
    assert [setting for setting, *_ in about.settings if setting not in text] == []


def test_the_manual_is_current(run, root):
    manual = (root / "docs/rules.md").read_text(encoding="utf-8")
    assert manual.endswith(run("rules --markdown")), "run python docs/api/generate.py"


def test_the_rules_import_nothing_slow():
    code = "import sys, hcrkit.rules; print({'pandas', 'scipy', 'numba'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_manuals_example_gives_what_it_says(root):
    manual = (root / "docs/rules.md").read_text(encoding="utf-8")
    names = {}
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], names)
    assert names["advice"].value == approx(600)
    assert work_out(names["limited"](names["mine"], cap=0.02), names["table"]).advice == approx(510)
