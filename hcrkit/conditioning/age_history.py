"""A study's view of an `Assessment`: with draws, a starting point and yearly means."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.conditioning.starting_numbers import (
    has_own_error,
    starting_numbers,
    with_draws,
    year_class_sd,
)
from hcrkit.errors import require
from hcrkit.io import Assessment
from hcrkit.io.history import medians
from hcrkit.models import Baranov, FromNumbers
from hcrkit.models.cycles import cycle_of

TINY = 1e-300  # an age may hold no fish


@dataclass(frozen=True, eq=False, kw_only=True)
class AgeHistory:
    """The data are all in `source`, and in `drawn`, which is the same history with draws.

    Arrays are shaped (draw, year, age), but for `ssb`. Frames are medians, with a row a year.
    """

    source: Assessment
    drawn: Assessment
    fbar_ages: tuple[int, int]
    start: FromNumbers
    cycle: Baranov
    year_class_sd: tuple[float, ...]  # of the youngest ages as the year after the data opens
    assumed_cv: float = 0.0  # that gives the draws, where the source has no error of its own
    diagnostics: pd.DataFrame | None = None  # of the chains, where the draws are our own

    @classmethod
    def of(
        cls,
        source: Assessment,
        fbar_ages: tuple[int, int] | None = None,
        start: FromNumbers | None = None,
        diagnostics: pd.DataFrame | None = None,
        assumed_cv: float = 0.0,
    ) -> Self:
        """It starts from the source's survivors if it has them, or else from its last year."""
        if has_own_error(source):
            assumed_cv = 0.0
        drawn = with_draws(source, assumed_cv)
        return cls(
            source=source,
            drawn=replace(drawn, by_group=None),  # only the start needs the groups' draws
            fbar_ages=_fbar_ages(source, fbar_ages or source.fbar_ages),
            start=starting_numbers(source, drawn, start),
            cycle=_cycle(source),
            year_class_sd=year_class_sd(source, source.years[-1] + 1),
            assumed_cv=assumed_cv,
            diagnostics=diagnostics,
        )

    @property
    def numbers(self) -> Floats:
        return self.drawn.numbers

    @property
    def fishing_mortality(self) -> Floats:
        return self.drawn.fishing_mortality

    @property
    def natural_mortality(self) -> Floats:
        return self.drawn.natural_mortality

    @cached_property
    def ssb(self) -> Floats:
        return self.drawn.ssb

    @cached_property
    def stock_weight(self) -> pd.DataFrame:
        return medians(self.source, "stock_weight")

    @cached_property
    def catch_weight(self) -> pd.DataFrame:
        return medians(self.source, "catch_weight")

    @cached_property
    def maturity(self) -> pd.DataFrame:
        return medians(self.source, "maturity")

    @property
    def projected(self) -> Assessment:
        """The source as the operating model takes it: with any sexes and growth groups apart."""
        return self.source.by_group or self.source

    @property
    def starts_after_the_data(self) -> bool:
        """Whether `start` opens the year after the last catch, and not that year itself."""
        return self.start.fishing_mortality is None

    @property
    def benchmarked(self) -> bool:
        """Whether the source has a biology of its own for reference points."""
        return self.source.benchmark is not None

    @property
    def sampled_catch(self) -> pd.DataFrame:
        """The observed catch at age, with its gaps, or else `catch_numbers`."""
        seen = self.source.catch_numbers
        if seen is None:
            return self.catch_numbers
        seen = seen.reindex(index=self.years, columns=self.ages)
        # Recruits that are never caught are often left out of the table.
        return seen.fillna(dict.fromkeys(self.ages[seen.isna().all()], 0.0))

    @property
    def years(self) -> pd.Index:
        return self.source.years

    @property
    def ages(self) -> pd.Index:
        return self.source.ages

    @property
    def in_fbar(self) -> Floats:
        return (self.ages >= self.fbar_ages[0]) & (self.ages <= self.fbar_ages[1])

    @property
    def fbar(self) -> Floats:
        return self.fishing_mortality[..., self.in_fbar].mean(axis=-1)

    @property
    def fished_years(self) -> pd.Index:
        """Those in which the ages of Fbar were fished."""
        f = np.median(self.source.fishing_mortality, axis=0)
        return self.years[f[:, self.in_fbar].any(axis=1)]

    def per_fbar(self, selectivity: Floats) -> Floats:
        """Scaled so that F is the history's Fbar, in which each group counts by its numbers."""
        by_age = (len(self.ages), -1)
        numbers = np.median(self.projected.numbers[:, -1], axis=0).reshape(by_age)
        joined = np.average(selectivity.reshape(by_age), axis=1, weights=numbers + TINY)
        scale = joined[self.in_fbar].mean()
        require(scale > 0, "the ages of `ages.fbar` are never fished. Choose others.")
        return selectivity / scale

    @property
    def recruits(self) -> pd.DataFrame:
        return pd.DataFrame(self.numbers[..., 0], columns=self.years)

    @cached_property
    def catch_numbers(self) -> pd.DataFrame:
        """The median catch that the numbers and mortalities imply."""
        return medians(self.drawn, "caught")

    @property
    def catch(self) -> pd.Series:
        return (self.catch_numbers * self.catch_weight).sum(axis=1).rename("catch")

    def numbers_at(self, timing: float) -> Floats:
        return self.numbers * np.exp(-timing * (self.fishing_mortality + self.natural_mortality))

    def pairs(self, span: tuple[int, int] | None, lag: int | None = None) -> pd.DataFrame:
        """Median `recruits`, and the `ssb` that spawned them, by year of recruitment.

        `lag` is the years between the two, if that is not the first age.
        """
        lag = int(self.ages[0]) if lag is None else lag
        ssb = pd.Series(np.median(self.ssb, axis=0), self.years).shift(lag)
        pairs = pd.DataFrame({"ssb": ssb, "recruits": self.recruits.median()})
        pairs = pairs[(pairs > 0).all(axis=1)]
        if not span:
            return pairs
        first, last = span
        return pairs.loc[first:last]


def _cycle(source: Assessment) -> Baranov:
    """With the last year's shares of F and M before spawning."""

    def last(name: str) -> Floats:
        return getattr(source, name)[:, -1].mean(axis=0)

    return cycle_of(
        spawners=last("maturity") * last("stock_weight") * last("numbers"),
        f=last("fishing_mortality"),
        m=last("natural_mortality"),
        f_before_spawning=last("f_before_spawning"),
        m_before_spawning=last("m_before_spawning"),
    )


def _fbar_ages(source: Assessment, given: tuple[int, int] | None) -> tuple[int, int]:
    """By default, the ages that hold the middle half of the catch by weight."""
    ages = source.ages
    share = np.median(source.caught * source.catch_weight, axis=0).sum(axis=0).cumsum()
    require(share[-1] > 0, "`data.fishing_mortality` is all 0, so selectivity is unknown.")
    if given:
        first, last = given
    else:
        first = ages[(share >= 0.25 * share[-1]).argmax()]
        last = ages[(share >= 0.75 * share[-1]).argmax()]
    require(first in ages and last in ages, f"`ages.fbar` must lie within {ages[0]} to {ages[-1]}.")
    return int(first), int(last)
