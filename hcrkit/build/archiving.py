"""Write the archive of a finished report. docs/yearly-update.md gives the format."""

import itertools
import json
import os
import shutil
from pathlib import Path
from typing import Any

from hcrkit.build import provenance, staging
from hcrkit.build.archive_layout import Layout
from hcrkit.build.identity import previous_read
from hcrkit.compute.digests import checksum, checksum_of_fields, digest
from hcrkit.errors import require
from hcrkit.parameters import archive as archives
from hcrkit.parameters.archive import FORMAT, MANIFEST, REPORT, Archive

Record = dict[str, Any]

GITATTRIBUTES = "# Git must not convert line ends here.\n* -text\n"
GITIGNORE = "# Git must keep every file here.\n!*\n__pycache__/\n.ipynb_checkpoints/\n/reports/\n"
SHELF_GITIGNORE = "# The working files of `hcrkit archive`.\n/.*.lock\n/.*.new/\n"
README = """\
# An archived report

The documents are in `report/`, and all that they were made from is in `inputs/`.
The last data year is {year}, hcrkit's version was {version}, and the inputs' digest is {digest}.
Do not edit these files: `archive.json` holds their checksums, and any `--set` overrides.

To build the report again, run this command in another folder:

    hcrkit report PATH/TO/THIS/FOLDER --out rebuilt

`requirements.txt` lists the packages that built it, under Python {python}.
"""


def write_archive(file: Path, out: Path, year: int | None = None, replace: bool = False) -> str:
    """Archive the report that `file` has built in `out`, and describe what was done."""
    require(file.is_file(), f"{file} is not a file. Name a parameter file.")
    require(file.suffix.lower() != ".ipynb", f"{file} is a notebook. Name its parameter file.")
    require(not archives.archive_around(file), f"{file} is part of an archive already.")
    shown = out / file.stem
    report = shown.resolve()
    missing = (
        f"{shown} holds no report. Build it with `hcrkit report {file}`, or give the --out that "
        "it was built with."
    )
    require(report.parent.is_dir(), missing)
    with staging.locked(report):
        record = provenance.read(report)
        require(record, missing)
        _require_current(file, shown, record)
        year = _year(shown, record, year)
        catches = {int(key): catch for key, catch in record["catches"].items()}
        archives.previous_archive(file, year, catches)  # refuses another stock's
        target = archives.shelf_of(file) / str(year)
        with staging.one_at_a_time(target):
            _finish_replacing(target)
            if os.path.lexists(target):
                present = archives.open_archive(target)
                archives.require_same_report(present, file.stem, catches)
                if _holds(present, report, record):
                    return f"{target}: holds this report already"
                require(
                    replace,
                    f"{target} holds another build of this report (its digest is "
                    f"{present.digest}, and this one's is {record['digest']}). It was left as it "
                    "is. Give --replace to put this one in its place.",
                )
            new = staging.beside(target, "new")
            staging.remove(new)  # left by a killed command
            if not (target.parent / ".gitignore").exists():
                _write(target.parent / ".gitignore", SHELF_GITIGNORE)
            try:
                _fill(new, file, report, record, year)
                _require_current(file, shown, record)  # a file may have been saved meanwhile
                if target.exists():
                    staging.rename(target, staging.beside(target, "old"))
                staging.rename(new, target)
            finally:
                replaced = _finish_replacing(target)
                staging.remove(new)
    said = f"{target}: archived, with data to {year} and digest {record['digest']}"
    return f"{said}. The archive that it replaces is in {replaced}" if replaced else said


def _require_current(file: Path, report: Path, record: Record) -> None:
    """An upgrade of hcrkit does not count: the archive keeps the versions that built the report."""
    request = record["request"]
    source = request.get("parameter_file", "")
    again = f"Build it again with `hcrkit report {file}`, and any options that it had."
    require(
        os.path.realpath(source) == os.path.realpath(file),
        f"{report} was built from {source or 'an executed notebook'}, not {file}. {again}",
    )
    require(
        "digest" in record,
        f"{report} was built by an earlier hcrkit, which did not record all that an archive "
        f"needs. {again} Its present documents will be kept.",
    )
    for name, sha in record["outputs"].items():
        require(
            digest(report / name) == sha,
            f"{report / name} has been edited or removed since the build. {again} An edited "
            "file will be set aside.",
        )
    changed = next(provenance.changed_inputs(record), None)
    require(not changed, f"{report} is out of date: {changed} has changed. {again}")


def _year(report: Path, record: Record, asked: int | None) -> int:
    year = record["last_data_year"] or asked
    require(year, f"{report} does not record its last data year. Give it, as in --year 2020.")
    require(asked in (None, year), f"--year {asked}: the data of {report} end in {year}.")
    return int(year or 0)


def _outputs(report: Path, record: Record) -> list[str]:
    """The last build's files, and the unedited documents in other formats that still hold."""
    left = [name for name, sha in record["left"].items() if digest(report / name) == sha]
    return [*record["outputs"], *left]


def _holds(archive: Archive, report: Path, record: Record) -> bool:
    if archive.digest != record["digest"]:
        return False
    # The executed notebook holds the paths of the folder in which it ran.
    names = [name for name in _outputs(report, record) if not name.endswith(".ipynb")]
    return all(archive.checksums.get(f"{REPORT}/{n}") == checksum(report / n) for n in names)


def _finish_replacing(target: Path) -> Path | None:
    """Finish or undo a replacement. Returns where the replaced archive is kept."""
    old = staging.beside(target, "old")
    if not old.exists():
        return None
    if not target.exists():
        staging.rename(old, target)
        return None
    places = (target.with_name(f"{target.name}-replaced-{n}") for n in itertools.count(1))
    place = next(place for place in places if not place.exists())
    staging.rename(old, place)
    return place


def _fill(folder: Path, file: Path, report: Path, record: Record, year: int) -> None:
    built_from = Path(record["request"]["parameter_file"])
    layout = Layout(built_from, record, previous_read(file, record))
    copies = layout.copies()
    for name in [*_outputs(report, record), provenance.FILE]:
        copies[f"{REPORT}/{name}"] = report / name
    for name, source in copies.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, folder / name)

    versions = record["versions"]
    _write(folder / "requirements.txt", "".join(f"{line}\n" for line in record["packages"]))
    manifest = {
        "format": FORMAT,
        "name": file.stem,
        "last_data_year": year,
        "hcrkit": versions["hcrkit"],
        "python": versions["python"],
        "digest": record["digest"],
        "parameter_file": layout.parameter_file(),
        "overrides": dict(record["request"]["overrides"]),
        "paths": layout.paths(),
        "catches": record["catches"],
        "files": {name: checksum(folder / name) for name in sorted([*copies, "requirements.txt"])},
    }
    manifest["checksum"] = checksum_of_fields(manifest)
    _write(folder / MANIFEST, json.dumps(manifest, indent=2) + "\n")
    readme = README.format(
        year=year, version=versions["hcrkit"], digest=record["digest"], python=versions["python"]
    )
    _write(folder / "README.md", readme)
    _write(folder / ".gitattributes", GITATTRIBUTES)
    _write(folder / ".gitignore", GITIGNORE)


def _write(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8", newline="\n")
