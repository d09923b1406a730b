"""The stocks, fits, indices, points and TACs in R files, each under a name of its own."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from hcrkit.io.r_objects import RValue, read_r

_STOCKS = ("FLStock", "FLStockR", "FLStockLen")
_FITS = ("FLSAM", "a4aFit", "a4aFitSA", "a4aFitMCMC", "FLXSA", "FLAssess")
_INDICES = ("FLIndex", "FLIndexBiomass")
POINT_HOLDERS = ("refpts", "benchmark")  # the names of slots, attributes and plain objects
_DEEPEST = 20  # lists within lists


@dataclass(frozen=True)
class Contents:
    stocks: dict[str, RValue] = field(default_factory=dict)
    flr_fits: dict[str, RValue] = field(default_factory=dict)
    sam_fits: dict[str, RValue] = field(default_factory=dict)
    indices: dict[str, RValue] = field(default_factory=dict)
    points: dict[str, RValue] = field(default_factory=dict)
    tacs: dict[str, RValue] = field(default_factory=dict)


@dataclass(frozen=True)
class _Found:
    kind: str  # a field of Contents
    path: tuple[str, ...]  # the file, and the lists that hold it
    value: RValue


def contents(files: list[Path]) -> Contents:
    """An object has its own name, unless another has too: then the names of its lists are added."""
    found = [each for file in files for each in _search(read_r(file), (file.stem,))]
    uses = Counter((_family(each.kind), each.path[-1]) for each in found)
    held = Contents()
    for each in found:
        name = each.path[-1]
        if uses[_family(each.kind), name] > 1:
            name = "$".join(each.path if len(files) > 1 else each.path[1:])
        same_kind = getattr(held, each.kind)
        if name in same_kind:
            name = f"{name} {len(same_kind) + 1}"
        same_kind[name] = each.value
    return held


def _family(kind: str) -> str:
    """Stocks and fits share their names, since one key chooses among them."""
    return kind if kind in ("indices", "points", "tacs") else "stocks"


def _search(value: RValue, path: tuple[str, ...]) -> Iterator[_Found]:
    if kind := _kind(value, path[-1]):
        if kind == "indices" and len(path) == 1:
            path = (*path, _own_name(value) or path[0])
        yield _Found(kind, path, value)
    elif len(path) < _DEEPEST:
        for number, (name, item) in enumerate(value.items, 1):
            yield from _search(item, (*path, name or _own_name(item) or f"{path[-1]} {number}"))


def _own_name(value: RValue) -> str:
    return "".join(value.text("name"))


def _kind(value: RValue, name: str) -> str | None:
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
    if "FLPar" in classes or (name.lower() in POINT_HOLDERS and _is_flat(value)):
        return "points"
    if name.lower() in ("tac", "tacs") and value.is_numeric:
        return "tacs"
    return None


def _is_flat(value: RValue) -> bool:
    """Whether it is a vector, or a list of vectors, and so can hide no stock."""
    members = [item for _, item in value.items] or [value]
    return all(member.is_numeric or member.strings for member in members)
