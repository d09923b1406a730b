"""The SCR figure style, and figures as files."""

import io
from typing import Any, Protocol, cast

import matplotlib as mpl
import matplotlib.pyplot as plt
from matplotlib.figure import Figure, SubFigure

CM = 1 / 2.54
STANDARD_SIZE = (11.5 * CM, 6.4 * CM)
FULL_WIDTH = 6.25  # inches: fits Letter and A4
TALLEST = 19.5  # centimetres: fits a page, with its caption
DPI = 200
LARGEST_SVG = 1_500_000  # bytes; a denser drawing is quicker to open as pixels

DASHED: dict[str, Any] = {
    "color": "black",
    "linestyle": "--",
    "linewidth": 0.7,
}  # a limit or an aim
OBSERVED = {"color": "black", "s": 9, "linewidth": 0, "zorder": 3}
# Okabe and Ito's colours, which colour-blind readers can tell apart.
PALETTE = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999"]
# Where the SCR look departs from seaborn's "ticks" style for a paper.
STYLE = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],  # both ship with matplotlib
    "mathtext.fontset": "stix",
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.labelsize": 9,
    "figure.titlesize": 9,
    "figure.labelsize": 9,
    "figure.figsize": STANDARD_SIZE,
    "figure.dpi": 130,
    "figure.constrained_layout.use": True,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 8),
    "image.cmap": "viridis",
    "patch.force_edgecolor": False,  # white edges would hide narrow bars
    "patch.edgecolor": "black",
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.title_fontsize": 8,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.major.size": 3.5,
    "ytick.major.size": 3.5,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "svg.hashsalt": "hcrkit",  # else ids are random, and the bytes change from run to run
}


class Drawing(Protocol):
    """A Matplotlib figure, or what stands for one: its axes, or a seaborn grid."""

    @property
    def figure(self) -> Figure | SubFigure: ...


def figure_of(drawing: Drawing) -> Figure:
    return cast(Figure, drawing.figure)


def use_style() -> None:
    import seaborn as sns  # slow to import

    plt.switch_backend(plt.get_backend())  # Jupyter's backend sets its own style when it loads
    sns.set_theme("paper", "ticks", PALETTE, color_codes=False, rc=STYLE)


def subplots(
    rows: int = 1, columns: int = 1, *, wide: bool = False, height: float | None = None, **more: Any
) -> tuple[Figure, Any]:
    """`plt.subplots` at an SCR size: 11.5 × 6.4 cm, or the full width if `wide` or in columns.

    Parameters
    ----------
    rows, columns : int, optional
        The number of panels down and across.
    wide : bool, optional
        Take the full width even with one column.
    height : float, optional
        The whole figure's, in centimetres.
    **more
        Passed to `matplotlib.pyplot.subplots`.

    Returns
    -------
    figure : matplotlib.figure.Figure
    axes : matplotlib.axes.Axes, or an array of them
        Pass one to a seaborn function as `ax`.

    Examples
    --------
    >>> from hcrkit.report import subplots
    >>> figure, (left, right) = subplots(1, 2, height=5.08)
    >>> figure.get_size_inches().round(2).tolist()
    [6.25, 2.0]
    """
    use_style()
    width = FULL_WIDTH if wide or columns > 1 else STANDARD_SIZE[0]
    height = height or min(1.6 + 4.8 * rows, TALLEST)
    return plt.subplots(rows, columns, figsize=(width, height * CM), **more)


def plain(text: object) -> str:
    r"""A matplotlib label that shows `text` as typed: no maths at `$`, and in legends at `_`.

    Parameters
    ----------
    text : object
        A user's text, such as a rule's label.

    Returns
    -------
    str

    Examples
    --------
    >>> from hcrkit.report import plain
    >>> print(plain("Price in $"))
    Price in \$
    """
    label = str(text).replace("$", r"\$")
    return f"\N{ZERO WIDTH SPACE}{label}" if label.startswith("_") else label


def colours(count: int) -> list[str]:
    return [f"C{place}" for place in range(count)]  # the report's own cycle


def pictures(figure: Figure) -> dict[str, bytes]:
    """The figure by file suffix: PNG for Word and Jupyter, and SVG for PDF and HTML."""
    png = io.BytesIO()
    svg = io.BytesIO()
    # Lay the figure out once: savefig would do it again for each format.
    if layout := figure.get_layout_engine():
        layout.execute(figure)
    with mpl.rc_context({"figure.constrained_layout.use": False, "figure.autolayout": False}):
        figure.set_layout_engine(None)
        box = figure.get_tightbbox().padded(0.04)
        figure.savefig(png, format="png", dpi=DPI, bbox_inches=box)
        figure.savefig(svg, format="svg", dpi=DPI, bbox_inches=box, metadata={"Date": None})
        figure.set_layout_engine(layout)
    files = {"png": png.getvalue()}
    if svg.tell() <= LARGEST_SVG:
        files["svg"] = svg.getvalue()
    return files
