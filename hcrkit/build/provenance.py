"""What a report was made from, and whether that has changed. Imports nothing heavy."""

import csv
import functools
import json
import os
import platform
from collections import Counter
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from typing import Any

from hcrkit.compute.digests import digest

FILE = "provenance.json"
PACKAGES = [
    "hcrkit",
    "numpy",
    "scipy",
    "pandas",
    "xarray",
    "numba",
    "matplotlib",
    "papermill",
    "pypandoc-binary",
    "typst",
    "python-docx",
]


def read(folder: Path) -> dict[str, Any]:
    """A report's provenance; empty if it is damaged, or the folder holds no report of ours."""
    try:
        record = json.loads((folder / FILE).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    if not isinstance(record, dict):
        return {}
    record.setdefault("links", {})
    parts = ("request", "inputs", "links", "outputs")
    return record if all(isinstance(record.get(part), dict) for part in parts) else {}


def links(names: Iterable[str]) -> dict[str, str]:
    """Where each of these absolute paths really leads, if that is not where it says."""
    real = {name: os.path.realpath(name) for name in names}
    return {name: place for name, place in real.items() if place != name}


def files_in(folder: Path) -> list[str]:
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    return [path.relative_to(folder).as_posix() for path in files]


def write(folder: Path, record: dict[str, Any]) -> None:
    outputs = {name: digest(folder / name) for name in files_in(folder)}
    text = json.dumps({**record, "versions": versions(), "outputs": outputs}, indent=2)
    (folder / FILE).write_text(text + "\n", encoding="utf-8")


def is_current(folder: Path, request: dict[str, Any], apart_from: Path | None = None) -> bool:
    """True if the same was asked of the same code and files, and the outputs are intact.

    A link must also lead where it did: an equal file in another folder has other neighbours.
    """
    record = read(folder)
    if record.get("request") != request:
        return False
    files = record["inputs"] | record["outputs"]  # inputs have absolute paths
    try:
        if links([*record["inputs"], *record["links"]]) != record["links"]:
            return False
    except ValueError:  # a damaged name
        return False
    changed = (folder / name for name, sha in files.items() if digest(folder / name) != sha)
    if apart_from is None:
        return not any(changed)
    return all(os.path.realpath(path) == os.path.realpath(apart_from) for path in changed)


@functools.cache
def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for name in PACKAGES:
        found[name] = next((dist.version for dist in metadata.distributions(name=name)), "absent")
    return found


def published_summary(folder: Path) -> str:
    try:
        with (folder / "published.csv").open(encoding="utf-8", newline="") as file:
            counts = Counter(row["status"] for row in csv.DictReader(file))
    except FileNotFoundError:
        return "no published cells to compare"
    compared = counts["matches"] + counts["differs"]
    others = [f"{counts[s]} {s}" for s in ("calibrated", "not comparable") if counts[s]]
    summary = f"{counts['matches']} of {compared} published cells match"
    return f"{summary} ({', '.join(others)} besides)" if others else summary


def checks_summary(folder: Path) -> str:
    """The end of the summary line; empty for a report that conditions no model."""
    try:
        with (folder / "tables" / "checks.csv").open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file))
    except FileNotFoundError:
        return ""
    counts = Counter(row.get("status") for row in rows)
    if counts["fail"]:
        names = "; ".join(row.get("check", "") for row in rows if row["status"] == "fail")
        return f", FAILS its checks ({names}): not advice"
    if counts["warn"]:
        return f", {counts['warn']} of {counts['warn'] + counts['pass']} checks warn"
    return f", {counts['pass']} checks pass" if counts["pass"] else ""
