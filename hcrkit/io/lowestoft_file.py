"""One Lowestoft file: a quantity by year and age, or a set of surveys."""

import math
import re
from collections import deque
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from hcrkit.errors import InputError, require
from hcrkit.io.numbers import is_missing
from hcrkit.io.text import read_text

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([ed][+-]?\d{1,2})?", re.ASCII | re.IGNORECASE)
NO_AGE = -1  # the first and last age of an index of biomass


@dataclass(frozen=True, eq=False)
class LowestoftSurvey:
    """One survey of a Lowestoft file.

    Parameters
    ----------
    name : str
        As the file spells it.
    index : pandas.DataFrame
        Years by ages, for a unit of effort, with NaN in gaps. An index of biomass has the one
        column -1, as in the file.
    timing : (float, float)
        The shares of the year gone when the survey starts and ends.

    Examples
    --------
    >>> import pandas as pd
    >>> from hcrkit.io import LowestoftSurvey
    >>> eggs = pd.DataFrame({-1: [410.0, 380.0]}, index=[2021, 2024])
    >>> LowestoftSurvey("Eggs", eggs, timing=(0, 0)).is_biomass
    True
    """

    name: str
    index: pd.DataFrame
    timing: tuple[float, float]

    @property
    def is_biomass(self) -> bool:
        """Whether it is an index of biomass, and not of numbers at age."""
        return list(self.index.columns) == [NO_AGE]


class _Lines:
    """The lines below the title, taken one at a time."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.number = 0
        lines = [line.strip() for line in read_text(path).split("\n")]
        self.left = deque((n, line) for n, line in enumerate(lines, 1) if line.strip(",;"))
        # The title may be blank, or run over several lines.
        while self.left and not re.fullmatch(r"[\d\s,;]+", self._uncommented(self.left[0][1])):
            self.left.popleft()
        self.commas_separate = any(
            re.match(r"\d{4}\s*,\s*\d{4}", line) for _, line in list(self.left)[:3]
        )
        codes = self.text("the line of codes below the title")
        self.codes = re.findall(r"\d+", self._uncommented(codes))

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.path}, line {self.number}: {problem}")

    def more(self) -> bool:
        while self.left and not self._uncommented(self.left[0][1]):
            self.left.popleft()
        return bool(self.left)

    def text(self, what: str) -> str:
        require(self.more(), f"{self.path} ends before {what}. Check its years and its last lines.")
        self.number, line = self.left.popleft()
        return line

    def numbers(self, what: str, *counts: int) -> list[float]:
        line = self._uncommented(self.text(what))
        words = re.split(r"\s*[,;]\s*|\s+" if self.commas_separate else r"\s*;\s*|\s+", line)
        if len(words) not in counts:
            raise self.error(f"{what} should be {counts[0]} numbers, but there are {len(words)}.")
        return [self._number(word, place) for place, word in enumerate(words, 1)]

    def span(self, what: str, low: int, high: int, or_none: bool = False) -> pd.RangeIndex:
        first, last = self.numbers(f"the first and last {what}", 2)
        if or_none and math.isnan(first) and math.isnan(last):
            return pd.RangeIndex(NO_AGE, NO_AGE + 1, name=what)
        if math.isnan(first) or math.isnan(last):
            raise self.error(f"the first or last {what} is negative or missing. Give both.")
        if not (low <= first <= last <= high and first.is_integer() and last.is_integer()):
            raise self.error(f"{first:g} and {last:g} cannot be the first and last {what}.")
        return pd.RangeIndex(int(first), int(last) + 1, name=what)

    def _number(self, word: str, place: int) -> float:
        if is_missing(word):
            return math.nan
        if not _NUMBER.fullmatch(word):
            raise self.error(f"value {place}, {word[:40]!r}, is not a number. Correct it.")
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", word):
            raise self.error(f"value {place}, {word!r}, is ambiguous. Use a decimal point only.")
        value = float(word.lower().replace(",", ".").replace("d", "e"))
        if value < 0 and value not in (-1, -9, -99, -999):
            raise self.error(f"value {place}, {word}, is negative. Write -1 if it is missing.")
        return math.nan if value < 0 else value

    @staticmethod
    def _uncommented(line: str) -> str:
        return line.partition("#")[0].strip().rstrip(",; \t")


def type_code(path: Path) -> int | None:
    """The second code below the title, or 0 without one. None if it is no Lowestoft table."""
    try:
        lines = _Lines(path)
        lines.span("year", 1500, 2500)
    except InputError:
        return None
    return int(lines.codes[1][:9]) if len(lines.codes) == 2 else 0


def read_quantity(path: Path) -> pd.DataFrame:
    lines = _Lines(path)
    years = lines.span("year", 1500, 2500)
    ages = lines.span("age", 0, 200)
    (code,) = lines.numbers("the format code", 1)
    if code == 1:
        values = [lines.numbers(f"the row for {year}", len(ages)) for year in years]
    elif code == 2:
        values = [lines.numbers("the row for all years", len(ages))]
    elif code == 3:
        values = [lines.numbers("the value for all years and ages", 1)]
    elif code == 5:
        values = [lines.numbers(f"the value for {year}", 1) for year in years]
    else:
        raise lines.error(f"{code:g} is not a format code. Use 1, 2, 3 or 5.")
    if lines.more() and _NUMBER.fullmatch(re.split(r"[\s,;]", lines.text("the end"))[0]):
        raise lines.error(
            f"there are more rows than the years {years[0]} to {years[-1]} and format code "
            f"{code:g} call for. If you added a year, change the last year at the top."
        )
    return pd.DataFrame(np.broadcast_to(values, (len(years), len(ages))).copy(), years, ages)


def read_surveys(path: Path) -> tuple[LowestoftSurvey, ...]:
    """Reads to the end of the file, since the count of surveys on line 2 is often wrong."""
    lines = _Lines(path)
    surveys = [_survey(lines)]
    while lines.more():
        surveys.append(_survey(lines))
    names = [survey.name for survey in surveys]
    for name in names:
        require(names.count(name) == 1, f"{path} has two surveys called {name!r}. Rename one.")
    return tuple(surveys)


def _survey(lines: _Lines) -> LowestoftSurvey:
    name = " ".join(lines.text("the name of a survey").strip(",;\t ").split())
    if name.startswith('"') and name.endswith('"'):  # as a spreadsheet quotes a cell
        name = name[1:-1].replace('""', '"').strip()
    if re.fullmatch(r"[-\d.,;]+( [-\d.,;]+)+", name):
        raise lines.error(
            "a survey's name should be here. If you added a year to the survey above, "
            "change its last year too."
        )
    years = lines.span("year", 1500, 2500)
    *_, start, end = lines.numbers("the two codes and the survey's start and end", 4)
    if not 0 <= start <= end <= 1:
        raise lines.error("the survey's start and end must be fractions of the year, in order.")
    ages = lines.span("age", 0, 200, or_none=True)
    rows = np.array(
        [lines.numbers(f"{name}'s effort and ages for {year}", 1 + len(ages)) for year in years]
    )
    effort = np.where(rows[:, :1] > 0, rows[:, :1], np.nan)
    return LowestoftSurvey(name, pd.DataFrame(rows[:, 1:] / effort, years, ages), (start, end))
