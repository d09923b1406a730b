"""The data of a catch-at-age fit, lined up by year and age, and checked."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hcrkit.assessment.catch_at_age.tables import (
    AgeIndex,
    biomass_within,
    check_years,
    checked_table,
    within,
)
from hcrkit.errors import require

if TYPE_CHECKING:  # the core loads no reader
    from hcrkit.io.lowestoft import Lowestoft

BIOLOGY = (
    "stock_weight",
    "catch_weight",
    "maturity",
    "natural_mortality",
    "f_before_spawning",
    "m_before_spawning",
)
UNITS_FACTOR = 3  # two measures of one weight that differ by more are not in the same units


@dataclass(frozen=True, kw_only=True, eq=False)
class AgeData:
    """Tables of years by whole-number ages, the last a plus group, with NaN in gaps.

    Biology may be one number or one value an age, and a gap in it takes the nearest earlier value
    (the first, if none is earlier). Zeros at age count as missing. The years are those of the
    catch, and one more if a survey has it.

    Parameters
    ----------
    catch_numbers : pandas.DataFrame
        Such as thousands of fish, for at least five years and three ages.
    surveys : sequence of AgeIndex
        At least one, unless there are `biomass_indices`.
    stock_weight, catch_weight : pandas.DataFrame or array_like
        The weight of a fish, such as kg.
    maturity : pandas.DataFrame or array_like
        Share mature, 0 to 1.
    natural_mortality : pandas.DataFrame or array_like
        M, per year.
    total_catch : pandas.Series, optional
        By year, in the unit of numbers × weights, such as tonnes. Zero is a closed year.
    f_before_spawning, m_before_spawning : pandas.DataFrame or array_like, default 0
        The shares of the year's F and M that come before spawning.
    biomass_indices : pandas.DataFrame, optional
        A column for each index of spawning biomass, such as an egg survey, in any unit.

    Examples
    --------
    >>> import pandas as pd
    >>> from hcrkit.assessment import AgeData, AgeIndex
    >>> numbers = pd.DataFrame({1: 800, 2: 400, 3: 200, 4: 200}, index=range(2010, 2025))
    >>> data = AgeData(
    ...     catch_numbers=numbers / 4, surveys=[AgeIndex("autumn", numbers / 10)],
    ...     stock_weight=1, catch_weight=1, maturity=1, natural_mortality=0.3466,
    ... )
    >>> print(data.last_catch_year, data.sum_of_products[2024])
    2024 400.0
    """

    catch_numbers: pd.DataFrame
    surveys: Sequence[AgeIndex]
    stock_weight: Any
    catch_weight: Any
    maturity: Any
    natural_mortality: Any
    total_catch: pd.Series | None = None
    f_before_spawning: Any = 0.0
    m_before_spawning: Any = 0.0
    biomass_indices: Any = None

    def __post_init__(self) -> None:
        catch = checked_table(self.catch_numbers, "catch_numbers")
        require(
            len(catch.columns) >= 3 and (np.diff(catch.columns) == 1).all(),
            f"catch_numbers needs three or more consecutive ages, not {list(catch.columns)}",
        )
        check_years(catch, "catch_numbers")
        vars(self)["catch_numbers"] = catch
        if self.total_catch is not None:
            vars(self)["total_catch"] = checked_table(
                self.total_catch.to_frame(), "total_catch"
            ).squeeze(axis=1)
        span = catch.index[0], self.last_catch_year + 1
        surveys = [within(survey, *span, self.ages) for survey in self.surveys]
        biomass = biomass_within(self.biomass_indices, *span)
        names = [*(survey.name for survey in surveys), *biomass]
        require(names, "catches alone cannot determine a stock's size: give a survey")
        require(len(set(names)) == len(names), "two surveys have the same name: rename one")
        surveyed = max([*(survey.index.index[-1] for survey in surveys), *biomass.index])
        require(
            self.last_catch_year - surveyed < len(self.ages) - 1,
            f"the surveys end in {surveyed}, too early to estimate the stock's size in "
            f"{self.last_catch_year}: give a recent survey, or drop the later catches",
        )
        last = max(self.last_catch_year, surveyed)
        years = pd.RangeIndex(catch.index[0], last + 1, name="year")
        vars(self)["catch_numbers"] = catch.reindex(years)
        vars(self)["surveys"] = tuple(replace(s, index=s.index.reindex(years)) for s in surveys)
        vars(self)["biomass_indices"] = biomass.reindex(years)
        for name in BIOLOGY:
            vars(self)[name] = self._filled(name)
        self._check_units()

    @classmethod
    def from_lowestoft(cls, stock: "Lowestoft") -> "AgeData":
        """From what `hcrkit.io.read_lowestoft` returns.

        A total catch in that format is the same measurement as the catch at age, so it checks the
        units and is not fitted a second time. An index of biomass is one of spawning biomass.
        """
        biomass = {s.name: s.index.iloc[:, 0] for s in stock.surveys if s.is_biomass}
        checked = cls(
            catch_numbers=stock.catch_numbers,
            surveys=[
                AgeIndex(s.name, s.index, s.timing) for s in stock.surveys if not s.is_biomass
            ],
            biomass_indices=pd.DataFrame(biomass),
            total_catch=stock.total_catch,
            **{name: getattr(stock, name) for name in BIOLOGY},
        )
        return replace(checked, total_catch=None)

    @property
    def years(self) -> pd.Index:
        return self.catch_numbers.index

    @property
    def ages(self) -> pd.Index:
        return self.catch_numbers.columns

    @property
    def last_catch_year(self) -> int:
        known = list(self.catch_numbers.dropna(how="all").index)
        if self.total_catch is not None:
            known += list(self.total_catch.dropna().index)
        return int(max(known))

    @property
    def sum_of_products(self) -> pd.Series:
        """Catch numbers × catch weights, in the years that have a number for every age."""
        return (self.catch_numbers * self.catch_weight).sum(axis=1, skipna=False)

    def until(self, year: int, survey_year: int | None = None) -> "AgeData":
        """The data as they stood with catches to `year`, and surveys to `survey_year` or `year`."""
        return replace(
            self,
            catch_numbers=self.catch_numbers.loc[:year],
            total_catch=None if self.total_catch is None else self.total_catch.loc[:year],
            surveys=[replace(s, index=s.index.loc[: survey_year or year]) for s in self.surveys],
            biomass_indices=self.biomass_indices.loc[: survey_year or year],
        )

    def _filled(self, name: str) -> pd.DataFrame:
        given = getattr(self, name)
        if not isinstance(given, pd.DataFrame):
            require(
                np.shape(given) in ((), self.ages.shape),
                f"{name} has {np.size(given)} values, but the catch has {len(self.ages)} ages",
            )
            given = pd.DataFrame([np.full(len(self.ages), given)], self.years[:1], self.ages)
        table = checked_table(given, name).reindex(columns=self.ages)
        if name == "catch_weight":  # a zero here means that no fish was weighed
            table = table.mask((table == 0) & (table > 0).any())
        table = table.reindex(table.index.union(self.years)).ffill().bfill().loc[self.years]
        absent = list(self.ages[table.isna().any()])
        require(not absent, f"{name} has no value at ages {absent}: give every age of the catch")
        return table

    def _check_units(self) -> None:
        for name in ("maturity", "f_before_spawning", "m_before_spawning"):
            highest = getattr(self, name).max(axis=None)
            require(highest <= 1, f"{name} reaches {highest:g}: give proportions, not percentages")
        require((self.natural_mortality > 0).all(axis=None), "natural_mortality must be above 0")
        require(
            (self.maturity * self.stock_weight).sum(axis=1).all(),
            "in some year no age is mature and has weight: check maturity and stock_weight",
        )
        _same_units(self.catch_weight, self.stock_weight, "catch weights", "the stock weights")
        if self.total_catch is not None:
            products = self.sum_of_products
            total = self.total_catch.reindex(self.years)
            _same_units(products, total, "catch numbers × catch weights", "the total catch")
            clash = list(self.years[(total == 0) & (self.catch_numbers > 0).any(axis=1)])
            require(
                not clash,
                f"total_catch is 0 in {clash}, but fish were caught: leave unknown totals empty",
            )


def _same_units(first: Any, second: Any, first_name: str, second_name: str) -> None:
    top = first.to_numpy()
    bottom = second.to_numpy()
    both = (top > 0) & (bottom > 0)
    ratio = np.median(top[both] / bottom[both]) if both.any() else 1.0
    require(
        1 / UNITS_FACTOR < ratio < UNITS_FACTOR,
        f"the units disagree: {first_name} are typically {ratio:.3g} times {second_name}. "
        "Use thousands of fish, kg and tonnes, or another matching set.",
    )
