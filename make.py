"""Set up .venv with what a task needs, and run the task. Needs only Python 3.11 or newer.

python make.py report [NAME ...]   build every report in params/, or the named ones
python make.py test                lint, check types, and test
python make.py lab                 open the notebooks in JupyterLab
python make.py install             only set up the `hcrkit` command

For developers: types, test-quick, test-slow, floors, extension, bench, lock, clean.
See docs/install.md.
"""

from __future__ import annotations

import ast
import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
LIBRARY = ["--editable", "."]
TESTING = ["--editable", ".[dev,cluster,lab]"]
EXTENSION = ROOT / "labextension"


def scripts(venv: Path) -> Path:
    return venv / ("Scripts" if sys.platform == "win32" else "bin")


def python(venv: Path) -> Path:
    return scripts(venv) / ("python.exe" if sys.platform == "win32" else "python")


def start(*arguments: object, venv: Path = VENV, **variables: str) -> subprocess.Popen:
    """Start the Python of an environment, with that environment's programs first on PATH."""
    path = os.pathsep.join([str(scripts(venv)), os.environ.get("PATH", "")])
    cache = {"HCRKIT_CACHE": str(ROOT / ".hcrkit_cache")}
    environment = {**cache, **os.environ, "PATH": path, **variables}
    return subprocess.Popen([str(python(venv)), *map(str, arguments)], env=environment)


def finish(*processes: subprocess.Popen) -> None:
    """Wait for them all, and stop here if one failed."""
    for status in [process.wait() for process in processes]:
        if status:
            sys.exit(status)


def run(*arguments: object, venv: Path = VENV, **variables: str) -> None:
    finish(start(*arguments, venv=venv, **variables))


def need(wanted: Sequence[str]) -> None:
    """Install these at their locked versions, unless that has been done since the lock changed."""
    lists = [(ROOT / name).read_text("utf-8") for name in ("requirements.lock", "pyproject.toml")]
    # Even an editable install takes a copy of the extension.
    state = hashlib.sha256(repr((lists, str(ROOT), built_extension())).encode()).hexdigest()
    record = VENV / "installed.txt"
    done = record.read_text("utf-8").splitlines() if record.exists() else []
    done = [line for line in done if line.startswith(state) and python(VENV).exists()]
    line = " ".join([state, *wanted])
    if not (line in done or (done and wanted == LIBRARY)):  # every task installs the library
        print("Installing packages in .venv. This is done once.", flush=True)
        install(VENV, ["--constraint", "requirements.lock", *wanted])
        run("-m", "compileall", "-q", "hcrkit")
        record.write_text("\n".join([*done, line]) + "\n", "utf-8")


def create(venv: Path) -> None:
    """Make the environment, or finish one that lacks pip. One whose Python has gone is replaced."""
    clear = [] if python(venv).exists() else ["--clear"]
    if clear or start("-c", "import pip", venv=venv).wait():
        finish(subprocess.Popen([sys.executable, "-m", "venv", *clear, str(venv)]))


def install(venv: Path, arguments: Sequence[str]) -> None:
    """With uv, which is several times as fast as pip; with pip if uv cannot be had, or fails."""
    create(venv)
    if os.environ.get("HCRKIT_INSTALLER") != "pip":
        options = ["--quiet", "--compile-bytecode", "--python", python(venv)]
        if uv(venv, "pip", "install", *options, *arguments):
            return
        print("uv did not work here, so pip takes over. It is slower.", flush=True)
    run("-m", "pip", "install", "-qq", *arguments, venv=venv)


def uv(venv: Path, *arguments: object) -> bool:
    """Run uv, and say whether it worked."""
    command = [str(python(venv)), "-m", "pip", "config", "list"]
    listing = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    return (
        start("-m", "pip", "install", "-qq", "--only-binary=:all:", "uv", venv=venv).wait() == 0
        and start("-m", "uv", *arguments, venv=venv, **uv_settings(listing.stdout)).wait() == 0
    )


def uv_settings(pip_config: str) -> dict[str, str]:
    """uv does not read pip's settings, where an institute names its own registry or proxy."""
    names = {"index-url": "UV_DEFAULT_INDEX", "cert": "SSL_CERT_FILE", "proxy": "HTTPS_PROXY"}
    names["no-index"] = "UV_OFFLINE"
    settings = {}
    for section in ("global", "install", ":env:"):  # the last one wins, as in pip
        for line in pip_config.splitlines():
            key, _, value = line.partition("=")
            if name := names.get(key.removeprefix(f"{section}.")):
                settings[name] = ast.literal_eval(value)
    return {name: value for name, value in settings.items() if name not in os.environ}


def report(*arguments: str) -> None:
    """Names come first. From the first option on, the arguments are for `hcrkit report`."""
    split = next((at for at, text in enumerate(arguments) if text[:1] == "-"), len(arguments))
    files = [n if Path(n).exists() else Path("params", f"{n}.yml") for n in arguments[:split]]
    run("-m", "hcrkit", "report", *(files or ["params"]), *arguments[split:])


def pytest(*arguments: str) -> subprocess.Popen:
    one_thread = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}  # as each core has a worker
    utf8 = {"PYTHONUTF8": "1"} if sys.platform == "win32" else {}  # for the tests' own files
    workers = ["--numprocesses=logical", "--maxprocesses=8"]
    return start("-m", "pytest", *workers, *arguments, **one_thread, **utf8)


def quick_tests(*arguments: str) -> subprocess.Popen:
    return pytest("-m", "not slow", "--dist=loadfile", "--no-loadscope-reorder", *arguments)


def test(*arguments: str) -> None:
    run("-m", "ruff", "check", ".")
    run("-m", "ruff", "format", "--check", ".")
    finish(start("-m", "mypy"), quick_tests(*arguments))


def lab(*arguments: str) -> None:
    run("-m", "jupyterlab", "--allow-root", "--LabApp.default_url=/lab/tree/notebooks", *arguments)


def built_extension() -> dict[Path, bytes]:
    files = sorted((EXTENSION / "built").rglob("*"))
    return {path: path.read_bytes() for path in files if path.is_file()}


def extension(*options: str) -> None:
    """Lint, check types, and build. With --check, fail if that changes the built files."""
    npm = shutil.which("npm")
    if not npm:
        sys.exit("To build the JupyterLab extension, install Node.js 20.19 or newer.")
    before = built_extension()
    for command in (["ci", "--ignore-scripts", "--no-audit", "--no-fund"], ["run", "build"]):
        finish(subprocess.Popen([npm, *command], cwd=EXTENSION))
    if "--check" in options and built_extension() != before:
        sys.exit("labextension/built did not match its source. It is rebuilt: commit it.")


def oldest() -> list[str]:
    """Each dependency at the lowest version that pyproject.toml allows."""
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    return [requirement.replace(">=", "==") for requirement in project["dependencies"]]


def floors() -> None:
    """Install the oldest dependencies in an environment of their own, and build the starter."""
    with tempfile.TemporaryDirectory(prefix="hcrkit-") as scratch:
        venv, stock = Path(scratch, "venv"), Path(scratch, "stock")
        install(venv, [".", *oldest()])
        for command in (
            ["--help"],
            ["init", stock],
            ["report", stock, "--out", stock / "reports", "--renderer", "embedded", "--no-cache"],
        ):
            run("-I", "-m", "hcrkit", *command, venv=venv, PYTHONPATH="")
        # An old version may run, and yet give other numbers.
        run("tests/released/baseline.py", stock / "reports" / "stock", venv=venv)


def bench(*names: str) -> None:
    for name in names or sorted(path.stem for path in ROOT.glob("benchmarks/[a-z]*.py")):
        print(f"== benchmarks/{name}.py", flush=True)
        run(f"benchmarks/{name}.py")


def lock() -> None:
    options = ["--quiet", "--all-extras", "--universal", "--python-version=3.11", "--no-annotate"]
    options += ["--custom-compile-command=make lock", "--output-file=requirements.lock"]
    create(VENV)
    if not uv(VENV, "pip", "compile", "pyproject.toml", *options):
        sys.exit("requirements.lock was not written.")


def clean() -> None:
    for folder in [ROOT / ".hcrkit_cache", *ROOT.glob("reports/*/")]:
        shutil.rmtree(folder, ignore_errors=True)


# What each task needs in .venv, and what it does.
TASKS = {
    "report": (LIBRARY, report),
    "test": (TESTING, test),
    "lab": (["--editable", ".[lab]"], lab),
    "install": (LIBRARY, lambda: print(f"The command is {scripts(VENV) / 'hcrkit'}")),
    "types": (TESTING, lambda *more: run("-m", "mypy", *more)),
    "test-quick": (TESTING, lambda *more: finish(quick_tests(*more))),
    "test-slow": (TESTING, lambda *more: finish(pytest("-m", "slow", "--dist=worksteal", *more))),
    "floors": (None, floors),
    "extension": (None, extension),
    "bench": ([*LIBRARY, "psutil", "ipywidgets"], bench),
    "lock": (None, lock),
    "clean": (None, clean),
}


def main(task: str = "", *arguments: str) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 (this script meets whatever Python is there)
        sys.exit(f"hcrkit needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")
    if task not in TASKS:
        print(__doc__)
        sys.exit(0 if task in ("", "-h", "--help") else 2)
    os.chdir(ROOT)
    wanted, action = TASKS[task]
    try:
        if wanted:
            need(wanted)
        action(*arguments)
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main(*sys.argv[1:])
