"""`hcrkit advise`: one year's advice from a user's own table, with the working."""

import json
import re
import textwrap
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hcrkit.commands.terminal import aligned, show, wrapped
from hcrkit.errors import InputError, require
from hcrkit.rules import bind_rule, describe
from hcrkit.rules.catalogue import find_rule
from hcrkit.rules.declaration import Settings
from hcrkit.rules.description import as_typed
from hcrkit.rules.published import Arguments
from hcrkit.rules.settings import NonNegative, Period, Positive, Share, Years, checked, kinds
from hcrkit.rules.signature import reads
from hcrkit.wording import suggestion

if TYPE_CHECKING:
    from hcrkit.advice.layout import Working

Many = list[str] | None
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
}


def _option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text, show_default=False)


def advise(
    rule: Annotated[str, typer.Argument(help="A name from `hcrkit rules`.")],
    data: Annotated[
        list[Path] | None,
        typer.Argument(help="CSV, TSV or xlsx tables by year, or of length frequencies."),
    ] = None,
    index: Annotated[
        Many, _option("--index", "COLUMN", "An index to use [default: those named index...].")
    ] = None,
    settings: Annotated[
        Many, _option("--set", "KEY=VALUE", "A setting, or an input such as previous or ssb.")
    ] = None,
    column: Annotated[
        Many, _option("--column", "NAME=COLUMN", "Read NAME from COLUMN; repeat to add columns up.")
    ] = None,
    until: Annotated[
        int | None, _option("--until", "YEAR", "The last year of data to use.")
    ] = None,
    advice_year: Annotated[int | None, _option("--for", "YEAR", "The year advised on.")] = None,
    where: Annotated[Many, _option("--where", "COLUMN=VALUE", "Keep only these rows.")] = None,
    by: Annotated[Many, _option("--by", "COLUMN", "A column naming a long table's series.")] = None,
    year: Annotated[str | None, _option("--year", "COLUMN", "The column of years.")] = None,
    value: Annotated[str | None, _option("--value", "COLUMN", "A long table's values.")] = None,
    sheet: Annotated[Many, _option("--sheet", "NAME", "A workbook's sheet; may repeat.")] = None,
    decimal: Annotated[str | None, _option("--decimal", "MARK", "A point or a comma.")] = None,
    encoding: Annotated[str | None, _option("--encoding", "NAME", "Such as cp1252.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Write JSON.")] = False,
    ages: Annotated[
        str | None, _option("--ages", "FIRST-LAST", "Add up an index by age over these ages.")
    ] = None,
) -> None:
    """Work out a rule's advice from your data, and show each step."""
    name = find_rule(rule).__name__
    given, keys, notes = _given(name, settings or [])
    # A wrong setting is reported before any file is opened. The files may yet give lc.
    takes_lc = "lc" in find_rule(name).arguments.settings
    stand_in = {"lc": 0} if data and takes_lc and given.get("lc") is None else {}
    needed = reads(bind_rule(name, given | stand_in))
    columns = _pairs("--column", column)
    summed_ages = _ages(ages)

    from hcrkit.advice.request import Request  # pandas is slow, and other commands skip it
    from hcrkit.advice.working import answer
    from hcrkit.commands.advise_files import Files
    from hcrkit.commands.advise_table import LENGTH_KEYS, Preparation

    forecast = keys.get("forecast_catch")
    request = Request(
        indices=index,
        until=until,
        advice_year=advice_year,
        interval=keys.get("interval", find_rule(name).declaration.source.interval),
        columns=columns,
        mean_catch_years=keys.get("mean_catch_years"),
        discard_rate=keys.get("discard_rate"),
        discard_years=keys.get("discard_years"),
        discard_survival=keys.get("discard_survival", 0.0),
        catch_at=None if forecast is None else partial(_forecast_catch, forecast),
    )
    table = None
    if data:
        named = list(index or [])
        for parts in columns.values():
            named += parts
        files = Files(
            data,
            sheet or [],
            wants_lengths="mean_length" in needed,
            ages=summed_ages,
            named=named,
            where=_pairs("--where", where),
            by=by or [],
            value=value,
            options={"year": year, "decimal": decimal, "encoding": encoding},
        )
        ready = Preparation(name, given, needed, keys, files, request)
        table = ready.table
        given = ready.settings
        request = ready.request
        notes += ready.notes + files.notes
    else:
        for_files = index or column or where or by or ages or keys.keys() & LENGTH_KEYS
        require(not for_files, "those options need a DATA file")
    working = answer(bind_rule(name, given), table, request)
    if forecast is not None and "advised_f" not in working.steps:
        notes.append("forecast_catch is not used: it is for a rule in F with a limit on change.")
    write = _write_json if as_json else _write_text
    write(name, _in_force(name, given) | keys, working, [*working.notes, *notes])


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
    keys = {}
    for name, annotation in KEYS.items():
        value = given.pop(name, None)
        if value is not None:
            keys[name] = checked(rule, name, value, kinds(annotation))
    require(keys.get("discard_rate") != 1, "discard_rate must be below 1")

    unused = _unused_data(arguments, given)
    if "previous" in unused and "previous" not in arguments.data:
        del given["previous"]
    return given, keys, [f"With these settings, the rule does not use {name}." for name in unused]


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


def _ages(text: str | None) -> range | None:
    if text is None:
        return None
    match = re.fullmatch(r"(\d{1,3})(?: *[-–:] *(\d{1,3})\+?)?", text.strip())
    if match is None:
        raise InputError(f"--ages {text}: write it as 2-8")
    first = int(match[1])
    last = int(match[2] or first)
    require(first <= last, f"--ages {text}: write it as 2-8")
    return range(first, last + 1)


def _in_force(rule: str, given: Settings) -> dict[str, object]:
    """Each setting that was given or has a default other than null."""
    arguments = find_rule(rule).arguments
    values = {}
    for name in (*arguments.settings, "limits"):
        value = given.get(name, arguments.defaults.get(name))
        if value is not None or name in given:
            values[name] = value
    return values


def _pairs(option: str, texts: Many) -> dict[str, list[str]]:
    pairs: dict[str, list[str]] = {}
    for text in texts or []:
        name, _, value = (part.strip() for part in text.partition("="))
        require(name and value, f"{option} {text}: write it as NAME=VALUE")
        pairs.setdefault(name, []).append(value)
    return pairs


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
