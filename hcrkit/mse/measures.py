"""The metrics that an objective can name. docs/objectives.md defines each."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

import xarray as xr

from hcrkit.mse.metrics import below, catch_variation, closures, first_year, risk
from hcrkit.mse.nafo_metrics import CHANCES, by_replicate
from hcrkit.mse.nafo_table import METRICS

Average = Literal["mean", "median", "highest"]
Scale = Literal["share", "percent", "weight", "number"]


@dataclass(frozen=True)
class Measure:
    """How a metric is worked out.

    `function` takes a run, and then a biomass if there is a default `level`. It gives a value for
    each replicate, or with the average "highest" for each year too. A "share" lies from 0 to 1.
    `reads` names the series that it needs beyond the usual ones.
    """

    description: str
    function: Callable[..., xr.DataArray]
    average: Average = "mean"
    scale: Scale = "share"
    level: tuple[float, str] | None = None
    reads: tuple[str, ...] = ()
    least_years: int = 1


def kobe_quadrants(run: xr.Dataset) -> dict[str, xr.DataArray]:
    """Whether each replicate and year lies in each quadrant."""
    overfished = run["ssb"] < run["bmsy"]
    overfishing = run["fishing_mortality"] > run["fmsy"]
    return {
        "green": ~overfished & ~overfishing,
        "yellow": overfished & ~overfishing,
        "orange": ~overfished & overfishing,
        "red": overfished & overfishing,
    }


def _ever_below(run: xr.Dataset, level: xr.DataArray) -> xr.DataArray:
    return below(run, level).any("year")


def _green(run: xr.Dataset) -> xr.DataArray:
    return kobe_quadrants(run)["green"].mean("year")


def _depletion(run: xr.Dataset) -> xr.DataArray:
    return (run["ssb"] / run["ssb_f0"]).mean("year")


def _catch(run: xr.Dataset) -> xr.DataArray:
    return run["catch"].mean("year")


def _rebuild_time(run: xr.Dataset, level: xr.DataArray) -> xr.DataArray:
    """A replicate that never rebuilds counts as slower than all that do."""
    return first_year(~below(run, level)).fillna(run.sizes["year"] + 1)


def _nafo(number: int, run: xr.Dataset, btrigger: xr.DataArray | None = None) -> xr.DataArray:
    return by_replicate(number, run if btrigger is None else run.assign(btrigger=btrigger))


def _nafo_measure(number: int) -> Measure:
    scales: dict[int, Scale] = {
        9: "number",
        10: "number",
        11: "number",
        13: "percent",
        14: "weight",
    }
    description, _, _ = METRICS[number]
    return Measure(
        description.replace("Btrigger", "{level}"),
        partial(_nafo, number),
        average="mean" if number in CHANCES else "median",
        scale=scales.get(number, "share"),
        level=(0.75, "bmsy") if number in (2, 5, 9, 10, 11) else None,
        reads=("ssb_unfished",) if number in (10, 11) else (),
        least_years={6: 5, 7: 15, 8: 25, 13: 2}.get(number, 1),
    )


BLIM = 1.0, "blim"
MEASURES = {
    "prob1": Measure("Mean yearly chance of biomass below {level} (Prob1)", risk, level=BLIM),
    "prob2": Measure("Chance of biomass ever below {level} (Prob2)", _ever_below, level=BLIM),
    "prob3": Measure(
        "Highest yearly chance of biomass below {level} (Prob3)", below, "highest", level=BLIM
    ),
    "green": Measure("Chance of the green Kobe quadrant", _green),
    "depletion": Measure("Biomass over SB(F=0)", _depletion, scale="number", reads=("ssb_f0",)),
    "catch": Measure("Yearly catch", _catch, scale="weight"),
    "catch_variation": Measure(
        "Yearly change in catch, over its mean", catch_variation, "median", "percent", least_years=2
    ),
    "closures": Measure("Share of years with no catch", closures),
    "rebuild_time": Measure(
        "Years to reach {level}", _rebuild_time, "median", "number", level=(1.0, "bmsy")
    ),
    **{f"nafo_{number}": _nafo_measure(number) for number in METRICS},
}
