"""The public interface as plain data, and what a change to it would break.

`python tests/released/interface.py` prints it. A release's interface.json is that output.
Only released import paths appear in it: never the module or the base class that defines a name.
"""

import ast
import dataclasses
import functools
import inspect
import json
import sys
import tomllib
import types
import typing
from enum import Enum, EnumType
from importlib import import_module
from pathlib import Path

import typer
from pydantic import BaseModel

from hcrkit.rules import RULES

PACKAGES = ["assessment", "io", "models", "mse", "report", "report.exhibits", "rules", "studies"]
# In no `__all__`, but imported by released notebooks or by the examples in the manual.
OTHERS = {
    "errors": ["InputError", "require"],
    "starter": ["example_study"],
    "starter.leaf": ["example_leaf_inputs", "example_leaf_study"],
}
ATTRIBUTE = "attribute"


def interface():
    """A list of arguments for what can be called; a word or a dict for anything else."""
    found = {}
    for package in PACKAGES:
        module = import_module(f"hcrkit.{package}")
        for name in module.__all__:
            found |= _entries(f"{package}.{name}", getattr(module, name))
    for name, rule in RULES.items():
        found[f"rules.RULES[{name}]"] = ATTRIBUTE
        found[f"rules.RULES[{name}]()"] = arguments(rule)
    for home, names in OTHERS.items():
        module = import_module(f"hcrkit.{home}")
        found |= {f"{home}.{name}": ATTRIBUTE for name in names if hasattr(module, name)}
    return found | _command_line()


def breaks(old, new):
    """Why a use of `old` could fail, or mean something else, with `new`."""
    if new is None:
        return ["it is gone"]
    if isinstance(old, list) and isinstance(new, list):
        return list(_broken_calls(_parsed(old), _parsed(new)))
    if isinstance(old, dict) and isinstance(new, dict):
        new = new | {"choices": [each for each in old["choices"] if each in new["choices"]]}
        return [f"{key} was {old[key]}, and is {new[key]}" for key in old if old[key] != new[key]]
    return [] if old == new else [f"it was {old}, and is {new}"]


def arguments(function):
    """As in a `def`: ["a", "/", "b=1", "*", "c=None", "**more"]."""
    words = []
    signature = [p for p in inspect.signature(function).parameters.values() if p.name[0] != "_"]
    for each in signature:
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        if each.kind == each.KEYWORD_ONLY and not any(word[0] == "*" for word in words):
            words.append("*")
        default = "" if each.default is each.empty else f"={_shown(each.default)}"
        words.append(f"{stars}{each.name}{default}")
    if unnamed := sum(each.kind == each.POSITIONAL_ONLY for each in signature):
        words.insert(unnamed, "/")
    return words


class Argument(typing.NamedTuple):
    name: str
    place: int | None  # None if it must be named
    by_name: bool
    default: str | None


def _parsed(words):
    """The arguments, and which of * and ** take any others."""
    found, catch_alls, placed = [], set(), True
    for number, word in enumerate(words):
        name, equals, default = word.partition("=")
        if name.startswith("*"):
            placed = False
            catch_alls |= {"**" if name[1] == "*" else "*"} if name != "*" else set()
        elif name != "/":
            place, by_name = len(found) if placed else None, "/" not in words[number:]
            found.append(Argument(name, place, by_name, default if equals else None))
    return found, catch_alls


def _broken_calls(old, new):
    (before, took), (after, takes) = old, new
    yield from (f"it no longer takes {stars}arguments" for stars in sorted(took - takes))
    added = list(after)
    for was in before:
        same = [
            now
            for now in after
            if (now.name == was.name if was.by_name else now.place == was.place)
        ]
        if not same:
            yield f"`{was.name}` is gone"
            continue
        now = same[0]
        added.remove(now)
        if was.place not in (None, now.place):
            yield f"`{was.name}` is no longer argument {was.place + 1}"
        if was.by_name and not now.by_name:
            yield f"`{was.name}` can no longer be named"
        if was.default not in (None, now.default):
            yield f"the default of `{was.name}` was {was.default}, and is {now.default}"
    for now in added:
        if now.default is None:
            yield f"`{now.name}` is new, and has no default"
        if "*" in took and now.place is not None:
            yield f"`{now.name}` takes the place of the first of *arguments"


def _shown(default):
    """Without addresses, or the parts of an object that have their own defaults."""
    if isinstance(default, BaseModel):
        return repr(default.model_dump(exclude_defaults=True))
    if dataclasses.is_dataclass(default) and not isinstance(default, type):
        values = ((field, getattr(default, field.name)) for field in dataclasses.fields(default))
        given = [f"{field.name}={value!r}" for field, value in values if value != field.default]
        return f"{type(default).__name__}({', '.join(given)})"
    if isinstance(default, Enum):
        return repr(default.value)
    return getattr(default, "__name__", None) or repr(default)


def _entries(path, value):
    if inspect.isclass(value) and issubclass(value, BaseModel):
        return _keys(path, value) | _members(path, value)
    if inspect.isclass(value):
        return {path: arguments(value)} | _members(path, value)
    if inspect.isroutine(value):
        return {path: arguments(value)} | _result(path, value)
    return {path: ATTRIBUTE}


def _members(path, kind, follow=True):
    """Methods, properties, fields, and the attributes that methods set."""
    found = {}
    for base in filter(is_ours, reversed(kind.__mro__)):
        for name in [*inspect.get_annotations(base), *_assigned(base), *vars(base)]:
            if (name.startswith("_") and name != "__call__") or name == "model_config":
                continue
            member = inspect.getattr_static(kind, name, None)
            if inspect.isfunction(member) or isinstance(member, classmethod | staticmethod):
                method = getattr(kind, name)
                found[f"{path}.{name}"] = arguments(method)
                found |= _result(f"{path}.{name}", method, kind) if follow else {}
            else:
                found[f"{path}.{name}"] = ATTRIBUTE
    return found


@functools.cache
def _assigned(kind):
    names = []
    for node in ast.walk(ast.parse(inspect.getsource(kind))):
        stored = isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
        if stored and ast.unparse(node.value) == "self":
            names.append(node.attr)
    return names


def _result(path, function, owner=None):
    """The members of what a call returns, whose class may have any name."""
    function = inspect.unwrap(function)
    returned = inspect.get_annotations(function).get("return")
    if isinstance(returned, str):
        returned = _evaluated(returned, function)
    is_union = typing.get_origin(returned) in (typing.Union, types.UnionType)
    found = {}
    for kind in typing.get_args(returned) if is_union else [returned]:
        kind = owner if kind is typing.Self else kind
        if is_ours(kind):
            found |= _members(f"{path}()", kind, follow=False)
    return found


def _evaluated(annotation, function):
    """It may name a class that its module imports only for the type checker."""
    try:
        return eval(annotation, _our_classes() | function.__globals__)
    except NameError:
        return None


def _our_classes():
    modules = [module for name, module in sys.modules.items() if name.startswith("hcrkit.")]
    return {name: kind for each in modules for name, kind in vars(each).items() if is_ours(kind)}


def _keys(path, model):
    """The keys of a parameter file with their defaults, section by section."""
    fields = {field.alias or name: field for name, field in model.model_fields.items()}
    found = {path: ["*", *(f"{name}{_key_default(field)}" for name, field in fields.items())]}
    for name, field in fields.items():
        if words := _words(field.annotation):
            found[f"{path}[{name}] words"] = {"choices": words}
        if section := next(_sections(field.annotation), None):
            found |= _keys(f"{path}[{name}]", section)
    return found


def _words(annotation):
    """The words that a key takes, where it has a list of them."""
    if typing.get_origin(annotation) is typing.Literal:
        return list(typing.get_args(annotation))
    parts = typing.get_args(annotation)
    return _choices(annotation) + [word for part in parts for word in _words(part)]


def _key_default(field):
    return "" if field.is_required() else f"={_shown(field.get_default(call_default_factory=True))}"


def _sections(annotation):
    if is_ours(annotation) and issubclass(annotation, BaseModel):
        yield annotation
    for part in typing.get_args(annotation):
        yield from _sections(part)


def is_ours(kind):
    return inspect.isclass(kind) and kind.__module__.startswith("hcrkit")


def _command_line():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))
    home = project["project"]["scripts"]["hcrkit"].partition(":")[0]
    found = {}
    for name, command in typer.main.get_command(import_module(home).app).commands.items():
        placed = [each for each in command.params if each.param_type_name == "argument"]
        required = [each.opts[0] for each in command.params if each.required and each not in placed]
        found[f"hcrkit {name}"] = {
            "required arguments": sum(each.required for each in placed),
            "required options": " ".join(required),
            "choices": [],
        }
        for each in command.params:
            flags = [*each.opts, *each.secondary_opts]
            for word in [f"argument {placed.index(each) + 1}"] if each in placed else flags:
                found[f"hcrkit {name} {word}"] = {
                    "flag": getattr(each, "is_flag", False),
                    "many": each.multiple or each.nargs == -1,
                    "default": str(each.default),
                    "choices": _choices(each.type_descriptor.annotation),
                }
    return found


def _choices(kind):
    return [each.value for each in kind] if isinstance(kind, EnumType) else []


def as_json(entries):
    """An entry to a line."""
    lines = [f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items()]
    return "\n".join(["{", ",\n".join(lines), "}"])


if __name__ == "__main__":
    print(as_json(interface()))
