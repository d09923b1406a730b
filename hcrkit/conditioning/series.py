"""The catch, TACs and indices that the user's yearly tables hold between them."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import pandas as pd

from hcrkit.advice.roles import NAMES, index_columns, is_uncertainty, words
from hcrkit.advice.series import SeriesFinder
from hcrkit.conditioning import sentences
from hcrkit.conditioning.columns import Column, catches, column
from hcrkit.conditioning.units import same_unit
from hcrkit.errors import InputError, require, units_disagree
from hcrkit.io import YearlyTable, read_at_age, read_yearly
from hcrkit.io.classes import holds_proportions
from hcrkit.io.headers import choices, key, matching
from hcrkit.io.kinds import kind_of
from hcrkit.keys.data import Data, TableKeys


@dataclass(frozen=True, eq=False)
class YearlySeries:
    """Each is empty where no table gives it. `tac` and `advice` hold only the years that have one.

    In the years `assumed`, a blank under `next_tac` took the catch of its row. `notes` are plain
    sentences on the columns that were guessed at or not read. `at_age` holds surveys by age.
    """

    catch: pd.Series
    landings: pd.Series
    tac: pd.Series
    advice: pd.Series
    given_advice: pd.Series  # the column of advice, even where it stands for the TAC
    indices: pd.DataFrame
    at_age: Mapping[str, pd.DataFrame]
    unit: str
    assumed: Sequence[int]
    notes: Sequence[str]


def read_series(data: Data, *, needs_index: bool = False) -> YearlySeries:
    require(not (data.tac and data.next_tac), "give `data.tac` or `data.next_tac`, not both.")
    aged = [table for table in data.tables or [] if _is_at_age(table, data)]
    at_age = {table.file.stem: _survey_at_age(table) for table in aged}
    require(len(at_age) == len(aged), "two surveys at age have one file name. Rename one.")
    proportions = [name for name, index in at_age.items() if holds_proportions(index)]
    at_age = {name: index for name, index in at_age.items() if name not in proportions}
    tables = [read_yearly(t.file, **t.options()) for t in data.tables or [] if t not in aged]
    caught = catches(tables, data)
    taken = [*caught.read, *(data.indices or [])]
    tac_column, tac_guessed = _limit(tables, data.tac or data.next_tac, "tac", taken)
    advice_column, advice_guessed = _limit(tables, data.advice, "advice", [*taken, tac_column.name])
    units = {
        "the catch": caught.unit,
        "the TAC": tac_column.unit,
        "the advice": advice_column.unit,
        "`data.unit`": data.unit,
    }
    stated = {what: unit for what, unit in units.items() if unit}
    if not same_unit(stated.values()):
        raise units_disagree(", ".join(f"{what} is in {unit}" for what, unit in stated.items()))

    amounts = [*caught.read, tac_column.name, advice_column.name]
    names = data.indices or _index_names(tables, amounts)
    if needs_index and not names:
        names = [name for table in tables for name in table.frame if is_catch_rate(name)]
    columns = [column(tables, name, ()).series for name in names]
    indices = pd.concat(columns, axis=1).sort_index() if columns else pd.DataFrame()
    require(indices.columns.is_unique, "`data.indices` names an index twice. Keep one.")

    notes = []
    if caught.blanks:
        notes.append(sentences.blanks_in_catch(caught.summed, caught.blanks))
    if tac_guessed:
        notes.append(sentences.guessed_column(tac_column.name, "tac"))
    if advice_guessed:
        notes.append(sentences.guessed_column(advice_column.name, "advice"))
    read = [*amounts, *indices]
    if unread := [name for table in tables for name in table.frame if name not in read]:
        notes.append(sentences.unread_columns(unread))
    notes += [sentences.holds_proportions(name) for name in proportions]

    tac = tac_column.series
    advice = advice_column.series
    assumed = []
    if data.next_tac:
        assumed = [year + 1 for year in tac.index[tac.isna()] if year + 1 not in (data.tacs or {})]
        tac = tac.fillna(caught.total).rename(lambda year: year + 1)
    elif not tac.count():  # the advice then stands for the TAC
        tac, advice = advice, tac
    tac = pd.Series({**tac.dropna(), **(data.tacs or {})}, dtype=float).sort_index()
    return YearlySeries(
        catch=caught.total,
        landings=caught.landings,
        tac=tac,
        advice=advice.dropna(),
        given_advice=advice_column.series.dropna(),
        indices=indices,
        at_age=at_age,
        unit=next(iter(stated.values()), ""),
        assumed=assumed,
        notes=notes,
    )


def is_catch_rate(name: str) -> bool:
    """Whether a name such as `CPUE` or `Spring survey` shows an index."""
    return bool(words(name) & {"cpue", "lpue", "survey"}) and not is_uncertainty(name)


def _is_at_age(table: TableKeys, data: Data) -> bool:
    """A table of ages is one survey, unless the keys pick series out of it."""
    if table.by or table.columns or table.total or any(map(str.isdigit, data.indices or [])):
        return False
    options = table.model_dump(include={"year", "sheet", "encoding"}, exclude_none=True)
    with suppress(InputError):  # the reader names any fault
        return kind_of(table.file, **options) == "at_age"
    return False


def _survey_at_age(table: TableKeys) -> pd.DataFrame:
    options = table.model_dump(exclude={"file", "by", "columns", "total"}, exclude_none=True)
    index = read_at_age(table.file, **options)
    require(index.index.names == ["year"], f"{table.file} needs one row a year, and no draws.")
    return index


def named(wanted: Iterable[str] | None, known: Sequence[str], where: str) -> list[str]:
    """Indices as the data spell them, whatever their case or spacing in the parameter file."""
    found = []
    for name in wanted or ():
        matches = [name] if name in known else matching(name, known)
        require(len(matches) == 1, f"{where}: there is no index {name!r}. {choices(name, known)}")
        found += matches
    return found


def _limit(
    tables: Sequence[YearlyTable], wanted: str | None, role: str, taken: Sequence[str | None]
) -> tuple[Column, bool]:
    """The TAC or the advice, and whether it was guessed from a name such as `TAC_7de`."""
    spoken_for = {key(str(name)) for name in taken}
    exact = column(tables, wanted, [n for n in NAMES[role] if n not in spoken_for])
    if exact.name is not None:
        return exact, False
    found = []
    for table in tables:
        with suppress(InputError):  # several could be meant, so all are named as not read
            others = table.frame.drop(columns=list(taken), errors="ignore")
            best = SeriesFinder(others, {}).best(role)
            found += [best.label] if best else []
    if len(found) != 1:
        return exact, False
    return column(tables, found[0], ()), True


def _index_names(tables: Sequence[YearlyTable], taken: Sequence[str | None]) -> list[str]:
    """Those called index, or else all that stand in files apart from the catch and the TAC."""
    if called := index_columns([name for table in tables for name in table.starting("index")]):
        return called
    apart = [table.frame for table in tables if not table.frame.columns.isin(taken).any()]
    names = [name for frame in apart for name in frame]
    # Their errors, such as `cv Spring` or `Spring se`, are not indices.
    return [name for name in names if not is_uncertainty(name)]
