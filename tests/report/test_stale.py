"""Links that are moved, colours that are redefined, damaged records and full disks."""

import errno
import json
import os
import shutil
from contextlib import closing

import pytest
from matplotlib import colors, image
from matplotlib.figure import Figure

from hcrkit.build import pipeline, provenance, staging
from hcrkit.build.preview import Preview
from hcrkit.build.server import Page
from hcrkit.errors import InputError
from hcrkit.report import Parameters, Report, start

needs_links = pytest.mark.skipif(os.name != "posix", reason="needs links")
NAMED = """
    from hcrkit.report import InputFile, Parameters, start
    class Inputs(Parameters):
        data: InputFile
    p, folder = start.start(Inputs, parameter_file, overrides)
    word = p.data.read_text()
"""
RESOLVED = "import pathlib\nword = pathlib.Path('latest/word.txt').resolve().read_text()"


def point(link, target):
    link.unlink(missing_ok=True)
    link.symlink_to(target)


def two_runs(project, *copied):
    """Folders `one` and `two`, each with its name in word.txt, and a link to the first."""
    for name in ("one", "two"):
        (project.folder / name).mkdir()
        (project.folder / name / "word.txt").write_text(name)
        for file in copied:
            shutil.copy(project.folder / file, project.folder / name)
    point(project.folder / "latest", "one")


@needs_links
@pytest.mark.slow
@pytest.mark.parametrize("code", [NAMED, RESOLVED], ids=["named", "resolved"])
def test_a_moved_link_rebuilds_with_or_without_a_prose_edit(project, code):
    def built(prose):
        project.write(code, f"md: {prose} `{{python}} word`.", light=True, data="latest/word.txt")
        return project.build()

    two_runs(project)
    built("Is")
    assert ": up to date" in project.build()
    point(project.folder / "latest", "two")
    assert ": built" in project.build()
    assert "Is two." in project.page()
    point(project.folder / "latest", "one")
    built("Was")
    assert "Was one." in project.page()


@needs_links
@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "notebook"),
    [("latest/my cod.yml", "my book.ipynb"), ("my cod.yml", "latest/my book.ipynb")],
)
def test_an_equal_parameter_file_or_notebook_in_another_folder_rebuilds(project, file, notebook):
    project.write("md: Is `{python} open('word.txt').read()`.", light=True, notebook=notebook)
    two_runs(project, "my cod.yml", "my book.ipynb")
    for name in ("one", "two"):
        point(project.folder / "latest", name)
        project.build(file=file)
        assert f"Is {name}." in project.page()


@needs_links
@pytest.mark.slow
def test_the_preview_follows_a_link_and_still_reuses_a_linked_notebook(project, tmp_path_factory):
    def write(prose):
        log = "with open('runs.txt', 'a') as log: log.write('x')"
        cells = NAMED, log, f"md: {prose} `{{python}} word`."
        project.write(*cells, light=True, notebook="here/my book.ipynb", data="word.txt")

    two_runs(project)
    point(project.folder / "here", ".")
    point(project.folder / "word.txt", "latest/word.txt")
    page = Page()
    preview = Preview(project.folder / "my cod.yml", {}, tmp_path_factory.mktemp("p"), page)

    def shown():
        assert preview.is_stale()
        assert preview.refresh() is None
        assert not preview.is_stale()
        return page.get("/", "")[1].decode()

    with closing(preview.snapshots):
        write("Is")
        assert "Is one." in shown()
        write("Was")
        assert "Was one." in shown()
        assert (project.folder / "runs.txt").read_text() == "x"
        point(project.folder / "latest", "two")
        assert "Was two." in shown()


def test_a_redefined_colour_is_drawn(project, tmp_path, monkeypatch):
    monkeypatch.setattr(start, "folder", tmp_path)
    for colour, expected in [("#ff0000", [1, 0, 0]), ("#0000ff", [0, 0, 1])]:
        monkeypatch.setitem(colors.get_named_colors_mapping(), "house", colour)
        report = Report(Parameters, project.write().folder / "my cod.yml")
        figure = Figure(figsize=(1, 1), layout="none")
        figure.add_axes((0, 0, 1, 1)).plot([0, 1], [0, 0], color="house", linewidth=20)
        report.figure(figure, "line", "A line.", alt="It is level.")
        pixels = image.imread(tmp_path / "figures" / "line.png")
        assert pixels[len(pixels) // 2 - 10, pixels.shape[1] // 2, :3].tolist() == expected


@pytest.fixture
def quick(project, monkeypatch):
    """A project whose builds run no notebook, and write their seed into each document."""

    def make(path, options, target, folder, request):
        for name in ("figures", "tables", "_extensions/scr"):
            (folder / name).mkdir(parents=True)
        for suffix in ("ipynb", *options.formats):
            (folder / f"my cod.{suffix}").write_text(options.overrides.get("seed", "1"))
        provenance.write(folder, {"request": request, "inputs": {}})

    monkeypatch.setattr(pipeline, "_make", make)
    return project.write()


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: b"",
        lambda text: text[: len(text) // 2],
        lambda text: b"\xff\0" * 50,
        lambda text: b"[]",
        lambda text: json.dumps(json.loads(text) | {"outputs": None}).encode(),
        lambda text: json.dumps(json.loads(text) | {"inputs": []}).encode(),
    ],
)
def test_a_damaged_record_is_rebuilt_and_nothing_is_lost(quick, damage):
    quick.build("--to", "html,pdf")
    (quick.out / "notes.txt").write_text("mine")
    record = quick.out / "provenance.json"
    record.write_bytes(damage(record.read_bytes()))
    said = quick.build("--set=seed=2")
    assert "provenance.json was damaged" in said and ": built" in said
    assert quick.page() == "2"
    assert (quick.out / "notes.txt").read_text() == "mine"
    assert not (quick.out / "my cod.pdf").exists()  # it holds the old numbers
    assert (quick.out / "set-aside" / "my cod.pdf").read_text() == "1"
    assert ": built" in quick.build("--to", "html,pdf")
    assert (quick.out / "set-aside" / "my cod.pdf").read_text() == "1"


def test_another_programs_provenance_is_not_taken_for_a_damaged_one(tmp_path):
    (tmp_path / "cod").mkdir()
    (tmp_path / "cod" / "provenance.json").write_text('{"made by": "R"}')
    with pytest.raises(InputError, match="not written by"), staging.staged(tmp_path / "cod") as new:
        (new / "provenance.json").write_text("{}")
    assert (tmp_path / "cod" / "provenance.json").read_text() == '{"made by": "R"}'


@pytest.mark.slow
def test_a_real_report_survives_a_full_disk_and_a_damaged_record(project, monkeypatch):
    def full(source, destination, **options):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(source), None, str(destination))

    project.write("md: Good.", light=True).build()
    good = project.contents()
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "copyfile", full)
        said = project.write("md: Better.", light=True).build(status=1)
    assert "the disk is full" in said and "[(" not in said
    assert project.contents() == good
    (project.out / "provenance.json").write_text("{")
    assert ": built" in project.build()
    assert "Better." in project.page()
    assert "Good." in (project.out / "set-aside" / "my cod.html").read_text(encoding="utf-8")
    assert {path for path in project.contents() if "set-aside" not in path.parts} == good.keys()
