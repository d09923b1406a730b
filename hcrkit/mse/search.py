"""Search several settings of a rule for the best catch that meets every objective."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

Point = dict[str, float]

# By the number of settings: the values of each across its bounds, and in each closer grid.
STEPS = {1: (17, 5), 2: (9, 5), 3: (5, 3), 4: (4, 3)}
CLOSER_GRIDS = 3  # each halves the spacing


@dataclass(frozen=True, eq=False)
class Search:
    """Every point tried, and the `best`, which is None if none meets all the objectives.

    The frames share their rows. `points` has a column for each setting, and `values` one for each
    objective. `outcome` has the mean `catch`, whether all objectives are `met`, and the
    `shortfall`: the largest miss, as a share of its threshold.
    """

    points: pd.DataFrame
    values: pd.DataFrame
    outcome: pd.DataFrame

    @property
    def leader(self) -> int:
        """The row of the best point, or else of the one that misses by least."""
        met = self.outcome[self.outcome["met"]]
        if len(met):
            return int(met["catch"].idxmax())
        return int(self.outcome["shortfall"].idxmin())

    @property
    def best(self) -> Point | None:
        if not self.outcome["met"].any():
            return None
        return {name: column[self.leader].item() for name, column in self.points.items()}

    def frontier(self, objective: str, at_most: bool) -> pd.Index:
        """The rows that no other beats on both catch and this objective, by falling catch."""
        badness = self.values[objective] if at_most else -self.values[objective]
        table = self.outcome.assign(badness=badness).dropna(subset="badness")
        ranked = table.sort_values(["catch", "badness"], ascending=[False, True])["badness"]
        best_with_more_catch = ranked.cummin().shift(fill_value=np.inf)
        return ranked.index[ranked < best_with_more_catch]


def search(
    trial: Callable[[list[Point]], tuple[pd.DataFrame, pd.DataFrame]],
    bounds: Mapping[str, tuple[float, float]],
    whole: Collection[str] = (),
) -> Search:
    """A grid across the bounds, and then closer grids around the leading point.

    `trial` gives the `values` and the `outcome` of some points, all on the same draws. The
    settings named in `whole` take whole numbers only.
    """
    across, closer = STEPS[len(bounds)]
    axes = {name: np.linspace(low, high, across) for name, (low, high) in bounds.items()}
    points: list[Point] = []
    values = []
    outcomes = []
    for grid in range(1, CLOSER_GRIDS + 2):
        untried = [point for point in _grid(axes, whole) if point not in points]
        if untried:
            new_values, new_outcomes = trial(untried)
            points += untried
            values.append(new_values)
            outcomes.append(new_outcomes)
        found = Search(
            pd.DataFrame(points),
            pd.concat(values, ignore_index=True),
            pd.concat(outcomes, ignore_index=True),
        )
        leader = points[found.leader]
        steps = np.arange(closer) - closer // 2
        for name, (low, high) in bounds.items():
            offsets = steps * (high - low) / (across - 1) / 2**grid
            axes[name] = np.clip(leader[name] + offsets, low, high)
    return found


def _grid(axes: Mapping[str, np.ndarray], whole: Collection[str]) -> list[Point]:
    """Values are rounded, so that a table shows exactly what was run."""
    levels = [
        sorted({round(value) if name in whole else float(f"{value:.5g}") for value in axis})
        for name, axis in axes.items()
    ]
    return [dict(zip(axes, point, strict=True)) for point in product(*levels)]
