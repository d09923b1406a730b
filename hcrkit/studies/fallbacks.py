"""What stands in for a reference point that nobody has adopted."""

import math
from collections.abc import Mapping

import numpy as np

from hcrkit.conditioning.findings import Basis
from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.errors import require
from hcrkit.models import AgeModel
from hcrkit.studies.points import PointBasis, ReferencePoint

LOWEST_SSBS = 3  # that are averaged for Blim
LEAST_SD = 0.2  # of log SSB, in ICES's Bpa
NORMAL_95 = 1.645
FLAT = 0.99  # a Beverton-Holt steepness at which recruits no longer depend on spawners


def blim_from_history(stock: ConditionedStock) -> ReferencePoint:
    """Low spawning biomass that still gave good recruitment, or else the lowest biomass."""
    if stock.ages is not None:
        pairs = stock.ages.pairs(None)
        gave_good_recruitment = pairs["ssb"][pairs["recruits"] > pairs["recruits"].median()]
        if len(gave_good_recruitment) >= LOWEST_SSBS:
            return ReferencePoint(
                float(gave_good_recruitment.nsmallest(LOWEST_SSBS).mean()),
                PointBasis.ASSUMED,
                "mean of the three lowest SSBs that gave above-median recruitment",
            )
    past = stock.ssb.median()
    name = "SSB" if isinstance(stock.model, AgeModel) else "biomass"
    return ReferencePoint(float(past[past > 0].min()), PointBasis.ASSUMED, f"lowest past {name}")


def bpa_over_blim(stock: ConditionedStock) -> float:
    """ICES's margin for the error in the last year's spawning biomass."""
    log_sd = math.sqrt(np.log1p((stock.ssb_cv or 0) ** 2))
    return math.exp(NORMAL_95 * max(log_sd, LEAST_SD))


def fmsy_proxy(model_values: Mapping[str, float]) -> ReferencePoint:
    """F40%, or M for a fishery that can never bring spawners so low."""
    if "f40" in model_values:
        return ReferencePoint(model_values["f40"], PointBasis.ASSUMED, "F40%")
    require(
        "natural_mortality" in model_values,
        "the model gives no estimate of Fmsy. Give `reference_points.fmsy`.",
    )
    return ReferencePoint(model_values["natural_mortality"], PointBasis.ASSUMED, "M")


def why_no_msy(stock: ConditionedStock) -> str:
    """What the model's Fmsy really is, if it is no estimate of Fmsy at all; or else ""."""
    model = stock.model
    if not isinstance(model, AgeModel):
        return ""
    if stock.points["fmsy"].median() > 0.99 * model.cycle.max_f:
        return "the model's cap on F"
    curve = model.recruitment
    if curve.curve == "beverton_holt" and curve.steepness >= FLAT:
        return f"Fmax, as steepness is {curve.steepness:.2g}"
    return ""


def steepness_is_assumed(stock: ConditionedStock) -> bool:
    return stock.recruitment_basis.get("steepness") is Basis.ASSUMED
