"""The stock as ICES's procedure projects it: chosen past years, and bootstrapped curves."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from hcrkit.conditioning.past_years import Span, last_years, mean_biology, past_years
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.errors import InputError, require
from hcrkit.keys.estimation import EstimationKeys
from hcrkit.models import AgeModel, Baranov, FromNumbers, Recruitment
from hcrkit.models.drawn_years import PastYears
from hcrkit.models.recruitment_fit import FEWEST_PAIRS

KEY = "reference_points.estimation"
USUAL_YEARS = 10  # of biology and of selectivity
MAX_F = 50.0  # so high that it never cuts the advice error


@dataclass(frozen=True, eq=False, kw_only=True)
class LongTermStock:
    """`pairs` holds `ssb` and `recruits`, by year of recruitment."""

    pairs: pd.DataFrame
    biology_years: Span
    selectivity_years: Span
    pools: PastYears
    start: FromNumbers
    cycle: Baranov

    @classmethod
    def of(cls, stock: ConditionedStock, keys: EstimationKeys, *, wound_back: bool) -> Self:
        """A stock that is `wound_back` to an earlier year may lack the last years of a span."""
        history = stock.ages
        if history is None or not isinstance(stock.model, AgeModel):
            kind = "known model" if isinstance(stock.model, AgeModel) else "production model"
            raise InputError(
                "`estimate` follows ICES's procedure, which needs past spawners and recruits by "
                f"age. A {kind} has none. Give the point as a number, or leave it out."
            )
        first_age = int(history.ages[0])
        lag = first_age if keys.recruit_lag is None else keys.recruit_lag
        require(
            lag >= first_age,
            f"`{KEY}.recruit_lag` is {lag}, but fish recruit at age {first_age}. Raise it.",
        )
        pairs = history.pairs(keys.recruit_years, lag)
        require(
            len(pairs) >= FEWEST_PAIRS,
            f"`estimate` needs {FEWEST_PAIRS} years of spawners and their recruits, and there are "
            f"{len(pairs)}. Widen `{KEY}.recruit_years`, or give the points as numbers.",
        )

        def span(given: Span | None, usual: Span) -> Span:
            first, last = given or usual
            if wound_back:
                return min(first, stock.last_year), min(last, stock.last_year)
            return first, last

        usual_biology_years, usual_selectivity_years = last_years(history, USUAL_YEARS)
        biology_years = span(keys.biology_years, usual_biology_years)
        selectivity_years = span(keys.selectivity_years, usual_selectivity_years)
        # The model takes its first age as the years from spawning to recruitment.
        usual = replace(stock.model.biology, first_age=lag)
        try:
            pools = past_years(history, usual, biology_years, selectivity_years)
        except InputError as error:
            raise InputError(f"`{KEY}`: {error}") from None
        return cls(
            pairs=pairs,
            biology_years=biology_years,
            selectivity_years=selectivity_years,
            pools=pools,
            start=FromNumbers(np.median(np.atleast_2d(history.start.numbers), axis=0)),
            cycle=replace(history.cycle, max_f=MAX_F),
        )

    def model(self, recruitment: Recruitment, *, drawn: bool = True) -> AgeModel:
        """With past years `drawn` just as they were, or else with their mean."""
        return AgeModel(
            mean_biology(self.pools),
            recruitment,
            self.start,
            self.cycle,
            drawn_years=self.pools if drawn else {},
        )
