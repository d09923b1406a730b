"""What the JupyterLab extension is given to show. No kernel and no browser are needed."""

import html
import re
from types import SimpleNamespace

import lxml.html
import numpy as np
import pandas as pd
import pytest
from IPython.display import Markdown
from nbformat import v4

from hcrkit.build.documents import write_documents
from hcrkit.build.inline import filled
from hcrkit.build.views.history import History
from hcrkit.build.views.notebook import store_views, views
from hcrkit.build.views.running import view_of_last
from hcrkit.errors import BuildError
from hcrkit.parameters.schema import Document
from hcrkit.report.front import front_matter
from hcrkit.report.markup import MIME, captioned
from tests.report.test_inline import executed, notebook

BIBLIOGRAPHY = """
@article{punt, author={Punt, A. and Butterworth, D.}, title={One}, journal={Fish}, year=2016}
@book{ices, author={{ICES}}, title={Two}, year=2019}
@book{ices2, author={{ICES}}, title={Three}, year=2019}
"""


class Session:
    """Runs cells as JupyterLab would have the kernel do."""

    def __init__(self, *cells, **variables):
        self.book = notebook(*cells)
        self.variables = variables
        self.history = History()

    def run(self, at, text=None):
        cell = self.book.cells[at]
        if text:
            cell.source = notebook(text).cells[0].source
        if cell.cell_type == "code":
            exec(cell.source, self.variables)
            self.history.add(cell.id, self.variables)
            return None
        cell.metadata.hcrkit = view_of_last(self.book.cells[: at + 1], self.history)
        return shown(cell)

    def run_all(self):
        return [self.run(at) for at in range(len(self.book.cells))]


def shown(cell):
    texts = cell.metadata.hcrkit["shown"]
    return texts[0]["markdown"] if texts else cell.source


def as_read(markdown):
    return " ".join(html.unescape(re.sub("<[^>]*>", "", markdown)).split())


def test_a_cell_that_is_run_again_sees_what_the_code_above_left():
    first = ">n = 1; rates = [1]; array = np.ones(1); frame = pd.DataFrame({'f': [1]})"
    later = ">n = 2; rates[0] = 2; array[0] = 2; frame.loc[0, 'f'] = 2; box.n = 2"
    session = Session(first, "<<box.n>>", later, np=np, pd=pd, box=SimpleNamespace(n=1))
    session.run_all()
    edited = "<<box.n>> <<n>> <<rates[0]>> <<int(array[0])>> <<frame.f[0]>>"
    assert session.run(1, edited) == "1 1 1 1 1"
    session.run(0, ">n = 3")
    assert session.run(1, "<<n>>") == "3"


def test_an_error_is_marked_where_it_stands_and_the_rest_is_shown():
    text = Session(">n = 1", 'a <<m>> b <<n>> $x = <<m>>$\n\n::: {when="<<k>>"}\nc\n:::').run_all()[
        1
    ]
    failed = "{python} m failed. NameError: name 'm' is not defined"
    assert as_read(text).startswith(f"a {failed} b 1 x = {failed} {{python}} k failed.")
    assert text.count("hcrkit-error") == 3
    assert text.endswith("c")


def test_a_passage_over_several_cells_folds_and_is_not_evaluated():
    opening = '::: {when="<<n == 2>>"}\nIn <<1 / 0>>'
    session = Session(">n = 1", opening, ">n = 2", "Still <<1 / 0>>\n:::\n\nOut <<n>>")
    last = session.run_all()[3]
    assert re.fullmatch(r"<details.*Still `\{python\} 1 / 0`\s+</details>\s+Out 2", last, re.S)
    assert as_read(last).startswith("Only if n == 2")
    assert views(session.book.cells)[2] == {"left_out": True}


def test_values_stay_text_unless_they_are_markdown():
    odd = "<b>*a*</b> $b$ \\(c\\) @fig-d 'e'--"
    text = Session(">pass", "<<odd>>|<<own>>", odd=odd, own=Markdown("*a* $b$")).run_all()[1]
    value, own = text.split("|")
    assert as_read(value) == odd
    assert re.fullmatch(r"(\w| |&#\d+;|</?span>)+", value)
    assert own == "*a* $b$"


def test_saved_values_are_kept_until_code_has_run_and_reach_no_document():
    session = Session(">n = 1", "<<n>> t")
    session.run_all()
    session.history = History()  # a new kernel
    assert session.run(1, "It is <<n>> t, or <<n + 1>>") == "It is 1 t, or `{python} n + 1`"
    session.run(1, "<<n>> t")
    with pytest.raises(BuildError, match="has no value"):
        filled(session.book)


def test_a_builds_values_stay_until_the_cell_is_evaluated():
    session = Session()
    session.book = executed(">n = 1", "<<n>> t")
    assert session.run(1, "Now <<n>> t") == "Now 1 t"
    assert filled(session.book).cells[1].source == "Now 1 t"
    session.run(0, ">n = 2")
    assert session.run(1) == "Now 2 t"
    assert "user_expressions" not in session.book.cells[1].metadata


def test_what_refers_to_nothing_is_marked():
    book = executed("@tbl-lost, [@nobody] and me@example.org")
    store_views(book)
    assert as_read(shown(book.cells[0])) == (
        "@tbl-lost refers to no figure, table or equation., "
        "@nobody is not in document.bibliography. and me@example.org"
    )


def test_references_citations_and_punctuation_read_as_in_the_document(tmp_path):
    table = "| a |\n|---|\n| 1 |"
    sentence = (
        "See @tbl-appendix, @tbl-code, @tbl-typed, [-@tbl-first], @tbl-part, @eq-b and @sec-m; "
        '@punt [p. 3] says "it\'s so" [see @ices; @ices2, ch. 2] in 2001--05 [@tbl-code; @punt]... '
        '[No.]{when="<<False>>"}<<"It\'s 5%">>.'
    )
    book = executed(
        sentence,
        f"# Data {{.appendix}}\n\n{captioned('tbl-appendix', table, 'Last.')}",
        f'# Methods {{#sec-m}}\n\n::: {{when="<<0>>"}}\n{captioned("tbl-no", table, "No.")}\n:::',
        ">pass",
        f"{table}\n\n: Unlabelled.\n\n{table}\n\n: Typed. {{#tbl-typed}}",
        "$$a$$ {#eq-a}\n\n$$\nb\n$$ {#eq-b}",
        captioned("tbl-whole", captioned("tbl-part", table, "Part."), "Whole."),
        f"::: {{.abstract}}\n{captioned('tbl-first', table, 'First.')}\n:::",
        "# References",
    )
    book.cells[3].outputs = [
        v4.new_output("display_data", {MIME: own})
        for own in (
            {"front": {"bibliography": [BIBLIOGRAPHY]}},
            {"markdown": captioned("tbl-code", table, "From code.")},
        )
    ]
    (tmp_path / "works.bib").write_text(BIBLIOGRAPHY)
    document = Document.model_construct(title="T", bibliography=[tmp_path / "works.bib"])
    write_documents(
        book, tmp_path / "a.ipynb", front_matter(document, "a"), tmp_path, "a", ["html"]
    )
    page = lxml.html.fromstring((tmp_path / "a.html").read_text(encoding="utf-8"))
    [paragraph] = page.xpath("//p[starts-with(., 'See ')]")

    store_views(book)
    assert as_read(shown(book.cells[0])) == " ".join(paragraph.text_content().split())
    assert as_read(shown(book.cells[0])).startswith("See Table 6, Table 2, Table 4, 1, Table 5 (a)")
    assert "**Table\xa04.** Typed." in shown(book.cells[4])
    assert "\\tag{2}" in shown(book.cells[5])
    works = " ".join(page.get_element_by_id("refs").text_content().split())
    assert as_read(shown(book.cells[-1])).replace("*", "") == f"# References {works}"
