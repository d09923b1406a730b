"""Draws of the history at age from the errors that a SAM fit reports.

A fit keeps the covariance of its last year's log N and log F, which are drawn from it. Of earlier
years it keeps that of log SSB and log recruits, which are drawn given the last year's.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hcrkit.arrays import Floats
from hcrkit.io.combine import ratio

Total = Callable[[Floats, Floats], Floats]  # by draw and year, from log errors of N and of F

PAIRS = 100  # of opposite draws, which follow the estimate itself
SEED = 0
SSB_CORRELATION = 0.8  # of one year's error with the next, where the fit does not keep it


@dataclass(frozen=True, eq=False, kw_only=True)
class SamErrors:
    """All on the log scale. The series have the fit's years, and the rest is of the last one."""

    ssb_sd: pd.Series
    recruits_sd: pd.Series
    fbar_sd: pd.Series
    last_year: Floats | None = None  # the covariance of N at age, and then of the states of F
    ssb_and_recruits: Floats | None = None  # that of every year's SSB, and then of its recruits
    f_keys: NDArray[np.int_] | None = None  # the state of F by fleet and age, or −1 for none
    f_by_fleet: Floats | None = None  # not logged


def with_draws(
    tables: Mapping[str, Floats],
    years: pd.Index,
    ages: pd.Index,
    fbar_ages: tuple[int, int] | None,
    errors: SamErrors,
    assumed: list[str],
) -> dict[str, Floats]:
    """Tables of one draw, with many for numbers and F if the fit has a sound covariance."""
    fit_years = errors.ssb_sd.index
    spread = pd.concat([errors.ssb_sd, errors.recruits_sd, errors.fbar_sd])
    if errors.last_year is None or not (np.isfinite(errors.last_year).all() and (spread > 0).all()):
        assumed.append("The fit keeps no sound covariance of numbers and F, so none is used.")
        return dict(tables)
    # Where the stock has no values for one of the fit's years, those of another year stand in.
    at = {
        name: pd.DataFrame(table[0], years).reindex(fit_years).ffill().fillna(0).to_numpy()
        for name, table in tables.items()
    }
    first, last = fbar_ages or (ages[0], ages[-1])
    in_fbar = (ages >= first) & (ages <= last)

    def ssb(in_n: Floats, in_f: Floats) -> Floats:
        before = at["f_before_spawning"] * at["fishing_mortality"] * np.exp(in_f)
        before = before + at["m_before_spawning"] * at["natural_mortality"]
        alive = at["numbers"] * np.exp(in_n - before)
        return (alive * at["stock_weight"] * at["maturity"]).sum(axis=-1)

    def fbar(_: Floats, in_f: Floats) -> Floats:
        return (at["fishing_mortality"] * np.exp(in_f))[..., in_fbar].mean(axis=-1)

    random = np.random.default_rng(SEED)
    in_n = np.zeros((2 * PAIRS + 1, len(fit_years), len(ages)))
    in_f = np.zeros(in_n.shape)
    states = _paired(_standard(random, len(errors.last_year)) @ _root(errors.last_year))
    in_n[:, -1] = states[:, : len(ages)]
    in_f[:, -1] = _error_of_f(states[:, len(ages) :], errors)

    last_ssb = _linear(ssb, in_n, in_f)[:, -1]
    in_ssb, in_recruits = _earlier_years(random, last_ssb, in_n[:, -1, 0], errors)
    # A larger stock gave the same catch with a lower F.
    in_f[:, :-1] = -(in_ssb * (errors.fbar_sd / errors.ssb_sd).to_numpy()[:-1])[..., None]
    # F before spawning explains a part of the error of SSB, and the numbers take the rest.
    in_n[:, :-1] = (in_ssb - _linear(ssb, 0 * in_n, in_f)[:, :-1])[..., None]
    in_n[:, :-1, 0] = in_recruits
    _keep_medians(in_n, in_f, [ssb, fbar])

    assumed.append(
        f"{len(in_n)} draws of numbers and F in {fit_years[-1]} come from the fit's covariance. "
        "In earlier years, all ages but recruits share the error of SSB."
    )
    if errors.ssb_and_recruits is None:
        assumed.append(
            "The fit does not say how errors of SSB carry from one year to the next, so their "
            f"correlation is taken as {SSB_CORRELATION}."
        )
    places = fit_years.get_indexer(years, method="nearest")
    return {
        **tables,
        "numbers": tables["numbers"] * np.exp(in_n[:, places]),
        "fishing_mortality": tables["fishing_mortality"] * np.exp(in_f[:, places]),
    }


def _standard(random: np.random.Generator, size: int) -> Floats:
    """Normal deviates, turned so that even these few have unit variance and no correlation."""
    left, _, right = np.linalg.svd(random.standard_normal((PAIRS, size)), full_matrices=False)
    return left @ right * np.sqrt(max(PAIRS, size))


def _root(covariance: Floats) -> Floats:
    """The symmetric square root, which a singular covariance has too."""
    values, vectors = np.linalg.eigh(covariance)
    return vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T


def _paired(deviates: Floats) -> Floats:
    """No error, and then each error followed by its opposite."""
    paired = np.zeros((2 * len(deviates) + 1, deviates.shape[1]))
    paired[1::2] = deviates
    paired[2::2] = -deviates
    return paired


def _error_of_f(states: Floats, errors: SamErrors) -> Floats:
    """By draw and age. Each fleet's error counts by its share of F."""
    assert errors.f_keys is not None and errors.f_by_fleet is not None
    f = np.where(errors.f_keys >= 0, errors.f_by_fleet, 0)
    return (states[:, errors.f_keys] * ratio(f, f.sum(axis=0))).sum(axis=1)


def _earlier_years(
    random: np.random.Generator, last_ssb: Floats, last_recruits: Floats, errors: SamErrors
) -> list[Floats]:
    """Errors of SSB and of recruits by draw and year, given those of the last year."""
    count = len(errors.ssb_sd)
    covariance = errors.ssb_and_recruits
    if covariance is None or not np.isfinite(covariance).all():
        apart = np.abs(np.subtract.outer(np.arange(count), np.arange(count)))
        correlation = np.eye(2 * count)
        correlation[:count, :count] = SSB_CORRELATION**apart
        sd = np.concatenate([errors.ssb_sd, errors.recruits_sd])
        covariance = correlation * np.outer(sd, sd)
    last = np.isin(np.arange(2 * count), [count - 1, 2 * count - 1])
    between = covariance[np.ix_(last, ~last)]
    slopes = np.linalg.pinv(covariance[np.ix_(last, last)]) @ between
    unexplained = covariance[np.ix_(~last, ~last)] - between.T @ slopes
    own = _paired(_standard(random, len(unexplained)) @ _root(unexplained))
    return np.split(np.column_stack([last_ssb, last_recruits]) @ slopes + own, 2, axis=1)


def _linear(total: Total, in_n: Floats, in_f: Floats) -> Floats:
    """A total's log error to first order, which is how SAM finds its standard errors."""
    step = 1e-4
    up = total(step * in_n, step * in_f)
    down = total(-step * in_n, -step * in_f)
    return np.log(ratio(up, down, 1.0)) / (2 * step)


def _keep_medians(in_n: Floats, in_f: Floats, totals: list[Total]) -> None:
    """Keep the estimate as the median of totals over ages, as it is of each age.

    A total of lognormals can be above the estimate in both draws of a pair, when it is near the
    estimate. The lower draw's errors of that year are then halved, until the pair lies either side.
    """
    sides = [np.sign(_linear(total, in_n, in_f)) for total in totals]
    for _ in range(30):
        astray = np.zeros(in_n.shape[:2], dtype=bool)
        for total, side in zip(totals, sides, strict=True):
            drawn = total(in_n, in_f)
            astray |= (drawn - drawn[0]) * side < 0
        if not astray.any():
            return
        in_n[astray] /= 2
        in_f[astray] /= 2
