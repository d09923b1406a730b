"""Depletion as SB/SB_F=0: spawning biomass over what the same recruits would give unfished."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from hcrkit.arrays import Floats
from hcrkit.errors import require
from hcrkit.models.age import AgeModel
from hcrkit.models.biology import Biology
from hcrkit.models.draws import Draws
from hcrkit.models.interface import Observer

if TYPE_CHECKING:
    import xarray as xr

SETTLING_YEARS = 300


def age_unfished(biology: Biology, numbers: Floats, recruits: Floats) -> Floats:
    """Next year's numbers under natural mortality alone, shaped (age, replicate)."""
    alive = numbers * np.exp(-biology.natural_mortality)[:, None]
    groups = biology.group_count
    older = np.vstack([biology.by_group(recruits), alive[:-groups]])
    older[-groups:] += alive[-groups:]
    return older


def unfished_ssb(model: AgeModel, recruits: "xr.DataArray", numbers: ArrayLike) -> "xr.DataArray":
    """SB_F=0: the spawning biomass that a run's recruits would have given with no fishing.

    Parameters
    ----------
    model : AgeModel
        The model that was run. Its mean biology is used: record `ssb_f0` to follow any changes.
    recruits : xarray.DataArray
        The run's recorded `recruits`, in every projected year.
    numbers : array_like
        Unfished numbers at age in the first year, in the unit of `recruits`. One row, or several
        that replicates take in turn, as in `FromNumbers`.

    Returns
    -------
    xarray.DataArray
        Biomass, in numbers × weight, with the dimensions of `recruits`.

    Examples
    --------
    Half of 200 fish survive the first year, and 300 recruits join them.

    >>> from math import log
    >>> import xarray as xr
    >>> from hcrkit.models import AgeModel, Biology, FromNumbers, Recruitment, unfished_ssb
    >>> biology = Biology(weight=[1, 1], natural_mortality=log(2), maturity=1, selectivity=1)
    >>> model = AgeModel(biology, Recruitment(steepness=1, r0=100), FromNumbers([100, 100]))
    >>> recruits = xr.DataArray([[100.0, 300.0]], {"replicate": [0], "year": [1, 2]})
    >>> unfished_ssb(model, recruits, [100, 100]).squeeze().round().values.tolist()
    [200.0, 400.0]
    """
    recruits = recruits.transpose("year", ..., "replicate")
    require(recruits["year"][0] == model.first_year, "unfished_ssb: pass the whole projection")
    rows = np.atleast_2d(np.asarray(numbers, dtype=float))
    series = recruits.values.reshape(len(recruits), -1)
    twin = rows[np.resize(recruits["replicate"].values, series.shape[1]) % len(rows)].T
    biology = model.biology
    ssb = np.empty_like(series)
    mortality = biology.natural_mortality[:, None]
    no_fishing = np.zeros(series.shape[1])
    for step, young in enumerate(series):
        twin = age_unfished(biology, twin, young) if step else twin
        ssb[step] = model.cycle.season(biology, twin, mortality, no_fishing).ssb
    return recruits.copy(data=ssb.reshape(recruits.shape)).rename("unfished_ssb")


def unfished_numbers(biology: Biology, numbers: ArrayLike, f: ArrayLike, ssb: float) -> Floats:
    """Numbers at age with past fishing undone, so that their spawning biomass is `ssb`.

    Each cohort is taken to have met one multiple of `f` at age all its life. That is solved for.

    Parameters
    ----------
    biology : Biology
        Gives maturity and weight.
    numbers : array_like
        The fished numbers at age, such as thousands.
    f : array_like
        Fishing mortality at age, per year.
    ssb : float
        The unfished spawning biomass, in numbers × weight.

    Returns
    -------
    ndarray
        Numbers at age, in the unit of `numbers`.

    Examples
    --------
    Recruits have met no fishing yet, so the older fish make up the difference.

    >>> from hcrkit.models import Biology, unfished_numbers
    >>> biology = Biology(weight=[1, 1], natural_mortality=0.2, maturity=1, selectivity=1)
    >>> unfished_numbers(biology, [100, 50], f=[0.3, 0.3], ssb=180).round().tolist()
    [100.0, 80.0]
    """
    by_group = np.reshape(np.asarray(f, dtype=float), (-1, biology.group_count))
    met = np.concatenate([np.zeros(biology.group_count), by_group.cumsum(axis=0)[:-1].ravel()])
    fished = np.asarray(numbers, dtype=float)

    def miss(multiple: float) -> float:
        return float(biology.maturity * biology.weight @ (fished * np.exp(multiple * met))) - ssb

    require(
        miss(0) <= 0 <= miss(20),
        f"undoing past fishing cannot give an unfished spawning biomass of {ssb:g}: it must be at "
        f"least the fished {miss(0) + ssb:g}, and in the same unit",
    )
    return fished * np.exp(brentq(miss, 0, 20) * met)


def project_to_equilibrium(
    model: AgeModel, f: float, observers: Mapping[str, Observer]
) -> dict[str, float]:
    """Project at a constant F with no chance at all, until nothing changes.

    Parameters
    ----------
    model : AgeModel
        Its recruitment's scatter and its `drawn_years` are left out.
    f : float
        Fishing mortality, per year. The F that ends at a given depletion is `f_at_spr` of it.
    observers : dict of str to observer
        Such as `Survey` or `MeanLength`. It may be empty.

    Returns
    -------
    dict of str to float
        `fishing_mortality`, `ssb` and `catch` (in numbers × weight), `depletion` (SB/SB_F=0), and
        what each observer would see with a catchability of 1.

    Examples
    --------
    With F equal to M a quarter survive each year, so 100 recruits keep 133 fish in place of 200.

    >>> from math import log
    >>> from hcrkit.models import AgeModel, Biology, FromNumbers, Recruitment
    >>> from hcrkit.models import project_to_equilibrium
    >>> biology = Biology(weight=[1, 1], natural_mortality=log(2), maturity=1, selectivity=1)
    >>> model = AgeModel(biology, Recruitment(steepness=1, r0=100), FromNumbers([100, 100]))
    >>> end = project_to_equilibrium(model, log(2), {})
    >>> round(end["ssb"]), round(end["depletion"], 2)
    (133, 0.67)
    """
    steady = replace(model, recruitment=replace(model.recruitment, sd=0.0), drawn_years={})
    _, stock = steady.start(Draws(0, range(1)), SETTLING_YEARS)
    twin = stock.numbers
    for _ in range(SETTLING_YEARS):
        stock = stock.after(stock.season_at(np.array([f])))
        twin = age_unfished(
            model.biology, twin, stock.numbers[: model.biology.group_count].sum(axis=0)
        )
    season = stock.season_at(np.array([f]))
    unfished = replace(stock, numbers=twin)
    seen = {name: observer.truth(season) for name, observer in observers.items()}
    depletion = season.ssb / unfished.season_at(np.zeros(1)).ssb
    values = {"ssb": season.ssb, "catch": season.catch, "depletion": depletion, **seen}
    return {"fishing_mortality": f} | {name: float(value[0]) for name, value in values.items()}
