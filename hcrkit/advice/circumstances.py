"""Exceptional circumstances: new data that the evaluation did not foresee, or too few data."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, is_dataclass, replace

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.assessment.series_checks import UNIT_LEAP
from hcrkit.errors import require
from hcrkit.models.interface import Observer
from hcrkit.models.scenario import Scenario
from hcrkit.mse.procedure import Procedure
from hcrkit.mse.simulation import simulate
from hcrkit.rules.advice import Rule


@dataclass(frozen=True, eq=False)
class Circumstances:
    """What `check_circumstances` returns.

    Parameters
    ----------
    table : pandas.DataFrame
        A row for each survey and new year: the `observed` value and the projection's `low`,
        `median` and `high`, in the survey's unit; the `percentile` of the value in it; and the
        `outcome`, which is inside, below, above or missing.
    projected : pandas.DataFrame
        A column for each of those rows, and a row for each replicate.
    reasons : tuple of str
        A plain sentence for each flag, and empty when there is none.
    false_alarm : float
        The chance of some value falling outside if the model is right.

    Examples
    --------
    >>> import pandas as pd
    >>> from hcrkit.models import ProductionModel, Survey
    >>> from hcrkit.mse import Scenario, check_circumstances
    >>> model = ProductionModel(b0=1000, fmsy=0.2, biomass=500, first_year=2025)
    >>> earlier = Scenario(model, {"indices": [Survey(cv=0.1)]}, fixed_tacs=[100])
    >>> check_circumstances(earlier, pd.DataFrame({"Spring": {2025: 500}}), least=1).exceptional
    False
    """

    table: pd.DataFrame
    projected: pd.DataFrame
    reasons: tuple[str, ...]
    false_alarm: float

    @property
    def exceptional(self) -> bool:
        return bool(self.reasons)


def check_circumstances(
    earlier: Scenario,
    observed: pd.DataFrame,
    *,
    observation: str = "indices",
    procedure: Procedure | Rule | None = None,
    level: float = 0.95,
    most_missing: int = 1,
    window: int = 5,
    least: int = 3,
    ended: Collection[str] = (),
    catch: pd.Series | None = None,
    held: bool = False,
    replicates: int = 4000,
    seed: int = 1,
) -> Circumstances:
    """Compare the years since `earlier` was conditioned with what it projected for them.

    Parameters
    ----------
    earlier : Scenario
        It must have seen none of those years.
    observed : pandas.DataFrame
        A row a year, and a column for each observer in order, in that observer's unit.
    observation : str
        The name under which the scenario has those observers.
    procedure : Procedure or function, optional
        What sets the projected TACs. By default the last TAC stays.
    level : float
        A value outside this central share of its projection raises a flag.
    most_missing : int
        So do more surveys missing in the last year than this, or all of them.
    window, least : int
        So does a survey with fewer than `least` values in the last `window` years.
    ended : list of str
        Surveys that are not checked.
    catch : pandas.Series, optional
        Catch by year. A new one so small that its unit is in doubt raises a flag.
    held : bool
        Raises a flag which says that the rule in use had too few data to advise.
    replicates, seed : int
        The size and the seed of the projection.

    Returns
    -------
    Circumstances
        The envelopes, and the reason for each flag.

    Examples
    --------
    >>> import pandas as pd
    >>> from hcrkit.models import ProductionModel, Survey
    >>> from hcrkit.mse import Scenario, check_circumstances
    >>> model = ProductionModel(b0=1000, fmsy=0.2, biomass=500, first_year=2025)
    >>> earlier = Scenario(model, {"indices": [Survey(cv=0.1)]}, fixed_tacs=[100])
    >>> check = check_circumstances(earlier, pd.DataFrame({"Spring": {2025: 200}}), least=1)
    >>> check.table["outcome"].tolist()
    ['below']
    """
    require(0 < level < 1, f"the envelope's level must lie between 0 and 1, not {level:g}")
    years = range(earlier.model.first_year, observed.index.max() + 1)
    require(years, f"the data end in {years.stop - 1}, before the projection from {years.start}")
    paths = _project(earlier, observation, procedure, len(years), replicates, seed)
    require(
        paths.shape[1] == observed.shape[1] * len(years),
        f"the data have {observed.shape[1]} columns, but the scenario observes "
        f"{paths.shape[1] // len(years)} as {observation}: give one for each, in order",
    )
    cells = pd.MultiIndex.from_product([observed.columns, years], names=["survey", "year"])
    projected = pd.DataFrame(paths, columns=cells).drop(columns=list(ended), level="survey")
    observed = observed.drop(columns=list(ended))
    new_values = observed.reindex(years).unstack().set_axis(projected.columns)
    table = _compare(new_values, projected, level)
    outside = (projected.lt(table["low"]) | projected.gt(table["high"])) & table["observed"].notna()
    reasons = _outside(table, level) + _missing(observed, most_missing, window, least)
    if catch is not None:
        reasons += _tiny(catch, years)
    if held:
        reasons.append("Too few data remain for the rule that gives the advice.")
    return Circumstances(table, projected, tuple(reasons), float(outside.any(axis=1).mean()))


def _hold(previous: Floats) -> Floats:
    return previous


def _project(
    scenario: Scenario,
    name: str,
    rule: Procedure | Rule | None,
    years: int,
    replicates: int,
    seed: int,
) -> Floats:
    """A row a replicate, and a column a survey and year."""
    require(name in scenario.observations, f"the scenario does not observe {name}")
    given = scenario.observations[name]
    complete: Observer | tuple[Observer, ...]
    if isinstance(given, Sequence):
        complete = tuple(_without_gaps(observer) for observer in given)
    else:
        complete = _without_gaps(given)
    run = simulate(
        replace(scenario, observations={**scenario.observations, name: complete}),
        {"earlier": rule or _hold},
        years=years,
        replicates=replicates,
        seed=seed,
        record=[name],
        label="projecting envelopes",
    )
    return run[name].transpose("replicate", ..., "year").to_numpy().reshape(replicates, -1)


def _without_gaps(observer: Observer) -> Observer:
    if is_dataclass(observer) and hasattr(observer, "missing_years"):
        return replace(observer, missing=0.0, missing_years=())
    return observer


def _compare(observed: pd.Series, projected: pd.DataFrame, level: float) -> pd.DataFrame:
    low, median, high = np.nanquantile(projected, [(1 - level) / 2, 0.5, (1 + level) / 2], axis=0)
    cases = [observed.isna(), observed < low, observed > high]
    columns = {
        "observed": observed,
        "low": low,
        "median": median,
        "high": high,
        "percentile": 100 * projected.lt(observed).mean().where(observed.notna()),
        "outcome": np.select(cases, ["missing", "below", "above"], "inside"),
    }
    return pd.DataFrame(columns)


def _outside(table: pd.DataFrame, level: float) -> list[str]:
    return [
        f"{survey} in {year} ({_number(row['observed'])}) is {row['outcome']} its "
        f"{100 * level:g}% envelope of {_number(row['low'])} to {_number(row['high'])}."
        for (survey, year), row in table.iterrows()
        if row["outcome"] in ("below", "above")
    ]


def _missing(observed: pd.DataFrame, most: int, window: int, least: int) -> list[str]:
    last = observed.index.max()
    absent = list(observed.columns[observed.loc[last].isna()])
    reasons = []
    if absent and len(absent) > min(most, observed.shape[1] - 1):
        reasons.append(f"Too many surveys are missing in {last}: {', '.join(map(str, absent))}.")
    counts = observed[observed.index > last - window].count()
    return reasons + [
        f"{survey} has values for {count} of the last {window} years, and needs {least}."
        for survey, count in counts[counts < least].items()
    ]


def _tiny(catch: pd.Series, years: range) -> list[str]:
    usual = catch.loc[: years.start - 1].tail(3).min()
    return [
        f"The catch in {year} ({_number(value)}) is under 1% of those before it: check its unit."
        for year, value in catch.reindex(years).items()
        if 0 < value < usual / UNIT_LEAP
    ]


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"
