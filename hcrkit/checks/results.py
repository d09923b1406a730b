"""The outcomes of all the checks on one model."""

from collections.abc import Iterable
from typing import Self

import pandas as pd

from hcrkit.assessment.catch_at_age.result import AgeFit
from hcrkit.checks import fits, source
from hcrkit.checks.hindcast import Hindcast
from hcrkit.checks.limits import ADVICE, CHECKS, CheckResult
from hcrkit.checks.source import Pair
from hcrkit.errors import require
from hcrkit.models.interface import OperatingModel


class ConditioningChecks:
    """Whether a conditioned model may carry advice, as `GeneralStudy.checks` gives it.

    A notebook with no study starts from an empty set. Each `with_` method returns a new one.

    Parameters
    ----------
    outcomes : iterable, optional
        Those of the checks that were run. The last of each check counts.

    Examples
    --------
    >>> from hcrkit.studies import ConditioningChecks
    >>> checks = ConditioningChecks().with_source(ssb=(326, 325), msy=(60, 100))
    >>> checks.failures
    ["Source's MSY"]
    >>> checks.table["status"].value_counts().to_dict()
    {'not run': 18, 'pass': 2, 'fail': 1}
    """

    def __init__(self, outcomes: Iterable[CheckResult] = ()) -> None:
        self._outcomes = {check.name: CheckResult(check.name) for check in CHECKS}
        self._outcomes |= {outcome.check: outcome for outcome in outcomes}

    @property
    def table(self) -> pd.DataFrame:
        """Each check's `value`, `limit` and `status`: pass, warn, fail or not run."""
        outcomes = pd.DataFrame(self._outcomes.values())
        return outcomes.set_index("check").drop(columns=["text", "remedy"])

    @property
    def measures(self) -> dict[str, str]:
        """What each check's value is."""
        return {check.name: check.measure for check in CHECKS}

    @property
    def failures(self) -> list[str]:
        """The names of the checks that fail."""
        return [name for name, each in self._outcomes.items() if each.status == "fail"]

    @property
    def failed(self) -> list[str]:
        """For each check that fails, in plain text: what is wrong."""
        return [self._outcomes[name].text for name in self.failures]

    @property
    def warned(self) -> list[str]:
        """The same for each check that warns."""
        return [each.text for each in self._outcomes.values() if each.status == "warn"]

    @property
    def remedies(self) -> list[str]:
        """For each check that fails or warns: what is wrong, and what to change."""
        return [f"{each.text} {each.remedy}" for each in self._outcomes.values() if each.remedy]

    @property
    def advice_warning(self) -> str:
        """The one of those that belongs beside the TAC: that it is above any past catch. Or ""."""
        return self._outcomes[ADVICE.name].text

    def with_source(
        self, *, ssb: Pair | None = None, catch: Pair | None = None, msy: Pair | None = None
    ) -> Self:
        """Add whether the model reproduces the assessment that it comes from.

        Parameters
        ----------
        ssb, catch, msy : pair, optional
            The model's and the source's, in one unit: two numbers, or two series by year.

        Returns
        -------
        ConditioningChecks
            With those checks, and that of the units.
        """
        return self._with(source.against_source(ssb, catch, msy))

    def with_fit(
        self, fit: AgeFit, diagnostics: pd.DataFrame | None = None, peels: int = 5
    ) -> Self:
        """Add what a catch-at-age fit shows about itself.

        Parameters
        ----------
        fit : AgeFit
            From `hcrkit.assessment.fit_catch_at_age`.
        diagnostics : pandas.DataFrame, optional
            Those of its sample, for the check of convergence.
        peels : int
            The years to leave out in turn. With 0, nothing is refitted.

        Returns
        -------
        ConditioningChecks
            With moved inputs, unseen spawners, priors, retrospective bias and predicted indices.
        """
        refits = fits.of_age_peels(fit, peels) if peels else ()
        return self._with([*fits.of_age_fit(fit, diagnostics), *refits])

    def with_hindcast(
        self, model: OperatingModel, catch: pd.Series, fishing_mortality: pd.Series
    ) -> Self:
        """Add whether the model gives the catches of past years.

        Parameters
        ----------
        model : AgeModel or ProductionModel
            As it opens a past year, which is its `first_year`.
        catch, fishing_mortality : pandas.Series
            The real catch and the estimated F, by year.

        Returns
        -------
        ConditioningChecks
            With the hindcast of catches.
        """
        require(model.first_year in catch.index, "a hindcast must start in a year with a catch.")
        return self._with(Hindcast(model, catch, fishing_mortality, {}).against_catches())

    def with_advice(self, tac: float, catch: pd.Series) -> Self:
        """Add whether the advice lies far above past catches. That warns, and never fails.

        Parameters
        ----------
        tac : float
            The advice.
        catch : pandas.Series
            By year, in the same unit.

        Returns
        -------
        ConditioningChecks
            With that check.
        """
        return self._with([source.against_catches(tac, catch)])

    def _with(self, outcomes: Iterable[CheckResult]) -> Self:
        run = (outcome for outcome in outcomes if outcome.status != "not run")
        return type(self)([*self._outcomes.values(), *run])
