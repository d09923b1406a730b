"""The notebooks read as documents, and the library's folders import only downwards."""

import ast

import pytest

from tests import notebook_style

# A folder or top-level module may import from the levels after its own.
LEVELS = [
    {"__main__"},
    {"cli"},
    {"commands"},
    {"build", "starter"},
    {"studies"},
    {"report"},
    {"advice"},
    {"mse"},
    {"assessment"},
    {"parameters"},
    {"io", "compute"},
    {"rules", "models"},
    {"__init__", "arrays", "errors", "exports", "wording"},
]


@pytest.mark.parametrize("path", notebook_style.NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_reads_as_a_document(path):
    assert list(notebook_style.faults(notebook_style.read(path))) == []


def test_a_program_that_writes_prose_is_not_a_document(root):
    cells = notebook_style.read(
        root / "tests/released/5a0a289/files/notebooks/greenland_halibut.ipynb"
    )
    found = "\n".join(notebook_style.faults(cells))
    for fault in ("is not the title", "of the words are in Markdown", "lines", "is not collapsed"):
        assert fault in found


def imported(path, package):
    """The folders and top-level modules of hcrkit that a file imports, even within a function."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            home = path.relative_to(package.parent).parts[: -node.level]
            module = node.module.split(".") if node.module else []
            names = [[*home, *module, alias.name] for alias in node.names]
        yield from (name[1] for name in names if name[0] == "hcrkit" and name[1:])


def test_imports_go_only_downwards(root):
    level = {room: number for number, rooms in enumerate(LEVELS) for room in rooms}
    package, upwards = root / "hcrkit", []
    for path in sorted(package.rglob("*.py")):
        room = path.relative_to(package).parts[0].removesuffix(".py")
        for other in set(imported(path, package)) - {room}:
            if level[other] <= level[room] and other not in LEVELS[-1]:
                upwards.append(f"{path.relative_to(root)} imports hcrkit.{other}")
    assert not upwards, "\n".join(upwards)
