"""The reports' tables are those of the release, and the comparison would notice if not."""

import shutil

import pytest

from tests.released import baseline
from tests.reports import SMALL

CASE = "greenland_halibut"
FULL_SIZE = sorted(set(baseline.CASES) - set(SMALL))


@pytest.mark.parametrize("case", FULL_SIZE)
def test_the_tables_equal_the_release(built, case):
    moved = baseline.against_release(case, built(case).folder)
    assert not moved, "\n".join(moved)


@pytest.fixture
def home(tmp_path):
    """A baseline with no recorded differences, and beside it a report that equals it."""
    for copy in (tmp_path / "baseline" / CASE, tmp_path / "report" / "tables"):
        shutil.copytree(baseline.HERE / "baseline" / CASE, copy)
    (tmp_path / "differences.yml").write_text("# Reasons\n")
    return tmp_path


def edit(home, table, old, new):
    path = home / "report" / "tables" / f"{table}.csv"
    assert old.encode() in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode(), 1))


def moved(home, **options):
    return "\n".join(baseline.against_release(CASE, home / "report", home=home, **options))


def test_a_cell_that_moves_is_named(home):
    edit(home, "advice", "14.805", "14.80501")
    assert moved(home) == (
        "advice: row 1 (2010 slope, 2022, 14.1), column advice: was '14.805', is '14.80501'"
    )


@pytest.mark.parametrize(
    ("table", "old", "new", "said"),
    [
        ("advice", "14.805", "", "is ''"),
        ("advice", "14.805", "nan", "is 'nan'"),
        ("advice", ",cap,", ",none,", "column limit"),
        ("advice", "earlier", "before", "the columns were"),
        ("data", "1995,Autumn 2J3K,104.8\n", "", "there were"),
        ("working", "Gain,1,", "Gain,2,", "column Value"),
        ("working", "Gain,1,\n", "", "there were"),
        ("working", "catch for 2022", "catch for 2023", "column Note"),
    ],
)
def test_any_other_change_is_noticed(home, table, old, new, said):
    edit(home, table, old, new)
    assert said in moved(home)


def test_last_bits_and_added_warnings_are_no_change(home):
    edit(home, "advice", "14.805", "14.805000000001")
    edit(home, "working", "Gain,1,\n", "Gain,1,the default\nWarning,,a survey is short\n")
    assert not moved(home)


def accept(home, builds, names=()):
    folders = dict.fromkeys(builds, home / "report")
    return baseline.accept(CASE, folders, names, "The cap was wrong.", home)


def test_an_accepted_difference_is_kept_once_and_pinned_in_its_turn(home):
    edit(home, "advice", "14.805", "15")
    (home / "report/tables/new.csv").write_text("a\n1\n")
    assert accept(home, baseline.BUILDS) == ["advice", "new"]
    assert baseline.reasons(home)[CASE] == [
        {"because": "The cap was wrong.", "tables": ["advice", "new"]}
    ]
    assert len(list(home.glob("corrected/**/advice.csv"))) == 1
    assert not any(moved(home, build=build) for build in baseline.BUILDS)
    edit(home, "advice", ",15,", ",14.805,")
    assert all("was '15', is '14.805'" in moved(home, build=build) for build in baseline.BUILDS)


@pytest.mark.parametrize("changed", baseline.BUILDS, ids=str)
def test_a_change_in_one_build_excuses_no_other(home, changed):
    edit(home, "advice", "14.805", "15")
    (home / "report/tables/tuning.csv").unlink()
    accept(home, [changed], ["advice", "tuning"])
    for build in baseline.BUILDS:
        said = moved(home, build=build)
        assert ("is '15'" in said) == ("tuning: is missing" in said) == (build != changed)


def test_only_named_tables_are_accepted_and_only_they_are_dropped(home):
    edit(home, "advice", "14.805", "15")
    edit(home, "working", "Gain,1,", "Gain,2,")
    (home / "report/tables/tuning.csv").unlink()
    with pytest.raises(SystemExit, match="no build has changed advise"):
        accept(home, baseline.BUILDS, ["working", "advise"])
    assert accept(home, baseline.BUILDS, ["working"]) == ["working"]
    assert "is '15'" in moved(home)
    assert accept(home, baseline.BUILDS) == ["advice"]
    assert moved(home) == "tuning: is missing"


@pytest.mark.parametrize("case", baseline.CASES)
def test_every_difference_has_its_reason(case):
    explained = {name for entry in baseline.reasons()[case] for name in entry["tables"]}
    kept = {path.name.partition(".")[0] for path in baseline.HERE.glob(f"corrected/*/{case}/*")}
    assert kept <= explained
