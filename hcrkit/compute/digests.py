"""Content hashes of files and folders."""

import hashlib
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
