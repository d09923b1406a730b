from contextlib import closing

import nbformat
import pytest
from nbformat import v4

from hcrkit.build.near_misses import near_misses
from hcrkit.build.preview import Preview
from hcrkit.build.server import Page


def misses(markdown, **metadata):
    injected = v4.new_code_cell("a = 1", metadata={"tags": ["injected-parameters"]})
    cells = [v4.new_code_cell("`r x`"), injected, v4.new_markdown_cell(markdown, metadata=metadata)]
    return near_misses(v4.new_notebook(cells=cells))


@pytest.mark.parametrize(
    "form",
    [
        "`{python}X`",
        "`r X`",
        "`python X`",
        "`{r} X`",
        "`{r X}`",
        "`{{python}} X`",
        "`{Python} X`",
        "`{pyhton} X`",
        "`{py} X`",
        "`{ python } X`",
        "` {python} X`",
        "`(python) X`",
        "`{python X}`",
        "`{python X`",
        "`python} X`",
        "{python}`X`",
        "{eval}`X`",
    ],
)
@pytest.mark.parametrize("expression", ["last", 'say.weight(points["blim"], 0)'])
def test_a_near_miss_names_its_cell_and_the_mend(form, expression):
    [warning] = misses(f"From `{{python}} first` to {form.replace('X', expression)}, in `t`.")
    assert warning.startswith("cell 2: ")
    assert f"`{{python}} {expression}`" in warning


@pytest.mark.parametrize("markdown", ["In {python} last.", "In {{python}}.", "`r data$catch`"])
def test_lost_backticks_and_r_code_are_near_misses(markdown):
    assert len(misses(markdown)) == 1


@pytest.mark.parametrize(
    "line",
    [
        '::: {wen="`{python} x`"}',
        '::: {whne="`{python} x`"}',
        '::: {When="`{python} x`"}',
        '::: {if="`{python} x`"}',
        '::: {when = "`{python} x`"}',
        '::: {when: "`{python} x`"}',
        '::: {.when "`{python} x`"}',
        '::: when="`{python} x`"',
        ':: {when="`{python} x`"}',
        '::: {when="x > 1"}',
        '::: {when="`r x`"}',
        '::: {when="`{python} x`"',
        'A [clause]{wen="`{python} x`"}.',
    ],
)
def test_a_mistyped_condition_is_a_near_miss(line):
    [warning] = misses(f"{line}\nText.\n:::")
    assert warning.startswith("cell 2: ")
    assert "{when=" in warning.partition("Write")[2]


@pytest.mark.parametrize(
    "markdown",
    [
        "`r`, `r = 0.3`, `r - 1`, `r * K`, `r in rates`, `r (per year)`, `rate x`, `R CMD`",
        "`python`, `python make.py`, `python make.py lab`, `python -m hcrkit`, `python 3.11`",
        "`{python}`, `{r}`, `{name} x`, `{r: 0.3}`, `{r, K}`, `(r) x`, `[python]`, `{.python}`",
        "`{python} x` and `{python} f'{r} x'` and `{python} 'r x'`",
        "``r x`` and `` `{{python}} x` `` <!-- `r x` -->\n\n```{python}\n`r x`\n```",
        r"$\text{python}$ and $x_{r} y$ and \`r x\`",
        '::: {when="`{python} p["if"] == "a"`"}\nText when: now.\n:::',
        '::: {.note when="`{python} x`" #when}\n:::',
        '::: {.content-visible when-format="html" unless-format="pdf" title="when = 1"}\n:::',
        '::: {when="False"}\n[a]{when="`{python} x`"} ![b]{width=3in}\n:::',
    ],
)
def test_ordinary_markdown_raises_no_alarm(markdown):
    assert misses(markdown) == []


def test_notes_to_the_author_are_not_checked():
    assert misses("`r x`", tags=["remove-cell"]) == []


def test_our_notebooks_and_the_released_ones_raise_no_alarm(root):
    paths = [*root.glob("notebooks/*.ipynb"), *root.glob("hcrkit/starter/*.ipynb")]
    assert len(paths) >= 7
    for path in [*paths, *root.glob("tests/released/*/files/*/*.ipynb")]:
        assert near_misses(nbformat.read(path, 4)) == [], path


@pytest.mark.slow
def test_a_build_warns_until_it_is_mended(project):
    project.write("last = 2024", "md: To `r last`.", light=True)
    warning = "my book.ipynb, cell 3: `r last` is printed as code"
    assert warning in project.build()
    again = project.build()
    assert "up to date" in again
    assert warning in again


@pytest.mark.slow
def test_the_preview_warns_until_it_is_mended(project, tmp_path_factory):
    page = Page()
    watcher = Preview(project.folder / "my cod.yml", {}, tmp_path_factory.mktemp("p"), page)
    with closing(watcher.snapshots):
        project.write("last = 2024", "md: To `{python}last`.", light=True)
        assert watcher.refresh() is None
        assert "cell 3: `{python}last`" in page.news("")["warning"]
        project.write("last = 2024", "md: To `{python} last`.", light=True)
        assert watcher.refresh() is None
        assert page.news("")["warning"] == ""
