"""Telling what a file or folder holds."""

import re
from pathlib import Path
from typing import Literal, Unpack

from hcrkit.errors import require
from hcrkit.io.assessment import files_in, reader_of
from hcrkit.io.classes import age_of, holds_lengths
from hcrkit.io.headers import AGE, DRAW, LENGTH
from hcrkit.io.options import TableOptions, open_table

Kind = Literal["assessment", "lowestoft", "yearly", "at_age", "lengths", "folder"]
_LOWESTOFT_CATCH = re.compile(r"(.*[-_ .])?(cn|canum)(\.dat|\.txt)?", re.IGNORECASE)
_OLDEST_RECRUIT = 10


def kind_of(path: str | Path, **options: Unpack[TableOptions]) -> Kind:
    """Which reader a path is for. "folder" is any other folder, whose files may be asked about."""
    path = Path(path)
    require(path.exists(), f"{path} does not exist. Check its name and folder.")
    if path.is_dir():
        held = files_in(path)
        if reader_of(path) or any(".sso" in file.name.lower() for file in held):
            return "assessment"
        if any(_LOWESTOFT_CATCH.fullmatch(file.name) for file in path.iterdir()):
            return "lowestoft"
        return "assessment" if held else "folder"
    if reader_of(path) or path.suffix.lower() in (".sso", ".gz", ".rdata", ".rda", ".rds"):
        return "assessment"
    table = open_table(path, options, (*DRAW, *AGE, *LENGTH))
    if table.called(AGE) is not None:
        return "at_age"
    if table.called(LENGTH) is not None:
        return "lengths" if holds_lengths(path, **options) else "yearly"
    ages = sorted(age for age in map(age_of, table.header) if age is not None)
    in_a_row = len(ages) > 1 and ages == list(range(ages[0], ages[-1] + 1))
    if in_a_row and ages[0] <= _OLDEST_RECRUIT:
        return "at_age"
    return "lengths" if holds_lengths(path, **options) else "yearly"
