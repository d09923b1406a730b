"""The pieces of Markdown that a report is assembled from."""

import base64
import re
import zlib

from hcrkit.errors import require

# A notebook output of this type holds what the documents show; its other types are for Jupyter.
MIME = "application/vnd.hcrkit+json"
_INVISIBLE = re.compile(r"[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\ufeff\ufffe\uffff]")
_WORD = re.compile(r"[^\W_]+")
_SYMBOL = re.compile(r"[!-/:-@\[-`{-~]")


def literal(text: object) -> str:
    r"""Markdown that shows text as typed, on one line, whatever symbols it holds.

    Use it for users' text in captions and in `Report.text`. Inline values do not need it.

    Parameters
    ----------
    text : object
        The text, or any value that `str` can show.

    Returns
    -------
    str
        Markdown, with a backslash before each symbol.

    Examples
    --------
    >>> from hcrkit.report import literal
    >>> print(literal("survey #2 *new*"))
    survey \#2 \*new\*
    """
    return _SYMBOL.sub(r"\\\g<0>", one_line(text))


def one_line(text: object) -> str:
    """Without line breaks, or the control characters that no document can hold."""
    return " ".join(_INVISIBLE.sub("", str(text)).split())


def div(attributes: str, *blocks: str) -> str:
    return "\n\n".join([f"::: {{{attributes}}}", *filter(None, blocks), ":::"])


def captioned(label: str, content: str, text: str) -> str:
    """A numbered figure or table, in Quarto's form: a div whose last paragraph is the caption."""
    return div(f"#{label}", content, caption(text))


def caption(text: str) -> str:
    """The empty span keeps a caption such as "1. Risk" from being read as a list."""
    return "[]{.caption-start}" + " ".join(text.split())


def image(path: str, alt: str, inches: float | None = None) -> str:
    """A picture that a cell drew. Its class says that the brackets hold alt text, not a caption."""
    width = f" width={inches:.2f}in" if inches else ""
    return f"![{literal(alt)}]({path}){{.drawn{width}}}"


def code(text: str, language: str = "text") -> str:
    longest = max((len(ticks) for ticks in re.findall("`+", text)), default=0)
    fence = "`" * max(3, longest + 1)
    return f"{fence}{{.{language}}}\n{text.rstrip()}\n{fence}"


def packed(content: bytes) -> str:
    """A file as compact text, for a notebook to carry."""
    return base64.b64encode(zlib.compress(content)).decode()


def unpacked(text: str) -> bytes:
    return zlib.decompress(base64.b64decode(text))


def check_alt(label: str, caption: str, alt: str) -> None:
    words = _WORD.findall(alt.lower())
    caption_words = _WORD.findall(caption.lower())
    require(
        words and words != caption_words,
        f"Figure `{label}` needs alt text that is not just its caption: say what it shows.",
    )


def png_inches(png: bytes) -> float | None:
    """The width that a PNG was drawn for, if it says."""
    at = png.find(b"pHYs", 0, 2000)  # the chunk that gives the size of a pixel
    if at < 0 or png[at + 12] != 1:  # 1 means metres
        return None
    pixels = int.from_bytes(png[16:20])
    per_metre = int.from_bytes(png[at + 4 : at + 8])
    return pixels / (per_metre * 0.0254) if per_metre else None
