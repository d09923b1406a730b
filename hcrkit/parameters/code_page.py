"""A parameter file that is not Unicode. Its few words seldom show which code page it has."""

import re
from dataclasses import dataclass
from pathlib import Path

from hcrkit.io.text import decode, is_unicode, likely_code_page, read_bytes

UNREADABLE = "\ufffd"
FEWEST_BYTES = 16  # outside ASCII, for a code page to be detected
_ACCENTED = "À-ÖØ-öø-ÿŒœŠšŽž"
_LETTER = f"[A-Za-z{_ACCENTED}]"
_SIGNS = "\xa0‘’“”„«»–—…•·°±×µ©®™€£§‰¹²³¼½¾÷†¿¡ºª´"
# What other code pages look like when they are read as Western European.
_NOT_WESTERN = re.compile(
    rf"[^\x00-\x7f{_ACCENTED}{_SIGNS}]"
    r"|[^\x00-\x7f\xa0]{4}"
    rf"|(?<!{_LETTER})(?![Þþ].\b)[{_ACCENTED}]{{2,}}(?!{_LETTER})"  # Icelandic has the word þá
    rf"|{_LETTER}[¹³¿¡£º¼½¾÷†±©®§°•‰„]{_LETTER}"
    r"|[a-z][À-ÖØ-ÞŒŠŽ]"
)


@dataclass(frozen=True)
class ParameterText:
    """`code_page` is "" for Unicode. If it is "unknown", all but ASCII is UNREADABLE in `text`."""

    text: str
    code_page: str = ""


def read_parameter_text(path: Path) -> ParameterText:
    data = read_bytes(path)
    if is_unicode(data):
        return ParameterText(decode(data, path))
    if not _NOT_WESTERN.search(data.decode("cp1252", errors="replace")):
        return ParameterText(decode(data, path, "cp1252"), "cp1252")
    if code_page := _detected(data):
        return ParameterText(decode(data, path, code_page), code_page)
    plain = data.decode("ascii", errors="replace").encode()
    return ParameterText(decode(plain, path, "utf-8"), "unknown")


def _detected(data: bytes) -> str | None:
    """The whole file's likely code page, if its foreign words alone are read the same way."""
    from charset_normalizer import from_bytes

    if sum(byte > 127 for byte in data) < FEWEST_BYTES:
        return None
    words = b" ".join(word for word in data.split() if not word.isascii())
    # Chinese and Korean share their bytes, and detectors take one for the other.
    if all(UNREADABLE not in words.decode(page, "replace") for page in ("gb2312", "euc_kr")):
        return None
    second_opinion = from_bytes(words[:100_000]).best()
    code_page = likely_code_page(data)
    if second_opinion and str(second_opinion) == words.decode(code_page, errors="replace"):
        return code_page
    return None
