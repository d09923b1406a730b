"""The keys of a decision calendar."""

from pydantic import Field

from hcrkit.keys.plan import Checks
from hcrkit.parameters.schema import Section


class PeriodicInputs(Section):
    """The keys of a decision calendar, which a `Plan` takes under the same names.

    Parameters
    ----------
    first_decision : int
        The last data year of the first decision.
    interval : int
        Years for which a TAC holds.
    lag : int
        Years from the last data to the first year of a TAC.
    circumstances : Checks
        What raises a flag.

    Examples
    --------
    >>> from hcrkit.studies import PeriodicInputs
    >>> PeriodicInputs(first_decision=2016, interval=3, lag=2, circumstances={}).interval
    3
    """

    first_decision: int
    interval: int = Field(ge=1, le=10)
    lag: int = Field(ge=1, le=5)
    circumstances: Checks
