"""The rule_review report, run small."""

import pytest

from hcrkit.errors import InputError
from hcrkit.rules import RULES

DAB = (
    "{natural_mortality: 0.2, oldest: 15, linf: 60, k: 0.2, mature_at: 3, caught_at: 3, "
    "steepness: 0.8, recruitment_sd: 0.3}"
)
CLOSED = "{rule: ices_catch_only, settings: {depleted: true}}"


def two_rules(first, second):
    """Overrides for a study of one stock, in which the rule called `first` is drawn."""
    return {
        "stocks": f"{{dab: {DAB}}}",
        "candidates": f"{{first: {first}, second: {second}}}",
        "variants": "{}",
        "retests": "{}",
        "shown": "[first]",
        "replicates": 10,
    }


def test_every_rule_is_reviewed_run_and_ranked(built):
    report = built("rule_review")
    curves = report.table("response_curves")
    reviewed = set(curves["rule"])
    assert len(reviewed) == 33 and reviewed <= set(RULES)
    assert [name for name in reviewed if f"({name})" not in report.text] == []
    assert (curves.groupby("rule")["response"].std() > 0.01).all()
    result = report.table("performance").set_index(["rule", "start", "stock"]).sort_index()
    assert result.notna().all(axis=None)
    assert all(len(result.loc[name]) == 6 for name in reviewed)
    assert (result.loc["(no fishing)", "yield"] == 0).all()
    # A long-lived stock at 12-18% of B0 cannot reach 40% in 12 years on much the same catch.
    assert result.loc[("two_over_three", "depleted", "long-lived"), "rebuilt"] == 0
    assert "Jardim et al. (2015)" in report.text
    assert "cited in Andrés et al. 2018" in report.text
    assert "_at_target" not in report.text
    assert "Of 13 findings tested" in report.text
    outside = report.table("range").groupby("Rule")["Stock"].agg(list)
    assert outside["ices_rfb"] == ["short-lived"]  # k is 0.6, 0.17 and 0.07
    assert outside["dcac"] == ["short-lived", "medium-lived"]  # M is 0.8, 0.25 and 0.08
    assert len(outside["ices_chr"]) == 3
    assert {"true_length", "target_length", "survey_z"} < set(report.table("retests")["Rule"])
    assert "That contrast mixes the form of a rule with what it was told" in report.text


def test_the_prose_follows_a_different_study(run_notebook):
    halved = "{rule: ices_catch_only, settings: {buffer: 0.5, window: 1}}"
    run = run_notebook("rule_review", two_rules(halved, CLOSED))
    assert "2 rules managed 1 simulated stock (dab)" in run.abstract
    assert "came from first, which was safe in every case" in run.text
    assert "None could be tested with these rules." in run.text
    for absent in (
        "capped 2-over-3",
        "second tests",
        "That contrast",
        "No case was safe",
        "The highest share",
    ):
        assert absent not in run.text
    assert run.figures == ["control-chart", "biomass", "trade-off", "paths"]
    assert run.table("ranks")["Mean Yield"].iloc[-1] == pytest.approx(0)
    assert run.table("settings")["Other settings"].str.contains("buffer = 0").any()

    upper = lower = 0
    for year in run.table("control_chart").itertuples():
        upper = max(0, upper + year.z - 0.5)
        lower = min(0, lower + year.z + 0.5)
        assert (year.upper_cusum, year.lower_cusum) == pytest.approx((upper, lower))
        assert (year.years_in_alarm > 0) == (upper > 0.5 or lower < -0.5)
    assert lower < -0.5


def test_no_rule_is_called_safe_when_each_takes_several_times_fmsy(run_notebook):
    def greedy(times):
        return f"{{rule: ices_msy, settings: {{fmsy: {times} * fmsy, btrigger: 1}}}}"

    run = run_notebook("rule_review", two_rules(greedy(6), greedy(8)))
    assert "No rule was safe in every case" in run.abstract
    assert "None of the 2 rules was safe in every case" in run.text
    assert "No case was safe" in run.text
    assert "came at a cost" not in run.text


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"settling": 30}, "settling must be less than years"),
        ({"retests": "{pid: {}}"}, "pid is already a candidate"),
        ({"shown": "[absent]"}, "absent is not among the candidates"),
        (
            two_rules(
                "{rule: pid, settings: {signal: 6, z_limit: 0.5, juvenile_z_limit: 0.5}}", CLOSED
            ),
            "candidates.first reads juvenile_mortality, which these stocks lack",
        ),
    ],
)
def test_a_study_that_cannot_be_run_is_refused(run_notebook, overrides, message):
    with pytest.raises(InputError, match=message):
        run_notebook("rule_review", overrides)
