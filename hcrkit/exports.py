"""Public names that a package loads only when they are first used.

The package writes ordinary imports under `if TYPE_CHECKING:`. Editors and mypy follow them, and so
see each name's real type. Python passes over them, and `export_lazily` runs each when it is needed.
"""

import ast
import sys
from importlib import import_module
from pathlib import Path


def export_lazily(package: str) -> None:
    """Call this last in an `__init__.py`. Without an `__all__`, it gets one of the lazy names."""
    namespace = vars(sys.modules[package])
    homes = _homes(Path(namespace["__file__"]))

    def load(name: str) -> object:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(homes[name]), name)

    namespace.setdefault("__all__", sorted(homes))
    namespace["__getattr__"] = load
    namespace["__dir__"] = lambda: namespace["__all__"]


def _homes(file: Path) -> dict[str, str]:
    """The module of each name that the file imports under `if TYPE_CHECKING:`."""
    homes = {}
    for block in ast.parse(file.read_text(encoding="utf-8")).body:
        if isinstance(block, ast.If) and ast.unparse(block.test) == "TYPE_CHECKING":
            for line in block.body:
                if isinstance(line, ast.ImportFrom) and line.module:
                    homes.update({alias.name: line.module for alias in line.names})
    return homes
