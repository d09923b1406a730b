"""What a catch-at-age fit says, and what it shows about itself."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import exprel, ndtri
from threadpoolctl import threadpool_limits

from hcrkit.arrays import Floats
from hcrkit.assessment.catch_at_age import peeling
from hcrkit.assessment.catch_at_age.ages import unseen_ages
from hcrkit.assessment.catch_at_age.data import AgeData
from hcrkit.assessment.catch_at_age.layout import Layout, States
from hcrkit.assessment.catch_at_age.posterior import AgePosterior
from hcrkit.assessment.catch_at_age.sample import AgeSample, draw_sample
from hcrkit.compute.progress import shown
from hcrkit.errors import require


@dataclass(frozen=True, eq=False)
class AgeFit:
    """The posterior mode. `sd` is the standard deviation of each series' log observations."""

    layout: Layout
    sd: Floats
    parameters: Floats
    covariance: Floats

    @property
    def data(self) -> AgeData:
        return self.layout.data

    @property
    def fbar_ages(self) -> tuple[int, int]:
        return self.layout.fbar_ages

    @property
    def flat_selectivity_from(self) -> int:
        """The age from which all fish share one F."""
        return self.layout.flat_selectivity_from

    @property
    def numbers(self) -> pd.DataFrame:
        return self._table(self._states.numbers)

    @property
    def fishing_mortality(self) -> pd.DataFrame:
        return self._table(self._states.fishing_mortality)

    @property
    def natural_mortality(self) -> pd.DataFrame:
        return self._table(self._states.natural_mortality)

    def summary(self, level: float = 0.95) -> pd.DataFrame:
        """`ssb`, `recruits` and `fbar` by year, each with `_low` and `_high` by the delta method.

        In a final year that has a survey but no catch, `fbar` is left empty.
        """
        require(0 < level < 1, f"level must lie between 0 and 1, not {level:g}")
        posterior = self._posterior()
        nudge = 1e-6
        nudges = nudge * np.eye(self.layout.width)[:, None]
        nudged = self.layout.read(posterior.states + nudges, posterior.observed)
        with threadpool_limits(1):
            by_parameters = posterior.sensitivities()
            of_states = by_parameters @ self.covariance @ by_parameters.swapaxes(1, 2)
        columns: dict[str, Floats] = {}
        for name, value in self._states.headlines().items():
            slopes = (nudged.headlines()[name] - value) / np.where(value > 0, value, 1) / nudge
            sd = np.sqrt(np.einsum("iy,yij,jy->y", slopes, of_states, slopes))
            reach = np.exp(ndtri((1 + level) / 2) * sd)
            columns |= {name: value, f"{name}_low": value / reach, f"{name}_high": value * reach}
        table = pd.DataFrame(columns, self.data.years)
        table.loc[self.data.last_catch_year + 1 :, ["fbar", "fbar_low", "fbar_high"]] = np.nan
        return table

    def residuals(self) -> pd.DataFrame:
        """A row for each observation fitted: `residual` is log(observed/fitted) over its `sd`."""
        observed = self.layout.observed
        year, series = np.nonzero(np.isfinite(observed))
        residual = -self._posterior().jacobian[year, series, -1]
        table = pd.DataFrame([self.layout.series[s] for s in series], columns=["series", "age"])
        return table.astype({"age": "Int64"}).assign(
            year=self.data.years[year],
            observed=np.exp(observed[year, series]),
            fitted=np.exp(observed[year, series] - residual * self.sd[series]),
            sd=self.sd[series],
            residual=residual,
        )

    @shown("sampling")
    def sample(self, draws: int = 1000, *, seed: int, chains: int = 4, thin: int = 1) -> AgeSample:
        """MCMC draws, shared between `chains`, each of which keeps one iteration in `thin`."""
        with threadpool_limits(1):
            return draw_sample(
                self._posterior(), self.parameters, self.covariance, draws, seed, chains, thin
            )

    @shown("refitting with fewer years")
    def retrospective(self, peels: int = 5) -> tuple[pd.DataFrame, pd.Series]:
        """Refit without the last 1 to `peels` years, holding the observation errors.

        Returns `ssb`, `recruits` and `fbar` by (peel, year), where peel 0 is this fit, and Mohn's
        rho for each: the mean relative difference from this fit in each peel's last catch year.
        """
        return peeling.retrospective(self._posterior(), self.parameters, peels)

    @shown("predicting withheld years")
    def hindcast(self, peels: int = 5) -> pd.DataFrame:
        """What each peel of `retrospective` predicts for the first year that it lacks of a series.

        A row for each `peel`, `series`, `age` and `year`, with the values `observed`, `predicted`
        and `naive`, which is the last one that the peel has. The age of recruits is left out.
        """
        return peeling.hindcast(self._posterior(), self.parameters, peels)

    @property
    def unseen_ages(self) -> list[int]:
        """The ages that are older than any survey at age sees."""
        return unseen_ages(self.data)

    @property
    def unseen_share(self) -> pd.Series:
        """By year, the share of spawning biomass at the `unseen_ages`."""
        spawners = self._spawners()
        return spawners[self.unseen_ages].sum(axis=1) / spawners.sum(axis=1)

    @property
    def unseen_selectivity(self) -> pd.Series:
        """By year, the mean F on spawners at the `unseen_ages`, over the highest F at any age."""
        unseen = self._spawners()[self.unseen_ages]
        f = self.fishing_mortality.loc[unseen.index]
        return (unseen * f).sum(axis=1) / unseen.sum(axis=1) / f.max(axis=1)

    @property
    def mortality_ratio(self) -> pd.Series:
        """By age, fitted natural mortality over the one given."""
        return (self.natural_mortality / self.data.natural_mortality).iloc[-1].rename(None)

    @property
    def catch_ratio(self) -> pd.Series:
        """By year, the fitted catch in weight over the one given, where that is above zero."""
        data = self.data
        f = self.fishing_mortality
        caught = self.numbers * f * exprel(-f - self.natural_mortality)
        given = data.sum_of_products
        if data.total_catch is not None:
            given = data.total_catch.reindex(data.years).fillna(given)
        return ((caught * data.catch_weight).sum(axis=1) / given)[given > 0]

    @property
    def prior_share(self) -> pd.Series:
        """Posterior over prior variance, for each constant. Near 1, it rests on its prior."""
        shares = np.diag(self.covariance) * self._posterior().weight
        labels = map(_label, self.layout.slot_names)
        return pd.Series({label: shares[slot] for slot, label in enumerate(labels) if label})

    @property
    def decrement(self) -> float:
        """The squared distance left to the mode, in posterior standard deviations."""
        return self._posterior().decrement()

    def _spawners(self) -> pd.DataFrame:
        s = self._states
        at_age = self.layout.spawners(s.numbers, s.fishing_mortality, s.natural_mortality)
        return self._table(at_age).loc[: self.data.last_catch_year]

    @property
    def _states(self) -> States:
        return self.layout.read(self._posterior().states, self.layout.observed)

    def _posterior(self) -> AgePosterior:
        posterior = AgePosterior(self.layout, self.layout.observed, self.sd)
        posterior.misfit(self.parameters)
        return posterior

    def _table(self, values: Floats) -> pd.DataFrame:
        return pd.DataFrame(values, self.data.years, self.data.ages)


def _label(slot: object) -> str:
    """Plain words for a constant of the model, and none for what changes by year."""
    match slot:
        case "level":
            return "stock size"
        case ("mortality", age):
            return f"M at age {age}"
        case ("q", survey, None):
            return f"catchability of {survey}"
        case ("q", survey, age):
            return f"catchability of {survey} at age {age}"
        case ("power", survey, age):
            return f"power of {survey} at age {age}"
    return ""
