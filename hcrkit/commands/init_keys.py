"""The text of the parameter file that `hcrkit init --data` writes."""

import json
import textwrap
from collections.abc import Mapping, Sequence
from math import ceil
from pathlib import Path

from hcrkit.commands.init_found import Found, Question, Source
from hcrkit.commands.init_points import Points, remarks
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.models import AgeModel
from hcrkit.parameters.file import OPEN_QUESTION
from hcrkit.wording import listed

TEMPLATE = Path(__file__).parents[1] / "starter" / "own_stock.txt"
REMARK_COLUMN = 38
MODELS = {
    "assessment": "The assessment is taken as it is, and nothing is refitted.",
    "catch_at_age": "A catch-at-age model is fitted.",
    "production": "A production model is fitted.",
}
PRODUCTION = """\
production:
  shape: 2                            # 2 is Schaefer's curve, and 1 is Fox's
  priors:                             # broad: set them from what you know of the stock
    fmsy: [0.2, 0.6]                  # a median and the sd of its log
    depletion: [0.7, 0.4]             # biomass over B0 in the first year
"""
AGES = """\
ages:
  varying_years: 10                   # biology and selectivity vary as in this many last years
"""
INDEX_RULE = """
  Two over three:
    rule: two_over_three
    indices: {index}
    limits: {{maximum: 1.2 msy}}"""


def parameter_text(
    found: Found,
    places: Mapping[Path, Path],
    *,
    index: str | None = None,
    stock: ConditionedStock | None = None,
    points: Points | None = None,
    steepness: Sequence[float] = (),
    obstacle: str = "",
) -> str:
    """`index` feeds a rule, and `steepness` has the levels to suggest for a reference set.

    `points` are those that the stock has with no edits. `obstacle` is why the data, though they
    were read, gave no `stock`.
    """
    names = listed(dict.fromkeys(path.resolve().name for path in found.roles))
    keys = {"source": f"The data are from {names}.", **found.data}
    data = [line for name, value in keys.items() for line in _lines(name, value, places)]
    settings = PRODUCTION if found.model == "production" else AGES + _age_suggestions(stock)
    point_lines = [
        _suggestion(f"  {name}: null", remark)
        for name, remark in remarks(points or {}, stock).items()
    ]
    if obstacle:
        lines = textwrap.wrap(f"{OPEN_QUESTION} {_one_line(obstacle)}", 98)
        settings += "".join(f"# {line}\n" for line in lines)
    return TEMPLATE.read_text(encoding="utf-8").format(
        about=MODELS[found.model],
        model=found.model,
        data="\n".join(f"  {line}" for line in data),
        tacs=_tac_suggestion(stock),
        points="".join(point_lines),
        settings=settings,
        levels=_level_suggestion(stock, steepness),
        rules=INDEX_RULE.format(index=_quoted(index)) if index else "",
    )


def asked(question: Question) -> str:
    """The question with its answers, as they are to be typed."""
    answers = []
    for typed in map(_value, question.answers):
        # Single quotes need no escape inside the question's own double quotes.
        is_plain = "'" not in typed and "\\" not in typed
        answers.append(typed.replace('"', "'") if is_plain else typed)
    return f"{question.text} Choose from: {', '.join(answers)}"


def _lines(name: str, value: object, places: Mapping[Path, Path]) -> list[str]:
    items = value if isinstance(value, list) else [value]
    sources = [item for item in items if isinstance(item, Source)]
    if not sources:
        return [f"{name}: {_value(value)}"]
    if not any(source.options for source in sources):
        return [f"{name}: {_value([places[source.path].as_posix() for source in sources])}"]
    lines = [f"{name}:"]
    for source in sources:
        mark = "- " if isinstance(value, list) else ""
        lines.append(f"  {mark}file: {_quoted(places[source.path].as_posix())}")
        for option, setting in {**source.options, **source.questions}.items():
            lines.append(f"  {' ' * len(mark)}{option}: {_value(setting)}")
    return lines


def _value(value: object) -> str:
    if isinstance(value, Question):
        return _quoted(f"{OPEN_QUESTION} {asked(value)}")
    if isinstance(value, list):
        items = [_value(item) for item in value]
        return items[0] if len(items) == 1 else f"[{', '.join(items)}]"
    if isinstance(value, Mapping):
        pairs = [f"{_value(name)}: {_value(item)}" for name, item in value.items()]
        return f"{{{', '.join(pairs)}}}"
    return str(value).lower() if isinstance(value, bool) else _quoted(str(value))


def _quoted(text: str) -> str:
    """So that a name such as `no` or `a: b` stays text."""
    return json.dumps(text, ensure_ascii=not text.isprintable())


def _suggestion(line: str, remark: str) -> str:
    return f"{line + ' ':<{REMARK_COLUMN}}# {_one_line(remark)}\n"


def _one_line(text: str) -> str:
    """So that text from the user's files stays inside its comment."""
    return "".join(each if each.isprintable() else " " for each in text)


def _tac_suggestion(stock: ConditionedStock | None) -> str:
    """Suggestions take the stock's own values, since another stock's may be refused."""
    if stock is None:
        return "  # The key `tacs` takes TACs by year, if your tables have none for that year.\n"
    tac = float(f"{stock.catch.iloc[-1]:.3g}")
    line = f"  # tacs: {{{stock.last_year + 1}: {tac:.12g}}}"
    return _suggestion(line, "TACs by year, if your tables have none for that year")


def _age_suggestions(stock: ConditionedStock | None) -> str:
    if stock is None or stock.ages is None or not isinstance(stock.model, AgeModel):
        return ""
    first, last = stock.ages.fbar_ages
    steepness = ceil(round(100 * stock.model.recruitment.steepness, 6)) / 100  # lower may not fit
    fbar = _suggestion(f"  # fbar: [{first}, {last}]", "the ages of mean F")
    return fbar + _suggestion(
        f"  # recruitment: {{steepness: {steepness:.2f}}}",
        "the source's, or else estimated; MSY depends on it",
    )


def _level_suggestion(stock: ConditionedStock | None, steepness: Sequence[float]) -> str:
    if stock is None or stock.ages is None:
        return ""
    if steepness:
        line = f"  # steepness: {list(steepness)}"
        return _suggestion(line, "also natural_mortality, curve and regime")
    line = "  # natural_mortality: [0.9 M, 1 M, 1.1 M]"
    return _suggestion(line, "also curve, regime and steepness")
