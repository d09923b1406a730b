"""From the files of `hcrkit advise` to one table, and the settings that they imply."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from hcrkit.advice.inputs import Inputs
from hcrkit.advice.lengths import first_capture, in_wider_classes, mean_lengths
from hcrkit.advice.request import Choice, Request, Rival
from hcrkit.advice.roles import NAMES, role_of
from hcrkit.commands.advise_files import Files
from hcrkit.errors import require
from hcrkit.rules import bind_rule
from hcrkit.rules.catalogue import find_rule
from hcrkit.rules.windows import spans
from hcrkit.wording import suggestion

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
        self.settings, self.notes = dict(settings), list[str]()
        self._rule, self._files, self._keys = rule, files, keys
        self._arguments = find_rule(rule).arguments
        self._other_means: list[tuple[float, pd.Series]] = []
        columns = self._columns(request.columns)
        if parts := columns.pop("index", None):
            files.add_up(parts)
        indices = files.indices(request.indices or [])
        self._refuse_text(needed, columns)
        self.table = files.joined(self._from_lengths("mean_length" in needed, request.until))
        self.request = replace(request, indices=indices, columns=columns)
        if self.table is not None:
            self._settle_base(self.table)
            self._settle_years(self.table)

    def _columns(self, asked: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
        data = [name for name in self._arguments.data if name not in ("year", "indices")]
        known = dict.fromkeys([*data, "index", "previous", *NAMES])
        for name in asked:
            require(name in known, f"--column {name}: {suggestion(name, known)}, or use --index")
        return {name: [*map(self._files.name, parts)] for name, parts in asked.items()}

    def _refuse_text(self, needed: Sequence[str], columns: Mapping[str, Any]) -> None:
        for name in needed:
            if name not in columns and self._files.has(name):
                self._files.name(name)
        if {"previous", "tac"} & {*needed} and columns.keys().isdisjoint(
            ["previous", *LIMIT_ROLES]
        ):
            self._files.refuse_unread(LIMIT_ROLES)
        if "catch" in needed and "catch" not in columns:
            self._files.refuse_unread(CATCH_ROLES)

    def _from_lengths(self, wanted: bool, until: int | None) -> list[pd.Series]:
        lengths, keys = self._files.lengths, self._keys
        if lengths is None or not (wanted or self._lacks_lc):
            idle = [name for name in LENGTH_KEYS if name in keys]
            require(not idle, f"{', '.join(idle)} needs a length table, and a rule that reads it")
            self.notes += [] if lengths is None else ["The length frequencies are not used."]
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
        lc, given = self.settings.get("lc"), self._keys.get("minimum_length")
        counts_from_lc = (
            find_rule(self._rule).declaration.source.lengths_from_lc
            and lc is None
            and given is None
        )
        require(lc is None or "lc_years" not in self._keys, "give lc or lc_years, not both")
        if self._lacks_lc or counts_from_lc or "lc_years" in self._keys:
            lc, years = first_capture(lengths, self._keys.get("lc_years"))
            pooled = f" in {spans(years)}" if lengths.index.dtype.kind in "iu" else ""
            self.notes.append(
                f"lc is {lc:g}, the first class with half as many fish as the mode{pooled}. ICES "
                f"fixes it once: in later years, give --set lc={lc:g}."
            )
            self.settings |= {"lc": lc} if "lc" in self._arguments.settings else {}
        return (lc or 0) if given is None else given

    def _other_cuts(self, lengths: pd.DataFrame) -> list[float]:
        """The class that holds lc, if that is not an edge; or Lc, if all lengths were counted."""
        if "minimum_length" in self._keys or "lc" not in self._arguments.settings:
            return []
        if (lc := self.settings.get("lc")) is None:
            return [first_capture(lengths, None)[0]]
        return [] if lc in lengths else lengths.columns[lengths.columns < lc][-1:].tolist()

    def _settle_base(self, table: pd.DataFrame) -> None:
        roles = {role_of(name) for name in table if table[name].count()} | {*self.request.columns}
        given = {"base", "previous", "mean_catch_years"} & {*self.settings, *self._keys}
        unset = "base" in self._arguments.settings and not given
        if unset and roles.isdisjoint(["previous", *LIMIT_ROLES]) and roles & {"catch", "landings"}:
            self.settings["base"] = "catch"
            self.notes.append("There is no TAC or advice, so the base is the last catch.")

    def _settle_years(self, table: pd.DataFrame) -> None:
        """What depends on the last data year: an index that ends before it, and rival lengths."""
        may_lag = "index_lag" in self._arguments.settings and "index_lag" not in self.settings
        if not (may_lag or self._other_means):
            return
        inputs = Inputs(table, bind_rule(self._rule, self.settings), self.request)
        surveys, warnings = inputs.surveys, []
        if may_lag and len(surveys) == 1 and self._files.last_row(surveys[0]) == inputs.last - 1:
            self.settings["index_lag"] = 1
            warnings.append(
                f"The index ends in {inputs.last - 1}, a year before the other data, so its own "
                "last year is used (index_lag=1)."
            )
        rivals = []
        for cut, means in self._other_means:
            dated = means.index.dtype.kind in "iu"
            values = (
                inputs.past(means.reindex(inputs.shelf.table.index)) if dated else means.iloc[0]
            )
            rivals.append(Rival(f"minimum_length={cut:g}", {"mean_length": values}))
        choice = Choice("Mean length depends on the smallest class that is counted.", rivals)
        self.request = replace(self.request, choices=[choice], warnings=warnings)
