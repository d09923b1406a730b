"""From a table by year to the arguments of a rule, saying what was read and what passed over."""

from collections.abc import Hashable, Iterable

import numpy as np
import pandas as pd

from hcrkit.advice import catches
from hcrkit.advice.request import Alternative, Reading, Request
from hcrkit.advice.roles import index_columns, is_index, is_uncertainty
from hcrkit.advice.series import ColumnSum, SeriesFinder, limit_series, other_limits
from hcrkit.advice.years import USUAL_LAG, FilledYears, years_of
from hcrkit.arrays import Floats
from hcrkit.errors import InputError, require
from hcrkit.io.headers import key
from hcrkit.rules.advice import Rule
from hcrkit.rules.signature import ESTIMATES, reads
from hcrkit.rules.sources import source_of
from hcrkit.rules.windows import spans

BIOMASSES = ("ssb", "biomass")
NOT_OBSERVED = ("year", "previous", "tac", "index", "indices", "fishing_mortality", *BIOMASSES)
MOST_NAMED = 15


class RuleData:
    """A table as it stands for one year's advice.

    `notes` and `warnings` say how it was read, and `readings` what else it offered.
    """

    def __init__(self, table: pd.DataFrame, rule: Rule, request: Request) -> None:
        self.finder = SeriesFinder(table, request.columns)
        self.request = request
        self.source = source_of(rule)
        self.needed = reads(rule)
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.readings: list[Reading] = []
        self.catch_columns: list[Hashable] = []  # those read that must be in the unit of the catch
        self.surveys = list(request.indices or index_columns(filter(is_index, table)))
        for name in self.surveys:
            require(name in table, f"the table has no index {name!r}. {self.finder.contents}")
        require(
            len(set(self.surveys)) == len(self.surveys), "an index is named twice: name it once"
        )
        self.last, self.advice_year = self._years()

    def take(self, name: str) -> Floats | float:
        """The value of one of a rule's arguments, other than `previous`."""
        if name == "year":
            return self.finder.table.loc[: self.last].index.to_numpy()
        if name in ("index", "indices"):
            return self._indices(name)
        found = self.find(name)
        if found is None:
            raise InputError(
                f"the rule needs {name}: add that column, name it with --column {name}=COLUMN, "
                f"or give --set {name}=VALUE. {self.finder.contents}"
            )
        self.finder.use(found)
        if name in ESTIMATES:
            return self._estimate(name, found)
        survival = self.request.discard_survival
        if name == "catch" and survival:
            self.notes.append(f"{name} is the dead part of {found.label}.")
        elif survival or key(found.label) != key(name):
            self.notes.append(f"{name} is {found.label}.")
        if name in ("catch", "tac"):
            self.catch_columns += found.columns
            self._offer_others(name, found)
        return self.past(found.values)

    def find(self, name: str) -> ColumnSum | None:
        if name == "catch" and self.request.discard_survival:
            return catches.dead_catch(self.finder, self.request.discard_survival)
        if name == "catch":
            return catches.catch_series(self.finder)
        if name == "tac":
            return limit_series(self.finder, "tac")
        if name == "cv" and self.surveys:
            return self.finder.named(name, f"cv {self.surveys[0]}", f"{self.surveys[0]} cv")
        return self.finder.named(name)

    def past(self, series: pd.Series) -> Floats:
        return series.loc[: self.last].to_numpy(float)

    def value(self, name: str, found: ColumnSum, year: int) -> float:
        value = float(found.values.get(year, np.nan))
        if np.isnan(value):
            has = spans(found.values.dropna().index.tolist()) or "no year"
            raise InputError(
                f"{name} is the {found.label} of {year}, which is missing (it has {has}): give "
                f"--set {name}=VALUE, or name another column with --column {name}=COLUMN"
            )
        return value

    def closing_notes(self) -> list[str]:
        """The units, once it is sure that they agree, and the series that were not read."""
        notes = []
        units = self.finder.check_units(self.catch_columns)
        if units:
            notes.append(f"Units: {units}.")
        table = self.finder.table.select_dtypes("number")
        unused = [
            str(column)
            for column in table
            if column not in self.finder.used
            and table[column].count()
            and not is_uncertainty(column)
        ]
        if len(unused) > MOST_NAMED:
            unused = [*unused[:MOST_NAMED], f"and {len(unused) - MOST_NAMED} more"]
        if unused:
            notes.append(f"Not used: {', '.join(unused)}.")
        return notes

    def _years(self) -> tuple[int, int]:
        """The last data year and the advice year."""
        until = self.request.until
        advice_year = self.request.advice_year
        filled = self._filled_years()
        reads_no_year_of_data = set(self.needed) <= {*BIOMASSES, "previous"}
        if until is None and advice_year is not None and reads_no_year_of_data:
            until = min(filled.data_end, advice_year - 1)
        last, year = years_of(filled, until, advice_year)
        if advice_year is None and last < self.finder.table.index[-1] and until is None:
            ahead = f"The rows after {last} hold only a TAC, advice or forecast"
            self.notes.append(f"{ahead}, so the advice is for {year}.")
        if advice_year is None and year > last + USUAL_LAG:
            self.warnings.append(
                f"Limits are set to {year - 1}, so the advice is for {year}, from data to {last}. "
                "For another year, use --for."
            )
        return last, year

    def _filled_years(self) -> FilledYears:
        finder = self.finder
        observed = [finder.named("catch"), finder.named("landings")]
        for column in finder.table:
            if column in self.surveys or is_index(column):
                observed.append(finder.sum_of([column]))
        observed += [self.find(name) for name in self.needed if name not in NOT_OBSERVED]
        tacs = [*finder.candidates("tac"), finder.named("tac"), finder.named("previous")]
        advice = [
            *finder.candidates("advice"),
            *finder.candidates("advice_landings"),
            finder.named("advice"),
        ]
        biomasses = {name: finder.named(name) for name in BIOMASSES}
        in_force = tacs if any(tacs) and self.source.previous == "tac" else tacs + advice
        return FilledYears(
            observed=self._filled(observed) if any(observed) else None,
            planned=self._filled([*tacs, *advice, *biomasses.values()]),
            limit=self._filled(in_force),
            biomass=self._filled(biomasses[name] for name in BIOMASSES if name in self.needed),
        )

    def _filled(self, series: Iterable[ColumnSum | None]) -> pd.Series:
        """For each year, whether any of the series has a value."""
        columns = {place: each.values for place, each in enumerate(series) if each}
        return pd.DataFrame(columns, self.finder.table.index).notna().any(axis=1)

    def _indices(self, name: str) -> Floats:
        require(
            self.surveys,
            "no column starts with 'index': name one with --index, or sum an index by age with "
            f"--ages. {self.finder.contents}",
        )
        require(
            name == "indices" or len(self.surveys) == 1,
            f"the rule reads one index: choose with --index from {self.surveys}",
        )
        self.notes.append(f"{name.capitalize()}: {', '.join(map(str, self.surveys))}.")
        self.finder.used.update(self.surveys)
        past = self.finder.table.loc[: self.last]
        if name == "index":
            return past[self.surveys[0]].to_numpy(float)
        return past[self.surveys].to_numpy(float).T

    def _estimate(self, name: str, found: ColumnSum) -> float:
        """A biomass is that of the advice year, and F that of the last data year."""
        wanted = self.advice_year if name in BIOMASSES else self.last
        known = found.values.dropna()
        year = int(max(known.loc[self.last : wanted].index, default=wanted))
        taken = f"{name} is the {found.label} of {year}"
        self.notes.append(f"{taken}.")
        if year < wanted:
            self.warnings.append(
                f"{taken}, but the rule is meant for that of the advice year, {wanted}. Add a "
                "forecast in that year's row, or name the advice year with --for."
            )
        elif self.request.advice_year is None and self.request.until is None:
            later = known.loc[year + 1 :].items()
            alternatives = [Alternative(f"that of {then}", {name: value}) for then, value in later]
            self.readings.append(Reading(f"{taken}.", alternatives))
        return self.value(name, found, year)

    def _offer_others(self, name: str, found: ColumnSum) -> None:
        if name == "tac":
            others = other_limits(self.finder, found, "tac")
            reason = "The source reads past TACs"
        else:
            dead_only = self.request.discard_survival
            others = [] if dead_only else catches.other_catches(self.finder, found)
            reason = "The source's catch includes discards"
        alternatives = [Alternative(each.label, {name: self.past(each.values)}) for each in others]
        self.readings.append(Reading(f"{reason}, and {name} is {found.label}.", alternatives))
        if gaps := catches.years_without_discards(self.finder, found):
            complete = found.values.mask(found.values.index.isin(gaps))
            whole = Alternative("leaving those years out", {name: self.past(complete)})
            taken = f"Discards are missing in {spans(gaps)}, so the catch then is the landings."
            self.readings.append(Reading(taken, [whole]))
