"""The keys of a decision calendar, and the update as notebooks without a study write it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
from pydantic import Field

from hcrkit.keys.calendar import Calendar
from hcrkit.keys.plan import Checks
from hcrkit.mse import (
    AdviceHistory,
    Circumstances,
    Procedure,
    Scenario,
    advice_history,
    check_circumstances,
)
from hcrkit.parameters.schema import Section
from hcrkit.report import Report, literal, plot_envelopes
from hcrkit.rules.advice import Rule
from hcrkit.studies.update import combined
from hcrkit.wording import listed


class PeriodicInputs(Section):
    """The keys of a decision calendar, which a `Plan` takes under the same names.

    Parameters
    ----------
    first_decision : int
        The last data year of the first decision.
    interval : int
        Years for which a TAC holds.
    lag : int
        Years from the last data to the first year of a TAC.
    circumstances : Checks
        What raises a flag.

    Examples
    --------
    >>> from hcrkit.studies import PeriodicInputs
    >>> PeriodicInputs(first_decision=2016, interval=3, lag=2, circumstances={}).interval
    3
    """

    first_decision: int
    interval: int = Field(ge=1, le=10)
    lag: int = Field(ge=1, le=5)
    circumstances: Checks


@dataclass(frozen=True)
class PeriodicUpdate:
    """A calendar, and the parts of a report that follow it, for a notebook that has no study.

    `GeneralStudy` does all of this when its plan has a `first_decision`.

    Parameters
    ----------
    calendar : PeriodicInputs
        When decisions fall.
    last : int
        The last year of data.
    unit : str
        The name of the unit of the catch.

    Examples
    --------
    >>> from hcrkit.studies import PeriodicInputs, PeriodicUpdate
    >>> keys = PeriodicInputs(first_decision=2016, interval=3, lag=2, circumstances={})
    >>> update = PeriodicUpdate(keys, 2023, "kt")
    >>> update.decided, update.period(update.decided), update.start
    (2022, '2024–2026', 2027)
    """

    calendar: PeriodicInputs
    last: int
    unit: str

    def __post_init__(self) -> None:
        _ = self._now  # which refuses data that end before the first decision

    @property
    def _now(self) -> Calendar:
        return Calendar(self.last, **self.calendar.model_dump(exclude={"circumstances"}))

    @property
    def decided(self) -> int:
        """The last data year of the newest decision."""
        return self._now.decided

    @property
    def start(self) -> int:
        """The first year of a simulated rule's limits: this year's decision, or else the next."""
        return self._now.start

    def period(self, data_year: int) -> str:
        return self._now.period(data_year)

    def amount(self, value: float) -> str:
        decimals = 0 if value >= 200 or value == 0 else 1
        return f"{value:,.{decimals}f} {literal(self.unit)}"

    @staticmethod
    def listed(items: Sequence[object]) -> str:
        return listed(items)

    def procedures(self, rules: Mapping[str, Rule]) -> dict[str, Procedure]:
        lag = self.calendar.lag
        interval = self.calendar.interval
        return {
            name: Procedure(rule, management_lag=lag - 1, interval=interval)
            for name, rule in rules.items()
        }

    def history(
        self,
        rules: Mapping[str, Rule],
        table: pd.DataFrame,
        indices: Sequence[str],
        previous: pd.Series | float,
    ) -> AdviceHistory:
        when = self.calendar
        return advice_history(
            rules,
            table,
            indices=indices,
            previous=previous,
            since=when.first_decision,
            lag=when.lag,
            interval=when.interval,
        )

    def headline(self, history: AdviceHistory, rule: str, subject: str) -> str:
        """The advice of `rule`, called `subject` in the sentence, beside what came before it."""
        now = history.latest.loc[rule]
        interval = self.calendar.interval
        advice = f"{self.amount(now['advice'])} a year for {self.period(self.decided)}"
        held = ""
        if now["held"]:
            held = " Too few data were at hand for the rule, so that is the amount then in force."
        if self.decided < self.last:
            return (
                f"No decision is due on data to {self.last}. Last year's advice from {subject} "
                f"stands: {advice}, set on data to {self.decided}.{held} "
                f"The next decision will use data to {self.decided + interval}."
            )
        if pd.isna(now["earlier"]):
            beside = "This is its first decision."
        elif history.table["held"][rule].iloc[-2]:
            beside = f"Its last decision had too few data, and kept {self.amount(now['earlier'])}."
        else:
            if now["advice"] == now["earlier"]:
                change = ", so there is no change"
            elif pd.isna(now["change"]):
                change = ""
            else:
                change = f", so the change is {now['change']:+.1%}"
            beside = (
                f"Last year's advice was {self.amount(now['earlier'])} for "
                f"{self.period(self.decided - interval)}{change.replace('-', '−')}."
            )
        return f"On data to {self.last}, {subject} gives {advice}.{held} {beside}"

    def show_advice(self, report: Report, history: AdviceHistory, rule: str) -> None:
        """Add `@tbl-advice`, and `@tbl-working` where the rule could be worked."""
        latest = history.latest
        period = self.period(self.decided)
        before = latest["earlier" if self.decided == self.last else "advice"]
        columns = {
            "last_year": before,
            "advice": latest["advice"],
            "change": latest["advice"] / before.where(before > 0) - 1,
            "limit": latest["limit"].replace("", "none").mask(latest["held"], "too few data"),
        }
        report.table(
            pd.DataFrame(columns),
            "advice",
            f"Each rule's yearly amount ({literal(self.unit)}) for {period}, from data to "
            f"{self.decided}, beside the advice that stood a year ago.",
            formats={"last_year": ",.1f", "advice": ",.1f", "change": "+.1%"},
            headers={
                "rule": "Rule",
                "last_year": "Last year's advice",
                "advice": f"Advice, {period}",
                "change": "Change",
                "limit": "Limit that bound",
            },
        )
        report.save("past_advice", history.table)
        if working := history.working[rule]:
            report.table(working.table, "working", f"The working for {period}: {literal(rule)}.")

    def check(
        self,
        before: Callable[[int], Scenario],
        indices: pd.DataFrame,
        *,
        first: int,
        held: bool,
        **options: Any,
    ) -> Circumstances:
        """Check each year since the last decision, from `first` on: all feed the next one.

        `before(year)` is the stock as it was known without that year.
        """
        checks = []
        for year in [year for year in self._now.new_years if year >= min(first, self.last)]:
            settings = self.calendar.circumstances.model_dump() | options
            settings |= {"held": bool(held)} if year == self.last else {"least": 0}
            checks.append(check_circumstances(before(year), indices.loc[:year], **settings))
        return combined(checks)

    def flag(self, checked: Circumstances) -> str:
        if checked.exceptional:
            reasons = " ".join(map(literal, checked.reasons))
            return f"**Exceptional circumstances are flagged.** {reasons} A review is called for."
        newest = checked.table.xs(self.last, level="year")
        missing = [literal(name) for name in newest.index[newest["outcome"] == "missing"]]
        gap = f", though {self.listed(missing)} is missing" if missing else ""
        return f"No exceptional circumstances arise in {self.last}{gap}."

    def show_circumstances(
        self, report: Report, checked: Circumstances, indices: pd.DataFrame
    ) -> None:
        """Add the check of the newest rows, with `@tbl-circumstances` and `@fig-envelopes`."""
        rules = self.calendar.circumstances
        years = self.listed(checked.table.index.unique("year"))
        by_chance = ""
        if checked.table["observed"].notna().any():
            by_chance = (
                "If the model is right, chance alone puts a value outside in "
                f"{checked.false_alarm:.0%} of such checks."
            )
        report.text(f"""
            The indices of {years} are checked (@tbl-circumstances, @fig-envelopes). For each year,
            the model was brought up to the one before, and projected through that year's catch. A
            flag is raised by a value outside its {100 * rules.level:g}% envelope, by too many
            missing values in a year, by an index with fewer than {rules.least} values in the last
            {rules.window} years, or by too few data for the rule. {by_chance} A flag does not
            change the advice. {self.flag(checked)}
        """)
        names = ["survey", "year", *checked.table.columns]
        report.table(
            checked.table,
            "circumstances",
            f"The indices of {years} against their projection from earlier data.",
            formats=dict.fromkeys(["observed", "low", "median", "high"], ".3f")
            | {"percentile": ".0f"},
            headers={name: name.capitalize() for name in names} | {"survey": "Index"},
        )
        outside = checked.table["outcome"].isin(["below", "above"]).sum()
        report.figure(
            plot_envelopes(checked, indices.tail(12)),
            "envelopes",
            f"Recent indices, and the 80%, 90% and 95% envelopes projected for {years}.",
            alt=f"Yearly points run up to shaded bars. Values marked as outside: {outside}.",
        )
