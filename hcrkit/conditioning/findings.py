"""Facts that conditioning finds on its way. `sentences` puts them into words."""

from dataclasses import dataclass
from enum import StrEnum

from hcrkit.arrays import Floats


class Basis(StrEnum):
    """Where a value of the stock-recruit curve came from. Notebooks print it as text."""

    GIVEN = "given"
    ASSUMED = "assumed"
    ESTIMATED = "estimated"
    ON_A_BOUND = "on a bound"
    OF_THE_SOURCE = "the source's"

    def __repr__(self) -> str:
        return repr(self.value)


@dataclass(frozen=True, kw_only=True)
class IndexUse:
    """What became of one survey. `ages_unknown` and `fewer_than` each leave it out."""

    name: str
    by_age: bool = False
    ages_unknown: bool = False
    fewer_than: int | None = None  # the number of values that it needs, if it has too few
    lost_ages: tuple[int, ...] = ()
    taken_for_ssb: bool = False


@dataclass(frozen=True, kw_only=True)
class CurveSpread:
    """The central 90% of the drawn curves' steepness, or of their break."""

    low: float
    high: float
    of_break: bool
    only_height: bool
    centred_on_source: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Resampling:
    """The log deviations of past year classes from the curve, and the `newest` if it is seen."""

    first_year: int
    last_year: int
    deviations: Floats
    newest: float | None
    widened_to: float | None = None  # the source's sd, where the future takes that

    @property
    def sd(self) -> float:
        return float(self.deviations.std(ddof=1))


@dataclass(frozen=True)
class Caution:
    """A plain sentence on what was left out, or on why to doubt the model.

    An `urgent` one belongs in the abstract too. A `checked` one is also a conditioning check, and
    is for notebooks that do not show those. A build prints the `remedy`, and no document does.
    """

    text: str
    urgent: bool = False
    checked: bool = False
    remedy: str = ""
