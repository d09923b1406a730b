"""The fourth way in: a notebook's own model by age, brought up to date without a refit."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hcrkit.assessment import filter_stock
from hcrkit.conditioning import sentences
from hcrkit.conditioning.findings import Caution
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.errors import require
from hcrkit.models import AgeModel, Survey, msy_per_recruit
from hcrkit.models.interface import Observer


@dataclass(frozen=True, eq=False)
class KnownModel:
    """A model by age whose parameters are taken as known, with the data that move it on.

    Give it to `GeneralStudy` as `condition`. Called with a last year of data, or None for all,
    it runs `hcrkit.assessment.filter_stock` and returns the conditioned stock.

    Parameters
    ----------
    model : AgeModel
        The stock at the start of its `first_year`. It cannot start in an earlier year.
    catch : pandas.Series
        By year, in the model's unit of weight.
    indices : pandas.DataFrame
        A row a year and a column an index, in the units that its survey's `q` gives.
    surveys : mapping of str to Survey
        What each column of `indices` observes.
    unit : str
        The name of the unit of weight.
    indicators : mapping of str to (pandas.Series, observer)
        Other series that rules read, such as `mean_length`. They do not move the model.
    unfished : array_like, optional
        The first year's numbers at age had there been no fishing, if the stock starts depleted.
    assessed : bool
        Whether the model's numbers already rest on the indices of its first year.
    seed : int
        Of the filter.
    particles : int
        The filter's draws. Each model of a large reference set can do with fewer.

    Examples
    --------
    >>> import pandas as pd
    >>> from hcrkit.models import AgeModel, Biology, FromNumbers, Recruitment, Survey
    >>> from hcrkit.studies import KnownModel
    >>> biology = Biology(
    ...     weight=[1, 2, 3], natural_mortality=0.3, maturity=[0, 1, 1], selectivity=[0, 1, 1]
    ... )
    >>> curve = Recruitment(r0=100, steepness=0.8, sd=0.3)
    >>> model = AgeModel(biology, curve, FromNumbers([100, 70, 200]), first_year=2020)
    >>> data = pd.DataFrame({"catch": [50, 60], "CPUE": [7.5, 7.0]}, index=[2020, 2021])
    >>> known = KnownModel(model, data["catch"], data[["CPUE"]], {"CPUE": Survey(q=0.01, cv=0.2)})
    >>> round(float(known(2020).ssb.loc[0, 2020]))  # 70 × 2 + 200 × 3
    740
    """

    model: AgeModel
    catch: pd.Series
    indices: pd.DataFrame
    surveys: Mapping[str, Survey]
    _: KW_ONLY
    unit: str = ""
    indicators: Mapping[str, tuple[pd.Series, Observer]] = field(default_factory=dict)
    unfished: ArrayLike | None = None
    assessed: bool = False
    seed: int = 1
    particles: int = 4000

    def __call__(self, until: int | None = None) -> ConditionedStock:
        require(set(self.surveys) == set(self.indices), "give a survey for each index, by name.")
        first = self.model.first_year
        last = None if until is None else max(until, first)
        catch = self.catch.loc[:last]
        require(
            catch.notna().all(), f"the catch of {catch.isna().idxmax()} is missing: estimate it"
        )
        indices = self.indices.reindex(catch.index).astype(float)
        surveys = {name: self.surveys[name] for name in indices}
        unseen = indices.loc[first + 1 :] if self.assessed else indices
        filtered = filter_stock(
            self.model,
            catch,
            unseen,
            [*surveys.values()],
            unfished=self.unfished,
            particles=self.particles,
            seed=self.seed,
        )
        past = filtered.summary
        msy = msy_per_recruit(self.model)
        points = {"b0": self.model.unfished[1], "bmsy": msy.ssb, "fmsy": msy.fishing_mortality}
        points |= {"msy": msy.catch, "ssb_f0": (past["ssb"] / past["depletion"]).iloc[-1]}
        cautions = []
        if filtered.strained:
            cautions.append(Caution(sentences.filter_strained(filtered.strained), urgent=True))
        return ConditionedStock(
            model=filtered.model,
            draws=len(filtered.unfished),
            catch=catch,
            indices=indices,
            surveys=surveys,
            ssb=pd.DataFrame([past["ssb"].to_numpy()], columns=past.index),
            fishing_mortality=pd.DataFrame(np.nan, [0], catch.index),  # the filter keeps none
            points=pd.DataFrame([points]),
            cautions=cautions,
            unit=self.unit,
            fit=filtered,
            indicators={
                name: (real.reindex(catch.index), seen)
                for name, (real, seen) in self.indicators.items()
            },
            unfished=filtered.unfished,
            observed_as="index" if len(surveys) == 1 else "indices",
        )
