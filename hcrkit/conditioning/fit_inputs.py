"""What the catch-at-age model is fitted to: a folder of Lowestoft files, or tables at age."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hcrkit.assessment import AgeData, AgeIndex
from hcrkit.conditioning import sentences
from hcrkit.conditioning.findings import Caution
from hcrkit.conditioning.series import YearlySeries, named
from hcrkit.errors import require
from hcrkit.io import LowestoftSurvey, read_at_age, read_lowestoft
from hcrkit.io.lowestoft import estimate_files
from hcrkit.keys.data import Data, File, SurveyFile
from hcrkit.keys.inputs import GeneralInputs

BIOLOGY = ("stock_weight", "catch_weight", "maturity", "natural_mortality")
WHOLE_YEAR = (0.0, 1.0)


@dataclass(frozen=True, eq=False)
class FitInputs:
    """`given` holds the tables as they were read, with what the fit itself has no use for."""

    data: AgeData
    given: Mapping[str, Any]
    source: str
    notes: list[Caution]


def read_fit_inputs(p: GeneralInputs, yearly: YearlySeries) -> FitInputs:
    keys = p.catch_at_age
    chosen = named(keys.biomass_indices, list(yearly.indices), "`catch_at_age.biomass_indices`")
    tabled = [
        AgeIndex(name, table, WHOLE_YEAR, table.attrs["plus_group"])
        for name, table in yearly.at_age.items()
    ]
    if p.data.lowestoft:
        stock = read_lowestoft(p.data.lowestoft)
        data = AgeData.from_lowestoft(stock)
        biomass = pd.concat([data.biomass_indices, yearly.indices[chosen]], axis=1)
        data = replace(data, surveys=[*data.surveys, *tabled], biomass_indices=biomass)
        given = vars(stock) | {"surveys": [*stock.surveys, *tabled]}
        inputs = FitInputs(data, given, str(p.data.lowestoft), _unused_estimates(p.data.lowestoft))
    else:
        # With no survey at age, the indices are all that can tell the size of the stock.
        biomass = yearly.indices[chosen] if chosen or p.data.surveys or tabled else yearly.indices
        inputs = _from_tables(p.data, tabled, biomass)
    data = inputs.data
    pooled = named(keys.plus_groups, [s.name for s in data.surveys], "`catch_at_age.plus_groups`")
    surveys = [replace(s, plus_group=True) if s.name in pooled else s for s in data.surveys]
    data = replace(data, surveys=surveys)
    notes = [*inputs.notes, *_left_out(inputs.given["surveys"], data), *_likely_plus_groups(data)]
    untimed = [name for name, file in (p.data.surveys or {}).items() if file.timing is None]
    notes += [sentences.survey_untimed(name) for name in [*untimed, *yearly.at_age]]
    if unfitted := [name for name in yearly.indices if name not in biomass]:
        notes.append(sentences.indices_unfitted(unfitted))
    return replace(inputs, data=data, notes=notes)


def _unused_estimates(folder: Path) -> list[Caution]:
    files = estimate_files(folder)
    names = [path.name for found in files.values() for path in found]
    if not names:
        return []
    return [sentences.estimates_unused(names, complete=all(files.values()))]


def _from_tables(keys: Data, tabled: list[AgeIndex], biomass: pd.DataFrame) -> FitInputs:
    assert keys.catch_numbers is not None  # the parameter file's own check sees to it
    catch = _by_year(keys.catch_numbers)
    files = keys.surveys or {}
    given: dict[str, Any] = {name: _biology(getattr(keys, name), catch) for name in BIOLOGY}
    notes = []
    if keys.catch_weight is None:
        given["catch_weight"] = given["stock_weight"]
        notes.append(Caution(sentences.NO_CATCH_WEIGHT))
    given["surveys"] = [*(_survey(name, file) for name, file in files.items()), *tabled]
    before = keys.spawning or 0.0
    data = AgeData(
        catch_numbers=catch,
        biomass_indices=biomass,
        f_before_spawning=before,
        m_before_spawning=before,
        **given,
    )
    return FitInputs(data, given, str(keys.catch_numbers.file), notes)


def _by_year(file: File) -> pd.DataFrame:
    table = read_at_age(file.file, **file.options())
    require(table.index.names == ["year"], f"{file.file} needs one row a year, and no draws.")
    return table


def _survey(name: str, file: SurveyFile) -> AgeIndex:
    table = _by_year(file)
    start, end = np.broadcast_to(WHOLE_YEAR if file.timing is None else file.timing, 2)
    return AgeIndex(name, table, (start, end), table.attrs["plus_group"])


def _biology(
    given: File | ArrayLike | None, catch: pd.DataFrame
) -> pd.DataFrame | ArrayLike | None:
    if not isinstance(given, File):
        return given
    table = read_at_age(given.file, **given.options())
    same_always = len(table) == 1 and "year" not in table.index.names
    require(
        same_always or table.index.names == ["year"],
        f"{given.file} needs one row a year, or just one value an age.",
    )
    years = catch.index if same_always else table.index

    def disagree(what: str, own: pd.Index, needed: pd.Index) -> str:
        return (
            f"{given.file} has the {what} {own[0]} to {own[-1]}, but the catch has "
            f"{needed[0]} to {needed[-1]}. Make them agree."
        )

    require(table.columns.equals(catch.columns), disagree("ages", table.columns, catch.columns))
    catch_years = catch.dropna(how="all").index
    require(catch_years.isin(years).all(), disagree("years", years, catch.index))
    return table.iloc[0].to_numpy() if same_always else table


def _left_out(surveys: Sequence[AgeIndex | LowestoftSurvey], data: AgeData) -> list[Caution]:
    last = data.last_catch_year
    first_age = data.ages[0]
    notes = []
    for survey in surveys:
        seen = survey.index > 0
        if seen.loc[last + 2 :].any(axis=None):
            notes.append(Caution(sentences.survey_too_late(survey.name, last)))
        if seen.loc[:, 0 : first_age - 1].any(axis=None):
            notes.append(Caution(sentences.survey_too_young(survey.name, first_age)))
    return notes


def _likely_plus_groups(data: AgeData) -> list[Caution]:
    """Lowestoft files cannot mark one. Its sign is that numbers fall with age, and then rise."""
    notes = []
    for survey in data.surveys:
        steps = survey.index.diff(axis=1).dropna(axis=1, how="all").median().to_numpy()
        oldest = survey.index.columns[-1]
        rises = len(steps) > 1 and steps[-2] < 0 < steps[-1]
        if rises and oldest < data.ages[-1] and not survey.plus_group:
            notes.append(sentences.likely_plus_group(survey.name, oldest))
    return notes
