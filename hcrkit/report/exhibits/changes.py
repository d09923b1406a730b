"""What differs between two records. The tables hold text, which `hcrkit compare` prints too."""

import statistics
from collections.abc import Iterable, Sequence
from dataclasses import asdict

import pandas as pd
from matplotlib.ticker import MaxNLocator
from pydantic import JsonValue

from hcrkit.conditioning.units import same_unit
from hcrkit.report.exhibit import Figure, Table
from hcrkit.report.exhibits.labels import four_figures, say, weight_format, with_unit
from hcrkit.report.figures import plain, subplots
from hcrkit.studies.annual import differences, steps
from hcrkit.studies.annual.differences import ChangedKey, Revision
from hcrkit.studies.annual.record import Point, Record, Step
from hcrkit.studies.points import point_label

MOST_NAMED = 8  # values of one series; more are summarised
MOST_SETTINGS = 30
NONE = "none"
CAUSES = {
    steps.REMAINDER: "not reproduced",
    steps.REVISED: "revised data",
    steps.NEW_YEAR: "the new year",
    steps.SETTINGS: "changed settings",
}
HISTORY = {"ssb": "Biomass", "fishing_mortality": "Fishing mortality", "recruits": "Recruits"}


def step_name(step: Step) -> str:
    return say.listed(CAUSES.get(cause, cause) for cause in step.causes)


def step_changes(old: Record, taken: Sequence[Step]) -> dict[str, float]:
    changes = {}
    advice = old.advised.advice
    for step in taken:
        changes[step_name(step)] = step.advice - advice
        advice = step.advice
    return changes


def steps_table(old: Record, new: Record, taken: Sequence[Step]) -> Table:
    start = old.advised.advice
    form = weight_format(pd.Series([start, *(step.advice for step in taken)]))

    def rounded(advice: float) -> float:
        return float(format(advice, form).replace(",", ""))

    def row(name: str, before: float, after: float) -> tuple[str, str, str]:
        change = rounded(after) - rounded(before)  # so that the printed figures add up too
        shown = format(change, f"+{form}").replace("-", "−") if change else "0"
        return name, shown, format(after, form)

    rows = [(_tac_name(old), "", format(start, form))]
    advice = start
    for step in taken:
        rows.append(row(step_name(step).capitalize(), advice, step.advice))
        advice = step.advice
    rows.append(row(f"{_tac_name(new)}, in all", start, advice))

    is_joined = any(len(step.causes) > 1 for step in taken)
    has_remainder = any(steps.REMAINDER in step.causes for step in taken)
    caption = say.sentences(
        "The change in the TAC, one cause at a time. Each step keeps those above it, so another "
        "order would divide the same total differently",
        has_remainder
        and "“Not reproduced” is what the old data and settings do not explain, such "
        "as a change in hcrkit or in the notebook",
        is_joined and "Causes share a row where the TAC between them could not be worked out",
        _has_found_values(old)
        and "Tuned settings and points estimated by simulation keep their "
        "old values until the last step",
    )
    numbers = pd.DataFrame(
        {
            "step": ["old", *("+".join(step.causes) for step in taken)],
            "change": [0.0, *step_changes(old, taken).values()],
            "advice": [start, *(step.advice for step in taken)],
        }
    )
    columns = ["Step", with_unit("Change", new.unit), with_unit("TAC", new.unit)]
    return _table(rows, columns, "change-steps", caption, numbers)


def _tac_name(record: Record) -> str:
    if record.advised.given:
        return f"Advice for {record.period}"
    return f"TAC for {record.period} (not advice)"


def _has_found_values(record: Record) -> bool:
    points = record.stated.get("reference_points")
    if isinstance(points, dict) and "estimate" in points.values():
        return True
    return any(each.basis in differences.FOUND for each in record.advised.settings.values())


def data_table(old: Record, new: Record) -> Table | None:
    added, revised = differences.changed_data(old, new)
    rows = []
    for series, values in _by_series(revised).items():
        if len(values) > MOST_NAMED:
            rows.append((series, _years(values), "", "", _summary(values)))
        else:
            rows += [_value_row(value) for value in values]
    for series, values in _by_series(added).items():
        if len(values) > MOST_NAMED or values[0].age is not None:
            kind = "new" if values[0].old is None else "removed"
            rows.append((series, _years(values), "", "", say.count(len(values), f"{kind} value")))
        else:
            rows += [_value_row(value, absent="") for value in values]
    if not rows:
        return None
    numbers = pd.DataFrame([asdict(value) for value in revised + added]).astype({"age": "Int64"})
    numbers["revised"] = [True] * len(revised) + [False] * len(added)
    columns = ["Series", "Year", "Old", "New", "Change"]
    return _table(rows, columns, "changed-data", "Revised data, and then new data.", numbers)


def revision_phrases(old: Record, new: Record) -> list[str]:
    """Such as "Autumn in 2018 (from 10.5 to 12)"."""
    _, revised = differences.changed_data(old, new)
    phrases = []
    for series, values in _by_series(revised).items():
        if len(values) > MOST_NAMED:
            phrases.append(f"{series} in {_years(values)} ({_summary(values)})")
            continue
        for value in values:
            name, year, was, now, _ = _value_row(value)
            phrases.append(f"{name} in {year} (from {was} to {now})")
    return phrases


def _by_series(values: Iterable[Revision]) -> dict[str, list[Revision]]:
    grouped: dict[str, list[Revision]] = {}
    for value in values:
        grouped.setdefault(value.series, []).append(value)
    return grouped


def _years(values: Sequence[Revision]) -> str:
    years = [value.year for value in values]
    return say.years(min(years), max(years))


def _value_row(value: Revision, absent: str = NONE) -> tuple[str, str, str, str, str]:
    name = value.series if value.age is None else f"{value.series}, age {value.age}"
    was, now = _told_apart(value.old, value.new)
    return name, str(value.year), was or absent, now or absent, _change(value.old, value.new)


def _told_apart(old: float | None, new: float | None) -> tuple[str, str]:
    """Six figures, or as many more as it takes to show a difference."""
    for figures in range(6, 12):
        was = _number(old, figures)
        now = _number(new, figures)
        if was != now:
            break
    return was, now


def _number(value: float | None, figures: int = 6) -> str:
    if value is None:
        return ""
    whole_digits = len(f"{abs(value):.0f}")
    return f"{value:,.{max(figures, whole_digits)}g}".replace("-", "−")


def _change(old: float | None, new: float | None) -> str:
    if old is None:
        return "new"
    if new is None:
        return "removed"
    return say.percent(new / old - 1, 1, signed=True) if old else "from zero"


def _summary(values: Sequence[Revision]) -> str:
    """For a series whose whole history moved."""
    moved = [value for value in values if value.old is not None and value.new is not None]
    shares = [value.new / value.old - 1 for value in moved if value.old and value.new is not None]
    parts = []
    if moved:
        parts.append(f"{say.count(len(moved), 'value')} moved")
    if shares:
        median = say.percent(statistics.median(shares), 1, signed=True)
        parts[0] += f" by {say.span(shares, 1, percent=True, signed=True)}, median {median}"
    if added := sum(value.old is None for value in values):
        parts.append(f"{say.count(added, 'value')} added")
    if removed := sum(value.new is None for value in values):
        parts.append(f"{say.count(removed, 'value')} removed")
    return "; ".join(parts)


def settings_table(changed: Sequence[ChangedKey], most: int | None = MOST_SETTINGS) -> Table | None:
    if not changed:
        return None
    columns = ["Setting", "Old", "New"]
    rows = [_setting_row(each) for each in changed]
    every = pd.DataFrame(rows, columns=["setting", "old", "new"])
    caption = "Settings that changed."
    if most and len(rows) > most:
        caption = f"The first {most} of the {len(rows)} settings that changed."
    return _table(rows[:most], columns, "changed-settings", caption, every)


def _setting_row(changed: ChangedKey) -> tuple[str, str, str]:
    if isinstance(changed.old, float) and isinstance(changed.new, float):
        was, now = _told_apart(changed.old, changed.new)
        return changed.key, was, now
    return changed.key, _typed(changed.old), _typed(changed.new)


def _typed(value: JsonValue) -> str:
    if value is None:
        return "not set"
    if isinstance(value, list):
        return f"[{', '.join(map(_typed, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.9g}" if isinstance(value, float) else str(value)


def points_table(old: Record, new: Record) -> Table | None:
    rows = []
    numbers = []
    for name, (was, now) in differences.changed_points(old, new).items():
        before = was.value if was else None
        after = now.value if now else None
        rows.append((point_label(name), _point(was), _point(now), _change(before, after)))
        numbers.append((name, before, was and was.basis, after, now and now.basis))
    if not rows:
        return None
    return _table(
        rows,
        ["Point", "Old", "New", "Change"],
        "changed-points",
        "Reference points that changed, each with its basis.",
        pd.DataFrame(numbers, columns=["point", "old", "old_basis", "new", "new_basis"]),
    )


def _point(point: Point | None) -> str:
    return f"{four_figures(point.value)} ({point.basis})" if point else NONE


def _histories(old: Record, new: Record) -> dict[str, pd.DataFrame]:
    """What both assessments estimate, in one unit."""
    names = [name for name in HISTORY if name in old.history and name in new.history]
    if "ssb" in names and not same_unit([old.ssb_unit, new.ssb_unit]):
        names.remove("ssb")
    return {
        name: pd.DataFrame({"old": old.history[name], "new": new.history[name]}).sort_index()
        for name in names
    }


def history_phrases(old: Record, new: Record) -> list[str]:
    """For each estimate that moved, its change in the last year that both assessments have."""
    phrases = []
    for name, both in _histories(old, new).items():
        shared = both[both["old"] > 0].dropna()
        shares = shared["new"] / shared["old"] - 1
        if shares.abs().max() >= 0.0005:  # less would print as 0.0%
            last = say.percent(shares.iloc[-1], 1, signed=True)
            span = say.span(shares, 1, percent=True, signed=True)
            phrases.append(
                f"{HISTORY[name].lower()} in {shares.index[-1]} by {last} ({span} over all years)"
            )
    return phrases


def history_figure(old: Record, new: Record, biomass: str) -> Figure | None:
    histories = _histories(old, new)
    if not histories:
        return None
    labels = HISTORY | {"ssb": with_unit(biomass.capitalize(), new.ssb_unit)}
    figure, grid = subplots(1, len(histories), squeeze=False)
    for axes, (name, both) in zip(grid.flat, histories.items(), strict=True):
        axes.plot(both["old"], color="0.7", linewidth=3.2, label=f"Data to {old.last_data_year}")
        axes.plot(both["new"], color="C0", linewidth=1.2, label=f"Data to {new.last_data_year}")
        axes.set(xlabel="Year", ylabel=plain(labels[name]), ylim=(0, 1.08 * both.max(axis=None)))
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    figure.legend(*grid.flat[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    moved = history_phrases(old, new)
    outcome = f"The new one moves {say.listed(moved)}." if moved else "The lines coincide."
    return Figure(
        figure,
        "changed-history",
        "The new assessment (thin line) over the old one (thick grey line): medians.",
        alt=f"A line for each assessment, by year. {outcome}",
        csv={"changed-history": pd.concat(histories, names=["quantity", "year"])},
    )


def _table(
    rows: Sequence[Sequence[str]], columns: list[str], label: str, caption: str, csv: pd.DataFrame
) -> Table:
    return Table(pd.DataFrame(rows, columns=columns), label, caption, save=False, csv={label: csv})
