"""The advice sheet, the stamp on every document, and passages that run on."""

import re
import shutil
from importlib.metadata import version

import docx
import lxml.html
import pypdf
import pytest
from nbformat import v4

from hcrkit.build.documents import write_documents
from hcrkit.build.views.notebook import store_views
from hcrkit.errors import BuildError, InputError
from hcrkit.parameters.schema import Document
from hcrkit.report.front import front_matter
from hcrkit.report.markup import MIME, captioned, div
from tests.report.reading import RENDERERS
from tests.report.test_inline import executed
from tests.report.test_views import as_read, shown

TABLE = "| a |\n|---|\n| 1 |"
FAILURE = div('.callout-important title="It fails."', "No convergence.")
STAMP = f"Data to 2024 · hcrkit {version('hcrkit')} · inputs 0a1b2c3d"


def written(book, folder, formats=("html",), quarto=None):
    """Returns the warnings."""
    folder.mkdir(exist_ok=True)
    warnings = []
    front = front_matter(Document(title="Cod", footer="Draft"), "a")
    source = folder / "a.ipynb"
    write_documents(
        book, source, front, folder, "a", list(formats), quarto, "0a1b2c3d", warnings.append
    )
    return warnings


def page(path):
    return lxml.html.fromstring(path.read_text(encoding="utf-8"))


def paragraphs(path):
    return [" ".join(each.text_content().split()) for each in page(path).xpath("//main//p")]


def pdf_pages(path):
    return [" ".join(each.extract_text().split()) for each in pypdf.PdfReader(path).pages]


def with_sheet(words="Advised: see @tbl-short."):
    book = executed(
        f"Tested: see @tbl-second.\n\n{captioned('tbl-first', TABLE, 'First.')}",
        ">pass",
        f"::: {{.advice-sheet}}\n{words}",
        captioned("tbl-short", TABLE, "Short."),
        ":::",
        f"\\newpage\n\n{captioned('tbl-second', TABLE, 'Second.')}",
    )
    facts = [{"last_data_year": 2024}, {"sheet_alerts": [FAILURE]}, {"sheet_alerts": [FAILURE]}]
    book.cells[1].outputs = [v4.new_output("display_data", {MIME: each}) for each in facts]
    book.cells[1].metadata.tags = ["remove-cell"]
    return book


@pytest.mark.parametrize("renderer", RENDERERS)
def test_each_document_has_its_own_text_and_numbers_and_the_stamp(tmp_path, renderer):
    quarto = shutil.which("quarto") if renderer == "quarto" else None
    assert written(with_sheet(), tmp_path, ["pdf", "html", "docx"], quarto) == []
    report = pdf_pages(tmp_path / "a.pdf")
    [sheet] = pdf_pages(tmp_path / "a-advice.pdf")
    assert len(report) == 2
    assert all(STAMP in text for text in [*report, sheet])
    word = docx.Document(tmp_path / "a.docx")
    for footer in (word.sections[0].footer, word.sections[0].first_page_footer):
        assert STAMP in footer.paragraphs[0].text
    for name in ("a.html", "a-advice.html"):
        assert page(tmp_path / name).find_class("stamp")[0].text == STAMP

    in_word = " ".join(" ".join(each.text for each in word.paragraphs).split())
    for text in (" ".join(report), " ".join(paragraphs(tmp_path / "a.html")), in_word):
        assert "Tested: see Table 2." in text
        assert not re.search("Advised|Short|No convergence", text)
    for text in (sheet, " ".join(paragraphs(tmp_path / "a-advice.html"))):
        assert "It fails. No convergence. Advised: see Table 1." in text
        assert text.count("It fails.") == 1
        assert "Tested" not in text
    assert not (tmp_path / "a-advice.docx").exists()


def test_jupyterlab_shows_the_sheet_as_the_document_does():
    book = with_sheet()
    store_views(book)
    assert as_read(shown(book.cells[0])).startswith("Tested: see Table 2.")
    assert as_read(shown(book.cells[2])) == "**It fails.** No convergence. Advised: see Table 1."


def test_a_sheet_has_the_same_bytes_each_time(tmp_path):
    for folder in ("one", "two"):
        written(with_sheet(), tmp_path / folder, ["pdf", "html"])
    for name in ("a-advice.pdf", "a-advice.html"):
        assert (tmp_path / "one" / name).read_bytes() == (tmp_path / "two" / name).read_bytes()


@pytest.mark.parametrize("pages", [2, 3])
def test_a_sheet_of_over_two_pages_is_named(tmp_path, pages):
    warnings = written(with_sheet("\n\n\\newpage\n\n".join(["Words."] * pages)), tmp_path, ["pdf"])
    assert len(pdf_pages(tmp_path / "a-advice.pdf")) == pages
    expected = ["a-advice.pdf has 3 pages"] if pages == 3 else []
    assert [warning.partition(",")[0] for warning in warnings] == expected


def test_no_sheet_is_made_of_one_that_does_not_apply_or_is_only_quoted(tmp_path):
    sheet = div(".advice-sheet", "Advised.")
    written(executed(div('when="<<False>>"', sheet), f"```\n{sheet}\n```"), tmp_path)
    assert [path.name for path in tmp_path.glob("*.html")] == ["a.html"]
    assert page(tmp_path / "a.html").text_content().count("Advised.") == 1


def test_faults_in_a_sheet_are_named(tmp_path):
    with pytest.raises(InputError, match=r"advice-sheet` is never closed"):
        written(executed("::: {.advice-sheet}\nAdvised."), tmp_path)
    with pytest.raises(BuildError, match="in the advice sheet, @tbl-first refers to no"):
        written(with_sheet("See @tbl-first."), tmp_path)


def when(condition, *blocks):
    return div(f'when="<<{condition}>>"', *blocks)


@pytest.mark.parametrize("renderer", RENDERERS)
@pytest.mark.parametrize("kind", [".abstract", ".paragraph"])
def test_passages_run_on_and_boxes_and_maths_stay_apart(tmp_path, kind, renderer):
    text = div(
        kind,
        "One.",
        when(False, "Never."),
        when(True, "Two.", when(True, "Three.")),
        "Four.",
        "Five.",
        when(True, div('.callout-note title="Box"', "Six.")),
        when(True, "Seven."),
        when(True, "$$x$$"),
        when(True, "Eight."),
        div(".paragraph", "Nine.", when(True, "Ten.")),
    )
    book = executed(f"{text}\n\nOutside.\n\n{when(True, 'Apart.')}")
    written(book, tmp_path, quarto=shutil.which("quarto") if renderer == "quarto" else None)
    expected = ["One. Two. Three. Four.", "Five.", "Box", "Six.", "Seven.", "Eight."]
    expected += ["Nine. Ten.", "Outside.", "Apart."]
    in_document = paragraphs(tmp_path / "a.html")
    assert [each for each in in_document if "x" not in each[:2]][1:] == expected  # after the title

    store_views(book)
    unfolded = re.sub("<details.*?</details>", "", shown(book.cells[0]), flags=re.S)
    blocks = [as_read(block).strip("*") for block in unfolded.split("\n\n")]
    assert [block for block in blocks if block not in ("", "$$x$$")] == expected
