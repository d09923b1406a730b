"""The starter's notebook, with only the passages that a stock can need."""

import json
import re
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

from hcrkit.errors import InputError, require

NOTEBOOK = Path(__file__).parents[1] / "starter" / "stock.ipynb"
WORKS = NOTEBOOK.with_suffix(".bib")
TAG = "for-"
_LEFT_OUT = re.compile(r"left_out\s*=\s*\[([^\]]*)\]")

Json = dict[str, Any]


def notebook_for(needed: Collection[str]) -> bytes:
    """Without the cells on other subjects, which its set-up cell names."""
    notebook = _read(NOTEBOOK)
    left_out = {_subject(cell) for cell in notebook["cells"]} - {"", *needed}
    notebook["cells"] = [cell for cell in notebook["cells"] if _subject(cell) not in left_out]
    _record(_set_up_cell(notebook, NOTEBOOK), left_out)
    return _written(notebook)


def with_passages(path: Path, needed: Collection[str]) -> bytes:
    """A user's notebook, with the cells that it lacks on these subjects. It loses none."""
    notebook = _read(path)
    set_up = _set_up_cell(notebook, path)
    left_out = set(re.findall(r"\w+", _LEFT_OUT.findall(_source(set_up))[0]))
    added = left_out.intersection(needed)
    require(added, f"nothing was written: {path.name} has every passage that its model can need.")

    cells = notebook["cells"]
    for section in _sections(_read(NOTEBOOK)["cells"]):
        ids = [cell.get("id") for cell in cells]
        kept = [ids.index(cell["id"]) for cell in section if cell["id"] in ids]
        if not kept:  # the author deleted the section
            continue
        place = kept[0]
        for cell in section:
            ids = [each.get("id") for each in cells]
            if cell["id"] in ids:
                place = ids.index(cell["id"]) + 1
            elif _subject(cell) in added:
                cells.insert(place, cell)
                place += 1
    _record(set_up, left_out - added)
    return _written(notebook)


def _sections(cells: list[Json]) -> list[list[Json]]:
    """Each runs from a cell with a heading to the next."""
    sections: list[list[Json]] = []
    for cell in cells:
        if cell["cell_type"] == "markdown" and re.search(r"^#+ ", _source(cell), re.M):
            sections.append([])
        sections[-1].append(cell)
    return sections


def _subject(cell: Json) -> str:
    for tag in cell["metadata"].get("tags", []):
        if tag.startswith(TAG):
            return str(tag.removeprefix(TAG))
    return ""


def _set_up_cell(notebook: Json, path: Path) -> Json:
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code" and _LEFT_OUT.search(_source(cell)):
            return cell
    raise InputError(f"nothing was written: {path.name} names no passages that were `left_out`.")


def _record(set_up: Json, left_out: Iterable[str]) -> None:
    source = _LEFT_OUT.sub(f"left_out={json.dumps(sorted(left_out))}", _source(set_up), count=1)
    set_up["source"] = source.splitlines(keepends=True)


def _source(cell: Json) -> str:
    return "".join(cell["source"])


def _read(path: Path) -> Json:
    try:
        notebook = json.loads(path.read_text(encoding="utf-8-sig"))
    except ValueError:
        notebook = None
    require(
        isinstance(notebook, dict) and "cells" in notebook,
        f"nothing was written: {path.name} cannot be read as a notebook.",
    )
    return notebook


def _written(notebook: Json) -> bytes:
    return (json.dumps(notebook, indent=1, ensure_ascii=False) + "\n").encode()
