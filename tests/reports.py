"""Two ways for a test to get a report: run its notebook in this process, or really build it."""

import contextlib
import re
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path
from unittest import mock

import matplotlib.pyplot as plt
import pandas as pd
from filelock import FileLock
from pypdf import PdfReader

from hcrkit.build import sheet
from hcrkit.build.execute import read_notebook
from hcrkit.build.inline import filled, is_prose, store
from hcrkit.parameters.file import read_parameters
from hcrkit.report import figures, markup, notebook
from hcrkit.report.inline import NOTHING, Evaluator

ROOT = Path(__file__).resolve().parent.parent
STARTER = "stock"
# These two are slow at full size, at which .ci/run builds them and compares them with the record.
SMALL = {
    "cod_3m": {"replicates": 3, "mcmc.sample": 1, "mcmc.draws": 100},
    "rule_review": {"replicates": 20, "years": 12, "settling": 6},
}


def parameter_file(case):
    if isinstance(case, Path):
        return case.absolute()
    return ROOT / ("hcrkit/starter" if case == STARTER else "params") / f"{case}.yml"


@dataclass
class Results:
    folder: Path
    text: str = field(repr=False)

    def table(self, name, **options):
        return pd.read_csv(self.folder / "tables" / f"{name}.csv", **options)

    @property
    def tables(self):
        return {path.stem: self.table(path.stem) for path in self.folder.glob("tables/*.csv")}

    @property
    def published(self):
        return pd.read_csv(self.folder / "published.csv")


@dataclass
class Run(Results):
    abstract: str = field(repr=False)
    labels: list = field(repr=False)
    variables: dict = field(repr=False)
    sheet: str = field(repr=False)  # the advice sheet, which is no part of `text`

    @property
    def figures(self):
        return [label.removeprefix("fig-") for label in self.labels if label.startswith("fig-")]


def build(path, overrides, out, formats="pdf,html,docx"):
    """Run `hcrkit report`, and return the report's folder."""
    command = [sys.executable, "-m", "hcrkit", "report", path, "--out", out, "--to", formats]
    command += [
        "--renderer=embedded",
        *(f"--set={key}={value}" for key, value in overrides.items()),
    ]
    done = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return out / path.stem


def build_once(case, out):
    """Whichever process asks first builds the report, and any other waits for it."""
    folder = out / case
    with FileLock(out / f"{case}.building"):
        if not folder.exists():
            build(parameter_file(case), SMALL.get(case, {}), out)
    pages = PdfReader(folder / f"{case}.pdf").pages
    return Results(folder, " ".join(" ".join(page.extract_text() for page in pages).split()))


def run(case, overrides, folder, rows=(), draw=False):
    """Run a parameter file's notebook here, with its tables written to `folder`."""
    path, overrides = parameter_file(case), dict(overrides or {})
    keys = read_parameters(path, overrides).plain()
    if rows:
        overrides |= _with_rows(path.parent, keys["data"], rows, folder)
    source = path.parent / keys["notebook"]
    injected = {"parameter_file": str(path), "overrides": overrides}
    with contextlib.chdir(source.parent), _writing_to(folder, draw) as shown:
        markdown, variables = _execute(read_notebook(source), injected, shown)
    of_report, of_sheet = sheet.split(markdown)
    body, abstract = _passages(of_report)
    of_sheet, _ = _passages(of_sheet)
    labels = re.findall(r"\{#((?:fig|tbl)-[\w-]+)", body)
    text = _as_read(f"{abstract}\n{body}")
    result = Run(folder, text, _as_read(abstract), labels, variables, _as_read(of_sheet))
    _check(result.sheet, of_sheet)
    _check(result.text, f"{abstract}\n{body}")
    return result


def _with_rows(home, data, rows, folder):
    key, name = ("data.tables", data["tables"]) if isinstance(data, dict) else ("data", data)
    lines = [*(home / name).read_text(encoding="utf-8").splitlines(), *rows]
    copy = folder / Path(name).name
    copy.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return {key: str(copy)}


@contextlib.contextmanager
def _writing_to(folder, draw):
    """Reports save their tables as in a build, and add what they show to the list."""
    shown, start = [], notebook.start

    def display(bundle, **_):
        document = bundle.get(markup.MIME, {})
        shown.append(document.get("markdown", ""))
        if "abstract" in document:
            shown.append(markup.div(".abstract", document["abstract"]))

    pictures = figures.pictures if draw else lambda figure: {"png": b""}
    with (
        mock.patch.object(notebook, "start", lambda *given: (start(*given)[0], folder)),
        mock.patch.object(notebook, "display", display),
        mock.patch.object(figures, "pictures", pictures),
        plt.rc_context(),
    ):
        try:
            yield shown
        finally:
            plt.close("all")


def _execute(book, injected, shown, given=()):
    variables, evaluator, outputs = {"__name__": "__main__", **dict(given)}, Evaluator(), {}
    for number, cell in enumerate(book.cells, 1):
        tags = cell.metadata.get("tags", [])
        if is_prose(cell):
            store(cell, evaluator.cell(cell.source, variables))
        elif cell.cell_type == "code" and "interactive" not in tags:
            exec(compile(cell.source, f"<cell {number}>", "exec"), variables)
            variables |= injected if "parameters" in tags else {}
            outputs[cell.id] = "" if "remove-cell" in tags else "\n\n".join(shown)
            shown.clear()
    cells = filled(book).cells
    parts = [cell.source if is_prose(cell) else outputs.get(cell.id, "") for cell in cells]
    return "\n\n".join(parts), variables


def _passages(markdown):
    """The body and the abstract, without the passages that do not apply."""
    body, abstract, divs = [], [], []
    for line in markdown.splitlines():
        fence = re.fullmatch(r"\s*:{3,}\s*(.*)", line)
        if fence and fence[1]:
            divs.append(fence[1])
        if not any(re.search(r"when=.?False", div) for div in divs):
            (abstract if any(".abstract" in div for div in divs) else body).append(line)
        if fence and not fence[1]:
            assert divs, "a ::: closes nothing"
            divs.pop()
    assert not divs, f"::: {divs[-1]} is never closed"
    return "\n".join(body), "\n".join(abstract)


def _as_read(markdown):
    text = re.sub(r"^\s*:{3,}.*|<!--.*?-->|\[\]\{\.[\w-]+\}", "", markdown, flags=re.M)
    text = re.sub(r"\\([!-/:-@\[-`{-~])", r"\1", text.replace(NOTHING, ""))
    return " ".join(text.split())


def _check(text, markdown):
    missing = re.search(r".{0,60}(?<![\w\\])(nan|NaN|inf)(?!\w).{0,30}", text)
    assert not missing, f"a number is missing: {missing[0]}"
    label = r"((?:fig|tbl|eq|sec)-\w+(?:-\w+)*)"
    lost = set(re.findall(rf"(?<!\\)@{label}", markdown)) - set(re.findall(f"#{label}", markdown))
    assert not lost, f"the text refers to {sorted(lost)}, which the report does not have"
