"""The speed of ICES's procedure on the msy package's own example, North Sea saithe."""

import os
import re
import shutil
import tempfile
from functools import partial
from pathlib import Path

import _ices_baseline as plain
import numpy as np
from _turns import in_turns, peak_memory, summary

from hcrkit.parameters.validation import load
from hcrkit.studies import GeneralInputs, GeneralStudy
from hcrkit.studies.ices_points.scans import scan

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT.parent / "shared/data/ices/eqsim/icesStocks.rda"
TARGETS = np.linspace(0, 1.2, 40)  # as in the package's example
TURNS = 2


def parameters(folder: Path) -> GeneralInputs:
    """Those that the manual gives."""
    page = (ROOT / "docs/outside-results.md").read_text(encoding="utf-8")
    (text,) = re.findall(r"```yaml\n# saithe.yml\n(.*?)```", page, re.S)
    (folder / "saithe.yml").write_text(text, encoding="utf-8")
    (folder / "stock.ipynb").touch()
    shutil.copy(DATA, folder)
    return load(GeneralInputs, folder / "saithe.yml", {})[0]


def main() -> None:
    if not DATA.exists():
        print(f"Skipped: {DATA} is not there.")
        return
    os.environ["HCRKIT_JOBS"] = "1"
    with tempfile.TemporaryDirectory() as folder:
        os.environ["HCRKIT_CACHE"] = str(Path(folder, "cache"))
        p = parameters(Path(folder))
        in_turns({"The whole procedure": partial(GeneralStudy, p)}, 1)
        in_turns({"Again, from the cache": partial(GeneralStudy, p)}, 1)
        experiment = GeneralStudy(p).estimation.experiment("Fmsy")

    os.environ["HCRKIT_NO_CACHE"] = "1"
    landings = {}

    def baseline() -> None:
        landings["baseline"] = plain.median_landings(experiment, TARGETS)

    def library() -> None:
        landings["library"] = scan(experiment, TARGETS).landings[0].to_numpy()

    runs = {"40 values of F: NumPy, medians alone": baseline, "40 values of F: hcrkit": library}
    numpy_times, own_times = in_turns(runs, TURNS).values()
    print(f"One core is {summary(numpy_times / own_times)} times as fast as the baseline.")
    gap = abs(landings["library"] - landings["baseline"]).max() / landings["baseline"].max()
    print(f"Median landings differ from the baseline's by up to {gap:.1%} of their peak.")
    print(f"Peak {peak_memory()}.")


if __name__ == "__main__":
    main()
