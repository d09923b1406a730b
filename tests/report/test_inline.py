"""Inline values, and when a build may reuse them. No kernel is needed."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from IPython.display import Markdown
from nbformat import v4

from hcrkit.build import kernel
from hcrkit.build.inline import Prose, filled, store
from hcrkit.build.reuse import carry_over
from hcrkit.errors import BuildError, InputError, require
from hcrkit.report import quarto
from hcrkit.report.inline import Evaluator, is_prose


def notebook(*cells):
    """A cell is Markdown unless it starts with `>`. In Markdown, <<x>> is an inline expression."""
    return v4.new_notebook(
        cells=[
            v4.new_code_cell(cell[1:])
            if cell.startswith(">")
            else v4.new_markdown_cell(cell.replace("<<", "`{python} ").replace(">>", "`"))
            for cell in cells
        ]
    )


def executed(*cells, **variables):
    book, evaluator = notebook(*cells), Evaluator()
    for cell in book.cells:
        if is_prose(cell):
            store(cell, evaluator.cell(cell.source, variables))
        else:
            exec(cell.source, variables)
    return book


def prose(book):
    return "|".join(cell.source for cell in filled(book).cells if is_prose(cell))


@pytest.mark.parametrize(
    ("value", "markdown"),
    [
        ("@home *a* $5", r"\@home \*a\* \$5"),
        ("`{python} x`", r"\`\{python\} x\`"),
        (" and\n\nmore", " and more"),
        ("1,200.5\xa0t", "1,200.5\xa0t"),
        ("", ""),
        (None, ""),
        (0, "0"),
        (np.float64(1.5), "1.5"),
        (np.float32(0.1), "0.1"),
        (xr.DataArray(3), "3"),
        ([np.int64(1), np.float64(2.5)], r"\[1\, 2.5\]"),
        (Markdown("$x$ in @fig-a"), "$x$ in @fig-a"),
    ],
)
def test_a_value_is_shown_as_typed(value, markdown):
    assert prose(executed("(<<x>>)", x=value)) == f"({markdown})"


@pytest.mark.parametrize(
    ("source", "markdown"),
    [
        ("a\n<<None>>\nb", "a\nb"),
        ("<<2024>>. Then", r"2024\. Then"),
        (r"$\pm$<<5>>", r"$\pm$[]{}5"),
        ("`{{python}} x` <<1>>", "`{python} x` 1"),
    ],
)
def test_a_value_does_not_change_the_markup_round_it(source, markdown):
    assert prose(executed(source)) == markdown


@pytest.mark.parametrize(
    "source", ["```\n<<no>>\n```", "~~~ r\n```\n<<no>>\n~~~", "`` <<no>> ``", "<!-- <<no>> -->"]
)
def test_code_and_comments_are_not_evaluated(source):
    assert prose(executed(f"{source}\n\n<<1>>")) == notebook(source).cells[0].source + "\n\n1"


def test_values_come_in_order_and_are_stored_as_quarto_stores_them():
    book = executed(">x = 1", "<<x>>", ">x = 2", "<<x>>")
    assert prose(book) == "1|2"
    assert book.cells[1].source == "`{python} x`"
    data = {"text/plain": "1", "text/markdown": "1"}
    assert book.cells[1].metadata.user_expressions == [
        {"expression": "x", "result": {"status": "ok", "data": data, "metadata": {}}}
    ]


PASSAGES = [
    '::: {when="<<n>>"}\n::: {when="<<1 / n>>"}\n<<1 // n>>\n:::',
    "::: note\n<<2 // n>>\n:::",
    ":::",
    "<<n>>",
]


@pytest.mark.parametrize(
    ("n", "shown"), [(0, ["False", "False", "0"]), (np.int64(1), ["True", "True", "1", "2", "1"])]
)
def test_a_false_passage_is_not_evaluated_though_it_spans_cells(n, shown):
    words = prose(executed(*PASSAGES, n=n)).replace('"', " ").replace("|", " ").split()
    assert [word for word in words if word.isalnum() and word != "note"] == shown


@pytest.mark.parametrize(
    ("expression", "kind", "message"),
    [
        ("gone", BuildError, "NameError"),
        ("1 +", BuildError, "SyntaxError"),
        ("max(1,\n2)", BuildError, "one line"),
        ("max", BuildError, "a function"),
        ("pd.Series([1])", BuildError, "Choose one value"),
        ("require(False, 'Add a year.')", InputError, "Add a year"),
    ],
)
def test_a_failure_names_its_cell_and_expression(expression, kind, message):
    cells, asker = notebook(f"<<{expression}>>").cells, Prose()
    answer = kernel.answer(asker.question({7: cells[0]}), {"require": require, "pd": pd})
    with pytest.raises(kind, match=message) as caught:
        asker.accept(cells, json.loads(answer))
    assert str(caught.value).startswith(f"cell 7: `{{python}} {expression.split()[0]}")


def test_a_notebook_that_was_not_run_is_refused():
    with pytest.raises(BuildError, match=r"cell 2: `{python} x` has no value"):
        filled(notebook("Text.", "<<x>>"))


def test_quarto_gets_the_same_values_though_it_sends_every_expression():
    cells = [*PASSAGES, "```\n<<n>>\n<<gone>>\n```\n<<n + 0.5 >> <<''>>"]
    book = notebook(*cells)
    document = quarto.QuartoRun(book.cells, {"n": np.int64(0)})
    for cell in book.cells:
        sent = dict(enumerate(quarto._SENT.findall(cell.source)))
        results = document.values(sent)
        store(cell, [{"expression": sent[key], "result": results[key]} for key in sent])
    assert prose(book) == prose(executed(*cells, n=0))


RUN = [">a, b = 1, 2", 'Is <<a>> and <<b>>.\n::: {when="<<a > b>>"}\n<<c>>\n:::', ">a = 3"]


@pytest.mark.parametrize(
    ("edit", "reused"),
    [
        (lambda c: [c[0], c[1].replace("Is", "Was"), c[2], "More."], True),
        (lambda c: [c[0], *c[1].split(" and "), c[2]], True),
        (lambda c: [c[0], c[1].replace("<<c>>", "<<d>>"), c[2]], True),  # it is not evaluated
        (lambda c: [c[0], c[1].replace("<<a>>", "<<a + 1>>"), c[2]], False),
        (lambda c: [c[0], c[1].replace("<<a>> and <<b>>", "<<b>> and <<a>>"), c[2]], False),
        (lambda c: [c[0], c[1].replace(" and <<b>>", ""), c[2]], False),
        (lambda c: [c[0], c[1].replace("<<c>>\n:::", ":::\n<<c>>"), c[2]], False),
        (lambda c: [c[0], c[2], c[1]], False),
        (lambda c: [*c, "<<a>>"], False),
        (lambda c: [c[0], c[1], ">a = 4"], False),
    ],
)
def test_a_run_is_reused_only_while_its_values_hold(edit, reused):
    new = notebook(*edit(RUN))
    assert carry_over(executed(*RUN), new, {}) == reused
    if reused:
        assert prose(new) == prose(executed(*edit(RUN)))
