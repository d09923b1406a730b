"""The settings of ICES's procedure for reference points. docs/reference-points.md has each."""

from typing import Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from hcrkit.errors import require
from hcrkit.keys.data import Correlation, Curve, Cv, Span
from hcrkit.parameters.schema import Section, Values


class EstimationKeys(Section):
    curves: Values[Curve] = ["ricker", "segmented", "beverton_holt"]  # noqa: RUF012
    breakpoint: Literal["blim"] | PositiveFloat | None = None
    recruit_years: Span | None = None
    recruit_lag: int | None = Field(default=None, ge=0, le=30)
    autocorrelation: bool = True

    biology_years: Span | None = None
    selectivity_years: Span | None = None

    f_cv: Cv = 0.212
    f_autocorrelation: Correlation = 0.423
    ssb_cv: Cv = 0.0

    flim_curves: Literal["segmented", "all"] = "segmented"
    flim_biology: Literal["drawn", "mean"] = "drawn"
    replicates: int = Field(default=1000, ge=50, le=10_000)

    @model_validator(mode="after")
    def _each_is_used(self) -> Self:
        require(self.curves, "`curves` is empty. Name at least one.")
        require(
            self.breakpoint is None or "segmented" in self.curves,
            "`breakpoint` is for a segmented curve. Add `segmented` to `curves`, or remove it.",
        )
        return self
