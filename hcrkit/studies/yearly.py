"""The second part of a study: the advice, beside last year's, and the check of the new data."""

from functools import cached_property, partial
from typing import Self

import pandas as pd

from hcrkit.advice.circumstances import Circumstances
from hcrkit.advice.history import AdviceHistory
from hcrkit.checks.of_stock import check_stock
from hcrkit.checks.results import ConditioningChecks
from hcrkit.conditioning.stock import Caution, ConditionedStock
from hcrkit.errors import InputError
from hcrkit.keys.inputs import GeneralInputs
from hcrkit.studies import update
from hcrkit.studies.advice import Advised
from hcrkit.studies.by_model import ByModel
from hcrkit.studies.catch_options import catch_options


class YearlyUpdate(ByModel):
    """What moves on in `GeneralStudy` when a year of data is added."""

    @cached_property
    def advice(self) -> dict[str, Advised]:
        """Each rule's newest decision. Between decisions, that is the one that stands."""
        if not self.calendar.due:
            return self.as_of(self.calendar.decided).advice
        return {label: self._advise(each, self.stock) for label, each in self.candidates.items()}

    @property
    def advised(self) -> Advised:
        """The advice of the chosen rule."""
        return self.advice[self.chosen]

    @cached_property
    def earlier(self) -> Self | str:
        """The whole study without the last year of data, or why that cannot be done."""
        try:
            study = self.as_of(self.last - 1)
            _ = study.advice
        except InputError as error:
            return str(error)
        return study

    @property
    def advice_table(self) -> pd.DataFrame:
        """Each rule's advice, beside the `earlier` study's and the relative `change` from it."""
        before = {} if isinstance(self.earlier, str) else self.earlier.advice
        previous = update.tac_before_advice(self.stock, self.calendar.decided, self.calendar.lag)
        rows = {
            label: {
                "year": self.calendar.advice_year,
                "previous": previous,
                "fishing_mortality": now.fishing_mortality,
                "advice": now.tac,
                "limit": "too few data" if now.held else now.limit or "none",
                "earlier": before[label].tac if before else float("nan"),
            }
            for label, now in self.advice.items()
        }
        table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("rule")
        return table.assign(change=table["advice"] / table["earlier"].where(lambda x: x > 0) - 1)

    @cached_property
    def catch_options(self) -> pd.DataFrame:
        """For some catches in `year`: F, and the next year's SSB and risk of being below Blim.

        The rules are among them if their advice is for that year.
        """
        advice = self.advice if self.calendar.advice_year == self.year else {}
        return catch_options(
            self.stock,
            self.tac,
            {label: advised.tac for label, advised in advice.items()},
            fmsy=self.reference["fmsy"],
            blim=self.blim,
            seed=self.parameters.seed,
        )

    @cached_property
    def circumstances(self) -> Circumstances | None:
        """The indices since the last decision against their projection; None if `unchecked`."""
        if self.unchecked:
            return None
        *older, newest = self._before_new_years
        check = partial(update.check_year, now=self.stock, p=self.parameters)
        checks = [check(before, least=0) for before in older]
        return update.combined([*checks, check(newest, held=bool(self.advised.held))])

    @cached_property
    def unchecked(self) -> str:
        """Why there are no `circumstances`: no_earlier_stock, already_seen, no_index, or ""."""
        try:
            before = self._condition(self.last - 1)
        except InputError:
            return "no_earlier_stock"
        if before.last_year >= self.last:
            return "already_seen"
        going_on = before.live or self.parameters.check_ended
        return "" if going_on and not before.stand_in else "no_index"

    @cached_property
    def checks(self) -> ConditioningChecks:
        """Whether the model may carry the advice. docs/checks.md explains each check."""
        p = self.parameters
        peels = p.catch_at_age.peels if isinstance(p, GeneralInputs) else 0
        checks = check_stock(self.stock, self._condition, peels)
        return checks.with_advice(self.advised.tac, self.stock.catch)

    @property
    def notes(self) -> list[str]:
        """The cautions on the stock and on the models of its set, but for those in `checks`."""
        return [each.text for each in self._cautions]

    @property
    def urgent(self) -> list[str]:
        """Those of the `notes` that an abstract repeats."""
        return [each.text for each in self._cautions if each.urgent]

    @property
    def _cautions(self) -> list[Caution]:
        unchecked = [each for each in self.stock.cautions if not each.checked]
        return unchecked + self._model_cautions

    def as_of(self, year: int) -> Self:
        """The study as it stood then.

        Parameters
        ----------
        year : int
            The last year of data to use.

        Returns
        -------
        GeneralStudy
            Conditioned and tuned again.
        """
        p = self.parameters.model_copy(update={"data_until": year})
        return type(self)(
            p,
            self._own,
            condition=self._condition,
            survey_scenarios=self._survey_scenarios,
            own_metrics=self._own_metrics,
            each_model=self._each_model,
        )

    def replay(self, since: int | None = None, *, compounded: bool = False) -> AdviceHistory:
        """What today's rules would have advised, each time from the data then at hand.

        Nothing is refitted, so rules that read an assessment's estimates are left out.

        Parameters
        ----------
        since : int, optional
            The last data year of the first decision; by default, the plan's `first_decision`.
        compounded : bool
            Whether each rule builds on its own advice, and not on the TAC then in force.

        Returns
        -------
        AdviceHistory
            Its `table` has a row for each rule and year of advice.
        """
        rules = {label: each for label, each in self.candidates.items() if not each.assessed}
        stock = self.stock.with_data_to(self.last)
        return update.replay(stock, rules, self.parameters, since, compounded=compounded)

    def envelopes_ahead(self) -> pd.DataFrame:
        """Where next year's indices should fall, if the TAC in force is caught.

        Returns
        -------
        pandas.DataFrame
            `low`, `median` and `high` for each index, in its own unit.
        """
        return update.envelopes_ahead(self.stock, self.parameters)

    @property
    def _before_new_years(self) -> list[ConditionedStock]:
        """The stock as it was known before each new year, unless its model had seen that year."""
        first = self.stock.catch.index[0]
        stocks = {
            year: self._condition(year - 1) for year in self.calendar.new_years if year > first
        }
        return [stock for year, stock in stocks.items() if stock.last_year < year]
