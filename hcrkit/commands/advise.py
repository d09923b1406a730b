"""`hcrkit advise`: one year's advice from a user's own table, with the working."""

import json
import textwrap
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from hcrkit.commands import advise_options as option
from hcrkit.commands.terminal import aligned, show, wrapped
from hcrkit.errors import require
from hcrkit.rules import bind_rule, describe
from hcrkit.rules.catalogue import find_rule
from hcrkit.rules.declaration import Settings
from hcrkit.rules.description import as_typed
from hcrkit.rules.published import Arguments
from hcrkit.rules.settings import (
    AgeRange,
    NonNegative,
    Period,
    Positive,
    Share,
    Years,
    checked,
    kinds,
)
from hcrkit.rules.signature import reads
from hcrkit.wording import suggestion

if TYPE_CHECKING:
    from hcrkit.advice.layout import Working

# What `--set` takes besides a rule's own settings. docs/advice.md describes each.
KEYS = {
    "interval": Years,
    "mean_catch_years": Years,
    "discard_rate": Share,
    "discard_years": Period,
    "discard_survival": Share,
    "forecast_catch": NonNegative,
    "minimum_length": NonNegative,
    "lc_years": Period,
    "length_step": Positive,
    "catch_curve": AgeRange,
}


class Result(NamedTuple):
    """`settings` include those taken from the data, which `inferred` explains."""

    working: "Working"
    settings: dict[str, Any]
    inferred: list[str]
    file_notes: list[str]


def advise(
    rule: Annotated[str, typer.Argument(help="A name from `hcrkit rules`.")],
    data: Annotated[
        list[Path] | None,
        typer.Argument(help="CSV, TSV or xlsx tables by year, by age or by length."),
    ] = None,
    index: option.Index = None,
    settings: option.Set = None,
    column: option.Column = None,
    until: option.Until = None,
    advice_year: option.AdviceYear = None,
    where: option.Where = None,
    by: option.By = None,
    year: option.YearColumn = None,
    value: option.ValueColumn = None,
    sheet: option.Sheets = None,
    decimal: option.Decimal = None,
    encoding: option.Encoding = None,
    as_json: Annotated[bool, typer.Option("--json", help="Write JSON.")] = False,
    ages: option.Ages = None,
) -> None:
    """Work out a rule's advice from your data, and show each step."""
    name = find_rule(rule).__name__
    given, keys, notes = _given(name, settings or [])
    options = option.DataOptions(
        paths=data or [],
        index=index,
        columns=option.pairs("--column", column),
        until=until,
        advice_year=advice_year,
        where=option.pairs("--where", where),
        by=by,
        year=year,
        value=value,
        sheets=sheet,
        decimal=decimal,
        encoding=encoding,
        ages=option.age_range(ages),
    )
    result = apply_rule(name, given, keys, options)
    working = result.working
    notes += result.inferred + result.file_notes
    if "forecast_catch" in keys and "advised_f" not in working.steps:
        notes.append("forecast_catch is not used: it is for a rule in F with a limit on change.")
    write = _write_json if as_json else _write_text
    write(name, _in_force(name, result.settings) | keys, working, [*working.notes, *notes])


def apply_rule(
    name: str,
    given: dict[str, Any],
    keys: dict[str, Any],
    options: option.DataOptions,
    wants_ages: bool = False,
) -> Result:
    """One rule on the files. `wants_ages` sets a table by age apart, whatever the rule reads."""
    # A wrong setting is reported before any file is opened. The files may yet give lc.
    takes_lc = "lc" in find_rule(name).arguments.settings
    stand_in = {"lc": 0} if options.paths and takes_lc and given.get("lc") is None else {}
    needed = reads(bind_rule(name, given | stand_in))

    from hcrkit.advice.request import Request  # pandas is slow, and other commands skip it
    from hcrkit.advice.working import answer
    from hcrkit.commands.advise_table import LENGTH_KEYS, Preparation

    forecast = keys.get("forecast_catch")
    request = Request(
        indices=options.index,
        until=options.until,
        advice_year=options.advice_year,
        interval=keys.get("interval", find_rule(name).declaration.source.interval),
        columns=options.columns,
        mean_catch_years=keys.get("mean_catch_years"),
        discard_rate=keys.get("discard_rate"),
        discard_years=keys.get("discard_years"),
        discard_survival=keys.get("discard_survival", 0.0),
        catch_at=None if forecast is None else partial(_forecast_catch, forecast),
    )
    if not options.paths:
        file_options = [options.index, options.columns, options.where, options.by, options.ages]
        file_keys = keys.keys() & {*LENGTH_KEYS, "catch_curve"}
        require(not (any(file_options) or file_keys), "those options need a DATA file")
        return Result(answer(bind_rule(name, given), None, request), given, [], [])
    files = options.read(
        wants_lengths="mean_length" in needed,
        wants_ages=wants_ages or "total_mortality" in needed,
    )
    ready = Preparation(name, given, needed, keys, files, request)
    working = answer(bind_rule(name, ready.settings), ready.table, ready.request)
    return Result(working, ready.settings, ready.notes, files.notes)


def _forecast_catch(forecast: float, f: float) -> float:
    """The catch that the user forecast at the advised F."""
    return forecast if f > 0 else 0.0


def _given(rule: str, settings: Sequence[str]) -> tuple[dict[str, Any], dict[str, Any], list[str]]:
    """What `--set` gave for the rule and for the command, and a note on any that is not used."""
    from hcrkit.parameters.file import read_settings

    given = read_settings(settings)
    arguments = find_rule(rule).arguments
    if "index" in given and "indices" in arguments.data:
        given["indices"] = given.pop("index")
    known = dict.fromkeys([*arguments.settings, *arguments.data, "previous", "limits", *KEYS])
    for name in given:
        for_limits = name == "ssb" and "limits" in given
        require(
            name in known or for_limits,
            f"{rule} has no setting {name!r}: {suggestion(name, known)}",
        )
    keys = checked_keys(rule, given)
    unused = _unused_data(arguments, given)
    if "previous" in unused and "previous" not in arguments.data:
        del given["previous"]
    return given, keys, [f"With these settings, the rule does not use {name}." for name in unused]


def checked_keys(asker: str, given: dict[str, Any]) -> dict[str, Any]:
    """Take the command's own keys out of `given`."""
    keys = {}
    for name, annotation in KEYS.items():
        value = given.pop(name, None)
        if value is not None:
            keys[name] = checked(asker, name, value, kinds(annotation))
    require(keys.get("discard_rate") != 1, "discard_rate must be below 1")
    return keys


def _unused_data(arguments: Arguments, given: Settings) -> list[str]:
    data = [name for name in given if name in arguments.data or name == "previous"]
    settings = {key: value for key, value in given.items() if key != "limits" and key not in data}
    read = arguments.required + arguments.needs(arguments.check(settings))
    if "limits" in given:
        read += ["previous", "ssb"]
    if "total_mortality" in read:  # an F stands in for a catch curve
        read.append("fishing_mortality")
    if "tac" in read:  # and the last advice for past TACs
        read.append("previous")
    return [name for name in data if name not in read]


def _in_force(rule: str, given: Settings) -> dict[str, object]:
    """Each setting that was given or has a default other than null."""
    arguments = find_rule(rule).arguments
    values = {}
    for name in (*arguments.settings, "limits"):
        value = given.get(name, arguments.defaults.get(name))
        if value is not None or name in given:
            values[name] = value
    return values


def _write_json(rule: str, settings: Settings, working: "Working", notes: list[str]) -> None:
    answer = {name: value for name, value in vars(working).items() if name != "rows"}
    print(json.dumps({"rule": rule, **answer, "notes": notes, "settings": settings}, indent=2))


def _write_text(rule: str, settings: Settings, working: "Working", notes: list[str]) -> None:
    about = describe(rule)
    listed = ", ".join(f"{name}={as_typed(value)}" for name, value in settings.items())
    warnings = [f"Warning: {warning}" for warning in working.warnings]
    remarks = [note for note in notes if note not in warnings]
    if listed:
        remarks.insert(0, f"Settings: {listed}.")
    show(
        wrapped(f"{rule}: {about.summary}"),
        textwrap.indent(about.equation, "    "),
        "\n".join(map(wrapped, remarks)),
        aligned([("Term", "Value", "Note"), *working.rows[len(warnings) :]], right=1),
        *map(wrapped, warnings),
    )
