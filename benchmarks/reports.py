"""The time to build every report, and to see an edit.

It works on copies. Name reports to time only those.
"""

import shutil
import sys
import tempfile
from pathlib import Path

from _timing import edit_prose, hcrkit, preview, report

ROOT = Path(__file__).resolve().parent.parent


def seconds_after_edit(folder: Path, file: Path, cell_type: str) -> float:
    edit_prose(folder / "notebooks" / f"{file.stem}.ipynb", cell_type)
    return report(folder, file).seconds


def main(folder: Path) -> None:
    for name in ("params", "notebooks"):
        shutil.copytree(ROOT / name, folder / name)
    files = sorted(folder.glob("params/*.yml"))
    files = [file for file in files if file.stem in sys.argv[1:]] or files
    print(f"{'':<55}{'after an edit to':>22}{'preview, median of 3':>22}")
    headings = ["cold", "CPU", "GB", "Markdown", "code", "words", "expression"]
    print(f"{'seconds':<22}", *(f"{heading:>10}" for heading in headings))
    all_cold = 0.0
    for file in files:
        cold = report(folder, file)
        all_cold += cold.seconds
        markdown = seconds_after_edit(folder, file, "markdown")
        code = seconds_after_edit(folder, file, "code")
        words, expression = preview(folder, file)
        report(folder, file)  # so that it is up to date below
        row = [cold.seconds, cold.cpu, cold.memory, markdown, code, words, expression]
        print(f"{file.stem:<22}", *(f"{value:10.2f}" for value in row), flush=True)

    unchanged = report(folder, *files).seconds
    print(f"All {len(files)}: {all_cold:.0f} s cold, {unchanged:.1f} s unchanged.")

    rows = "".join(f"{year},1\n" for year in range(2000, 2020))
    (folder / "index.csv").write_text(f"year,index\n{rows}", encoding="utf-8")
    advise = ("advise", "two_over_three", "index.csv", "--set", "previous=100")
    print(f"hcrkit advise answers in {hcrkit(folder, *advise).seconds:.2f} s.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
