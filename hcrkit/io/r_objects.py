"""The data in an R file. Functions and environments are passed over, and nothing is run."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from hcrkit.arrays import Floats
from hcrkit.errors import InputError, require
from hcrkit.io.packed import unpacked

_WORKSPACES = tuple(b"RD%c%d" % (form, version) for form in b"XAB" for version in (2, 3))
MARKS = (*_WORKSPACES, b"X\n\0\0\0", b"B\n\2\0", b"B\n\3\0", b"A\n2\n", b"A\n3\n")
MAX_SEQUENCES = 2_000_000  # values, in all of a file's sequences together


class RValue:
    """A vector, list or S4 object. Slots are attributes."""

    def __init__(self, parsed: Any) -> None:
        self._parsed = parsed.referenced_object or parsed

    @cached_property
    def attributes(self) -> dict[str, "RValue"]:
        return dict(_pairs(self._parsed.attributes))

    @cached_property
    def named(self) -> dict[str, "RValue"]:
        """A list's members, to look up as R's `$` does."""
        return dict(self.items)

    @property
    def items(self) -> list[tuple[str, "RValue"]]:
        """What a workspace or a list holds, by name."""
        if self._parsed.info.type.name != "VEC":
            return list(_pairs(self._parsed))
        names = self.text("names") or [""] * len(self._parsed.value)
        return list(zip(names, map(RValue, self._parsed.value), strict=True))

    @property
    def is_numeric(self) -> bool:
        return self._parsed.info.type.name in ("REAL", "INT") and not self.text("levels")

    @property
    def numbers(self) -> Any:
        values = np.ma.filled(np.ma.asarray(self._parsed.value).astype(float), np.nan)
        return np.where(np.isnan(values), np.nan, values)  # arithmetic on R's own NA warns

    @property
    def array(self) -> Floats:
        """The numbers in the shape that they have in R."""
        if "dim" not in self.attributes:
            return self.numbers
        return self.numbers.reshape(self.attributes["dim"].numbers.astype(int), order="F")

    @property
    def strings(self) -> list[str]:
        """A character vector, or a factor's labels."""
        if self._parsed.info.type.name == "INT" and (levels := self.text("levels")):
            return [levels[int(code) - 1] if code > 0 else "" for code in self.numbers]
        if self._parsed.info.type.name != "STR":
            return []
        return [_decoded(each.value) for each in self._parsed.value]

    def text(self, attribute: str) -> list[str]:
        return self.attributes[attribute].strings if attribute in self.attributes else []


def read_r(path: Path) -> RValue:
    """An .rds file's object, or an .RData file's workspace, if it may hold an assessment."""
    data = unpacked(path)
    require(
        b"FLQuant" in data or b"FLPar" in data or b"keyLogFsta" in data,
        f"{path} holds no FLStock, FLIndices or SAM fit, or is cut short. Convert any other "
        "model's fit to an FLStock in R, and save that.",
    )
    try:
        with warnings.catch_warnings(action="ignore"):  # about the file's extension
            return RValue(_parsed(data))
    except InputError as error:
        raise InputError(f"{path} {error}. Save the stock or the fit alone.") from None
    except Exception as error:  # rdata has no exception of its own for a damaged file
        raise InputError(
            f"{path} is cut short (truncated) or damaged, or holds objects that only R can open. "
            "Save the stock or the fit again, alone."
        ) from error


def _parsed(data: bytes) -> Any:
    from rdata.parser import parse_data

    stream = memoryview(data)[len(b"RDX3\n") if data.startswith(_WORKSPACES) else 0 :]
    if stream[:2] == b"X\n":  # the form that R writes unless it is told otherwise
        # These are the ways in which a change inside rdata would show.
        with suppress(ImportError, AttributeError, TypeError):
            from hcrkit.io.r_parser import DataParser

            parser = DataParser(
                stream[2:], expand_altrep=True, altrep_constructor_dict=_expanders()
            )
            parsed = parser.parse_all()
            parser.check_complete()
            return parsed.object
    return parse_data(data, altrep_constructor_dict=_expanders()).object


def _expanders() -> dict[bytes, Any]:
    """R stores 1:n as three numbers, so a file's size does not limit its sequences. These do."""
    from rdata.parser import DEFAULT_ALTREP_MAP

    total = 0.0

    def counted(expand: Any, length: Callable[[Any], float]) -> Any:
        def expanded(state: Any) -> Any:
            nonlocal total
            total += abs(length(state))
            require(
                total <= MAX_SEQUENCES,
                f"holds sequences past the limit of {MAX_SEQUENCES:,} values in all",
            )
            return expand(state)

        return expanded

    def as_text(state: Any) -> float:
        return 10 * len(state.value[0].value)  # numbers that become text take far more work

    expanders = dict(DEFAULT_ALTREP_MAP)
    for name in (b"compact_intseq", b"compact_realseq"):
        expanders[name] = counted(expanders[name], lambda state: state.value[0])
    expanders[b"deferred_string"] = counted(expanders[b"deferred_string"], as_text)
    return expanders


def _pairs(node: Any) -> Iterator[tuple[str, RValue]]:
    while node is not None and node.info.type.name == "LIST":
        if node.tag is not None:
            yield (
                _decoded((node.tag.referenced_object or node.tag).value.value),
                RValue(node.value[0]),
            )
        node = node.value[1]


def _decoded(text: bytes | None) -> str:
    try:
        return (text or b"").decode()
    except UnicodeDecodeError:
        return (text or b"").decode("latin-1")
