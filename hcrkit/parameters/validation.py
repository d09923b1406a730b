"""Check a parameter file against its declared keys, and say what is wrong in the user's terms."""

import typing
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from hcrkit.compute.digests import digest
from hcrkit.errors import InputError
from hcrkit.parameters.file import Entry, read_parameters
from hcrkit.parameters.origins import Origins
from hcrkit.parameters.schema import Parameters
from hcrkit.wording import suggestion

Model = TypeVar("Model", bound=BaseModel)
Problem = Mapping[str, Any]
MOST_PROBLEMS = 8
_WANTS_TEXT = {"string_type", "path_type", "literal_error"}


def load(
    model: type[Model],
    path: Path,
    overrides: Mapping[str, Any],
    *,
    partly: bool = False,
    origins: Origins | None = None,
) -> tuple[Model, dict[str, str]]:
    """The checked parameters, and the hash of each file that they name or extend.

    With `partly`, top-level keys that the model lacks are left for the notebook to check.
    `origins` gains where each path led.
    """
    origins = origins or Origins()
    tree = read_parameters(path, overrides, origins)
    if partly:
        fields = model.model_fields
        lacking = [key for key in fields if fields[key].is_required() and key not in tree.value]
        tree.value = {
            key: entry
            for key, entry in tree.value.items()
            if key in fields or get_close_matches(key.lower(), lacking, cutoff=0.75)
        }
    inputs = {str(parent.absolute()): digest(parent) or "" for parent in origins.files[1:]}
    context = {"origins": origins, "inputs": inputs}
    while True:
        try:
            parameters = model.model_validate(tree.plain(), context=context)
        except ValidationError as error:
            if not _restore_text(tree, error.errors()):
                raise InputError(_explain(model, tree, error.errors())) from None
        else:
            _refuse_flags(tree, parameters.model_dump(by_alias=True), "")
            if works := _with_own_works(parameters):
                overrides = {**overrides, "document.bibliography": works}
                parameters, more = load(model, path, overrides, partly=partly, origins=origins)
                inputs |= more
            return parameters, inputs


def _with_own_works(parameters: object) -> list[Path]:
    """The bibliography with the notebook's own, NAME.bib, if there is one that the keys lack."""
    if not isinstance(parameters, Parameters):
        return []
    own = parameters.notebook.with_suffix(".bib")
    named = parameters.document.bibliography or []
    if not own.is_file() or any(own.samefile(path) for path in named):
        return []
    return [own, *named]


def _find(tree: Entry, problem: Problem) -> tuple[Entry, tuple[str, ...]]:
    """The entry that a problem is about, and its keys. Pydantic's union tags are passed over."""
    entry, keys = tree, []
    for part in problem["loc"]:
        places = range(len(entry.value)) if isinstance(entry.value, list) else entry.value
        if isinstance(entry.value, dict | list) and part in places:
            entry = entry.value[part]
            keys.append(str(part))
    return entry, tuple(keys)


def _restore_text(tree: Entry, problems: list[Any]) -> bool:
    """Where a key wants text but its value looked like something else, use what was typed."""
    located = [(_find(tree, problem)[0], problem["type"]) for problem in problems]
    other = {id(entry) for entry, kind in located if kind not in _WANTS_TEXT | {"model_type"}}
    changed = False
    for entry, kind in located:
        wanted = kind in _WANTS_TEXT and id(entry) not in other
        if wanted and entry.text and not isinstance(entry.value, str):
            entry.value, changed = entry.text, True
    return changed


def _refuse_flags(entry: Entry, value: Any, key: str) -> None:
    """Pydantic would take `true` for the number 1."""
    if isinstance(entry.value, dict) and isinstance(value, dict):
        by_name = {str(name): item for name, item in value.items()}
        for name, child in entry.value.items():
            _refuse_flags(child, by_name.get(name), f"{key}.{name}".lstrip("."))
    elif isinstance(value, list | tuple):
        children = entry.value if isinstance(entry.value, list) else [entry]
        for child, item in zip(children, value, strict=False):
            _refuse_flags(child, item, key)
    elif isinstance(entry.value, bool) and type(value) in (int, float):
        raise InputError(f"{entry.where}: `{key}` should be a number, not {entry.value}.")


def _explain(model: type[BaseModel], tree: Entry, problems: list[Any]) -> str:
    # Unknown keys come first: a misspelt key is also the cause of the missing one.
    problems = sorted(problems, key=lambda problem: problem["type"] != "extra_forbidden")
    lines: dict[tuple[str, ...], str] = {}
    for problem in problems:
        entry, keys = _find(tree, problem)
        if problem["type"] == "missing":
            keys = (*keys, str(problem["loc"][-1]))
            fault = " is missing. Add it."
        elif problem["type"] == "extra_forbidden":
            known = sorted(set(_known_keys(model, keys[:-1])))
            fault = f" is not a known key: {suggestion(keys[-1], known)}."
            for meant in get_close_matches(keys[-1].lower(), known, n=1):  # so it is not "missing"
                lines.setdefault((*keys[:-1], meant), "")
        else:
            fault = _fault(problem, entry)
        name = f": `{'.'.join(keys)}`" if keys else ""
        lines.setdefault(keys, f"{entry.where}{name}{fault}")
    return "\n".join([line for line in lines.values() if line][:MOST_PROBLEMS])


def _fault(problem: Problem, entry: Entry) -> str:
    if problem["type"] in ("value_error", "assertion_error"):
        return ": " + problem["msg"].partition(", ")[2]
    if entry.value is None:
        return " has no value. Give one, or remove the line."
    if problem["type"] in ("model_type", "dict_type", "model_attributes_type"):
        return " should hold `key: value` lines, indented beneath it."
    if problem["type"] == "string_type":
        return " should be text. Put quotes around it."
    message = problem["msg"].partition(", unable to parse")[0].partition(", got a")[0]
    message = message.replace("a valid integer", "a whole number").replace("a valid ", "a ")
    given = entry.text or str(entry.plain())
    hint = ""
    if "," in given and problem["type"] in ("float_parsing", "int_parsing"):
        hint = " Write decimals with a point, no thousands separator, and lists as [1, 2]."
    if message.startswith("Input "):
        return f"{message.removeprefix('Input')}, not {given[:80]}.{hint}"
    return f": {message}."


def _known_keys(annotation: Any, keys: tuple[str, ...]) -> Iterator[str]:
    """The keys allowed beneath `keys`, through lists, dicts and unions."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is None and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = {field.alias or name: field for name, field in annotation.model_fields.items()}
        if not keys:
            yield from fields
        elif keys[0] in fields:
            yield from _known_keys(fields[keys[0]].annotation, keys[1:])
        return
    # A list may have been given as its lone item, with no position among the keys.
    positional = origin in (list, tuple) and keys and keys[0].isdecimal()
    for argument in arguments:
        yield from _known_keys(argument, keys[1:] if origin is dict or positional else keys)
