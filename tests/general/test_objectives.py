"""Objectives in a study: their keys, tuning and search on fresh draws, and the report."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

from hcrkit.errors import InputError
from hcrkit.mse.worst_year import worst_year_warning
from hcrkit.report import exhibits
from hcrkit.report.tables import lay_out
from hcrkit.studies import GeneralStudy, Plan
from hcrkit.studies.choice import RuleChoice

SAFE = {"Safe": {"metric": "prob3", "at_most": 0.05}}
STICK = {"rule": "ices_msy", "settings": {"btrigger": "0.8 bmsy"}}
TUNED = STICK | {"tune": {"setting": "fmsy", "bounds": ["0.1 fmsy", "4 fmsy"], "objective": "Safe"}}
SEARCHED = {
    "rule": "ices_msy",
    "search": {"fmsy": ["0.2 fmsy", "3 fmsy"], "btrigger": ["0.2 bmsy", "1.2 bmsy"]},
}


def safe_until(year):
    """From the fourth year: the uncertain start puts the first above 5%, whatever the rule."""
    return {"Safe": SAFE["Safe"] | {"years": [4, year]}}


@pytest.fixture
def study(folder):
    folder.starter.pop("reference_set", None)
    return partial(folder.study, "assessment")


def test_standards_can_be_mixed_amended_and_dropped():
    given = ["ICES", "iccat", {"Precautionary": {"years": [6, 25]}, "Yield": None}]
    found = Plan(rules={"a": "index_slope"}, objectives=given).objectives
    stated = {label: (o.metric, o.at_most, o.at_least, o.years) for label, o in found.items()}
    assert stated == {
        "Precautionary": ("prob3", 0.05, None, (6, 25)),
        "Status": ("green", None, 0.6, None),
        "Safety": ("prob2", 0.15, None, None),
    }
    assert found["Precautionary"].source.endswith("amended")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"objectives": "icse"}, "no standard is called icse"),
        ({"objectives": "nafo"}, "nafo_7 needs 15 years"),
        ({"objectives": {"metric": "prob3"}}, "give each objective a label"),
        ({"objectives": {"A": {"metric": "prob4"}}}, "there is no metric prob4"),
        ({"objectives": {"A": {"metric": "prob3", "at_most": 5}}}, "Write 5% as 0.05"),
        ({"objectives": {"A": {"metric": "green", "years": [2030, 2040]}}}, "from 1 to 8"),
        ({"objectives": {"A": {"metric": "green", "at_most": 1, "at_least": 0}}}, "two objectives"),
        ({"objectives": {"A": {"metric": "green", "level": "1 bmsy"}}}, "takes no `level`"),
        ({"objectives": {"A": {"metric": "prob1", "level": 0.4}}}, "A bare number is a weight"),
        ({"objectives": {"A": {"metric": "catch", "at_least": 0.8}}}, "write `0.8 msy`"),
        ({"objectives": {"A": {"metric": "rebuild_time", "at_most": 9}}}, "8 years cannot show"),
        ({"objectives": "ices", "rules": {"T": TUNED}}, "threshold is called Safe"),
        ({"objectives": None, "rules": {"S": SEARCHED}}, "`search` needs an objective"),
    ],
)
def test_a_mistake_is_named(study, keys, message):
    with pytest.raises(InputError, match=message):
        study(**keys)


def test_years_count_from_the_first_advice_and_a_user_may_give_a_metric(study):
    objectives = {
        "Early": {"metric": "catch", "years": [1, 2], "at_least": "0.5 msy"},
        "Floor": {"metric": "floor"},
        "Depletion": {"metric": "depletion"},
        "Recovery": {"metric": "nafo_11", "level": "0.1 bmsy"},
    }
    own = {"floor": lambda run: run["catch"].min("year")}
    p = study(objectives=None).parameters
    p = p.model_copy(update={"objectives": Plan(rules=p.rules, objectives=objectives).objectives})
    found = GeneralStudy(p, own_metrics=own)
    catch = found.run["catch"].sel(year=slice(2022, None)).values[0, 0]
    values = found.results.loc["Base", "Slope"]
    assert values["value"]["Early"] == pytest.approx(catch[:, :2].mean())
    assert values["threshold"]["Early"] == pytest.approx(found.reference["msy"] / 2)
    assert values["value"]["Floor"] == pytest.approx(catch.min(axis=1).mean())
    assert 0 < values["value"]["Depletion"] < 1 and values["value"]["Recovery"] == 0
    with pytest.raises(InputError, match=r"objectives\.Floor.*a finite value for each"):
        _ = GeneralStudy(p, own_metrics={"floor": lambda run: run["catch"].min()}).results


@pytest.mark.slow
def test_a_rule_tuned_to_prob3_holds_it_on_fresh_draws(study):
    size = {"replicates": 1000, "years": 15, "objectives": safe_until(15), "rules": {"T": TUNED}}
    fresh = []
    for seed in range(1, 7):
        found = study(seed=seed, **size)
        assert found.tunings["T"].achieved == pytest.approx(0.05, abs=0.0021)
        fresh.append(found.results.loc[("Base", "T", "Safe"), "value"])
    # The tuning and the test each bring the error of a share of 5% in 1,000.
    error = np.sqrt(2 * 0.05 * 0.95 / 1000)
    assert np.abs(np.subtract(fresh, 0.05)).max() < 3 * error
    assert abs(np.mean(fresh) - 0.05) < 2 * error / np.sqrt(6)
    assert len(set(fresh)) > 2  # on the tuning's own draws, all would be 5%


@pytest.mark.slow
def test_a_search_does_as_well_as_tuning_one_of_its_settings(study):
    found = study(replicates=200, objectives=safe_until(8), rules={"T": TUNED, "S": SEARCHED})
    search, catch = found.searches["S"], found.scores.loc["Base", "mean_catch"]
    assert search.values["Safe"][search.leader] <= 0.05 + 1e-9
    assert found.candidates["S"].settings["btrigger"] == (search.best["btrigger"], "searched")
    assert catch["S"] > 0.98 * catch["T"]
    assert catch["S"] != search.outcome["catch"][search.leader]  # fresh draws
    assert exhibits.frontiers(found)[0].csv["search-1"]["met"].any()


def test_a_worst_year_above_the_limit_is_named_where_the_mean_risk_passes():
    risks = {"worst_year_risk": [0.05, 0.106, 0.4], "verdict": ["within", "borderline", "exceeds"]}
    scores = pd.DataFrame(risks, ["A", "B", "C"])
    assert "above 5% under “B” (10.6%). ICES" in worst_year_warning(scores, 0.05)
    assert worst_year_warning(scores, 0.11) == ""


@pytest.mark.slow
def test_the_released_starter_says_when_the_worst_year_breaks_the_limit(run_notebook, root):
    run = run_notebook(root / "tests/released/5a0a289/files/starter/stock.yml", {"replicates": 100})
    worst = run.table("performance", index_col=[0, 1]).loc[("Base", "Tuned stick")]
    assert f"“Tuned stick” ({worst['worst_year_risk']:.1%})" in run.abstract


@pytest.mark.slow
def test_the_report_names_the_rules_that_pass_and_the_cost_of_the_safest(folder, run_notebook):
    def flat(share):
        return {"rule": "constant_catch", "settings": {"level": f"{share} msy"}}

    path = folder.write(
        "assessment",
        replicates=120,
        limit="0.2 bmsy",  # far below the uncertain start, which no rule can change
        objectives={
            "Safe": {"metric": "prob3", "at_most": 0.1},
            "Floor": {"metric": "lowest_catch"},
        },
        reference_set={"productivity": {0.9: 1, 1.1: 3}},
        rules={"Low": flat(0.1), "Higher": flat(0.3), "Greedy": flat(3)},
    )
    run = run_notebook(path, draw=True)
    table, study = run.tables["objectives"], run.variables["study"]
    assert ",".join(table) == "scenario,rule,objective,value,error,threshold,met"
    assert table.query("scenario == 'Reference set' and objective == 'Safe'")["met"].tolist() == [
        True,
        True,
        False,
    ]
    assert "the reference set, “Low” and “Higher” clearly met every objective" in run.abstract
    assert "“Greedy” missed an objective" in run.abstract
    # Neither ever falls below the limit.
    assert "“Low” and “Higher” tie on risk" in run.abstract
    assert "“Low” leaves the stock highest. Choosing it costs" in run.abstract
    assert "safest" not in run.abstract
    by_model = study.results_by_model["value"].xs(("Greedy", "Floor"), level=[1, 2])
    pooled = study.results.loc[("Reference set", "Greedy", "Floor"), "value"]
    assert pooled == pytest.approx(by_model @ [0.25, 0.75])


def choice_among(risks, errors):
    verdicts = {"A": "met", "B": "met", "C": "too close to call", "D": "not met"}
    index = pd.MultiIndex.from_product([verdicts, ["x"]], names=["rule", "objective"])
    results = pd.DataFrame({"verdict": list(verdicts.values())}, index)
    scores = {
        "risk": risks,
        "risk_error": errors,
        "mean_catch": [80, 90, 100, 200],
        "final_status": [1.5, 1.2, 2, 2],
    }
    return RuleChoice.of(results, pd.DataFrame(scores, list(verdicts)), {})


def test_the_choice_among_rules():
    choice = choice_among([0.021, 0.01, 0.05, 0], [0.004, 0.003, 0.01, 0])
    assert choice == RuleChoice(["A", "B"], ["C"], ["D"], "B", "C", 10, 0.1, tied=[])


@pytest.mark.parametrize(
    ("risks", "errors"),
    [([0, 0, 0, 0], [0, 0, 0, 0]), ([0.019, 0.01, 0.05, 0], [0.004, 0.003, 0.01, 0])],
    ids=["no risk", "within two errors of the gap, which are 0.01"],
)
def test_of_rules_that_tie_on_risk_the_safest_leaves_the_stock_highest(risks, errors):
    choice = choice_among(risks, errors)
    assert choice.tied == ["A", "B"]
    assert choice.safest == "A"
    assert choice.cost == 20


def test_many_objectives_run_down_the_page(study):
    objectives = {f"{n}": {"metric": "catch", "at_least": f"{n} msy"} for n in (9, 0.1, 8, 7, 6, 5)}
    found = study(objectives=objectives, scenarios={"Poor": {"productivity": 0.5}})
    for table in (exhibits.scorecard(found), exhibits.scorecard(found, others=True)):
        assert table.shade["Slope"].tolist() == ["red", "green", "red", "red", "red", "red"]


def test_a_verdict_has_a_mark_as_well_as_a_colour(study):
    objectives = {
        "*Yes*": {"metric": "closures", "at_most": 0.5},
        "No": {"metric": "catch", "at_least": "9 msy"},
        "Hard": {"metric": "closures", "at_most": 0.01},
    }
    table = exhibits.scorecard(study(objectives=objectives))
    cells = lay_out(table.frame, shade=table.shade).body[0][1:]
    assert [(c.text[0], c.shaded) for c in cells] == [("✓", "green"), ("✗", "red"), ("?", "amber")]
    assert cells[0].markdown().endswith("{.shaded .green}")
