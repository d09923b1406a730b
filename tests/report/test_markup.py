"""Quarto's markup renders alike on both routes and in every format, or fails by name."""

import base64
import io
import re
import shutil
from inspect import cleandoc

import docx
import lxml.html
import pypdf
import pytest
from nbformat import v4
from PIL import Image

from hcrkit.build.documents import write_documents
from hcrkit.build.export import export
from hcrkit.errors import BuildError, InputError
from hcrkit.parameters.schema import Document
from hcrkit.report.front import front_matter
from tests.report.reading import FORMATS, RENDERERS, STAMP, squeezed, text_of

LONG = r"$$a_1 = \frac{B_y}{B_0} + 0.25 C_y + 0.75 D_y - 1000 E_y + F_y, \qquad b = 2 c + 3 d$$"
PROSE = r"""
# First {#sec-first}

See @fig-pair, @fig-right, @fig-cells-2, @tbl-html, @eq-one, @sec-first and [-@fig-cells] [@b57].

$$ x = 1 $$ {#eq-one}

LONG

::: {when="False"}
SECRET @fig-gone ![](gone.png) <blink>

::: {when=""}
SECRET
:::
:::

::: {when="True"}
Applies.
:::

::: {.content-hidden}
SECRET
:::

Before [SECRET]{.content-hidden}[SECRET](a){.hidden}<!-- SECRET -->after.

::: {.content-visible when-format="pdf"}
Only on paper.
:::

::: {.content-hidden unless-format="html"}
Only on screen.
:::

# Extra {.appendix}

Appended.

# Second

![An unlabelled map.](map.png)

::: {#fig-pair layout-ncol=2}
![Left.](map.png){#fig-left fig-alt="Blue"}

![Right.](<my maps/é.png>){#fig-right fig-alt="Also blue"}

A pair.
:::

CO<sub>2</sub> in m<sup>3</sup>,<br>and <b>*bold*</b> <img src="map.png" width="30"> here.

<table id="tbl-html">
    <caption>In HTML.</caption>
    <tr><th>Age</th><th>Weight</th></tr>
    <tr>
        <td>*three*</td>
        <td>1\.5</td>
    </tr>
</table>

::: {layout-ncol=2}
| Lone |
|---|
| 1 |
:::

::: {.callout-warning title="Mind *this*"}
Careful.
:::

::: {.callout-note}
## Headed
Noted.
:::

::: callout-tip
Untitled.
:::

{{< include part.md >}}

As typed: `{{< env HOME >}}` {{{< env HOME >}}}

{{< pagebreak >}}

Overleaf.

::: {.landscape}
| Sideways |
|---|
| 1 |
:::

::: {.abstract}
In brief.
:::
""".replace("LONG", LONG)


def png(colour):
    file = io.BytesIO()
    Image.new("RGB", (400, 200), colour).save(file, "png")
    return file.getvalue()


def picture(colour):
    return {"image/png": base64.b64encode(png(colour)).decode()}


def code(source, *shown, tags=()):
    """Each output is printed text, or a bundle of data."""
    outputs = [
        v4.new_output("stream", text=each)
        if isinstance(each, str)
        else v4.new_output("display_data", each)
        for each in shown
    ]
    return v4.new_code_cell(cleandoc(source), outputs=outputs, metadata={"tags": list(tags)})


def book(*cells):
    return v4.new_notebook(
        cells=[v4.new_markdown_cell(c) if isinstance(c, str) else c for c in cells]
    )


def write(folder, renderer, formats, *cells, **document):
    quarto = shutil.which("quarto") if renderer == "quarto" else None
    source = folder / "book.ipynb"
    front = front_matter(Document(**document), "a b")
    return write_documents(book(*cells), source, front, folder, "a b", formats, quarto)


@pytest.fixture(scope="module", params=RENDERERS)
def renderer(request):
    return request.param


@pytest.fixture(scope="module")
def folder(tmp_path_factory, renderer):
    folder = tmp_path_factory.mktemp("markup")
    for name, content in {
        "map.png": png("blue"),
        "my maps/é.png": png("navy"),
        "part.md": b"Included.\r\n",
        "works.bib": b"@book{b57, author={Holt, S. and Ng, B. and Li, D.}, title={D}, year=1957}",
        "tables/html.csv": b"",
        "tables/draws.csv": b"",
    }.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(content)
    pasted = [
        v4.new_markdown_cell(f"![{c}](attachment:image.png)", attachments={"image.png": picture(c)})
        for c in ("pink", "grey")
    ]
    parts = """
        #| label: fig-cells
        #| fig-cap: Drawn.
        #| fig-subcap: [Red., Green.]
        #| fig-alt: [All red, All green]
        #| layout-ncol: 2
    """
    cells = [
        code(parts, picture("red"), picture("green")),
        code("#| eval: false\n#| echo: true\nshown_code()", "SECRET"),
        code("SECRET", "SECRET", tags=["remove-output"]),
        code("#| output: asis", "As **is**."),
        v4.new_markdown_cell("SECRET", metadata={"tags": ["remove-cell"]}),
    ]
    inputs = write(
        folder, renderer, FORMATS, PROSE, *pasted, *cells, bibliography=folder / "works.bib"
    )
    assert set(inputs) == {str(folder / name) for name in ("map.png", "my maps/é.png", "part.md")}
    return folder


@pytest.mark.parametrize("suffix", FORMATS)
def test_all_that_was_written_shows_in_order_and_nothing_else(folder, suffix):
    text = text_of(folder / f"a b.{suffix}")
    passages = [
        "Abstract In brief. First",
        "See Figure 1, Figure 1 (b), Figure 2 (b), Table 1, Equation 1, First and 2",
        "(Holt et al. 1957).",
        "Applies. Before after.",
        "Second An unlabelled map. (a) Left. (b) Right. Figure 1. A pair.",
        "CO2 in m3, and bold here.",
        "Table 1. In HTML. Age Weight three 1.5",
        "Mind this Careful. Headed Noted. Tip Untitled. Included.",
        "As typed: {{< env HOME >}} {{< env HOME >}}",
        "Sideways 1",
        "(a) Red. (b) Green. Figure 2. Drawn.",
        "shown_code() As is.",
        "References Holt",
        "Extra Appended.",
    ]
    places = [text.index(squeezed(passage)) for passage in passages]
    assert places == sorted(places)
    assert "SECRET" not in text and ":::" not in text
    assert ("Onlyonpaper" in text, "Onlyonscreen" in text) == (suffix == "pdf", suffix == "html")


def test_pages_break_and_turn(folder):
    pages = pypdf.PdfReader(folder / "a b.pdf").pages
    texts = [re.sub(r"^\d+\s*", "", page.extract_text()) for page in pages]
    assert {"Overleaf.", "Extra"} <= {text.split()[0] for text in texts if text}
    turned = [t for t, page in zip(texts, pages, strict=True) if page.mediabox.width == 11 * 72]
    assert [squeezed(STAMP.sub("", text)) for text in turned] == ["Sideways1"]
    word = docx.Document(str(folder / "a b.docx"))
    assert [section.page_width.inches for section in word.sections] == [8.5, 11, 8.5]
    assert len(word.element.xpath("//w:br[@w:type='page']")) == 2


def test_html_tags_become_structure(folder):
    word = docx.Document(str(folder / "a b.docx")).element
    assert word.xpath("//w:r[w:rPr/w:vertAlign/@w:val='subscript']/w:t/text()") == ["2"]
    assert word.xpath("//w:r[w:rPr/w:vertAlign/@w:val='superscript']/w:t/text()") == ["3"]
    assert "three" in word.xpath("//w:tc//w:r[w:rPr/w:i]/w:t/text()")
    assert len(word.xpath("//wp:inline")) == 8


def test_every_cell_ends_in_a_paragraph_as_word_demands(folder):
    cells = docx.Document(str(folder / "a b.docx")).element.xpath("//w:tc")
    assert {cell.xpath("local-name((w:tcPr | w:p | w:tbl)[last()])") for cell in cells} == {"p"}


def test_words_numbers_are_fields(folder):
    word = docx.Document(str(folder / "a b.docx")).element
    codes = [code.split() for code in word.xpath("//w:instrText/text()")]
    assert [code[1] for code in codes if code[0] == "SEQ"] == [
        "Equation",
        "Figure",
        "Table",
        "Figure",
    ]

    def marked(name):
        [start] = word.xpath(f"//w:bookmarkStart[@w:name='{name}']")
        runs = []
        for run in start.itersiblings():
            if run.tag.endswith("bookmarkEnd"):
                return "".join(runs)
            runs += [part.text for part in run if part.text]

    figure, table, equation = (
        f" SEQ {kind} \\* ARABIC " for kind in ("Figure", "Table", "Equation")
    )
    expected = [
        figure + "1",
        figure + "1",
        figure + "2",
        table + "1",
        equation + "1",
        "First",
        figure + "2",
    ]
    assert [marked(code[1]) for code in codes if code[0] == "REF"] == expected


def test_html_has_contents_and_links_only_to_what_exists(folder, tmp_path):
    page = lxml.html.parse(str(folder / "a b.html"))
    assert page.xpath("//nav//a/text()") == ["First", "Second", "References", "Extra"]
    assert {link[1:] for link in page.xpath("//a/@href") if link[0] == "#"} <= set(
        page.xpath("//@id")
    )
    files = ["a%20b.pdf", "tables/html.csv", "tables/draws.csv"]
    assert page.xpath("//p[@class='files']/a/@href") == files
    assert page.xpath("//*[@id='scr-tbl-html']//a/@href") == ["tables/html.csv"]
    assert len(set(page.xpath("//img/@src"))) == 6  # two pasted pictures of one name stay apart

    write(tmp_path, "embedded", ["html"], "| a |\n|--|\n| 1 |\n\n: Typed. {#tbl-typed}")
    assert "href" not in (tmp_path / "a b.html").read_text(encoding="utf-8")


def test_a_long_equation_can_wrap_and_keeps_every_symbol(folder):
    short, long = lxml.html.parse(str(folder / "a b.html")).xpath("//*[@class='display']")
    assert [piece.text_content() for piece in long.iter("math")][:3] == ["a1", "=ByB0", "+0.25Cy"]
    assert len(list(short.iter("math"))) == 1
    assert long.text_content() == "a1=ByB0+0.25Cy+0.75Dy−1000Ey+Fy,b=2c+3d"


REFUSED = {
    "@fig-gone": "@fig-gone refers to no",
    "[@nobody]": "@nobody is not in",
    "$$a$$ {#eq-a} $$b$$ {#eq-a}": "eq-a is used twice",
    r"$\nonsense{x}$": "nonsense",
    "::: {.column-margin}\nAside\n:::": ".column-margin is not supported",
    '::: {wen="False"}\nx\n:::': 'wen="False"',
    '::: {when="no"}\nx\n:::': 'when="no"',
    '::: {.content-hidden when-profile="draft"}\nx\n:::': "when-profile",
    '::: {.content-visible when-format="pfd"}\nx\n:::': "pfd",
    '<span style="display:none">x</span>': "display:none",
    "<p hidden>x</p>": "attribute hidden",
    '<script src="https://example.invalid/a.js"></script>': "<script>",
    "| a |\n|--|\n| 1 |\n\n: Wide. {#tbl-wide tbl-colwidths=[9]}": "tbl-colwidths",
    "One[^n].\n\n[^n]: This.\n\n[^n]: That.": "[^n] is written twice",
    "[^lost]: Unused.": "[^lost] is not used",
    "a<sub>2": "<sub> and </sub>",
    "![Far](https://example.invalid/a.png)": "a.png is not a file on disk, and a build uses no",
    '<img src="//example.invalid/b.png">': "b.png is not a file on disk, and a build uses no",
    "![Lost](lost.png)": "lost.png is not a file",
    "`{r} 1 + 1`": "{r} 1 + 1",
    "`\\clearpage`{=latex}": "{=latex}",
    '```{=typst}\n#import "@preview/a:1.0.0"\n```': "@preview/a",
    "Text\n::: {.content-hidden}\nx": "neither opens nor closes",
    "::: {.content-hidden}\nLeft open": '"Left open',
}


def test_what_cannot_be_shown_fails_by_name(tmp_path, renderer):
    with pytest.raises(BuildError) as error:
        write(tmp_path, renderer, ["pdf"], *REFUSED)
    assert [name for name in REFUSED.values() if name not in str(error.value)] == []


@pytest.mark.parametrize(
    ("cell", "named"),
    [
        ("{{< video a.mp4 >}}", "shortcode {{< video a.mp4 >}}"),
        ("{{< include gone.md >}}", "gone.md >}} is not found"),
        ("{{< include loop.md >}}", "includes itself"),
        ("```{mermaid}\na --> b\n```", "{mermaid} block"),
        ("`{python} x`", "x` has no value"),
        (code("#| fig-caption: x"), "`fig-caption` is not supported: did you mean fig-cap"),
        (code("#| include: no"), "`include: no`"),
        (code("#| fig-cap: x", "text"), "`fig-cap`, but shows no plain figure"),
        (code("#| fig-cap: [a, b]\n#| fig-alt: c", picture("red")), "`fig-cap` has 2 texts"),
        (code("#| fig-cap: A `{python} x`\n#| fig-alt: c", picture("red")), "x` is not evaluated"),
        (code("", picture("red")), "needs alt text"),
        (
            code("", {"application/vnd.plotly.v1+json": {}}),
            "cannot show its application/vnd.plotly",
        ),
        (code("", {"text/html": '<table class="dataframe"><td>...</td>'}), "cut its data frame"),
    ],
)
def test_a_cell_that_cannot_be_exported_is_named(tmp_path, cell, named):
    (tmp_path / "loop.md").write_text("{{< include loop.md >}}")
    with pytest.raises((InputError, BuildError), match=f"book.ipynb, cell 2: .*{re.escape(named)}"):
        export(book("First.", cell), tmp_path / "book.ipynb")


def test_a_raw_cell_is_left_out_with_a_word(tmp_path, capsys):
    markdown, _ = export(book(v4.new_raw_cell("Notes")), tmp_path / "book.ipynb")
    assert "Notes" not in markdown
    assert "cell 1: a raw cell is left out" in capsys.readouterr().err


def test_very_long_words_and_cells_fit_the_page(tmp_path):
    write(
        tmp_path,
        "embedded",
        ["pdf"],
        f"| a | b |\n|--|--|\n| {'x' * 300} | {'y ' * 900} |\n\n$B_{{\\rm lim}}$",
    )
    text = "".join(page.extract_text() for page in pypdf.PdfReader(tmp_path / "a b.pdf").pages)
    assert (text.count("x"), text.count("y")) == (300, 900)
    assert max(line.count("x") for line in text.splitlines()) < 90


def test_an_equation_stays_with_its_lead_in(tmp_path):
    """The second line is the last that the page has room for."""
    fill = "```{=typst}\n#pagebreak(weak: true)\n#v(8.6in)\n```\n\nBefore.\n\n"
    cells = [fill + "Lead-in:\n\n$$x = 1$$ {#eq-a}", fill + "Lead-in:\n$$x = 2$$"]
    write(tmp_path, "embedded", ["pdf"], *cells)
    pages = [page.extract_text() for page in pypdf.PdfReader(tmp_path / "a b.pdf").pages]
    assert ["=" in page for page in pages if "Lead-in" in page] == [True, True]
    assert not any("Before" in page and "Lead-in" in page for page in pages)
