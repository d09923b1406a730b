"""Finish the HTML from either renderer as one file that needs no network and no script."""

import base64
import html
import mimetypes
from pathlib import Path
from string import Template
from typing import Any
from urllib.parse import quote

import lxml.html
from lxml.html import builder

from hcrkit.build import mathml, render


def finish_page(path: Path, work: Path) -> None:
    """Rewrite the page at `path`, with pictures from `work` and links to the files beside it."""
    body = lxml.html.document_fromstring(path.read_text(encoding="utf-8")).body
    main = next(body.iter("main"), body)
    main.tag, main.tail = "main", None
    main.attrib.clear()
    for script in list(main.iter("script")):  # Quarto's own
        script.drop_tree()
    for image in main.xpath(".//img[@data-file]"):
        image.set("src", _data_uri(work / image.attrib.pop("data-file")))
    mathml.lower_primes(main)
    for maths in list(main.iter("math")):
        mathml.let_wrap(maths)
    settings = render.settings(work)
    _link_files(main, path, list_others=not settings["sheet"])

    style = (work / "scr.css").read_text(encoding="utf-8")
    page = Template((work / "page.html").read_text(encoding="utf-8")).substitute(
        title=html.escape(settings["title"]),
        style=style.replace("MATHS_FONT", _base64(render.FONTS / "DejaVuSerif.ttf")),
        main=lxml.html.tostring(main, encoding="unicode"),
        footer=html.escape(settings["footer"]),
        stamp=html.escape(settings["stamp"]),
        kind="sheet" if settings["sheet"] else "report",
    )
    path.write_text(page, encoding="utf-8")


def _link_files(main: Any, page: Path, list_others: bool) -> None:
    """Each table links to its CSV. The other CSV files may be listed at the end."""
    files = {path.stem: f"tables/{path.name}" for path in sorted(page.parent.glob("tables/*.csv"))}
    for table in main.find_class("scr-tbl"):
        if name := files.pop(table.get("id", "").removeprefix("scr-tbl-"), None):
            table[0].append(_links("", {name: "CSV"}))
    others = [*files.values(), *(path.name for path in page.parent.glob("published.csv"))]
    if others and list_others:
        main.append(_links("More data: ", {name: Path(name).name for name in others}))
    if page.with_suffix(".pdf").is_file():
        main.insert(0, _links("", {page.with_suffix(".pdf").name: "PDF"}))


def _links(lead: str, texts: dict[str, str]) -> Any:
    paragraph = builder.P(builder.CLASS("files"), lead)
    for name, text in texts.items():
        paragraph.append(builder.A(text, href=quote(name)))
        paragraph[-1].tail = " "
    return paragraph


def _data_uri(path: Path) -> str:
    return f"data:{mimetypes.guess_type(path)[0]};base64,{_base64(path)}"


def _base64(path: Path) -> str:
    return base64.b64encode(path.read_bytes()).decode()
