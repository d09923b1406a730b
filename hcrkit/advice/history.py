"""What rules advise now, and would have advised before, each time from the data then at hand."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hcrkit.advice.layout import Working
from hcrkit.advice.working import work_out
from hcrkit.errors import require
from hcrkit.rules.advice import Rule
from hcrkit.rules.published import TooFewDataError
from hcrkit.rules.signature import for_lag, reads

Rules = Mapping[str, Rule]


@dataclass(frozen=True, eq=False)
class AdviceHistory:
    """What `advice_history` returns.

    Parameters
    ----------
    table : pandas.DataFrame
        A row for each rule and advice year. Its columns are `last_data_year`, `previous` (the TAC
        in force) and `advice` in the unit of the catch, the `limit` that bound it, and `held`,
        which is true where too few data made the rule keep the TAC.
    working : dict
        Each rule's `Working` for the newest advice, and None where that was held.

    Examples
    --------
    >>> import pandas as pd
    >>> from hcrkit.mse import advice_history
    >>> from hcrkit.rules import index_ratio
    >>> table = pd.DataFrame({"index": [8, 10, 5]}, index=[2021, 2022, 2023])
    >>> history = advice_history({"Ratio": index_ratio}, table, previous=100, since=2022)
    >>> history.year, history.latest["change"].tolist()
    (2025, [-0.5])
    """

    table: pd.DataFrame
    working: Mapping[str, Working | None]

    @property
    def year(self) -> int:
        """The year of the newest advice."""
        return int(self.table.index.unique("year").max())

    @property
    def latest(self) -> pd.DataFrame:
        """Each rule's newest row, with the `earlier` advice and the relative `change` from it."""
        earlier = self.table["advice"].groupby("rule").shift()
        change = self.table["advice"] / earlier.where(earlier > 0) - 1
        return self.table.assign(earlier=earlier, change=change).xs(self.year, level="year")


def advice_history(
    rules: Rules | Callable[[int], Rules],
    table: pd.DataFrame,
    *,
    previous: pd.Series | float,
    since: int,
    indices: Sequence[str] | None = None,
    lag: int = 2,
    interval: int = 1,
) -> AdviceHistory:
    """Apply rules that give a catch to `table` as it stood in each year from `since` to its last.

    Data to year y give the advice for y + `lag`, and no later row is seen, so an added row changes
    no earlier advice.

    Parameters
    ----------
    rules : dict or function
        The rules by label; or a function of y that gives them, if settings depend on the year.
    table : pandas.DataFrame
        The data, as for `hcrkit.rules.work_out`.
    previous : pandas.Series or float
        The TAC in force for each y, in the unit of the catch. From one number, each rule builds on
        its own advice.
    since : int
        The last data year of the first decision.
    indices : list of str, optional
        The index columns. By default, those that start with "index".
    lag, interval : int
        Years from the last data to the advice, and between decisions.

    Returns
    -------
    AdviceHistory
        Every decision, and the working of the newest.

    Examples
    --------
    >>> import pandas as pd
    >>> from hcrkit.mse import advice_history
    >>> from hcrkit.rules import index_ratio
    >>> table = pd.DataFrame({"index": [8, 10, 5]}, index=[2021, 2022, 2023])
    >>> history = advice_history({"Ratio": index_ratio}, table, previous=100, since=2022)
    >>> history.table["advice"].tolist()
    [125.0, 62.5]
    """
    last = int(table.index.max())
    require(since <= last, f"advice cannot start from {since}: the data end in {last}")
    rows: dict[tuple[str, int], tuple[int, float, float, str, bool]] = {}
    working: dict[str, Working | None] = {}
    advice: dict[str, float] = {}
    for year in range(since, last + 1, interval):
        rules_then = rules(year) if callable(rules) else rules
        for name, rule in rules_then.items():
            if isinstance(previous, pd.Series):
                tac = previous.get(year)
            else:
                tac = advice.get(name, previous)
            require(tac is not None and np.isfinite(tac), f"no TAC in force is given for {year}")
            result = _apply(rule, table.loc[:year], indices, year, lag, float(tac))
            working[name] = result
            held = result is None
            advice[name] = float(tac) if result is None else result.advice
            limit = "" if result is None else result.limit
            rows[name, year + lag] = (year, tac, advice[name], limit, held)
    history = pd.DataFrame(
        list(rows.values()),
        pd.MultiIndex.from_tuples(rows, names=["rule", "year"]),
        ["last_data_year", "previous", "advice", "limit", "held"],
    )
    return AdviceHistory(history, working)


def _apply(
    rule: Rule, table: pd.DataFrame, indices: Sequence[str] | None, year: int, lag: int, tac: float
) -> Working | None:
    given = {"previous": tac} if "previous" in reads(for_lag(rule, lag)) else {}
    try:
        done = work_out(rule, table, indices=indices, until=year, advice_year=year + lag, **given)
    except TooFewDataError:
        return None
    require(done.quantity == "catch", "a history of advice needs rules that give a catch")
    return done
