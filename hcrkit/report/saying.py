"""Numbers as a sentence gives them."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sized
from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from hcrkit.errors import require
from hcrkit.wording import listed

FIGURES = 3
_ENDED = re.compile(r"""[.!?…。！？]["'”’»)\]]*$""")


@dataclass(frozen=True)
class Say:
    """The vocabulary for numbers in prose. Every method returns plain text.

    Call it with a number, and optionally its decimals. Without them it gives three figures, or
    the whole number if that is longer. Draws give their median. NaN and infinity are refused.

    Parameters
    ----------
    unit : str
        The unit of weight, such as "t".

    Examples
    --------
    >>> from hcrkit.report import Say
    >>> say = Say("t")
    >>> say(0.12345), say(0.12345, 2), say.weight(12345.6)
    ('0.123', '0.12', '12,346 t')
    >>> say.percent(0.05), say.chance([True, False, False, False]), say.change(110, 100)
    ('5%', '25%', '10.0% above')
    >>> say.interval(range(101), 0), say.span([0.03, 0.25], 2), say.years(2020, 2024)
    ('5–95', '0.03–0.25', '2020–2024')
    >>> say.count(2, "rule"), say.listed("abc"), say.quoted(["Slope", "Stick"])
    ('2 rules', 'a, b and c', '“Slope” and “Stick”')
    >>> say.sentences("From ICES", None, "Revised.")
    'From ICES. Revised.'
    >>> say.every(1, "year"), say.every(3, "year"), say.agree(["Slope"], "fails", "fail")
    ('every year', 'every 3 years', 'fails')
    >>> say.each({"Slope": 0.031, "Stick": 0.2}, say.percent, 1)
    '“Slope” (3.1%) and “Stick” (20.0%)'
    """

    unit: str = ""

    def __call__(
        self, value: ArrayLike, decimals: int | None = None, *, signed: bool = False
    ) -> str:
        """A number, to these decimals or else to three figures. `signed` adds + above zero."""
        number = _finite(np.median(np.asanyarray(value)))
        if decimals is None:
            decimals = usual_decimals(number)
        sign = "+" if signed and round(number, decimals) > 0 else ""
        return f"{sign}{number:z,.{decimals}f}".replace("-", "−")

    def weight(self, value: ArrayLike, decimals: int | None = None) -> str:
        """A number with the unit of weight."""
        return f"{self(value, decimals)} {self.unit}".strip()

    def percent(
        self, share: ArrayLike, decimals: int | None = None, *, signed: bool = False
    ) -> str:
        """A share as a percentage: to these decimals, or else with no needless zeros."""
        shown = self(100 * np.median(np.asanyarray(share)), decimals, signed=signed)
        if decimals is None and "." in shown:
            shown = shown.rstrip("0").rstrip(".")
        return f"{shown}%"

    def chance(self, events: ArrayLike) -> str:
        """The share of draws in which something is true. Draws cannot show certainty."""
        # Not made an array, as pandas and xarray take their own mean, without missing values.
        share = _finite(np.mean(cast(np.ndarray, events)))
        if share < 0.01:
            return "under 1%"
        if share > 0.99:
            return "over 99%"
        return f"{share:.0%}"

    def interval(self, draws: ArrayLike, decimals: int | None = None, level: float = 0.9) -> str:
        """The central interval that holds the share `level` of some draws."""
        low, high = np.quantile(np.asanyarray(draws), [(1 - level) / 2, (1 + level) / 2])
        joint = " to " if low < 0 else "–"
        return f"{self(low, decimals)}{joint}{self(high, decimals)}"

    def span(
        self,
        values: ArrayLike,
        decimals: int | None = None,
        *,
        percent: bool = False,
        signed: bool = False,
    ) -> str:
        """From the least to the greatest, without NaN. Ends that read alike are given once."""
        known = np.asarray(values, dtype=float)
        known = known[~np.isnan(known)]
        if not known.size:
            return "undefined"
        form = self.percent if percent else self.__call__
        low = form(known.min(), decimals, signed=signed)
        high = form(known.max(), decimals, signed=signed)
        if low == high:
            return low
        return f"{low} to {high}" if signed or low.startswith("−") else f"{low}–{high}"

    def change(self, new: float, old: float) -> str:
        """Such as "4.2% above", to stand before the name of the old value."""
        new, old = _finite(new), _finite(old)
        if abs(new - old) <= 0.0005 * abs(old):
            return "the same as" if new == old else "about the same as"
        side = "above" if new > old else "below"
        return f"{self.percent(abs(new / old - 1), 1)} {side}" if old else side

    def years(self, first: float, last: float) -> str:
        """A run of years, or one year."""
        return str(int(first)) if first == last else f"{int(first)}–{int(last)}"

    def count(self, number: float, noun: str, plural: str | None = None) -> str:
        """Such as "1 rule" or "4 rules". Give the `plural` if it is more than an added s."""
        if number != 1:
            noun = plural or f"{noun}s"
        return f"{self(number, 0)} {noun}"

    def every(self, number: float, noun: str) -> str:
        """Such as "every year" or "every 3 years"."""
        return f"every {noun if number == 1 else self.count(number, noun)}"

    def agree(self, items: Sized | float, singular: str, plural: str) -> str:
        """The word that agrees with a count or a list, such as "is" or "are"."""
        number = len(items) if isinstance(items, Sized) else items
        return singular if number == 1 else plural

    def each(
        self, values: Mapping[str, float], form: Callable[..., str], decimals: int | None = None
    ) -> str:
        """Quoted labels, each with its value in a `form` such as `say.weight`. Takes a Series."""
        return self.listed(
            f"“{label}” ({form(value, decimals)})" for label, value in values.items()
        )

    def listed(self, items: Iterable[object], none: str = "none") -> str:
        """Such as "a, b and c", or `none` if there are no items."""
        return listed(items) or none

    def quoted(self, labels: Iterable[object] | str, none: str = "none") -> str:
        """One label or a list of them, each in quotation marks."""
        labels = [labels] if isinstance(labels, str) else labels
        return self.listed((f"“{label}”" for label in labels), none)

    def sentences(self, *parts: object) -> str:
        """The parts that are not empty or false, each ended by a full stop if it has none."""
        texts = filter(None, (str(part).strip() for part in parts if part))
        return " ".join(text if _ENDED.search(text) else f"{text}." for text in texts)


def usual_decimals(number: float) -> int:
    """The decimals that give three figures, or none if the whole number is longer."""
    size = abs(float(f"{number:.{FIGURES}g}"))
    if size == 0:
        return 0
    return max(FIGURES - 1 - math.floor(math.log10(size)), 0)


def _finite(value: float | np.floating) -> float:
    require(np.isfinite(value), f"A sentence cannot give the number {value}. Check its inputs.")
    return float(value)
