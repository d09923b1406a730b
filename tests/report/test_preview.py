import json
import os
import re
import subprocess
import sys
from contextlib import closing
from http.client import HTTPConnection

import psutil
import pytest

from hcrkit.build.preview import Preview
from hcrkit.build.server import Page, serve


def get(port, path, host="127.0.0.1"):
    with closing(HTTPConnection("127.0.0.1", port, timeout=100)) as connection:
        connection.request("GET", path, headers={"Host": f"{host}:{port}"})
        response = connection.getresponse()
        return response.status, response.read().decode()


def test_the_server_gives_only_the_document_and_its_links_to_this_machine(tmp_path):
    folder, page = tmp_path / "cod", Page()
    folder.mkdir()
    (folder / "cod.html").write_text('<body><a href="a%20b.csv"><a href="../other.csv"></body>')
    for path in (folder / "a b.csv", folder / "provenance.json", tmp_path / "other.csv"):
        path.write_text("year")
    page.show(folder / "cod.html")
    page.fail("<b>Wrong</b>")
    with serve(page, 0) as server:
        host, port = server.server_address
        try:
            assert host == "127.0.0.1"
            assert "a%20b.csv" in get(port, "/", "localhost")[1]
            assert get(port, "/a%20b.csv") == (200, "year")
            assert json.loads(get(port, "/news")[1])["error"] == "<b>Wrong</b>"
            assert {get(port, path)[0] for path in ("/provenance.json", "/../other.csv")} == {404}
            assert get(port, "/", "localhost.example")[0] == 403
        finally:
            server.shutdown()


CODE = """
    with open("runs.txt", "a") as log: log.write("x")
    catches, counter = [int(open("catch.txt").read())], iter(range(9))
"""


@pytest.fixture
def preview(project, tmp_path_factory):
    page = Page()
    watcher = Preview(project.folder / "my cod.yml", {}, tmp_path_factory.mktemp("p"), page)

    def save(sentence=None):
        """The error, the document's text, and the number of runs so far."""
        if sentence:
            later = "md: Then `{python} catches[-1]`, `{python} next(counter)`."
            project.write(CODE, f"md: {sentence}", "catches.append(7)", later, light=True)
        assert watcher.is_stale()
        error = watcher.refresh()
        assert not watcher.is_stale()
        text = " ".join(re.findall("<p>(?!</p>)(.*?)</p>", page.get("/", "")[1].decode()))
        return error, text, len((project.folder / "runs.txt").read_text())

    with closing(watcher.snapshots):
        yield save
    assert not project.out.parent.exists()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_an_edited_expression_is_evaluated_in_its_place_without_a_run(project, preview):
    (project.folder / "catch.txt").write_text("5")
    preview("First `{python} catches[0]`.")
    error, text, runs = preview("Sum `{python} sum(catches)`.")  # a later cell appends 7
    assert (error, runs) == (None, 1) and text.endswith("Sum 5. Then 7, 0.")

    error, kept, runs = preview("Sum `{python} sum(catch)`.")
    assert "cell 3: `{python} sum(catch)` failed" in error and (kept, runs) == (text, 1)

    error, text, runs = preview("Count `{python} next(counter)`.")  # it changes a later value
    assert runs == 2 and text.endswith("Count 0. Then 7, 1.")


@pytest.fixture
def no_fork(monkeypatch):
    monkeypatch.delattr(os, "fork", raising=False)


@pytest.mark.slow
def test_without_fork_only_an_edited_expression_runs_the_notebook(no_fork, project, preview):
    (project.folder / "catch.txt").write_text("5")
    preview("First `{python} catches[0]`.")
    error, text, runs = preview("At first `{python} catches[0]`.")
    assert (error, runs) == (None, 1) and text.endswith("At first 5. Then 7, 0.")
    error, text, runs = preview("Sum `{python} sum(catches)`.")
    assert (error, runs) == (None, 2) and text.endswith("Sum 5. Then 7, 0.")


@pytest.mark.slow
def test_data_are_watched_even_if_the_first_run_fails_on_them(project, preview):
    assert "FileNotFoundError" in preview("Is `{python} catches[0]`.")[0]
    (project.folder / "catch.txt").write_text("5")
    assert "Is 5." in preview()[1]
    (project.folder / "catch.txt").write_text("6")
    assert "Is 6." in preview()[1]
    (project.folder / "note.txt").write_text("old")
    assert "6 old" in preview("`{python} catches[0]` `{python} open('note.txt').read()`")[1]
    (project.folder / "note.txt").write_text("new")
    assert "6 new" in preview()[1]


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_the_command_serves_and_leaves_no_process(project):
    project.write("import os", "md: Kernel `{python} os.getpid()`.", light=True)
    command = [sys.executable, "-m", "hcrkit", "preview", "my cod.yml", "--no-browser"]
    with subprocess.Popen(
        command, cwd=project.folder, stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            port = int(re.search(r"127.0.0.1:(\d+)", process.stdout.readline())[1])
            assert "shown" in process.stdout.readline()
            assert re.search(r"Kernel \d+", get(port, "/")[1])
            here = [p for p in psutil.process_iter(["cwd"]) if p.info["cwd"] == str(project.folder)]
        finally:
            process.terminate()
    assert process.returncode == 0 and len(here) > 1
    assert all(p.status() == psutil.STATUS_ZOMBIE for p in psutil.wait_procs(here, timeout=10)[1])
