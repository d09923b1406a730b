"""`hcrkit rules`: the catalogue, in the terminal or as the reference in docs/rules.md."""

import textwrap
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import Annotated

import typer

from hcrkit.commands import advise_options as option
from hcrkit.commands.terminal import aligned, show, wrapped
from hcrkit.errors import require
from hcrkit.rules import RULES, describe
from hcrkit.rules.catalogue import find_rule
from hcrkit.rules.description import Description

SETTINGS_HEADER = ("Setting", "Default", "Values")


def rules(
    rule: Annotated[str | None, typer.Argument(help="A rule to describe in full.")] = None,
    markdown: Annotated[bool, typer.Option("--markdown", help="Write Markdown.")] = False,
    data: Annotated[
        list[Path] | None,
        typer.Option("--data", metavar="PATH", help="A table to try the rules on; may repeat."),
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
    ages: option.Ages = None,
) -> None:
    """List the harvest control rules, describe one, or see which your data allow."""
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
    if data:
        require(not markdown, "--markdown writes the catalogue, so it cannot go with --data")
        _try_on_data(rule, options, settings or [])
        return
    require(not (settings or any(vars(options).values())), "those options need --data PATH")
    if rule and markdown:
        show(_page(describe(rule)))
    elif rule:
        show(*_full(describe(rule)))
    elif markdown:
        show(catalogue_as_markdown())
    else:
        show(
            *_families(), "`hcrkit rules NAME` gives a rule's equation, data, settings and source."
        )


def _try_on_data(rule: str | None, options: option.DataOptions, settings: Sequence[str]) -> None:
    from hcrkit.commands.rules_data import blocks  # pandas is slow, and the catalogue skips it
    from hcrkit.commands.rules_trial import Trials

    names = list(RULES)
    if rule:
        require(not Path(rule).suffix, f"{rule} is not a rule: put --data before each file")
        names = [find_rule(rule).__name__]
    show(*blocks(Trials(names, options, settings)))


def catalogue_as_markdown() -> str:
    every = [describe(name) for name in RULES]
    return "\n\n".join([_contents(every), *map(_page, every)])


def _families() -> list[str]:
    """A block for each family, with a line for each of its rules."""
    width = max(map(len, RULES))
    blocks = []
    for family, members in groupby(map(describe, RULES), lambda rule: rule.family):
        rows = [(f"  {rule.name:{width}}", rule.summary) for rule in members]
        blocks.append(f"{family}\n{aligned(rows)}")
    return blocks


def _data(rule: Description) -> str:
    parts = []
    if rule.data:
        parts.append(", ".join(rule.data))
    if rule.other_data:
        parts.append(f"by its settings, {', '.join(rule.other_data)}")
    return "; ".join(parts)


def _paragraphs(rule: Description) -> list[str]:
    return [
        rule.details,
        f"Data: {_data(rule)}.",
        f"The source builds on {rule.builds_on}.",
        f"Source: {rule.source}",
        f"Departures from the source: {rule.departures}",
    ]


def _full(rule: Description) -> list[str]:
    blocks = [wrapped(f"{rule.name}: {rule.summary}"), textwrap.indent(rule.equation, "    ")]
    blocks += map(wrapped, _paragraphs(rule))
    if rule.settings:
        blocks.append(aligned([SETTINGS_HEADER, *rule.settings]))
    return blocks


def _table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    underline = ["---"] * len(header)
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, underline, *rows))


def _contents(every: list[Description]) -> str:
    rows = [(f"[`{rule.name}`](#{rule.name})", rule.family, rule.summary) for rule in every]
    return _table(("Rule", "Family", "What it does"), rows)


def _page(rule: Description) -> str:
    blocks = [f"### {rule.name}", rule.summary, f"```text\n{rule.equation}\n```"]
    blocks += [textwrap.fill(text, 100, break_on_hyphens=False) for text in _paragraphs(rule)]
    if rule.settings:
        rows = [(f"`{name}`", default, values) for name, default, values in rule.settings]
        blocks.append(_table(SETTINGS_HEADER, rows))
    return "\n\n".join(blocks)
