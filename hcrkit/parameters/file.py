"""Parameter files: YAML as people save it, laid on the file that it extends, then overrides.

YAML guesses types (`0123` is octal, `No` is false, `1e3` is text). Here every value keeps the
text that was typed, so that the key's declared type can decide what it means.
"""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import yaml

from hcrkit.errors import InputError, require
from hcrkit.parameters.archive import archive_around
from hcrkit.parameters.code_page import UNREADABLE, read_parameter_text
from hcrkit.parameters.origins import Origins, at_level

FORMAT = 1
OPEN_QUESTION = "OPEN QUESTION:"  # `hcrkit init` starts a value so, if only the user can give it
REMOVE = "!remove"
REPLACE = "!replace"
MOST_VALUES = 200_000  # aliases can make a short file unfold without end
# Text pasted from a web page or a document has no-break spaces where YAML needs plain ones.
_PASTED_SPACE = re.compile(r"^[- \xa0]+|[:,][ \xa0]+", re.M)
_WHOLE = re.compile(r"[-+]?[0-9]{1,30}")
_DECIMAL = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")


@dataclass
class Entry:
    """A value (a scalar, or a list or dict of entries), its text as typed, and where it stands."""

    value: Any
    text: str | None
    where: str
    tag: str = ""  # REMOVE or REPLACE: what to do with the parent's value

    def plain(self) -> Any:
        if isinstance(self.value, dict):
            return {key: entry.plain() for key, entry in self.value.items()}
        if isinstance(self.value, list):
            return [entry.plain() for entry in self.value]
        return self.value


def read_parameters(
    path: Path, overrides: Mapping[str, Any], origins: Origins | None = None
) -> Entry:
    """The file's keys. An override's key may be dotted, and its value, if text, is YAML.

    `origins` gains the files that are read. An archived file has its archive's overrides too.
    """
    origins = origins or Origins()
    origins.files = [path]
    settings = list(overrides.items())
    if archive := archive_around(path):
        origins.archived = archive.paths
        settings = [*archive.overrides.items(), *settings]
    tree = _with_parents(origins)
    for key, value in settings:
        _override(tree, key, _setting(value, f"{path}, --set"))
    _refuse_newer(tree, path)
    questions = [
        f"{entry.where}: `{key}` is an open question. Put the answer in its place. "
        + entry.value.removeprefix(OPEN_QUESTION).strip()
        for key, entry in _entries(tree)
        if isinstance(entry.value, str) and entry.value.startswith(OPEN_QUESTION)
    ]
    require(not questions, "\n".join(questions))
    return tree


def _refuse_newer(tree: Entry, path: Path) -> None:
    version = tree.value["format"].value if "format" in tree.value else None
    require(
        not (isinstance(version, int) and version > FORMAT),
        f"{path}: format {version} is newer than this hcrkit reads ({FORMAT}). Upgrade hcrkit.",
    )


def _with_parents(origins: Origins) -> Entry:
    """The last of `origins.files`, laid on all that it extends."""
    path = origins.files[-1]
    level = len(origins.files) - 1
    tree = _read(path, level)
    require(isinstance(tree.value, dict), f"{path}: expected lines of the form `key: value`.")
    tree.where = str(path)
    if level > 0:
        _refuse_newer(tree, path)
    extends = tree.value.pop("extends", None)
    if extends is None:
        return _laid_on(None, tree, "")
    require(
        extends.text and extends.value is not None,
        f"{extends.where}: `extends` should name one parameter file, as in `extends: base.yml`.",
    )
    parent = origins.named(extends.text)
    chain = " extends ".join(str(file) for file in [*origins.files, parent])
    origins.files.append(parent)
    require(
        os.path.isfile(parent),  # noqa: PTH113 (unlike Path.is_file, it never raises)
        f"{extends.where}: `extends`: {parent} is not a file. Paths are relative to the parameter "
        "file that gives them.",
    )
    require(
        not any(parent.samefile(file) for file in origins.files[:-1]),
        f"{extends.where}: `extends` is circular: {chain}. Remove one `extends`.",
    )
    origins.find(extends.text)
    return _laid_on(_with_parents(origins), tree, "")


def _laid_on(parent: Entry | None, child: Entry, above: str) -> Entry:
    """Mappings merge key by key. Any other value takes the place of the parent's."""
    if isinstance(child.value, list):
        for item in child.value:
            require(
                item.tag != REMOVE, f"{item.where}: {REMOVE} is for a key. Give the whole list."
            )
        items = [_laid_on(None, item, above) for item in child.value]
        return Entry(items, child.text, child.where)
    if not isinstance(child.value, dict):
        return child
    keys = {}
    if parent and isinstance(parent.value, dict) and child.tag != REPLACE:
        keys = dict(parent.value)
    for key, entry in child.value.items():
        if entry.tag == REMOVE:
            require(
                key in keys,
                f"{entry.where}: `{above}{key}` cannot be removed, as no file that this one "
                "extends gives it.",
            )
            require(entry.value is None, f"{entry.where}: write {REMOVE} with nothing after it.")
            del keys[key]
        else:
            keys[key] = _laid_on(keys.get(key), entry, f"{above}{key}.")
    return Entry(keys, child.text, child.where)


def _read(path: Path, level: int) -> Entry:
    """Text in an unknown code page is refused, except in comments."""
    saved = read_parameter_text(path)
    text = _PASTED_SPACE.sub(lambda run: run[0].replace("\xa0", " "), saved.text)
    if saved.code_page != "unknown":
        return _parse(text, str(path), lines=True, level=level)
    cause = "the file is not saved as UTF-8, so its letters cannot be read. Save it again as UTF-8."
    try:
        tree = _parse(text, str(path), lines=True, level=level)
    except InputError:  # half of a Japanese letter may look like a bracket
        raise InputError(f"{path}: {cause}") from None
    for key, entry in _entries(tree):
        require(UNREADABLE not in f"{key} {entry.text}", f"{entry.where}: {cause}")
    return tree


def _entries(tree: Entry, above: str = "") -> Iterator[tuple[str, Entry]]:
    """Every entry beneath `tree`, with its dotted key."""
    if not isinstance(tree.value, dict | list):
        return
    children = tree.value if isinstance(tree.value, dict) else dict(enumerate(tree.value))
    for key, entry in children.items():
        yield f"{above}{key}", entry
        yield from _entries(entry, f"{above}{key}.")


def split_settings(settings: Iterable[str]) -> dict[str, str]:
    """`KEY=VALUE` options as overrides."""
    overrides = {}
    for setting in settings:
        key, equals, value = setting.partition("=")
        require(equals and key.strip(), f"--set {setting}: write it as KEY=VALUE, such as seed=2.")
        overrides[key.strip()] = value
    return overrides


def read_settings(settings: Iterable[str]) -> dict[str, Any]:
    """`KEY=VALUE` options as plain values, nested where a key is dotted."""
    tree = Entry({}, None, "--set")
    for key, value in split_settings(settings).items():
        _override(tree, key, _setting(value, "--set"))
    return tree.plain()


def _setting(value: Any, where: str) -> Entry:
    if isinstance(value, Mapping):
        return Entry({str(k): _setting(v, where) for k, v in value.items()}, None, where)
    if isinstance(value, list | tuple):
        return Entry([_setting(item, where) for item in value], None, where)
    if not isinstance(value, str):
        return Entry(value, None, where)
    text = value.strip()
    if not text.startswith(("[", "{", '"', "'", "- ")) and ": " not in text:
        return Entry(_scalar(text), text, where)  # so a # on the command line is no comment
    try:
        entry = _parse(text, where, lines=False)
    except InputError:
        return Entry(text, text, where)
    entry.text = entry.text if entry.text is not None else text
    return _laid_on(None, entry, "")


def _override(tree: Entry, key: str, new: Entry) -> None:
    entry, parts = tree, key.split(".")
    while parts:
        if entry.value is None:
            entry.value = {}
        # A key may itself hold a dot, as 0.15 does.
        sizes = range(len(parts), 1, -1) if isinstance(entry.value, dict) else ()
        size = next((n for n in sizes if ".".join(parts[:n]) in entry.value), 1)
        part, parts = ".".join(parts[:size]), parts[size:]
        if isinstance(entry.value, dict):
            entry = entry.value.setdefault(part, Entry(None, None, new.where))
        elif isinstance(entry.value, list) and part.isdecimal() and int(part) < len(entry.value):
            entry = entry.value[int(part)]
        else:
            raise InputError(f"{new.where} {key}: there is no `{part}` to set. Set the whole key.")
    entry.value, entry.text, entry.where = new.value, new.text, new.where


def _parse(text: str, name: str, *, lines: bool, level: int = 0) -> Entry:
    count = 0

    def entry(node: yaml.Node) -> Entry:
        nonlocal count
        count += 1
        require(count <= MOST_VALUES, f"{name}: over {MOST_VALUES:,} values. Put data in a table.")
        where = f"{name}, line {node.start_mark.line + 1}" if lines else name
        tag = node.tag if node.tag.startswith("!") else ""
        require(
            tag in ("", REMOVE, REPLACE) or not get_close_matches(tag.lower(), [REMOVE, REPLACE]),
            f"{where}: {tag} is not known. Write {REMOVE} or {REPLACE}.",
        )
        if isinstance(node, yaml.ScalarNode):
            scalar = node.value if node.style else _scalar(node.value)
            if isinstance(scalar, str):
                scalar = at_level(scalar, level)
            return Entry(scalar, at_level(node.value, level), where, tag)
        if isinstance(node, yaml.SequenceNode):
            return Entry([entry(item) for item in node.value], None, where, tag)
        keys: dict[str, Entry] = {}
        for key_node, value_node in node.value:
            key, value = entry(key_node), entry(value_node)
            require(key.text is not None, f"{key.where}: put quotes around text that holds braces.")
            require(key.text not in keys, f"{key.where}: `{key.text}` is given twice. Keep one.")
            keys[key.text or ""] = Entry(value.value, value.text, key.where, value.tag)
        return Entry(_merged(keys), None, where, tag)

    try:
        root = yaml.compose(text, Loader=yaml.BaseLoader)
        return entry(root) if root else Entry(None, None, name)
    except RecursionError:
        raise InputError(f"{name}: a value contains itself. Remove the *alias.") from None
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f"{name}, line {mark.line + 1}" if mark else name
        raise InputError(
            f"{where}: not valid YAML ({getattr(error, 'problem', None) or error}). Indent with "
            "spaces, and put quotes around text that holds a colon or starts with a symbol."
        ) from None


def _merged(keys: dict[str, Entry]) -> dict[str, Entry]:
    """Apply YAML's `<<: *anchor`."""
    if "<<" not in keys:
        return keys
    merge = keys.pop("<<")
    for base in merge.value if isinstance(merge.value, list) else [merge]:
        require(isinstance(base.value, dict), f"{merge.where}: `<<` takes an *alias of keys.")
        keys = base.value | keys
    return keys


def _scalar(text: str) -> Any:
    text = text.strip()
    if _WHOLE.fullmatch(text):
        return int(text)
    if _DECIMAL.fullmatch(text):
        return float(text)
    return {"": None, "~": None, "null": None, "true": True, "false": False}.get(text.lower(), text)
