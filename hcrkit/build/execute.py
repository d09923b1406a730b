"""Run a notebook with papermill, in a kernel of this interpreter."""

import json
import logging
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
import warnings
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from papermill.engines import Engine, papermill_engines

from hcrkit.build import engine
from hcrkit.build.engine import KERNEL
from hcrkit.build.executed import YEAR_OF_STUDY
from hcrkit.build.inline import tags
from hcrkit.build.progress import Progress
from hcrkit.build.snapshots import Snapshots
from hcrkit.errors import BuildError, InputError, require
from hcrkit.io.text import read_text
from hcrkit.report.inline import is_prose

_COLOUR = re.compile(r"\x1b\[[0-9;]*m")


class _Build(Engine):
    execute_managed_notebook = staticmethod(engine.run)


papermill_engines.register("hcrkit-build", _Build)


def execute(
    path: Path,
    parameters: Mapping[str, Any],
    folder: Path,
    environment: Mapping[str, str],
    progress: Progress,
    snapshots: Snapshots | None = None,
) -> tuple[NotebookNode, dict[str, Any]]:
    """The executed notebook, and what it recorded: its parameters and the files that it read."""
    notebook = read_notebook(path)
    for number, cell in enumerate(notebook.cells, 1):
        cell.metadata["hcrkit_number"] = number
    cells = len(notebook.cells)
    code_cells = 0

    # This process only waits while the notebook runs, so it gets ready to render.
    renderer = threading.Thread(target=_import_renderer)

    def on_cell(client: engine.Client, cell: NotebookNode) -> None:
        nonlocal code_cells
        if cell.cell_type == "code" and "hcrkit_hook" not in cell.metadata:
            code_cells += 1
        if "hcrkit_number" in cell.metadata:
            progress.update("cell", cell.metadata["hcrkit_number"], cells)
        if cell.metadata.get("hcrkit_number") == 1:
            renderer.start()
        if snapshots and is_prose(cell):
            snapshots.take(client, code_cells)

    for noisy in ("papermill", "traitlets", "asyncio"):  # failures are reported below
        logging.getLogger(noisy).setLevel(logging.CRITICAL)
    warnings.filterwarnings("ignore", "Proactor event loop")  # on Windows; ZeroMQ copes with it
    with tempfile.TemporaryDirectory(prefix="hcrkit-", ignore_cleanup_errors=True) as scratch:
        record = Path(scratch, "record.json")
        log = str(snapshots.log) if snapshots else None
        begin = f"{KERNEL}.begin(get_ipython(), {str(folder)!r}, {os.getpid()}, {log!r})"
        notebook.cells.insert(0, _hook(begin))
        notebook.cells.append(_hook(f"{KERNEL}.end(get_ipython(), {str(record)!r})"))
        own = {"IPYTHONDIR": scratch, "MPLBACKEND": "module://matplotlib_inline.backend_inline"}
        variables = engine.kernel_environment({**environment, **own})
        try:
            executed = papermill.execute_notebook(
                notebook,
                None,
                dict(parameters),
                engine_name="hcrkit-build",
                kernel_name="python3",
                language="python",
                progress_bar=False,
                kernel_manager_class=_manager(Path(scratch)),
                launch={"cwd": str(path.parent), "env": variables},
                on_progress=progress.work,
                before_cell=on_cell,
                record_timing=False,
            )
        except papermill.PapermillExecutionError as error:
            raise _failure(path, notebook, error) from None
        except (InputError, BuildError) as error:  # from an inline expression
            raise type(error)(f"{path}, {error}") from None
        except DeadKernelError:
            raise BuildError(
                f"{path}: Python died in {progress.place}. If memory ran out, use fewer replicates."
            ) from None
        finally:
            if renderer.is_alive():
                renderer.join()
        if not record.exists():
            raise BuildError(f"{path}: {progress.place} stopped the notebook before its end.")
        run = json.loads(record.read_text(encoding="utf-8"))
        executed.metadata.pop(YEAR_OF_STUDY, None)
        if run["last_data_year"]:
            executed.metadata[YEAR_OF_STUDY] = run["last_data_year"]
        return _tidied(executed), run


def read_notebook(path: Path) -> NotebookNode:
    text = read_text(path)
    try:
        notebook = nbformat.convert(nbformat.reader.reads(text), 4)
        # Quarto's -P leaves its cell in the notebook.
        notebook.cells = [c for c in notebook.cells if "injected-parameters" not in tags(c)]
        for cell in notebook.cells:
            cell.metadata.pop("user_expressions", None)
            if cell.cell_type == "code":
                cell.outputs = []
                cell.execution_count = None
            cell.setdefault("id", os.urandom(4).hex())
        notebook.nbformat_minor = 5
        nbformat.validate(notebook)
    except (ValueError, AttributeError, TypeError, nbformat.ValidationError):
        raise InputError(f"{path} is not a Jupyter notebook. Save it as .ipynb.") from None
    is_tagged = any("parameters" in tags(cell) for cell in notebook.cells)
    sets_file = any(re.search("^parameter_file *=", cell.source, re.M) for cell in notebook.cells)
    require(
        is_tagged or not sets_file,
        f"{path}: give the cell that sets parameter_file the tag `parameters`.",
    )
    notebook.metadata.kernelspec = NotebookNode(
        name="python3", display_name="Python 3", language="python"
    )
    return notebook


def _import_renderer() -> None:
    with suppress(Exception):  # rendering meets the same fault, and reports it
        import_module("hcrkit.build.documents")
        import_module("hcrkit.build.word")


def _hook(source: str) -> NotebookNode:
    return nbformat.v4.new_code_cell(source, metadata={"hcrkit_hook": True})


def _manager(scratch: Path) -> type:
    """A kernel manager that needs no kernelspec."""
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]

    class Manager(AsyncKernelManager):
        kernel_spec = KernelSpec(argv=command, language="python")

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            # Sockets in a private folder: no port to race for, and none open to other users.
            if os.name == "posix" and len(str(scratch)) < 90:
                self.transport, self.ip = "ipc", str(scratch / "kernel")
            self.connection_file = str(scratch / "connection.json")
            quiet = subprocess.DEVNULL
            options.update(stdout=quiet, stderr=quiet)
            await super().start_kernel(**options)

        async def shutdown_kernel(self, **options: Any) -> None:  # type: ignore[override]
            # Asked politely, a kernel takes seconds to wait for its workers and to unload.
            if os.name == "posix":
                await self.signal_kernel(signal.SIGTERM)
            await super().shutdown_kernel(**options)

    return Manager


def _failure(path: Path, notebook: NotebookNode, error: Any) -> Exception:
    if error.ename == "InputError":
        return InputError(error.evalue)
    cells = [cell for cell in notebook.cells if cell.source == error.source]
    number = cells[0].metadata.get("hcrkit_number") if cells else None
    # The first arrow of IPython's traceback points at the cell's own line.
    arrow = re.search(r"^-+> *(\d+) (.*)", _COLOUR.sub("", "\n".join(error.traceback)), re.M)
    place = f"cell {number}" if number else "the kernel's start"
    if arrow:
        place += f", line {arrow[1]}"
        line = arrow[2]
    else:
        line = error.source.partition("\n")[0]
    message = "\n".join(_COLOUR.sub("", error.evalue).strip().splitlines()[:6])[:600]
    return BuildError(f"{path}: {place} failed: {line.strip()[:100]}\n{error.ename}: {message}")


def _tidied(notebook: NotebookNode) -> NotebookNode:
    """Without the hooks and clock times."""
    notebook.cells = [cell for cell in notebook.cells if "hcrkit_hook" not in cell.metadata]
    notebook.metadata.papermill = {"parameters": notebook.metadata.papermill["parameters"]}
    notebook.metadata.pop("widgets", None)
    for cell in notebook.cells:
        cell.metadata.pop("papermill", None)
        if cell.metadata.pop("hcrkit_number", None) is None:
            cell.id = "injected-parameters"
    return notebook
