"""From the documents' Markdown, which is Pandoc's, to JupyterLab's."""

import re

from hcrkit.build.views.paragraphs import run_on
from hcrkit.build.views.passages import Element, Piece, element
from hcrkit.report.markup import literal

KEY = r"\w+(?:[:.#$%&+?<>~/-]\w+)*"
_ERROR = '<span class="hcrkit-error">'
_BRACKETED = r"(?: \\. | [^\[\]\\] | \[ (?:\\.|[^\[\]\\])* \] )*+"
_MARKS = r"""(?: "[^"]*" | [^"}] )*+"""
TOKEN = re.compile(
    rf"""
    # These pass unchanged: code, comments, addresses, and rules of dashes.
      ^[ \t>]*(?P<fence>`{{3,}}(?=[^`\n]*$)|~{{3,}}) .*? (?:\n[ \t>]*(?P=fence)[`~]*[ \t]*$|\Z)
    | (?P<ticks>`+)(?!`) (?:(?!\n\s*\n).)+? (?<!`)(?P=ticks)(?!`)
    | <!-- .*? --> | \]\( [^)\n]* \) | https?://[^\s\\]+ | ^[ |:-]+$
    # These are rewritten.
    | (?P<tag> </?[A-Za-z][^<>\n]*> )
    | (?P<page> \{{\{{<[ ]*pagebreak[ ]*>\}}\}} | ^\\newpage$ )
    | \\(?P<escaped>[ -/:-@\[-`{{-~])
    | \$\$ (?P<display>.+?) \$\$ (?: \s? \{{\#(?P<equation>eq-[^}}]+)\}} )?
    | \$ (?P<maths> (?!\s) (?:\\.|(?!\n\s*\n)[^$\\])+? ) (?<!\s)\$(?!\d)
    | ^(?P<level>\#{{1,6}})[ ]+ (?P<heading>[^\n]+?) (?:[ ]+\{{(?P<section>[^}}\n]*)\}})? [ ]*$
    | (?<=\|\n\n)(?:Table)?:[ ] (?P<caption>.+?) (?:[ ]*\{{\#(?P<table>tbl-[^}}]+)\}})?
        (?=\n\s*\n|\s*\Z)
    | !\[ (?P<legend>{_BRACKETED}) \] (?P<address>\([^)\n]*\)) \{{ (?P<picture>{_MARKS}) \}}
    | \[ (?P<span>{_BRACKETED}) \] \{{ (?P<marks>{_MARKS}) \}}
    | (?P<cite> \[ (?=[^\[\]]*(?<![\w\\])@\w) [^\[\]]* \] (?!\()
              | (?<!\w) @{KEY} (?:[ ]\[[^\[\]@^]*\](?![({{]))? )
    | \^ (?P<raised>[^\s^\[\]]+) \^ | (?<!~)~ (?P<lowered>[^\s~]+) ~(?!~)
    | (?P<opening> (?<![\w.,;:!?)\]%$*`}}'"])["'](?=\S) )
    | (?P<sign> ---? | \.\.\. | ["'$] )
    """,
    re.M | re.S | re.X,
)
_OPENING = {'"': "“", "'": "‘"}
_SIGNS = {"--": "–", "---": "—", "...": "…", '"': "”", "'": "’", "$": "<span>&#36;</span>"}


class Labels:
    """What stands for references until the whole notebook has been read."""

    def number(self, label: str) -> str:
        return ""

    def cite(self, text: str) -> str:
        return literal(text)

    def works(self) -> str:
        return ""


def error_mark(message: str) -> str:
    return f"{_ERROR}{literal(message)}</span>"


def sections(text: str) -> list[tuple[str, int, str]]:
    """The text cut before each heading, with that heading's level and attributes."""
    headings = [token for token in TOKEN.finditer(text) if token["heading"]]
    ends = [*(heading.start() for heading in headings), len(text)]
    found = [(text[: ends[0]], 0, "")]
    for heading, end in zip(headings, ends[1:], strict=True):
        found.append((text[heading.start() : end], len(heading["level"]), heading["section"] or ""))
    return found


def for_jupyter(pieces: list[Piece], labels: Labels) -> str:
    """One cell or output. It reopens any div that it starts in, and closes all that it opens."""
    blocks: list[str] = []
    open_divs: list[Element] = []
    ends: list[str] = []
    for piece in run_on(pieces):
        innermost = piece.within[-1] if piece.within else Element()
        if not (piece.text.strip() or innermost.error or innermost.label == "refs"):
            continue
        while open_divs != piece.within[: len(open_divs)]:
            open_divs.pop()
            blocks.append(ends.pop())
        for div in piece.within[len(open_divs) :]:
            start, end = _frame(div, labels)
            open_divs.append(div)
            blocks.append(start)
            ends.append(end)
        text = piece.text.strip("\n")
        if piece.ends_div:
            before, gap, caption = text.rpartition("\n\n")
            text = before + gap + _name(innermost.label, labels) + caption
        # The document has nothing of a folded passage, so its references may rightly dangle.
        blocks.append(converted(text, labels if piece.applies else Labels()))
    blocks.extend(reversed(ends))
    return "\n\n".join(filter(None, blocks)) or "<span></span>"


def _frame(div: Element, labels: Labels) -> tuple[str, str]:
    """What goes before a div's content, and after it."""
    if not div.applies:
        why = f"Only if {div.condition}" if div.condition else "Left out"
        summary = converted(literal(why), labels)
        return f'<details class="hcrkit-folded"><summary>{summary}</summary>', "</details>"
    if "abstract" in div.classes:
        return '<div class="hcrkit-abstract">', "</div>"
    for name in div.classes:
        if name.startswith("callout-"):
            title = div.settings.get("title") or name.removeprefix("callout-").capitalize()
            return f'<div class="hcrkit-callout">\n\n**{converted(title, labels)}**', "</div>"
    if div.label == "refs":
        return converted(labels.works(), Labels()), ""
    return converted(div.error, labels), ""


def _name(label: str, labels: Labels) -> str:
    """How a caption starts."""
    number, _, part = labels.number(label).partition("\xa0")
    if part:
        return f"{part} "
    kind = "Figure" if label.startswith("fig-") else "Table"
    return f"**{kind}\xa0{number}.** " if number else ""


def converted(text: str, labels: Labels) -> str:
    return TOKEN.sub(lambda token: _converted(token, labels), text)


def _converted(token: re.Match[str], labels: Labels) -> str:
    if token["escaped"]:
        return _as_text(token["escaped"])
    if token["tag"]:  # a value may stand in an attribute
        return re.sub(r"\\(\W)", lambda escaped: f"&#{ord(escaped[1])};", token["tag"])
    if maths := token["display"] or token["maths"]:
        return _maths(token, maths, labels)
    if token["cite"]:
        return converted(labels.cite(token["cite"]), Labels())
    if token["heading"]:
        return f"{token['level']} {converted(token['heading'], labels)}"
    if token["caption"]:
        return _name(token["table"] or "", labels) + converted(token["caption"], labels)
    if token["picture"] is not None:
        picture = element(token["picture"])
        alt = converted(literal(picture.settings.get("fig-alt", "")), labels)
        caption = _name(picture.label, labels) + converted(token["legend"], labels)
        return f"![{alt}]{token['address']}\n\n{caption}"
    if token["span"] is not None:
        if _ERROR in token["marks"]:  # its condition failed
            return converted(f"{token['span']} {token['marks']}", labels)
        return _span(token["span"], element(token["marks"]), labels)
    if token["raised"]:
        return f"<sup>{converted(token['raised'], labels)}</sup>"
    if token["lowered"]:
        return f"<sub>{converted(token['lowered'], labels)}</sub>"
    if token["opening"]:
        return _OPENING[token["opening"]]
    if token["sign"]:
        return _SIGNS[token["sign"]]
    return "" if token["page"] else token[0]


def _as_text(symbol: str) -> str:
    """JupyterLab finds maths and links in spite of a backslash, but not in an entity."""
    if symbol == " ":
        return "\xa0"
    entity = f"&#{ord(symbol)};"
    # MathJax reads the finished page, but does not join text across a tag.
    return f"<span>{entity}</span>" if symbol in "$\\" else entity


def _maths(token: re.Match[str], maths: str, labels: Labels) -> str:
    if _ERROR in maths:  # it could not be read inside maths
        return converted(maths, labels)
    if token["maths"]:
        return token[0]
    number = labels.number(token["equation"] or "")
    return f"$${maths.rstrip()} \\tag{{{number}}}$$" if number else f"$${maths}$$"


def _span(text: str, span: Element, labels: Labels) -> str:
    if not span.applies or not text:
        return ""
    styles = [name for name in ("smallcaps", "underline", "mark") if name in span.classes]
    classes = " ".join(f"hcrkit-{name}" for name in styles)
    return f'<span class="{classes}">{converted(text, labels)}</span>'
