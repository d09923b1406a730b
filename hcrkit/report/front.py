"""The title block and bibliography as plain data, which an executed notebook carries with it."""

from typing import Any

from hcrkit.io.text import read_text
from hcrkit.parameters.schema import Document
from hcrkit.report.markup import packed

Front = dict[str, Any]


def front_matter(document: Document, name: str) -> Front:
    """The document's keys, with what their files hold. `name` stands in for a missing title."""
    front: Front = {key: value or "" for key, value in document}
    if not front["title"].strip():
        front["title"] = name
    front["authors"] = [
        {"name": author.name, "affiliation": author.affiliation or []}
        for author in document.authors or []
    ]
    front["logo"] = packed(document.logo.read_bytes()) if document.logo else ""
    front["bibliography"] = [read_text(path) for path in document.bibliography or []]
    return front
