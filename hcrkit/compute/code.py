"""Which code is running: the library's own files, and what is installed beside them."""

import hashlib
import os
import site
import sys
import sysconfig
from collections.abc import Collection
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent.parent
_SITES = [*site.getsitepackages(), site.getusersitepackages()]
_INSTALLED = [PACKAGE, *(Path(path).resolve() for path in (sysconfig.get_path("stdlib"), *_SITES))]
# `cases` holds copies of the case studies, which only a wheel has.
_NOT_CODE = {"__pycache__", ".ipynb_checkpoints", ".DS_Store", "cases"}


def code_digest(*, leave_out: Collection[str] = (), packages: bool = True) -> str:
    """A hash of the library's files, but for the folders in `leave_out`.

    With `packages` it also covers Python's version, and that of every installed package.
    """
    digest = hashlib.sha256()
    for parts in sorted(path.relative_to(PACKAGE).parts for path in PACKAGE.rglob("*.*")):
        path = PACKAGE.joinpath(*parts)
        if parts[0] not in leave_out and _NOT_CODE.isdisjoint(parts) and path.is_file():
            # A checkout on Windows must agree with workers on Linux.
            content = path.read_bytes().replace(b"\r\n", b"\n")
            digest.update(repr((parts, len(content))).encode() + content)
    if packages:
        names = {path.name for entry in sys.path for path in Path(entry).glob("*.dist-info")}
        digest.update(repr((sys.version, sorted(names))).encode())
    return digest.hexdigest()


@cache
def is_installed(path: str) -> bool:
    """Whether `code_digest` vouches for this file. It does not for a user's link to such a file."""
    resolved = Path(os.path.realpath(path))  # unlike `resolve`, it bears a loop of links
    if not any(resolved.is_relative_to(folder) for folder in _INSTALLED):
        return False
    return _passes_an_installed_folder(Path(path).absolute())


@cache
def _passes_an_installed_folder(path: Path) -> bool:
    if path.parent != path and _passes_an_installed_folder(path.parent):
        return True
    return path.resolve() in _INSTALLED
