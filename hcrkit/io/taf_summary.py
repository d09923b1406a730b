"""A TAF folder's summary, and what it shows of units and Fbar."""

import re
from itertools import combinations_with_replacement
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pandas as pd

from hcrkit.io.assemble import REPORTED, cv_of
from hcrkit.io.headers import key
from hcrkit.io.tables import read_yearly

_RECRUITS = r"(r|rec|recruits|recruitment)(age)?\d*"
_COLUMNS = {
    "ssb": "ssb",
    "catch": "catch|catches|removals",
    "landings": "landings",
    "discards": "discards",
    "fbar": r"fbar\d*|f\d*|meanf",
    "recruits": _RECRUITS,
    "ssb_low": "ssb(lo|low|lower)|lowssb",
    "ssb_high": "ssb(hi|high|upper)|highssb",
    "recruits_low": f"{_RECRUITS}(lo|low|lower)|low{_RECRUITS}",
    "recruits_high": f"{_RECRUITS}(hi|high|upper)|high{_RECRUITS}",
}
_HEAVIEST_KG = 50  # a mean weight at age above this may be in grams; one below it may well not


def read_summary(path: Path | None, assumed: list[str]) -> pd.DataFrame:
    if path is None:
        return pd.DataFrame(columns=REPORTED, dtype=float)
    frame = read_yearly(path).frame
    found = {}
    for name, pattern in _COLUMNS.items():
        if matches := [column for column in frame if re.fullmatch(pattern, key(column))]:
            found[name] = frame[matches[0]]
    limited = []
    for name, words in {"ssb": "SSB", "recruits": "recruits"}.items():
        low = found.get(f"{name}_low")
        high = found.get(f"{name}_high")
        if low is not None and high is not None:
            width = np.log(high.where(high > low) / low.where(low > 0))
            found[f"{name}_cv"] = cv_of(width / 2 / NormalDist().inv_cdf(0.975))
            limited.append(words)
    if limited:
        of = " and ".join(limited)
        assumed.append(f"The summary's limits of {of} are taken as a lognormal 95% interval.")
    if "catch" not in found and "landings" in found:
        found["catch"] = found["landings"] + found.get("discards", 0)
        if "discards" not in found:
            assumed.append("The summary has only landings, which are taken as the whole catch.")
    return pd.DataFrame(found).reindex(columns=[*REPORTED, "recruits"])


def in_one_unit(tables: dict[str, pd.DataFrame], summary: pd.DataFrame, assumed: list[str]) -> str:
    """Scale the tables by the power of 1,000 that gives the summary's SSB, and name the unit."""
    weights = [name for name in tables if name.endswith("_weight")]
    for name in weights:
        if (factor := _thousands((tables["stock_weight"] / tables[name]).stack())) not in (1, None):
            tables[name] = tables[name] * factor
            words = name.replace("_", " ")
            assumed.append(f"The {words}s are multiplied by {factor:g}, to match stock weights.")
    # A weight is often left blank where no fish of that age is caught.
    unfished = tables["catch_weight"].isna() & (tables["fishing_mortality"] == 0)
    tables["catch_weight"] = tables["catch_weight"].mask(unfished, tables["stock_weight"])

    ssb = (tables["numbers"] * tables["stock_weight"] * tables["maturity"]).sum(axis=1)
    factor = _thousands(summary["ssb"] / ssb)
    if factor is None:
        assumed.append("No SSB in a summary.csv confirms the units, so they are unknown.")
        return ""
    if factor == 1e-3 and tables["stock_weight"].max(axis=None) > _HEAVIEST_KG:
        tables.update({name: tables[name] * factor for name in weights})
        assumed.append(
            "Weights are in grams, since numbers times weights give 1,000 times the summary's "
            "SSB. They are converted to kg."
        )
    elif factor != 1:
        tables.update({n: tables[n] * factor for n in ("numbers", "catch_numbers") if n in tables})
        assumed.append(
            f"Numbers are multiplied by {factor:g} to give the summary's SSB, of unknown unit."
        )
        return ""
    assumed.append("The summary is taken to be in tonnes, as is usual in ICES.")
    return "t"


def _thousands(ratios: pd.Series) -> float | None:
    """The power of 1,000 that is within a factor of 3 of the typical ratio, if one is."""
    usable = ratios[np.isfinite(ratios) & (ratios > 0)]
    if usable.empty:
        return None
    factor = 1000.0 ** round(np.log10(usable.median()) / 3)
    return factor if 1 / 3 < usable.median() / factor < 3 else None


def fbar_ages(f: pd.DataFrame, fbar: pd.Series, assumed: list[str]) -> tuple[int, int] | None:
    """The range of ages whose mean F is the summary's, to within its rounding."""
    errors = pd.Series(
        {
            (first, last): (f.loc[:, first:last].mean(axis=1) - fbar).abs().mean()
            for first, last in combinations_with_replacement(f.columns, 2)
        }
    ).dropna()
    if errors.empty:
        return None
    if errors.min() > max(0.003, 0.005 * fbar.mean()):
        assumed.append("The summary's Fbar is not the plain mean of F over any range of ages.")
        return None
    first, last = map(int, errors.idxmin())
    assumed.append(f"Fbar is over ages {first} to {last}, whose mean F is the summary's.")
    return first, last
