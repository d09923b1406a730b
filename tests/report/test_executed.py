"""`hcrkit report out.ipynb`."""

import subprocess
import sys

import nbformat
import pytest
from nbformat import v4

from hcrkit.parameters.schema import Document
from hcrkit.report.front import front_matter
from hcrkit.report.markup import MIME


def papermill(project, *options):
    command = [sys.executable, "-m", "papermill", "my book.ipynb", "out.ipynb", "-k", "python3"]
    command += ["-l", "python", "-p", "parameter_file", "my cod.yml", *options]
    return subprocess.run(command, cwd=project.folder, capture_output=True, encoding="utf-8")


def executed(project, *cells, name="out.ipynb"):
    """As papermill leaves a notebook whose first cell made a report, on another machine."""
    own = {"front": front_matter(Document(), "Cod"), "notebook": "/elsewhere/cod.ipynb"}
    output = v4.new_output("display_data", {MIME: own})
    first = v4.new_code_cell("Report()", execution_count=1, outputs=[output])
    notebook = v4.new_notebook(cells=[first, *cells], metadata={"papermill": {"parameters": {}}})
    (project.folder / name).parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(notebook, project.folder / name)


@pytest.mark.slow
def test_papermills_output_is_rendered_and_not_run_again(project):
    code = """
        open("runs.txt", "a").write("x")
        figure, axes = subplots()
        report.figure(figure, "empty", "Nothing.", alt="Bare axes.")
    """
    prose = "md: Of `{python} p.replicates` replicates (@fig-empty), `r x`."
    project.write(code, "interactive: 1 / 0", "#| eval: false\n1 / 0", prose)
    done = papermill(project, "-p", "replicates", "37", "-p", "document.title", "Draft")
    assert done.returncode == 0, done.stderr
    before = (project.folder / "out.ipynb").read_bytes()
    said = project.build("--to", "pdf,html,docx", file="out.ipynb")
    assert "out.ipynb, cell 6: `r x`" in said
    folder = project.folder / "reports" / "out"
    page = (folder / "out.html").read_text(encoding="utf-8")
    assert "Of 37 replicates" in page
    assert "<title>Draft</title>" in page
    assert all((folder / name).is_file() for name in ("out.pdf", "out.docx", "figures/empty.png"))
    assert (project.folder / "runs.txt").read_text() == "x"
    assert (project.folder / "out.ipynb").read_bytes() == before
    assert "up to date" in project.build("--to", "pdf,html,docx", file="out.ipynb")


@pytest.mark.slow
def test_a_failed_run_is_refused_with_its_cell(project):
    project.write("x = 1", "1 / 0", "y = 2", light=True)
    assert papermill(project).returncode
    said = project.build(file="out.ipynb", status=2)
    assert "cell 3 failed when the notebook ran: ZeroDivisionError" in said


def test_a_notebook_that_has_not_been_run_is_refused(project):
    said = project.write().build(file="my book.ipynb", status=2)
    assert "has not been executed by papermill" in said
    assert "name its parameter file" in said


@pytest.mark.parametrize(
    "state", [{}, {"execution_count": 2, "metadata": {"papermill": {"status": "running"}}}]
)
def test_a_run_that_stopped_early_is_refused(project, state):
    executed(project, v4.new_code_cell("x = 1", **state))
    assert "cell 2 has not been executed" in project.build(file="out.ipynb", status=2)


def test_a_value_that_failed_in_the_last_cell_is_refused(project):
    executed(project, v4.new_markdown_cell("`{python} misspelt`"))
    assert "`{python} misspelt` has no value" in project.build(file="out.ipynb", status=1)


def test_a_setting_or_a_broken_file_is_refused(project):
    executed(project)
    assert "--set cannot change" in project.build("--set", "seed=2", file="out.ipynb", status=2)
    (project.folder / "out.ipynb").write_text('{"cells": [')
    assert "not a Jupyter notebook" in project.build(file="out.ipynb", status=2)


def test_nothing_of_the_users_is_overwritten(project):
    executed(project, name="my cod.ipynb")
    project.out.mkdir(parents=True)
    (project.out / "my cod.html").write_text("mine")
    assert "was not written by hcrkit" in project.build(file="my cod.ipynb", status=2)
    assert project.page() == "mine"

    (project.out / "my cod.html").unlink()
    project.build(file="my cod.ipynb")
    before = project.contents()
    executed(project, name="other/my cod.ipynb")
    assert "made from another file" in project.build(file="other/my cod.ipynb", status=2)
    assert "its own sources" in project.build(file="reports/my cod/my cod.ipynb", status=2)
    assert project.contents() == before
