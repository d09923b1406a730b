"""Read a finished document back, for tests."""

import html
import re
import shutil
import zipfile

import pypdf
import pytest

FORMATS = ["pdf", "html", "docx"]
needs_quarto = pytest.mark.skipif(not shutil.which("quarto"), reason="Quarto is not on PATH")
STAMP = re.compile(r"(Data to \d+ · )?hcrkit \d[\w.+]*( · inputs \w+)?")
RENDERERS = ["embedded", pytest.param("quarto", marks=needs_quarto)]


def squeezed(text):
    return re.sub(r"\s", "", text)


def text_of(path):
    """What a reader sees, without spaces, page numbers, stamps, contents or links to files."""
    if path.suffix == ".pdf":
        pages = enumerate(pypdf.PdfReader(path).pages, 1)
        texts = [page.extract_text().removeprefix(str(n)) for n, page in pages]
        return squeezed("".join(STAMP.sub("", text) for text in texts))
    if path.suffix == ".html":
        source = path.read_text(encoding="utf-8").partition("<main>")[2]
        source = re.sub(r'<nav.*?</nav>|<p class="files">.*?</p>', "", source, flags=re.S)
    else:
        with zipfile.ZipFile(path) as archive:
            names = [n for n in archive.namelist() if re.search(r"document\.xml$|footer", n)]
            source = "".join(archive.read(name).decode() for name in names)
        source = re.sub(r"<w:instrText.*?</w:instrText>", "", source)
    source = STAMP.sub("", source)
    return squeezed(html.unescape(re.sub(r"<[^>]*>", "", source)))
