"""Whole evaluations, set up from a parameter file, that a notebook and a script can share.

Names load on first use, so that a parameter file is checked before anything heavy is imported.
"""

from hcrkit.exports import on_first_use

_HOMES = {
    "AssessedStock": "conditioning.assessed_stock",
    "Checks": "keys.plan",
    "ConditioningChecks": "checks.results",
    "GeneralInputs": "keys.inputs",
    "GeneralStudy": "studies.study",
    "KnownModel": "conditioning.known_model",
    "LeafInputs": "leaf.inputs",
    "LeafStudy": "leaf.study",
    "PeriodicInputs": "compat.periodic_inputs",
    "PeriodicUpdate": "compat.periodic",
    "Plan": "keys.plan",
    "Priors": "keys.data",
}
__all__ = sorted(_HOMES)
__getattr__ = on_first_use(__name__, _HOMES)


def __dir__() -> list[str]:
    return __all__
