"""Figures of a stock's past by age: residuals, retrospective fits and recruitment."""

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from hcrkit.models import AgeModel
from hcrkit.report.figures import OBSERVED, TALLEST, plain, subplots

BUBBLE = 14  # square points for a residual of one standard deviation


def plot_age_residuals(residuals: pd.DataFrame) -> Figure:
    """A panel of bubbles for each series. Area shows size, and filled bubbles lie above the fit.

    Parameters
    ----------
    residuals : pandas.DataFrame
        A catch-at-age fit's `residuals()`: `series`, `year`, `age`, and `residual` in standard
        deviations.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import pandas as pd
    >>> from hcrkit.report import plot_age_residuals
    >>> rows = {"series": "Trawl", "year": [2020, 2021], "age": 1, "residual": [0.5, -2.0]}
    >>> plot_age_residuals(pd.DataFrame(rows)).axes[0].get_title()
    'Trawl'
    """
    aged = residuals[residuals["series"] != "total catch"]
    of_biomass = set(aged.loc[aged["age"].isna(), "series"])
    aged = aged.fillna({"age": 0}).astype({"age": int})
    groups = aged.groupby("series", sort=False)
    height = min(1.2 + 3.6 * groups.ngroups, TALLEST)
    figure, grid = subplots(groups.ngroups, wide=True, height=height, sharex=True, squeeze=False)
    for axes, (name, rows) in zip(grid[:, 0], groups, strict=True):
        sns.scatterplot(
            rows,
            x="year",
            y="age",
            hue=rows["residual"] > 0,
            palette={True: "C0", False: "white"},
            s=BUBBLE * rows["residual"].abs().to_numpy(),
            edgecolor="C0",
            linewidth=0.5,
            legend=False,
            ax=axes,
        )
        axes.set(title=plain(name), xlabel="", ylabel="Age")
        axes.set_ylim(rows["age"].min() - 0.7, rows["age"].max() + 0.7)
        axes.yaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
        if name in of_biomass:
            axes.set(yticks=[], ylabel="Biomass")
    axes.set_xlabel("Year")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return figure


def plot_retrospective(peels: pd.DataFrame, rho: pd.Series, years: int = 20) -> Figure:
    """A fit in black, and the same fit without its last years.

    Parameters
    ----------
    peels : pandas.DataFrame
        `ssb`, `fbar` and `recruits` by peel and year, from a catch-at-age fit's `retrospective()`.
    rho : pandas.Series
        Mohn's rho for each of the three, as a share.
    years : int, optional
        How many of the last years to show.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import pandas as pd
    >>> from hcrkit.report import plot_retrospective
    >>> index = pd.MultiIndex.from_tuples([(0, 2020), (0, 2021), (1, 2020)], names=["peel", "year"])
    >>> peels = pd.DataFrame({"ssb": [10, 12, 11], "fbar": 0.3, "recruits": 5}, index)
    >>> figure = plot_retrospective(peels, pd.Series({"ssb": 0.1, "fbar": 0, "recruits": 0}))
    """
    figure, grid = subplots(1, 3)
    labels = {"ssb": "Spawning biomass", "fbar": "Mean F", "recruits": "Recruits"}
    rows = peels.rename_axis(["peel", "year"]).reset_index()
    rows = rows[rows["year"] > rows["year"].max() - years]
    order = sorted(rows["peel"].unique(), reverse=True)  # so that the whole fit lies on top
    palette = {peel: f"C{(peel - 1) % 6}" if peel else "black" for peel in order}
    for axes, (name, label) in zip(grid, labels.items(), strict=True):
        sns.lineplot(
            rows,
            x="year",
            y=name,
            hue="peel",
            hue_order=order,
            palette=palette,
            estimator=None,
            marker="o",
            markevery=[-1],
            markeredgewidth=0,
            legend=False,
            ax=axes,
        )
        title = f"{label}, $\\rho$ = ${rho[name]:.2f}$"
        axes.set(title=title, xlabel="Year", ylabel="", ylim=(0, None))
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    return figure


def plot_stock_recruit(pairs: pd.DataFrame, model: AgeModel) -> Figure:
    """Past recruits against their spawners, and the model's mean curve.

    Parameters
    ----------
    pairs : pandas.DataFrame
        `ssb` and `recruits`, in the model's units of weight and number.
    model : AgeModel
        The model whose curve is drawn.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import pandas as pd
    >>> from hcrkit.report import plot_stock_recruit
    >>> from hcrkit.models import AgeModel, Biology, FromNumbers, Recruitment
    >>> life = Biology(weight=[1, 2], natural_mortality=0.2, maturity=[0, 1], selectivity=[1, 1])
    >>> model = AgeModel(life, Recruitment(r0=100, steepness=0.75), FromNumbers([100, 400]))
    >>> figure = plot_stock_recruit(pd.DataFrame({"ssb": [300, 800], "recruits": [70, 110]}), model)
    """
    r0, b0 = model.unfished
    highest = 1.1 * pairs["ssb"].max() if len(pairs) else b0
    ssb = np.linspace(0, highest, 200)
    figure, axes = subplots()
    sns.lineplot(x=ssb, y=r0 * model.recruitment.relative(ssb / b0), estimator=None, ax=axes)
    sns.scatterplot(pairs, x="ssb", y="recruits", ax=axes, **OBSERVED)
    axes.set(xlabel="Spawning biomass", ylabel="Recruits", xlim=(0, None), ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(5))
    return figure
