"""How much each factor of a reference set moves the results."""

import numpy as np
import pandas as pd

MOST_LEVELS = 5  # a numeric factor with more, as in an ensemble, is split into thirds
CLEAR = 2  # simulation errors
OUTCOMES = ("risk", "mean_catch")


def by_level(models: pd.DataFrame, factors: list[str], scores: pd.DataFrame) -> pd.DataFrame:
    """The weighted mean of the models at each level, by factor, level and rule."""
    rows = {}
    for factor in factors:
        for level, weights in models["weight"].groupby(_grouped(models[factor]), observed=True):
            shares = weights / weights.sum()
            for rule in scores.index.unique("rule"):
                own = scores.xs(rule, level="rule").loc[shares.index]
                row = {"weight": weights.sum()}
                for name in OUTCOMES:
                    row[name] = shares @ own[name]
                    row[f"{name}_error"] = np.sqrt(shares**2 @ own[f"{name}_error"] ** 2)
                rows[factor, level, rule] = row
    return pd.DataFrame(rows).T.rename_axis(["factor", "level", "rule"])


def effects(levels: pd.DataFrame) -> pd.DataFrame:
    """For each factor, the gap between its highest and lowest level, as a mean over the rules.

    That of the catch is a share of the highest. A gap is `clear` beyond its simulation error.
    """
    rows = {}
    for key, group in levels.groupby(["factor", "rule"], sort=False):
        row = {}
        for name in OUTCOMES:
            ends = group.iloc[[group[name].argmax(), group[name].argmin()]]
            high, low = ends[name]
            high_error, low_error = ends[f"{name}_error"]
            scale = high if name == "mean_catch" and high > 0 else 1
            row[name] = (high - low) / scale
            row[f"{name}_error"] = np.hypot(high_error, low_error) / scale
        rows[key] = row
    table = pd.DataFrame(rows).T.groupby(level=0, sort=False).mean().rename_axis("factor")
    clear = {f"{name}_clear": table[name] > CLEAR * table[f"{name}_error"] for name in OUTCOMES}
    return table.assign(**clear)


def _grouped(values: pd.Series) -> pd.Series:
    """Each model's level as text, in the order in which levels are shown."""
    numeric = pd.api.types.is_numeric_dtype(values)
    if numeric and values.nunique() > MOST_LEVELS:
        share_below = values.rank(method="max", pct=True)
        thirds = values.groupby(np.ceil(3 * share_below - 1e-9))
        ends = zip(thirds.transform("min"), thirds.transform("max"), strict=True)
        names = pd.Series([f"{low:.3g}–{high:.3g}" for low, high in ends], values.index)
    else:
        names = values.map(lambda level: f"{level:g}" if isinstance(level, float) else str(level))
    order = values.sort_values().index if numeric else values.index
    return names.astype(pd.CategoricalDtype(names[order].unique(), ordered=True))
