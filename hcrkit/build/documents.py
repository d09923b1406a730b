"""An executed notebook as PDF, HTML and Word."""

import json
import shutil
import tempfile
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from pathlib import Path
from urllib.parse import unquote

from nbformat import NotebookNode

from hcrkit.build import extension, render, sheet
from hcrkit.build.copying import copy_folder
from hcrkit.build.executed import last_data_year
from hcrkit.build.export import export
from hcrkit.build.page import finish_page
from hcrkit.build.title_block import title_block
from hcrkit.compute.digests import digest
from hcrkit.errors import BuildError, InputError
from hcrkit.report.front import Front
from hcrkit.report.markup import one_line, unpacked

Digests = dict[str, str | None]
SHEET_FOLDER = "sheet"


def write_documents(
    notebook: NotebookNode,
    source: Path,
    front: Front,
    folder: Path,
    name: str,
    formats: list[str],
    quarto: str | None = None,
    inputs_digest: str = "",
    warn: Callable[[str], None] = print,
) -> Digests:
    """Write `folder`/`name`.pdf and so on, and any advice sheet as `name`-advice.pdf and .html.

    Each states `inputs_digest`. Returns the digests of files that the prose names.
    """
    with tempfile.TemporaryDirectory(prefix="hcrkit-") as scratch:
        work = Path(scratch)
        inputs = prepare(notebook, source, front, work, inputs_digest)
        _copy_included(inputs, source.parent.resolve(), folder)
        (folder / "tables").mkdir(exist_ok=True)
        sheet_work = work / SHEET_FOLDER
        sheet_formats = [suffix for suffix in formats if suffix in sheet.FORMATS]
        with ThreadPoolExecutor(1) as pool:
            pages = None
            if sheet_work.is_dir() and sheet_formats:
                pages = pool.submit(_write_sheet, sheet_work, folder, name, sheet_formats)
            try:
                _write(work, folder, name, formats, quarto)
                page_count = pages.result() if pages else 0
            except BuildError as error:
                raise BuildError(f"{source}: {error}") from None
        if page_count > sheet.PAGES:
            warn(
                f"{name}-advice.pdf has {page_count} pages, and an advice sheet should have at "
                f"most {sheet.PAGES}. Shorten it in {source.name}."
            )
        copy_folder(work / "figures", folder / "figures")
        for listing in [*work.glob("*.pictures"), *sheet_work.glob("*.pictures")]:
            for picture in listing.read_text(encoding="utf-8").splitlines():
                path = (source.parent / unquote(picture)).absolute()
                inputs[str(path)] = digest(path)
    extension.write(folder)
    return inputs


def _write(work: Path, folder: Path, name: str, formats: list[str], quarto: str | None) -> None:
    for suffix, file in render.render(work, formats, quarto).items():
        shutil.copyfile(file, folder / f"{name}.{suffix}")
    if "html" in formats:  # last, as it links to the others
        finish_page(folder / f"{name}.html", work)


def _write_sheet(work: Path, folder: Path, name: str, formats: list[str]) -> int:
    """Returns the PDF's pages, or 0. Quarto would run the same filters, and take seconds more."""
    try:
        _write(work, folder, f"{name}-advice", formats, quarto=None)
    except BuildError as error:
        raise BuildError(f"in the advice sheet, {error}") from None
    return render.page_count(work) if "pdf" in formats else 0


def prepare(
    notebook: NotebookNode, source: Path, front: Front, work: Path, inputs_digest: str = ""
) -> Digests:
    """Fill `work` with the template and all that it reads. Returns the included files' digests.

    An advice sheet gets a folder of its own there. Users' text reaches the template as data
    (JSON), never as code.
    """
    markdown, resources = export(notebook, source)
    try:
        report_text, sheet_text = sheet.split(markdown)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    files = dict(resources["outputs"])
    logo = None
    if front["logo"]:
        picture = unpacked(front["logo"])
        logo = "figures/title.logo." + ("png" if picture.startswith(b"\x89PNG") else "jpg")
        files[logo] = picture
    works = {f"references{n}.bib": text.encode() for n, text in enumerate(front["bibliography"])}
    if works:
        files |= works | {"citations.csl": render.citation_style()}
    settings = {
        "title": one_line(front["title"]),
        "authors": [one_line(author["name"]) for author in front["authors"]],
        "footer": one_line(front["footer"]),
        "stamp": stamp(notebook, inputs_digest),
        "sheet": False,
        "paper": front["paper"],
        "bibliography": list(works),
        "folder": str(source.parent.absolute()),
    }
    _fill(work, [title_block(front, logo), report_text], settings, files)
    if sheet_text:
        parts = [sheet.heading(front, logo), sheet.alerts(notebook.cells), sheet_text]
        own = {"sheet": True, "title": f"{sheet.TITLE}: {settings['title']}"}
        _fill(work / SHEET_FOLDER, parts, settings | own, files)
    return resources["inputs"]


def stamp(notebook: NotebookNode, inputs_digest: str) -> str:
    """Which build a document is, such as "Data to 2024 · hcrkit 1.0 · inputs 3f9a1c07"."""
    parts = [f"hcrkit {version('hcrkit')}"]
    if year := last_data_year(notebook):
        parts.insert(0, f"Data to {year}")
    if inputs_digest:
        parts.append(f"inputs {inputs_digest}")
    return " · ".join(parts)


def _fill(
    work: Path, markdown: list[str], settings: Mapping[str, object], files: dict[str, bytes]
) -> None:
    copy_folder(render.TEMPLATE, work)
    (work / "figures").mkdir(exist_ok=True)
    (work / "document.json").write_bytes(json.dumps(settings, ensure_ascii=False).encode())
    (work / "report.md").write_bytes("\n\n".join(markdown).encode())
    for name, content in files.items():
        (work / name).write_bytes(content)


def _copy_included(included: Digests, home: Path, folder: Path) -> None:
    """Quarto refuses the executed notebook unless the files that it includes lie beside it."""
    for path in (Path(name).resolve() for name in included):
        if path.is_relative_to(home):
            copy = folder / path.relative_to(home)
            if not copy.exists():
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, copy)
