"""A fit that is saved beside its FLStock: FLSAM's, a4a's or XSA's."""

from dataclasses import replace

import numpy as np
import pandas as pd

from hcrkit.errors import require
from hcrkit.io.flr_slots import Quant, quant
from hcrkit.io.r_objects import RValue
from hcrkit.io.sam_draws import SamErrors

SAME = 1e-3  # the typical relative difference between two copies of the same numbers


def is_fit_of(fit: RValue, stock: RValue) -> bool:
    """Whether the stock holds the fit's numbers, in nearly all cells: recruits may be replaced."""
    own = quant(stock, "stock.n")
    fitted = quant(fit, "stock.n").over(own.years)
    if own.values.shape != fitted.values.shape:
        return False
    known = own.values > 0
    same = np.isclose(fitted.values[known], own.values[known], rtol=SAME)
    return bool(known.any() and same.mean() > 0.9)


def with_fit(quants: dict[str, Quant], fit: RValue, source: str) -> dict[str, Quant]:
    """The stock's slots with the fit's numbers and F, which may run a year further."""
    numbers = quant(fit, "stock.n")
    f = quant(fit, "harvest")
    own = quants["stock.n"]
    require(
        numbers.classes == own.classes and len(numbers.values) == len(own.values),
        f"{source}: the fit has other ages or areas than the FLStock. Save the stock that was "
        "fitted, with the same plus group.",
    )
    if len(f.values) > len(numbers.values):  # FLSAM keeps each fleet's F as an area
        f = replace(f, values=np.nansum(f.values, axis=0, keepdims=True))
    # A fit's numbers are in the unit of the catch numbers that it was given.
    fitted = {"stock.n": replace(numbers, unit=quants["catch.n"].unit), "harvest": f}
    years = own.years.union(numbers.years)
    return {slot: each.over(years) for slot, each in (quants | fitted).items()}


def flsam_errors(fit: RValue) -> SamErrors | None:
    """What an FLSAM keeps of SAM's errors. Other fits, and the oldest FLSAMs, give None."""
    if "FLSAM" not in fit.text("class"):
        return None
    years = quant(fit, "stock.n").years
    table = fit.attributes["params"].named
    names = np.array(table["name"].strings)

    def sd(name: str) -> pd.Series:
        values = table["std.dev"].numbers[names == name]
        return pd.Series(values if len(values) == len(years) else np.nan, years)

    errors = SamErrors(ssb_sd=sd("logssb"), recruits_sd=sd("logR"), fbar_sd=sd("logfbar"))
    if errors.ssb_sd.isna().all():
        return None
    matrix = fit.attributes.get("rescov")
    if matrix is None or "dimnames" not in matrix.attributes:
        return errors
    labels = np.array(matrix.attributes["dimnames"].items[0][1].strings)
    last = np.concatenate([np.flatnonzero(labels == name) for name in ("lastLogN", "lastLogF")])
    pairs = np.concatenate([np.flatnonzero(labels == name) for name in ("logssb", "logR")])
    states = fit.attributes["control"].attributes["states"].array
    keys = np.nan_to_num(states[(states >= 0).any(axis=1)], nan=-1).astype(int)
    by_fleet = quant(fit, "harvest").values[:, 0, 0, -1]
    if not len(last) or by_fleet.shape != keys.shape:
        return errors
    return replace(
        errors,
        last_year=matrix.array[np.ix_(last, last)],
        ssb_and_recruits=matrix.array[np.ix_(pairs, pairs)],
        f_keys=keys,
        f_by_fleet=np.nan_to_num(by_fleet),
    )
