"""What the Quarto extension asks of hcrkit when `quarto render` is given a notebook.

Copies of the extension stay in users' folders, so these two commands must keep their arguments:

    python -m hcrkit.build.quarto prepare NOTEBOOK WORK
    python -m hcrkit.build.quarto finish OUTPUT WORK
"""

import shutil
import sys
from pathlib import Path

from hcrkit.errors import BuildError, InputError


def prepare(path: Path, work: Path) -> None:
    # JupyterLab installs this for jsonschema. It takes seconds to import, and is not needed.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    import nbformat

    from hcrkit.build import documents
    from hcrkit.build.executed import origin

    notebook = nbformat.read(path, 4)
    found = origin(notebook, path)
    if found is None:
        raise InputError(
            f"{path} holds no report, as `Report(...)` has not run in it. Add --execute."
        )
    source, front = found
    shutil.rmtree(work, ignore_errors=True)
    documents.prepare(notebook, source, front, work)


def finish(output: Path, work: Path) -> None:
    from hcrkit.build.render import settings

    if output.suffix == ".html":
        from hcrkit.build.page import finish_page

        finish_page(output, work)
    elif output.suffix == ".docx":
        from hcrkit.build.word import restyle

        restyle(output, settings(work))


if __name__ == "__main__":
    command, *paths = sys.argv[1:]
    try:
        {"prepare": prepare, "finish": finish}[command](*map(Path, paths))
    except (InputError, BuildError) as error:
        sys.exit(f"problem: {error}")
