"""`hcrkit rules --data`: the classes that data support, and each rule's advice or needs."""

import re

import pytest

from hcrkit.rules import RULES


def table(first=2011, last=2020, **columns):
    rows = [",".join(map(str, [year, *columns.values()])) for year in range(first, last + 1)]
    return "\n".join([",".join(["year", *columns]), *rows])


def advice_in(text):
    rows = re.findall(r"^(\w+) +([\d.]+)  \d{4}", text, re.MULTILINE)
    return {rule: float(advice) for rule, advice in rows if rule in RULES}


def sets(settings):
    return " ".join(f"--set {each}" for each in settings.split())


@pytest.mark.parametrize(
    ("stock", "settings", "category", "tier"),
    [
        (table(tac=1), "", "none", "none"),
        (table(landings=100), "", "5", "none"),
        (table(landings=100, discards=5), "", "4", "none"),
        (table(2019, catch=100), "", "5", "none"),
        (table(1978, catch=100), "", "4", "6"),
        (table(1979, catch=100), "", "4", "none"),
        (table(catch=100, index=1), "", "3", "none"),
        (table(catch=100, index=1) + "\n2021,100,\n2022,100,", "", "4", "none"),
        (table(catch=100, biomass=900), "natural_mortality=0.2", "4", "5"),
        (table(ssb=900), "fmsy=0.2 btrigger=500", "1 or 2", "none"),
        (table(ssb=900), "f35=0.3 f40=0.2", "none", "4"),
        (table(ssb=900), "f35=0.3 f40=0.2 b40=500", "none", "3"),
        (table(ssb=900), "f35=0.3 f40=0.2 bmsy=500 fmsy=0.3", "none", "2"),
        (table(ssb=900), "bmsy=500 alaska_tier.fmsy=[0.2,0.3]", "none", "1"),
    ],
    ids=lambda value: value.split("\n")[0],
)
def test_the_category_and_tier_follow_nishidas_criteria(run, stock, settings, category, tier):
    text = run(f"rules --data stock.csv {sets(settings)}", stock=stock)
    assert re.search(f"^ICES category: {category}( at best)?$", text, re.MULTILINE)
    assert re.search(f"^Alaska tier: {tier}( at best)?$", text, re.MULTILINE)
    assert ("alaska_tier" in advice_in(text)) == (tier != "none")


def test_the_advice_stands_side_by_side_with_a_caution(run):
    stock = table(catch=100, biomass=1000)
    text = run("rules --data stock.csv --set natural_mortality=0.2", stock=stock)
    assert advice_in(text) == {"ices_catch_only": 80, "catch_triggers": 100, "alaska_tier": 150}
    assert "do not choose a rule by its answer" in text
    assert "dcac: decline" in text
    assert all(name in text for name in RULES)


VALUES = {"reference_years": "[2011,2015]", "linf": 80, "lc": 20, "target": 50, "limit": 30}
VALUES |= {"blim": 0.1, "btrigger": 1}
SERIES = {"index": 1, "juvenile_index": 1, "mean_length": 40, "total_mortality": 0.4}
SERIES |= {"fishing_mortality": 0.2, "ssb": 900, "previous": 100}


@pytest.mark.parametrize("rule", sorted(RULES.keys() - {"alaska_tier"}))
def test_what_a_rule_is_said_to_lack_is_enough_to_open_it(run, rule):
    text = " ".join(run(f"rules {rule} --data stock.csv", stock=table(catch=100)).split())
    needs = text.partition("not yours.")[2].partition("Give a setting")[0].partition(f"{rule}:")[2]
    words = set(re.findall(r"\w+", needs))
    columns = {"catch": 100} | {name: SERIES[name] for name in words & SERIES.keys()}
    if "previous" in columns:
        columns["tac"] = columns.pop("previous")
    if "indices" in words:
        columns |= {"index1": 1, "index2": 1}
    wanted = words & RULES[rule].arguments.settings.keys()
    if "mean_length" in words and "lc" in RULES[rule].arguments.settings:
        wanted.add("lc")  # length frequencies would give it
    settings = " ".join(f"{name}={VALUES.get(name, 0.2)}" for name in wanted)
    assert rule in advice_in(
        run(f"rules {rule} --data stock.csv {sets(settings)}", stock=table(**columns))
    )


def test_a_setting_reaches_only_the_rules_that_it_is_meant_for(run):
    stock = table(catch=100, index=1, tac=100)
    settings = sets("k=0.1 reference_years=[2011,2013] ices_catch_only.buffer=0.5")
    text = run(f"rules --data stock.csv {settings}", stock=stock)
    assert advice_in(text)["ices_catch_only"] == 50
    assert advice_in(text)["two_over_three"] == 100
    rows = {line.split()[0]: line for line in text.splitlines() if line[:1].isalpha()}
    assert "reference_years" in rows["di_cusum"] and "k=" not in rows["di_cusum"]
    assert "reference_years" not in rows["ices_rb"]


def test_nothing_is_guessed_in_silence(run):
    stock = table(catch=100, index_a=1, index_b=2, cpue=3)
    text = " ".join(run("rules --data stock.csv", stock=stock).split())
    assert "Not used: cpue." in text
    assert re.search(r"two_over_three[\w, ]*: a choice of index", text)
    text = " ".join(run("rules --data stock.csv --index cpue").split())
    assert "the base is the last catch" in text


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--data stock.csv --set window=3", "Name the rule"),
        ("--data stock.csv --set natural_mortalty=0.2", "did you mean natural_mortality"),
        ("--data stock.csv --set natural_mortality=-1", "must be a number above 0"),
        ("--data stock.csv --set dcac=1", "dcac.KEY=VALUE"),
        ("--data stock.csv --set dcac.declin=1", "did you mean decline"),
        ("--data stock.csv --column sbb=catch", "did you mean ssb"),
        ("--data stock.csv --until 1990", "cover 2011 to 2020"),
        ("--data stock.csv other.csv", "put --data before each file"),
        ("--data stock.csv --markdown", "cannot go with --data"),
        ("--index cpue", "need --data"),
    ],
)
def test_bad_input_is_refused(run, line, message):
    assert message in run(f"rules {line}", code=2, stock=table(catch=100))


def test_the_plaice_is_in_category_3_and_gets_icess_advice(run, shared_data):
    files = " ".join(f"--data '{path}'" for path in (shared_data / "plaice_7e").glob("*.csv"))
    text = run(f"rules ices_rfb {files} --set linf=585 --set k=0.1")
    assert "ICES category: 3 at best" in text
    assert advice_in(text) == {"ices_rfb": 1219.4}
