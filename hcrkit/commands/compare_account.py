"""The account of `hcrkit compare`: a report's own tables of changes, as plain text."""

from hcrkit.commands.compare_reports import BuiltReport, changed_inputs, changed_tables
from hcrkit.commands.terminal import aligned, wrapped
from hcrkit.report.exhibit import Table
from hcrkit.report.exhibits import changes as shown
from hcrkit.report.saying import Say
from hcrkit.studies.annual import differences
from hcrkit.studies.annual.record import Record
from hcrkit.studies.annual.rerun import Source
from hcrkit.studies.annual.steps import split

say = Say()


def account(old: BuiltReport, new: BuiltReport) -> list[str]:
    """Blocks of text. Some may be empty."""
    if old.record is None or new.record is None:
        blocks = _without_studies(old, new, "there is no record of a study in both reports")
    elif reason := differences.why_not_comparable(old.record, new.record):
        blocks = _without_studies(old, new, reason)
    else:
        blocks = _of_studies(old, new, old.record, new.record)
    if old.version != new.version:
        blocks.append(f"hcrkit changed from version {old.version} to {new.version}.")
    return blocks


def _of_studies(before: BuiltReport, after: BuiltReport, old: Record, new: Record) -> list[str]:
    if new.since == old.digest:  # its build had the notebook's own rules and model at hand
        steps = new.steps
    else:
        old_data = Source.of_files(old, before.files)
        new_data = Source.of_files(new, after.files)
        steps = split(old, new, old_data, new_data)
    settings = differences.changed_settings(old, new)
    moved = shown.history_phrases(old, new)
    return [
        wrapped(_headline(old, new)),
        _text(shown.steps_table(old, new, steps)),
        _text(shown.data_table(old, new)) or "The data are the same.",
        _text(shown.settings_table(settings, most=None)) or "The settings are the same.",
        _text(shown.points_table(old, new)) or "The reference points are the same.",
        wrapped(f"The new assessment moves {say.listed(moved)}.") if moved else "",
        _listing("Input files", changed_inputs(before, after)),
    ]


def _headline(old: Record, new: Record) -> str:
    weight = Say(new.unit).weight
    was = old.advised.advice
    now = new.advised.advice
    change = f", a change of {say.percent(now / was - 1, 1, signed=True)}" if was else ""
    return say.sentences(
        f"The TAC goes from {weight(was)} for {old.period} (data to {old.last_data_year}) to "
        f"{weight(now)} for {new.period} (data to {new.last_data_year}){change}",
        old.withheld and f"The old one is not advice: {say.listed(old.withheld)}",
        new.withheld and f"The new one is not advice: {say.listed(new.withheld)}",
    )


def _without_studies(old: BuiltReport, new: BuiltReport, reason: str) -> list[str]:
    keys = differences.changed_keys(old.parameters, new.parameters)
    return [
        wrapped(f"The advice is not compared: {reason}."),
        _text(shown.settings_table(keys, most=None)) or "The parameters are the same.",
        _listing("Input files", changed_inputs(old, new)),
        _listing("Tables", changed_tables(old, new)),
    ]


def _listing(subject: str, rows: list[tuple[str, str]]) -> str:
    if not rows:
        return f"The {subject.lower()} are the same."
    return f"{subject} that differ.\n{aligned(rows)}"


def _text(table: Table | None) -> str:
    if table is None:
        return ""
    rows = [list(table.frame.columns), *table.frame.to_numpy().tolist()]
    return f"{wrapped(table.caption)}\n{aligned(rows)}"
