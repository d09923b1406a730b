"""A rule that is ready for one stock, with the basis of each of its settings."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple, Self

import pandas as pd

from hcrkit.errors import InputError
from hcrkit.mse.search import Search
from hcrkit.mse.tuning import Tuning
from hcrkit.rules import reads
from hcrkit.rules.advice import Rule
from hcrkit.rules.description import as_typed
from hcrkit.rules.signature import ESTIMATES


class Setting(NamedTuple):
    """`basis` says where the value came from. For a multiple, it is the text that was typed."""

    value: Any
    basis: str


@dataclass(frozen=True, eq=False)
class Candidate:
    """`rule` is bound to its settings, and reads the `indices` named here.

    `whole` names the settings whose default is a whole number. A rule that `gives_f` advises a
    fishing mortality, and not a catch. `rests_on` names the reference points behind each setting.
    """

    name: str
    rule: Rule
    indices: list[str]
    settings: Mapping[str, Setting]
    whole: tuple[str, ...] = ()
    gives_f: bool = False
    rests_on: Mapping[str, list[str]] = field(default_factory=dict)

    @property
    def assessed(self) -> bool:
        """Whether it reads an estimate from an assessment."""
        return any(name in ESTIMATES for name in reads(self.rule))

    @property
    def needs_assessment(self) -> bool:
        """Whether it reads an estimate, or gives an F that a forecast must turn into a TAC."""
        return self.assessed or self.gives_f

    @property
    def builds_on_tac(self) -> bool:
        """Whether it reads the last TAC or advice."""
        return "previous" in reads(self.rule)

    @property
    def table(self) -> pd.DataFrame:
        rows = []
        for name, (value, basis) in self.settings.items():
            shown = float(f"{value:.5g}") if isinstance(value, float) else value
            rows.append((name, as_typed(shown), basis))
        return pd.DataFrame(rows, columns=["setting", "value", "basis"])

    def tuned(self, setting: str, value: float, basis: str = "tuned") -> Self:
        settings = {**self.settings, setting: Setting(value, basis)}
        rule = partial(self.rule, **{setting: value})
        rests_on = {name: points for name, points in self.rests_on.items() if name != setting}
        return replace(self, rule=rule, settings=settings, rests_on=rests_on)


def with_found_settings(
    untuned: Mapping[str, Candidate], tunings: Mapping[str, Tuning], searches: Mapping[str, Search]
) -> dict[str, Candidate]:
    """A rule keeps its settings if its tuning or search found none."""
    candidates = dict(untuned)
    for label, tuning in tunings.items():
        if tuning.value is not None:
            candidates[label] = candidates[label].tuned(tuning.curve.index.name, tuning.value)
    for label, search in searches.items():
        for setting, value in (search.best or {}).items():
            candidates[label] = candidates[label].tuned(setting, value, "searched")
    return candidates


@contextmanager
def naming_rule(label: str) -> Iterator[None]:
    """Say which rule an error in the input is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"`rules.{label}`: {error}") from None
