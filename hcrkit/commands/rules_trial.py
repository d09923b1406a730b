"""Every rule tried on a user's tables: its advice, or what it lacks."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from hcrkit.advice.holdings import NAMED, Holdings
from hcrkit.advice.layout import Working
from hcrkit.advice.roles import NAMES
from hcrkit.advice.tiers import (
    FMSY_DISTRIBUTION,
    TIER_6_YEARS,
    alaska_tiers,
    ices_categories,
    richest,
)
from hcrkit.commands.advise import KEYS, apply_rule, checked_keys
from hcrkit.commands.advise_options import DataOptions
from hcrkit.commands.advise_table import LENGTH_KEYS
from hcrkit.errors import InputError, require
from hcrkit.parameters.file import read_settings
from hcrkit.rules import RULES
from hcrkit.rules.units import RATE
from hcrkit.wording import listed, suggestion

# Facts about the stock, which mean the same in every rule that takes them.
STOCK_FACTS = (
    "natural_mortality",
    "linf",
    "lc",
    "k",
    "reference_length",
    "m_over_k",
    "fmsy",
    "blim",
    "btrigger",
    "target_catch",
    "base_catch",
    "reference_years",
)
# The levels that a rule takes from `reference_years`, unless they are set.
LEVELS = {
    "sessf_tier4_target": ["target"],
    "spanner_crab_ratio": ["targets"],
    "spanner_crab_matrix": ["targets"],
    "bluefin_target": ["target", "juvenile_target"],
    "bali": ["target", "juvenile_target"],
    "albacore_one_phase": ["target"],
    "albacore_two_phase": ["target"],
    "di_cusum": ["mean"],
    "target_and_slope": ["targets"],
}
ON_TWO_INDICES = ("spanner_crab_ratio", "spanner_crab_matrix")
ONE_INDEX = "a choice of index"
TWO_INDICES = "two indices (fishery then survey)"
DISCARD_KEYS = ("discard_rate", "discard_years", "discard_survival")


@dataclass
class Trial:
    """A rule has a `working`, or it `lacks` inputs, or it has them all and gave a `refusal`."""

    rule: str
    settings: dict[str, Any]
    lacks: list[str] = field(default_factory=list)
    refusal: str = ""
    working: Working | None = None
    notes: list[str] = field(default_factory=list)


class Trials:
    """What the files hold, the categories and tiers, and a `Trial` of each rule in `names`."""

    def __init__(self, names: Sequence[str], options: DataOptions, settings: Sequence[str]) -> None:
        self._options = options
        self._given = read_settings(settings)
        self._keys = checked_keys("--set", self._given)
        self._own = _shared_out(names, self._given)
        self._read_files()

        tier_settings = self._own.get("alaska_tier", {})
        held = self._held.union(*map(_with_values, self._own.values()))
        if np.size(tier_settings.get("fmsy", 0)) > 1 or {"fmsy", "fmsy_harmonic"} <= held:
            held.add(FMSY_DISTRIBUTION)
        years = tier_settings.get("reference_years") or TIER_6_YEARS
        self.categories = ices_categories(self.holdings, held)
        self.tiers = alaska_tiers(self.holdings, held, years)
        self.trials = [self._try(name) for name in names]

    def _read_files(self) -> None:
        options = self._options
        known = ["index", "previous", "cv", *NAMES, *NAMED]
        for name in options.columns:
            require(name in known, f"--column {name}: {suggestion(name, known)}")
        self.files = options.read(wants_lengths=True, wants_ages=True)
        columns = {role: list(map(self.files.name, own)) for role, own in options.columns.items()}
        if parts := columns.pop("index", None):
            self.files.add_up(parts)
        indices = self.files.indices(options.index or [])
        table = self.files.joined([])
        if table is None or not len(table.columns):
            raise InputError("--data: the files hold no series by year. Add a table of catches")
        if options.until is not None:
            first, last = table.index[[0, -1]]
            covered = first <= options.until <= last
            require(covered, f"the data cover {first} to {last}, not {options.until}")
        self.holdings = Holdings(table, columns, indices, options.until)

        self._held = self.holdings.names
        if self.files.lengths is not None:
            self._held |= {"mean_length", "lc"}
        if self.files.by_age:
            self._held.add("total_mortality")
        if "mean_catch_years" in self._keys and "catch" in self._held:
            self._held.add("previous")

    def _try(self, name: str) -> Trial:
        trial = Trial(name, self._own[name])
        if name == "alaska_tier" and "tier" not in trial.settings:
            tier = richest(self.tiers)
            if tier is None:
                trial.lacks = ["the data of an Alaska tier"]
                return trial
            trial.settings["tier"] = int(tier.name)
        wanted = _wanted(name, trial.settings)
        trial.lacks = self._lacks(name, trial.settings, wanted)
        if trial.lacks:
            return trial

        data = RULES[name].arguments.data
        columns = {
            role: parts
            for role, parts in self._options.columns.items()
            if role in (*data, "index", "previous", *NAMES)
        }
        options = replace(self._options, columns=columns)
        keys = self._keys_for(name, trial.settings, wanted)
        try:
            result = apply_rule(name, trial.settings, keys, options, wants_ages=True)
        except InputError as error:
            trial.refusal = str(error)
            return trial
        trial.working = result.working
        trial.notes = result.inferred
        if action := result.working.steps.get("action"):  # its number alone would mislead
            trial.notes.append(f"The catch calls for this: {action}.")
        trial.settings = result.settings | keys
        return trial

    def _lacks(self, name: str, settings: dict[str, Any], wanted: list[str]) -> list[str]:
        arguments = RULES[name].arguments
        given = _with_values(settings)
        held = self._held | given
        if "previous" in given:  # it stands in for past TACs
            held.add("tac")
        if "fishing_mortality" in held and "fishing_mortality" in arguments.data:
            held.add("total_mortality")
        if "base" in arguments.settings and "base" not in given and "catch" in held:
            held.add("previous")  # the last catch is the base
        lacks = [each for each in wanted if each not in held]
        if "previous" in lacks and "tac" in lacks:
            lacks.remove("tac")
        if "mean_length" in lacks and "lc" in lacks:  # length frequencies give both
            lacks.remove("lc")

        count = len(self.holdings.every("index"))
        if "index" in wanted and "index" not in given and count > 1:
            lacks.append(ONE_INDEX)
        if name in ON_TWO_INDICES and "indices" not in given and count != 2:
            lacks = [TWO_INDICES, *(each for each in lacks if each != "indices")]
        has_years = (arguments.defaults | settings).get("reference_years") is not None
        if not has_years and not given.issuperset(LEVELS.get(name, [])):
            lacks.append("reference_years")
        plain = {"indices": "index", "tac": "previous"}
        return sorted({plain.get(each, each) for each in lacks})

    def _keys_for(self, name: str, settings: dict[str, Any], wanted: list[str]) -> dict[str, Any]:
        """The command's own keys, less those for which this rule has no use."""
        idle: list[str] = []
        if "mean_length" not in wanted:
            idle += LENGTH_KEYS
        if "total_mortality" not in wanted:
            idle.append("catch_curve")
        if "previous" not in wanted or "previous" in settings:
            idle.append("mean_catch_years")
        if RULES[name].declaration.gives_with(settings) != "catch":
            idle += DISCARD_KEYS
        return {key: value for key, value in self._keys.items() if key not in idle}


def _with_values(settings: dict[str, Any]) -> set[str]:
    return {name for name, value in settings.items() if value is not None}


def _wanted(name: str, settings: dict[str, Any]) -> list[str]:
    """The data and settings without which the rule gives no advice."""
    arguments = RULES[name].arguments
    own = {key: value for key, value in settings.items() if key != "limits"}
    return list(dict.fromkeys(arguments.required + arguments.needs(arguments.check(own))))


def _shared_out(names: Sequence[str], given: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Each rule's settings. `RULE.KEY` is for one rule, and beats a plain key."""
    own: dict[str, dict[str, Any]] = {name: {} for name in names}
    for key, value in given.items():
        if key not in RULES:
            for name in _takers(key, names):
                own[name][key] = value
    for name in [key for key in given if key in RULES]:
        require(name in own, f"--set {name}: that rule is not among those asked for")
        require(isinstance(given[name], dict), f"--set {name}: write it as {name}.KEY=VALUE")
        own[name] |= given[name]
    if "alaska_tier" in own:  # its settings decide the tier, so a wrong one must not get that far
        _wanted("alaska_tier", own["alaska_tier"])
    return own


def _takers(key: str, names: Sequence[str]) -> list[str]:
    """The rules that a plain key is for. A name such as `limit` means different things in each."""
    takers = [name for name in names if key in RULES[name].declaration.units or key == "limits"]
    known = {each for name in names for each in RULES[name].declaration.units}
    if not takers:
        hint = suggestion(key, [*sorted(known), *KEYS])
        raise InputError(f"--set {key}: no rule that was asked for takes it: {hint}")
    if len(takers) == 1:
        return takers
    is_data = key in RULES[takers[0]].arguments.data
    require(
        is_data or key in STOCK_FACTS,
        f"--set {key}: it is a setting of {listed(takers)}. Name the rule, as in "
        f"--set {takers[0]}.{key}=VALUE",
    )
    if key == "k":  # the growth rate, and not a control chart's allowance
        return [name for name in takers if RULES[name].declaration.units[key] == RATE]
    if key == "reference_years":  # elsewhere they have another purpose, and a default
        return [name for name in takers if name in LEVELS]
    return takers
