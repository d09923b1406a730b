"""Telling an assessment's format, and reading it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from hcrkit.errors import InputError, require
from hcrkit.io.flr import read_r_files
from hcrkit.io.history import Assessment
from hcrkit.io.lowestoft_assessment import is_lowestoft_assessment, read_lowestoft_assessment
from hcrkit.io.packed import beginning
from hcrkit.io.r_objects import MARKS
from hcrkit.io.taf import is_taf, read_taf

TOLERANCE = 0.01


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
    only_for_r = "`stock` chooses among the stocks in R files, and this is not one. Remove it."
    if all(each.is_dir() for each in paths) and any(map(is_taf, paths)):
        require(stock is None, only_for_r)
        return _compared(read_taf(paths))
    if len(paths) == 1 and paths[0].is_dir() and is_lowestoft_assessment(paths[0]):
        return _compared(read_lowestoft_assessment(paths[0]))
    files = list(dict.fromkeys(file for each in paths for file in _files(each)))
    formats = [format_of(file) for file in files]
    if None in formats:
        file = files[formats.index(None)]
        raise InputError(
            f"{file} is {'not' if file.stat().st_size else 'empty, so it is not'} a Stock "
            "Synthesis Report.sso or an R file. For ICES TAF tables, name their folder."
        )
    if set(formats) == {"r"}:
        return _compared(read_r_files(files, stock))
    require(stock is None, only_for_r)
    require(len(files) == 1, f"{', '.join(map(str, files))} are several assessments. Name one.")
    # Imported here because it needs the models, which reading a plain table should not load.
    from hcrkit.io.synthesis.stock import read_synthesis

    return _compared(read_synthesis(files[0]))


def format_of(file: Path) -> str | None:
    """By content and not by name: "r", "synthesis" or None."""
    start = beginning(file, 4096)
    if start.startswith(MARKS):
        return "r"
    versioned = re.search(rb"(#V|SS-V)\d\.\d\d|Stock_Synthesis", start.replace(b"\0", b""))
    return "synthesis" if versioned else None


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
