"""Content hashes of files and folders."""

import hashlib
import json
from pathlib import Path


def digest(path: Path) -> str | None:
    """SHA-256 of a file, or of the names and contents of a folder's files. None if unreadable."""
    try:
        if path.is_dir():
            files = [(file.name, digest(file)) for file in sorted(path.iterdir()) if file.is_file()]
            return hashlib.sha256(repr(files).encode()).hexdigest()
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (OSError, ValueError):
        return None


def checksum(file: Path) -> str | None:
    """A file's SHA-256, whatever git has done to its line ends. None if it is unreadable."""
    try:
        content = file.read_bytes()
    except (OSError, ValueError):
        return None
    if b"\0" not in content:  # text
        content = content.replace(b"\r\n", b"\n")
    return hashlib.sha256(content).hexdigest()


def checksum_of_fields(fields: object) -> str:
    """The SHA-256 of plain values, whatever the order of their keys."""
    text = json.dumps(fields, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()
