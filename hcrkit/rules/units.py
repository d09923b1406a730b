"""The units of the rules' data and settings."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Unit:
    """`wording` goes into the rule's docstring.

    `scale` is what a study compares a setting with, to catch a slip such as kilotonnes for tonnes:
    the stock's Bmsy, its MSY, or the range of a fishing mortality.
    """

    wording: str
    scale: Literal["bmsy", "msy", "fishing_mortality"] | None = None


STOCK_LEVEL = Unit("In the unit of `ssb`.", scale="bmsy")
CATCH_LEVEL = Unit("In the unit of the catch.", scale="msy")
CATCH_LIMIT = Unit("In the unit of the catch.")  # a bound, which may lie far from MSY
TARGET_F = Unit("A rate a year.", scale="fishing_mortality")
RATE = Unit("A rate a year.")
SERIES_LEVEL = Unit("In the unit of the series that it is compared with.")
LENGTH = Unit("In the unit of `mean_length`.")
STANDARD_DEVIATIONS = Unit("In standard deviations.")
PURE_NUMBER = Unit("A pure number.")

# The types in settings.py imply these, so a rule need not declare them.
SHARE = Unit("A share, such as 0.2 for 20%.")
YEARS = Unit("A number of years.")
CALENDAR_YEAR = Unit("A calendar year.")
PERIOD = Unit("The first and the last calendar year.")
CHOICE = Unit("A choice, as described above.")

_INDEX = Unit("An index of abundance by year, in any unit.")
_CATCHES = Unit("By year, in the unit of the catch.")
_MORTALITY = Unit("Z by year, a rate a year.")
_BIOMASS = Unit("That of the advice year, in a unit of weight.")
# Data have the same names in every rule, because a table or the loop supplies them by name.
DATA_UNITS = {
    "index": _INDEX,
    "juvenile_index": _INDEX,
    "large_fish_index": _INDEX,
    "indices": Unit("Indices of abundance by survey and year, each in any unit."),
    "catch": _CATCHES,
    "tac": _CATCHES,
    "previous": Unit("The last advice or TAC, in the unit of the catch."),
    "year": Unit("The consecutive years of the series."),
    "cv": Unit("The index's coefficient of variation, by year."),
    "mean_length": Unit("By year, in a unit of length."),
    "total_mortality": _MORTALITY,
    "juvenile_mortality": _MORTALITY,
    "fishing_mortality": Unit("F in the last data year, a rate a year."),
    "ssb": _BIOMASS,
    "biomass": _BIOMASS,
}
