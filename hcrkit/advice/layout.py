"""One year's advice, laid out so that a meeting can check it by hand."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hcrkit.rules.advice import Advice
from hcrkit.rules.description import as_typed
from hcrkit.rules.windows import Account, label, spans
from hcrkit.wording import listed

MOST_LISTED = 7  # longer windows show their years without the values
ACRONYMS = ("abc", "cusum", "cv", "dcac", "f", "m", "ofl", "sd", "ssb", "tac")


@dataclass(frozen=True)
class Working:
    """One year's advice, as `work_out` returns it.

    Parameters
    ----------
    advice : float
        A catch in the unit of the data, or a fishing mortality a year.
    quantity : str
        "catch" or "fishing_mortality".
    year, last_data_year : int or None
        The first year of the advice, and the last of the data.
    limit : str
        The limits that changed the raw advice; empty if none did.
    steps : dict
        Each term by name.
    years_used, years_dropped : dict
        The years behind each term, and those that it had to do without.
    notes : tuple of str
        How the table was read. The warnings follow, each after "Warning: ".
    rows : tuple
        The term, value and note of each line of `table`, warnings included.
    warnings : tuple of str
        What to check before the advice is used.
    years : tuple of int
        Every year for which the advice holds.

    Examples
    --------
    >>> from hcrkit.rules import index_ratio, work_out
    >>> work_out(index_ratio, index=[8, 10], previous=100).rows[-1]
    ('Final advice', '125', 'catch')
    """

    advice: float
    quantity: str
    year: int | None
    last_data_year: int | None
    limit: str
    steps: Mapping[str, float | str]
    years_used: Mapping[str, list[int]]
    years_dropped: Mapping[str, list[int]]
    notes: tuple[str, ...]
    rows: tuple[tuple[str, str, str], ...]
    warnings: tuple[str, ...] = ()
    years: tuple[int, ...] = ()

    @property
    def table(self) -> pd.DataFrame:
        """The rows as text."""
        return pd.DataFrame(list(self.rows), columns=["Term", "Value", "Note"])

    def _repr_html_(self) -> str:
        return self.table.to_html(index=False)


def laid_out(
    advice: Advice,
    last: int | None,
    year: int | None,
    interval: int,
    surveys: Sequence[str],
    notes: Sequence[str],
) -> Working:
    accounts = accounts_of(advice, last, surveys)
    steps = dict(_steps(advice, surveys))
    limit = ", ".join(_limits_that_bound(advice))
    warnings = [*advice.warnings, *_gaps(accounts, last)]
    years = list(range(year, year + interval)) if year else []
    period = f" for {listed(years)}" if years else ""

    rows = [("Warning", "", warning) for warning in warnings]
    if last:
        rows.append(("Last data year", str(last), ""))
    for term, account in accounts.items():
        if term not in steps:
            rows.append((_title(term), "", _years_note(account)))
    for term, value in steps.items():
        rows.append(_row(term, value, accounts.get(term)))
    rows.append(("Limit that bound", limit or "none", ""))
    rows.append(
        ("Final advice", as_typed(advice.value), advice.quantity.replace("_", " ") + period)
    )

    dropped = {term: sorted(each.missing + each.zero) for term, each in accounts.items()}
    return Working(
        advice=float(advice.value),
        quantity=advice.quantity,
        year=year,
        last_data_year=last,
        limit=limit,
        steps={term: value for term, value in steps.items() if value is not None},
        years_used={term: list(each.used) for term, each in accounts.items() if each.enough},
        years_dropped={term: years for term, years in dropped.items() if years},
        notes=(*notes, *(f"Warning: {warning}" for warning in warnings)),
        rows=tuple(rows),
        warnings=tuple(warnings),
        years=tuple(years),
    )


def _gaps(accounts: Mapping[str, Account], last: int | None) -> Iterator[str]:
    for term, each in accounts.items():
        if (last or 0) in each.zero and term != "lowest_index":
            yield f"{term} drops the last value, a zero, so the advice may hide a collapse."
    reaching = [
        each for each in accounts.values() if last in (*each.used, *each.missing, *each.zero)
    ]
    if reaching and all(last in each.missing for each in reaching):
        yield f"No series that the rule reads has a value for {last}, the last data year."


def accounts_of(advice: Advice, last: int | None, surveys: Sequence[str]) -> dict[str, Account]:
    return {each.term: each for window in advice.windows for each in window.accounts(last, surveys)}


def _steps(advice: Advice, surveys: Sequence[str]) -> Iterator[tuple[str, float | str | None]]:
    """Plain values, one for each survey where they differ by survey; None for one left out."""
    for term, value in {**advice.steps, "raw_advice": _raw(advice)}.items():
        if term == "after_floor" and _raw(advice) >= 0:
            continue
        items = np.ravel(value).tolist()
        for place, item in enumerate(items):
            name = label(term, place, len(items), surveys) if np.ndim(value) else term
            left_out = isinstance(item, float) and not np.isfinite(item)
            yield name, None if left_out else item


def _raw(advice: Advice) -> float:
    return advice.steps.get("raw_advice", advice.value)


def _limits_that_bound(advice: Advice) -> Iterator[str]:
    before = _raw(advice)
    for term, after in advice.steps.items():
        if term == "catch_at_f":  # later limits act on the TAC
            before = after
        if term.startswith("after_"):
            if not np.isclose(after, before, rtol=1e-11, atol=0):
                yield term.removeprefix("after_").replace("_", " ")
            before = after


def _title(term: str) -> str:
    name, bracket, survey = term.partition(" [")
    text = " ".join(word.upper() if word in ACRONYMS else word for word in name.split("_"))
    return text[:1].upper() + text[1:] + bracket + survey


def _row(term: str, value: float | str | None, account: Account | None) -> tuple[str, str, str]:
    if isinstance(value, str):
        return _title(term), "", value
    shown = "left out" if value is None else as_typed(value)
    note = _years_note(account) if account else ""
    if term == "lowest_index" and account and len(account.used) > MOST_LISTED:
        lowest_year = min(account.used, key=lambda year: account.used[year])
        note = f"{lowest_year}, the lowest of {note}"
    return _title(term), shown, note


def _years_note(account: Account) -> str:
    if list(account.used) == [0] and not account.dropped:  # a bare number, with no year to give
        return ""
    if len(account.used) > MOST_LISTED:
        used = f"{spans(list(account.used))} ({len(account.used)} years)"
    else:
        used = ", ".join(f"{spans([year])}:\xa0{as_typed(x)}" for year, x in account.used.items())
    parts = [used] if used else []
    if account.dropped:
        parts.append(f"dropped {account.dropped}")
    if not account.enough:
        parts.append("too few years")
    return "; ".join(parts)
