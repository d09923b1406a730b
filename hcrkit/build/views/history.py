"""The variables as each code cell left them, so that a Markdown cell can be run again later."""

import sys
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

LARGEST_COPY = 10_000  # items


@dataclass
class Moment:
    variables: dict[str, Any]
    # By expression, and whether it is a condition. They hold even if an object is changed later.
    results: dict[tuple[str, bool], dict[str, Any]] = field(default_factory=dict)


class History:
    def __init__(self) -> None:
        self._moments: dict[str, Moment] = {}  # by cell, in the order in which they last ran

    def add(self, cell: str, variables: dict[str, Any]) -> None:
        self._moments.pop(cell, None)
        self._moments[cell] = Moment({name: _kept(value) for name, value in variables.items()})

    def after(self, cells: Collection[str]) -> Moment | None:
        """What the last of these cells to run left. None if none of them has run."""
        ran = [moment for cell, moment in self._moments.items() if cell in cells]
        return ran[-1] if ran else None


def _kept(value: Any) -> Any:
    """A copy where that is cheap, as a later cell may change the value in place."""
    numpy = sys.modules.get("numpy")
    pandas = sys.modules.get("pandas")
    kind = type(value)
    if kind in (list, dict, set) and len(value) <= LARGEST_COPY:
        return value.copy()
    if numpy and kind is numpy.ndarray and value.size <= LARGEST_COPY:
        return value.copy()
    if pandas and kind in (pandas.DataFrame, pandas.Series):
        return value.copy(deep=False)  # pandas copies the data when either one is written to
    return value
