"""Which year a table's data end in, and which year the advice is for."""

from dataclasses import dataclass

import pandas as pd

from hcrkit.errors import require

USUAL_LAG = 2  # data to y are worked on in y + 1, for y + 2


@dataclass(frozen=True)
class FilledYears:
    """For each year of a table: whether it holds such a value.

    `observed` is None if the table has no series that is observed, such as a catch or an index.
    `planned` is any TAC, advice or biomass, all of which may run ahead of the data. `limit` is
    a TAC or advice in force, and `biomass` one that the rule reads.
    """

    observed: pd.Series | None
    planned: pd.Series
    limit: pd.Series
    biomass: pd.Series

    @property
    def data_end(self) -> int:
        """The last row, less those that only look ahead. An empty row is a year of missing data."""
        observed = self.observed
        if observed is None:
            observed = self.limit if self.limit.any() else self.planned
        looks_ahead = self.planned & ~observed
        ahead = int(looks_ahead[::-1].cumprod().sum())  # the unbroken run of them at the end
        return int(max(observed.index[-1] - ahead, observed.index[0]))

    @property
    def next_advice(self) -> int:
        """The first year with no limit yet; or else the year of a forecast biomass."""
        end = self.data_end
        if _last(self.limit) > end:
            return _last(self.limit) + 1
        return max(min(_last(self.biomass), end + USUAL_LAG), end + 1)


def years_of(rows: FilledYears, until: int | None, advice_year: int | None) -> tuple[int, int]:
    """The last data year and the advice year, where they are not given."""
    first = rows.planned.index[0]
    end = rows.planned.index[-1]
    if until is None:
        # More than one TAC beyond the data means that data are missing, which must show.
        until = max(rows.data_end, rows.next_advice - USUAL_LAG)
    require(first <= until <= end, f"the data cover {first} to {end}, not {until}")
    if advice_year is None and until < rows.data_end:
        advice_year = until + min(rows.next_advice - rows.data_end, USUAL_LAG)
    elif advice_year is None:
        advice_year = max(rows.next_advice, until + 1)
    require(advice_year > until, f"the advice year must come after the data, to {until}")
    return until, advice_year


def _last(flags: pd.Series) -> int:
    return int(max(flags.index[flags], default=flags.index[0] - 1))
