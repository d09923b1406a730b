"""The one history at age that every reader of an assessment gives."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.io.projection import Projection
from hcrkit.models import Biology, Recruitment
from hcrkit.models.baranov import catch_numbers

BIOMASS_POINTS = ("blim", "bpa", "btrigger", "bmsy")  # the other points are values of F


@dataclass(frozen=True, eq=False, kw_only=True)
class AssessmentSurvey:
    """A survey or other index that an assessment used.

    Parameters
    ----------
    name : str
        As the source has it.
    index : pandas.DataFrame
        A row a year, NaN where missing. A column an age, or one column called "total".
    kind : {"numbers", "biomass", "ssb"}
        What the index is proportional to.
    ages : tuple of int, optional
        The first and last age that it covers, if known.
    timing : float, optional
        Its middle, as a fraction of the year, if known.
    plus_group : bool, default False
        Whether its last age holds all older fish.
    selectivity : pandas.Series, optional
        By age, for an index that is not by age, if the source estimated it.

    Examples
    --------
    >>> import pandas as pd
    >>> from hcrkit.io import AssessmentSurvey
    >>> index = pd.DataFrame({"total": {2020: 4.1, 2021: 3.8}})
    >>> AssessmentSurvey(name="Spring", index=index, kind="biomass").by_age
    False
    """

    name: str
    index: pd.DataFrame
    kind: Literal["numbers", "biomass", "ssb"]
    ages: tuple[int, int] | None = None
    timing: float | None = None
    plus_group: bool = False
    selectivity: pd.Series | None = None

    @property
    def by_age(self) -> bool:
        """Whether `index` has a column an age."""
        return "total" not in self.index.columns


@dataclass(frozen=True, eq=False, kw_only=True)
class Assessment:
    """A stock's history at age, with fleets, sexes, areas and seasons combined.

    Arrays are shaped (draw, year, age) and have no gaps. There is one draw for a point estimate.

    Parameters
    ----------
    source, program : str
        The files read, and their format, such as "Stock Synthesis 3.30".
    years, ages : pandas.Index
        Consecutive. The years end with the last catch; the last age is a plus group.
    numbers : ndarray
        At the start of the year.
    fishing_mortality, natural_mortality : ndarray
        Per year. F is that of all dead catch.
    stock_weight, maturity : ndarray
        Their product is a fish's share of SSB at spawning.
    catch_weight : ndarray
        Mean weight in the catch, landings and discards together.
    f_before_spawning, m_before_spawning : ndarray
        The shares of the year's F and M that come before spawning.
    fbar_ages : tuple of int or None
        The ages of mean F, if the source shows them.
    reported : pandas.DataFrame
        The source's own `ssb`, `ssb_cv`, `catch`, `landings`, `discards`, `fbar` and
        `recruits_cv`, by year, to the year after the last catch. NaN where it has none. Recruits
        are dated by the year in which they reach the first age.
    landed_fraction, landing_weight, discard_weight : ndarray, optional
        The landed share of the catch in numbers, and mean weights, if discards are told apart.
    catch_numbers : pandas.DataFrame, optional
        The observed catch at age.
    survivors : ndarray, optional
        Numbers at the start of the year after the last catch, shaped (draw, age).
    forecast : mapping of str to pandas.DataFrame
        Later years of `stock_weight`, `catch_weight`, `maturity`, `natural_mortality` and
        `selectivity`, which is F at age on any scale.
    projection : Projection, optional
        The source's own forecast: its `recruits`, `catch`, `ssb` and `fishing_mortality` at age.
    surveys : tuple of AssessmentSurvey
        They may run past the last catch.
    unit, ssb_unit : str
        Of the catch and of SSB: "t", or "" if unknown. SSB may also be in "eggs".
    recruitment : hcrkit.models.Recruitment, optional
        The source's stock-recruit curve, with both `r0` and `b0`.
    benchmark : hcrkit.models.Biology, optional
        The biology and selectivity of the source's reference points. Selectivity averages 1
        over `fbar_ages`, or peaks at 1 without them.
    reference_points : mapping of str to float
        The source's `msy`, `ssb_msy`, `spr_msy` (the share of spawners per recruit left),
        `unfished_ssb` and `virgin_ssb`, where it has them. If its "MSY" is the yield at a proxy F,
        `proxy_catch` and `proxy_ssb` take the place of the first two.
    adopted : mapping of str to float
        The points that the source manages by, among `blim`, `bpa`, `btrigger`, `bmsy`, `fmsy`,
        `flower`, `fupper`, `fpa` and `flim`. Each F is a mean over `fbar_ages`, or the highest F
        at age without them.
    adopted_basis : str
        Where those come from, such as "the file's refpts" or "the source's proxy, F40%".
    source_advice : mapping of str to float
        The catch limits of the source's own forecast, under labels such as "OFL in 2026" and
        "ABC or preset catch in 2026". They need not be those that a council adopted.
    tacs : mapping of int to float
        The TACs that the files hold, by year, in `unit`.
    combined, assumed : tuple of str
        Sentences on how the source's parts were combined, and on what was assumed or left out.
    cautions : tuple of str
        Sentences on blemishes in the files, and on what was done about them.
    by_group : Assessment, optional
        The same history with the sexes and growth groups apart, which is what the operating model
        projects. In every array and table, each age has a column for each of the `groups` of its
        `benchmark`.
    catch_differs : str
        Why `catch` is more than 1% from the source's in some year, or "" if it is not.
    unused_files : tuple of str
        The names of the files in the source's folder that were not read.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from hcrkit.io import read_assessment
    >>> with TemporaryDirectory() as folder:
    ...     for name in ("natage", "fatage", "natmort", "wstock", "maturity"):
    ...         _ = Path(folder, f"{name}.csv").write_text("Year,1,2+\\n2019,1,1\\n2020,1,1")
    ...     history = read_assessment(folder)
    >>> history, history.numbers.shape
    (Assessment(ICES TAF, 2019-2020, ages 1-2), (1, 2, 2))
    """

    source: str
    program: str
    years: pd.Index
    ages: pd.Index
    numbers: Floats
    fishing_mortality: Floats
    natural_mortality: Floats
    stock_weight: Floats
    catch_weight: Floats
    maturity: Floats
    f_before_spawning: Floats
    m_before_spawning: Floats
    fbar_ages: tuple[int, int] | None
    reported: pd.DataFrame
    landed_fraction: Floats | None = None
    landing_weight: Floats | None = None
    discard_weight: Floats | None = None
    catch_numbers: pd.DataFrame | None = None
    survivors: Floats | None = None
    forecast: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    projection: Projection | None = None
    surveys: tuple[AssessmentSurvey, ...] = ()
    unit: str = ""
    ssb_unit: str = ""
    recruitment: Recruitment | None = None
    benchmark: Biology | None = None
    reference_points: Mapping[str, float] = field(default_factory=dict)
    adopted: Mapping[str, float] = field(default_factory=dict)
    adopted_basis: str = ""
    source_advice: Mapping[str, float] = field(default_factory=dict)
    tacs: Mapping[int, float] = field(default_factory=dict)
    combined: tuple[str, ...] = ()
    assumed: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    by_group: "Assessment | None" = None
    catch_differs: str = ""
    unused_files: tuple[str, ...] = ()

    @property
    def ssb(self) -> Floats:
        """Spawning biomass from the history at age, shaped (draw, year)."""
        before = self.f_before_spawning * self.fishing_mortality
        before = before + self.m_before_spawning * self.natural_mortality
        return (self.numbers * np.exp(-before) * self.stock_weight * self.maturity).sum(axis=-1)

    @property
    def caught(self) -> Floats:
        """Numbers caught by Baranov's equation, shaped (draw, year, age)."""
        return catch_numbers(self.numbers, self.fishing_mortality, self.natural_mortality)

    @property
    def catch(self) -> Floats:
        """Dead catch in weight from the history at age, shaped (draw, year)."""
        return (self.caught * self.catch_weight).sum(axis=-1)

    def __repr__(self) -> str:
        years = self.years
        ages = self.ages
        return f"Assessment({self.program}, {years[0]}-{years[-1]}, ages {ages[0]}-{ages[-1]})"


def medians(history: Assessment, name: str) -> pd.DataFrame:
    """One of the history's arrays as its median over draws: a row a year and a column an age."""
    return pd.DataFrame(np.median(getattr(history, name), axis=0), history.years, history.ages)


def on_unused_files(names: Sequence[str]) -> list[str]:
    """The sentence of `assumed` that goes with `unused_files`, if there are any."""
    return [f"Not used: {', '.join(names)}."] if names else []


def with_files_used(history: Assessment, used: Collection[str]) -> Assessment:
    """The history, once these files have been read for something else."""
    unused = tuple(name for name in history.unused_files if name not in used)
    assumed = list(history.assumed)
    for outdated in on_unused_files(history.unused_files):
        if outdated in assumed:
            place = assumed.index(outdated)
            assumed[place : place + 1] = on_unused_files(unused)
    return replace(history, unused_files=unused, assumed=tuple(assumed))
