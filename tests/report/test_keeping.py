"""A rebuild loses nothing of the user's, wherever it is stopped."""

import json
import shutil

import pytest

from hcrkit.build import pipeline, provenance
from tests.report.killing import each_kill, needs_fork

ALL = ("--to", "pdf,html,docx")


@pytest.fixture
def quick(project, monkeypatch):
    """Builds run no notebook. Each output holds the year and the seed."""

    def make(path, options, target, folder, request):
        year = int(options.overrides.get("year", 2020))
        text = f"{year} {options.overrides.get('seed', 1)}"
        names = ["my cod.ipynb", "tables/a.csv", "figures/a.svg", "_extensions/scr/a"]
        names += [f"my cod.{suffix}" for suffix in options.formats]
        names += [f"my cod-advice.{suffix}" for suffix in options.formats if suffix != "docx"]
        for name in names:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text)
        record = {"request": request, "inputs": {}, "digest": text, "last_data_year": year}
        provenance.write(folder, record)

    monkeypatch.setattr(pipeline, "_make", make)
    project.write().build(*ALL)
    return project


def documents(project):
    return {path.name: path.read_text() for path in project.out.glob("my cod*")}


@pytest.mark.parametrize("name", ["my cod.docx", "my cod.ipynb", "tables/a.csv"])
def test_each_edit_is_set_aside_and_named(quick, name):
    first = quick.out / "set-aside" / name
    second = first.with_stem(f"{first.stem}-2")
    for text, aside in [("comments", first), ("more comments", second)]:
        (quick.out / name).write_text(text)
        assert f"had been edited. Your copy is kept as {aside}" in quick.build(*ALL)
    assert (first.read_text(), second.read_text()) == ("comments", "more comments")
    assert (quick.out / name).read_text() == "2020 1"
    assert "up to date" in quick.build(*ALL)


def test_one_format_leaves_the_others_while_they_hold(quick):
    before = documents(quick)
    assert "up to date" in quick.build()
    (quick.out / "my cod.docx").write_text("comments")
    quick.build("--no-cache")
    assert documents(quick) == before | {"my cod.docx": "comments"}
    quick.build(*ALL)
    assert (quick.out / "set-aside" / "my cod.docx").read_text() == "comments"


def test_the_others_are_marked_when_out_of_date_until_they_are_built(quick):
    assert "my cod-out-of-date.pdf was not built again" in quick.build("--set=seed=2")
    quick.build("--set=seed=3")
    assert documents(quick) == {
        "my cod.html": "2020 3",
        "my cod-advice.html": "2020 3",
        "my cod.ipynb": "2020 3",
        "my cod-out-of-date.pdf": "2020 1",
        "my cod-advice-out-of-date.pdf": "2020 1",
        "my cod-out-of-date.docx": "2020 1",
    }
    (quick.out / "my cod-out-of-date.docx").write_text("comments")
    quick.build("--set=seed=3", *ALL)
    assert set(documents(quick).values()) == {"2020 3"}
    assert (quick.out / "set-aside" / "my cod-out-of-date.docx").read_text() == "comments"


def test_a_new_year_keeps_the_old_years_report(quick):
    assert "with data to 2020 is kept" in quick.build("--set=year=2021")
    assert set(documents(quick).values()) == {"2021 1"}
    quick.build("--set=seed=2", *ALL)
    quick.build("--set=year=2022")
    kept = {p.parent.name: p.read_text() for p in quick.out.glob("earlier/*/my cod.html")}
    assert kept == {"2020": "2020 1", "2021": "2021 1", "2020-2": "2020 2"}
    assert (quick.out / "earlier/2020/my cod.pdf").read_text() == "2020 1"
    assert (quick.out / "earlier/2020/tables/a.csv").read_text() == "2020 1"


def test_a_released_versions_folder_is_taken_over(quick):
    record = provenance.read(quick.out)
    released = {"request": record["request"] | {"code": "old"}, "inputs": {}}
    (quick.out / "provenance.json").write_text(
        json.dumps(released | {"outputs": record["outputs"]})
    )
    (quick.out / "my cod.docx").write_text("comments")
    quick.build("--set=year=2021", *ALL)
    assert (quick.out / "earlier/undated/my cod.pdf").read_text() == "2020 1"
    assert (quick.out / "set-aside/my cod.docx").read_text() == "comments"


def test_a_folder_made_again_after_a_kill_does_not_cost_the_old_one(quick):
    (quick.out / "notes.txt").write_text("mine")
    quick.out.rename(quick.out.with_name(".my cod.old"))
    quick.out.mkdir()
    assert "my cod-recovered-1" in quick.build()
    assert (quick.out.with_name("my cod-recovered-1") / "notes.txt").read_text() == "mine"


@needs_fork
@pytest.mark.slow
def test_a_build_killed_before_any_change_to_a_file_loses_nothing(quick, tmp_path, monkeypatch):
    monkeypatch.setattr(pipeline, "code_digest", lambda: "same")
    (quick.out / "my cod.docx").write_text("comments")
    (quick.out / "notes.txt").write_text("mine")
    shutil.copytree(quick.out.parent, tmp_path / "start")
    options = pipeline.Options(quick.out.parent, ["html"], None, {"year": "2021"})

    def build():
        pipeline.build(quick.folder / "my cod.yml", options)

    def reset():
        shutil.rmtree(quick.out.parent)
        shutil.copytree(tmp_path / "start", quick.out.parent)

    for _ in each_kill(build, reset):
        build()
        assert [p.read_text() for p in quick.out.glob("set-aside/*")] == ["comments"]
        assert [p.read_text() for p in quick.out.glob("earlier/*/my cod.pdf")] == ["2020 1"]
        assert (quick.out / "notes.txt").read_text() == "mine"
        assert quick.page() == "2021 1"
