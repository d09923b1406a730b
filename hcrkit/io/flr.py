"""The assessment in R files: which one it is, and an FLStock as the history at age."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from hcrkit.arrays import Floats
from hcrkit.errors import InputError, require
from hcrkit.io.assemble import assemble, cv_of, landed_share, split_catch
from hcrkit.io.combine import counted, mortalities, ratio
from hcrkit.io.flr_fits import flsam_errors, is_fit_of, with_fit
from hcrkit.io.flr_points import with_points_and_tacs
from hcrkit.io.flr_slots import Quant, limits, quant, surveys
from hcrkit.io.headers import weight_unit
from hcrkit.io.history import Assessment, AssessmentSurvey
from hcrkit.io.packed import beginning
from hcrkit.io.r_contents import Contents, contents
from hcrkit.io.r_objects import MARKS, RValue
from hcrkit.io.sam import read_sam
from hcrkit.io.sam_draws import with_draws
from hcrkit.models.baranov import catch_numbers

SLOTS = {
    "numbers": "stock.n",
    "fishing_mortality": "harvest",
    "natural_mortality": "m",
    "stock_weight": "stock.wt",
    "catch_weight": "catch.wt",
    "maturity": "mat",
    "f_before_spawning": "harvest.spwn",
    "m_before_spawning": "m.spwn",
}
_PARTS = {"landing_weight": "landings.wt", "discard_weight": "discards.wt"}
_TOTALS = ("catch", "landings", "discards")
_AT_AGE = (*SLOTS.values(), "catch.n", "landings.n", "landings.wt", "discards.n", "discards.wt")
_IN_THOUSANDS = {"1": 1e-3} | dict.fromkeys(("1000", "thousands", "10^3", "1e3", "1e+03"), 1.0)
_IN_THOUSANDS |= dict.fromkeys(("1000000", "millions", "10^6", "1e6", "1e+06"), 1e3)
_IN_KG = {"kg": 1.0, "g": 1e-3, "gr": 1e-3, "grams": 1e-3, "t": 1e3, "tonnes": 1e3}


class SeveralStocksError(InputError):
    """The files hold several stocks, and none of them was named. `names` are the choices."""

    def __init__(self, names: Sequence[str]) -> None:
        super().__init__(names)
        self.names = tuple(names)

    def __str__(self) -> str:
        listed = ", ".join(map(repr, self.names))
        return f"the assessment holds several stocks: {listed}. Name one in `data.stock`."


def is_r_file(file: Path) -> bool:
    return beginning(file, 4096).startswith(MARKS)


def read_r_files(files: list[Path], stock: str | None = None) -> Assessment:
    """The one assessment in the files, or the one that `stock` names."""
    source = ", ".join(map(str, files))
    try:
        held = contents(files)
        name = _chosen(held, stock, source)
        if name in held.sam_fits:
            history = read_sam(held.sam_fits[name], source)
            history = with_points_and_tacs(history, held, None)
        else:
            history = _read_stock(held, name, source)
    except InputError:
        raise
    except (KeyError, ValueError, TypeError, IndexError) as error:
        raise InputError(
            f"{source} has a stock, fit or index with a missing or misshapen part ({error}). "
            "Check it in R, and save it again."
        ) from error
    others = [other for other in (*held.stocks, *held.sam_fits) if other != name]
    if others and name not in held.flr_fits:
        choice = f"{name!r} is read, and not {_some(others)}. To read another, set `data.stock`."
        history = replace(history, assumed=(choice, *history.assumed))
    return history


def _some(names: Sequence[str], most: int = 5) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(repr, names[:most])) + more


def _has_numbers(stock: RValue) -> bool:
    return all((quant(stock, slot).values > 0).any() for slot in ("stock.n", "harvest"))


def _chosen(held: Contents, name: str | None, source: str) -> str:
    require(
        held.stocks or held.sam_fits,
        f"{source} holds no FLStock or SAM fit. Give the file of the stock too.",
    )
    if name is not None:
        names = [*held.stocks, *held.sam_fits, *held.flr_fits]
        listed = ", ".join(map(repr, names))
        require(name in names, f"{source} holds no stock or fit called {name!r}. It has {listed}.")
        return name
    # A workspace often holds the stock both before and after its fit.
    fitted = [name for name, stock in held.stocks.items() if _has_numbers(stock)]
    choices = fitted or list(held.sam_fits) or list(held.flr_fits)
    require(choices, f"{source}: the FLStock has no numbers and F. Save the fitted stock.")
    if len(choices) > 1:
        raise SeveralStocksError(choices)
    return choices[0]


def _read_stock(held: Contents, name: str, source: str) -> Assessment:
    """An FLStock with the fit that goes with it. `name` is that of either."""
    fits = {name: held.flr_fits[name]} if name in held.flr_fits else held.flr_fits
    stocks = {name: held.stocks[name]} if name in held.stocks else held.stocks
    if len(stocks) > 1:
        same_numbers = {n: stock for n, stock in stocks.items() if is_fit_of(fits[name], stock)}
        unfitted = {n: stock for n, stock in stocks.items() if not _has_numbers(stock)}
        require(
            same_numbers or len(unfitted) == 1,
            f"{source} does not show which stock {name!r} was fitted to. Save it with one stock.",
        )
        stocks = same_numbers or unfitted
    stock_name, stock = next(iter(stocks.items()))
    quants = {slot: quant(stock, slot) for slot in (*_AT_AGE, *_TOTALS)}
    _check_kind(quants, source)

    assumed = []
    cautions = []
    fit = None
    if name in held.flr_fits or not _has_numbers(stock):
        require(fits, f"{source}: {stock_name} has no numbers and F. Save the fitted stock.")
        if len(fits) > 1:
            raise SeveralStocksError(list(fits))
        fit_name, fit = next(iter(fits.items()))
        quants = with_fit(quants, fit, source)
        assumed.append(
            f"Numbers and F are from the fit {fit_name!r}, and the rest from {stock_name!r}."
        )
    elif same := [fit_name for fit_name in fits if is_fit_of(fits[fit_name], stock)]:
        fit = fits[same[0]]
        assumed.append(
            f"Numbers and F are from {stock_name!r}, and agree with the fit {same[0]!r}."
        )
    elif fits:
        cautions.append(
            f"Numbers and F are from the stock {stock_name!r}, and differ from the fit "
            f"{_some(list(fits))}. To use a fit's, name it in `data.stock`."
        )
    history = _history(quants, limits(stock), fit, _surveys(held, source), source)
    history = with_points_and_tacs(history, held, stock)
    return replace(
        history, assumed=(*assumed, *history.assumed), cautions=(*cautions, *history.cautions)
    )


def _surveys(held: Contents, source: str) -> tuple[AssessmentSurvey, ...]:
    """Each once: a workspace often holds an index both alone and in a list."""
    found: list[AssessmentSurvey] = []
    for name, index in held.indices.items():
        for survey in surveys(name, index, source):
            if not any(survey.index.equals(other.index) for other in found):
                found.append(survey)
    return tuple(found)


def _history(
    quants: dict[str, Quant],
    span: dict[str, float],
    fit: RValue | None,
    series: tuple[AssessmentSurvey, ...],
    source: str,
) -> Assessment:
    numbers = quants["stock.n"]
    years = numbers.years
    ages = pd.Index(map(int, numbers.classes))
    slots, unit, assumed = _in_one_unit(quants)
    if not (slots["catch.n"] > 0).any():
        slots["catch.n"] = slots["landings.n"] + np.nan_to_num(slots["discards.n"])
    # A weight is often left blank or 0 where no fish of that age was caught.
    unweighed = ~(slots["catch.wt"] > 0) & ~(slots["catch.n"] > 0)
    slots["catch.wt"] = np.where(unweighed, slots["stock.wt"], slots["catch.wt"])
    parts = {name: slots[slot] for name, slot in SLOTS.items()}
    tables = _joined(parts) if len(numbers.values) > 1 else {n: v[0] for n, v in parts.items()}
    if (slots["discards.n"] > 0).any():
        landings, discards = (np.nan_to_num(slots[f"{kind}.n"]) for kind in _TOTALS[1:])
        tables |= split_catch(
            landed_share(landings.sum(axis=0), (landings + discards).sum(axis=0)),
            ratio(np.nansum(slots["landings.wt"] * landings, axis=0), landings.sum(axis=0), np.nan),
            ratio(np.nansum(slots["discards.wt"] * discards, axis=0), discards.sum(axis=0), np.nan),
            tables["catch_weight"],
        )

    ssb = _spawning(parts).sum(axis=(0, -1))
    reported = pd.DataFrame({n: np.median(slots[n].sum(axis=(0, -1)), axis=0) for n in _TOTALS})
    reported = reported.set_index(years).assign(ssb=np.median(ssb, axis=0))
    if len(ssb) > 1:
        reported["ssb_cv"] = ratio(ssb.std(axis=0, ddof=1), ssb.mean(axis=0), np.nan)
    fbar = None
    if span.get("minfbar") in ages and span.get("maxfbar") in ages:
        fbar = int(span["minfbar"]), int(span["maxfbar"])
        f = tables["fishing_mortality"][..., (ages >= fbar[0]) & (ages <= fbar[1])]
        reported["fbar"] = np.median(f.mean(axis=-1), axis=0)
    cautions = []
    if _spawning_share_is_f(parts):
        tables["f_before_spawning"] = np.minimum(tables["f_before_spawning"], 1)
        at_start = parts["numbers"] * parts["stock_weight"] * parts["maturity"]
        most = np.nanmax(ratio(at_start.sum(axis=(0, -1)), ssb, 1.0))
        cautions.append(
            "The slot harvest.spwn is a copy of F, and not the share of F before spawning. It is "
            "used as it stands, with values above 1 taken as 1. If the fish spawn at the start of "
            f"the year, SSB is up to {most:.1f} times as high: check it against the assessment."
        )
    errors = flsam_errors(fit) if fit is not None and len(ssb) == 1 else None
    if errors is not None:
        reported["ssb_cv"] = cv_of(errors.ssb_sd)
        reported["recruits_cv"] = cv_of(errors.recruits_sd)
        tables = with_draws(tables, years, ages, fbar, errors, assumed)
    observed = pd.DataFrame(np.median(slots["catch.n"].sum(axis=0), axis=0), years, ages)
    fished = years[(observed > 0).any(axis=1) | (reported["catch"] > 0)]
    require(len(fished), f"{source}: the FLStock has no catch in any year.")
    if span.get("plusgroup") != ages[-1]:
        assumed.append(f"The FLStock has no plus group. Age {ages[-1]} is taken as one.")
    several = counted(units=len(numbers.labels["unit"]), areas=len(numbers.labels["area"]))
    combined = (
        f"The FLStock's {several} are added up, with the F and M that keep the catch and the "
        "survivors at each age. SSB is the sum over all of them."
    )
    return assemble(
        tables,
        years=years,
        ages=ages,
        last_catch=fished[-1],
        reported=reported,
        source=source,
        names={name: f"the slot {slot}" for name, slot in (SLOTS | _PARTS).items()},
        assumed=assumed,
        cautions=tuple(cautions),
        program="FLR",
        fbar_ages=fbar,
        catch_numbers=observed,
        surveys=series,
        unit=unit,
        ssb_unit=unit,
        combined=(combined,) if several else (),
    )


def _check_kind(quants: dict[str, Quant], source: str) -> None:
    numbers = quants["stock.n"]
    harvest = quants["harvest"].unit
    require(
        all(label.isdigit() for label in numbers.classes) and "len" not in numbers.labels,
        f"{source}: the FLStock is by length or in total, not by age, which cannot be represented.",
    )
    require(
        len(numbers.labels["season"]) == 1,
        f"{source}: the FLStock has {len(numbers.labels['season'])} seasons, and does not say in "
        "which SSB is counted. Make it yearly in R, with simplify().",
    )
    require(
        harvest.lower() in ("f", "na", ""),
        f"{source}: harvest is in {harvest!r}, and a harvest rate cannot be represented. "
        "Give fishing mortality, with the units 'f'.",
    )


def _in_one_unit(quants: dict[str, Quant]) -> tuple[dict[str, Floats], str, list[str]]:
    """In thousands, kg and tonnes, if the stock states its units and its catch bears them out."""
    slots = {slot: each.values[:, 0] for slot, each in quants.items()}
    labels = {slot: each.unit.strip().lower() for slot, each in quants.items()}
    unknown = "so the unit of biomass is unknown, and the values are used as they stand."
    if labels["stock.n"] not in _IN_THOUSANDS or labels["stock.wt"] not in _IN_KG:
        return slots, "", [f"The FLStock does not state its units, {unknown}"]
    factors = dict.fromkeys(slots, 1.0)
    for slot, label in labels.items():
        if slot.endswith(".n"):
            factors[slot] = _IN_THOUSANDS.get(label, _IN_THOUSANDS[labels["stock.n"]])
        elif slot.endswith(".wt"):
            factors[slot] = _IN_KG.get(label, _IN_KG[labels["stock.wt"]])
        elif slot in _TOTALS:
            factors[slot] = {"kg": 1e-3, "kt": 1e3}.get(weight_unit(label), 1.0)
    scaled = {slot: values * factors[slot] for slot, values in slots.items()}
    products = np.nansum(scaled["catch.n"] * scaled["catch.wt"], axis=-1, keepdims=True)
    shares = ratio(scaled["catch"], products)
    if (shares > 0).any() and not 1 / 30 < np.median(shares[shares > 0]) < 30:
        return slots, "", [f"The FLStock's stated units do not give its total catch, {unknown}"]
    changed = ", ".join(slot for slot, factor in factors.items() if factor != 1)
    return scaled, "t", [f"Converted to thousands, kg and tonnes: {changed}."] if changed else []


def _spawning(parts: dict[str, Floats]) -> Floats:
    """SSB at age, as FLCore defines it."""
    before = parts["f_before_spawning"] * parts["fishing_mortality"]
    before = before + parts["m_before_spawning"] * parts["natural_mortality"]
    # Numbers alone give the SSB of the year after the last catch, if spawning opens the year.
    at_start = (parts["f_before_spawning"] == 0) & (parts["m_before_spawning"] == 0)
    alive = parts["numbers"] * np.exp(-np.where(at_start, 0, before))
    # Immature fish add nothing, even where their weight is missing.
    immature = (parts["maturity"] == 0) & np.isfinite(parts["numbers"])
    return np.where(immature, 0, alive * parts["stock_weight"] * parts["maturity"])


def _spawning_share_is_f(parts: dict[str, Floats]) -> bool:
    share, f = np.broadcast_arrays(parts["f_before_spawning"], parts["fishing_mortality"])
    given = (share > 0) & np.isfinite(f)
    return len(np.unique(share[given])) > 1 and np.allclose(share[given], f[given])


def _mean(values: Floats, weights: Floats) -> Floats:
    return ratio((values * weights).sum(axis=0), weights.sum(axis=0), values.mean(axis=0))


def _joined(parts: dict[str, Floats]) -> dict[str, Floats]:
    """Units and areas as one, with the same numbers, survivors, catch and SSB."""
    parts = dict(zip(parts, np.broadcast_arrays(*parts.values()), strict=True))
    n, f, m = (parts[name] for name in ("numbers", "fishing_mortality", "natural_mortality"))
    caught = catch_numbers(n, f, m)
    numbers = n.sum(axis=0)
    one = {name: _mean(values, n) for name, values in parts.items()}
    one |= {"numbers": numbers, "catch_weight": _mean(parts["catch_weight"], caught)}
    rates = mortalities(numbers, (n * np.exp(-f - m)).sum(axis=0), caught.sum(axis=0))
    known = (numbers > 0) & np.isfinite(caught).all(axis=0)
    for name, rate in zip(("fishing_mortality", "natural_mortality"), rates, strict=True):
        one[name] = np.where(known, rate, one[name])
    all_mature = _spawning(one | {"maturity": np.ones(numbers.shape)})
    maturity = ratio(_spawning(parts).sum(axis=0), all_mature, one["maturity"])
    # Heavy fish that also survive best can put the share just above 1.
    excess = np.where(one["maturity"] <= 1 + 1e-6, np.fmax(maturity, 1), 1)
    return one | {"maturity": maturity / excess, "stock_weight": one["stock_weight"] * excess}
