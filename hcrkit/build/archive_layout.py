"""Where each input of a build goes in its archive."""

import os
from pathlib import Path
from typing import Any

from hcrkit.build.identity import files_of
from hcrkit.parameters.archive import INPUTS, MANIFEST, PREVIOUS, Archive


class Layout:
    """Inputs keep their places relative to each other, as a notebook's code may rely on them.

    A link becomes a copy of what it leads to.
    """

    def __init__(self, file: Path, record: dict[str, Any], previous: Archive | None) -> None:
        self._file = file
        self._paths = record["paths"]
        self._previous = previous
        self._read_of_previous: dict[str, Path] = {}
        self._sources: dict[Path, Path] = {}  # by the place that the copy stands for

        named = [path["found"] for path in self._paths]
        for source in files_of([*record["inputs"], *named]):
            self._add(source)
        # Code that resolves a link opens the real file. In the archive it will open the copy.
        for link, real in record["links"].items():
            for place, source in list(self._sources.items()):
                if place.is_relative_to(real):
                    self._sources.setdefault(self._place(link) / place.relative_to(real), source)

        home = self._place(file).parent
        folders = [place.parent for place in self._sources]
        folders += [self._place(name) for name in named if Path(name).is_dir()]
        self._root = Path(os.path.commonpath([f for f in folders if f.anchor == home.anchor]))

    def copies(self) -> dict[str, Path]:
        """The file to copy to each name in the archive."""
        copies = {self._name(place): source for place, source in self._sources.items()}
        if self._previous:
            copies[f"{PREVIOUS}/{MANIFEST}"] = self._previous.folder / MANIFEST
        return copies | self._read_of_previous

    def parameter_file(self) -> str:
        return self._name(self._place(self._file))

    def paths(self) -> list[dict[str, Any]]:
        """Where each path that a parameter file gives is kept."""
        return [
            {
                "level": path["level"],
                "given": path["given"],
                "kept": self._in_previous(Path(path["found"]))
                or self._name(self._place(path["found"])),
            }
            for path in self._paths
        ]

    def _add(self, source: Path) -> None:
        if name := self._in_previous(source):
            self._read_of_previous[name] = source
        elif source.is_file():
            self._sources[self._place(source)] = source

    def _in_previous(self, source: Path) -> str | None:
        if self._previous is None:
            return None
        folder = self._previous.folder.resolve()
        if not source.resolve().is_relative_to(folder):
            return None
        return (PREVIOUS / source.resolve().relative_to(folder)).as_posix()

    def _place(self, name: str | Path) -> Path:
        """The path with no `..`, and with no link in the part that leads to the parameter file."""
        path = Path(name)
        if path.is_relative_to(self._file.parent):
            path = self._file.parent.resolve() / path.relative_to(self._file.parent)
        place = Path()
        for part in path.parts:
            place = place.resolve().parent if part == ".." else place / part
        return place

    def _name(self, place: Path) -> str:
        if place.is_relative_to(self._root):
            return (INPUTS / place.relative_to(self._root)).as_posix()
        drive = "".join(filter(str.isalnum, place.anchor))  # another one, on Windows
        return Path(INPUTS, f"drive-{drive}", *place.parts[1:]).as_posix()
