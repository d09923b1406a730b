"""ICES's procedure, step by step. Each simulation is run when a point first needs it."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hcrkit.arrays import Floats
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.keys.estimation import EstimationKeys
from hcrkit.studies.fallbacks import bpa_over_blim
from hcrkit.studies.ices_points.advice_error import AdviceError
from hcrkit.studies.ices_points.curves import Bootstrap, bootstrap
from hcrkit.studies.ices_points.readings import YieldCurve, f_at_risk, simulation_error
from hcrkit.studies.ices_points.scans import (
    GROUPS,
    HIGHEST_F,
    Experiment,
    Scan,
    risk_scan,
    scan,
    yield_scan,
)
from hcrkit.studies.ices_points.stock import LongTermStock
from hcrkit.studies.points import ReferencePoint

SIMULATED = ("btrigger", "flim", "fpa", "fmsy_uncapped", "fmsy", "flower", "fupper")
FLIM_RISK = 0.5
FPA_RISK = 0.05
YEARS_AT_FMSY = 5  # before the trigger may rise above Bpa
NO_PEAK = f"median landings have no peak below an F of {HIGHEST_F:g}"


@dataclass(frozen=True, eq=False)
class Finding:
    """One point. If it is not `found`, `how` says why.

    The first of the `readings` is from all the replicates, and each other leaves out one group.
    """

    readings: Floats
    how: str
    rests_on: tuple[str, ...] = ("blim",)

    @property
    def value(self) -> float:
        return float(self.readings[0])

    @property
    def error(self) -> float:
        """The standard error from the number of replicates."""
        return simulation_error(self.readings)

    @property
    def found(self) -> bool:
        return bool(np.isfinite(self.value))


class Estimation:
    """Each name in `SIMULATED` is a `Finding` of this class.

    `in_use` gives any of the study's points, which may in turn come from here. `stated` names those
    that are adopted, and not estimated.
    """

    def __init__(
        self,
        stock: ConditionedStock,
        keys: EstimationKeys,
        *,
        in_use: Callable[[str], ReferencePoint],
        stated: Collection[str],
        seed: int,
        wound_back: bool = False,
    ) -> None:
        self.keys = keys
        self.long_term = LongTermStock.of(stock, keys, wound_back=wound_back)
        self._stock = stock
        self._in_use = in_use
        self._stated = stated
        self._seed = seed

    def finding(self, name: str) -> Finding:
        return getattr(self, name)

    # The simulations

    @cached_property
    def curves(self) -> Bootstrap:
        bend = self.keys.breakpoint
        return self._bootstrap(self.keys.curves, self._blim if bend == "blim" else bend)

    @cached_property
    def without_error(self) -> Scan:
        """For Flim: no trigger and no advice error."""
        curves = self.curves
        if self.keys.flim_curves == "segmented":
            curves = self._bootstrap(["segmented"], self._blim)
        model = self.long_term.model(curves, drawn=self.keys.flim_biology == "drawn")
        experiment = replace(self.experiment("Flim"), model=model, error=AdviceError())
        return risk_scan(experiment, FLIM_RISK)

    @cached_property
    def constant_f(self) -> Scan:
        """For Fmsy: the advice error, and no trigger."""
        return yield_scan(self.experiment("Fmsy"))

    @cached_property
    def with_trigger(self) -> Scan:
        """For Fp.05: the advice error, and the trigger in use."""
        btrigger = self._in_use("btrigger").value
        return risk_scan(replace(self.experiment("Fp.05"), btrigger=btrigger), FPA_RISK)

    @cached_property
    def yield_curve(self) -> YieldCurve:
        return YieldCurve(self.constant_f.landings)

    # The points

    @cached_property
    def flim(self) -> Finding:
        return _at_risk(self.without_error, FLIM_RISK, "50% risk, with no trigger and no error")

    @cached_property
    def fmsy_uncapped(self) -> Finding:
        peak = self.yield_curve.peak()
        how = "highest median landings" if np.isfinite(peak[0]) else NO_PEAK
        return Finding(peak, how, rests_on=("blim",) if self.keys.breakpoint == "blim" else ())

    @cached_property
    def btrigger(self) -> Finding:
        bpa = Finding(_exact(self._in_use("bpa").value), "Bpa", rests_on=("bpa",))
        # The cap on Fmsy needs the trigger, so the trigger cannot wait for the cap.
        if "fmsy" in self._stated:
            fmsy = Finding(_exact(self._in_use("fmsy").value), "", rests_on=("fmsy",))
        else:
            fmsy = self.fmsy_uncapped
        recent_f = self._stock.fishing_mortality.median().tail(YEARS_AT_FMSY)
        if not (recent_f <= fmsy.value).all():
            return bpa

        experiment = replace(self.experiment("MSY Btrigger"), error=AdviceError())
        near_fmsy = scan(experiment, fmsy.value * np.array([0.9, 1, 1.1])).low_ssb
        each = zip(fmsy.readings, near_fmsy.to_numpy().T, strict=True)
        at_fmsy = np.array([np.interp(f, near_fmsy.index, low_ssb) for f, low_ssb in each])
        today = self._stock.ssb.iloc[:, -1].median() / bpa_over_blim(self._stock)
        if min(at_fmsy[0], today) <= bpa.value:
            return bpa
        rests_on = ("bpa", *fmsy.rests_on)
        if today < at_fmsy[0]:
            return Finding(_exact(today), "5th percentile of the last SSB", rests_on)
        return Finding(at_fmsy, "5th percentile of SSB at Fmsy", rests_on)

    @cached_property
    def fpa(self) -> Finding:
        found = _at_risk(self.with_trigger, FPA_RISK, "Fp.05: 5% risk, with the trigger")
        return replace(found, rests_on=("blim", "btrigger"))

    @cached_property
    def fmsy(self) -> Finding:
        return self._capped(self.fmsy_uncapped)

    @cached_property
    def flower(self) -> Finding:
        if not self.fmsy.found:
            return self.fmsy
        lower = self.yield_curve.lower(self.fmsy.readings)
        how = "lowest F with 95% of the landings at Fmsy"
        if np.isnan(lower[0]):
            how = "a constant F as high as Fmsy gives no landings"
        return Finding(lower, how, self.fmsy.rests_on)

    @cached_property
    def fupper(self) -> Finding:
        upper = self.yield_curve.upper(self.fmsy_uncapped.readings)
        how = "highest F with 95% of the highest landings"
        if np.isnan(upper[0]):
            how = f"median landings do not fall by 5% below an F of {HIGHEST_F:g}"
        return self._capped(Finding(upper, how))

    def _capped(self, uncapped: Finding) -> Finding:
        """No higher than Fp.05, or than an adopted Fpa. An F beyond its scan is above both."""
        if self.with_trigger.risk[0].iloc[0] > FPA_RISK:
            return self.fpa  # no F is safe
        options = [uncapped, replace(self.fpa, how="capped at Fp.05")]
        rests_on = self.fpa.rests_on
        if "fpa" in self._stated:
            options.append(Finding(_exact(self._in_use("fpa").value), "capped at the adopted Fpa"))
            rests_on = (*rests_on, "fpa")
        found = [option for option in options if option.found]
        if not found:
            return uncapped
        lowest = min(found, key=lambda option: option.value)
        readings = np.fmin.reduce([option.readings for option in found])
        return Finding(readings, lowest.how, rests_on)

    @property
    def _blim(self) -> float:
        return self._in_use("blim").value

    def _bootstrap(self, kinds: Sequence[str], breakpoint: float | None) -> Bootstrap:
        return bootstrap(
            self.long_term.pairs,
            kinds,
            breakpoint=breakpoint,
            autocorrelated=self.keys.autocorrelation,
            draws=self.keys.replicates,
            seed=self._seed,
        )

    def experiment(self, point: str) -> Experiment:
        """With the advice error, and no trigger. `point` is shown with the progress."""
        keys = self.keys
        return Experiment(
            label=f"estimating {point}",
            model=self.long_term.model(self.curves),
            error=AdviceError(
                f_cv=keys.f_cv, f_autocorrelation=keys.f_autocorrelation, ssb_cv=keys.ssb_cv
            ),
            blim=self._blim,
            replicates=keys.replicates,
            seed=self._seed,
        )


def _at_risk(scanned: Scan, limit: float, how: str) -> Finding:
    readings = f_at_risk(scanned.risk, limit)
    risk = scanned.risk[0]
    if risk.iloc[0] > limit:
        how = f"the risk of SSB below Blim is {risk.iloc[0]:.0%} even with no fishing"
    elif np.isnan(readings[0]):
        how = (
            f"the risk of SSB below Blim is under {limit:.0%} even at an F of {risk.index[-1]:.2g}"
        )
    return Finding(readings, how)


def _exact(value: float) -> Floats:
    """Readings with no simulation error."""
    return np.full(GROUPS + 1, value)
