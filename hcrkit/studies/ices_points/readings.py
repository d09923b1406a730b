"""Values of F read off a scan. Each has an entry for each column of the scan, or NaN."""

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline
from scipy.signal import savgol_filter

from hcrkit.arrays import Floats

RANGE_SHARE = 0.95  # of the yield at Fmsy
SMOOTHED_OVER = 5  # values of F
FINE_VALUES = 4001


def f_at_risk(risk: pd.DataFrame, limit: float) -> Floats:
    """The F at which risk first passes the limit, between the two values of F beside it."""
    found = np.full(risk.shape[1], np.nan)
    for place, column in enumerate(risk.to_numpy().T):
        above = int(np.argmax(column > limit))
        if above > 0:
            beside = slice(above - 1, above + 1)
            found[place] = np.interp(limit, column[beside], risk.index[beside])
    return found


def simulation_error(readings: Floats) -> float:
    """The jackknife's standard error of the first reading. The others each leave out a group."""
    without_a_group = readings[1:] - readings[0]  # so that equal readings give exactly 0
    return float(np.sqrt((len(without_a_group) - 1) * without_a_group.var()))


class YieldCurve:
    """Median landings at evenly spaced F, smoothed by local quadratics."""

    def __init__(self, landings: pd.DataFrame) -> None:
        smoothed = savgol_filter(landings.to_numpy(), SMOOTHED_OVER, polyorder=2, axis=0)
        self.f = np.linspace(0, landings.index[-1], FINE_VALUES)
        self.landings = CubicSpline(landings.index, smoothed)(self.f)  # (F, column)

    def peak(self) -> Floats:
        return self._inside(self.landings.argmax(axis=0))

    def lower(self, fmsy: Floats) -> Floats:
        """The lowest F that gives 95% of the yield at `fmsy`."""
        return self._inside(self._in_range(fmsy).argmax(axis=0))

    def upper(self, fmsy: Floats) -> Floats:
        """The highest F that does."""
        from_the_end = self._in_range(fmsy)[::-1].argmax(axis=0)
        return self._inside(len(self.f) - 1 - from_the_end)

    def _in_range(self, fmsy: Floats) -> np.ndarray:
        each = zip(fmsy, self.landings.T, strict=True)
        at_fmsy = np.array([np.interp(f, self.f, landings) for f, landings in each])
        return self.landings >= RANGE_SHARE * at_fmsy

    def _inside(self, rows: np.ndarray) -> Floats:
        """An F at an end of the scan is no finding."""
        return np.where((rows > 0) & (rows < len(self.f) - 1), self.f[rows], np.nan)
