"""`hcrkit rules`: the catalogue, in the terminal or as the reference in docs/rules.md."""

import textwrap
from collections.abc import Sequence
from itertools import groupby
from typing import Annotated

import typer

from hcrkit.commands.terminal import aligned, show, wrapped
from hcrkit.rules import RULES, describe
from hcrkit.rules.description import Description

SETTINGS_HEADER = ("Setting", "Default", "Values")


def rules(
    rule: Annotated[str | None, typer.Argument(help="A rule to describe in full.")] = None,
    markdown: Annotated[bool, typer.Option("--markdown", help="Write Markdown.")] = False,
) -> None:
    """List the harvest control rules, or describe one."""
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
