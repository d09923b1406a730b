import json
import os
import socket
import subprocess
import sys
import time
from contextlib import closing, suppress
from http.client import HTTPConnection
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from jupyter_client import BlockingKernelClient

from hcrkit.commands.lab import lab
from hcrkit.errors import InputError
from hcrkit.report import Parameters, start

NOTEBOOK = "--my cod #1 {é}; $HOME.ipynb"


@pytest.fixture
def launches(tmp_path, monkeypatch):
    """A folder as `init` leaves it, and the arguments of each JupyterLab that is started."""
    (tmp_path / NOTEBOOK).touch()
    (tmp_path / "stock.yml").write_text(f"format: 1\nnotebook: '{NOTEBOOK}'", encoding="utf-8")
    (tmp_path / "_quarto.yml").write_text("project: {type: default}")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", dict(os.environ))
    seen = []
    stand_in = SimpleNamespace(LabApp=SimpleNamespace(launch_instance=seen.append))
    monkeypatch.setitem(sys.modules, "jupyterlab.labapp", stand_in)
    return seen


def variant(folder):
    path = Path(folder, "low.yml")
    path.parent.mkdir(exist_ok=True)
    notebook = Path(NOTEBOOK).absolute()
    path.write_text(f"format: 1\nseed: 7\nnotebook: '{notebook}'", encoding="utf-8")
    return path


def test_the_folders_one_parameter_file_is_opened_and_its_names_stay_text(launches, tmp_path):
    lab()
    [(root, address, *_)] = launches
    assert root == f"--ServerApp.root_dir={tmp_path.resolve()}"
    assert address.endswith("=/lab/tree/--my%20cod%20%231%20%7B%C3%A9%7D%3B%20%24HOME.ipynb")


def test_a_notebook_in_a_hidden_folder_is_served_from_there(launches, tmp_path):
    Path(".books").mkdir()
    Path(".books/a.ipynb").touch()
    Path("stock.yml").write_text("format: 1\nnotebook: .books/a.ipynb")
    lab()
    assert launches[0][0] == f"--ServerApp.root_dir={tmp_path.resolve() / '.books'}"


def test_several_files_or_none_or_a_notebook_get_a_message(launches):
    variant(".")
    with pytest.raises(InputError, match=r"Name one of low\.yml, stock\.yml"):
        lab()
    Path("empty").mkdir()
    with pytest.raises(InputError, match="holds no parameter file"):
        lab(Path("empty"))
    with pytest.raises(InputError, match="Name its parameter file"):
        lab(Path(NOTEBOOK))
    assert not launches


def test_without_jupyterlab_it_says_how_to_get_it(launches, monkeypatch):
    monkeypatch.setitem(sys.modules, "jupyterlab.labapp", None)
    with pytest.raises(InputError, match="-m pip install jupyterlab ipywidgets"):
        lab()


@pytest.mark.parametrize(
    ("running", "attended", "seed"),
    [(NOTEBOOK, True, 7), ("another.ipynb", True, 1), (NOTEBOOK, False, 1)],
)
def test_only_that_notebook_takes_the_file_given(
    launches, monkeypatch, capsys, running, attended, seed
):
    lab(variant("variants"))
    os.environ["JPY_SESSION_NAME"] = str(Path(running).absolute())
    monkeypatch.setattr(start, "attended_shell", lambda: attended)
    parameters, _ = start.start(Parameters, "stock.yml", {})
    assert parameters.seed == seed
    assert ("low.yml, which was given to `hcrkit lab`" in capsys.readouterr().err) == (seed == 7)


def wait_until_listening(server, port):
    """JupyterLab prints its address a moment before it answers there."""
    for _ in range(600):
        assert server.poll() is None, server.stdout.read()
        with suppress(ConnectionRefusedError), socket.create_connection(("127.0.0.1", port)):
            return
        time.sleep(0.1)


@pytest.mark.slow
def test_a_real_jupyterlab_opens_the_notebook_and_its_kernel_takes_the_file(tmp_path):
    pytest.importorskip("jupyterlab")
    notebook = tmp_path / "my books" / "cod #1 {é}.ipynb"
    notebook.parent.mkdir()
    nbformat.write(nbformat.v4.new_notebook(), notebook)
    keys = f"format: 1\nseed: 7\nnotebook: 'my books/{notebook.name}'"
    (tmp_path / "low.yml").write_text(keys, encoding="utf-8")
    own = {f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "DATA", "RUNTIME")}
    own |= {"IPYTHONDIR": str(tmp_path / "ipython"), "JUPYTER_TOKEN": "for-this-test"}
    with socket.create_server(("127.0.0.1", 0)) as spare:
        free_port = spare.getsockname()[1]
    server = subprocess.Popen(
        [sys.executable, "-m", "hcrkit", "lab", "--no-browser", f"--port={free_port}"],
        cwd=tmp_path,
        env=os.environ | own,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    with server:
        try:
            printed = next(line for line in server.stdout if "http://127.0.0.1" in line)
            address = urlsplit(printed.split()[-1])
            path = unquote(address.path).removeprefix("/lab/tree/")
            assert path == f"my books/{notebook.name}"
            wait_until_listening(server, address.port)
            session = {"path": path, "name": notebook.name, "type": "notebook"}
            with closing(HTTPConnection("127.0.0.1", address.port, timeout=100)) as connection:
                token = {"Authorization": "token for-this-test"}
                connection.request("POST", "/api/sessions", json.dumps(session), token)
                kernel = json.load(connection.getresponse())["kernel"]["id"]
            client = BlockingKernelClient()
            client.load_connection_file(str(tmp_path / "RUNTIME" / f"kernel-{kernel}.json"))
            client.start_channels()
            try:
                client.wait_for_ready(100)
                code = "from hcrkit.report import Parameters, start\n"
                code += "assert start.start(Parameters, 'stock.yml', {})[0].seed == 7"
                reply = client.execute(code, allow_stdin=True, reply=True, timeout=100)
            finally:
                client.stop_channels()
            assert reply["content"]["status"] == "ok", reply["content"]
        finally:
            server.terminate()
            server.communicate(timeout=60)
