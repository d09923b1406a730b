"""`rdata`'s parser, taught to step over the R code that a saved fit carries.

This file alone uses the insides of `rdata`. If they change, `r_objects` falls back on its public
parser. The stream's layout is that of "Serialization Formats" in the R Internals manual.
"""

import io
from typing import Any

from rdata.parser import RObject, RObjectInfo, RObjectType
from rdata.parser._xdr import ParserXDR

from hcrkit.errors import InputError

MAX_OBJECTS = 3_000_000

_PAIR_LIST = 2
_CLOSURE = 3
_PROMISE = 5
_CALL = 6
_DOTS = 17
_BYTECODE = 21
_WEAK_REFERENCE = 23
_RAW = 24
_LIST_WITH_ATTRIBUTES = 239
_CALL_WITH_ATTRIBUTES = 240
_REPEAT = 243
_FIRST_OF_REPEATS = 244
_PERSISTENT = 247
_PACKAGE = 248
_BASE_NAMESPACE = 250
_UNBOUND = 252
_CHAINS = (_PAIR_LIST, _CLOSURE, _PROMISE, _CALL, _DOTS)
_UNKNOWN_TO_RDATA = (_WEAK_REFERENCE, _RAW, _PERSISTENT, _PACKAGE, _BASE_NAMESPACE, _UNBOUND)
_CODE_WITH_ATTRIBUTES = (_LIST_WITH_ATTRIBUTES, _CALL_WITH_ATTRIBUTES)
_CODE_CELLS = (_PAIR_LIST, _CALL, *_CODE_WITH_ATTRIBUTES)
_HAS_ATTRIBUTES = 1 << 9
_HAS_TAG = 1 << 10


class DataParser(ParserXDR):
    """Code is read only to find its end, and to count the symbols that later data refer to."""

    objects = 0

    def parse_int(self) -> int:
        word = self.file.read(4)
        if len(word) < 4:
            raise EOFError
        return int.from_bytes(word, "big", signed=True)

    def parse_R_object(
        self, reference_list: list[RObject] | None = None, *_: Any, **__: Any
    ) -> RObject:
        references = [] if reference_list is None else reference_list
        self.objects += 1
        if self.objects > MAX_OBJECTS:
            raise InputError(f"holds more than the limit of {MAX_OBJECTS:,} R objects")
        kind = self._next_kind()
        if kind in _CHAINS:
            return self._chain(references)
        if kind == _BYTECODE or kind in _UNKNOWN_TO_RDATA:
            self._skip(references)
            return _node(RObjectType.NILVALUE)
        return super().parse_R_object(references)

    def _next_kind(self) -> int:
        flags = self.parse_int()
        self.file.seek(-4, io.SEEK_CUR)
        return flags & 0xFF

    def _chain(self, references: list[RObject]) -> RObject:
        """Linked cells, in a loop: a long chain would pass Python's limit on recursion."""
        cells = []
        while (kind := self._next_kind()) in _CHAINS:
            flags = self.parse_int()
            cell = _node(RObjectType(kind))
            if flags & _HAS_ATTRIBUTES:
                cell.attributes = self.parse_R_object(references)
            if flags & _HAS_TAG:
                cell.tag = self.parse_R_object(references)
            cells.append((cell, self.parse_R_object(references)))
        rest = self.parse_R_object(references)
        for cell, content in reversed(cells):
            cell.value = (content, rest)
            rest = cell
        return rest

    def _skip(self, references: list[RObject]) -> None:
        flags = self.parse_int()
        kind = flags & 0xFF
        if kind == _BYTECODE:
            self.parse_int()  # the size of its table of repeats
            self._skip_bytecode(references)
        elif kind == _RAW:
            self.file.read(self.parse_int())
        elif kind in (_PERSISTENT, _PACKAGE):
            self.parse_int()  # always 0
            for _ in range(self.parse_int()):
                self.parse_R_object(references)
        if kind in (_PERSISTENT, _PACKAGE, _WEAK_REFERENCE):
            references.append(_node(RObjectType.NILVALUE))
        if flags & _HAS_ATTRIBUTES:
            self.parse_R_object(references)

    def _skip_bytecode(self, references: list[RObject]) -> None:
        self.parse_R_object(references)  # the instructions
        constants = self.parse_int()
        while constants > 0:
            constants -= 1
            kind = self.parse_int()
            if kind == _FIRST_OF_REPEATS:
                self.parse_int()  # its place in the table of repeats
                kind = self.parse_int()
            if kind == _BYTECODE:
                self._skip_bytecode(references)
            elif kind == _REPEAT:
                self.parse_int()
            elif kind in _CODE_CELLS:
                if kind in _CODE_WITH_ATTRIBUTES:
                    self.parse_R_object(references)
                self.parse_R_object(references)  # the tag
                constants += 2  # the cell's content and the next cell are written as constants are
            else:
                self.parse_R_object(references)


def _node(kind: RObjectType) -> RObject:
    info = RObjectInfo(type=kind, object=False, attributes=False, tag=False, gp=0, reference=0)
    return RObject(info=info, value=None, attributes=None)
