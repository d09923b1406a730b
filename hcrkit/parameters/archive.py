"""Read the archives that `hcrkit archive` writes. docs/yearly-update.md has their format."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

from hcrkit.compute import opened
from hcrkit.compute.digests import checksum, checksum_of_fields
from hcrkit.errors import InputError, require

FORMAT = 1
MANIFEST = "archive.json"
INPUTS = "inputs"
REPORT = "report"
PREVIOUS = "previous"
SAME_STOCK = 0.2  # most of one stock's past catches change by less than this share
_LEFT = "It was left as it is."
_YEAR = re.compile(r"([0-9]{1,4})|\.([0-9]{1,4})\.old")

# Each search for a previous archive. A build is out of date once one would end differently.
searches: list[dict[str, Any]] = []


@dataclass(frozen=True)
class Archive:
    """One year's report, with all that it was made from."""

    folder: Path
    name: str
    year: int  # the last data year
    version: str  # of the hcrkit that built the report
    digest: str  # of the report's inputs
    parameter_file: Path  # reading it applies `overrides` and `paths`
    overrides: dict[str, str]
    paths: dict[tuple[int, str], Path]  # by the file that gives a path (0, its parent 1) and text
    catches: dict[int, float]
    checksums: dict[str, str]

    @property
    def report(self) -> Path:
        return self.folder / REPORT


def previous_archive(
    parameter_file: str | Path, last_data_year: int, catches: Mapping[int, float] | None = None
) -> Archive | None:
    """The newest archive of this report from before `last_data_year`.

    A damaged one is refused. So is another stock's, which `catches`, by year, help to tell.
    """
    file = Path(parameter_file).absolute()
    if around := archive_around(file):
        return _kept_within(around, last_data_year)
    shelf = shelf_of(file)
    folder = newest_before(shelf, last_data_year)
    search = {"shelf": str(shelf), "before": int(last_data_year), "found": folder and str(folder)}
    if search not in searches:
        searches.append(search)
    if folder is None:
        return None
    archive = open_archive(folder)
    require_same_report(archive, file.stem, catches)
    return archive


def _kept_within(archive: Archive, last_data_year: int) -> Archive | None:
    """An archive holds what its report read of the one before, under its own checksums."""
    if f"{PREVIOUS}/{MANIFEST}" not in archive.checksums:
        return None
    previous = read_manifest(archive.folder / PREVIOUS)
    return previous if previous.year < last_data_year else None


def shelf_of(parameter_file: Path) -> Path:
    """The folder of a report's archives."""
    return parameter_file.parent / "archive" / parameter_file.stem


def newest_before(shelf: Path, year: int) -> Path | None:
    """If `--replace` was killed between its two renames, .YEAR.old still stands for YEAR."""
    folders = {}
    for folder in sorted(shelf.iterdir()) if shelf.is_dir() else []:  # so YEAR follows .YEAR.old
        own_year = _year_in_name(folder)
        if own_year is not None and own_year < year:
            folders[own_year] = folder
    return folders[max(folders)] if folders else None


def _year_in_name(folder: Path) -> int | None:
    match = _YEAR.fullmatch(folder.name)
    return int(match[1] or match[2]) if match else None


def archive_around(parameter_file: Path) -> Archive | None:
    """The archive whose own parameter file this is."""
    file = parameter_file.resolve()
    for folder in file.parents:
        if folder.name == INPUTS and is_archive(folder.parent):
            archive = read_manifest(folder.parent)
            if archive.parameter_file == file:
                return archive
    return None


def is_archive(folder: Path) -> bool:
    """Whole or damaged."""
    if not (folder / INPUTS).is_dir():
        return (folder / MANIFEST).is_file() and (folder / REPORT).is_dir()
    return (folder / MANIFEST).is_file() or (folder / REPORT / "provenance.json").is_file()


def open_archive(folder: Path) -> Archive:
    """An archive, if every file is as it was written. Files that were added do not matter."""
    archive = read_manifest(folder)
    faults = []
    with opened.unnoticed():  # a file that is only checked is no input of the report
        for name, expected in archive.checksums.items():
            if not (folder / name).is_file():
                faults.append(f"{name} is missing")
            elif checksum(folder / name) != expected:
                faults.append(f"{name} has been changed")
    if len(faults) > 3:
        faults[3:] = [f"and {len(faults) - 3} more"]
    if faults:
        raise _damaged(folder, "; ".join(faults))
    return archive


def read_manifest(folder: Path) -> Archive:
    """An archive, with its files unchecked."""
    try:
        fields = json.loads((folder / MANIFEST).read_text(encoding="utf-8-sig"))
        written_as = int(fields["format"])
    except (FileNotFoundError, NotADirectoryError):
        raise _damaged(folder, f"{MANIFEST} is missing") from None
    except (OSError, ValueError, TypeError, KeyError):
        raise _damaged(folder, f"{MANIFEST} cannot be read") from None
    require(
        written_as <= FORMAT,
        f"{folder}: the archive's format, {written_as}, is newer than this hcrkit reads "
        f"({FORMAT}). Upgrade hcrkit. {_LEFT}",
    )
    if fields.pop("checksum", None) != checksum_of_fields(fields):
        raise _damaged(folder, f"{MANIFEST} has been changed")
    try:
        return _archive(folder, fields)
    except (ValueError, TypeError, KeyError, AttributeError):
        raise _damaged(folder, f"{MANIFEST} cannot be read") from None


def _archive(folder: Path, fields: dict[str, Any]) -> Archive:
    paths = {}
    for path in fields["paths"]:
        paths[path["level"], path["given"]] = folder / _inside(path["kept"])
    return Archive(
        folder=folder,
        name=fields["name"],
        year=int(fields["last_data_year"]),
        version=fields["hcrkit"],
        digest=fields["digest"],
        parameter_file=folder / _inside(fields["parameter_file"]),
        overrides=dict(fields["overrides"]),
        paths=paths,
        catches={int(year): float(catch) for year, catch in fields["catches"].items()},
        checksums={_inside(name): sha for name, sha in fields["files"].items()},
    )


def _inside(name: str) -> str:
    if PureWindowsPath(name).anchor or ".." in PurePosixPath(name.replace("\\", "/")).parts:
        raise ValueError(name)
    return name


def _damaged(folder: Path, fault: str) -> InputError:
    return InputError(
        f"{folder}: the archive is damaged: {fault}. {_LEFT} Restore it from git or a backup, "
        "or move it to another folder to go on without it."
    )


def require_same_report(archive: Archive, name: str, catches: Mapping[int, float] | None) -> None:
    """Refuse an archive that lies in the wrong place. Many stocks' reports are named `stock`."""
    remedy = f"{_LEFT} Move it to another folder."
    require(
        archive.name == name,
        f"{archive.folder}: the archive is another stock's: its report is `{archive.name}`, and "
        f"this one is `{name}`. {remedy}",
    )
    require(
        archive.year == _year_in_name(archive.folder),
        f"{archive.folder}: the archive's data end in {archive.year}. {_LEFT} "
        f"Name its folder {archive.year}.",
    )
    if catches is None:
        return
    now = {int(year): float(catch) for year, catch in catches.items() if catch > 0}
    then = {year: catch for year, catch in archive.catches.items() if catch > 0}
    shared = sorted(now.keys() & then.keys())
    far = [year for year in shared if abs(now[year] / then[year] - 1) > SAME_STOCK]
    if len(far) > len(shared) / 2:
        raise InputError(
            f"{archive.folder}: the archive is another stock's, or has another unit: its catch "
            f"differs by more than {SAME_STOCK:.0%} in {len(far)} of {len(shared)} years. For "
            f"{far[-1]} it has {then[far[-1]]:,.6g}, and these data have {now[far[-1]]:,.6g}. "
            f"{remedy}"
        )
