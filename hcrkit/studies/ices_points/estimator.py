"""What `estimate` means under `reference_points`: which points it gives, and with what basis."""

from collections.abc import Callable, Collection

from hcrkit.conditioning.findings import Caution
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.errors import require
from hcrkit.keys.estimation import EstimationKeys
from hcrkit.keys.inputs import GeneralInputs
from hcrkit.keys.plan import Plan
from hcrkit.keys.reference_points import ESTIMATE
from hcrkit.studies.fallbacks import bpa_over_blim
from hcrkit.studies.ices_points.blim import blim_is_a_judgement
from hcrkit.studies.ices_points.estimation import SIMULATED, Estimation
from hcrkit.studies.points import PointBasis, ReferencePoint, point_label


class Estimator:
    """`names` are the points to estimate. An estimated Fmsy brings every other that is not stated.

    `in_use` gives any of the study's points, which may in turn come from here.
    """

    def __init__(
        self,
        stock: ConditionedStock,
        p: Plan,
        of_source: Collection[str],
        in_use: Callable[[str], ReferencePoint],
    ) -> None:
        section = p.reference_points
        typed = section.typed if section else {}
        asked = {name for name, value in typed.items() if value == ESTIMATE}
        stated = {*typed, *of_source} - asked
        self._stock = stock
        self._in_use = in_use
        self._keys = section.estimation if section else None
        if "blim" in asked:
            raise blim_is_a_judgement(stock, self._keys)
        require(
            "bmsy" not in asked,
            "ICES's procedure gives no Bmsy. Give `reference_points.bmsy`, or leave it out.",
        )

        self.names = asked
        if "fmsy" in asked:
            self.names = {"bpa", *SIMULATED} - stated
        self.estimation: Estimation | None = None
        if self.names.intersection(SIMULATED):
            self.estimation = Estimation(
                stock,
                _with_recruit_years(self._keys or EstimationKeys(), p),
                in_use=in_use,
                stated=stated,
                seed=p.seed,
                wound_back=p.data_until is not None,
            )

    def finds(self, name: str) -> bool:
        """Whether this is a point to estimate, and the simulations give it."""
        if self.estimation is None or name not in self.names:
            return False
        return name not in SIMULATED or self.estimation.finding(name).found

    def point(self, name: str) -> ReferencePoint:
        if name == "bpa":
            margin = bpa_over_blim(self._stock)
            bpa = margin * self._in_use("blim").value
            return ReferencePoint(bpa, self._basis(["blim"]), f"{margin:.3g} × Blim")
        assert self.estimation is not None
        finding = self.estimation.finding(name)
        require(
            finding.found,
            f"{point_label(name)} cannot be estimated: {finding.how}. Check Blim and "
            f"`reference_points.estimation`, or give `reference_points.{name}` as a number.",
        )
        return ReferencePoint(finding.value, self._basis(finding.rests_on), finding.how)

    def cautions(self) -> list[Caution]:
        if self._keys is None or self.estimation is not None:
            return []
        return [
            Caution(
                "No point is estimated by simulation.", remedy="`estimation` sets none of them."
            )
        ]

    def _basis(self, rests_on: Collection[str]) -> PointBasis:
        if any(self._in_use(name).assumed for name in rests_on):
            return PointBasis.ASSUMED
        return PointBasis.ESTIMATED


def _with_recruit_years(keys: EstimationKeys, p: Plan) -> EstimationKeys:
    """By default, the years to which the operating model's own curve is fitted."""
    if keys.recruit_years or not isinstance(p, GeneralInputs):
        return keys
    return keys.model_copy(update={"recruit_years": p.ages.recruitment.years})
