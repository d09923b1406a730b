"""What a report was made from, and whether that has changed. Imports nothing heavy."""

import csv
import functools
import json
import os
import platform
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path
from typing import Any

from hcrkit.compute.digests import digest
from hcrkit.parameters.archive import newest_before

FILE = "provenance.json"
FORMATS = ["pdf", "html", "docx"]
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
    # `left` and `out_of_date` are documents of earlier builds, in formats not asked for since.
    for part in ("links", "left", "out_of_date"):
        record.setdefault(part, {})
    parts = ("request", "inputs", "links", "outputs", "left", "out_of_date")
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
    save(folder, {**record, "versions": versions(), "packages": _packages(), "outputs": outputs})


def save(folder: Path, record: dict[str, Any]) -> None:
    (folder / FILE).write_text(json.dumps(record, indent=2) + "\n", encoding="utf-8")


def is_current(folder: Path, request: dict[str, Any]) -> bool:
    """True if as much was asked of the same code and files, and the outputs are intact."""
    record = read(folder)
    if not _is_same_request(record, request):
        return False
    if not set(request["formats"]) <= set(record["request"].get("formats", [])):
        return False
    return not any(changed_inputs(record)) and _is_intact(folder, record)


def is_reusable(folder: Path, request: dict[str, Any], notebook: Path) -> bool:
    """True if only the formats or the notebook have changed."""
    record = read(folder)
    if not _is_same_request(record, request):
        return False
    return not any(changed_inputs(record, apart_from=notebook)) and _is_intact(folder, record)


def _is_same_request(record: dict[str, Any], request: dict[str, Any]) -> bool:
    """Apart from its formats."""
    return bool(record) and record["request"] | {"formats": []} == request | {"formats": []}


def _is_intact(folder: Path, record: dict[str, Any]) -> bool:
    return all(digest(folder / name) == sha for name, sha in record["outputs"].items())


def changed_inputs(record: dict[str, Any], apart_from: Path | None = None) -> Iterator[str]:
    """The inputs that are not as the build found them. The contents of `apart_from` may differ.

    A link must also lead where it did: an equal file in another folder has other neighbours.
    """
    try:
        now = links([*record["inputs"], *record["links"]])
        yield from changed_archives(record)
    except (ValueError, TypeError, KeyError):  # a damaged record
        yield FILE
        return
    for name in [*now, *record["links"]]:
        if now.get(name) != record["links"].get(name):
            yield name
    passed_over = apart_from and os.path.realpath(apart_from)
    for name, sha in record["inputs"].items():
        if digest(Path(name)) != sha and os.path.realpath(name) != passed_over:
            yield name


def changed_archives(record: dict[str, Any]) -> Iterator[str]:
    """The folders in which a search for the previous archive would find another one, or none."""
    for search in record.get("archives", []):
        found = newest_before(Path(search["shelf"]), search["before"])
        if (found and str(found)) != search["found"]:
            yield search["shelf"]


def _packages() -> list[str]:
    """All that is installed, as pip would be asked for it. Folders' names are quick to read."""
    found: dict[str, str] = {}
    for entry in sys.path:
        for path in Path(entry).glob("*.dist-info"):
            name, _, version = path.stem.partition("-")
            found.setdefault(name.lower(), version)
    return [f"{name}=={version}" for name, version in sorted(found.items())]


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
