"""Keep a report's HTML up to date in a scratch folder, as its sources are saved."""

import os
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from hcrkit.build import provenance
from hcrkit.build.pipeline import Options, build, print_warning
from hcrkit.build.server import Page
from hcrkit.build.snapshots import Snapshots
from hcrkit.errors import BuildError, InputError
from hcrkit.parameters.file import read_parameters
from hcrkit.parameters.origins import Origins

SECONDS_BETWEEN_LOOKS = 0.05


class Preview:
    def __init__(self, path: Path, overrides: Mapping[str, str], scratch: Path, page: Page) -> None:
        self.path = path
        self.page = page
        self.folder = scratch / "reports" / path.stem
        self.snapshots = Snapshots(scratch)
        self.options = Options(
            out=self.folder.parent,
            formats=["html"],
            quarto=None,  # Quarto takes seconds to start
            overrides=dict(overrides),
            snapshots=self.snapshots,
            listener=page.working,
            warn=self._warn,
        )
        self._warnings: list[str] = []
        self._stamps: dict[Path, object] = {}
        self._links: dict[str, str] = {}
        self._record: dict[str, Any] = {}
        self._archives: list[str] = []

    def watch(self) -> None:
        """Until interrupted."""
        while True:
            if self.is_stale():
                print(self.refresh() or f"{self.path.stem}: shown", flush=True)
            time.sleep(SECONDS_BETWEEN_LOOKS)

    def is_stale(self) -> bool:
        if provenance.links(self._links) != self._links:
            return True
        if self._archives != self._changed_archives():
            return True
        return not self._stamps or any(_stamp(p) != stamp for p, stamp in self._stamps.items())

    def refresh(self) -> str | None:
        """Build, and put the document or the error on the page. Returns the error."""
        self.page.working("reading")
        began = time.time_ns()
        error = None
        self._warnings.clear()
        before = {path: _stamp(path) for path in {*self._stamps, *self._sources()}}
        try:
            build(self.path, self.options)
        except (InputError, BuildError, OSError) as failure:
            error = str(failure)
        except Exception as failure:  # the next save may correct it
            error = f"{type(failure).__name__}: {failure}"
        self.snapshots.drop_others()
        # A file that was saved during the build keeps an old stamp, and so brings another.
        self._stamps = {}
        for path in self._sources():
            if path in before:
                self._stamps[path] = before[path]
            elif _saved_since(path, began):
                self._stamps[path] = "unseen"
            else:
                self._stamps[path] = _stamp(path)
        self._record = provenance.read(self.folder)
        self._links = self._record.get("links", {})
        self._archives = self._changed_archives()  # none, unless the build failed
        self.page.warn("\n".join(self._warnings))
        if error:
            self._links = provenance.links(self._links)  # as the failed build saw them
            self.page.fail(error)
        else:
            self.page.show(self.folder / f"{self.path.stem}.html")
        return error

    def _changed_archives(self) -> list[str]:
        return list(provenance.changed_archives(self._record))

    def _warn(self, warning: str) -> None:
        print_warning(warning)
        self._warnings.append(f"Warning: {warning}")

    def _sources(self) -> set[Path]:
        """What the last good build read, and what one that failed read or looked for."""
        names = [str(self.path), *provenance.read(self.folder).get("inputs", ())]
        with suppress(OSError):
            names += self.snapshots.log.read_text("utf-8", "surrogateescape").splitlines()
        origins = Origins()
        with suppress(InputError, OSError):
            keys = read_parameters(self.path, self.options.overrides, origins).plain()
            names += [str(origins.named(text)) for text in _texts(keys)]
        names += map(str, origins.files)
        return {Path(name).absolute() for name in names}


def _texts(value: Any) -> Iterator[str]:
    """Any of these may be a path: only the notebook knows."""
    if isinstance(value, str) and value:
        yield value
    elif isinstance(value, dict):
        yield from _texts(list(value.values()))
    elif isinstance(value, list):
        for item in value:
            yield from _texts(item)


def _stamp(path: Path) -> object:
    try:
        files = sorted(filter(Path.is_file, path.iterdir())) if path.is_dir() else [path]
        stamps = []
        for file in files:
            status = file.stat()
            stamps.append((file.name, status.st_mtime_ns, status.st_size, status.st_ino))
        return os.path.realpath(path), stamps
    except (OSError, ValueError):
        return None


def _saved_since(path: Path, moment: int) -> bool:
    try:
        return path.stat().st_mtime_ns >= moment
    except (OSError, ValueError):
        return False
