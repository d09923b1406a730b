"""A history rebuilt from printed summaries, for a stock whose assessment is not at hand."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from hcrkit.arrays import Floats
from hcrkit.errors import require
from hcrkit.io import Assessment
from hcrkit.io.assemble import assemble
from hcrkit.leaf.history import RECENT, LeafHistory, assessment_data
from hcrkit.leaf.inputs import MeanBiology, Reconstruction
from hcrkit.models.biology import Biology
from hcrkit.models.cycles import Baranov


def reconstruct(
    printed: Reconstruction, next_tac: float, timing: tuple[float, float]
) -> LeafHistory:
    """Run the cohorts through the printed recruits and F, then bridge to the last data year.

    The bridge has one level of recruitment and one F, which `next_ssb` determines: the spawning
    biomass in the two years after the data, the first of them fished at `next_tac`.
    """
    long_term = _biology(printed, printed.long_term)
    last_printed = _biology(printed, printed.recent)
    recent = _unprinted(printed, last_printed, long_term)
    years = pd.RangeIndex(printed.first_year, printed.last_data_year + 1, name="year")
    known = len(printed.recruits)
    biologies = [long_term] * (known - RECENT) + [last_printed] * RECENT
    biologies += [recent] * (len(years) - known)

    def run(bridge: Floats) -> tuple[Floats, list[float]]:
        bridge_recruits, bridge_f = bridge
        bridge_years = len(years) - known
        recruits = list(printed.recruits[1:]) + [bridge_recruits] * (bridge_years + 1)
        fbar = list(printed.fbar) + [bridge_f] * bridge_years
        return _cohorts(printed.first_numbers, biologies, fbar, recruits), fbar

    def miss(log_bridge: Floats) -> Floats:
        numbers, _ = run(np.exp(log_bridge))
        after = numbers[-1, :, None].copy()
        mortality = recent.natural_mortality[:, None].copy()
        season = Baranov().take(recent, after, mortality, np.array([next_tac]))
        second = season.aged()[:, 0] @ (recent.maturity * recent.weight)
        return np.log(np.array([season.ssb[0], second]) / printed.next_ssb)

    start = np.log([sum(printed.recruits) / known, printed.fbar[-1]])
    found = least_squares(miss, start, bounds=(start - 7, start + 5), gtol=1e-12)
    require(
        abs(found.fun).max() < 1e-4,
        f"no steady recruitment and F from {years[known]} to {years[-1]} lead to "
        "reconstruction.next_ssb under the first of fixed_tacs: check those three numbers",
    )
    numbers, fbar = run(np.exp(found.x))
    at_age = {
        "numbers": numbers[:-1],
        "fishing_mortality": [f * b.selectivity for f, b in zip(fbar, biologies, strict=True)],
        "stock_weight": [b.weight for b in biologies],
        "catch_weight": [b.catch_weight for b in biologies],
        "maturity": [b.maturity for b in biologies],
        "natural_mortality": [b.natural_mortality for b in biologies],
    }
    tables = {name: pd.DataFrame(v, years, recent.ages.astype(int)) for name, v in at_age.items()}
    # Mean weights make poor biomass in any one year, so show what was printed.
    bridged = numbers[known:-1] @ (recent.maturity * recent.weight)
    series = {"ssb": [*printed.ssb, *bridged], "recruits": numbers[:-1, 0]}
    catch = pd.Series(printed.catch, years[: len(printed.catch)], dtype=float)
    return LeafHistory(
        source=_assessment(tables),
        data=assessment_data(tables, timing, printed.unsampled_years),
        series=pd.DataFrame(series | {"catch": catch, "fishing_mortality": fbar}, years),
        long_term=long_term,
        recent=recent,
        last_real_year=int(years[known - 1]),
    )


def _assessment(tables: Mapping[str, pd.DataFrame]) -> Assessment:
    """The rebuilt tables as a history at age, in which fish spawn as the year opens."""
    years = tables["numbers"].index
    arrays = {name: table.to_numpy()[None] for name, table in tables.items()}
    for name in ("f_before_spawning", "m_before_spawning"):
        arrays[name] = np.zeros_like(arrays["numbers"])
    return assemble(
        arrays,
        years=years,
        ages=tables["numbers"].columns,
        last_catch=years[-1],
        reported=pd.DataFrame(index=years),
        source="the reconstruction",
        program="printed summaries",
        names={},
        assumed=[],
        fbar_ages=None,
        mend=False,
    )


def _cohorts(
    first: Sequence[float],
    biologies: Sequence[Biology],
    fbar: Sequence[float],
    recruits: Sequence[float],
) -> Floats:
    """Numbers by year and age, to the year after the last that is fished."""
    numbers = [np.array(first, dtype=float)]
    for biology, f, young in zip(biologies, fbar, recruits, strict=True):
        mortality = biology.natural_mortality[:, None]
        season = Baranov().season(biology, numbers[-1][:, None], mortality, np.array([f]))
        numbers.append(np.append(young, season.aged()[1:]))
    return np.array(numbers)


def _unprinted(printed: Reconstruction, last: Biology, long_term: Biology) -> Biology:
    """The biology after the printed years: weights go part of the way to their long-term means."""
    share = printed.weight_recovery
    weight = last.weight + share.stock * (long_term.weight - last.weight)
    caught = last.catch_weight + share.catch * (long_term.catch_weight - last.catch_weight)
    return replace(last, weight=weight, catch_weight=printed.catch_weight_factor * caught)


def _biology(printed: Reconstruction, means: MeanBiology) -> Biology:
    return Biology(
        weight=means.stock_weight,
        catch_weight=means.catch_weight,
        maturity=means.maturity,
        selectivity=means.selectivity,
        natural_mortality=printed.natural_mortality,
        first_age=printed.first_age,
    )
