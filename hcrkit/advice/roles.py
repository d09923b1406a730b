"""What a column holds, as far as its name tells."""

import re
from collections.abc import Iterable
from typing import TypeVar

from hcrkit.io.headers import key

# The plain names of each amount, the best first.
NAMES = {
    "tac": ("tac", "quota", "tacc"),
    "advice": ("advice",),
    "catch": ("catch", "catches"),
    "landings": ("landings",),
    "discards": ("discards",),
    "advice_landings": ("advicelandings",),
    "advice_discards": ("advicediscards",),
}
_WORDS = {
    "tac": {"tac", "tacs", "quota", "tacc"},
    "advice": {"advice", "advised"},
    "catch": {"catch", "catches"},
    "landings": {"landings", "landing"},
    "discards": {"discards", "discard"},
}
# fmt: off
# With one of these, a column is about an amount without being it.
_DERIVED = {
    "rate", "ratio", "share", "percent", "pct", "prop", "proportion", "change", "uptake", "per",
    "mean", "average", "cumulative", "survival", "effort", "cpue", "index", "value", "price",
    "n", "numbers", "number", "length", "age", "year", "f", "ssb", "curve", "limit", "log",
    "forecast", "predicted", "pred", "projected", "fitted", "target",
}
_UNCERTAINTY = {
    "cv", "se", "sd", "stderr", "error", "var", "variance", "ci",
    "lower", "low", "lo", "lwr", "lcl", "upper", "high", "hi", "upr", "ucl",
}
# fmt: on

Name = TypeVar("Name")


def words(name: object) -> set[str]:
    """Those of `WG_advice`, `AgreedTAC` or `ICESCatch`, in lower case."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", str(name))
    return set(re.findall(r"[^\W\d_]+|\d+", spaced.lower()))


def is_uncertainty(name: object) -> bool:
    """Whether a name has a word such as cv or lower: `index2_cv`, `IndexSE`, `indexcv`."""
    return any(word.removeprefix("index") in _UNCERTAINTY for word in words(name))


def is_index(name: object) -> bool:
    return key(str(name)).startswith("index")


def index_columns(names: Iterable[Name]) -> list[Name]:
    """Drop the likes of `index_cv`, but not a long table's survey called Upper Bay."""
    return [name for name in names if not (is_index(name) and is_uncertainty(name))]


def role_of(name: object) -> str | None:
    """The key of NAMES that a column such as `ICES_catch_stock` or `TAC_7de` stands for."""
    for role, plain in NAMES.items():
        if key(str(name)) in plain:
            return role
    if words(name) & _DERIVED or is_uncertainty(name) or "%" in str(name):
        return None
    named = [role for role, own in _WORDS.items() if words(name) & own]
    parts = [role for role in named if role in ("landings", "discards")]
    if "advice" in named:
        return f"advice_{parts[0]}" if len(parts) == 1 else "advice"
    if parts and "tac" not in named:
        return parts[0] if len(parts) == 1 else "catch"
    return named[0] if named else None


def qualifiers(name: object) -> set[str]:
    """The words that say whose amount it is, such as an area."""
    return words(name).difference(*_WORDS.values())
