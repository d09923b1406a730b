"""What a notebook calls to put prose, tables and figures into its report."""

import base64
import inspect
import re
from collections.abc import Collection, Hashable, Mapping, Sequence
from numbers import Integral
from pathlib import Path
from typing import Any, Generic, TypeVar

import IPython.display
import matplotlib.pyplot as plt
import pandas as pd
from numpy.typing import ArrayLike

from hcrkit.errors import require
from hcrkit.parameters.schema import Parameters
from hcrkit.report import figures, markup, published, tables
from hcrkit.report.exhibit import Figure, Table
from hcrkit.report.front import front_matter
from hcrkit.report.start import start

Inputs = TypeVar("Inputs", bound=Parameters)


class Report(Generic[Inputs]):
    """A report's checked `parameters`, and the calls that write it.

    In Jupyter each call displays its result. Files are written only under `hcrkit report`.

    Parameters
    ----------
    inputs : type
        `Parameters`, or a subclass that declares the report's own keys.
    parameter_file : str or Path
        The YAML file.
    overrides : dict, optional
        Values that replace the file's. Dots in a key reach into sections.

    Examples
    --------
    >>> from pathlib import Path
    >>> from hcrkit.report import Parameters, Report
    >>> Path("cod.ipynb").touch()
    >>> _ = Path("cod.yml").write_text("{format: 1, notebook: cod.ipynb}")
    >>> Report(Parameters, "cod.yml", {"replicates": 50}).parameters.replicates
    50
    """

    def __init__(
        self,
        inputs: type[Inputs],
        parameter_file: str | Path,
        overrides: Mapping[str, Any] | None = None,
    ) -> None:
        self.parameters, self._folder = start(inputs, parameter_file, overrides or {})
        self._written: set[str] = set()
        self._compared: list[pd.DataFrame] = []
        # What has been shown, by label. Only the hook in `abstract` reads these two.
        self._exhibits: set[str] = set()
        self._tables: dict[str, pd.DataFrame] = {}
        self._years_shown: list[int] = []
        self._year_set: int | None = None
        figures.use_style()
        # With this, the executed notebook alone is enough for `quarto render`.
        front = front_matter(self.parameters.document, Path(parameter_file).stem)
        _record(front=front, notebook=str(self.parameters.notebook))

    @property
    def last_data_year(self) -> int | None:
        """The year that the documents state: the latest of the studies shown, unless it is set."""
        return self._year_set or max(self._years_shown, default=None)

    @last_data_year.setter
    def last_data_year(self, year: int) -> None:
        require(isinstance(year, Integral), f"The last data year should be a year, not {year!r}.")
        self._year_set = int(year)
        _record(last_data_year=self._year_set)

    def text(self, markdown: str) -> None:
        """Add computed prose.

        Parameters
        ----------
        markdown : str
            The prose. Pass users' text through `literal`.

        Examples
        --------
        >>> from pathlib import Path
        >>> from hcrkit.report import Parameters, Report
        >>> Path("cod.ipynb").touch()
        >>> _ = Path("cod.yml").write_text("{format: 1, notebook: cod.ipynb}")
        >>> report = Report(Parameters, "cod.yml")
        >>> report.text(f"The TAC is {1250:,} t.")
        The TAC is 1,250 t.
        """
        markdown = inspect.cleandoc(markdown)
        _show({"markdown": markdown}, {"text/markdown": markdown})

    def abstract(self, markdown: str) -> None:
        """Add to the abstract, which goes to the front wherever this is called.

        Parameters
        ----------
        markdown : str
            One or more paragraphs.

        Examples
        --------
        >>> from pathlib import Path
        >>> from hcrkit.report import Parameters, Report
        >>> Path("cod.ipynb").touch()
        >>> _ = Path("cod.yml").write_text("{format: 1, notebook: cod.ipynb}")
        >>> report = Report(Parameters, "cod.yml")
        >>> report.abstract("The stock is growing.")
        **Abstract.** The stock is growing.
        """
        # The one hook into compat/. Today's notebooks write their abstract in a Markdown cell.
        from hcrkit.compat.abstract import with_warnings

        markdown = with_warnings(self, inspect.cleandoc(markdown))
        _show({"abstract": markdown}, {"text/markdown": f"**Abstract.** {markdown}"})

    def show(self, *exhibits: Table | Figure | None, **changes: Any) -> None:
        """Add ready tables and figures.

        Parameters
        ----------
        *exhibits : Table, Figure or None
            None, for one that does not apply, adds nothing.
        **changes
            Values that replace an exhibit's own, such as `caption`.

        Examples
        --------
        >>> import pandas as pd
        >>> from hcrkit.report.exhibit import Table
        >>> from pathlib import Path
        >>> from hcrkit.report import Parameters, Report
        >>> Path("cod.ipynb").touch()
        >>> _ = Path("cod.yml").write_text("{format: 1, notebook: cod.ipynb}")
        >>> report = Report(Parameters, "cod.yml")
        >>> table = Table(pd.DataFrame({"tac": [1250]}), "advice", "Advice.")
        >>> report.show(table, None, caption="Next year's TAC (t).")
        **Table (advice).** Next year's TAC (t).
            tac
        0  1250
        """
        for exhibit in filter(None, exhibits):
            fields = dict(vars(exhibit.changed(**changes)))
            for name, frame in fields.pop("csv", {}).items():
                self.save(name, frame)
            self._exhibits.add(fields["label"])
            if alert := fields.pop("alert", ""):
                show_alert(alert)
            if year := fields.pop("last_data_year"):
                self._years_shown.append(int(year))
                _record(last_data_year=self.last_data_year)
            if boxes := fields.pop("sheet_alerts"):
                _record(sheet_alerts=list(boxes))
            record_remedies(fields.pop("remedies", ()))
            if arranged := fields.pop("arranged", None):
                if fields["save"]:
                    self.save(_checked(fields["label"], "tbl-"), fields["frame"])
                fields.update(frame=arranged(fields["frame"]), save=False)
            if isinstance(exhibit, Table):
                self.table(**fields)
            else:
                self.figure(**fields)

    def table(
        self,
        frame: pd.DataFrame | pd.Series,
        label: str,
        caption: str,
        *,
        formats: tables.Format | Mapping[Any, tables.Format] | None = None,
        headers: Mapping[Any, str] | None = None,
        markdown: Collection[Hashable] = (),
        bold: ArrayLike | None = None,
        shade: ArrayLike | None = None,
        save: bool = True,
    ) -> None:
        """Add a numbered table. Cells and column names appear as typed.

        Parameters
        ----------
        frame : DataFrame or Series
            The values. The index shows unless it is unnamed row numbers.
        label : str
            Letters and digits, joined by - or _. Cite the table as `@tbl-LABEL`.
        caption : str
            Markdown.
        formats : str, function or dict, optional
            A format such as ".2f" or "{:.0%}", or a function; or one for each column name.
        headers : dict, optional
            Markdown, which may hold maths, to show in place of a column or index name.
        markdown : collection, optional
            The names of columns whose cells are the author's own Markdown.
        bold, shade : array of bool, optional
            True for the cells to mark, in the frame's shape or one value a row. In place of
            True, `shade` also takes "green", "amber" or "red".
        save : bool, default True
            Also write tables/LABEL.csv, unrounded.

        Examples
        --------
        >>> import pandas as pd
        >>> from pathlib import Path
        >>> from hcrkit.report import Parameters, Report
        >>> Path("cod.ipynb").touch()
        >>> _ = Path("cod.yml").write_text("{format: 1, notebook: cod.ipynb}")
        >>> report = Report(Parameters, "cod.yml")
        >>> report.table(pd.DataFrame({"risk": [0.04]}), "risk", "Risk.", formats="{:.0%}")
        **Table (risk).** Risk.
           risk
        0  0.04
        """
        frame = pd.DataFrame(frame)
        label = _checked(label, "tbl-")
        table = tables.lay_out(
            frame, formats=formats, headers=headers, markdown=markdown, bold=bold, shade=shade
        )
        if save:
            self.save(label, frame)
        self._tables[label] = frame
        _show_caption(f"tbl-{label}", f"Table ({label})", caption)
        _show(
            {"markdown": markup.captioned(f"tbl-{label}", table.markdown(), caption)},
            {"text/html": table.html(), "text/plain": frame.to_string()},
        )

    def save(self, name: str, frame: pd.DataFrame) -> None:
        """Write tables/NAME.csv in a build, and show nothing.

        Parameters
        ----------
        name : str
            Letters and digits, joined by - or _.
        frame : DataFrame
            In long form: one observation a row.

        Examples
        --------
        >>> import pandas as pd
        >>> from pathlib import Path
        >>> from hcrkit.report import Parameters, Report
        >>> Path("cod.ipynb").touch()
        >>> _ = Path("cod.yml").write_text("{format: 1, notebook: cod.ipynb}")
        >>> report = Report(Parameters, "cod.yml")
        >>> report.save("catch", pd.DataFrame({"year": [2024, 2025], "catch": [980, 1250]}))
        """
        if path := self._claim(f"tables/{_checked(name)}.csv"):
            tables.write_csv(pd.DataFrame(frame), path)

    def figure(self, figure: figures.Drawing, label: str, caption: str, *, alt: str) -> None:
        """Add a numbered figure, and close it.

        Parameters
        ----------
        figure : matplotlib Figure
            Axes and seaborn grids stand for their figure.
        label : str
            Letters and digits, joined by - or _. Cite the figure as `@fig-LABEL`.
        caption : str
            Markdown.
        alt : str
            Plain text that tells a reader who cannot see the figure what it shows.

        Examples
        --------
        >>> from pathlib import Path
        >>> from hcrkit.report import Parameters, Report, subplots
        >>> Path("cod.ipynb").touch()
        >>> _ = Path("cod.yml").write_text("{format: 1, notebook: cod.ipynb}")
        >>> report = Report(Parameters, "cod.yml")
        >>> figure, axes = subplots()
        >>> _ = axes.plot([2024, 2025], [980, 1250])
        >>> report.figure(figure, "catch", "Catch (t).", alt="Catch rises by a quarter.")
        Catch rises by a quarter.
        **Figure (catch).** Catch (t).
        """
        whole = figures.figure_of(figure)
        label = _checked(label, "fig-")
        markup.check_alt(label, caption, alt)
        self._claim(f"figures/{label}.png")
        self._show_pictures(label, caption, alt, figures.pictures(whole))
        plt.close(whole)
        _show_caption(f"fig-{label}", f"Figure ({label})", caption)

    def compare(self, cells: pd.DataFrame) -> pd.DataFrame:
        """Compare computed values with printed ones, and add them to published.csv.

        Parameters
        ----------
        cells : DataFrame
            The columns table, row, column, published, computed and tolerance. The tolerance is
            absolute, in the values' own unit. An optional `status` column forces `calibrated` or
            `not comparable` where it is not empty.

        Returns
        -------
        DataFrame
            The cells, with their `status`.

        Examples
        --------
        >>> import pandas as pd
        >>> from pathlib import Path
        >>> from hcrkit.report import Parameters, Report
        >>> Path("cod.ipynb").touch()
        >>> _ = Path("cod.yml").write_text("{format: 1, notebook: cod.ipynb}")
        >>> report = Report(Parameters, "cod.yml")
        >>> cells = pd.DataFrame({"row": ["a", "b"], "published": 0.3, "computed": [0.31, 0.4]})
        >>> list(report.compare(cells.assign(table=1, column="F", tolerance=0.02))["status"])
        ['matches', 'differs']
        """
        result = published.with_status(cells)
        if self._folder:
            self._compared.append(result.astype(dict.fromkeys(published.CELL, object)))
            every = pd.concat(self._compared, ignore_index=True)
            twice = every.loc[every.duplicated(published.CELL), published.CELL]
            require(twice.empty, f"The cell {twice.values[:1].tolist()} is compared twice.")
            tables.write_csv(every, self._folder / "published.csv", mark_encoding=False)
        return result

    def _show_pictures(
        self, label: str, caption: str, alt: str, pictures: dict[str, bytes]
    ) -> None:
        if self._folder:
            for suffix, content in pictures.items():
                (self._folder / "figures" / f"{label}.{suffix}").write_bytes(content)
        inches = markup.png_inches(pictures["png"])
        image = markup.image(f"figures/{label}.png", alt, inches)
        document = {"markdown": markup.captioned(f"fig-{label}", image, caption), "figure": label}
        if "svg" in pictures:
            document["svg"] = markup.packed(pictures["svg"])
        png = base64.b64encode(pictures["png"]).decode()
        size = {"image/png": {"width": round(130 * (inches or figures.FULL_WIDTH))}}
        bundle = {markup.MIME: document, "image/png": png, "text/plain": alt}
        display(bundle, metadata=size, raw=True)

    def _claim(self, name: str) -> Path | None:
        """Where to write in a build. In Jupyter nothing is written, and cells may be run again."""
        if self._folder is None:
            return None
        require(name.lower() not in self._written, f"{name} is made twice. Use another label.")
        self._written.add(name.lower())
        (self._folder / name).parent.mkdir(exist_ok=True)
        return self._folder / name


def _checked(label: str, prefix: str = "") -> str:
    require(
        re.fullmatch(r"[A-Za-z0-9]+([_-][A-Za-z0-9]+)*", label),
        f"The label {label!r} should be letters and digits, joined by - or _.",
    )
    return label.removeprefix(prefix)


def _show(document: dict[str, object], jupyter: dict[str, str]) -> None:
    """One output, with a part for the documents and a part for Jupyter."""
    display({markup.MIME: document, **jupyter}, raw=True)


def _record(**facts: object) -> None:
    """An output that shows nothing. The executed notebook carries it to the renderer."""
    _show(facts, {"text/plain": ""})


def _show_caption(label: str, name: str, caption: str) -> None:
    """For Jupyter alone. The JupyterLab extension puts the number in place of the name."""
    fields: dict[str, object] = {"caption_of": label, "caption": " ".join(caption.split())}
    _show(fields, {"text/markdown": f"**{name}.** {caption}"})


def display(bundle: dict[str, Any], **options: Any) -> None:
    """IPython's `display`. Outside IPython, which would print the whole bundle, only its text."""
    if IPython.get_ipython():
        IPython.display.display(bundle, **options)
    elif text := bundle.get("text/markdown") or bundle.get("text/plain"):
        print(text)


def record_remedies(remedies: Sequence[str]) -> None:
    """For the build to print. The documents state only the findings."""
    if remedies:
        _record(remedies=list(remedies))


def show_alert(markdown: str) -> None:
    """Jupyter's Markdown has no divs, so there it shows as a quotation."""
    lines = [f"> {line}" for line in markdown.splitlines() if not line.startswith(":::")]
    _show({"abstract": markdown}, {"text/markdown": "\n".join(["**On page 1:**", *lines])})
