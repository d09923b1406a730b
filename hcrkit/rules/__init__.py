"""Harvest control rules: each is one pure function, for real data and for simulation alike."""

from typing import TYPE_CHECKING

from hcrkit.exports import export_lazily
from hcrkit.rules.advice import Advice
from hcrkit.rules.catalogue import RULES, bind_rule
from hcrkit.rules.description import describe
from hcrkit.rules.families.alaska import alaska_tier
from hcrkit.rules.families.albacore import (
    albacore_mean_length,
    albacore_one_phase,
    albacore_two_phase,
)
from hcrkit.rules.families.biomass import acoustic_fraction, ices_msy, nafo_leaf
from hcrkit.rules.families.bluefin import bali, bluefin_target, bluefin_trend
from hcrkit.rules.families.catch import catch_triggers, dcac, ices_catch_only
from hcrkit.rules.families.category3 import ices_chr, ices_rb, ices_rfb
from hcrkit.rules.families.crab import spanner_crab_matrix, spanner_crab_ratio
from hcrkit.rules.families.cusum import di_cusum
from hcrkit.rules.families.length import length_ratio
from hcrkit.rules.families.pid import pid
from hcrkit.rules.families.ratio import (
    ices_annex_iv,
    ices_f_adjusted,
    ices_simple,
    index_ratio,
    two_over_three,
)
from hcrkit.rules.families.sessf import sessf_tier3, sessf_tier4_slope, sessf_tier4_target
from hcrkit.rules.families.slope import index_slope, target_and_slope
from hcrkit.rules.families.survey import survey_growth, survey_interval
from hcrkit.rules.signature import reads
from hcrkit.rules.wrapper import limited

if TYPE_CHECKING:  # hcrkit.advice builds on this package, and needs pandas
    from hcrkit.advice.layout import Working
    from hcrkit.advice.lengths import mean_lengths
    from hcrkit.advice.working import work_out

__all__ = [
    "RULES",
    "Advice",
    "Working",
    "acoustic_fraction",
    "alaska_tier",
    "albacore_mean_length",
    "albacore_one_phase",
    "albacore_two_phase",
    "bali",
    "bind_rule",
    "bluefin_target",
    "bluefin_trend",
    "catch_triggers",
    "dcac",
    "describe",
    "di_cusum",
    "ices_annex_iv",
    "ices_catch_only",
    "ices_chr",
    "ices_f_adjusted",
    "ices_msy",
    "ices_rb",
    "ices_rfb",
    "ices_simple",
    "index_ratio",
    "index_slope",
    "length_ratio",
    "limited",
    "mean_lengths",
    "nafo_leaf",
    "pid",
    "reads",
    "sessf_tier3",
    "sessf_tier4_slope",
    "sessf_tier4_target",
    "spanner_crab_matrix",
    "spanner_crab_ratio",
    "survey_growth",
    "survey_interval",
    "target_and_slope",
    "two_over_three",
    "work_out",
]

# Rules are imported by name above so that editors and mypy see them. Any others are added here.
globals().update(RULES)
__all__ += [name for name in RULES if name not in __all__]
export_lazily(__name__)
