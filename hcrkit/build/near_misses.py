"""Markdown that was probably meant as an inline value or a condition, but is not one."""

import ast
import re
import warnings
from collections.abc import Iterator
from difflib import get_close_matches

from nbformat import NotebookNode

from hcrkit.build.inline import tags
from hcrkit.report.inline import is_prose

# What is not prose comes first, so that anything inside it is passed over.
_PIECE = re.compile(
    r"""
      ^[ \t>]*(?P<fence>`{3,}(?=[^`\n]*$)|~{3,}) .*? (?:\n[ \t>]*(?P=fence)[`~]*[ \t]*$|\Z)
    | <!-- .*? -->
    | \\[\\`{]
    | ^[ \t]*(?P<div>:{2,}[^\n]*)
    | \]\{(?P<span_key>[A-Za-z]+)[ ]*=
    | (?P<ticks>`+)(?!`) (?P<code>(?:(?!\n\s*\n).)+?) (?<!`)(?P=ticks)(?!`)
    | (?<![\w}^]) (?P<bare>\{+(?:python|eval(?=\}`))\}+ (?:[ ]?`[^`\n]+`)?)
    """,
    re.M | re.S | re.X,
)
_VALUE = re.compile(r"\{python\}\s.*", re.S)
# A language in any brackets, whole or not, and what follows it.
_MARKED = re.compile(
    r"(?P<open>[{(\[]*) *\.?(?P<language>[A-Za-z]+3?)(?P<close> *[})\]]+|:? )(?P<rest>.+)"
)
_CONDITION = re.compile(
    r""":{3,}\s*\{(.*\s)?when=(["']?)(`\{python\}\s[^`]+`|True|False)\2(\s.*)?\}[\s:]*"""
)
_QUOTED = re.compile(r"""`[^`]*`|"[^"]*"|'[^']*'""")
_ATTRIBUTE = re.compile(r"(?<![\w#-])([A-Za-z]+)(?![\w-])(\s*[=:])?")
_FOR_WHEN = ("if", "unless", "where", "condition")
_EXAMPLE = '::: {when="`{python} CONDITION`"}'


def near_misses(notebook: NotebookNode) -> list[str]:
    """A sentence on each, with its cell as the author numbers it."""
    authored = [cell for cell in notebook.cells if "injected-parameters" not in tags(cell)]
    found = []
    for number, cell in enumerate(authored, 1):
        if is_prose(cell):
            found += [f"cell {number}: {miss}" for miss in _in_markdown(cell.source)]
    return list(dict.fromkeys(found))


def _in_markdown(markdown: str) -> Iterator[str]:
    for piece in _PIECE.finditer(markdown):
        if piece["div"]:
            if _misses_when(piece["div"]):
                yield f"{piece['div'].strip()} is not read as a condition. Write {_EXAMPLE}"
            else:
                yield from _in_markdown(piece["div"].lstrip(": \t"))
        elif key := piece["span_key"]:
            if _is_like_when(key) and piece[0] != "]{when=":
                yield f"{piece[0]} is not read as a condition. Write ]{{when="
        elif piece["bare"]:
            expression = piece["bare"].partition("`")[2].rstrip("`") or "EXPRESSION"
            yield (
                f"{piece['bare']} is printed as typed. For a value, put it all between "
                f"backticks: `{{python}} {expression}`"
            )
        elif piece["ticks"] == "`" and (expression := _meant(piece["code"])):
            yield (
                f"`{' '.join(piece['code'].split())}` is printed as code. For its value, write "
                f"`{{python}} {expression}`. If code is meant, put it between double backticks."
            )


def _meant(code: str) -> str | None:
    """The expression in a code span that looks like an inline value, and is not one."""
    marked = _MARKED.fullmatch(" ".join(code.split()))
    if _VALUE.fullmatch(code) or not marked:
        return None
    language = marked["language"]
    rest = marked["rest"].strip()
    is_closed = marked["close"].strip(": ") != ""
    is_python = language.lower() == "py" or _is_near(language, "python")
    if not marked["open"] and not is_closed:
        return rest if language in ("r", "python") and _reads_as_a_value(rest) else None
    if is_python and is_closed:
        return rest
    if not marked["open"].startswith("{"):
        return None
    if is_closed:
        return rest if language.lower() == "r" and _reads_as_a_value(rest) else None
    inside = rest.removesuffix("}").strip()  # as in {python x}
    return inside if (is_python or language == "r") and _reads_as_a_value(inside) else None


def _reads_as_a_value(text: str) -> bool:
    """Not the rest of a formula, as in `r - 1`, or of a command, as in `python make.py`."""
    if not re.match(r"[^\W\d]", text) or text.endswith(".py"):
        return False
    try:
        with warnings.catch_warnings(action="ignore"):
            ast.parse(text.replace("$", "."), mode="eval")  # R names a column with $
    except (SyntaxError, ValueError):
        return False
    return True


def _misses_when(line: str) -> bool:
    if _CONDITION.fullmatch(line):
        return False
    for word, sign in _ATTRIBUTE.findall(_QUOTED.sub("", line)):
        if word.lower() == "when" or (sign and _is_like_when(word)):
            return True
    return False


def _is_like_when(word: str) -> bool:
    return word.lower() in _FOR_WHEN or _is_near(word, "when")


def _is_near(typed: str, word: str) -> bool:
    return bool(get_close_matches(typed.lower(), [word], cutoff=0.75))
