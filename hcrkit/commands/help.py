"""`hcrkit help`: the manual, which is installed with the package."""

from pathlib import Path
from typing import Annotated

import typer

from hcrkit.build.extension import ROOT
from hcrkit.commands.terminal import aligned, show
from hcrkit.errors import require
from hcrkit.wording import suggestion

MANUAL = ROOT / "docs"

# Users' parameter files and notebooks name these pages, whose subjects are part of another page.
MERGED = {
    "architecture": "development",
    "archives": "yearly-update",
    "cod-calibration": "cod",
    "cod-report": "cod",
    "ices-procedure": "reference-points",
    "markup": "notebooks",
    "models/updating": "study",
    "reproduction": "outside-results",
    "testing": "development",
    "worked-example": "own-stock",
}


def help(
    page: Annotated[str | None, typer.Argument(help="A page to print, such as keys.")] = None,
) -> None:
    """List the pages of the manual, or print one."""
    pages = _pages()
    if page is None:
        show(
            aligned([(name, _title(path)) for name, path in pages.items()]),
            "`hcrkit help PAGE` prints a page, and `hcrkit --help` lists the commands.\n"
            f"The pages are Markdown files in {MANUAL}",
        )
        return
    name = _page_name(page)
    if name not in pages:
        name = MERGED.get(name, name)
    require(name in pages, f"the manual has no page {page!r}: {suggestion(name, pages)}.")
    show(pages[name].read_text(encoding="utf-8").rstrip(), f"This page is the file {pages[name]}")


def _pages() -> dict[str, Path]:
    """By name, with those in subfolders last."""
    paths = [*sorted(MANUAL.glob("*.md")), *sorted(MANUAL.glob("[!.]*/*.md"))]
    return {_page_name(path.relative_to(MANUAL).as_posix()): path for path in paths}


def _page_name(typed: str) -> str:
    """A link such as docs/keys.md#the-study names its page too."""
    link = typed.lower().replace("\\", "/").partition("#")[0]
    return link.removeprefix("../").removeprefix("docs/").removesuffix(".md")


def _title(page: Path) -> str:
    lines = page.read_text(encoding="utf-8").splitlines()
    return next((line.removeprefix("# ") for line in lines if line.startswith("# ")), "")
