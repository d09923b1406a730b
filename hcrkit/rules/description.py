"""What a rule says of itself, read from its docstring and signature."""

import inspect
import textwrap
from dataclasses import dataclass

from hcrkit.rules.catalogue import find_rule
from hcrkit.rules.declaration import BuildsOn, Source
from hcrkit.rules.settings import allowed
from hcrkit.rules.signature import reads


@dataclass(frozen=True)
class Description:
    name: str
    family: str
    summary: str
    equation: str
    details: str
    source: str
    departures: str
    data: tuple[str, ...]  # read with the default settings
    other_data: tuple[str, ...]  # read with some others
    settings: tuple[tuple[str, str, str], ...]  # name, default, values allowed
    builds_on: str


def describe(name: str) -> Description:
    """The documentation of a built-in rule, in parts.

    Parameters
    ----------
    name : str
        A key of `RULES`.

    Returns
    -------
    Description
        Its `family`, `summary`, `equation`, `details`, `source`, `departures`, `data`, `settings`
        and what the source `builds_on`.

    Examples
    --------
    >>> from hcrkit.rules import describe
    >>> describe("index_ratio").data
    ('index', 'previous')
    """
    rule = find_rule(name)
    arguments = rule.arguments
    paragraphs = (inspect.getdoc(rule) or "").split("\n\n")
    if len(paragraphs) < 5:
        raise TypeError(
            f"the docstring of {rule.__name__} needs five paragraphs: a summary, the equation, "
            "the details, Source: and Departures:"
        )
    summary, equation, details, source, departures = paragraphs[:5]
    defaults = {name: as_typed(value) for name, value in arguments.defaults.items()}
    data = [name for name in arguments.data if name != "year"]
    return Description(
        name=rule.__name__,
        family=rule.declaration.family.value,
        summary=summary,
        equation=textwrap.dedent(equation),
        details=_one_line(details),
        source=_one_line(source).removeprefix("Source: "),
        departures=_one_line(departures).removeprefix("Departures: "),
        data=tuple(name for name in data if name in reads(rule)),
        other_data=tuple(name for name in data if name not in reads(rule)),
        settings=tuple(
            (name, defaults.get(name, "required"), allowed(options))
            for name, options in arguments.settings.items()
        ),
        builds_on=_builds_on(rule.declaration.source, "previous" in arguments.data),
    )


def _one_line(paragraph: str) -> str:
    return " ".join(paragraph.split())


def _builds_on(source: Source, reads_previous: bool) -> str:
    text = source.builds_on.value
    previous = BuildsOn.ADVICE if source.previous == "advice" else BuildsOn.TAC
    if reads_previous and previous is not source.builds_on:
        text += f"; previous is {previous}"
    if source.interval > 1:
        text += f". Its advice holds for {source.interval} years"
    return text


def as_typed(value: object) -> str:
    """A value as it would be written in YAML, to seven significant figures."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(as_typed, value))}]"
    if value is None:
        return "null"
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, float):
        return str(value)
    if 1e6 <= abs(value) < 1e15:
        return f"{value:.0f}"
    return f"{value + 0.0:.7g}"  # adding 0 turns -0 into 0
