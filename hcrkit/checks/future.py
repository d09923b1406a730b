"""The operating model beside what its source says of the future: its forecast and equilibria."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from hcrkit.checks import limits
from hcrkit.checks.limits import CheckResult
from hcrkit.conditioning.age_history import AgeHistory
from hcrkit.errors import InputError
from hcrkit.io.projection import Projection
from hcrkit.models import AgeModel, FromNumbers, equilibrium, f_at_spr
from hcrkit.models.draws import Draws

LOWEST_F = 1e-3  # below it a forecast is all but unfished, and a ratio of Fs means nothing
JOINED = "Seasons, areas or fleets that are joined here may be the cause."


def replayed(model: AgeModel, history: AgeHistory, forecast: Projection) -> pd.DataFrame:
    """`ssb` and `fbar` by year, from the source's numbers and with its catches and recruits."""
    survivors = np.median(np.atleast_2d(np.asarray(history.projected.survivors)), axis=0)
    mortality = None
    if history.start.natural_mortality is not None and not history.benchmarked:
        mortality = np.median(np.atleast_2d(history.start.natural_mortality), axis=0)
    start = FromNumbers(survivors, natural_mortality=mortality)
    years = forecast.catch.index
    _, stock = replace(model, initial=start, drawn_years={}).start(Draws(1, range(1)), len(years))
    rows = []
    for year in years:
        stock = stock.with_recruits(np.array([forecast.recruits[year]]))
        season = stock.season_taking(np.array([forecast.catch[year]]))
        rows.append({"ssb": season.ssb[0], "fbar": season.fishing_mortality[0]})
        stock = stock.after(season)
    return pd.DataFrame(rows, years)


def against_forecast(model: AgeModel, history: AgeHistory) -> Iterator[CheckResult]:
    forecast = history.source.projection
    # With the data cut short, the forecast is not that of the model's years.
    if forecast is None or history.source.survivors is None:
        return
    ours = replayed(model, history, forecast)
    fbar = forecast.fishing_mortality.loc[:, history.in_fbar].mean(axis=1)
    compared = [
        (limits.FORECAST_SSB, "spawning biomass", ours["ssb"] / forecast.ssb[forecast.ssb > 0]),
        (limits.FORECAST_F, "fishing mortality", ours["fbar"] / fbar[fbar > LOWEST_F]),
    ]
    for check, words, ratios in compared:
        gaps = (ratios - 1).abs().dropna()
        if len(gaps):
            year = gaps.idxmax()
            yield check.judged(
                gaps[year],
                f"With the catches and recruits of the source's forecast, the model's {words} in "
                f"{year} is {ratios[year]:.3g} times the source's.",
                f"Check the forecast's weights, maturity and selectivity. {JOINED}",
            )


def against_equilibria(
    model: AgeModel, ours: Mapping[str, float], theirs: Mapping[str, float]
) -> Iterator[CheckResult]:
    """`ours` holds the model's `msy`, `bmsy` and `fmsy`, and `theirs` the source's points."""
    stated_catch = theirs.get("msy") or theirs.get("proxy_catch")
    stated_ssb = theirs.get("ssb_msy") or theirs.get("proxy_ssb")
    catch = ours["msy"]
    ssb = ours["bmsy"]
    catch_words = "MSY"
    ssb_words = "Bmsy"
    # Where catch never peaks, each program stops at its own cap on F.
    peaks = ours["fmsy"] < 0.99 * model.cycle.max_f
    if "spr_msy" in theirs and not ("msy" in theirs and peaks):
        # The same share of spawners per recruit is the same fishing, whatever F is measured by.
        try:
            same = equilibrium(model, f_at_spr(model, theirs["spr_msy"]))
        except InputError:  # no F up to the cap leaves so few
            same = equilibrium(model, model.cycle.max_f)
        catch = same.catch
        ssb = same.ssb
        where = f"at the source's Fmsy or its proxy (F{theirs['spr_msy']:.0%})"
        catch_words = f"yield {where}"
        ssb_words = f"spawning biomass {where}"
    for check, words, value, stated in [
        (limits.MSY, catch_words, catch, stated_catch),
        (limits.BMSY, ssb_words, ssb, stated_ssb),
    ]:
        if stated:
            yield check.judged(
                abs(value / stated - 1),
                f"The model's {words} is {value / stated:.3g} times its source's.",
                "Use the source's stock-recruit curve, and its years of selectivity and growth.",
            )

    # A curve with one scale takes the other from the biology, and so cannot miss it.
    curve = model.recruitment
    if curve.r0 and curve.b0:
        ratio = equilibrium(model, 0).ssb / theirs.get("unfished_ssb", curve.b0)
        yield limits.UNFISHED.judged(
            abs(ratio - 1),
            f"Left unfished, the model settles at {ratio:.3g} times the source's B0.",
            f"Be careful with limits that are shares of B0. {JOINED}",
        )
