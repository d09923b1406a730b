"""What a new build keeps of the folder that it replaces. Nothing of the user's is lost."""

import itertools
import os
import shutil
from pathlib import Path, PurePosixPath
from typing import Any

from hcrkit.build import provenance
from hcrkit.compute.digests import digest
from hcrkit.errors import require

SET_ASIDE = "set-aside"
EARLIER = "earlier"
OUT_OF_DATE = "-out-of-date"
_NOT_DATA = (".ipynb", ".bib", ".yml", ".yaml")


def carry_over(old: Path, new: Path) -> list[str]:
    """Copy into `new` all that must outlive `old`. Returns what to tell the user."""
    last = provenance.read(old)
    if not last and _looks_like_a_report(old):
        return _without_a_record(old, new)
    if not last:
        _copy_users_files(old, new, set())
        return []
    record = provenance.read(new)
    written = last["outputs"] | last["left"] | last["out_of_date"]
    _copy_users_files(old, new, {*written, provenance.FILE})
    present = {name: sha for name, sha in written.items() if (old / name).is_file()}
    edited = [name for name, sha in present.items() if digest(old / name) != sha]
    unedited = [name for name in present if name not in edited]

    notes = []
    other_formats = [name for name in present if _is_of_another_format(name, record)]
    if _is_another_year(last, record):
        notes.append(_keep_year(old, new, unedited, last.get("last_data_year")))
        other_formats = []
    still_hold = _has_same_results(last, record)
    for name in other_formats:
        if still_hold and name not in last["out_of_date"]:
            _copy(old / name, new / name)
            record["left"][name] = present[name]
        elif name not in edited:
            marked = name if name in last["out_of_date"] else _marked(name)
            marked = _free_name(new, marked)
            _copy(old / name, new / marked)
            record["out_of_date"][marked] = present[name]
            notes.append(f"{old / marked} was not built again, and is out of date.")
    for name in edited:
        if name not in record["left"]:
            aside = _set_aside(old, new, name)
            notes.append(f"{old / name} had been edited. Your copy is kept as {old / aside}.")
    if record:
        provenance.save(new, record)
    return notes


def _copy_users_files(old: Path, new: Path, ours: set[str]) -> None:
    """Whatever no build wrote is the user's, and so is all that was set aside."""
    for path in sorted(old.rglob("*")):
        name = path.relative_to(old)
        if path.is_dir() and not path.is_symlink():
            if not any(path.iterdir()):
                (new / name).mkdir(parents=True, exist_ok=True)
        elif name.as_posix() not in ours:
            require(
                not os.path.lexists(new / name),
                f"{path} was not written by hcrkit and would be replaced. "
                "Move it, or choose another --out.",
            )
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(path, new / name, follow_symlinks=False)


def _is_of_another_format(name: str, record: dict[str, Any]) -> bool:
    """Whether it is a document in a format that the new build was not asked for."""
    path = PurePosixPath(name)
    if not record or name in record["outputs"] or len(path.parts) > 1:
        return False
    suffix = path.suffix.removeprefix(".")
    return suffix in provenance.FORMATS and suffix not in record["request"].get("formats", [])


def _has_same_results(last: dict[str, Any], record: dict[str, Any]) -> bool:
    if "digest" not in last or last["digest"] != record.get("digest"):
        return False
    # A file that was saved during the last build is in its digest, but not in its results.
    if _changed_inputs(last, record):
        return False
    return bool(last["request"].get("code") == record["request"].get("code"))


def _changed_inputs(last: dict[str, Any], record: dict[str, Any]) -> set[str]:
    return {name for name, sha in last["inputs"].items() if record["inputs"].get(name, sha) != sha}


def _is_another_year(last: dict[str, Any], record: dict[str, Any]) -> bool:
    """Where the years are not known, it may be."""
    if "digest" not in record:
        return False
    if "digest" not in last:  # by an hcrkit that recorded no year
        return True
    if last.get("last_data_year") != record.get("last_data_year"):
        return True
    if record.get("last_data_year") is not None:
        return False
    named = {os.path.realpath(path["found"]) for path in record.get("paths", [])}
    changed = {os.path.realpath(name) for name in _changed_inputs(last, record)}
    return any(not name.lower().endswith(_NOT_DATA) for name in named & changed)


def _keep_year(old: Path, new: Path, names: list[str], year: int | None) -> str:
    """The tables stay with the documents, as the HTML links to them."""
    names = [*names, provenance.FILE]
    label = "undated" if year is None else str(year)
    for number in itertools.count(1):
        place = f"{EARLIER}/{label}" if number == 1 else f"{EARLIER}/{label}-{number}"
        if not os.path.lexists(new / place):
            for name in names:
                _copy(old / name, new / place / name)
            break
        if all(digest(old / name) == digest(new / place / name) for name in names):
            break
    which = "The last report" if year is None else f"The report with data to {year}"
    return f"{which} is kept in {old / place}."


def _marked(name: str) -> str:
    path = PurePosixPath(name)
    return str(path.with_stem(path.stem + OUT_OF_DATE))


def _set_aside(old: Path, new: Path, name: str) -> str:
    aside = _free_name(new, f"{SET_ASIDE}/{name}")
    _copy(old / name, new / aside)
    return aside


def _free_name(folder: Path, name: str) -> str:
    """The name, or else the first of NAME-2, NAME-3 and so on that is not taken."""
    path = PurePosixPath(name)
    free = name
    number = 1
    while os.path.lexists(folder / free):
        number += 1
        free = str(path.with_stem(f"{path.stem}-{number}"))
    return free


def _copy(source: Path, destination: Path) -> None:
    destination.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy2(source, destination)


def _looks_like_a_report(folder: Path) -> bool:
    """Every build leaves all of these, and another program's folder would not have them."""
    names = [provenance.FILE, f"{folder.name}.ipynb", "_extensions/scr", "figures", "tables"]
    return all((folder / name).exists() for name in names)


def _without_a_record(old: Path, new: Path) -> list[str]:
    """When the list of the last build's outputs is lost, any of them may have been edited.

    One that is not made again, but lies where outputs do, may be an old result or the user's own.
    Both are set aside, so that they are neither lost nor taken for part of the new report.
    """
    made = set(provenance.files_in(new))
    places = {"published.csv"}
    for stem in (old.name, f"{old.name}-advice"):
        places |= {f"{stem}.{suffix}" for suffix in provenance.FORMATS}
    doubtful = [
        name
        for name in provenance.files_in(old)
        if name in made or name in places or name.startswith(("tables/", "figures/"))
    ]
    differing = [name for name in doubtful if digest(old / name) != digest(new / name)]
    differing = [name for name in differing if name != provenance.FILE]
    _copy_users_files(old, new, set(doubtful))
    for name in differing:
        _set_aside(old, new, name)
    notes = [f"{old / provenance.FILE} was damaged, and is replaced."]
    if differing:
        notes.append(f"Files that may be edited, or old results, are in {old / SET_ASIDE}.")
    return notes
