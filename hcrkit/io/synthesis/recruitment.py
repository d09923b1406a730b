"""The stock-recruit curve, and where the source's recruitment departs from it."""

import re

import numpy as np
import pandas as pd

from hcrkit.io.assemble import cv_of
from hcrkit.io.synthesis.population import Population, entering
from hcrkit.models import Recruitment

_OTHER_CURVES = {5: "hockey stick", 7: "survival-based", 8: "Shepherd", 9: "Ricker power"}
# A parameter that varies over time has further ones, named after it.
_VARYING = re.compile(r"(?!regime|sigmaR|autocorr).*_(BLK|ENV|dev|trend)", re.IGNORECASE)
OFF_THE_CURVE = 0.02


def read_curve(fish: Population, first_age: int, assumed: list[str]) -> Recruitment | None:
    report = fish.report
    text = report.text("SPAWN_RECRUIT")
    code = int("".join(re.findall(r"Function: *(\d+)|(\d+) # SR_Function", text)[0]))
    named = report.parameters("SR_")
    values = list(named.values())
    if code not in (2, 3, 4, 6) or (code in (3, 6) and not 0.2 < values[1] <= 1):
        assumed.append(
            f"The source's stock-recruit curve ({_OTHER_CURVES.get(code, f'option {code}')}) "
            "cannot be represented, and is left out."
        )
        return None
    # Unless told otherwise, the source applies its steepness to the benchmark years' biology.
    era = "virgin" if re.search(r"\n1 # timevary_bio_4SRR", text) else "unfished"
    r0, b0 = (report.value(f"{name}_{era}", f"{name}_virgin") for name in ("recr", "ssb"))
    settled = entering(fish.virgin)[first_age].sum() / report.value("recr_virgin")
    return Recruitment(
        steepness={2: 0.2 * np.exp(0.8 * values[1]), 4: 1.0}.get(code, values[1]),
        r0=float(r0 * settled),
        b0=b0,
        curve="ricker" if code == 2 else "beverton_holt",
        sd=named["sigmaR"],
        autocorrelation=named.get("autocorr", 0.0),
    )


def departures(fish: Population) -> list[str]:
    """Cautions on what moves the source's recruitment, but not the operating model's."""
    remarks = []
    if any(map(_VARYING.match, fish.report.parameters("SR_"))):
        remarks.append(
            "The source's stock-recruit parameters change over time. The operating model keeps "
            "one curve, with the base value of steepness."
        )
    table = _by_year(fish)
    if table.empty:
        return remarks
    regime = table.filter(regex="^with").iloc[:, 0] / table["exp_recr"]
    if abs(regime[fish.last] - 1) > OFF_THE_CURVE:
        remarks.append(
            f"In {fish.last}, a regime or an environmental effect puts the source's recruitment at "
            f"{regime[fish.last]:.2f} times its curve. The operating model follows the curve."
        )
    end = fish.years[-1]
    forecast = table["pred_recr"][end] / table["exp_recr"][end]
    if end > fish.last and abs(forecast - 1) > OFF_THE_CURVE:
        remarks.append(
            f"The source's forecast puts recruitment in {end} at {forecast:.2f} times its curve. "
            "The operating model follows the curve."
        )
    return remarks


def recruits_cv(fish: Population) -> pd.Series:
    """By the year of spawning.

    A year class with no deviation was assumed to lie on the curve. The file then gives only the
    curve's error, though the class is as uncertain as any that is yet to come.
    """
    cv = fish.report.cv("recr", fish.years)
    table = _by_year(fish)
    if "dev" not in table:
        return cv
    unseen = cv_of(pd.Series(fish.report.parameters("SR_")["sigmaR"], fish.years))
    return cv.where(table["dev"].fillna(0) != 0, np.fmax(cv, unseen))


def _by_year(fish: Population) -> pd.DataFrame:
    """The table of SPAWN_RECRUIT, which is empty if the file leaves it out."""
    if "exp_recr" not in fish.report.text("SPAWN_RECRUIT"):
        return pd.DataFrame()
    table = fish.report.table("SPAWN_RECRUIT", "(?:Yr|Year)").apply(pd.to_numeric, errors="coerce")
    return table.dropna(subset="yr").drop_duplicates("yr").set_index("yr").reindex(fish.years)
