"""A conditioned stock, which looks the same to the rest of a study however it was made."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.assessment.catch_at_age.result import AgeFit
from hcrkit.assessment.filtering import Filtered
from hcrkit.assessment.production.result import ProductionFit
from hcrkit.assessment.today import Today
from hcrkit.conditioning.age_history import AgeHistory
from hcrkit.conditioning.findings import Basis, Caution
from hcrkit.conditioning.series import named
from hcrkit.keys.scenarios import ScenarioKeys
from hcrkit.models import AgeModel, ProductionModel, Survey
from hcrkit.models.interface import Observer
from hcrkit.mse import Implementation, Scenario

LANDED_YEARS = 3  # the recent years that give the landed share of a coming catch


@dataclass(frozen=True, eq=False, kw_only=True)
class ConditionedStock:
    """`catch`, `indices` and `indicators` are the real data, on the same years.

    `ssb` and `fishing_mortality` have a row a draw and a column a year. `points` holds b0, bmsy,
    fmsy and msy, in a row a draw or in one row. `surveys` carry on the indices.
    Each of the `indicators` is a real series with its observer.
    `catch` is the whole catch, of which `landings` are a part where they are known. `given_catch`
    is what the files themselves give as the catch. `basis` holds plain sentences on how the stock
    was put together, and `recruitment_basis` says where each of the curve's values came from.
    `fit` is hcrkit's own fit, if it made one, and `ages` the history at age, if there is one.
    `fixed_points` are an adopted Bmsy, Fmsy or MSY, which status is measured against.
    `stand_in` says that the only index is the assessment's own spawning biomass.
    """

    model: ProductionModel | AgeModel
    draws: int
    catch: pd.Series
    indices: pd.DataFrame
    surveys: Mapping[str, Survey]
    ssb: pd.DataFrame
    fishing_mortality: pd.DataFrame
    points: pd.DataFrame
    cautions: Sequence[Caution]
    fixed_points: Mapping[str, float] = field(default_factory=dict)
    unit: str = ""
    ssb_in_eggs: bool = False  # SSB and its reference points are then not in `unit`
    tacs: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))  # where known
    past_advice: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))  # beside TACs
    # The same, and also where the advice stands for the TAC.
    given_advice: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))
    assumed_tacs: Sequence[int] = ()  # years of `tacs` for which a catch stands in
    landings: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))
    given_catch: pd.Series = field(default_factory=lambda: pd.Series(dtype=float))
    newer: Mapping[str, float] = field(default_factory=dict)  # indices in the year after the data
    basis: Sequence[str] = ()
    recruitment_basis: Mapping[str, Basis] = field(default_factory=dict)
    fit: ProductionFit | AgeFit | Filtered | None = None
    ages: AgeHistory | None = None
    stand_in: bool = False
    indicators: Mapping[str, tuple[pd.Series, Observer]] = field(default_factory=dict)
    unfished: Floats | None = None  # each draw's numbers at age, had it never been fished
    observed_as: str = "indices"  # or "index", for a lone one; the name keys its random errors

    @property
    def last_year(self) -> int:
        return int(self.catch.index[-1])

    @property
    def notes(self) -> list[str]:
        """The text of every caution."""
        return [caution.text for caution in self.cautions]

    @property
    def urgent(self) -> list[str]:
        """The text of the cautions that an abstract repeats."""
        return [caution.text for caution in self.cautions if caution.urgent]

    @property
    def landed_share(self) -> float:
        """Landings over catch in the last years that have both, or NaN."""
        landed = self.landings.reindex(self.catch.index[self.catch > 0]).dropna().tail(LANDED_YEARS)
        return float(landed.sum() / self.catch[landed.index].sum()) if len(landed) else np.nan

    @property
    def ssb_cv(self) -> float | None:
        """That of a lognormal error as wide as the draws of the last spawning biomass."""
        if self.ages and self.ages.assumed_cv:
            return None
        last = self.ssb.iloc[:, -1]
        variance = float(np.log(last[last > 0]).var(ddof=0))
        return float(np.sqrt(np.expm1(variance))) if variance > 1e-12 else None

    @property
    def spawning_survival(self) -> float:
        """The last year's spawning biomass, over that as it opened. It is 1 with no history."""
        if self.ages is None:
            return 1.0
        mature_weight = (self.ages.maturity * self.ages.stock_weight).to_numpy()[-1]
        opening = self.ages.numbers[:, -1] @ mature_weight
        return float(np.median(self.ages.ssb[:, -1] / opening))

    @property
    def live(self) -> list[str]:
        """The indices still collected: fewest recent gaps first, then longest; recruits last."""
        going = [name for name, survey in self.surveys.items() if survey.missing < 1]
        counts = self.indices.count()
        going.sort(key=lambda name: (self.surveys[name].missing, -counts[name]))
        return sorted(going, key=self.sees_only_young)

    def sees_only_young(self, index: str) -> bool:
        """Whether next to none of the ages that an index sees are mature."""
        selectivity = self.surveys[index].selectivity
        if selectivity is None or not isinstance(self.model, AgeModel):
            return False
        maturity = self.model.biology.maturity
        seen = self.model.biology.at_age(selectivity)
        return bool(seen @ maturity < 0.01 * seen.sum() * maturity.max())

    @property
    def points_in_use(self) -> pd.DataFrame:
        """The `points`, with the `fixed_points` in the place of the model's own."""
        return self.points.assign(**self.fixed_points)

    @property
    def status(self) -> pd.DataFrame:
        """SSB over Bmsy, with a row a draw and a column a year."""
        return self.ssb.div(self.points_in_use["bmsy"].squeeze(), axis=0)

    @property
    def pressure(self) -> pd.DataFrame:
        """F over Fmsy, with a row a draw and a column a year."""
        return self.fishing_mortality.div(self.points_in_use["fmsy"].squeeze(), axis=0)

    def with_data_to(self, year: int) -> Self:
        """Without the real data of later years. The model stays as it is."""
        indicators = {n: (real.loc[:year], seen) for n, (real, seen) in self.indicators.items()}
        catch = self.catch.loc[:year]
        indices = self.indices.loc[:year]
        return replace(self, catch=catch, indices=indices, indicators=indicators)

    def today(self, tac: pd.Series) -> Today:
        """What is known of the stock now. `tac` ends in the year before the advice."""
        pending = tac.loc[self.last_year + 1 :].tolist()
        last_f = float(self.fishing_mortality[self.last_year].median())
        return Today(self.model, self.draws, pending, last_f)

    def scenario(self, tac: pd.Series, stress: ScenarioKeys) -> Scenario:
        """`tac` runs from the first year of data to the year before the first advice."""
        model = self.model
        if isinstance(model, ProductionModel):
            model = replace(model, fmsy=self.points["fmsy"].to_numpy() * stress.productivity)
        else:
            model = replace(model, productivity=stress.productivity)
        lost = named(stress.lost, list(self.surveys), "`lost`")
        surveys = [replace(s, missing=1.0) if n in lost else s for n, s in self.surveys.items()]
        series: dict[str, tuple[pd.Series | pd.DataFrame, Observer | list[Survey]]] = {
            "indices": (self.indices.T, surveys)
        }
        if self.observed_as == "index":
            series = {"index": (self.indices.iloc[:, 0], surveys[0])}
        series.update(self.indicators)
        past = {"catch": self.catch, "tac": tac.loc[: self.last_year]}
        past |= {name: real for name, (real, _) in series.items()}
        return Scenario(
            model,
            {name: seen for name, (_, seen) in series.items()},
            past={name: real.to_numpy() for name, real in past.items()},
            fixed_tacs=tac.loc[self.last_year + 1 :].tolist(),
            implementation=Implementation(bias=stress.over_catch, cv=stress.catch_cv),
        )
