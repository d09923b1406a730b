"""The values from which ICES chooses Blim. The choice is a judgement, and so it is the user's."""

from dataclasses import dataclass

from hcrkit.conditioning.stock import ConditionedStock
from hcrkit.errors import InputError
from hcrkit.keys.estimation import EstimationKeys
from hcrkit.models.recruitment_fit import FEWEST_PAIRS
from hcrkit.studies.fallbacks import blim_from_history
from hcrkit.studies.ices_points.curves import fitted_break
from hcrkit.studies.point_checks import shown


@dataclass(frozen=True)
class BlimCandidate:
    name: str
    value: float
    suits: str  # the kind of stock, or a doubt about the value


def blim_candidates(stock: ConditionedStock, keys: EstimationKeys | None) -> list[BlimCandidate]:
    """From every year of the history. Those that need recruits are left out if there are few."""
    candidates = []
    pairs = stock.ages.pairs(None, keys.recruit_lag if keys else None) if stock.ages else None
    if pairs is not None and len(pairs) >= FEWEST_PAIRS:
        ssb = pairs["ssb"]
        bend = fitted_break(pairs)
        suits = "Recruitment falls at low SSB"
        if not 1.001 * ssb.min() < bend < 0.999 * ssb.max():
            suits = "Doubtful: the break is at an end of the data"
        candidates.append(BlimCandidate("Break of a segmented curve", bend, suits))

        gave_large = ssb[pairs["recruits"] > pairs["recruits"].median()]
        if len(gave_large):
            name = "Lowest SSB that gave a large year class"
            candidates.append(BlimCandidate(name, gave_large.min(), "Large year classes are rare"))

    past = stock.ssb.median()
    lowest = past[past > 0].min()
    candidates.append(BlimCandidate("Lowest SSB", lowest, "Recruitment has not fallen at low SSB"))
    fallback = blim_from_history(stock)
    candidates.append(BlimCandidate("Fallback", fallback.value, f"Assumed: {fallback.how}"))
    return candidates


def blim_is_a_judgement(stock: ConditionedStock, keys: EstimationKeys | None) -> InputError:
    """The answer to `blim: estimate`."""
    offered = [f"{each.name}: {shown(each.value)}." for each in blim_candidates(stock, keys)]
    return InputError(
        "`reference_points.blim` is a judgement, and cannot be estimated. Choose a value, and give "
        f"it as a number. {' '.join(offered)}"
    )
