"""An executed notebook as PDF, HTML and Word."""

import json
import shutil
import tempfile
from pathlib import Path
from urllib.parse import unquote

from nbformat import NotebookNode

from hcrkit.build import extension, render
from hcrkit.build.copying import copy_folder
from hcrkit.build.export import export
from hcrkit.build.page import finish_page
from hcrkit.build.title_block import title_block
from hcrkit.compute.digests import digest
from hcrkit.errors import BuildError
from hcrkit.report.front import Front
from hcrkit.report.markup import one_line, unpacked

Digests = dict[str, str | None]


def write_documents(
    notebook: NotebookNode,
    source: Path,
    front: Front,
    folder: Path,
    name: str,
    formats: list[str],
    quarto: str | None = None,
) -> Digests:
    """Write `folder`/`name`.pdf and so on. Returns the digests of files that the prose names."""
    with tempfile.TemporaryDirectory(prefix="hcrkit-") as scratch:
        work = Path(scratch)
        inputs = prepare(notebook, source, front, work)
        _copy_included(inputs, source.parent.resolve(), folder)
        try:
            files = render.render(work, formats, quarto)
        except BuildError as error:
            raise BuildError(f"{source}: {error}") from None
        copy_folder(work / "figures", folder / "figures")
        (folder / "tables").mkdir(exist_ok=True)
        for suffix, file in files.items():
            shutil.copyfile(file, folder / f"{name}.{suffix}")
        if "html" in formats:  # last, as it links to the others
            finish_page(folder / f"{name}.html", work)
        for listing in work.glob("*.pictures"):
            for picture in listing.read_text(encoding="utf-8").splitlines():
                path = (source.parent / unquote(picture)).absolute()
                inputs[str(path)] = digest(path)
    extension.write(folder)
    return inputs


def prepare(notebook: NotebookNode, source: Path, front: Front, work: Path) -> Digests:
    """Fill `work` with the template and all that it reads. Returns the included files' digests.

    Users' text reaches the template as data (JSON), never as code.
    """
    markdown, resources = export(notebook, source)
    copy_folder(render.TEMPLATE, work)
    files = dict(resources["outputs"])
    logo = None
    if front["logo"]:
        picture = unpacked(front["logo"])
        logo = "figures/title.logo." + ("png" if picture.startswith(b"\x89PNG") else "jpg")
        files[logo] = picture
    works = {f"references{n}.bib": text.encode() for n, text in enumerate(front["bibliography"])}
    settings = {
        "title": one_line(front["title"]),
        "authors": [one_line(author["name"]) for author in front["authors"]],
        "footer": one_line(front["footer"]),
        "paper": front["paper"],
        "bibliography": list(works),
        "folder": str(source.parent.absolute()),
    }
    if works:
        files["citations.csl"] = render.citation_style()
    files["document.json"] = json.dumps(settings, ensure_ascii=False).encode()
    files["report.md"] = f"{title_block(front, logo)}\n\n{markdown}".encode()
    (work / "figures").mkdir(exist_ok=True)
    for name, content in (files | works).items():
        (work / name).write_bytes(content)
    return resources["inputs"]


def _copy_included(included: Digests, home: Path, folder: Path) -> None:
    """Quarto refuses the executed notebook unless the files that it includes lie beside it."""
    for path in (Path(name).resolve() for name in included):
        if path.is_relative_to(home):
            copy = folder / path.relative_to(home)
            if not copy.exists():
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path, copy)
