"""`hcrkit archive`, reading an archive, and rebuilding from one."""

import json
import os
import shutil
import subprocess
from contextlib import chdir
from pathlib import Path

import pytest
from typer.testing import CliRunner

from hcrkit.build import provenance
from hcrkit.build.archiving import write_archive
from hcrkit.cli import app
from hcrkit.errors import InputError
from hcrkit.parameters.archive import newest_before, open_archive, previous_archive
from hcrkit.parameters.file import read_parameters
from tests.report.killing import each_kill, needs_fork

FROZEN = Path(__file__).parents[1] / "released" / "archive-format-1"
needs_links = pytest.mark.skipif(os.name != "posix", reason="needs links")
CELL = """
    from pathlib import Path
    from hcrkit.parameters.archive import previous_archive
    from hcrkit.report import InputFile, InputFolder, Parameters, start
    import helper
    class Inputs(Parameters):
        year: int
        far: InputFile
        run: InputFolder
    p, folder = start.start(Inputs, parameter_file, overrides)
    before = previous_archive(parameter_file, p.year)
    last = (before.report / "tables" / "a.csv").read_text() if before else "none"
    words = [p.year, p.seed, p.far.read_text(), (p.run / "x.txt").read_text(), helper.WORD]
    words += [Path("latest/y.txt").resolve().read_text(), f"after ({last})"]
    (folder / "tables").mkdir()
    _ = (folder / "tables" / "a.csv").write_text(" ".join(map(str, words)))
"""


def archive(project, *options):
    with chdir(project.folder):
        done = CliRunner().invoke(app, ["archive", "my cod.yml", *options], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.output


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


@needs_links
@pytest.mark.slow
def test_three_years_and_then_a_rebuild_from_the_moved_archive_alone(project, tmp_path_factory):
    outside = tmp_path_factory.mktemp("outside")
    home = project.folder
    (outside / "run").mkdir()
    texts = {outside / "far.txt": "far", outside / "run/x.txt": "x", outside / "y.txt": "y"}
    texts |= {home / "helper.py": "WORD = 'own'", home / "part.md": "Included."}
    texts |= {home / "my book.bib": "", outside / "base.yml": "run: run\nreplicates: 5"}
    for path, text in texts.items():
        path.write_text(text)
    (home / "latest").symlink_to(outside)
    keys = {"extends": "latest/base.yml", "far": str(outside / "far.txt")}
    shelf = home / "archive" / "my cod"
    for year in (2019, 2020, 2021):
        project.write(CELL, "md: {{< include part.md >}}", light=True, year=year, **keys)
        project.build("--set=seed=7")
        assert "archived" in archive(project, "--year", str(year))
    assert "up to date" in project.build("--set=seed=7")
    assert "already" in archive(project, "--year", "2021")
    record = provenance.read(project.out)
    assert record["digest"] in project.page()

    # The list of archives is an input, and so is a parent.
    (shelf / "2020").rename(shelf / "away")
    assert list(provenance.changed_archives(record)) == [str(shelf)]
    (shelf / "away").rename(shelf / "2020")
    (outside / "base.yml").write_text("run: run")
    with pytest.raises(InputError, match=r"out of date: .*base\.yml has changed"):
        archive(project, "--year", "2021")

    moved = tmp_path_factory.mktemp("moved") / "kept"
    shutil.move(shelf / "2021", moved)
    shutil.rmtree(outside)
    shutil.rmtree(home)
    home.mkdir()
    assert not any(path.is_symlink() for path in moved.rglob("*"))
    assert set(contents(moved / "previous")) == {Path("archive.json"), Path("report/tables/a.csv")}
    assert "warning" not in project.build(file=str(moved))
    expected = "none"
    for year in (2019, 2020, 2021):
        expected = f"{year} 7 far x own y after ({expected})"
    assert (project.out / "tables/a.csv").read_text() == expected
    assert (project.out / "my cod.html").read_bytes() == (moved / "report/my cod.html").read_bytes()
    open_archive(moved)


@pytest.mark.slow
def test_the_digest_follows_the_inputs_and_not_the_history(project):
    def digest_of(prose, part="One.", *options):
        (project.folder / "part.md").write_text(part)
        project.write(light=True)
        book = json.loads((project.folder / "my book.ipynb").read_text())
        book["cells"][0]["id"] = "first"
        book["cells"].append({"cell_type": "markdown", "id": "a", "metadata": {}, "source": prose})
        (project.folder / "my book.ipynb").write_text(json.dumps(book))
        project.build(*options)
        found = provenance.read(project.out)["digest"]
        assert found in project.page()
        return found

    plain = digest_of("Text.")
    included = digest_of("{{< include part.md >}}")
    assert digest_of("Text.") == plain
    assert len({plain, included, digest_of("{{< include part.md >}}", "Two.")}) == 3


@pytest.fixture(scope="module")
def built_once(new_project):
    project = new_project().write("md: Text.", light=True)
    project.build()
    shutil.copytree(project.folder, project.folder.with_name("start"))
    return project


@pytest.fixture
def built(built_once):
    shutil.rmtree(built_once.folder)
    shutil.copytree(built_once.folder.with_name("start"), built_once.folder)
    return built_once


def as_another_build(project):
    provenance.save(project.out, provenance.read(project.out) | {"digest": "0000aaaa"})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda p: shutil.rmtree(p.out), "holds no report"),
        (lambda p: shutil.rmtree(p.out.parent), "holds no report"),
        (lambda p: p.write("md: New.", light=True), "out of date: .*my book.ipynb"),
        (lambda p: (p.out / "my cod.html").write_text("x"), "my cod.html has been edited"),
    ],
)
def test_a_missing_or_stale_report_is_refused(built, change, message):
    change(built)
    with pytest.raises(InputError, match=message):
        archive(built, "--year=2020")
    assert not (built.folder / "archive").exists()


def test_an_archive_is_replaced_only_when_asked_and_even_then_kept(built):
    with pytest.raises(InputError, match="--year 2020"):
        archive(built)
    archive(built, "--year=2020")
    target = built.folder / "archive/my cod/2020"
    first = contents(target)
    as_another_build(built)
    with pytest.raises(InputError, match="Give --replace"):
        archive(built, "--year=2020")
    assert contents(target) == first
    assert "2020-replaced-1" in archive(built, "--year=2020", "--replace")
    assert open_archive(target).digest == "0000aaaa"
    assert contents(target.with_name("2020-replaced-1")) == first

    (target / "report/my cod.html").write_text("damaged")
    with pytest.raises(InputError, match="damaged"):
        archive(built, "--year=2020", "--replace")
    assert "damaged" in built.build(file=str(target), status=2)
    assert (target / "report/my cod.html").read_text() == "damaged"


@needs_fork
@pytest.mark.slow
def test_archiving_killed_before_any_change_to_a_file_loses_nothing(built, tmp_path):
    archive(built, "--year=2020")
    shelf = built.folder / "archive/my cod"
    first = contents(shelf / "2020")
    shutil.copytree(shelf, tmp_path / "start")
    as_another_build(built)
    report = built.contents()

    def replace():
        write_archive(built.folder / "my cod.yml", built.out.parent, 2020, replace=True)

    def reset():
        shutil.rmtree(shelf)
        shutil.copytree(tmp_path / "start", shelf)

    for _ in each_kill(replace, reset):
        assert open_archive(newest_before(shelf, 2021)).year == 2020
        replace()
        assert open_archive(shelf / "2020").digest == "0000aaaa"
        assert contents(shelf / "2020-replaced-1") == first
        assert built.contents() == report


@pytest.fixture
def frozen(tmp_path):
    """The format-1 archive, beside next year's parameter file."""
    shutil.copytree(FROZEN, tmp_path / "archive/cod/2020")
    return tmp_path / "archive/cod/2020"


def test_format_1_opens(frozen, tmp_path):
    assert previous_archive(tmp_path / "cod.yml", 2020) is None
    found = previous_archive(tmp_path / "cod.yml", 2023, {2019: 101, 2020: 300, 2021: 90})
    assert (found.name, found.year, found.version) == ("cod", 2020, "0.1.0")
    assert found.catches == {2019: 100, 2020: 120}
    keys = read_parameters(found.parameter_file, {}).plain()
    assert (keys["share"], keys["catch"]) == (0.5, "catch.csv")


@pytest.mark.slow
def test_format_1_rebuilds(frozen, project):
    project.build(file=str(frozen))
    table = (project.out.with_name("cod") / "tables/advice.csv").read_text()
    assert table == (frozen / "report/tables/advice.csv").read_text() == "tac\n60.0\n"


def test_converted_line_ends_and_added_files_are_no_damage(frozen):
    for path in filter(Path.is_file, frozen.rglob("*")):
        if b"\0" not in path.read_bytes():
            path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    (frozen / "minutes.txt").write_text("mine")
    assert open_archive(frozen).year == 2020


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_git_keeps_every_file_and_byte(built, tmp_path):
    archive(built, "--year=2020")
    (built.folder / ".gitignore").write_text("*.html\nreport/\n*.ipynb\n")
    (built.folder / ".gitattributes").write_text("* text eol=crlf\n")
    for command in (
        ["init"],
        ["add", "archive"],
        ["checkout-index", "-a", f"--prefix={tmp_path}/"],
    ):
        subprocess.run(["git", *command], cwd=built.folder, check=True, capture_output=True)
    assert contents(tmp_path / "archive/my cod/2020") == contents(
        built.folder / "archive/my cod/2020"
    )


def rewrite(path, old, new):
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda a: (a / "archive.json").unlink(), "damaged: archive.json is missing"),
        (lambda a: (a / "archive.json").write_text("[1"), "damaged: archive.json cannot be read"),
        (lambda a: rewrite(a / "archive.json", '"0.5"', '"5"'), "archive.json has been changed"),
        (lambda a: rewrite(a / "archive.json", '"format": 1', '"format": 2'), "Upgrade hcrkit"),
        (lambda a: rewrite(a / "report/tables/advice.csv", "60", "70"), "advice.csv has been ch"),
        (lambda a: (a / "inputs/cod.yml").unlink(), "inputs/cod.yml is missing"),
        (lambda a: a.rename(a.with_name("2019")), "Name its folder 2020"),
    ],
)
def test_a_damaged_archive_is_refused_and_left(frozen, tmp_path, damage, message):
    damage(frozen)
    before = contents(tmp_path)
    with pytest.raises(InputError, match=message):
        previous_archive(tmp_path / "cod.yml", 2021)
    assert contents(tmp_path) == before


def test_another_stocks_archive_is_known_by_its_name_or_its_catches(frozen, tmp_path):
    with pytest.raises(InputError, match=r"another stock's.* in 2 of 2 years"):
        previous_archive(tmp_path / "cod.yml", 2021, {2019: 500, 2020: 20})
    frozen.parent.rename(tmp_path / "archive/hake")
    with pytest.raises(InputError, match="another stock's: its report is `cod`"):
        previous_archive(tmp_path / "hake.yml", 2021)
