"""make.py, with its commands recorded and not run. `make floors` and .ci/run really install."""

import importlib.util
import re
import shutil
import sys
from types import SimpleNamespace

import pytest


@pytest.fixture
def make(root, tmp_path, monkeypatch):
    for name in ("make.py", "pyproject.toml", "requirements.lock"):
        shutil.copy(root / name, tmp_path)
    spec = importlib.util.spec_from_file_location("make", tmp_path / "make.py")
    make = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(make)
    make.commands, make.failing = [], "nothing"

    def start(command, **_):
        make.commands.append(" ".join(command[1:]))
        make.python(make.VENV).parent.mkdir(parents=True, exist_ok=True)
        make.python(make.VENV).touch()
        status = int(make.failing in make.commands[-1])
        return SimpleNamespace(wait=lambda: status, stdout="")

    make.subprocess = SimpleNamespace(Popen=start, run=start)
    monkeypatch.chdir(tmp_path)
    return make


def installs(make, *task):
    make.commands.clear()
    make.main(*task)
    return [line.partition("lock ")[2] for line in make.commands if "--constraint" in line]


def test_each_task_installs_only_what_it_needs_and_only_once(make):
    assert installs(make, "report") == ["--editable ."]
    assert installs(make, "report") == []
    assert installs(make, "lab") == ["--editable .[lab]"]
    assert installs(make, "test") == ["--editable .[dev,cluster,lab]"]
    assert installs(make, "test-slow") == installs(make, "lab") == []
    (make.ROOT / "requirements.lock").write_text("numpy==9")
    assert installs(make, "lab") == ["--editable .[lab]"]
    assert installs(make, "report") == []


def test_pip_takes_over_from_uv(make):
    make.failing = "-m uv"
    make.main("install")
    assert "-m pip install -qq --constraint requirements.lock --editable ." in make.commands


def test_a_failed_install_is_tried_again(make):
    make.failing = "--editable"
    with pytest.raises(SystemExit, match="1"):
        make.main("report")
    make.failing = "nothing"
    assert installs(make, "report") == ["--editable ."]


@pytest.mark.parametrize("tool", ["ruff", "mypy", "pytest"])
def test_any_failing_check_fails_the_test_task(make, tool):
    make.failing = f"-m {tool}"
    with pytest.raises(SystemExit, match="1"):
        make.main("test")


def test_uv_uses_the_registry_that_pip_is_set_to(make, monkeypatch):
    monkeypatch.delenv("UV_DEFAULT_INDEX", raising=False)
    listing = ":env:.index-url='file:///mine'\nglobal.index-url='file:///ours'\nglobal.timeout='9'"
    assert make.uv_settings(listing) == {"UV_DEFAULT_INDEX": "file:///mine"}


def test_reports_are_named_and_options_pass_through(make):
    make.main("report")
    assert make.commands[-1] == "-m hcrkit report params"
    make.main("report", "albacore", "--to", "pdf")
    assert re.fullmatch(r"-m hcrkit report params.albacore\.yml --to pdf", make.commands[-1])


def test_windows_has_its_own_layout(make):
    make.sys = SimpleNamespace(platform="win32", executable=sys.executable)
    assert make.python(make.VENV).parts[-3:] == (".venv", "Scripts", "python.exe")


def test_make_offers_every_task(make, root):
    listed = re.search(r"^TASKS := (.*)", (root / "Makefile").read_text(), re.M)[1]
    assert {"report", *listed.split()} == set(make.TASKS)


def test_every_dependency_has_a_floor_that_ci_builds_with(make, root):
    assert all(re.fullmatch(r"[\w-]+==[\d.]+", pin) for pin in make.oldest())
    assert "typst==0.15" in make.oldest()  # `timestamp=` came in 0.15
    assert "make floors" in (root / ".ci/run").read_text().splitlines()
