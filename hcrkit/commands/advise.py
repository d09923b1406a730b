"""`hcrkit advise`: one year's advice from a user's own table, with the working."""

import json
import re
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hcrkit.commands.terminal import aligned, show, wrapped
from hcrkit.errors import require
from hcrkit.rules import bind_rule, describe
from hcrkit.rules.catalogue import find_rule
from hcrkit.rules.description import as_typed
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
    open_lc = data and "lc" in find_rule(name).arguments.settings and given.get("lc") is None
    needed = reads(bind_rule(name, (given | {"lc": 0}) if open_lc else given))
    columns, summed_ages = _pairs("--column", column), _ages(ages)

    from hcrkit.advice.request import Request  # pandas is slow, and other commands skip it
    from hcrkit.advice.working import answer
    from hcrkit.commands.advise_files import Files
    from hcrkit.commands.advise_table import LENGTH_KEYS, Preparation

    own = {"interval": find_rule(name).declaration.source.interval} | {
        k: keys[k] for k in keys if k not in LENGTH_KEYS
    }
    if (forecast := own.pop("forecast_catch", None)) is not None:
        own["catch_at"] = lambda f: forecast if f > 0 else 0.0
    request, table = Request(index, until, advice_year, columns=columns, **own), None
    if data:
        files = Files(
            data,
            sheet or [],
            wants_lengths="mean_length" in needed,
            ages=summed_ages,
            named=[*(index or []), *(part for parts in columns.values() for part in parts)],
            where=_pairs("--where", where),
            by=by or [],
            year=year,
            decimal=decimal,
            encoding=encoding,
            value=value,
        )
        ready = Preparation(name, given, needed, keys, files, request)
        table, given, request = ready.table, ready.settings, ready.request
        notes += ready.notes + files.notes
    else:
        for_files = index or column or where or by or ages or keys.keys() & LENGTH_KEYS
        require(not for_files, "those options need a DATA file")
    working = answer(bind_rule(name, given), table, request)
    if forecast is not None and "advised_f" not in working.steps:
        notes.append("forecast_catch is not used: it is for a rule in F with a limit on change.")
    write = _write_json if as_json else _write_text
    write(name, _in_force(name, given) | keys, working, [*working.notes, *notes])


def _given(rule: str, settings: Sequence[str]) -> tuple[dict[str, Any], dict[str, Any], list[str]]:
    """What `--set` gave for the rule and for the command, and a note on any that is not used."""
    from hcrkit.parameters.file import read_settings

    given, arguments = read_settings(settings), find_rule(rule).arguments
    if "index" in given and "indices" in arguments.data:
        given["indices"] = given.pop("index")
    known = dict.fromkeys([*arguments.settings, *arguments.data, "previous", "limits", *KEYS])
    for name in given:
        for_limits = name == "ssb" and "limits" in given
        require(
            name in known or for_limits,
            f"{rule} has no setting {name!r}: {suggestion(name, known)}",
        )
    typed = {name: given.pop(name) for name in KEYS if name in given}
    keys = {k: checked(rule, k, v, kinds(KEYS[k])) for k, v in typed.items() if v is not None}
    require(keys.get("discard_rate") != 1, "discard_rate must be below 1")

    data = [name for name in given if name in (*arguments.data, "previous")]
    read = [
        *arguments.required,
        *arguments.needs(arguments.check(_without(given, "limits", *data))),
    ]
    # Limits may read the last advice and the SSB, and an F stands in for a catch curve.
    read += ["previous", "ssb"] if "limits" in given else []
    read += ["fishing_mortality"] if "total_mortality" in read else []
    read += ["previous"] if "tac" in read else []
    idle = [name for name in data if name not in read]
    if "previous" in idle and "previous" not in arguments.data:
        del given["previous"]
    return given, keys, [f"With these settings, the rule does not use {name}." for name in idle]


def _without(given: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: value for name, value in given.items() if name not in names}


def _ages(text: str | None) -> range | None:
    if text is None:
        return None
    match = re.fullmatch(r"(\d{1,3})(?: *[-–:] *(\d{1,3})\+?)?", text.strip())
    ages = range(int(match[1]), int(match[2] or match[1]) + 1) if match else None
    require(ages, f"--ages {text}: write it as 2-8")
    return ages


def _in_force(rule: str, given: dict[str, Any]) -> dict[str, Any]:
    arguments = find_rule(rule).arguments
    values = {k: given.get(k, arguments.defaults.get(k)) for k in (*arguments.settings, "limits")}
    return {k: value for k, value in values.items() if value is not None or k in given}


def _pairs(option: str, texts: Many) -> dict[str, list[str]]:
    pairs: dict[str, list[str]] = {}
    for text in texts or []:
        name, _, value = (part.strip() for part in text.partition("="))
        require(name and value, f"{option} {text}: write it as NAME=VALUE")
        pairs.setdefault(name, []).append(value)
    return pairs


def _write_json(rule: str, settings: dict[str, Any], working: "Working", notes: list[str]) -> None:
    answer = {name: value for name, value in vars(working).items() if name != "rows"}
    print(json.dumps({"rule": rule, **answer, "notes": notes, "settings": settings}, indent=2))


def _write_text(rule: str, settings: dict[str, Any], working: "Working", notes: list[str]) -> None:
    about = describe(rule)
    listed = ", ".join(f"{name}={as_typed(value)}" for name, value in settings.items())
    warnings = [f"Warning: {warning}" for warning in working.warnings]
    remarks = [note for note in notes if note not in warnings]
    show(
        wrapped(f"{rule}: {about.summary}"),
        textwrap.indent(about.equation, "    "),
        "\n".join(map(wrapped, [*([f"Settings: {listed}."] if listed else []), *remarks])),
        aligned([("Term", "Value", "Note"), *working.rows[len(warnings) :]], right=1),
        *map(wrapped, warnings),
    )
