"""From the keys of each rule to a candidate for one stock, with every setting given a value."""

import inspect
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from hcrkit.conditioning.series import named
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.errors import InputError, require
from hcrkit.keys.multiples import check_rate, check_weight, multiple, resolved
from hcrkit.keys.plan import Plan, RuleKeys
from hcrkit.rules import bind_rule, limited, reads
from hcrkit.rules.advice import Rule
from hcrkit.rules.catalogue import find_rule
from hcrkit.rules.signature import ESTIMATES
from hcrkit.rules.wrapper import LIMITS
from hcrkit.studies.advice import advise
from hcrkit.studies.candidates import Candidate, naming_rule
from hcrkit.studies.lags import delays
from hcrkit.wording import suggestion

ALWAYS = ("year", "previous", "catch", "tac", "index", "indices", *ESTIMATES)
BY_AGE = {
    "juvenile_index": "",
    "mean_length": "growth",
    "large_fish_index": "large_from",
    "total_mortality": "catch_curve",
}
# Settings that are weights, and a weight of this stock that they should be somewhere near.
WEIGHTS = dict.fromkeys(("blim", "btrigger", "bmsy", "b40", "close_below"), "bmsy")
WEIGHTS |= dict.fromkeys(("target_catch", "base_catch", "base_quota", "highest"), "msy")
# Settings that are rates, in a rule that gives F.
RATES = {"fmsy", "fmsy_harmonic", "ftarget", "f35", "f40", "limits.maximum"}


def prepare_candidates(
    p: Plan,
    stock: ConditionedStock,
    last: int,
    reference: Mapping[str, float],
    own: Mapping[str, Rule],
) -> dict[str, Candidate]:
    """Each rule of the plan, not yet tuned. `last` is the last year of data in use."""
    delays(stock, p)  # so that a fault in `lags` is not laid at a rule's door
    candidates = {}
    for label, keys in p.rules.items():
        with naming_rule(label):
            candidate = prepare(keys.as_of(last), stock, reference, own)
            if advise(candidate, stock, p, last).fishing_mortality >= 0:
                candidate = _checked_in_f(candidate)
            require(
                stock.last_year == last or not candidate.needs_assessment,
                f"the model cannot go back to {last}, and this rule reads its estimates.",
            )
        candidates[label] = candidate
    return candidates


def _checked_in_f(candidate: Candidate) -> Candidate:
    """For a rule that gives F, whose own settings and `limits.maximum` are rates."""
    for name in RATES.intersection(candidate.settings):
        check_rate(name, *candidate.settings[name])
    require(
        candidate.settings.get("cap", (None, "default"))[1] == "default",
        "this rule gives an F, so `cap` would do nothing. Put it under `limits`.",
    )
    settings = {name: entry for name, entry in candidate.settings.items() if name != "cap"}
    return replace(candidate, settings=settings, gives_f=True)


def prepare(
    keys: RuleKeys, stock: ConditionedStock, reference: Mapping[str, float], own: Mapping[str, Rule]
) -> Candidate:
    function = own.get(keys.rule) or find_rule(keys.rule)
    arguments = inspect.signature(function).parameters
    known = [name for name, each in arguments.items() if each.kind is each.KEYWORD_ONLY]
    settings = {name: (arguments[name].default, "default") for name in known}
    limits = {f"limits.{name}": value for name, value in (keys.limits or {}).items()}
    for name in [*(keys.settings or {}), *keys.varied]:
        require(name in known, f"{keys.rule} has no setting {name!r}: {suggestion(name, known)}")
    for name, typed in ((keys.settings or {}) | limits).items():
        settings[name] = resolved(typed, reference), typed if multiple(typed) else "given"

    given = {name: settings[name][0] for name in keys.settings or {}}
    wanted = reads(partial(function, **given))
    indices = _indices(keys, stock, wanted)
    offered = dict(reference)
    if "q" in known and "q" not in given and indices:  # its default suits absolute biomass only
        offered["q"] = float(np.median(np.asarray(stock.surveys[indices[0]].q)))
        wanted = (*wanted, "q")
    for name in (name for name in known if name in wanted):
        if name not in offered and name in keys.varied:  # until a better value is found
            ends = keys.tune.bounds if keys.tune else (keys.search or {})[name]
            given[name] = sum(resolved(end, reference) for end in ends) / 2
            settings[name] = given[name], "middle of its bounds"
            continue
        require(name in offered, f"{keys.rule} needs a value for {name} under `settings`.")
        given[name], settings[name] = offered[name], (offered[name], "from the model")

    bounds = {name.removeprefix("limits."): settings[name][0] for name in limits}
    if keys.rule in own:
        rule: Rule = partial(limited(function, **LIMITS.check(bounds)), **given)
    else:
        rule = bind_rule(keys.rule, given | {"limits": bounds})
    _check_fed(keys.rule, reads(rule), stock)
    for name in WEIGHTS.keys() & (keys.settings or {}).keys():
        check_weight(name, (keys.settings or {})[name], WEIGHTS[name], reference)
    if keys.limits and keys.limits.get("lapse_below") not in (None, "btrigger"):
        check_weight("lapse_below", keys.limits["lapse_below"], "bmsy", reference)
    shown = {name: entry for name, entry in settings.items() if entry != (None, "default")}
    whole = tuple(name for name in known if type(arguments[name].default) is int)
    name = keys.rule if keys.rule in own else function.__name__
    return Candidate(name, rule, indices, shown, whole)


def _indices(keys: RuleKeys, stock: ConditionedStock, wanted: tuple[str, ...]) -> list[str]:
    chosen = named(keys.indices, list(stock.indices), "`indices`")
    if not {"index", "indices"} & set(wanted):
        require(not chosen, f"{keys.rule} reads no index. Remove `indices`.")
        return []
    require(chosen or stock.live, "every index has ended, so this rule has nothing to read.")
    if "indices" in wanted:
        return chosen or [name for name in stock.indices if name in stock.live]
    require(len(chosen) < 2, f"{keys.rule} reads one index. Name just one under `indices`.")
    return chosen or stock.live[:1]


def _check_fed(rule: str, wanted: tuple[str, ...], stock: ConditionedStock) -> None:
    for name in wanted:
        if name in ALWAYS or name in stock.indicators:
            continue
        if name not in BY_AGE:
            cause = "this report does not simulate. Choose another rule, or other settings"
        elif stock.ages is None:
            cause = "a production model cannot give, as it has no ages. Choose another rule"
        else:
            cause = f"needs `ages.{BY_AGE[name]}`. Add that key"
        raise InputError(f"{rule} reads {name}, which {cause}.")
