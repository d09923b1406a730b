"""Builds on other people's machines: folders, open files, CRLF, workers, and early refusals."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from hcrkit.build import pipeline, provenance, staging
from hcrkit.build.precheck import precheck
from hcrkit.commands.report import _parameter_files
from hcrkit.errors import InputError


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


REFUSE = """
import sys
from contextlib import suppress
from hcrkit.cli import main
out, *files = sys.argv[1:]
for setting in ("replicats=5", "years=ten"):
    sys.argv = ["hcrkit", "report", *files, "--out", out, "--set", setting]
    with suppress(SystemExit):
        main()
print({"pandas", "scipy", "xarray", "matplotlib", "numba", "papermill"} & set(sys.modules))
"""


def test_every_shipped_report_refuses_a_bad_key_or_value_before_any_heavy_import(root, tmp_path):
    folders = [root / "params", root / "hcrkit/starter"]
    command = [sys.executable, "-c", REFUSE, tmp_path, *folders]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert done.stdout.splitlines()[-1] == "set()", done.stderr
    assert done.stderr.count("did you mean replicates") == done.stderr.count("`years`") == 7


KEYS = """
    from hcrkit.report import Parameters, Report
    class Inputs(Parameters):
        years: int
"""
OPENING = "report = Report(Inputs, parameter_file, overrides)"


@pytest.mark.parametrize(
    "between",
    [
        "overrides = {'years': 5}",
        "overrides.update(years=5)",
        "parameter_file = 'other.yml'",
        "if True:\n    Inputs = Parameters",
        "from mine import Inputs",
        "Inputs = eval(open('keys.txt').read())",
        "%run keys.py",
    ],
)
def test_nothing_is_refused_early_if_the_notebook_might_accept_it(project, between):
    paths = project.folder / "my book.ipynb", project.folder / "my cod.yml"
    project.write(KEYS, OPENING, light=True)
    with pytest.raises(InputError, match="`years` is missing"):
        precheck(*paths, {})
    project.write(KEYS, between, OPENING, light=True)
    precheck(*paths, {})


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
