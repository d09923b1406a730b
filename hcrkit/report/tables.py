"""Data frames as document tables, as Jupyter tables and as CSV."""

import html
import numbers
import re
from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hcrkit.errors import require
from hcrkit.report.markup import div, literal

Format = str | Callable[[Any], str]
MISSING = "–"
MOST_CELLS = 20_000
TINTS = {"green": "#3a35", "amber": "#ec05", "red": "#e335"}  # in Jupyter, on a light or dark page
_NUMBER = re.compile(r"[-+−]?[\d,]*\.?\d+([eE][-+]?\d+)?%?|[-+–]?")


@dataclass
class Cell:
    text: str
    is_markdown: bool = False
    bold: bool = False
    shaded: bool | str = False  # True for grey, or one of the TINTS

    def markdown(self) -> str:
        text = " ".join(self.text.split()) if self.is_markdown else literal(self.text)
        text = f"**{text}**" if self.bold and text else text
        tint = f" .{self.shaded}" if self.shaded in TINTS else ""
        return f"[{text}]{{.shaded{tint}}}" if self.shaded else text

    def html(self, tag: str, right: bool) -> str:
        style = f"text-align:{'right' if right else 'left'}"
        if self.bold:
            style += ";font-weight:bold"
        if self.shaded:
            style += f";background:{TINTS.get(str(self.shaded), '#8884')}"
        ignore = "" if self.is_markdown else ' class="tex2jax_ignore mathjax_ignore"'
        return f'<{tag}{ignore} style="{style}">{html.escape(self.text)}</{tag}>'


@dataclass
class PrintedTable:
    """Rows of formatted cells. `right` says which columns are aligned to the right."""

    head: list[list[Cell]]
    body: list[list[Cell]]
    right: list[bool]

    def markdown(self) -> str:
        """A pipe table. It can have one header row only, so the filter lifts the others."""
        rows = [" | ".join(cell.markdown() for cell in row) for row in self.head + self.body]
        rows.insert(1, " | ".join("--:" if right else ":--" for right in self.right))
        return div(f".frame header-rows={len(self.head)}", "\n".join(f"| {r} |" for r in rows))

    def html(self) -> str:
        head = "".join(self._html_row(row, "th") for row in self.head)
        body = "".join(self._html_row(row, "td") for row in self.body)
        return f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"

    def _html_row(self, row: list[Cell], tag: str) -> str:
        cells = [cell.html(tag, right) for cell, right in zip(row, self.right, strict=True)]
        return f"<tr>{''.join(cells)}</tr>"


def lay_out(
    frame: pd.DataFrame,
    *,
    formats: Format | Mapping[Any, Format] | None = None,
    headers: Mapping[Any, str] | None = None,
    markdown: Collection[Hashable] = (),
    bold: ArrayLike | None = None,
    shade: ArrayLike | None = None,
) -> PrintedTable:
    """Format every cell. `Report.table` describes the options."""
    require(
        frame.size <= MOST_CELLS,
        f"A table of {frame.size:,} cells is too large to print (the limit is {MOST_CELLS:,}). "
        "Write it to CSV with report.save instead.",
    )
    stubs = []  # the levels of the index, which stand as the first columns
    if _has_index(frame):
        stubs = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    bolds = _mask(bold, frame, len(stubs))
    shades = _mask(shade, frame, len(stubs))
    columns = [(stub.name, stub) for stub in stubs] + list(frame.items())
    require(columns, "The table has no columns.")
    body: list[list[Cell]] = [[] for _ in range(len(frame))]
    right = []
    for column, (name, values) in enumerate(columns):
        is_stub = column < len(stubs)
        if isinstance(formats, Mapping):
            form = formats.get(name)
        elif is_stub:
            form = None
        else:
            form = formats
        texts = _texts(list(values), form)
        numeric = pd.api.types.is_numeric_dtype(values) and values.dtype != bool
        right.append(not is_stub and (numeric or all(map(_NUMBER.fullmatch, texts))))
        for row, text in enumerate(texts):
            body[row].append(Cell(text, name in markdown, bolds[row, column], shades[row, column]))
    head = _head(frame, [stub.name for stub in stubs], headers or {})
    return PrintedTable(head, body, right)


def write_csv(frame: pd.DataFrame, path: Path, *, mark_encoding: bool = True) -> None:
    """Write a CSV in which no text can run as a spreadsheet formula."""
    flat = frame.reset_index(allow_duplicates=True) if _has_index(frame) else frame
    names = [" ".join(map(str, n)).strip() if isinstance(n, tuple) else n for n in flat.columns]
    safe = flat.set_axis(range(len(names)), axis=1)
    for position, values in list(safe.items()):
        if not pd.api.types.is_numeric_dtype(values):
            safe[position] = values.astype(object).map(_inert)
    text = safe.to_csv(index=False, header=[_inert(name) for name in names], lineterminator="\n")
    # Without a byte-order mark, Excel garbles accents.
    encoding = "utf-8-sig" if mark_encoding and not text.isascii() else "utf-8"
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding=encoding, newline="")


def _inert(value: object) -> object:
    """Text that a spreadsheet would run gets an apostrophe in front."""
    if not isinstance(value, str):
        return value
    value = value.replace("\r\n", "\n").replace("\r", "\n")
    runs = value.lstrip().startswith(("=", "+", "-", "@")) and not _NUMBER.fullmatch(value)
    return f"'{value}" if runs else value


def _has_index(frame: pd.DataFrame) -> bool:
    """Unnamed row numbers, which filtering and sorting leave behind, are not data."""
    return any(frame.index.names) or not (frame.index.dtype.kind in "iu" or frame.index.empty)


def _mask(mask: ArrayLike | None, frame: pd.DataFrame, stubs: int) -> np.ndarray:
    """True, False or a tint for every cell. Those of the stubs are never marked."""
    if isinstance(mask, pd.DataFrame) and not (
        mask.index.equals(frame.index) and mask.columns.equals(frame.columns)
    ):
        mask = mask.reindex(index=frame.index, columns=frame.columns, fill_value=False)
    given = np.asarray(False if mask is None else mask, dtype=object)
    flags = np.where(np.isin(given, list(TINTS)), given, given.astype(bool))
    if flags.ndim == 1:  # one value a row
        flags = flags[:, None]
    flags = np.broadcast_to(flags, frame.shape)
    return np.hstack([np.full((len(frame), stubs), False, dtype=object), flags])


def _head(
    frame: pd.DataFrame, stubs: list[Hashable], headers: Mapping[Any, str]
) -> list[list[Cell]]:
    def cell(name: Hashable) -> Cell:
        if name in headers:
            return Cell(headers[name], is_markdown=True)
        if name is None:
            return Cell("")
        return Cell(f"{name:g}" if isinstance(name, float) else str(name))

    columns = frame.columns
    rows = [list(columns.get_level_values(level)) for level in range(columns.nlevels)]
    if columns.nlevels == 1 and columns.name is not None and stubs:
        rows.insert(0, [columns.name] * len(columns))
    # The stubs are named in the last row only.
    rows = [[None] * len(stubs) + row for row in rows[:-1]] + [stubs + rows[-1]]
    return [[cell(name) for name in row] for row in rows]


def _texts(values: list[object], form: Format | None) -> list[str]:
    default = _default_format([value for value in values if isinstance(value, float)])

    def text(value: object) -> str:
        if pd.api.types.is_scalar(value) and pd.isna(value):
            return MISSING
        if callable(form):
            return form(value)
        if isinstance(value, bool | np.bool_):
            return "yes" if value else "no"
        if not isinstance(value, numbers.Real):
            return str(value)
        spec = form or ("d" if isinstance(value, numbers.Integral) else default)
        shown = spec.format(value) if "{" in spec else format(value, spec)
        if not re.search("[1-9a-z]", shown):  # it rounds to zero, which has no sign
            shown = shown.removeprefix("-")
        return re.sub("^-", "−", shown)

    return [text(value) for value in values]


def _default_format(values: list[float]) -> str:
    """The fewest decimals that show the column exactly, else three figures of its typical value."""
    sizes = np.abs([value for value in values if np.isfinite(value) and value != 0] or [1.0])
    if sizes.min() < 1e-4 or sizes.max() >= 1e12:
        return ".3g"
    for_three_figures = 2 - int(np.floor(np.log10(np.median(sizes))))
    for_the_smallest = -int(np.log10(sizes.min()) // 1)
    most = max(0, for_three_figures, for_the_smallest)
    separator = "," if sizes.max() >= 10_000 else ""
    for decimals in range(most):
        if np.allclose(sizes, sizes.round(decimals), rtol=1e-9, atol=0):
            return f"{separator}.{decimals}f"
    return f"{separator}.{most}f"
