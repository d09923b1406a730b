"""Real JupyterLab on loopback, with hcrkit from its wheel, and a browser to drive it."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import sysconfig
import time
import venv
from contextlib import contextmanager
from pathlib import Path

BROWSER = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "chrome"])), None)
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "notebook-extension/tracker": {"windowingMode": "none"},  # so that every cell is in the page
}


def install_wheel(root, folder):
    """The Python of an environment that has hcrkit's wheel, and borrows all other packages."""
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder / "dist"]
    subprocess.run(build, cwd=root, check=True, capture_output=True)
    venv.create(folder / "venv", symlinks=os.name == "posix")
    paths = sysconfig.get_paths("venv", vars={"base": folder / "venv"})
    python = shutil.which("python", path=paths["scripts"])
    [wheel] = (folder / "dist").glob("*.whl")
    pip = [sys.executable, "-m", "pip", "--python", python, "install", "--no-index", "--no-deps"]
    subprocess.run([*pip, "--no-compile", wheel], env=environment(folder), check=True)
    Path(paths["purelib"], "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    for name in ("nbconvert", "labextensions/@jupyter-widgets"):
        shared = Path("share", "jupyter", name)
        shutil.copytree(sys.prefix / shared, folder / "venv" / shared)
    return python


def environment(folder):
    """With nothing of this checkout, or of the user's own Jupyter."""
    variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    variables.pop("MPLBACKEND", None)
    for name in ("JUPYTER_CONFIG", "JUPYTER_DATA", "JUPYTER_RUNTIME", "JUPYTERLAB_SETTINGS"):
        variables[f"{name}_DIR"] = str(folder / name.lower())
    # So that hcrkit takes the borrowed packages as installed, and not as a user's own code.
    variables["PYTHONUSERBASE"] = sys.prefix
    variables["IPYTHONDIR"] = str(folder / "ipython")
    variables["JUPYTERLAB_DIR"] = str(Path(sys.prefix, "share", "jupyter", "lab"))
    return variables


@contextmanager
def jupyterlab(python, notebooks, folder):
    """Gives a function that opens a notebook, by its path from `notebooks`, and gives the page."""
    from playwright.sync_api import sync_playwright

    for name, settings in SETTINGS.items():
        path = folder / "jupyterlab_settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(settings))
    token = secrets.token_hex()
    command = [python, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"]
    command += ["--port=0", "--expose-app-in-browser", "--LabApp.extension_manager=readonly"]
    command += ["--ServerApp.jpserver_extensions=jupyter_lsp=False"]
    variables = environment(folder) | {"JUPYTER_TOKEN": token}
    with subprocess.Popen(command, cwd=notebooks, env=variables) as server:
        try:
            port = _port(server, folder)
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(executable_path=BROWSER, args=QUIET)
                page = browser.new_page(viewport={"width": 1200, "height": 1000})
                page.set_default_timeout(180_000)

                def open_notebook(name):
                    if page.url == "about:blank":
                        page.goto(f"http://127.0.0.1:{port}/lab?token={token}")
                        page.wait_for_selector(".jp-Launcher")
                    run(page, "application:close-all")
                    # No kernel is started, unless one is asked for.
                    run(page, "docmanager:open", path=name, kernelPreference={"shouldStart": False})
                    page.wait_for_selector(".jp-Notebook .jp-MarkdownOutput", state="attached")
                    return page

                yield open_notebook
        finally:
            server.terminate()


def run(page, command, **arguments):
    """One of JupyterLab's commands, as from its menus."""
    script = "async ([command, given]) => { await jupyterapp.commands.execute(command, given) }"
    page.evaluate(script, [command, arguments])


def _port(server, folder):
    record = folder / "jupyter_runtime" / f"jpserver-{server.pid}.json"
    for _ in range(1200):
        assert server.poll() is None, "JupyterLab did not start"
        if record.exists() and record.read_text().rstrip().endswith("}"):
            return json.loads(record.read_text())["port"]
        time.sleep(0.1)
    raise TimeoutError("JupyterLab did not start")
