"""Whole evaluations, set up from a parameter file, that a notebook and a script can share.

Names load on first use, as some live in packages that build on this one.
"""

from typing import TYPE_CHECKING

from hcrkit.exports import export_lazily

if TYPE_CHECKING:
    from hcrkit.checks.results import ConditioningChecks as ConditioningChecks
    from hcrkit.compat.periodic import PeriodicInputs as PeriodicInputs
    from hcrkit.compat.periodic import PeriodicUpdate as PeriodicUpdate
    from hcrkit.conditioning.assessed_stock import AssessedStock as AssessedStock
    from hcrkit.conditioning.known_model import KnownModel as KnownModel
    from hcrkit.keys.data import Priors as Priors
    from hcrkit.keys.inputs import GeneralInputs as GeneralInputs
    from hcrkit.keys.plan import Checks as Checks
    from hcrkit.keys.plan import Plan as Plan
    from hcrkit.leaf.inputs import LeafInputs as LeafInputs
    from hcrkit.leaf.study import LeafStudy as LeafStudy
    from hcrkit.studies.study import GeneralStudy as GeneralStudy

export_lazily(__name__)
