"""The SCR figure style, and figures as files."""

import io
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
from cycler import cycler
from matplotlib.figure import Figure

CM = 1 / 2.54
STANDARD_SIZE = (11.5 * CM, 6.4 * CM)
FULL_WIDTH = 6.25  # inches: fits Letter and A4
DPI = 200
LARGEST_SVG = 1_500_000  # bytes; a denser drawing is quicker to open as pixels

STYLE: Any = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],  # both ship with matplotlib
    "mathtext.fontset": "stix",
    "font.size": 9,
    "axes.titlesize": 9,
    "figure.titlesize": 9,
    "figure.labelsize": 9,
    "figure.figsize": STANDARD_SIZE,
    "figure.dpi": 130,
    "figure.constrained_layout.use": True,
    "axes.grid": False,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 8),
    # Okabe and Ito's colours, which colour-blind readers can tell apart.
    "axes.prop_cycle": cycler(
        color=["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999"]
    ),
    "lines.linewidth": 1.1,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "svg.hashsalt": "hcrkit",  # else ids are random, and the bytes change from run to run
}


def use_style() -> None:
    plt.switch_backend(plt.get_backend())  # Jupyter's backend sets its own style when it loads
    mpl.rcParams.update(STYLE)


def subplots(
    rows: int = 1, columns: int = 1, *, wide: bool = False, height: float | None = None, **more: Any
) -> tuple[Figure, Any]:
    """`plt.subplots` at an SCR size: 11.5 × 6.4 cm, or the full width if `wide` or in columns.

    `height` is the whole figure's, in centimetres.
    """
    use_style()
    width = FULL_WIDTH if wide or columns > 1 else STANDARD_SIZE[0]
    height = height or min(1.6 + 4.8 * rows, 19.5)
    return plt.subplots(rows, columns, figsize=(width, height * CM), **more)


def plain(text: object) -> str:
    """A matplotlib label that shows `text` as typed: no maths at `$`, and in legends at `_`."""
    label = str(text).replace("$", r"\$")
    return f"\N{ZERO WIDTH SPACE}{label}" if label.startswith("_") else label


def pictures(figure: Figure) -> dict[str, bytes]:
    """The figure by file suffix: PNG for Word and Jupyter, and SVG for PDF and HTML."""
    png, svg = io.BytesIO(), io.BytesIO()
    # Lay the figure out once: savefig would do it again for each format.
    if layout := figure.get_layout_engine():
        layout.execute(figure)
    with mpl.rc_context({"figure.constrained_layout.use": False, "figure.autolayout": False}):
        figure.set_layout_engine(None)
        box = figure.get_tightbbox().padded(0.04)
        figure.savefig(png, format="png", dpi=DPI, bbox_inches=box)
        figure.savefig(svg, format="svg", dpi=DPI, bbox_inches=box, metadata={"Date": None})
        figure.set_layout_engine(layout)
    small = svg.tell() <= LARGEST_SVG
    return {"png": png.getvalue()} | ({"svg": svg.getvalue()} if small else {})
