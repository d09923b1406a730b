"""Checks that each of a rule's settings is of the right kind and size for this stock."""

from collections.abc import Mapping

from hcrkit.errors import require
from hcrkit.keys.multiples import check_rate, check_weight
from hcrkit.keys.plan import RuleKeys
from hcrkit.rules import RULES
from hcrkit.rules.advice import Rule
from hcrkit.rules.declaration import Declared, declared
from hcrkit.studies.candidates import Candidate


def check_weights(rule: Rule, keys: RuleKeys, reference: Mapping[str, float]) -> None:
    """Refuse a weight that is too far from the stock's Bmsy or MSY to be in their unit."""
    declarations = _declarations(rule)
    for name, typed in (keys.settings or {}).items():
        if any(name in each.near_bmsy for each in declarations):
            check_weight(name, typed, "bmsy", reference)
        elif any(name in each.near_msy for each in declarations):
            check_weight(name, typed, "msy", reference)
    lapse_below = (keys.limits or {}).get("lapse_below")
    if lapse_below not in (None, "btrigger"):
        check_weight("lapse_below", lapse_below, "bmsy", reference)


def check_for_f(candidate: Candidate) -> None:
    """For a rule that gives F, whose targets and `limits.maximum` are rates."""
    rates = {"limits.maximum"}
    for each in _declarations(candidate.rule):
        rates.update(each.rates)
    for name, setting in candidate.settings.items():
        if name in rates:
            check_rate(name, setting.value, setting.basis)
    cap = candidate.settings.get("cap")
    require(
        cap is None or cap.basis == "default",
        "this rule gives an F, so `cap` would do nothing. Put it under `limits`.",
    )


def _declarations(rule: Rule) -> list[Declared]:
    """In a user's own rule, a name such as `blim` is taken to mean what it does in the others."""
    if own := declared(rule):
        return [own]
    every = [declared(built_in) for built_in in RULES.values()]
    return [each for each in every if each]
