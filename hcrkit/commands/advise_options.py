"""The options that say how to read a user's tables, for `hcrkit advise` and `hcrkit rules`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hcrkit.errors import InputError, require

if TYPE_CHECKING:
    from hcrkit.commands.advise_files import Files

Many = list[str] | None


def _option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, show_default=False)


Index = Annotated[
    Many, _option("--index", "COLUMN", "An index to use [default: those named index...].")
]
Set = Annotated[
    Many, _option("--set", "KEY=VALUE", "A setting, or an input such as previous or ssb.")
]
Column = Annotated[
    Many, _option("--column", "NAME=COLUMN", "Read NAME from COLUMN; repeat to add columns up.")
]
Until = Annotated[int | None, _option("--until", "YEAR", "The last year of data to use.")]
AdviceYear = Annotated[int | None, _option("--for", "YEAR", "The year advised on.")]
Where = Annotated[Many, _option("--where", "COLUMN=VALUE", "Keep only these rows.")]
By = Annotated[Many, _option("--by", "COLUMN", "A column naming a long table's series.")]
YearColumn = Annotated[str | None, _option("--year", "COLUMN", "The column of years.")]
ValueColumn = Annotated[str | None, _option("--value", "COLUMN", "A long table's values.")]
Sheets = Annotated[Many, _option("--sheet", "NAME", "A workbook's sheet; may repeat.")]
Decimal = Annotated[str | None, _option("--decimal", "MARK", "A point or a comma.")]
Encoding = Annotated[str | None, _option("--encoding", "NAME", "Such as cp1252.")]
Ages = Annotated[
    str | None, _option("--ages", "FIRST-LAST", "Add up an index by age over these ages.")
]


@dataclass(frozen=True)
class DataOptions:
    """The files, and what the command line says about them."""

    paths: Sequence[Path]
    index: Many
    columns: dict[str, list[str]]
    until: int | None
    advice_year: int | None
    where: dict[str, list[str]]
    by: Many
    year: str | None
    value: str | None
    sheets: Many
    decimal: str | None
    encoding: str | None
    ages: range | None

    def read(self, *, wants_lengths: bool, wants_ages: bool) -> "Files":
        # pandas is slow to import, and the catalogue does without it.
        from hcrkit.commands.advise_files import Files

        named = list(self.index or [])
        for parts in self.columns.values():
            named += parts
        return Files(
            self.paths,
            self.sheets or [],
            wants_lengths=wants_lengths,
            wants_ages=wants_ages,
            ages=self.ages,
            named=named,
            where=self.where,
            by=self.by or [],
            value=self.value,
            options={"year": self.year, "decimal": self.decimal, "encoding": self.encoding},
        )


def age_range(text: str | None) -> range | None:
    if text is None:
        return None
    match = re.fullmatch(r"(\d{1,3})(?: *[-–:] *(\d{1,3})\+?)?", text.strip())
    if match is None:
        raise InputError(f"--ages {text}: write it as 2-8")
    first = int(match[1])
    last = int(match[2] or first)
    require(first <= last, f"--ages {text}: write it as 2-8")
    return range(first, last + 1)


def pairs(option: str, texts: Many) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for text in texts or []:
        name, _, value = (part.strip() for part in text.partition("="))
        require(name and value, f"{option} {text}: write it as NAME=VALUE")
        found.setdefault(name, []).append(value)
    return found
