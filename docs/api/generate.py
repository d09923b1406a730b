"""Write the API reference and the catalogue of rules: `python docs/api/generate.py`."""

import ast
import inspect
import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from types import ModuleType
from typing import Any

from pydantic import BaseModel

import hcrkit
from hcrkit.commands.rules import catalogue_as_markdown
from hcrkit.rules import RULES

COMMAND = "python docs/api/generate.py"
FOLDER = Path(__file__).resolve().parent
RULES_PAGE = FOLDER.parent / "rules.md"
LIBRARY = Path(hcrkit.__file__).parent
NOTICE = f"<!-- Written from the docstrings by `{COMMAND}`. Edit those, not this. -->"
AS_TYPED = "<!-- fmt:off -->"  # or ruff would lay the examples out unlike their docstrings
LISTS = ("Parameters", "Attributes", "Returns", "Yields", "Raises")


@dataclass(frozen=True)
class Entry:
    """A public name, or a method or property of one."""

    name: str
    value: Any
    doc: str

    @property
    def is_code(self) -> bool:
        return inspect.isclass(self.value) or inspect.isroutine(self.value) or self.is_rule

    @property
    def is_rule(self) -> bool:
        return self.name in RULES and RULES[self.name] is self.value

    @property
    def is_keys(self) -> bool:
        """Whether it declares the keys of a parameter file."""
        return inspect.isclass(self.value) and issubclass(self.value, BaseModel)

    @property
    def arguments(self) -> list[inspect.Parameter]:
        if not self.is_code or self.is_keys:
            return []
        every = inspect.signature(self.value).parameters.values()
        return [each for each in every if each.name != "self" and not each.name.startswith("_")]

    @property
    def sections(self) -> dict[str, str]:
        """The parts of a numpydoc docstring by heading. The opening part has none."""
        opening, *rest = re.split(r"^(\w[\w ]*)\n-{3,}\n", self.doc, flags=re.M)
        parts = {"": opening} | dict(zip(rest[::2], rest[1::2], strict=True))
        return {heading: text.strip() for heading, text in parts.items()}

    def members(self) -> Iterator["Entry"]:
        """A class's documented methods and properties, with those that it inherits in hcrkit."""
        parents = reversed(self.value.__mro__) if inspect.isclass(self.value) else ()
        own = [vars(parent) for parent in parents if parent.__module__.startswith("hcrkit.")]
        for name in dict.fromkeys(name for names in own for name in names):
            member = getattr(self.value, name, None)
            readable = inspect.isroutine(member) or isinstance(member, property | cached_property)
            if readable and member.__doc__ and (name == "__call__" or not name.startswith("_")):
                value = None if isinstance(member, cached_property) else member
                yield Entry(f"{self.name}.{name}", value, inspect.cleandoc(member.__doc__))


def packages() -> list[ModuleType]:
    """The subpackages that export names."""
    folders = sorted(path.parent.relative_to(LIBRARY) for path in LIBRARY.rglob("__init__.py"))
    modules = [import_module(".".join(["hcrkit", *folder.parts])) for folder in folders]
    return [module for module in modules if hasattr(module, "__all__")]


def entries(package: ModuleType) -> Iterator[Entry]:
    for name in sorted(package.__all__, key=str.lower):
        value = getattr(package, name)
        doc = value.__doc__ if Entry(name, value, "").is_code else _constant_docs().get(name)
        yield Entry(name, value, inspect.cleandoc(doc or ""))


def items(section: str) -> list[tuple[str, str, str]]:
    """The name, type and meaning of each item in a section such as Parameters."""
    found = []
    for item in filter(None, re.split(r"\n+(?=\S)", section)):
        first, _, meaning = item.partition("\n")
        name, _, kind = first.partition(" : ")
        found.append((name, kind, " ".join(meaning.split())))
    return found


def pages() -> dict[str, str]:
    """The text of each page, by file name."""
    written, rows = {}, []
    for package in packages():
        name, summary = package.__name__, (package.__doc__ or "").partition("\n")[0]
        file, public = f"{name.removeprefix('hcrkit.')}.md", list(entries(package))
        contents = ", ".join(f"[`{entry.name}`](#{entry.name.lower()})" for entry in public)
        blocks = [block for entry in public for block in _describe(entry, package)]
        written[file] = _page(f"# `{name}`", summary, contents, *blocks)
        rows.append(f"| [`{name}`]({file}) | {summary} |")
    about = (
        "Every public name, with its parameters, its result and an example. The tests run each\n"
        f"example as it stands. After changing a docstring, run `{COMMAND}`."
    )
    table = "\n".join(["| Package | Holds |", "|---|---|", *rows])
    return written | {"README.md": _page("# API reference", about, table)}


def _page(*blocks: str) -> str:
    return "\n\n".join(filter(None, [NOTICE, AS_TYPED, *blocks])) + "\n"


def _describe(entry: Entry, package: ModuleType, level: str = "##") -> Iterator[str]:
    yield f"{level} `{entry.name}`"
    newer = getattr(entry.value, "__name__", entry.name)
    if level == "##" and newer != entry.name and newer in package.__all__:
        yield f"Another name for [`{newer}`](#{newer.lower()})."
        return
    if entry.is_code and not entry.is_keys:
        yield f"```text\n{_signature(entry)}\n```"
    for heading, text in entry.sections.items():
        yield f"**{heading}**" if heading else ""
        if entry.is_rule and not heading:
            yield text.partition("\n\n")[0]
            yield f"The manual has its [equation, settings and source](../rules.md#{entry.name})."
        elif heading in LISTS:
            yield "\n".join(_bullet(*item) for item in items(text))
        else:
            yield re.sub(r"^>>> .*(\n.+)*", r"```pycon\n\g<0>\n```", text, flags=re.M)
    if entry.is_keys and entry.value.model_fields and "Parameters" not in entry.sections:
        yield "**Keys:** " + ", ".join(f"`{key}`" for key in entry.value.model_fields)
    for member in entry.members():
        yield from _describe(member, package, "###")


def _bullet(name: str, kind: str, meaning: str) -> str:
    head = f"- `{name}` ({kind})" if kind else f"- `{name}`"
    return f"{head}: {meaning}" if meaning else head


def _signature(entry: Entry) -> str:
    """Without annotations, which the docstring gives in words."""
    bare = [argument.replace(annotation=argument.empty) for argument in entry.arguments]
    text = str(inspect.Signature(bare))
    text = re.sub(r"=<[^>]*>", "=...", text)  # such a default prints its address in memory
    return textwrap.fill(entry.name + text, 96, subsequent_indent="    ", break_on_hyphens=False)


@cache
def _constant_docs() -> dict[str, str]:
    """A constant or a type alias cannot hold a docstring, so a string follows its assignment."""
    docs = {}
    for path in sorted(LIBRARY.rglob("*.py")):
        body = ast.parse(path.read_text(encoding="utf-8")).body
        for pair in pairwise(body):
            match pair:
                case (
                    ast.Assign(targets=[ast.Name(name)]) | ast.AnnAssign(target=ast.Name(name)),
                    ast.Expr(ast.Constant(str(text))),
                ):
                    docs[name] = text
    return docs


def rules_page() -> str:
    """The manual's page on rules, with the catalogue written afresh after the notice."""
    by_hand, _ = RULES_PAGE.read_text(encoding="utf-8").split(NOTICE)
    return f"{by_hand}{NOTICE}\n\n{catalogue_as_markdown()}\n"


if __name__ == "__main__":
    RULES_PAGE.write_text(rules_page(), encoding="utf-8", newline="\n")
    current = pages()
    for old in FOLDER.glob("*.md"):
        old.unlink()
    for file_name, page in current.items():
        (FOLDER / file_name).write_text(page, encoding="utf-8", newline="\n")
