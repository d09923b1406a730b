"""Files as people save them, turned into text."""

import codecs
import re
from pathlib import Path

from hcrkit.errors import InputError, require

MAX_BYTES = 20_000_000

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_OTHER_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "euc_kr", "gb2312"]


def read_text(path: str | Path, encoding: str | None = None) -> str:
    """The text of a file, with plain line ends and no byte-order mark."""
    return decode(read_bytes(path), path, encoding)


def read_bytes(path: str | Path) -> bytes:
    require(not Path(path).is_dir(), f"{path} is a folder. Name a file inside it.")
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    require(
        len(data) <= MAX_BYTES,
        f"{path} is larger than the limit of {MAX_BYTES // 10**6} MB. "
        "Keep only the rows and columns that are needed.",
    )
    return data


def decode(data: bytes, path: str | Path, encoding: str | None = None) -> str:
    encoding = encoding or _unicode_form(data) or likely_code_page(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"{encoding!r} is not an encoding. Try cp1252 or utf-8.") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}, line {line}: a character is not {encoding}, as the rest seems to be. "
            "Retype it, or save the file again as UTF-8."
        ) from None
    # Old DOS programs end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    require("\0" not in text, f"{path} is not a text file. Save it again as UTF-8 text.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def is_unicode(data: bytes) -> bool:
    return _unicode_form(data) is not None


def _unicode_form(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # In UTF-16, digits and Latin letters leave every second byte zero.
    head = data[:4096].rstrip(b"\0")
    even = head[0::2].count(0)
    odd = head[1::2].count(0)
    if max(even, odd) > len(head) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    # One stray byte in UTF-8 is damage, and a code page would garble all the other accents.
    text = data.decode("utf-8", errors="replace")
    invalid = text.count("\ufffd") - data.count("\ufffd".encode())
    valid = len(text) - len(text.encode("ascii", errors="ignore")) - invalid
    return "utf-8" if valid >= invalid else None


def likely_code_page(data: bytes) -> str:
    """Western Windows, unless that reads as gibberish: detectors misjudge a few accents."""
    western = data.decode("cp1252", errors="replace")
    if not re.search(r"\ufffd|[\xa1-\xff]{4}|[ƒ‚„†‡ˆ‰‹˜›¨][^\x00-\x7f]|[a-z][³¹¿][a-z]", western):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(data[:100_000], cp_isolation=_OTHER_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
