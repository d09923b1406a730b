"""A folder of Lowestoft (VPA suite) files, as ICES working groups and SAM keep them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from hcrkit.errors import InputError, require
from hcrkit.io.lowestoft_file import LowestoftSurvey, read_quantity, read_surveys, type_code

# The type code on line 2 is often wrong, so a file is known by its name: SAM's, or the suite's.
_NAMES = {
    "catch_numbers": ("cn", "canum"),
    "catch_weight": ("cw", "weca"),
    "stock_weight": ("sw", "west"),
    "natural_mortality": ("nm", "natmor"),
    "maturity": ("mo", "matprop"),
    "surveys": ("survey", "surveys", "fleet", "tun"),
    "f_before_spawning": ("pf", "fprop"),
    "m_before_spawning": ("pm", "mprop"),
    "landed_fraction": ("lf",),
    "landing_weight": ("lw",),
    "discard_weight": ("dw",),
    "total_catch": ("la", "caton"),
}
_NEEDED = list(_NAMES)[:6]
_PROPORTIONS = ("maturity", "f_before_spawning", "m_before_spawning", "landed_fraction")
_ESTIMATE_NAMES = {"numbers": ("n", "stockn"), "fishing_mortality": ("f", "harvest")}
# FLR writes the first type code of each pair, and reads the second.
_ESTIMATE_CODES = {"numbers": (13, 28), "fishing_mortality": (12, 27)}
_NO_ESTIMATE = re.compile(r"(catch|landings?|discards?|prop)[-_ .][nf]$", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Lowestoft:
    """Tables of years by ages, with NaN for a missing value.

    All have the ages of the catch and at least its years; biology may run on past them. Units are
    those of the files.

    Parameters
    ----------
    catch_numbers : pandas.DataFrame
        Landings and discards together, such as thousands of fish.
    catch_weight, stock_weight : pandas.DataFrame
        The weight of a fish, such as kg.
    natural_mortality : pandas.DataFrame
        M, per year.
    maturity : pandas.DataFrame
        Share mature, 0 to 1.
    surveys : tuple of LowestoftSurvey
        In the order of the file.
    f_before_spawning, m_before_spawning : pandas.DataFrame
        The shares of the year's F and M that come before spawning.
    landed_fraction : pandas.DataFrame, optional
        The share of the catch in numbers that is landed.
    landing_weight, discard_weight : pandas.DataFrame, optional
        The weight of a fish that is landed, and of one that is discarded.
    total_catch : pandas.Series, optional
        By year, such as tonnes.

    Examples
    --------
    >>> import pandas as pd
    >>> from hcrkit.io import Lowestoft
    >>> ones = pd.DataFrame(1.0, index=[2023, 2024], columns=[1, 2])
    >>> stock = Lowestoft(
    ...     catch_numbers=50 * ones, catch_weight=2 * ones, stock_weight=2 * ones,
    ...     natural_mortality=0.2 * ones, maturity=ones, surveys=(),
    ...     f_before_spawning=0 * ones, m_before_spawning=0 * ones,
    ... )
    >>> (stock.catch_numbers * stock.catch_weight).sum(axis=1).tolist()
    [200.0, 200.0]
    """

    catch_numbers: pd.DataFrame
    catch_weight: pd.DataFrame
    stock_weight: pd.DataFrame
    natural_mortality: pd.DataFrame
    maturity: pd.DataFrame
    surveys: tuple[LowestoftSurvey, ...]
    f_before_spawning: pd.DataFrame
    m_before_spawning: pd.DataFrame
    landed_fraction: pd.DataFrame | None = None
    landing_weight: pd.DataFrame | None = None
    discard_weight: pd.DataFrame | None = None
    total_catch: pd.Series | None = None  # by year alone


def read_lowestoft(folder: str | Path) -> Lowestoft:
    r"""Read a stock. Without pf.dat and pm.dat, spawning is at the start of the year.

    Parameters
    ----------
    folder : str or pathlib.Path
        It holds cn.dat, cw.dat, sw.dat, nm.dat, mo.dat and survey.dat, or the same files under the
        VPA suite's names. docs/tables.md lists these, and the optional ones.

    Returns
    -------
    Lowestoft
        In the units of the files.

    Examples
    --------
    Each file here has the years 2023 to 2024, the ages 1 to 2, and one value for them all.

    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from hcrkit.io import read_lowestoft
    >>> values = {"cn": 50, "cw": 2, "sw": 2, "nm": 0.2, "mo": 1}
    >>> files = {name: f"1 2\n2023 2024\n1 2\n3\n{value}" for name, value in values.items()}
    >>> files["survey"] = "101\nAutumn\n2024 2024\n1 1 0.75 0.8\n1 2\n1 30 12"
    >>> with TemporaryDirectory() as folder:
    ...     for name, text in files.items():
    ...         _ = Path(folder, f"{name}.dat").write_text(f"A title\n{text}")
    ...     stock = read_lowestoft(folder)
    >>> print(stock.catch_numbers.loc[2024, 2], stock.surveys[0].name)
    50.0 Autumn
    """
    files = input_files(Path(folder), _NEEDED)
    surveys = read_surveys(files.pop("surveys"))
    total = _by_year(files.pop("total_catch")) if "total_catch" in files else None
    tables = {name: read_quantity(path) for name, path in files.items()}
    catch = tables["catch_numbers"]
    for name, table in tables.items():
        _check_covers(table, files[name], catch, files["catch_numbers"])
        if name in _PROPORTIONS and (table > 1).any(axis=None):
            row, column = np.argwhere(table.to_numpy() > 1)[0]
            raise InputError(
                f"{files[name]}, year {table.index[row]}, age {table.columns[column]}: "
                f"{table.iat[row, column]:g} is above 1. Give proportions, not percentages."
            )
    for name in ("f_before_spawning", "m_before_spawning"):
        tables.setdefault(name, pd.DataFrame(0.0, tables["maturity"].index, catch.columns))
    return Lowestoft(surveys=surveys, total_catch=total, **tables)


def _by_year(path: Path) -> pd.Series:
    table = read_quantity(path)
    require(table.nunique(axis=1).max() <= 1, f"{path} must hold one number a year (format 5).")
    return table.iloc[:, 0].rename("total_catch")


def input_files(folder: Path, needed: Sequence[str]) -> dict[str, Path]:
    require(folder.exists(), f"{folder} does not exist. Check its name.")
    require(folder.is_dir(), f"{folder} is a file. Name the folder that holds cn.dat and the rest.")
    present = text_files(folder)
    files = {}
    for quantity, names in _NAMES.items():
        found = named_files(present, names)
        what = quantity.replace("_", " ")
        require(
            len(found) < 2,
            f"{folder} has several files of {what}: {', '.join(p.name for p in found)}. Keep one.",
        )
        require(found or quantity not in needed, f"{folder} needs {names[0]}.dat, the {what}.")
        if found:
            files[quantity] = found[0]
    return files


def estimate_files(folder: Path) -> dict[str, list[Path]]:
    """The files that could hold an assessment's numbers, and its F. A type code beats a name."""
    present = text_files(folder)
    inputs = [path for names in _NAMES.values() for path in named_files(present, names)]
    codes = {path: type_code(path) for path in present if path not in inputs}
    tables = [path for path in sorted(folder.iterdir()) if path.suffix.lower() == ".csv"]
    unclaimed = [path for path in [*codes, *tables] if not _NO_ESTIMATE.search(path.stem)]
    files = {}
    for quantity, names in _ESTIMATE_NAMES.items():
        coded = [path for path, code in codes.items() if code in _ESTIMATE_CODES[quantity]]
        files[quantity] = named_files(coded, names) or coded or named_files(unclaimed, names)
    return files


def text_files(folder: Path) -> list[Path]:
    return [
        path
        for path in sorted(folder.iterdir())
        if path.is_file() and not path.name.startswith(".")
        if path.suffix.lower() in (".dat", ".txt", "")
    ]


def named_files(paths: Sequence[Path], names: Sequence[str]) -> list[Path]:
    """Those with one of the names, or else with one after a prefix such as `cod_`."""
    exact = [path for path in paths if path.stem.lower() in names]
    return exact or [path for path in paths if re.split("[-_ .]", path.stem.lower())[-1] in names]


def _check_covers(table: pd.DataFrame, path: Path, catch: pd.DataFrame, catch_path: Path) -> None:
    for what, own, needed, agree in (
        ("ages", table.columns, catch.columns, table.columns.equals(catch.columns)),
        ("years", table.index, catch.index, catch.index.isin(table.index).all()),
    ):
        require(
            agree,
            f"{path} has the {what} {own[0]} to {own[-1]}, but {catch_path.name} has "
            f"{needed[0]} to {needed[-1]}. Make them agree.",
        )
