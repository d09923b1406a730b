"""A table's cells by column, read as numbers or years with errors that say where."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any, TypeVar

from hcrkit.errors import InputError, require
from hcrkit.io.headers import bare_key, choices, is_notes, matching
from hcrkit.io.numbers import decimal_marks, is_missing, readings, resembles_number, year_of
from hcrkit.io.option_error import OptionError

T = TypeVar("T")
LEAP = 30  # so many times the rest of a column, or so small a part, suggests the wrong decimal mark


@dataclass(frozen=True)
class Columns:
    """Columns are known by their place in `header`, and rows by their number in the file."""

    source: str
    header: list[str]
    header_row: int
    rows: dict[int, list[str]]
    delimiter: str
    decimal: str | None = None
    years_unnamed: bool = False  # the file has no header above its years

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.rows.values()]

    def others(self, *taken: int | None) -> list[int]:
        """The named columns, less those already given a role."""
        return [place for place, name in enumerate(self.header) if name and place not in taken]

    def called(self, names: Sequence[str]) -> int | None:
        """The column with the first of these keys that any column has."""
        keys = [bare_key(name) for name in self.header]
        return next((keys.index(name) for name in names if name in keys), None)

    def find(self, name: str) -> int:
        found = matching(str(name), self.header)
        require(found, f"{self.source} has no column {name!r}. {choices(str(name), self.header)}")
        require(len(found) == 1, f"{self.source}: {name!r} could be any of the columns {found}.")
        return self.header.index(found[0])

    def error(self, row: int, column: int, problem: str) -> InputError:
        name = repr(self.header[column]) if self.header[column] else column + 1
        return InputError(f"{self.source}, row {row}, column {name}: {problem}")

    def where(self, wanted: Mapping[str, Any]) -> "Columns":
        """Only the rows that hold these values."""
        rows = self.rows
        for name, values in wanted.items():
            column = self.find(name)
            kept = set[str]()
            present = dict.fromkeys(row[column] for row in rows.values())
            for value in map(str, values if isinstance(values, list | tuple) else [values]):
                same = {cell for cell in present if _label(cell) == _label(value)}
                require(
                    same,
                    f"{self.source}: column {self.header[column]!r} has no {value!r} in the rows "
                    f"chosen. {choices(value, present)}",
                )
                kept |= same
            rows = {number: row for number, row in rows.items() if row[column] in kept}
        return replace(self, rows=rows)

    def labels(self, column: int) -> list[str]:
        """Text, with `Fall` and `fall` both spelt as first typed."""
        first: dict[Hashable, str] = {}
        return [first.setdefault(_label(cell), cell) for cell in self.cells(column)]

    def holds_numbers(self, column: int) -> bool:
        """A column that is half numbers holds numbers, and the rest of it is typing errors."""
        sample = (row[column] for row in self.rows.values() if not is_missing(row[column]))
        filled = list(islice(sample, 1000))
        numbers = sum(map(resembles_number, filled))
        return 2 * numbers >= len(filled) and not is_notes(self.header[column])

    def parsed(self, column: int, parse: Callable[[str], T | None], what: str) -> list[T]:
        values = []
        for number, row in self.rows.items():
            if (value := parse(row[column])) is None:
                raise self.error(number, column, f"{row[column][:40]!r} is not {what}.")
            values.append(value)
        return values

    def years(self, column: int) -> list[int]:
        return self.parsed(column, year_of, "a year. Write it as 2016 or 2016/17")

    def numbers(self, column: int) -> list[float]:
        """Values that are not negative, and NaN where missing."""
        cells = self.cells(column)
        found = list(map(readings, cells))
        mark = self._decimal_mark(cells, found)
        sure = [each.get(mark or ".", 0) for each in found if _is_sure(each)]
        # Beside 980, 1.250 may well be thousands, unless the likes of 45.2 are there too.
        least = 0 if decimal_marks(cells) else min(filter(None, sure), default=0)
        most = max(sure, default=0) or math.inf
        usual = (0.0, math.inf) if self.decimal else (least / LEAP, most * LEAP)
        values = []
        for number, cell, each in zip(self.rows, cells, found, strict=True):
            try:
                values.append(math.nan if is_missing(cell) else _number(cell, each, mark, usual))
            except OptionError as doubt:
                placed = self.error(number, column, f"{cell[:40]!r} {doubt.problem}")
                raise OptionError(str(placed), doubt.advice, doubt.option, doubt.answers) from None
            except InputError as problem:
                raise self.error(number, column, f"{cell[:40]!r} {problem}") from None
        return values

    def refuse_repeats(self, labels: Iterable[Hashable], column: int, remedy: str) -> None:
        seen: dict[Hashable, int] = {}
        for (number, row), label in zip(self.rows.items(), labels, strict=True):
            if (first := seen.setdefault(label, number)) != number:
                problem = f"{row[column]} is a duplicate of row {first}. {remedy}"
                raise self.error(number, column, problem)

    def refuse_parts(self, labels: Iterable[Hashable], column: int, advice: str) -> None:
        """Refuse repeats, with `advice` if they are parts that `where` could choose between."""
        labels = list(labels)
        try:
            self.refuse_repeats(labels, column, "Keep one.")
        except InputError as error:
            parts = self._telling_apart(labels)
            if not parts:
                raise
            names = [self.header[part] for part in parts]
            distinct = dict.fromkeys(zip(*map(self.labels, parts), strict=True))
            answers = [dict(zip(names, cells, strict=True)) for cells in distinct]
            raise OptionError(str(error), advice, "where", answers) from None

    def _telling_apart(self, labels: list[Hashable]) -> list[int]:
        """Columns of a few recurring values, such as quarters, that leave no label repeated."""
        counts = {column: len(set(self.cells(column))) for column in self.others()}
        recurring = [column for column in counts if 1 < counts[column] < len(self.rows)]
        chosen = []
        for column in sorted(recurring, key=lambda column: counts[column]):
            finer: list[Hashable] = list(zip(labels, self.labels(column), strict=True))
            # One row typed twice is a mistake.
            if len(set(finer)) > len(set(labels)) + 1:
                chosen.append(column)
                labels = finer
        return chosen if len(set(labels)) == len(labels) else []

    def _decimal_mark(self, cells: list[str], found: list[dict[str, float]]) -> str | None:
        """As told, or else as the column proves, or else the whole table."""
        if self.decimal:
            return self.decimal
        if proofs := Counter(mark for each in found if len(each) == 1 for mark in each):
            return proofs.most_common(1)[0][0]
        if len(self._table_marks) == 1:
            return next(iter(self._table_marks))
        plain = self.delimiter in (",", " ") and not any("," in cell for cell in cells)
        return "." if plain and not self._table_marks else None

    @cached_property
    def _table_marks(self) -> set[str]:
        columns = filter(self.holds_numbers, self.others())
        cells = [cell for column in columns for cell in self.cells(column)]
        marks = decimal_marks(cells)
        # Semicolons suggest that 12.500 is thousands, unless the likes of 0.125 are there too.
        if self.delimiter == ";" and marks == {"."}:
            return decimal_marks(cell for cell in cells if len(cell.partition(".")[2]) >= 3)
        return marks


def _label(cell: str) -> Hashable:
    return readings(cell).get(".", cell.casefold().replace(" ", ""))


def _is_sure(found: dict[str, float]) -> bool:
    return len(set(found.values())) == 1


def _number(
    cell: str, found: dict[str, float], mark: str | None, usual: tuple[float, float]
) -> float:
    if not found and cell.startswith("="):
        raise InputError("is a formula with no value. Open the file in a spreadsheet and save it.")
    require(found, "is not a number. Correct it, or leave the cell blank if it is missing.")
    require(
        mark is None or mark in found,
        f"does not have the decimal mark {mark!r} of the other numbers. Use one mark throughout.",
    )
    value = found[mark] if mark else max(found.values())
    # 1,234 among values near 1 is likelier a slip of the decimal mark than a thousandfold leap.
    leap = value > usual[1] if value == max(found.values()) else value < usual[0]
    if not _is_sure(found) and (mark is None or leap):
        low, high = sorted(found.values())
        raise OptionError(
            f"is ambiguous: it could be {low:g} or {high:g}. Write it without a thousands "
            "separator.",
            "Or give the decimal mark with the option `decimal`.",
            "decimal",
            [".", ","],
        )
    require(value >= 0, "is negative. Correct it, or leave the cell blank if it is missing.")
    return abs(value)  # -0.0 would print with its sign
