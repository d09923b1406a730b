"""The parameter file of a leaf study. docs/cod.md describes its keys."""

from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt, model_validator

from hcrkit.errors import require
from hcrkit.parameters.schema import InputFile, Parameters, Section, Values

Share = Annotated[float, Field(ge=0, le=1)]
Inside = Annotated[float, Field(gt=0, lt=1)]
Series = Annotated[list[PositiveFloat], Field(min_length=3)]
Calibrated = Literal["r0", "sd", "fmsy", "stock_recovery", "catch_recovery", "catch_weight_factor"]


class MeanBiology(Section):
    stock_weight: Series
    catch_weight: Series
    maturity: list[Share]
    selectivity: list[NonNegativeFloat]


class WeightRecovery(Section):
    """Weights after the printed years: 0 keeps the recent means, and 1 is the long-term ones."""

    stock: Share = 0.0
    catch: Share = 0.0


class Reconstruction(Section):
    """Printed summaries of an older assessment, and the spawning biomass that a newer one gave."""

    first_year: int
    first_age: int = Field(default=1, ge=0)
    natural_mortality: Series
    first_numbers: Series
    last_numbers: Series
    recruits: Series
    fbar: Series
    ssb: Series
    long_term: MeanBiology
    recent: MeanBiology
    catch: list[NonNegativeFloat] = Field(default_factory=list)
    weight_recovery: WeightRecovery = WeightRecovery()
    catch_weight_factor: PositiveFloat = 1.0  # older parameter files have one
    last_data_year: int
    next_ssb: tuple[PositiveFloat, PositiveFloat]
    unsampled_years: list[int] = Field(default_factory=list)

    @model_validator(mode="after")
    def _lengths_agree(self) -> Self:
        at_age = {"first_numbers": self.first_numbers, "last_numbers": self.last_numbers}
        for period in ("long_term", "recent"):
            at_age |= {f"{period}.{key}": values for key, values in getattr(self, period)}
        for basis, others in (
            ("natural_mortality", at_age),
            ("recruits", {"fbar": self.fbar, "ssb": self.ssb}),
        ):
            count = len(getattr(self, basis))
            for name, values in others.items():
                require(len(values) == count, f"{name} needs {count} values, as {basis} has.")
        require(
            len(self.catch) in (0, len(self.recruits)),
            f"catch needs {len(self.recruits)} values, as recruits has.",
        )
        printed = self.first_year + len(self.recruits) - 1
        require(
            printed < self.last_data_year <= printed + 30,
            f"last_data_year must be 1 to 30 years after {printed}, when the series end.",
        )
        return self


class Tables(Section):
    """An assessment's own files: a row a year and a column an age."""

    numbers: InputFile
    fishing_mortality: InputFile
    natural_mortality: InputFile
    stock_weight: InputFile
    catch_weight: InputFile
    maturity: InputFile
    catch_numbers: InputFile | None = None
    total_catch: InputFile | None = None
    survey: InputFile | None = None


class LastYearDraws(Section):
    """An assessment's draws for its last data year: a row a draw and a column an age."""

    numbers: InputFile
    fishing_mortality: InputFile
    natural_mortality: InputFile | None = None


class StockRecruit(Section):
    """`r0` and `sd` are fitted to the history if they are left empty.

    `r0` is the Beverton-Holt curve's. An empty `ricker_r0` follows from it and the history.
    Without `bias_correction` a curve gives median recruitment, and the mean is higher.
    """

    steepness: float = Field(gt=0.2, le=1)
    r0: PositiveFloat | None = None
    ricker_r0: PositiveFloat | None = None
    sd: float | None = Field(default=None, ge=0, le=3)
    bias_correction: bool = True


class Estimator(Section):
    """The survey's timing, and `hcrkit.assessment.AgeSettings`."""

    survey_timing: tuple[Share, Share]
    fbar_ages: tuple[int, int]
    survey_cv: PositiveFloat
    catch_cv: PositiveFloat
    total_catch_cv: PositiveFloat
    mortality_cv: NonNegativeFloat
    selectivity_cv: PositiveFloat
    f_cv: PositiveFloat
    f_median: PositiveFloat
    f_autocorrelation: Share
    recruits_median: PositiveFloat | None = None
    recruits_cv: PositiveFloat
    flat_selectivity_from: int | None = None
    flat_catchability_from: int | None = None
    power_ages: tuple[int, ...] = ()


class ShortcutError(Section):
    cv: float = Field(ge=0, le=2)
    autocorrelation: float = Field(ge=-1, le=1)
    bias: float = Field(gt=-1, le=2)


class Mcmc(Section):
    """`draws` in each in-loop fit, and the `sample` of replicates that checks the mode."""

    draws: int = Field(default=400, ge=100, le=10_000)
    sample: int = Field(default=8, ge=1, le=1000)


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


class LeafInputs(Parameters):
    """The keys of a leaf study's parameter file, besides those of `Parameters`.

    Numbers at age are in thousands, and weights in kg.

    Parameters
    ----------
    years : int
        Years of advice, 5 to 100, after the two `fixed_tacs`.
    assessment : {"mode", "mcmc", "shortcut"}, default "mode"
        What estimates the stock in each simulated year.
    reference_points : {"per_recruit", "projection"}, default "per_recruit"
        How MSY is found for the main results.
    fmsy : float, optional
        Per year, in place of the Beverton-Holt curve's per-recruit Fmsy. The Ricker curve's
        changes in proportion. Bmsy, MSY and the points found by projection do not change.
    shared_points : bool, default False
        Gives the Ricker curve the Beverton-Holt curve's per-recruit reference points.
    blim : float
        The limit of spawning biomass, in tonnes.
    btrigger_share, ftarget_share : float
        Btrigger over Bmsy, and Ftarget over Fmsy.
    x50 : (float, float)
        The upper and lower edges, each as the share of the way from Blim to Btrigger at which F
        is half of Ftarget.
    other_x50 : dict of str to (float, float)
        Other leaves, by name.
    constant_f : list of float
        Fishing mortalities to hold constant, per year.
    tuning_risk : float, optional
        The chance of a year below Blim to which the leaf and the model-free rules are tuned.
        Without it they are not compared.
    hold_years : int, default 3
        The first years of advice in which a test holds F at its present level.
    fixed_tacs : (float, float)
        The TACs of the two years after the last data, in tonnes.
    recruitment, estimator, shortcut, mcmc : section
        The stock-recruit curves, the assessment model, the shortcut's error and the MCMC's size.
    paper : section
        The printed results to compare with.
    reconstruction, tables, draws : section, optional
        The history. An assessment's `tables`, with or without its `draws`, take the place of the
        `reconstruction` from printed summaries. One of the two is needed.

    Examples
    --------
    A notebook reads them with `Report(LeafInputs, parameter_file).parameters`.

    >>> from hcrkit.starter.leaf import example_leaf_inputs
    >>> p = example_leaf_inputs()
    >>> p.x50, p.recruitment.steepness
    ((0.25, 0.75), 0.7)
    """

    years: PositiveInt = Field(ge=5, le=100)
    assessment: Literal["mode", "mcmc", "shortcut"] = "mode"
    reference_points: Literal["per_recruit", "projection"] = "per_recruit"
    fmsy: float | None = Field(default=None, gt=0, le=3)
    shared_points: bool = False
    blim: PositiveFloat
    btrigger_share: PositiveFloat
    ftarget_share: PositiveFloat
    x50: tuple[Inside, Inside]
    other_x50: dict[str, tuple[Inside, Inside]] = Field(min_length=1)
    constant_f: Values[Annotated[float, Field(ge=0, le=3)]]
    tuning_risk: Inside | None = None
    hold_years: PositiveInt = 3
    fixed_tacs: tuple[NonNegativeFloat, NonNegativeFloat]
    recruitment: StockRecruit
    estimator: Estimator
    shortcut: ShortcutError
    mcmc: Mcmc = Mcmc()
    paper: Paper
    reconstruction: Reconstruction | None = None
    tables: Tables | None = None
    draws: LastYearDraws | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        require(self.tables or self.reconstruction, "give either tables or a reconstruction.")
        require(self.tables or not self.draws, "draws need the tables of the same assessment.")
        require(self.hold_years < self.years, "hold_years must be fewer than years.")
        for upper, lower in (self.x50, *self.other_x50.values()):
            require(
                upper <= 0.5 <= lower,
                f"x50 is [{upper:g}, {lower:g}], but lists the upper edge (at most 0.5) first, "
                "and then the lower (at least 0.5).",
            )
        return self
