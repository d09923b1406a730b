"""The members that a released notebook reads from the objects that the library gives it.

Each is named by its path from a variable, such as `study.stock.ages.diagnostics`, with `[]` for
the items of a collection. No class is named, so classes may be moved, renamed or merged. The paths
come from the notebook's text, so they include those in passages that the run left out.
"""

import functools
import inspect
import json
import re
from collections.abc import Mapping

from tests.released.interface import ATTRIBUTE, arguments, breaks, is_ours

ITEMS = "[]"


def reads(notebook, variables):
    """What a release's reads/ holds for one run of a notebook."""
    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    source = "\n".join("".join(cell["source"]) for cell in cells)
    found = {}
    seen = {}  # holds each object, so that its id is not used again
    waiting = [(name, value) for name, value in variables.items() if not name.startswith("_")]
    while waiting:
        path, value = waiting.pop(0)
        word = path.rpartition(".")[2]
        if (word, id(value)) in seen:
            continue
        seen[word, id(value)] = value
        names = _names_after(word, source) if is_ours(type(value)) else []
        for name in names:
            if hasattr(value, name):
                member = getattr(value, name)
                found[f"{path}.{name}"] = _entry(member)
                waiting.append((f"{path}.{name}", member))
        waiting += [(f"{path}.{ITEMS}", item) for item in _items(value)]
    return found


@functools.cache
def _names_after(word, source):
    """An item is read through a subscript, or through the variable of a loop."""
    before = rf"\b{word}"
    if word == ITEMS:
        loop_variables = re.findall(r"\bfor (?:\w+, )*(\w+) in\b", source)
        before = "|".join([r"\]", *(rf"\b{name}" for name in loop_variables)])
    return sorted(set(re.findall(rf"(?:{before})\.([A-Za-z]\w*)", source)))


def lost(recorded, variables):
    """Why what was read could not be read from these variables, a line each."""
    lines = []
    for path, old in recorded.items():
        variable, *steps = path.split(".")
        values = [variables[variable]] if variable in variables else []
        for step in steps:
            if step == ITEMS:
                values = [item for value in values for item in _items(value)]
            else:
                values = [getattr(value, step) for value in values if hasattr(value, step)]
        new = _entry(values[0]) if values else None
        lines += [f"{path}: {why}" for why in breaks(old, new)]
    return lines


def _entry(member):
    is_our_method = inspect.ismethod(member) and member.__module__.startswith("hcrkit")
    return arguments(member) if is_our_method else ATTRIBUTE


def _items(value):
    if isinstance(value, Mapping):
        return list(value.values())
    return list(value) if isinstance(value, list | tuple) else []
