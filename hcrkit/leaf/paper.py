"""The keys that hold what a leaf study is calibrated on and compared with."""

from typing import Literal

from pydantic import Field, NonNegativeFloat, PositiveFloat

from hcrkit.parameters.schema import InputFile, Section

Calibrated = Literal["r0", "sd", "fmsy", "stock_recovery", "catch_recovery", "catch_weight_factor"]


class Outside(Section):
    """Figures that no calibration may use, to test the model on."""

    upper_recovered: float = Field(ge=0, le=1)  # the upper edge's share that reach Btrigger
    nearly_healthy_f: PositiveFloat  # the constant F that almost brings SSB to Btrigger
    catch_ratio: PositiveFloat  # catch over SSB × Fbar, in the first year of advice
    f30: PositiveFloat  # the F that leaves 30% of SSB per recruit
    tacs: dict[int, NonNegativeFloat] = Field(min_length=1)  # by year, in the simulated history


class Paper(Section):
    """Printed `cells`, their first year of advice, and the inputs that were fitted to some."""

    cells: InputFile
    advice_year: int
    calibrated: dict[Calibrated, float]
    ranges: dict[Calibrated, tuple[float, float]] = Field(default_factory=dict)
    outside: Outside | None = None
