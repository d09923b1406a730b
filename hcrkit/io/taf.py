"""A folder of ICES's Transparent Assessment Framework: tables at age, and a summary."""

from pathlib import Path

import numpy as np
import pandas as pd

from hcrkit.errors import InputError, require
from hcrkit.io.assemble import assemble, landed_share, split_catch
from hcrkit.io.classes import read_at_age
from hcrkit.io.history import Assessment, on_unused_files
from hcrkit.io.option_error import OptionError
from hcrkit.io.taf_summary import fbar_ages, in_one_unit, read_summary
from hcrkit.io.taf_surveys import read_surveys

NAMES = {
    "numbers": "natage",
    "fishing_mortality": "fatage",
    "stock_weight": "wstock",
    "maturity": "maturity",
    "natural_mortality": "natmort",
    "catch_weight": "wcatch",
    "f_before_spawning": "propf",
    "m_before_spawning": "propm",
    "catch_numbers": "catage",
    "landings": "latage",
    "discards": "datage",
    "landed_fraction": "landfrac",
    "landing_weight": "wlandings",
    "discard_weight": "wdiscards",
}
_NEEDED = list(NAMES)[:4]
Tables = dict[str, pd.DataFrame]


def is_taf(folder: Path) -> bool:
    return bool({"natage", "fatage"} & _files([folder]).keys())


def read_taf(folders: list[Path]) -> Assessment:
    try:
        return _history(folders)
    except OptionError as error:  # a folder's tables take no options
        raise InputError(error.problem) from None


def _history(folders: list[Path]) -> Assessment:
    source = ", ".join(map(str, folders))
    files = _files(folders)
    for name in _NEEDED:
        require(
            NAMES[name] in files,
            f"{source} needs {NAMES[name]}.csv, the {name.replace('_', ' ')} by year and age, "
            "in the folder itself or in data/ or output/.",
        )
    paths = {name: files.pop(stem) for name, stem in NAMES.items() if stem in files}
    tables, assumed = _aligned(paths)
    years = tables["numbers"].index
    ages = tables["numbers"].columns
    reported = read_summary(files.pop("summary", None), assumed).reindex(years)
    _add_catch(tables, assumed)
    ends = {n: tables[n].last_valid_index() or years[0] for n in ("numbers", "fishing_mortality")}
    observed = tables.get("catch_numbers", tables["numbers"] * np.nan)
    fished = years[(observed > 0).any(axis=1) | (reported["catch"] > 0)]
    if not len(fished):
        fished = years[years <= min(ends.values())]
        assumed.append("The folder has no catch, so every year with F is taken as history.")
    for name, end in ends.items():
        require(
            end >= fished[-1],
            f"{paths[name]} ends in {end}, but the catch in {fished[-1]}. It may be cut short.",
        )
    _add_biology(tables, source, assumed)
    unit = in_one_unit(tables, reported, assumed)
    observed = tables.pop("catch_numbers", None)
    surveys = read_surveys(files, assumed)
    unused = tuple(file.name for file in files.values())
    assumed += on_unused_files(unused)

    arrays = {name: table.to_numpy()[None] for name, table in tables.items()}
    landed, landing_weight, discard_weight = (
        arrays.pop(name, arrays["numbers"] * np.nan) for name in list(NAMES)[-3:]
    )
    if (landed < 1).any():
        landed = landed_share(landed, np.ones(landed.shape))
        arrays |= split_catch(landed, landing_weight, discard_weight, arrays["catch_weight"])
    elif (reported["discards"] > 0).any():
        assumed.append("The summary has discards, but no table gives them by age.")
    return assemble(
        arrays,
        years=years,
        ages=ages,
        last_catch=fished[-1],
        reported=reported,
        source=source,
        names={name: path.name for name, path in paths.items()},
        assumed=assumed,
        fbar_ages=fbar_ages(tables["fishing_mortality"], reported["fbar"], assumed),
        program="ICES TAF",
        catch_numbers=observed,
        surveys=surveys,
        unit=unit,
        ssb_unit=unit,
        unused_files=unused,
    )


def _files(folders: list[Path]) -> dict[str, Path]:
    """By name. The model's output comes before its input; report/ holds rounded copies."""
    files: dict[str, Path] = {}
    for folder in (top / inner for inner in ("output", ".", "data") for top in folders):
        for file in sorted(folder.iterdir()) if folder.is_dir() else []:
            if file.suffix.lower() == ".csv" and not file.name.startswith("."):
                files.setdefault(file.stem.lower(), file)
    return files


def _aligned(paths: dict[str, Path]) -> tuple[Tables, list[str]]:
    """Every table with the ages of the numbers, and with all the years that any table has."""
    tables = {name: read_at_age(path) for name, path in paths.items()}
    assumed = []
    numbers = tables["numbers"]
    require(numbers.index.names == ["year"], f"{paths['numbers']} needs one row a year.")
    ages = numbers.columns
    last = max(table.index.max() for table in tables.values() if table.index.names == ["year"])
    years = pd.RangeIndex(numbers.index[0], last + 1, name="year")
    if not numbers.attrs["plus_group"]:
        assumed.append(f"Age {ages[-1]} is not marked as a plus group, but is taken as one.")
    for name, table in tables.items():
        require(
            table.columns[-1] == ages[-1],
            f"{paths[name]} ends at age {table.columns[-1]}, but the numbers at {ages[-1]}. "
            "Give both the same plus group.",
        )
        if table.index.names != ["year"]:
            require(len(table) == 1, f"{paths[name]} needs one row a year, or one value an age.")
            table = table.iloc[[0] * len(years)].set_axis(years)
        table = table.reindex(index=years, columns=ages)
        # Recruits are often left out of tables in which they would be 0.
        young = ages[~table.notna().any().cummax()]
        if name in ("fishing_mortality", "maturity") and 0 < len(young) < len(ages):
            table.loc[table.notna().any(axis=1), young] = 0.0
            assumed.append(f"{paths[name].name} starts at age {young[-1] + 1}. Below, it is 0.")
        tables[name] = table
    # The time of spawning cannot matter to fish that do not spawn.
    for name in tables.keys() & {"f_before_spawning", "m_before_spawning"}:
        tables[name] = tables[name].mask(tables[name].isna() & (tables["maturity"] == 0), 0.0)
    return tables, assumed


def _add_catch(tables: Tables, assumed: list[str]) -> None:
    """The catch, its landed share and its weight, from whichever tables there are."""
    landings = tables.pop("landings", None)
    discards = tables.pop("discards", None)
    if landings is not None:
        tables.setdefault("catch_numbers", landings + (0 if discards is None else discards))
        tables.setdefault("landed_fraction", landings / tables["catch_numbers"])
    elif discards is not None and "catch_numbers" in tables:
        tables.setdefault("landed_fraction", 1 - discards / tables["catch_numbers"])
    if "landed_fraction" in tables:
        known = tables["landed_fraction"].notna().any(axis=1)
        if not known.iloc[0] and known.any():
            assumed.append(f"Before {known.idxmax()}, the landed share at age is that year's.")
    if "catch_weight" not in tables and "landing_weight" in tables:
        landed = tables["landing_weight"]
        share = tables.get("landed_fraction", landed * np.nan).ffill().bfill().fillna(1)
        discarded = tables.get("discard_weight", landed).bfill().fillna(landed)
        tables["catch_weight"] = share * landed + (1 - share) * discarded
    if "catch_weight" not in tables:
        tables["catch_weight"] = tables["stock_weight"]
        assumed.append("There is no wcatch.csv, so catch weights are the stock weights.")


def _add_biology(tables: Tables, source: str, assumed: list[str]) -> None:
    numbers = tables["numbers"]
    f = tables["fishing_mortality"]
    absent = [name for name in ("f_before_spawning", "m_before_spawning") if name not in tables]
    for name in absent:
        tables[name] = pd.DataFrame(0.0, numbers.index, numbers.columns)
    if absent:
        files = " or ".join(f"{NAMES[name]}.csv" for name in absent)
        rates = " or ".join(name[0].upper() for name in absent)
        assumed.append(f"There is no {files}, so no {rates} comes before spawning.")
    if "natural_mortality" in tables:
        return
    alive = numbers.where(numbers > 0)
    implied = (np.log(alive / alive.shift(-1).shift(-1, axis=1)) - f).iloc[:, :-2]
    typical = implied.median().round(3)
    require(
        (typical > 0).all() and (implied - typical).abs().stack().quantile(0.9) < 0.01,
        f"{source} needs natmort.csv, the natural mortality by year and age: "
        "its numbers and F do not imply one steady value for each age.",
    )
    tables["natural_mortality"] = tables["maturity"] * 0 + typical.reindex(f.columns).ffill()
    span = " to ".join(dict.fromkeys(f"{m:g}" for m in (typical.min(), typical.max())))
    assumed.append(f"There is no natmort.csv. The fall of each cohort, less F, gives M of {span}.")
