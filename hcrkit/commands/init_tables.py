"""The options that a table needs: the plain reading where there is one, and else a question."""

from collections import Counter
from pathlib import Path

from hcrkit.advice.roles import role_of
from hcrkit.commands.init_found import Source
from hcrkit.errors import InputError
from hcrkit.io import read_at_age, read_yearly
from hcrkit.io.columns import Columns
from hcrkit.io.headers import AGE, DRAW, LENGTH, bare_key, split_unit
from hcrkit.io.kinds import kind_of
from hcrkit.io.option_error import OptionError
from hcrkit.io.options import TableOptions, open_table, year_column
from hcrkit.wording import listed

# A year's catch is the sum over these. It is not the sum over stocks, or over sources of data.
PERIODS = {"quarter", "qtr", "q", "month", "season", "semester", "half", "week", "trimester"}
FISHERIES = {"fleet", "fleets", "gear", "metier", "country", "area", "division", "region", "sex"}
TOTALS = {"total", "totals", "all", "sum", "annual", "year", "combined"}
CATCHES = ("catch", "landings", "discards")
QUESTIONS = {
    "decimal": "Which is the decimal mark in {file}?",
    "year": "Which column of {file} holds the years?",
    "where": "{file} has several rows for one year. Which rows are to be read?",
    "value": "Which column of {file} holds the values?",
}


def tables_in(path: Path, unused: list[str]) -> dict[Source, str]:
    """Each table of a file, with its kind. A workbook may have one on each sheet."""
    try:
        return _settled(Source(path))
    except OptionError as error:
        if error.option != "sheet":
            raise InputError(error.problem) from None
        sheets = error.answers
    tables: dict[Source, str] = {}
    for sheet in sheets:
        try:
            tables |= _settled(Source(path).given(sheet=sheet))
        except InputError as error:
            unused.append(error.problem if isinstance(error, OptionError) else str(error))
    if _are_alternatives(tables):
        text = f"Which sheet of {path.name} is to be read?"
        first = next(iter(tables)).name
        names = list(dict.fromkeys(source.name for source in tables))
        return {
            source.asking("sheet", text, names): kind
            for source, kind in tables.items()
            if source.name == first
        }
    return tables


def _are_alternatives(tables: dict[Source, str]) -> bool:
    """Whether two sheets have a series of one name."""
    names: Counter[str] = Counter()
    for source, kind in tables.items():
        if kind == "yearly":
            names.update(map(bare_key, read_yearly(source.path, **source.options).frame))
    return any(count > 1 for count in names.values())


def _settled(source: Source) -> dict[Source, str]:
    """Options are added until the table can be read. One that does not help ends the search."""
    try:
        kind = kind_of(source.path, **_for_opening(source))
        if kind in ("assessment", "lengths"):
            return {source: kind}
        table = open_table(source.path, _for_opening(source), (*DRAW, *AGE, *LENGTH))
        if kind == "yearly" and (parts := _added_up(source, table)):
            return {each: kind for part in parts for each in _settled(part)}
        read = read_yearly if kind == "yearly" else read_at_age
        read(source.path, **source.options)
    except OptionError as error:
        if error.option in source.options or error.option == "sheet":
            raise
        return _settled(_answered(source, error))
    if table.years_unnamed:
        source = source.stating(f"The unnamed first column of {source} is read as the years.")
    return {source: kind}


def _for_opening(source: Source) -> TableOptions:
    given = source.options
    return TableOptions(year=given.get("year"), sheet=given.get("sheet"), where=given.get("where"))


def _answered(source: Source, error: OptionError) -> Source:
    if error.option == "year" and len(error.answers) == 1:
        said = f"The column {error.answers[0]} of {source} is read as the years."
        return source.given(year=error.answers[0]).stating(said)
    text = QUESTIONS[error.option].format(file=source.path.name)
    return source.asking(error.option, text, error.answers)


def _added_up(source: Source, table: Columns) -> list[Source]:
    """A catch by quarter or fleet as its yearly sum, and then the table's other series, if any."""
    year = year_column(table, _for_opening(source))
    if year is None or "columns" in source.options:
        return []
    varying = [column for column in table.others(year) if len(set(table.labels(column))) > 1]
    parts = [column for column in varying if bare_key(table.header[column]) in PERIODS | FISHERIES]
    measures = list(filter(table.holds_numbers, table.others(year, *parts)))
    measures = [c for c in measures if table.header[c] not in source.options.get("where", {})]
    catches = [c for c in measures if role_of(split_unit(table.header[c])[0]) in CATCHES]
    others = [column for column in measures if column not in catches]
    years = table.years(year)
    labels = list(zip(years, *map(table.labels, parts), strict=True))
    if not catches or len(set(years)) == len(years) or len(set(labels)) < len(labels):
        return []
    if any(bare_key(cell) in TOTALS for column in parts for cell in table.cells(column)):
        return []
    # Beside each fleet's index, the whole year's catch is often written again.
    if others and len(set(zip(years, table.cells(catches[0]), strict=True))) == len(set(years)):
        return []

    by = [table.header[column] for column in parts]
    columns = [table.header[column] for column in catches]
    summed = source.given(by=by, columns=columns, total=True)
    summed = summed.stating(
        f"In {source}, each year's {listed(columns)} is the sum over {listed(by)}."
    )
    if short := _short_last_year(table, years, parts):
        text = (
            f"{short} If it is not complete, delete its rows. Is each year's sum the whole catch?"
        )
        summed = summed.asking("total", text, [True])
    if not others:
        return [summed]
    return [summed, source.given(columns=[table.header[column] for column in others])]


def _short_last_year(table: Columns, years: list[int], parts: list[int]) -> str:
    """A year that is still running would pass for one with a small catch."""
    last = max(years)
    before = max((year for year in years if year < last), default=last)
    for column in parts:
        header = table.header[column]
        periods = Counter(year for year, _ in set(zip(years, table.labels(column), strict=True)))
        if bare_key(header) in PERIODS and periods[last] < periods[before]:
            return f"{last} has {periods[last]} of the {periods[before]} values of {header}."
    return ""
