"""What a built-in rule declares about itself, where it is written."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Literal, NamedTuple

from hcrkit.rules.advice import Quantity, Rule
from hcrkit.rules.signature import innermost
from hcrkit.rules.units import Unit

Settings = Mapping[str, Any]


class Family(StrEnum):
    """The headings of the catalogue, in its order."""

    INDEX_TREND = "Index trend"
    INDEX_LEVEL = "Index level"
    LEVEL_AND_TREND = "Level and trend"
    LENGTH_AND_MORTALITY = "Length and mortality"
    CATCH_ONLY = "Catch only"
    BIOMASS = "Biomass"


class BuildsOn(StrEnum):
    """The amount from which a rule's source works out the advice."""

    ADVICE = "the last advice"
    TAC = "the last TAC"
    MEAN_TAC = "a mean TAC"
    TAC_IN_CONTROL = "the TAC of the last year in control"
    LAST_CATCH = "the last catch"
    MEAN_CATCH = "a mean catch"
    FIXED_CATCH = "a fixed catch"
    INDEX = "the last index"
    SURVEY_BIOMASS = "the last survey's biomass"
    BIOMASS = "the advice year's biomass"


class Source(NamedTuple):
    """The conventions of the publication that a rule comes from.

    Every source that reads a spawning or total biomass reads that of the advice year. Fishing
    mortality and all observed series are read up to the last data year. A catch includes discards.
    """

    builds_on: BuildsOn
    previous: Literal["advice", "tac"] = "tac"  # what the argument `previous` stands for
    scales_previous: bool = False  # so that a zero would stay zero
    interval: int = 1  # the years for which its advice holds
    lengths_from_lc: bool = False  # mean length counts only fish of the length at first capture up


@dataclass(frozen=True)
class Declaration:
    """The arguments of `published`, with a unit for every argument of the rule."""

    family: Family
    place: int | None
    source: Source
    source_for: Callable[[Settings], Source] | None
    gives: Quantity | Callable[[Settings], Quantity]
    units: Mapping[str, Unit]
    defaults: Settings

    def gives_with(self, settings: Settings) -> Quantity:
        if isinstance(self.gives, str):
            return self.gives
        return self.gives({**self.defaults, **settings})

    def source_with(self, settings: Settings) -> Source:
        settings = {**self.defaults, **settings}
        source = self.source if self.source_for is None else self.source_for(settings)
        base = settings.get("base", "previous")
        if isinstance(base, str) and base == "previous":
            return source
        return source._replace(scales_previous=False)

    def on_scale(self, scale: str) -> tuple[str, ...]:
        return tuple(name for name, unit in self.units.items() if unit.scale == scale)


@dataclass(frozen=True)
class Declared:
    """A rule's declaration, for the settings that are bound to it. The last three name settings."""

    gives: Quantity
    source: Source
    near_bmsy: tuple[str, ...]  # weights of the stock
    near_msy: tuple[str, ...]  # weights of a year's catch
    rates: tuple[str, ...]  # fishing mortalities that the rule aims at


def declared(rule: Rule) -> Declared | None:
    """What the built-in rule inside any partials and limits declares; None for a user's own."""
    function, settings = innermost(rule)
    declaration = getattr(function, "declaration", None)
    if not isinstance(declaration, Declaration):
        return None
    return Declared(
        gives=declaration.gives_with(settings),
        source=declaration.source_with(settings),
        near_bmsy=declaration.on_scale("bmsy"),
        near_msy=declaration.on_scale("msy"),
        rates=declaration.on_scale("fishing_mortality"),
    )
