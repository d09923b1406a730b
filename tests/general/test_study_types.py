"""An editor can complete a study's members, and a type checker finds a misspelt one."""

import re
import subprocess
import sys

import jedi
import pytest

OPENING = """\
from hcrkit.studies import GeneralStudy, Plan

study = GeneralStudy(Plan(rules={}))
"""
RIGHT = """\
year: int = study.final_year
tac: float = study.advised.tac
last: int = study.stock.last_year

from hcrkit.assessment import ProductionFit

if isinstance(study.stock.fit, ProductionFit):
    print(study.stock.fit.draws)
"""
MISSPELT = {
    "advized": "study.advized",
    "last_yaer": "study.stock.last_yaer",
    "darws": "study.stock.fit.darws",
}


@pytest.mark.slow
def test_mypy_finds_each_misspelt_member_and_passes_the_rest(root, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(OPENING + RIGHT + "\n".join(MISSPELT.values()), encoding="utf-8")
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", "--no-error-summary"]
    done = subprocess.run(
        [*command, str(script)], cwd=root, capture_output=True, encoding="utf-8", check=False
    )
    errors = [line for line in done.stdout.splitlines() if ": error: " in line]
    assert all("has no attribute" in line for line in errors), done.stdout
    assert set(re.findall(r'has no attribute "(\w+)"', done.stdout)) == set(MISSPELT)
    # Were the fit of type `Any | None`, its None alone would bring that error.
    assert re.search(r'Item "ProductionFit" of .* has no attribute "darws"', done.stdout)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("typed", "members"),
    [
        ("study.", {"stock", "advised", "scores", "tune"}),
        ("study.stock.", {"catch", "ssb", "fit", "last_year"}),
    ],
)
def test_members_are_completed_before_anything_is_run(root, tmp_path, monkeypatch, typed, members):
    monkeypatch.setattr(jedi.settings, "cache_directory", str(tmp_path))
    script = jedi.Script(
        OPENING + typed, project=jedi.Project(root), environment=jedi.InterpreterEnvironment()
    )
    assert members <= {completion.name for completion in script.complete()}
