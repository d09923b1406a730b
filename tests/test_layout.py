"""The notebooks read as documents, and the library's folders import only downwards."""

import ast
import subprocess
import sys

import pytest

import hcrkit
from tests import notebook_style

# A folder or top-level module may import from the levels after its own.
LEVELS = [
    {"__main__"},
    {"cli"},
    {"commands"},
    {"build", "starter"},
    {"compat"},
    {"leaf"},
    {"report"},
    {"studies"},
    {"checks"},
    {"conditioning"},
    {"keys"},
    {"advice"},
    {"parameters"},
    {"io"},
    {"mse"},
    {"assessment"},
    {"compute"},
    {"rules", "models"},
    {"__init__", "arrays", "errors", "exports", "wording"},
]
LEVEL = {room: number for number, rooms in enumerate(LEVELS) for room in rooms}
CORE = {room for room in LEVEL if LEVEL[room] >= LEVEL["mse"]}
# The libraries that read files or make documents.
OUTSIDE = {"matplotlib", "seaborn", "IPython", "nbformat", "yaml", "openpyxl", "rdata"}
# The one place where the library calls what is kept for released notebooks.
HOOK = ("report/notebook.py", "compat")
# Types from higher up that a signature names. Only type checkers import them.
TYPES_FROM_ABOVE = {
    ("assessment/catch_at_age/data.py", "hcrkit.io.lowestoft.Lowestoft"),
    ("report/exhibits/conditioning.py", "hcrkit.leaf.study.LeafStudy"),
}


@pytest.mark.parametrize("path", notebook_style.NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_reads_as_a_document(path):
    assert list(notebook_style.faults(notebook_style.read(path))) == []


@pytest.mark.parametrize("path", notebook_style.NOTEBOOKS, ids=lambda path: path.stem)
def test_each_section_needs_only_the_set_up(path):
    assert list(notebook_style.ties_between_sections(notebook_style.read(path))) == []


def test_a_tie_between_sections_is_found():
    sources = [
        "# Title",
        "tac = 1",
        "# One",
        "risk = 0.1\nhalves = [year / 2 for year in range(3)]\ntac = 2",
        "# Two\n`{python} risk` in `{python} year`, at `{python} tac`",
    ]
    cells = [
        {"id": text[2:5], "cell_type": "markdown" if text[0] == "#" else "code", "source": text}
        for text in sources
    ]
    assert list(notebook_style.ties_between_sections(cells)) == [
        "One replaces the set-up's `tac`",
        "Two reads `risk`, which neither it nor the set-up sets",
        "Two reads `year`, which neither it nor the set-up sets",
    ]


def test_a_program_that_writes_prose_is_not_a_document(root):
    cells = notebook_style.read(
        root / "tests/released/5a0a289/files/notebooks/greenland_halibut.ipynb"
    )
    found = "\n".join(notebook_style.faults(cells))
    for fault in ("is not the title", "of the words are in Markdown", "lines", "is not collapsed"):
        assert fault in found


def imports(node, for_types=False):
    """Each name imported, even within a function, and whether only type checkers import it."""
    if isinstance(node, ast.Import):
        for alias in node.names:
            yield alias.name, for_types
    elif isinstance(node, ast.ImportFrom):
        assert node.level == 0, "write imports in full, from hcrkit"
        for alias in node.names:
            yield f"{node.module}.{alias.name}", for_types
    elif isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        for child in node.body:
            yield from imports(child, True)
        for child in node.orelse:
            yield from imports(child, for_types)
    else:
        for child in ast.iter_child_nodes(node):
            yield from imports(child, for_types)


def room_of(file):
    return file.split("/")[0].removesuffix(".py")


@pytest.fixture(scope="module")
def library(root):
    """Every import in hcrkit: the file, the name, and whether it is only for types."""
    found = []
    for path in sorted((root / "hcrkit").rglob("*.py")):
        file = path.relative_to(root / "hcrkit").as_posix()
        tree = ast.parse(path.read_text(encoding="utf-8"))
        found += [(file, name, for_types) for name, for_types in imports(tree)]
    return found


def test_imports_go_only_downwards(library):
    upwards = []
    for file, name, for_types in library:
        if not name.startswith("hcrkit."):
            continue
        room = room_of(file)
        other = name.split(".")[1]
        if other == room or other in LEVELS[-1] or LEVEL[other] > LEVEL[room]:
            continue
        is_export = for_types and file.endswith("__init__.py")
        is_listed_type = for_types and (file, name) in TYPES_FROM_ABOVE
        if not (is_export or is_listed_type or (file, other) == HOOK):
            upwards.append(f"{file} imports {name}")
    assert not upwards, "\n".join(upwards)


def test_only_export_tables_and_one_hook_name_compat(library):
    old_names = {name.rpartition(".")[2] for _, name, _ in library if "hcrkit.compat." in name}
    old_exports = {f"hcrkit.studies.{name}" for name in old_names}
    users = [
        file
        for file, name, _ in library
        if name.startswith("hcrkit.compat") or name in old_exports
        if room_of(file) != "compat" and not file.endswith("__init__.py")
    ]
    assert set(users) <= {HOOK[0]}


def test_the_package_and_the_manual_name_every_folder(root):
    manual = (root / "docs/development.md").read_text(encoding="utf-8")
    for path in root.glob("hcrkit/*/__init__.py"):
        assert f"\n    {path.parent.name} " in hcrkit.__doc__
        assert f"`{path.parent.name}`" in manual


def test_the_core_names_no_library_of_files_or_documents(library):
    found = {
        (file, name.partition(".")[0])
        for file, name, _ in library
        if room_of(file) in CORE and name.partition(".")[0] in OUTSIDE
    }
    assert found <= {("compute/progress.py", "IPython")}  # imported only inside a notebook


def in_new_python(script):
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done.stdout


CLOSED_LOOP = """
import sys

# Numba and Dask load yaml for their own settings, so the loop is run as if these two were absent.
sys.modules["yaml"] = None
sys.modules["dask"] = None

import hcrkit.rules
from hcrkit.assessment import Shortcut
from hcrkit.models import ProductionModel
from hcrkit.mse import Procedure, Scenario, simulate

model = ProductionModel(b0=1000, fmsy=0.2, biomass=500, first_year=2025)
tenth = Procedure(lambda biomass: biomass / 10, Shortcut(bias=0.2), management_lag=0)
run = simulate(Scenario(model), {"tenth": tenth}, years=1, replicates=1, seed=1)
assert round(run["tac"].item()) == 60
print(*[name for name, module in sys.modules.items() if module])
"""


def test_a_closed_loop_loads_nothing_but_the_core(monkeypatch):
    monkeypatch.setenv("HCRKIT_NO_CACHE", "1")
    monkeypatch.setenv("HCRKIT_JOBS", "1")  # so that the loop runs where its modules are listed
    loaded = set(in_new_python(CLOSED_LOOP).split())
    rooms = {name.split(".")[1] for name in loaded if name.startswith("hcrkit.")}
    assert "mse" in rooms
    assert rooms <= CORE
    assert not loaded & OUTSIDE


EACH_FIRST = """
import pkgutil, sys
from importlib import import_module
import hcrkit

modules = pkgutil.walk_packages(hcrkit.__path__, "hcrkit.")
firsts = [module.name for module in modules if module.ispkg]
for first in [*firsts, "hcrkit.leaf.figures", "hcrkit.leaf.tables", "hcrkit.compat.periodic"]:
    for name in [name for name in sys.modules if name.startswith("hcrkit")]:
        del sys.modules[name]
    package = import_module(first)
    for name in getattr(package, "__all__", []):
        getattr(package, name)
"""


@pytest.mark.slow
def test_any_package_can_be_imported_first_and_gives_all_its_names():
    in_new_python(EACH_FIRST)


@pytest.mark.parametrize(
    ("package", "name", "kind"),
    [
        ("studies", "GeneralStudy", "class"),
        ("report", "Report", "class"),
        ("io", "read_yearly", "function"),
        ("mse", "advice_history", "function"),
        ("report.exhibits", "leaf_paths", "function"),
    ],
)
def test_an_editor_finds_what_a_lazy_name_is(root, package, name, kind):
    jedi = pytest.importorskip("jedi")  # JupyterLab completes with it
    script = jedi.Script(
        f"from hcrkit.{package} import {name}\n{name}",
        project=jedi.Project(root),
        environment=jedi.InterpreterEnvironment(),
    )
    assert [(found.name, found.type) for found in script.infer()] == [(name, kind)]
