"""`hcrkit rules --data`: which rules a user's tables allow, laid out for the terminal."""

from collections.abc import Iterable, Sequence

from hcrkit.advice.tiers import Tier, richest
from hcrkit.commands.rules_trial import ONE_INDEX, Trial, Trials
from hcrkit.commands.terminal import aligned, wrapped
from hcrkit.rules.description import as_typed
from hcrkit.rules.windows import spans
from hcrkit.wording import listed

CAUTION = (
    "Warning: do not choose a rule by its answer. Choose it for the data that you trust, test it "
    "by simulation, and agree on it before you see its advice. The spread between rules is not "
    "a range of safe catches, and a rule's defaults were set for its source's stock, not yours."
)
# How to supply what is not plain from its name. Anything else is a setting or a column.
SUPPLY = {
    "index": "an index (--index COLUMN)",
    ONE_INDEX: f"{ONE_INDEX} (--index COLUMN)",
    "previous": "the last advice or TAC (previous)",
    "mean_length": "length frequencies, or mean_length",
    "total_mortality": "catch at age, or total_mortality",
}


def blocks(found: Trials) -> list[str]:
    usable = [trial for trial in found.trials if trial.working]
    lacking = [trial for trial in found.trials if trial.lacks]
    one_short = [(_in_full(each.lacks[0]), each.rule) for each in lacking if len(each.lacks) == 1]
    further = [(listed(each.lacks), each.rule) for each in lacking if len(each.lacks) > 1]
    refusals = [(_refusal(trial), trial.rule) for trial in found.trials if trial.refusal]
    notes = [(note, trial.rule) for trial in usable for note in trial.notes]
    warnings = [
        (warning, trial.rule)
        for trial in found.trials
        if trial.working
        for warning in trial.working.warnings
    ]
    return [
        *_holdings(found),
        _tiers("ICES category", found.categories),
        _tiers("Alaska tier", found.tiers),
        wrapped(
            "The criteria are those of Nishida (2014). Each asks for reliable data, which a table "
            "cannot show: the body that gives the advice assigns the category."
        ),
        _advice(usable),
        wrapped(CAUTION),
        _remarks("Inferred from the data", notes),
        _remarks("Warnings", warnings),
        _remarks("These rules have their inputs, but give no advice", refusals),
        _remarks("One more input would open these, if it covers the years they read", one_short),
        _remarks("These need more", further),
        wrapped(
            "Give a setting with --set KEY=VALUE, and a series with --column NAME=COLUMN; previous "
            "is the last advice or TAC. "
            "`hcrkit advise RULE` shows a rule's working, and `hcrkit rules RULE` its settings."
        ),
    ]


def _holdings(found: Trials) -> list[str]:
    rows = [("Read as", "Column", "Years")]
    for role, series in found.holdings.series:
        rows.append((role, series.label, spans(series.values.index.tolist())))
    notes = list(found.files.notes)
    for table in found.files.by_age:
        notes.append(
            f"{table.path} is by age, and only a catch curve would read it, as the catch in "
            "numbers. If it is an index, name its ages, as in --ages 2-8."
        )
    if found.holdings.only_landings:
        notes.append("The catch is the landings alone: the table has no discards.")
    others = found.holdings.unrecognised
    if others:
        notes.append(
            f"Not used: {', '.join(others)}. Say what a column holds with --index COLUMN, or as in "
            "--column catch=COLUMN (repeat that to add columns up) or --column ssb=COLUMN."
        )
    table_of_series = aligned(rows) if found.holdings.series else "No column was recognised."
    return [table_of_series, "\n".join(map(wrapped, notes))]


def _tiers(system: str, tiers: Sequence[Tier]) -> str:
    best = richest(tiers)
    heading = f"{system}: {best.name} at best" if best else f"{system}: none"
    rows = [
        (f"  {tier.name}", tier.criterion, f"lacks {listed(tier.lacks)}" if tier.lacks else "held")
        for tier in tiers
    ]
    return f"{heading}\n{aligned(rows)}"


def _advice(usable: Sequence[Trial]) -> str:
    """In the catalogue's order, and never by size. A rate is kept apart from the catches."""
    if not usable:
        return "No rule gives advice from these data and settings."
    tables = []
    for quantity, title in (("catch", "Catch"), ("fishing_mortality", "F")):
        rows = []
        for trial in usable:
            working = trial.working
            if working is None or working.quantity != quantity:
                continue
            advice = _rounded(working.advice)
            # Rules that build on different limits can differ for that reason alone.
            previous = working.steps.get("previous")
            base = "" if previous is None else _rounded(float(previous))
            settings = ", ".join(f"{key}={as_typed(x)}" for key, x in trial.settings.items())
            years = spans(list(working.years))
            rows.append((trial.rule, advice, years, base, working.limit, settings))
        if rows:
            header = ("Rule", title, "For", "Previous", "Bound by", "Settings given or inferred")
            tables.append(aligned([header, *rows], right=1))
    return "\n\n".join(tables)


def _rounded(value: float) -> str:
    return as_typed(float(f"{value:.5g}"))


def _in_full(name: str) -> str:
    return SUPPLY.get(name, name)


def _refusal(trial: Trial) -> str:
    """Without the rule's name, so that rules with one cause are listed together."""
    return trial.refusal.removeprefix(f"{trial.rule}: ")


def _grouped(remarks: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    """Each text once, with the rules that it concerns."""
    groups: dict[str, list[str]] = {}
    for text, rule in remarks:
        groups.setdefault(text, []).append(rule)
    return groups


def _remarks(heading: str, remarks: Sequence[tuple[str, str]]) -> str:
    lines = [
        "  " + wrapped(f"{', '.join(rules)}: {text}", indent=4)
        for text, rules in _grouped(remarks).items()
    ]
    return "\n".join([heading, *lines]) if lines else ""
