"""Papermill's client, extended to inline expressions, `interactive` cells and progress."""

import ast
import json
import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from nbclient.util import ensure_async, run_sync
from nbformat import NotebookNode
from papermill.clientwrap import PapermillNotebookClient
from papermill.log import logger

from hcrkit.build.inline import VIEW, Prose, tags
from hcrkit.compute.progress import LINE
from hcrkit.report.inline import is_prose, tokens

KERNEL = "__import__('importlib').import_module('hcrkit.build.kernel')"
_NOT_TO_RUN = re.compile(r"""^#\s?\| *eval *: *["']?false\b""", re.M | re.I)


def run(
    nb_man: Any,
    kernel_name: str,
    *,
    launch: dict[str, Any],
    on_progress: Callable[[str, int, int], None],
    before_cell: Callable[["Client", NotebookNode], None] | None = None,
    start_timeout: int = 60,
    execution_timeout: int | None = None,
    **options: Any,
) -> NotebookNode:
    """What a papermill engine does. `launch` gives the kernel its folder and environment."""
    options.pop("input_path", None)
    options["timeout"] = execution_timeout or options.get("timeout")
    options["startup_timeout"] = start_timeout
    options.setdefault("skip_cells_with_tag", "interactive")
    client = Client(nb_man, kernel_name=kernel_name, log=logger, **options)
    client.prose = Prose()
    client.on_progress = on_progress
    client.before_cell = before_cell
    for cell in nb_man.nb.cells:  # also those that a failed run will not reach
        cell.metadata.pop("user_expressions", None)
        cell.metadata.pop(VIEW, None)
    return client.execute(**launch)


def kernel_environment(extra: Mapping[str, str]) -> dict[str, str]:
    variables = {
        **os.environ,
        **extra,
        "HCRKIT_PROGRESS": "lines",
        "PYTHONHASHSEED": "0",  # so that the order of a set cannot change a document
    }
    for name in ("HCRKIT_CACHE", "PYTHONPATH"):  # the kernel starts in another folder
        if variables.get(name):
            parts = variables[name].split(os.pathsep) if "PATH" in name else [variables[name]]
            variables[name] = os.pathsep.join(str(Path(p).expanduser().absolute()) for p in parts)
    return variables


class Client(PapermillNotebookClient):
    prose: Prose
    on_progress: Callable[[str, int, int], None]
    before_cell: Callable[["Client", NotebookNode], None] | None

    def execute_cell(self, cell: NotebookNode, cell_index: int, **options: Any) -> NotebookNode:
        if self.before_cell:
            self.before_cell(self, cell)
        if is_prose(cell) and any(tokens(cell.source)):
            added = sum(map(_is_added, self.nb.cells[:cell_index]))
            question = self.prose.question({cell_index + 1 - added: cell})
            self.prose.accept([cell], json.loads(self.ask(f"answer({question!r}, globals())")))
        elif not _NOT_TO_RUN.search(cell.source):
            super().execute_cell(cell, cell_index, **options)
        return cell

    def ask(self, call: str) -> str:
        """Call a function of kernel.py that returns text, leaving no trace in the notebook."""

        async def send() -> Any:
            expressions = {"": f"{KERNEL}.{call}"}
            sent = self.kc.execute("", silent=True, user_expressions=expressions)
            return await self.async_wait_for_reply(await ensure_async(sent))

        result = run_sync(send)()["content"]["user_expressions"][""]
        if result["status"] != "ok":
            raise RuntimeError(f"{result['ename']}: {result['evalue']}")
        return ast.literal_eval(result["data"]["text/plain"])

    def process_message(self, message: dict[str, Any], cell: NotebookNode, index: int) -> Any:
        content = message["content"]
        if message["msg_type"] == "stream" and content["name"] == "stderr":
            for label, done, total in LINE.findall(content["text"])[-1:]:
                self.on_progress(label, int(done or 0), int(total or 0))
            content["text"] = LINE.sub("", content["text"])
            if not content["text"]:
                return None
        return super().process_message(message, cell, index)


def _is_added(cell: NotebookNode) -> bool:
    """Cells are numbered as their author sees them."""
    return "injected-parameters" in tags(cell) or "hcrkit_hook" in cell.metadata
