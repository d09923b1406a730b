"""What follows from a source's conventions, for the loop and for advice from a table alike."""

import numpy as np
from numpy.typing import ArrayLike

from hcrkit.arrays import Floats
from hcrkit.rules.advice import Rule
from hcrkit.rules.declaration import BuildsOn, Source, declared
from hcrkit.rules.sheet import tail
from hcrkit.rules.signature import reads

MEAN_CATCH_YEARS = 3  # as in cat3advice's example of a reference catch


def source_of(rule: Rule) -> Source:
    """The source of the rule inside any wrappers, as its settings have it."""
    facts = declared(rule)
    if facts is None:  # a user's own
        return Source(BuildsOn.TAC)
    return facts.source


def restarts_from_catch(rule: Rule) -> bool:
    """Whether the rule is to build on `mean_catch` when the last advice was zero."""
    return source_of(rule).scales_previous and "previous" in reads(rule)


def mean_catch(catch: ArrayLike, years: int = MEAN_CATCH_YEARS) -> Floats:
    """The mean of the catches in the last years of data, and 0 if there are none."""
    recent = tail(np.asarray(catch, dtype=float), years)
    return np.nansum(recent, -1) / np.maximum(np.isfinite(recent).sum(-1), 1)
