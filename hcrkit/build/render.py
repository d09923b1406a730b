"""A prepared folder to PDF, HTML and Word, by Quarto or by the embedded Pandoc and Typst.

Both routes run the filters in template/, so numbers and look are the same.
"""

import importlib.util
import json
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any

import pypandoc

from hcrkit.build import extension
from hcrkit.errors import BuildError

TEMPLATE = Path(__file__).parent / "template"
WRITERS = {"pdf": "typst", "html": "html", "docx": "docx"}
# Matplotlib's fonts, found without the time it takes to import.
_MATPLOTLIB = importlib.util.find_spec("matplotlib")
FONTS = Path(str(_MATPLOTLIB and _MATPLOTLIB.origin)).parent / "mpl-data" / "fonts" / "ttf"


def render(work: Path, formats: list[str], quarto: str | None) -> dict[str, Path]:
    """Each format's file, in `work`. The HTML still needs `finish_page`."""
    if quarto:
        _quarto(quarto, work, formats)

    def one(suffix: str) -> Path:
        path = _output(work, suffix)
        if not quarto:
            _pandoc(path, WRITERS[suffix])
        if suffix == "docx":
            from hcrkit.build.word import restyle

            restyle(path, settings(work))
        return _typeset(path) if suffix == "pdf" else path

    with ThreadPoolExecutor(len(formats)) as pool:
        return dict(zip(formats, pool.map(one, formats), strict=True))


def page_count(work: Path) -> int:
    """Of the PDF that `render` has made in `work`."""
    import typst

    source = str(_output(work, "pdf"))
    fonts = [str(FONTS)]
    found = typst.query(source, "<last-page>", "value", font_paths=fonts, ignore_system_fonts=True)
    return int(json.loads(found)[-1])


def settings(work: Path) -> dict[str, Any]:
    return json.loads((work / "document.json").read_text(encoding="utf-8"))


def _output(work: Path, suffix: str) -> Path:
    """For a PDF, both routes stop at Typst source: the Typst in Quarto 1.7 cannot tag a PDF."""
    return work / f"document.{'typ' if suffix == 'pdf' else suffix}"


@cache
def citation_style() -> bytes:
    """The embedded Pandoc's style, for both routes: Quarto's may be another edition of Chicago."""
    command = [embedded_pandoc(), "--print-default-data-file=default.csl"]
    return subprocess.run(command, capture_output=True, check=True).stdout


def embedded_pandoc() -> str:
    shipped = shutil.which("pandoc", path=Path(pypandoc.__file__).parent / "files")
    return shipped or pypandoc.get_pandoc_path()


def _pandoc(output: Path, writer: str) -> None:
    command = [embedded_pandoc(), "--from=markdown", "--lua-filter=embedded.lua"]
    command += [f"--to={writer}", f"--output={output.name}", "--wrap=none"]
    _run([*command, "--mathml"] if writer == "html" else command, output.parent, "Pandoc")


def _quarto(quarto: str, work: Path, formats: list[str]) -> None:
    """The extension takes its text from `work`, so the file that Quarto is given is empty."""
    extension.write(work)
    # A project file of its own also keeps any Quarto project above this folder out of the way.
    wanted = {f"scr-{WRITERS[s]}": {"output-ext": _output(work, s).suffix[1:]} for s in formats}
    project = {"project": {"type": "default"}, "format": wanted, "scr-prepared": True}
    (work / "_quarto.yml").write_text(json.dumps(project), encoding="utf-8")
    (work / "document.md").write_text("\n", encoding="utf-8")
    _run([quarto, "render", "document.md"], work, "Quarto")


def _typeset(source: Path) -> Path:
    """System fonts are a last resort, for scripts that the shipped fonts lack."""
    import typst

    for ignore_system_fonts in (True, False):
        try:
            typst.compile(
                str(source),
                str(source.with_suffix(".pdf")),
                font_paths=[str(FONTS)],
                ignore_system_fonts=ignore_system_fonts,
                pdf_standards="ua-1",
                timestamp=0,
            )
            return source.with_suffix(".pdf")
        except typst.TypstError as error:
            message = " ".join([error.message, *error.hints])
            if "could not be displayed" not in message:
                break
    raise BuildError(f"The PDF could not be typeset: {message}")


def _run(command: list[str], work: Path, tool: str) -> None:
    done = subprocess.run(
        command,
        cwd=work,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    log = re.sub(r"\x1b\[[0-9;]*m", "", done.stderr)
    if problems := re.findall(r"^problem: (.*)", log, re.M):
        raise BuildError("\n".join(dict.fromkeys(problems)))
    # Pandoc only warns of these, and leaves a hole in the document.
    if hole := re.search(
        r"(Could not (convert TeX math|fetch resource)|Citeproc: ).*(\n .*)*", log
    ):
        raise BuildError("\n".join(hole[0].splitlines()[:4]))
    if done.returncode:
        lines = log.partition("stack traceback")[0].partition("Stack trace")[0].strip().splitlines()
        remedy = "\nTry --renderer embedded." if tool == "Quarto" else ""
        raise BuildError(f"{tool} failed: " + "\n".join(lines[-6:]) + remedy)
