"""Stock-recruit curves, each scaled to pass through unfished spawners and recruits."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeVar, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hcrkit.arrays import Floats, Integers
from hcrkit.errors import require
from hcrkit.models.checks import check_range
from hcrkit.models.draws import Draws

Curve = Literal["beverton_holt", "ricker", "segmented"]
Values = TypeVar("Values", float, Floats)


def check_curve(owner: str, curve: object) -> None:
    require(
        curve in get_args(Curve),
        f"{owner}: curve must be beverton_holt, ricker or segmented, not {curve!r}",
    )


def relative(curve: str, h: float | Floats, depletion: Floats) -> Floats:
    """Expected recruitment over r0, at steepness h and spawning biomass over b0."""
    if curve == "ricker":
        return depletion * (5 * h) ** (1.25 * (1 - depletion))
    if curve == "segmented":
        return np.minimum(5 * h * depletion, 1.0)
    # The tiny term keeps an extinct stock at 0, not 0/0, when steepness is 1.
    return 4 * h * depletion / (1 - h + 1e-300 + (5 * h - 1) * depletion)


def settled(curve: str, h: float, share: Floats) -> Floats:
    """Spawning biomass over b0 at equilibrium, when a recruit spawns this share of b0 / r0."""
    if curve == "ricker":
        return np.maximum(1 + np.log(share + 1e-300) / (1.25 * np.log(5 * h)), 0)
    if curve == "segmented":
        return np.where(5 * h * share > 1, share, 0)
    return np.maximum(4 * h * share - (1 - h), 0) / (5 * h - 1)


def steepness_at(curve: str, compensation: Values) -> Values:
    """Compensation is recruits per spawner in a tiny stock, over those in an unfished one."""
    if curve == "beverton_holt":
        return compensation / (4 + compensation)
    return compensation ** (0.8 if curve == "ricker" else 1) / 5


def compensation_at(curve: str, h: Values) -> Values:
    """The reverse of `steepness_at`. A Beverton-Holt curve needs a steepness below 1."""
    if curve == "beverton_holt":
        return 4 * h / (1 - h)
    return (5 * h) ** (1.25 if curve == "ricker" else 1)


@dataclass(frozen=True, kw_only=True, eq=False)
class Curves:
    """Draws of a stock-recruit curve, which replicates take in turn.

    Each argument is one value, or one for each draw. `draw_curves` makes them from data.

    Parameters
    ----------
    steepness, r0, b0 : array_like
        As in `Recruitment`.
    curve : str or sequence of str, default "beverton_holt"
        As in `Recruitment`.

    Examples
    --------
    >>> from hcrkit.models import Curves, Recruitment
    >>> curves = Curves(steepness=[0.6, 0.9], r0=[120, 80], b0=[240, 160])
    >>> Recruitment(steepness=0.75, r0=100, curves=curves).curves.steepness
    [0.6, 0.9]
    """

    steepness: ArrayLike
    r0: ArrayLike
    b0: ArrayLike
    curve: str | Sequence[str] = "beverton_holt"

    def __post_init__(self) -> None:
        sizes = {np.size(values) for values in vars(self).values()}
        require(
            len(sizes - {1}) < 2 and 0 not in sizes,
            "Curves: give each argument one value, or the same number of draws",
        )
        for curve in set(np.ravel(self.curve).tolist()):
            check_curve("Curves", curve)
        check_range(self, "r0", "b0", above=True)
        check_range(self, "steepness", low=0.2, above=True)
        require(
            not np.any(np.greater(self.steepness, 1) & (np.asarray(self.curve) == "beverton_holt")),
            "Curves: the steepness of a Beverton-Holt curve must be at most 1",
        )

    def drawn(self, draws: Draws) -> "StockRecruit":
        return StockRecruit(
            curve=draws.pick(np.atleast_1d(self.curve)),
            steepness=draws.pick(np.atleast_1d(self.steepness)),
            r0=draws.pick(np.atleast_1d(self.r0)),
            b0=draws.pick(np.atleast_1d(self.b0)),
        )


@dataclass(frozen=True, eq=False)
class StockRecruit:
    """The curve of a run. Its values are single, or all hold one for each replicate."""

    curve: str | NDArray
    steepness: float | Floats
    r0: float | Floats
    b0: float | Floats

    @cached_property
    def _followers(self) -> dict[str, Integers]:
        """The replicates that follow each kind of curve."""
        kinds = np.unique(self.curve).tolist()
        return {kind: np.flatnonzero(self.curve == kind) for kind in kinds}

    def recruits(self, ssb: Floats) -> Floats:
        """The expected recruits of this spawning biomass."""
        depletion = ssb / self.b0
        if len(self._followers) == 1:
            (kind,) = self._followers
            return self.r0 * relative(kind, self.steepness, depletion)
        steepness = np.asarray(self.steepness)
        share = np.empty_like(depletion)
        for kind, replicates in self._followers.items():
            share[replicates] = relative(kind, steepness[replicates], depletion[replicates])
        return self.r0 * share
