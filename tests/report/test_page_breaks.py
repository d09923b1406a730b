"""What a page break or a line break may not part."""

import re
import subprocess

import docx
import lxml.html
import pypdf
import pytest

from tests.report.reading import RENDERERS
from tests.report.test_markup import write

# Inches taken from a page of nine, so that the break falls at each end of a table of 27 rows.
FILLS = [3.0, 3.2, 3.4, 3.6, 3.8, 7.6, 7.8, 8.0, 8.2, 8.4, 8.6]


def table(rows):
    body = "".join(f"| row{n} | {n} |\n" for n in range(rows))
    return f"| Name | Value |\n|--|--|\n{body}\n: Caption.\n"


def after(inches, markdown):
    return f"```{{=typst}}\n#pagebreak(weak: true)\n#v({inches}in)\n```\n\nBefore.\n\n{markdown}"


def typeset_by_quarto(source):
    """As `quarto render` does, with its own and older Typst."""
    subprocess.run(["quarto", "typst", "compile", source, source.with_suffix(".pdf")], check=True)
    return source.with_suffix(".pdf")


@pytest.fixture(scope="module", params=RENDERERS)
def pages(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("breaks")
    cells = [after(inches, "# Heading\n\n" + table(27)) for inches in FILLS]
    cells.append(after(7.8, "# Heading\n\n" + table(6).replace("n.\n", "n. {#tbl-last}\n")))
    cells.append("See @tbl-last.")
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "quarto":
            patch.setattr("hcrkit.build.render._typeset", typeset_by_quarto)
        write(folder, "embedded", ["pdf"], *cells)
    pdf = pypdf.PdfReader(folder / "a b.pdf")
    return [" ".join(page.extract_text().split()) for page in pdf.pages]


def test_a_broken_table_says_that_it_continues_and_repeats_its_header(pages):
    number = 0
    broken = 0
    for page in pages:
        number += "Caption" in page
        continues = "row26" in page and "row0" not in page
        broken += continues
        assert ("continued" in page) == continues
        if continues:
            assert f"Table {number} (continued)" in page
            assert "Name Value" in page
    assert broken >= 3


def test_no_few_rows_stand_alone(pages):
    counts = [len(re.findall(r"row\d", page)) for page in pages]
    assert sum(counts) == 27 * len(FILLS) + 6
    assert min(count for count in counts if count) == 4


def test_a_heading_and_a_caption_stay_with_their_table(pages):
    for page in pages:
        assert ("Heading" in page) == ("Caption" in page) == ("row0" in page)


def test_word_keeps_the_ends_of_a_long_table_together(tmp_path):
    write(tmp_path, "embedded", ["docx"], table(20))
    rows = docx.Document(str(tmp_path / "a b.docx")).tables[-1].rows
    kept = [row.cells[0].paragraphs[0].paragraph_format.keep_with_next for row in rows]
    assert [place for place, keeps in enumerate(kept) if keeps] == [0, 1, 2, 3, 17, 18, 19]


def test_a_number_stays_with_its_unit(tmp_path):
    prose = "Take 1,250 t, or **3** million\nt (Table 3), in 2 tows."
    narrow = "```{=typst}\n#block(width: 1pt)[\n```\n\n" + prose + "\n\n```{=typst}\n]\n```"
    write(tmp_path, "embedded", ["pdf", "html", "docx"], narrow)
    tied = "Take 1,250~t, or 3~million~t (Table~3), in 2 tows.".replace("~", "\xa0")
    page = (tmp_path / "a b.html").read_text(encoding="utf-8")
    assert tied in lxml.html.fromstring(page).text_content()
    assert tied in [each.text for each in docx.Document(str(tmp_path / "a b.docx")).paragraphs]
    lines = pypdf.PdfReader(tmp_path / "a b.pdf").pages[0].extract_text().splitlines()
    assert {"1,250 t,", "(Table 3),", "tows."} <= {" ".join(line.split()) for line in lines}
