"""How far a notebook reads as a document. Run this file to see the figures for all of them."""

import ast
import builtins
import json
import re
import symtable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NOTEBOOKS = [*sorted(ROOT.glob("notebooks/*.ipynb")), ROOT / "hcrkit/starter/stock.ipynb"]
LEAST_SHARE = 2 / 3
LONGEST_CELL = 45  # lines
LONGEST_VALUE = 60  # characters
SHORTEST_SENTENCE = 5  # words
_INLINE = re.compile(r"""(when=["']?)?`\{python\}([^`]*)`""")
_MAKES_PROSE = re.compile(r"\b(sentences|Markdown|text|print|append|join)$")
_EXHIBIT_TEXT = re.compile(r"caption|alt|note|title|label|alert")
_WORD = re.compile(r"\b[A-Za-z]{2,}\b")


def read(path):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    return [cell | {"source": "".join(cell["source"])} for cell in cells]


def sources(cells, kind):
    return [cell["source"] for cell in cells if cell["cell_type"] == kind]


def markdown_share(cells):
    """Of the words of prose, which are those in Markdown and in code's strings of several words.

    Equations, references and div fences do not count. Strings in inline expressions count as code.
    """
    markdown = "\n".join(sources(cells, "markdown"))
    inline = [f"({code})" for code in re.findall(r"`\{python\}([^`]*)`", markdown)]
    strings = [
        node.value
        for code in [*sources(cells, "code"), *inline]
        for node in ast.walk(ast.parse(code))
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and " " in node.value
    ]
    prose = _words(markdown)
    return prose / (prose + sum(map(_words, strings)))


def _words(text):
    not_prose = r"`\{python\}[^`]*`|\$\$[^$]*\$\$|\$[^$\n]*\$|@[\w-]+|\{[#.][^}]*\}|^:::.*"
    return len(_WORD.findall(re.sub(not_prose, " ", text, flags=re.M)))


def words_by_use(cells, variables):
    """The words of the passages that apply and of those that do not, given a run's variables."""
    words = {True: 0, False: 0}
    passages = []
    for cell in cells:
        tags = set(cell["metadata"].get("tags", []))
        if cell["cell_type"] != "markdown" or tags & {"remove-cell", "interactive"}:
            continue
        for line in re.sub(r"\$\$[^$]*\$\$", "", cell["source"]).splitlines():
            if line.strip() == ":::":
                passages.pop()
            elif line.startswith(":::"):
                when = _INLINE.search(line)
                passages.append(all(passages) and (not when or bool(eval(when[2], variables))))
            else:
                words[all(passages)] += _words(line)
    return words


def _is_name(node):
    """Such as `risk`, `p.data.source` or `points["blim"]`."""
    if isinstance(node, ast.Attribute):
        return _is_name(node.value)
    if isinstance(node, ast.Subscript):
        return _is_name(node.value) and _is_argument(node.slice)
    return isinstance(node, ast.Name)


def _is_argument(node):
    if isinstance(node, ast.Starred):
        return _is_name(node.value)
    if isinstance(node, ast.Tuple):
        return all(map(_is_argument, node.elts))
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        return isinstance(node.operand, ast.Constant)
    return isinstance(node, ast.Constant) or _is_name(node)


def is_plain(code, condition=False):
    """A name, or one short call on names and constants. A condition may start with `not`."""
    code = code.strip()
    node = ast.parse(code, mode="eval").body
    if condition and isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
        node = node.operand
    if not isinstance(node, ast.Call):
        return _is_name(node)
    arguments = [*node.args, *(keyword.value for keyword in node.keywords)]
    return len(code) <= LONGEST_VALUE and _is_name(node.func) and all(map(_is_argument, arguments))


def sentences_in(node):
    """The prose in some code. Docstrings, errors and the text of an exhibit do not count."""
    if isinstance(node, ast.Dict | ast.List | ast.Raise | ast.Assert):
        return
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    if isinstance(node, ast.Assign) and _EXHIBIT_TEXT.search(ast.unparse(node.targets[0])):
        return
    if isinstance(node, ast.Call) and not _MAKES_PROSE.search(ast.unparse(node.func)):
        return
    if isinstance(node, ast.JoinedStr | ast.Constant):
        parts = node.values if isinstance(node, ast.JoinedStr) else [node]
        text = "…".join(str(part.value) for part in parts if isinstance(part, ast.Constant))
        if " " in text and _words(text) >= SHORTEST_SENTENCE:
            yield text
        return
    for child in ast.iter_child_nodes(node):
        yield from sentences_in(child)


def sections(cells):
    """The set-up cells, and each section's cells under the id of its first."""
    found = {}
    for cell in cells:
        has_heading = cell["cell_type"] == "markdown" and re.search("^#+ ", cell["source"], re.M)
        if has_heading and not cell["id"].startswith("sheet-"):  # the advice sheet is one section
            section = found[cell["id"]] = []
        section.append(cell)
    set_up = found.pop(cells[0]["id"])
    return set_up, found


def names(cells):
    """The notebook's variables that some cells set, and those that they read."""
    code = sources(cells, "code")
    for text in sources(cells, "markdown"):
        code += [f"({inline})" for _, inline in _INLINE.findall(text) if inline.strip()]
    # Python 3.12 inlines comprehensions, which would make their variables look like the notebook's.
    tree = _AsGenerators().visit(ast.parse("\n".join(code)))
    top = symtable.symtable(ast.unparse(tree), "cells", "exec")
    bound = {each.get_name() for each in top.get_symbols() if each.is_local()}
    return bound, _globals_read(top)


class _AsGenerators(ast.NodeTransformer):
    def visit_ListComp(self, node):
        return self.generic_visit(ast.GeneratorExp(node.elt, node.generators))

    visit_SetComp = visit_ListComp

    def visit_DictComp(self, node):
        pair = ast.Tuple([node.key, node.value])
        return self.generic_visit(ast.GeneratorExp(pair, node.generators))


def _globals_read(scope):
    symbols = scope.get_symbols()
    own = {each.get_name() for each in symbols if each.is_global() and each.is_referenced()}
    return own.union(*map(_globals_read, scope.get_children()))


def ties_between_sections(cells):
    """Whatever would break, even in a passage that seldom applies, if a section were moved."""
    set_up, parts = sections(cells)
    shared, _ = names(set_up)
    for section, own_cells in parts.items():
        bound, read = names(own_cells)
        for name in sorted(read - bound - shared - set(dir(builtins))):
            yield f"{section} reads `{name}`, which neither it nor the set-up sets"
        for name in sorted(bound & shared):
            yield f"{section} replaces the set-up's `{name}`"


def faults(cells):
    first = cells[0]
    if first["cell_type"] != "markdown" or not first["source"].startswith("# "):
        yield "the first cell is not the title"
    elif "remove-cell" not in first["metadata"].get("tags", []):
        yield "the first cell is not tagged remove-cell"
    if (share := markdown_share(cells)) < LEAST_SHARE:
        yield f"only {share:.0%} of the words are in Markdown"
    if len({cell.get("id") for cell in cells} - {None}) < len(cells):
        yield "each cell needs an id of its own"
    for number, cell in enumerate(cells, 1):
        source, metadata = cell["source"], cell["metadata"]
        has_values = "user_expressions" in metadata or "hcrkit" in metadata
        if cell.get("outputs") or cell.get("execution_count") or has_values:
            yield f"cell {number} holds results"
        if cell["cell_type"] != "code":
            for when, code in _INLINE.findall(source):
                if code.strip() and not is_plain(code, condition=bool(when)):
                    yield f"cell {number}: `{code.strip()}` is not a name or one short call"
            continue
        for sentence in sentences_in(ast.parse(source)):
            yield f"cell {number} words a sentence in code: {sentence!r}"
        if (lines := len(source.splitlines())) > LONGEST_CELL:
            yield f"cell {number} has {lines} lines"
        sets_up = re.search(r"^(from \S+ )?import |^report = ", source, re.M)
        if sets_up and not metadata.get("jupyter", {}).get("source_hidden"):
            yield f"cell {number} sets up, and is not collapsed"


if __name__ == "__main__":
    for path in NOTEBOOKS:
        cells = read(path)
        lines = [len(source.splitlines()) for source in sources(cells, "code")]
        print(
            f"{path.stem}: {markdown_share(cells):.0%} of words in Markdown, {sum(lines)} lines of"
            f" code, at most {max(lines)} in a cell",
            *faults(cells),
            sep="\n  ",
        )
