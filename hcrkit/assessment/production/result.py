"""A fitted production model: its draws, its diagnostics, and the scenario that it implies."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from hcrkit.assessment.production.posterior import ProductionPriors
from hcrkit.errors import require
from hcrkit.models.observation import Survey
from hcrkit.models.production import ProductionModel
from hcrkit.models.scenario import Scenario

MAX_RHAT = 1.05
ENDED_AFTER = 3  # years without a value
RECENT = 10  # years that give a survey's chance of a gap


@dataclass(frozen=True, eq=False, kw_only=True)
class ProductionFit:
    """A fitted production model, as `fit_production` returns it.

    Parameters
    ----------
    catch, indices : pandas.Series, pandas.DataFrame
        The data fitted, by year, in their own units.
    priors : ProductionPriors
        The priors used.
    shape : float
        Of the production curve.
    draws : pandas.DataFrame
        A row for each posterior draw: `b0`, `bmsy` and `msy` (in the unit of the catch), `fmsy`
        (per year), the first year's `depletion`, and `process_sd`.
    biomass : pandas.DataFrame
        By draw, at the start of each year up to the one after the last catch.
    q, survey_sd : pandas.DataFrame
        By draw and survey: catchability, and the sd of the log error.
    rhat, effective_draws : float
        The worst over all parameters and years.
    left_out : tuple of str
        A sentence for each part of the data that was not used.

    Examples
    --------
    Under Schaefer's curve, Bmsy is half of b0 in every draw.

    >>> import pandas as pd
    >>> from hcrkit.assessment import fit_production
    >>> catch = pd.Series([90, 120, 150, 140, 110, 80], index=range(2019, 2025))
    >>> index = pd.Series([10.2, 9.1, 8.4, 6.9, 6.6, 6.8], index=catch.index, name="survey")
    >>> fit = fit_production(catch, index)
    >>> (fit.draws["bmsy"] / fit.draws["b0"]).round(2).unique().tolist()
    [0.5]
    """

    catch: pd.Series = field(repr=False)
    indices: pd.DataFrame = field(repr=False)
    priors: ProductionPriors
    shape: float
    draws: pd.DataFrame = field(repr=False)
    biomass: pd.DataFrame = field(repr=False)
    q: pd.DataFrame = field(repr=False)
    survey_sd: pd.DataFrame = field(repr=False)
    rhat: float
    effective_draws: float
    left_out: tuple[str, ...]

    @property
    def converged(self) -> bool:
        return self.rhat < MAX_RHAT

    @property
    def status(self) -> pd.DataFrame:
        """Draws of biomass over Bmsy, by year."""
        return self.biomass.div(self.draws["bmsy"], axis=0)

    @property
    def pressure(self) -> pd.DataFrame:
        """Draws of fishing mortality over Fmsy, by year."""
        return (self.catch / self.biomass[self.catch.index]).div(self.draws["fmsy"], axis=0)

    @property
    def summary(self) -> pd.DataFrame:
        """Each parameter's median and 90% interval, beside its prior's median and log sd."""
        table = self.draws.quantile([0.5, 0.05, 0.95]).T.set_axis(["median", "low", "high"], axis=1)
        priors = pd.DataFrame(vars(self.priors), ["prior_median", "prior_log_sd"]).T
        return table.assign(log_sd=np.log(self.draws).std()).join(priors)

    def expected(self, quantile: float = 0.5) -> pd.DataFrame:
        """The fitted indices, q × biomass, by year and survey."""
        biomass = self.biomass[self.catch.index]
        return pd.DataFrame(
            {name: biomass.mul(q, axis=0).quantile(quantile) for name, q in self.q.items()}
        )

    @property
    def residuals(self) -> pd.DataFrame:
        """The log of observed over fitted."""
        return np.log(self.indices.where(self.indices > 0) / self.expected())

    @property
    def surveys(self) -> pd.DataFrame:
        """Median `q` and `sd`, the residuals' `autocorrelation`, and the chance of being `missing`.

        That chance is the share of the last ten years missed, or 1 after three in a row.
        """
        residuals = self.residuals
        seen = self.indices.notna()
        missing = (~seen).where(seen.cummax()).tail(RECENT).astype(float).mean()
        table = {
            "years": residuals.count(),
            "q": self.q.median(),
            "sd": self.survey_sd.median(),
            "autocorrelation": (residuals * residuals.shift()).sum() / (residuals**2).sum(),
            "missing": missing.where(seen.tail(ENDED_AFTER).any(), 1.0),
        }
        return pd.DataFrame(table).rename_axis("survey")

    @property
    def warnings(self) -> list[str]:
        """Plain sentences on what was left out, and on why to doubt the fit."""
        said = list(self.left_out)
        if not self.converged:
            said.append(f"The chains did not converge (R-hat {self.rhat:.2f}): do not rely on it.")
        names = {"b0": "unfished biomass", "fmsy": "Fmsy", "process_sd": "process error"}
        for name, row in self.summary.loc[list(names)].iterrows():
            if abs(np.log(row["median"] / row["prior_median"])) > 2 * row["prior_log_sd"]:
                said.append(f"The data conflict with the prior for {names[name]}.")
            elif name != "process_sd" and row["log_sd"] > 0.8 * row["prior_log_sd"]:
                said.append(f"The data say little about {names[name]}, which rests on its prior.")
        for name, survey in self.surveys.iterrows():
            if survey["autocorrelation"] > 2 / np.sqrt(survey["years"]):
                said.append(f"The residuals of {name} are autocorrelated, which the model ignores.")
        return said

    def scenario(
        self,
        *,
        productivity: float = 1.0,
        lost: Collection[str] = (),
        index: str | None = None,
        **settings: Any,
    ) -> Scenario:
        """Project from the year after the last catch, with a posterior draw for each replicate.

        Rules see the real past and then simulated surveys, as `indices`, and the one named by
        `index` as `index`: by default the one with fewest recent gaps. Surveys miss years as
        often as lately; those in `lost` stop. `productivity` scales Fmsy and MSY.
        `settings` go to `Scenario`: `last_tac`, `fixed_tacs`, `implementation`, `past`.
        """
        surveys = self.surveys
        if index is None:
            index = surveys.sort_values(["missing", "years"], ascending=[True, False]).index[0]
        for name in (index, *lost):
            require(name in surveys.index, f"{name!r} is not one of {list(surveys.index)}")
        missing = surveys["missing"].mask(surveys.index.isin(list(lost)), 1.0)
        observers = {name: self._survey(name, chance) for name, chance in missing.items()}
        model = ProductionModel(
            b0=self.draws["b0"].to_numpy(),
            fmsy=self.draws["fmsy"].to_numpy() * productivity,
            biomass=self.biomass.iloc[:, -1].to_numpy(),
            first_year=int(self.biomass.columns[-1]),
            shape=self.shape,
            process_sd=self.draws["process_sd"].to_numpy(),
        )
        past = {"catch": self.catch, "indices": self.indices.T, "index": self.indices[index]}
        return Scenario(
            model,
            {"indices": tuple(observers.values()), "index": observers[index]},
            past={name: real.to_numpy() for name, real in past.items()} | settings.pop("past", {}),
            **settings,
        )

    def _survey(self, name: str, missing: float) -> Survey:
        # The fit's errors have median 1, and a Survey's have mean 1.
        variance = self.survey_sd[name].to_numpy() ** 2
        q = self.q[name].to_numpy() * np.exp(variance / 2)
        return Survey(q=q, cv=np.sqrt(np.expm1(variance)), missing=missing)
