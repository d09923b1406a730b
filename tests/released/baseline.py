"""Compare the tables of reports with those of the releases, cell by cell, or record a correction.

A build is a parameter file run with a notebook. Each build of a report must give the tables of the
build before it in BUILDS, apart from those in corrected/BUILD/REPORT. The first starts from
baseline/REPORT. So a table that several builds share is kept once.
"""

import argparse
import csv
import io
import lzma
import math
import os
import shutil
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import yaml

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
RELEASES = ["5a0a289", "5fe7ba9"]  # commits, oldest first
TODAY = "today"
STARTER = "stock"
CASES = sorted(path.name for path in (HERE / "baseline").iterdir())
# Shares of a cell's value, for another processor's arithmetic: see docs/development.md.
TOLERANCE = 1e-8
ROUNDED = 1e-6  # a rule's working has seven figures, of which the last could differ
SENSITIVE = {STARTER: 1e-4}  # this fit's chains magnify the last bits
MOST_SHOWN = 8  # differences in one table
LARGE = 100_000  # bytes, above which a recorded table is compressed
DROPPED = ".dropped"  # an empty file with this ending stands for a table that a build lacks


class Build(NamedTuple):
    """Whose parameter file is run, and with whose notebook: a release's, or today's."""

    parameters: str
    notebook: str

    def __str__(self):
        if self.parameters == self.notebook:
            return self.parameters
        return f"{self.parameters}-{self.notebook}"

    def parameter_file(self, case):
        return _folder(self.parameters, "params", case) / f"{case}.yml"

    def notebook_file(self, case):
        return _folder(self.notebook, "notebooks", case) / f"{case}.ipynb"

    def overrides(self, case):
        if self.parameters == self.notebook:
            return {}
        return {"notebook": str(self.notebook_file(case))}


def _folder(release, kind, case):
    if release == TODAY:
        return ROOT / ("hcrkit/starter" if case == STARTER else kind)
    return HERE / release / "files" / ("starter" if case == STARTER else kind)


RELEASED = [Build(release, notebook) for release in RELEASES for notebook in (release, TODAY)]
SHIPPED = Build(TODAY, TODAY)
BUILDS = [*RELEASED, SHIPPED]


def tables_in(folder):
    """The files of a built report, or of a record, by table."""
    paths = [*folder.glob("*.csv"), *folder.glob("*.csv.xz"), *folder.glob("tables/*.csv")]
    return {path.name.partition(".")[0]: path for path in sorted(paths)}


def expected(case, build, home=HERE):
    """The files of the tables that a build must give."""
    tables = tables_in(home / "baseline" / case)
    for each in BUILDS[: BUILDS.index(build) + 1]:
        folder = home / "corrected" / str(each) / case
        tables |= tables_in(folder)
        for path in folder.glob(f"*{DROPPED}"):
            del tables[path.stem]
    return tables


def reasons(home=HERE):
    """By report, each reason for a difference with the tables that it moved."""
    return yaml.safe_load((home / "differences.yml").read_text(encoding="utf-8")) or {}


def against_release(case, folder, build=SHIPPED, home=HERE):
    """What differs, a line each. New tables are free."""
    tables = expected(case, build, home)
    if not tables:
        return [f"{case} has no baseline"]
    return differences(tables, tables_in(folder), SENSITIVE.get(case, TOLERANCE))


def differences(expected, found, tolerance=TOLERANCE):
    lines = []
    for name, path in expected.items():
        moved = ["is missing"]
        if name in found:
            is_working = name.startswith("working")
            moved = list(_moved(_read(path), _read(found[name]), is_working, tolerance))
        lines += [f"{name}: {line}" for line in moved[:MOST_SHOWN]]
        if moved[MOST_SHOWN:]:
            lines.append(f"{name}: and {len(moved) - MOST_SHOWN} more cells")
    return lines


def _read(path):
    content = lzma.decompress(path.read_bytes()) if path.suffix == ".xz" else path.read_bytes()
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))


def _moved(old, new, is_working, tolerance):
    """A rule's working may gain rows, and its notes may gain words."""
    (columns, *before), (now, *after) = old, new
    if is_working:
        tolerance = max(tolerance, ROUNDED)
        terms = {row[0] for row in before}
        after = [row for row in after if row[0] in terms]
    if columns != now:
        yield f"the columns were {columns}, and are {now}"
    elif len(before) != len(after):
        yield f"there were {len(before)} rows, and are {len(after)}"
    else:
        for number, rows in enumerate(zip(before, after, strict=True), 1):
            for place, (column, was, cell) in enumerate(zip(columns, *rows, strict=True)):
                longer_note = is_working and column == "Note" and was in cell
                if not (longer_note or _same(was, cell, tolerance)):
                    row = ", ".join(key[:30] for key in rows[0][: min(max(place, 1), 4)])
                    yield f"row {number} ({row}), column {column}: was {was!r}, is {cell!r}"


def _same(was, cell, tolerance):
    try:
        return was == cell or math.isclose(
            float(was), float(cell), rel_tol=tolerance, abs_tol=1e-12
        )
    except ValueError:
        return False


def accept(case, folders, names, reason, home=HERE):
    """Record tables as they are in `folders`, by build. Any other build keeps what it has.

    With no `names`, every table that moved or is new is recorded. Only a named one can be dropped.
    """
    tolerance = SENSITIVE.get(case, TOLERANCE)
    wanted = {build: expected(case, build, home) for build in BUILDS}
    changed = set()
    for build, folder in folders.items():
        tables = wanted[build]
        found = tables_in(folder)
        for name in names or found:
            if name in tables and name not in found:
                del tables[name]
                changed.add(name)
            elif name in found and not _is_recorded(name, found[name], tables, tolerance):
                tables[name] = found[name]
                changed.add(name)
    if unchanged := sorted(set(names) - changed):
        sys.exit(f"Nothing was recorded for {case}: no build has changed {', '.join(unchanged)}.")
    if changed:
        _store(case, wanted, home)
        _add_reason(case, sorted(changed), reason, home)
    return sorted(changed)


def _is_recorded(name, path, tables, tolerance=TOLERANCE):
    """Compared both ways, so that rows added to a working are recorded too."""
    return name in tables and not (
        differences({name: path}, tables, tolerance)
        or differences({name: tables[name]}, {name: path}, tolerance)
    )


def _store(case, wanted, home):
    """Keep for each build only what differs from the build before it."""
    files = {}
    inherited = tables_in(home / "baseline" / case)
    for build, tables in wanted.items():
        folder = home / "corrected" / str(build) / case
        for name in inherited.keys() - tables.keys():
            files[folder / f"{name}{DROPPED}"] = b""
            del inherited[name]
        for name, path in tables.items():
            if not _is_recorded(name, path, inherited):
                kept, content = _as_kept(name, path)
                files[folder / kept] = content
                inherited[name] = path
    for folder in home.glob(f"corrected/*/{case}"):
        shutil.rmtree(folder)
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)


def _as_kept(name, path):
    """The name and content of a table's file in the record."""
    content = path.read_bytes()
    if path.suffix == ".csv" and len(content) > LARGE:
        return f"{name}.csv.xz", lzma.compress(content)
    return path.name, content


def _add_reason(case, names, reason, home):
    every = reasons(home)
    every.setdefault(case, []).append({"because": reason, "tables": names})
    path = home / "differences.yml"
    heading = [line for line in path.read_text(encoding="utf-8").splitlines() if line[:1] == "#"]
    body = yaml.safe_dump(every, allow_unicode=True, width=96, default_flow_style=None)
    path.write_text("\n".join([*heading, body]), encoding="utf-8")


def run_builds(case, scratch):
    """Run every build of a report in this process, and give the folder of each."""
    os.environ |= {"HCRKIT_JOBS": "1", "MPLBACKEND": "agg"}
    sys.path.insert(0, str(ROOT))
    from tests import reports  # comparing a built report needs none of the test packages

    folders = {}
    for build in BUILDS:
        folders[build] = Path(scratch, str(build))
        folders[build].mkdir()
        reports.run(build.parameter_file(case), build.overrides(case), folders[build])
    return folders


def _compare(case, folders):
    """Print what differs, and say whether anything does."""
    differs = False
    for build, folder in folders.items():
        lines = against_release(case, folder, build)
        verdict = "DIFFERS from the record" if lines else "equals the record"
        print(f"{case}, {build}: {verdict}", *lines, sep="\n  ", flush=True)
        differs |= bool(lines)
    return differs


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "reports",
        nargs="+",
        type=Path,
        help="such as reports/cod_3m; with --run or --accept, the name alone will do",
    )
    parser.add_argument("--run", action="store_true", help="run every build, and compare those")
    parser.add_argument(
        "--accept",
        nargs="*",
        metavar="TABLE",
        help="run every build, and record these tables, or all that moved or are new",
    )
    parser.add_argument("--because", metavar="REASON", help="why the accepted tables differ")
    options = parser.parse_args()
    accepting = options.accept is not None
    if accepting != bool(options.because):
        parser.error("--accept and --because go together")
    if unknown := sorted({folder.resolve().name for folder in options.reports} - set(CASES)):
        parser.error(f"{', '.join(unknown)} has no baseline. These have: {', '.join(CASES)}")
    failed = False
    for folder in options.reports:
        case = folder.resolve().name
        with tempfile.TemporaryDirectory(prefix="hcrkit-") as scratch:
            folders = run_builds(case, scratch) if options.run or accepting else {SHIPPED: folder}
            differs = _compare(case, folders)
            if accepting:
                changed = accept(case, folders, options.accept, options.because)
                print(f"{case}: recorded {', '.join(changed) or 'nothing'}")
                differs = differs and _compare(case, folders)
        failed |= differs
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
