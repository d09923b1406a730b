"""The exhibits, on a study small enough to work by hand."""

import re
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from hcrkit.errors import InputError
from hcrkit.mse import AdviceHistory
from hcrkit.mse.tuning import Tuning
from hcrkit.report import exhibits, plot_retrospective
from hcrkit.report.exhibits.labels import four_figures, weight_format

ODD = r"_z $\nonsense$ *b*"
RULES, SCENARIOS = [ODD, "a"], ["Base", "Bad"]


@pytest.fixture(autouse=True)
def closed_figures():
    plt.close("all")


@pytest.fixture
def study():
    """Biomass is 50 and then 150 under the first rule, twice that under the second."""
    coords = {"scenario": SCENARIOS, "rule": RULES, "replicate": [0, 1], "year": [2001, 2002]}
    ssb = xr.DataArray(np.ones((2, 2, 2, 2)) * [[[50, 150]], [[100, 300]]], coords)
    run = xr.Dataset({"ssb": ssb, "catch": ssb / 10, "fishing_mortality": 0 * ssb + 0.1})
    scores = {
        "risk": [0.06, 0.01, 0.5, 0.02],
        "mean_catch": [10.0, 20, 5, 15],
        "catch_variation": 0.1,
        "verdict": ["borderline", "within", "exceeds", "within"],
    }
    index = pd.MultiIndex.from_product([SCENARIOS, RULES], names=["scenario", "rule"])
    stock = SimpleNamespace(
        catch=pd.Series({1999: 8.0, 2000: 9.0}),
        ssb=pd.DataFrame({1999: [80.0], 2000: [40.0]}),
        points=pd.DataFrame({"bmsy": [100.0], "b0": [400.0]}),
        last_year=2000,
        ssb_in_eggs=False,
        **dict.fromkeys(["model", "fit", "ages"]),
    )
    stock.points_in_use = stock.points
    return SimpleNamespace(
        parameters=None,
        points={},
        tunings={},
        searches={},
        run=run.assign(bmsy=100.0, b0=400.0, fmsy=0.2, blim=40.0),
        scores=pd.DataFrame(scores, index),
        stock=stock,
        candidates=dict.fromkeys(RULES),
        chosen="a",
        unit="$t$",
        risk=0.05,
        year=2001,
        final_year=2002,
        circumstances=None,
        objectives={},
        choice=None,
        judged_in="Base",
    )


@pytest.fixture
def swept(study):
    """Two caps, in no sorted order. The second doubles every score."""
    numbers = study.scores.drop(columns="verdict")
    both = pd.concat({0.2: numbers, 0.1: 2 * numbers}, names=["cap"])
    return both.reorder_levels(["scenario", "rule", "cap"])


def lines(axes):
    return [list(line.get_ydata()) for line in axes.lines]


@pytest.mark.parametrize(
    "name",
    [
        *("index_fits", "surveys", "parameters", "residuals", "retrospective"),
        *("recruits", "biology", "envelopes", "circumstances"),
    ],
)
def test_one_that_does_not_apply_is_none(study, name):
    assert getattr(exhibits, name)(study) is None


def test_a_borderline_risk_is_shaded_only_where_no_verdict_is_shown(study):
    base = exhibits.performance(study, ["risk", "verdict"])
    assert base.shade.tolist() == [False, False]
    assert not base.save and base.csv["performance"] is study.scores
    every = exhibits.performance(study, ["risk"], scenario=None)
    assert every.shade.tolist() == [True, False, True, False]
    assert every.save and "above 5% are shaded" in every.caption
    assert exhibits.robustness(study, ["risk", "verdict"]).shade.tolist() == [True, False]
    study.scores = study.scores.loc[["Base"]]
    assert exhibits.robustness(study) is None


def test_trajectories_put_the_past_and_the_limit_on_the_scale_of_the_future(study):
    stock, _, catch, _ = exhibits.trajectories(study, over="b0", cap=12, target=0.5).figure.axes
    assert lines(stock)[-4:] == [[0.125, 0.375], [0.2, 0.1], [0.1, 0.1], [0.5, 0.5]]
    assert lines(catch)[-2:] == [[8, 9], [12, 12]]
    by_scenario = exhibits.trajectories(study, scenarios=["Bad"])
    assert by_scenario.alt.endswith("In 2002 the median B / Bmsy is 3.00 under Bad.")
    assert "past" not in by_scenario.caption


def test_kobe_and_trade_off_place_each_rule(study):
    def points(exhibit):
        return exhibit.figure.axes[0].collections[-1].get_offsets().tolist()

    assert points(exhibits.kobe(study)) == [[1.5, 0.5], [3, 0.5]]
    assert points(exhibits.kobe(study, (2001, 2002), over="b0")) == [[0.25, 0.5], [0.5, 0.5]]
    assert points(exhibits.trade_off(study)) == [[10, 6], [20, 1]]
    assert points(exhibits.trade_off(study, worst=True)) == [[10, 50], [20, 2]]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("performance", {"columns": ["rsk"]}, "did you mean risk"),
        ("performance", {"scenario": "bad"}, "no scenario 'bad'"),
        ("trajectories", {"rules": ["b"]}, "no rule 'b'"),
        ("trajectories", {"rules": RULES, "scenarios": SCENARIOS}, "under one rule"),
        ("kobe", {"over": "ssb_f0"}, "choose from bmsy, b0"),
        ("kobe", {"years": (2000, 2002)}, "does not cover 2000–2002"),
    ],
)
def test_a_wrong_option_is_named(study, name, options, message):
    with pytest.raises(InputError, match=message):
        getattr(exhibits, name)(study, **options)


def test_a_sweep_keeps_its_order_and_finds_the_worst_scenario(study, swept):
    table = exhibits.sweep_table(study, swept).frame
    assert list(table.index) == RULES
    assert table["Worst risk (%)"].to_dict("list") == {"0.2": [50, 2], "0.1": [100, 4]}
    first, _, as_set = exhibits.sweep_trade_off(study, swept).figure.axes[0].collections
    assert first.get_offsets().tolist() == [[10, 50], [20, 100]]
    assert as_set.get_offsets().tolist() == [[10, 50], [20, 2]]


def test_a_rule_that_could_not_be_tuned_has_no_value():
    row = exhibits.tuned({"a": tuning(None)}).frame.loc["a"]
    assert (row["their_risks"], row["value"], row["risk"]) == ("10.0%–30.0%", None, None)
    assert exhibits.tuned({}) is exhibits.tuning({}, 0.05) is None


def tuning(value):
    curve = pd.DataFrame({"metric": [0.1, 0.3], "error": 0.01}, pd.Index([1, 2], name=ODD))
    return Tuning(value, value, 0.1, 0.01, curve, "")


def history():
    index = pd.MultiIndex.from_product([RULES, [2000, 2001]], names=["rule", "year"])
    return AdviceHistory(pd.DataFrame({"advice": [1.0, 2, 3, 4]}, index), {})


def test_past_advice_stands_beside_the_catch_of_its_own_year(study):
    frame = exhibits.past_advice_table(study, history()).frame
    assert frame.fillna(-1).to_dict("list") == {ODD: [1, 2], "a": [3, 4], "Catch": [9, -1]}


@pytest.mark.parametrize(
    "make",
    [
        lambda study, swept: exhibits.sweep_trade_off(study, swept),
        lambda study, swept: exhibits.past_advice(study, {ODD: history()}),
        lambda study, swept: exhibits.tuning({ODD: tuning(1.5)}, 0.2),
        lambda study, swept: exhibits.heat_map(swept.loc["Base"], "heat", "Scores.", ODD),
    ],
)
def test_a_figure_takes_users_text_as_text(study, swept, make):
    one = make(study, swept).figure
    assert not plt.get_fignums()  # or Jupyter would show it before it is asked to
    one.set_layout_engine("none")
    one.draw_without_rendering()  # read as maths, the labels would fail here
    assert any("nonsense" in text.get_text() for text in one.findobj(plt.Text))


def test_the_retrospective_draws_each_peel_as_it_is_with_the_whole_fit_on_top():
    index = pd.MultiIndex.from_tuples([(0, 2000), (0, 2001), (0, 2002), (1, 2000), (1, 2001)])
    peels = pd.DataFrame({"ssb": [9, 10, 12, 8, 11], "fbar": 0.3, "recruits": 5}, index)
    axes = plot_retrospective(peels, peels.iloc[0], years=2).axes[0]
    assert lines(axes) == [[11], [10, 12]]
    assert axes.lines[-1].get_color() == "black" and not axes.collections


def test_numbers_in_tables_keep_four_figures():
    shown = [four_figures(value) for value in (0, 0.012346, 1.5, 999.96, 123456.7)]
    assert shown == ["0", "0.01235", "1.500", "1,000", "123,457"]
    formats = [weight_format([0, np.nan, largest]) for largest in (0, 0.5, 14.2, 9730)]
    assert formats == [",.0f", ",.4f", ",.2f", ",.0f"]


@pytest.mark.slow
def test_the_manuals_examples_run_and_it_lists_every_exhibit(root):
    page, names = (root / "docs/exhibits.md").read_text(encoding="utf-8"), {}
    for block in re.findall(r"```python\n(.*?)```", page, re.S):
        exec(block, names)
    for call, shown in re.findall(r"^\| `(say[.(].*?)` \| `(.*?)` \|", page, re.M):
        assert eval(call, names) == shown
    assert [name for name in exhibits.__all__ if not re.search(f"`{name}[`(]", page)] == []
