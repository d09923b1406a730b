"""The notebooks under papermill's and Quarto's own commands."""

import shutil
import subprocess
import sys
from types import SimpleNamespace

import nbformat
import pytest
from nbformat import v4

from hcrkit.build.inline import filled
from hcrkit.errors import InputError
from hcrkit.report import quarto

PARAMETERS = 'parameter_file = "../params/cod.yml"\noverrides = {}\ncolour = "red"'
# `start` is what Report does with the parameters, without the seconds that its imports take.
SET_UP = """
from hcrkit.report import InputFile, Parameters, start
from hcrkit.compute.progress import shown
import time
class Inputs(Parameters):
    data: InputFile
data = "its own"
p = start.start(Inputs, parameter_file, overrides)[0]  # as in Report
with shown("fitting"): time.sleep(0.6)
"""
PROSE = """Of `{python} format(p.replicates, "d")`: `{python} p.data.read_text()` `{python} data`
`{python} p.document.serial` `{python} colour` `{python} "@home"` `{python} ""`end

::: {when="`{python} p.seed > 1`"}
`{python} missing`
:::
"""


@pytest.fixture
def folder(tmp_path):
    for name, keys in {"params": "", "other": "replicates: 70\ndocument: {serial: 0123}"}.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "data.txt").write_text(name)
        start = "format: 1\nnotebook: ../notebooks/cod.ipynb\ndata: data.txt\n"
        (tmp_path / name / "cod.yml").write_text(start + keys)
    cells = [
        v4.new_code_cell(PARAMETERS, metadata={"tags": ["parameters"]}),
        v4.new_code_cell(SET_UP),
        v4.new_code_cell("1 / 0", metadata={"tags": ["interactive"]}),
        v4.new_markdown_cell(PROSE),
    ]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    (tmp_path / "notebooks").mkdir()
    book = v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
    nbformat.write(book, tmp_path / "notebooks" / "cod.ipynb")
    return tmp_path


def papermill(folder, *options):
    command = [sys.executable, "-m", "papermill", "notebooks/cod.ipynb", "out.ipynb", *options]
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")


def words(path):
    book = nbformat.read(path, 4)
    assert not any(cell.get("outputs") for cell in book.cells)  # no progress, in particular
    return " ".join(filled(book).cells[-1].source.split()).partition(" :::")[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "shown"),
    [
        ("-p replicates 50 -p colour blue -p document.serial A", "Of 50: params its own A blue"),
        ("-f other/cod.yml", "Of 70: other its own 0123 red"),
        ("-f other/cod.yml -p replicates 5 --cwd notebooks", "Of 5: other its own 0123 red"),
        ("-p parameter_file other/cod.yml", "Of 70: other its own 0123 red"),
    ],
)
def test_papermills_parameters_take_effect(folder, options, shown):
    done = papermill(folder, *options.split())
    assert done.returncode == 0, done.stderr
    assert words(folder / "out.ipynb") == rf"{shown} \@home end"
    [view] = nbformat.read(folder / "out.ipynb", 4).cells[-1].metadata.hcrkit.shown
    assert " ".join(view.markdown.split()).startswith(f"{shown} &#64;home end")


@pytest.mark.slow
def test_a_misspelt_key_fails_papermill(folder):
    done = papermill(folder, "-p", "replicate", "50")
    assert done.returncode and "did you mean replicates?" in done.stderr


@pytest.mark.slow
def test_papermill_treats_other_notebooks_as_ever(folder):
    book = nbformat.read(folder / "notebooks" / "cod.ipynb", 4)
    book.cells[1].source = "import os"
    book.cells[2].source = "print(replicates, os.listdir().count('notebooks'))"
    nbformat.write(book, folder / "notebooks" / "cod.ipynb")
    assert papermill(folder, "-p", "replicates", "50").returncode == 0
    cells = nbformat.read(folder / "out.ipynb", 4).cells
    assert cells[3].outputs[0].text == "50 1\n" and "user_expressions" not in cells[4].metadata


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("quarto"), reason="Quarto is not on PATH")
def test_quartos_parameters_take_effect(folder, monkeypatch):
    monkeypatch.setenv("QUARTO_PYTHON", sys.executable)
    command = ["quarto", "render", "notebooks/cod.ipynb", "--execute", "--no-execute-daemon"]
    command += ["--to", "markdown", "-P", "replicates:50", "-P", "format:1"]
    command += ["-P", "overrides:{document.serial: A}", "-P", "parameter_file:../other/cod.yml"]
    subprocess.run(command, cwd=folder, check=True)
    assert words(folder / "notebooks" / "cod.ipynb") == r"Of 50: other its own A red \@home end"


def injected(monkeypatch, *history):
    shell = SimpleNamespace(history_manager=SimpleNamespace(input_hist_raw=history), user_ns={})
    monkeypatch.setattr(quarto, "kernel_shell", lambda: shell)
    return quarto.injected_keys()


def test_only_the_cell_injected_into_this_run_gives_keys(monkeypatch):
    cell = '# Injected Parameters\nyears = 5\ncolour = "blue"\n'
    assert injected(monkeypatch, "", PARAMETERS, cell, "years = 9") == {"years": 5}
    assert injected(monkeypatch, PARAMETERS, cell, "x = 1", PARAMETERS, "x = 1") == {}
    assert injected(monkeypatch, PARAMETERS, "years = 5") == {}
    assert injected(monkeypatch, PARAMETERS, "# Parameters\nyears = read()") == {}
    with pytest.raises(InputError, match="parameter_file"):
        injected(monkeypatch, PARAMETERS, cell + 'format = 1\nnotebook = "a.ipynb"')
