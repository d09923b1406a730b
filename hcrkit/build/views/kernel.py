"""What the JupyterLab extension calls in the kernel. Questions are a notebook's cells, as JSON.

`watch` runs before the notebook's first cell, so this module imports little until it must.
"""

import json
import sys
from importlib import import_module
from typing import Any

from IPython import get_ipython
from IPython.display import JSON

from hcrkit.build.views.history import History

_history = History()


def watch() -> JSON:
    """From here on, remember the variables as each code cell leaves them."""
    events = get_ipython().events
    if _remember not in events.callbacks["post_run_cell"]:
        events.register("post_run_cell", _remember)
    return _reply(None)


def run_last(question: str) -> JSON:
    """Evaluate the last of these cells, and give its view."""
    cells = _read(question)
    from hcrkit.build.views.running import view_of_last

    return _reply(view_of_last(cells, _history))


def refresh(question: str) -> JSON:
    """Every cell's view, from the values and outputs that the cells hold."""
    cells = _read(question)
    from hcrkit.build.views.notebook import views

    return _reply(views(cells))


def _remember(result: Any) -> None:
    if result and result.info.cell_id:
        _history.add(result.info.cell_id, get_ipython().user_ns)


def _read(question: str) -> list[Any]:
    # JupyterLab installs this for jsonschema. It takes seconds to import, and is not needed.
    unused = "rfc3987_syntax"
    sys.modules.setdefault(unused, None)  # type: ignore[arg-type]
    nbformat = import_module("nbformat")
    if sys.modules[unused] is None:
        del sys.modules[unused]
    notebook = nbformat.from_dict({"cells": json.loads(question)})
    return nbformat.v4.rwbase.rejoin_lines(notebook).cells


def _reply(answer: object) -> JSON:
    return JSON({"answer": answer})
