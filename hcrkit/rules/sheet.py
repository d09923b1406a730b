"""The sheet on which a rule does its sums, and the one policy for missing and zero values.

A window is a fixed run of years: it never slides back to find data. Missing years are dropped
from it. A mean needs half of its years; a slope needs half and at least three, at their true
spacing; a statistic of the whole series needs three. A zero is a real observation, except that
it has no logarithm and cannot be divided by. A survey with too few years is left out of a mean
over surveys. A term with too few years is NaN, which makes the advice unusable.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hcrkit.arrays import Floats, Mask
from hcrkit.errors import require
from hcrkit.rules.advice import Advice
from hcrkit.rules.windows import Window

FEWEST = 3
ROUNDING = 1e-11  # so that 1.2 / 1 and 3.6 / 3 lie on the same side of a boundary


def above(value: Any, boundary: Any) -> Mask:
    """Strictly above, by more than rounding error."""
    return np.greater(value, boundary + ROUNDING * np.abs(boundary))


def below(value: Any, boundary: Any) -> Mask:
    return np.less(value, boundary - ROUNDING * np.abs(boundary))


def tail(series: Floats, years: int, skip: int = 0) -> Floats:
    """The `years` that end `skip` years before the last; NaN where the series has none."""
    series = series if series.ndim else series[None]
    stop = series.shape[-1] - skip
    values = series[..., max(stop - years, 0) : max(stop, 0)]
    if values.shape[-1] < years:
        gap = np.full((*series.shape[:-1], years - values.shape[-1]), np.nan)
        values = np.concatenate([gap, values], axis=-1)
    require(not np.count_nonzero(values < 0), "the data hold a negative value: mark a gap with NaN")
    return values


def average(window: Window, values: Floats | None = None) -> Floats:
    """The mean of the window's values, or of others for the same years."""
    used = window.used
    count = used.sum(-1)
    total = np.where(used, window.values if values is None else values, 0).sum(-1)
    return np.where(count >= window.least, total / count, np.nan)


class Sheet:
    """Works out terms and keeps them in order. With `each`, a term has a value for each survey."""

    def __init__(self) -> None:
        self.steps: dict[str, Any] = {}
        self.windows: list[Window] = []
        self.warnings: list[str] = []
        self.usable: Any = True

    def warn(self, applies: Any, text: str, *values: Any) -> None:
        """Warn of one stock, or of all replicates at once. `values` fill the braces in `text`."""
        if getattr(applies, "ndim", 0) == 0 and applies:
            self.warnings.append(text.format(*values))

    def note(self, term: str, value: Any, each: bool = False) -> Any:
        """Record a number without which there is no advice."""
        self.steps[term] = value
        if not each:
            finite = np.isfinite(value)
            self.usable = finite if self.usable is True else finite & self.usable
        return value

    def window(
        self, term: str, series: Floats, years: int, skip: int = 0, least: int = 0, **options: Any
    ) -> Window:
        """Take a run of years and record it. It needs half of them, unless `least` is given."""
        values = tail(series, years, skip)
        window = Window(term, values, skip, least or (years + 1) // 2, **options)
        self.windows.append(window)
        return window

    def period(
        self, term: str, series: Floats, year: Floats, years: Sequence[int] | None, **options: Any
    ) -> Window:
        """The window from one calendar year to another, or else the whole series."""
        if years is None:
            length = max(np.atleast_1d(series).shape[-1], 1)
            options.setdefault("least", FEWEST)
            return self.window(term, series, length, whole=True, **options)
        require(year is not None, "reference_years needs the years of the data: give year")
        first, last = years
        require(
            last <= year[-1],
            f"reference_years end in {last}, after the last data year, {year[-1]:.0f}: "
            "set earlier ones",
        )
        return self.window(term, series, last - first + 1, int(year[-1]) - last, **options)

    def last(self, term: str, series: Floats) -> Floats:
        return self.note(term, self.window(term, series, 1).values[..., 0])

    def latest(self, term: str, series: Floats) -> Floats:
        """The last value of a series that may end a year before the others."""
        before, now = np.moveaxis(tail(series, 2), -1, 0)
        late = np.isnan(now) & ~np.isnan(before)
        self.warn(late, "{} ends a year before the other data, so its own last year is used.", term)
        self.window(term, series, 1, skip=int(late.all()))
        return self.note(term, np.where(late, before, now))

    def mean(
        self, term: str, series: Floats, years: int, skip: int = 0, each: bool = False
    ) -> Floats:
        if series.ndim == 0 and not skip:
            return self.last(term, series)
        return self.note(term, average(self.window(term, series, years, skip)), each)

    def slope(
        self, term: str, series: Floats, years: int, log: bool = True, each: bool = False
    ) -> Floats:
        """The least-squares slope on year."""
        least = max(min(FEWEST, years), (years + 1) // 2)
        window = self.window(term, series, years, least=least, positive=log)
        values = np.log(window.values) if log else window.values
        x = np.arange(years) - average(window, np.arange(years, dtype=float))[..., None]
        y = values - average(window, values)[..., None]
        return self.note(term, average(window, x * y) / average(window, x * x), each)

    def ratio(self, index: Floats, recent: int, earlier: int, skip: int = 0) -> Floats:
        """The mean of the `recent` years over the mean of the `earlier` ones before them."""
        now = self.mean("recent_index", index, recent, skip)
        return self.note("ratio", now / self.mean("earlier_index", index, earlier, skip + recent))

    def pooled(self, term: str, values: Floats, weights: Any = 1.0) -> Floats:
        """The weighted mean over the surveys that have a value."""
        weights = np.isfinite(values) * weights
        return self.note(term, np.where(weights, weights * values, 0).sum(-1) / weights.sum(-1))

    def level(
        self,
        term: str,
        given: Any,
        series: Floats,
        year: Floats,
        years: Sequence[int] | None,
        each: bool = False,
    ) -> Floats:
        """A reference level: the setting called `term`, else the mean of the reference years."""
        if given is None:
            require(years is not None, f"the rule needs {term}, or reference_years to take it from")
            given = average(self.period(term, series, year, years))
        return self.note(term, per_survey(term, given, series) if each else given, each)

    def base(self, base: Any, previous: Floats, catch: Floats) -> Floats:
        """What a multiplier multiplies: the last advice, the last catch, or a fixed amount."""
        if not isinstance(base, str):
            return self.note("base", base)
        return self.last("catch", catch) if base == "catch" else self.note("previous", previous)

    def advice(self, raw: Any) -> Advice:
        value = np.maximum(raw, 0.0)
        self.steps.update(raw_advice=raw, after_floor=value)
        return Advice(
            value,
            self.steps,
            self.usable,
            windows=tuple(self.windows),
            warnings=tuple(self.warnings),
        )


def per_survey(name: str, values: Floats, indices: Floats) -> Floats:
    count = indices.shape[-2]
    require(
        values.shape[-1] == count,
        f"{name} has {values.shape[-1]} values for {count} indices: give one for each, in order",
    )
    return values
