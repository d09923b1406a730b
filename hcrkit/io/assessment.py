"""Telling an assessment's format, and reading it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from hcrkit.errors import InputError, require
from hcrkit.io.flr import is_r_file, read_r_files
from hcrkit.io.history import Assessment
from hcrkit.io.lowestoft_assessment import is_lowestoft_assessment, read_lowestoft_assessment
from hcrkit.io.synthesis.stock import is_synthesis_report, read_synthesis
from hcrkit.io.taf import is_taf, read_taf

TOLERANCE = 0.01


@dataclass(frozen=True)
class Reader:
    """One format. `read` gets a list of one path, unless the format may be in `several`."""

    name: str
    recognises: Callable[[Path], bool]
    read: Callable[[list[Path]], Assessment]
    several: bool = False


# The first reader that recognises a path reads it. `hcrkit init` goes by these tables too.
TAF = Reader("an ICES TAF folder", is_taf, read_taf, several=True)
R_FILES = Reader("an R file", is_r_file, read_r_files, several=True)
FOLDER_READERS = [
    TAF,
    Reader(
        "Lowestoft files with their own numbers and F",
        is_lowestoft_assessment,
        read_lowestoft_assessment,
    ),
]
FILE_READERS = [
    R_FILES,
    Reader("a Stock Synthesis Report.sso", is_synthesis_report, read_synthesis),
]


def read_assessment(
    path: str | Path | Sequence[str | Path], *, stock: str | None = None
) -> Assessment:
    """Read another program's assessment as one history at age.

    Parameters
    ----------
    path : str or Path, or a sequence of them
        Stock Synthesis's Report.sso, which may be gzipped; R files that hold a SAM fit, or an
        FLStock with its FLIndices and fit; a folder that holds either; or an ICES TAF folder.
    stock : str, optional
        The name of the one to read, if R files hold several stocks or fits.

    Returns
    -------
    Assessment
        The history, with sentences on how it was combined and what was assumed.

    Examples
    --------
    A small TAF folder. Its SSB is 100 × 1 × 0.5 + 50 × 2 × 1.

    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from hcrkit.io import read_assessment
    >>> rows = dict(natage="100,50", fatage="0.1,0.3", natmort="0.2,0.2", wstock="1,2")
    >>> with TemporaryDirectory() as folder:
    ...     for name, row in (rows | {"maturity": "0.5,1"}).items():
    ...         _ = Path(folder, f"{name}.csv").write_text(f"Year,1,2+\\n2020,{row}")
    ...     history = read_assessment(folder)
    >>> history.ssb.tolist()
    [[150.0]]
    """
    paths = [Path(each) for each in ([path] if isinstance(path, str | Path) else path)]
    require(paths, "name the assessment's file or folder.")
    for each in paths:
        require(each.exists(), f"{each} does not exist. Check its name and folder.")
    reader, paths = _reader_and_paths(paths)
    if stock is None:
        return _compared(reader.read(paths))
    require(
        reader is R_FILES,
        "`stock` chooses among the stocks in R files, and this is not one. Remove it.",
    )
    return _compared(read_r_files(paths, stock))


def reader_of(path: Path) -> Reader | None:
    """The reader that recognises this file or folder itself."""
    for reader in FOLDER_READERS if path.is_dir() else FILE_READERS:
        if reader.recognises(path):
            return reader
    return None


def _reader_and_paths(paths: list[Path]) -> tuple[Reader, list[Path]]:
    """Folders are read as they are if a reader knows one. Otherwise their files are read."""
    readers = []
    if all(path.is_dir() for path in paths):
        readers = [reader for reader in map(reader_of, paths) if reader]
    if not readers:
        paths = list(dict.fromkeys(file for path in paths for file in _files(path)))
        readers = [_reader_of_file(file) for file in paths]
    reader = readers[0]
    require(
        len(paths) == 1 or (reader.several and set(readers) == {reader}),
        f"{', '.join(map(str, paths))} are several assessments. Name one.",
    )
    return reader, paths


def _reader_of_file(file: Path) -> Reader:
    if reader := reader_of(file):
        return reader
    is_not = "not" if file.stat().st_size else "empty, so it is not"
    formats = " or ".join(sorted(reader.name for reader in FILE_READERS))
    raise InputError(f"{file} is {is_not} {formats}. For ICES TAF tables, name their folder.")


def files_in(folder: Path) -> list[Path]:
    """A folder's Report.sso, or else its R files."""
    files = [f for f in sorted(folder.iterdir()) if f.is_file() and not f.name.startswith(".")]
    reports = [f for f in files if f.name.lower() in ("report.sso", "report.sso.gz")]
    return reports or [f for f in files if f.suffix.lower() in (".rdata", ".rda", ".rds")]


def _files(path: Path) -> list[Path]:
    files = files_in(path) if path.is_dir() else [path]
    require(files, f"{path} has no Report.sso, no R file, and no natage.csv as in a TAF folder.")
    return files


def _compared(history: Assessment) -> Assessment:
    """With a sentence wherever the history at age misses the source's own totals."""
    if gap := _gap(history, "ssb", "SSB"):
        history = replace(history, assumed=(*history.assumed, f"{gap}."))
    if not (gap := _gap(history, "catch", "The catch")):
        return history
    why = "The file does not show why."
    if history.catch_numbers is not None:
        weights = np.median(history.catch_weight, axis=0)
        observed = (history.catch_numbers * weights).sum(axis=1, min_count=1)
        misfit = (observed / np.median(history.catch, axis=0) - 1).abs().max()
        if misfit > TOLERANCE:
            why = "The assessment does not fit the observed catch at age exactly."
        elif misfit <= TOLERANCE:
            why = "The source's total is not the sum of its catch at age times weight."
    return replace(history, catch_differs=f"{gap}. {why}")


def _gap(history: Assessment, name: str, words: str) -> str:
    own = pd.Series(np.median(getattr(history, name), axis=0), history.years)
    source = history.reported[name]
    gaps = (own / source[source > 0] - 1).abs().dropna()
    if not (gaps > TOLERANCE).any():
        return ""
    return (
        f"{words} from the history at age is more than {TOLERANCE:.0%} from the source's in "
        f"{(gaps > TOLERANCE).sum()} of {len(gaps)} years, and {gaps.max():.1%} in {gaps.idxmax()}"
    )
