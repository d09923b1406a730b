"""Two measures of one thing must be in one unit, since nothing is converted."""

from typing import Any

import numpy as np

from hcrkit.assessment.catch_at_age.data import UNITS_FACTOR
from hcrkit.errors import units_disagree


def check_scale(given: Any, other: Any, what: str, than: str, most: float = UNITS_FACTOR) -> None:
    """Refuse two measures of one thing that typically differ by more than the factor `most`."""
    ratios = np.ravel((given / other).where((given > 0) & (other > 0)))
    ratio = np.nanmedian(ratios) if np.isfinite(ratios).any() else 1.0
    if not 1 / most < ratio < most:
        raise units_disagree(f"{what} is typically {ratio:.3g} times {than}")
