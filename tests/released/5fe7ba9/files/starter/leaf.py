"""A leaf study for the examples in docstrings."""

from functools import cache
from pathlib import Path

from hcrkit.parameters.validation import load
from hcrkit.studies import LeafInputs, LeafStudy


def example_leaf_inputs() -> LeafInputs:
    """The shipped case's parameters, at a small size and with the shortcut assessment."""
    package = Path(__file__).parents[1]
    root = package / "cases" if (package / "cases").is_dir() else package.parent  # wheel, checkout
    small = {"replicates": 3, "assessment": "shortcut"}
    return load(LeafInputs, root / "params" / "cod_3m.yml", small)[0]


@cache
def example_leaf_study() -> LeafStudy:
    return LeafStudy(example_leaf_inputs())
