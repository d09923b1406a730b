"""The starter that `hcrkit init` copies: a simulated stock, its parameters and its notebook."""

from functools import cache
from pathlib import Path

from hcrkit.parameters.validation import load
from hcrkit.studies import GeneralInputs, GeneralStudy


@cache
def example_study(**overrides: str) -> GeneralStudy:
    """The starter's study at a small size, for the examples in docstrings and the manual.

    It has no objectives and no reference set, unless `overrides` give them.
    """
    plain = dict.fromkeys(["objectives", "reference_set", "rules.Tuned stick.tune.objective"])
    if "limit" in overrides:  # it gives Blim, which cannot be given twice
        plain["reference_points.blim"] = None
    small = {"replicates": 20, "years": 5, "shortcut.cv": 0.2, **plain, **overrides}
    return GeneralStudy(load(GeneralInputs, Path(__file__).with_name("stock.yml"), small)[0])
