"""The abstracts of real stocks, from `hcrkit init --data`, say only what their points support."""

import re

import pandas as pd
import pytest

from hcrkit.commands.init import init
from hcrkit.report import exhibits

pytestmark = pytest.mark.slow

SMALL = {"replicates": 20, "years": 5, "scenarios": None, "reference_set": None}
UNTUNED = SMALL | {"rules.Tuned stick.tune": None}
BLIM = r"$B_\text{lim}$"
TRIGGER = r"$B_\text{trigger}$"
BMSY = r"$B_\text{msy}$"
FMSY = r"$F_\text{msy}$"


@pytest.fixture
def report(tmp_path, shared_data, run_notebook):
    def report(path, keys):
        init(tmp_path / "stock", data=[shared_data / path])
        return run_notebook(tmp_path / "stock" / "stock.yml", keys)

    return report


def number(pattern, text):
    """The number that stands at the # of a plain pattern."""
    before, after = map(re.escape, pattern.split("#"))
    return float(re.search(rf"{before}([\d,.]*\d){after}", text)[1].replace(",", ""))


def assert_nothing_follows_from_blim(run):
    blim = run.table("reference_points", index_col="point").loc["blim"]
    assert blim["basis"] == "assumed"
    stated = number(f"{BLIM}, is assumed to be #", run.abstract)
    assert stated == pytest.approx(blim["value"], rel=0.01)
    for claim in (
        f"is below {BLIM}",
        f"not below {BLIM}",
        f"times {BLIM}",
        "chance of being below $B_\\text{lim}$ is",
    ):
        assert claim not in run.text
    assert "On the assumed Blim" in run.abstract


def assert_no_tac_is_advised(run):
    assert "No TAC is advised, because “Hockey stick” rests on the assumed" in run.abstract
    assert "gives a TAC" not in run.abstract
    assert "The TAC below is not advice" in run.text


def levels(axes):
    """The named lines of a figure."""
    lines, names = axes.get_legend_handles_labels()
    return {name: line.get_ydata()[0] for name, line in zip(names, lines, strict=True)}


def test_horse_mackerel_is_not_called_safe_on_an_assumed_limit(report):
    run = report("synthesis/horse_mackerel", UNTUNED)
    assert_nothing_follows_from_blim(run)
    assert_no_tac_is_advised(run)
    study = run.variables["study"]
    assert "Blim (assumed)" in levels(exhibits.stock_history(study).figure.axes[0])
    for exhibit in (exhibits.kobe, exhibits.risk_by_year, exhibits.catch_options):
        assert re.search(rf"{re.escape(BLIM)}[^.]* assumed\.", exhibit(study).caption)
    ofl = exhibits.reference_points(study).frame.filter(like="OFL", axis=0).iloc[0]
    assert ofl["value"] == pytest.approx(288_947, abs=1)
    assert "not a council's decision" in ofl["how"]


def test_horse_mackerel_is_below_the_blim_of_ices(report):
    points = {"source": "ICES (2020)", "blim": 834_480, "btrigger": 1_168_272, "fmsy": 0.074}
    run = report(
        "synthesis/horse_mackerel",
        UNTUNED | {"reference_points": points, "data.tacs": {2020: 69_527}},
    )
    assert number(f"# times {BLIM} (834,480 t)", run.abstract) < 1
    assert number(f"The chance of being below {BLIM} is #%", run.abstract) > 50
    assert "ICES (2020)" in run.abstract
    assert BMSY not in run.abstract
    # ICES's advice for 2021.
    assert number("gives a TAC of # t", run.abstract) == pytest.approx(81_376, rel=0.02)


def test_arctic_cod_has_its_ssb_and_f_plainly_without_points(report):
    run = report("ices/stocks/cod.27.1-2.rds", UNTUNED)
    assert_nothing_follows_from_blim(run)
    assert_no_tac_is_advised(run)
    assert re.search(r"at [\d,]+ t, and fishing mortality \(\$F\$\) in \d+ at 0\.\d", run.abstract)
    assert " times $" not in run.abstract


def test_arctic_cod_is_far_above_the_blim_of_ices(report, shared_data):
    official = pd.read_csv(shared_data / "ices/stocks/official_points.csv", index_col="stock")
    points = official.loc["cod.27.1-2"].to_dict() | {"source": "ICES advice for 2021."}
    run = report("ices/stocks/cod.27.1-2.rds", UNTUNED | {"reference_points": points})
    assert number(f"# times {BLIM} (220,000 t)", run.abstract) == pytest.approx(4.6, abs=0.05)
    for said in (
        f"times {TRIGGER} (460,000 t)",
        f"times {FMSY} (0.400)",
        f"The stock is not below {BLIM}",
        "Basis: ICES advice for 2021. ",
        "gives a TAC of",
    ):
        assert said in run.abstract
    assert "assumed" not in run.abstract
    study = run.variables["study"]
    biomass, fishing = exhibits.stock_history(study).figure.axes
    assert levels(biomass) == {"Blim": 220_000, "Btrigger": 460_000}
    assert levels(fishing) == {"Fmsy": 0.4}
    assert exhibits.kobe(study).figure.axes[0].get_xlabel() == "B / Btrigger"
    paths = exhibits.trajectory_pages(study)[0].figure.axes[0]
    assert [line.get_ydata()[0] for line in paths.lines[-2:]] == [220_000, 460_000]


def test_estimated_points_have_their_method_and_their_uncapped_fmsy(report):
    points = {"blim": 220_000, "fmsy": "estimate", "estimation": {"replicates": 50}}
    run = report("ices/stocks/cod.27.1-2.rds", UNTUNED | {"reference_points": points})
    table = run.table("reference_points", index_col="point")
    assert list(table) == ["value", "basis"]
    assert table["basis"][["fmsy", "fmsy_uncapped", "msy"]].tolist() == ["estimated"] * 3
    assert f"times {FMSY}" in run.abstract
    assert "only at second hand" in run.text
    assert {"estimation-curves", "estimation-yield", "estimation-risk"} <= set(run.figures)


def test_sole_has_the_points_of_its_own_file(report):
    run = report("ices/fits/sole_with_points.rda", UNTUNED)
    assert f"times {BLIM} (30,828 t)" in run.abstract
    assert "refpts" in run.abstract
    assert "4,289 t for" in run.text
    assert run.table("reference_points", index_col="point")["basis"]["blim"] == "source"


def test_aleutian_cod_is_measured_against_the_proxy_of_its_file(report):
    run = report("synthesis/aleutian_cod", UNTUNED)
    assert_nothing_follows_from_blim(run)
    assert number(f"# times {BMSY}", run.abstract) == 0.63
    assert "proxy" in run.abstract
    assert "20,317" in run.text  # its OFL


def test_a_lightly_fished_flathead_sole_does_not_fail_the_model(report):
    keys = {"reference_points.blim": "0.5 bmsy", "reference_points.btrigger": "bmsy"}
    run = report("synthesis/flathead_sole", UNTUNED | keys)
    assert number(f"# times {TRIGGER}", run.abstract) == 3.59  # the trigger is the file's Bmsy
    assert "fails its checks" not in run.text
    assert re.search("gives a TAC of .* times the largest catch on record", run.abstract)


def test_vermilion_snappers_rules_tie_and_its_failed_tuning_is_named(report):
    run = report("synthesis/vermilion_eggs", SMALL)
    study = run.variables["study"]
    assert study.tunings["Tuned stick"].value is None
    assert "Tuning failed for “Tuned stick”" in run.abstract
    assert "“Tuned stick” (untuned)" in run.abstract
    for exhibit in (exhibits.scorecard, exhibits.advice, exhibits.catch_options, exhibits.kobe):
        assert "Tuning failed for “Tuned stick”" in exhibit(study).caption
    assert "Tuning failed" in exhibits.tuned(study.tunings).alert  # for released notebooks
    assert "tie on risk" in run.abstract
    assert "safest" not in run.abstract
    final_ssb = study.run["ssb"].sel(scenario="Base").isel(year=-1).median("replicate")
    assert study.choice.safest == final_ssb.idxmax("rule")
