"""The short digest of a build's inputs. It does not depend on where they lie, or on the time."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from hcrkit.compute.digests import checksum, checksum_of_fields
from hcrkit.parameters.archive import MANIFEST, PREVIOUS, Archive, archive_around, read_manifest

LENGTH = 8  # hexadecimal digits


def inputs_digest(file: Path, record: Mapping[str, Any], inputs: Iterable[str]) -> str:
    """Of the checked parameters, and the names and contents of the files that were read.

    The previous archive counts by its own digest, as its files hold the paths of one machine.
    """
    around = archive_around(file)
    previous = previous_read(file, record)
    contents = set()
    for path in files_of(inputs):
        if previous and path.resolve().is_relative_to(previous.folder.resolve()):
            continue
        if around and path.resolve() == around.folder / MANIFEST:
            continue
        contents.add((path.name, checksum(path) or ""))
    paths = {path["found"] for path in record.get("paths", [])} | set(record["inputs"])
    fields = {
        "parameters": _without_paths(record.get("parameters"), paths),
        "files": sorted(contents),
        "previous": previous and [previous.year, previous.version, previous.digest],
    }
    return checksum_of_fields(fields)[:LENGTH]


def previous_read(file: Path, record: Mapping[str, Any]) -> Archive | None:
    """The earlier archive that the build of this parameter file read."""
    if around := archive_around(file):
        folder = around.folder / PREVIOUS
        return read_manifest(folder) if f"{PREVIOUS}/{MANIFEST}" in around.checksums else None
    found = [search["found"] for search in record.get("archives", []) if search["found"]]
    archives = [read_manifest(Path(folder)) for folder in found]
    return max(archives, key=lambda archive: archive.year, default=None)


def files_of(inputs: Iterable[str]) -> list[Path]:
    """A folder stands for the files directly in it, but for hidden ones, which no reader opens."""
    files = []
    for path in map(Path, inputs):
        if path.is_dir():
            inside = [file for file in sorted(path.iterdir()) if file.is_file()]
            files += [file for file in inside if not file.name.startswith(".")]
        else:
            files.append(path)
    return files


def _without_paths(value: Any, paths: set[str]) -> Any:
    """With what each path holds in its place. The order of keys is kept, as tables follow it."""
    if isinstance(value, dict):
        return [_without_paths([key, item], paths) for key, item in value.items()]
    if isinstance(value, list):
        return [_without_paths(item, paths) for item in value]
    if isinstance(value, str) and value in paths:
        return [checksum(file) for file in files_of([value])]
    return value
