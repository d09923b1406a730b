"""`hcrkit init`."""

import os
import shlex
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from hcrkit.build import extension
from hcrkit.commands.init_notebook import NOTEBOOK, WORKS, notebook_for, with_passages
from hcrkit.commands.terminal import show
from hcrkit.errors import InputError, require
from hcrkit.report.passages import subjects

STARTER = Path(__file__).parents[1] / "starter" / "stock.yml"
INVENTED_POINTS = (
    "Reference points:\n"
    "  - Blim, Btrigger and Fmsy are invented for the simulated stock. With your own data, put\n"
    "    the adopted values, or null, under `reference_points` at the top of stock.yml."
)


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to write in.")],
    case: Annotated[
        str | None, typer.Option("--from", metavar="CASE", help="Start from this case study.")
    ] = None,
    data: Annotated[
        list[Path] | None,
        typer.Option(metavar="PATH", help="Start from these files or folders of your own."),
    ] = None,
    more: Annotated[list[Path] | None, typer.Argument(metavar="[PATH]...", hidden=True)] = None,
    update: Annotated[
        Path | None,
        typer.Option(
            metavar="PARAMS", help="Copy this file's notebook, adding the passages for its model."
        ),
    ] = None,
) -> None:
    """Write a parameter file, its data and a notebook to edit. Nothing is ever overwritten."""
    require(not (case and data), "give --from or --data, not both.")
    require(data or not more, "init takes one folder. To name your data, put --data before them.")
    folder = folder.expanduser()
    if update:
        require(not (case or data), "give --update without --from or --data.")
        _update(update.expanduser(), folder)
        return
    source = STARTER if case is None else _case(case)
    files = _files(source) | _quarto_files(folder)
    said: list[str] = []
    if case is None:
        said = [INVENTED_POINTS]
        files[Path(NOTEBOOK.name)] = notebook_for(subjects("production"))
        files[Path(WORKS.name)] = WORKS.read_bytes()
    steps = []
    if data:
        from hcrkit.commands.init_data import draft  # it loads the models, which takes a while

        del files[Path("simulated.csv")]
        _refuse_clashes(folder, list(files))  # before a fit, too
        own = draft([*data, *(more or [])], folder)
        files |= own.files
        said = own.said
        if own.has_question:
            steps.append(f"  Answer the OPEN QUESTION in {source.name}")
    _refuse_clashes(folder, list(files))
    _write(folder, files)
    if said:
        show(*said)
        print()
    print(f"Wrote in {folder}:", *(f"  {name}" for name in files), sep="\n")
    if case is None and not data:
        print(f"The data are simulated. Put in your own, and edit {source.name} to match.")
    place = str(folder.absolute() if str(folder).startswith("-") else folder)
    quoted = f'"{place}"' if os.name == "nt" else shlex.quote(place)
    print("Next:", f"  cd {quoted}", *steps, f"  hcrkit report {source.name}", sep="\n")


def _update(source: Path, folder: Path) -> None:
    from hcrkit.parameters.validation import load
    from hcrkit.studies import GeneralInputs

    p, _ = load(GeneralInputs, source, {})
    name = Path(f"{p.notebook.stem}-updated.ipynb")
    content = with_passages(p.notebook, subjects(p.model))
    _refuse_clashes(folder, [name])
    _write(folder, {name: content})
    print(f"Wrote {folder / name}: your notebook, with the passages for `model: {p.model}`.")
    print(f"Look it over, then put it in the place of {p.notebook.name}.")


def _case(name: str) -> Path:
    from hcrkit.wording import suggestion

    cases = {path.stem: path for path in sorted((extension.ROOT / "params").glob("*.yml"))}
    tidy = Path(name.strip()).stem.lower().replace("-", "_").replace(" ", "_")
    require(tidy in cases, f"there is no case {name!r}: {suggestion(tidy, cases)}.")
    return cases[tidy]


def _files(source: Path) -> dict[Path, bytes]:
    """The parameter file with its notebook beside it, and every other file that it names."""
    from hcrkit.parameters.file import read_parameters

    keys = read_parameters(source, {}).plain()
    notebook = keys.pop("notebook")
    text = source.read_text(encoding="utf-8").replace(notebook, Path(notebook).name)
    text = text.replace("`make report`", f"`hcrkit report {source.name}`")
    cells = (source.parent / notebook).read_text(encoding="utf-8").replace("../params/", "")
    files = {Path(source.name): text.encode(), Path(Path(notebook).name): cells.encode()}
    return files | {
        path.relative_to(source.parent): path.read_bytes() for path in _named(keys, source.parent)
    }


def _quarto_files(folder: Path) -> dict[Path, bytes]:
    """Those that the folder lacks: it may hold another case already, or be a Quarto project."""
    return {
        name: content
        for name, content in extension.files().items()
        if not os.path.lexists(folder / name)
    }


def _named(value: Any, folder: Path) -> Iterator[Path]:
    """The files that any value names, or that lie in a folder that it names."""
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _named(item, folder)
    elif isinstance(value, str):
        files = sorted(path for path in folder.rglob("*") if path.is_file())
        inside = folder / value
        yield from (path for path in files if inside != folder and path.is_relative_to(inside))


def _refuse_clashes(folder: Path, names: list[Path]) -> None:
    paths = [folder / name for name in names]
    parents = {parent for path in paths for parent in path.parents if not os.path.isdir(parent)}  # noqa: PTH112
    clashes = [str(path) for path in (*sorted(parents), *paths) if os.path.lexists(path)]
    require(
        not clashes,
        f"nothing was written, because init never overwrites: {', '.join(clashes)} "
        f"{'exist' if clashes[1:] else 'exists'} already. Choose another folder.",
    )


def _write(folder: Path, files: dict[Path, bytes]) -> None:
    """All of the files, or none."""
    made: list[Path] = []
    try:
        for name, content in files.items():
            for parent in reversed((folder / name).parents):
                if not parent.is_dir():
                    parent.mkdir()
                    made.append(parent)
            with (folder / name).open("xb") as file:
                made.append(folder / name)
                file.write(content)
    except OSError as error:
        for path in reversed(made):
            with suppress(OSError):
                path.rmdir() if path.is_dir() else path.unlink()
        raise InputError(
            f"nothing was written: {error.filename or folder}: {error.strerror}. "
            "Choose another folder."
        ) from None
