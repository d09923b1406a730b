import warnings

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.ticker import Formatter

from hcrkit.report import figure_cache, figures, subplots

UNIT = ["t"]


def tonnes(value, _=None):
    return f"{value:g} {UNIT[0]}"


class Tonnes(Formatter):
    def __call__(self, value, position=None):
        return tonnes(value)


def retitle(event):
    event.canvas.figure.axes[0].set_title(UNIT[0])


@pytest.fixture(autouse=True)
def drawings(tmp_path, monkeypatch):
    """Counts the figures that are really drawn."""
    monkeypatch.setenv("HCRKIT_CACHE", str(tmp_path))
    drawn, draw = [], figures.pictures
    monkeypatch.setattr(figures, "pictures", lambda figure: drawn.append(figure) or draw(figure))
    with mpl.rc_context():
        yield drawn


def pictures(edit=lambda axes: None):
    figure, axes = subplots()
    axes.plot(np.arange(2000), np.linspace(0, 1, 2000), label="catch")
    axes.legend()
    edit(axes)
    try:
        return figure_cache.pictures(figure)
    finally:
        plt.close(figure)


def test_the_same_figure_is_drawn_once(drawings, monkeypatch):
    first, again = pictures(), pictures()
    assert len(drawings) == 1
    monkeypatch.setenv("HCRKIT_NO_CACHE", "1")
    assert first == again == pictures()
    assert len(drawings) == 2


def one_value(axes):
    values = axes.lines[0].get_ydata().copy()
    values[1000] = 0.9
    axes.lines[0].set_ydata(values)


@pytest.mark.parametrize(
    "edit",
    [
        one_value,
        lambda axes: axes.lines[0].set_color("red"),
        lambda axes: axes.lines[0].set_transform(axes.transAxes),
        lambda axes: axes.get_legend().get_texts()[0].set_text("TAC"),
        lambda axes: axes.set_ylim(0, 2),
        lambda axes: axes.set_yscale("symlog"),
        lambda axes: axes.yaxis.set_major_formatter("{x:.0%}"),
        lambda axes: axes.figure.set_figheight(4),
        lambda axes: mpl.rcParams.update({"savefig.facecolor": "grey"}),
    ],
)
def test_any_change_is_drawn(edit):
    assert pictures()["png"] != pictures(edit)["png"]


@pytest.mark.parametrize(
    "edit",
    [
        lambda axes: axes.yaxis.set_major_formatter(tonnes),
        lambda axes: axes.yaxis.set_major_formatter(lambda value, _: tonnes(value)),
        lambda axes: axes.yaxis.set_major_formatter(Tonnes()),
        lambda axes: axes.figure.canvas.mpl_connect("draw_event", retitle),
    ],
)
def test_a_figure_that_calls_the_users_code_is_always_drawn(edit, monkeypatch):
    before = pictures(edit)
    monkeypatch.setitem(globals(), "UNIT", ["kg"])
    assert pictures(edit) != before


def test_a_warning_is_given_by_every_build():
    for _ in range(2):
        with warnings.catch_warnings(record=True) as warned:
            warnings.simplefilter("always")
            pictures(lambda axes: axes.set_title("鱈"))
        assert any("missing from font" in str(each.message) for each in warned)
