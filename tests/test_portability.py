"""What differs on Windows, as far as it can be imitated, and what other libraries may change."""

import ast
import os
import subprocess
import sys

import pytest

from hcrkit.commands import code_pages  # noqa: F401 (it registers the error handler)

# Documented for use by others, in spite of the underscore.
PROTOCOLS = {"_replace", "_asdict", "_fields", "_make", "_exit", "_getframe"}


@pytest.fixture(scope="module")
def library(root):
    paths = [*(root / "hcrkit").rglob("*.py"), root / "make.py"]
    trees = {path.relative_to(root): ast.parse(path.read_bytes()) for path in paths}
    return [(path, node) for path, tree in trees.items() for node in ast.walk(tree)]


def test_every_text_file_is_opened_with_an_encoding(library):
    lacking = []
    for path, call in library:
        if isinstance(call, ast.Call):
            name = getattr(call.func, "attr", getattr(call.func, "id", ""))
            texts = [each.value for each in call.args if isinstance(each, ast.Constant)]
            keywords = {keyword.arg for keyword in call.keywords}
            method = isinstance(call.func, ast.Attribute)
            if name == "open" and not ast.unparse(call).startswith(("webbrowser", "gzip", "lzma")):
                is_text = not any("b" in str(text) for text in texts)
            elif name in ("run", "Popen", "check_output"):
                is_text = "text" in keywords
            else:
                is_text = method and name in ("read_text", "write_text")
            if is_text and "encoding" not in keywords and "utf-8" not in texts:
                lacking.append(f"{path}:{call.lineno}")
    assert not lacking


def test_no_private_name_of_another_library_is_used(library):
    def is_private(name):
        return name.startswith("_") and not name.endswith("_") and name not in PROTOCOLS

    own, used = set(), {}
    for path, node in library:
        if path.name == "r_parser.py":  # tests/io checks its fallback to the public parser
            continue
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            own.add(node.name)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            own.add(node.id)
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) == "self":
            own.add(node.attr)
        elif isinstance(node, ast.Attribute):
            used[node.attr] = path
        elif isinstance(node, ast.Subscript) and isinstance(node.slice, ast.Constant):
            used[str(node.slice.value)] = path
        elif isinstance(node, ast.ImportFrom) and not node.module.startswith("hcrkit"):
            used |= dict.fromkeys([*node.module.split("."), *(n.name for n in node.names)], path)
    assert not {name: path for name, path in used.items() if is_private(name) and name not in own}


@pytest.mark.parametrize(
    ("text", "page", "shown"),
    [
        ("−0.0056 ≤ λ ≠ Δ", "cp1252", "-0.0056 <= lambda != Delta"),
        ("year⁻¹, B₂₉", "cp1252", "year^-1, B_29"),
        ("é ± 2 × 3", "cp1252", "é ± 2 × 3"),
        ("é ± 2 × 3², Šibenik", "ascii", "e +/- 2 * 3^2, Sibenik"),
        ("鱈", "cp850", "\\u9c48"),
    ],
)
def test_what_a_code_page_lacks_is_spelled_out(text, page, shown):
    assert text.encode(page, "hcrkit").decode(page) == shown


def test_redirected_output_keeps_its_minus_signs():
    command = [sys.executable, "-m", "hcrkit", "rules", "target_and_slope"]
    done = subprocess.run(
        command, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True, check=True
    )
    assert b"-0.0056" in done.stdout
    assert b"?" not in done.stdout


def test_no_two_files_differ_only_in_case_and_checkouts_keep_their_line_ends(root):
    folders = ("hcrkit", "notebooks", "params", "docs", "tests")
    names = [str(path).lower() for folder in folders for path in (root / folder).rglob("*")]
    assert len(names) == len(set(names))
    assert "* text=auto eol=lf" in (root / ".gitattributes").read_text().splitlines()


OWN_JOBLIB = """
import os, time, joblib
from functools import partial
from pathlib import Path
from hcrkit.compute.workers import run_all

def sign_in(turn, place):
    Path(f"{turn} {os.getpid()}").touch()
    while len(list(Path().glob(f"{turn} *"))) < 2:  # so a worker must take part
        time.sleep(0.01)
    return os.getpid()

for turn in range(2):
    assert len(set(run_all([partial(sign_in, turn, place) for place in range(2)]))) == 2
    print(joblib.Parallel(n_jobs=2)(joblib.delayed(abs)(n) for n in (-1, -2)))
"""


@pytest.mark.slow
def test_workers_need_no_fork_or_main_guard_and_leave_the_users_joblib_working(tmp_path, root):
    (tmp_path / "script.py").write_text("import os; del os.fork\n" + OWN_JOBLIB)
    variables = os.environ | {"HCRKIT_JOBS": "2", "HCRKIT_NO_CACHE": "1"}
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, env=variables, capture_output=True, timeout=200
    )
    assert (done.stdout.split(), done.stderr) == ([b"[1,", b"2]"] * 2, b"")
