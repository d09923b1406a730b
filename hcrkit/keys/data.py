"""The keys that name the user's files, and those of the models that are conditioned on them."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    Discriminator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    Tag,
    ValidationInfo,
    model_validator,
)

from hcrkit.compute.digests import digest
from hcrkit.errors import require
from hcrkit.parameters.schema import InputFile, InputFolder, InputPath, Section, Values

MOST_INDICES = 12
TAF_FOLDERS = ("data", "output")


def _ordered(span: tuple[int, int]) -> tuple[int, int]:
    require(span[0] <= span[1], "give the first, then the last.")
    return span


def _hashed_in_full(path: Path, info: ValidationInfo) -> Path:
    """A TAF folder keeps tables in folders of its own, which belong in the provenance too."""
    digests = (info.context or {}).get("inputs", {})
    for name in TAF_FOLDERS:
        inner = path / name
        if inner.is_dir():
            digests[str(inner)] = digest(inner)
    return path


AssessmentPath = Annotated[InputPath, AfterValidator(_hashed_in_full)]
Span = Annotated[tuple[int, int], AfterValidator(_ordered)]
Prior = tuple[PositiveFloat, PositiveFloat]
Cv = Annotated[float, Field(ge=0, le=3)]
Correlation = Annotated[float, Field(ge=0, le=0.99)]
Curve = Literal["beverton_holt", "ricker", "segmented"]
Share = Annotated[float, Field(ge=0, le=1)]


class File(Section):
    """A path alone, or a path with the options of docs/tables.md."""

    file: InputFile
    where: dict[str, Any] | None = None
    year: str | None = None
    sheet: str | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    value: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _path_alone(cls, given: Any) -> Any:
        return {"file": given} if isinstance(given, str) else given

    def options(self) -> dict[str, Any]:
        return self.model_dump(exclude={"file"}, exclude_none=True)


class SurveyFile(File):
    """`timing` is a share of the year, or the survey's start and end."""

    timing: Share | tuple[Share, Share] | None = None

    def options(self) -> dict[str, Any]:
        return self.model_dump(exclude={"file", "timing"}, exclude_none=True)


class TableKeys(File):
    by: Values[str] | None = None
    columns: Values[str] | None = None
    total: bool = False


def _form(given: Any) -> str:
    if isinstance(given, int | float):
        return "one"
    return "each" if isinstance(given, list) else "table"


AtAge = Annotated[
    Annotated[NonNegativeFloat, Tag("one")]
    | Annotated[list[NonNegativeFloat], Tag("each")]
    | Annotated[File, Tag("table")],
    Discriminator(_form),
]


class DrawKeys(Section):
    numbers: File
    fishing_mortality: File | None = None
    natural_mortality: File | None = None


class Data(Section):
    source: str | None = None
    unit: str | None = None

    tables: Annotated[Values[TableKeys], Field(max_length=20)] | None = None
    catch: Values[str] | None = None
    landings: str | None = None
    discards: str | None = None
    indices: Annotated[Values[str], Field(max_length=MOST_INDICES)] | None = None
    ended: Values[str] | None = None
    tac: str | None = None
    advice: str | None = None
    next_tac: str | None = None
    tacs: dict[int, NonNegativeFloat] | None = None
    tacs_are: Literal["catch", "landings"] | None = None

    assessment: Annotated[Values[AssessmentPath], Field(max_length=20)] | None = None
    stock: str | None = None

    lowestoft: InputFolder | None = None
    catch_numbers: File | None = None
    surveys: Annotated[dict[str, SurveyFile], Field(max_length=MOST_INDICES)] | None = None

    numbers: File | None = None
    fishing_mortality: File | None = None
    natural_mortality: AtAge | None = None
    stock_weight: AtAge | None = None
    catch_weight: AtAge | None = None
    maturity: AtAge | None = None
    draws: DrawKeys | None = None
    spawning: float | None = Field(default=None, ge=0, le=1)


class Priors(Section):
    """The keys of a production model's lognormal priors. Each is a median and the sd of its log.

    Parameters
    ----------
    fmsy : pair of float, optional
        Catch over biomass at MSY, per year.
    b0 : pair of float, optional
        Unfished biomass, in the unit of the catch.
    depletion : pair of float, optional
        Biomass over b0 in the first year.
    process_sd, survey_sd : pair of float, optional
        The log standard deviations of process and survey error.

    Examples
    --------
    >>> from hcrkit.studies import Priors
    >>> Priors(fmsy=[0.2, 0.5]).fmsy
    (0.2, 0.5)
    """

    fmsy: Prior | None = None
    b0: Prior | None = None
    depletion: Prior | None = None
    process_sd: Prior | None = None
    survey_sd: Prior | None = None


class Production(Section):
    shape: float = Field(default=2.0, ge=0.1, le=10)
    priors: Priors = Priors()


class CatchAtAgeKeys(Section):
    peels: int = Field(default=5, ge=1, le=15)
    survey_cv: PositiveFloat | None = None
    catch_cv: PositiveFloat | None = None
    mortality_cv: Cv | None = None
    selectivity_cv: PositiveFloat | None = None
    flat_selectivity_from: int | None = None
    flat_catchability_from: int | None = None
    plus_groups: Values[str] | None = None
    biomass_indices: Values[str] | None = None


class Recruits(Section):
    steepness: float | None = Field(default=None, gt=0.2, le=5)
    curve: Curve = "beverton_holt"
    years: Span | None = None
    r0: PositiveFloat | None = None
    sd: Cv | None = None
    autocorrelation: Correlation | None = None
    breakpoint: PositiveFloat | None = None
    uncertain: bool = False
    deviations: Literal["lognormal", "resampled"] = "lognormal"

    @model_validator(mode="after")
    def _each_is_used(self) -> Self:
        if self.breakpoint:
            require(
                self.curve == "segmented" and not (self.steepness or self.r0),
                "`breakpoint` is for `curve: segmented`, in place of `steepness` and `r0`.",
            )
        require(not (self.uncertain and self.r0), "`uncertain` estimates r0. Remove one of them.")
        require(
            self.deviations == "lognormal" or not self.sd,
            "resampled deviations have a spread of their own. Remove `sd`.",
        )
        return self


class Growth(Section):
    linf: PositiveFloat
    k: PositiveFloat
    t0: float = 0.0
    minimum_length: float = Field(default=0.0, ge=0)
    cv: Cv = 0.03


class Ages(Section):
    fbar: Span | None = None
    recent_years: int = Field(default=3, ge=1, le=100)
    varying_years: int | None = Field(default=None, ge=2, le=100)
    recruitment: Recruits = Recruits()
    cv: Cv = 0.2
    juvenile_to: int | None = None
    large_from: int | None = None
    catch_curve: Span | None = None
    growth: Growth | None = None
