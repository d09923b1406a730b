"""The comparison of computed values with those that a paper printed."""

import numpy as np
import pandas as pd

from hcrkit.errors import require

CELL = ["table", "row", "column"]
NUMBERS = ["published", "computed", "tolerance"]
FORCED = ["calibrated", "not comparable"]


def with_status(cells: pd.DataFrame) -> pd.DataFrame:
    """The cells with a status: the one forced, else `matches` or `differs` by the tolerance."""
    missing = [name for name in CELL + NUMBERS if name not in cells]
    require(not missing, f"The comparison needs the columns {', '.join(missing)}.")
    result = cells.reset_index(drop=True).reindex(columns=[*CELL, *NUMBERS, "status"])
    result[NUMBERS] = result[NUMBERS].astype(float)
    given = result["status"].astype(object).fillna("")
    require(
        given.isin(["", *FORCED]).all(),
        "Only `calibrated` and `not comparable` can be given as a status. Leave the rest empty.",
    )
    judged = result[given == ""]
    require(
        (judged["published"].notna() & (judged["tolerance"] >= 0)).all(),
        "Each compared cell needs a published value and a tolerance, or `not comparable`.",
    )
    # In binary, 0.12 - 0.10 is not exactly 0.02.
    gap = (result["computed"] - result["published"]).abs()
    within = gap <= result["tolerance"] + 1e-12 * result["published"].abs()
    found = np.where(within, "matches", "differs")
    result["status"] = np.where(given == "", found, given)
    return result
