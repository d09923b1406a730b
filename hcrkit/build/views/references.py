"""Cross-references and citations, as template/references.lua and citations.lua write them."""

import re
import subprocess
import tempfile
from collections import Counter
from functools import lru_cache
from pathlib import Path

from hcrkit.build.render import TEMPLATE, embedded_pandoc
from hcrkit.build.views import markdown
from hcrkit.build.views.passages import Element, Piece, element
from hcrkit.report.markup import literal

NAMES = {"fig": "Figure", "tbl": "Table", "eq": "Equation"}
_CITED = re.compile(rf"(?P<number_only>-?)@(?P<key>{markdown.KEY})")
_ENTRY = re.compile(r"@\w+\s*[{(]\s*([^,\s]+)\s*,")
_LIST = "END-OF-CITATIONS"


class References(markdown.Labels):
    """`pieces` are all that the document has, and `bibliography` the text of its BibTeX files."""

    def __init__(self, pieces: list[Piece], bibliography: list[str]) -> None:
        self.numbers: dict[str, str] = {}
        self.sections: dict[str, str] = {}
        self._counts: Counter[str] = Counter()
        self._divs: set[Element] = set()
        self._cites: list[str] = []
        for piece in _in_document_order([piece for piece in pieces if piece.applies]):
            self._read(piece)

        self._keys = {key for text in bibliography for key in _ENTRY.findall(text)}
        of_works = dict.fromkeys(_works(cite) for cite in self._cites)
        cites = tuple(cite for cite in of_works if cite and not self._unknown(cite))
        self._written, self._list = _by_pandoc(cites, tuple(bibliography))

    def number(self, label: str) -> str:
        return self.numbers.get(label, "")

    def works(self) -> str:
        return self._list

    def cite(self, text: str) -> str:
        parts = [self._cross_reference(part) for part in _parts(text) if _is_to_label(part)]
        written = [", ".join(parts)] if parts else []
        works = _works(text)
        if unknown := self._unknown(works):
            written.append(markdown.error_mark(f"@{unknown[0]} is not in document.bibliography."))
        elif works:
            written.append(self._written.get(works) or literal(works))
        return " ".join(written)

    def _unknown(self, cite: str) -> list[str]:
        return [found["key"] for found in _CITED.finditer(cite) if found["key"] not in self._keys]

    def _cross_reference(self, part: str) -> str:
        before, number_only, key, after = _CITED.split(part, maxsplit=1)
        label = key[0].lower() + key[1:]
        if label in self.sections:
            text = self.sections[label]
        elif label not in self.numbers:
            text = markdown.error_mark(f"@{key} refers to no figure, table or equation.")
        elif number_only:
            text = self.numbers[label]
        else:
            text = f"{NAMES[_kind(label)]}\xa0{self.numbers[label]}"
        return before + text + _CITED.sub(lambda cited: literal(cited[0]), after)

    def _read(self, piece: Piece) -> None:
        for depth, div in enumerate(piece.within):
            if div not in self._divs:
                self._divs.add(div)
                self._count(div.label, piece.within[:depth])
        self._scan(piece.text, piece.within)

    def _scan(self, text: str, within: list[Element]) -> None:
        for token in markdown.TOKEN.finditer(text):
            if token["cite"]:
                self._cites.append(token["cite"])
            elif token["equation"]:
                self._count(token["equation"], [])
            elif token["picture"] is not None:
                self._count(element(token["picture"]).label, within)
                self._scan(token["legend"], within)
            elif token["caption"]:
                self._count(token["table"] or "tbl-", within)
                self._scan(token["caption"], within)
            elif token["heading"]:
                self.sections[element(token["section"] or "").label] = token["heading"]
                self._scan(token["heading"], within)
            elif token["span"] is not None and element(token["marks"]).applies:
                self._scan(token["span"], within)

    def _count(self, label: str, within: list[Element]) -> None:
        """Figures within a figure are its parts (a), (b) and so on. So are tables in a table."""
        kind = _kind(label)
        if kind not in NAMES:
            return
        whole = next((div.label for div in within if _kind(div.label) == kind), "")
        self._counts[whole or kind] += 1
        if whole:
            letter = chr(ord("a") + self._counts[whole] - 1)
            self.numbers[label] = f"{self.numbers[whole]}\xa0({letter})"
        else:
            self.numbers[label] = str(self._counts[kind])


def _in_document_order(pieces: list[Piece]) -> list[Piece]:
    """The abstract goes first and the appendices last, as in template/structure.lua."""
    abstract, body, appendices = [], [], []
    appendix_level = 0  # that of the heading, while in a section that is an appendix
    for piece in pieces:
        classes = {name for div in piece.within for name in div.classes}
        for text, level, marks in markdown.sections(piece.text):
            if 0 < level <= appendix_level:
                appendix_level = 0
            if not appendix_level and "appendix" in element(marks).classes:
                appendix_level = level
            if "abstract" in classes:
                abstract.append(Piece(text, piece.within))
            elif appendix_level or "appendix" in classes:
                appendices.append(Piece(text, piece.within))
            else:
                body.append(Piece(text, piece.within))
    return abstract + body + appendices


def _kind(label: str) -> str:
    kind, dash, _ = label.partition("-")
    return kind.lower() if dash else ""


def _parts(cite: str) -> list[str]:
    """One bracket may mix cross-references with citations."""
    parts = cite[1:-1].split(";") if cite.startswith("[") else [cite]
    return [" ".join(part.split()) for part in parts]


def _is_to_label(part: str) -> bool:
    cited = _CITED.search(part)
    return cited is not None and _kind(cited["key"]) in (*NAMES, "sec")


def _works(cite: str) -> str:
    """The citation without its cross-references."""
    works = "; ".join(part for part in _parts(cite) if not _is_to_label(part))
    return f"[{works}]" if works and cite.startswith("[") else works


@lru_cache(maxsize=8)
def _by_pandoc(cites: tuple[str, ...], bibliography: tuple[str, ...]) -> tuple[dict[str, str], str]:
    """Each citation as the document has it, and the list of works."""
    if not cites:
        return {}, ""
    command = [embedded_pandoc(), "--sandbox", "--metadata=lang=en-GB", "--wrap=none"]
    command.append(f"--lua-filter={TEMPLATE / 'notes.lua'}")
    command += ["--from=markdown-yaml_metadata_block-example_lists", "--to=commonmark-raw_html"]
    with tempfile.TemporaryDirectory(prefix="hcrkit-") as folder:
        for number, text in enumerate(bibliography):
            Path(folder, f"{number}.bib").write_text(text, encoding="utf-8")
            command.append(f"--bibliography={number}.bib")
        question = "\n\n".join([*cites, _LIST])
        done = subprocess.run(
            command, input=question, cwd=folder, capture_output=True, encoding="utf-8"
        )
    if done.returncode:
        return {}, markdown.error_mark(f"Pandoc could not read the bibliography: {done.stderr}")
    written, _, works = done.stdout.partition(_LIST)
    return dict(zip(cites, written.strip().split("\n\n"), strict=False)), works.strip()
