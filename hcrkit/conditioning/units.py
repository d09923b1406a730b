"""Two measures of one thing must be in one unit, since nothing is converted."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
import pandas as pd

from hcrkit.assessment.catch_at_age.data import UNITS_FACTOR
from hcrkit.errors import units_disagree
from hcrkit.io.headers import key, weight_unit

Measure: TypeAlias = pd.Series | pd.DataFrame


def same_unit(names: Iterable[str]) -> bool:
    """Whether they all name one unit, as "t" and "tonnes" do. An empty name agrees with any."""
    return len({weight_unit(name) or key(name) for name in names if name}) <= 1


def check_scale(
    given: Measure, other: Measure, what: str, than: str, most: float = UNITS_FACTOR
) -> None:
    """Refuse two measures of one thing that typically differ by more than the factor `most`."""
    ratios = np.ravel((given / other).where((given > 0) & (other > 0)))
    ratio = np.nanmedian(ratios) if np.isfinite(ratios).any() else 1.0
    if not 1 / most < ratio < most:
        raise units_disagree(f"{what} is typically {ratio:.3g} times {than}")
