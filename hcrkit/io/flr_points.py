"""The reference points and TACs that R files hold, in a stock's slots or beside it."""

import re
from dataclasses import replace

import numpy as np

from hcrkit.io.flr_slots import quant_of
from hcrkit.io.headers import weight_unit
from hcrkit.io.history import BIOMASS_POINTS, Assessment
from hcrkit.io.r_contents import POINT_HOLDERS, Contents
from hcrkit.io.r_objects import RValue

# The usual spellings, in lower case and with letters and digits alone.
SPELLINGS = {
    "blim": ("blim", "sblim", "ssblim"),
    "bpa": ("bpa", "sbpa", "ssbpa"),
    "btrigger": ("btrigger", "btrig", "msybtrigger", "msybtrig"),
    "bmsy": ("bmsy", "sbmsy", "ssbmsy"),
    "fmsy": ("fmsy",),
    "flower": ("flower", "lfmsy", "fmsylower", "fmsylow"),
    "fupper": ("fupper", "ufmsy", "fmsyupper", "fmsyupp"),
    "fpa": ("fpa",),
    "flim": ("flim",),
}
_POINT = {spelling: name for name, spellings in SPELLINGS.items() for spelling in spellings}
_IN_TONNES = {"kg": 1e-3, "kt": 1e3}
FAR = 30  # a point this many times beyond all past SSB is in another unit


def with_points_and_tacs(history: Assessment, held: Contents, stock: RValue | None) -> Assessment:
    """`stock` is the FLStock that was read. Whatever is passed over is named in `assumed`."""
    said: list[str] = []
    slots = stock.attributes if stock is not None else {}
    in_slots = {name: slots[name] for name in POINT_HOLDERS if name in slots}
    # What lies beside several stocks may belong to any of them.
    is_alone = len(held.stocks) <= 1 and len(held.sam_fits) <= 1

    holders = _with_points(in_slots)
    beside = _with_points(held.points)
    name = next(iter(holders), None) or _only(beside, is_alone)
    if name is not None:
        adopted = _points((beside | holders)[name], name, history, said)
        basis = f"the file's {name}" if adopted else ""
        history = replace(history, adopted=adopted, adopted_basis=basis)
    unread = [other for other in (*holders, *beside) if other != name]

    name = _only(held.tacs, is_alone)
    if name is not None:
        history = replace(history, tacs=_tacs(held.tacs[name], name, history.unit, said))
    unread += [other for other in held.tacs if other != name]
    if unread:
        said.append(
            f"Not used: the reference points or TACs in {', '.join(map(repr, unread))}. The files "
            "hold several sets, or several stocks. Give the right values in the parameter file."
        )
    return replace(history, assumed=(*history.assumed, *said))


def _only(objects: dict[str, RValue], is_alone: bool) -> str | None:
    return next(iter(objects)) if is_alone and len(objects) == 1 else None


def _with_points(holders: dict[str, RValue]) -> dict[str, RValue]:
    """An FLPar may also hold other things, such as the parameters of a curve."""
    return {name: held for name, held in holders.items() if any(map(_point, _values(held)))}


def _point(label: str) -> str | None:
    return _POINT.get(re.sub(r"[^a-z0-9]", "", label.lower()))


def _values(holder: RValue) -> dict[str, float]:
    """From an FLPar, with the median of its iterations; a named vector or list; or a table row."""
    if holder.items:
        single = {n: v for n, v in holder.items if v.is_numeric and v.numbers.size == 1}
        return {label: float(value.numbers[0]) for label, value in single.items()}
    if not holder.is_numeric:
        return {}
    if "dimnames" not in holder.attributes:
        return dict(zip(holder.text("names"), map(float, holder.numbers), strict=False))
    dimensions = holder.attributes["dimnames"].items
    if [name for name, _ in dimensions[1:]] != ["iter"]:
        return {}  # such as an FLBRP's table of equilibria, which nobody has adopted
    medians = np.median(holder.array, axis=1)
    return dict(zip(dimensions[0][1].strings, map(float, medians), strict=True))


def _points(holder: RValue, called: str, history: Assessment, said: list[str]) -> dict[str, float]:
    values = _values(holder)
    units = holder.text("units")
    if len(units) != len(values):  # one for all, or none
        units = ["".join(units[:1])] * len(values)
    ssb = np.median(history.ssb, axis=0)
    points: dict[str, float] = {}
    unused = []
    for (label, value), unit in zip(values.items(), units, strict=True):
        if np.isnan(value):
            continue
        name = _point(label)
        if name in BIOMASS_POINTS:
            value *= _factor(unit, history.unit)
        if name is None or name in points:
            unused.append(label)
        elif not 0 < value < np.inf:
            unused.append(f"{label} (it is {value:g})")
        elif name in BIOMASS_POINTS and not ssb.min() / FAR < value < ssb.max() * FAR:
            unused.append(f"{label} ({value:g} cannot be in the unit of SSB)")
        elif name not in BIOMASS_POINTS and history.fbar_ages is None:
            unused.append(f"{label} (the stock does not give the ages of mean F)")
        else:
            points[name] = value
    if unused:
        said.append(f"Not used from {called!r}: {', '.join(unused)}.")
    return points


def _tacs(holder: RValue, called: str, unit: str, said: list[str]) -> dict[int, float]:
    """From an FLQuant of totals, or a vector that is named by year."""
    if "FLQuant" in holder.text("class"):
        table = quant_of(holder)
        years = table.labels["year"]
        is_total = table.values.shape[:2] == (1, 1) and len(table.classes) == 1
        values = np.median(table.values[0, 0, :, :, 0], axis=0) * _factor(table.unit, unit)
    else:
        years = holder.text("names")
        is_total = True
        values = holder.numbers
    is_yearly = years and all(re.fullmatch(r"\d{4}", year) for year in years)
    if not (is_total and is_yearly) or (values < 0).any():
        said.append(f"Not used: {called!r}, which is not one TAC for each named year.")
        return {}
    return {
        int(year): float(tac) for year, tac in zip(years, values, strict=True) if np.isfinite(tac)
    }


def _factor(stated: str, unit: str) -> float:
    """To the history's unit. Where either is unknown, a value is taken as it stands."""
    return _IN_TONNES.get(weight_unit(stated.strip().lower()), 1.0) if unit == "t" else 1.0
