"""One piece of a simulation: some rules in one scenario, for a range of replicates."""

from collections.abc import Callable, Hashable, Mapping, Sequence

import numpy as np
import xarray as xr

from hcrkit.arrays import Floats, Integers
from hcrkit.errors import InputError, require
from hcrkit.models.draws import Draws
from hcrkit.models.scenario import Scenario
from hcrkit.models.stacking import for_replicates
from hcrkit.mse.loop import Loop
from hcrkit.mse.procedure import Procedure

Summary = Callable[[xr.Dataset], xr.Dataset]


def join(parts: list[xr.Dataset], along: str) -> xr.Dataset:
    if len(parts) == 1:
        return parts[0]
    require(along in parts[0].dims, f"summarise must keep the {along} dimension")
    return xr.concat(parts, along, data_vars="minimal", compat="override", coords="minimal")


def run_piece(
    scenario: Scenario,
    procedures: Mapping[Hashable, Procedure],
    draws: Draws,
    years: int,
    record: Sequence[str],
    history: bool,
    summarise: Summary | None,
) -> xr.Dataset:
    loop = Loop(for_replicates(scenario, draws), draws, years)
    first = scenario.model.first_year
    earliest = first - len(loop.history) if history else first
    coordinates = {
        "replicate": np.asarray(draws.replicates),
        "year": np.arange(earliest, first + years),
    }
    runs = []
    for name, procedure in procedures.items():
        try:
            series, counts = loop.run(procedure, record, history)
        except InputError as error:
            raise InputError(f"rule {name}: {error}") from None
        variables = _labelled(series, counts, loop.constants(record))
        run = xr.Dataset(variables, {"rule": [name], **coordinates})
        runs.append(summarise(run) if summarise else run)
    return join(runs, "rule")


def _labelled(
    series: Mapping[str, Floats], counts: Mapping[str, Integers], constants: Mapping[str, Floats]
) -> dict[str, tuple[Sequence[str], np.ndarray]]:
    """One rule's arrays with their dimensions named, replicates moved to the front."""
    labelled: dict[str, tuple[Sequence[str], np.ndarray]] = {}
    for name, values in series.items():
        inner = _inner(name, values.ndim - 2)
        labelled[name] = ("rule", "replicate", *inner, "year"), values.swapaxes(0, -1)[None]
    for name, count in counts.items():
        labelled[name] = ("rule", "replicate"), count[None]
    for name, values in constants.items():
        inner = _inner(name.removesuffix("_q"), values.ndim - 1)
        labelled[name] = ("replicate", *inner), np.moveaxis(values, -1, 0)
    return labelled


def _inner(name: str, count: int) -> list[str]:
    """Names for the dimensions of an observation that has several surveys or ages."""
    return ["survey"] if name == "indices" else [f"{name}_{axis}" for axis in range(count)]
