"""The way in from an accepted assessment: its own files, or a table for each quantity."""

from dataclasses import replace
from typing import Any

import numpy as np

from hcrkit.conditioning.age_stock import stock_from
from hcrkit.conditioning.assessment_tables import read_start, read_tables
from hcrkit.conditioning.series import YearlySeries
from hcrkit.conditioning.stock import Caution, ConditionedStock
from hcrkit.errors import require
from hcrkit.io import Assessment, read_assessment
from hcrkit.io.history import with_files_used
from hcrkit.keys.inputs import GeneralInputs


def from_assessment(p: GeneralInputs, yearly: YearlySeries, until: int | None) -> ConditionedStock:
    if p.data.assessment:
        source = _until(read_assessment(p.data.assessment, stock=p.data.stock), until)
        if until is not None:
            start_year = p.calendar(until).start
            known = {year: tac for year, tac in source.tacs.items() if year < start_year}
            source = replace(source, tacs=known)
        # The reader lists the files that it passed over, but `data.tables` may name them.
        source = with_files_used(source, [table.file.name for table in p.data.tables or []])
        return stock_from(source, p, yearly)
    source = read_tables(p.data, yearly.catch, until)
    start = read_start(p.data, source) if p.data.draws else None
    # Plain tables do not mark a forecast, so taking rows for one is an urgent caution.
    cautions = [Caution(text, urgent=source.survivors is not None) for text in source.assumed]
    return stock_from(replace(source, assumed=()), p, yearly, cautions=cautions, start=start)


def _until(source: Assessment, year: int | None) -> Assessment:
    """Without later years. The estimates of the others stay as they are."""
    if year is None or year >= source.years[-1]:
        return source
    require(year >= source.years[0], f"the assessment starts after {year}. Change `data_until`.")
    kept = source.years <= year
    arrays: dict[str, Any] = {
        name: values[:, kept]
        for name, values in vars(source).items()
        if isinstance(values, np.ndarray) and values.ndim == 3
    }
    return replace(
        source,
        years=source.years[kept],
        reported=source.reported.loc[:year].reindex(range(source.years[0], year + 2)),
        catch_numbers=None if source.catch_numbers is None else source.catch_numbers.loc[:year],
        survivors=None,
        forecast={},
        source_advice={},
        by_group=None if source.by_group is None else _until(source.by_group, year),
        **arrays,
    )
