"""The way in from an accepted assessment: its own files, or a table for each quantity."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hcrkit.conditioning.age_stock import stock_from
from hcrkit.conditioning.assessment_tables import read_start, read_tables
from hcrkit.conditioning.findings import Caution
from hcrkit.conditioning.series import YearlySeries
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.errors import require
from hcrkit.io import Assessment, read_assessment
from hcrkit.io.blemishes import FORECAST
from hcrkit.io.history import with_files_used
from hcrkit.keys.inputs import GeneralInputs


def from_assessment(
    p: GeneralInputs,
    yearly: YearlySeries,
    until: int | None,
    ahead: Mapping[str, int] | None = None,
) -> ConditionedStock:
    """`ahead` keeps some values beyond `until`: see `years_ahead`."""
    if p.data.assessment:
        source = _until(read_assessment(p.data.assessment, stock=p.data.stock), until, ahead)
        if until is not None:
            start_year = p.calendar(until).start
            known = {year: tac for year, tac in source.tacs.items() if year < start_year}
            source = replace(source, tacs=known)
        # The reader lists the files that it passed over, but `data.tables` may name them.
        source = with_files_used(source, [table.file.name for table in p.data.tables or []])
        return stock_from(source, p, yearly)
    if ahead and not p.data.draws:
        source = _until(read_tables(p.data, yearly.catch, None), until, ahead)
    else:
        source = read_tables(p.data, yearly.catch, until)
    start = read_start(p.data, source) if p.data.draws else None
    # Plain tables do not mark a forecast, so taking rows for one is an urgent caution.
    cautions = [Caution(text, urgent=source.survivors is not None) for text in source.assumed]
    return stock_from(replace(source, assumed=()), p, yearly, cautions=cautions, start=start)


def years_ahead(source: Assessment) -> dict[str, int]:
    """The last year of the numbers and of each table that run on beyond the last catch."""
    ahead = {name: int(rows.index.max()) for name, rows in source.forecast.items() if len(rows)}
    if source.survivors is not None:
        ahead["numbers"] = int(source.years[-1]) + 1
    return ahead


def _until(source: Assessment, year: int | None, ahead: Mapping[str, int] | None) -> Assessment:
    """Without later years, but for those `ahead`. The other estimates stay as they are."""
    if year is None or year >= source.years[-1]:
        return source
    require(year >= source.years[0], f"the assessment starts after {year}. Change `data_until`.")
    kept = source.years <= year
    arrays: dict[str, Any] = {
        name: values[:, kept]
        for name, values in vars(source).items()
        if isinstance(values, np.ndarray) and values.ndim == 3
    }
    ahead = ahead or {}
    next_numbers = source.numbers[:, ~kept][:, 0]
    forecast = {
        name: _with_forecast(source, name).loc[year + 1 : ahead[name]]
        for name in FORECAST
        if name in ahead
    }
    return replace(
        source,
        years=source.years[kept],
        reported=source.reported.loc[:year].reindex(range(source.years[0], year + 2)),
        catch_numbers=None if source.catch_numbers is None else source.catch_numbers.loc[:year],
        survivors=next_numbers if "numbers" in ahead else None,
        forecast=forecast,
        source_advice={},
        by_group=None if source.by_group is None else _until(source.by_group, year, ahead),
        **arrays,
    )


def _with_forecast(source: Assessment, name: str) -> pd.DataFrame:
    """A table of biology, with a row for each year of the history and of any forecast."""
    history = pd.DataFrame(np.median(getattr(source, name), axis=0), source.years, source.ages)
    if name not in source.forecast:
        return history
    return pd.concat([history, source.forecast[name]])
