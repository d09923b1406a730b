from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.colors import to_hex

from hcrkit.errors import InputError
from hcrkit.report import (
    plot_age_residuals,
    plot_index_fits,
    plot_kobe,
    plot_trade_off,
    plot_trajectories,
)
from hcrkit.report.plots.scores import GREEN, KHAKI, ORANGE, RED

ODD = r"_a $\nonsense$"


@pytest.fixture
def paths():
    """Replicates run from 0 to 100, times the year's place, times 1 or 2 by rule."""
    values = np.array([1, 2])[:, None, None] * np.arange(101.0)[:, None] * [1, 2, 3]
    coords = {"rule": [ODD, "b"], "replicate": range(101), "year": [2001, 2002, 2003]}
    return xr.DataArray(values, coords)


def test_trajectories_show_the_median_intervals_and_single_replicates(paths):
    figure = plot_trajectories({"SSB": paths}, replicates=2)
    figure.draw_without_rendering()
    first, second = figure.axes
    assert first.get_title() == ODD
    assert [list(line.get_ydata()) for line in second.lines] == [
        [0] * 3,
        [2, 4, 6],
        [100, 200, 300],
    ]
    bands = [band.get_paths()[0].vertices for band in first.collections]
    assert [sorted({y for x, y in band if x == 2001}) for band in bands] == [[5, 95], [25, 75]]


def test_trajectories_keep_the_past_and_the_line_in_view(paths):
    past = {"SSB": pd.Series({1999: 900.0, 2000: np.nan})}
    assert plot_trajectories({"SSB": paths}, past=past).axes[0].get_ylim()[1] > 900
    assert plot_trajectories({"SSB": paths}, lines={"SSB": 2000}).axes[0].get_ylim()[1] > 2000


def test_several_scenarios_are_refused(paths):
    both = paths.expand_dims(scenario=["one", "two"])
    with pytest.raises(InputError, match="must vary by rule"):
        plot_trajectories({"SSB": both})
    with pytest.raises(InputError, match="pick one scenario"):
        plot_kobe(both, both)


def test_trade_off_has_a_named_point_for_each_row():
    table = pd.DataFrame({"catch": [10, 20], "risk": [0.1, 0.3]}, [ODD, "b"])
    figure = plot_trade_off(table, "catch", {"risk": "Risk"}, "Catch")
    figure.draw_without_rendering()
    (points,) = figure.axes[0].collections
    assert points.get_offsets().tolist() == [[10, 0.1], [20, 0.3]]
    keyed = [to_hex(handle.get_color()) for handle in figure.legends[0].legend_handles]
    assert [to_hex(colour) for colour in points.get_facecolors()] == keyed
    assert [text.get_text() for text in figure.legends[0].get_texts()] == [ODD, "b"]


@pytest.mark.parametrize(
    ("limit", "colours"),
    [(None, [RED, KHAKI, KHAKI, ORANGE, GREEN]), (0.2, [RED, RED, GREEN, ORANGE, GREEN])],
)
def test_kobe_and_majuro_zones(paths, limit, colours):
    stock = paths.sel(year=2001) / 100
    *zones, points = plot_kobe(stock, stock / 2, limit=limit).axes[0].collections
    found = [
        to_hex(zone.get_facecolor()[0])
        for point in [(0.1, 1.5), (0.1, 0.5), (0.5, 0.5), (1.5, 1.5), (1.5, 0.5)]
        for zone in zones
        if zone.get_paths()[0].contains_point(point)
    ]
    assert found == colours
    assert points.get_offsets().tolist() == [[0.5, 0.25], [1, 0.5]]


def test_a_survey_of_one_age_has_that_age_alone_on_its_axis():
    rows = {"series": "Fry", "year": [2001, 2002], "age": 0, "residual": [1.0, -2.0]}
    (axes,) = plot_age_residuals(pd.DataFrame(rows)).axes
    plt.close(axes.figure)
    low, high = axes.get_ylim()
    assert [tick for tick in axes.get_yticks() if low <= tick <= high] == [0]
    (bubbles,) = axes.collections
    assert [to_hex(colour) for colour in bubbles.get_facecolors()] == [to_hex("C0"), "#ffffff"]
    assert bubbles.get_sizes()[1] == 2 * bubbles.get_sizes()[0]


def test_an_index_fit_shows_the_observed_years_under_the_name_as_typed():
    seen = pd.DataFrame({ODD: [2.0, np.nan, 4.0]}, [2001, 2002, 2003])
    fit = SimpleNamespace(indices=seen, residuals=seen - 3, expected=lambda _: seen.fillna(3))
    figure = plot_index_fits(fit)
    plt.close(figure)
    figure.draw_without_rendering()  # read as maths, the name would fail here
    assert figure.axes[0].get_title().replace("\\$", "$").lstrip("\u200b") == ODD
    assert figure.axes[0].collections[-1].get_offsets().tolist() == [[2001, 2], [2003, 4]]
