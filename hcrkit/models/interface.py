"""What the closed loop asks of an operating model. Replicates lie along the last axis."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from hcrkit.arrays import Floats
from hcrkit.models.draws import Draws
from hcrkit.models.young_fish import UNSEEN, YoungFish


class Season(Protocol):
    """One year that has been fished. The loop can record any attribute with a value a replicate."""

    @property
    def ssb(self) -> Floats: ...

    @property
    def catch(self) -> Floats: ...

    @property
    def fishing_mortality(self) -> Floats: ...

    def surveyed(self, selectivity: Floats | None, timing: float) -> Floats:
        """Biomass seen by a gear (spawners if None) when `timing` of the season has passed."""


class StockState(Protocol):
    """The true stock at the start of a year. Rules share it, so only `overwrite` changes it."""

    @property
    def reference(self) -> Mapping[str, Floats]:
        """Constants of each replicate, such as `b0`, that go into the results."""

    @property
    def ssb(self) -> Floats:
        """Spawning biomass before this year's fishing."""

    @property
    def biomass(self) -> Floats:
        """Biomass open to the fishery before this year's fishing."""

    @property
    def fished_before_spawning(self) -> bool:
        """Whether this year's catch lowers this year's spawning biomass."""

    def ssb_at(self, fishing_mortality: Floats) -> Floats:
        """Spawning biomass at spawning, under this fishing mortality."""

    def fish(self, catch: Floats) -> tuple[Season, "StockState"]:
        """Take the catch, or as much as the model's cap allows, and move on a year."""

    def season_taking(self, catch: Floats) -> Season:
        """The first half of `fish`."""

    def after(self, season: Any, overwrite: bool = False) -> "StockState":
        """The second half. `overwrite` lets it reuse the memory of this stock and this season,
        which is faster, if nothing will read them again."""

    def catch_at(self, fishing_mortality: Floats) -> Floats:
        """The catch that this fishing mortality would take this year."""

    def perceived(self, error: Floats, young: YoungFish = UNSEEN) -> "StockState":
        """The stock as data to the year before show it, with abundance multiplied by `error`.

        It holds no chance event that those data have not seen, and meets none later."""

    def without_fishing(self, start: Floats | None) -> "StockState":
        """A twin that was never fished, and meets the same chance. `start` is its abundance."""


class OperatingModel(Protocol):
    @property
    def first_year(self) -> int:
        """The first projected year."""

    def start(
        self, draws: Draws, years: int
    ) -> tuple[Sequence[tuple[StockState, Season]], StockState]:
        """The simulated past, oldest first (it may be empty), and the stock in `first_year`."""


class Observer(Protocol):
    """One source of data. An observation is `truth` × `q` × `errors`, and NaN in a gap."""

    def truth(self, season: Any) -> Floats:
        """Shaped (replicate,), or (age, replicate) for data at age."""

    def catchability(self, draws: Draws) -> Floats:
        """The factor that stays the same from year to year, shaped like `truth`."""

    def errors(self, draws: Draws, years: range) -> Floats:
        """The factors that change, shaped like `truth` with years in front."""
