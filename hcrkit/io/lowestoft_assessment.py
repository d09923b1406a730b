"""A Lowestoft folder that holds its own numbers and F at age: an accepted assessment."""

from pathlib import Path

import numpy as np
import pandas as pd

from hcrkit.errors import require
from hcrkit.io.assemble import assemble, landed_share, split_catch
from hcrkit.io.classes import read_at_age
from hcrkit.io.history import Assessment, AssessmentSurvey, on_unused_files
from hcrkit.io.lowestoft import estimate_files, input_files, named_files, text_files
from hcrkit.io.lowestoft_file import LowestoftSurvey, read_quantity, read_surveys, type_code

_NEEDED = ("catch_weight", "stock_weight", "natural_mortality", "maturity")
# FLR writes the landings apart under these names.
_FLR_NAMES = {"landings": "lanum", "landing_weight": "weland", "discard_weight": "wedis"}
Tables = dict[str, pd.DataFrame]


def is_lowestoft_assessment(folder: Path) -> bool:
    """Whether a folder has numbers and F, beside stock weights in the Lowestoft format."""
    weights = named_files(text_files(folder), ("sw", "west"))
    if all(type_code(path) is None for path in weights):
        return False
    return all(estimate_files(folder).values())


def read_lowestoft_assessment(folders: list[Path]) -> Assessment:
    [folder] = folders
    paths = _paths(folder)
    unused = [path.name for path in text_files(folder) if path not in paths.values()]
    surveys = read_surveys(paths.pop("surveys")) if "surveys" in paths else ()
    tables = _aligned(paths)
    years = tables["numbers"].index
    ages = tables["numbers"].columns
    assumed = [f"{paths['numbers'].name} and {paths['fishing_mortality'].name} are its estimates."]
    assumed.append(f"The oldest age, {ages[-1]}, is taken as a plus group.")
    for name, rate in {"f_before_spawning": "F", "m_before_spawning": "M"}.items():
        if name not in tables:
            tables[name] = pd.DataFrame(0.0, years, ages)
            assumed.append(f"No file gives the share of {rate} before spawning, so it is 0.")

    observed = tables.pop("catch_numbers", None)
    landings = tables.pop("landings", None)
    reported = pd.DataFrame(index=years)
    if observed is None:
        last_catch = tables["fishing_mortality"].last_valid_index() or years[0]
        assumed.append("The folder has no catch, so every year with F is taken as history.")
    else:
        last_catch = _last_catch(observed, tables, paths)
        caught = (observed * tables["catch_weight"]).mask(observed == 0, 0)
        reported["catch"] = caught.sum(axis=1, skipna=False)
        if landings is not None:
            tables.setdefault("landed_fraction", landings / observed.where(observed > 0))
    assumed += on_unused_files(unused)

    arrays = {name: table.to_numpy()[None] for name, table in tables.items()}
    absent = np.full(arrays["numbers"].shape, np.nan)
    landed = arrays.pop("landed_fraction", absent)
    landing_weight = arrays.pop("landing_weight", absent)
    discard_weight = arrays.pop("discard_weight", absent)
    if (landed < 1).any():
        landed = landed_share(landed, np.ones(landed.shape))
        arrays |= split_catch(landed, landing_weight, discard_weight, arrays["catch_weight"])
    return assemble(
        arrays,
        years=years,
        ages=ages,
        last_catch=last_catch,
        reported=reported,
        source=str(folder),
        names={name: path.name for name, path in paths.items()},
        assumed=assumed,
        fbar_ages=None,
        program="Lowestoft files",
        catch_numbers=observed,
        surveys=tuple(map(_survey, surveys)),
        unused_files=tuple(unused),
    )


def _paths(folder: Path) -> dict[str, Path]:
    paths = input_files(folder, _NEEDED)
    paths.pop("total_catch", None)  # it may be the landings alone
    for quantity, found in estimate_files(folder).items():
        names = ", ".join(path.name for path in found)
        what = quantity.replace("_", " ")
        require(len(found) == 1, f"{folder} has several files of {what}: {names}. Keep one.")
        paths[quantity] = found[0]
    for quantity, name in _FLR_NAMES.items():
        found = named_files(text_files(folder), [name])
        if len(found) == 1:
            paths.setdefault(quantity, found[0])
    return paths


def _aligned(paths: dict[str, Path]) -> Tables:
    """Every table from the first year of the numbers to the last that any table has."""
    tables = {name: _table(name, path) for name, path in paths.items()}
    numbers = tables["numbers"]
    ages = numbers.columns
    for name, table in tables.items():
        require(
            table.columns[-1] == ages[-1],
            f"{paths[name]} ends at age {table.columns[-1]}, but {paths['numbers'].name} at "
            f"{ages[-1]}. Give both the same plus group.",
        )
    last = max(table.index[-1] for table in tables.values())
    years = pd.RangeIndex(numbers.index[0], last + 1, name="year")
    return {name: table.reindex(index=years, columns=ages) for name, table in tables.items()}


def _table(name: str, path: Path) -> pd.DataFrame:
    """Programs also write their estimates as plain tables."""
    if name not in ("numbers", "fishing_mortality") or type_code(path) is not None:
        return read_quantity(path)
    table = read_at_age(path)
    require(table.index.names == ["year"], f"{path} needs one row a year.")
    return table


def _last_catch(observed: pd.DataFrame, tables: Tables, paths: dict[str, Path]) -> int:
    fished = observed.index[(observed > 0).any(axis=1)]
    require(len(fished), f"{paths['catch_numbers']} has no catch in the years of the numbers.")
    for name in ("numbers", "fishing_mortality"):
        require(
            tables[name].loc[fished[-1]].notna().any(),
            f"{paths[name]} has no row for {fished[-1]}, the last year of the catch. Bring it up "
            "to date, or remove it to have a model fitted.",
        )
    return int(fished[-1])


def _survey(survey: LowestoftSurvey) -> AssessmentSurvey:
    timing = sum(survey.timing) / 2
    if survey.is_biomass:
        index = survey.index.set_axis(["total"], axis=1)
        return AssessmentSurvey(name=survey.name, index=index, kind="ssb", timing=timing)
    ages = survey.index.columns
    return AssessmentSurvey(
        name=survey.name,
        index=survey.index,
        kind="numbers",
        ages=(int(ages[0]), int(ages[-1])),
        timing=timing,
    )
