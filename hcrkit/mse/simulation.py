"""Every rule in every scenario, split into pieces for the workers and labelled."""

from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from hcrkit.compute.workers import run_all
from hcrkit.errors import InputError, require
from hcrkit.models.draws import BLOCK, Draws
from hcrkit.models.scenario import Scenario
from hcrkit.mse.manager import series_needed
from hcrkit.mse.piece import Summary, join, run_piece
from hcrkit.mse.procedure import Procedure
from hcrkit.mse.reference_set import ReferenceSet, allocation
from hcrkit.rules.advice import Rule

RECORD = ("ssb", "catch", "tac", "fishing_mortality")

# A piece is the unit of work, of memory and of caching. Its size changes no result. With many
# more replicates, neighbouring cores push each other's numbers at age out of the cache they share.
PIECE_REPLICATES = 5_000
PIECE_RULES = 10
PIECE_BYTES = 200e6

MAX_REPLICATE_YEARS = 1e10
MAX_FITS = 5e6
MAX_RESULT_BYTES = 1.5e9


def simulate(
    scenarios: Scenario | ReferenceSet | Mapping[Any, Scenario | ReferenceSet],
    rules: Mapping[Any, Procedure | Rule],
    *,
    years: int,
    replicates: int,
    seed: int,
    record: Sequence[str] = RECORD,
    history: bool = False,
    summarise: Summary | None = None,
    label: str = "simulating",
) -> xr.Dataset:
    """Run each rule in each scenario on common draws.

    Parameters
    ----------
    scenarios : Scenario, ReferenceSet, or dict of them
        By name. A single one is called "base".
    rules : dict of Procedure or function
        By name. A bare function gets the default calendar of `Procedure`.
    years, replicates : int
        The number of projected years, and of projections. The models of a set share the latter.
    seed : int
        Fixes the draws.
    record : sequence of str, default ("ssb", "catch", "tac", "fishing_mortality")
        The series kept. It also takes `recruits`, `landings`, `discards`, `removals`, `ssb_f0`,
        `depletion` (spawning biomass over `ssb_f0`), the name of an observation (which brings its
        `NAME_q`), and `estimated_ssb` and its like.
    history : bool, default False
        Adds the simulated years before the projection.
    summarise : function, optional
        Shrinks a large run piece by piece, from a Dataset to a Dataset. It gets some of the
        replicates of one rule in one scenario, and must treat each replicate alone.
    label : str, default "simulating"
        Shown with the progress.

    Returns
    -------
    xarray.Dataset
        The recorded series by scenario, rule, replicate and year, in the model's units; each
        replicate's reference points, such as `b0`; and its number of `decisions`, of which `held`
        kept the last TAC for want of data and `failed` for want of a fit. With a
        `ReferenceSet`, also each replicate's `model` and `weight`.

    Examples
    --------
    A stock of 500 grows by 100, and loses the catch.

    >>> from hcrkit.models import ProductionModel
    >>> from hcrkit.mse import Scenario, simulate
    >>> model = ProductionModel(b0=1000, fmsy=0.2, biomass=500, first_year=2025)
    >>> rules = {"low": lambda: 50, "high": lambda: 150}
    >>> run = simulate(Scenario(model), rules, years=2, replicates=1, seed=1)
    >>> run["ssb"].sel(year=2026).squeeze().round().values.tolist()
    [550.0, 450.0]
    """
    given = {"base": scenarios} if isinstance(scenarios, Scenario | ReferenceSet) else scenarios
    procedures = {
        name: rule if isinstance(rule, Procedure) else Procedure(rule)
        for name, rule in rules.items()
    }
    require(given and procedures, "simulate needs at least one scenario and one rule")
    require(min(years, replicates) >= 1, "years and replicates must be at least 1")
    require(seed >= 0, "seed must not be negative")
    fitted = [name for name, procedure in procedures.items() if _fits_a_model(procedure)]
    years_a_rule = len(given) * replicates * years
    _check_size(
        replicate_years=years_a_rule * len(procedures),
        fits=years_a_rule * len(fitted),
        bytes_each=0 if summarise else 8 * len(record),
    )
    stacked = {
        name: each.stacked(replicates) if isinstance(each, ReferenceSet) else each
        for name, each in given.items()
    }
    _check_data(stacked, procedures)

    # A piece runs one group of rules, in one scenario, for one range of replicates.
    groups = _rule_groups(procedures, size=1 if fitted else PIECE_RULES)
    ranges = [_replicate_ranges(group, replicates, years, len(record)) for group in groups]
    calls = {}
    for place, group in enumerate(groups):
        for span in ranges[place]:
            # Scenarios innermost, so that one after another can reuse the same draws.
            for name, scenario in stacked.items():
                draws = Draws(seed, span)
                calls[name, place, span] = partial(
                    run_piece, scenario, group, draws, years, tuple(record), history, summarise
                )
    done = dict(zip(calls, run_all(list(calls.values()), label), strict=True))

    by_scenario = []
    for name in stacked:
        by_group = []
        for place, spans in enumerate(ranges):
            pieces = [done.pop((name, place, span)) for span in spans]
            by_group.append(join(pieces, "replicate"))
        by_scenario.append(join(by_group, "rule"))
    run = xr.concat(by_scenario, "scenario", data_vars="all", join="outer")
    if any(isinstance(each, ReferenceSet) for each in given.values()):
        run = _with_weights(run, list(given.values()), replicates)
    return run.assign_coords(scenario=list(given))


def _fits_a_model(procedure: Procedure) -> bool:
    return bool(procedure.assessment and procedure.assessment.reads)


def _check_data(
    scenarios: Mapping[Hashable, Scenario], procedures: Mapping[Hashable, Procedure]
) -> None:
    """Refuse, before any work is done, a rule that reads what a scenario does not supply."""
    for name, procedure in procedures.items():
        for scenario in scenarios.values():
            try:
                series_needed(scenario, procedure)
            except InputError as error:
                raise InputError(f"rule {name}: {error}") from None


def _check_size(replicate_years: int, fits: int, bytes_each: int) -> None:
    for size, limit, what in (
        (replicate_years, MAX_REPLICATE_YEARS, "replicate-years"),
        (fits, MAX_FITS, "assessment fits"),
        (replicate_years * bytes_each, MAX_RESULT_BYTES, "bytes of results"),
    ):
        require(
            size <= limit,
            f"this run needs {size:,.0f} {what} and the limit is {limit:,.0f}: "
            "use fewer replicates, years, rules or scenarios",
        )


def _rule_groups(
    procedures: Mapping[Hashable, Procedure], size: int
) -> list[dict[Hashable, Procedure]]:
    named = list(procedures.items())
    return [dict(named[first : first + size]) for first in range(0, len(named), size)]


def _replicate_ranges(
    group: Mapping[Hashable, Procedure], replicates: int, years: int, recorded: int
) -> list[range]:
    if any(_fits_a_model(procedure) for procedure in group.values()):
        size = BLOCK
    else:
        series = len(group) * recorded + 8  # draws and data take about 8 series more
        fit_in_memory = int(PIECE_BYTES // (8 * years * series))
        size = max(min(PIECE_REPLICATES, fit_in_memory), 1)
    return [range(first, min(first + size, replicates)) for first in range(0, replicates, size)]


def _with_weights(
    run: xr.Dataset, scenarios: Sequence[Scenario | ReferenceSet], replicates: int
) -> xr.Dataset:
    """Add each replicate's `model` and `weight`. A single scenario counts as a set of one."""
    models = []
    weights = []
    for scenario in scenarios:
        shares = scenario.shares if isinstance(scenario, ReferenceSet) else np.ones(1)
        model, weight = allocation(shares, replicates)
        models.append(model)
        weights.append(weight)
    dims = ("scenario", "replicate")
    return run.assign(model=(dims, np.array(models)), weight=(dims, np.array(weights)))
