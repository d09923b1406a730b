"""Quarto's inline `{python}` expressions: where they stand in Markdown, and what they show."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from hcrkit.errors import BuildError, InputError
from hcrkit.report.markup import literal

NOTHING = "[]{}"  # Quarto would leave an expression raw if its value were empty
# What is not prose comes first, so that an expression inside it is passed over.
_TOKEN = re.compile(
    r"""
      ^[ \t>]*(?P<fence>`{3,}(?=[^`\n]*$)|~{3,}) .*? (?:\n[ \t>]*(?P=fence)[`~]*[ \t]*$|\Z)
    | <!-- .*? -->
    | \\[\\`]
    | ^[ \t]*:{3,} (?: (?P<close>[ \t]*$) | (?P<open>) )
    | `\{python\} (?P<expression>\s(?:(?!\n\s*\n)[^`])*) `
    | (?P<ticks>`+)(?!`) (?:(?!\n\s*\n).)+? (?<!`)(?P=ticks)(?!`)
    """,
    re.M | re.S | re.X,
)
_WHEN = re.compile(r"""[ \t]*:::.*\bwhen=["']?""")


@dataclass(frozen=True)
class Expression:
    text: str
    start: int
    end: int
    condition: bool  # whether it is the `when` of a passage


@dataclass(frozen=True)
class Fence:
    """The line that opens or closes a div."""

    opens: bool
    start: int
    end: int


def is_prose(cell: Mapping[str, Any]) -> bool:
    """Whether this is a Markdown cell that the documents show."""
    tags = set(cell["metadata"].get("tags", []))
    return cell["cell_type"] == "markdown" and not tags & {"interactive", "remove-cell"}


def expressions(markdown: str) -> list[Expression]:
    return [token for token in tokens(markdown) if isinstance(token, Expression)]


def tokens(markdown: str) -> Iterator[Expression | str]:
    """The expressions in order, with "open" and "close" where a div does."""
    for match in _TOKEN.finditer(markdown):
        if match["expression"] is not None:
            before = markdown[: match.start()].rpartition("\n")[2]
            condition = bool(_WHEN.fullmatch(before))
            yield Expression(match["expression"].strip(), match.start(), match.end(), condition)
        elif match.lastgroup in ("open", "close"):
            yield match.lastgroup


def fences(markdown: str) -> Iterator[Fence]:
    for match in _TOKEN.finditer(markdown):
        if match.lastgroup in ("open", "close"):
            line = markdown[match.start() :].partition("\n")[0]
            yield Fence(match.lastgroup == "open", match.start(), match.start() + len(line))


class Evaluator:
    """Give it a notebook's Markdown cells in order: a passage may run over several."""

    def __init__(self, passages: list[bool] | None = None) -> None:
        self.passages = list(passages or [])  # whether each open div applies

    def cell(self, markdown: str, namespace: dict[str, Any]) -> list[dict[str, Any]]:
        """The cell's `user_expressions`, one for each expression, in the form that Quarto keeps."""
        results = []
        for token in tokens(markdown):
            if not isinstance(token, Expression):
                self.passages = [*self.passages, True] if token == "open" else self.passages[:-1]
                continue
            if all(self.passages):
                result = self.result(token, namespace)
            else:
                result = _result(shown(False if token.condition else None), skipped=True)
            if "when" in result["metadata"]:
                self.passages[-1] = result["metadata"]["when"]
            results.append({"expression": token.text, "result": result})
        return results

    def result(self, expression: Expression, namespace: dict[str, Any]) -> dict[str, Any]:
        """Errors name the expression, and the caller adds its cell."""
        name = f"`{{python}} {' '.join(expression.text.split())}`"
        if "\n" in expression.text:
            raise BuildError(f"{name} runs over a line break. Put it on one line.")
        try:
            value = eval(expression.text, namespace)
            if expression.condition:
                return _result(shown(bool(value)), when=bool(value))
            return _result(shown(value))
        except InputError as error:
            raise InputError(f"{name}: {error}") from error
        except (Exception, SystemExit) as error:
            cause = "\n".join(str(error).splitlines()[:6])[:600]
            raise BuildError(f"{name} failed.\n{type(error).__name__}: {cause}") from error


def shown(value: Any) -> dict[str, str]:
    """A value as text, and as the Markdown that shows it."""
    if hasattr(type(value), "_repr_markdown_"):
        text = value._repr_markdown_()
        if isinstance(text, tuple):  # the second part is metadata
            text = text[0]
        return {"text/plain": text or "", "text/markdown": text or NOTHING}
    if callable(value):
        raise TypeError("this is a function, not a value. Call it, with ().")
    if hasattr(value, "iloc"):  # it would print with its index and its dtype
        raise TypeError("this is a table or a column. Choose one value, or use report.table.")
    plain = _plain(value)
    text = "" if plain is None else str(plain)
    return {"text/plain": text, "text/markdown": _as_typed(text) or NOTHING}


def _plain(value: Any) -> Any:
    """Without NumPy's and xarray's wrappers, which would print their own names."""
    if type(value) in (list, tuple):
        return type(value)(map(_plain, value))
    if type(value) is dict:
        return {_plain(key): _plain(item) for key, item in value.items()}
    library = type(value).__module__.partition(".")[0]
    if library in ("numpy", "xarray") and hasattr(value, "ndim"):
        array = value.__array__()
        if array.dtype.kind == "f" and array.dtype.itemsize < 8:  # or 0.1 would gain digits
            array = array.astype(str).astype(float)
        if array.dtype.kind in "mM":  # dates and durations
            array = array.astype(str)
        return array.tolist()
    return value


def _as_typed(text: str) -> str:
    """Spaces at the ends stay, to join a clause on, and so do those that do not break."""
    text = re.sub(r"[^\S\xa0\u2009\u202f]+", " ", text)
    text = re.sub(r"\S+", lambda word: literal(word[0]), text)
    return re.sub(r"(?<=\d)\\([.,])(?=\d)", r"\1", text)  # so that a number works in maths too


def _result(data: dict[str, str], **metadata: bool) -> dict[str, Any]:
    return {"status": "ok", "data": data, "metadata": metadata}
