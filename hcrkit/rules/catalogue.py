"""The built-in rules by name."""

import pkgutil
from collections.abc import Mapping
from functools import partial
from importlib import import_module
from math import inf
from types import MappingProxyType
from typing import Any

from hcrkit.errors import require
from hcrkit.rules import families
from hcrkit.rules.advice import Rule
from hcrkit.rules.declaration import Declaration, Family
from hcrkit.rules.published import PublishedRule
from hcrkit.rules.wrapper import LIMITS, OWN_DATA, limited
from hcrkit.wording import suggestion


def _position(rule: PublishedRule) -> tuple[int, float, str]:
    """By family, and then by place. Rules without a place come last, by name."""
    family = list(Family).index(rule.declaration.family)
    place = inf if rule.declaration.place is None else rule.declaration.place
    return family, place, rule.__name__


def _find_rules() -> dict[str, PublishedRule]:
    """Every function in families/ that is marked with `published`."""
    found: dict[str, PublishedRule] = {}
    for file in pkgutil.iter_modules(families.__path__):
        module = import_module(f"{families.__name__}.{file.name}")
        for rule in vars(module).values():
            if not isinstance(getattr(rule, "declaration", None), Declaration):
                continue
            first = found.setdefault(rule.__name__, rule)
            if first is not rule:
                raise TypeError(
                    f"{first.__module__} and {rule.__module__} each have a rule called "
                    f"{rule.__name__}: rename one"
                )
    return {rule.__name__: rule for rule in sorted(found.values(), key=_position)}


RULES: Mapping[str, PublishedRule] = MappingProxyType(_find_rules())
"""The built-in rules by name.

Examples
--------
>>> from hcrkit.rules import RULES
>>> float(RULES["index_ratio"]([8, 10], previous=100).value)
125.0
"""


def find_rule(name: str) -> PublishedRule:
    tidy = str(name).strip().lower().replace("-", "_")
    require(tidy in RULES, f"there is no rule {name!r}: {suggestion(tidy, RULES)}")
    return RULES[tidy]


def bind_rule(name: str, settings: Mapping[str, Any] | None = None) -> Rule:
    """The rule of this name, with its settings checked and bound.

    Parameters
    ----------
    name : str
        A key of `RULES`.
    settings : dict, optional
        The rule's settings, in the units that it states. The key `limits` may hold the keywords
        of `limited`. Data such as `previous` may be bound too.

    Returns
    -------
    function
        The rule, which still needs its data.

    Examples
    --------
    >>> from hcrkit.rules import bind_rule
    >>> rule = bind_rule("index_ratio", {"limits": {"cap": 0.2}})
    >>> float(rule(index=[8, 10], previous=100).value)
    120.0
    """
    rule = find_rule(name)
    given = dict(settings or {})
    limits = given.pop("limits", None)
    require(isinstance(limits, Mapping | None), "limits must be keys and values, as in {cap: 0.1}")
    for_limits = {}
    if limits:
        for_limits = {key: given.pop(key) for key in OWN_DATA if key in given}
    given = rule.arguments.check(given)
    rule.arguments.complete(given, later=rule.arguments.data)
    if not limits:
        return partial(rule, **given)
    return partial(limited(rule, **LIMITS.check(limits)), **given, **for_limits)
