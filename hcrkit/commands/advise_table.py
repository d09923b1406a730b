"""From the files of `hcrkit advise` to one table, and the settings that they imply."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from hcrkit.advice.catch_curve import catch_curves, mortality_by_year
from hcrkit.advice.lengths import first_capture, in_wider_classes, mean_lengths
from hcrkit.advice.request import Alternative, Reading, Request
from hcrkit.advice.roles import NAMES, role_of
from hcrkit.advice.rule_data import RuleData
from hcrkit.advice.series import SeriesFinder
from hcrkit.commands.advise_files import Files
from hcrkit.errors import require
from hcrkit.rules import bind_rule
from hcrkit.rules.catalogue import find_rule
from hcrkit.rules.windows import spans
from hcrkit.wording import listed, suggestion

LIMIT_ROLES = ("tac", "advice", "advice_landings")
CATCH_ROLES = ("catch", "landings", "discards")
LENGTH_KEYS = ("minimum_length", "lc_years", "length_step")


class Preparation:
    """`table`, `settings` and `request` are ready for the rule. `notes` says what was inferred.

    `needed` names the data that the rule reads, and `keys` holds the command's own `--set` keys.
    """

    def __init__(
        self,
        rule: str,
        settings: Mapping[str, Any],
        needed: Sequence[str],
        keys: Mapping[str, Any],
        files: Files,
        request: Request,
    ) -> None:
        self.settings = dict(settings)
        self.notes: list[str] = []
        self._rule = rule
        self._files = files
        self._keys = keys
        self._arguments = find_rule(rule).arguments
        self._other_means: list[tuple[float, pd.Series]] = []
        columns = self._columns(request.columns)
        if parts := columns.pop("index", None):
            files.add_up(parts)
        indices = files.indices(request.indices or [])
        self._refuse_text(needed, columns)
        derived = self._from_lengths("mean_length" in needed, request.until)
        catch_at_age = self._catch_at_age("total_mortality" in needed, columns)
        if catch_at_age is not None:
            derived.append(mortality_by_year(catch_curves(catch_at_age, keys.get("catch_curve"))))
        self.table = files.joined(derived)
        self.request = replace(request, indices=indices, columns=columns)
        if self.table is not None:
            self._settle_base(self.table)
            self._settle_years(self.table)
            if catch_at_age is not None:
                self._explain_curves(self.table, catch_at_age)

    def _columns(self, asked: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
        data = [name for name in self._arguments.data if name not in ("year", "indices")]
        known = dict.fromkeys([*data, "index", "previous", *NAMES])
        for name in asked:
            require(name in known, f"--column {name}: {suggestion(name, known)}, or use --index")
        return {name: list(map(self._files.name, parts)) for name, parts in asked.items()}

    def _refuse_text(self, needed: Sequence[str], columns: Mapping[str, list[str]]) -> None:
        for name in needed:
            if name not in columns and self._files.has(name):
                self._files.name(name)
        reads_limit = "previous" in needed or "tac" in needed
        if reads_limit and columns.keys().isdisjoint(["previous", *LIMIT_ROLES]):
            self._files.refuse_unread(LIMIT_ROLES)
        if "catch" in needed and "catch" not in columns:
            self._files.refuse_unread(CATCH_ROLES)

    def _catch_at_age(self, wanted: bool, columns: Mapping[str, list[str]]) -> pd.DataFrame | None:
        """The table for a catch curve, unless the rule has its mortality from a column."""
        by_age = self._files.by_age
        asked = "catch_curve" in self._keys
        require(
            not asked or (wanted and by_age),
            "catch_curve needs a table of catch at age, and a rule that reads total_mortality",
        )
        if not (wanted and by_age):
            return None
        table = self._files.joined([])
        finder = None if table is None else SeriesFinder(table, columns)
        has_z = finder and finder.named("total_mortality")
        require(not (asked and has_z), "give catch_curve or a total_mortality column, not both")
        takes_f = "fishing_mortality" in self._arguments.data
        has_f = takes_f and finder and finder.named("fishing_mortality")
        if has_z or (has_f and not asked):
            self._files.notes.append("The table by age is not used: a column gives the mortality.")
            return None
        require(
            len(by_age) == 1,
            f"{listed(each.path for each in by_age)} are by age: give only the catch in numbers",
        )
        return by_age[0].read()

    def _explain_curves(self, table: pd.DataFrame, catch_at_age: pd.DataFrame) -> None:
        """Say which ages gave the last Z, and what starting a year older would give."""
        rule_data = RuleData(table, bind_rule(self._rule, self.settings), self.request)
        path = self._files.by_age[0].path
        ages = self._keys.get("catch_curve")
        curves = catch_curves(catch_at_age, ages)
        last = rule_data.last
        window = self.settings.get("window", self._arguments.defaults.get("window", 1))
        recent = {year: curve for year, curve in curves.items() if last - window < year <= last}
        require(
            mortality_by_year(recent).count(),
            f"{path} gives no catch curve for {last}: that needs a catch that falls over two or "
            "more ages below any plus group. Choose ages with --set catch_curve=[FIRST,LAST], or "
            "an earlier year with --until",
        )
        fitted = [f"{spans(each.ages)} in {year}" for year, each in recent.items() if each.ages]
        self.notes.append(
            f"Z is from a catch curve over ages {listed(fitted)}, taking {path} for the catch in "
            "numbers. That assumes steady recruitment, and equal selectivity at those ages."
        )
        warnings = list(self.request.warnings)
        readings = list(self.request.readings)
        if thin := [year for year, curve in recent.items() if len(curve.ages) == 2]:
            warnings.append(
                f"The catch curve of {spans(thin)} rests on two ages, so Z reflects the strength "
                "of two year classes as much as mortality."
            )
        if ages is None:
            self.notes.append(
                "Each curve starts at the most numerous age, and leaves out the oldest. To fix "
                "the ages, give --set catch_curve=[FIRST,LAST]."
            )
            older = mortality_by_year(catch_curves(catch_at_age, None, past_peak=1))
            values = rule_data.past(older.reindex(rule_data.finder.table.index))
            alternative = Alternative("starting one age older", {"total_mortality": values})
            readings.append(Reading("Z depends on the ages of the catch curve.", [alternative]))
        self.request = replace(self.request, readings=readings, warnings=warnings)

    def _from_lengths(self, wanted: bool, until: int | None) -> list[pd.Series]:
        lengths = self._files.lengths
        keys = self._keys
        if lengths is None or not (wanted or self._lacks_lc):
            idle = [name for name in LENGTH_KEYS if name in keys]
            require(not idle, f"{', '.join(idle)} needs a length table, and a rule that reads it")
            if lengths is not None:
                self._files.notes.append("The length frequencies are not used.")
            return []
        if "length_step" in keys:
            lengths = in_wider_classes(lengths, keys["length_step"])
        by_year = lengths.index.dtype.kind in "iu"
        minimum = self._minimum_length(lengths.loc[:until] if by_year else lengths)
        if not wanted:
            return []
        means = mean_lengths(lengths, minimum)
        self.notes.append(f"Mean length counts lengths of {minimum:g} or more.")
        self._other_means = [(cut, mean_lengths(lengths, cut)) for cut in self._other_cuts(lengths)]
        require(
            not self._files.has("mean_length"),
            "mean_length is both a column and worked out from the length table: give one",
        )
        if by_year:
            return [means.rename("mean_length")]
        require(len(means) == 1, "the length table has several samples: give it a year column")
        self.settings["mean_length"] = means.iloc[0]
        return []

    @property
    def _lacks_lc(self) -> bool:
        """Whether the rule's reference length needs an lc that was not given."""
        return self.settings.get("lc") is None and "lc" in self._arguments.needs(self.settings)

    def _minimum_length(self, lengths: pd.DataFrame) -> float:
        """ICES counts fish from Lc, so its rules take that from the data if it is not given."""
        lc = self.settings.get("lc")
        given = self._keys.get("minimum_length")
        source = find_rule(self._rule).declaration.source
        counts_from_lc = source.lengths_from_lc and lc is None and given is None
        require(lc is None or "lc_years" not in self._keys, "give lc or lc_years, not both")
        if self._lacks_lc or counts_from_lc or "lc_years" in self._keys:
            lc, years = first_capture(lengths, self._keys.get("lc_years"))
            pooled = f" in {spans(years)}" if lengths.index.dtype.kind in "iu" else ""
            self.notes.append(
                f"lc is {lc:g}, the first class with half as many fish as the mode{pooled}. ICES "
                f"fixes it once: in later years, give --set lc={lc:g}."
            )
            if "lc" in self._arguments.settings:
                self.settings["lc"] = lc
        return (lc or 0) if given is None else given

    def _other_cuts(self, lengths: pd.DataFrame) -> list[float]:
        """The class that holds lc, if that is not an edge; or Lc, if all lengths were counted."""
        if "minimum_length" in self._keys or "lc" not in self._arguments.settings:
            return []
        lc = self.settings.get("lc")
        if lc is None:
            from_data, _ = first_capture(lengths, None)
            return [from_data]
        if lc in lengths:
            return []
        classes_below = lengths.columns[lengths.columns < lc].tolist()
        return classes_below[-1:]

    def _settle_base(self, table: pd.DataFrame) -> None:
        roles = {role_of(name) for name in table if table[name].count()}
        roles.update(self.request.columns)
        given = {"base", "previous", "mean_catch_years"} & {*self.settings, *self._keys}
        unset = "base" in self._arguments.settings and not given
        if unset and roles.isdisjoint(["previous", *LIMIT_ROLES]) and roles & {"catch", "landings"}:
            self.settings["base"] = "catch"
            self.notes.append("There is no TAC or advice, so the base is the last catch.")

    def _settle_years(self, table: pd.DataFrame) -> None:
        """What depends on the last data year: an index that ends before it, and mean lengths."""
        may_lag = "index_lag" in self._arguments.settings and "index_lag" not in self.settings
        if not (may_lag or self._other_means):
            return
        rule_data = RuleData(table, bind_rule(self._rule, self.settings), self.request)
        surveys = rule_data.surveys
        warnings = []
        if may_lag and len(surveys) == 1 and self._files.last_row(surveys[0]) == rule_data.last - 1:
            self.settings["index_lag"] = 1
            warnings.append(
                f"The index ends in {rule_data.last - 1}, a year before the other data, so its own "
                "last year is used (index_lag=1)."
            )
        alternatives = []
        for cut, means in self._other_means:
            if means.index.dtype.kind in "iu":  # by year
                values = rule_data.past(means.reindex(rule_data.finder.table.index))
            else:
                values = means.iloc[0]
            alternatives.append(Alternative(f"minimum_length={cut:g}", {"mean_length": values}))
        reading = Reading(
            "Mean length depends on the smallest class that is counted.", alternatives
        )
        self.request = replace(self.request, readings=[reading], warnings=warnings)
