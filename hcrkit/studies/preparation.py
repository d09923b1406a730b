"""From the keys of each rule to a candidate for one stock, with every setting given a value."""

import inspect
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from hcrkit.conditioning.series import named
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.errors import InputError, require
from hcrkit.keys.multiples import multiple, points_named, resolved
from hcrkit.keys.plan import Plan, RuleKeys
from hcrkit.rules import bind_rule, limited, reads
from hcrkit.rules.advice import Rule
from hcrkit.rules.catalogue import find_rule
from hcrkit.rules.declaration import declared
from hcrkit.rules.signature import ESTIMATES
from hcrkit.rules.wrapper import LIMITS
from hcrkit.studies.adoption import PointsInUse
from hcrkit.studies.advice import Advised, advise
from hcrkit.studies.candidates import Candidate, Setting, naming_rule
from hcrkit.studies.lags import delays
from hcrkit.studies.points import PointBasis, ReferencePoint
from hcrkit.studies.setting_checks import check_for_f, check_weights
from hcrkit.wording import suggestion

# The data that every study has, and for those that need ages, the key under `ages` that gives each.
ALWAYS = ("year", "previous", "catch", "tac", "index", "indices", *ESTIMATES)
BY_AGE = {
    "juvenile_index": "",
    "mean_length": "growth",
    "large_fish_index": "large_from",
    "total_mortality": "catch_curve",
}
# The basis of a setting that takes the reference point of its own name.
FROM_POINT = {
    PointBasis.GIVEN: "reference point, given",
    PointBasis.SOURCE: "reference point, the source's",
    PointBasis.ESTIMATED: "reference point, estimated",
    PointBasis.ASSUMED: "reference point, assumed",
}


def prepare_candidates(
    p: Plan,
    stock: ConditionedStock,
    last: int,
    in_use: PointsInUse,
    own: Mapping[str, Rule],
) -> dict[str, Candidate]:
    """Each rule of the plan, not yet tuned. `last` is the last year of data in use."""
    delays(stock, p)  # so that a fault in `lags` is not laid at a rule's door
    candidates = {}
    for label, keys in p.rules.items():
        with naming_rule(label):
            candidate = _prepare(keys.as_of(last), stock, in_use.values, own)
            advised = advise(candidate, stock, p, last)  # so that a fault in a rule shows at once
            if _gives_f(candidate.rule, advised):
                candidate = _in_f(candidate)
            require(
                stock.last_year == last or not candidate.needs_assessment,
                f"the model cannot go back to {last}, and this rule reads its estimates.",
            )
        if p.reference_points is not None:
            candidate = _with_bases_of_points(candidate, keys, in_use.points)
        candidates[label] = candidate
    return candidates


def _with_bases_of_points(
    candidate: Candidate, keys: RuleKeys, points: Mapping[str, ReferencePoint]
) -> Candidate:
    """A setting that rests on a reference point shows that point's basis."""
    settings = dict(candidate.settings)
    for name, (value, basis) in candidate.settings.items():
        behind = [points[each] for each in candidate.rests_on.get(name, []) if each in points]
        if behind and name in points and name not in (keys.settings or {}):
            settings[name] = Setting(value, FROM_POINT[points[name].basis])
        elif any(point.assumed for point in behind):
            settings[name] = Setting(value, f"{basis}, assumed")
    return replace(candidate, settings=settings)


def _gives_f(rule: Rule, advised: Advised) -> bool:
    """A built-in rule says so. A user's own declares nothing, so its advice has to show it."""
    if declaration := declared(rule):
        return declaration.gives == "fishing_mortality"
    return advised.fishing_mortality >= 0


def _in_f(candidate: Candidate) -> Candidate:
    """A rule's own `cap` cannot act on an F, so it is left out of the settings that are shown."""
    check_for_f(candidate)
    settings = {name: setting for name, setting in candidate.settings.items() if name != "cap"}
    return replace(candidate, settings=settings, gives_f=True)


def _prepare(
    keys: RuleKeys, stock: ConditionedStock, reference: Mapping[str, float], own: Mapping[str, Rule]
) -> Candidate:
    function = own.get(keys.rule) or find_rule(keys.rule)
    defaults = _defaults(function)
    for name in [*(keys.settings or {}), *keys.varied]:
        require(
            name in defaults, f"{keys.rule} has no setting {name!r}: {suggestion(name, defaults)}"
        )
    settings = _resolved(keys.settings, reference)
    limits = _resolved(_limits_to_resolve(keys), reference)
    # Those left out keep their text, and their place among the others.
    limits = {
        name: limits.get(name, Setting(typed, "given"))
        for name, typed in (keys.limits or {}).items()
    }
    rests_on = {name: points_named([typed]) for name, typed in (keys.settings or {}).items()}
    for name, typed in _limits_to_resolve(keys).items():
        rests_on[f"limits.{name}"] = points_named([typed])

    wanted = reads(partial(function, **_values(settings)))
    indices = _indices(keys, stock, wanted)
    for name in defaults:
        if name == "q" and "q" not in settings and indices:  # its default suits absolute biomass
            catchability = np.asarray(stock.surveys[indices[0]].q)
            settings[name] = Setting(float(np.median(catchability)), "from the model")
        elif name in wanted:
            settings[name] = _filled_in(name, keys, reference)
            rests_on[name] = [name] if name in reference else points_named(keys.varied[name])

    rule: Rule
    if keys.rule in own:
        rule = partial(limited(function, **LIMITS.check(_values(limits))), **_values(settings))
    else:
        rule = bind_rule(keys.rule, _values(settings) | {"limits": _values(limits)})
    _check_fed(keys.rule, reads(rule), stock)
    check_weights(rule, keys, reference)

    return Candidate(
        name=keys.rule if keys.rule in own else function.__name__,
        rule=rule,
        indices=indices,
        settings=_shown(defaults, settings, limits),
        whole=tuple(name for name, default in defaults.items() if type(default) is int),
        rests_on=rests_on,
    )


def _limits_to_resolve(keys: RuleKeys) -> dict[str, Any]:
    """`lapse_below: btrigger` names the rule's own setting, and not the reference point."""
    limits = dict(keys.limits or {})
    if limits.get("lapse_below") == "btrigger":
        del limits["lapse_below"]
    return limits


def _defaults(function: Rule) -> dict[str, Any]:
    """The rule's settings, which are its keyword-only arguments, each with its default."""
    arguments = inspect.signature(function).parameters.values()
    return {each.name: each.default for each in arguments if each.kind is each.KEYWORD_ONLY}


def _resolved(keys: Mapping[str, Any] | None, reference: Mapping[str, float]) -> dict[str, Setting]:
    return {
        name: Setting(resolved(typed, reference), typed if multiple(typed) else "given")
        for name, typed in (keys or {}).items()
    }


def _values(settings: Mapping[str, Setting]) -> dict[str, Any]:
    return {name: setting.value for name, setting in settings.items()}


def _filled_in(name: str, keys: RuleKeys, reference: Mapping[str, float]) -> Setting:
    """A value for a setting that the rule needs, and the keys do not give."""
    if name in reference:
        return Setting(reference[name], "from the model")
    require(name in keys.varied, f"{keys.rule} needs a value for {name} under `settings`.")
    low, high = keys.varied[name]
    middle = (resolved(low, reference) + resolved(high, reference)) / 2
    return Setting(middle, "middle of its bounds")  # until a better value is found


def _shown(
    defaults: Mapping[str, Any], settings: Mapping[str, Setting], limits: Mapping[str, Setting]
) -> dict[str, Setting]:
    """Every setting that has a value, in the rule's own order, and then the limits."""
    shown = {}
    for name, default in defaults.items():
        if name in settings:
            shown[name] = settings[name]
        elif default is not None:
            shown[name] = Setting(default, "default")
    return shown | {f"limits.{name}": limit for name, limit in limits.items()}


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
    """Refuse a rule that reads data which this stock cannot give."""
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
