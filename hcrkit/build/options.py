"""Quarto's cell options: the `#| key: value` lines of a code cell."""

import re
from typing import Any

import yaml

from hcrkit.errors import InputError, require
from hcrkit.wording import suggestion

LINE = re.compile(r"^#\s?\| ?(.*)\n?", re.M)
TEXTS = ["fig-cap", "fig-subcap", "fig-alt", "tbl-cap", "tbl-subcap"]  # one, or a list
CHOICES = {
    "echo": ["true", "false", "fenced"],
    "eval": ["true", "false"],
    "include": ["true", "false"],
    "output": ["true", "false", "asis"],
    "warning": ["true", "false"],
    "error": ["false"],
    "fig-align": ["center"],
}
KNOWN = ["label", "layout-ncol", "layout-nrow", *TEXTS, *CHOICES]
# nbconvert's and Quarto's tags for what is left out.
NO_CELL = {"interactive", "injected-parameters", "remove-cell", "hide-cell"}
NO_OUTPUT = {"remove-output", "hide-output"}
NO_CODE = {"remove-input", "hide-code"}


def cell_options(source: str) -> dict[str, Any]:
    """The options as typed, but with each choice in lower case."""
    try:
        options = yaml.load("\n".join(LINE.findall(source)), yaml.BaseLoader) or {}
    except yaml.YAMLError:
        options = None
    if not isinstance(options, dict):
        raise InputError(
            "write each option as `#| key: value`, with quotes around a value that holds a colon."
        )
    for key, value in options.items():
        require(key in KNOWN, f"the option `{key}` is not supported: {suggestion(key, KNOWN)}.")
        values = value if key in TEXTS and isinstance(value, list) else [value]
        require(all(isinstance(v, str) for v in values), f"the option `{key}` should be text.")
        if key in CHOICES:
            options[key] = value.lower()
            require(
                options[key] in CHOICES[key],
                f"`{key}: {value}` is not supported. Write {' or '.join(CHOICES[key])}.",
            )
    return options


def option_tags(options: dict[str, Any], tags: set[str]) -> set[str]:
    """A code cell's tags, with those for what its options leave out."""
    tags = set(tags)
    if options.get("include") == "false":
        tags.add("remove-cell")
    if "false" in (options.get("output"), options.get("eval")):
        tags.add("remove-output")
    if options.get("echo", "true" if "show-code" in tags else "false") == "false":
        tags.add("remove-input")
    return tags
