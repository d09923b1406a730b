"""One document with everything in it, on both routes."""

import base64
import html
import json
import re
import shutil

import docx
import matplotlib.pyplot as plt
import nbformat
import pandas as pd
import pypdf
import pytest
from PIL import Image

from hcrkit.build.documents import write_documents
from hcrkit.parameters.schema import Parameters
from hcrkit.parameters.validation import load
from hcrkit.report import figures, plain, subplots
from hcrkit.report.front import front_matter
from tests.report.reading import FORMATS, RENDERERS, squeezed, text_of

AWKWARD = '=1+1 #x $a$ @b *c* _d_ <b>e</b> &amp; "q" it\'s é {{< env HOME >}} `z` \\n -- a|b // ~'
BIB = "@book{b57, author={Beverton, R. and Holt, S.}, title={Dynamics}, year=1957}"
CELLS = [
    r"""md:
    ### Methods
    See @eq-catch; @tbl-long; [@fig-own; @tbl-own] and @fig-line [@b57].

    $$ C = \begin{cases} uB & B > 0 \\ 0 & \text{otherwise} \end{cases} $$ {#eq-catch}

    ##### Deep

    | a | b |
    |---|---|
    | 1 | 2 |

    : Static. {#tbl-static}
    """,
    """
    import sys
    import pandas as pd
    print("progress: hidden 1/2", file=sys.stderr)
    report.text(f"Prose {literal(p.survey)} ends.")
    starts = ["= one", "- two", "+ three", "4. four", "/ five: x", p.survey]
    report.table(pd.DataFrame({"name": starts, "n": range(6)}), "names", "Names.")
    report.table(pd.DataFrame({"n": [f"row{n}" for n in range(120)]}), "long", "Long.")
    wide = pd.DataFrame([range(1_000_000, 1_000_030)], columns=[f"c{n}" for n in range(30)])
    report.table(wide, "wide", "Wide.", shade=wide > 1_000_028)
    figure, axes = subplots()
    axes.plot([1, 2], label=plain("_$\\\\bad{$"))
    axes.legend()
    report.figure(figure, "line", "A line.", alt=p.survey)
    cells = dict(table=1, row=[1, 2], column="a", published=1.0, computed=[1, 2], tolerance=0.1)
    report.compare(pd.DataFrame(cells));
    """,
    """
    #| label: fig-own
    #| fig-cap: My own.
    #| fig-alt: It rises.
    subplots()[1].plot([1, 2])
    """,
    """
    #| label: tbl-own
    #| tbl-cap: Uncut.
    print("printed {{< env HOME >}}")
    pd.DataFrame({"n": [f"own{n}" for n in range(70)]})
    """,
    "#| include: false\nprint('left out')",
    "interactive: raise RuntimeError('left out')",
    "report.abstract('Written last.')",
]


@pytest.fixture(scope="module", params=RENDERERS)
def renderer(request):
    return request.param


@pytest.fixture(scope="module")
def built(new_project, renderer):
    project = new_project()
    (project.folder / "my works.bib").write_text(BIB, encoding="utf-16")
    Image.new("RGB", (40, 20), "blue").save(project.folder / "my logo.png")
    document = {
        "title": f"Title {AWKWARD}",
        "authors": [{"name": f"Author {AWKWARD}", "affiliation": "Lab"}],
        "footer": f"Footer {AWKWARD}",
        "serial": "N1",
        "logo": "my logo.png",
        "paper": "A4",
        "bibliography": "my works.bib",
    }
    project.write(*CELLS, document=document)
    project.said = project.run("--set", f"survey={AWKWARD}", renderer=renderer)
    return project


@pytest.fixture(scope="module", params=FORMATS)
def text(request, built):
    return text_of(built.out / f"my cod.{request.param}")


def test_users_text_appears_as_typed(text):
    for place in ("Title", "Author", "Footer", "Prose", "/ five: x 4"):
        assert squeezed(f"{place} {AWKWARD}") in text
    assert "=one0-two1+three24.four3" in text
    assert "printed{{<envHOME>}}" in text


def test_numbers_references_and_citations(text):
    assert "SeeEquation1;Table3;Figure2,Table5andFigure1(BevertonandHolt1957)." in text
    for caption in ("Table1.Static.", "Table3.Long.", "Table5.Uncut.", "Figure2.Myown."):
        assert caption in text
    assert "ReferencesBeverton,R." in text
    assert text.index("AbstractWrittenlast.") < text.index("Methods")


def test_tables_are_whole_and_nothing_else_shows(text):
    assert all(f"row{n}" in text for n in range(120))
    assert all(f"own{n}" in text for n in range(70))
    assert all(str(n) in text for n in range(1_000_000, 1_000_030))
    for hidden in ("leftout", "progress", "parameter_file", "Line2D"):
        assert hidden not in text


def test_long_and_wide_tables_do_not_overprint(built):
    pages = [page.extract_text() for page in pypdf.PdfReader(built.out / "my cod.pdf").pages]
    assert max(page.count("row") for page in pages) < 60
    assert "Continued" in "".join(pages)


def test_html_is_one_offline_file(built):
    page = (built.out / "my cod.html").read_text(encoding="utf-8")
    assert "<script" not in page and "<link" not in page and "<math" in page
    assert all(source.startswith("data:") for source in re.findall(r' src="([^"]*)', page))
    alts = [html.unescape(alt) for alt in re.findall(r' alt="([^"]*)', page)]
    assert alts[1:] == [AWKWARD, "It rises."]
    assert base64.b64encode((built.out / "figures/line.svg").read_bytes()).decode() in page


def test_word_is_styled(built):
    word = docx.Document(str(built.out / "my cod.docx"))
    assert word.sections[0].page_width.inches == pytest.approx(8.27, abs=0.01)
    assert word.styles["Title"].font.bold and word.styles["Title"].font.size.pt == 11
    assert word.element.xpath("//wp:docPr/@descr")[1:] == [AWKWARD, "It rises."]
    assert len(word.element.xpath("//w:tcPr/w:shd")) == 1


def test_files_beside_the_documents(built, renderer):
    assert re.search(f"(?i)my cod.pdf: built, {renderer} renderer, 1 of 2 published", built.said)
    record = json.loads((built.out / "provenance.json").read_text())
    assert (record["renderer"], record["seed"]) == (renderer, 1)
    assert record["parameters"]["survey"] == AWKWARD
    assert str(built.folder / "my works.bib") in record["inputs"]
    assert list(pd.read_csv(built.out / "published.csv")["status"]) == ["matches", "differs"]
    assert "hidden 1/2\\n" not in (built.out / "my cod.ipynb").read_text(encoding="utf-8")


def test_pdf_is_accessible(built):
    root = pypdf.PdfReader(built.out / "my cod.pdf").trailer["/Root"]
    assert b"<pdfuaid:part>1<" in root["/Metadata"].get_data()

    def alts(node):
        node = node.get_object()
        if isinstance(node, list):
            return [alt for child in node for alt in alts(child)]
        if not isinstance(node, dict):
            return []
        own = [node["/Alt"]] if node.get("/S") == "/Figure" else []
        return own + (alts(node["/K"]) if "/K" in node else [])

    assert alts(root["/StructTreeRoot"])[1:] == [AWKWARD, "It rises."]


def test_another_process_gives_the_same_bytes(built, renderer, tmp_path):
    with plt.rc_context():
        figure, axes = subplots()
        axes.plot([1, 2], label=plain("_$\\bad{$"))
        axes.legend()
        for suffix, content in figures.pictures(figure).items():
            assert content == (built.out / f"figures/line.{suffix}").read_bytes()
        plt.close(figure)

    p, _ = load(Parameters, built.folder / "my cod.yml", {}, partly=True)
    notebook = nbformat.read(built.out / "my cod.ipynb", 4)
    again = shutil.copytree(
        built.out, tmp_path / "again", ignore=shutil.ignore_patterns("my cod.*")
    )
    quarto = shutil.which("quarto") if renderer == "quarto" else None
    front = front_matter(p.document, "my cod")
    digest = json.loads((built.out / "provenance.json").read_text())["digest"]
    write_documents(notebook, p.notebook, front, again, "my cod", FORMATS, quarto, digest)
    for path, content in built.contents().items():
        if path.suffix != ".ipynb":
            assert (again / path.relative_to(built.out)).read_bytes() == content, path.name
