"""The keys of a robustness scenario, and of the error of an imitated assessment."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, PositiveInt, model_validator

from hcrkit.errors import require
from hcrkit.keys.data import Correlation, Cv
from hcrkit.keys.levels import mortality
from hcrkit.parameters.schema import Section, Values

USUAL_CV = 0.2
Bias = Annotated[float, Field(gt=-1, le=5)]


class AssessmentError(Section):
    cv: Cv | Literal["own"] = USUAL_CV
    autocorrelation: Correlation = 0.5
    bias: Bias = 0.0
    retrospective: Bias | Literal["own"] = 0.0


class ScenarioKeys(Section):
    """How a scenario departs from the base case. `years` count from the first year of advice."""

    productivity: float = Field(default=1.0, gt=0, le=3)
    natural_mortality: Annotated[Any, AfterValidator(mortality)] | None = None
    growth: float = Field(default=1.0, ge=0.2, le=3)
    years: tuple[PositiveInt, PositiveInt] | None = None

    creep: float = Field(default=0.0, ge=-0.2, le=0.2)
    hyperstability: float = Field(default=1.0, gt=0, le=3)
    indices: Values[str] | None = None
    lost: Values[str] | None = None
    assessment_bias: Bias = 0.0

    over_catch: Bias = 0.0
    catch_cv: Cv = 0.0
    unreported: float = Field(default=0.0, ge=0, le=5)

    @property
    def by_age(self) -> list[str]:
        """The keys in use that need a model with ages."""
        changed = {"natural_mortality": self.natural_mortality, "growth": self.growth != 1}
        return [name for name, used in changed.items() if used]

    @property
    def distorts_indices(self) -> bool:
        return self.creep != 0 or self.hyperstability != 1

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        if self.years:
            require(self.years[0] <= self.years[1], "`years` takes the first, then the last.")
            require(
                self.by_age or self.productivity != 1,
                "`years` says when productivity, natural_mortality or growth changes. Give one.",
            )
        require(
            self.distorts_indices or not self.indices,
            "`indices` says where creep or hyperstability acts. Give one of those.",
        )
        return self
