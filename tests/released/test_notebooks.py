"""Each release's notebooks and parameter files still work unchanged."""

import hashlib
import json
import shutil
from types import SimpleNamespace

import pandas as pd
import pytest

from tests import reports
from tests.released import baseline
from tests.released.baseline import CASES, HERE, RELEASED, RELEASES, SHIPPED, STARTER, TODAY, Build
from tests.released.reads import lost

DIGESTS = {
    "5a0a289": "909dd1e9c9391afd13e59c1d79ac6467993dc2a428b8752c9c47ecc1382bc448",
    "5fe7ba9": "182bbd2fc7100e648093c7980addf81a0f9ca969f2f4e82749f5e5b31b0f25d8",
}
OLDEST = RELEASES[0]
SIZES = reports.SMALL | {
    "albacore": {"replicates": 50, "years": 9},
    "greenland_halibut": {"replicates": 50, "years": 8, "gains": [1], "caps": [0.1]},
    "southern_blue_whiting": {"replicates": 50, "natural_mortality": [0.15, 0.2]},
    "spanner_crab": {"replicates": 50, "years": 9},
    STARTER: {"replicates": 50, "years": 8},
}


@pytest.mark.parametrize("release", RELEASES)
def test_the_files_are_as_released(release):
    digest = hashlib.sha256()
    for folder in ("notebooks", "params", "starter", "init"):
        for path in sorted((HERE / release / "files" / folder).rglob("*")):
            if path.is_file() and path.suffix != ".pyc":
                digest.update(path.read_bytes())
    assert digest.hexdigest() == DIGESTS[release]


def parameters(case):
    return Build(OLDEST, OLDEST).parameter_file(case)


def todays_notebook(case):
    return {"notebook": str(SHIPPED.notebook_file(case))}


def assert_nothing_is_lost(release, name, run):
    path = HERE / release / "reads" / f"{name}.json"
    gone = lost(json.loads(path.read_text(encoding="utf-8")), run.variables)
    assert not gone, "\n".join(gone)


@pytest.mark.slow
@pytest.mark.parametrize("build", RELEASED, ids=str)
@pytest.mark.parametrize("case", CASES)
def test_released_parameters_give_the_released_tables(run_notebook, tmp_path, case, build):
    """Rendering is slow, so the oldest files stand for the later ones in that."""
    own = Build(build.parameters, build.parameters)
    same_notebook = build.notebook_file(case).read_bytes() == own.notebook_file(case).read_bytes()
    if build != own and same_notebook:
        pytest.skip("today's notebook is the released one")
    if build.parameters == OLDEST:
        folder = reports.build(build.parameter_file(case), build.overrides(case), tmp_path)
    else:
        run = run_notebook(build.parameter_file(case), build.overrides(case))
        folder = run.folder
        if build == own:
            assert_nothing_is_lost(build.notebook, case, run)
    moved = baseline.against_release(case, folder, build)
    assert not moved, "\n".join(moved)


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_both_notebooks_agree_on_a_small_study(run_notebook, case):
    old = run_notebook(parameters(case), SIZES[case])
    new = run_notebook(parameters(case), SIZES[case] | todays_notebook(case))
    tables = baseline.tables_in(old.folder)
    released = baseline.expected(case, Build(OLDEST, OLDEST))
    assert set(released) <= set(tables)
    todays = baseline.expected(case, Build(OLDEST, TODAY))
    shared = {name: tables[name] for name in released if todays.get(name) == released[name]}
    moved = baseline.differences(shared, baseline.tables_in(new.folder))
    assert not moved, "\n".join(moved)


# The folders that `hcrkit init --data` wrote. Each has a reference set, a tuned rule and scenarios.
STARTED = sorted(HERE.glob("*/files/init/*/stock.yml"))
SMALL = {"replicates": 24, "years": 6}
# Other people's data are not kept here. Each has its last SSB, as the source gives it.
SHARED = {
    "two_sexes": ("ss3_3.30_example", {2022: 9552.99}),
    "flstock": ("flr_plaice", {2017: 913_290}),
}
TABLES = {"advice", "checks", "history", "objectives", "performance", "reference_points", "tuning"}
# The other side of the starter's branches: no objectives, no reference set, another curve.
PLAIN = {
    "objectives": None,
    "reference_set": None,
    "scenarios": None,
    "rules.Tuned stick.tune.objective": None,
    "limit": 2000,
    "ages.recruitment.curve": "segmented",
}


def started(path, folder, data=None):
    """The folder as its user has it, with the released notebook."""
    shutil.copytree(path.parent, folder, dirs_exist_ok=True)
    shutil.copy(path.parents[2] / "starter" / "stock.ipynb", folder)
    if data:
        shutil.copytree(data, folder / "data")
    return folder / "stock.yml"


def release_of(path):
    return path.relative_to(HERE).parts[0]


def true_ssb(path):
    """That of the stock from which the made tables at age were simulated."""
    return pd.read_csv(path.parents[1] / "true_ssb.csv", index_col="year")["ssb"]


@pytest.mark.slow
@pytest.mark.parametrize("path", STARTED, ids=lambda path: f"{release_of(path)}-{path.parent.name}")
def test_the_released_starter_runs_on_each_kind_of_data(run_notebook, tmp_path, request, path):
    kind = path.parent.name
    data = None
    if kind in SHARED:
        data = request.getfixturevalue("shared_data") / "assessments" / SHARED[kind][0]
    run = run_notebook(started(path, tmp_path, data), SMALL)
    assert_nothing_is_lost(release_of(path), f"init-{kind}", run)
    assert set(run.tables) >= TABLES
    assert "the reference set" in run.text
    assert list(run.variables["study"].tunings) == ["Tuned stick"]
    ssb = run.table("history", index_col="year")["ssb"]
    if kind in SHARED:
        assert ssb.tail(1).to_dict() == pytest.approx(SHARED[kind][1], rel=0.01)
    elif kind == "assessment":
        assert ssb.to_dict() == pytest.approx(true_ssb(path).to_dict(), rel=1e-4)
    elif kind == "catch_at_age":  # fitted to catches with a CV of 10%, and a survey with 15%
        assert (ssb / true_ssb(path)).median() == pytest.approx(1, abs=0.1)
        assert "retrospective" in run.figures


@pytest.mark.slow
@pytest.mark.parametrize(
    "path", [path for path in STARTED if path.parent.name == "assessment"], ids=release_of
)
def test_the_released_starter_renders_without_objectives_or_a_reference_set(tmp_path, path):
    overrides = {key: json.dumps(value) for key, value in (SMALL | PLAIN).items()}
    folder = reports.build(started(path, tmp_path), overrides, tmp_path / "reports")
    page = " ".join((folder / "stock.html").read_text(encoding="utf-8").split())
    assert "a segmented curve" in page
    assert "the base case" in page
    assert (folder / "stock.pdf").exists()


def test_a_lost_member_is_named():
    recorded = {"study.stock.ages.diagnostics": "attribute", "study.tunings.[].value": "attribute"}
    stock = SimpleNamespace(ages=SimpleNamespace(diagnostics=None))
    study = SimpleNamespace(stock=stock, tunings={"Stick": SimpleNamespace(value=1)})
    assert not lost(recorded, {"study": study})
    stock.ages = None
    study.tunings["Stick"] = SimpleNamespace(setting=1)
    assert lost(recorded, {"study": study}) == [f"{path}: it is gone" for path in recorded]
