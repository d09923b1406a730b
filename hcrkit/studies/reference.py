"""A model's own reference points, and the limit against which risk is counted."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Self

import pandas as pd
import xarray as xr

from hcrkit.conditioning.mortality import stock_mortality
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.errors import InputError, require
from hcrkit.keys.multiples import multiple, resolved, spr_level
from hcrkit.models import AgeModel, equilibrium, f_01, f_at_spr, f_max, msy_per_recruit
from hcrkit.mse import risk


def model_values(stock: ConditionedStock) -> dict[str, float]:
    """The model's own numbers for names that settings may use: medians, where there are draws."""
    points = {name: float(value) for name, value in stock.points.median().items()}
    points["last_catch"] = float(stock.catch.iloc[-1])
    model = stock.model
    if stock.ages is not None and isinstance(model, AgeModel):
        points["natural_mortality"] = stock_mortality(stock)
        with suppress(InputError):  # yield per recruit may rise without end
            points["f01"] = f_01(model)
            points["fmax"] = f_max(model)
        with suppress(InputError):  # a fishery for only the oldest fish reaches no such F
            points |= {"f40": f_at_spr(model, 0.4), "f35": f_at_spr(model, 0.35)}
        r0, b0 = model.unfished
        points["b40"] = 0.4 * b0 / r0 * float(stock.ages.recruits.median().mean())
    return points


def spr_values(stock: ConditionedStock, names: Iterable[str]) -> dict[str, float]:
    """The F at each SPR level among the names, such as f45, where the model has one."""
    values = {}
    for name in names:
        level = spr_level(name)
        if level and isinstance(stock.model, AgeModel):
            with suppress(InputError):  # the key that names it reports that it is lacking
                values[name] = f_at_spr(stock.model, level)
    return values


def equilibrium_points(model: AgeModel) -> dict[str, float]:
    """Those of a model by age, at its own productivity."""
    usual = equilibrium(replace(model, productivity=1.0), 0).ssb
    own = equilibrium(model, 0).ssb
    require(own > 0, "the stock would die out even unfished. Raise steepness or productivity.")
    msy = msy_per_recruit(model)
    _, usual_b0 = model.unfished
    b0 = usual_b0 * (own / usual)
    return {"b0": b0, "bmsy": msy.ssb, "fmsy": msy.fishing_mortality, "msy": msy.catch}


def own_limit(limit: float | str, points: pd.Series) -> float:
    """Blim in a model with these reference points. A limit given as a weight is the same in all."""
    return float(resolved(limit, points.to_dict()))


def own_points(
    stock: ConditionedStock, points: pd.DataFrame, limit: float | str
) -> dict[str, float]:
    """What a model by age takes into a run. A production model brings those of each draw itself."""
    if not isinstance(stock.model, AgeModel):
        return {}
    own = points.iloc[0]
    return {**own[["b0", "bmsy", "fmsy", "msy"]], "blim": own_limit(limit, own)}


@dataclass(frozen=True, eq=False)
class BiomassLimit:
    """Blim: `factor` times each replicate's own `point`, or with no point, that biomass.

    The models of a reference set may bring their own. `b0` is that of the central stock-recruit
    curve, where replicates follow draws of it: every level is measured against that one.
    """

    factor: float
    point: str | None = None
    b0: float | None = None

    @classmethod
    def for_stock(cls, stock: ConditionedStock, typed: float | str, blim: float) -> Self:
        factor, point = multiple(typed) or (blim, None)
        model = stock.model
        drawn = isinstance(model, AgeModel) and model.recruitment.curves is not None
        b0 = float(stock.points["b0"].median()) if drawn else None
        if point == "ssb_f0" or len(stock.points) > 1:
            return cls(factor, point, b0)
        return cls(blim, None, b0)

    @property
    def reads(self) -> tuple[str, ...]:
        """What a run must record, beside spawning biomass."""
        return ("recruits", "ssb_f0", "depletion") if self.point == "ssb_f0" else ()

    def biomass(self, points: xr.Dataset | pd.DataFrame) -> Any:
        if self.point:
            return self.factor * points[self.point]
        return points.get("blim", self.factor)

    def added_to(self, run: xr.Dataset) -> xr.Dataset:
        """A whole projection with its `blim`."""
        brings_its_own = "blim" in run
        if self.b0 and not brings_its_own:
            run = run.assign(b0=xr.full_like(run["b0"], self.b0))
        return run.assign(blim=self.biomass(run))

    def risk(self, run: xr.Dataset, since: int) -> xr.DataArray:
        """Each replicate's share of years below the limit."""
        counted = self.added_to(run).sel(year=slice(since, None))
        return risk(counted, counted["blim"])
