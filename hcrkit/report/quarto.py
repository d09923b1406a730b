"""Inside the kernel of `quarto render --execute`: its parameters, and its inline expressions."""

import builtins
import json
import os
import re
from itertools import pairwise
from pathlib import Path
from typing import Any

from hcrkit.compute.progress import attended_shell, kernel_shell
from hcrkit.errors import BuildError, InputError
from hcrkit.parameters.injected import declared, keys_among
from hcrkit.report.inline import Evaluator, expressions, is_prose

# What Quarto sends to the kernel, even from code fences and from cells that it then removes.
_SENT = re.compile(r"(?:^|[^`])`\{python\}[ \t]([^`]+)`", re.M)


def injected_keys() -> dict[str, Any]:
    """The keys that `-P` set, read from the cell that was injected after the `parameters` cell.

    The variables themselves will not do: the notebook may have its own `data` or `years`.
    """
    shell = kernel_shell()
    history = shell.history_manager.input_hist_raw if shell else []
    headings = ["# Injected Parameters"]
    if not attended_shell():
        # Papermill writes this heading, where it runs without our engine. So might a person.
        headings.append("# Parameters")
    keys: dict[str, Any] = {}
    for before, source in pairwise(history):
        injected = source.partition("\n")[0] in headings and _only_literals(source)
        if injected and "parameter_file" in declared(before):
            given: dict[str, Any] = {}
            exec(source, {}, given)
            keys = keys_among(given, before)
        elif "parameter_file" in declared(source):  # the notebook has been run again
            keys = {}
    for name in keys.keys() & vars(builtins).keys():  # such as `format`
        if shell.user_ns.get(name) == keys[name]:
            shell.user_ns.pop(name, None)
    return keys


def take_over_inline_values(shell: Any) -> None:
    """Under Quarto, show values as `hcrkit report` does, and skip `interactive` cells."""
    if name := os.environ.get("QUARTO_DOCUMENT_FILE"):
        path = Path(os.environ.get("QUARTO_DOCUMENT_PATH", ""), name)
        # Quarto runs a .qmd as a notebook that it writes beside it.
        files = [path, Path(name)] if path.suffix == ".ipynb" else []
        files += [path.with_suffix(".quarto_ipynb")]
        text = next((file.read_text(encoding="utf-8") for file in files if file.is_file()), None)
        run = QuartoRun(json.loads(text)["cells"] if text else [], shell.user_ns)
        shell.user_expressions = run.values
        # Quarto may keep the kernel for its next render.
        kept = [
            each for each in shell.input_transformers_cleanup if not isinstance(each, QuartoRun)
        ]
        shell.input_transformers_cleanup[:] = [run, *kept]


class QuartoRun:
    """Follows Quarto through a notebook, as it sends expressions without the prose round them."""

    def __init__(self, cells: list[dict[str, Any]], namespace: dict[str, Any]) -> None:
        self.cells = [cell | {"source": "".join(cell["source"])} for cell in cells]
        self.namespace = namespace
        self.evaluator = Evaluator()
        self.place = 0  # the number of the last cell that was sent

    def __call__(self, lines: list[str]) -> list[str]:
        """IPython's hook on a cell's code: none, if the cell is tagged `interactive`."""
        skipped = {
            _code(cell["source"])
            for cell in self.cells
            if "interactive" in cell["metadata"].get("tags", [])
        }
        return ["\n"] if _code("".join(lines)) in skipped else lines

    def values(self, sent: dict[str, str]) -> dict[str, Any]:
        """IPython's `user_expressions`, for one cell."""
        try:
            return dict(zip(sent, self._next_cell(list(sent.values())), strict=True))
        except (InputError, BuildError) as error:
            failure = {"ename": type(error).__name__, "evalue": f"cell {self.place}: {error}"}
            return {key: {"status": "error", "traceback": [], **failure} for key in sent}

    def _next_cell(self, sent: list[str]) -> list[dict[str, Any]]:
        if not sent:
            return []
        ahead = [
            (number, cell)
            for number, cell in enumerate(self.cells[self.place :], self.place + 1)
            if cell["cell_type"] == "markdown"
        ]
        target = next((n for n, cell in ahead if _SENT.findall(cell["source"]) == sent), None)
        if target is None:  # from an included file, say
            return self._evaluated(" ".join(f"`{{python}} {text}`" for text in sent))
        for number, cell in ahead:
            if number < target and is_prose(cell) and not expressions(cell["source"]):
                self.evaluator.cell(cell["source"], self.namespace)  # it may close a passage
        self.place = target
        cell = self.cells[target - 1]
        if is_prose(cell):
            return self._evaluated(cell["source"])
        return [_as_it_is(text) for text in sent]

    def _evaluated(self, markdown: str) -> list[dict[str, Any]]:
        ends = [expression.end for expression in expressions(markdown)]
        results = [each["result"] for each in self.evaluator.cell(markdown, self.namespace)]
        ending_at = dict(zip(ends, results, strict=True))
        return [ending_at.get(sent.end(), _as_it_is(sent[1])) for sent in _SENT.finditer(markdown)]


def _only_literals(source: str) -> bool:
    """Whether this could be an injected cell, and so is safe to run again."""
    try:
        code = compile(source, "parameters", "exec")
    except SyntaxError:
        return False
    return set(code.co_names) <= declared(source) | {"float"}


def _code(source: str) -> str:
    """Without the cell options, which Quarto takes off before it runs a cell."""
    return re.sub(r"^#\s?\|.*\n?", "", source, flags=re.M).strip()


def _as_it_is(text: str) -> dict[str, Any]:
    """For what only looks like an expression, such as an example in a code fence."""
    data = {"text/markdown": f"`{{python}} {text}`"}
    return {"status": "ok", "data": data, "metadata": {"example": True}}
