"""Failures, reruns and rival builds, through the command."""

import json
import os
import re
import signal
import time

import nbformat
import psutil
import pytest

from hcrkit.build import provenance, staging
from hcrkit.errors import InputError

HTML = ("--to", "html")
# What Report does with the parameters, without the seconds that its imports take.
START = """
    from hcrkit.report import Parameters, start
    p, folder = start.start(Parameters, parameter_file, overrides)
"""


def test_failures_are_short_and_leave_the_last_report(project):
    project.write("md: Good.", light=True).build()
    good = project.contents()
    assert "@tbl-gone" in project.write("md: @tbl-gone", light=True).build(status=1)
    for cell, keys, status, message in [
        ("x = 1\nx / 0", {}, 1, "cell 2, line 2 failed: x / 0\nZeroDivisionError"),
        (START, {"sead": 1}, 2, "`sead` is not a known key: did you mean seed?"),
        ("import os; os._exit(1)", {}, 1, "died in cell 2"),
        ("md: `{python} 1 / 0`", {}, 1, "book.ipynb, cell 2: `{python} 1 / 0` failed.\nZeroDiv"),
    ]:
        said = project.write(cell, light=True, **keys).build(status=status)
        assert message in said and "Traceback" not in said
    assert project.contents() == good
    assert [path.name for path in project.out.parent.iterdir() if path.is_dir()] == ["my cod"]


def test_only_a_change_rebuilds(project, monkeypatch):
    (project.folder / "mine.py").write_text("VALUE = 1")
    (project.folder / "data.txt").write_text("first")
    reads = "import mine\nprint(mine.VALUE, open('data.txt', 'r+').read())"
    leaves_open = """
        import os
        log = open("log.txt", "w")
        log.write(os.getenv("HCRKIT_NO_CACHE", "kept"))
    """
    project.write(reads, leaves_open, light=True)
    # A kernelspec that cannot start shows that the user's own is never used.
    spec = project.folder / "jupyter" / "kernels" / "python3"
    spec.mkdir(parents=True)
    (spec / "kernel.json").write_text('{"argv": ["false"], "language": "python"}')
    monkeypatch.setenv("JUPYTER_PATH", str(spec.parents[1]))
    assert ": built" in project.build()
    assert (project.folder / "log.txt").read_text() == "kept"
    said = project.run(*HTML, env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert ": up to date" in said
    assert not re.search(r"\| +(papermill|matplotlib|numba)$", said, re.M)

    request = provenance.read(project.out)["request"]
    sources = ["mine.py", "data.txt", "my cod.yml", "my book.ipynb", "reports/my cod/my cod.html"]
    for path in [project.folder / name for name in sources]:
        before = path.read_bytes()
        path.write_bytes(before + b"\n")
        assert not provenance.is_current(project.out, request), path.name
        path.write_bytes(before)
        assert provenance.is_current(project.out, request)

    (project.out / "notes.txt").write_text("mine")
    assert ": built" in project.build("--to", "docx", "--set", "seed=2", "--no-cache")
    assert (project.folder / "log.txt").read_text() == "1"
    assert json.loads((project.out / "provenance.json").read_text())["seed"] == 2
    assert (project.out / "notes.txt").read_text() == "mine"
    assert not (project.out / "my cod.html").exists()


def test_a_prose_edit_runs_no_code_but_a_change_of_data_does(project):
    code = """
        from hcrkit.compute.progress import shown
        from hcrkit.report import start
        with open("runs.txt", "a") as log, shown("fitting"): log.write("x")
        (start.folder / "made.csv").write_text("1")
        word = open("word.txt").read()
        print("Computed", word)
    """
    unrun = ["#| eval: false\n1 / 0", "interactive: 1 / 0"]

    def built(word, *cells):
        (project.folder / "word.txt").write_text(word)
        project.write(*cells, *unrun, light=True).build()
        return len((project.folder / "runs.txt").read_text()), project.page()

    built("one", "md: Before.", code, "md: Was `{python} word`.")
    runs, page = built("one", code, "md: After.", "md: Is `{python} word`.")
    assert runs == 1
    assert "Before." not in page
    assert page.index("Computed one") < page.index("After.") < page.index("Is one.")
    assert (project.out / "made.csv").exists()
    runs, page = built("two", code, "md: Is `{python} word`.")
    assert (runs, "Computed two" in page, "Is two." in page) == (2, True, True)
    executed = nbformat.read(project.out / "my cod.ipynb", 4)
    assert executed.cells[3].source == "Is `{python} word`."
    assert [output.name for output in executed.cells[2].outputs] == ["stdout"]  # no progress


def test_two_builds_at_once_and_a_bad_file_among_good(project):
    project.write("md: Good.", light=True)
    (project.folder / "bad.yml").write_text("format: 2")
    with project.start(*HTML) as rival:
        said = project.build("my cod.yml", file="bad.yml", status=2)
        said += rival.communicate(timeout=300)[0]
    assert rival.returncode == 0
    assert "bad.yml: FAILED" in said and "newer" in said
    assert (said.count(": built"), said.count(": up to date")) == (1, 1)


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_a_stopped_build_leaves_no_process_and_no_report(project, name):
    project.write(
        """
        import os, pathlib, subprocess, sys, time
        worker = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(100)"])
        pathlib.Path("new").write_text(f"{os.getpid()} {worker.pid}")
        os.rename("new", "pids")
        time.sleep(100)
        """,
        light=True,
    )
    with project.start() as build:
        while not (project.folder / "pids").exists():
            assert build.poll() is None
            time.sleep(0.05)
        left = [psutil.Process(int(pid)) for pid in (project.folder / "pids").read_text().split()]
        build.send_signal(getattr(signal, name))
        assert "Traceback" not in build.communicate(timeout=60)[0]
    alive = psutil.wait_procs(left, timeout=10)[1]
    assert all(process.status() == psutil.STATUS_ZOMBIE for process in alive)
    assert build.returncode != 0 and not project.out.exists()


def test_a_swap_killed_half_way_is_undone(tmp_path):
    (tmp_path / ".cod.old").mkdir()
    (tmp_path / ".cod.old" / "cod.pdf").write_text("good")
    with staging.locked(tmp_path / "cod"):
        assert (tmp_path / "cod" / "cod.pdf").read_text() == "good"


def test_a_file_that_no_build_wrote_is_never_replaced(tmp_path):
    (tmp_path / "cod").mkdir()
    (tmp_path / "cod" / "cod.pdf").write_text("mine")
    with pytest.raises(InputError, match="not written by"), staging.staged(tmp_path / "cod") as new:
        (new / "cod.pdf").write_text("built")
    assert (tmp_path / "cod" / "cod.pdf").read_text() == "mine"


def test_the_manuals_example_builds_and_runs_by_itself(project, root, monkeypatch):
    page = (root / "docs" / "notebooks.md").read_text(encoding="utf-8")
    page = page.partition("\n## In JupyterLab\n")[0]
    blocks = re.findall(r"```(\w+)\n(.*?)```", page, re.S)
    (_, keys), (_, parameters), *cells = blocks
    project.write(*(f"md: {c}" if kind == "markdown" else c for kind, c in cells), light=True)
    for folder in ("params", "notebooks"):
        (project.folder / folder).mkdir()
    (project.folder / "my book.ipynb").rename(project.folder / "notebooks" / "example.ipynb")
    (project.folder / "params" / "example.yml").write_text(keys)

    before = set(project.folder.rglob("*"))
    script = "\n".join([parameters, *(cell for kind, cell in cells if kind == "python")])
    monkeypatch.chdir(project.folder / "notebooks")
    exec(script, {"__name__": "__main__"})
    assert set(project.folder.rglob("*")) == before

    project.build(file="params/example.yml")
    out = project.folder / "reports" / "example"
    page = (out / "example.html").read_text(encoding="utf-8")
    assert re.search(r"The largest catch is 3,000\st\.", page) and "autumn survey #2" in page
    assert "The highest rate, 30%, is above" in page
    assert ".result" not in (out / "provenance.json").read_text()  # the cache is no input
