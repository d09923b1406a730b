"""The operating model, run through years that are past."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.checks import limits
from hcrkit.checks.limits import CheckResult
from hcrkit.models import Survey
from hcrkit.models.draws import Draws
from hcrkit.models.interface import OperatingModel

REPLICATES = 200
LEAST_NAIVE_ERROR = 0.1  # or a flat stretch of an index would fail any model
TINY = 1e-6


class Hindcast:
    """Medians from the model's first year to the last catch, at the past F or else the catches."""

    def __init__(
        self,
        model: OperatingModel,
        catch: pd.Series,
        fishing_mortality: pd.Series | None,
        surveys: Mapping[str, Survey],
    ) -> None:
        self.first = model.first_year
        self.real = catch.loc[self.first :]
        years = self.real.index
        draws = Draws(1, range(REPLICATES))
        _, stock = model.start(draws, len(years))
        catchability = {name: survey.catchability(draws) for name, survey in surveys.items()}
        taken = []
        seen = []
        for year in years:
            wanted = np.full(REPLICATES, float(catch[year]))
            if fishing_mortality is not None:
                wanted = stock.catch_at(np.full(REPLICATES, fishing_mortality[year]))
            season, stock = stock.fish(wanted)
            taken.append(np.median(season.catch))
            seen.append([np.median(q * surveys[n].truth(season)) for n, q in catchability.items()])
        self.catch = pd.Series(taken, years)
        self.final_ssb = float(np.median(season.ssb))
        self.indices = pd.DataFrame(seen, years, list(surveys), dtype=float)

    def against_catches(self) -> Iterator[CheckResult]:
        """For a run at the past F."""
        if self.real.sum() > 0:
            ratio = max(self.catch.sum() / self.real.sum(), TINY)
            yield limits.PAST_CATCH.judged(
                max(ratio, 1 / ratio),
                f"Run from {self.first} at the estimated fishing mortality, the model gives "
                f"{ratio:.2f} times the real catch.",
                "Check that its recruitment or production, and its weights, suit recent years.",
            )

    def against_ssb(self, estimate: float) -> CheckResult:
        """For a run with the real catches: they should leave the stock that there is."""
        ratio = max(self.final_ssb, TINY) / max(estimate, TINY)
        return limits.PAST_CATCH.judged(
            max(ratio, 1 / ratio),
            f"Run from {self.first} with the real catches, the model ends at {ratio:.2f} times the "
            f"spawning biomass estimated for {self.real.index[-1]}, so it is "
            f"{'less' if ratio < 1 else 'more'} productive than the stock has been.",
            "Check its unfished recruitment and its steepness.",
        )

    def against_indices(self, indices: pd.DataFrame) -> CheckResult:
        known = indices[self.indices.columns].where(lambda values: values > 0)
        observed = known.loc[self.indices.index]
        last_known = known.ffill().shift().loc[self.first]
        over_predicted = (observed / self.indices).to_numpy(float).ravel()
        over_naive = (observed / last_known).to_numpy(float).ravel()
        return skill(over_predicted, over_naive)


def skill(over_predicted: Floats, over_naive: Floats) -> CheckResult:
    """From each observation over the model's prediction, and over the last value known."""
    errors = pd.DataFrame(np.abs(np.log([over_predicted, over_naive]))).dropna(axis=1)
    model, naive = errors.mean(axis=1)
    mase = model / max(naive, LEAST_NAIVE_ERROR)
    return limits.PAST_INDICES.judged(
        mase,
        f"The model predicts recent indices with {mase:.2f} times the error of a naive forecast.",
        "Look for indices that disagree, or a change in catchability or productivity.",
    )
