"""Builds on other people's machines: folders, open files, CRLF, workers, and refusals."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from hcrkit.build import pipeline, provenance, staging
from hcrkit.commands.report import _parameter_files
from hcrkit.errors import InputError
from tests import reports

CASES = sorted(path.stem for path in reports.ROOT.glob("params/*.yml"))


def test_a_folder_stands_for_its_parameter_files(tmp_path, capsys):
    with pytest.raises(InputError, match="holds no parameter file"):
        _parameter_files(tmp_path)
    files = {"b.yml": "notebook: b.ipynb", "A.YAML": "format: 1\nnotbook: a", "b.txt": "notebook:"}
    files |= {"_quarto.yml": "format: 1", "environment.yml": "name: mine"}
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-16")
    assert {path.name for path in _parameter_files(tmp_path)} == {"A.YAML", "b.yml"}
    assert "environment.yml: skipped" in capsys.readouterr().err


class Viewer:
    """Holds a file as Windows does: it cannot be written, and its folder cannot be moved."""

    def __init__(self, monkeypatch):
        self.file, rename, open_ = None, Path.rename, Path.open

        def refusing(original, applies):
            def method(path, *given, **named):
                if self.file and applies(path, given):
                    raise PermissionError(13, "Access is denied", str(path))
                return original(path, *given, **named)

            return method

        moves = refusing(rename, lambda path, _: self.file.is_relative_to(path))
        writes = refusing(open_, lambda path, mode: path == self.file and mode == ("r+b",))
        monkeypatch.setattr(Path, "rename", moves)
        monkeypatch.setattr(Path, "open", writes)
        monkeypatch.setattr(staging.time, "sleep", lambda _: None)


def test_an_open_report_is_found_before_the_build_and_nothing_is_lost(project, monkeypatch):
    viewer, made, pdf = Viewer(monkeypatch), [], project.out / "my cod.pdf"

    def make(path, options, target, folder, request):
        made.append(options.overrides["seed"])
        (folder / pdf.name).write_text(made[-1])
        provenance.write(folder, {"request": request, "inputs": {}})
        viewer.file = pdf if made[-1] == "3" else None

    monkeypatch.setattr(pipeline, "_make", make)
    project.write().build("--set=seed=1")
    (project.out / "notes.txt").write_text("mine")
    before, viewer.file = project.contents(), pdf
    assert "up to date" in project.build("--set=seed=1")
    assert f"{pdf} is open in another program" in project.build("--set=seed=2", status=2)
    assert (made, project.contents()) == (["1"], before)

    viewer.file = None  # and it is opened again during the next build
    assert "finished and kept" in project.build("--set=seed=3", status=2)
    assert project.contents() == before
    viewer.file = None
    project.build("--set=seed=3")
    assert (made, pdf.read_text()) == (["1", "3"], "3")
    assert (project.out / "notes.txt").read_text() == "mine"
    assert [path for path in project.out.parent.iterdir() if path.is_dir()] == [project.out]


@pytest.mark.parametrize("case", ["stock", *CASES])
def test_every_shipped_report_refuses_a_bad_key_or_value(case, tmp_path):
    with pytest.raises(InputError, match="did you mean replicates"):
        reports.run(case, {"replicats": "5"}, tmp_path)
    with pytest.raises(InputError, match="`years`"):
        reports.run(case, {"years": "ten"}, tmp_path)


YEARS = """
    from hcrkit.report import Parameters, Report
    class Inputs(Parameters):
        years: int
    report = Report(Inputs, parameter_file, overrides)
"""


@pytest.mark.slow
def test_a_bad_value_of_the_notebooks_own_key_exits_2_and_loses_nothing(project):
    project.write(YEARS, "md: It runs for `{python} report.parameters.years`.", light=True, years=5)
    project.build()
    before = project.contents()
    message = project.build("--set=years=ten", status=2)
    assert "`years`" in message and "whole number" in message
    assert "cell" not in message
    assert project.contents() == before
    assert [path for path in project.out.parent.iterdir() if path.is_dir()] == [project.out]


def to_crlf(folder):
    for path in filter(Path.is_file, folder.rglob("*")):
        if b"\0" not in (content := path.read_bytes()):
            path.write_bytes(content.replace(b"\n", b"\r\n"))


@pytest.mark.slow
def test_a_crlf_checkout_in_an_ascii_locale_gives_the_same_hash_and_documents(project, root):
    prose = "md: # Résumé\n\nρ is `{python} p.survey`.\n\n::: {when='`{python} 0`'}\nNo.\n:::"
    table = "import pandas as pd\nreport.table(pd.DataFrame({'é': [-1]}), 'a', 'Σ.')"
    project.write(prose.replace("'", '"'), table, survey="−1 ≤ λ")
    home = project.folder.parent
    plain, checkout = home / "plain", home / "checkout"
    shutil.copytree(project.folder, plain)
    for name in ("hcrkit", "_extensions"):
        shutil.copytree(root / name, checkout / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(root / "_quarto.yml", checkout)

    def built(**variables):
        command = [sys.executable, "-m", "hcrkit", "report", ".", "--renderer=embedded"]
        variables = os.environ | {"PYTHONPATH": str(checkout)} | variables
        subprocess.run([*command, "--no-cache"], cwd=plain, env=variables, check=True)
        record = json.loads((plain / "reports/my cod/provenance.json").read_bytes())
        wanted = ("my cod.pdf", "my cod.docx", "tables/a.csv")
        page = (plain / "reports/my cod/my cod.html").read_text(encoding="utf-8")
        shutil.rmtree(plain / "reports")
        return record["request"]["code"], page, [record["outputs"][name] for name in wanted]

    expected = built()
    assert "ρ is −1 ≤ λ." in expected[1]
    to_crlf(checkout)
    to_crlf(plain)
    assert built(LC_ALL="C", PYTHONCOERCECLOCALE="0", PYTHONUTF8="0") == expected
