"""Copy a folder, and let a failure keep its cause."""

import shutil
from pathlib import Path


def copy_folder(source: Path, destination: Path) -> None:
    """`shutil.copytree` would turn an error such as a full disk into a list of strings."""
    destination.mkdir(parents=True, exist_ok=True)
    for path in source.iterdir():
        if path.is_dir():
            copy_folder(path, destination / path.name)
        else:
            shutil.copyfile(path, destination / path.name)
