"""The stocks, fits and indices in R files, known by their class, each under a name of its own."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from hcrkit.io.r_objects import RValue, read_r

_STOCKS = ("FLStock", "FLStockR", "FLStockLen")
_FITS = ("FLSAM", "a4aFit", "a4aFitSA", "a4aFitMCMC", "FLXSA", "FLAssess")
_INDICES = ("FLIndex", "FLIndexBiomass")
_DEEPEST = 20  # lists within lists


@dataclass(frozen=True)
class Contents:
    stocks: dict[str, RValue] = field(default_factory=dict)
    flr_fits: dict[str, RValue] = field(default_factory=dict)
    sam_fits: dict[str, RValue] = field(default_factory=dict)
    indices: dict[str, RValue] = field(default_factory=dict)


@dataclass(frozen=True)
class _Found:
    kind: str  # a field of Contents
    path: tuple[str, ...]  # the file, and the lists that hold it
    value: RValue


def contents(files: list[Path]) -> Contents:
    """An object has its own name, unless another has too: then the names of its lists are added."""
    found = [each for file in files for each in _search(read_r(file), (file.stem,))]
    uses = Counter((each.kind == "indices", each.path[-1]) for each in found)
    held = Contents()
    for each in found:
        name = each.path[-1]
        if uses[each.kind == "indices", name] > 1:
            name = "$".join(each.path if len(files) > 1 else each.path[1:])
        same_kind = getattr(held, each.kind)
        if name in same_kind:
            name = f"{name} {len(same_kind) + 1}"
        same_kind[name] = each.value
    return held


def _search(value: RValue, path: tuple[str, ...]) -> Iterator[_Found]:
    if kind := _kind(value):
        if kind == "indices" and len(path) == 1:
            path = (*path, _own_name(value) or path[0])
        yield _Found(kind, path, value)
    elif len(path) < _DEEPEST:
        for number, (name, item) in enumerate(value.items, 1):
            yield from _search(item, (*path, name or _own_name(item) or f"{path[-1]} {number}"))


def _own_name(value: RValue) -> str:
    return "".join(value.text("name"))


def _kind(value: RValue) -> str | None:
    classes = set(value.text("class"))
    if "sam" in classes:
        return "sam_fits"
    if classes & {*_FITS}:
        return "flr_fits"
    # A file does not say what a class inherits from, so a subclass is known by its slots.
    slots = value.attributes
    if classes & {*_STOCKS} or {"stock.n", "harvest", "mat", "stock.wt"} <= slots.keys():
        return "stocks"
    if classes & {*_INDICES} or ({"index", "range"} <= slots.keys() and "stock.n" not in slots):
        return "indices"
    return None
