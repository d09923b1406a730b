"""The conditioning checks that apply to a leaf study."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from hcrkit.checks.limits import BOUND, CheckResult
from hcrkit.checks.results import ConditioningChecks
from hcrkit.io.history import medians
from hcrkit.leaf.history import RECENT
from hcrkit.leaf.inputs import Paper
from hcrkit.models import FromNumbers
from hcrkit.models.draws import Draws

if TYPE_CHECKING:
    from hcrkit.leaf.study import LeafStudy

HINDCAST = 5  # years


def leaf_checks(study: "LeafStudy", run: xr.Dataset) -> ConditioningChecks:
    p = study.parameters
    history = study.history
    data = history.data
    curve = str(run["scenario"].values[0])
    # Peels of a fit to a survey without noise could show no fault.
    peels = HINDCAST if p.tables and p.tables.survey else 0
    checks = ConditioningChecks(_on_bounds(p.paper)).with_fit(
        study.fit, study.sample.diagnostics, peels
    )
    past = history.series.loc[: history.last_real_year]
    if p.reconstruction and not p.tables:
        # A mean biology can give only the mean SSB of its years. Then come the fixed TACs' years.
        spawners = (history.numbers * data.maturity * data.stock_weight).sum(axis=1)
        printed = past["ssb"].tail(RECENT)
        model = study.model(curve)
        draws = Draws(p.seed, range(len(study.sample.ssb)))
        _, first_year = model.start(draws, 1)
        _, second_year = first_year.fish(np.full(len(draws), p.fixed_tacs[0]))
        opening = np.median([first_year.ssb, second_year.ssb], axis=1)
        ours = [spawners[printed.index].mean(), *opening]
        checks = checks.with_source(ssb=(ours, [printed.mean(), *p.reconstruction.next_ssb]))

    catch = past["catch"].dropna()
    if catch.empty or (p.tables and not p.tables.total_catch):
        return checks
    caught = medians(history.source, "caught")
    checks = checks.with_source(catch=((caught * data.catch_weight).sum(axis=1), catch))
    first = int(catch.tail(HINDCAST).index[0])
    start = FromNumbers(history.numbers.loc[first].to_numpy())
    model = replace(study.model(curve), initial=start, first_year=first)
    highest = float(run["tac"].sel(year=study.advice_year).median("replicate").max())
    checks = checks.with_hindcast(model, catch, past["fishing_mortality"])
    return checks.with_advice(highest, catch)


def _on_bounds(paper: Paper) -> Iterator[CheckResult]:
    ends = [name for name, span in paper.ranges.items() if paper.calibrated.get(name) in span]
    if paper.ranges:
        problem = f"The calibration left {len(ends)} of its inputs at an end of the range."
        yield BOUND.judged(len(ends), problem, f"Check the range of {', '.join(ends)}.")
