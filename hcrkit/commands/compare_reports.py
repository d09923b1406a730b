"""What any two built reports can be compared in: parameters, input files and tables."""

import csv
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from pydantic import JsonValue

from hcrkit.build import provenance
from hcrkit.errors import InputError, require
from hcrkit.parameters.archive import INPUTS, REPORT, is_archive, open_archive
from hcrkit.report.saying import Say
from hcrkit.studies.annual.differences import differ
from hcrkit.studies.annual.record import Record, read_record

say = Say()


@dataclass(frozen=True)
class BuiltReport:
    """`inputs` are hashes by file name. `files` are the places where its data may still be."""

    folder: Path
    version: str
    parameters: dict[str, JsonValue]
    inputs: dict[str, set[str]]
    files: list[Path]
    record: Record | None


def open_report(folder: Path) -> BuiltReport:
    """A report's folder, or an archive."""
    if folder.name == REPORT and is_archive(folder.parent):
        folder = folder.parent
    archive = open_archive(folder) if is_archive(folder) else None
    report = archive.report if archive else folder
    made_from = provenance.read(report)
    require(
        made_from,
        f"{folder} is neither an archive nor a report's folder, as it has no readable "
        f"{provenance.FILE}. Name a folder such as reports/NAME or archive/NAME/YEAR.",
    )
    own_file = made_from["request"].get("parameter_file")
    inputs: dict[str, set[str]] = {}
    for name, sha in made_from["inputs"].items():
        # The parameter file is compared key by key, and last year's archive is not its data.
        if name != own_file and not _is_from_an_archive(name, own_file):
            inputs.setdefault(PureWindowsPath(name).name, set()).add(sha)
    files = [Path(name) for name in made_from["inputs"]]
    if archive:
        files = sorted((folder / INPUTS).rglob("*"))
    return BuiltReport(
        folder=report,
        version=made_from.get("versions", {}).get("hcrkit", "unknown"),
        parameters={k: _named(value) for k, value in made_from.get("parameters", {}).items()},
        inputs=inputs,
        files=files,
        record=read_record(report),
    )


def _is_from_an_archive(name: str, parameter_file: str | None) -> bool:
    shelves = PureWindowsPath(parameter_file or "").parent / "archive"
    return PureWindowsPath(name).is_relative_to(shelves)


def _named(value: JsonValue) -> JsonValue:
    """With each file's name in place of its path. `PureWindowsPath` reads any system's paths."""
    if isinstance(value, dict):
        return {name: _named(each) for name, each in value.items()}
    if isinstance(value, list):
        return [_named(each) for each in value]
    if isinstance(value, str) and PureWindowsPath(value).root:
        return PureWindowsPath(value).name
    return value


def changed_inputs(old: BuiltReport, new: BuiltReport) -> list[tuple[str, str]]:
    rows = []
    for name in sorted(old.inputs | new.inputs):
        if name not in old.inputs or name not in new.inputs:
            rows.append((name, _only_in(is_old=name in old.inputs)))
        elif old.inputs[name] != new.inputs[name]:
            rows.append((name, "changed"))
    return rows


def changed_tables(old: BuiltReport, new: BuiltReport) -> list[tuple[str, str]]:
    before = _tables(old.folder)
    after = _tables(new.folder)
    rows = []
    for name in sorted(before | after):
        if name not in before or name not in after:
            rows.append((name, _only_in(is_old=name in before)))
        elif difference := _difference(_rows(before[name]), _rows(after[name])):
            rows.append((name, difference))
    return rows


def _only_in(*, is_old: bool) -> str:
    return "only in the old" if is_old else "only in the new"


def _tables(folder: Path) -> dict[str, Path]:
    files = [*folder.glob("tables/*.csv"), *folder.glob("published.csv")]
    return {file.name: file for file in files}


def _rows(path: Path) -> list[list[str]]:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            return list(csv.reader(file)) or [[]]
    except (OSError, ValueError, csv.Error):
        raise InputError(f"{path} cannot be read as a table. Build that report again.") from None


def _difference(old: list[list[str]], new: list[list[str]]) -> str:
    if old[0] != new[0]:
        return "other columns"
    if len(old) != len(new):
        return f"from {say.count(len(old) - 1, 'row')} to {len(new) - 1:,}"
    cells = list(_changed_cells(old, new))
    if not cells:
        return ""
    line, column, was, now = cells[0]
    count = f"{say.count(len(cells), 'value')} {say.agree(cells, 'differs', 'differ')}"
    return f"{count}, first {column} in line {line}: from {was or 'blank'} to {now or 'blank'}"


def _changed_cells(
    old: list[list[str]], new: list[list[str]]
) -> Iterable[tuple[int, str, str, str]]:
    for line, (before, after) in enumerate(zip(old, new, strict=True), 1):
        for column, was, now in zip(old[0], before, after, strict=False):
            if was == now:
                continue
            try:
                if differ(float(was), float(now)):
                    yield line, column, f"{float(was):.7g}", f"{float(now):.7g}"
            except ValueError:  # text
                yield line, column, was, now
