"""Finished work on disk, a file for each fingerprint."""

import contextlib
import hashlib
import os
import re
import uuid
from pathlib import Path

from platformdirs import user_cache_path

MAX_BYTES = 2e9
_OURS = re.compile(r"[0-9a-f]{64}\.(result|[0-9a-f]{32}\.partial)")


class Cache:
    """Safe for several builds at once. A damaged or unwritable cache only costs a rerun."""

    def __init__(self) -> None:
        self.enabled = os.environ.get("HCRKIT_NO_CACHE", "0") in ("", "0")
        self.folder = Path(os.environ.get("HCRKIT_CACHE") or user_cache_path("hcrkit"))

    def load(self, key: str | None) -> bytes | None:
        if not (key and self.enabled):
            return None
        path = self.folder / f"{key}.result"
        try:
            stored = path.read_bytes()
            os.utime(path)
        except OSError:
            return None
        checksum, result = stored[:32], stored[32:]
        return result if hashlib.sha256(result).digest() == checksum else None

    def save(self, key: str | None, result: bytes) -> None:
        if not (key and self.enabled):
            return
        draft = self.folder / f"{key}.{uuid.uuid4().hex}.partial"
        with contextlib.suppress(OSError):
            self.folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(hashlib.sha256(result).digest() + result)
            draft.replace(self.folder / f"{key}.result")
        with contextlib.suppress(OSError):
            draft.unlink(missing_ok=True)  # what a full disk cut short

    def prune(self) -> None:
        """Drop the results used longest ago, down to MAX_BYTES."""
        with contextlib.suppress(OSError):
            files = [(p.stat(), p) for p in self.folder.iterdir() if _OURS.fullmatch(p.name)]
            kept = 0
            for status, path in sorted(files, key=lambda file: -file[0].st_mtime):
                kept += status.st_size
                if kept > MAX_BYTES:
                    path.unlink()
