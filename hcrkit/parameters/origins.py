"""Where a parameter file's paths lead. Each is relative to the file that gives it."""

import os
from dataclasses import dataclass, field
from pathlib import Path


class Inherited(str):
    """Text from a file that is extended. Only a key's type knows whether it is a path."""

    level: int  # 1 for the parent, 2 for the parent's parent

    def __reduce__(self) -> tuple[type, tuple[str]]:
        """To workers and the cache it is plain text."""
        return str, (str(self),)


def at_level(text: str, level: int) -> str:
    if level == 0:
        return text
    inherited = Inherited(text)
    inherited.level = level
    return inherited


def level_of(given: object) -> int:
    return given.level if isinstance(given, Inherited) else 0


@dataclass
class Origins:
    """Filled in as a parameter file is read and checked. Paths are known by level and text."""

    files: list[Path] = field(default_factory=list)  # the file, its parent, and so on
    archived: dict[tuple[int, str], Path] = field(default_factory=dict)
    found: dict[tuple[int, str], Path] = field(default_factory=dict)

    def named(self, given: str | Path) -> Path:
        """The path as it is given, with no link followed."""
        level = level_of(given)
        if (level, str(given)) in self.archived:
            return self.archived[level, str(given)]
        folder = self.files[level].parent if self.files else Path()
        named = folder / os.path.expanduser(given)  # noqa: PTH111 (it bears an unknown ~name)
        if not os.path.exists(named):  # noqa: PTH110 (it bears any text)
            return Path(str(named).replace("\\", "/"))  # as typed on Windows
        return named

    def find(self, given: str | Path) -> Path:
        """The path from the root, with a note of it for `hcrkit archive`."""
        named = self.named(given)
        found = named.parent.resolve() / named.name
        if isinstance(given, str):
            self.found[level_of(given), str(given)] = found
        return found

    def listed(self) -> list[dict[str, object]]:
        return [
            {"level": level, "given": given, "found": str(found)}
            for (level, given), found in self.found.items()
        ]
