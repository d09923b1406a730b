"""The starter's first report, with every cache empty, against importing the large libraries.

It is also built without its advice sheet, and with last year's archive to account for.
To time another checkout on the same machine, put its folder on PYTHONPATH.
"""

import shutil
import tempfile
from pathlib import Path
from statistics import median

import nbformat
from _timing import Cost, hcrkit, python, report, verdict

IMPORTS = "import numpy, pandas, scipy.stats, xarray, matplotlib.pyplot, numba"
TURNS = 3
LAST_YEAR = 2024  # the starter's data end a year later


def remove_sheet(path: Path) -> None:
    """Delete the cells from the one that opens the sheet's div to the one that closes it."""
    notebook = nbformat.read(path, 4)
    kept = []
    depth = 0
    for cell in notebook.cells:
        fences = [line for line in cell.source.splitlines() if line.startswith(":::")]
        if depth or any(".advice-sheet" in fence for fence in fences):
            depth += sum(-1 if fence == ":::" else 1 for fence in fences)
        else:
            kept.append(cell)
    assert len(kept) < len(notebook.cells), "the starter has no advice sheet"
    notebook.cells = kept
    nbformat.write(notebook, path)


def last_years_archive(folder: Path) -> Path:
    hcrkit(folder, "init", "stock")
    file = folder / "stock" / "stock.yml"
    hcrkit(folder, "report", file, "--renderer", "embedded", "--set", f"data_until={LAST_YEAR}")
    hcrkit(folder, "archive", file)
    return file.parent / "archive"


def first_report(folder: Path, sheet: bool = True, archive: Path | None = None) -> Cost:
    folder.mkdir()
    hcrkit(folder, "init", "stock")
    if not sheet:
        remove_sheet(folder / "stock" / "stock.ipynb")
    if archive:
        shutil.copytree(archive, folder / "stock" / "archive")
    return report(folder, folder / "stock" / "stock.yml")


def main() -> None:
    imports = []
    reports = []
    without_sheet = []
    with_account = []
    with tempfile.TemporaryDirectory() as scratch:
        archive = last_years_archive(Path(scratch))
        for turn in range(TURNS):
            folder = Path(scratch, f"first-{turn}")
            reports.append(first_report(folder))
            # After the report, so that this does not pay for Matplotlib's list of fonts.
            imports += [python(folder, "-c", IMPORTS) for _ in range(3)]
            without_sheet.append(first_report(Path(scratch, f"bare-{turn}"), sheet=False))
            with_account.append(first_report(Path(scratch, f"later-{turn}"), archive=archive))
    timed = {
        "The imports": imports,
        "The first report": reports,
        "With no sheet": without_sheet,
        "With an archive": with_account,
    }
    seconds = {what: median(cost.seconds for cost in costs) for what, costs in timed.items()}
    for what, costs in timed.items():
        print(f"{what:<18}{seconds[what]:6.1f} s{median(c.cpu for c in costs):6.1f} s of CPU")
    ratio = seconds["The first report"] / seconds["The imports"]
    verdict("The first report, over the imports", ratio, 7)
    bare = seconds["With no sheet"]
    verdict("With the advice sheet, over without", seconds["The first report"] / bare, 1.125)
    verdict("With the sheet and the account of changes", seconds["With an archive"] / bare, 1.25)


if __name__ == "__main__":
    main()
