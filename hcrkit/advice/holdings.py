"""What a user's table holds, under the names by which the rules ask for it."""

from collections.abc import Mapping, Sequence

import pandas as pd

from hcrkit.advice.catches import catch_series
from hcrkit.advice.roles import is_uncertainty, role_of
from hcrkit.advice.series import ColumnSum, SeriesFinder

LIMITS = ("advice", "tac", "advice_landings")
AMOUNTS = ("catch", "landings", "discards", "advice_discards", *LIMITS)
NAMED = (
    "ssb",
    "biomass",
    "fishing_mortality",
    "total_mortality",
    "mean_length",
    "juvenile_index",
    "large_fish_index",
    "juvenile_mortality",
)


class Holdings:
    """`series` pairs each role with its columns, and `unrecognised` names the other columns.

    Observations stop at `until`. Limits and estimates may look ahead of it.
    """

    def __init__(
        self,
        table: pd.DataFrame,
        columns: Mapping[str, Sequence[str]],
        indices: Sequence[str],
        until: int | None,
    ) -> None:
        finder = SeriesFinder(table, columns)
        self.series: list[tuple[str, ColumnSum]] = []
        for name in indices:
            self._add("index", finder.sum_of([name]), until)
        self._add("catch", catch_series(finder), until)
        self._add("previous", finder.named("previous"))
        for role in LIMITS:
            every = [finder.named(role)] if role in columns else finder.candidates(role)
            for found in every:
                self._add(role, found)
        for name in NAMED:
            self._add(name, finder.named(name))

        catch = self.first("catch")
        roles = set() if catch is None else {role_of(str(name)) for name in catch.columns}
        chose_landings = "landings" in columns and "discards" not in columns
        self.only_landings = "catch" not in columns and (
            roles == {"landings"} or (chose_landings and not roles & {"catch", "discards"})
        )
        known = {name for _, found in self.series for name in found.columns}
        self.unrecognised = [
            str(name)
            for name in table.select_dtypes("number")
            if name not in known and role_of(name) not in AMOUNTS and not is_uncertainty(name)
        ]

    def every(self, role: str) -> list[ColumnSum]:
        return [found for its_role, found in self.series if its_role == role]

    def first(self, role: str) -> ColumnSum | None:
        return next(iter(self.every(role)), None)

    @property
    def names(self) -> set[str]:
        """The arguments of a rule that the table can supply."""
        names = {role for role, _ in self.series}
        if "index" in names:
            names.add("indices")
        if names & {"previous", *LIMITS}:
            names |= {"previous", "tac"}
        return names | {"year"}

    def _add(self, role: str, found: ColumnSum | None, until: int | None = None) -> None:
        if found is None:
            return
        values = found.values.loc[:until].dropna()
        if len(values):
            self.series.append((role, found._replace(values=values)))
