"""The leaf study's past, with the data that its assessment is refitted to, and their files.

Data that are not at hand are stood in for by their expected values, without noise. A fit to them
is then centred on the history, and as uncertain as the stated observation errors make it.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd
from scipy.special import exprel

from hcrkit.arrays import Floats
from hcrkit.assessment.catch_at_age.data import AgeData, AgeIndex
from hcrkit.conditioning.assessment_tables import read_start, read_tables
from hcrkit.conditioning.units import check_scale
from hcrkit.errors import require
from hcrkit.io import Assessment, read_at_age, read_yearly
from hcrkit.io.history import medians
from hcrkit.keys.data import Data
from hcrkit.leaf.inputs import Estimator, LastYearDraws, Tables
from hcrkit.models.biology import Biology
from hcrkit.models.starts import FromNumbers

BIOLOGY = ("stock_weight", "catch_weight", "maturity", "natural_mortality")
RECENT = 3  # the last years, whose mean biology is projected
AtAge = TypeVar("AtAge", Floats, pd.DataFrame)


@dataclass(frozen=True, eq=False)
class LeafHistory:
    """The history at age is `source`, and `data` is what the assessment is refitted to.

    `series` has `ssb`, `recruits`, `fishing_mortality` and `catch` by year, NaN if unknown.
    Years after `last_real_year` are simulated. `recent` is the biology of the projections.
    """

    source: Assessment
    data: AgeData
    series: pd.DataFrame
    long_term: Biology
    recent: Biology
    last_real_year: int

    @property
    def numbers(self) -> pd.DataFrame:
        return medians(self.source, "numbers")

    @property
    def fishing_mortality(self) -> pd.DataFrame:
        return medians(self.source, "fishing_mortality")


def present(numbers: AtAge, z: AtAge, timing: tuple[float, float]) -> AtAge:
    """Mean numbers between two shares of the year."""
    start, end = timing
    return numbers * np.exp(-start * z) * exprel((start - end) * z)


def assessment_data(
    tables: Mapping[str, pd.DataFrame], timing: tuple[float, float], unsampled: Collection[int] = ()
) -> AgeData:
    """From tables by year, named as the keys of `inputs.Tables`."""
    numbers = tables["numbers"]
    f = tables["fishing_mortality"]
    z = f + tables["natural_mortality"]
    # `catch_numbers` rounds the last digit otherwise, and the fit and its chains magnify that.
    caught = numbers * f * exprel(-z)
    sampled = caught.drop(list(unsampled), errors="ignore").reindex(caught.index)
    return AgeData(
        catch_numbers=tables.get("catch_numbers", sampled),
        total_catch=tables.get("total_catch", (caught * tables["catch_weight"]).sum(axis=1)),
        surveys=[AgeIndex("survey", tables.get("survey", present(numbers, z, timing)), timing)],
        **{name: tables[name] for name in BIOLOGY},
    )


def read_history(
    files: Tables, draws: LastYearDraws | None, estimator: Estimator
) -> tuple[LeafHistory, FromNumbers | None]:
    """The history in an assessment's tables, and the start that its draws give, if it has any."""
    given = files.model_dump(mode="json", include={"numbers", "fishing_mortality", *BIOLOGY})
    drawn = draws and draws.model_dump(mode="json", exclude_none=True)
    keys = Data.model_validate(given | {"draws": drawn})
    source = read_tables(keys, pd.Series(dtype=float), None, section="tables")
    start = read_start(keys, source, section="tables", draws_section="draws") if draws else None
    return _history(source, files, estimator), start


def _history(source: Assessment, files: Tables, estimator: Estimator) -> LeafHistory:
    years = source.years
    ages = source.ages
    tables = {name: medians(source, name) for name in ("numbers", "fishing_mortality", *BIOLOGY)}
    for name in ("catch_numbers", "survey"):
        if path := getattr(files, name):
            table = read_at_age(path)
            require(table.index.name == "year", f"{path} needs a row a year and a column an age.")
            tables[name] = table.reindex(years)
    require(
        tables.get("catch_numbers", tables["numbers"]).columns.equals(ages),
        f"{files.catch_numbers} needs the ages of the numbers, {ages[0]} to {ages[-1]}.",
    )
    if files.total_catch:
        tables["total_catch"] = read_yearly(files.total_catch)["catch"].reindex(years)

    first, last = estimator.fbar_ages
    require(
        first in ages and last in ages, f"fbar_ages must lie within the ages of {files.numbers}"
    )
    numbers = tables["numbers"]
    f = tables["fishing_mortality"]
    fbar = f.loc[:, first:last].mean(axis=1)
    data = assessment_data(tables, estimator.survey_timing)
    check_scale(data.catch_numbers, numbers * f, f"a value in {files.catch_numbers}", "numbers × F")
    series = {
        "ssb": (numbers * tables["maturity"] * tables["stock_weight"]).sum(axis=1),
        "recruits": numbers[ages[0]],
        "fishing_mortality": fbar,
        "catch": data.total_catch,
    }
    require(fbar.tail(RECENT).any(), f"{files.fishing_mortality} ends with no fishing to project.")

    def mean_biology(span: pd.Index) -> Biology:
        means = {name: tables[name].loc[span].mean() for name in BIOLOGY}
        selectivity = f.div(fbar.where(fbar > 0), axis=0).loc[span].mean()
        weight = means.pop("stock_weight")
        return Biology(weight=weight, selectivity=selectivity, first_age=int(ages[0]), **means)

    return LeafHistory(
        source=source,
        data=data,
        series=pd.DataFrame(series),
        long_term=mean_biology(years),
        recent=mean_biology(years[-RECENT:]),
        last_real_year=int(years[-1]),
    )
