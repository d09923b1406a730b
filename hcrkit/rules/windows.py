"""The run of years behind one term of a rule, and how to put it in words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from hcrkit.arrays import Floats, Mask


class Window(NamedTuple):
    term: str
    values: Floats  # years on the last axis
    skip: int  # years from its end to the last data year
    least: int  # fewer usable years than this give no answer
    positive: bool = False  # zeros are dropped, as before a logarithm
    whole: bool = False  # it spans the series, so nothing is missing before the first value
    chosen: bool = False  # NaN marks the years that the rule passed over, not gaps

    @property
    def used(self) -> Mask:
        return self.values > 0 if self.positive else ~np.isnan(self.values)

    def accounts(self, last_year: int | None, surveys: Sequence[str] = ()) -> Iterator["Account"]:
        """For one stock: an account of each survey. With no `last_year`, years count back."""
        years = np.arange(1 - self.values.shape[-1], 1) - self.skip + (last_year or 0)
        rows = np.atleast_2d(self.values)
        for place, (values, used) in enumerate(zip(rows, np.atleast_2d(self.used), strict=True)):
            missing = np.isnan(values) & (not self.chosen)
            if self.whole and not np.isnan(values).all():
                missing &= np.logical_or.accumulate(~missing)
            by_survey = self.values.ndim > 1
            yield Account(
                term=label(self.term, place, len(rows), surveys) if by_survey else self.term,
                used=dict(zip(years[used].tolist(), values[used].tolist(), strict=True)),
                missing=years[missing].tolist(),
                zero=years[(values == 0) & ~used].tolist(),
                least=self.least,
            )


@dataclass(frozen=True)
class Account:
    """The years of one series that a term used, and those that it had to drop."""

    term: str
    used: dict[int, float]
    missing: list[int]
    zero: list[int]
    least: int

    @property
    def enough(self) -> bool:
        return len(self.used) >= self.least

    @property
    def dropped(self) -> str:
        reasons = {"missing": self.missing, "zero": self.zero}
        return "; ".join(f"{spans(years)} ({why})" for why, years in reasons.items() if years)

    @property
    def shortfall(self) -> str:
        years = "1 usable year" if self.least == 1 else f"{self.least} usable years"
        dropped = f", without {self.dropped}" if self.dropped else ""
        return f"{self.term} needs {years} and has {len(self.used)}{dropped}"


def label(term: str, place: int, count: int, surveys: Sequence[str]) -> str:
    """A term that has a value for each survey."""
    return f"{term} [{surveys[place] if len(surveys) == count else place + 1}]"


def spans(years: Sequence[int]) -> str:
    """Such as "2003, 2004, 2007-2011", or "y-1, y" for years counted back from the last."""
    parts = []
    # In a run of consecutive years, each year less its position is the same.
    for _, group in groupby(enumerate(years), lambda pair: pair[1] - pair[0]):
        run = [_year_name(year) for _, year in group]
        if len(run) > 2:
            link = "-" if years[0] > 0 else " to "
            parts.append(run[0] + link + run[-1])
        else:
            parts += run
    return ", ".join(parts)


def _year_name(year: int) -> str:
    if year > 0:
        return str(year)
    return "y" if year == 0 else f"y{year}"
