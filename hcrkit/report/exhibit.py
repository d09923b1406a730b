"""A table or a figure that is ready for `Report.show`."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Self

import matplotlib.pyplot as plt
import pandas as pd
from numpy.typing import ArrayLike

from hcrkit.errors import require
from hcrkit.report.figures import Drawing, figure_of
from hcrkit.report.tables import Format
from hcrkit.wording import suggestion


@dataclass(frozen=True, eq=False)
class _Exhibit:
    def changed(self, **changes: Any) -> Self:
        """A copy with other values for some of its fields."""
        kind = type(self).__name__.lower()
        for name in changes:
            require(name in vars(self), f"A {kind} has no {name!r}: {suggestion(name, vars(self))}")
        return replace(self, **changes)


@dataclass(frozen=True, eq=False)
class Table(_Exhibit):
    """A table with its label and caption, kept for `Report.show`.

    Parameters
    ----------
    frame, label, caption, formats, headers, markdown, bold, shade, save
        As in `Report.table`.
    csv : mapping of str to pandas.DataFrame, optional
        Further numbers behind the table, each written to tables/NAME.csv.
    alert : str, optional
        Markdown that showing the table adds to the abstract, such as a callout.
    last_data_year : int, optional
        That of the study shown, for `Report.last_data_year`.
    sheet_alerts : sequence of str, optional
        Markdown that showing it puts at the top of any advice sheet.
    remedies : sequence of str, optional
        What a build prints in the terminal, and in no document.
    arranged : function, optional
        Gives the frame to print from `frame`, which the CSV file keeps as it is.

    Examples
    --------
    >>> import pandas as pd
    >>> from hcrkit.report import Table
    >>> table = Table(pd.DataFrame({"risk": [0.02]}), "risks", "Risk.", formats=".0%")
    >>> table.changed(caption="Risk in the base case.").caption
    'Risk in the base case.'
    """

    frame: pd.DataFrame | pd.Series
    label: str
    caption: str
    _: KW_ONLY
    formats: Format | Mapping[Any, Format] | None = None
    headers: Mapping[Any, str] | None = None
    markdown: Collection[Hashable] = ()
    bold: ArrayLike | None = None
    shade: ArrayLike | None = None
    save: bool = True
    csv: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    alert: str = ""
    last_data_year: int | None = None
    sheet_alerts: Sequence[str] = ()
    remedies: Sequence[str] = ()
    arranged: Callable[[pd.DataFrame], pd.DataFrame] | None = None


@dataclass(frozen=True, eq=False)
class Figure(_Exhibit):
    """A figure with its label, caption and alt text, kept for `Report.show`.

    Parameters
    ----------
    figure, label, caption, alt
        As in `Report.figure`.
    csv : mapping of str to pandas.DataFrame, optional
        The numbers behind the figure, each written to tables/NAME.csv.
    last_data_year : int, optional
        That of the study shown, for `Report.last_data_year`.
    sheet_alerts : sequence of str, optional
        Markdown that showing it puts at the top of any advice sheet.

    Examples
    --------
    >>> from hcrkit.report import Figure, subplots
    >>> figure, axes = subplots()
    >>> bars = axes.bar([2020, 2021], [10, 12])
    >>> Figure(figure, "catch", "The catch.", alt="Two bars, the second higher.").label
    'catch'
    """

    figure: Drawing
    label: str
    caption: str
    _: KW_ONLY
    alt: str
    csv: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    last_data_year: int | None = None
    sheet_alerts: Sequence[str] = ()

    def __post_init__(self) -> None:
        # Jupyter would show a figure that is still open at the end of its cell, with no caption.
        plt.close(figure_of(self.figure))
